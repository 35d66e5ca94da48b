//! Solves sparse linear equations exactly, one digit at a time in the base of a large prime (Dixon, "Exact solution of
//! linear equations using p-adic expansions", 1982).
//!
//! Gaussian elimination in rationals would spend its time on long intermediate numbers.

mod expansions;
#[cfg(test)]
mod tests;

use super::modular::{Factors, Prime};
use crate::base::int::{Int, IntExt};
use crate::base::linear::{Term, evaluate, transposed};
use crate::base::resources::budget::{Budget, Stop};
use expansions::Expansions;

/// Between attempts at rational reconstruction, the number of digits grows by `1 / GROWTH_PARTS` of itself.
const GROWTH_PARTS: usize = 4;

/// Numerators and their common denominator, which is positive.
pub type Fractions = (Vec<Int>, Int);

pub struct Equations {
    matrix: Vec<Vec<Term>>,
    pub factors: Factors,
}

impl Equations {
    /// Factors the matrix modulo `prime`, which must be one of the largest values of `Prime`. The terms of each row
    /// must be sorted by column. If the prime divides the determinant, a pivot is missed.
    pub fn of(
        matrix: Vec<Vec<Term>>,
        column_count: usize,
        prime: Prime,
        budget: &Budget<'_>,
    ) -> Result<Equations, Stop> {
        Ok(Equations { factors: Factors::of(&matrix, column_count, prime, budget)?, matrix })
    }

    pub fn transposed(&self) -> Equations {
        let rows = self.matrix.iter().map(Vec::as_slice).enumerate();
        Equations { matrix: transposed(self.column_count(), rows), factors: self.factors.transposed() }
    }

    fn column_count(&self) -> usize {
        self.factors.column_has_pivot.len()
    }

    /// Solves the equations for the right-hand sides `sides`, and checks the solution. Returns `None` if the solution
    /// of the rows that have a pivot violates another row.
    pub fn solve(&self, sides: &[Int], budget: &Budget<'_>) -> Result<Option<Fractions>, Stop> {
        let entries = self.factors.size + self.matrix.iter().map(Vec::len).sum::<usize>();
        let mut left = sides.to_vec();
        let Prime(prime) = self.factors.prime;
        let inverse = wrapping_inverse(prime);
        let mut expansions = Expansions::new(self.column_count(), prime);
        loop {
            for _ in 0..1 + expansions.length() / GROWTH_PARTS {
                budget.spend(1 + entries / 4)?;
                let digits = self.factors.solve(&left);
                for (left, row) in left.iter_mut().zip(&self.matrix) {
                    *left = carried_in_words(left, row, &digits, inverse)
                        .unwrap_or_else(|| carried(left, row, &digits, prime));
                }
                expansions.push(digits);
            }
            let Some((numerators, denominator)) = expansions.as_fractions(budget)? else { continue };
            budget.spend(entries)?;
            let is_broken = |&row: &usize| evaluate(&self.matrix[row], &numerators) != &sides[row] * &denominator;
            let broken: Vec<usize> = (0..sides.len()).filter(is_broken).collect();
            if !broken.iter().any(|&row| self.factors.row_has_pivot[row]) {
                return Ok(broken.is_empty().then_some((numerators, denominator)));
            }
        }
    }
}

/// Returns the part of a row's right-hand side that is carried over to the digits after `digits`.
fn carried(side: &Int, row: &[Term], digits: &[u64], prime: u64) -> Int {
    let taken: Int = row.iter().map(|(column, factor)| factor * digits[*column]).sum();
    (side - taken) / prime
}

/// Computes `carried` in machine words, or returns `None` if the numbers are too long. The sum may wrap around, since
/// the division is exact and the quotient fits.
fn carried_in_words(side: &Int, row: &[Term], digits: &[u64], inverse_of_prime: i128) -> Option<Int> {
    let mut left = i128::try_from(side).ok()?;
    for (column, factor) in row {
        left = left.wrapping_sub(i128::from(factor.small()?) * i128::from(digits[*column]));
    }
    Some(left.wrapping_mul(inverse_of_prime).into())
}

/// Returns the inverse of `odd` modulo 2^128, by Newton's method. Each step doubles the number of correct bits.
fn wrapping_inverse(odd: u64) -> i128 {
    let step = |inverse: i128, _| inverse.wrapping_mul(2i128.wrapping_sub(inverse.wrapping_mul(odd.into())));
    (0..i128::BITS.ilog2()).fold(1, step)
}
