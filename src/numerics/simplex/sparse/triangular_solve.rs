//! Solves sparse triangular systems by substitution in a work vector.

use super::vector::{Lists, Scattered};

pub const NEGLIGIBLE: f64 = 1e-13;
/// If more than `1 / DENSE_PARTS` of the values start out nonzero, marking them costs more than it saves.
const DENSE_PARTS: usize = 6;
/// The operations counted for each nonzero value, in addition to one for each matrix entry.
const OPERATIONS_PER_VALUE: usize = 5;
const WORD: usize = u64::BITS as usize;

/// A triangular matrix, stored as a list of entries for each pivot. Most lists are empty, and substitution skips them.
#[derive(Default)]
pub struct Triangle {
    lists: Lists,
    /// A bit for each list that has entries.
    occupied: Vec<u64>,
}

impl Triangle {
    pub fn of(lists: Lists) -> Triangle {
        let mut occupied = vec![0; lists.count().div_ceil(WORD)];
        for index in 0..lists.count() {
            occupied[index / WORD] |= u64::from(!lists.get(index).is_empty()) << (index % WORD);
        }
        Triangle { lists, occupied }
    }

    pub fn lists(&self) -> &Lists {
        &self.lists
    }

    pub fn push(&mut self, entries: impl Iterator<Item = (u32, f64)>) {
        let index = self.lists.count();
        self.lists.push(entries);
        self.occupied.resize(index / WORD + 1, 0);
        self.occupied[index / WORD] |= 1 << (index % WORD);
    }

    pub fn truncate(&mut self, count: usize) {
        for index in count..self.lists.count() {
            self.occupied[index / WORD] &= !(1 << (index % WORD));
        }
        self.occupied.truncate(count.div_ceil(WORD));
        self.lists.truncate(count);
    }
}

/// The work vector of a solve, indexed in the order of the pivots. It is zero between solves.
#[derive(Default)]
pub struct Sweep {
    values: Vec<f64>,
    /// A bit for each value that may be nonzero. The bits are not maintained while `is_dense` is true.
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
        // With two sums, an addition need not wait for the one before.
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

    /// Moves the entries of `vector` into the work vector, and leaves `vector` empty.
    pub fn gather(&mut self, vector: &mut Scattered, index_of: &[u32]) {
        self.is_dense = DENSE_PARTS * vector.places.len() > self.values.len();
        for place in vector.places.drain(..) {
            let value = std::mem::take(&mut vector.values[place as usize]);
            self.set(index_of[place as usize] as usize, value);
        }
    }

    /// Moves the nonzero values into `vector`, and leaves the work vector zero.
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
        self.operations += OPERATIONS_PER_VALUE * vector.places.len();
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
        // The bits are collected first, since a branch on each value could not be predicted.
        for (word, values) in self.values.chunks(WORD).enumerate() {
            let bits = values.iter().rev().fold(0, |bits, value| bits << 1 | u64::from(value.abs() > NEGLIGIBLE));
            for_each_mark(&[bits], |bit| visit(WORD * word + bit, values[bit]));
        }
    }

    /// Substitutes through a triangular matrix, in increasing or decreasing order of the pivots. The resulting values
    /// are not yet divided by the pivots.
    #[inline]
    pub fn substitute<const UPWARD: bool>(&mut self, triangle: &Triangle, inverse_pivot: impl Fn(usize) -> f64) {
        let words = triangle.occupied.len();
        let mut operations = 0;
        for step in 0..words {
            let word = if UPWARD { step } else { words - 1 - step };
            self.is_dense |= operations > self.values.len();
            let mut ahead = triangle.occupied[word];
            loop {
                let bits = if self.is_dense { ahead } else { ahead & self.marks[word] };
                if bits == 0 {
                    break;
                }
                let bit = if UPWARD { bits.trailing_zeros() } else { bits.ilog2() };
                ahead &= !(1 << bit);
                let index = WORD * word + bit as usize;
                let value = self.values[index] * inverse_pivot(index);
                if value.abs() > NEGLIGIBLE {
                    let entries = triangle.lists.get(index);
                    self.subtract(value, entries);
                    operations += OPERATIONS_PER_VALUE + entries.len();
                }
            }
        }
        self.operations += words + if self.is_dense { operations / 2 } else { operations };
    }

    /// Multiplies the first values by the corresponding `factors`.
    pub fn scale(&mut self, factors: &[f64]) {
        if self.is_dense {
            for (value, factor) in self.values.iter_mut().zip(factors) {
                *value *= factor;
            }
        } else {
            for_each_mark(&self.marks, |index| self.values[index] *= factors.get(index).unwrap_or(&1.0));
        }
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
