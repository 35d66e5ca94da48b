//! Finds short refutations of an instance in its own rows, without running any presolve pass first.

use super::{BY_PATHS, Paths, modular_obstruction};
use crate::base::linear::Term;
use crate::base::resources::budget::Budget;
use crate::base::resources::tuning::presolve::LATTICE;
use crate::instance::Instance;
use crate::numerics::lattice::equations::{self, Obstruction, Solutions};
use crate::numerics::simplex::{Simplex, Status};

/// With more columns than this, the dense basis of the equations' solutions is too large to compute.
const MAX_DENSE_COLUMNS: usize = 1000;

pub fn refuting_congruence(instance: &Instance, budget: &Budget<'_>) -> Option<Obstruction> {
    let by_lattice = |budget: &Budget<'_>| match equations::solve(instance, budget) {
        Ok(Solutions::None(found)) => Some(found),
        _ => None,
    };
    let is_small = instance.columns.len() <= MAX_DENSE_COLUMNS;
    is_small
        .then(|| budget.limited(LATTICE, by_lattice))
        .flatten()
        .or_else(|| modular_obstruction(instance, budget).ok()?)
}

/// Looks for multiples of the rows whose sum cannot hold within the bounds.
pub fn refuting_sum(instance: &Instance, budget: &Budget<'_>) -> Option<Vec<Term>> {
    for by_paths in BY_PATHS {
        if let Ok(Paths::Refuted { rows, .. }) = by_paths(instance, budget) {
            return Some(rows);
        }
    }
    let Ok(Status::Infeasible(identity)) = Simplex::new(instance)?.solve(budget) else { return None };
    Some(identity.rows)
}
