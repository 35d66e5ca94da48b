//! Presolve that writes a derivation for each step. It must keep every solution, so it does no dual fixing.

use std::collections::VecDeque;

use super::derivation_log::{DerivationLog, Line};
use super::system::{System, refute_if_empty};
use crate::base::int::{Int, IntExt};
use crate::base::linear::{Term, divided, divisor_of, repeats};
use crate::base::range::{Range, Side};
use crate::base::resources::budget::Budget;
use crate::solver::engines::Halt;

const MAX_ROUNDS: usize = 10;
/// A bound may move this many times. More moves suggest that propagation is converging slowly.
const MAX_MOVES: u8 = 12;
/// The derivation of each new bound lists its whole row. All of them together may list this many entries, plus
/// `ENTRIES_PER_NONZERO` for each nonzero.
const ENTRIES: usize = 200_000;
const ENTRIES_PER_NONZERO: usize = 10;
const MAX_BOUND_GROWTH_BITS: usize = 256;

pub enum Tightened {
    Refuted(Line),
    Open(System),
}

struct Tightener<'a> {
    system: System,
    log: &'a mut DerivationLog,
    budget: &'a Budget<'a>,
    moves: Vec<[u8; 2]>,
    entries_left: usize,
    max_bits: usize,
}

/// The result of a pass, which is the line of a contradiction if it found one.
type Step = Result<Option<Line>, Halt>;

pub fn tighten(system: System, log: &mut DerivationLog, budget: &Budget<'_>) -> Result<Tightened, Halt> {
    for (range, &lines) in system.instance.ranges().zip(&system.lines) {
        if let Some(line) = refute_if_empty(log, range, lines)? {
            return Ok(Tightened::Refuted(line));
        }
    }
    let entries_left = ENTRIES + ENTRIES_PER_NONZERO * system.instance.nonzeros();
    let moves = vec![[0; 2]; system.instance.columns.len()];
    let max_bits = system.instance.largest_bits() + MAX_BOUND_GROWTH_BITS;
    let mut state = Tightener { system, log, budget, moves, entries_left, max_bits };
    if !state.system.continuous.is_empty() {
        // The other passes round entire rows, which is not valid with continuous columns.
        return Ok(state.propagate()?.map_or(Tightened::Open(state.system), Tightened::Refuted));
    }
    for round in 1.. {
        let before = state.log.next;
        for pass in [Tightener::normalize, Tightener::merge_parallel, Tightener::propagate] {
            if let Some(line) = pass(&mut state)? {
                return Ok(Tightened::Refuted(line));
            }
        }
        if state.log.next == before {
            break;
        } else if round == MAX_ROUNDS {
            state.entries_left = 0;
        }
    }
    Ok(Tightened::Open(state.what_is_left()))
}

fn tightens(range: &Range, side: Side, end: &Int) -> bool {
    range.end(side).is_none_or(|old| ((end - old) * side.sign()).negative())
}

impl Tightener<'_> {
    /// Drops fixed columns, makes each row's first coefficient positive, divides by the gcd and rounds.
    fn normalize(&mut self) -> Step {
        for row in 0..self.system.instance.rows.len() {
            let old = &self.system.instance.rows[row].terms;
            let variable = self.system.row_variable(row);
            self.budget.spend(2 * old.len() + 1)?;
            let open: Vec<Term> =
                old.iter().filter(|term| self.system.range(term.0).point().is_none()).cloned().collect();
            let divisor = divisor_of(&open);
            if open.is_empty()
                || (open.len() == old.len() && divisor.is_one())
                || *self.system.range(variable) == Range::ALL
            {
                continue;
            }
            let terms = divided(&open, &divisor);
            let (range, lines) = self.system.derive(self.log, &[(row, Int::ONE)], &divisor, &terms)?;
            if let Some(line) = refute_if_empty(self.log, &range, lines)? {
                return Ok(Some(line));
            }
            let new = &mut self.system.instance.rows[row];
            (new.terms, new.range, self.system.lines[variable]) = (terms, range, lines);
        }
        Ok(None)
    }

    fn merge_parallel(&mut self) -> Step {
        let rows = self.system.instance.rows.iter().enumerate().filter(|(_, row)| row.range != Range::ALL);
        for pair in repeats(rows.map(|(index, row)| (index, &row.terms[..]))) {
            let [kept, merged] = pair.map(|row| self.system.row_variable(row));
            for side in Side::BOTH {
                if let Some(new) = self
                    .system
                    .replace_end(merged, side, None)
                    .filter(|new| tightens(self.system.range(kept), side, &new.0))
                {
                    self.system.replace_end(kept, side, Some(new));
                }
            }
            if let Some(line) = refute_if_empty(self.log, self.system.range(kept), self.system.lines[kept])? {
                return Ok(Some(line));
            }
        }
        Ok(None)
    }

    fn propagate(&mut self) -> Step {
        let rows_of = self.system.instance.rows_by_column();
        let count = self.system.instance.rows.len();
        let mut queue = VecDeque::from_iter(0..count);
        let mut is_queued = vec![true; count];
        while let Some(row) = queue.pop_front() {
            is_queued[row] = false;
            let length = self.system.instance.rows[row].terms.len();
            self.budget.spend(6 * length + 1)?;
            if let Some(line) = self.system.refute(self.log, &[(row, Int::ONE)])? {
                return Ok(Some(line));
            }
            for ((column, factor), side) in self.candidates(row) {
                let form = [(column, Int::ONE)];
                if self.entries_left < length || self.moves[column][side.index()] == MAX_MOVES {
                    continue;
                }
                self.entries_left -= length;
                self.budget.spend(6 * length)?;
                let Some(plan) = self.system.plan(&[(row, Int::ONE)], &factor, &form, side) else { continue };
                if tightens(self.system.range(column), side, &plan.end) && plan.end.bits() <= self.max_bits {
                    let new = self.system.write(self.log, plan, &form)?;
                    self.system.replace_end(column, side, Some(new));
                    if let Some(line) = refute_if_empty(self.log, self.system.range(column), self.system.lines[column])?
                    {
                        return Ok(Some(line));
                    }
                    self.moves[column][side.index()] += 1;
                    queue.extend(
                        rows_of[column].iter().filter(|&&other| !std::mem::replace(&mut is_queued[other], true)),
                    );
                }
            }
        }
        Ok(None)
    }

    /// Returns the terms whose bounds the row may tighten, each with the side of that bound.
    fn candidates(&self, row: usize) -> Vec<(Term, Side)> {
        let row = &self.system.instance.rows[row];
        let mut found = Vec::new();
        let possible = self.system.instance.activity(&row.terms);
        for (side, end) in Side::BOTH.into_iter().filter_map(|side| Some((side, row.range.end(side)?))) {
            let lacks_best = |term: &&Term| self.system.range(term.0).end(side.opposite().through(&term.1)).is_none();
            let movable: Vec<&Term> = match possible.end(side.opposite()).map(|best| (end - best).magnitude()) {
                Some(room) => row
                    .terms
                    .iter()
                    .filter(|term| {
                        self.system.range(term.0).width().is_none_or(|width| width * term.1.magnitude() > room)
                    })
                    .collect(),
                None if row.terms.iter().filter(lacks_best).count() == 1 => {
                    row.terms.iter().filter(lacks_best).collect()
                }
                None => Vec::new(),
            };
            found.extend(movable.into_iter().map(|term| (term.clone(), side.through(&term.1))));
        }
        found
    }

    /// Returns the subsystem of the rows that the bounds do not imply, with their columns.
    fn what_is_left(&self) -> System {
        let instance = &self.system.instance;
        let says_something = |row: &usize| {
            let possible = instance.activity(&instance.rows[*row].terms);
            possible.intersect(&instance.rows[*row].range) != possible
        };
        let rows: Vec<usize> = (0..instance.rows.len()).filter(says_something).collect();
        let mut columns: Vec<usize> =
            rows.iter().flat_map(|&row| &instance.rows[row].terms).map(|term| term.0).collect();
        columns.sort_unstable();
        columns.dedup();
        let mut place_of = vec![0; instance.columns.len()];
        for (place, &column) in columns.iter().enumerate() {
            place_of[column] = place;
        }
        self.system.part(&columns, &rows, &place_of)
    }
}
