//! Rows for CBMC, whose time goes by how often a variable is named, and by the bits of a sum that can vary.

use crate::base::int::{Int, IntExt};
use crate::base::range::Range;
use crate::compiler::emit::formula::grouped;
use crate::compiler::program::flat::{Flat, Test};

/// Below this length, a clause for each pair is shorter.
const MIN_TERMS: usize = 4;
/// As many as fit an `int`.
const BITS_PER_WORD: usize = 30;
/// So many terms are added one after another.
const MAX_CHAIN: usize = 4;

/// At most one of these conditions holds, or exactly one.
pub struct Choice {
    conditions: Vec<String>,
    needs_one: bool,
}

impl Choice {
    pub fn of(flat: &Flat, test: &Test) -> Option<Choice> {
        let is_count =
            test.terms.iter().all(|(variable, factor)| flat.is_bit(*variable) && factor.magnitude().is_one());
        if !is_count || test.terms.len() < MIN_TERMS {
            return None;
        }
        let (least, greatest) = flat.span(&test.terms);
        let allowed = test.range.intersect(&Range::between(least.clone(), greatest.clone()));
        let (lower, upper) = allowed.ends().filter(|_| !allowed.is_empty())?;
        // Whether to count the terms that are at their greater value, or those at their lesser.
        let counts_greater = upper - least == Int::ONE;
        if !counts_greater && greatest - lower != Int::ONE {
            return None;
        }
        let condition = |(variable, factor): &(usize, Int)| {
            format!("{}{}", if factor.positive() == counts_greater { "" } else { "!" }, flat.name_of(*variable))
        };
        Some(Choice { conditions: test.terms.iter().map(condition).collect(), needs_one: lower == upper })
    }

    /// What must all hold. `define` gives a name to an expression of type `int`.
    pub fn conditions(self, mut define: impl FnMut(String) -> String) -> Vec<String> {
        let (mut level, mut conditions) = (self.conditions, Vec::new());
        while level.len() > 1 {
            let word_of = |chunk: &[String]| {
                let bits = (0..).zip(chunk).map(|(position, condition)| format!("({condition}?{}:0)", 1 << position));
                define(grouped(bits.collect(), " | "))
            };
            level = level.chunks(BITS_PER_WORD).map(word_of).collect();
            conditions.extend(level.iter().map(|word| format!("!({word} & ({word} - 1))")));
        }
        conditions.extend(level.pop().filter(|_| self.needs_one));
        conditions
    }
}

/// An expression that is not negative, and its greatest value.
pub type Summand = (String, Int);

/// Adds in pairs, because each addition lets one more bit vary. Without the masks CBMC would make a chain of it again.
pub fn paired_sum(terms: &[Summand], constant: &dyn Fn(&Int) -> String) -> String {
    if terms.len() <= MAX_CHAIN {
        return format!("({})", terms.iter().map(|term| term.0.as_str()).collect::<Vec<_>>().join(" + "));
    }
    let masked = |half: &[Summand]| {
        let digits = half.iter().map(|term| &term.1).sum::<Int>().bits();
        format!("({} & {})", paired_sum(half, constant), constant(&((Int::ONE << digits) - Int::ONE)))
    };
    let (first, second) = terms.split_at(terms.len() / 2);
    format!("({} + {})", masked(first), masked(second))
}
