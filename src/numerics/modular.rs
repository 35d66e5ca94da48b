//! Solves a sparse square system exactly, by Dixon's method: digit by digit in the base of a large prime.
//!
//! Elimination in rationals would spend its time on the long numbers in between.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::base::int::{Int, IntExt};
use crate::base::linear::{Term, evaluate};
use crate::base::resources::budget::{Budget, Stop};

const PRIME: u64 = (1 << 62) - 57;

pub enum Solution {
    /// The numerators, and their positive denominator.
    Unique(Vec<Int>, Int),
    /// Without these rows and columns, the system is square and regular.
    Singular { rows: Vec<usize>, columns: Vec<usize> },
}

type Entry = (usize, u64);

struct Pivot {
    row: usize,
    column: usize,
    inverse: u64,
    /// The rest of its row, and the multiples of that row that were taken from the later ones.
    rest: Vec<Entry>,
    below: Vec<Entry>,
}

fn product(left: u64, right: u64) -> u64 {
    (u128::from(left) * u128::from(right) % u128::from(PRIME)) as u64
}

fn difference(left: u64, right: u64) -> u64 {
    if left >= right { left - right } else { left + PRIME - right }
}

fn residue(value: &Int) -> u64 {
    let word = value.small().unwrap_or_else(|| value.modulo(&PRIME.into()).small().expect("the prime is a word"));
    word.rem_euclid(PRIME as i64) as u64
}

fn inverse(value: u64) -> u64 {
    let (mut remainders, mut factors) = ([PRIME as i64, value as i64], [0, 1]);
    while remainders[1] > 1 {
        let quotient = remainders[0] / remainders[1];
        remainders = [remainders[1], remainders[0] - quotient * remainders[1]];
        factors = [factors[1], factors[0] - quotient * factors[1]];
    }
    factors[1].rem_euclid(PRIME as i64) as u64
}

struct Eliminator {
    rows: Vec<Vec<Entry>>,
    rows_of: Vec<Vec<usize>>,
    /// Rows with one entry, and the columns by their number of entries. Either may be stale.
    singles: Vec<usize>,
    columns: BinaryHeap<Reverse<(usize, usize)>>,
}

impl Eliminator {
    fn of(matrix: &[Vec<Term>], column_count: usize) -> Eliminator {
        let reduced =
            |row: &Vec<Term>| row.iter().map(|term| (term.0, residue(&term.1))).filter(|entry| entry.1 != 0).collect();
        let (rows, mut rows_of): (Vec<Vec<Entry>>, _) =
            (matrix.iter().map(reduced).collect(), vec![Vec::new(); column_count]);
        for (index, row) in rows.iter().enumerate() {
            for entry in row {
                rows_of[entry.0].push(index);
            }
        }
        let singles = (0..rows.len()).filter(|&row| rows[row].len() == 1).collect();
        let columns = rows_of.iter().enumerate().map(|(column, rows)| Reverse((rows.len(), column))).collect();
        Eliminator { rows, rows_of, singles, columns }
    }

    /// A row and a column that cause little fill.
    fn choose(&mut self) -> Option<(usize, usize)> {
        while let Some(row) = self.singles.pop() {
            if let [(column, _)] = self.rows[row][..] {
                return Some((row, column));
            }
        }
        loop {
            let Reverse((count, column)) = self.columns.pop()?;
            let rows = self.rows_of[column].iter().copied().filter(|_| self.rows_of[column].len() == count);
            if let Some(row) = rows.min_by_key(|&row| self.rows[row].len()) {
                return Some((row, column));
            }
        }
    }

    fn pivot(&mut self, row: usize, column: usize, budget: &Budget<'_>) -> Result<Pivot, Stop> {
        let take = |entries: &mut Vec<Entry>| entries.remove(entries.partition_point(|entry| entry.0 < column)).1;
        let mut rest = std::mem::take(&mut self.rows[row]);
        let (inverse, mut below) = (inverse(take(&mut rest)), Vec::new());
        for other in std::mem::take(&mut self.rows_of[column]).into_iter().filter(|&other| other != row) {
            let multiple = product(take(&mut self.rows[other]), inverse);
            for &(column, value) in &rest {
                self.subtract(other, column, product(multiple, value));
            }
            self.singles.extend((self.rows[other].len() == 1).then_some(other));
            below.push((other, multiple));
        }
        for &(column, _) in &rest {
            self.rows_of[column].retain(|&other| other != row);
            self.columns.push(Reverse((self.rows_of[column].len(), column)));
        }
        budget.spend(8 + (rest.len() + 1) * (below.len() + 1))?;
        Ok(Pivot { row, column, inverse, rest, below })
    }

    fn subtract(&mut self, row: usize, column: usize, amount: u64) {
        let entries = &mut self.rows[row];
        match entries.binary_search_by_key(&column, |entry| entry.0) {
            Ok(place) if entries[place].1 == amount => {
                entries.remove(place);
                self.rows_of[column].retain(|&other| other != row);
            }
            Ok(place) => entries[place].1 = difference(entries[place].1, amount),
            Err(place) => {
                entries.insert(place, (column, PRIME - amount));
                self.rows_of[column].push(row);
            }
        }
    }
}

fn solve_modulo_prime(pivots: &[Pivot], mut sides: Vec<u64>) -> Vec<u64> {
    for pivot in pivots {
        for &(other, multiple) in &pivot.below {
            sides[other] = difference(sides[other], product(multiple, sides[pivot.row]));
        }
    }
    let mut values = vec![0; pivots.len()];
    for pivot in pivots.iter().rev() {
        let left = pivot
            .rest
            .iter()
            .fold(sides[pivot.row], |left, &(column, value)| difference(left, product(value, values[column])));
        values[pivot.column] = product(left, pivot.inverse);
    }
    values
}

/// Short fractions over one denominator that have these residues, if there are any.
fn as_fractions(residues: &[Int], modulus: &Int) -> Option<(Vec<Int>, Int)> {
    let (most_bits, mut denominator) = (modulus.bits() / 2 - 1, Int::ONE);
    let nearest_zero = |value: Int| {
        Some(value.modulo(modulus))
            .map(|value| if value.bits() + 1 >= modulus.bits() { value - modulus } else { value })
    };
    for residue in residues {
        let (mut remainders, mut factors) =
            ([modulus.clone(), nearest_zero(residue * &denominator)?.magnitude()], [Int::ZERO, Int::ONE]);
        while remainders[1].bits() > most_bits {
            let quotient = &remainders[0] / &remainders[1];
            for pair in [&mut remainders, &mut factors] {
                pair[0] = &pair[0] - &quotient * &pair[1];
                pair.swap(0, 1);
            }
        }
        denominator =
            Some(denominator * factors[1].magnitude()).filter(|denominator| denominator.bits() <= most_bits)?;
    }
    Some((residues.iter().map(|residue| nearest_zero(residue * &denominator)).collect::<Option<_>>()?, denominator))
}

/// The terms of each row are sorted by column.
pub fn solve(matrix: &[Vec<Term>], column_count: usize, sides: &[Int], budget: &Budget<'_>) -> Result<Solution, Stop> {
    let (mut eliminator, mut pivots) = (Eliminator::of(matrix, column_count), Vec::new());
    while let Some((row, column)) = eliminator.choose() {
        pivots.push(eliminator.pivot(row, column, budget)?);
    }
    if pivots.len() < matrix.len().max(column_count) {
        let (mut has_row, mut has_column) = (vec![false; matrix.len()], vec![false; column_count]);
        for pivot in &pivots {
            (has_row[pivot.row], has_column[pivot.column]) = (true, true);
        }
        let missing = |has: Vec<bool>| (0..has.len()).filter(|&index| !has[index]).collect();
        return Ok(Solution::Singular { rows: missing(has_row), columns: missing(has_column) });
    }
    let entries: usize =
        pivots.iter().map(|pivot| 4 + pivot.rest.len() + pivot.below.len()).chain(matrix.iter().map(Vec::len)).sum();
    let (mut left, mut residues, mut modulus) = (sides.to_vec(), vec![Int::ZERO; column_count], Int::ONE);
    loop {
        // Each try at fractions gets half as many digits again.
        for _ in 0..1 + modulus.bits() / 128 {
            budget.spend(entries + column_count * modulus.bits() / 2000)?;
            let digits: Vec<Int> =
                solve_modulo_prime(&pivots, left.iter().map(residue).collect()).into_iter().map(Int::from).collect();
            for (left, row) in left.iter_mut().zip(matrix) {
                *left = (&*left - evaluate(row, &digits)) / Int::from(PRIME);
            }
            for (residue, digit) in residues.iter_mut().zip(digits) {
                *residue += digit * &modulus;
            }
            modulus *= PRIME;
        }
        budget.spend(modulus.bits() * (2 + modulus.bits() / 1000))?;
        if let Some((numerators, denominator)) = as_fractions(&residues, &modulus)
            && matrix.iter().zip(sides).all(|(row, side)| evaluate(row, &numerators) == side * &denominator)
        {
            return Ok(Solution::Unique(numerators, denominator));
        }
    }
}
