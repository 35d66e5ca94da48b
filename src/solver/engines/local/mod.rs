//! Runs a weighted local search in the manner of Feasibility Jump (Luteberget and Sartor, 2023). It checks its
//! solutions exactly, and cannot prove infeasibility. It scales to sparse models that are too large for the other
//! engines.

mod choices;

use super::incumbent::Incumbent;
use super::shared_bounds::SETTLED;
use super::{Context, Halt, Search};
use crate::base::int::{Int, IntExt, from_float};
use crate::base::linear::Term;
use crate::base::random::Random;
use crate::base::range::Range;
use crate::instance::{Finding, Instance, Row};

/// The number of columns of a violated row that are considered for one move.
const SAMPLE: usize = 48;
/// The greatest number of columns drawn for one move. It exceeds `SAMPLE` because most columns of a choice cannot help.
const MAX_SKIPS: usize = 8 * SAMPLE;
/// Sums of numbers with at most this many bits are usually still exact in floating point.
const MAX_BITS: usize = 44;
const FAR: f64 = (1u64 << MAX_BITS) as f64;

#[derive(Clone, Copy)]
struct RowState {
    lower: f64,
    upper: f64,
    activity: f64,
    /// The cost of a unit of violation. It grows by `increment` while the row stays violated.
    weight: f64,
    increment: f64,
}

impl RowState {
    fn violation(&self, activity: f64) -> f64 {
        (self.lower - activity).max(activity - self.upper).max(0.0)
    }
}

struct Walker {
    rows: Vec<RowState>,
    /// For each column, its rows and coefficients.
    entries: Vec<Vec<(usize, f64)>>,
    bounds: Vec<(f64, f64)>,
    values: Vec<f64>,
    /// For each column, the steps until which it may not move down and up, respectively.
    tabu: Vec<[u64; 2]>,
    broken: Vec<usize>,
    /// The index of each row in `broken`.
    places: Vec<Option<usize>>,
    steps: u64,
    random: Random,
    choices: Vec<choices::OneOf>,
    choice_of: Vec<Option<usize>>,
    /// The number of matrix entries that the current step has read.
    work: usize,
}

#[derive(Clone, Copy)]
struct Move {
    gain: f64,
    column: usize,
    change: f64,
}

fn ends(range: &Range, infinite: f64) -> (f64, f64) {
    (range.lower.as_ref().map_or(-infinite, Int::approx), range.upper.as_ref().map_or(infinite, Int::approx))
}

pub fn search(instance: &Instance, context: Context<'_>) -> Search {
    let mut walker = Walker::start(instance)?;
    while !walker.broken.is_empty() {
        walker.step(instance, context)?;
    }
    walker.point().filter(|point| instance.is_solved_by(point)).map(Finding::Solution).ok_or(Halt::GaveUp(None))
}

/// Minimises by searching with an extra row that requires a lower cost than the incumbent's.
pub fn minimise(instance: &Instance, incumbent: &Incumbent<'_>, context: Context<'_>) -> Result<String, Halt> {
    let mut bounded = instance.clone();
    let last = instance.rows.len();
    bounded.rows.push(Row { name: "objective".into(), terms: incumbent.cost.to_vec(), range: Range::ALL });
    let mut walker = Walker::start(&bounded)?;
    while !incumbent.is_settled() {
        walker.rows[last].upper = incumbent.limit().map_or(f64::INFINITY, |limit| limit.approx());
        walker.note(last);
        let seen = incumbent.solution_count();
        while !walker.broken.is_empty() && incumbent.solution_count() == seen {
            walker.step(&bounded, context)?;
        }
        if walker.broken.is_empty() {
            context.budget.spend(instance.nonzeros() + 2 * instance.columns.len())?;
            incumbent.offer(walker.point().ok_or(Halt::GaveUp(None))?, "builtin-local");
            if incumbent.solution_count() == seen {
                return Err(Halt::GaveUp(None));
            }
        }
    }
    Ok(SETTLED.to_owned())
}

impl Walker {
    fn start(instance: &Instance) -> Result<Walker, Halt> {
        let origin = instance.origin();
        let mut numbers = instance.rows.iter().flat_map(|row| &row.terms).map(|term| &term.1).chain(&origin);
        if instance.has_empty_range() || numbers.any(|number| number.bits() > MAX_BITS) {
            return Err(Halt::GaveUp(None));
        }
        Ok(Walker::at(instance, &origin))
    }

    fn point(&self) -> Option<Vec<Int>> {
        self.values.iter().copied().map(from_float).collect()
    }

    /// Tries to repair one of the violated rows.
    fn step(&mut self, instance: &Instance, context: Context<'_>) -> Result<(), Halt> {
        self.steps += 1;
        let row = self.broken[self.random.below(self.broken.len())];
        let terms = &instance.rows[row].terms;
        if terms.is_empty() {
            return Err(Halt::GaveUp(None));
        }
        let best = self.best_move(row, terms);
        context.budget.spend(2 + std::mem::take(&mut self.work) / 4)?;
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

    fn best_move(&mut self, row: usize, terms: &[Term]) -> Option<Move> {
        let mut best = None::<Move>;
        let mut looks = 0;
        let first = self.random.below(terms.len());
        for offset in 0..terms.len().min(MAX_SKIPS) {
            let (column, factor) = &terms
                [if terms.len() > SAMPLE { self.random.below(terms.len()) } else { (first + offset) % terms.len() }];
            self.work += 2;
            let choice = self.choice_of[*column];
            looks += usize::from(choice.is_none());
            if let Some(change) = self.repairing_change(row, *column, factor.approx(), self.steps) {
                self.work += self.entries[*column].len();
                looks += if choice.is_none() {
                    0
                } else if change < 0.0 {
                    4
                } else {
                    1
                };
                let candidate = match choice {
                    Some(choice) => self.best_switch(row, choice, *column),
                    None => Some(Move { gain: self.gain(*column, change), column: *column, change }),
                };
                best = best.filter(|best| candidate.is_none_or(|candidate| best.gain >= candidate.gain)).or(candidate);
            }
            if looks >= SAMPLE {
                break;
            }
        }
        best
    }

    fn move_column(&mut self, column: usize, change: f64) {
        self.shift(column, change);
        self.tabu[column][usize::from(change < 0.0)] = self.steps + 2 + self.random.below(8) as u64;
    }

    fn at(instance: &Instance, point: &[Int]) -> Walker {
        let (choices, choice_of) = choices::choices_of(instance);
        let mut walker = Walker {
            rows: Vec::new(),
            entries: vec![Vec::new(); point.len()],
            bounds: instance.columns.iter().map(|column| ends(&column.range, FAR)).collect(),
            values: point.iter().map(Int::approx).collect(),
            tabu: vec![[0; 2]; point.len()],
            broken: Vec::new(),
            places: vec![None; instance.rows.len()],
            steps: 0,
            random: Random::new(1),
            choices,
            choice_of,
            work: 0,
        };
        for (index, row) in instance.rows.iter().enumerate() {
            let mut activity = 0.0;
            let mut total = 0.0;
            for (column, factor) in &row.terms {
                walker.entries[*column].push((index, factor.approx()));
                activity += factor.approx() * walker.values[*column];
                total += factor.approx().abs();
            }
            let ((lower, upper), increment) =
                (ends(&row.range, f64::INFINITY), row.terms.len() as f64 / f64::max(total, 1.0));
            walker.rows.push(RowState { lower, upper, activity, weight: increment, increment });
        }
        for row in walker.choices.iter().map(|choice| choice.row) {
            (walker.rows[row].lower, walker.rows[row].upper) = (f64::NEG_INFINITY, f64::INFINITY);
            for term in &instance.rows[row].terms {
                walker.entries[term.0].retain(|entry| entry.0 != row);
            }
        }
        for row in 0..instance.rows.len() {
            walker.note(row);
        }
        walker.choose_all();
        walker
    }

    /// Returns the least change of a column that satisfies the row, or comes as close as the column's bounds allow.
    fn repairing_change(&self, row: usize, column: usize, factor: f64, step: u64) -> Option<f64> {
        let (state, (lower, upper)) = (&self.rows[row], self.bounds[column]);
        let exact = (state.activity.max(state.lower).min(state.upper) - state.activity) / factor;
        let change =
            (self.values[column] + exact.abs().ceil().copysign(exact)).max(lower).min(upper) - self.values[column];
        (change != 0.0 && self.tabu[column][usize::from(change > 0.0)] <= step).then_some(change)
    }

    fn gain(&self, column: usize, change: f64) -> f64 {
        let in_row = |&(row, factor): &(usize, f64)| {
            let state = &self.rows[row];
            state.weight * (state.violation(state.activity) - state.violation(state.activity + factor * change))
        };
        self.entries[column].iter().map(in_row).sum()
    }

    fn shift(&mut self, column: usize, change: f64) {
        self.values[column] += change;
        for position in 0..self.entries[column].len() {
            let (row, factor) = self.entries[column][position];
            self.rows[row].activity += factor * change;
            self.note(row);
        }
    }

    /// Updates the list of violated rows for one row.
    fn note(&mut self, row: usize) {
        match (self.rows[row].violation(self.rows[row].activity) > 0.0, self.places[row]) {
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
