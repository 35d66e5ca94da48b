//! This module has loops over slices of floats. The sums are written so that the compiler vectorises them.

pub fn dot(left: &[f64], right: &[f64]) -> f64 {
    let ((left_chunks, left_rest), (right_chunks, right_rest)) = (left.as_chunks::<8>(), right.as_chunks::<8>());
    let mut lanes = [0.0; 8];
    for (a, b) in left_chunks.iter().zip(right_chunks) {
        for lane in 0..8 {
            lanes[lane] += a[lane] * b[lane];
        }
    }
    lanes.iter().sum::<f64>() + left_rest.iter().zip(right_rest).map(|(a, b)| a * b).sum::<f64>()
}

pub fn add_multiple(sum: &mut [f64], factor: f64, other: &[f64]) {
    for (entry, addend) in sum.iter_mut().zip(other) {
        *entry += factor * addend;
    }
}

/// Rounds to the nearest integer, for magnitudes below 2^51. Baseline x86-64 has no rounding instruction.
#[inline]
pub fn nearest(value: f64) -> f64 {
    const SHIFT: f64 = (3u64 << 51) as f64;
    (value + SHIFT) - SHIFT
}

/// Sorts the items by decreasing score. Items with equal scores keep their order.
pub fn sort_by_falling<T>(items: &mut [T], score: impl Fn(&T) -> f64) {
    for (place, other) in swaps_that_sort(items.iter().map(score).collect()).into_iter().enumerate() {
        items.swap(place, other);
    }
}

/// Returns, for each position in turn, the position to swap it with so that the scores end up in decreasing order. This
/// function is not generic, because every instantiation of a sort takes long to compile.
fn swaps_that_sort(scores: Vec<f64>) -> Vec<usize> {
    let mut sources: Vec<usize> = (0..scores.len()).collect();
    sources.sort_by(|&a, &b| scores[b].total_cmp(&scores[a]));
    for place in 0..sources.len() {
        // An item that started at an earlier position has been swapped away since, so follow it.
        while sources[place] < place {
            sources[place] = sources[sources[place]];
        }
    }
    sources
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::random::Random;

    #[test]
    fn sorts_as_the_stable_sort_does() {
        let mut random = Random::new(1);
        for length in 0..200 {
            let mut items: Vec<(usize, usize)> = (0..length).map(|place| (random.below(20), place)).collect();
            let mut expected = items.clone();
            expected.sort_by_key(|item| std::cmp::Reverse(item.0));
            sort_by_falling(&mut items, |item| item.0 as f64);
            assert_eq!(items, expected);
        }
    }
}
