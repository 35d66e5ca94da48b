//! Generates cutting planes. Floating point proposes how to round a sum of rows, the rounding itself is exact, and the
//! best cuts are kept.

mod implications;
mod parity;
mod point;
mod proposal;
mod rounding;
mod sums;

use std::rc::Rc;

pub use implications::Implications;
pub use rounding::Argument;

use super::problem::{Bounds, Problem, Row, UPPER};
use super::relaxation::Relaxation;
use crate::base::floats::sort_by_falling;
use crate::base::random::Random;
use crate::base::resources::tuning::mip::MIN_EFFICACY;
use crate::instance::mixed::Constraint;
use point::Point;
use sums::RowAggregator;

const MAX_PARALLELISM: f64 = 0.9;
/// A cut whose coefficients differ by a larger factor would spoil the relaxation's accuracy.
const MAX_RATIO: f64 = 1e8;
/// Each separator may use this many operations per nonzero, up to `MAX_COUNTED_NONZEROS`, plus `LEAST_EFFORT`.
const EFFORT_PER_NONZERO: usize = 200;
const MAX_COUNTED_NONZEROS: usize = 50_000;
const LEAST_EFFORT: usize = 2_000_000;

pub struct Cut {
    pub row: Rc<Row>,
    /// For a cut obtained by rounding, the data that a certificate needs to derive it.
    pub argument: Option<Argument>,
    efficacy: f64,
    norm: f64,
}

impl Cut {
    /// Returns `None` unless the constraint is short, well scaled and violated by the point.
    fn of(constraint: Constraint, argument: Option<Argument>, point: &Point<'_>) -> Option<Cut> {
        let row = Row::new(constraint, &point.problem.variables);
        let norm = row.terms.iter().map(|term| term.1 * term.1).sum::<f64>().sqrt();
        let efficacy = (row.sum_at(&point.values) - row.sides[UPPER]) / norm;
        let is_tame = row.terms.len() <= point.max_cut_length()
            && row.terms.iter().all(|term| term.1.abs() * MAX_RATIO > row.largest);
        (is_tame && norm > 0.0 && efficacy > MIN_EFFICACY).then_some(Cut { row, argument, efficacy, norm })
    }
}

/// Returns cuts that the relaxation's point violates, and that hold for all solutions whose integer columns are within
/// `bounds`. `given` holds further candidates, each with only an upper bound.
pub fn separate(
    problem: &Problem,
    relaxation: &mut Relaxation,
    bounds: &[Bounds],
    given: Vec<Constraint>,
    random: &mut Random,
) -> Vec<Cut> {
    let point = Point::of(problem, &relaxation.rows, bounds, &relaxation.lp);
    let effort = EFFORT_PER_NONZERO * problem.nonzeros().min(MAX_COUNTED_NONZEROS) + LEAST_EFFORT;
    let most = 50 + problem.rows.len().min(4000) / 4;
    let mut aggregator = RowAggregator::new(&point, relaxation.first_cut);
    aggregator.along_paths(effort, random);
    aggregator.by_parity(effort);
    aggregator.along_tableau(&mut relaxation.lp, effort);
    let mut recipes = aggregator.recipes;
    let mut operations = aggregator.operations;
    sort_by_falling(&mut recipes, |recipe| recipe.promise);
    let mut cuts: Vec<Cut> = given.into_iter().filter_map(|constraint| Cut::of(constraint, None, &point)).collect();
    let deadline = operations + 4 * effort;
    for recipe in recipes.iter().take(3 * most) {
        let rounded = rounding::round(recipe, &point, &mut operations);
        cuts.extend(rounded.and_then(|(constraint, argument)| Cut::of(constraint, Some(argument), &point)));
        if operations > deadline {
            break;
        }
    }
    let chosen = choose(cuts, most, bounds.len(), &mut operations);
    relaxation.operations += operations;
    chosen
}

/// Selects the most effective cuts that are not nearly parallel to a better one.
fn choose(mut cuts: Vec<Cut>, most: usize, columns: usize, operations: &mut usize) -> Vec<Cut> {
    let merit = |cut: &Cut| cut.efficacy / (1.0 + cut.row.terms.len() as f64 / 100.0).sqrt();
    sort_by_falling(&mut cuts, merit);
    let mut chosen: Vec<Cut> = Vec::new();
    // For each column, this lists the chosen cuts that contain it, with its normalised coefficient in each.
    let mut chosen_with: Vec<Vec<(usize, f64)>> = vec![Vec::new(); columns];
    for cut in cuts.into_iter().take(4 * most) {
        let mut cosines = vec![0.0; chosen.len()];
        for &(column, factor) in &cut.row.terms {
            for &(other, part) in &chosen_with[column as usize] {
                cosines[other] += part * factor / cut.norm;
            }
            *operations += 2 * chosen_with[column as usize].len();
        }
        if chosen.len() < most && cosines.iter().all(|&cosine| cosine < MAX_PARALLELISM) {
            for &(column, factor) in &cut.row.terms {
                chosen_with[column as usize].push((chosen.len(), factor / cut.norm));
            }
            chosen.push(cut);
        }
    }
    chosen
}
