//! The work at one node: propagate, solve the relaxation, and draw exact conclusions from it.

use super::domain::Change;
use super::relaxation::Estimate;
use super::{NAME, Solver};
use crate::base::int::{Int, IntExt};
use crate::numerics::simplex::sparse::Ending;
use crate::solver::engines::Halt;
use crate::solver::engines::words::{LARGEST, LOWER, UPPER};

const INTEGRALITY: f64 = 1e-6;
/// No cost reaches this, so a limit beyond it says nothing.
const FAR_COST: i128 = 1 << 124;

/// What the relaxation says of the current bounds.
pub enum Reading {
    /// By an exact argument, they hold no solution of interest.
    Refuted,
    Solved,
    /// Floating point has failed, or has run out of iterations.
    Unsure,
}

/// A node that is still open.
pub struct Open {
    /// No solution in it costs less.
    pub bound: Option<i128>,
    pub is_solved: bool,
    pub estimate: Option<Estimate>,
}

pub fn is_fractional(value: f64) -> bool {
    (value - crate::base::floats::nearest(value)).abs() > INTEGRALITY
}

impl Solver<'_> {
    /// Catches up with the incumbent. True if it has a new solution.
    pub(super) fn fetch_incumbent(&mut self) -> bool {
        let count = Some(self.shared.incumbent.solution_count());
        if std::mem::replace(&mut self.solutions_seen, count) == count {
            return false;
        }
        let best = self.shared.incumbent.board.standing().best;
        self.best = best.and_then(|best| {
            self.problem.origins.iter().map(|&origin| best.point[origin as usize].floor().small()).collect()
        });
        self.update_limit();
        true
    }

    pub(super) fn update_limit(&mut self) {
        let incumbent = self.shared.incumbent;
        let limit = match self.depth > 0 || self.is_diving {
            true => incumbent.best_cost().map(|cost| cost - Int::ONE),
            false => incumbent.limit(),
        };
        let within_reach =
            |limit: Int| i128::try_from((limit - self.problem.offset).clamp((-FAR_COST).into(), FAR_COST.into())).ok();
        self.limit = limit.and_then(within_reach);
        self.domain.limit_cost(self.limit);
    }

    pub(super) fn is_over_limit(&self, bound: Option<i128>) -> bool {
        bound.zip(self.limit).is_some_and(|(bound, limit)| bound > limit)
    }

    /// The caller has shown that no solution of interest costs less.
    pub(super) fn report_bound(&self, bound: Option<i128>) {
        if let Some(bound) = bound.filter(|_| self.depth == 0) {
            // What was pruned costs more than the limit, but perhaps less than this bound.
            let bound = self.limit.map_or(bound, |limit| bound.min(limit + 1));
            self.shared.incumbent.raise_bound(Int::from(bound) + self.problem.offset);
        }
    }

    /// Offers the point if it is a solution, which it checks in machine words first.
    pub(super) fn try_point(&mut self, values: &[i64]) -> bool {
        let sum = |terms: &[(u32, i64)]| {
            terms.iter().map(|&(column, factor)| i128::from(factor) * i128::from(values[column as usize])).sum::<i128>()
        };
        let mut operations = 4 * values.len();
        let is_solution = self.problem.rows.iter().all(|row| {
            operations += 2 * row.terms.len();
            let sum = sum(&row.terms);
            row.sides[LOWER].is_none_or(|lower| lower <= sum) && row.sides[UPPER].is_none_or(|upper| sum <= upper)
        });
        self.relaxation.operations += if is_solution { 12 * operations } else { operations };
        let is_taken = is_solution
            && self.shared.incumbent.offer(self.problem.lifted(values).into_iter().map(Int::from).collect(), NAME);
        self.fetch_incumbent();
        is_taken
    }

    /// Rounds the relaxation's point, each column in a direction that no row minds if there is one.
    pub(super) fn try_rounding(&mut self) -> bool {
        let rounded = |(column, &value): (usize, &f64)| {
            let whole = match self.locks[column] {
                [0, _] if is_fractional(value) => value.floor(),
                [_, 0] if is_fractional(value) => value.ceil(),
                _ => value + 0.5f64.copysign(value),
            };
            (whole as i64)
                .clamp(-LARGEST, LARGEST)
                .clamp(self.domain.bounds[column][LOWER], self.domain.bounds[column][UPPER])
        };
        let values: Vec<i64> = self.relaxation.lp.column_values().iter().enumerate().map(rounded).collect();
        self.try_point(&values)
    }

    /// The columns that are not fixed, and whose values are not whole.
    pub(super) fn fractional_columns(&mut self) -> Vec<(usize, f64)> {
        self.relaxation.operations += 2 * self.problem.bounds.len();
        let is_inside = |&(column, value): &(usize, f64)| {
            let [lower, upper] = self.domain.bounds[column];
            is_fractional(value) && (lower as f64) < value && value < upper as f64 && value.abs() < (LARGEST / 2) as f64
        };
        self.relaxation.lp.column_values().iter().copied().enumerate().filter(is_inside).collect()
    }

    /// False if the change leaves no solution.
    pub(super) fn assume(&mut self, change: Change) -> bool {
        self.domain.tighten(change) && self.domain.propagate()
    }

    /// Where the simplex method may stop, because the limit is passed.
    pub(super) fn cutoff(&self) -> f64 {
        let limit = self.limit.filter(|_| self.problem.has_costs());
        limit.map_or(f64::INFINITY, |limit| limit as f64 + 0.01 + 1e-9 * (limit as f64).abs())
    }

    pub(super) fn read_relaxation(&mut self, max_iterations: usize) -> Result<Reading, Halt> {
        let mut cutoff = self.cutoff();
        loop {
            match self.relaxation.solve(&mut self.domain, cutoff, max_iterations, self.context.budget)? {
                Ending::Optimal => return Ok(Reading::Solved),
                Ending::Infeasible if self.relaxation.is_refuted(&self.domain.bounds) => return Ok(Reading::Refuted),
                Ending::Infeasible | Ending::Unfinished => return Ok(Reading::Unsure),
                Ending::Cutoff => {
                    let bound = self.relaxation.estimate(&self.domain.bounds).map(|found| found.1);
                    if self.is_over_limit(bound) {
                        return Ok(Reading::Refuted);
                    }
                    // The perturbed costs have passed the limit before the true ones.
                    cutoff = f64::INFINITY;
                }
            }
        }
    }

    pub(super) fn full_iterations(&self) -> usize {
        10_000 + 20 * (self.problem.bounds.len() + self.relaxation.rows.len())
    }

    /// An estimate from a solved relaxation. Where the perturbation may be all that keeps it from
    /// pruning, the true costs are solved for.
    fn best_estimate(&mut self) -> Result<Option<(Estimate, i128)>, Halt> {
        let estimate = self.relaxation.estimate(&self.domain.bounds);
        let bound = estimate.as_ref().map(|found| found.1);
        if self.is_over_limit(bound) || self.relaxation.lp.true_objective() <= self.cutoff() {
            return Ok(estimate);
        }
        self.relaxation.lp.save(&mut self.snapshot);
        self.relaxation.lp.drop_perturbation();
        self.relaxation.solve(&mut self.domain, f64::INFINITY, 1000, self.context.budget)?;
        let polished = self.relaxation.estimate(&self.domain.bounds);
        self.relaxation.lp.restore(&self.snapshot);
        Ok(polished.into_iter().chain(estimate).max_by_key(|found| found.1))
    }

    /// `None` if the current bounds hold no solution of interest. The bounds that the reduced costs
    /// imply are added to `fixings`.
    pub(super) fn evaluate(&mut self, fixings: &mut Vec<Change>) -> Result<Option<Open>, Halt> {
        let mut open = Open { bound: None, is_solved: false, estimate: None };
        loop {
            if !self.domain.propagate() || self.shared.incumbent.is_settled() {
                return Ok(None);
            }
            match self.read_relaxation(self.full_iterations())? {
                Reading::Refuted => return Ok(None),
                Reading::Unsure => return Ok(Some(Open { is_solved: false, ..open })),
                Reading::Solved => open.is_solved = true,
            }
            self.try_rounding();
            if !self.problem.has_costs() {
                return Ok(self.domain.propagate().then_some(open));
            }
            let Some((estimate, bound)) = self.best_estimate()? else { return Ok(Some(open)) };
            open.bound = open.bound.max(Some(bound));
            if self.is_over_limit(open.bound) {
                return Ok(None);
            }
            let mark = self.domain.mark();
            for change in self.limit.map(|limit| estimate.fixings(&self.domain.bounds, limit)).unwrap_or_default() {
                fixings.push(change);
                if !self.domain.tighten(change) {
                    return Ok(None);
                }
            }
            open.estimate = Some(estimate);
            if !self.domain.propagate() {
                return Ok(None);
            }
            let values = self.relaxation.lp.column_values();
            let cuts_off = |change: Change| {
                (change.value as f64 - values[change.column as usize]) * [1.0, -1.0][change.side] > 1e-4
            };
            if !self.domain.changes_since(mark).any(cuts_off) {
                return Ok(Some(open));
            }
        }
    }
}
