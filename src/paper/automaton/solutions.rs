//! This module lists solutions from the automaton's Parikh image, which counts the symbols in each accepted word.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rustc_hash::FxHashSet;

use super::{Automaton, ENTRIES_PER_STATE, distances_to};
use crate::base::error::Result;
use crate::base::int::Int;
use crate::paper::too_large;

impl Automaton<'_> {
    /// Returns the `wanted` smallest solutions of the model. A solution's size is the sum of each variable's distance
    /// from its bound, or from 0 if it is free. Slack variables do not count.
    ///
    /// This is a best-first search over Parikh vectors, each of which determines its state.
    pub fn solutions(&self, wanted: usize) -> Result<Vec<Vec<Int>>> {
        let lift = &self.unary.lift;
        let symbols = self.unary.machine().choices.len();
        let mut is_counted = vec![false; symbols];
        // Using both the positive and the negative part of a free variable would only repeat a solution.
        let mut twins = vec![None; symbols];
        for affine in &lift.0 {
            for term in &affine.terms {
                is_counted[term.0 + 1] = true;
            }
            if let [(plus, _), (minus, _)] = affine.terms[..] {
                (twins[plus + 1], twins[minus + 1]) = (Some(minus + 1), Some(plus + 1));
            }
        }
        let distances = distances_to(self.accepting, &self.transitions, |symbol| is_counted[symbol]);
        let mut seen = FxHashSet::default();
        // The queue is ordered by the least size of a solution that can follow. Ties go to the longest word.
        let mut queue = BinaryHeap::new();
        queue.extend(distances.first().map(|&least| (Reverse(least), 0usize, 0usize, vec![0usize; symbols], 0)));
        let mut found = Vec::new();
        while let Some((_, length, size, counts, state)) = queue.pop().filter(|_| found.len() < wanted) {
            if Some(state) == self.accepting {
                found.push((size, lift.apply(&counts[1..].iter().map(|&count| count.into()).collect::<Vec<_>>())));
            }
            for &(symbol, next) in
                self.transitions[state].iter().filter(|step| twins[step.0].is_none_or(|twin: usize| counts[twin] == 0))
            {
                let mut counts = counts.clone();
                let size = size + usize::from(is_counted[symbol]);
                counts[symbol] += 1;
                if seen.insert(counts.clone()) {
                    queue.push((Reverse(distances[next].map(|left| size + left)), length + 1, size, counts, next));
                }
            }
            let limit = self.max_states.saturating_mul(ENTRIES_PER_STATE) / (symbols + 4);
            if seen.len() > limit {
                return Err(too_large(
                    "the number of Parikh vectors to search is",
                    format_args!("at least {}", seen.len()),
                    limit,
                    "--max-states",
                ));
            }
        }
        found.sort();
        Ok(found.into_iter().map(|entry| entry.1).collect())
    }
}
