//! This module adds up multiples of fractions. Only the total is reduced to lowest terms, since each reduction takes a
//! gcd.

use std::cmp::Ordering;

use dashu_base::DivRem;

use super::int::{Int, IntExt};
use super::linear::Term;
use super::rational::{Rational, fraction};

/// A running sum whose value is `whole + numerator / denominator`.
pub struct Sum {
    whole: Int,
    numerator: Int,
    /// The least common denominator of the fractions added so far.
    denominator: Int,
}

impl Sum {
    pub const ZERO: Sum = Sum { whole: Int::ZERO, numerator: Int::ZERO, denominator: Int::ONE };

    /// Evaluates a linear form at a point.
    pub fn of(terms: &[Term], point: &[Rational]) -> Sum {
        let mut sum = Sum::ZERO;
        for (index, factor) in terms {
            sum.add(factor, &point[*index]);
        }
        sum
    }

    pub fn add(&mut self, factor: &Int, value: &Rational) {
        if value.is_zero() {
            return;
        }
        let product = factor * value.numerator();
        let denominator = value.denominator().as_ibig();
        if denominator.is_one() {
            self.whole += product;
        } else if *denominator == self.denominator {
            self.numerator += product;
        } else {
            let multiple = self.extend_denominator(denominator);
            self.numerator += product * multiple;
        }
    }

    /// Makes the common denominator a multiple of `denominator`, and returns the quotient of the two.
    fn extend_denominator(&mut self, denominator: &Int) -> Int {
        let (quotient, remainder) = (&self.denominator).div_rem(denominator);
        if remainder.is_zero() {
            return quotient;
        }
        let shared = remainder.gcd_with(denominator);
        let multiple = &self.denominator / &shared;
        let missing = denominator / shared;
        self.numerator *= &missing;
        self.denominator *= missing;
        multiple
    }

    pub fn total(self) -> Rational {
        if self.numerator.is_zero() {
            return self.whole.into();
        }
        fraction(self.numerator + self.whole * &self.denominator, self.denominator)
    }

    /// Compares the sum with `numerator / denominator`. This is faster than computing the total first.
    pub fn compare(&self, numerator: &Int, denominator: &Int) -> Ordering {
        let room = numerator - &self.whole * denominator;
        (&self.numerator * denominator).cmp(&(room * &self.denominator))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::random::Random;

    #[test]
    fn a_sum_is_that_of_its_fractions() {
        let random = &mut Random::new(1);
        let long = random.with_bits(200);
        for count in (0..400).map(|trial| trial % 8) {
            let mut value = |_| {
                let denominator = Int::from(random.between(1, 6)) * random.pick(&[&Int::ONE, &long]);
                fraction(random.between(-4, 4).into(), denominator)
            };
            let point: Vec<Rational> = (0..count).map(&mut value).collect();
            let step = value(0);
            let terms: Vec<Term> = (0..count).map(|index| (index, random.between(-5, 5).into())).collect();
            let expected = terms.iter().fold(Rational::ZERO, |sum, (index, factor)| sum + &point[*index] * factor);
            let sum = Sum::of(&terms, &point);
            let other = &expected + step;
            assert_eq!(sum.compare(other.numerator(), other.denominator().as_ibig()), expected.cmp(&other));
            assert_eq!(sum.total(), expected);
        }
    }
}
