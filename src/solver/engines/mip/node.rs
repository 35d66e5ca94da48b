//! Processes one node: it propagates the bounds, solves the relaxation, and draws conclusions that are safe against
//! rounding errors.

use super::Solver;
use super::cutoff::SearchGoal;
use super::domain::Change;
use super::dual_bound::DualBound;
use super::problem::{LARGEST, LOWER, Row, UPPER};
use crate::base::floats::{dot, nearest};
use crate::numerics::simplex::rational::{self, Solved};
use crate::numerics::simplex::sparse::Ending;
use crate::solver::engines::{Halt, attempt};

/// A value that is nearer than this to an integer counts as integral.
pub const INTEGRALITY: f64 = 1e-6;
/// A rounded point is checked exactly if it violates no row by more than this fraction of the row's largest
/// coefficient.
const FEASIBILITY: f64 = 1e-6;
/// An estimate is poor if it falls short of the relaxation's cost by more than this fraction.
const SHORTFALL: f64 = 1e-3;
/// The limit on exact pivots for a node that could also be branched on.
const FEW_PIVOTS: usize = 4;

/// The outcome of solving the relaxation within the current bounds.
#[derive(PartialEq)]
pub enum RelaxationStatus {
    /// The bounds contain no solution of interest.
    Refuted,
    Solved,
    /// The relaxation seems infeasible, but the error margins are too wide to prove it.
    Doubtful,
    /// Floating point has failed, or has run out of iterations.
    Unsure,
}

/// A node that is still open.
pub struct Open {
    /// A lower bound on the cost of the node's solutions of interest.
    pub bound: f64,
    pub is_solved: bool,
    pub estimate: Option<DualBound>,
}

impl Solver<'_> {
    /// Updates the cost limit from the shared bounds.
    pub(super) fn catch_up(&mut self) {
        self.goal.catch_up();
        self.domain.limit_cost(self.goal.ceiling);
    }

    /// Rounds the relaxation's point, where possible in directions that cannot violate a row. Returns whether that gave
    /// a new incumbent.
    pub(super) fn try_rounding(&mut self) -> Result<bool, Halt> {
        let problem = self.problem;
        let mut values = self.relaxation.lp.column_values().to_vec();
        let mut is_integral = true;
        for &column in &problem.integers {
            let (value, [lower, upper]) = (values[column].clamp(-LARGEST, LARGEST), self.domain.bounds[column]);
            let is_fractional = (value - nearest(value)).abs() > INTEGRALITY;
            let whole = match problem.locks[column] {
                [0, _] if is_fractional => value.floor(),
                [_, 0] if is_fractional => value.ceil(),
                _ => nearest(value),
            };
            is_integral &= !is_fractional;
            values[column] = whole.max(lower).min(upper);
        }
        let mut operations = 6 * values.len();
        let mut holds = |row: &Row| {
            operations += 2 * row.terms.len();
            let sum = row.sum_at(&values);
            let tolerance = FEASIBILITY * row.largest;
            row.sides[LOWER] - tolerance <= sum && sum <= row.sides[UPPER] + tolerance
        };
        let is_promising = dot(&values, &problem.costs) <= self.goal.likely_cutoff
            && (is_integral || problem.rows.iter().all(|row| holds(row)));
        self.relaxation.operations += operations;
        Ok(is_promising && self.try_completing(&values, u64::MAX)?)
    }

    /// Finds the best values of the continuous columns for these values of the integer columns, within the given work.
    /// Returns whether that gave a new incumbent.
    pub(super) fn try_completing(&mut self, values: &[f64], work: u64) -> Result<bool, Halt> {
        let problem = self.problem;
        let point = attempt(self.context.budget, work, |budget| {
            Ok(self.completion.of(values, problem, &self.goal, budget)?)
        })?;
        let Some(point) = point.flatten() else { return Ok(false) };
        self.context.budget.spend(problem.nonzeros() + 8 * values.len())?;
        let is_taken = self.goal.offer(point);
        self.catch_up();
        Ok(is_taken)
    }

    /// Returns the fractional columns with their values. Implied integers are left out unless there are no others.
    pub(super) fn fractional_columns(&mut self) -> Vec<(usize, f64)> {
        let mut fractional = self.relaxation.fractional(self.problem, &self.domain.bounds, INTEGRALITY);
        let is_stated = |entry: &(usize, f64)| !self.problem.variables[entry.0].is_implied;
        if fractional.iter().any(is_stated) {
            fractional.retain(is_stated);
        }
        fractional
    }

    /// Returns whether the relaxation's basis proves that no solution of interest is within the current bounds.
    fn is_past_the_limit(&mut self) -> bool {
        let estimate = self.relaxation.estimate(self.problem, &self.domain.root);
        estimate.is_some_and(|estimate| estimate.least(&self.domain.bounds) > self.goal.ceiling)
    }

    pub(super) fn solve_relaxation(&mut self, max_iterations: usize) -> Result<RelaxationStatus, Halt> {
        let mut cutoff = if self.problem.has_costs() { self.goal.cutoff() } else { f64::INFINITY };
        loop {
            match self.relaxation.solve(&mut self.domain, cutoff, max_iterations, self.context.budget)? {
                Ending::Optimal => return Ok(RelaxationStatus::Solved),
                Ending::Unfinished => return Ok(RelaxationStatus::Unsure),
                Ending::Infeasible => {
                    let ray = self.relaxation.ray(&self.domain.root);
                    let is_refuted = ray.is_some_and(|ray| ray.least(&self.domain.bounds) > 0.0);
                    return Ok(if is_refuted || self.goal.aim() == SearchGoal::Improvement {
                        RelaxationStatus::Refuted
                    } else {
                        RelaxationStatus::Doubtful
                    });
                }
                Ending::Cutoff => {
                    if self.is_past_the_limit() {
                        return Ok(RelaxationStatus::Refuted);
                    }
                    // The perturbed costs have passed the limit before the true ones.
                    cutoff = f64::INFINITY;
                }
            }
        }
    }

    /// Continues from the relaxation's basis in exact arithmetic.
    pub(super) fn solve_exactly(&mut self, max_pivots: usize) -> Result<Solved, Halt> {
        let linear = self.relaxation.exactly(self.problem, &self.domain.bounds);
        let budget = self.context.budget;
        let started = budget.spent();
        let solved =
            rational::solve(&linear, self.relaxation.lp.places(), self.goal.limit.as_ref(), max_pivots, budget)?;
        if !matches!(solved, Solved::Closed(_)) {
            self.schedule.wasted_exact_work += budget.spent() - started;
        }
        Ok(solved)
    }

    fn is_closed_exactly(&mut self) -> Result<bool, Halt> {
        Ok(self.schedule.may_solve_exactly(self.context.budget.spent())
            && matches!(self.solve_exactly(FEW_PIVOTS)?, Solved::Closed(_)))
    }

    /// Calls `look` with the basis that is optimal for the true costs, and then restores the basis for the perturbed
    /// costs.
    fn when_polished<T>(&mut self, look: impl FnOnce(&mut Self) -> Result<T, Halt>) -> Result<T, Halt> {
        self.relaxation.lp.save(&mut self.snapshot);
        self.relaxation.lp.polish(self.context.budget)?;
        let seen = look(self)?;
        self.relaxation.lp.restore(&self.snapshot);
        Ok(seen)
    }

    /// Returns whether the node really has no solution of interest, given a solved relaxation whose cost is about at
    /// the limit.
    fn is_closed_at_the_limit(&mut self) -> Result<bool, Halt> {
        if self.goal.aim() == SearchGoal::Improvement {
            return Ok(true);
        }
        self.when_polished(|solver| {
            let is_past_doubt = solver.relaxation.lp.true_objective() > solver.goal.likely_cutoff;
            Ok(solver.is_past_the_limit() || (is_past_doubt && solver.is_closed_exactly()?))
        })
    }

    /// Returns a tight estimate for a solved relaxation. Over wide ranges, the basis of the perturbed costs can give a
    /// poor one, so it then uses the true costs.
    fn close_estimate(&mut self) -> Result<Option<DualBound>, Halt> {
        let objective = self.relaxation.lp.true_objective();
        let estimate = self.relaxation.estimate(self.problem, &self.domain.root);
        let least = estimate.as_ref().map_or(objective, |estimate| estimate.least(&self.domain.bounds));
        if objective - least <= SHORTFALL * (1.0 + objective.abs()) {
            return Ok(estimate);
        }
        self.when_polished(|solver| Ok(solver.relaxation.estimate(solver.problem, &solver.domain.root)))
    }

    /// Evaluates the node, and returns `None` if the current bounds contain no solution of interest. The bounds that
    /// the reduced costs imply are added to `fixings`.
    pub(super) fn evaluate(&mut self, fixings: &mut Vec<Change>) -> Result<Option<Open>, Halt> {
        let mut open = Open { bound: f64::NEG_INFINITY, is_solved: false, estimate: None };
        loop {
            if !self.domain.propagate() || self.goal.is_settled() {
                return Ok(None);
            }
            match self.solve_relaxation(self.relaxation.full_iterations())? {
                RelaxationStatus::Refuted => return Ok(None),
                RelaxationStatus::Doubtful if self.is_closed_exactly()? => return Ok(None),
                RelaxationStatus::Doubtful | RelaxationStatus::Unsure => {
                    return Ok(Some(Open { is_solved: false, ..open }));
                }
                RelaxationStatus::Solved => open.is_solved = true,
            }
            self.try_rounding()?;
            if !self.problem.has_costs() {
                return Ok(self.domain.propagate().then_some(open));
            }
            open.estimate = self.close_estimate()?;
            if let Some(estimate) = &open.estimate {
                open.bound = open.bound.max(self.goal.rounded(estimate.least(&self.domain.bounds)));
                if self.goal.excludes(open.bound) {
                    return Ok(None);
                }
            }
            if self.relaxation.lp.true_objective() > self.goal.likely_cutoff && self.is_closed_at_the_limit()? {
                return Ok(None);
            }
            let mark = self.domain.mark();
            let first = fixings.len();
            fixings.extend(
                open.estimate
                    .iter()
                    .flat_map(|estimate| estimate.fixings(self.problem, &self.domain.bounds, self.goal.ceiling)),
            );
            if !self.domain.assume(&fixings[first..]) {
                return Ok(None);
            }
            let values = self.relaxation.lp.column_values();
            let cuts_off = |change: Change| {
                let column = change.column as usize;
                self.problem.is_integer(column)
                    && (change.value - values[column]) * [1.0, -1.0][change.side] > 100.0 * INTEGRALITY
            };
            if !self.domain.changes_since(mark).any(cuts_off) {
                return Ok(Some(open));
            }
        }
    }
}
