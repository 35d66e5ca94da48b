//! This module provides rational numbers of arbitrary size.

use super::int::{Int, IntExt, gcd_of, int, power_of_ten};

pub type Rational = dashu_ratio::RBig;

/// Returns the fraction in lowest terms. The denominator must not be zero.
pub fn fraction(numerator: Int, denominator: Int) -> Rational {
    match (numerator.as_sign_words(), denominator.as_sign_words()) {
        // This constructor reduces by Euclid's algorithm, which is faster on single machine words.
        ((sign, &[above]), (other, &[below])) => Rational::from_parts_const(sign * other, above.into(), below.into()),
        _ => Rational::from_parts_signed(numerator, denominator),
    }
}

pub fn denominator_of(value: &Rational) -> Int {
    value.denominator().clone().into()
}

pub fn lcm(left: &Int, right: &Int) -> Int {
    left / left.gcd_with(right) * right
}

/// Returns the least common multiple of the denominators.
pub fn common_denominator<'a>(values: impl IntoIterator<Item = &'a Rational>) -> Int {
    values
        .into_iter()
        .filter(|value| !value.is_int())
        .fold(Int::ONE, |common, value| lcm(&common, &denominator_of(value)))
}

/// Returns the greatest fraction of which both values are integer multiples, or 0 if both are 0.
pub fn common_step(left: &Rational, right: &Rational) -> Rational {
    fraction(left.numerator().gcd_with(right.numerator()), lcm(&denominator_of(left), &denominator_of(right)))
}

pub fn from_integers(values: &[Int]) -> Vec<Rational> {
    values.iter().cloned().map(Rational::from).collect()
}

/// Converts values that are known to be integers.
pub fn to_integers(values: &[Rational]) -> Vec<Int> {
    values.iter().map(Rational::floor).collect()
}

/// Returns the value times `common`, which must be a multiple of its denominator.
fn numerator_over(value: &Rational, common: &Int) -> Int {
    if common.is_one() { value.numerator().clone() } else { common / value.denominator() * value.numerator() }
}

/// Returns the values' numerators over their least common denominator, and that denominator.
pub fn over_common_denominator(values: &[Rational]) -> (Vec<Int>, Int) {
    let common = common_denominator(values);
    (values.iter().map(|value| numerator_over(value, &common)).collect(), common)
}

/// Returns coprime integers and a positive unit, such that each value is its integer times the unit.
pub fn in_largest_unit(values: &[Rational]) -> (Vec<Int>, Rational) {
    let (numerators, denominator) = over_common_denominator(values);
    let common = gcd_of(&numerators).max(Int::ONE);
    (numerators.into_iter().map(|numerator| numerator / &common).collect(), fraction(common, denominator))
}

/// Returns the exact value of a float, or `None` for an infinity or NaN.
pub fn exactly(value: f64) -> Option<Rational> {
    if value.abs() < 1e15 && value == value as i64 as f64 {
        Some((value as i64).into())
    } else {
        Rational::try_from(value).ok()
    }
}

/// Returns a float that is not less than the value, and exceeds it by at most two units in the last place.
pub fn float_above(value: &Rational) -> f64 {
    if let Some(word) = value.numerator().small().filter(|word| value.is_int() && word.abs() < 1 << 53) {
        return word as f64;
    }
    let mut float = value.to_f64().value().max(f64::MIN);
    while exactly(float).is_some_and(|exact| exact < *value) {
        float = float.next_up();
    }
    float
}

/// Formats the value as an integer or an exact decimal if possible, and otherwise as `p/q`.
pub fn show(value: &Rational) -> String {
    let numerator = value.numerator();
    let denominator = denominator_of(value);
    if denominator.is_one() {
        return numerator.to_string();
    }
    let twos = denominator.trailing_zeros().unwrap_or(0);
    let mut rest = value.denominator() >> twos;
    let fives = rest.remove(&5u8.into()).unwrap_or(0);
    if !rest.is_one() {
        return format!("{numerator}/{denominator}");
    }
    let places = twos.max(fives);
    let digits = (numerator.magnitude() * power_of_ten(places) / denominator).to_string();
    let digits = "0".repeat((places + 1).saturating_sub(digits.len())) + &digits;
    let (whole, rest) = digits.split_at(digits.len() - places);
    format!("{}{whole}.{}", if *numerator < int(0) { "-" } else { "" }, rest)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_float_above_is_above_and_near() {
        for value in [
            fraction(int(1), int(3)),
            fraction(int(-1), int(10)),
            ((int(1) << 53) + 1u8).into(),
            fraction(int(1), int(1) << 2000),
        ] {
            let float = float_above(&value);
            assert!(exactly(float.next_down().next_down()).unwrap() < value && value <= exactly(float).unwrap());
        }
        assert_eq!([1, -1].map(|sign| float_above(&(int(sign) << 2000).into())), [f64::INFINITY, f64::MIN]);
    }

    #[test]
    fn a_value_is_a_decimal_where_that_is_exact() {
        let shown =
            [(6, 2), (-1, 4), (25, 2), (1, 1000), (2, -6), (1, 30)].map(|(p, q)| show(&fraction(int(p), int(q))));
        assert_eq!(shown, ["3", "-0.25", "12.5", "0.001", "-1/3", "1/30"]);
        assert_eq!(show(&fraction(int(-3), int(5).pow(40))), format!("-0.{:0>40}", 3u64 << 40));
    }
}
