//! A block is one independent part of a model, held in the representations that its engines need.

use std::sync::Arc;

use dashu_base::AbsOrd;

use crate::base::int::Int;
use crate::base::linear::Term;
use crate::base::range::Side;
use crate::base::rational::{Rational, fraction, in_largest_unit};
use crate::base::resources::budget::Budget;
use crate::base::scale::Scale;
use crate::instance::mixed::{Constraint, Mixed};
use crate::instance::{Instance, Reduction};
use crate::presolve::{self, Pass};
use crate::solver::engines::incumbent::{Frame, Incumbent};
use crate::solver::engines::shared_bounds::SharedBounds;
use crate::solver::portfolio::{Kind, PRESOLVE};

/// If scaling the continuous variables to integers gives numbers with more binary digits than this, the engines that
/// need integers gain nothing from it.
pub const MAX_GRID_BITS: usize = 40;

pub struct Block {
    pub kind: Kind,
    /// The block as a mixed-integer system, if the model has continuous variables.
    pub mixed: Option<Mixed>,
    /// The block over integers. Both this and `cost` are empty for `Kind::Continuous`.
    pub instance: Instance,
    pub cost: Vec<Term>,
    frame: Option<Frame>,
    pub lattice: Option<Reduction>,
    pub shared_bounds: Arc<SharedBounds>,
}

/// Returns whether scaling to integers may help. Among linear programs, only networks are solved faster that way than
/// by the simplex method.
pub fn may_gain_by_a_grid(mixed: &Mixed) -> bool {
    let is_uniform = |row: &Constraint| row.terms.windows(2).all(|pair| pair[0].1.abs_cmp(&pair[1].1).is_eq());
    mixed.has_integers() || mixed.constraints.iter().all(is_uniform)
}

impl Block {
    /// Returns a block with no incumbent and no bound on its cost.
    pub fn blank(instance: Instance, cost: Vec<Term>) -> Block {
        let shared_bounds = Arc::new(SharedBounds::new(Some(Rational::ONE)));
        Block { kind: Kind::Integer, mixed: None, instance, cost, frame: None, lattice: None, shared_bounds }
    }

    /// Records the lower bound on the cost that the variables' bounds imply. If `presolves`, it also offers the origin
    /// as an incumbent.
    pub fn started(self, presolves: bool) -> Block {
        if let Some(least) = self.mixed.as_ref().and_then(|mixed| mixed.extreme(&mixed.cost, Side::Lower)) {
            self.shared_bounds.raise_bound(least);
        }
        if self.kind != Kind::Continuous {
            if presolves {
                self.incumbent().offer(self.instance.origin(), PRESOLVE);
            }
            if let Some(least) = self.instance.activity(&self.cost).lower {
                self.incumbent().raise_bound(least);
            }
        }
        self
    }

    pub fn of_mixed(mixed: Mixed, presolves: bool, budget: &Budget<'_>) -> Pass<Block> {
        let mut block = Block {
            kind: Kind::Continuous,
            shared_bounds: Arc::default(),
            ..Block::blank(Instance::default(), Vec::new())
        };
        if may_gain_by_a_grid(&mixed)
            && let Some(grid) = mixed.to_model().on_evident_grid()
        {
            let denominators: Vec<Int> =
                (0..mixed.variables.len()).map(|variable| grid.denominator(variable)).collect();
            let prices: Vec<Rational> = mixed
                .cost
                .iter()
                .map(|(variable, factor)| fraction(factor.clone(), denominators[*variable].clone()))
                .collect();
            let (prices, unit) = in_largest_unit(&prices);
            let cost: Vec<Term> = mixed.cost.iter().map(|term| term.0).zip(prices).collect();
            let instance = Instance::of(&grid);
            block.shared_bounds = Arc::new(SharedBounds::new(Some(unit.clone())));
            if instance.largest_bits() <= MAX_GRID_BITS || !mixed.has_continuous() {
                let Reduction { instance, lift } = presolve::if_wanted(presolves, &cost, instance, budget)?;
                let cost = lift.substitute(&cost);
                let scale = Scale { constant: &unit * cost.constant, unit };
                block.frame = Some(Frame { lift, denominators, scale });
                (block.instance, block.cost) = (instance, cost.terms);
                block.kind = if mixed.has_continuous() { Kind::OnGrid } else { Kind::Integer };
            }
        }
        Ok(Block { mixed: Some(mixed), ..block }.started(presolves))
    }

    pub fn incumbent(&self) -> Incumbent<'_> {
        Incumbent {
            instance: &self.instance,
            cost: &self.cost,
            shared_bounds: &self.shared_bounds,
            frame: self.frame.as_ref(),
        }
    }

    /// Returns whether all variables of the block are continuous.
    pub fn is_linear(&self) -> bool {
        self.mixed.as_ref().is_some_and(|mixed| !mixed.has_integers())
    }

    /// Returns whether the block has a cost, so that some solutions are better than others.
    pub fn has_costs(&self) -> bool {
        match (&self.mixed, self.kind) {
            (Some(mixed), Kind::Continuous) => !mixed.cost.is_empty(),
            _ => !self.cost.is_empty(),
        }
    }

    /// Returns the block as a mixed-integer system, in the variables and the cost that its shared bounds refer to.
    pub fn as_mixed(&self) -> Mixed {
        self.mixed.clone().unwrap_or_else(|| Mixed::of_instance(&self.instance, &self.cost))
    }
}
