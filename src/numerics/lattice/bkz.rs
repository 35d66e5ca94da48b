//! Block reduction (BKZ) evens out the Gram-Schmidt norms of a basis, which makes an enumeration smaller. See Schnorr
//! and Euchner, "Lattice basis reduction", 1994.

use super::lll::{Basis, LOVASZ};
use super::vector::subtract_within;
use crate::base::floats::nearest;
use crate::base::random::Random;
use crate::base::resources::budget::{Budget, Stop};

impl Basis {
    /// Improves an LLL-reduced basis. Returns false if floating point was not precise enough.
    pub fn block_reduce(&mut self, block: usize, tours: usize, budget: &Budget<'_>) -> Result<bool, Stop> {
        let rank = self.unpinned();
        for _ in 0..tours {
            let mut changed = false;
            let mut reduced = rank;
            for start in 0..rank.saturating_sub(1) {
                let end = rank.min(start + block);
                if !self.reduce_between(reduced, end, budget)? {
                    return Ok(false);
                }
                reduced = reduced.max(end);
                if let Some(combination) = self.shorter_in_block(start, end, budget)? {
                    self.insert(start, combination);
                    (changed, reduced) = (true, start);
                }
            }
            if !self.reduce_between(reduced, self.vectors.len(), budget)? {
                return Ok(false);
            }
            if !changed {
                break;
            }
        }
        Ok(true)
    }

    /// Searches for a combination of the block's vectors whose projection is shorter than that of its first vector.
    fn shorter_in_block(&self, start: usize, end: usize, budget: &Budget<'_>) -> Result<Option<Vec<i64>>, Stop> {
        let size = end - start;
        let norms = &self.norms[start..end];
        // Large blocks are pruned: missing the very shortest vector now and then costs little.
        let slack = if size > 40 { 0.03 } else { 0.15 };
        let share = |level: usize| if size > 16 { (slack + (size - level) as f64 / size as f64).min(1.0) } else { 1.0 };
        let shares: Vec<f64> = (0..size).map(share).collect();
        let mut best = None;
        let mut radius = LOVASZ * norms[0];
        let [mut values, mut centres, mut steps] = [(); 3].map(|()| vec![0.0f64; size]);
        let mut lengths = vec![0.0; size + 1];
        let mut level = 0;
        let mut highest = 0;
        values[0] = 1.0;
        while level < size {
            budget.spend(1)?;
            let length = lengths[level + 1] + (values[level] - centres[level]).powi(2) * norms[level];
            if length < radius * shares[level] && level > 0 {
                lengths[level] = length;
                level -= 1;
                centres[level] = -(level + 1..=highest)
                    .map(|upper| values[upper] * self.coefficients[start + upper][start + level])
                    .sum::<f64>();
                values[level] = nearest(centres[level]);
                steps[level] = if centres[level] >= values[level] { 1.0 } else { -1.0 };
                continue;
            }
            if length < radius * shares[level] {
                (best, radius) = (Some(values.iter().map(|&value| value as i64).collect()), length);
            }
            level += 1;
            if level >= highest && level < size {
                // A vector and its negative are equally short, so the top value only counts up.
                highest = level;
                values[level] += 1.0;
            } else if level < size {
                values[level] += steps[level];
                steps[level] = -steps[level] - steps[level].signum();
            }
        }
        Ok(best)
    }

    /// Inserts a combination of vectors into the basis at `start`, by running Euclid's algorithm on its factors.
    fn insert(&mut self, start: usize, mut factors: Vec<i64>) {
        let smallest = |factors: &[i64]| {
            (0..factors.len()).rev().filter(|&index| factors[index] != 0).min_by_key(|&index| factors[index].abs())
        };
        while let Some(keeper) = smallest(&factors) {
            let divisor = factors[keeper];
            for (other, factor) in
                factors.iter_mut().enumerate().filter(|(other, factor)| *other != keeper && **factor != 0)
            {
                subtract_within(&mut self.vectors, start + keeper, &(-(*factor / divisor)).into(), start + other);
                *factor %= divisor;
            }
            if factors.iter().filter(|&&factor| factor != 0).count() == 1 {
                return self.vectors[start..=start + keeper].rotate_right(1);
            }
        }
    }

    /// Turns the basis into a random other basis of the same lattice. Call `reduce` afterwards.
    pub fn scramble(&mut self, random: &mut Random) {
        let rank = self.unpinned();
        for index in 1..rank {
            self.vectors.swap(index, random.below(index + 1));
        }
        for index in 0..rank.saturating_sub(1) {
            for _ in 0..2 {
                let source = index + 1 + random.below(rank - index - 1);
                subtract_within(&mut self.vectors, index, &(2 * random.between(0, 1) - 1).into(), source);
            }
        }
    }
}
