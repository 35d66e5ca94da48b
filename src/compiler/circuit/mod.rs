//! Builds one step of a program as a circuit. BTOR2, AIGER and the embedded SAT solver share this code through the
//! trait `Logic`.

pub mod aig;
mod bit_blast;
pub mod cnf;
pub mod flat;
pub mod invariant;
pub mod unrolling;

use crate::base::int::{Int, IntExt};
use crate::base::range::Range;
use crate::compiler::program::{Extent, Machine, Register, Selection, Update};

/// A builder of gates and of words in two's complement.
pub trait Logic {
    type Bit: Copy;
    type Word: Clone;

    fn truth(&mut self) -> Self::Bit;
    fn not(&mut self, bit: Self::Bit) -> Self::Bit;
    fn and(&mut self, left: Self::Bit, right: Self::Bit) -> Self::Bit;
    fn or(&mut self, left: Self::Bit, right: Self::Bit) -> Self::Bit;
    fn bit(&mut self, word: &Self::Word, position: usize) -> Self::Bit;
    fn extend(&mut self, word: &Self::Word, width: usize, signed: bool) -> Self::Word;
    fn slice(&mut self, word: &Self::Word, lowest: usize, width: usize) -> Self::Word;
    /// Returns `base` plus each amount whose bit is set. `exclusive` promises that at most one bit is set.
    fn add_chosen(&mut self, base: &Self::Word, amounts: &[(Self::Bit, &Int)], exclusive: bool) -> Self::Word;
    /// Returns conditions that together say that a weighted sum of unsigned words lies in `range`. `span` has the sum's
    /// least and greatest value.
    fn sum_within(&mut self, terms: &[(&Self::Word, &Int)], span: (Int, Int), range: &Range) -> Vec<Self::Bit>;
    fn equals(&mut self, word: &Self::Word, value: &Int) -> Self::Bit;
    /// Returns a bit for `word >= value`, compared as signed numbers. `value` must fit the word.
    fn at_least(&mut self, word: &Self::Word, value: &Int) -> Self::Bit;

    fn all(&mut self, bits: impl IntoIterator<Item = Self::Bit>) -> Self::Bit {
        flat::balanced(bits.into_iter().collect(), |left, right| self.and(left, right)).unwrap_or_else(|| self.truth())
    }
}

/// Returns the number of bits that store a register. A register that is never negative is stored unsigned.
pub fn stored_width(register: &Register) -> usize {
    match register.min.negative() {
        true => register.max.bits().max((&register.min + Int::ONE).bits()) + 1,
        false => register.max.bits().max(1),
    }
}

pub struct Circuit<'a> {
    program: &'a Machine,
    extents: Vec<Extent>,
    effects: Vec<Vec<(usize, &'a Int)>>,
}

impl<'a> Circuit<'a> {
    pub fn of(program: &'a Machine) -> Circuit<'a> {
        Circuit { program, extents: program.extents(), effects: program.effects_by_register() }
    }

    /// Returns a rough upper bound on the number of gates that bit-blasting `next` makes for one register.
    pub fn gate_estimate(&self, index: usize) -> usize {
        let width = self.extents[index].bits;
        let per_amount =
            |amount: &Int| if self.program.selection == Selection::ExactlyOne { width } else { 5 * amount.bits() };
        20 * width + self.effects[index].iter().map(|effect| per_amount(effect.1)).sum::<usize>()
    }

    /// Extends a register to a width at which no step overflows. One that is halved gets a spare bit to shift out.
    fn widened<L: Logic>(&self, logic: &mut L, index: usize, stored: &L::Word) -> L::Word {
        let register = &self.program.registers[index];
        let width = self.extents[index].bits.max(stored_width(register) + usize::from(register.update != Update::Keep));
        logic.extend(stored, width, register.min.negative())
    }

    /// Returns a bit for each choice that says whether it takes effect, and a bit that says whether the inputs select a
    /// valid choice.
    pub fn choices<L: Logic>(&self, logic: &mut L, state: &[L::Word], inputs: &[L::Word]) -> (Vec<L::Bit>, L::Bit) {
        let count = self.program.choices.len();
        let (mut taken, is_valid): (Vec<L::Bit>, _) = match self.program.selection {
            Selection::AnySubset => (inputs.iter().map(|input| logic.bit(input, 0)).collect(), logic.truth()),
            Selection::ExactlyOne => {
                let taken = (0..count).map(|choice| logic.equals(&inputs[0], &choice.into())).collect();
                let pick = logic.extend(&inputs[0], self.program.input_widths()[0] + 2, false);
                let too_large = logic.at_least(&pick, &count.into());
                (taken, logic.not(too_large))
            }
        };
        let mut is_open = vec![None; state.len()];
        for (bit, choice) in taken.iter_mut().zip(&self.program.choices) {
            if let Some(guard) = choice.guard {
                let open = *is_open[guard].get_or_insert_with(|| {
                    let is_zero = logic.equals(&state[guard], &Int::ZERO);
                    logic.not(is_zero)
                });
                *bit = logic.and(*bit, open);
            }
        }
        (taken, is_valid)
    }

    /// Returns the next value of one register, and adds to `required` what must hold for the step to be allowed.
    pub fn next<L: Logic>(
        &self,
        logic: &mut L,
        index: usize,
        stored: &L::Word,
        taken: &[L::Bit],
        required: &mut Vec<L::Bit>,
    ) -> L::Word {
        let register = &self.program.registers[index];
        let amounts: Vec<_> = self.effects[index].iter().map(|&(choice, amount)| (taken[choice], amount)).collect();
        let base = self.widened(logic, index, stored);
        let sum = logic.add_chosen(&base, &amounts, self.program.selection == Selection::ExactlyOne);
        if register.update == Update::HalveEven {
            let is_odd = logic.bit(&sum, 0);
            required.push(logic.not(is_odd));
        }
        let shift = usize::from(register.update != Update::Keep);
        let checks = &self.extents[index].checks;
        let before_shift = Range {
            lower: checks.lower.as_ref().map(|lower| lower << shift),
            upper: checks.upper.as_ref().map(|upper| ((upper + Int::ONE) << shift) - Int::ONE),
        };
        within(logic, &sum, &before_shift, required);
        logic.slice(&sum, shift, stored_width(register))
    }

    /// Returns conditions that together say that `state` is a target state.
    pub fn target<L: Logic>(&self, logic: &mut L, state: &[L::Word]) -> Vec<L::Bit> {
        let mut conditions = Vec::new();
        for (index, register) in self.program.registers.iter().enumerate() {
            let checks = register.target_checks();
            if checks != Range::ALL {
                let word = self.widened(logic, index, &state[index]);
                within(logic, &word, &checks, &mut conditions);
            }
        }
        conditions
    }

    /// Builds one step of the whole machine. A step that is not allowed sets `stuck`, which then stays set.
    pub fn transition<L: Logic>(
        &self,
        logic: &mut L,
        state: &[L::Word],
        stuck: L::Bit,
        inputs: &[L::Word],
    ) -> Transition<L> {
        let running = logic.not(stuck);
        let (taken, is_valid) = self.choices(logic, state, inputs);
        let mut required = vec![running, is_valid];
        let next = state
            .iter()
            .enumerate()
            .map(|(index, word)| self.next(logic, index, word, &taken, &mut required))
            .collect();
        let goes_on = logic.all(required);
        let target = self.target(logic, state);
        Transition { next, next_stuck: logic.not(goes_on), bad: logic.all(target.into_iter().chain([running])) }
    }
}

pub struct Transition<L: Logic> {
    pub next: Vec<L::Word>,
    pub next_stuck: L::Bit,
    pub bad: L::Bit,
}

/// Adds conditions that together say that `word` lies in `range`.
pub fn within<L: Logic>(logic: &mut L, word: &L::Word, range: &Range, conditions: &mut Vec<L::Bit>) {
    if let Some(value) = range.point() {
        return conditions.push(logic.equals(word, value));
    }
    conditions.extend(range.lower.as_ref().map(|lower| logic.at_least(word, lower)));
    if let Some(upper) = &range.upper {
        let is_above = logic.at_least(word, &(upper + Int::ONE));
        conditions.push(logic.not(is_above));
    }
}
