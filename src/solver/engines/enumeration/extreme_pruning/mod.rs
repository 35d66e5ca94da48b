//! Repeats heavily pruned enumerations over randomised bases (Gama, Nguyen and Regev, "Lattice enumeration using
//! extreme pruning", 2010). This can find solutions, but cannot prove infeasibility.

mod batches;
mod pruning;

use super::float_basis::FloatBasis;
use super::{estimate, reduced_basis};
use crate::base::int::Int;
use crate::base::random::Random;
use crate::base::resources::budget::{Budget, Stop};
use crate::instance::Instance;
use crate::numerics::lattice::Basis;
use crate::solver::engines::{Context, Halt};
use batches::{Batches, nodes_in};

/// Below this estimate of the nodes, as a power of ten, the complete search is as quick as a pruned one.
const PRUNING_FROM: f64 = 9.0;
/// The first block size for BKZ. The size grows in steps, for as long as that makes solutions cheaper to find.
const FIRST_BLOCK: usize = 10;
const BLOCK_STEP: usize = 5;
const FIRST_SEARCH_BLOCK: usize = 20;
const LARGEST_BLOCK: usize = 60;
/// Prices are rough estimates, so only a fall to this fraction of the best price counts as a decline.
const DECLINE: f64 = 0.75;
const TOURS: usize = 2;
/// While better bases are still to come, an enumeration is planned as if its basis had cost this many times less.
const EARLY_SETUP_DIVISOR: u64 = 10;
/// An enumeration that takes this many times the work of its setup was misjudged, and is stopped.
const MAX_WALK_PER_SETUP: u64 = 40;

struct PrunedSearch<'a> {
    instance: &'a Instance,
    basis: Basis,
    budget: &'a Budget<'a>,
    /// The last price of a node, from which the search for the next price starts.
    price: f64,
}

pub fn search_pruned(instance: &Instance, seed: u64, context: Context<'_>) -> Result<Vec<Int>, Halt> {
    let basis = reduced_basis(instance, context.budget)?;
    let mut random = Random::new(seed);
    let budget = context.budget;
    if estimate(instance, &basis) <= PRUNING_FROM {
        return Err(Halt::GaveUp(None));
    }
    let mut search = PrunedSearch { instance, basis, budget, price: 1e-9 };
    if seed > 0 {
        search.scramble(&mut random)?;
    }
    let (mut found, largest_block) = search.escalate()?;
    loop {
        if let Some(point) = found {
            return Ok(point);
        }
        let started = budget.spent();
        search.scramble(&mut random)?;
        blocks().take_while(|&block| block <= largest_block).try_for_each(|block| search.reduce(block))?;
        found = search.walk(budget.spent() - started)?;
    }
}

fn blocks() -> impl Iterator<Item = usize> {
    (FIRST_BLOCK..=LARGEST_BLOCK).step_by(BLOCK_STEP)
}

impl PrunedSearch<'_> {
    fn scramble(&mut self, random: &mut Random) -> Result<(), Halt> {
        self.basis.scramble(random);
        if self.basis.reduce(self.budget)? { Ok(()) } else { Err(Halt::GaveUp(None)) }
    }

    fn reduce(&mut self, block: usize) -> Result<(), Halt> {
        if self.basis.block_reduce(block, TOURS, self.budget)? { Ok(()) } else { Err(Halt::GaveUp(None)) }
    }

    /// Enumerates after each block size, until a larger size has clearly not paid off. Returns any solution found, and
    /// the best block size.
    fn escalate(&mut self) -> Result<(Option<Vec<Int>>, usize), Halt> {
        let mut setup = 0;
        let mut best = (0.0, FIRST_SEARCH_BLOCK);
        for block in blocks() {
            let before = self.budget.spent();
            self.reduce(block)?;
            let last = self.budget.spent() - before;
            setup += last;
            if block < FIRST_SEARCH_BLOCK {
                continue;
            }
            let price = self.plan(setup)?.1.price;
            if price > best.0 {
                best = (price, block);
            } else if price < DECLINE * best.0 || 2 * last > setup {
                return Ok((self.walk(setup)?, best.1));
            }
            if let Some(point) = self.walk(setup / EARLY_SETUP_DIVISOR)? {
                return Ok((Some(point), block));
            }
        }
        Ok((None, best.1))
    }

    /// Chooses the pruning for the current basis, whose reduction took the work `setup`.
    fn plan(&mut self, setup: u64) -> Result<(FloatBasis, pruning::Pruning), Stop> {
        let float_basis = FloatBasis::of(self.instance, &self.basis);
        let pruning =
            pruning::best(self.basis.norms(), float_basis.room, nodes_in(setup + 1), self.price, self.budget)?;
        self.price = pruning.price;
        Ok((float_basis, pruning))
    }

    fn walk(&mut self, setup: u64) -> Result<Option<Vec<Int>>, Stop> {
        let ((float_basis, pruning), mut found) = (self.plan(setup)?, None);
        let mut batches = Batches::new(
            self.basis.coefficients(),
            self.basis.norms(),
            &pruning.limits,
            &float_basis.target,
            &float_basis.slices,
        );
        let walked = self.budget.limited(MAX_WALK_PER_SETUP * setup, |budget| {
            let mut try_leaf = |values: &[i64]| {
                found = float_basis.solution(values, self.instance, &self.basis, budget)?;
                Ok(found.is_some())
            };
            batches.run(&mut try_leaf, budget)
        });
        walked.or_else(|_| self.budget.poll()).map(|()| found)
    }
}
