//! Farkas certificates. They are checked against the instance alone, whoever proposed them.

use crate::base::int::{Int, gcd_of};
use crate::base::linear::{Term, activity, sparse};
use crate::base::range::Range;
use crate::instance::Instance;

/// Multiples of columns and rows that sum to exactly 0 at every point.
pub struct Identity {
    /// Sorted by variable: the columns, and then the rows.
    pub terms: Vec<Term>,
    pub work: usize,
}

impl Identity {
    /// Takes only the rows' multipliers from `proposal`; those of the columns follow from them.
    pub fn of(instance: &Instance, proposal: Vec<Term>) -> Identity {
        let columns = instance.columns.len();
        let rows: Vec<Term> = proposal.into_iter().filter(|term| term.0 >= columns && !term.1.is_zero()).collect();
        let divisor = gcd_of(rows.iter().map(|term| &term.1));
        let mut multiples = vec![Int::ZERO; columns + instance.rows.len()];
        let mut work = multiples.len();
        for (variable, multiplier) in rows {
            let (multiplier, row) = (multiplier / &divisor, &instance.rows[variable - columns]);
            for (column, factor) in &row.terms {
                multiples[*column] -= &multiplier * factor;
            }
            multiples[variable] += multiplier;
            work += row.terms.len();
        }
        Identity { terms: sparse(multiples), work }
    }

    /// Whether the ranges keep the sum away from 0, so that no point is within them.
    pub fn refutes(&self, ranges: &[Range]) -> bool {
        !activity(&self.terms, |variable| &ranges[variable]).contains(&Int::ZERO)
    }

    /// The integers that the other variables' ranges leave to `variable`.
    pub fn implied(&self, variable: usize, ranges: &[Range]) -> Range {
        let Some((_, own)) = self.terms.iter().find(|term| term.0 == variable) else { return Range::ALL };
        let zero = Range::exactly(0);
        activity(&self.terms, |other| if other == variable { &zero } else { &ranges[other] }).divided_by(&-own)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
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
        assert!(refutes(&instance, identity.terms.clone()));
        for damaged in 0..identity.terms.len() {
            for factor in [0, -1, 2] {
                let mut terms = identity.terms.clone();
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
                let proposal = sparse(instance.ranges().map(|_| random.between(-3, 3).into()));
                assert!(!refutes(&instance, proposal), "seed {seed}");
            }
        }
    }
}
