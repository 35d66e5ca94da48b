//! The vector that a solve works on, and its way through a triangular matrix.

use super::vector::{Lists, Scattered};

pub const NEGLIGIBLE: f64 = 1e-13;
/// If one in so many values is nonzero from the start, marking them costs more than it saves.
const DENSE_PARTS: usize = 6;
const WORD: usize = u64::BITS as usize;

/// Its indices are those of the pivots. It is clear between solves.
#[derive(Default)]
pub struct Sweep {
    values: Vec<f64>,
    /// A bit for each value that may be nonzero, unless it is dense.
    marks: Vec<u64>,
    is_dense: bool,
    pub operations: usize,
}

impl Sweep {
    pub fn resize(&mut self, length: usize) {
        self.values.resize(length, 0.0);
        self.marks.resize(length.div_ceil(WORD), 0);
    }

    #[inline]
    pub fn set(&mut self, index: usize, value: f64) {
        self.values[index] = value;
        self.marks[index / WORD] |= 1 << (index % WORD);
    }

    #[inline]
    pub fn take(&mut self, index: usize) -> f64 {
        std::mem::take(&mut self.values[index])
    }

    #[inline]
    pub fn dot(&self, entries: &[(u32, f64)]) -> f64 {
        // Two sums, so that an addition need not wait for the one before.
        let mut sums = [0.0; 2];
        let pairs = entries.chunks_exact(2);
        for &(index, entry) in pairs.remainder() {
            sums[0] = entry * self.values[index as usize];
        }
        for pair in pairs {
            sums[0] += pair[0].1 * self.values[pair[0].0 as usize];
            sums[1] += pair[1].1 * self.values[pair[1].0 as usize];
        }
        sums[0] + sums[1]
    }

    #[inline]
    pub fn subtract(&mut self, multiple: f64, entries: &[(u32, f64)]) {
        let values = &mut self.values[..];
        for &(index, entry) in entries {
            values[index as usize] -= entry * multiple;
        }
        if !self.is_dense {
            for &(index, _) in entries {
                self.marks[index as usize / WORD] |= 1 << (index as usize % WORD);
            }
        }
    }

    /// Empties `vector`.
    pub fn gather(&mut self, vector: &mut Scattered, index_of: &[u32]) {
        self.is_dense = DENSE_PARTS * vector.places.len() > self.values.len();
        for place in vector.places.drain(..) {
            let value = std::mem::take(&mut vector.values[place as usize]);
            self.set(index_of[place as usize] as usize, value);
        }
    }

    /// Leaves this one clear.
    pub fn scatter(&mut self, place_at: &[u32], vector: &mut Scattered) {
        self.for_each_nonzero(|index, value| {
            vector.values[place_at[index] as usize] = value;
            vector.places.push(place_at[index]);
        });
        if self.is_dense {
            self.values.fill(0.0);
        } else {
            for_each_mark(&self.marks, |index| self.values[index] = 0.0);
        }
        self.marks.fill(0);
    }

    pub fn copy_to(&self, entries: &mut Vec<(u32, f64)>) {
        entries.clear();
        self.for_each_nonzero(|index, value| entries.push((index as u32, value)));
    }

    #[inline]
    fn for_each_nonzero(&self, mut visit: impl FnMut(usize, f64)) {
        if !self.is_dense {
            return for_each_mark(&self.marks, |index| {
                if self.values[index].abs() > NEGLIGIBLE {
                    visit(index, self.values[index]);
                }
            });
        }
        // Bits first, since a branch on each value could not be predicted.
        for (word, values) in self.values.chunks(WORD).enumerate() {
            let bits = values.iter().rev().fold(0, |bits, value| bits << 1 | u64::from(value.abs() > NEGLIGIBLE));
            for_each_mark(&[bits], |bit| visit(WORD * word + bit, values[bit]));
        }
    }

    /// Substitutes through a triangle, upward or downward in the pivots' order. Indices past its end stay as they are.
    pub fn substitute<const UPWARD: bool>(&mut self, triangle: &Lists, inverse_pivots: Option<&[f64]>) {
        let count = triangle.count();
        let words = count.div_ceil(WORD);
        let mut operations = 0;
        for step in 0..words {
            let word = if UPWARD { step } else { words - 1 - step };
            let indices = WORD * word..count.min(WORD * (word + 1));
            self.is_dense |= operations > count;
            if self.is_dense {
                for step in 0..indices.len() {
                    let index = if UPWARD { indices.start + step } else { indices.end - 1 - step };
                    operations += self.eliminate(index, triangle, inverse_pivots) / 2;
                }
                operations += indices.len() / 4;
                continue;
            }
            let mut ahead = u64::MAX >> (WORD - indices.len());
            while self.marks[word] & ahead != 0 {
                let bits = self.marks[word] & ahead;
                let bit = if UPWARD { bits.trailing_zeros() } else { bits.ilog2() };
                ahead &= !(1 << bit);
                operations += self.eliminate(indices.start + bit as usize, triangle, inverse_pivots);
            }
        }
        self.operations += words + operations;
    }

    /// Returns the operations.
    #[inline(always)]
    fn eliminate(&mut self, index: usize, triangle: &Lists, inverse_pivots: Option<&[f64]>) -> usize {
        let value = inverse_pivots.map_or(self.values[index], |inverse| self.values[index] * inverse[index]);
        self.values[index] = value;
        if value.abs() <= NEGLIGIBLE {
            return 0;
        }
        let entries = triangle.get(index);
        self.subtract(value, entries);
        5 + entries.len()
    }
}

#[inline]
fn for_each_mark(marks: &[u64], mut visit: impl FnMut(usize)) {
    for (word, mut bits) in marks.iter().copied().enumerate() {
        while bits != 0 {
            visit(WORD * word + bits.trailing_zeros() as usize);
            bits &= bits - 1;
        }
    }
}
