//! Computes the Gram-Schmidt data for the enumeration exactly, and rounds it once, with a proven error margin.
//!
//! `docs/floating-point.md` derives the margin.

use super::beyond_floats;
use super::slices::Slices;
use crate::base::int::{Int, IntExt};
use crate::base::linear::dot;
use crate::base::range::Range;
use crate::base::resources::budget::Budget;
use crate::instance::Instance;
use crate::numerics::lattice::{Basis, Vector, doubled_middle};
use crate::solver::engines::Halt;

/// Coordinates come in groups of this many, padded with zeros, so that loops vectorise.
pub const LANES: usize = 16;
pub type Lanes = [f32; LANES];

/// The rounded Gram-Schmidt data of a basis.
///
/// The lattice point `origin + sum of k[j] * vectors[j]` has the scaled position `rest + sum of t[i] * directions[i]`,
/// with `t[i] = k[i] + shifts[i] + sum of k[j] * mu[i][j]` over `j > i`.
pub struct Frame {
    pub origin: Vec<Int>,
    pub vectors: Vec<Vec<Int>>,
    pub slices: Slices,
    pub mu: Vec<Vec<f64>>,
    pub shifts: Vec<f64>,
    pub directions: Vec<Vec<Lanes>>,
    /// The squared lengths of the directions.
    pub norms: Vec<f64>,
    pub rest: Vec<Lanes>,
    pub rest_norm: f64,
    /// An upper bound on the computed squared length of any projection of a solution.
    pub squared_radius: f64,
    /// The most by which the computed squared length of a solution's projection can exceed its computed 1-norm.
    pub margin: f64,
    /// `squared_radius` and `margin` are valid only while no `k` exceeds this in magnitude.
    pub max_value: f64,
}

/// The error that the computed values of `t` are allowed to add to a position.
const DRIFT: f64 = 1e-4;

/// A Gram-Schmidt orthogonalisation in integers, where `scaled[i]` is direction `i` times `determinants[i]`.
struct GramSchmidt {
    scaled: Vec<Vec<Int>>,
    determinants: Vec<Int>,
}

impl GramSchmidt {
    /// Returns the vector's Gram-Schmidt coefficients, and its orthogonal remainder times the last determinant.
    fn project(&self, vector: &[Int], budget: &Budget<'_>) -> Result<(Vec<f64>, Vec<Int>), Halt> {
        let mut coefficients = Vec::new();
        let mut left = vector.to_vec();
        for (direction, pair) in self.scaled.iter().zip(self.determinants.windows(2)) {
            budget.spend(vector.len() * (4 + pair[1].bits() / 32))?;
            let share = dot(vector, direction);
            coefficients.push(share.ratio(&pair[1]));
            for (entry, other) in left.iter_mut().zip(direction) {
                *entry = (&*entry * &pair[1] - &share * other) / &pair[0];
            }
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
        let rank = basis.vectors.len();
        let ranges = instance.ranges().collect::<Vec<&Range>>();
        let middles: Vec<Int> = ranges.iter().map(|range| doubled_middle(range)).collect();
        let mut origin = Vector::new(vec![Int::ZERO; ranges.len()]);
        basis.move_near(&mut origin, &Vector::new(middles.clone()));
        let slices = Slices::of(instance, basis, &origin);
        let origin = origin.to_ints();
        let vectors = basis.vectors.iter().map(Vector::to_ints).collect::<Vec<_>>();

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

        let mut exact = GramSchmidt { scaled: Vec::new(), determinants: vec![Int::ONE] };
        let mut mu = vec![vec![0.0; rank]; rank];
        let mut directions = Vec::new();
        let mut norms = Vec::new();
        for (index, vector) in vectors.iter().enumerate() {
            let scaled = scale(&|at| &vector[at] * 2);
            let (coefficients, direction) = exact.project(&scaled, budget)?;
            let previous = &exact.determinants[index];
            let determinant = dot(&scaled, &direction);
            if determinant.is_zero() {
                return beyond_floats();
            }
            for (lower, coefficient) in coefficients.into_iter().enumerate() {
                mu[lower][index] = coefficient;
            }
            directions.push(lanes(&direction, &(previous * &half)));
            norms.push(determinant.ratio(&(previous * &half * &half)));
            exact.scaled.push(direction);
            exact.determinants.push(determinant);
        }
        let (shifts, rest) = exact.project(&scale(&|at| &origin[at] * 2 - &middles[at]), budget)?;
        let denominator = &exact.determinants[rank] * &half;

        let k = rank as f64;
        let n = widths.len() as f64;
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
            slices,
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

#[cfg(test)]
mod tests {
    use super::super::reduced_basis;
    use super::*;
    use crate::base::int::int;
    use crate::base::random::Random;
    use crate::benchmarks::generate::{Family, Recipe};
    use crate::presolve::reformulate;
    use crate::testing::parse;

    /// Repeats the enumeration's arithmetic on paths to lattice points, and compares each level with exact projections.
    #[test]
    fn computed_lengths_stay_within_the_margin_of_exact_ones() {
        let budget = &Budget::unlimited();
        let mut compared = 0;
        for (family, size, bits) in [(Family::Split, 4, 7), (Family::Subset, 30, 40), (Family::Split, 6, 16)] {
            let model = parse(&Recipe { family, size, bits, feasible: true, seed: 1 }.generate().unwrap());
            let lattice = reformulate(&Instance::of(&model), budget).unwrap();
            let instance = &lattice.instance;
            let random = &mut Random::new(1);
            let frame = Frame::of(instance, &reduced_basis(instance, budget).unwrap(), budget).unwrap();
            // Every row is a 0/1 variable, so the scaled position is 2 f - lower - upper.
            let doubled = |point: &[Int]| -> Vec<Int> {
                instance.rows.iter().map(|row| crate::base::linear::evaluate(&row.terms, point) * 2).collect()
            };
            let mut exact = GramSchmidt { scaled: Vec::new(), determinants: vec![Int::ONE] };
            let mut prefixes = Vec::new();
            for vector in frame.vectors.iter().map(|vector| doubled(vector)) {
                prefixes.push(GramSchmidt { scaled: exact.scaled.clone(), determinants: exact.determinants.clone() });
                let direction = exact.project(&vector, budget).unwrap().1;
                exact.determinants.push(dot(&vector, &direction));
                exact.scaled.push(direction);
            }
            for _ in 0..10 {
                let mut point = frame.origin.clone();
                let mut values = vec![0.0; frame.norms.len()];
                let mut position = frame.rest.concat();
                let mut length = frame.rest_norm;
                for level in (0..values.len()).rev() {
                    let above = (level + 1..values.len()).map(|upper| values[upper] * frame.mu[level][upper]);
                    let centre = -frame.shifts[level] - above.sum::<f64>();
                    values[level] = (centre + random.fraction() * 0.4 - 0.2).round();
                    let offset = values[level] - centre;
                    length += offset * offset * frame.norms[level];
                    if length > 2.0 * frame.squared_radius {
                        break;
                    }
                    for (entry, step) in position.iter_mut().zip(frame.directions[level].concat()) {
                        *entry += offset as f32 * step;
                    }
                    for (entry, step) in point.iter_mut().zip(&frame.vectors[level]) {
                        *entry += step * int(values[level] as i64);
                    }
                    let centred: Vec<Int> = doubled(&point)
                        .into_iter()
                        .zip(&instance.rows)
                        .map(|(value, row)| value - doubled_middle(&row.range))
                        .collect();
                    let left = prefixes[level].project(&centred, budget).unwrap().1;
                    let scale = &exact.determinants[level];
                    let length_error = length - dot(&left, &left).ratio(&(scale * scale));
                    let one_norm = f64::from(position.iter().map(|entry| entry.abs()).sum::<f32>());
                    let norm_error = one_norm - left.iter().map(Int::magnitude).sum::<Int>().ratio(scale);
                    assert!(length_error.abs() + norm_error.abs() < frame.margin, "{length_error} {norm_error}");
                    assert!(length_error.abs() < frame.squared_radius - instance.rows.len() as f64);
                    compared += 1;
                }
            }
            assert!(frame.margin < 0.05, "the margin must leave something to prune");
        }
        assert!(compared > 300, "{compared}");
    }
}
