//! Rewrites an instance so that every column has the lower bound zero, as the encodings require.

use super::{Affine, Column, Instance, Lift, Reduction, Row};
use crate::base::int::{Int, IntExt};
use crate::base::range::Range;
use crate::base::text::Names;

impl Instance {
    /// Shifts, negates or splits each column so that its lower bound is zero. No range of the result is empty, or
    /// unbounded in both directions.
    pub fn non_negative(mut self) -> Reduction {
        self.split_empty_ranges();
        self.rows.retain(|row| row.range != Range::ALL);
        if self.columns.iter().all(|column| column.range.lower == Some(Int::ZERO)) {
            return Reduction::unchanged(self);
        }
        let mut columns = Vec::with_capacity(self.columns.len());
        let mut lift = Lift::default();
        let mut names = Names::taken(self.columns.iter().map(|column| &column.name));
        for Column { name, range } in &self.columns {
            let mut part = |suffix: &str, sign: Int| {
                let range = Range { upper: range.width(), ..Range::NATURAL };
                let name = if suffix.is_empty() { name.clone() } else { names.fresh(&format!("{name}{suffix}")) };
                columns.push(Column { name, range });
                (columns.len() - 1, sign)
            };
            let (terms, constant) = match (&range.lower, &range.upper) {
                (Some(lower), _) => (vec![part(if lower.is_zero() { "" } else { "'" }, Int::ONE)], lower.clone()),
                (None, Some(upper)) => (vec![part("'", Int::NEG_ONE)], upper.clone()),
                (None, None) => (vec![part(".plus", Int::ONE), part(".minus", Int::NEG_ONE)], Int::ZERO),
            };
            lift.0.push(Affine { terms, constant });
        }
        let rows = self.rows.into_iter().map(|row| row.substituted(&lift)).collect();
        Reduction { instance: Instance { columns, rows }, lift }
    }

    /// Moves the upper end of each empty range to a row of its own, because an empty range has no width.
    fn split_empty_ranges(&mut self) {
        let mut added = Vec::new();
        for (index, column) in self.columns.iter_mut().enumerate().filter(|entry| entry.1.range.is_empty()) {
            added.push(Row::bounding(index, &column.name, Range { lower: None, upper: column.range.upper.take() }));
        }
        for row in self.rows.iter_mut().filter(|row| row.range.is_empty()) {
            let range = Range { lower: None, upper: row.range.upper.take() };
            added.push(Row { range, ..row.clone() });
        }
        self.rows.append(&mut added);
    }
}

impl Lift {
    /// Returns the non-negative point that lifts to `point`. The lift must come from `Instance::non_negative`.
    pub fn non_negative_preimage(&self, point: &[Int]) -> Vec<Int> {
        let mut preimage = Vec::with_capacity(point.len());
        for (affine, value) in self.0.iter().zip(point) {
            let parts = affine.terms.iter().map(|(_, sign)| sign * (value - &affine.constant));
            preimage.extend(parts.map(|part| if part.negative() { Int::ZERO } else { part }));
        }
        preimage
    }
}
