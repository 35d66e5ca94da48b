//! This module derives the variable bounds that single rows imply.
//!
//! Stored certificates and witnesses depend on the big-M values computed from these bounds, so the results must never
//! change.

use crate::base::interval::Interval;
use crate::base::linear::Term;
use crate::base::range::Side;
use crate::base::rational::Rational;
use crate::model::Model;

/// The number of passes over the rows in search of missing bounds.
const BOUNDING_ROUNDS: usize = 5;

impl Model {
    /// Returns each variable's bounds. A missing bound is replaced by one that a row implies, if there is one.
    pub(crate) fn implied_bounds(&self) -> Vec<Interval> {
        let mut bounds: Vec<Interval> = (0..self.variables.len()).map(|variable| self.interval_of(variable)).collect();
        for _ in 0..BOUNDING_ROUNDS {
            for (row, side) in self.constraints.iter().flat_map(|row| Side::BOTH.map(|side| (row, side))) {
                let Some(end) = row.range.end(side) else { continue };
                let least_of = |(variable, factor): &Term, bounds: &[Interval]| {
                    bounds[*variable].end(side.opposite().through(factor)).map(|bound| bound * factor)
                };
                let parts: Vec<Option<Rational>> = row.terms.iter().map(|term| least_of(term, &bounds)).collect();
                let open = parts.iter().filter(|part| part.is_none()).count();
                let room = parts.iter().flatten().fold(Rational::from(end.clone()), |room, part| room - part);
                for ((variable, factor), part) in row.terms.iter().zip(parts) {
                    if open == usize::from(part.is_none()) {
                        let bound = bounds[*variable].end_mut(side.through(factor));
                        bound.get_or_insert_with(|| (&room + part.unwrap_or_default()) / factor);
                    }
                }
            }
        }
        bounds
    }
}
