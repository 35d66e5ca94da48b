//! Decides an instance by breadth-first search of the automaton from Enea, Habermehl, Inverso and Parlato, "On the
//! Path-Width of Integer Linear Programming".

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use super::{Context, Search, bounded_verdict, give_up, out_of_memory, replayed};
use crate::base::int::Int;
use crate::compiler::encode::{Encoded, Encoding, depth};
use crate::compiler::program::explore::{MAX_TABLE_BYTES, StateSpace};
use crate::instance::{Finding, Instance};

const NAME: &str = "the automaton search";

pub fn search(instance: &Instance, context: Context<'_>) -> Search {
    let encoded = Encoded::new(instance.clone(), Encoding::Unary);
    let Some(space) = StateSpace::of(encoded.machine(), context.memory) else {
        return match context.memory < MAX_TABLE_BYTES {
            true => out_of_memory(NAME, context),
            false => give_up(format!(
                "the automaton's table of moves would pass its fixed limit of {} MB; try another --engine",
                MAX_TABLE_BYTES >> 20
            )),
        };
    };
    let capacity = (context.memory / space.bytes_per_state()) as usize;
    let work_per_state = (4 * encoded.machine().choices.len() + encoded.machine().registers.len())
        * (space.bytes_per_state() as usize / 128);
    // Each state maps to the index of its predecessor and the move that led from there.
    let mut states: IndexMap<Int, (u32, u32), FxBuildHasher> = IndexMap::from_iter([(space.start(), (0, 0))]);
    let mut index = 0;
    let mut depth = 0;
    let mut end_of_depth = 1;
    while let Some(state) = states.get_index(index).map(|entry| entry.0.clone()) {
        if index == end_of_depth {
            if let Some(verdict) = bounded_verdict(depth, encoded.machine().complete_depth, context) {
                return verdict;
            }
            (depth, end_of_depth) = (depth + 1, states.len());
        }
        context.budget.spend(work_per_state)?;
        let values = space.unpack(&state);
        if encoded.machine().is_target(&values) {
            let path = std::iter::successors(Some(index), |&index| Some(states[index].0 as usize))
                .take_while(|&index| index != 0);
            let mut trace: Vec<_> = path.map(|index| vec![states[index].1 as usize]).collect();
            trace.reverse();
            return replayed(&encoded, &trace, NAME);
        }
        for (choice, next) in space.successors(&state, &values) {
            if states.len() == u32::MAX as usize {
                return give_up("the automaton search is limited to 2^32 states; try another --engine");
            }
            if states.len() >= capacity || states.try_reserve(1).is_err() {
                return out_of_memory(NAME, context);
            }
            states.entry(next).or_insert((index as u32, choice as u32));
        }
        index += 1;
        if index % (1 << 14) == 0 {
            context.progress.report("automaton", format!("at {} states", states.len()));
        }
    }
    Ok(Finding::Proof(format!("none of the automaton's {} reachable states accepts", states.len())))
}

/// Returns whether the automaton is small enough to search without the user asking for it.
pub fn is_small(instance: &Instance) -> bool {
    const MAX_STATE_BITS: usize = 26;
    let states =
        || depth::state_count(&Encoded::new(instance.clone(), Encoding::Unary).machine().registers, MAX_STATE_BITS);
    instance.rows.len() <= MAX_STATE_BITS && states().is_some()
}
