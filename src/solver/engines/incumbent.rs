//! Presents the `SharedBounds` of a block to the engines that work in integers.

use std::sync::Arc;

use super::shared_bounds::{Best, SharedBounds};
use crate::base::int::Int;
use crate::base::linear::{Term, evaluate};
use crate::base::rational::{fraction, from_integers};
use crate::base::scale::Scale;
use crate::instance::{Instance, Lift};

/// Maps the columns of a presolved integer grid to a block with continuous variables. The grid contains an optimum of
/// the block.
pub struct Frame {
    pub lift: Lift,
    pub denominators: Vec<Int>,
    /// The map from the block's cost to the instance's cost.
    pub scale: Scale,
}

#[derive(Clone, Copy)]
pub struct Incumbent<'a> {
    pub instance: &'a Instance,
    /// The cost to minimise.
    pub cost: &'a [Term],
    pub shared_bounds: &'a SharedBounds,
    /// The map from the instance to the block, or `None` if the instance is the block itself.
    pub frame: Option<&'a Frame>,
}

impl Incumbent<'_> {
    fn scale(&self) -> &Scale {
        static SAME: Scale = Scale::SAME;
        self.frame.map_or(&SAME, |frame| &frame.scale)
    }

    /// Returns the cost of the incumbent, rounded up if the incumbent is not on the grid.
    pub fn best_cost(&self) -> Option<Int> {
        self.shared_bounds.standing().best.map(|best| self.scale().later(&best.cost).ceil())
    }

    pub fn bound(&self) -> Option<Int> {
        self.shared_bounds.standing().bound.map(|bound| self.scale().later(&bound).ceil())
    }

    /// Returns the greatest cost that is still of interest.
    pub fn limit(&self) -> Option<Int> {
        self.shared_bounds.limit().map(|limit| limit.scaled(self.scale()).greatest_integer())
    }

    pub fn solution_count(&self) -> u64 {
        self.shared_bounds.solution_count()
    }

    pub fn is_settled(&self) -> bool {
        self.shared_bounds.is_settled()
    }

    /// Makes a point the incumbent if an exact check shows that it is a better solution. Returns whether it did.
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

    /// Raises the lower bound. The caller must have shown that no solution better than the incumbent costs less than
    /// `bound`.
    pub fn raise_bound(&self, bound: Int) {
        self.shared_bounds.raise_bound(self.scale().earlier(&bound.into()));
    }
}
