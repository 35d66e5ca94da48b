//! Enumerates lattice points over a reduced basis, for instances that `reformulate` has produced.
//!
//! After scaling, the two-sided rows form the box `[-1, 1]^N`. The search lists the lattice points in the ball around
//! it, in Schnorr-Euchner order and with Wassermann's Hölder pruning.

mod extreme_pruning;
mod float_basis;
mod gram_schmidt;
mod samples;
mod slices;
#[cfg(test)]
mod tests;
mod walk;

use std::sync::atomic::{AtomicUsize, Ordering};

use super::{Context, Halt, Search, give_up};
use crate::base::resources::budget::Budget;
use crate::base::resources::tuning::presolve::LATTICE;
use crate::instance::{Finding, Instance};
use crate::numerics::lattice::{Basis, Vector, weight_of, with_rows};
pub use extreme_pruning::search_pruned;
use gram_schmidt::Frame;
pub use samples::{Sampled, sample};
use walk::Walk;

const MAX_RANK: usize = 400;
/// Block sizes for BKZ, each with the estimated number of nodes, as a power of ten, from which it pays off.
const BLOCKS: [(usize, f64); 4] = [(10, 5.0), (20, 7.5), (30, 10.5), (40, 13.0)];
/// From this estimate for a basis that only LLL has reduced, the complete search takes days.
const HOPELESS_FROM: f64 = 18.0;
/// With fewer dimensions than this, a box of small ranges never reaches `HOPELESS_FROM`.
const HOPELESS_RANK: usize = 55;
/// Below this estimate a second reduction costs more than it saves.
const PINNING_FROM: f64 = 6.0;
const TOURS: usize = 8;
const FIRST_TRY_WORK: u64 = 20_000;

/// Lets several threads share one complete search. Each builds the same basis, and they claim the subtrees at one level
/// through a shared counter.
pub struct SharedEnumeration {
    next_ticket: AtomicUsize,
    unfinished: AtomicUsize,
}

impl SharedEnumeration {
    pub fn of(members: usize) -> SharedEnumeration {
        SharedEnumeration { next_ticket: AtomicUsize::new(0), unfinished: AtomicUsize::new(members) }
    }
}

fn beyond_floats<T>() -> Result<T, Halt> {
    give_up("enumeration needs bounded variables, and numbers small enough for safe floating-point arithmetic")
}

fn reduced_basis(instance: &Instance, budget: &Budget<'_>) -> Result<Basis, Halt> {
    let rank = instance.columns.len();
    if rank > MAX_RANK {
        return give_up(format!("enumeration is limited to {MAX_RANK} dimensions"));
    }
    let unit = |position| Vector::new(with_rows(instance, Vector::unit(rank, position).to_ints()));
    let weights: Vec<f64> = instance.ranges().map(|range| weight_of(range).unwrap_or(0.0)).collect();
    let mut basis = Basis::new((0..rank).map(unit).collect(), weights.clone());
    if !basis.reduce(budget)? {
        return beyond_floats();
    } else if estimate(instance, &basis) < PINNING_FROM {
        return Ok(basis);
    }
    Ok(slices::pinned(instance, &basis, &weights, budget)?.unwrap_or(basis))
}

/// Estimates the decimal logarithm of the number of nodes at each depth, by the Gaussian heuristic.
fn nodes_by_depth(instance: &Instance, basis: &Basis) -> Vec<f64> {
    let squared_radius = instance.ranges().filter(|range| range.is_bounded()).count() as f64 / 4.0;
    let mut covolume = 0.0;
    let level = |(index, norm): (usize, &f64)| {
        let depth = (index + 1) as f64;
        covolume += norm.log10() / 2.0;
        let ball = depth / 2.0 * (std::f64::consts::TAU * std::f64::consts::E * squared_radius / depth).log10();
        ball - (std::f64::consts::PI * depth).log10() / 2.0 - covolume
    };
    basis.norms().iter().rev().enumerate().map(level).collect()
}

fn estimate(instance: &Instance, basis: &Basis) -> f64 {
    nodes_by_depth(instance, basis).into_iter().fold(0.0, f64::max)
}

/// Returns whether the complete search would take so long that only a pruned search is worth running.
pub fn is_too_large_to_exhaust(instance: &Instance, budget: &Budget<'_>) -> bool {
    let basis = || budget.limited(LATTICE, |budget| reduced_basis(instance, budget));
    instance.columns.len() >= HOPELESS_RANK && basis().is_ok_and(|basis| estimate(instance, &basis) > HOPELESS_FROM)
}

fn improve(instance: &Instance, basis: &mut Basis, budget: &Budget<'_>) -> Result<(), Halt> {
    for (block, threshold) in BLOCKS {
        if estimate(instance, basis) > threshold && !basis.block_reduce(block, TOURS, budget)? {
            return beyond_floats();
        }
    }
    Ok(())
}

/// Runs the complete search, which finds a solution or proves that there is none.
pub fn search(instance: &Instance, team: &SharedEnumeration, context: Context<'_>) -> Search {
    let mut basis = reduced_basis(instance, context.budget)?;
    // If there are many solutions, a short enumeration finds one before any work goes into block reduction.
    if estimate(instance, &basis) > BLOCKS[1].1 {
        let frame = Frame::of(instance, &basis, context.budget)?;
        if let Ok(Some(point)) =
            context.budget.limited(FIRST_TRY_WORK, |budget| Walk::new(instance, &frame).run(None, budget))
        {
            return Ok(Finding::Solution(point));
        }
    }
    context.progress.report("enumeration", "reducing its basis".to_owned());
    improve(instance, &mut basis, context.budget)?;
    let frame = Frame::of(instance, &basis, context.budget)?;
    context.progress.report("enumeration", format!("in {} dimensions", basis.vectors.len()));
    let levels = nodes_by_depth(instance, &basis);
    let split_depth = levels.iter().position(|&nodes| nodes > 4.0).unwrap_or(0).min(levels.len() / 3);
    let mut walk = Walk::new(instance, &frame);
    match walk.run(Some((split_depth, &team.next_ticket)), context.budget)? {
        Some(point) => Ok(Finding::Solution(point)),
        None if !walk.kept_margin => beyond_floats(),
        None if team.unfinished.fetch_sub(1, Ordering::SeqCst) > 1 => Err(Halt::GaveUp(None)),
        None => Ok(Finding::Proof(
            "an exhaustive search of the lattice points around the bounds found no solution".to_owned(),
        )),
    }
}
