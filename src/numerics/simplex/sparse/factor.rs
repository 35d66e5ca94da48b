//! The LU factors of a basis, updated in product form. A solve costs little more than its nonzeros.

use super::markowitz::{Elimination, eliminate};
use super::vector::{Lists, Scattered};

const NEGLIGIBLE: f64 = 1e-13;

/// Rows and columns are numbered by their pivots' order.
#[derive(Default)]
pub struct Factor {
    row_at: Vec<u32>,
    column_at: Vec<u32>,
    order_of_row: Vec<u32>,
    order_of_column: Vec<u32>,
    inverse_pivots: Vec<f64>,
    lower_by_column: Lists,
    lower_by_row: Lists,
    upper_by_column: Lists,
    upper_by_row: Lists,
    /// For each update, the place and the pivot; and the rest of the column that came in.
    update_pivots: Vec<(u32, f64)>,
    updates: Lists,
    /// A vector in the pivots' order, and a bit for each of its nonzeros. Both are clear between solves.
    dense: Vec<f64>,
    marks: Vec<u64>,
    pub operations: usize,
    /// What factoring took, and what the updates have added to the solves since.
    pub factoring_cost: usize,
    pub update_cost: usize,
}

impl Factor {
    /// Fails with the columns that make the matrix singular, each with a row that has no pivot.
    pub fn of(columns: &Lists) -> Result<Factor, Vec<(usize, usize)>> {
        let size = columns.count();
        let Elimination { pivots, mut lower, mut upper, operations } = eliminate(columns);
        let (mut order_of_row, mut order_of_column) = (vec![u32::MAX; size], vec![u32::MAX; size]);
        for (order, pivot) in pivots.iter().enumerate() {
            order_of_row[pivot.row as usize] = order as u32;
            order_of_column[pivot.column as usize] = order as u32;
        }
        if pivots.len() < size {
            let left = |orders: Vec<u32>| (0..size).filter(move |&index| orders[index] == u32::MAX);
            return Err(left(order_of_column).zip(left(order_of_row)).collect());
        }
        for entry in &mut lower.entries {
            entry.0 = order_of_row[entry.0 as usize];
        }
        for entry in &mut upper.entries {
            entry.0 = order_of_column[entry.0 as usize];
        }
        let cost = operations + 8 * (lower.entries.len() + upper.entries.len());
        Ok(Factor {
            row_at: pivots.iter().map(|pivot| pivot.row).collect(),
            column_at: pivots.iter().map(|pivot| pivot.column).collect(),
            order_of_row,
            order_of_column,
            inverse_pivots: pivots.iter().map(|pivot| 1.0 / pivot.value).collect(),
            lower_by_row: lower.transposed(size),
            upper_by_column: upper.transposed(size),
            lower_by_column: lower,
            upper_by_row: upper,
            dense: vec![0.0; size],
            marks: vec![0; size.div_ceil(64)],
            operations: cost,
            factoring_cost: cost,
            ..Factor::default()
        })
    }

    pub fn update_count(&self) -> usize {
        self.update_pivots.len()
    }

    /// Replaces the column at `place` by the one that `solve` has turned into `solved`.
    pub fn update(&mut self, place: usize, solved: &Scattered) {
        self.update_pivots.push((place as u32, solved.values[place]));
        let others = solved.entries().filter(|entry| entry.0 != place && entry.1.abs() > NEGLIGIBLE);
        self.updates.push(others.map(|(other, value)| (other as u32, value)));
    }

    pub fn forget_updates_after(&mut self, count: usize) {
        self.update_pivots.truncate(count);
        self.updates.truncate(count);
    }

    /// From a vector by rows to the multiples of the columns that make it.
    pub fn solve(&mut self, vector: &mut Scattered) {
        gather(vector, &self.order_of_row, &mut self.dense, &mut self.marks);
        let mut operations = sweep::<true>(&self.lower_by_column, None, &mut self.dense, &mut self.marks);
        operations +=
            sweep::<false>(&self.upper_by_column, Some(&self.inverse_pivots), &mut self.dense, &mut self.marks);
        scatter(&mut self.dense, &mut self.marks, &self.column_at, vector);
        let mut in_updates = 0;
        for (index, &(place, pivot)) in self.update_pivots.iter().enumerate() {
            if vector.values[place as usize].abs() > NEGLIGIBLE {
                vector.values[place as usize] /= pivot;
                let (multiple, entries) = (vector.values[place as usize], self.updates.get(index));
                for &(other, value) in entries {
                    vector.add(other, -multiple * value);
                }
                in_updates += entries.len();
            }
        }
        self.update_cost += in_updates;
        self.operations += operations + in_updates;
    }

    /// From a vector by columns to the multiples of the rows that make it.
    pub fn solve_transposed(&mut self, vector: &mut Scattered) {
        for (index, &(place, pivot)) in self.update_pivots.iter().enumerate().rev() {
            let others: f64 =
                self.updates.get(index).iter().map(|&(other, value)| value * vector.values[other as usize]).sum();
            let old = vector.values[place as usize];
            if old != 0.0 || others != 0.0 {
                vector.add(place, (old - others) / pivot - old);
            }
        }
        gather(vector, &self.order_of_column, &mut self.dense, &mut self.marks);
        let mut operations =
            sweep::<true>(&self.upper_by_row, Some(&self.inverse_pivots), &mut self.dense, &mut self.marks);
        operations += sweep::<false>(&self.lower_by_row, None, &mut self.dense, &mut self.marks);
        scatter(&mut self.dense, &mut self.marks, &self.row_at, vector);
        self.update_cost += self.updates.entries.len() / 2;
        self.operations += operations + self.updates.entries.len() / 2;
    }
}

fn gather(vector: &mut Scattered, order_of: &[u32], dense: &mut [f64], marks: &mut [u64]) {
    for place in vector.places.drain(..) {
        let order = order_of[place as usize] as usize;
        dense[order] = std::mem::take(&mut vector.values[place as usize]);
        marks[order / 64] |= 1 << (order % 64);
    }
}

fn scatter(dense: &mut [f64], marks: &mut [u64], place_at: &[u32], vector: &mut Scattered) {
    for (word, bits) in marks.iter_mut().enumerate() {
        while *bits != 0 {
            let order = 64 * word + bits.trailing_zeros() as usize;
            *bits &= *bits - 1;
            let value = std::mem::take(&mut dense[order]);
            if value.abs() > NEGLIGIBLE {
                vector.values[place_at[order] as usize] = value;
                vector.places.push(place_at[order]);
            }
        }
    }
}

/// Substitutes through a triangle, upward or downward in the pivots' order. Returns the operations.
fn sweep<const UPWARD: bool>(
    triangle: &Lists,
    inverse_pivots: Option<&[f64]>,
    dense: &mut [f64],
    marks: &mut [u64],
) -> usize {
    let mut operations = marks.len();
    for step in 0..marks.len() {
        let word = if UPWARD { step } else { marks.len() - 1 - step };
        let mut ahead = u64::MAX;
        while marks[word] & ahead != 0 {
            let bits = marks[word] & ahead;
            let bit = if UPWARD { bits.trailing_zeros() } else { 63 - bits.leading_zeros() };
            ahead &= !(1 << bit);
            let order = 64 * word + bit as usize;
            if dense[order].abs() <= NEGLIGIBLE {
                continue;
            }
            let value = inverse_pivots.map_or(dense[order], |inverse| dense[order] * inverse[order]);
            dense[order] = value;
            let entries = triangle.get(order);
            for &(other, entry) in entries {
                dense[other as usize] -= entry * value;
                marks[other as usize / 64] |= 1 << (other % 64);
            }
            operations += 5 + entries.len();
        }
    }
    operations
}
