//! Defines a linear program in rationals, and checks exactly what given multiples of its rows prove about it.

use crate::base::int::{Int, IntExt};
use crate::base::interval::{Interval, Limit, extreme, is_positive};
use crate::base::linear::{Term, dense, scaled, sparse};
use crate::base::range::Side;
use crate::instance::mixed::Mixed;

pub struct Linear<'a> {
    pub rows: Vec<&'a [Term]>,
    /// The ranges of the variables, which are the columns and then the rows' sums. No range is empty.
    pub ranges: Vec<Interval>,
    pub cost: &'a [Term],
}

/// Multiples of rows that are to be subtracted from `unit` times a linear form.
#[derive(Clone, Debug)]
pub struct Multiples {
    pub rows: Vec<Term>,
    /// The factor on the form. It is never negative, and is 0 if the form is not used.
    pub unit: Int,
}

impl<'a> Linear<'a> {
    /// Returns the linear relaxation of `mixed`, or `None` if one of its ranges is empty.
    pub fn of(mixed: &'a Mixed) -> Option<Linear<'a>> {
        let bounds = mixed.variables.iter().map(|variable| &variable.bounds);
        let ranges: Vec<Interval> = bounds.chain(mixed.constraints.iter().map(|row| &row.sides)).cloned().collect();
        let rows = mixed.constraints.iter().map(|row| &row.terms[..]).collect();
        (!ranges.iter().any(Interval::is_empty)).then_some(Linear { rows, ranges, cost: &mixed.cost })
    }

    pub fn column_count(&self) -> usize {
        self.ranges.len() - self.rows.len()
    }

    /// Rewrites `unit * form` as an equal form over all variables, which has these multiples on the rows' sums.
    pub fn rewritten(&self, form: &[Term], multiples: &Multiples) -> Vec<Int> {
        let mut factors = dense(scaled(form, &multiples.unit), self.ranges.len());
        for (row, multiple) in &multiples.rows {
            for (column, factor) in self.rows[*row] {
                factors[*column] -= factor * multiple;
            }
            factors[self.column_count() + row] += multiple;
        }
        factors
    }

    /// Returns whether the multiples prove that no feasible point has a cost within the limit.
    pub fn is_closed_by(&self, multiples: &Multiples, limit: Option<&Limit>) -> bool {
        if limit.is_none() && !multiples.unit.is_zero() {
            return false;
        }
        let terms = sparse(self.rewritten(self.cost, multiples));
        match extreme(&terms, Side::Lower, |variable| &self.ranges[variable]) {
            Some(least) if multiples.unit.is_zero() => is_positive(&least),
            Some(least) => {
                multiples.unit.positive() && limit.is_some_and(|limit| !limit.admits(&(least / &multiples.unit)))
            }
            None => false,
        }
    }
}

/// A float is replaced by a simple fraction if their relative difference is below this.
const NEAR: f64 = 2e-11;
const MAX_SIMPLE_DENOMINATOR: f64 = 65_536.0;
const COARSE_BITS: i32 = 36;
const FINE_BITS: i32 = 52;

impl Multiples {
    /// Returns integers in roughly the proportions of the floats. Ratios that are near simple fractions become exactly
    /// those fractions.
    pub fn coarse(rows: &[(usize, f64)], unit: f64) -> Option<Multiples> {
        Multiples::of(rows, unit, |values| {
            as_simple_fractions(values).unwrap_or_else(|| as_binary_fractions(values, COARSE_BITS))
        })
    }

    /// Returns integers in the proportions of the floats, keeping all their binary digits.
    pub fn fine(rows: &[(usize, f64)], unit: f64) -> Option<Multiples> {
        Multiples::of(rows, unit, |values| as_binary_fractions(values, FINE_BITS))
    }

    fn of(rows: &[(usize, f64)], unit: f64, round: impl Fn(&[f64]) -> Vec<Int>) -> Option<Multiples> {
        let values: Vec<f64> = rows.iter().map(|row| row.1).chain((unit != 0.0).then_some(unit)).collect();
        let mut whole = values.iter().all(|value| value.is_normal()).then(|| round(&values))?;
        let unit = if unit == 0.0 { Int::ZERO } else { whole.pop()? };
        Some(Multiples { rows: rows.iter().map(|row| row.0).zip(whole).collect(), unit })
    }
}

fn as_simple_fractions(values: &[f64]) -> Option<Vec<Int>> {
    let smallest = values.iter().fold(f64::INFINITY, |smallest, value| value.abs().min(smallest));
    let mut common = 1.0;
    for value in values {
        // The denominators are those of the continued fraction of this ratio.
        let ratio = value.abs() / smallest * common;
        let mut rest = ratio;
        let mut denominators = [0.0, 1.0];
        while (ratio * denominators[1] - (ratio * denominators[1]).round()).abs() > NEAR * ratio * denominators[1] {
            rest = rest.fract().recip();
            denominators = [denominators[1], rest.floor() * denominators[1] + denominators[0]];
            if common * denominators[1] > MAX_SIMPLE_DENOMINATOR {
                return None;
            }
        }
        common *= denominators[1];
    }
    values.iter().map(|value| crate::base::int::from_float(value / smallest * common)).collect()
}

fn as_binary_fractions(values: &[f64], bits: i32) -> Vec<Int> {
    let exponent = |value: &f64| value.abs().log2().floor() as i32;
    let least = values.iter().map(exponent).min().unwrap_or(0);
    let mantissa = |value: &f64| (value * f64::from(-exponent(value)).exp2() * f64::from(bits).exp2()).round() as i64;
    values.iter().map(|value| Int::from(mantissa(value)) << (exponent(value) - least) as usize).collect()
}
