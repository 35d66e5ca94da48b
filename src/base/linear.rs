//! Sparse linear forms.

use std::fmt;

use super::int::{Digits, Int, IntExt};
use super::range::Range;
use super::text::display;

/// An index with its coefficient.
pub type Term = (usize, Int);

/// Sorts by index, adds up terms with the same index and drops zeros.
pub fn combine(mut terms: Vec<Term>) -> Vec<Term> {
    terms.sort_unstable_by_key(|term| term.0);
    terms.dedup_by(|later, earlier| {
        let same = later.0 == earlier.0;
        if same {
            earlier.1 += &later.1;
        }
        same
    });
    terms.retain(|term| !term.1.is_zero());
    terms
}

pub fn negated(terms: &[Term]) -> Vec<Term> {
    terms.iter().map(|(index, factor)| (*index, -factor)).collect()
}

/// The nonzero entries of a dense vector.
pub fn sparse(dense: impl IntoIterator<Item = Int>) -> Vec<Term> {
    dense.into_iter().enumerate().filter(|term| !term.1.is_zero()).collect()
}

pub fn evaluate(terms: &[Term], point: &[Int]) -> Int {
    terms.iter().map(|(index, factor)| factor * &point[*index]).sum()
}

/// The values that a form can take when each index stays within its range.
pub fn activity<'a>(terms: &[Term], range_of: impl Fn(usize) -> &'a Range) -> Range {
    terms.iter().fold(Range::exactly(0), |sum, (index, factor)| sum.plus_multiple(factor, range_of(*index)))
}

/// Shows a form as `2 x - y`, or `0` if it has no terms.
pub fn show<N: fmt::Display>(terms: &[Term], name_of: impl Fn(usize) -> N) -> impl fmt::Display {
    display(move |f| {
        // Fetched in one go, the names' cache misses overlap.
        let names: Vec<N> = terms.iter().map(|term| name_of(term.0)).collect();
        for (position, ((_, factor), name)) in terms.iter().zip(names).enumerate() {
            f.write_str(match (position, factor.negative()) {
                (0, false) => "",
                (0, true) => "-",
                (_, false) => " + ",
                (_, true) => " - ",
            })?;
            let magnitude = factor.magnitude();
            if !magnitude.is_one() {
                write!(f, "{} ", Digits(&magnitude))?;
            }
            name.fmt(f)?;
        }
        if terms.is_empty() { f.write_str("0") } else { Ok(()) }
    })
}
