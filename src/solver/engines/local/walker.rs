//! Moves one column at a time to repair violated rows, in floating point. A row that stays violated gains weight.

use super::choices::{self, OneOf};
use crate::base::floats::sort_by_falling;
use crate::base::random::Random;
use crate::base::resources::budget::Budget;
use crate::solver::engines::Halt;

/// The number of columns of a violated row that are considered for one move.
pub(super) const SAMPLE: usize = 48;
/// The greatest number of columns drawn for one move. It exceeds `SAMPLE` because most columns of a choice cannot help.
const MAX_SKIPS: usize = 8 * SAMPLE;
/// A row with a continuous column counts as satisfied within this fraction of its mean coefficient.
const TOLERANCE: f64 = 1e-7;
/// The limit on the passes of `Walker::descend` over the cost.
const MAX_PASSES: usize = 20;

#[derive(Clone, Copy)]
pub struct Column {
    /// The lower and the upper bound, which must be finite.
    pub bounds: (f64, f64),
    pub is_integer: bool,
    pub start: f64,
}

pub(super) struct RowState {
    pub terms: Vec<(u32, f64)>,
    pub lower: f64,
    pub upper: f64,
    pub activity: f64,
    tolerance: f64,
    /// The cost of a unit of violation. It grows by `increment` while the row stays violated.
    weight: f64,
    increment: f64,
}

impl RowState {
    pub fn violation(&self, activity: f64) -> f64 {
        (self.lower - activity).max(activity - self.upper).max(0.0)
    }
}

pub struct Walker {
    pub(super) rows: Vec<RowState>,
    /// For each column, its rows and coefficients.
    pub(super) entries: Vec<Vec<(usize, f64)>>,
    columns: Vec<Column>,
    pub values: Vec<f64>,
    /// For each column, the steps until which it may not move down and up, respectively.
    pub(super) tabu: Vec<[u64; 2]>,
    broken: Vec<usize>,
    /// The index of each row in `broken`.
    places: Vec<Option<usize>>,
    pub(super) steps: u64,
    pub(super) random: Random,
    pub(super) choices: Vec<OneOf>,
    choice_of: Vec<Option<usize>>,
    /// The number of matrix entries that the current step has read.
    pub(super) work: usize,
}

#[derive(Clone, Copy)]
pub(super) struct Move {
    pub gain: f64,
    pub column: usize,
    pub change: f64,
}

impl Walker {
    /// Each row is given by its terms and its sides.
    pub fn new(columns: Vec<Column>, rows: impl Iterator<Item = (Vec<(u32, f64)>, (f64, f64))>, seed: u64) -> Walker {
        let row_state = |(terms, (lower, upper)): (Vec<(u32, f64)>, _)| {
            let activity = terms.iter().map(|&(column, factor)| factor * columns[column as usize].start).sum();
            let total: f64 = terms.iter().map(|term| term.1.abs()).sum();
            let increment = terms.len() as f64 / total.max(1.0);
            let is_whole = terms.iter().all(|term| columns[term.0 as usize].is_integer);
            let tolerance = if is_whole { 0.0 } else { TOLERANCE / increment };
            RowState { terms, lower, upper, activity, tolerance, weight: increment, increment }
        };
        let mut rows: Vec<RowState> = rows.map(row_state).collect();
        let (choices, choice_of) = choices::choices_of(&columns, &rows);
        for choice in &choices {
            let row = &mut rows[choice.row];
            (row.terms, row.lower, row.upper) = (Vec::new(), f64::NEG_INFINITY, f64::INFINITY);
        }
        let mut entries = vec![Vec::new(); columns.len()];
        for (index, row) in rows.iter().enumerate() {
            for &(column, factor) in &row.terms {
                entries[column as usize].push((index, factor));
            }
        }
        let mut walker = Walker {
            places: vec![None; rows.len()],
            rows,
            entries,
            values: columns.iter().map(|column| column.start).collect(),
            tabu: vec![[0; 2]; columns.len()],
            columns,
            broken: Vec::new(),
            steps: 0,
            random: Random::new(seed),
            choices,
            choice_of,
            work: 0,
        };
        for row in 0..walker.rows.len() {
            walker.note(row);
        }
        walker.choose_all();
        walker
    }

    pub fn is_feasible(&self) -> bool {
        self.broken.is_empty()
    }

    /// Moves until no row is violated.
    pub fn repair(&mut self, budget: &Budget<'_>) -> Result<(), Halt> {
        while !self.is_feasible() {
            self.step(budget)?;
        }
        Ok(())
    }

    /// Moves one column after another, the costliest first, as far as lowers the cost and violates no row (1-opt).
    pub fn descend(&mut self, mut cost: Vec<(u32, f64)>, budget: &Budget<'_>) -> Result<(), Halt> {
        sort_by_falling(&mut cost, |term| term.1.abs());
        for _ in 0..MAX_PASSES {
            let mut has_moved = false;
            for &(column, price) in &cost {
                let change = self.free_change(column as usize, -price.signum());
                if change != 0.0 {
                    self.shift(column as usize, change);
                    has_moved = true;
                }
            }
            budget.spend(2 * cost.len() + std::mem::take(&mut self.work) / 4)?;
            if !has_moved {
                break;
            }
        }
        Ok(())
    }

    /// Returns the greatest change of a column in this direction that violates no row.
    fn free_change(&mut self, column: usize, direction: f64) -> f64 {
        let room_in =
            |(lower, upper): (f64, f64), value: f64, rate: f64| (if rate > 0.0 { upper } else { lower } - value) / rate;
        let Column { bounds, is_integer, .. } = self.columns[column];
        let mut room = room_in(bounds, self.values[column], direction);
        if room <= 0.0 || self.choice_of[column].is_some() {
            return 0.0;
        }
        self.work += self.entries[column].len();
        for &(row, factor) in &self.entries[column] {
            let row = &self.rows[row];
            room = room.min(room_in((row.lower, row.upper), row.activity, direction * factor));
        }
        let room = if is_integer { room.floor() } else { room };
        if room > TOLERANCE { direction * room } else { 0.0 }
    }

    /// Tries to repair one of the violated rows.
    pub fn step(&mut self, budget: &Budget<'_>) -> Result<(), Halt> {
        self.steps += 1;
        let row = self.broken[self.random.below(self.broken.len())];
        if self.rows[row].terms.is_empty() {
            return Err(Halt::GaveUp(None));
        }
        let best = self.best_move(row);
        budget.spend(2 + std::mem::take(&mut self.work) / 4)?;
        let is_stuck = best.is_none_or(|best| best.gain <= 0.0);
        if is_stuck {
            self.rows[row].weight += self.rows[row].increment;
        }
        // A move that repairs an equation rarely gains at once, so now and then such a move is forced.
        let may_force = self.rows[row].lower == self.rows[row].upper
            || best.is_some_and(|best| self.choice_of[best.column].is_none());
        if let Some(Move { column, change, .. }) =
            best.filter(|_| !is_stuck || (may_force && self.random.below(8) == 0))
        {
            if let Some(choice) = self.choice_of[column] {
                self.rechoose(choice, column);
            }
            self.move_column(column, change);
        }
        Ok(())
    }

    fn best_move(&mut self, row: usize) -> Option<Move> {
        let length = self.rows[row].terms.len();
        let mut best = None::<Move>;
        let mut looks = 0;
        let first = self.random.below(length);
        for offset in 0..length.min(MAX_SKIPS) {
            let position = if length > SAMPLE { self.random.below(length) } else { (first + offset) % length };
            let (column, factor) = self.rows[row].terms[position];
            let column = column as usize;
            self.work += 2;
            let choice = self.choice_of[column];
            looks += usize::from(choice.is_none());
            if let Some(change) = self.repairing_change(row, column, factor, self.steps) {
                self.work += self.entries[column].len();
                looks += if choice.is_none() {
                    0
                } else if change < 0.0 {
                    4
                } else {
                    1
                };
                let candidate = match choice {
                    Some(choice) => self.best_switch(row, choice, column),
                    None => Some(Move { gain: self.gain(column, change), column, change }),
                };
                best = best.filter(|best| candidate.is_none_or(|candidate| best.gain >= candidate.gain)).or(candidate);
            }
            if looks >= SAMPLE {
                break;
            }
        }
        best
    }

    pub(super) fn move_column(&mut self, column: usize, change: f64) {
        self.shift(column, change);
        self.tabu[column][usize::from(change < 0.0)] = self.steps + 2 + self.random.below(8) as u64;
    }

    /// Returns the least change of a column that satisfies the row, or comes as close as the column's bounds allow.
    fn repairing_change(&self, row: usize, column: usize, factor: f64, step: u64) -> Option<f64> {
        let state = &self.rows[row];
        let Column { bounds: (lower, upper), is_integer, .. } = self.columns[column];
        let exact = (state.activity.max(state.lower).min(state.upper) - state.activity) / factor;
        let wanted = if is_integer { exact.abs().ceil().copysign(exact) } else { exact };
        let change = (self.values[column] + wanted).max(lower).min(upper) - self.values[column];
        (change != 0.0 && self.tabu[column][usize::from(change > 0.0)] <= step).then_some(change)
    }

    pub(super) fn gain(&self, column: usize, change: f64) -> f64 {
        let in_row = |&(row, factor): &(usize, f64)| {
            let state = &self.rows[row];
            state.weight * (state.violation(state.activity) - state.violation(state.activity + factor * change))
        };
        self.entries[column].iter().map(in_row).sum()
    }

    pub(super) fn shift(&mut self, column: usize, change: f64) {
        self.values[column] += change;
        for position in 0..self.entries[column].len() {
            let (row, factor) = self.entries[column][position];
            self.rows[row].activity += factor * change;
            self.note(row);
        }
    }

    /// Updates the list of violated rows for one row.
    pub(super) fn note(&mut self, row: usize) {
        let state = &self.rows[row];
        match (state.violation(state.activity) > state.tolerance, self.places[row]) {
            (true, None) => {
                self.places[row] = Some(self.broken.len());
                self.broken.push(row);
            }
            (false, Some(place)) => {
                self.broken.swap_remove(place);
                if let Some(&moved) = self.broken.get(place) {
                    self.places[moved] = Some(place);
                }
                self.places[row] = None;
            }
            _ => {}
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn descent_takes_whole_steps_only_for_integers() {
        let columns = [true, true, false].map(|is_integer| Column { bounds: (0.0, 9.0), is_integer, start: 0.0 });
        let knapsack = (vec![(0, 2.0), (1, 4.0), (2, 2.0)], (f64::NEG_INFINITY, 11.0));
        let mut walker = Walker::new(columns.to_vec(), [knapsack].into_iter(), 1);
        walker.descend(vec![(0, -2.0), (1, -5.0), (2, -1.0)], &Budget::unlimited()).unwrap();
        assert_eq!(walker.values, [1.0, 2.0, 0.5]);
    }
}
