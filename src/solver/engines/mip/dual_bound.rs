//! Derives safe lower bounds on the cost from multiples of the rows, in floating point. Any multiples give a valid
//! inequality, since every rounding error is allowed for.

use std::rc::Rc;

use super::domain::Change;
use super::problem::{Bounds, LARGEST, LOWER, Problem, Row, UPPER, margin, side_read_by};

/// The inequality `cost >= constant + terms`, which holds for every solution within the root's bounds. For a ray, the
/// cost is 0.
pub struct DualBound {
    terms: Vec<(u32, f64)>,
    constant: f64,
}

impl DualBound {
    /// Builds the estimate that these multiples of rows give. `costs` is empty for a ray. Returns `None` if a column
    /// that takes part has no bound at the root.
    pub fn of(costs: &[f64], multiples: &[(usize, f64)], rows: &[Rc<Row>], root: &[Bounds]) -> Option<DualBound> {
        // For each column, this holds the reduced cost and the sum of the magnitudes that went into it.
        let mut left: Vec<[f64; 2]> = costs.iter().map(|&cost| [cost, cost.abs()]).collect();
        left.resize(root.len(), [0.0; 2]);
        let mut constant = 0.0;
        let mut size = 0.0;
        for &(row, multiple) in multiples {
            let part = multiple * rows[row].sides[side_read_by(multiple)];
            if !part.is_finite() || !multiple.is_normal() {
                continue;
            }
            constant += part;
            size += part.abs();
            for &(column, factor) in &rows[row].terms {
                let [own, own_size] = &mut left[column as usize];
                *own -= multiple * factor;
                *own_size += (multiple * factor).abs();
            }
        }
        // Each coefficient is rounded in the direction that is safe when its column is measured from one of its bounds.
        let mut terms = Vec::with_capacity(root.len());
        let mut allowance = 0.0;
        for (column, [factor, own_size]) in left.into_iter().enumerate().filter(|entry| entry.1[1] != 0.0) {
            let (error, [lower, upper]) = (margin(multiples.len(), own_size), root[column]);
            let (anchor, factor) =
                if lower.abs() <= upper.abs() { (lower, factor - error) } else { (upper, factor + error) };
            allowance += 3.0 * error * anchor.abs();
            terms.push((column as u32, factor));
        }
        let constant = (constant - margin(multiples.len(), size) - allowance - f64::MIN_POSITIVE).next_down();
        terms.retain(|term| term.1 != 0.0);
        (constant.is_finite() && terms.iter().all(|term| term.1.is_finite())).then_some(DualBound { terms, constant })
    }

    /// Returns a lower bound on the cost of every solution within the bounds.
    pub fn least(&self, bounds: &[Bounds]) -> f64 {
        let mut sum = self.constant;
        let mut size = self.constant.abs();
        for &(column, factor) in &self.terms {
            let part = factor * bounds[column as usize][side_read_by(factor)];
            sum += part;
            size += part.abs();
        }
        if size.is_finite() { sum - margin(self.terms.len(), size) - f64::MIN_POSITIVE } else { f64::NEG_INFINITY }
    }

    /// Returns tighter bounds on the integer columns that hold for all solutions that cost at most `ceiling`. This is
    /// reduced cost fixing.
    pub fn fixings(&self, problem: &Problem, bounds: &[Bounds], ceiling: f64) -> Vec<Change> {
        let room = (ceiling - self.least(bounds)).next_up();
        let fixing = |&(column, factor): &(u32, f64)| {
            let own = bounds[column as usize];
            let read = side_read_by(factor);
            if factor.abs() * (own[UPPER] - own[LOWER]) <= room || !problem.is_integer(column as usize) {
                return None;
            }
            let steps = (room / factor.abs()).next_up().floor();
            let is_news = steps < own[UPPER] - own[LOWER] && steps.max(own[read].abs()) <= LARGEST;
            is_news.then(|| Change { column, side: 1 - read, value: own[read] + steps.copysign(factor) })
        };
        if room.is_finite() && room > 0.0 { self.terms.iter().filter_map(fixing).collect() } else { Vec::new() }
    }
}
