//! This module provides intervals of integers that may be unbounded on either side.

use std::fmt;

use super::int::{Int, IntExt};

/// The integers from `lower` to `upper`, both included. An end of `None` is infinite.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Range {
    pub lower: Option<Int>,
    pub upper: Option<Int>,
}

/// One of the two ends of a range.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Side {
    Lower,
    Upper,
}

impl Side {
    pub const BOTH: [Side; 2] = [Side::Lower, Side::Upper];

    pub fn opposite(self) -> Side {
        match self {
            Side::Lower => Side::Upper,
            Side::Upper => Side::Lower,
        }
    }

    /// Returns the side of `x` at which `factor * x` reaches this side. A negative factor swaps the sides.
    pub fn through(self, factor: &Int) -> Side {
        if factor.negative() { self.opposite() } else { self }
    }

    /// Returns -1 for the lower side and 1 for the upper side.
    pub fn sign(self) -> Int {
        match self {
            Side::Lower => Int::NEG_ONE,
            Side::Upper => Int::ONE,
        }
    }

    /// Returns the index of this side in a pair `[lower, upper]`.
    pub fn index(self) -> usize {
        self as usize
    }
}

impl Range {
    pub const ALL: Range = Range { lower: None, upper: None };
    pub const NATURAL: Range = Range { lower: Some(Int::ZERO), upper: None };
    pub const BINARY: Range = Range { lower: Some(Int::ZERO), upper: Some(Int::ONE) };

    pub fn between(lower: impl Into<Int>, upper: impl Into<Int>) -> Range {
        Range { lower: Some(lower.into()), upper: Some(upper.into()) }
    }

    pub fn exactly(value: impl Into<Int>) -> Range {
        let value = value.into();
        Range::between(value.clone(), value)
    }

    pub fn at_least(lower: impl Into<Int>) -> Range {
        Range { lower: Some(lower.into()), upper: None }
    }

    pub fn at_most(upper: impl Into<Int>) -> Range {
        Range { lower: None, upper: Some(upper.into()) }
    }

    pub fn ends(&self) -> Option<(&Int, &Int)> {
        self.lower.as_ref().zip(self.upper.as_ref())
    }

    /// Returns the range that is bounded by `end` on this side and unbounded on the other.
    pub fn ending(side: Side, end: Int) -> Range {
        match side {
            Side::Lower => Range::at_least(end),
            Side::Upper => Range::at_most(end),
        }
    }

    pub fn end(&self, side: Side) -> Option<&Int> {
        match side {
            Side::Lower => self.lower.as_ref(),
            Side::Upper => self.upper.as_ref(),
        }
    }

    pub fn end_mut(&mut self, side: Side) -> &mut Option<Int> {
        match side {
            Side::Lower => &mut self.lower,
            Side::Upper => &mut self.upper,
        }
    }

    /// Returns the range's only value, if it has exactly one.
    pub fn point(&self) -> Option<&Int> {
        self.ends().filter(|(lower, upper)| lower == upper).map(|ends| ends.0)
    }

    pub fn width(&self) -> Option<Int> {
        self.ends().map(|(lower, upper)| upper - lower)
    }

    pub fn is_bounded(&self) -> bool {
        self.ends().is_some()
    }

    pub fn is_empty(&self) -> bool {
        self.ends().is_some_and(|(lower, upper)| lower > upper)
    }

    pub fn contains(&self, value: &Int) -> bool {
        self.lower.as_ref().is_none_or(|lower| lower <= value) && self.upper.as_ref().is_none_or(|upper| value <= upper)
    }

    /// Returns the member of the range that is closest to `value`.
    pub fn clamp(&self, value: &Int) -> Int {
        match (&self.lower, &self.upper) {
            (Some(lower), _) if value < lower => lower.clone(),
            (_, Some(upper)) if value > upper => upper.clone(),
            _ => value.clone(),
        }
    }

    pub fn intersect(&self, other: &Range) -> Range {
        Range {
            lower: self.lower.iter().chain(&other.lower).max().cloned(),
            upper: self.upper.iter().chain(&other.upper).min().cloned(),
        }
    }

    /// Returns the range without its last member on this side.
    pub fn without_end(&self, side: Side) -> Range {
        let mut range = self.clone();
        *range.end_mut(side) = self.end(side).map(|end| end - side.sign());
        range
    }

    pub fn minus(&self, offset: &Int) -> Range {
        Range {
            lower: self.lower.as_ref().map(|lower| lower - offset),
            upper: self.upper.as_ref().map(|upper| upper - offset),
        }
    }

    /// Returns the smallest range that contains `x + factor * y` for every `x` in `self` and `y` in `other`.
    pub fn plus_multiple(&self, factor: &Int, other: &Range) -> Range {
        let end = |side: Side| Some(self.end(side)? + factor * other.end(side.through(factor))?);
        if factor.is_zero() { self.clone() } else { Range { lower: end(Side::Lower), upper: end(Side::Upper) } }
    }

    /// Returns the integers `x` with `factor * x` in `self`. The factor must not be zero.
    pub fn divided_by(&self, factor: &Int) -> Range {
        Range {
            lower: self.end(Side::Lower.through(factor)).map(|end| end.ceil_div(factor)),
            upper: self.end(Side::Upper.through(factor)).map(|end| end.floor_div(factor)),
        }
    }

    /// Shows `subject` constrained to this range, as in `1 <= x <= 5`.
    pub fn around(&self, subject: impl fmt::Display) -> impl fmt::Display {
        super::text::display(move |f| match (&self.lower, &self.upper) {
            (Some(lower), Some(upper)) if lower == upper => write!(f, "{subject} = {lower}"),
            (Some(lower), Some(upper)) => write!(f, "{lower} <= {subject} <= {upper}"),
            (Some(lower), None) => write!(f, "{subject} >= {lower}"),
            (None, Some(upper)) => write!(f, "{subject} <= {upper}"),
            (None, None) => write!(f, "{subject} free"),
        })
    }
}
