//! Chooses the input values on which a sample of an idiom is run.

use crate::base::random::Random;
use crate::compiler::emit::idioms::Sample;
use crate::compiler::emit::idioms::tokens::tokens;
use crate::compiler::emit::tree::Span;

/// A large range is tested within this distance of its ends, and within `NEAR_ZERO` of 0.
const NEAR_END: i128 = 16;
const NEAR_ZERO: i128 = 260;
const RANDOM_VALUES: usize = 40;

fn number_in(token: &str) -> Option<i128> {
    let digits = token.trim_end_matches(['u', 'U', 'l', 'L']);
    let value = match digits.strip_prefix("0x").or(digits.strip_prefix("0X")) {
        Some(hexadecimal) => u64::from_str_radix(hexadecimal, 16),
        None => digits.parse(),
    };
    value.ok().map(i128::from)
}

/// Returns the sample's whole range if it has at most `most` values. Otherwise it returns boundary values, at which
/// code tends to go wrong, and some random ones.
pub fn intervals_for(sample: &Sample, most: i128) -> Vec<Span> {
    let [least, greatest] = sample.range;
    if greatest - least < most {
        return vec![sample.range];
    }
    if sample.idiom.is_for_threads() {
        let middle = 0.clamp(least + NEAR_END / 2, greatest - NEAR_END / 2);
        return vec![[least, least + 1], [middle - NEAR_END / 2, middle + NEAR_END / 2], [greatest - 1, greatest]];
    }
    let powers = (0..i64::BITS).map(|exponent| 1 << exponent);
    let literals = sample.idiom.texts().flat_map(tokens).filter_map(number_in);
    let random = &mut Random::new(sample.code.len() as u64);
    let drawn = (0..RANDOM_VALUES).map(|_| least + i128::from(random.word()) % (greatest - least + 1));
    let mut intervals = vec![[least, least + NEAR_END], [greatest - NEAR_END, greatest], [-NEAR_ZERO, NEAR_ZERO]];
    intervals.extend(powers.chain(literals).flat_map(|value| [value, -value]).map(|value| [value - 1, value + 1]));
    intervals.extend(drawn.map(|value| [value; 2]));
    intervals.sort_unstable();
    let mut merged: Vec<Span> = Vec::new();
    for [first, last] in intervals.into_iter().map(|[first, last]| [first.max(least), last.min(greatest)]) {
        match merged.last_mut() {
            _ if first > last => {}
            Some(previous) if first <= previous[1] + 1 => previous[1] = previous[1].max(last),
            _ => merged.push([first, last]),
        }
    }
    merged
}
