//! A block's board, as the engines see it that work in integers.

use std::sync::Arc;

use super::board::{Best, Board};
use crate::base::int::Int;
use crate::base::linear::{Term, evaluate};
use crate::base::rational::Rational;
use crate::instance::Instance;

#[derive(Clone, Copy)]
pub struct Incumbent<'a> {
    pub instance: &'a Instance,
    /// To be minimised.
    pub cost: &'a [Term],
    pub board: &'a Board,
}

impl Incumbent<'_> {
    pub fn best_cost(&self) -> Option<Int> {
        self.board.standing().best.map(|best| best.cost.ceil())
    }

    pub fn bound(&self) -> Option<Int> {
        self.board.standing().bound.map(|bound| bound.ceil())
    }

    /// The greatest cost that is still of interest.
    pub fn limit(&self) -> Option<Int> {
        self.board.limit().map(|limit| limit.greatest_integer())
    }

    pub fn solution_count(&self) -> u64 {
        self.board.solution_count()
    }

    pub fn is_settled(&self) -> bool {
        self.board.is_settled()
    }

    /// Takes a point if it is a solution, by an exact check, and is better than the best.
    pub fn offer(&self, point: Vec<Int>, found_by: &'static str) -> bool {
        let cost = evaluate(self.cost, &point);
        if self.best_cost().is_some_and(|best| best <= cost) || !self.instance.is_solved_by(&point) {
            return false;
        }
        let point = Arc::new(point.into_iter().map(Rational::from).collect());
        self.board.offer(Best { point, cost: cost.into(), found_by })
    }

    /// The caller has shown that no solution better than the best costs less than `bound`.
    pub fn raise_bound(&self, bound: Int) {
        self.board.raise_bound(bound.into());
    }
}
