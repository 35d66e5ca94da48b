//! Presolve simplifies a model in exact arithmetic before it is solved or compiled.
//!
//! Each pass maps an `Instance` to an `Instance`, and returns the lift that takes a solution back. The `mixed` module
//! handles systems with continuous variables.

pub mod conditions;
mod congruences;
mod differences;
mod explain;
mod flows;
mod lp_bounds;
pub mod mixed;
mod parity;
mod quick_refutations;
mod reformulate;
#[cfg(test)]
mod tests;
mod tighten;

pub use congruences::{modular_obstruction, refute_equations};
pub use explain::in_model_terms;
pub use lp_bounds::close_open_sides;
pub use quick_refutations::{refuting_congruence, refuting_sum};
pub use reformulate::{Lattice, is_mostly_general, lattice_of, reformulate, reformulate_evenly, suits_lattice};

use crate::base::int::Int;
use crate::base::linear::Term;
use crate::base::resources::budget::{Budget, Stop};
use crate::base::resources::tuning::{is_left_out, presolve as work};
use crate::instance::{Instance, Reduction, blocks};

/// Why a pass has no result.
#[derive(Debug)]
pub enum Ended {
    /// The instance is infeasible, for this reason.
    Infeasible(String),
    Stopped(Stop),
}

impl Ended {
    /// Returns why the instance is infeasible, or an error if the pass was stopped.
    pub fn refutation(self) -> Result<String, Stop> {
        match self {
            Ended::Infeasible(reason) => Ok(reason),
            Ended::Stopped(stop) => Err(stop),
        }
    }
}

impl From<Stop> for Ended {
    fn from(stop: Stop) -> Ended {
        Ended::Stopped(stop)
    }
}

pub type Pass<T = Reduction> = Result<T, Ended>;

/// The result of solving an instance as a graph problem: difference constraints or a network flow.
#[derive(Debug)]
pub enum Paths {
    /// The instance is not such a graph, or has other rows that the result does not satisfy.
    Undecided,
    Solved(Vec<Int>),
    /// The instance is infeasible, because the sum of these multiples of rows cannot hold within the bounds.
    Refuted {
        rows: Vec<Term>,
        reason: String,
    },
}

type PathSearch = fn(&Instance, &Budget<'_>) -> Result<Paths, Stop>;

pub const BY_PATHS: [PathSearch; 2] = [differences::solve_differences, flows::solve_flow];

impl Paths {
    fn at(point: Vec<Int>, instance: &Instance) -> Paths {
        if instance.is_solved_by(&point) { Paths::Solved(point) } else { Paths::Undecided }
    }
}

fn infeasible<T>(reason: impl Into<String>) -> Pass<T> {
    Err(Ended::Infeasible(reason.into()))
}

/// Follows a reduction with one more pass.
fn then(first: Reduction, pass: impl FnOnce(Instance) -> Pass) -> Pass {
    let next = pass(first.instance)?;
    Ok(Reduction { instance: next.instance, lift: first.lift.then(&next.lift) })
}

/// Runs an optional pass. Returns `None` if the pass needs more than `work`, if the instance is too large for it, or if
/// `ILP2BP_WITHOUT` lists its name.
fn within<T>(name: &str, work: u64, budget: &Budget<'_>, pass: impl FnOnce(&Budget<'_>) -> Pass<T>) -> Pass<Option<T>> {
    if is_left_out(name) {
        return Ok(None);
    }
    match budget.limited(work, pass) {
        Err(Ended::Stopped(Stop::WorkSpent | Stop::TooLarge)) => {
            budget.poll()?;
            Ok(None)
        }
        result => result.map(Some),
    }
}

/// Runs `simplify` or, if there is a cost, `simplify_for`. Unless `is_wanted`, it returns the instance unchanged.
pub fn if_wanted(is_wanted: bool, cost: &[Term], instance: Instance, budget: &Budget<'_>) -> Pass {
    match is_wanted {
        true if cost.is_empty() => simplify(instance, budget),
        true => simplify_for(cost, instance, budget),
        false => Ok(Reduction::unchanged(instance)),
    }
}

/// Runs the passes that never make an instance larger or denser.
pub fn simplify(instance: Instance, budget: &Budget<'_>) -> Pass {
    then(simplify_for(&[], instance, budget)?, |instance| settle(instance, budget))
}

/// Runs the simplifying passes that preserve the optimum of `cost`, or its unboundedness.
pub fn simplify_for(cost: &[Term], instance: Instance, budget: &Budget<'_>) -> Pass {
    let reduction = tighten::tighten(instance, cost, budget)?;
    let halved = within("parity", work::PARITY, budget, |budget| parity::fix_parities(&reduction.instance, budget));
    let Some(halved) = halved?.flatten() else { return Ok(reduction) };
    let reduction = then(reduction, |_| Ok(halved))?;
    let cost = if cost.is_empty() { Vec::new() } else { reduction.lift.substitute(cost).terms };
    then(reduction, |instance| tighten::tighten(instance, &cost, budget))
}

/// Tries to decide the instance by its origin, as a graph problem, and by its LP relaxation.
fn settle(instance: Instance, budget: &Budget<'_>) -> Pass {
    let origin = instance.origin();
    if instance.is_solved_by(&origin) {
        return Ok(Reduction::solved(origin));
    }
    let path_work = work::PATHS + work::PATH_VISITS_PER_NONZERO * instance.nonzeros() as u64;
    for by_paths in BY_PATHS {
        match within("paths", path_work, budget, |budget| Ok(by_paths(&instance, budget)?))? {
            Some(Paths::Solved(point)) => return Ok(Reduction::solved(point)),
            Some(Paths::Refuted { reason, .. }) => return infeasible(format!("once simplified, {reason}")),
            Some(Paths::Undecided) | None => {}
        }
    }
    let rounded = within("relaxation", work::RELAXATION, budget, |budget| lp_bounds::try_relaxation(&instance, budget));
    Ok(match rounded?.flatten() {
        Some(point) => Reduction::solved(point),
        None => Reduction::unchanged(instance),
    })
}

/// Returns the lattice reformulation of one block, or `None` if it is unlikely to help or takes too much work.
pub fn lattice_form(block: &Instance, budget: &Budget<'_>) -> Pass<Option<Reduction>> {
    if !suits_lattice(block) {
        return Ok(None);
    }
    let lattice = within("lattice", work::LATTICE, budget, |budget| reformulate(block, budget))?;
    lattice.map(|lattice| then(lattice, |instance| settle(instance, budget))).transpose()
}

/// Runs all passes, for an instance that is to be compiled for a model checker.
pub fn for_program(instance: Instance, budget: &Budget<'_>) -> Pass {
    let by_blocks = |instance: Instance, shared: &Budget<'_>| {
        let mut parts = Vec::new();
        for block in blocks::split(instance) {
            let reduction =
                match shared.poll().map_err(Ended::from).and_then(|()| lattice_rounds(&block.instance, shared)) {
                    Err(Ended::Stopped(Stop::WorkSpent | Stop::Timeout)) => None,
                    result => result?,
                };
            parts.push((block.columns, reduction.unwrap_or_else(|| Reduction::unchanged(block.instance))));
        }
        Ok(blocks::join(parts))
    };
    let simplified = simplify(instance, budget)?;
    then(simplified, |instance| budget.limited(work::PROGRAM, |shared| by_blocks(instance, shared)))
}

/// Reformulates a block and tightens its bounds, and repeats that for as long as it fixes some of the new variables.
fn lattice_rounds(block: &Instance, budget: &Budget<'_>) -> Pass<Option<Reduction>> {
    if !suits_lattice(block) {
        return Ok(None);
    }
    let closed = within("closing", work::OPTIONAL_LP, budget, |budget| close_open_sides(block, budget))?;
    let lattice = lattice_form(closed.as_ref().unwrap_or(block), budget)?;
    lattice.map(|lattice| then(lattice, |instance| bound_lattice(instance, budget))).transpose()
}

fn bound_lattice(mut instance: Instance, budget: &Budget<'_>) -> Pass {
    let dived = within("dive", work::OPTIONAL_LP, budget, |budget| lp_bounds::dive(&instance, budget));
    if let Some(point) = dived?.flatten() {
        return Ok(Reduction::solved(point));
    }
    // Bounds that were found before the work ran out still hold.
    within("bounds", work::LP_BOUNDS, budget, |budget| lp_bounds::bound_columns(&mut instance, budget))?;
    within("shaving", work::SHAVING, budget, |budget| lp_bounds::shave_last_column(&mut instance, budget))?;
    let count = instance.columns.len();
    let simplified = simplify(instance, budget)?;
    if simplified.instance.columns.len() == count {
        return Ok(simplified);
    }
    then(
        simplified,
        |instance| Ok(lattice_rounds(&instance, budget)?.unwrap_or_else(|| Reduction::unchanged(instance))),
    )
}
