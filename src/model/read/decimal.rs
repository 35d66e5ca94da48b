//! This module parses decimal numbers and keeps them exact.

use std::ops::Neg;

use super::limits::{MAX_DIGITS, MAX_EXPONENT};
use crate::base::error::{Parsed, fault};
use crate::base::int::{Int, IntExt, int, power_of_ten};
use crate::base::rational::{Rational, denominator_of, fraction, lcm};
use crate::base::text::quoted;

/// The number `mantissa * 10^exponent / divisor`.
#[derive(Clone, Debug, Default)]
pub struct Decimal {
    mantissa: Int,
    exponent: i32,
    /// The divisor is present only in a number that `--fractions` has changed.
    divisor: Option<Box<Int>>,
}

impl Decimal {
    pub const ONE: Decimal = Decimal { mantissa: Int::ONE, exponent: 0, divisor: None };

    pub fn of_fraction(value: &Rational) -> Decimal {
        Decimal { mantissa: value.numerator().clone(), exponent: 0, divisor: Some(Box::new(denominator_of(value))) }
    }

    /// Parses all of `text` as a number. `offset` is its position in the file, for error messages.
    pub fn parse(text: &str, offset: usize) -> Parsed<Decimal> {
        if let Ok(value) = text.parse::<i64>() {
            return Ok(Decimal { mantissa: int(value), ..Decimal::ONE });
        }
        let (negative, unsigned) = split_sign(text);
        let (body, power) = unsigned.split_once(['e', 'E', 'd', 'D']).unwrap_or((unsigned, "0"));
        let (whole, fraction) = body.split_once('.').unwrap_or((body, ""));
        let (power_negative, power) = split_sign(power);
        let all_digits = [whole, fraction, power].iter().all(|part| part.bytes().all(|byte| byte.is_ascii_digit()));
        if !all_digits || power.is_empty() || whole.len() + fraction.len() == 0 {
            return fault(offset, format!("expected a number, found {}", quoted(text)));
        }
        if whole.len() + fraction.len() > MAX_DIGITS {
            return fault(offset, format!("numbers are limited to {MAX_DIGITS} digits"));
        }
        let Some(power) = power.parse::<i32>().ok().filter(|&power| power as usize <= MAX_EXPONENT) else {
            return fault(offset, format!("exponents are limited to {MAX_EXPONENT}"));
        };
        let fraction = fraction.trim_end_matches('0');
        let magnitude = joined(whole, fraction);
        let exponent = if power_negative { -power } else { power } - fraction.len() as i32;
        let exponent = if magnitude.is_zero() { 0 } else { exponent };
        Ok(Decimal { mantissa: if negative { -magnitude } else { magnitude }, exponent, divisor: None })
    }

    /// Parses a number that must be an integer.
    pub fn parse_integer(text: &str, offset: usize) -> Parsed<Int> {
        let number = Decimal::parse(text, offset)?;
        let floor = number.floor();
        if floor == number.ceil() {
            Ok(floor)
        } else {
            fault(offset, format!("expected an integer, found {}", quoted(text)))
        }
    }

    pub fn is_whole(&self) -> bool {
        (self.places() == 0 && self.divisor.is_none()) || self.floor() == self.ceil()
    }

    /// Returns whether the number may have more than eleven digits. This is cheaper than counting them.
    pub fn is_long(&self) -> bool {
        self.mantissa.bits() > 36
    }

    /// Counts the digits from the first nonzero digit to the last.
    pub fn significant_digits(&self) -> usize {
        self.mantissa.magnitude().to_string().trim_end_matches('0').len()
    }

    /// Returns the number of at most 15 digits that C's `%.17g` prints as exactly this non-integer, if there is one.
    pub fn before_printing(&self) -> Option<Decimal> {
        if self.mantissa.bits() < 49 || self.is_whole() || !(16..=17).contains(&self.significant_digits()) {
            return None;
        }
        let float: f64 = format!("{}e{}", self.mantissa, self.exponent).parse().ok()?;
        let long = Decimal::parse(&format!("{float:.16e}"), 0).ok()?;
        let short = Decimal::parse(&format!("{float:e}"), 0).ok()?;
        (long.exact() == self.exact() && short.significant_digits() <= 15).then_some(short)
    }

    /// Returns the number of digits after the decimal point.
    pub fn places(&self) -> usize {
        (-self.exponent).max(0) as usize
    }

    /// Returns how many zeros must be appended to the mantissa to give it `places` decimal places.
    pub fn padding(&self, places: usize) -> usize {
        (self.exponent + places as i32) as usize
    }

    /// Multiplies the number by a scale that makes it an integer.
    pub fn scaled(self, scale: &Scale) -> Int {
        let padded = match self.padding(scale.places) {
            0 => self.mantissa,
            zeros => self.mantissa * power_of_ten(zeros),
        };
        match self.divisor {
            Some(divisor) => padded * (&scale.divisor / *divisor),
            None if scale.divisor.is_one() => padded,
            None => padded * &scale.divisor,
        }
    }

    pub fn exact(&self) -> Rational {
        let scale = Scale::of([self]);
        fraction(self.clone().scaled(&scale), scale.factor())
    }

    pub fn floor(&self) -> Int {
        let scale = Scale::of([self]);
        self.clone().scaled(&scale).floor_div(&scale.factor())
    }

    /// Returns approximately how far the number lies above its floor.
    pub fn fractional_part(&self) -> f64 {
        let scale = Scale::of([self]);
        let unit = scale.factor();
        self.clone().scaled(&scale).modulo(&unit).ratio(&unit)
    }

    pub fn ceil(&self) -> Int {
        -(-self.clone()).floor()
    }

    pub fn negative(&self) -> bool {
        self.mantissa.negative()
    }

    pub fn plus(self, other: Decimal) -> Decimal {
        let scale = Scale::of([&self, &other]);
        Decimal {
            mantissa: self.scaled(&scale) + other.scaled(&scale),
            exponent: -(scale.places as i32),
            divisor: (!scale.divisor.is_one()).then(|| Box::new(scale.divisor)),
        }
    }
}

/// The factor `10^places * divisor`, which turns a group of decimals into integers.
pub struct Scale {
    pub places: usize,
    pub divisor: Int,
}

impl Scale {
    pub fn of<'a>(numbers: impl IntoIterator<Item = &'a Decimal>) -> Scale {
        let mut scale = Scale { places: 0, divisor: Int::ONE };
        for number in numbers {
            scale.places = scale.places.max(number.places());
            if let Some(divisor) = &number.divisor {
                scale.divisor = lcm(&scale.divisor, divisor);
            }
        }
        scale
    }

    pub fn factor(&self) -> Int {
        power_of_ten(self.places) * &self.divisor
    }
}

impl Neg for Decimal {
    type Output = Decimal;

    fn neg(self) -> Decimal {
        Decimal { mantissa: -self.mantissa, ..self }
    }
}

/// Parses the concatenation of two strings of digits.
fn joined(first: &str, second: &str) -> Int {
    let append = |word: u64, digit: u8| word.checked_mul(10)?.checked_add((digit - b'0').into());
    let word = first.bytes().chain(second.bytes()).try_fold(0, append);
    word.map_or_else(|| [first, second].concat().parse().expect("only digits"), int)
}

/// Parses a decimal number or a fraction `p/q`.
pub fn parse_fraction(text: &str, offset: usize) -> Parsed<Rational> {
    let (above, below) = text.split_once('/').unwrap_or((text, "1"));
    let above = Decimal::parse(above, offset)?.exact();
    let below = Decimal::parse(below, offset)?.exact();
    if below.is_zero() { fault(offset, "this divides by 0") } else { Ok(above / below) }
}

pub fn split_sign(text: &str) -> (bool, &str) {
    match text.strip_prefix('-') {
        Some(rest) => (true, rest),
        None => (false, text.strip_prefix('+').unwrap_or(text)),
    }
}

/// Returns the length of the unsigned number at the start of `text`. An `e` without digits is not part of it.
pub fn number_length(text: &str) -> usize {
    let bytes = text.as_bytes();
    let skip = |from: usize, point: bool| {
        from + bytes[from..].iter().take_while(|&&byte| byte.is_ascii_digit() || (point && byte == b'.')).count()
    };
    let body = skip(0, true);
    match bytes[body..] {
        [b'e' | b'E', b'0'..=b'9', ..] => skip(body + 1, false),
        [b'e' | b'E', b'+' | b'-', b'0'..=b'9', ..] => skip(body + 2, false),
        _ => body,
    }
}
