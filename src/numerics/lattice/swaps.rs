//! Runs LLL reduction by swapping adjacent vectors, for bases that are too large for deep insertions.

use super::lll::{Basis, LOVASZ};
use super::vector::subtract_within;
use crate::base::floats::add_multiple;
use crate::base::int::from_float;
use crate::base::resources::budget::{Budget, Stop};

/// A swap updates the coefficients in place, so errors add up. They are recomputed after this many swaps per vector, or
/// after a quotient above `LARGE_QUOTIENT`.
const SWAPS_PER_VECTOR: usize = 200;
const LARGE_QUOTIENT: f64 = 1e5;
const MAX_REFRESHES: usize = 3000;

impl Basis {
    /// Reduces the basis like `reduce`, but without deep insertions, so the result is weaker.
    pub fn reduce_by_swaps(&mut self, budget: &Budget<'_>) -> Result<bool, Stop> {
        // Making only the swaps that gain much does most of the reduction with few swaps.
        for lovasz in [0.5, 0.75, 0.9, LOVASZ] {
            if !self.swap_until(lovasz, budget)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    fn swap_until(&mut self, lovasz: f64, budget: &Budget<'_>) -> Result<bool, Stop> {
        for _ in 0..MAX_REFRESHES {
            for index in 0..self.vectors.len() {
                if !self.size_reduce(index, budget)? || !self.norms[index].is_normal() {
                    return Ok(false);
                }
            }
            if self.swap_for_a_while(lovasz, budget)? == 0 {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Swaps until the basis is reduced or the coefficients need recomputing. Returns the number of swaps.
    fn swap_for_a_while(&mut self, lovasz: f64, budget: &Budget<'_>) -> Result<usize, Stop> {
        let mut index = 1;
        let mut swaps = 0;
        let rank = self.vectors.len();
        while index < rank && swaps < SWAPS_PER_VECTOR * rank {
            let mut largest = self.subtract_rounded(index, index - 1, budget)?;
            let overlap = self.coefficients[index][index - 1];
            if self.norms[index] < (lovasz - overlap * overlap) * self.norms[index - 1] {
                self.swap_with_previous(index);
                budget.spend(2 + rank / 24)?;
                (index, swaps) = ((index - 1).max(1), swaps + 1);
            } else {
                for source in (0..index - 1).rev() {
                    // Leaving a small excess saves most of the subtractions.
                    if self.coefficients[index][source].abs() > 1.5 {
                        largest = largest.max(self.subtract_rounded(index, source, budget)?);
                    }
                }
                budget.spend(1 + index / 32)?;
                index += 1;
            }
            if largest > LARGE_QUOTIENT {
                return Ok(swaps + 1);
            }
        }
        Ok(swaps)
    }

    /// Size-reduces the vector at `index` by the one at `source`. Returns the magnitude of the quotient.
    fn subtract_rounded(&mut self, index: usize, source: usize, budget: &Budget<'_>) -> Result<f64, Stop> {
        let quotient = self.coefficients[index][source].round();
        if let Some(whole) = from_float(quotient).filter(|_| quotient != 0.0) {
            budget.spend(subtract_within(&mut self.vectors, index, &whole, source) / 2 + source / 64)?;
            let (earlier, later) = self.coefficients.split_at_mut(index);
            add_multiple(&mut later[0][..source], -quotient, &earlier[source][..source]);
            later[0][source] -= quotient;
        }
        Ok(quotient.abs())
    }

    fn swap_with_previous(&mut self, index: usize) {
        let previous = index - 1;
        let overlap = self.coefficients[index][index - 1];
        let first_norm = self.norms[index] + overlap * overlap * self.norms[previous];
        let new_overlap = overlap * self.norms[previous] / first_norm;
        self.norms[index] *= self.norms[previous] / first_norm;
        self.norms[previous] = first_norm;
        self.vectors.swap(previous, index);
        self.coefficients.swap(previous, index);
        self.coefficients[index][previous] = new_overlap;
        for later in &mut self.coefficients[index + 1..] {
            let second = later[previous] - overlap * later[index];
            (later[previous], later[index]) = (later[index] + new_overlap * second, second);
        }
    }
}
