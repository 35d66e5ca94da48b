//! The board as a presolved problem sees it: which costs are of interest, and the way back for its solutions.

use std::rc::Rc;
use std::sync::Arc;

use super::NAME;
use crate::base::interval::Limit;
use crate::base::rational::{Rational, exactly, float_above};
use crate::base::scale::Scale;
use crate::instance::mixed::{Mixed, is_whole};
use crate::presolve::mixed::Postsolve;
use crate::solver::engines::shared_bounds::{Best, SharedBounds};

/// Floating point cannot tell costs apart that are nearer than this part of them.
const TIE: f64 = 2e-9;

/// What a search is for.
#[derive(Clone, Copy, PartialEq)]
pub enum SearchGoal {
    Proof,
    /// Anything better than the best, even if that is not good enough. Nothing rests on a failure.
    Improvement,
}

#[derive(Clone)]
pub struct Goal<'a> {
    shared_bounds: &'a SharedBounds,
    /// The system that the board is for, and each presolve since.
    first: &'a Mixed,
    ways_back: Vec<Rc<Postsolve>>,
    /// Each column's number in the first system.
    origins: Vec<usize>,
    /// From the board's cost to the problem's.
    scale: Scale,
    has_whole_cost: bool,
    aim: SearchGoal,
    solutions_seen: Option<u64>,
    /// The problem's costs that are of interest.
    pub limit: Option<Limit>,
    /// No cost of interest is above this.
    pub ceiling: f64,
    /// A relaxation that costs more in floating point most likely holds nothing of interest.
    pub doubt: f64,
    /// The best solution, in the problem's columns.
    pub best: Option<Vec<f64>>,
}

impl<'a> Goal<'a> {
    pub fn new(first: &'a Mixed, shared_bounds: &'a SharedBounds) -> Goal<'a> {
        Goal {
            shared_bounds,
            first,
            ways_back: Vec::new(),
            origins: (0..first.variables.len()).collect(),
            scale: Scale::SAME,
            has_whole_cost: false,
            aim: SearchGoal::Proof,
            solutions_seen: None,
            limit: None,
            ceiling: f64::INFINITY,
            doubt: f64::INFINITY,
            best: None,
        }
    }

    /// For the problem that one more presolve has left.
    pub fn within(mut self, postsolve: Postsolve, scale: &Scale, problem: &Mixed) -> Goal<'a> {
        self.origins = postsolve.kept.iter().map(|&column| self.origins[column]).collect();
        self.ways_back.push(Rc::new(postsolve));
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
        self.doubt = self.cutoff().min(below_best);
        self.best = best.map(|best| self.origins.iter().map(|&origin| float_above(&best.point[origin])).collect());
    }

    /// Where the simplex method may stop, because the limit is passed.
    pub fn cutoff(&self) -> f64 {
        self.ceiling + TIE * (1.0 + self.ceiling.abs()) + if self.has_whole_cost { 0.01 } else { 0.0 }
    }

    /// The best bound that follows from this one.
    pub fn rounded(&self, bound: f64) -> f64 {
        if self.has_whole_cost { bound.ceil() } else { bound }
    }

    pub fn excludes(&self, bound: f64) -> bool {
        bound > self.ceiling
    }

    /// The caller has shown that no solution of interest costs less.
    pub fn report_bound(&self, bound: f64) {
        // What was pruned is only known to be past the limit.
        let bound = bound.min(if self.has_whole_cost { self.ceiling + 1.0 } else { self.ceiling });
        let is_within_reach = self.has_whole_cost || bound < self.doubt;
        if let Some(bound) = exactly(bound).filter(|_| self.aim == SearchGoal::Proof && is_within_reach) {
            self.shared_bounds.raise_bound(self.scale.earlier(&bound));
        }
    }

    /// Takes a point of the problem if it gives a solution of the first system, by an exact check.
    pub fn offer(&mut self, point: Vec<Rational>) -> bool {
        let point = self.ways_back.iter().rev().fold(point, |point, postsolve| postsolve.apply(point));
        let solution =
            self.first.cost_of_solution(&point).map(|cost| Best { point: Arc::new(point), cost, found_by: NAME });
        let is_taken = solution.is_some_and(|solution| self.shared_bounds.offer(solution));
        self.catch_up();
        is_taken
    }
}
