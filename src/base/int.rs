//! This module provides integers of arbitrary size.

use std::fmt;

use dashu_base::{Abs, BitTest, DivEuclid, Gcd, RemEuclid, Sign, UnsignedAbs};
use dashu_int::Word;

pub type Int = dashu_int::IBig;

pub fn int(value: impl Into<Int>) -> Int {
    value.into()
}

pub fn power_of_ten(exponent: usize) -> Int {
    let word = u32::try_from(exponent).ok().and_then(|exponent| 10u64.checked_pow(exponent));
    word.map_or_else(|| int(10).pow(exponent), int)
}

/// Integer operations that hide the distinction that `dashu` makes between signed and unsigned types.
pub trait IntExt {
    fn negative(&self) -> bool;
    fn positive(&self) -> bool;
    fn magnitude(&self) -> Int;
    /// Returns the number of binary digits of the absolute value, which is 0 for zero.
    fn bits(&self) -> usize;
    /// Returns the bit at `position` in the two's complement representation.
    fn digit(&self, position: usize) -> bool;
    fn floor_div(&self, divisor: &Int) -> Int;
    fn ceil_div(&self, divisor: &Int) -> Int;
    fn round_div(&self, divisor: &Int) -> Int;
    /// Returns the remainder in `0..|modulus|`.
    fn modulo(&self, modulus: &Int) -> Int;
    fn gcd_with(&self, other: &Int) -> Int;
    /// Returns the value as an `i64`, if both it and its negation fit.
    fn small(&self) -> Option<i64>;
    /// Returns the nearest float, or an infinity if the value is too large.
    fn approx(&self) -> f64;
    /// Returns `self / divisor` with a relative error below 2^-50, or an absolute error below 2^-900.
    fn ratio(&self, divisor: &Int) -> f64;
}

impl IntExt for Int {
    fn negative(&self) -> bool {
        self.sign() == Sign::Negative
    }

    fn positive(&self) -> bool {
        !self.negative() && !self.is_zero()
    }

    fn magnitude(&self) -> Int {
        self.clone().abs()
    }

    fn bits(&self) -> usize {
        let words = self.as_sign_words().1;
        words.last().map_or(0, |top| words.len() * Word::BITS as usize - top.leading_zeros() as usize)
    }

    fn digit(&self, position: usize) -> bool {
        if self.negative() { !(-self - Int::ONE).unsigned_abs().bit(position) } else { self.bit(position) }
    }

    fn floor_div(&self, divisor: &Int) -> Int {
        if divisor.negative() { (-self).div_euclid(-divisor) } else { self.div_euclid(divisor) }
    }

    fn ceil_div(&self, divisor: &Int) -> Int {
        -(-self).floor_div(divisor)
    }

    fn round_div(&self, divisor: &Int) -> Int {
        (self + self + divisor).floor_div(&(divisor + divisor))
    }

    fn modulo(&self, modulus: &Int) -> Int {
        self.rem_euclid(modulus).into()
    }

    fn gcd_with(&self, other: &Int) -> Int {
        match (self.small(), other.small()) {
            (Some(own), Some(other)) => gcd_of_words(own.unsigned_abs(), other.unsigned_abs()).into(),
            _ => self.gcd(other).into(),
        }
    }

    fn small(&self) -> Option<i64> {
        i64::try_from(self).ok().filter(|&value| value != i64::MIN)
    }

    fn approx(&self) -> f64 {
        self.small().map_or_else(|| self.to_f64().value(), |value| value as f64)
    }

    fn ratio(&self, divisor: &Int) -> f64 {
        let leading = |value: &Int| {
            let dropped = value.bits().saturating_sub(100);
            ((value >> dropped).approx(), dropped as i32)
        };
        let ((above, above_shift), (below, below_shift)) = (leading(self), leading(divisor));
        above / below * 2f64.powi(above_shift - below_shift)
    }
}

/// Computes the gcd by Euclid's algorithm. It ends in a step or two on most coefficients, where the library's binary
/// algorithm takes dozens.
fn gcd_of_words(mut left: u64, mut right: u64) -> u64 {
    while right != 0 {
        (left, right) = (right, left % right);
    }
    left
}

/// Returns the integer nearest to a float, or `None` for an infinity or NaN.
pub fn from_float(value: f64) -> Option<Int> {
    if value.abs() < 9e18 {
        return Some(int(value.round() as i64));
    }
    let raw = value.is_finite().then(|| value.to_bits())?;
    let exponent = ((raw >> 52) & 0x7ff) as usize - 1075;
    let magnitude = int((raw & ((1 << 52) - 1)) | (1 << 52)) << exponent;
    Some(if value < 0.0 { -magnitude } else { magnitude })
}

pub fn gcd_of<'a>(values: impl IntoIterator<Item = &'a Int>) -> Int {
    let mut divisor = Int::ZERO;
    for value in values {
        divisor = divisor.gcd_with(value);
        if divisor.is_one() {
            break;
        }
    }
    divisor
}

/// A wrapper that prints like the integer itself, but several times faster when the value fits a machine word.
pub struct Digits<'a>(pub &'a Int);

impl fmt::Display for Digits<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.0.small() {
            Some(value) => f.write_str(itoa::Buffer::new().format(value)),
            None => self.0.fmt(f),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn divisions_round_as_named_for_every_sign() {
        for a in -20..=20 {
            for b in [-7, -2, -1, 1, 2, 7] {
                let exact = f64::from(a) / f64::from(b);
                assert_eq!(int(a).floor_div(&int(b)), int(exact.floor() as i64));
                assert_eq!(int(a).ceil_div(&int(b)), int(exact.ceil() as i64));
                assert_eq!(int(a).round_div(&int(b)), int((exact + 0.5).floor() as i64));
            }
        }
    }

    #[test]
    fn lengths_and_divisors_hold_on_both_sides_of_a_word() {
        assert_eq!((Int::ZERO.bits(), Int::ZERO.gcd_with(&Int::ZERO)), (0, Int::ZERO));
        for shift in 0..200 {
            let power = Int::ONE << shift;
            assert_eq!([power.bits(), (-&power).bits(), (&power - 1u8).bits()], [shift + 1, shift + 1, shift]);
            assert_eq!((&power * int(-6)).gcd_with(&(&power * int(15))), &power * int(3));
            assert_eq!(Int::ZERO.gcd_with(&-&power), power);
            assert_eq!(power_of_ten(shift).to_string(), format!("1{}", "0".repeat(shift)));
        }
    }

    #[test]
    fn digits_are_twos_complement() {
        for value in [-5i128, 6, -(1 << 64), -(1 << 100) - 1] {
            assert!((0..128).all(|at| int(value).digit(at) == (value >> at & 1 == 1)));
        }
    }

    #[test]
    fn floats_convert_beyond_a_machine_word() {
        assert_eq!(from_float(-(2f64.powi(200))), Some(-(Int::ONE << 200)));
        assert_eq!(from_float(f64::NAN), None);
        assert_eq!((int(3) << 5000).ratio(&(int(-4) << 5000)), -0.75);
    }
}
