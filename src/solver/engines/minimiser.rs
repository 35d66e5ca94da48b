//! Defines the interface of engines that minimise a cost, and uses such engines to decide feasibility.

use super::incumbent::Incumbent;
use super::shared_bounds::SharedBounds;
use super::{Context, Halt, Search};
use crate::base::linear::negated;
use crate::base::range::Side;
use crate::base::rational::Rational;
use crate::instance::mixed::Mixed;
use crate::instance::{Finding, Instance};

/// An engine that runs until the incumbent is optimal or good enough, or no solution within its limit is left. It
/// returns the reason.
pub type Minimiser = fn(&Instance, &Incumbent<'_>, Context<'_>) -> Result<String, Halt>;

/// Turns the row that looks like a bound on an objective into the cost, so that points which violate only that row can
/// guide a search. Returns the row's index, and shared bounds that ask for a cost within its right-hand side.
pub fn take_objective(mixed: &mut Mixed) -> (Option<usize>, SharedBounds) {
    let Some(index) = objective_row(mixed) else { return (None, SharedBounds::wanting(Rational::ZERO)) };
    let row = mixed.constraints.remove(index);
    let wanted;
    (mixed.cost, wanted) = match (row.sides.lower, row.sides.upper) {
        (Some(lower), _) => (negated(&row.terms), -lower),
        (None, upper) => (row.terms, upper.expect("the row has one side")),
    };
    (Some(index), SharedBounds::wanting(wanted))
}

pub fn decide_with(minimise: Minimiser, instance: &Instance, context: Context<'_>) -> Search {
    let mut mixed = Mixed::of_instance(instance, &[]);
    let mut rest = instance.clone();
    let (row, shared_bounds) = take_objective(&mut mixed);
    if let Some(row) = row {
        rest.rows.remove(row);
    }
    let reason = minimise(
        &rest,
        &Incumbent { instance: &rest, cost: &mixed.cost, shared_bounds: &shared_bounds, frame: None },
        context,
    )?;
    Ok(match shared_bounds.standing().best.filter(|_| shared_bounds.is_settled()) {
        Some(best) => Finding::Solution(best.point.iter().map(Rational::floor).collect()),
        None => Finding::Proof(reason),
    })
}

/// Returns the last of the longest one-sided rows, if it is long enough to look like a bound on an objective.
pub fn objective_row(mixed: &Mixed) -> Option<usize> {
    let rows = &mixed.constraints;
    let is_one_sided = |row: &usize| rows[*row].sides.lower.is_some() != rows[*row].sides.upper.is_some();
    let length = |row: &usize| rows[*row].terms.len();
    let row = (0..rows.len()).filter(is_one_sided).max_by_key(length)?;
    let is_long = 3 * length(&row) >= mixed.variables.len() || length(&row) * rows.len() >= 20 * mixed.nonzeros();
    let open_side = if rows[row].sides.lower.is_some() { Side::Upper } else { Side::Lower };
    (is_long && mixed.extreme(&rows[row].terms, open_side).is_some()).then_some(row)
}
