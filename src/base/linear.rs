//! This module operates on sparse linear forms, which are lists of indices with integer coefficients.

use std::fmt;

use super::int::{Digits, Int, IntExt, gcd_of};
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

/// Finds each numbered sum that repeats an earlier one. Returns pairs of the first occurrence's number and the
/// repetition's number.
pub fn repeats<'a>(sums: impl Iterator<Item = (usize, &'a [Term])>) -> Vec<[usize; 2]> {
    let mut first_with = rustc_hash::FxHashMap::default();
    first_with.reserve(sums.size_hint().1.unwrap_or(0));
    let mut pairs = Vec::new();
    for (number, terms) in sums {
        let first = *first_with.entry(terms).or_insert(number);
        if first != number {
            pairs.push([first, number]);
        }
    }
    pairs
}

pub fn negated(terms: &[Term]) -> Vec<Term> {
    terms.iter().map(|(index, factor)| (*index, -factor)).collect()
}

pub fn scaled(terms: &[Term], factor: &Int) -> Vec<Term> {
    terms.iter().map(|(index, own)| (*index, own * factor)).collect()
}

/// Returns the gcd of the coefficients, with the sign of the first coefficient, or 1 if there are no terms.
pub fn divisor_of(terms: &[Term]) -> Int {
    terms.first().map_or(Int::ONE, |first| gcd_of(terms.iter().map(|term| &term.1)) * first.1.signum())
}

/// Divides each coefficient by `divisor`, which must divide them all exactly.
pub fn divided(terms: &[Term], divisor: &Int) -> Vec<Term> {
    terms.iter().map(|(index, factor)| (*index, factor / divisor)).collect()
}

/// Returns the coefficient of `index`. The terms must be sorted by index.
pub fn factor_of(terms: &[Term], index: usize) -> Option<&Int> {
    terms.binary_search_by_key(&index, |term| term.0).ok().map(|place| &terms[place].1)
}

/// Returns the terms whose index is at least `first`, renumbered so that `first` becomes 0.
pub fn tail_from(terms: &[Term], first: usize) -> Vec<Term> {
    terms.iter().filter_map(|(index, factor)| Some((index.checked_sub(first)?, factor.clone()))).collect()
}

/// Adds up multiples of linear forms.
pub fn sum_of<'a>(parts: impl IntoIterator<Item = (&'a [Term], &'a Int)>) -> Vec<Term> {
    let parts = Vec::from_iter(parts);
    let (length, end) =
        parts.iter().flat_map(|part| part.0).fold((0, 0), |(length, end), term| (length + 1, end.max(term.0 + 1)));
    let products =
        parts.iter().flat_map(|&(terms, multiple)| terms.iter().map(move |term| (term.0, &term.1 * multiple)));
    if 4 * length < end {
        return combine(products.collect());
    }
    sum_in_words(&parts, end).unwrap_or_else(|| sparse(dense(products, end)))
}

/// Computes `sum_of` for indices below `end` several times faster, or returns `None` if a number gets too long.
fn sum_in_words(parts: &[(&[Term], &Int)], end: usize) -> Option<Vec<Term>> {
    let mut sums = vec![0i128; end];
    for (terms, multiple) in parts {
        let multiple = i128::try_from(*multiple).ok()?;
        for (index, factor) in *terms {
            sums[*index] = sums[*index].checked_add(multiple.checked_mul(factor.try_into().ok()?)?)?;
        }
    }
    Some(sums.into_iter().enumerate().filter(|term| term.1 != 0).map(|(index, sum)| (index, sum.into())).collect())
}

/// Returns, for each column, the rows that contain it.
pub fn rows_by_column(count: usize, rows: impl Iterator<Item = impl Iterator<Item = usize>>) -> Vec<Vec<usize>> {
    let mut rows_of = vec![Vec::new(); count];
    for (row, columns) in rows.enumerate() {
        for column in columns {
            rows_of[column].push(row);
        }
    }
    rows_of
}

/// Returns the columns of a matrix, given its rows with their numbers.
pub fn transposed<'a>(count: usize, rows: impl Iterator<Item = (usize, &'a [Term])>) -> Vec<Vec<Term>> {
    let mut columns = vec![Vec::new(); count];
    for (row, terms) in rows {
        for (column, factor) in terms {
            columns[*column].push((row, factor.clone()));
        }
    }
    columns
}

/// Converts terms to a dense vector. Terms with the same index are added up.
pub fn dense(terms: impl IntoIterator<Item = Term>, length: usize) -> Vec<Int> {
    let mut entries = vec![Int::ZERO; length];
    for (index, factor) in terms {
        entries[index] += factor;
    }
    entries
}

/// Returns the nonzero entries of a dense vector.
pub fn sparse(dense: impl IntoIterator<Item = Int>) -> Vec<Term> {
    dense.into_iter().enumerate().filter(|term| !term.1.is_zero()).collect()
}

/// Rounds each coefficient to the nearest float.
pub fn in_floats(terms: &[Term]) -> Vec<(u32, f64)> {
    terms.iter().map(|(column, factor)| (*column as u32, factor.approx())).collect()
}

pub fn evaluate(terms: &[Term], point: &[Int]) -> Int {
    terms.iter().filter(|term| !point[term.0].is_zero()).map(|(index, factor)| factor * &point[*index]).sum()
}

pub fn dot(left: &[Int], right: &[Int]) -> Int {
    left.iter().zip(right).filter(|pair| !pair.0.is_zero()).map(|(a, b)| a * b).sum()
}

/// Returns the range of values that a linear form can take when each variable stays within its range.
pub fn activity<'a>(terms: &[Term], range_of: impl Fn(usize) -> &'a Range) -> Range {
    terms.iter().fold(Range::exactly(0), |sum, (index, factor)| sum.plus_multiple(factor, range_of(*index)))
}

/// Shows a form as `2 x - y`, or `0` if it has no terms.
pub fn show<N: fmt::Display>(terms: &[Term], name_of: impl Fn(usize) -> N) -> impl fmt::Display {
    display(move |f| {
        // Fetching all names first lets their cache misses overlap.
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sums_are_exact_on_both_sides_of_the_word_size() {
        for bits in [0, 62, 63, 64, 125, 126, 127, 128] {
            let large = Int::ONE << bits;
            let terms = [(0, large.clone()), (1, -&large), (2, Int::ONE)];
            let sum = sum_of([(&terms[..], &large), (&terms[..], &large), (&terms[..2], &Int::ONE)]);
            let first = &large * &large * 2 + &large;
            assert_eq!(sum, [(0, Int::clone(&first)), (1, -first), (2, &large * 2)]);
        }
    }
}
