//! Exact passes from `Instance` to `Instance`, each with the lift that takes a solution back.

mod explain;
pub mod lattice;
mod lp_bounds;
mod parity;
mod reformulate;
pub mod simplex;
#[cfg(test)]
mod tests;
mod tighten;

pub use explain::in_model_terms;
pub use lp_bounds::close_open_sides;
pub use reformulate::{pays, reformulate};

use crate::base::resources::budget::{Budget, Stopped};
use crate::instance::{Instance, Reduction, blocks};

/// Why a pass has no reduction to give.
#[derive(Debug)]
pub enum Halt {
    /// With the reason.
    Infeasible(String),
    Stopped,
}

impl From<Stopped> for Halt {
    fn from(_: Stopped) -> Halt {
        Halt::Stopped
    }
}

pub type Pass<T = Reduction> = Result<T, Halt>;

/// Limits on work, in the budget's units, of which some 30 million take a second.
const RELAXATION_WORK: u64 = 1_000_000;
const PARITY_WORK: u64 = 2_000_000;
const LATTICE_WORK: u64 = 15_000_000;
const LP_BOUNDS_WORK: u64 = 30_000_000;
const SHAVING_WORK: u64 = 3_000_000;
const PROGRAM_WORK: u64 = 120_000_000;
/// Smaller blocks beyond this many are taken together.
const MAX_PROGRAM_BLOCKS: usize = 10_000;

/// Runs a pass that is skipped, with `None`, if it needs more than `work`.
fn within<T>(work: u64, budget: &Budget<'_>, pass: impl FnOnce(&Budget<'_>) -> Pass<T>) -> Pass<Option<T>> {
    match budget.limited(work, pass) {
        Err(Halt::Stopped) => budget.poll().map(|()| None).map_err(Halt::from),
        result => result.map(Some),
    }
}

/// The passes that never make an instance larger or denser.
pub fn simplify(instance: Instance, budget: &Budget<'_>) -> Pass {
    let by_parity = |instance| match within(PARITY_WORK, budget, |budget| parity::fix_parities(&instance, budget))? {
        Some(Some(halved)) => halved.then(|instance| tighten::tighten(instance, budget)),
        _ => Ok(Reduction::unchanged(instance)),
    };
    tighten::tighten(instance, budget)?.then(by_parity)?.then(|instance| settle(instance, budget))
}

/// Solves or refutes the instance if its origin or its relaxation does so.
fn settle(instance: Instance, budget: &Budget<'_>) -> Pass {
    let origin = instance.origin();
    let point = match instance.is_solved_by(&origin) {
        true => Some(origin),
        false => within(RELAXATION_WORK, budget, |budget| lp_bounds::try_relaxation(&instance, budget))?.flatten(),
    };
    Ok(point.map_or_else(|| Reduction::unchanged(instance), Reduction::solved))
}

/// The lattice reformulation of one block, unless it does not pay or is too dear.
pub fn lattice_form(block: &Instance, budget: &Budget<'_>) -> Pass<Option<Reduction>> {
    let reduction = if pays(block) { within(LATTICE_WORK, budget, |budget| reformulate(block, budget))? } else { None };
    reduction.map(|reduction| reduction.then(|instance| settle(instance, budget))).transpose()
}

/// All passes, for an instance that goes to a model checker.
pub fn for_program(instance: Instance, budget: &Budget<'_>) -> Pass {
    simplify(instance, budget)?.then(|instance| {
        budget.limited(PROGRAM_WORK, |shared| {
            let mut parts = Vec::new();
            for block in blocks::split(instance, MAX_PROGRAM_BLOCKS) {
                let reduction =
                    match shared.poll().map_err(Halt::from).and_then(|()| lattice_rounds(&block.instance, shared)) {
                        Ok(Some(reduction)) => reduction,
                        Ok(None) | Err(Halt::Stopped) => Reduction::unchanged(block.instance),
                        Err(infeasible) => return Err(infeasible),
                    };
                parts.push((block.columns, reduction));
            }
            Ok(blocks::join(parts))
        })
    })
}

/// Reformulates and bounds a block; again while that fixes some of the new variables.
fn lattice_rounds(block: &Instance, budget: &Budget<'_>) -> Pass<Option<Reduction>> {
    if !pays(block) {
        return Ok(None);
    }
    let closed = within(LP_BOUNDS_WORK / 4, budget, |budget| close_open_sides(block, budget))?;
    let Some(reduction) = lattice_form(closed.as_ref().unwrap_or(block), budget)? else { return Ok(None) };
    let bounded = reduction.then(|mut instance| {
        if let Some(Some(point)) = within(LP_BOUNDS_WORK / 4, budget, |budget| lp_bounds::dive(&instance, budget))? {
            return Ok(Reduction::solved(point));
        }
        // Bounds that were found before the work ran out still hold.
        within(LP_BOUNDS_WORK, budget, |budget| lp_bounds::bound_columns(&mut instance, budget))?;
        within(SHAVING_WORK, budget, |budget| lp_bounds::shave_last_column(&mut instance, budget))?;
        let count = instance.columns.len();
        simplify(instance, budget)?.then(|instance| {
            let again = if instance.columns.len() < count { lattice_rounds(&instance, budget)? } else { None };
            Ok(again.unwrap_or_else(|| Reduction::unchanged(instance)))
        })
    });
    bounded.map(Some)
}
