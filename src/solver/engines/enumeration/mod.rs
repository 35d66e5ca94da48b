//! Enumeration over a reduced lattice basis, for instances that `reformulate` has made.
//!
//! Scaled, the two-sided rows form the box `[-1, 1]^N`. The search lists the lattice points in the
//! ball around it, in Schnorr-Euchner order and with Wassermann's Hölder pruning.

mod frame;
mod walk;

use std::sync::atomic::{AtomicUsize, Ordering};

use super::{Context, Halt, Search, give_up};
use crate::base::int::Int;
use crate::base::random::Random;
use crate::instance::{Finding, Instance};
use crate::presolve::lattice::{Basis, Vector, weight_of, with_rows};
use frame::Frame;
use walk::{Pruning, Walk};

const MAX_RANK: usize = 400;
/// A block size for BKZ, and the estimated nodes, as a power of ten, from which it pays.
const BLOCKS: [(usize, f64); 4] = [(10, 5.0), (20, 7.5), (30, 10.5), (40, 13.0)];
/// Below this estimate the complete search is as quick as any gamble.
const HUNTING_FROM: f64 = 9.0;
const HUNTING_BLOCK: usize = 20;
const HUNTING_TOURS: usize = 4;
const TOURS: usize = 8;
const FIRST_TRY_WORK: u64 = 20_000;

/// Lets several threads share one complete search. Each builds the same basis, and they draw
/// tickets for the subtrees at one level.
pub struct Team {
    next_ticket: AtomicUsize,
    unfinished: AtomicUsize,
}

impl Team {
    pub fn of(members: usize) -> Team {
        Team { next_ticket: AtomicUsize::new(0), unfinished: AtomicUsize::new(members) }
    }
}

fn beyond_floats<T>() -> Result<T, Halt> {
    give_up("enumeration needs bounded variables, and numbers within its proven error margin")
}

fn reduced_basis(instance: &Instance, context: Context<'_>) -> Result<Basis, Halt> {
    let rank = instance.columns.len();
    if rank > MAX_RANK {
        return give_up(format!("enumeration is limited to {MAX_RANK} dimensions"));
    }
    let unit = |position| Vector::new(with_rows(instance, Vector::unit(rank, position).to_ints()));
    let weights = instance.ranges().map(|range| weight_of(range).unwrap_or(0.0)).collect();
    let mut basis = Basis::new((0..rank).map(unit).collect(), weights);
    if basis.reduce(context.budget)? { Ok(basis) } else { beyond_floats() }
}

/// For each depth, the decimal logarithm of the nodes there, by the Gaussian heuristic.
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

fn improve(
    instance: &Instance,
    basis: &mut Basis,
    largest_block: usize,
    tours: usize,
    context: Context<'_>,
) -> Result<(), Halt> {
    for (block, threshold) in BLOCKS.into_iter().filter(|entry| entry.0 <= largest_block) {
        if estimate(instance, basis) > threshold && !basis.block_reduce(block, tours, context.budget)? {
            return beyond_floats();
        }
    }
    Ok(())
}

/// The complete search.
pub fn search(instance: &Instance, team: &Team, context: Context<'_>) -> Search {
    let mut basis = reduced_basis(instance, context)?;
    // Where solutions abound, a short walk finds one before any block reduction is paid for.
    if estimate(instance, &basis) > BLOCKS[1].1 {
        let frame = Frame::of(instance, &basis, context.budget)?;
        if let Ok(Some(point)) = context
            .budget
            .limited(FIRST_TRY_WORK, |budget| Walk::new(instance, &frame, Pruning::Safe).run(None, budget))
        {
            return Ok(Finding::Solution(point));
        }
    }
    context.progress.report("enumeration", "reducing its basis".to_owned());
    improve(instance, &mut basis, usize::MAX, TOURS, context)?;
    let frame = Frame::of(instance, &basis, context.budget)?;
    context.progress.report("enumeration", format!("in {} dimensions", basis.vectors.len()));
    let levels = nodes_by_depth(instance, &basis);
    let split_depth = levels.iter().position(|&nodes| nodes > 4.0).unwrap_or(0).min(levels.len() / 3);
    let mut walk = Walk::new(instance, &frame, Pruning::Safe);
    match walk.run(Some((split_depth, &team.next_ticket)), context.budget)? {
        Some(point) => Ok(Finding::Solution(point)),
        None if !walk.kept_margin => beyond_floats(),
        None if team.unfinished.fetch_sub(1, Ordering::SeqCst) > 1 => Err(Halt::GaveUp(None)),
        None => Ok(Finding::Proof(
            "an exhaustive search of the lattice points around the bounds found no solution".to_owned(),
        )),
    }
}

/// Gambles on heavily pruned walks over ever new bases. It can only find solutions.
pub fn hunt(instance: &Instance, seed: u64, context: Context<'_>) -> Result<Vec<Int>, Halt> {
    let mut basis = reduced_basis(instance, context)?;
    let mut random = Random::new(seed);
    let mut slack = -0.1;
    while estimate(instance, &basis) > HUNTING_FROM || slack > -0.1 {
        basis.scramble(&mut random);
        let before = context.budget.spent();
        if !basis.reduce(context.budget)? {
            break;
        }
        improve(instance, &mut basis, HUNTING_BLOCK, HUNTING_TOURS, context)?;
        let frame = Frame::of(instance, &basis, context.budget)?;
        let effort = (context.budget.spent() - before) * 4;
        let before = context.budget.spent();
        let walked = context
            .budget
            .limited(4 * effort, |budget| Walk::new(instance, &frame, Pruning::Linear { slack }).run(None, budget));
        if let Ok(Some(point)) = walked {
            return Ok(point);
        }
        context.budget.poll()?;
        // Walking should cost a few times what the reduction did.
        let ratio = effort as f64 / (context.budget.spent() - before).max(1) as f64;
        slack = (slack + 0.01 * ratio.log2().clamp(-2.0, 5.0)).min(1.0);
        if slack >= 1.0 {
            break;
        }
    }
    Err(Halt::GaveUp(None))
}
