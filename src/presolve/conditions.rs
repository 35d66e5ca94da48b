//! Turns the indicators of a rewritten model into big-M rows, by finding the bounds that those rows need.
//!
//! Certificates and witnesses are checked against the resulting rows. So, unless the work is limited, the result
//! depends on the model alone: each bound is either implied by a row or is the exact optimum of the LP relaxation.

use std::borrow::Cow;

use crate::base::interval::{Interval, Limit, extreme};
use crate::base::linear::{Term, scaled};
use crate::base::range::{Range, Side};
use crate::base::rational::Rational;
use crate::base::resources::budget::Budget;
use crate::base::sum::Sum;
use crate::instance::mixed::Mixed;
use crate::model::Model;
use crate::numerics::simplex::linear::Linear;
use crate::numerics::simplex::rational::{self, Solved};

/// Returns the model with its conditions rewritten as rows. Indicators remain if a bound is missing or the budget runs
/// out. With a `cutoff`, solutions that cost more than the cutoff may be lost.
pub fn bounded<'a>(model: &'a Model, cutoff: Option<&Rational>, budget: &Budget<'_>) -> Cow<'a, Model> {
    let mut model = model.rewritten();
    if model.has_conditions() {
        bound_by_rows(model.to_mut(), cutoff);
        let mixed = Mixed::of_model(&relaxation(&model, cutoff), &[]);
        // One missing bound already means that no program can be compiled, so the other bounds are not computed.
        let mut has_all = true;
        model.to_mut().set_big_m(|terms, side| {
            let bound = has_all.then(|| relaxation_bound(&mixed, terms, side, budget)).flatten();
            has_all = bound.is_some();
            bound
        });
    }
    model
}

/// Consumes a model and rewrites its conditions as rows, like `bounded` with no cutoff and no limit on work.
pub fn linearized(model: Model) -> Model {
    if model.has_conditions() { bounded(&model, None, &Budget::unlimited()).into_owned() } else { model }
}

/// Turns as many indicators into rows as possible, because each one helps a search. The model must come from
/// `Model::rewritten`.
pub fn bound_where_possible(model: &mut Model, cutoff: Option<&Rational>, budget: &Budget<'_>) {
    bound_by_rows(model, cutoff);
    if model.has_conditions() {
        let mixed = Mixed::of_model(&relaxation(model, cutoff), &[]);
        model.set_big_m(|terms, side| relaxation_bound(&mixed, terms, side, budget));
    }
}

/// Returns the model's rows and bounds without its conditions, and with one more row for the cutoff.
fn relaxation(model: &Model, cutoff: Option<&Rational>) -> Model {
    let mut relaxed = model.relaxed();
    if let Some((cutoff, objective)) = cutoff.zip(model.objective().ok()) {
        relaxed.push_row(None, objective.cost(), Range::at_most(cutoff.ceil()));
    }
    relaxed
}

/// Rounds a bound outward to an integer, which keeps the numbers in the big-M row short.
fn rounded_outward(bound: Rational, side: Side) -> Rational {
    if side == Side::Upper { bound.ceil() } else { bound.floor() }.into()
}

/// Turns indicators into rows using only the bounds that single rows imply, which is cheap. The model must come from
/// `Model::rewritten`.
pub fn bound_by_rows(model: &mut Model, cutoff: Option<&Rational>) {
    if model.has_conditions() {
        let bounds: Vec<Interval> = relaxation(model, cutoff).implied_bounds();
        let farthest = |terms: &[Term], side| extreme(terms, side, |variable| &bounds[variable]);
        model.set_big_m(|terms, side| Some(rounded_outward(farthest(terms, side)?, side)));
    }
}

/// Returns a lower or upper bound on a form over the LP relaxation, proved exactly by dual multipliers.
fn relaxation_bound(mixed: &Mixed, terms: &[Term], side: Side, budget: &Budget<'_>) -> Option<Rational> {
    budget.poll().ok()?;
    // If the relaxation is infeasible, every number is a valid bound.
    let Some(linear) = Linear::of(mixed) else { return Some(Rational::ZERO) };
    let cost = scaled(terms, &-side.sign());
    let linear = Linear { cost: &cost, ..linear };
    match rational::solve_afresh(&linear, None, budget).ok()? {
        Solved::Closed(_) => Some(Rational::ZERO),
        Solved::Optimal(point, multiples) => {
            let below_least = Limit { value: Sum::of(&cost, &point).total(), is_strict: true };
            let is_proved = linear.is_closed_by(&multiples, Some(&below_least));
            is_proved.then(|| rounded_outward(Sum::of(terms, &point).total(), side))
        }
        Solved::Open => None,
    }
}
