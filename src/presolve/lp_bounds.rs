//! Tightens bounds by linear programming. Each new bound rests on a Farkas identity that was checked exactly.

use super::{Ended, Pass, explain, infeasible};
use crate::base::int::Int;
use crate::base::range::{Range, Side};
use crate::base::resources::budget::{Budget, Stop};
use crate::base::text::quoted;
use crate::instance::Instance;
use crate::numerics::lattice::doubled_middle;
use crate::numerics::simplex::{Simplex, Status};

/// Refutes the LP relaxation, or tries to find a solution by rounding a point deep inside it.
pub fn try_relaxation(instance: &Instance, budget: &Budget<'_>) -> Pass<Option<Vec<Int>>> {
    let Some(mut simplex) = feasible_relaxation(instance, budget)? else { return Ok(None) };
    Ok(simplex.round_inner_point(&[], budget)?)
}

fn feasible_relaxation<'a>(instance: &'a Instance, budget: &Budget<'_>) -> Pass<Option<Simplex<'a>>> {
    budget.spend(4 * instance.nonzeros() + 8 * instance.columns.len())?;
    let Some(mut simplex) = Simplex::new(instance) else { return Ok(None) };
    match simplex.solve(budget)? {
        Status::Feasible => Ok(Some(simplex)),
        Status::Unsure => Ok(None),
        Status::Infeasible(identity) => {
            infeasible(format!("once simplified, {}", explain::farkas(instance, &identity, |_| Int::ONE)))
        }
    }
}

/// Tightens and rounds the bounds of every column, starting with the last.
pub fn bound_columns(instance: &mut Instance, budget: &Budget<'_>) -> Pass<()> {
    let sides = (0..instance.columns.len()).rev().flat_map(|column| Side::BOTH.map(|side| (column, side))).collect();
    bound(instance, sides, budget)
}

/// Removes boundary values of the last column for as long as `bound_columns` refutes the instance with the column fixed
/// there. This helps on knapsacks with a hidden thin direction, where the first or last layer of the lattice barely
/// meets the polyhedron.
pub fn shave_last_column(instance: &mut Instance, budget: &Budget<'_>) -> Pass<()> {
    let Some(last) = instance.columns.len().checked_sub(1) else { return Ok(()) };
    for side in Side::BOTH {
        while let Some(end) = instance.columns[last].range.end(side).cloned() {
            let mut layer = instance.clone();
            layer.columns[last].range = Range::exactly(end);
            let range = &mut instance.columns[last].range;
            match bound_columns(&mut layer, budget) {
                Ok(()) => break,
                Err(Ended::Infeasible(_)) if range.point().is_none() => *range = range.without_end(side),
                Err(ended) => return Err(ended),
            }
        }
    }
    Ok(())
}

/// Replaces each infinite bound of a column or row with the bound that the LP relaxation implies, if there is one.
pub fn close_open_sides(instance: &Instance, budget: &Budget<'_>) -> Pass<Instance> {
    let sides = instance
        .ranges()
        .enumerate()
        .flat_map(|(variable, range)| Side::BOTH.map(|side| range.end(side).is_none().then_some((variable, side))));
    let mut closed = instance.clone();
    bound(&mut closed, sides.flatten().collect(), budget)?;
    Ok(closed)
}

/// Fixes each column, starting with the last, at the middle of the range that the LP relaxation allows. If the instance
/// has many solutions, this tends to reach one.
pub fn dive(instance: &Instance, budget: &Budget<'_>) -> Pass<Option<Vec<Int>>> {
    let Some(mut simplex) = feasible_relaxation(instance, budget)? else { return Ok(None) };
    let far = unbounded_threshold(instance);
    let mut point = instance.origin();
    for (column, value) in point.iter_mut().enumerate().rev() {
        for side in Side::BOTH {
            if !tighten_bound(&mut simplex, column, side, &far, budget)? {
                return Ok(None);
            }
        }
        *value = doubled_middle(&simplex.ranges()[column]) >> 1;
        simplex.set_range(column, Range::exactly(value.clone()));
    }
    Ok(instance.is_solved_by(&point).then_some(point))
}

/// Returns a value so large that a variable which can reach it is treated as unbounded. Doing so is always safe.
fn unbounded_threshold(instance: &Instance) -> Int {
    Int::ONE << (2 * instance.largest_bits() + 40)
}

/// Tightens the listed bounds of columns and rows. If it is stopped, the bounds found so far are kept.
fn bound(instance: &mut Instance, sides: Vec<(usize, Side)>, budget: &Budget<'_>) -> Pass<()> {
    let original = instance.clone();
    let Some(mut simplex) = feasible_relaxation(&original, budget)? else { return Ok(()) };
    let far = unbounded_threshold(instance);
    for (variable, side) in sides {
        if !tighten_bound(&mut simplex, variable, side, &far, budget)? {
            let name = quoted(instance.names().nth(variable).expect("a variable is a column or a row"));
            return infeasible(format!(
                "linear programming bounds, checked exactly and rounded, leave no integer value for {name}"
            ));
        }
        *instance.range_mut(variable) = simplex.ranges()[variable].clone();
    }
    Ok(())
}

/// Moves one end of a variable's range inward until the LP relaxation reaches it. Returns false if the range becomes
/// empty.
///
/// Each refutation of "the variable is at this end" implies a better end, as in Newton's method.
fn tighten_bound(
    simplex: &mut Simplex<'_>,
    variable: usize,
    side: Side,
    far: &Int,
    budget: &Budget<'_>,
) -> Result<bool, Stop> {
    const MAX_REFUTATIONS: usize = 64;
    for _ in 0..MAX_REFUTATIONS {
        let range = simplex.ranges()[variable].clone();
        let end = range.end(side).cloned().unwrap_or_else(|| range.clamp(&(far * side.sign())));
        let beyond = Range::ending(side.opposite(), end);
        let (Status::Infeasible(identity), _) = simplex.probe(vec![(variable, beyond.intersect(&range))], budget)?
        else {
            break;
        };
        let narrowed = range.intersect(&identity.implied(variable, simplex.ranges()));
        if narrowed.is_empty() || identity.refutes(simplex.ranges()) {
            return Ok(false);
        }
        simplex.set_range(variable, narrowed);
    }
    Ok(true)
}
