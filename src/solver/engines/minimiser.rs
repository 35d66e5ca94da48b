//! Engines that work with an objective, and how they decide feasibility.

use super::board::Board;
use super::incumbent::Incumbent;
use super::{Context, Halt, Search};
use crate::base::int::Int;
use crate::base::linear::negated;
use crate::instance::{Finding, Instance};

/// Returns once the incumbent is settled or no solution within its limit is left, with the reason.
pub type Minimiser = fn(&Instance, &Incumbent<'_>, Context<'_>) -> Result<String, Halt>;

/// A row that looks like a bound on an objective is treated as one.
pub fn decide_with(minimise: Minimiser, instance: &Instance, context: Context<'_>) -> Search {
    let mut rest = instance.clone();
    let (cost, wanted) = match objective_row(instance).map(|row| rest.rows.remove(row)) {
        None => (Vec::new(), Int::ZERO),
        Some(row) => match (row.range.lower, row.range.upper) {
            (Some(lower), _) => (negated(&row.terms), -lower),
            (None, upper) => (row.terms, upper.expect("the row has one side")),
        },
    };
    let board = Board::wanting(wanted.into());
    let reason = minimise(&rest, &Incumbent { instance: &rest, cost: &cost, board: &board }, context)?;
    Ok(match board.standing().best.filter(|_| board.is_settled()) {
        Some(best) => Finding::Solution(best.point.iter().map(|value| value.floor()).collect()),
        None => Finding::Proof(reason),
    })
}

/// The last of the longest one-sided rows, if it stands out.
pub fn objective_row(instance: &Instance) -> Option<usize> {
    let is_one_sided =
        |row: &usize| instance.rows[*row].range.lower.is_some() != instance.rows[*row].range.upper.is_some();
    let length = |row: &usize| instance.rows[*row].terms.len();
    let row = (0..instance.rows.len()).filter(is_one_sided).max_by_key(length)?;
    let is_long =
        3 * length(&row) >= instance.columns.len() || length(&row) * instance.rows.len() >= 20 * instance.nonzeros();
    let is_bounded = instance.activity(&instance.rows[row].terms).is_bounded();
    (is_long && is_bounded).then_some(row)
}
