//! Runs sparse Gaussian elimination modulo a prime. Numbers cannot grow, and pivots are chosen to keep rows short.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::base::int::{Int, IntExt};
use crate::base::linear::{Term, rows_by_column, sparse};
use crate::base::resources::budget::{Budget, Stop};

/// The greatest number of entries that the factors may have beyond those of the matrix.
const MAX_FILL: usize = 4_000_000;

/// A prime below 2^62.
#[derive(Clone, Copy)]
pub struct Prime(pub u64);

impl Prime {
    pub const LARGEST: Prime = Prime((1 << 62) - 57);

    pub fn next_smaller(self) -> Prime {
        Prime((2..self.0).rev().find(|&number| primal_check::miller_rabin(number)).unwrap_or(self.0))
    }

    fn reduced(self, sum: u128) -> u64 {
        if sum < u128::from(self.0) { sum as u64 } else { (sum % u128::from(self.0)) as u64 }
    }

    fn product(self, left: u64, right: u64) -> u64 {
        self.reduced(u128::from(left) * u128::from(right))
    }

    /// Returns `sum + left * right`, reduced only enough to prevent overflow, which needs no division.
    fn plus_product(self, sum: u128, left: u64, right: u64) -> u128 {
        let sum = sum + u128::from(left) * u128::from(right);
        let multiple = u128::from(self.0) << 64;
        if sum >= multiple { sum - multiple } else { sum }
    }

    /// Returns `start` plus the dot product of `entries` and `values`, modulo the prime.
    fn weighted_sum(self, start: u128, entries: &[Entry], values: &[u64]) -> u64 {
        self.reduced(entries.iter().fold(start, |sum, &(index, factor)| self.plus_product(sum, factor, values[index])))
    }

    fn difference(self, left: u64, right: u64) -> u64 {
        if left >= right { left - right } else { left + self.0 - right }
    }

    fn residue(self, value: &Int) -> u64 {
        let word = value.small().unwrap_or_else(|| value.modulo(&self.0.into()).small().expect("the prime is a word"));
        word.rem_euclid(self.0 as i64) as u64
    }

    fn inverse(self, value: u64) -> u64 {
        let mut remainders = [self.0 as i64, value as i64];
        let mut factors = [0, 1];
        while remainders[1] > 1 {
            let quotient = remainders[0] / remainders[1];
            remainders = [remainders[1], remainders[0] - quotient * remainders[1]];
            factors = [factors[1], factors[0] - quotient * factors[1]];
        }
        factors[1].rem_euclid(self.0 as i64) as u64
    }
}

type Entry = (usize, u64);

struct Pivot {
    row: usize,
    column: usize,
    inverse: u64,
    /// The other entries of the pivot's row, divided by the pivot and negated. `below` holds those of its column in the
    /// same way.
    rest: Vec<Entry>,
    below: Vec<Entry>,
}

/// The LU factors of a matrix modulo a prime. The rows and columns that have a pivot form a nonsingular square matrix.
pub struct Factors {
    pub prime: Prime,
    pivots: Vec<Pivot>,
    pub row_has_pivot: Vec<bool>,
    pub column_has_pivot: Vec<bool>,
    /// The approximate work of one solve.
    pub size: usize,
}

impl Factors {
    /// Factors a matrix. The terms of each row must be sorted by column.
    pub fn of(matrix: &[Vec<Term>], column_count: usize, prime: Prime, budget: &Budget<'_>) -> Result<Factors, Stop> {
        let row_has_pivot = vec![false; matrix.len()];
        let column_has_pivot = vec![false; column_count];
        let mut factors = Factors { prime, pivots: Vec::new(), row_has_pivot, column_has_pivot, size: 0 };
        let mut eliminator = Eliminator::of(matrix, column_count, prime);
        while let Some((row, column)) = eliminator.choose() {
            let pivot = eliminator.pivot(row, column, budget)?;
            factors.size += 4 + pivot.rest.len() + pivot.below.len();
            (factors.row_has_pivot[row], factors.column_has_pivot[column]) = (true, true);
            factors.pivots.push(pivot);
        }
        Ok(factors)
    }

    /// Returns the factors of the transposed matrix.
    pub fn transposed(&self) -> Factors {
        let mirrored = |pivot: &Pivot| Pivot {
            row: pivot.column,
            column: pivot.row,
            inverse: pivot.inverse,
            rest: pivot.below.clone(),
            below: pivot.rest.clone(),
        };
        Factors {
            pivots: self.pivots.iter().map(mirrored).collect(),
            row_has_pivot: self.column_has_pivot.clone(),
            column_has_pivot: self.row_has_pivot.clone(),
            ..*self
        }
    }

    /// Applies the elimination to the right-hand sides. Only those of rows with a pivot are fully reduced modulo the
    /// prime.
    fn eliminated(&self, sides: &[Int]) -> Vec<u128> {
        let prime = self.prime;
        let mut sides: Vec<u128> = sides.iter().map(|side| prime.residue(side).into()).collect();
        for pivot in &self.pivots {
            let own = prime.reduced(sides[pivot.row]);
            sides[pivot.row] = own.into();
            for &(other, multiple) in &pivot.below {
                sides[other] = prime.plus_product(sides[other], multiple, own);
            }
        }
        sides
    }

    /// Solves the rows that have a pivot. A column without a pivot gets the value 0.
    pub fn solve(&self, sides: &[Int]) -> Vec<u64> {
        let sides = self.eliminated(sides);
        let mut values = vec![0; self.column_has_pivot.len()];
        for pivot in self.pivots.iter().rev() {
            let own = sides[pivot.row] * u128::from(pivot.inverse);
            values[pivot.column] = self.prime.weighted_sum(own, &pivot.rest, &values);
        }
        values
    }

    /// Searches for small multiples of the rows that add up to 0 modulo the prime, while the same multiples of the
    /// right-hand sides do not.
    pub fn contradiction(&self, sides: &[Int]) -> Option<Vec<Term>> {
        let prime = self.prime;
        let sides = self.eliminated(sides);
        let broken = (0..sides.len()).find(|&row| !self.row_has_pivot[row] && prime.reduced(sides[row]) != 0)?;
        let mut multiples = vec![0; sides.len()];
        multiples[broken] = 1;
        for pivot in self.pivots.iter().rev() {
            multiples[pivot.row] = prime.weighted_sum(0, &pivot.below, &multiples);
        }
        let nearest_zero = |value: u64| Int::from(value) - if 2 * value > prime.0 { prime.0 } else { 0 };
        Some(sparse(multiples.into_iter().map(nearest_zero)))
    }
}

struct Eliminator {
    prime: Prime,
    rows: Vec<Vec<Entry>>,
    rows_of: Vec<Vec<usize>>,
    /// The rows with one entry. Both this list and `columns`, which orders the columns by their number of entries, may
    /// hold stale items.
    singles: Vec<usize>,
    columns: BinaryHeap<Reverse<(usize, usize)>>,
    fill: usize,
}

impl Eliminator {
    fn of(matrix: &[Vec<Term>], column_count: usize, prime: Prime) -> Eliminator {
        let reduced = |row: &Vec<Term>| {
            row.iter().map(|term| (term.0, prime.residue(&term.1))).filter(|entry| entry.1 != 0).collect()
        };
        let rows: Vec<Vec<Entry>> = matrix.iter().map(reduced).collect();
        let rows_of = rows_by_column(column_count, rows.iter().map(|row| row.iter().map(|entry| entry.0)));
        let singles = (0..rows.len()).filter(|&row| rows[row].len() == 1).collect();
        let columns = rows_of.iter().enumerate().map(|(column, rows)| Reverse((rows.len(), column))).collect();
        Eliminator { prime, rows, rows_of, singles, columns, fill: 0 }
    }

    /// Chooses the row and column of a pivot that causes little fill-in.
    fn choose(&mut self) -> Option<(usize, usize)> {
        while let Some(row) = self.singles.pop() {
            if let [(column, _)] = self.rows[row][..] {
                return Some((row, column));
            }
        }
        loop {
            let Reverse((count, column)) = self.columns.pop()?;
            let rows = self.rows_of[column].iter().copied();
            if rows.len() == count
                && let Some(row) = rows.min_by_key(|&row| self.rows[row].len())
            {
                return Some((row, column));
            }
        }
    }

    fn pivot(&mut self, row: usize, column: usize, budget: &Budget<'_>) -> Result<Pivot, Stop> {
        let take = |entries: &mut Vec<Entry>| entries.remove(entries.partition_point(|entry| entry.0 < column)).1;
        let mut rest = std::mem::take(&mut self.rows[row]);
        let inverse = self.prime.inverse(take(&mut rest));
        let mut below = Vec::new();
        for other in std::mem::take(&mut self.rows_of[column]).into_iter().filter(|&other| other != row) {
            let multiple = self.prime.product(take(&mut self.rows[other]), inverse);
            for &(column, value) in &rest {
                self.subtract(other, column, self.prime.product(multiple, value));
            }
            self.singles.extend((self.rows[other].len() == 1).then_some(other));
            below.push((other, self.prime.0 - multiple));
            budget.spend((rest.len() + 1) * (1 + self.rows[other].len() / 256))?;
            if self.fill > MAX_FILL {
                return Err(Stop::TooLarge);
            }
        }
        for &mut (column, ref mut value) in &mut rest {
            *value = self.prime.0 - self.prime.product(*value, inverse);
            self.rows_of[column].retain(|&other| other != row);
            self.columns.push(Reverse((self.rows_of[column].len(), column)));
            budget.spend(1 + self.rows_of[column].len() / 64)?;
        }
        budget.spend(9)?;
        Ok(Pivot { row, column, inverse, rest, below })
    }

    fn subtract(&mut self, row: usize, column: usize, amount: u64) {
        let entries = &mut self.rows[row];
        match entries.binary_search_by_key(&column, |entry| entry.0) {
            Ok(place) if entries[place].1 == amount => {
                entries.remove(place);
                self.rows_of[column].retain(|&other| other != row);
            }
            Ok(place) => entries[place].1 = self.prime.difference(entries[place].1, amount),
            Err(place) => {
                entries.insert(place, (column, self.prime.0 - amount));
                self.rows_of[column].push(row);
                self.fill += 1;
            }
        }
    }
}
