//! Exact passes from `Instance` to `Instance`, each with the lift that takes a solution back.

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
pub use reformulate::{Lattice, is_mostly_general, lattice_of, pays, reformulate, reformulate_evenly};

use crate::base::int::Int;
use crate::base::linear::Term;
use crate::base::resources::budget::{Budget, Stop};
use crate::base::resources::tuning::{is_left_out, presolve as work};
use crate::instance::{Instance, Reduction, blocks};

/// Why a pass has no result.
#[derive(Debug)]
pub enum Ended {
    /// With the reason.
    Infeasible(String),
    Stopped(Stop),
}

impl Ended {
    /// Why the instance is infeasible, unless the pass was stopped.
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

/// What a search for paths in an instance's graph has found.
#[derive(Debug)]
pub enum Paths {
    /// The instance is no such graph, or has other rows too.
    Undecided,
    Solved(Vec<Int>),
    /// With multiples of rows whose sum cannot hold within the bounds.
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

/// Runs a pass that is skipped, with `None`, if it needs more than `work` or the instance is too large.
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

/// `simplify` or, with a cost, `simplify_for`; or nothing at all.
pub fn if_wanted(is_wanted: bool, cost: &[Term], instance: Instance, budget: &Budget<'_>) -> Pass {
    match is_wanted {
        true if cost.is_empty() => simplify(instance, budget),
        true => simplify_for(cost, instance, budget),
        false => Ok(Reduction::unchanged(instance)),
    }
}

/// The passes that never make an instance larger or denser.
pub fn simplify(instance: Instance, budget: &Budget<'_>) -> Pass {
    then(simplify_for(&[], instance, budget)?, |instance| settle(instance, budget))
}

/// Those of them that keep a solution of the least `cost`, or solutions of ever lower cost.
pub fn simplify_for(cost: &[Term], instance: Instance, budget: &Budget<'_>) -> Pass {
    let reduction = tighten::tighten(instance, cost, budget)?;
    let halved = within("parity", work::PARITY, budget, |budget| parity::fix_parities(&reduction.instance, budget));
    let Some(halved) = halved?.flatten() else { return Ok(reduction) };
    let reduction = then(reduction, |_| Ok(halved))?;
    let cost = if cost.is_empty() { Vec::new() } else { reduction.lift.substitute(cost).terms };
    then(reduction, |instance| tighten::tighten(instance, &cost, budget))
}

/// Solves or refutes the instance if its origin, its graph or its relaxation does so.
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

/// The lattice reformulation of one block, unless it does not pay or is too dear.
pub fn lattice_form(block: &Instance, budget: &Budget<'_>) -> Pass<Option<Reduction>> {
    if !pays(block) {
        return Ok(None);
    }
    let lattice = within("lattice", work::LATTICE, budget, |budget| reformulate(block, budget))?;
    lattice.map(|lattice| then(lattice, |instance| settle(instance, budget))).transpose()
}

/// All passes, for an instance that goes to a model checker.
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

/// Reformulates and bounds a block; again while that fixes some of the new variables.
fn lattice_rounds(block: &Instance, budget: &Budget<'_>) -> Pass<Option<Reduction>> {
    if !pays(block) {
        return Ok(None);
    }
    let closed = within("closing", work::LP_GAMBLE, budget, |budget| close_open_sides(block, budget))?;
    let lattice = lattice_form(closed.as_ref().unwrap_or(block), budget)?;
    lattice.map(|lattice| then(lattice, |instance| bound_lattice(instance, budget))).transpose()
}

fn bound_lattice(mut instance: Instance, budget: &Budget<'_>) -> Pass {
    let dived = within("dive", work::LP_GAMBLE, budget, |budget| lp_bounds::dive(&instance, budget));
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
