//! The root: probing, rounds of cuts, and the choice to start again on a smaller problem.

use super::domain::Change;
use super::{End, Solver, cuts};
use crate::solver::engines::Halt;
use crate::solver::engines::words::{LOWER, UPPER};

const MAX_CUT_ROUNDS: usize = 60;
/// Rounds in a row that hardly move the bound.
const MAX_STALLED_ROUNDS: usize = 3;
/// Operations of probing for each nonzero.
const PROBING_EFFORT: usize = 1500;

impl Solver<'_> {
    /// `None` if the tree has to be searched.
    pub(super) fn solve_root(&mut self) -> Result<Option<End>, Halt> {
        self.fetch_incumbent();
        if !self.tighten_root() || (self.depth == 0 && !self.probe()?) {
            return Ok(Some(End::Exhausted));
        }
        if let Some(end) = self.restart_if_fixed(0.05) {
            return Ok(Some(end));
        }
        if !self.evaluate_root()? {
            return Ok(Some(End::Exhausted));
        }
        self.schedule.root_work = self.context.budget.spent() - self.schedule.started;
        if self.best.is_none() {
            self.dive(0)?;
        }
        if !self.cut_rounds()? {
            return Ok(Some(End::Exhausted));
        }
        for heuristic in 0..if self.depth == 0 { 4 } else { 1 } {
            if let Some(end) = self.restart_if_fixed(0.2) {
                return Ok(Some(end));
            }
            self.run_heuristic(heuristic)?;
            if !self.evaluate_root()? {
                return Ok(Some(End::Exhausted));
            }
        }
        Ok(self.restart_if_fixed(0.2))
    }

    /// Applies what holds for the whole problem. False if nothing of interest is left.
    pub(super) fn tighten_root(&mut self) -> bool {
        self.update_limit();
        let fixings = self
            .root_estimate
            .as_ref()
            .zip(self.limit)
            .map(|(estimate, limit)| estimate.fixings(&self.domain.bounds, limit));
        fixings.into_iter().flatten().all(|change| self.domain.tighten(change)) && self.domain.propagate()
    }

    fn evaluate_root(&mut self) -> Result<bool, Halt> {
        self.fetch_incumbent();
        self.update_limit();
        let Some(open) = self.evaluate(&mut Vec::new())? else { return Ok(false) };
        self.report_bound(open.bound);
        self.root_estimate = open.estimate.or(self.root_estimate.take());
        Ok(true)
    }

    /// Call it only at the root. The cuts in use become rows.
    pub(super) fn restart_if_fixed(&mut self, part: f64) -> Option<End> {
        let count = self.problem.bounds.len();
        let unopposed = self.problem.with_unopposed_fixed();
        let is_untouched = self.domain.mark() == 0 && self.relaxation.rows.len() == self.relaxation.first_cut;
        // Fixing an unopposed column drops solutions, so it must not mix with what was derived from all of them.
        let bounds = if is_untouched { &unopposed } else { &self.domain.bounds };
        let fixed = bounds.iter().filter(|bounds| bounds[LOWER] == bounds[UPPER]).count();
        (fixed > 0 && fixed as f64 >= part * count as f64).then(|| {
            let cuts = &self.relaxation.rows[self.relaxation.first_cut..];
            self.problem.restricted(bounds, cuts).map_or(End::Exhausted, End::Restart)
        })
    }

    /// Tries both values of each 0/1 column, and keeps what follows either way.
    fn probe(&mut self) -> Result<bool, Halt> {
        let mut effort = PROBING_EFFORT * self.problem.nonzeros().min(20_000);
        let mut columns: Vec<usize> = (0..self.problem.bounds.len()).collect();
        columns.sort_by_key(|&column| std::cmp::Reverse(self.locks[column][0] + self.locks[column][1]));
        let (mut implied, mut fruitless) = (vec![[None; 2]; columns.len()], 0);
        for column in columns {
            let [lower, upper] = self.domain.bounds[column];
            if upper != lower + 1 {
                continue;
            }
            let (mark, touched) = (self.domain.mark(), self.domain.touched.len());
            let cases = [
                Change { column: column as u32, side: LOWER, value: upper },
                Change { column: column as u32, side: UPPER, value: lower },
            ];
            let outcomes = cases.map(|case| {
                let changes = self.assume(case).then(|| self.domain.changes_since(mark).collect::<Vec<_>>());
                self.domain.undo(mark);
                changes
            });
            self.domain.touched.truncate(touched);
            let lessons: Vec<Change> = match outcomes {
                [None, None] => return Ok(false),
                [None, Some(only)] | [Some(only), None] => only,
                [Some(first), Some(second)] => {
                    first.iter().for_each(|change| implied[change.column as usize][change.side] = Some(change.value));
                    let weaker = |change: &Change| {
                        let other = implied[change.column as usize][change.side]?;
                        Some(Change {
                            value: if change.side == LOWER { other.min(change.value) } else { other.max(change.value) },
                            ..*change
                        })
                    };
                    let common = second.iter().filter_map(weaker).collect();
                    first.iter().for_each(|change| implied[change.column as usize][change.side] = None);
                    common
                }
            };
            fruitless = if lessons.is_empty() { fruitless + 1 } else { 0 };
            if !lessons.into_iter().all(|change| self.domain.tighten(change)) || !self.domain.propagate() {
                return Ok(false);
            }
            let operations = std::mem::take(&mut self.domain.operations);
            self.context.budget.spend(operations / 10 + 10)?;
            effort = effort.saturating_sub(if fruitless == 0 { operations / 8 } else { operations });
            if effort == 0 || fruitless > 2000 {
                break;
            }
        }
        Ok(true)
    }

    /// False if nothing of interest is left.
    fn cut_rounds(&mut self) -> Result<bool, Halt> {
        let (first, mut stalled) = (self.relaxation.lp.objective(), 0);
        let deadline = self.context.budget.spent() + self.schedule.cutting_work(self.depth);
        let most = 50 + self.relaxation.first_cut.min(4000) / 4;
        let rounds = if self.problem.has_costs() && self.depth == 0 { MAX_CUT_ROUNDS } else { 5 };
        if !self.evaluate_root()? {
            return Ok(false);
        }
        for _ in 0..rounds {
            let before = self.relaxation.lp.objective();
            let cuts = cuts::separate(&mut self.relaxation, &self.domain.bounds, most);
            if cuts.is_empty() {
                break;
            }
            self.relaxation.age_cuts(1);
            cuts.into_iter().for_each(|cut| self.relaxation.add_row(cut));
            if !self.evaluate_root()? {
                return Ok(false);
            }
            let objective = self.relaxation.lp.objective();
            let is_progress = objective - before > (0.01 * (objective - first)).max(2e-6 * objective.abs()).max(1e-4);
            stalled = if is_progress { 0 } else { stalled + 1 };
            if stalled == MAX_STALLED_ROUNDS || self.context.budget.spent() > deadline {
                break;
            }
        }
        self.relaxation.age_cuts(0);
        self.evaluate_root()
    }
}
