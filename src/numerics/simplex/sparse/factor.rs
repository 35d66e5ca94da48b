//! Maintains the LU factors of a basis with Forrest-Tomlin updates (1972). The cost of a solve is roughly the number of
//! nonzeros that it touches.
//!
//! An update retires one pivot and appends another. The entries of the retired pivot stay, but its inverse is set to 0
//! so that they have no effect. This makes updates easy to undo.

use super::markowitz::{Elimination, eliminate};
use super::triangular_solve::{NEGLIGIBLE, Sweep, Triangle};
use super::vector::{Lists, Scattered};

/// The factors are stale once the updates have cost `1 / STALE_PARTS` of a factorisation. Branching returns to the same
/// updates again and again.
const STALE_PARTS: usize = 2;

/// The pivot that an update has retired.
struct Retired {
    order: usize,
    inverse: f64,
}

/// The LU factors of a basis. Their rows and columns are numbered in the order of the pivots.
#[derive(Default)]
pub struct Factor {
    row_at: Vec<u32>,
    column_at: Vec<u32>,
    order_of_row: Vec<u32>,
    order_of_column: Vec<u32>,
    inverse_pivots: Vec<f64>,
    lower_by_column: Triangle,
    lower_by_row: Triangle,
    upper_by_column: Triangle,
    /// The upper triangle by rows, without the columns that updates have added.
    upper_by_row: Triangle,
    retired: Vec<Retired>,
    /// For each update, the multiples of the later rows that eliminate the retired row.
    clearings: Lists,
    /// The entering column after the solve with the lower triangle. The next update needs it, and also
    /// `upper_inverse_row`, the leaving row of the upper triangle's inverse.
    spike: Vec<(u32, f64)>,
    upper_inverse_row: Vec<(u32, f64)>,
    sweep: Sweep,
    /// The operations that the factorisation took. `update_cost` counts those that updates have added to solves since.
    pub factoring_cost: usize,
    update_cost: usize,
}

impl Factor {
    /// Factors a matrix. If it is singular, fails with the dependent columns, each paired with a row that has no pivot.
    pub fn of(columns: &Lists) -> Result<Factor, Vec<(usize, usize)>> {
        let size = columns.count();
        let Elimination { pivots, mut lower, mut upper, operations } = eliminate(columns);
        let mut order_of_row = vec![u32::MAX; size];
        let mut order_of_column = vec![u32::MAX; size];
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
        let mut sweep = Sweep::default();
        sweep.resize(size);
        sweep.operations = cost;
        Ok(Factor {
            row_at: pivots.iter().map(|pivot| pivot.row).collect(),
            column_at: pivots.iter().map(|pivot| pivot.column).collect(),
            order_of_row,
            order_of_column,
            inverse_pivots: pivots.iter().map(|pivot| 1.0 / pivot.value).collect(),
            lower_by_row: Triangle::of(lower.transposed(size)),
            upper_by_column: Triangle::of(upper.transposed(size)),
            lower_by_column: Triangle::of(lower),
            upper_by_row: Triangle::of(upper),
            sweep,
            factoring_cost: cost,
            ..Factor::default()
        })
    }

    pub fn take_operations(&mut self) -> usize {
        std::mem::take(&mut self.sweep.operations)
    }

    /// Returns whether a new factorisation would pay off.
    pub fn is_stale(&self) -> bool {
        STALE_PARTS * self.update_cost > self.factoring_cost
    }

    pub fn update_count(&self) -> usize {
        self.retired.len()
    }

    /// Replaces the column at `place`. The last `solve_column` must have been for the new column, with the result
    /// `pivot` at `place`. The last `solve_row` must have been for `place`.
    pub fn update(&mut self, place: usize, pivot: f64) {
        let order = self.order_of_column[place];
        let inverse = std::mem::take(&mut self.inverse_pivots[order as usize]);
        self.retired.push(Retired { order: order as usize, inverse });
        let later = self.upper_inverse_row.iter().filter(|entry| entry.0 != order);
        self.clearings.push(later.map(|&(other, value)| (other, -value / inverse)));
        self.upper_by_column.push(self.spike.iter().copied().filter(|entry| entry.0 != order));
        self.order_of_column[place] = self.column_at.len() as u32;
        self.column_at.push(place as u32);
        self.inverse_pivots.push(inverse / pivot);
        self.sweep.resize(self.column_at.len());
    }

    pub fn forget_updates_after(&mut self, count: usize) {
        for Retired { order, inverse } in self.retired.drain(count..).rev() {
            self.inverse_pivots[order] = inverse;
            self.order_of_column[self.column_at[order] as usize] = order as u32;
        }
        let length = self.row_at.len() + count;
        self.clearings.truncate(count);
        self.upper_by_column.truncate(length);
        self.column_at.truncate(length);
        self.inverse_pivots.truncate(length);
        self.sweep.resize(length);
    }

    /// Solves `B x = vector` in place, where `B` is the basis matrix.
    pub fn solve(&mut self, vector: &mut Scattered) {
        self.through_lower(vector);
        self.through_upper(vector);
    }

    /// Solves like `solve` for a column that may enter the basis, and saves what `update` needs.
    pub fn solve_column(&mut self, vector: &mut Scattered) {
        self.through_lower(vector);
        self.sweep.copy_to(&mut self.spike);
        self.through_upper(vector);
    }

    /// Solves `B^T y = vector` in place, where `B` is the basis matrix.
    pub fn solve_transposed(&mut self, vector: &mut Scattered) {
        self.through_upper_transposed(vector);
        self.through_lower_transposed(vector);
    }

    /// Solves like `solve_transposed` for the unit vector of a position that may leave the basis, and saves what
    /// `update` needs.
    pub fn solve_row(&mut self, vector: &mut Scattered) {
        self.through_upper_transposed(vector);
        self.sweep.copy_to(&mut self.upper_inverse_row);
        self.through_lower_transposed(vector);
    }

    fn through_lower(&mut self, vector: &mut Scattered) {
        let sweep = &mut self.sweep;
        sweep.gather(vector, &self.order_of_row);
        sweep.substitute::<true>(&self.lower_by_column, |_| 1.0);
        for (update, retired) in self.retired.iter().enumerate() {
            let value = sweep.take(retired.order) - sweep.dot(self.clearings.get(update));
            if value != 0.0 {
                sweep.set(self.row_at.len() + update, value);
            }
        }
        self.count_in_updates(self.clearings.entries.len());
    }

    fn through_upper(&mut self, vector: &mut Scattered) {
        self.sweep.substitute::<false>(&self.upper_by_column, |order| self.inverse_pivots[order]);
        self.sweep.scale(&self.inverse_pivots);
        self.sweep.scatter(&self.column_at, vector);
    }

    fn through_upper_transposed(&mut self, vector: &mut Scattered) {
        let sweep = &mut self.sweep;
        sweep.gather(vector, &self.order_of_column);
        sweep.substitute::<true>(&self.upper_by_row, |order| self.inverse_pivots[order]);
        sweep.scale(&self.inverse_pivots[..self.row_at.len()]);
        for order in self.row_at.len()..self.column_at.len() {
            let value = sweep.take(order) - sweep.dot(self.upper_by_column.lists().get(order));
            if value != 0.0 {
                sweep.set(order, value * self.inverse_pivots[order]);
            }
        }
        let added = self.upper_by_column.lists().entries.len() - self.upper_by_row.lists().entries.len();
        // The factor 2 accounts for the untransposed solves, which have the same extra work.
        self.count_in_updates(2 * added);
    }

    fn through_lower_transposed(&mut self, vector: &mut Scattered) {
        let sweep = &mut self.sweep;
        for (update, retired) in self.retired.iter().enumerate().rev() {
            let value = sweep.take(self.row_at.len() + update);
            if value.abs() > NEGLIGIBLE {
                sweep.set(retired.order, value);
                sweep.subtract(value, self.clearings.get(update));
            }
        }
        sweep.substitute::<false>(&self.lower_by_row, |_| 1.0);
        sweep.scatter(&self.row_at, vector);
    }

    fn count_in_updates(&mut self, entries: usize) {
        let operations = entries / 2 + 2 * self.update_count();
        self.update_cost += operations;
        self.sweep.operations += operations;
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::random::Random;

    type Column = Vec<(u32, f64)>;

    /// Returns a column with a dominant entry in row `place`, so that such columns always form a nonsingular matrix.
    fn column_for(place: usize, size: usize, others: usize, random: &mut Random) -> Column {
        let mut column = vec![(place as u32, 2.0 * others as f64 + random.fraction())];
        column.extend((0..others).map(|_| (random.below(size) as u32, random.fraction() - 0.5)));
        column.sort_by_key(|entry| entry.0);
        column.dedup_by(|later, earlier| {
            earlier.1 += if later.0 == earlier.0 { later.1 } else { 0.0 };
            later.0 == earlier.0
        });
        column
    }

    fn scattered(entries: &[(u32, f64)], size: usize) -> Scattered {
        let mut vector = Scattered::default();
        vector.reset(size);
        for &(index, value) in entries {
            vector.add(index, value);
        }
        vector
    }

    fn assert_inverts(factor: &mut Factor, columns: &[Column], random: &mut Random) {
        let size = columns.len();
        let place = random.below(size);
        let mut solved = scattered(&columns[place], size);
        factor.solve(&mut solved);
        let mut row = scattered(&[(place as u32, 1.0)], size);
        factor.solve_transposed(&mut row);
        for (other, column) in columns.iter().enumerate() {
            let product: f64 = column.iter().map(|&(index, value)| value * row.values[index as usize]).sum();
            let expected = f64::from(other == place);
            assert!((solved.values[other] - expected).abs() < 1e-9 && (product - expected).abs() < 1e-9);
        }
    }

    #[test]
    fn the_factors_follow_updates_and_take_them_back() {
        for seed in 0..60 {
            let random = &mut Random::new(seed);
            let size = random.pick(&[1, 5, 63, 64, 200]);
            let others = random.pick(&[1, 2, 8]);
            let first: Vec<Column> = (0..size).map(|place| column_for(place, size, others, random)).collect();
            let mut lists = Lists::default();
            for column in &first {
                lists.push(column.iter().copied());
            }
            let mut factor = Factor::of(&lists).unwrap();
            let mut history = vec![first];
            for _ in 0..100 {
                if random.one_in(20) {
                    history.truncate(1 + random.below(history.len()));
                    factor.forget_updates_after(history.len() - 1);
                }
                let mut columns = history.last().unwrap().clone();
                let place = random.below(size);
                columns[place] = column_for(place, size, others, random);
                let mut entering = scattered(&columns[place], size);
                factor.solve_row(&mut scattered(&[(place as u32, 1.0)], size));
                factor.solve_column(&mut entering);
                factor.update(place, entering.values[place]);
                assert_inverts(&mut factor, &columns, random);
                history.push(columns);
            }
        }
    }
}
