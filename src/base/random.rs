//! This module implements the SplitMix64 random number generator. It does not come from a library, so that a seed gives
//! the same model in every release.

use super::int::{Int, int};

#[derive(Clone)]
pub struct Random(u64);

impl Random {
    pub fn new(seed: u64) -> Random {
        Random(seed)
    }

    pub fn word(&mut self) -> u64 {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let mixed = (self.0 ^ (self.0 >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let mixed = (mixed ^ (mixed >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
        mixed ^ (mixed >> 31)
    }

    pub fn below(&mut self, limit: usize) -> usize {
        (self.word() % limit as u64) as usize
    }

    /// Returns a number in `lowest..=highest`.
    pub fn between(&mut self, lowest: i64, highest: i64) -> i64 {
        lowest + (self.word() % (highest.abs_diff(lowest) + 1)) as i64
    }

    pub fn one_in(&mut self, odds: usize) -> bool {
        self.below(odds) == 0
    }

    pub fn pick<T: Copy>(&mut self, options: &[T]) -> T {
        options[self.below(options.len())]
    }

    /// Returns a number in `0..1`.
    pub fn fraction(&mut self) -> f64 {
        (self.word() >> 11) as f64 / (1u64 << 53) as f64
    }

    /// Returns a number with exactly `bits` binary digits.
    pub fn with_bits(&mut self, bits: usize) -> Int {
        (1..bits).fold(Int::ONE, |value, _| (value << 1) + int(self.word() & 1))
    }
}
