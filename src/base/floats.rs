//! Dense floating-point loops, shaped so that the compiler vectorises them.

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

/// The nearest integer, for magnitudes below 2^51. Baseline x86-64 has no instruction for it.
#[inline]
pub fn nearest(value: f64) -> f64 {
    const SHIFT: f64 = (3u64 << 51) as f64;
    (value + SHIFT) - SHIFT
}
