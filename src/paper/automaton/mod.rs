//! This module builds the paper's automaton A_I, trimmed to the states that lie on some accepting run.

mod print;
mod solutions;
#[cfg(test)]
mod tests;

use std::collections::VecDeque;

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

pub use print::{AutomatonFormat, render};

use super::too_large;
use crate::base::error::{Error, Result};
use crate::base::int::Int;
use crate::compiler::encode::{Encoded, depth};
use crate::compiler::program::explore::StateSpace;

pub struct Automaton<'a> {
    unary: &'a Encoded,
    /// Each state's registers, followed by its bit B. The first state is the initial one. An infeasible model has none.
    states: Vec<Vec<Int>>,
    /// For each state, its symbols and their successor states. The symbol 0 is b, and any other is a column.
    transitions: Vec<Vec<(usize, usize)>>,
    accepting: Option<usize>,
    /// The states of a shortest accepting run, each with the symbol read there.
    run: Vec<(usize, usize)>,
    max_states: usize,
}

/// The number of transitions and register values allowed for each state of the limit `max_states`.
const ENTRIES_PER_STATE: usize = 100;

impl<'a> Automaton<'a> {
    pub fn of(unary: &'a Encoded, max_states: usize) -> Result<Automaton<'a>> {
        let program = unary.machine();
        let exceeded = |found: usize| {
            let all =
                depth::state_count(&program.registers, 64).map_or("over 2^64".to_owned(), |count| count.to_string());
            too_large(
                &format!("of the automaton's {all} states, the number that are reachable is"),
                format_args!("at least {found}"),
                max_states,
                "--max-states",
            )
        };
        let space = StateSpace::of(program, u64::MAX)
            .ok_or_else(|| Error::new("the automaton's states are too wide to list"))?;
        let mut states: IndexSet<Int, FxBuildHasher> = IndexSet::from_iter([space.start()]);
        let mut transitions = Vec::new();
        let mut accepting = None;
        let mut entries = 0;
        while let Some(state) = states.get_index(transitions.len()).cloned() {
            let values = space.unpack(&state);
            accepting = accepting.or(program.is_target(&values).then_some(transitions.len()));
            transitions.push(
                space
                    .successors(&state, &values)
                    .map(|(symbol, next)| (symbol, states.insert_full(next).0))
                    .collect::<Vec<_>>(),
            );
            entries += program.choices.len() + values.len();
            if states.len() > max_states || entries / ENTRIES_PER_STATE > max_states {
                return Err(exceeded(states.len()));
            }
        }
        let distances = distances_to(accepting, &transitions, |_| true);
        let useful: Vec<usize> = (0..states.len()).filter(|&state| distances[state].is_some()).collect();
        let number = |state: usize| useful.binary_search(&state).ok();
        let mut run = Vec::new();
        let mut state = 0;
        while let Some(&(symbol, next)) = transitions[state]
            .iter()
            .find(|step| distances[step.1].map(|left| left + 1) == distances[state] && accepting.is_some())
        {
            run.extend(number(state).map(|state| (state, symbol)));
            state = next;
        }
        Ok(Automaton {
            unary,
            states: useful.iter().map(|&state| space.unpack(&states[state])).collect(),
            transitions: useful
                .iter()
                .map(|&state| {
                    transitions[state].iter().filter_map(|&(symbol, next)| Some((symbol, number(next)?))).collect()
                })
                .collect(),
            accepting: accepting.and_then(number),
            run,
            max_states,
        })
    }

    pub fn state_count(&self) -> usize {
        self.states.len()
    }
}

/// Returns, for each state, the fewest symbols on a path to `goal`. Only symbols for which `counts` holds are counted.
fn distances_to(
    goal: Option<usize>,
    transitions: &[Vec<(usize, usize)>],
    counts: impl Fn(usize) -> bool,
) -> Vec<Option<usize>> {
    let mut incoming = vec![Vec::new(); transitions.len()];
    for (state, steps) in transitions.iter().enumerate() {
        for &(symbol, next) in steps {
            incoming[next].push((state, counts(symbol)));
        }
    }
    let mut distances = vec![None; transitions.len()];
    let mut queue: VecDeque<(usize, usize)> = goal.map(|goal| (goal, 0)).into_iter().collect();
    while let Some((state, distance)) = queue.pop_front() {
        if distances[state].is_none() {
            distances[state] = Some(distance);
            for &(source, is_counted) in &incoming[state] {
                if is_counted { queue.push_back((source, distance + 1)) } else { queue.push_front((source, distance)) }
            }
        }
    }
    distances
}
