//! Connects a presolved problem to the `SharedBounds`. It translates the cost limit, and maps solutions back to the
//! original system. A solution is "of interest" if its cost is within that limit.

use std::rc::Rc;
use std::sync::Arc;

use super::NAME;
use crate::base::interval::Limit;
use crate::base::rational::{Rational, exactly, float_above};
use crate::base::scale::Scale;
use crate::instance::mixed::{Mixed, is_whole};
use crate::presolve::mixed::Postsolve;
use crate::solver::engines::shared_bounds::{Best, SharedBounds};

/// Floating point cannot distinguish costs whose relative difference is below this.
const TIE: f64 = 2e-9;

/// What a search is for.
#[derive(Clone, Copy, PartialEq)]
pub enum SearchGoal {
    Proof,
    /// The search looks for anything better than the incumbent, even if that is not good enough. No proof depends on
    /// its failure.
    Improvement,
}

#[derive(Clone)]
pub struct Goal<'a> {
    shared_bounds: &'a SharedBounds,
    /// The original system, to which the shared bounds refer. `postsolves` undoes each presolve since.
    first: &'a Mixed,
    postsolves: Vec<Rc<Postsolve>>,
    /// The index of each column in the original system.
    origins: Vec<usize>,
    /// The map from the cost of the original system to that of the presolved problem.
    scale: Scale,
    has_whole_cost: bool,
    aim: SearchGoal,
    solutions_seen: Option<u64>,
    /// The limit on the costs of interest, in the units of the presolved problem.
    pub limit: Option<Limit>,
    /// No cost of interest is above this.
    pub ceiling: f64,
    /// A relaxation whose floating-point cost is above this most likely contains no solution of interest.
    pub likely_cutoff: f64,
    /// The incumbent, in the columns of the presolved problem.
    pub best: Option<Vec<f64>>,
}

impl<'a> Goal<'a> {
    pub fn new(first: &'a Mixed, shared_bounds: &'a SharedBounds) -> Goal<'a> {
        Goal {
            shared_bounds,
            first,
            postsolves: Vec::new(),
            origins: (0..first.variables.len()).collect(),
            scale: Scale::SAME,
            has_whole_cost: false,
            aim: SearchGoal::Proof,
            solutions_seen: None,
            limit: None,
            ceiling: f64::INFINITY,
            likely_cutoff: f64::INFINITY,
            best: None,
        }
    }

    /// Returns the goal for the problem that results from one more presolve.
    pub fn within(mut self, postsolve: Postsolve, scale: &Scale, problem: &Mixed) -> Goal<'a> {
        self.origins = postsolve.kept.iter().map(|&column| self.origins[column]).collect();
        self.postsolves.push(Rc::new(postsolve));
        self.scale = self.scale.then(scale);
        self.has_whole_cost = is_whole(&problem.cost, &problem.variables);
        self.aim_at(self.aim);
        self
    }

    pub fn aim(&self) -> SearchGoal {
        self.aim
    }

    pub fn aim_at(&mut self, aim: SearchGoal) {
        (self.aim, self.solutions_seen) = (aim, None);
        self.catch_up();
    }

    pub fn is_settled(&self) -> bool {
        self.shared_bounds.is_settled()
    }

    pub fn solution_count(&self) -> u64 {
        self.shared_bounds.solution_count()
    }

    pub fn catch_up(&mut self) {
        let count = Some(self.shared_bounds.solution_count());
        if std::mem::replace(&mut self.solutions_seen, count) == count {
            return;
        }
        let best = self.shared_bounds.standing().best;
        let limit =
            if self.aim == SearchGoal::Proof { self.shared_bounds.limit() } else { self.shared_bounds.improvement() };
        let limit = limit.map(|limit| limit.scaled(&self.scale));
        self.limit =
            limit.map(|limit| if self.has_whole_cost { Limit::at_most(limit.greatest_integer()) } else { limit });
        self.ceiling = self.limit.as_ref().map_or(f64::INFINITY, |limit| float_above(&limit.value));
        let best_cost = best.as_ref().map(|best| float_above(&self.scale.later(&best.cost)));
        let below_best = best_cost.map_or(f64::INFINITY, |cost| cost - TIE * (1.0 + cost.abs()));
        self.likely_cutoff = self.cutoff().min(below_best);
        self.best = best.map(|best| self.origins.iter().map(|&origin| float_above(&best.point[origin])).collect());
    }

    /// Returns the objective value at which the simplex method may stop, because the limit has been passed.
    pub fn cutoff(&self) -> f64 {
        self.ceiling + TIE * (1.0 + self.ceiling.abs()) + if self.has_whole_cost { 0.01 } else { 0.0 }
    }

    /// Rounds a lower bound up if the cost is always an integer.
    pub fn rounded(&self, bound: f64) -> f64 {
        if self.has_whole_cost { bound.ceil() } else { bound }
    }

    pub fn excludes(&self, bound: f64) -> bool {
        bound > self.ceiling
    }

    /// Publishes a lower bound. The caller must have shown that no solution of interest costs less.
    pub fn report_bound(&self, bound: f64) {
        // Pruned nodes are only known to exceed the limit, so the bound cannot go further.
        let bound = bound.min(if self.has_whole_cost { self.ceiling + 1.0 } else { self.ceiling });
        let is_within_reach = self.has_whole_cost || bound < self.likely_cutoff;
        if let Some(bound) = exactly(bound).filter(|_| self.aim == SearchGoal::Proof && is_within_reach) {
            self.shared_bounds.raise_bound(self.scale.earlier(&bound));
        }
    }

    /// Maps a point back to the original system, and offers it as the incumbent if an exact check shows that it is a
    /// solution. Returns whether it was accepted.
    pub fn offer(&mut self, point: Vec<Rational>) -> bool {
        let point = self.postsolves.iter().rev().fold(point, |point, postsolve| postsolve.apply(point));
        let solution =
            self.first.cost_of_solution(&point).map(|cost| Best { point: Arc::new(point), cost, found_by: NAME });
        let is_taken = solution.is_some_and(|solution| self.shared_bounds.offer(solution));
        self.catch_up();
        is_taken
    }
}
