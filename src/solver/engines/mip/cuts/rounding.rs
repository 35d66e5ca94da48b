//! Applies mixed-integer rounding to a sum of rows, in exact arithmetic. The cut is valid for any `CutProposal`.
//!
//! Each variable is measured from one of its bounds, so it is not negative. For integers `y` and
//! continuous `z` with `a y + c z <= b`, a divisor `d` and `r = b mod d`,
//!
//! ```text
//! sum of ((d - r) floor(a / d) + max(0, a mod d - r)) y  +  sum of min(0, c) z  <=  (d - r) floor(b / d)
//! ```
//!
//! holds. It stays valid when it is scaled and a coefficient is rounded down.

use super::point::Point;
use super::proposal::{CutProposal, Step};
use crate::base::int::{Int, IntExt};
use crate::base::interval::Interval;
use crate::base::linear::{Term, divided, divisor_of, factor_of, scaled, sum_of, tail_from};
use crate::base::range::Side;
use crate::base::rational::{Rational, denominator_of, fraction, lcm};
use crate::instance::mixed::{Constraint, is_whole};
use crate::numerics::simplex::linear::Multiples;

/// The number of steps into which a rounded coefficient is divided, if all variables are integers.
const RESOLUTION: i32 = 512;
/// A row with a larger coefficient needs full precision. The error from `RESOLUTION` on a row's sum is multiplied by
/// the row's coefficients, and would leave no useful cut.
const MAX_COARSE_FACTOR: f64 = 64.0;
/// Longer coefficients are scaled down to this many bits.
const MAX_BITS: usize = 30;
const MAX_WHOLE_BITS: usize = 22;
/// A coefficient with this many fewer bits than the largest is dropped, if a bound allows that.
const NEGLIGIBLE_BITS: usize = 20;
/// A coefficient is raised to a multiple of the divisor if that adds less than `divisor >> NOISE_BITS` to the
/// right-hand side.
const NOISE_BITS: usize = 16;
/// The cost of an exact operation, relative to one on floats.
const OPERATIONS_PER_TERM: usize = 30;

/// The derivation of a cut over the variables. The cut holds both if `split` is at most `below` and if it is greater.
pub struct Argument {
    /// A linear form that is 0 at every point.
    pub identity: Vec<Term>,
    pub split: Vec<Term>,
    pub below: Int,
    /// The rounded form. Over the columns it is about `scale` times the cut.
    pub rounded: Vec<Term>,
    pub scale: Int,
    /// The remainder `r` of the rounding formula. `gap` is `d - r`, and `steps` replaces `gap` in the rounded form.
    pub remainder: Int,
    pub gap: Int,
    pub steps: Int,
}

/// The term `factor * y`, where `y` is the distance of a variable from its bound on `side`.
struct Distance {
    variable: usize,
    factor: Int,
    side: Side,
    bound: Rational,
}

pub fn round(recipe: &CutProposal, point: &Point<'_>, operations: &mut usize) -> Option<(Constraint, Argument)> {
    let mut identity = with_rows(&[], &Multiples::coarse(&recipe.start, 0.0)?.rows, point, operations);
    for steps in &recipe.stages {
        identity = cancelled(identity, steps, point, operations);
    }
    *operations += 10 * OPERATIONS_PER_TERM * identity.len();
    let mut divisor = factor_of(&identity, recipe.rounding.variable)?.magnitude() * recipe.rounding.times;
    let (mut terms, side) = measured(&identity, &recipe.rounding.complemented, point)?;
    divisor *= denominator_of(&side);
    let scale = denominator_of(&side) * recipe.rounding.parts;
    for factor in identity.iter_mut().map(|term| &mut term.1).chain(terms.iter_mut().map(|term| &mut term.factor)) {
        *factor *= &scale;
    }
    let side = (side * scale).floor() + absorb_noise(&mut terms, &divisor, point);

    let below = side.floor_div(&divisor);
    let remainder = side.modulo(&divisor);
    let gap = &divisor - &remainder;
    let needs_all_digits = |term: &Distance| match point.is_integer[term.variable] {
        true => point.row_of(term.variable).is_some_and(|row| row.largest > MAX_COARSE_FACTOR),
        false => term.factor.negative(),
    };
    let steps = if terms.iter().any(needs_all_digits) { gap.clone() } else { gap.clone().min(RESOLUTION.into()) };
    let mut split = Vec::new();
    let mut rounded = Vec::new();
    for term in &terms {
        if point.is_integer[term.variable] {
            let quotient = term.factor.floor_div(&divisor);
            let excess = (term.factor.modulo(&divisor) - &remainder).max(Int::ZERO);
            split.push(&quotient + excess.signum());
            rounded.push(quotient * &steps + excess * &steps / &gap);
        } else {
            split.push(Int::ZERO);
            rounded.push(term.factor.clone().min(Int::ZERO));
        }
    }
    let (rounded, cut_side) = over_variables(&terms, rounded, &below * &steps);
    let (split, below) = over_variables(&terms, split, below);
    let over_columns = with_rows(&rounded, &tail_from(&rounded, point.columns()), point, operations);
    let (cut, scale) = shortened(over_columns, cut_side, point)?;
    Some((cut, Argument { identity, split, below: below.floor(), rounded, scale, remainder, gap, steps }))
}

/// Adds multiples of rows to `terms`. Each row is added as its terms minus the variable for its sum.
fn with_rows(terms: &[Term], multiples: &[Term], point: &Point<'_>, operations: &mut usize) -> Vec<Term> {
    let rows = multiples.iter().map(|(row, multiple)| (&point.rows[*row].exact.terms[..], multiple));
    *operations += OPERATIONS_PER_TERM * (rows.clone().map(|row| row.0.len() + 1).sum::<usize>() + terms.len());
    let sums: Vec<Term> = multiples.iter().map(|(row, multiple)| (point.columns() + row, -multiple)).collect();
    sum_of(rows.chain([(terms, &Int::ONE), (&sums, &Int::ONE)]))
}

/// Returns a positive multiple of the identity, with rows added that cancel the columns of `steps`.
fn cancelled(identity: Vec<Term>, steps: &[Step], point: &Point<'_>, operations: &mut usize) -> Vec<Term> {
    let multiple = |step: &Step| {
        let own = factor_of(&identity, step.column)?;
        let theirs = factor_of(&point.rows[step.row].exact.terms, step.column)?;
        Some((step.row, fraction(-own, theirs.clone())))
    };
    let multiples: Vec<(usize, Rational)> = steps.iter().filter_map(multiple).collect();
    if multiples.is_empty() {
        return identity;
    }
    let scale = multiples.iter().fold(Int::ONE, |scale, entry| lcm(&scale, &denominator_of(&entry.1)));
    let multiples: Vec<Term> =
        multiples.into_iter().map(|(row, multiple)| (row, (multiple * &scale).floor())).collect();
    with_rows(&scaled(&identity, &scale), &multiples, point, operations)
}

/// Rewrites `identity <= 0` over distances from bounds, and returns its terms and right-hand side. Returns `None` if a
/// variable lacks the bound that it needs.
fn measured(identity: &[Term], complemented: &[usize], point: &Point<'_>) -> Option<(Vec<Distance>, Rational)> {
    let mut terms = Vec::with_capacity(identity.len());
    let mut total = Rational::ZERO;
    for (variable, factor) in identity {
        let side = Side::BOTH[point.nearer_side(*variable) ^ usize::from(complemented.binary_search(variable).is_ok())];
        let (bound, [lower, upper]) = (point.exact_end(*variable, side)?, point.bounds[*variable]);
        if !bound.is_zero() {
            total -= &bound * factor;
        }
        let is_fixed = upper - lower < 1.0 && point.exact_end(*variable, side.opposite()).as_ref() == Some(&bound);
        if !is_fixed {
            terms.push(Distance { variable: *variable, factor: factor * -side.sign(), side, bound });
        }
    }
    Some((terms, total))
}

/// Raises each coefficient of an integer variable that is just below a multiple of `divisor`. Returns the most that
/// this can add to the sum.
fn absorb_noise(terms: &mut [Distance], divisor: &Int, point: &Point<'_>) -> Int {
    let tolerance = divisor >> NOISE_BITS;
    let mut total = Int::ZERO;
    for term in terms.iter_mut().filter(|term| point.is_integer[term.variable] && !tolerance.is_zero()) {
        let missing = (-&term.factor).modulo(divisor);
        let other = (missing.positive() && missing < tolerance)
            .then(|| point.exact_end(term.variable, term.side.opposite()))
            .flatten();
        if let Some(added) =
            other.map(|other| &missing * (other - &term.bound).floor().magnitude()).filter(|added| *added < tolerance)
        {
            term.factor += missing;
            total += added;
        }
    }
    total
}

/// Rewrites `factors * distances <= side` over the variables themselves.
fn over_variables(distances: &[Distance], factors: Vec<Int>, side: Int) -> (Vec<Term>, Rational) {
    let mut terms = Vec::new();
    let mut side = Rational::from(side);
    for (distance, factor) in distances.iter().zip(factors).filter(|entry| !entry.1.is_zero()) {
        let factor = factor * -distance.side.sign();
        if !distance.bound.is_zero() {
            side += &distance.bound * &factor;
        }
        terms.push((distance.variable, factor));
    }
    (terms, side)
}

/// Returns an inequality with short coefficients that follows from `terms <= side` and the bounds, and the number that
/// it was divided by.
fn shortened(terms: Vec<Term>, mut side: Rational, point: &Point<'_>) -> Option<(Constraint, Int)> {
    let is_whole = is_whole(&terms, &point.problem.variables);
    let common = divisor_of(&terms).magnitude();
    let largest = terms.iter().map(|term| term.1.bits()).max()?;
    let most_bits = if is_whole { MAX_WHOLE_BITS } else { MAX_BITS };
    if largest < common.bits() + most_bits {
        return Some((Constraint::unnamed(divided(&terms, &common), Interval::at_most(side / &common)), common));
    }
    let scale = Int::ONE << (largest - most_bits);
    let mut short = Vec::new();
    for (column, factor) in terms {
        let can_go = factor.bits() + NEGLIGIBLE_BITS < largest
            && point.exact_end(column, Side::Lower.through(&factor)).is_some();
        let new = match Side::BOTH[point.nearer_side(column)] {
            _ if can_go => Int::ZERO,
            Side::Lower => factor.floor_div(&scale),
            Side::Upper => factor.ceil_div(&scale),
        };
        // The term `rest * column` leaves the left-hand side, so its minimum is subtracted from the right-hand side.
        let rest = factor - &new * &scale;
        if !rest.is_zero() {
            side -= point.exact_end(column, Side::Lower.through(&rest))? * rest;
        }
        short.extend((!new.is_zero()).then_some((column, new)));
    }
    let side = side / &scale;
    let side = if is_whole { side.floor() } else { side.ceil() };
    Some((Constraint::unnamed(short, Interval::at_most(side.into())), scale))
}
