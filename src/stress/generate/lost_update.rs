//! Decides whether a concurrent program could reach its target if its lock failed once.

use rustc_hash::FxHashSet;

use crate::base::int::Int;
use crate::compiler::program::Machine;

#[derive(Clone, PartialEq, Eq, Hash)]
struct State {
    registers: Vec<Int>,
    /// The number of moves that each thread has made. Only threads with a limit are counted.
    moves: Vec<u32>,
    has_lost_update: bool,
}

/// Returns the state after a thread's move, if that is allowed. The move's write to the register `lost` has no effect.
fn after_move(machine: &Machine, state: &State, thread: usize, lost: Option<usize>) -> Option<State> {
    let mut next = state.clone();
    if let Some(limit) = machine.move_limits.as_ref()?[thread] {
        next.moves[thread] = Some(state.moves[thread] + 1).filter(|moves| *moves <= limit)?;
    }
    machine.advance(&mut next.registers, &vec![thread]).ok()?;
    if let Some(register) = lost {
        next.registers[register].clone_from(&state.registers[register]);
        next.has_lost_update = true;
    }
    Some(next)
}

/// Returns whether the target is reachable with at most one lost update. An update is lost if one thread reads a
/// register, a second makes a whole move, and the first then writes its sum.
pub fn is_solved_by_lost_update(machine: &Machine) -> bool {
    let threads = 0..machine.choices.len();
    let registers_of = |thread: usize| machine.choices[thread].effects.iter().map(|effect| effect.0);
    let first = State { registers: machine.initial_state(), moves: vec![0; threads.len()], has_lost_update: false };
    let mut seen = FxHashSet::default();
    let mut open = vec![first];
    while let Some(state) = open.pop() {
        if machine.is_target(&state.registers) {
            return true;
        }
        if !seen.insert(state.clone()) {
            continue;
        }
        for writer in threads.clone() {
            open.extend(after_move(machine, &state, writer, None));
            for loser in threads.clone().filter(|&other| other != writer && !state.has_lost_update) {
                let shared = registers_of(loser).filter(|register| registers_of(writer).any(|own| own == *register));
                let overlapped = shared.filter_map(|register| after_move(machine, &state, loser, Some(register)));
                open.extend(overlapped.filter_map(|between| after_move(machine, &between, writer, None)));
            }
        }
    }
    false
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::compiler::encode::{Encoded, Encoding};
    use crate::model::Model;

    #[test]
    fn losing_the_right_side_solves_only_a_row_of_both_signs() {
        for (text, is_solved) in [("2 x - 2 y = 1", true), ("2 x + 2 y = 3", false)] {
            let model = Model::parse(text, &Default::default()).unwrap();
            assert_eq!(is_solved_by_lost_update(Encoded::of_model(&model, Encoding::Concurrent).machine()), is_solved);
        }
    }
}
