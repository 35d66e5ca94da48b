//! This module detects decimals that look rounded, because they are close to a simple fraction or look like the result
//! of a floating-point computation.

use super::decimal::Decimal;
use crate::base::error::Fault;
use crate::base::int::{Int, IntExt, from_float, int, power_of_ten};
use crate::base::rational::{Rational, denominator_of, fraction, show};
use crate::base::text::quoted;

/// The limit on `q² t` for a match with a fraction. About `0.3 q² t` of all numbers are within `t` of a fraction with a
/// denominator up to `q`, so fewer than one number in a thousand matches by chance.
const MAX_CHANCE: f64 = 1e-3;
const MAX_DENOMINATOR: f64 = 1e6;
/// The fewest decimal places for a match with a fraction. With fewer, even a match with 1/3 could be chance.
const MIN_PLACES: usize = 4;

/// The range of significant digits with which programs commonly print a double.
const COMPUTED_DIGITS: std::ops::RangeInclusive<usize> = 12..=21;
/// The tolerances that cover the rounding errors of 64-bit and of 32-bit floats.
const DOUBLE_TOLERANCE: f64 = 1e-9;
const SINGLE_TOLERANCE: f64 = 1e-6;

/// A record of the numbers that look rounded, which is updated as a file is read.
#[derive(Clone, Default)]
pub struct Rounding {
    reads_fractions: bool,
    /// Whether the objective is being read. The reader sets this, since the objective does not affect feasibility.
    pub is_in_objective: bool,
    pub first: Option<Fault>,
    pub first_in_rows: Option<Fault>,
    /// The first computed number outside the objective that needs the largest tolerance, and that tolerance.
    pub computed: Option<(Fault, f64)>,
    /// How many numbers were read as fractions.
    pub changed: usize,
}

impl Rounding {
    pub fn new(reads_fractions: bool) -> Rounding {
        Rounding { reads_fractions, ..Rounding::default() }
    }

    /// Inspects the number `written` at `offset`, and returns the value to use for it.
    pub fn read(&mut self, number: Decimal, written: &str, offset: usize) -> Decimal {
        let tolerance = tolerance_if_computed(&number).filter(|_| !self.is_in_objective);
        let tolerance = tolerance.filter(|&own| self.computed.as_ref().is_none_or(|known| known.1 < own));
        if self.first_in_rows.is_some() && tolerance.is_none() {
            return number;
        }
        let Some(meant) = fraction_behind(&number) else {
            if let Some(tolerance) = tolerance {
                let message = format!("{} looks like a rounded floating-point result", quoted(written));
                self.computed = Some((Fault { offset, message }, tolerance));
            }
            return number;
        };
        if self.reads_fractions {
            self.changed += 1;
            return Decimal::of_fraction(&meant);
        }
        let message = format!(
            "the verdict is for the digits as written, and {} looks like {} rounded; --fractions reads it as that",
            quoted(written),
            show(&meant)
        );
        let remark = Fault { offset, message };
        self.first.get_or_insert_with(|| remark.clone());
        if !self.is_in_objective {
            self.first_in_rows.get_or_insert(remark);
        }
        number
    }
}

fn tolerance_if_computed(number: &Decimal) -> Option<f64> {
    if !number.is_long() || number.is_whole() || !COMPUTED_DIGITS.contains(&number.significant_digits()) {
        return None;
    }
    let double = number.exact().to_f64().value();
    let last_digit = 10f64.powi(-(number.places() as i32));
    let is_single = (f64::from(double as f32) - double).abs() < last_digit;
    Some(if is_single { SINGLE_TOLERANCE } else { DOUBLE_TOLERANCE })
}

/// Returns whether the number has all the digits of a double, whose own error then exceeds the last digit.
fn has_all_digits(number: &Decimal) -> bool {
    number.is_long() && (16..=17).contains(&number.significant_digits())
}

/// Returns how far the number may be from the value that the writing program had.
fn tolerance_of(number: &Decimal) -> Rational {
    let last_digit = fraction(Int::ONE, power_of_ten(number.places()));
    if !has_all_digits(number) {
        return last_digit;
    }
    let exact = number.exact();
    last_digit.max(fraction(exact.numerator().magnitude(), denominator_of(&exact) << 51))
}

fn fraction_behind(number: &Decimal) -> Option<Rational> {
    if number.places() < MIN_PLACES {
        return None;
    }
    let width = match has_all_digits(number) {
        true => tolerance_of(number).to_f64().value(),
        false => power_of_ten(number.places()).approx().recip(),
    };
    let largest = (MAX_CHANCE / width).sqrt().min(width.recip().cbrt()).min(MAX_DENOMINATOR);
    let part = number.fractional_part();
    // Only a convergent of the continued fraction can be that close. It is found in floats, and then tested exactly.
    let mut rest = part;
    let mut earlier = 0.0;
    let mut denominator = 1.0;
    while denominator <= largest {
        let scaled = part * denominator;
        if (scaled - scaled.round()).abs() < denominator * width + 1e-9 {
            let exact = number.exact();
            let candidate = fraction(from_float(scaled)?, int(denominator as i64)) + exact.floor();
            if candidate == exact {
                return None;
            }
            let tolerance = tolerance_of(number);
            // A tiny number is not treated as a rounded 0.
            if !candidate.is_zero() && &candidate - &tolerance < exact && exact < &candidate + &tolerance {
                return Some(candidate);
            }
        }
        rest = rest.recip();
        (earlier, denominator) = (denominator, rest.floor() * denominator + earlier);
        rest = rest.fract();
    }
    None
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::random::Random;

    fn meant(text: &str) -> Option<String> {
        fraction_behind(&Decimal::parse(text, 0).unwrap()).as_ref().map(show)
    }

    #[test]
    fn rounded_and_cut_fractions_are_seen_and_prices_are_not() {
        for (text, fraction) in [
            ("0.3333", "1/3"),
            ("-0.333333333", "-1/3"),
            ("7.6666666667", "23/3"),
            ("7.6666666666", "23/3"),
            ("1.428571e-1", "1/7"),
            ("0.33333333333333331", "1/3"),
            ("0.30000000000000004", "0.3"),
            ("0.99999999999999989", "1"),
            ("0.00273972603", "1/365"),
        ] {
            assert_eq!(meant(text).as_deref(), Some(fraction), "{text}");
        }
        for text in
            ["0.33", "9.99", "0.333", "0.9999", "1.0001", "0.0625", "1e-9", "0.707106781187", "3.14159265", "1e-300"]
        {
            assert_eq!(meant(text), None, "{text}");
        }
    }

    #[test]
    fn a_computed_number_has_the_tolerance_of_its_float() {
        let tolerance = |text: &str| tolerance_if_computed(&Decimal::parse(text, 0).unwrap());
        assert_eq!(tolerance("1.4142135623730951"), Some(DOUBLE_TOLERANCE));
        assert_eq!(tolerance("1.41421356237e-30"), Some(DOUBLE_TOLERANCE));
        assert_eq!(tolerance("0.10000000149011612"), Some(SINGLE_TOLERANCE));
        for text in ["19.99", "9007199254740993", "1.2345678901234567e30", "3.14159265358979323846264338327950288"] {
            assert_eq!(tolerance(text), None, "{text}");
        }
    }

    #[test]
    fn chance_seldom_looks_like_a_fraction() {
        let random = &mut Random::new(1);
        for places in [4, 6, 9, 12, 17] {
            let hits = (0..20_000).filter(|_| meant(&format!("{:.places$}", random.fraction())).is_some()).count();
            assert!(hits < 30, "{hits} at {places} places");
        }
    }
}
