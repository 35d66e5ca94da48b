//! An inductive invariant of a program's loop that excludes its target.

use super::{Machine, Update};
use crate::base::int::{Int, IntExt};
use crate::base::linear::Term;

/// It holds if each register is within its range, each guard is `2^k - 1`, and the sum passes its test.
#[derive(Clone, Debug)]
pub struct Invariant {
    /// Over the registers.
    pub sum: Vec<Term>,
    pub test: SumTest,
    pub guards: Vec<usize>,
}

#[derive(Clone, Debug, PartialEq)]
pub enum SumTest {
    /// Only 0 is a multiple of 0.
    Multiple {
        of: Int,
        holds: bool,
    },
    Negative {
        holds: bool,
    },
}

impl Invariant {
    /// The values that a guard takes.
    pub fn values_of(machine: &Machine, guard: usize) -> impl Iterator<Item = Int> {
        (0..=machine.registers[guard].max.bits()).map(|digits| (Int::ONE << digits) - Int::ONE)
    }

    /// The invariant that these weights for the registers give, if they give one. With a `modulus` it is a congruence.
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
            // A digit may raise the sum if its guard, which is odd for as long as the digit counts, pays for that.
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
