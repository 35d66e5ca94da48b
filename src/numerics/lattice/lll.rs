//! Reduces a lattice basis in a weighted norm, by the floating-point LLL algorithm of Schnorr and Euchner ("Lattice
//! basis reduction", 1994).

use super::vector::{Vector, subtract_within};
use crate::base::floats::{add_multiple, dot};
use crate::base::int::from_float;
use crate::base::resources::budget::{Budget, Stop};

pub struct Basis {
    pub vectors: Vec<Vector>,
    weights: Vec<f64>,
    lovasz: f64,
    /// The number of vectors that are kept at the end of the basis. The span of the others stays the same.
    pinned: usize,
    /// The Gram-Schmidt vectors. They, their squared `norms` and the `coefficients` are valid after `reduce`.
    orthogonal: Vec<Vec<f64>>,
    pub(super) norms: Vec<f64>,
    pub(super) coefficients: Vec<Vec<f64>>,
}

pub(super) const LOVASZ: f64 = 0.99;
/// After size reduction by a larger quotient, the floats have lost too much precision and are recomputed.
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

    /// Creates a basis whose reduction is quick and only keeps the entries small.
    pub fn rough(vectors: Vec<Vector>, weights: Vec<f64>) -> Basis {
        Basis { lovasz: 0.6, ..Basis::new(vectors, weights) }
    }

    pub fn with_pinned(self, pinned: usize) -> Basis {
        Basis { pinned, ..self }
    }

    /// Returns the number of vectors that a reduction may reorder.
    pub fn unpinned(&self) -> usize {
        self.vectors.len() - self.pinned
    }

    /// Returns the approximate squared norms of the Gram-Schmidt vectors.
    pub fn norms(&self) -> &[f64] {
        &self.norms
    }

    /// Subtracts from `residue` its components along the first `count` Gram-Schmidt vectors, and stores their factors
    /// in `coefficients`.
    fn project(&self, residue: &mut [f64], count: usize, coefficients: &mut [f64]) {
        for ((direction, norm), coefficient) in self.orthogonal[..count].iter().zip(&self.norms).zip(coefficients) {
            *coefficient = dot(residue, direction) / norm;
            add_multiple(residue, -*coefficient, direction);
        }
    }

    /// Returns the multiples of the first vectors to subtract, by Babai's rounding, and updates `coefficients`.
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

    /// Size-reduces the vector at `index`. Returns false if floating point was not precise enough.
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

    /// Runs LLL reduction. Returns false if the numbers are too large for floating point to guide it. The vectors are a
    /// basis of the same lattice in either case.
    pub fn reduce(&mut self, budget: &Budget<'_>) -> Result<bool, Stop> {
        if self.vectors.len() > MAX_DEEP_RANK && self.pinned == 0 {
            return self.reduce_by_swaps(budget);
        }
        self.reduce_between(0, self.vectors.len(), budget)
    }

    /// Reduces the vectors before `end`, given that those before `index` already are.
    pub(super) fn reduce_between(&mut self, mut index: usize, end: usize, budget: &Budget<'_>) -> Result<bool, Stop> {
        // Exact LLL needs far fewer swaps than this, but rounding errors could make them cycle.
        let mut swaps_left = 1000 + 2000 * end * end;
        while index < end {
            if !self.size_reduce(index, budget)? || swaps_left == 0 {
                return Ok(false);
            }
            let mut place = index;
            let mut projected = self.norms[index];
            while place > 0 && index < self.unpinned() {
                projected += self.coefficients[index][place - 1].powi(2) * self.norms[place - 1];
                if projected >= self.lovasz * self.norms[place - 1] {
                    break;
                }
                place -= 1;
            }
            // Cancellation can leave a norm of 0. That is harmless if the vector moves to an earlier position.
            if place == index && !self.norms[index].is_normal() {
                return Ok(false);
            }
            self.vectors[place..=index].rotate_right(1);
            swaps_left -= usize::from(place < index);
            index = if place < index { place } else { index + 1 };
        }
        Ok(true)
    }

    /// Returns the approximate Gram-Schmidt coefficients. For `j < i`, entry `[i][j]` is the component of vector `i`
    /// along Gram-Schmidt vector `j`.
    pub fn coefficients(&self) -> &[Vec<f64>] {
        &self.coefficients
    }

    pub fn weighted(&self, vector: &Vector) -> Vec<f64> {
        let mut entries = vec![0.0; self.weights.len()];
        vector.weighted(&self.weights, &mut entries);
        entries
    }

    /// Returns the weighted vector from half of `doubled_target` to `point`.
    pub fn offset(&self, point: &Vector, doubled_target: &Vector) -> Vec<f64> {
        let mut gap = doubled_target.clone();
        gap.subtract(&2.into(), point);
        self.weighted(&gap).into_iter().map(|entry| entry * -0.5).collect()
    }

    /// Splits a weighted vector into its coordinates along the Gram-Schmidt vectors and an orthogonal remainder.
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
