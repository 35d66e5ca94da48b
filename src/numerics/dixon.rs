//! Solves sparse equations exactly, by Dixon's method: digit by digit in the base of a large prime.
//!
//! Elimination in rationals would spend its time on the long numbers in between.

use super::modular::{Factors, Prime};
use crate::base::int::{Int, IntExt};
use crate::base::linear::{Term, evaluate};
use crate::base::resources::budget::{Budget, Stop};

const PRIME: u64 = (1 << 62) - 57;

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

    /// A solution, which has been checked. `None` if the rows with a pivot give none.
    pub fn solve(&self, sides: &[Int], budget: &Budget<'_>) -> Result<Option<Fractions>, Stop> {
        let entries = self.factors.size + self.matrix.iter().map(Vec::len).sum::<usize>();
        let (mut left, mut modulus) = (sides.to_vec(), Int::ONE);
        let mut residues = vec![Int::ZERO; self.factors.column_has_pivot.len()];
        loop {
            // Each try at fractions gets half as many digits again.
            for _ in 0..1 + modulus.bits() / 128 {
                budget.spend(entries + residues.len() * modulus.bits() / 2000)?;
                let digits = self.factors.solve(&left);
                for (left, row) in left.iter_mut().zip(&self.matrix) {
                    *left = (&*left - evaluate(row, &digits)) / Int::from(PRIME);
                }
                for (residue, digit) in residues.iter_mut().zip(digits) {
                    *residue += digit * &modulus;
                }
                modulus *= PRIME;
            }
            budget.spend(modulus.bits() * (2 + modulus.bits() / 1000))?;
            let Some((numerators, denominator)) = as_fractions(&residues, &modulus) else { continue };
            let is_broken = |&row: &usize| evaluate(&self.matrix[row], &numerators) != &sides[row] * &denominator;
            let broken: Vec<usize> = (0..sides.len()).filter(is_broken).collect();
            if !broken.iter().any(|&row| self.factors.row_has_pivot[row]) {
                return Ok(broken.is_empty().then_some((numerators, denominator)));
            }
        }
    }
}

/// Short fractions that have these residues, if there are any.
fn as_fractions(residues: &[Int], modulus: &Int) -> Option<Fractions> {
    let (most_bits, mut denominator) = (modulus.bits() / 2 - 1, Int::ONE);
    let nearest_zero = |value: Int| match value.modulo(modulus) {
        large if large.bits() + 1 >= modulus.bits() => large - modulus,
        small => small,
    };
    for residue in residues {
        let mut remainders = [modulus.clone(), nearest_zero(residue * &denominator).magnitude()];
        let mut factors = [Int::ZERO, Int::ONE];
        while remainders[1].bits() > most_bits {
            let quotient = &remainders[0] / &remainders[1];
            for pair in [&mut remainders, &mut factors] {
                pair[0] = &pair[0] - &quotient * &pair[1];
                pair.swap(0, 1);
            }
        }
        denominator *= factors[1].magnitude();
        if denominator.bits() > most_bits {
            return None;
        }
    }
    Some((residues.iter().map(|residue| nearest_zero(residue * &denominator)).collect(), denominator))
}
