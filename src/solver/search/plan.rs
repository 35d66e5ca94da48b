//! A plan is a presolved model, split into independent blocks. The model's optimum is the sum of the blocks' optima.

use std::sync::Arc;

use super::Block;
use super::progress::Assembly;
use crate::base::linear::{Term, dense, sparse};
use crate::base::rational::{Rational, from_integers, to_integers};
use crate::base::resources::budget::Budget;
use crate::base::scale::Scale;
use crate::instance::mixed::Mixed;
use crate::instance::{Instance, Reduction, blocks};
use crate::model::Model;
use crate::presolve::{self, Pass};
use crate::solver::engines::shared_bounds::Best;
use crate::solver::options::CheckOptions;
use crate::solver::portfolio::Kind;

pub struct Plan {
    pub(super) blocks: Vec<Block>,
    pub(super) assembly: Assembly,
}

impl Plan {
    /// Presolves a model and splits it into blocks. `cost` is empty if any solution will do. Strict inequalities are
    /// treated as non-strict.
    pub fn of(model: &Model, cost: &[Term], options: &CheckOptions, budget: &Budget<'_>) -> Pass<Plan> {
        if !model.continuous.is_empty() {
            return Plan::of_mixed(Mixed::of_model(model, cost), options.presolve, budget);
        }
        let presolved = presolve::if_wanted(options.presolve, cost, Instance::of(model), budget)?;
        Ok(Plan::of_integers(presolved, cost, options.presolve))
    }

    fn of_integers(Reduction { instance, lift }: Reduction, cost: &[Term], presolves: bool) -> Plan {
        let cost = lift.substitute(cost);
        let mut factors = dense(cost.terms, instance.columns.len());
        let lift = Box::new(move |point: Vec<Rational>| from_integers(&lift.apply(&to_integers(&point))));
        let scale = Scale { constant: cost.constant.into(), ..Scale::SAME };
        let mut plan = Plan { blocks: Vec::new(), assembly: Assembly { parts: Vec::new(), lift, scale } };
        for blocks::Block { instance, columns } in
            if presolves { blocks::split(instance) } else { vec![blocks::Block::whole(instance)] }
        {
            let cost = sparse(columns.iter().map(|&column| std::mem::take(&mut factors[column])));
            plan.add(columns, Block::blank(instance, cost).started(presolves));
        }
        plan
    }

    fn of_mixed(mixed: Mixed, presolves: bool, budget: &Budget<'_>) -> Pass<Plan> {
        let (assembly, pieces) = match presolves {
            true => {
                let presolve::mixed::Reduced { mixed, postsolve, scale } = presolve::mixed::reduce(mixed, budget)?;
                let lift = Box::new(move |point| postsolve.apply(point));
                (Assembly { parts: Vec::new(), lift, scale }, mixed.blocks())
            }
            false => (Assembly::plain(), vec![((0..mixed.variables.len()).collect(), mixed)]),
        };
        let mut plan = Plan { blocks: Vec::new(), assembly };
        for (columns, mixed) in pieces {
            plan.add(columns, Block::of_mixed(mixed, presolves, budget)?);
        }
        Ok(plan)
    }

    fn add(&mut self, columns: Vec<usize>, block: Block) {
        self.assembly.parts.push((columns, Arc::clone(&block.shared_bounds)));
        self.blocks.push(block);
    }

    /// Looks up each block's variables by name, and offers the values as an incumbent if they solve the block.
    pub fn suggest<'a>(&self, value_of: impl Fn(&str) -> Option<&'a Rational>) {
        for block in &self.blocks {
            let mixed = block.as_mixed();
            let point: Option<Vec<Rational>> =
                mixed.variables.iter().map(|variable| value_of(&variable.name).cloned()).collect();
            if let Some((cost, point)) = point.and_then(|point| Some((mixed.cost_of_solution(&point)?, point))) {
                block.shared_bounds.offer(Best { point: Arc::new(point), cost, found_by: "start" });
            }
        }
    }

    /// Returns the lower bound on the cost that the variables' bounds alone imply.
    pub fn floor(&self) -> Option<Rational> {
        self.assembly.bound(&self.assembly.standings())
    }

    /// Returns whether every block goes to the exact simplex method, which gives up if the cost is unbounded.
    pub fn is_linear(&self) -> bool {
        self.blocks.iter().all(|block| block.kind == Kind::Continuous && block.is_linear())
    }

    pub fn is_bounded(&self) -> bool {
        self.blocks.iter().all(|block| block.instance.is_bounded())
    }
}
