//! Dense integer vectors are stored in machine words for as long as those cannot overflow.

use crate::base::int::{Int, IntExt};
use crate::base::linear::Term;

#[derive(Clone, Debug)]
pub enum Vector {
    /// No entry's magnitude is above `bound`.
    Small {
        entries: Vec<i64>,
        bound: u64,
    },
    Large(Vec<Int>),
}

const WORD_LIMIT: u64 = 1 << 62;

impl Vector {
    pub fn new(entries: Vec<Int>) -> Vector {
        let words = entries.iter().map(|entry| entry.small().filter(|word| word.unsigned_abs() < WORD_LIMIT));
        match words.collect::<Option<Vec<i64>>>() {
            Some(entries) => {
                Vector::Small { bound: entries.iter().fold(0, |bound, entry| bound | entry.unsigned_abs()), entries }
            }
            None => Vector::Large(entries),
        }
    }

    pub fn unit(length: usize, position: usize) -> Vector {
        Vector::Small { entries: (0..length).map(|index| i64::from(index == position)).collect(), bound: 1 }
    }

    pub fn to_ints(&self) -> Vec<Int> {
        match self {
            Vector::Small { entries, .. } => entries.iter().map(|&entry| entry.into()).collect(),
            Vector::Large(entries) => entries.clone(),
        }
    }

    pub fn bits(&self) -> usize {
        match self {
            Vector::Small { bound, .. } => (64 - bound.leading_zeros()) as usize,
            Vector::Large(entries) => entries.iter().map(Int::bits).max().unwrap_or(0),
        }
    }

    pub fn entry(&self, index: usize) -> Int {
        match self {
            Vector::Small { entries, .. } => entries[index].into(),
            Vector::Large(entries) => entries[index].clone(),
        }
    }

    pub fn dot(&self, terms: &[Term]) -> Int {
        match self {
            Vector::Small { entries, .. } => {
                terms.iter().filter(|term| entries[term.0] != 0).map(|(index, factor)| factor * entries[*index]).sum()
            }
            Vector::Large(entries) => crate::base::linear::evaluate(terms, entries),
        }
    }

    pub fn weighted(&self, weights: &[f64], into: &mut [f64]) {
        let slots = into.iter_mut().zip(weights);
        match self {
            Vector::Small { entries, .. } => {
                for ((slot, weight), &entry) in slots.zip(entries) {
                    *slot = entry as f64 * weight;
                }
            }
            Vector::Large(entries) => {
                for ((slot, weight), entry) in slots.zip(entries) {
                    *slot = entry.approx() * weight;
                }
            }
        }
    }

    /// Subtracts `factor * other` from this vector, and returns the work done.
    pub fn subtract(&mut self, factor: &Int, other: &Vector) -> usize {
        if let (Vector::Small { entries, bound }, Vector::Small { entries: theirs, bound: their_bound }, Some(factor)) =
            (&mut *self, other, factor.small())
            && u128::from(*bound) + u128::from(factor.unsigned_abs()) * u128::from(*their_bound)
                < u128::from(WORD_LIMIT)
        {
            *bound = 0;
            for (entry, their) in entries.iter_mut().zip(theirs) {
                *entry -= factor * their;
                *bound |= entry.unsigned_abs();
            }
            return entries.len() / 16 + 1;
        }
        let difference: Vec<Int> =
            self.to_ints().into_iter().zip(other.to_ints()).map(|(own, their)| own - factor * their).collect();
        let length = difference.len();
        *self = Vector::new(difference);
        length * (2 + self.bits() / 256)
    }
}

/// Subtracts a multiple of one vector of the slice from another.
pub fn subtract_within(vectors: &mut [Vector], target: usize, factor: &Int, source: usize) -> usize {
    let [target, source] = vectors.get_disjoint_mut([target, source]).expect("two different vectors");
    target.subtract(factor, source)
}
