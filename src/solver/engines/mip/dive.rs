//! Diving heuristics round one column, solve the relaxation again, and repeat. They backtrack by at most one step.

use super::Solver;
use super::branching::Split;
use super::cutoff::SearchGoal;
use super::problem::{LOWER, UPPER};
use crate::numerics::simplex::sparse::{Ending, Snapshot};
use crate::solver::engines::Halt;

#[derive(Clone, Copy)]
enum Rule {
    /// Rounds up the value that is nearest to the integer above it.
    Up,
    Nearest,
    /// Rounds in the direction that can violate the fewest rows.
    Locks,
    /// Rounds toward the incumbent.
    Guided,
    /// Rounds the column that adds the least cost per row that it occurs in.
    CostPerRow,
}

const RULES: [Rule; 5] = [Rule::Up, Rule::CostPerRow, Rule::Guided, Rule::Locks, Rule::Nearest];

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
            (Rule::Locks, _) if down != up => toward(up < down),
            (Rule::CostPerRow, _) => toward(cost >= 0.0),
            _ => toward(split.fraction > 0.5),
        };
        let distance = split.distance(side) * (1.0 + 0.1 * self.random.fraction());
        let score = match rule {
            Rule::CostPerRow => distance * (cost.abs() + 1e-3) / f64::from(1 + down.max(up)),
            Rule::Locks => f64::from(down.min(up)) + distance,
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
        let deadline = self.context.budget.spent() + self.schedule.for_diving(self.context.budget.spent());
        while self.context.budget.spent() < deadline {
            let fractional = self.fractional_columns();
            if fractional.iter().all(|&(column, _)| self.problem.locks[column].contains(&0)) {
                self.try_rounding()?;
            }
            if self.goal.is_settled() {
                break;
            }
            let judged = fractional.into_iter().map(Split::at).map(|split| (self.judge(rule, &split), split));
            let Some(((_, side), split)) = judged.min_by(|a, b| a.0.0.total_cmp(&b.0.0)) else { break };
            let mark = self.domain.mark();
            if !self.step(&split, side)? {
                self.domain.undo(mark);
                if !self.step(&split, 1 - side)? {
                    break;
                }
            }
        }
        Ok(())
    }

    /// Imposes one half of a split, and returns whether the relaxation still has an optimum within the cutoff. No proof
    /// depends on a failed dive, so this needs no exact check.
    fn step(&mut self, split: &Split, side: usize) -> Result<bool, Halt> {
        let cutoff = if self.problem.has_costs() { self.goal.cutoff() } else { f64::INFINITY };
        let iterations = 1000 + self.relaxation.rows.len();
        Ok(self.domain.assume(&[split.half(side)])
            && self.relaxation.solve(&mut self.domain, cutoff, iterations, self.context.budget)? == Ending::Optimal)
    }
}
