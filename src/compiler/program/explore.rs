//! The explicit state space of a program that takes one choice in each step. Each state is packed into one integer.

use super::{Machine, Selection, Update};
use crate::base::int::{Int, IntExt};

/// The size limit for the table of moves. A program with a larger table has far too many states to search anyway.
pub const MAX_TABLE_BYTES: u64 = 64 << 20;

pub struct StateSpace<'a> {
    program: &'a Machine,
    /// The bit offset of each register in a packed state, followed by the total width. A register is stored as its
    /// distance from its minimum.
    offsets: Vec<usize>,
    /// What each choice adds to a packed state.
    moves: Vec<Int>,
}

impl<'a> StateSpace<'a> {
    /// Returns the state space, or `None` if the table of moves alone would need more than `memory` bytes or more than
    /// `MAX_TABLE_BYTES`.
    pub fn of(program: &'a Machine, memory: u64) -> Option<StateSpace<'a>> {
        debug_assert!(
            program.selection == Selection::ExactlyOne
                && program.registers.iter().all(|register| register.update == Update::Keep)
        );
        let mut offsets = vec![0];
        for register in &program.registers {
            offsets.push(offsets[offsets.len() - 1] + (&register.max - &register.min).bits());
        }
        let mut space = StateSpace { program, offsets, moves: Vec::new() };
        if space.bytes_per_state().saturating_mul(program.choices.len() as u64) > memory.min(MAX_TABLE_BYTES) {
            return None;
        }
        let packed = |choice: &super::Choice| {
            choice.effects.iter().map(|(register, amount)| amount << space.offsets[*register]).sum()
        };
        space.moves = program.choices.iter().map(packed).collect();
        Some(space)
    }

    /// Returns the bytes that a search needs to remember one state, including the growth of its tables.
    pub fn bytes_per_state(&self) -> u64 {
        let bits = self.offsets[self.offsets.len() - 1] as u64;
        128 + if bits > 128 { 48 + bits / 7 } else { 0 }
    }

    pub fn start(&self) -> Int {
        self.program
            .registers
            .iter()
            .zip(&self.offsets)
            .map(|(register, offset)| (&register.initial - &register.min) << *offset)
            .sum()
    }

    pub fn unpack(&self, state: &Int) -> Vec<Int> {
        let field = |ends: &[usize]| (state >> ends[0]) & ((Int::ONE << (ends[1] - ends[0])) - Int::ONE);
        self.program
            .registers
            .iter()
            .zip(self.offsets.windows(2))
            .map(|(register, ends)| field(ends) + &register.min)
            .collect()
    }

    /// Returns each choice that is allowed in `state`, with the state that it leads to. `values` is `state` unpacked.
    pub fn successors<'b>(&'b self, state: &'b Int, values: &'b [Int]) -> impl Iterator<Item = (usize, Int)> + 'b {
        let stays_in_range = move |(index, amount): &(usize, Int)| {
            let register = &self.program.registers[*index];
            let value = &values[*index] + amount;
            register.min <= value && value <= register.max
        };
        let allowed = self
            .program
            .choices
            .iter()
            .enumerate()
            .filter(move |(_, choice)| choice.effects.iter().all(stays_in_range));
        allowed.map(move |(index, _)| (index, state + &self.moves[index]))
    }
}
