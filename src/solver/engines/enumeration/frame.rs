//! Gram-Schmidt data for the walk: computed exactly, rounded once, with a proven error margin.
//!
//! `docs/engines.md` derives the margin.

use super::beyond_floats;
use crate::base::int::{Int, IntExt};
use crate::base::range::Range;
use crate::base::resources::budget::Budget;
use crate::instance::Instance;
use crate::presolve::lattice::{Basis, Vector, doubled_middle};
use crate::solver::engines::Halt;

/// Coordinates come in groups of this many, padded with zeros, so that loops vectorise.
pub const LANES: usize = 16;
pub type Lanes = [f32; LANES];

/// The lattice point `origin + sum of k[j] * vectors[j]` has the scaled position
/// `rest + sum of t[i] * directions[i]`, with `t[i] = k[i] + shifts[i] + sum of k[j] * mu[i][j]`
/// over `j > i`.
pub struct Frame {
    pub origin: Vec<Int>,
    pub vectors: Vec<Vec<Int>>,
    pub mu: Vec<Vec<f64>>,
    pub shifts: Vec<f64>,
    pub directions: Vec<Vec<Lanes>>,
    /// The squared lengths of the directions.
    pub norms: Vec<f64>,
    pub rest: Vec<Lanes>,
    pub rest_norm: f64,
    /// No computed squared length of a solution's projection is above this...
    pub squared_radius: f64,
    /// ...or further than this above its computed 1-norm...
    pub margin: f64,
    /// ...while no `k` is above this in magnitude.
    pub max_value: f64,
}

/// The error that we allow the walk's `t` to add to a position.
const DRIFT: f64 = 1e-4;

fn dot(left: &[Int], right: &[Int]) -> Int {
    left.iter().zip(right).filter(|pair| !pair.0.is_zero()).map(|(a, b)| a * b).sum()
}

/// Integral Gram-Schmidt: `scaled[i]` is the i-th direction times `determinants[i]`.
struct Exact {
    scaled: Vec<Vec<Int>>,
    determinants: Vec<Int>,
}

impl Exact {
    /// The vector's coefficients, and what is left of it times the last determinant.
    fn project(&self, vector: &[Int], budget: &Budget<'_>) -> Result<(Vec<f64>, Vec<Int>), Halt> {
        let (mut coefficients, mut left) = (Vec::new(), vector.to_vec());
        for (direction, pair) in self.scaled.iter().zip(self.determinants.windows(2)) {
            budget.spend(vector.len() * (4 + pair[1].bits() / 32))?;
            let share = dot(vector, direction);
            coefficients.push(share.ratio(&pair[1]));
            left.iter_mut()
                .zip(direction)
                .for_each(|(entry, other)| *entry = (&*entry * &pair[1] - &share * other) / &pair[0]);
        }
        Ok((coefficients, left))
    }
}

fn lanes(numerators: &[Int], denominator: &Int) -> Vec<Lanes> {
    let group = |chunk: &[Int]| {
        std::array::from_fn(|lane| chunk.get(lane).map_or(0.0, |entry| entry.ratio(denominator) as f32))
    };
    numerators.chunks(LANES).map(group).collect()
}

impl Frame {
    pub fn of(instance: &Instance, basis: &Basis, budget: &Budget<'_>) -> Result<Frame, Halt> {
        let (rank, ranges) = (basis.vectors.len(), instance.ranges().collect::<Vec<&Range>>());
        let middles: Vec<Int> = ranges.iter().map(|range| doubled_middle(range)).collect();
        let mut origin = Vector::new(vec![Int::ZERO; ranges.len()]);
        basis.move_near(&mut origin, &Vector::new(middles.clone()));
        let (origin, vectors) = (origin.to_ints(), basis.vectors.iter().map(Vector::to_ints).collect::<Vec<_>>());

        // A two-sided form f becomes weight * (2 f - lower - upper), which lies within +-half.
        let widths: Vec<(usize, Int)> = ranges
            .iter()
            .enumerate()
            .filter_map(|(index, range)| Some((index, range.width()?.max(Int::ONE))))
            .collect();
        let widest = widths.iter().map(|entry| entry.1.clone()).max().unwrap_or(Int::ONE);
        let half = if widths.iter().all(|entry| widest.modulo(&entry.1).is_zero()) { widest } else { widest * 32 };
        let weights: Vec<Int> = widths.iter().map(|entry| &half / &entry.1).collect();
        let scale = |value_at: &dyn Fn(usize) -> Int| {
            widths.iter().zip(&weights).map(|(entry, weight)| value_at(entry.0) * weight).collect::<Vec<_>>()
        };

        let mut exact = Exact { scaled: Vec::new(), determinants: vec![Int::ONE] };
        let (mut mu, mut directions, mut norms) = (vec![vec![0.0; rank]; rank], Vec::new(), Vec::new());
        for (index, vector) in vectors.iter().enumerate() {
            let scaled = scale(&|at| &vector[at] * 2);
            let (coefficients, direction) = exact.project(&scaled, budget)?;
            let (previous, determinant) = (&exact.determinants[index], dot(&scaled, &direction));
            if determinant.is_zero() {
                return beyond_floats();
            }
            coefficients.into_iter().enumerate().for_each(|(lower, coefficient)| mu[lower][index] = coefficient);
            directions.push(lanes(&direction, &(previous * &half)));
            norms.push(determinant.ratio(&(previous * &half * &half)));
            exact.scaled.push(direction);
            exact.determinants.push(determinant);
        }
        let (shifts, rest) = exact.project(&scale(&|at| &origin[at] * 2 - &middles[at]), budget)?;
        let denominator = &exact.determinants[rank] * &half;

        let (k, n) = (rank as f64, widths.len() as f64);
        let largest = mu.iter().flatten().chain(&shifts).fold(1.0f64, |largest, value| largest.max(value.abs()));
        let total_length: f64 = norms.iter().map(|norm| norm.sqrt()).sum();
        let drift_per_value = (k + 10.0) * (k + 2.0) * largest * 2f64.powi(-52) * total_length.max(1.0);
        let max_value = (DRIFT / drift_per_value).min(1e6);
        if max_value < 16.0 || !norms.iter().all(|norm| norm.is_normal()) {
            return beyond_floats();
        }
        let radius = n.sqrt();
        let error = DRIFT + (k + 1.0) * (radius + 1.0) * 2f64.powi(-21);
        let columns = |mut point: Vec<Int>| {
            point.truncate(instance.columns.len());
            point
        };
        Ok(Frame {
            origin: columns(origin),
            vectors: vectors.into_iter().map(columns).collect(),
            mu,
            shifts,
            directions,
            norms,
            rest_norm: dot(&rest, &rest).ratio(&(&denominator * &denominator)),
            rest: lanes(&rest, &denominator),
            squared_radius: (radius + error).powi(2) + 1e-6,
            margin: (3.0 * radius + error) * error + n * radius * (radius + 1.0) * 2f64.powi(-22) + 1e-6,
            max_value,
        })
    }
}
