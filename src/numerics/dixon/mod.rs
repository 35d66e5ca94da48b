//! Solves sparse equations exactly, by Dixon's method: digit by digit in the base of a large prime.
//!
//! Elimination in rationals would spend its time on the long numbers in between.

mod expansions;
#[cfg(test)]
mod tests;

use super::modular::{Factors, Prime};
use crate::base::int::{Int, IntExt};
use crate::base::linear::{Term, evaluate, transposed};
use crate::base::resources::budget::{Budget, Stop};
use expansions::Expansions;

const PRIME: u64 = (1 << 62) - 57;
/// Modulo 2^128, a product with this divides a multiple of the prime by it.
const INVERSE_OF_PRIME: i128 = 0xdbe_99f6_631f_47f0_3dc1_1f70_47dc_11f7;
/// Each try at fractions gets one in so many digits more.
const GROWTH_PARTS: usize = 4;

/// Numerators, and their positive denominator.
pub type Fractions = (Vec<Int>, Int);

pub struct Equations {
    matrix: Vec<Vec<Term>>,
    pub factors: Factors,
}

impl Equations {
    /// The terms of each row are sorted by column.
    pub fn of(matrix: Vec<Vec<Term>>, column_count: usize, budget: &Budget<'_>) -> Result<Equations, Stop> {
        Ok(Equations { factors: Factors::of(&matrix, column_count, Prime(PRIME), budget)?, matrix })
    }

    pub fn transposed(&self) -> Equations {
        let rows = self.matrix.iter().map(Vec::as_slice).enumerate();
        Equations { matrix: transposed(self.column_count(), rows), factors: self.factors.transposed() }
    }

    fn column_count(&self) -> usize {
        self.factors.column_has_pivot.len()
    }

    /// A solution, which has been checked. `None` if the rows with a pivot give none.
    pub fn solve(&self, sides: &[Int], budget: &Budget<'_>) -> Result<Option<Fractions>, Stop> {
        let entries = self.factors.size + self.matrix.iter().map(Vec::len).sum::<usize>();
        let mut left = sides.to_vec();
        let mut expansions = Expansions::new(self.column_count());
        loop {
            for _ in 0..1 + expansions.length() / GROWTH_PARTS {
                budget.spend(1 + entries / 4)?;
                let digits = self.factors.solve(&left);
                for (left, row) in left.iter_mut().zip(&self.matrix) {
                    *left = carried_in_words(left, row, &digits).unwrap_or_else(|| carried(left, row, &digits));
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

/// What these digits leave of a row's side to the next ones.
fn carried(side: &Int, row: &[Term], digits: &[u64]) -> Int {
    let taken: Int = row.iter().map(|(column, factor)| factor * digits[*column]).sum();
    (side - taken) / PRIME
}

/// The same, if the numbers are short. The sum may wrap around, since the quotient is exact and fits.
fn carried_in_words(side: &Int, row: &[Term], digits: &[u64]) -> Option<Int> {
    let mut left = i128::try_from(side).ok()?;
    for (column, factor) in row {
        left = left.wrapping_sub(i128::from(factor.small()?) * i128::from(digits[*column]));
    }
    Some(left.wrapping_mul(INVERSE_OF_PRIME).into())
}
