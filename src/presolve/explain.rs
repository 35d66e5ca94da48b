//! Describes certificates of infeasibility in words, for the reason that is printed with the verdict.

use crate::base::int::{Int, gcd_of};
use crate::base::linear::{Term, activity, scaled, show};
use crate::base::range::Side;
use crate::base::resources::budget::Budget;
use crate::base::resources::tuning::presolve::EXPLANATION;
use crate::base::text::{printable, quoted};
use crate::instance::Instance;
use crate::model::Model;
use crate::numerics::lattice::equations::{self, Obstruction, Solutions};
use crate::numerics::simplex::{Identity, Simplex, Status};

const MAX_SHOWN_LENGTH: usize = 160;
const MAX_CELLS: usize = 100_000;

/// Formats a linear combination of rows by their names. `scale_of` gives the factor by which a row differs from the one
/// that the user wrote.
fn combination(instance: &Instance, multipliers: &[Term], scale_of: impl Fn(usize) -> Int) -> String {
    let scaled: Vec<Term> = multipliers.iter().map(|(row, multiplier)| (*row, multiplier * scale_of(*row))).collect();
    let text = show(&scaled, |row| printable(&instance.rows[row].name)).to_string();
    if text.len() <= MAX_SHOWN_LENGTH { text } else { format!("a combination of {} rows", scaled.len()) }
}

pub fn simplified_obstruction(instance: &Instance, found: &Obstruction) -> String {
    format!("once simplified, {}", obstruction(instance, found, |_| Int::ONE))
}

fn obstruction(instance: &Instance, obstruction: &Obstruction, scale_of: impl Fn(usize) -> Int) -> String {
    let sum = combination(instance, &obstruction.multipliers, scale_of);
    match obstruction.modulus.is_zero() {
        true => format!("in {sum} every coefficient cancels, but the right-hand side does not"),
        false => {
            format!("{sum} has every coefficient divisible by {}, but its right-hand side is not", obstruction.modulus)
        }
    }
}

pub fn farkas(instance: &Instance, identity: &Identity, scale_of: impl Fn(usize) -> Int) -> String {
    let sign = identity.rows.first().map_or(Int::ONE, |first| first.1.signum());
    let form = scaled(&identity.form, &sign);
    let multipliers = scaled(&identity.rows, &sign);
    let needed = activity(&multipliers, |row| &instance.rows[row].range);
    let possible = instance.activity(&form);
    let sum = combination(instance, &multipliers, scale_of);
    let (demand, limit, side) = match needed.lower.as_ref().zip(possible.upper.as_ref()) {
        Some((least, most)) if least > most => ("at least", "at most", Side::Lower),
        _ => ("at most", "at least", Side::Upper),
    };
    match needed.end(side).zip(possible.end(side.opposite())) {
        Some((side, _)) if form.is_empty() => format!("{sum} must be {demand} {side}, but all its coefficients cancel"),
        Some((side, end)) => {
            format!("{sum} must be {demand} {side}, but within the variables' bounds it is {limit} {end}")
        }
        None => format!("{sum} cannot hold"),
    }
}

/// Looks for a short explanation in terms of the model as the user wrote it, once presolve has refuted the model.
pub fn in_model_terms(model: &Model, budget: &Budget<'_>) -> Option<String> {
    let instance = Instance::of(model);
    let scale_of = |row: usize| model.constraints[row].scale.clone();
    if let Some(row) = instance.rows.iter().find(|row| row.range.is_empty()) {
        return Some(format!("the bounds of the row {} leave no value", quoted(&row.name)));
    }
    if instance.has_empty_range() {
        return None;
    }
    let by_one_row = instance.rows.iter().enumerate().find_map(|(index, row)| {
        let modulus = gcd_of(row.terms.iter().map(|term| &term.1));
        let multipliers = vec![(index, Int::ONE)];
        if modulus.is_zero() || !row.range.divided_by(&modulus).is_empty() {
            return None;
        }
        let sum = combination(&instance, &multipliers, scale_of);
        Some(match row.is_equation() {
            true => obstruction(&instance, &Obstruction { multipliers, modulus }, scale_of),
            false => format!(
                "{sum} has every coefficient divisible by {modulus}, \
                but no multiple of {modulus} lies between its bounds"
            ),
        })
    });
    let by_divisibility = |budget: &Budget<'_>| match equations::solve(&instance, budget) {
        Ok(Solutions::None(found)) if found.refutes(&instance) => Some(obstruction(&instance, &found, scale_of)),
        _ => None,
    };
    let by_relaxation = |budget: &Budget<'_>| match Simplex::new(&instance)?.solve(budget) {
        Ok(Status::Infeasible(identity)) => Some(farkas(&instance, &identity, scale_of)),
        _ => None,
    };
    let is_small = instance.columns.len() * (instance.columns.len() + instance.rows.len()) <= MAX_CELLS;
    by_one_row.or_else(|| {
        is_small.then(|| {
            budget.limited(EXPLANATION, by_divisibility).or_else(|| budget.limited(EXPLANATION, by_relaxation))
        })?
    })
}
