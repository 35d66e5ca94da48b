//! Builds the invariant of a program's loop as AIG gates.

use super::aig::{Aig, Lit};
use super::{Logic, within};
use crate::base::int::{Int, IntExt};
use crate::base::range::Range;
use crate::compiler::program::Machine;
use crate::compiler::program::invariant::{Invariant, SumTest};

/// Returns a literal that says whether the invariant holds. `state` has the stored bits of each register.
pub fn holds(aig: &mut Aig, invariant: &Invariant, machine: &Machine, state: &[Vec<Lit>]) -> Lit {
    let mut conditions = Vec::new();
    for (register, word) in machine.registers.iter().zip(state) {
        let widened = aig.extend(word, word.len() + 2, register.min.negative());
        within(aig, &widened, &Range::between(register.min.clone(), register.max.clone()), &mut conditions);
    }
    for pair in invariant.guards.iter().flat_map(|&guard| state[guard].windows(2)) {
        conditions.push(aig.or(pair[0], !pair[1]));
    }
    let mut bits = Vec::new();
    for (register, weight) in &invariant.sum {
        for (position, &bit) in state[*register].iter().enumerate() {
            let is_sign = machine.registers[*register].min.negative() && position + 1 == state[*register].len();
            bits.push((bit, if is_sign { -weight } else { weight.clone() } << position));
        }
    }
    conditions.push(match &invariant.test {
        SumTest::Negative { holds } => sum_of(aig, &bits).last().expect("a sum has a sign").negated_if(!holds),
        SumTest::Multiple { of, holds } => is_multiple(aig, bits, of).negated_if(!holds),
    });
    aig.all(conditions)
}

/// Returns the weighted sum of the bits, in two's complement.
fn sum_of(aig: &mut Aig, bits: &[(Lit, Int)]) -> Vec<Lit> {
    let width = bits.iter().map(|bit| bit.1.magnitude()).sum::<Int>().bits() + 2;
    let amounts: Vec<(Lit, &Int)> = bits.iter().map(|(bit, weight)| (*bit, weight)).collect();
    aig.add_chosen(&vec![Lit::FALSE; width], &amounts, false)
}

/// Returns a literal that says whether the weighted sum of the bits is a multiple of `modulus`. It reduces the weights
/// to residues, and then does long division.
fn is_multiple(aig: &mut Aig, mut bits: Vec<(Lit, Int)>, modulus: &Int) -> Lit {
    if !modulus.is_zero() {
        for bit in &mut bits {
            bit.1 = bit.1.modulo(modulus);
        }
    }
    let mut rest = sum_of(aig, &bits);
    let shifts = if modulus.is_zero() { 0 } else { rest.len().saturating_sub(modulus.bits()) };
    for multiple in (0..shifts).rev().map(|shift| modulus << shift) {
        let fits = aig.at_least(&rest, &multiple);
        rest = aig.add_chosen(&rest, &[(fits, &-multiple)], true);
    }
    aig.equals(&rest, &Int::ZERO)
}
