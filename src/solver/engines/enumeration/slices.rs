//! Handles one-sided rows that take few values, such as those that `split` writes.
//!
//! The enumeration's box does not include such rows. They are therefore pinned: the basis is arranged so that its first
//! levels determine them, and the enumeration tests them there.

use crate::base::floats::dot;
use crate::base::int::{Int, IntExt};
use crate::base::range::Range;
use crate::base::resources::budget::{Budget, Stop};
use crate::instance::Instance;
use crate::numerics::lattice::{Basis, Vector};

const MAX_ROWS: usize = 12;
/// A row is pinned only if the deviation of its values over the box is at most this.
const MAX_DEVIATION: f64 = 3.0;
/// With this weight on the rows, a reduction puts the vectors that change them last.
const HEAVY: f64 = 1e3;

/// Estimates the standard deviation, over the corners of the box, of the row at index `place` of the vectors.
fn deviation(basis: &Basis, place: usize) -> f64 {
    let mut along = Vec::new();
    for (vector, coefficients) in basis.vectors.iter().zip(basis.coefficients()) {
        along.push(vector.entry(place).approx() - dot(&along, &coefficients[..along.len()]));
    }
    along.iter().zip(basis.norms()).map(|(value, norm)| value * value / norm).sum::<f64>().sqrt() / 2.0
}

/// Returns a basis of the same lattice in which the one-sided rows with few values are pinned, if there are any.
pub fn pinned(instance: &Instance, basis: &Basis, weights: &[f64], budget: &Budget<'_>) -> Result<Option<Basis>, Stop> {
    let one_sided = instance.ranges().enumerate().filter(|(_, range)| range.lower.is_some() != range.upper.is_some());
    let mut places = Vec::new();
    for (place, _) in one_sided {
        budget.spend(basis.vectors.len() * 4)?;
        places.extend((deviation(basis, place) <= MAX_DEVIATION).then_some(place));
    }
    if !(1..=MAX_ROWS).contains(&places.len()) {
        return Ok(None);
    }
    let mut heavy = weights.to_vec();
    for &place in &places {
        heavy[place] = HEAVY;
    }
    let mut sorted = Basis::new(basis.vectors.clone(), heavy);
    sorted.reduce(budget)?;
    let keeps_the_rows = |vector: &&Vector| places.iter().all(|&place| vector.entry(place).is_zero());
    let count = sorted.vectors.len() - sorted.vectors.iter().take_while(keeps_the_rows).count();
    let mut pinned = Basis::new(sorted.vectors, weights.to_vec()).with_pinned(count);
    Ok((count <= places.len() && pinned.reduce(budget)?).then_some(pinned))
}

/// The rows that no vector below `level` changes.
pub struct Slices {
    /// The index of the first pinned vector, or the rank if there is none.
    pub level: usize,
    rows: Vec<Row>,
}

struct Row {
    range: Range,
    at_origin: Int,
    /// The change in the row's value along each vector from `level` on.
    steps: Vec<Int>,
}

impl Slices {
    pub fn of(instance: &Instance, basis: &Basis, origin: &Vector) -> Slices {
        let level = basis.unpinned();
        let mut rows = Vec::new();
        for (place, range) in instance.ranges().enumerate().filter(|_| level < basis.vectors.len()) {
            let value = |vector: &Vector| vector.entry(place);
            if basis.vectors[..level].iter().all(|vector| value(vector).is_zero()) {
                let steps = basis.vectors[level..].iter().map(value).collect();
                rows.push(Row { range: range.clone(), at_origin: value(origin), steps });
            }
        }
        Slices { level, rows }
    }

    /// Checks exactly whether these multiples of the vectors from `level` on satisfy the rows.
    pub fn admit(&self, values: &[i64]) -> bool {
        self.rows.iter().all(|row| {
            let moved: Int = row.steps.iter().zip(values).map(|(step, &value)| step * value).sum();
            row.range.contains(&(moved + &row.at_origin))
        })
    }
}
