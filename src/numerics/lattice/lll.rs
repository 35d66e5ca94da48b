//! LLL reduction in a weighted norm, after Schnorr and Euchner.

use super::vector::{Vector, subtract_within};
use crate::base::floats::{add_multiple, dot};
use crate::base::int::from_float;
use crate::base::resources::budget::{Budget, Stop};

pub struct Basis {
    pub vectors: Vec<Vector>,
    weights: Vec<f64>,
    lovasz: f64,
    /// So many vectors stay last, and the span of the others stays the same.
    pinned: usize,
    /// The Gram-Schmidt vectors, their squared norms and the coefficients; valid after `reduce`.
    orthogonal: Vec<Vec<f64>>,
    pub(super) norms: Vec<f64>,
    pub(super) coefficients: Vec<Vec<f64>>,
}

pub(super) const LOVASZ: f64 = 0.99;
/// After a reduction by more than this, the floats have lost too much and are recomputed.
const TRUSTED_QUOTIENT: f64 = 64.0;
/// Deep insertions give a better basis, but beyond this rank they take too long.
pub(super) const MAX_DEEP_RANK: usize = 120;
const MAX_PASSES: usize = 60;

impl Basis {
    pub fn new(vectors: Vec<Vector>, weights: Vec<f64>) -> Basis {
        let rank = vectors.len();
        Basis {
            vectors,
            orthogonal: vec![vec![0.0; weights.len()]; rank],
            norms: vec![0.0; rank],
            coefficients: vec![vec![0.0; rank]; rank],
            weights,
            lovasz: LOVASZ,
            pinned: 0,
        }
    }

    /// A basis whose reduction is quick and only keeps the entries small.
    pub fn rough(vectors: Vec<Vector>, weights: Vec<f64>) -> Basis {
        Basis { lovasz: 0.6, ..Basis::new(vectors, weights) }
    }

    pub fn with_pinned(self, pinned: usize) -> Basis {
        Basis { pinned, ..self }
    }

    /// How many vectors may change places.
    pub fn unpinned(&self) -> usize {
        self.vectors.len() - self.pinned
    }

    /// The squared norms of the Gram-Schmidt vectors, roughly.
    pub fn norms(&self) -> &[f64] {
        &self.norms
    }

    /// Takes the first `count` directions out of `residue`, and notes how much of each there was.
    fn project(&self, residue: &mut [f64], count: usize, coefficients: &mut [f64]) {
        for ((direction, norm), coefficient) in self.orthogonal[..count].iter().zip(&self.norms).zip(coefficients) {
            *coefficient = dot(residue, direction) / norm;
            add_multiple(residue, -*coefficient, direction);
        }
    }

    /// Babai's rounding: the multiples of the first vectors to subtract. Updates `coefficients`.
    fn round(&self, coefficients: &mut [f64]) -> Vec<(usize, f64)> {
        let mut quotients = Vec::new();
        for index in (0..coefficients.len()).rev() {
            if coefficients[index].abs() > 0.51 {
                let quotient = coefficients[index].round();
                add_multiple(&mut coefficients[..index], -quotient, &self.coefficients[index]);
                coefficients[index] -= quotient;
                quotients.push((index, quotient));
            }
        }
        quotients
    }

    /// Returns whether floating point was up to it.
    pub(super) fn size_reduce(&mut self, index: usize, budget: &Budget<'_>) -> Result<bool, Stop> {
        let mut residue = std::mem::take(&mut self.orthogonal[index]);
        let mut coefficients = std::mem::take(&mut self.coefficients[index]);
        let mut work = 0;
        for _ in 0..MAX_PASSES {
            self.vectors[index].weighted(&self.weights, &mut residue);
            self.project(&mut residue, index, &mut coefficients);
            work += (index + 2) * (residue.len() / 32 + 1);
            let quotients = self.round(&mut coefficients[..index]);
            for (source, quotient) in
                quotients.iter().filter_map(|&(source, quotient)| Some((source, from_float(quotient)?)))
            {
                work += subtract_within(&mut self.vectors, index, &quotient, source);
            }
            if !quotients.iter().any(|entry| entry.1.abs() > TRUSTED_QUOTIENT) {
                break;
            }
        }
        self.norms[index] = dot(&residue, &residue);
        (self.orthogonal[index], self.coefficients[index]) = (residue, coefficients);
        budget.spend(work)?;
        Ok(self.norms[index].is_finite())
    }

    /// Returns false if the numbers are past what floats can guide. The basis stays a basis.
    pub fn reduce(&mut self, budget: &Budget<'_>) -> Result<bool, Stop> {
        if self.vectors.len() > MAX_DEEP_RANK && self.pinned == 0 {
            return self.reduce_by_swaps(budget);
        }
        self.reduce_between(0, self.vectors.len(), budget)
    }

    /// Reduces the vectors before `end`, given that those before `index` already are.
    pub(super) fn reduce_between(&mut self, mut index: usize, end: usize, budget: &Budget<'_>) -> Result<bool, Stop> {
        // Exact LLL stays far below this; rounding errors could make swaps go round in circles.
        let mut swaps_left = 1000 + 2000 * end * end;
        while index < end {
            if !self.size_reduce(index, budget)? || swaps_left == 0 {
                return Ok(false);
            }
            let (mut place, mut projected) = (index, self.norms[index]);
            while place > 0 && index < self.unpinned() {
                projected += self.coefficients[index][place - 1].powi(2) * self.norms[place - 1];
                if projected >= self.lovasz * self.norms[place - 1] {
                    break;
                }
                place -= 1;
            }
            // Cancellation can leave a norm of 0. That is harmless if the vector moves on.
            if place == index && !self.norms[index].is_normal() {
                return Ok(false);
            }
            self.vectors[place..=index].rotate_right(1);
            swaps_left -= usize::from(place < index);
            index = if place < index { place } else { index + 1 };
        }
        Ok(true)
    }

    /// `[i][j]`, for `j < i`: vector `i` along the Gram-Schmidt vector `j`, roughly.
    pub fn coefficients(&self) -> &[Vec<f64>] {
        &self.coefficients
    }

    pub fn weighted(&self, vector: &Vector) -> Vec<f64> {
        let mut entries = vec![0.0; self.weights.len()];
        vector.weighted(&self.weights, &mut entries);
        entries
    }

    /// From half of `doubled_target` to the point, weighted.
    pub fn offset(&self, point: &Vector, doubled_target: &Vector) -> Vec<f64> {
        let mut gap = doubled_target.clone();
        gap.subtract(&2.into(), point);
        self.weighted(&gap).into_iter().map(|entry| entry * -0.5).collect()
    }

    /// Along the Gram-Schmidt vectors, and what is left.
    pub fn coordinates(&self, mut weighted: Vec<f64>) -> (Vec<f64>, Vec<f64>) {
        let mut coordinates = vec![0.0; self.vectors.len()];
        self.project(&mut weighted, self.vectors.len(), &mut coordinates);
        (coordinates, weighted)
    }

    /// Moves `point` by lattice vectors until it is near half of `doubled_target`.
    pub fn move_near(&self, point: &mut Vector, doubled_target: &Vector) {
        for _ in 0..MAX_PASSES {
            let mut coefficients = self.coordinates(self.offset(point, doubled_target)).0;
            let quotients = self.round(&mut coefficients);
            for (source, quotient) in
                quotients.iter().filter_map(|&(source, quotient)| Some((source, from_float(quotient)?)))
            {
                point.subtract(&quotient, &self.vectors[source]);
            }
            if quotients.is_empty() {
                return;
            }
        }
    }
}
