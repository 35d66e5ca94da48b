//! This module rounds exact numbers for display.

use crate::base::int::{Int, IntExt, power_of_ten};
use crate::base::rational::{Rational, fraction, show};

/// A fraction of more characters is shown rounded first.
const MAX_READABLE_LENGTH: usize = 24;
const READABLE_DIGITS: usize = 10;

/// The number of decimal places to which each value is rounded, or `None` to keep values exact.
#[derive(Clone, Copy, Default)]
pub struct Digits(pub Option<u16>);

/// Parses a fraction or a decimal as `show` prints it. Returns `None` for an integer.
fn fraction_in(text: &str) -> Option<Rational> {
    if let Some((numerator, denominator)) = text.split_once('/') {
        return Some(fraction(numerator.parse().ok()?, denominator.parse().ok()?));
    }
    let (whole, places) = text.split_once('.')?;
    Some(fraction([whole, places].concat().parse().ok()?, power_of_ten(places.len())))
}

fn rounded(value: &Rational, places: usize) -> String {
    let scale = power_of_ten(places);
    show(&fraction((value * &scale).round(), scale))
}

/// Formats a value with about ten significant digits.
pub fn short(value: &Rational) -> String {
    let length = |number: Int| number.magnitude().to_string().len();
    let places = READABLE_DIGITS + length(value.denominator().clone().into());
    rounded(value, places.saturating_sub(length(value.numerator().clone())))
}

impl Digits {
    /// Rounds a value for other tools to read, without marking it as rounded. `exact` is the output of `show`.
    pub fn bare(self, exact: String) -> String {
        let changed = self.0.and_then(|places| Some(rounded(&fraction_in(&exact)?, places.into())));
        changed.unwrap_or(exact)
    }

    /// Formats a value for people to read, and marks it if it was rounded.
    pub fn marked(self, exact: &str) -> String {
        let bare = self.bare(exact.to_owned());
        if bare != exact {
            return format!("{bare} (rounded)");
        }
        match (self.0.is_none() && exact.len() > MAX_READABLE_LENGTH).then(|| fraction_in(exact)).flatten() {
            Some(value) => format!("{} (rounded), exactly {exact}", short(&value)),
            None => bare,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_what_is_rounded_is_marked() {
        let long = "-100000000000000000001/300000000000000000000000";
        assert_eq!(Digits(None).marked(long), format!("-0.0003333333333 (rounded), exactly {long}"));
        for exact in ["7/29", "-0.5", "123456789012345678901234567890"] {
            assert_eq!(Digits(None).marked(exact), exact);
        }
        assert_eq!(
            ["-2/3", "-0.5", "7", "-0.001"].map(|exact| Digits(Some(2)).marked(exact)),
            ["-0.67 (rounded)", "-0.5", "7", "0 (rounded)"]
        );
    }
}
