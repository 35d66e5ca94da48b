//! Searches near the best solution or near the relaxation's point, and the schedule of all heuristics.

use super::domain::Change;
use super::{Solver, exhaust};
use crate::base::resources::budget::Stop;
use crate::base::resources::tuning::mip as tuning;
use crate::solver::engines::words::{LARGEST, LOWER, UPPER};
use crate::solver::engines::{Context, Halt};

#[derive(Clone, Copy, PartialEq)]
enum Heuristic {
    Dive,
    /// Fix what is whole in the relaxation (RENS).
    AroundRelaxation,
    /// Fix where the relaxation agrees with the best solution (RINS).
    Agreement,
    /// Keep the best solution outside a connected group of rows.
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

pub struct Schedule {
    pub started: u64,
    /// What the first relaxation took.
    pub root_work: u64,
    heuristic_work: u64,
    calls: usize,
    dives: usize,
    failures_in_a_row: u32,
    /// The part of the columns that a neighbourhood leaves free.
    free_part: f64,
}

impl Schedule {
    pub fn new(started: u64) -> Schedule {
        Schedule { started, root_work: 0, heuristic_work: 0, calls: 0, dives: 1, failures_in_a_row: 0, free_part: 0.25 }
    }

    pub fn cutting_work(&self, depth: usize) -> u64 {
        if depth == 0 { (2 * self.root_work).max(tuning::CUTTING) } else { 2 * self.root_work }
    }

    pub fn diving_work(&self) -> u64 {
        (2 * self.root_work).max(tuning::DIVE)
    }

    pub fn may_probe(&self, probing_work: u64, now: u64) -> bool {
        2 * probing_work < now - self.started - self.heuristic_work.min(now - self.started) + 2 * self.root_work
    }
}

impl Solver<'_> {
    /// True if it has run one, after which the relaxation must be read again.
    pub(super) fn run_due_heuristic(&mut self) -> Result<bool, Halt> {
        let schedule = &self.schedule;
        let share = (tuning::HEURISTICS_SHARE * 0.93f64.powi(schedule.failures_in_a_row as i32))
            .max(tuning::LEAST_HEURISTICS_SHARE);
        let share = if self.depth == 0 { share } else { share / 4.0 };
        let is_due = (schedule.heuristic_work as f64) < share * (self.context.budget.spent() - schedule.started) as f64;
        if is_due {
            self.run_heuristic(schedule.calls)?;
        }
        Ok(is_due)
    }

    pub(super) fn run_heuristic(&mut self, number: usize) -> Result<(), Halt> {
        let (started, solutions) = (self.context.budget.spent(), self.shared.incumbent.solution_count());
        self.context.budget.spend(200 + self.problem.bounds.len() / 4)?;
        match TURNS[number % TURNS.len()] {
            Heuristic::AroundRelaxation if self.depth == 0 => self.search_around(Heuristic::AroundRelaxation)?,
            heuristic if heuristic != Heuristic::Dive && self.depth == 0 && self.best.is_some() => {
                self.search_around(heuristic)?
            }
            _ => {
                self.schedule.dives += 1;
                self.dive(self.schedule.dives - 1)?;
            }
        }
        self.fetch_incumbent();
        let schedule = &mut self.schedule;
        schedule.calls = number + 1;
        schedule.heuristic_work += self.context.budget.spent() - started;
        schedule.failures_in_a_row =
            if self.shared.incumbent.solution_count() > solutions { 0 } else { schedule.failures_in_a_row + 1 };
        Ok(())
    }

    /// Columns with the values to fix them at, those to fix first in front.
    fn suggestions(&mut self, heuristic: Heuristic) -> Vec<(usize, i64)> {
        let count = self.problem.bounds.len();
        let distances = if heuristic == Heuristic::Connected { self.distances_from_a_random_row() } else { Vec::new() };
        let lp = &self.relaxation.lp;
        let typical = (0..count).map(|column| lp.reduced_cost(column).abs()).sum::<f64>() / count as f64 + 1e-9;
        let mut ranked = Vec::with_capacity(count);
        for (column, &value) in lp.column_values().iter().enumerate() {
            let target = match &self.best {
                Some(best) if heuristic != Heuristic::AroundRelaxation => best[column],
                _ => value.round() as i64,
            };
            // A column that the relaxation holds firmly at its target is fixed first.
            let firmness = (lp.reduced_cost(column).abs() / typical + 0.02) * self.random.fraction().sqrt();
            let disagreement = (value - target as f64).abs();
            let rank = match heuristic {
                Heuristic::Connected => -f64::from(distances[column]),
                _ if disagreement > 1e-4 => disagreement * self.random.fraction(),
                _ => -firmness,
            };
            ranked.push((rank, column, target.clamp(-LARGEST, LARGEST)));
        }
        ranked.sort_by(|a, b| a.0.total_cmp(&b.0));
        ranked.into_iter().map(|(_, column, target)| (column, target)).collect()
    }

    /// The order in which a random walk along short rows meets the columns.
    fn distances_from_a_random_row(&mut self) -> Vec<u32> {
        let (rows, count) = (&self.problem.rows, self.problem.bounds.len());
        let mut rows_of = vec![Vec::new(); count];
        for (index, row) in rows.iter().enumerate().filter(|(_, row)| 4 * row.terms.len() < count) {
            row.terms.iter().for_each(|term| rows_of[term.0 as usize].push(index));
        }
        let (mut distances, mut is_seen, mut met) = (vec![u32::MAX; count], vec![false; rows.len()], 0);
        let mut frontier = Vec::new();
        for _ in 0..count {
            let start = self.random.below(count);
            frontier.extend(&rows_of[start]);
            distances[start] = distances[start].min(met);
            met += 1;
            while !frontier.is_empty() {
                let row: usize = frontier.swap_remove(self.random.below(frontier.len()));
                for &(column, _) in if std::mem::replace(&mut is_seen[row], true) { &[][..] } else { &rows[row].terms }
                {
                    if distances[column as usize] == u32::MAX {
                        distances[column as usize] = met;
                        met += 1;
                        // Only a column that is in use ties its rows together.
                        let is_used = self
                            .best
                            .as_ref()
                            .is_none_or(|best| best[column as usize] != self.problem.bounds[column as usize][LOWER]);
                        frontier.extend(rows_of[column as usize].iter().filter(|_| is_used));
                    }
                }
            }
        }
        distances
    }

    fn search_around(&mut self, heuristic: Heuristic) -> Result<(), Halt> {
        let suggestions = self.suggestions(heuristic);
        let (mut domain, count) = (super::Domain::of(self.problem), self.problem.bounds.len());
        let (mut free, mut is_fixed) = (count, vec![false; count]);
        let wanted = (self.schedule.free_part * count as f64) as usize;
        for (column, target) in suggestions {
            if free <= wanted {
                break;
            }
            let (mark, [lower, upper]) = (domain.mark(), domain.bounds[column]);
            let ends =
                [LOWER, UPPER].map(|side| Change { column: column as u32, side, value: target.clamp(lower, upper) });
            if !ends.into_iter().all(|change| domain.tighten(change)) || !domain.propagate() {
                domain.undo(mark);
            }
            for change in domain.changes_since(mark).filter(|change| domain.is_fixed(change.column as usize)) {
                free -= usize::from(!std::mem::replace(&mut is_fixed[change.column as usize], true));
            }
            domain.touched.clear();
            self.context.budget.spend(10 + std::mem::take(&mut domain.operations) / 12)?;
        }
        let smaller = self.problem.restricted(&domain.bounds, &[]);
        let (work, solutions) =
            (self.schedule.root_work.max(tuning::NEIGHBOURHOOD), self.shared.incumbent.solution_count());
        let started = self.context.budget.spent();
        match self
            .context
            .budget
            .limited(work, |budget| exhaust(smaller, self.shared, 1, Context { budget, ..self.context }))
        {
            Ok(()) | Err(Halt::Stopped(Stop::WorkSpent) | Halt::GaveUp(_)) => self.context.budget.poll()?,
            Err(halt) => return Err(halt),
        }
        // Aim at neighbourhoods that take a good part of their allowance, but not all.
        let factor = match self.context.budget.spent() - started {
            _ if self.shared.incumbent.solution_count() > solutions => 1.0,
            used if used < work / 3 => 1.3,
            _ => 0.75,
        };
        self.schedule.free_part = (self.schedule.free_part * factor).clamp(0.002, 0.8);
        Ok(())
    }
}
