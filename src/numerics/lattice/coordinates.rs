//! Converts between the coordinates of a lattice and the variables, by affine maps with integer coefficients.

use super::{Basis, Vector};
use crate::base::int::{Int, IntExt};
use crate::base::linear::{Term, dense, evaluate, sparse};
use crate::base::resources::budget::{Budget, Stop};
use crate::instance::{Affine, Lift};

/// Returns the map from the coordinates of the basis to the first `count` entries of the lattice's points.
pub fn lift_of(basis: &Basis, origin: &Vector, count: usize) -> Lift {
    let affine = |index: usize| Affine {
        terms: sparse(basis.vectors.iter().map(|vector| vector.entry(index))),
        constant: origin.entry(index),
    };
    Lift((0..count).map(affine).collect())
}

/// Inverts the lift `x = x0 + K k`. The result is `k = W (x - x0)`, where `W` is an integer matrix.
pub fn coordinates_of(lift: &Lift, rank: usize, budget: &Budget<'_>) -> Result<Lift, Stop> {
    let origin: Vec<Int> = lift.0.iter().map(|form| form.constant.clone()).collect();
    let coordinate = |terms: Vec<Term>| Affine { constant: -evaluate(&terms, &origin), terms };
    Ok(Lift(left_inverse(lift, rank, budget)?.into_iter().map(coordinate).collect()))
}

/// Returns the rows of a matrix `W` for which `W K` is the identity. They are found by unimodular operations on the
/// rows of `[K | I]`.
fn left_inverse(lift: &Lift, rank: usize, budget: &Budget<'_>) -> Result<Vec<Vec<Term>>, Stop> {
    let count = lift.0.len();
    let beside_unit = |(index, form): (usize, &Affine)| {
        Vector::new(dense(form.terms.iter().cloned().chain([(rank + index, Int::ONE)]), rank + count))
    };
    let (mut others, mut pivots): (Vec<Vector>, Vec<Vector>) =
        (lift.0.iter().enumerate().map(beside_unit).collect(), Vec::new());
    for column in 0..rank {
        let entry = |vector: &Vector| vector.entry(column);
        let mut pivot = loop {
            let nonzero = (0..others.len()).filter(|&row| !entry(&others[row]).is_zero());
            let least = nonzero.min_by_key(|&row| (entry(&others[row]).magnitude(), others[row].bits()));
            let pivot = others.swap_remove(least.ok_or(Stop::Internal("a lattice basis is dependent"))?);
            for other in others.iter_mut().filter(|other| !entry(other).is_zero()) {
                budget.spend(other.subtract(
                    &(entry(other) * entry(&pivot).signum()).round_div(&entry(&pivot).magnitude()),
                    &pivot,
                ))?;
            }
            if others.iter().all(|other| entry(other).is_zero()) {
                break pivot;
            }
            others.push(pivot);
        };
        if entry(&pivot).negative() {
            pivot = Vector::new(pivot.to_ints().into_iter().map(|value| -value).collect());
        }
        for earlier in &mut pivots {
            budget.spend(earlier.subtract(&entry(earlier), &pivot))?;
        }
        pivots.push(pivot);
    }
    // The other rows are zero on the lattice, so their multiples can be subtracted to make the numbers smaller.
    let mut vanishing = Basis::rough(others, vec![1.0; rank + count]);
    if vanishing.reduce(budget)? {
        for pivot in &mut pivots {
            vanishing.move_near(pivot, &Vector::new(vec![Int::ZERO; rank + count]));
        }
    }
    Ok(pivots.iter().map(|pivot| sparse(pivot.to_ints().split_off(rank))).collect())
}
