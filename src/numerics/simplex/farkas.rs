//! Checks Farkas certificates. The check uses only the instance, so it does not matter which method proposed them.

use crate::base::int::{Int, IntExt};
use crate::base::linear::{Term, activity, combine, divided, divisor_of, factor_of, negated};
use crate::base::range::Range;
use crate::instance::Instance;

/// Multiples of rows, and the form that they add up to.
pub struct Identity {
    pub rows: Vec<Term>,
    pub form: Vec<Term>,
    /// The multiples of all variables, which sum to exactly 0 at every point.
    terms: Vec<Term>,
}

impl Identity {
    pub fn of(instance: &Instance, rows: Vec<Term>) -> Identity {
        let rows = combine(rows);
        let rows = divided(&rows, &divisor_of(&rows).magnitude());
        let form = instance.sum_of_rows(&rows);
        let first_row = instance.columns.len();
        let sums = rows.iter().map(|(row, multiple)| (first_row + row, multiple.clone()));
        Identity { terms: negated(&form).into_iter().chain(sums).collect(), rows, form }
    }

    /// Returns whether the sum cannot be 0 within the ranges, which proves them infeasible.
    pub fn refutes(&self, ranges: &[Range]) -> bool {
        !activity(&self.terms, |variable| &ranges[variable]).contains(&Int::ZERO)
    }

    /// Returns the integer range that the ranges of the other variables imply for `variable`.
    pub fn implied(&self, variable: usize, ranges: &[Range]) -> Range {
        let Some(own) = factor_of(&self.terms, variable) else { return Range::ALL };
        let zero = Range::exactly(0);
        activity(&self.terms, |other| if other == variable { &zero } else { &ranges[other] }).divided_by(&-own)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::linear::sparse;
    use crate::base::random::Random;
    use crate::base::resources::budget::Budget;
    use crate::numerics::simplex::{Simplex, Status};
    use crate::testing::{bounded_model, parse, solutions};

    fn refutes(instance: &Instance, proposal: Vec<Term>) -> bool {
        Identity::of(instance, proposal).refutes(&instance.ranges().cloned().collect::<Vec<_>>())
    }

    #[test]
    fn a_damaged_certificate_is_refused() {
        let instance = Instance::of(&parse("2 x - 3 y >= 1\n-4 x + 6 y >= -1"));
        let Ok(Status::Infeasible(identity)) = Simplex::new(&instance).unwrap().solve(&Budget::unlimited()) else {
            panic!("the relaxation is infeasible")
        };
        assert!(refutes(&instance, identity.rows.clone()));
        for damaged in 0..identity.rows.len() {
            for factor in [0, -1, 2] {
                let mut terms = identity.rows.clone();
                terms[damaged].1 *= factor;
                assert!(!refutes(&instance, terms), "term {damaged} times {factor}");
            }
        }
    }

    #[test]
    fn no_proposal_refutes_a_feasible_model() {
        for seed in 0..300 {
            let random = &mut Random::new(seed);
            let instance = Instance::of(&bounded_model(random, seed % 2 == 0));
            for _ in 0..if solutions(&instance).is_empty() { 0 } else { 50 } {
                let proposal = sparse(instance.rows.iter().map(|_| random.between(-3, 3).into()));
                assert!(!refutes(&instance, proposal), "seed {seed}");
            }
        }
    }
}
