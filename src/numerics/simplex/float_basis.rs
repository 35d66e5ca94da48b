//! Uses floating point to propose a first or an improved basis for a linear program in rationals.
//!
//! To improve a basis, it solves a program in which the errors are magnified, as in Gleixner, Steffy and Wolter's
//! "Iterative refinement for linear programming", 2016.

use super::implied_bounds::boxed;
use super::linear::Linear;
use super::rational::Place;
use super::sparse::{Ending, Lp};
use crate::base::int::{Int, IntExt};
use crate::base::linear::{Term, dense};
use crate::base::range::Side;
use crate::base::resources::budget::{Budget, Stop};
use crate::numerics::dixon::Fractions;

const SCALING_ROUNDS: usize = 4;
/// The largest factor by which errors are magnified in one step.
const MAX_MAGNIFICATION: f64 = 1e12;
const MAX_EXPONENT: i64 = 900;

pub struct Proposal {
    pub places: Vec<Place>,
    /// A basic variable that seems unable to reach its range, or a non-basic one along which the cost seems unbounded.
    pub culprit: Option<usize>,
}

/// Returns 2 to this power. The exponent is clamped so that the result can still be multiplied without overflow.
fn power_of_two(exponent: i64) -> f64 {
    2f64.powi(exponent.clamp(-MAX_EXPONENT, MAX_EXPONENT) as i32)
}

/// Splits a value into its leading 64 bits, as a float, and an exponent of 2.
fn split(value: &Int) -> (f64, i64) {
    match value.bits().saturating_sub(64) {
        0 => (value.approx(), 0),
        dropped => ((value >> dropped).approx(), dropped as i64),
    }
}

/// Approximates `value * 2^exponent`, for a value of any length.
fn scaled(value: &Int, exponent: i64) -> f64 {
    let (leading, dropped) = split(value);
    leading * power_of_two(exponent + dropped)
}

/// Approximates `numerator / denominator * 2^exponent`, for numbers of any length.
fn quotient(numerator: &Int, denominator: &Int, exponent: i64) -> f64 {
    let (leading, dropped) = split(denominator);
    scaled(numerator, exponent - dropped) / leading
}

/// Returns a scaling exponent for each variable. Measuring the variables in units of 2 to these powers brings the
/// coefficients near 1.
fn exponents(linear: &Linear<'_>) -> Vec<i64> {
    let count = linear.column_count();
    let mut exponents = vec![0; linear.ranges.len()];
    for round in 0..=SCALING_ROUNDS {
        let mut spans = vec![[i64::MAX, i64::MIN]; count];
        for (row, terms) in linear.rows.iter().enumerate() {
            let sizes = || terms.iter().map(|(column, factor)| factor.bits() as i64 - 1 + exponents[*column]);
            let least = sizes().min().unwrap_or(0);
            let most = sizes().max().unwrap_or(0);
            let own = if round == SCALING_ROUNDS { most } else { (least + most) / 2 };
            exponents[count + row] = own;
            for (column, factor) in *terms {
                let size = factor.bits() as i64 - 1 - own;
                spans[*column] = [spans[*column][0].min(size), spans[*column][1].max(size)];
            }
        }
        for (exponent, [least, most]) in exponents.iter_mut().zip(spans).filter(|_| round < SCALING_ROUNDS) {
            *exponent = if least <= most { -(least + most) / 2 } else { 0 };
        }
    }
    exponents
}

/// Returns, for each variable, its lower and upper bound minus its value, in scaled units.
fn gaps(linear: &Linear<'_>, (values, denominator): &Fractions, exponents: &[i64]) -> Vec<(f64, f64)> {
    let gap = |variable: usize, side: Side| {
        let end = linear.ranges[variable].end(side)?;
        let numerator = end.numerator() * denominator - &values[variable] * end.denominator();
        Some(quotient(&numerator, &(denominator * end.denominator()), -exponents[variable]))
    };
    let both = |variable| {
        (gap(variable, Side::Lower).unwrap_or(f64::NEG_INFINITY), gap(variable, Side::Upper).unwrap_or(f64::INFINITY))
    };
    (0..values.len()).map(both).collect()
}

/// Scales the costs so that the median magnitude of the nonzero ones is about 1.
fn scaled_costs(costs: &[Int], exponents: &[i64]) -> Vec<f64> {
    let pairs = || costs.iter().zip(exponents);
    let mut sizes: Vec<i64> =
        pairs().filter(|(cost, _)| !cost.is_zero()).map(|(cost, exponent)| cost.bits() as i64 + exponent).collect();
    sizes.sort_unstable();
    let middle = sizes.get(sizes.len() / 2).copied().unwrap_or(0);
    pairs().map(|(cost, exponent)| scaled(cost, exponent - middle)).collect()
}

fn scaled_rows(linear: &Linear<'_>, exponents: &[i64]) -> Vec<Vec<(usize, f64)>> {
    let scaled_row = |(terms, own): (&&[Term], &i64)| {
        terms.iter().map(|(column, factor)| (*column, scaled(factor, exponents[*column] - own))).collect()
    };
    linear.rows.iter().zip(&exponents[linear.column_count()..]).map(scaled_row).collect()
}

fn in_floats(rows: &[Vec<(usize, f64)>], bounds: &[(f64, f64)], costs: &[f64]) -> Lp {
    let count = bounds.len() - rows.len();
    let mut lp = Lp::new(bounds[..count].to_vec(), &costs[..count]);
    for (terms, &sides) in rows.iter().zip(&bounds[count..]) {
        lp.add_row(terms.iter().copied(), sides);
    }
    lp
}

fn solved(mut lp: Lp, bounds: &[(f64, f64)], budget: &Budget<'_>) -> Result<Proposal, Stop> {
    let iterations = 1000 + 10 * bounds.len();
    let mut ending = lp.solve(f64::INFINITY, iterations, budget)?;
    if ending == Ending::Infeasible {
        // The proof of infeasibility must not rely on the implied bounds.
        for (variable, &own) in bounds.iter().enumerate() {
            lp.set_bounds(variable, own);
        }
        ending = lp.solve(f64::INFINITY, iterations, budget)?;
    }
    let culprit = match ending {
        Ending::Optimal => lp.descend(iterations, budget)?,
        Ending::Infeasible => Some(lp.last_leaving),
        Ending::Cutoff | Ending::Unfinished => None,
    };
    Ok(Proposal { places: lp.places(), culprit })
}

pub fn first(linear: &Linear<'_>, budget: &Budget<'_>) -> Result<Proposal, Stop> {
    let exponents = exponents(linear);
    let count = linear.ranges.len();
    let bounds = gaps(linear, &(vec![Int::ZERO; count], Int::ONE), &exponents);
    let costs = scaled_costs(&dense(linear.cost.to_vec(), count), &exponents);
    let rows = scaled_rows(linear, &exponents);
    solved(in_floats(&rows, &boxed(&rows, &bounds), &costs), &bounds, budget)
}

/// Proposes a basis that improves on `places`, whose exact values and reduced costs are `values` and `reduced_costs`.
pub fn better(
    linear: &Linear<'_>,
    places: &[Place],
    values: &Fractions,
    reduced_costs: &[Int],
    budget: &Budget<'_>,
) -> Result<Proposal, Stop> {
    let magnification = |error: f64| if error > 0.0 { error.recip().clamp(1.0, MAX_MAGNIFICATION) } else { 1.0 };
    let exponents = exponents(linear);
    let bounds = gaps(linear, values, &exponents);
    let factor = magnification(bounds.iter().fold(0.0, |error, (lower, upper)| lower.max(-upper).max(error)));
    let bounds: Vec<(f64, f64)> = bounds.iter().map(|(lower, upper)| (lower * factor, upper * factor)).collect();
    let costs = scaled_costs(reduced_costs, &exponents);
    let gain = |(&cost, &(lower, upper)): (&f64, &(f64, f64))| {
        let can_move = if cost > 0.0 { lower < 0.0 } else { upper > 0.0 };
        if can_move { cost.abs() } else { 0.0 }
    };
    let factor = magnification(costs.iter().zip(&bounds).map(gain).fold(0.0, f64::max));
    let costs: Vec<f64> = costs.iter().map(|cost| cost * factor).collect();
    let mut lp = in_floats(&scaled_rows(linear, &exponents), &bounds, &costs);
    lp.start_at_zero(places, &costs);
    solved(lp, &bounds, budget)
}
