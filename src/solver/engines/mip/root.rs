//! Processes the root node: it probes, adds rounds of cuts, and decides whether to restart on a smaller problem.

use super::cutoff::SearchGoal;
use super::cuts::{self, Implications};
use super::dual_bound::DualBound;
use super::problem::{LOWER, UPPER};
use super::{End, Solver};
use crate::base::resources::tuning::mip::FIRST_INSTALMENT;
use crate::solver::engines::{Halt, attempt};

const MAX_CUT_ROUNDS: usize = 100;
/// The limit on rounds of cuts for a problem without costs. A neighbourhood gets a single round.
const FEW_CUT_ROUNDS: usize = 5;
/// Cutting stops after this many consecutive rounds that hardly move the bound.
const MAX_STALLED_ROUNDS: usize = 4;
const MAX_SLACK_ROUNDS: u32 = 3;
/// Rounds that make good progress may take this many times their allowance of work.
const MAX_ALLOWANCES: u64 = 6;
/// A round makes progress if it gains this fraction of what all cuts have gained so far, or are expected to gain.
const SOME_PROGRESS: f64 = 0.005;
const GOOD_PROGRESS: f64 = 0.01;
/// The fraction of the integer columns that probing must fix for a restart to pay off. `FIXED_PART` applies after cuts.
const PROBED_PART: f64 = 0.03;
pub const FIXED_PART: f64 = 0.15;
/// The root runs this many heuristics, unless `MAX_ROOT_FAILURES` of them have failed in a row.
const ROOT_HEURISTICS: usize = 4;
const MAX_ROOT_FAILURES: u32 = 3;
const INSTALMENT_GROWTH: u64 = 4;
/// Once there is a solution, local search gets only `1 / IMPROVING_PARTS` of the work of an instalment.
const IMPROVING_PARTS: u64 = 8;

impl Solver<'_> {
    /// Processes the root, and returns `None` if the tree has to be searched.
    pub(super) fn solve_root(&mut self) -> Result<Option<End>, Halt> {
        let is_whole_search = self.goal.aim() == SearchGoal::Proof;
        if !self.tighten_root(None) || (is_whole_search && !self.probe()?) {
            return Ok(Some(End::Exhausted));
        }
        if let Some(end) = self.restart_if_fixed(PROBED_PART) {
            return Ok(Some(end));
        }
        if is_whole_search {
            self.solve_first_relaxation()?;
        }
        if !self.evaluate_root()? {
            return Ok(Some(End::Exhausted));
        }
        self.schedule.note_first_relaxation(self.context.budget.spent());
        if self.problem.integers.is_empty() {
            return Ok(None);
        }
        if self.goal.best.is_none() || !is_whole_search {
            let values = self.relaxation.lp.column_values().to_vec();
            self.round_and_repair(&values, self.schedule.for_repairing())?;
        }
        if self.goal.best.is_none() || (is_whole_search && self.schedule.experience.calls == 0) {
            self.dive(0)?;
        }
        if !self.cut_rounds()? {
            return Ok(Some(End::Exhausted));
        }
        for _ in 0..if is_whole_search { ROOT_HEURISTICS } else { 1 } {
            if let Some(end) = self.restart_if_fixed(FIXED_PART) {
                return Ok(Some(end));
            }
            if self.schedule.experience.failures_in_a_row >= MAX_ROOT_FAILURES {
                break;
            }
            self.run_heuristic()?;
            if !self.evaluate_root()? {
                return Ok(Some(End::Exhausted));
            }
        }
        Ok(self.restart_if_fixed(FIXED_PART))
    }

    /// Solves the first relaxation in instalments that grow, and looks for a solution after each. On a large problem,
    /// the time may be over before the relaxation is solved.
    fn solve_first_relaxation(&mut self) -> Result<(), Halt> {
        let budget = self.context.budget;
        let mut work = FIRST_INSTALMENT;
        loop {
            let iterations = self.relaxation.full_iterations();
            let ending = attempt(budget, work, |budget| {
                Ok(self.relaxation.solve(&mut self.domain, f64::INFINITY, iterations, budget)?)
            })?;
            if ending.is_some() {
                return Ok(());
            }
            let started = budget.spent();
            self.catch_up();
            let values = self.relaxation.lp.column_values().to_vec();
            self.round_and_repair(&values, if self.goal.best.is_none() { work } else { work / IMPROVING_PARTS })?;
            self.schedule.heuristic_work += budget.spent() - started;
            if self.goal.is_settled() {
                return Ok(());
            }
            work *= INSTALMENT_GROWTH;
        }
    }

    /// Applies the bounds that hold for the whole problem. Returns false if no solution of interest is left.
    pub(super) fn tighten_root(&mut self, estimate: Option<&DualBound>) -> bool {
        self.catch_up();
        let fixings = estimate.map(|estimate| estimate.fixings(self.problem, &self.domain.bounds, self.goal.ceiling));
        let is_open = self.domain.assume(&fixings.unwrap_or_default());
        self.domain.hold_everywhere();
        is_open
    }

    /// Evaluates the root and publishes its bound. Returns false if no solution of interest is left.
    fn evaluate_root(&mut self) -> Result<bool, Halt> {
        if !self.tighten_root(None) {
            return Ok(false);
        }
        let open = self.evaluate(&mut Vec::new())?;
        self.domain.hold_everywhere();
        Ok(open.inspect(|open| self.goal.report_bound(open.bound)).is_some())
    }

    /// Asks for a restart if at least the fraction `part` of the integer columns has been fixed. The cuts in use become
    /// rows. Call it only at the root.
    pub(super) fn restart_if_fixed(&mut self, part: f64) -> Option<End> {
        let integers = &self.problem.integers;
        let bounds = &self.domain.bounds;
        let is_newly_fixed = |&&column: &&usize| {
            bounds[column][LOWER] == bounds[column][UPPER] && bounds[column] != self.problem.bounds[column]
        };
        let gone = integers.iter().filter(is_newly_fixed).count();
        (self.schedule.may_restart && gone > 0 && gone as f64 >= part * integers.len() as f64).then(|| {
            let cuts = self.relaxation.rows[self.relaxation.first_cut..].iter().map(|cut| cut.exact.clone());
            End::Restart(self.problem.within(bounds, cuts), self.schedule.experience)
        })
    }

    /// Adds rounds of cuts. Returns false if no solution of interest is left.
    pub(super) fn cut_rounds(&mut self) -> Result<bool, Halt> {
        let is_whole_search = self.goal.aim() == SearchGoal::Proof;
        let budget = self.context.budget;
        let started = budget.spent();
        let allowance = self.schedule.for_cutting(is_whole_search, budget.spent());
        let mut deadline = started + allowance;
        let rounds = match (is_whole_search, self.problem.has_costs()) {
            (true, true) => MAX_CUT_ROUNDS,
            (true, false) => FEW_CUT_ROUNDS,
            (false, _) => 1,
        };
        if !self.evaluate_root()? {
            return Ok(false);
        }
        let most_stalled = MAX_STALLED_ROUNDS * if self.schedule.has_cut() { 4 } else { 1 };
        let first = self.relaxation.lp.objective();
        let mut stalled = 0;
        let mut has_gained = false;
        let mut implications = Implications::default();
        for _ in 0..rounds {
            let before = self.relaxation.lp.objective();
            let implied = implications.cuts(self.problem, &mut self.domain, self.relaxation.lp.column_values());
            let cuts =
                cuts::separate(self.problem, &mut self.relaxation, &self.domain.bounds, implied, &mut self.random);
            if cuts.is_empty() {
                break;
            }
            self.relaxation.age_cuts(MAX_SLACK_ROUNDS);
            for cut in cuts {
                self.relaxation.add_row(cut.row);
            }
            if !self.evaluate_root()? {
                return Ok(false);
            }
            let objective = self.relaxation.lp.objective();
            let gap = Some(self.goal.ceiling - first).filter(|gap| gap.is_finite()).unwrap_or(0.0);
            let is_gain = objective - before > (2e-6 * objective.abs()).max(1e-4);
            has_gained |= is_gain;
            let part = if is_gain { (objective - before) / (objective - first).max(gap / 3.0) } else { 0.0 };
            stalled = if part > SOME_PROGRESS { 0 } else { stalled + 1 };
            if is_whole_search && part > GOOD_PROGRESS {
                deadline = (budget.spent() + allowance / 2).clamp(deadline, started + MAX_ALLOWANCES * allowance);
            }
            if stalled == most_stalled || budget.spent() > deadline {
                break;
            }
        }
        self.relaxation.age_cuts(0);
        self.schedule.note_cutting(budget.spent(), has_gained);
        self.evaluate_root()
    }
}
