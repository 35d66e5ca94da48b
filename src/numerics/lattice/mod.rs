//! Lattices: the integer solutions of equations, and short bases for them.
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

/// A point's columns followed by its rows' values, as in `Instance::ranges`.
pub fn with_rows(instance: &Instance, mut point: Vec<Int>) -> Vec<Int> {
    let rows: Vec<Int> = instance.rows.iter().map(|row| evaluate(&row.terms, &point)).collect();
    point.extend(rows);
    point
}

/// The weight that makes a range about 1 wide; `None` if it is not bounded.
pub fn weight_of(range: &Range) -> Option<f64> {
    range.width().map(|width| 1.0 / width.approx().max(1.0))
}

/// Twice the middle of a range; of a half-open one, twice its end.
pub fn doubled_middle(range: &Range) -> Int {
    let [lower, upper] =
        Side::BOTH.map(|side| range.end(side).or(range.end(side.opposite())).cloned().unwrap_or_default());
    lower + upper
}
