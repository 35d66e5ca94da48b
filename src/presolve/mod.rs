//! Exact passes from `Instance` to `Instance`, each with the lift that takes a solution back.

/// The value of a pass, or else an early return with its stop or its finding of infeasibility.
macro_rules! unless_infeasible {
    ($pass:expr) => {
        match $pass? {
            Presolved::Open(value) => value,
            Presolved::Infeasible(reason) => return Ok(Presolved::Infeasible(reason)),
        }
    };
}

mod congruences;
mod differences;
mod explain;
mod flows;
mod lp_bounds;
pub mod mixed;
mod obstacles;
mod parity;
mod reformulate;
#[cfg(test)]
mod tests;
mod tighten;

pub use congruences::{modular_obstruction, refute_equations};
pub use explain::in_model_terms;
pub use lp_bounds::close_open_sides;
pub use obstacles::{refuting_congruence, refuting_sum};
pub use reformulate::{Lattice, is_mostly_general, lattice_of, pays, reformulate, reformulate_evenly};

use crate::base::int::Int;
use crate::base::linear::Term;
use crate::base::resources::budget::{Budget, Stop};
use crate::base::resources::tuning::{is_left_out, presolve as work};
use crate::instance::{Instance, Reduction, blocks};

/// What a pass has found.
#[derive(Debug)]
pub enum Presolved<T = Reduction> {
    /// No contradiction, and this result.
    Open(T),
    /// With the reason.
    Infeasible(String),
}

pub type Pass<T = Reduction> = Result<Presolved<T>, Stop>;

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

impl<T> Presolved<T> {
    pub fn map<U>(self, change: impl FnOnce(T) -> U) -> Presolved<U> {
        match self {
            Presolved::Open(value) => Presolved::Open(change(value)),
            Presolved::Infeasible(reason) => Presolved::Infeasible(reason),
        }
    }
}

fn open<T>(value: T) -> Pass<T> {
    Ok(Presolved::Open(value))
}

fn infeasible<T>(reason: impl Into<String>) -> Pass<T> {
    Ok(Presolved::Infeasible(reason.into()))
}

/// Follows a reduction with one more pass.
fn then(first: Reduction, pass: impl FnOnce(Instance) -> Pass) -> Pass {
    let next = unless_infeasible!(pass(first.instance));
    open(Reduction { instance: next.instance, lift: first.lift.then(&next.lift) })
}

/// Runs a pass that is skipped, with `None`, if it needs more than `work` or the instance is too large.
fn within<T>(name: &str, work: u64, budget: &Budget<'_>, pass: impl FnOnce(&Budget<'_>) -> Pass<T>) -> Pass<Option<T>> {
    if is_left_out(name) {
        return open(None);
    }
    match budget.limited(work, pass) {
        Err(Stop::WorkSpent | Stop::TooLarge) => {
            budget.poll()?;
            open(None)
        }
        result => Ok(result?.map(Some)),
    }
}

/// `simplify` or, with a cost, `simplify_for`; or nothing at all.
pub fn if_wanted(is_wanted: bool, cost: &[Term], instance: Instance, budget: &Budget<'_>) -> Pass {
    match is_wanted {
        true if cost.is_empty() => simplify(instance, budget),
        true => simplify_for(cost, instance, budget),
        false => open(Reduction::unchanged(instance)),
    }
}

/// The passes that never make an instance larger or denser.
pub fn simplify(instance: Instance, budget: &Budget<'_>) -> Pass {
    then(unless_infeasible!(simplify_for(&[], instance, budget)), |instance| settle(instance, budget))
}

/// Those of them that keep a solution of the least `cost`, or solutions of ever lower cost.
pub fn simplify_for(cost: &[Term], instance: Instance, budget: &Budget<'_>) -> Pass {
    let reduction = unless_infeasible!(tighten::tighten(instance, cost, budget));
    let halved = within("parity", work::PARITY, budget, |budget| parity::fix_parities(&reduction.instance, budget));
    let Some(halved) = unless_infeasible!(halved).flatten() else { return open(reduction) };
    let reduction = unless_infeasible!(then(reduction, |_| open(halved)));
    let cost = if cost.is_empty() { Vec::new() } else { reduction.lift.substitute(cost).terms };
    then(reduction, |instance| tighten::tighten(instance, &cost, budget))
}

/// Solves or refutes the instance if its origin, its graph or its relaxation does so.
fn settle(instance: Instance, budget: &Budget<'_>) -> Pass {
    let origin = instance.origin();
    if instance.is_solved_by(&origin) {
        return open(Reduction::solved(origin));
    }
    let path_work = work::PATHS + work::PATH_VISITS_PER_NONZERO * instance.nonzeros() as u64;
    for by_paths in BY_PATHS {
        match unless_infeasible!(within("paths", path_work, budget, |budget| open(by_paths(&instance, budget)?))) {
            Some(Paths::Solved(point)) => return open(Reduction::solved(point)),
            Some(Paths::Refuted { reason, .. }) => return infeasible(reason),
            Some(Paths::Undecided) | None => {}
        }
    }
    let rounded = within("relaxation", work::RELAXATION, budget, |budget| lp_bounds::try_relaxation(&instance, budget));
    open(match unless_infeasible!(rounded).flatten() {
        Some(point) => Reduction::solved(point),
        None => Reduction::unchanged(instance),
    })
}

/// The lattice reformulation of one block, unless it does not pay or is too dear.
pub fn lattice_form(block: &Instance, budget: &Budget<'_>) -> Pass<Option<Reduction>> {
    if !pays(block) {
        return open(None);
    }
    match unless_infeasible!(within("lattice", work::LATTICE, budget, |budget| reformulate(block, budget))) {
        Some(reduction) => Ok(then(reduction, |instance| settle(instance, budget))?.map(Some)),
        None => open(None),
    }
}

/// All passes, for an instance that goes to a model checker.
pub fn for_program(instance: Instance, budget: &Budget<'_>) -> Pass {
    let by_blocks = |instance: Instance, shared: &Budget<'_>| {
        let mut parts = Vec::new();
        for block in blocks::split(instance) {
            let reduction = match shared.poll().and_then(|()| lattice_rounds(&block.instance, shared)) {
                Err(Stop::WorkSpent | Stop::Timeout) => None,
                result => unless_infeasible!(result),
            };
            parts.push((block.columns, reduction.unwrap_or_else(|| Reduction::unchanged(block.instance))));
        }
        open(blocks::join(parts))
    };
    let simplified = unless_infeasible!(simplify(instance, budget));
    then(simplified, |instance| budget.limited(work::PROGRAM, |shared| by_blocks(instance, shared)))
}

/// Reformulates and bounds a block; again while that fixes some of the new variables.
fn lattice_rounds(block: &Instance, budget: &Budget<'_>) -> Pass<Option<Reduction>> {
    if !pays(block) {
        return open(None);
    }
    let closed =
        unless_infeasible!(within("closing", work::LP_GAMBLE, budget, |budget| close_open_sides(block, budget)));
    match unless_infeasible!(lattice_form(closed.as_ref().unwrap_or(block), budget)) {
        Some(reduction) => Ok(then(reduction, |instance| bound_lattice(instance, budget))?.map(Some)),
        None => open(None),
    }
}

fn bound_lattice(mut instance: Instance, budget: &Budget<'_>) -> Pass {
    let dived = within("dive", work::LP_GAMBLE, budget, |budget| lp_bounds::dive(&instance, budget));
    if let Some(point) = unless_infeasible!(dived).flatten() {
        return open(Reduction::solved(point));
    }
    // Bounds that were found before the work ran out still hold.
    unless_infeasible!(within("bounds", work::LP_BOUNDS, budget, |budget| lp_bounds::bound_columns(
        &mut instance,
        budget
    )));
    unless_infeasible!(within("shaving", work::SHAVING, budget, |budget| lp_bounds::shave_last_column(
        &mut instance,
        budget
    )));
    let count = instance.columns.len();
    let simplified = unless_infeasible!(simplify(instance, budget));
    if simplified.instance.columns.len() == count {
        return open(simplified);
    }
    then(simplified, |instance| {
        let again = unless_infeasible!(lattice_rounds(&instance, budget));
        open(again.unwrap_or_else(|| Reduction::unchanged(instance)))
    })
}
