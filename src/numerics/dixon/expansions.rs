//! Rational reconstruction recovers fractions from their lowest digits in base p, where p is a prime.

use super::Fractions;
use crate::base::int::{Int, IntExt};
use crate::base::random::Random;
use crate::base::resources::budget::{Budget, Stop};

const DIGIT_BITS: usize = 62;
/// A reconstructed fraction is accepted only if it has this many fewer bits than the digits that it came from.
const SPARE_BITS: usize = 32;
const MAX_WEIGHT: usize = 256;
/// This many multiplications of machine words count as one unit of work.
const PRODUCTS_PER_WORK: usize = 16;

pub struct Expansions {
    prime: u64,
    /// For each digit position, the digit that each number has there.
    digits: Vec<Vec<u64>>,
    /// The prime to the power of the number of digit positions.
    modulus: Int,
    /// A randomly weighted sum of the numbers. As a fraction, it has roughly their common denominator, and a numerator
    /// about as long as theirs.
    sample: Int,
    weights: Vec<u64>,
}

impl Expansions {
    pub fn new(count: usize, prime: u64) -> Expansions {
        let mut random = Random::new(1);
        let weights = (0..count).map(|_| 1 + random.below(MAX_WEIGHT) as u64).collect();
        Expansions { prime, digits: Vec::new(), modulus: Int::ONE, sample: Int::ZERO, weights }
    }

    pub fn length(&self) -> usize {
        self.digits.len()
    }

    pub fn push(&mut self, digits: Vec<u64>) {
        let products = digits.iter().zip(&self.weights).map(|(&digit, &weight)| u128::from(digit) * u128::from(weight));
        self.sample += &self.modulus * products.sum::<u128>();
        self.modulus *= self.prime;
        self.digits.push(digits);
    }

    /// Returns short fractions that have these digits, if there seem to be any. With enough digits, they are the true
    /// values.
    pub fn as_fractions(&self, budget: &Budget<'_>) -> Result<Option<Fractions>, Stop> {
        budget.spend(self.length() * (DIGIT_BITS + self.length()))?;
        let most_bits = (self.modulus.bits() - SPARE_BITS) / 2;
        let sample = nearest_zero(&self.sample, &self.modulus);
        let (numerator, mut denominator) = shortened(sample, &self.modulus, most_bits);
        if denominator.bits() > most_bits {
            return Ok(None);
        }
        // Once the denominator is known, fewer digits are enough to determine the numerators.
        let places = (self.modulus.bits() - denominator.bits()).div_ceil(DIGIT_BITS);
        let modulus = Int::from(self.prime).pow(places);
        let margin = (modulus.bits() - numerator.bits()) / 2;
        let numerator_bits = numerator.bits() + margin;
        let denominator_bits = denominator.bits() + margin;
        let mut numerators: Vec<Int> = Vec::with_capacity(self.weights.len());
        for index in 0..self.weights.len() {
            budget.spend(places + places * places / PRODUCTS_PER_WORK)?;
            let residue =
                self.digits[..places].iter().rev().fold(Int::ZERO, |sum, digits| sum * self.prime + digits[index]);
            let (numerator, missed) =
                shortened(nearest_zero(&(residue * &denominator), &modulus), &modulus, numerator_bits);
            // This factor of the denominator was missed because it cancelled in the sample.
            if !missed.is_one() {
                denominator *= &missed;
                if denominator.bits() > denominator_bits {
                    return Ok(None);
                }
                for earlier in &mut numerators {
                    *earlier *= &missed;
                }
            }
            numerators.push(numerator);
        }
        Ok(Some((numerators, denominator)))
    }
}

fn nearest_zero(value: &Int, modulus: &Int) -> Int {
    match value.modulo(modulus) {
        large if large.bits() + 1 >= modulus.bits() => large - modulus,
        small => small,
    }
}

/// Returns a multiple of `residue`, modulo `modulus`, that has at most `most_bits` bits, and the positive factor that
/// gives it. Euclid's algorithm keeps the factor small.
pub fn shortened(residue: Int, modulus: &Int, most_bits: usize) -> (Int, Int) {
    if residue.bits() <= most_bits {
        return (residue, Int::ONE);
    }
    let mut remainders = [modulus.clone(), residue.magnitude()];
    let mut factors = [Int::ZERO, residue.signum()];
    while remainders[1].bits() > most_bits {
        let is_far = remainders[1].bits() > most_bits + DIGIT_BITS;
        let steps = if is_far { leading_steps(&remainders) } else { None };
        if let Some(steps) = steps {
            for pair in [&mut remainders, &mut factors] {
                *pair = steps.map(|[first, second]| &pair[0] * first + &pair[1] * second);
            }
        } else {
            let quotient = &remainders[0] / &remainders[1];
            for pair in [&mut remainders, &mut factors] {
                pair[0] -= &quotient * &pair[1];
                pair.swap(0, 1);
            }
        }
    }
    (&remainders[1] * factors[1].signum(), factors[1].magnitude())
}

/// Returns, as a matrix, the steps of Euclid's algorithm that the leading bits determine, if there are any. This is
/// Lehmer's method.
fn leading_steps(remainders: &[Int; 2]) -> Option<[[i64; 2]; 2]> {
    let dropped = remainders[0].bits().saturating_sub(DIGIT_BITS - 1);
    let mut large = (&remainders[0] >> dropped).small()?;
    let mut small = (&remainders[1] >> dropped).small()?;
    let [mut first, mut second] = [[1, 0], [0, 1]];
    while small + second[0] != 0 && small + second[1] != 0 {
        let quotient = (large + first[0]) / (small + second[0]);
        if quotient != (large + first[1]) / (small + second[1]) {
            break;
        }
        (first, second) = (second, [first[0] - quotient * second[0], first[1] - quotient * second[1]]);
        (large, small) = (small, large - quotient * small);
    }
    (first[1] != 0).then_some([first, second])
}
