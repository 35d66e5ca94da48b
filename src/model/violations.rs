//! This module measures by how much a point violates a model's rows, bounds and conditions.

use super::Model;
use crate::base::interval::{Interval, is_positive, past};
use crate::base::range::Side;
use crate::base::rational::Rational;
use crate::base::sum::Sum;
use crate::base::text::quoted;

/// Returns how far the value is outside the interval, or `None` if it is inside.
pub(super) fn excess(value: &Rational, range: &Interval) -> Option<Rational> {
    Side::BOTH.into_iter().filter_map(|side| Some(past(value, range.end(side)?, side))).find(is_positive)
}

impl Model {
    /// Returns each violation with its size in the user's units, the largest first.
    pub(crate) fn breaches(&self, values: &[Rational]) -> Vec<(String, Rational)> {
        let mut breaches = Vec::from_iter(self.broken_conditions(values));
        let semi_continuous = self.semi_continuous();
        for (variable, (name, value)) in self.variables.keys().zip(values).enumerate() {
            let of_bound = excess(value, &self.interval_of(variable)).filter(|_| !semi_continuous.contains(&variable));
            breaches.extend(of_bound.map(|size| (format!("the bound of {}", quoted(name)), size)));
            let whole = Interval::exactly(value.round().into());
            let of_integrality = excess(value, &whole).filter(|_| !self.is_continuous(variable));
            breaches.extend(of_integrality.map(|size| (format!("the integrality of {}", quoted(name)), size)));
        }
        for row in &self.constraints {
            let sum = Sum::of(&row.terms, values).total();
            let size = excess(&sum, &(&row.range).into());
            breaches.extend(size.map(|size| (format!("the row {}", quoted(&row.name)), size / &row.scale)));
        }
        breaches.sort_by(|first, second| second.1.cmp(&first.1));
        breaches
    }
}
