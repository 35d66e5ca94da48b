//! This module provides intervals of real numbers with rational endpoints. Unlike those of `Range`, their operations
//! never round implicitly.

use super::int::{Int, IntExt};
use super::linear::Term;
use super::range::{Range, Side};
use super::rational::{Rational, float_above};
use super::scale::Scale;
use super::sum::Sum;

/// A closed interval. An endpoint of `None` is infinite.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Interval {
    pub lower: Option<Rational>,
    pub upper: Option<Rational>,
}

/// An upper limit. It admits the numbers below `value`, and also `value` itself unless it is strict.
#[derive(Clone, Debug, PartialEq)]
pub struct Limit {
    pub value: Rational,
    pub is_strict: bool,
}

impl Limit {
    pub fn at_most(value: impl Into<Rational>) -> Limit {
        Limit { value: value.into(), is_strict: false }
    }

    pub fn admits(&self, number: &Rational) -> bool {
        if self.is_strict { *number < self.value } else { *number <= self.value }
    }

    pub fn greatest_integer(&self) -> Int {
        if self.is_strict { self.value.ceil() - Int::ONE } else { self.value.floor() }
    }

    /// Converts a limit on the cost before a transformation to the same limit on the cost after it.
    pub fn scaled(&self, scale: &Scale) -> Limit {
        Limit { value: scale.later(&self.value), is_strict: self.is_strict }
    }
}

impl From<&Range> for Interval {
    fn from(range: &Range) -> Interval {
        Interval { lower: range.lower.clone().map(Rational::from), upper: range.upper.clone().map(Rational::from) }
    }
}

impl Interval {
    pub const ALL: Interval = Interval { lower: None, upper: None };

    pub fn exactly(value: Rational) -> Interval {
        Interval { lower: Some(value.clone()), upper: Some(value) }
    }

    pub fn at_most(upper: Rational) -> Interval {
        Interval { lower: None, upper: Some(upper) }
    }

    pub fn end(&self, side: Side) -> Option<&Rational> {
        if side == Side::Lower { self.lower.as_ref() } else { self.upper.as_ref() }
    }

    pub fn end_mut(&mut self, side: Side) -> &mut Option<Rational> {
        if side == Side::Lower { &mut self.lower } else { &mut self.upper }
    }

    /// Returns the interval's only value, if it has exactly one.
    pub fn point(&self) -> Option<&Rational> {
        self.lower.as_ref().filter(|_| self.lower == self.upper)
    }

    pub fn width(&self) -> Option<Rational> {
        Some(self.upper.as_ref()? - self.lower.as_ref()?)
    }

    pub fn is_empty(&self) -> bool {
        self.lower.as_ref().zip(self.upper.as_ref()).is_some_and(|(lower, upper)| lower > upper)
    }

    pub fn contains(&self, value: &Rational) -> bool {
        self.lower.as_ref().is_none_or(|lower| lower <= value) && self.upper.as_ref().is_none_or(|upper| value <= upper)
    }

    pub fn contains_sum(&self, sum: &Sum) -> bool {
        let compare = |end: &Rational| sum.compare(end.numerator(), end.denominator().as_ibig());
        self.lower.as_ref().is_none_or(|lower| compare(lower).is_ge())
            && self.upper.as_ref().is_none_or(|upper| compare(upper).is_le())
    }

    pub fn intersect(&self, other: &Interval) -> Interval {
        Interval {
            lower: self.lower.iter().chain(&other.lower).max().cloned(),
            upper: self.upper.iter().chain(&other.upper).min().cloned(),
        }
    }

    pub fn minus(&self, offset: &Rational) -> Interval {
        Interval {
            lower: self.lower.as_ref().map(|end| end - offset),
            upper: self.upper.as_ref().map(|end| end - offset),
        }
    }

    /// Multiplies the interval by `factor`, which must not be zero.
    pub fn times(&self, factor: &Rational) -> Interval {
        let end = |side: Side| Some(self.end(side.through(factor.numerator()))? * factor);
        Interval { lower: end(Side::Lower), upper: end(Side::Upper) }
    }

    /// Returns the range of the integers in the interval.
    pub fn inward(&self) -> Range {
        Range { lower: self.lower.as_ref().map(Rational::ceil), upper: self.upper.as_ref().map(Rational::floor) }
    }

    /// Returns the smallest range with integer endpoints that encloses the interval.
    pub fn outward(&self) -> Range {
        Range { lower: self.lower.as_ref().map(Rational::floor), upper: self.upper.as_ref().map(Rational::ceil) }
    }

    /// Returns the lower and the upper endpoint as floats, rounded outward.
    pub fn floats(&self) -> [f64; 2] {
        let lower = self.lower.as_ref().map_or(f64::NEG_INFINITY, |lower| 0.0 - float_above(&-lower));
        [lower, self.upper.as_ref().map_or(f64::INFINITY, float_above)]
    }
}

/// Returns the least or the greatest value of a linear form when each variable stays within its interval, or `None` if
/// that is infinite.
pub fn extreme<'a>(
    terms: impl IntoIterator<Item = &'a Term>,
    side: Side,
    interval_of: impl Fn(usize) -> &'a Interval,
) -> Option<Rational> {
    let mut sum = Sum::ZERO;
    for (index, factor) in terms {
        sum.add(factor, interval_of(*index).end(side.through(factor))?);
    }
    Some(sum.total())
}

/// Returns how far `value` lies beyond the bound `end` on this side. The result is negative if it is inside.
pub fn past(value: &Rational, end: &Rational, side: Side) -> Rational {
    if side == Side::Upper { value - end } else { end - value }
}

pub fn is_positive(value: &Rational) -> bool {
    value.numerator().positive()
}
