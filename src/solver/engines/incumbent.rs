//! A block's board, as the engines see it that work in integers.

use std::sync::Arc;

use super::shared_bounds::{Best, SharedBounds};
use crate::base::int::Int;
use crate::base::linear::{Term, evaluate};
use crate::base::rational::{fraction, from_integers};
use crate::base::scale::Scale;
use crate::instance::{Instance, Lift};

/// From the columns of a presolved grid to a block with continuous variables. The grid holds an optimum of that.
pub struct Frame {
    pub lift: Lift,
    pub denominators: Vec<Int>,
    /// From the block's cost to the instance's.
    pub scale: Scale,
}

#[derive(Clone, Copy)]
pub struct Incumbent<'a> {
    pub instance: &'a Instance,
    /// To be minimised.
    pub cost: &'a [Term],
    pub shared_bounds: &'a SharedBounds,
    /// `None` if the instance is the block itself.
    pub frame: Option<&'a Frame>,
}

impl Incumbent<'_> {
    fn scale(&self) -> &Scale {
        static SAME: Scale = Scale::SAME;
        self.frame.map_or(&SAME, |frame| &frame.scale)
    }

    /// Rounded up, if the best solution is not on the grid.
    pub fn best_cost(&self) -> Option<Int> {
        self.shared_bounds.standing().best.map(|best| self.scale().later(&best.cost).ceil())
    }

    pub fn bound(&self) -> Option<Int> {
        self.shared_bounds.standing().bound.map(|bound| self.scale().later(&bound).ceil())
    }

    /// The greatest cost that is still of interest.
    pub fn limit(&self) -> Option<Int> {
        self.shared_bounds.limit().map(|limit| limit.scaled(self.scale()).greatest_integer())
    }

    pub fn solution_count(&self) -> u64 {
        self.shared_bounds.solution_count()
    }

    pub fn is_settled(&self) -> bool {
        self.shared_bounds.is_settled()
    }

    /// Takes a point if it is a solution, by an exact check, and is better than the best.
    pub fn offer(&self, point: Vec<Int>, found_by: &'static str) -> bool {
        let cost = evaluate(self.cost, &point);
        if self.best_cost().is_some_and(|best| best <= cost) || !self.instance.is_solved_by(&point) {
            return false;
        }
        let point = match self.frame {
            Some(frame) => frame
                .lift
                .apply(&point)
                .into_iter()
                .zip(&frame.denominators)
                .map(|(steps, denominator)| fraction(steps, denominator.clone()))
                .collect(),
            None => from_integers(&point),
        };
        self.shared_bounds.offer(Best { point: Arc::new(point), cost: self.scale().earlier(&cost.into()), found_by })
    }

    /// The caller has shown that no solution better than the best costs less than `bound`.
    pub fn raise_bound(&self, bound: Int) {
        self.shared_bounds.raise_bound(self.scale().earlier(&bound.into()));
    }
}
