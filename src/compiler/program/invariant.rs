//! Inductive invariants of a program's loop, which prove that its target is unreachable.

use super::{Machine, Update};
use crate::base::int::{Int, IntExt};
use crate::base::linear::Term;

/// An invariant that holds if each register is within its range, each guard has the form `2^k - 1`, and the sum passes
/// its test.
#[derive(Clone, Debug)]
pub struct Invariant {
    /// A weighted sum of registers.
    pub sum: Vec<Term>,
    pub test: SumTest,
    pub guards: Vec<usize>,
}

#[derive(Clone, Debug, PartialEq)]
pub enum SumTest {
    /// The test that the sum is a multiple of `of`, or that it is not if `holds` is false. Only 0 is a multiple of 0.
    Multiple {
        of: Int,
        holds: bool,
    },
    Negative {
        holds: bool,
    },
}

impl Invariant {
    /// Returns the values that a guard register takes.
    pub fn values_of(machine: &Machine, guard: usize) -> impl Iterator<Item = Int> {
        (0..=machine.registers[guard].max.bits()).map(|digits| (Int::ONE << digits) - Int::ONE)
    }

    /// Returns the invariant that these weights for the registers give, if it is inductive and excludes the target.
    /// With a `modulus`, it is a congruence.
    pub fn from_weights(machine: &Machine, mut weights: Vec<Int>, modulus: Option<&Int>) -> Option<Invariant> {
        let changes: Vec<Int> =
            machine.choices.iter().map(|choice| crate::base::linear::evaluate(&choice.effects, &weights)).collect();
        let used = |weights: &[Int]| crate::base::linear::sparse(weights.to_vec());
        let is_halved = machine.registers.iter().all(|register| register.update != Update::Keep);
        let divides = |value: &Int| {
            modulus.is_some_and(|of| if of.is_zero() { value.is_zero() } else { value.modulo(of).is_zero() })
        };
        let mut guards = Vec::new();
        if is_halved && modulus.is_none() {
            // A choice may raise the sum if its guard makes up for that. The guard is odd for as long as the choice has
            // an effect, so rounding it down lowers the sum by its weight.
            for (choice, change) in machine.choices.iter().zip(&changes).filter(|(_, change)| change.positive()) {
                weights[choice.guard?] += change;
                guards.push(choice.guard?);
            }
            guards.sort_unstable();
            guards.dedup();
        }
        let sum = used(&weights);
        let at_start = crate::base::linear::evaluate(&sum, &machine.initial_state());
        let at_target = crate::base::linear::activity(&sum, |register| &machine.registers[register].target);
        let is_exact = |term: &Term| machine.registers[term.0].update == Update::HalveEven;
        let (test, is_inductive) = match (modulus.cloned(), is_halved) {
            (Some(of), false) => {
                let is_excluded = at_target.point().is_some_and(|value| !divides(value));
                (
                    SumTest::Multiple { of, holds: true },
                    divides(&at_start) && changes.iter().all(divides) && is_excluded,
                )
            }
            // If half of a number is a multiple, so is the number.
            (Some(of), true) => {
                let is_kept = changes.iter().all(divides) && sum.iter().all(is_exact);
                (SumTest::Multiple { of, holds: false }, !divides(&at_start) && is_kept)
            }
            (None, false) => {
                let is_excluded = at_target.upper.as_ref().is_some_and(Int::negative);
                (
                    SumTest::Negative { holds: false },
                    !at_start.negative() && !changes.iter().any(Int::negative) && is_excluded,
                )
            }
            // Rounding down lowers the sum only where the weight is positive. At the target no register is negative.
            (None, true) => {
                let is_kept = sum.iter().all(|term| is_exact(term) || term.1.positive());
                (SumTest::Negative { holds: true }, at_start.negative() && is_kept)
            }
        };
        is_inductive.then_some(Invariant { sum, test, guards })
    }
}
