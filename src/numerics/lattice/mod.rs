//! Finds the lattice of integer solutions of a system of equations, and computes short bases for lattices.
//!
//! Bases change only by exact unimodular steps. Floating point picks the steps, so its errors
//! can cost quality but never a lattice point.

mod bkz;
mod coordinates;
pub mod equations;
mod lll;
mod swaps;
mod vector;

pub use coordinates::{coordinates_of, lift_of};
pub use lll::Basis;
pub use vector::Vector;

use crate::base::int::{Int, IntExt};
use crate::base::linear::evaluate;
use crate::base::range::{Range, Side};
use crate::instance::Instance;

/// Appends the values of the rows to a point, which gives the order of `Instance::ranges`.
pub fn with_rows(instance: &Instance, mut point: Vec<Int>) -> Vec<Int> {
    let rows: Vec<Int> = instance.rows.iter().map(|row| evaluate(&row.terms, &point)).collect();
    point.extend(rows);
    point
}

/// Returns the weight that scales a range to a width of about 1, or `None` if the range is unbounded.
pub fn weight_of(range: &Range) -> Option<f64> {
    range.width().map(|width| 1.0 / width.approx().max(1.0))
}

/// Returns twice the midpoint of a range. For a range with only one bound, returns twice that bound.
pub fn doubled_middle(range: &Range) -> Int {
    let [lower, upper] =
        Side::BOTH.map(|side| range.end(side).or(range.end(side.opposite())).cloned().unwrap_or_default());
    lower + upper
}
