//! Diving heuristics round one column, solve the relaxation again, and repeat. They backtrack by at most one step.

use super::Solver;
use super::branching::Split;
use super::cutoff::SearchGoal;
use super::domain::Change;
use super::problem::{LOWER, UPPER};
use crate::base::floats::sort_by_falling;
use crate::numerics::simplex::sparse::{Ending, Snapshot};
use crate::solver::engines::Halt;

#[derive(Clone, Copy)]
enum Rule {
    /// Rounds up the value that is nearest to the integer above it.
    Up,
    Nearest,
    /// Rounds toward the incumbent.
    Guided,
    /// Rounds the column that adds the least cost per row that it occurs in.
    CostPerRow,
}

/// If a dive fails before there is a solution, repairing its last point gets `1 / REPAIR_PARTS` of the dive's work.
const REPAIR_PARTS: u64 = 3;
const RULES: [Rule; 4] = [Rule::Up, Rule::CostPerRow, Rule::Guided, Rule::Nearest];

impl Solver<'_> {
    /// Runs one dive, and then restores the domain and the relaxation.
    pub(super) fn dive(&mut self, number: usize) -> Result<(), Halt> {
        let mark = self.domain.mark();
        let mut snapshot = Snapshot::default();
        self.relaxation.lp.save(&mut snapshot);
        let aim = self.goal.aim();
        self.goal.aim_at(SearchGoal::Improvement);
        self.catch_up();
        self.descend(RULES[number % RULES.len()])?;
        self.goal.aim_at(aim);
        self.domain.undo(mark);
        self.catch_up();
        self.relaxation.lp.restore(&snapshot);
        Ok(())
    }

    /// Returns a score for rounding this column, where lower is better, and the side of the new bound.
    fn judge(&mut self, rule: Rule, split: &Split) -> (f64, usize) {
        let toward = |rises: bool| if rises { LOWER } else { UPPER };
        let ([down, up], cost) = (self.problem.locks[split.column], self.problem.costs[split.column]);
        let side = match (rule, &self.goal.best) {
            (Rule::Up, _) => LOWER,
            (Rule::Guided, Some(best)) => toward(best[split.column] > split.below + 0.5),
            (Rule::CostPerRow, _) => toward(cost >= 0.0),
            _ => toward(split.fraction > 0.5),
        };
        let distance = split.distance(side) * (1.0 + 0.1 * self.random.fraction());
        let score = match rule {
            Rule::CostPerRow => distance * (cost.abs() + 1e-3) / f64::from(1 + down.max(up)),
            _ => distance,
        };
        let [lower, upper] = self.domain.bounds[split.column];
        // Columns that can be rounded without violating a row come later, and so do wide ones, which decide little.
        (
            score * if down.min(up) == 0 && !matches!(rule, Rule::CostPerRow) { 1e3 } else { 1.0 }
                + if upper > lower + 1.0 { 1e6 } else { 0.0 },
            side,
        )
    }

    fn descend(&mut self, rule: Rule) -> Result<(), Halt> {
        let budget = self.context.budget;
        let started = budget.spent();
        let deadline = started + self.schedule.for_diving(started);
        let mut values = self.relaxation.lp.column_values().to_vec();
        let mut steps = 0;
        while budget.spent() < deadline {
            let fractional = self.fractional_columns();
            values.copy_from_slice(self.relaxation.lp.column_values());
            if fractional.iter().all(|&(column, _)| self.problem.locks[column].contains(&0)) {
                self.try_rounding()?;
            }
            if self.goal.is_settled() || fractional.is_empty() {
                return Ok(());
            }
            // A dive that would not end in time rounds several columns at once.
            let work_per_step = (budget.spent() - started) / steps.max(1);
            let steps_left = deadline.saturating_sub(budget.spent()) / work_per_step.max(1);
            let count = 1 + fractional.len() / 2 / (1 + steps_left as usize);
            steps += 1;
            let mut judged: Vec<_> =
                fractional.into_iter().map(Split::at).map(|split| (self.judge(rule, &split), split)).collect();
            sort_by_falling(&mut judged, |((score, _), _)| -score);
            let halves: Vec<Change> = judged.iter().take(count).map(|((_, side), split)| split.half(*side)).collect();
            let ((_, side), split) = judged[0];
            let is_open = (halves.len() > 1 && self.step(&halves)?)
                || self.step(&halves[..1])?
                || self.step(&[split.half(1 - side)])?;
            if !is_open {
                break;
            }
        }
        if self.goal.best.is_none() {
            self.round_and_repair(&values, (budget.spent() - started) / REPAIR_PARTS)?;
        }
        Ok(())
    }

    /// Imposes the changes that propagation allows. If the relaxation then has no optimum within the cutoff, it undoes
    /// them and returns false. No proof depends on a failed dive, so this needs no exact check.
    fn step(&mut self, changes: &[Change]) -> Result<bool, Halt> {
        let cutoff = if self.problem.has_costs() { self.goal.cutoff() } else { f64::INFINITY };
        let iterations = 1000 + self.relaxation.rows.len();
        let first_mark = self.domain.mark();
        for &change in changes {
            let mark = self.domain.mark();
            if !self.domain.assume(&[change]) {
                self.domain.undo(mark);
            }
        }
        let is_open = self.domain.mark() > first_mark
            && self.relaxation.solve(&mut self.domain, cutoff, iterations, self.context.budget)? == Ending::Optimal;
        if !is_open {
            self.domain.undo(first_mark);
        }
        Ok(is_open)
    }
}
