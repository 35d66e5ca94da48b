//! Branching on the last fractional column, with a Farkas line at each leaf. It takes numbers of any size.

use super::ledger::{Ledger, Line};
use super::system::System;
use super::tree::{self, Guide, Node};
use crate::base::int::Int;
use crate::base::range::Range;
use crate::numerics::simplex::{Simplex, Status, Value};
use crate::solver::engines::{Context, Halt};

struct Brancher<'a> {
    simplex: Simplex<'a>,
    context: Context<'a>,
    visits: usize,
}

pub fn refute(system: &System, ledger: &mut Ledger, context: Context<'_>) -> Result<Line, Halt> {
    let simplex = Simplex::new(&system.instance).ok_or(Halt::GaveUp(None))?;
    tree::refute(system.clone(), &mut Brancher { simplex, context, visits: 0 }, ledger, context)
}

impl Guide for Brancher<'_> {
    fn visit(&mut self, system: &System, ledger: &mut Ledger) -> Result<Node, Halt> {
        let count = system.instance.columns.len();
        self.visits += 1;
        if let Status::Infeasible(identity) = self.simplex.solve(self.context.budget)? {
            self.context.budget.spend(2 * system.instance.nonzeros())?;
            if let Some(line) = system.refute(ledger, &identity.rows)? {
                return Ok(Node::Refuted(line));
            }
        }
        let values = self.simplex.point();
        match (0..count).rfind(|&column| values[column].fraction > 0.0 && system.range(column).point().is_none()) {
            Some(column) => Ok(tree::split_near(system, column, &values[column].floor)),
            None => tree::without_lead(
                system,
                ledger,
                &values.iter().map(Value::rounded).collect::<Vec<Int>>(),
                self.visits,
            ),
        }
    }

    fn follow(&mut self, column: usize, range: &Range) {
        self.simplex.set_range(column, range.clone());
    }
}
