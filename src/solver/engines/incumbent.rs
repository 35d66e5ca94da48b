//! A block's board, as the engines see it that work in integers.

use std::sync::Arc;

use super::board::{Best, Board};
use crate::base::int::Int;
use crate::base::interval::Limit;
use crate::base::linear::{Term, evaluate};
use crate::base::rational::{Rational, fraction, from_integers};
use crate::instance::{Instance, Lift};

/// From the columns of a presolved grid to a block with continuous variables. The grid holds an optimum of that.
pub struct Frame {
    pub lift: Lift,
    pub denominators: Vec<Int>,
    /// The block's cost is `unit` times the instance's, plus `constant`.
    pub unit: Rational,
    pub constant: Rational,
}

#[derive(Clone, Copy)]
pub struct Incumbent<'a> {
    pub instance: &'a Instance,
    /// To be minimised.
    pub cost: &'a [Term],
    pub board: &'a Board,
    /// `None` if the instance is the block itself.
    pub frame: Option<&'a Frame>,
}

impl Incumbent<'_> {
    fn own_cost(&self, on_board: Rational) -> Rational {
        match self.frame {
            Some(frame) => (on_board - &frame.constant) / &frame.unit,
            None => on_board,
        }
    }

    fn cost_on_board(&self, own: Int) -> Rational {
        match self.frame {
            Some(frame) => &frame.unit * own + &frame.constant,
            None => own.into(),
        }
    }

    /// Rounded up, if the best solution is not on the grid.
    pub fn best_cost(&self) -> Option<Int> {
        self.board.standing().best.map(|best| self.own_cost(best.cost).ceil())
    }

    pub fn bound(&self) -> Option<Int> {
        self.board.standing().bound.map(|bound| self.own_cost(bound).ceil())
    }

    /// The greatest cost that is still of interest.
    pub fn limit(&self) -> Option<Int> {
        self.board.limit().map(|limit| Limit { value: self.own_cost(limit.value), ..limit }.greatest_integer())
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
        self.board.offer(Best { point: Arc::new(point), cost: self.cost_on_board(cost), found_by })
    }

    /// The caller has shown that no solution better than the best costs less than `bound`.
    pub fn raise_bound(&self, bound: Int) {
        self.board.raise_bound(self.cost_on_board(bound));
    }
}
