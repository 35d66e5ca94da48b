//! A model after presolve, as independent blocks: its optimum is the sum of theirs.

use std::sync::Arc;

use super::record::Assembly;
use crate::base::int::Int;
use crate::base::linear::{Term, sparse};
use crate::base::rational::Rational;
use crate::base::resources::budget::Budget;
use crate::instance::{Instance, Reduction, blocks};
use crate::model::Model;
use crate::presolve::{self, Pass, Presolved};
use crate::solver::engines::board::Board;
use crate::solver::engines::incumbent::Incumbent;
use crate::solver::options::CheckOptions;
use crate::solver::portfolio::PRESOLVE;

pub struct Block {
    pub instance: Instance,
    pub cost: Vec<Term>,
    pub lattice: Option<Reduction>,
    pub board: Arc<Board>,
}

pub struct Plan {
    pub(super) blocks: Vec<Block>,
    pub(super) assembly: Assembly,
}

impl Block {
    pub fn blank(instance: Instance, cost: Vec<Term>) -> Block {
        Block { instance, cost, lattice: None, board: Arc::new(Board::new(Some(Rational::ONE))) }
    }

    /// Its board has what the bounds and the origin give.
    fn new(instance: Instance, cost: Vec<Term>) -> Block {
        let block = Block::blank(instance, cost);
        block.incumbent().offer(block.instance.origin(), PRESOLVE);
        if let Some(least) = block.instance.activity(&block.cost).lower {
            block.incumbent().raise_bound(least);
        }
        block
    }

    pub fn incumbent(&self) -> Incumbent<'_> {
        Incumbent { instance: &self.instance, cost: &self.cost, board: &self.board }
    }
}

impl Plan {
    /// `cost` is empty where any solution will do.
    pub fn of(model: &Model, cost: &[Term], options: &CheckOptions, budget: &Budget<'_>) -> Pass<Plan> {
        let instance = Instance::of(model);
        let presolved = match options.presolve {
            true if cost.is_empty() => presolve::simplify(instance, budget)?,
            true => presolve::simplify_for(cost, instance, budget)?,
            false => Presolved::Open(Reduction::unchanged(instance)),
        };
        Ok(presolved.map(|reduction| Plan::of_reduction(reduction, cost, options.presolve)))
    }

    fn of_reduction(Reduction { instance, lift }: Reduction, cost: &[Term], splits: bool) -> Plan {
        let (cost, mut factors) = (lift.substitute(cost), vec![Int::ZERO; instance.columns.len()]);
        for (column, factor) in cost.terms {
            factors[column] = factor;
        }
        let pieces = if splits { blocks::split(instance) } else { vec![blocks::Block::whole(instance)] };
        let (mut blocks, mut parts) = (Vec::new(), Vec::new());
        for blocks::Block { instance, columns } in pieces {
            let block =
                Block::new(instance, sparse(columns.iter().map(|&column| std::mem::take(&mut factors[column]))));
            parts.push((columns, Arc::clone(&block.board)));
            blocks.push(block);
        }
        let lift = Box::new(move |point: Vec<Rational>| {
            lift.apply(&point.iter().map(Rational::floor).collect::<Vec<Int>>())
                .into_iter()
                .map(Rational::from)
                .collect()
        });
        Plan { blocks, assembly: Assembly { parts, lift, unit: Rational::ONE, constant: cost.constant.into() } }
    }

    /// What the bounds alone leave as the least cost.
    pub fn floor(&self) -> Option<Rational> {
        let sum =
            self.blocks.iter().try_fold(Rational::ZERO, |sum, block| Some(sum + block.board.standing().bound?))?;
        Some(sum * &self.assembly.unit + &self.assembly.constant)
    }

    pub fn is_bounded(&self) -> bool {
        self.blocks.iter().all(|block| block.instance.is_bounded())
    }
}
