//! Turns the reason why a system has no solution into an invariant of its program's loop.

use super::{Encoded, Encoding, binary};
use crate::base::int::Int;
use crate::base::linear::{Term, negated};
use crate::base::resources::budget::Budget;
use crate::compiler::program::Program;
use crate::compiler::program::invariant::Invariant;
use crate::presolve;

impl Encoded {
    /// `None` unless the program has a loop, and a congruence or one sum of rows refutes its system.
    pub fn invariant(&self, budget: &Budget<'_>) -> Option<Invariant> {
        let Program::Looping(machine) = &self.program else { return None };
        // Only what the registers hold can be used: rows, and the bounds that guards keep.
        let mut system = self.system.clone();
        for column in &mut system.columns {
            column.range.upper.take_if(|upper| self.encoding == Encoding::Unary || binary::needs_row(upper));
        }
        let by_congruence = presolve::refuting_congruence(&system, budget)
            .and_then(|found| Invariant::from_weights(machine, self.weights(&found.multipliers), Some(&found.modulus)));
        by_congruence.or_else(|| {
            let multipliers = presolve::refuting_sum(&system, budget)?;
            let signs = [negated(&multipliers), multipliers];
            signs.iter().find_map(|multipliers| Invariant::from_weights(machine, self.weights(multipliers), None))
        })
    }

    /// For the registers, given multiples of the rows.
    fn weights(&self, multipliers: &[Term]) -> Vec<Int> {
        let mut weights = vec![Int::ZERO; self.program.registers().len()];
        for (index, multiplier) in multipliers {
            let row = &self.system.rows[*index];
            weights[*index] = multiplier * binary::direction(row);
            if let (Encoding::Unary, Some(side)) = (self.encoding, row.range.point()) {
                weights[self.system.rows.len()] += multiplier * side;
            }
        }
        weights
    }
}
