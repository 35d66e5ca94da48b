//! Branch and bound on the last fractional column, which after a lattice reformulation is the thinnest direction.
//!
//! It accepts numbers of any size. It serves both as a prover and as an engine; as an engine, it uses a derivation log
//! that stores nothing.

use super::derivation_log::{DerivationLog, Line};
use super::system::System;
use super::tree::{self, Break, Guide, Node};
use crate::base::int::Int;
use crate::base::range::{Range, Side};
use crate::base::rational::{from_integers, to_integers};
use crate::base::text::counted;
use crate::instance::mixed::Mixed;
use crate::instance::{Finding, Instance};
use crate::numerics::simplex::{Simplex, Status};
use crate::solver::engines::{Context, Halt, Search, give_up};

const CUBE_TEST_INTERVAL: usize = 16;

struct Brancher<'a> {
    simplex: Simplex<'a>,
    context: Context<'a>,
    visits: usize,
}

impl<'a> Brancher<'a> {
    fn of(instance: &'a Instance, context: Context<'a>) -> Result<Brancher<'a>, Halt> {
        match Simplex::new(instance) {
            Some(simplex) => Ok(Brancher { simplex, context, visits: 0 }),
            None => give_up("the model and its numbers are too large for branch and bound"),
        }
    }
}

pub fn search(instance: &Instance, context: Context<'_>) -> Search {
    if instance.has_empty_range() {
        return Ok(Finding::Proof("a range is empty".to_owned()));
    }
    let system = System::of(Mixed::of_instance(instance, &[])).0;
    let mut brancher = Brancher::of(instance, context)?;
    match tree::refute(system, &mut brancher, &mut DerivationLog::silent(), context) {
        Ok(_) => Ok(Finding::Proof(format!(
            "branch and bound refuted every case exactly, in {}",
            counted(brancher.visits, "node")
        ))),
        Err(Break::Solution(point)) => Ok(Finding::Solution(to_integers(&point))),
        Err(Break::Halt(halt)) => Err(halt),
    }
}

pub fn refute(system: &System, log: &mut DerivationLog, context: Context<'_>) -> Result<Line, Break> {
    tree::refute(system.clone(), &mut Brancher::of(&system.instance, context)?, log, context)
}

impl Guide for Brancher<'_> {
    fn visit(&mut self, system: &System, log: &mut DerivationLog) -> Result<Node, Break> {
        let budget = self.context.budget;
        self.visits += 1;
        if let Status::Infeasible(identity) = self.simplex.solve(budget)?
            && let Some(line) = system.refute(log, &identity.rows)?
        {
            budget.spend(system.instance.nonzeros())?;
            return Ok(Node::Refuted(line));
        }
        let values = self.simplex.point();
        let rounded: Vec<Int> =
            (0..values.len()).map(|column| system.range(column).clamp(&values[column].rounded())).collect();
        let is_fractional = |&column: &usize| values[column].fraction > 0.0 && system.range(column).point().is_none();
        let Some(column) = (0..values.len()).rfind(is_fractional).filter(|_| !system.instance.is_solved_by(&rounded))
        else {
            return tree::branch_without_relaxation(system, log, &rounded, self.visits);
        };
        if self.visits % CUBE_TEST_INTERVAL == 1
            && let Some(point) = self.simplex.round_inner_point(&rounded[column + 1..], budget)?
        {
            return Err(Break::Solution(from_integers(&point)));
        }
        // On an unbounded range the half nearer to zero comes first, because a dive that goes outward might never end.
        let range = system.range(column);
        let value = &values[column];
        let rises = if range.is_bounded() { value.fraction > 0.5 } else { value.floor < range.clamp(&Int::ZERO) };
        Ok(tree::split_near(system, column, &value.floor, if rises { Side::Lower } else { Side::Upper }))
    }

    fn follow(&mut self, column: usize, range: &Range) {
        self.simplex.set_range(column, range.clone());
    }
}
