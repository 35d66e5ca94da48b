//! Turns the reason why a system has no solution into an invariant of its program's loop.

use super::{Encoded, Encoding, binary};
use crate::base::int::Int;
use crate::base::linear::{Term, negated};
use crate::base::resources::budget::Budget;
use crate::compiler::program::Program;
use crate::compiler::program::invariant::Invariant;
use crate::presolve;

impl Encoded {
    /// Returns an invariant that excludes the target. There is one only if the program has a loop, and a congruence or
    /// a single linear combination of rows refutes its system.
    pub fn invariant(&self, budget: &Budget<'_>) -> Option<Invariant> {
        let Program::Looping(machine) = &self.program else { return None };
        // The proof may use only what the registers represent: the rows, and the bounds that guards enforce.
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

    /// Converts multipliers of the rows into weights of the registers.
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
