//! Fractions of any size.

use super::int::{Int, IntExt, int, power_of_ten};

pub type Rational = dashu_ratio::RBig;

/// The denominator must not be zero.
pub fn fraction(numerator: Int, denominator: Int) -> Rational {
    Rational::from_parts_signed(numerator, denominator)
}

pub fn denominator_of(value: &Rational) -> Int {
    value.denominator().clone().into()
}

pub fn lcm(left: &Int, right: &Int) -> Int {
    left / left.gcd_with(right) * right
}

/// The least positive number that makes all values whole.
pub fn common_denominator<'a>(values: impl IntoIterator<Item = &'a Rational>) -> Int {
    values
        .into_iter()
        .filter(|value| !value.is_int())
        .fold(Int::ONE, |common, value| lcm(&common, &denominator_of(value)))
}

/// The greatest fraction of which both are whole multiples; 0 if both are.
pub fn common_step(left: &Rational, right: &Rational) -> Rational {
    fraction(left.numerator().gcd_with(right.numerator()), lcm(&denominator_of(left), &denominator_of(right)))
}

/// An integer, an exact decimal, or else `p/q`.
pub fn show(value: &Rational) -> String {
    let (numerator, denominator) = (value.numerator(), denominator_of(value));
    if denominator.is_one() {
        return numerator.to_string();
    }
    // A power of ten that the denominator divides has no more zeros than that has binary digits.
    let places = denominator.bits();
    if !power_of_ten(places).modulo(&denominator).is_zero() {
        return format!("{numerator}/{denominator}");
    }
    let digits = (numerator.magnitude() * power_of_ten(places) / denominator).to_string();
    let digits = "0".repeat((places + 1).saturating_sub(digits.len())) + &digits;
    let (whole, rest) = digits.split_at(digits.len() - places);
    format!("{}{whole}.{}", if *numerator < int(0) { "-" } else { "" }, rest.trim_end_matches('0'))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_value_is_a_decimal_where_that_is_exact() {
        let shown =
            [(6, 2), (-1, 4), (25, 2), (1, 1000), (2, -6), (1, 30)].map(|(p, q)| show(&fraction(int(p), int(q))));
        assert_eq!(shown, ["3", "-0.25", "12.5", "0.001", "-1/3", "1/30"]);
    }
}
