//! Builds the tests of a flat program from gates and word-level operations.

use super::Logic;
use crate::base::int::IntExt;
use crate::base::range::Range;
use crate::compiler::program::flat::{Flat, Test};
use crate::compiler::program::test_lowering::{self, Bit, Kind};

/// Returns a rough upper bound on the number of gates that bit-blasting a test makes.
pub fn gate_estimate(flat: &Flat, test: &Test) -> usize {
    const GATES_PER_ADDED_BIT: usize = 4;
    let added_bits = test.terms.iter().map(|(variable, factor)| flat.variables[*variable].digits * factor.bits());
    GATES_PER_ADDED_BIT * added_bits.sum::<usize>()
}

/// Returns conditions that together say that the test's sum lies in `range`.
pub fn sum_within<L: Logic>(logic: &mut L, flat: &Flat, test: &Test, range: &Range, words: &[L::Word]) -> Vec<L::Bit> {
    if *range == Range::ALL {
        return Vec::new();
    }
    let terms: Vec<_> = test.terms.iter().map(|(variable, factor)| (&words[*variable], factor)).collect();
    logic.sum_within(&terms, flat.span(&test.terms), range)
}

/// Returns a bit that says whether the test passes. `words` has a word for each variable.
pub fn passes<L: Logic>(logic: &mut L, flat: &Flat, test: &Test, words: &[L::Word]) -> L::Bit {
    let lowered = test_lowering::lower(flat, test);
    let signal = |logic: &mut L, bit: Bit, gates: &[Option<L::Bit>]| {
        let (plain, is_wanted) = match bit {
            Bit::Constant(value) => (logic.truth(), value),
            Bit::Digit(digit) => (logic.bit(&words[digit.variable], digit.position), digit.value),
            Bit::Gate(gate) => (gates[gate].expect("a gate in use was built"), true),
        };
        if is_wanted { plain } else { logic.not(plain) }
    };
    let mut gates = Vec::with_capacity(lowered.gates.len());
    for (gate, uses) in lowered.gates.iter().zip(lowered.uses()) {
        let built = (uses > 0).then(|| {
            let operands = gate.operands.iter().map(|&operand| signal(logic, operand, &gates)).collect();
            balanced(
                operands,
                |left, right| if gate.kind == Kind::All { logic.and(left, right) } else { logic.or(left, right) },
            )
        });
        gates.push(built.flatten());
    }
    let mut conditions = sum_within(logic, flat, test, &lowered.sum, words);
    if lowered.root != Bit::Constant(true) {
        conditions.push(signal(logic, lowered.root, &gates));
    }
    logic.all(conditions)
}

/// Joins the items into a balanced binary tree, or returns `None` if there are none. A chain would be too deep for
/// checkers that recurse over expressions.
pub fn balanced<T>(mut items: Vec<T>, mut join: impl FnMut(T, T) -> T) -> Option<T> {
    while items.len() > 1 {
        let mut rest = std::mem::take(&mut items).into_iter();
        while let Some(left) = rest.next() {
            items.push(match rest.next() {
                Some(right) => join(left, right),
                None => left,
            });
        }
    }
    items.pop()
}
