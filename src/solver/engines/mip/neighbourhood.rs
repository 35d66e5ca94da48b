//! Runs the primal heuristics. Searches near the incumbent or near the relaxation's point take turns with dives.

use super::cutoff::SearchGoal;
use super::domain::{Change, Domain};
use super::problem::{LARGEST, LOWER, UPPER};
use super::{Solver, exhaust};
use crate::base::floats::sort_by_falling;
use crate::base::resources::tuning::mip::{INSIDE, NEIGHBOURHOOD};
use crate::solver::engines::{Context, Halt, attempt};

#[derive(Clone, Copy, PartialEq)]
enum Heuristic {
    Dive,
    /// Fixes the columns that are integral in the relaxation (RENS).
    AroundRelaxation,
    /// Fixes the columns on which the relaxation agrees with the incumbent (RINS).
    Agreement,
    /// Fixes the columns outside a connected group of rows to their values in the incumbent.
    Connected,
}

const TURNS: [Heuristic; 6] = [
    Heuristic::AroundRelaxation,
    Heuristic::Dive,
    Heuristic::Agreement,
    Heuristic::Dive,
    Heuristic::Connected,
    Heuristic::Agreement,
];

impl Solver<'_> {
    /// Runs a heuristic if one is due. Returns true if it did, in which case the relaxation must be solved again.
    pub(super) fn run_due_heuristic(&mut self) -> Result<bool, Halt> {
        let weight = if self.goal.aim() == SearchGoal::Proof { 1.0 } else { 0.25 };
        let is_due = self.schedule.is_heuristic_due(self.context.budget.spent(), weight);
        if is_due {
            self.run_heuristic()?;
        }
        Ok(is_due)
    }

    pub(super) fn run_heuristic(&mut self) -> Result<(), Halt> {
        let started = self.context.budget.spent();
        let solutions = self.goal.solution_count();
        self.context.budget.spend(200 + self.problem.bounds.len() / 4)?;
        let heuristic = TURNS[self.schedule.experience.calls % TURNS.len()];
        let has_centre =
            heuristic == Heuristic::AroundRelaxation || (heuristic != Heuristic::Dive && self.goal.best.is_some());
        if has_centre && self.goal.aim() == SearchGoal::Proof {
            self.search_around(heuristic)?;
        } else {
            self.schedule.experience.dives += 1;
            self.dive(self.schedule.experience.dives - 1)?;
        }
        self.catch_up();
        self.schedule.note_heuristic(self.context.budget.spent() - started, self.goal.solution_count() > solutions);
        Ok(())
    }

    /// Returns the integer columns with the values to fix them at, in the order in which to fix them.
    fn suggestions(&mut self, heuristic: Heuristic) -> Vec<(usize, f64)> {
        let distances = if heuristic == Heuristic::Connected { self.distances_from_a_random_row() } else { Vec::new() };
        let lp = &self.relaxation.lp;
        let integers = &self.problem.integers;
        let typical =
            integers.iter().map(|&column| lp.reduced_cost(column).abs()).sum::<f64>() / integers.len() as f64 + 1e-9;
        let mut ranked = Vec::with_capacity(integers.len());
        for &column in integers {
            let value = lp.column_values()[column];
            let target = self
                .goal
                .best
                .as_ref()
                .filter(|_| heuristic != Heuristic::AroundRelaxation)
                .map_or(value, |best| best[column])
                .round();
            // A column that the relaxation holds firmly at its target is fixed first.
            let firmness = (lp.reduced_cost(column).abs() / typical + 0.02) * self.random.fraction().sqrt();
            let disagreement = (value - target).abs();
            let rank = match heuristic {
                Heuristic::Connected => -f64::from(distances[column]),
                _ if disagreement > INSIDE => disagreement * self.random.fraction(),
                _ => -firmness,
            };
            ranked.push((rank, column, target.clamp(-LARGEST, LARGEST)));
        }
        sort_by_falling(&mut ranked, |entry| -entry.0);
        ranked.into_iter().map(|(_, column, target)| (column, target)).collect()
    }

    /// Returns, for each column, its position in the order in which a random walk along short rows reaches the columns.
    fn distances_from_a_random_row(&mut self) -> Vec<u32> {
        let rows = &self.problem.rows;
        let count = self.problem.bounds.len();
        let mut rows_of = vec![Vec::new(); count];
        for (index, row) in rows.iter().enumerate().filter(|(_, row)| 4 * row.terms.len() < count) {
            for term in &row.terms {
                rows_of[term.0 as usize].push(index);
            }
        }
        // A column connects its rows only if the incumbent does not have it at its lower bound.
        let is_used = |column: usize| {
            self.goal.best.as_ref().is_none_or(|best| best[column] != self.problem.bounds[column][LOWER])
        };
        let mut distances = vec![u32::MAX; count];
        let mut is_seen = vec![false; rows.len()];
        let mut met = 0;
        let mut frontier = Vec::new();
        for _ in 0..count {
            let start = self.random.below(count);
            frontier.extend(&rows_of[start]);
            distances[start] = distances[start].min(met);
            met += 1;
            while !frontier.is_empty() {
                let row: usize = frontier.swap_remove(self.random.below(frontier.len()));
                if std::mem::replace(&mut is_seen[row], true) {
                    continue;
                }
                for column in rows[row].terms.iter().map(|term| term.0 as usize) {
                    if distances[column] == u32::MAX {
                        distances[column] = met;
                        met += 1;
                        frontier.extend(rows_of[column].iter().filter(|_| is_used(column)));
                    }
                }
            }
        }
        distances
    }

    /// Returns the problem's domain after following the suggestions until the fraction `part` of them is fixed.
    pub(super) fn following(&self, suggestions: Vec<(usize, f64)>, part: f64) -> Result<Domain, Halt> {
        let mut domain = Domain::of(self.problem);
        let mut is_fixed = vec![false; self.problem.bounds.len()];
        let mut to_fix = (part * suggestions.len() as f64).ceil() as isize;
        for (column, target) in suggestions {
            if to_fix <= 0 {
                break;
            }
            let mark = domain.mark();
            let [lower, upper] = domain.bounds[column];
            let target = target.clamp(lower, upper);
            for value in [target, if target < upper { target + 1.0 } else { target - 1.0 }] {
                if domain.assume(&[LOWER, UPPER].map(|side| Change { column: column as u32, side, value })) {
                    break;
                }
                domain.undo(mark);
            }
            for column in domain.touched.iter().map(|&column| column as usize).filter(|&column| domain.is_fixed(column))
            {
                to_fix -= isize::from(!std::mem::replace(&mut is_fixed[column], true));
            }
            domain.touched.clear();
            self.context.budget.spend(10 + std::mem::take(&mut domain.operations) / 12)?;
        }
        Ok(domain)
    }

    fn search_around(&mut self, heuristic: Heuristic) -> Result<(), Halt> {
        let suggestions = self.suggestions(heuristic);
        let smaller = self
            .problem
            .within(&self.following(suggestions, 1.0 - self.schedule.experience.free_part)?.bounds, std::iter::empty());
        let mut goal = self.goal.clone();
        goal.aim_at(SearchGoal::Improvement);
        let work = self.schedule.allowance(2 * NEIGHBOURHOOD) / 2;
        let solutions = goal.solution_count();
        let started = self.context.budget.spent();
        attempt(self.context.budget, work, |budget| {
            exhaust(smaller, goal, self.tally, Context { budget, ..self.context })
        })?;
        if self.goal.solution_count() == solutions {
            self.schedule.note_fruitless_neighbourhood(self.context.budget.spent() - started < work / 3);
        }
        Ok(())
    }
}
