//! Runs sparse Gaussian elimination. It pivots on singletons first, and then uses Markowitz's rule with a stability
//! threshold.

use super::vector::Lists;

const THRESHOLD: f64 = 0.1;
const SMALLEST_PIVOT: f64 = 1e-10;
/// The number of rows and columns that are searched for each pivot.
const SEARCHED: usize = 4;

pub struct Pivot {
    pub row: u32,
    pub column: u32,
    pub value: f64,
}

/// The result of an elimination. The matrix is singular if there are fewer pivots than columns.
#[derive(Default)]
pub struct Elimination {
    pub pivots: Vec<Pivot>,
    /// For each pivot, the multipliers indexed by row. `upper` holds the rest of the pivot's row, indexed by column.
    pub lower: Lists,
    pub upper: Lists,
    pub operations: usize,
}

pub fn eliminate(columns: &Lists) -> Elimination {
    let size = columns.count();
    let rows = columns.transposed(columns.count());
    let mut done = Elimination { operations: 12 * (size + columns.entries.len()), ..Elimination::default() };
    let mut is_row_open = vec![true; size];
    let mut is_column_open = vec![true; size];
    let open =
        |entries: &[(u32, f64)], is_open: &[bool]| entries.iter().filter(|entry| is_open[entry.0 as usize]).count();

    let mut counts: Vec<usize> = (0..size).map(|column| columns.get(column).len()).collect();
    let mut singles: Vec<usize> = (0..size).filter(|&column| counts[column] == 1).collect();
    while let Some(column) = singles.pop() {
        let found = columns.get(column).iter().find(|entry| is_row_open[entry.0 as usize]);
        let Some(&(row, value)) = found.filter(|entry| entry.1.abs() > SMALLEST_PIVOT) else { continue };
        (is_row_open[row as usize], is_column_open[column]) = (false, false);
        done.pivots.push(Pivot { row, column: column as u32, value });
        done.lower.push([]);
        done.upper.push(rows.get(row as usize).iter().copied().filter(|entry| is_column_open[entry.0 as usize]));
        for &(other, _) in done.upper.get(done.pivots.len() - 1) {
            counts[other as usize] -= 1;
            singles.extend((counts[other as usize] == 1).then_some(other as usize));
        }
    }

    counts = (0..size).map(|row| if is_row_open[row] { open(rows.get(row), &is_column_open) } else { 0 }).collect();
    singles = (0..size).filter(|&row| counts[row] == 1).collect();
    while let Some(row) = singles.pop() {
        let found = rows.get(row).iter().find(|entry| is_column_open[entry.0 as usize]);
        let Some(&(column, value)) = found.filter(|entry| entry.1.abs() > SMALLEST_PIVOT) else { continue };
        (is_row_open[row], is_column_open[column as usize]) = (false, false);
        done.pivots.push(Pivot { row: row as u32, column, value });
        done.upper.push([]);
        let below = columns.get(column as usize).iter().filter(|entry| is_row_open[entry.0 as usize]);
        done.lower.push(below.map(|&(other, entry)| (other, entry / value)));
        for &(other, _) in done.lower.get(done.pivots.len() - 1) {
            counts[other as usize] -= 1;
            singles.extend((counts[other as usize] == 1).then_some(other as usize));
        }
    }

    if done.pivots.len() < size {
        let mut kernel = Kernel::of(columns, &is_row_open, &is_column_open);
        while let Some((row, column)) = kernel.choose(&mut done.operations) {
            kernel.pivot(row, column, &mut done);
        }
    }
    done
}

/// The submatrix that remains after the singletons have been eliminated.
struct Kernel {
    columns: Vec<Vec<(u32, f64)>>,
    rows: Vec<Vec<u32>>,
    /// The columns, grouped by their number of entries, as `rows_with` groups the rows. An item whose number has
    /// changed is stale.
    columns_with: Vec<Vec<u32>>,
    rows_with: Vec<Vec<u32>>,
    /// The multipliers of the current pivot, by row. `seen_in` holds the last column in which each row was seen.
    multipliers: Vec<f64>,
    seen_in: Vec<u32>,
}

impl Kernel {
    fn of(matrix: &Lists, is_row_open: &[bool], is_column_open: &[bool]) -> Kernel {
        let size = matrix.count();
        let open = is_row_open.iter().filter(|&&is_open| is_open).count();
        let mut kernel = Kernel {
            columns: vec![Vec::new(); size],
            rows: vec![Vec::new(); size],
            columns_with: vec![Vec::new(); open + 1],
            rows_with: vec![Vec::new(); open + 1],
            multipliers: vec![0.0; size],
            seen_in: vec![u32::MAX; size],
        };
        for column in (0..size).filter(|&column| is_column_open[column]) {
            kernel.columns[column] =
                matrix.get(column).iter().copied().filter(|entry| is_row_open[entry.0 as usize]).collect();
            for entry in &kernel.columns[column] {
                kernel.rows[entry.0 as usize].push(column as u32);
            }
            kernel.columns_with[kernel.columns[column].len()].push(column as u32);
        }
        for row in (0..size).filter(|&row| is_row_open[row]) {
            kernel.rows_with[kernel.rows[row].len()].push(row as u32);
        }
        kernel
    }

    /// Returns the rows in which a column's entry is large enough to be a pivot.
    fn stable_rows(&self, column: u32) -> impl Iterator<Item = u32> + '_ {
        let entries = &self.columns[column as usize];
        let least = (THRESHOLD * entries.iter().fold(0.0, |largest: f64, entry| largest.max(entry.1.abs())))
            .max(SMALLEST_PIVOT);
        entries.iter().filter(move |entry| entry.1.abs() >= least).map(|entry| entry.0)
    }

    fn choose(&mut self, operations: &mut usize) -> Option<(u32, u32)> {
        let mut best = None::<(usize, u32, u32)>;
        let mut searched = 0;
        let fill = |kernel: &Kernel, row: u32, column: u32| {
            ((kernel.rows[row as usize].len() - 1) * (kernel.columns[column as usize].len() - 1), row, column)
        };
        for count in 1..self.columns_with.len() {
            for by_row in [false, true] {
                let mut position = if by_row { self.rows_with[count].len() } else { self.columns_with[count].len() };
                while position > 0 {
                    position -= 1;
                    *operations += 4;
                    let found = if by_row {
                        let row = self.rows_with[count][position];
                        if self.rows[row as usize].len() != count {
                            self.rows_with[count].swap_remove(position);
                            continue;
                        }
                        let by_fill = self.rows[row as usize].iter().map(|&column| fill(self, row, column));
                        let better = by_fill.filter(|found| best.is_none_or(|best| found.0 < best.0));
                        better.filter(|found| self.stable_rows(found.2).any(|stable| stable == row)).min()
                    } else {
                        let column = self.columns_with[count][position];
                        if self.columns[column as usize].len() != count {
                            self.columns_with[count].swap_remove(position);
                            continue;
                        }
                        self.stable_rows(column).map(|row| fill(self, row, column)).min()
                    };
                    *operations += 4 * count;
                    best = best.into_iter().chain(found).min();
                    searched += 1;
                    if let Some((_, row, column)) =
                        best.filter(|best| searched >= SEARCHED || best.0 <= (count - 1) * (count - 1))
                    {
                        return Some((row, column));
                    }
                }
            }
        }
        best.map(|(_, row, column)| (row, column))
    }

    fn pivot(&mut self, row: u32, column: u32, done: &mut Elimination) {
        let mut below = std::mem::take(&mut self.columns[column as usize]);
        let value = below.swap_remove(below.iter().position(|entry| entry.0 == row).expect("the pivot is an entry")).1;
        for (other, entry) in &mut below {
            *entry /= value;
            self.multipliers[*other as usize] = *entry;
            self.rows[*other as usize].retain(|&listed| listed != column);
            done.operations += self.rows[*other as usize].len() / 2;
        }
        let mut rest = Vec::new();
        for other in std::mem::take(&mut self.rows[row as usize]).into_iter().filter(|&other| other != column) {
            let entries = &mut self.columns[other as usize];
            let factor =
                entries.swap_remove(entries.iter().position(|entry| entry.0 == row).expect("the patterns agree")).1;
            rest.push((other, factor));
            for (place, entry) in entries.iter_mut() {
                *entry -= factor * self.multipliers[*place as usize];
                self.seen_in[*place as usize] = other;
            }
            for &(place, multiplier) in &below {
                if std::mem::replace(&mut self.seen_in[place as usize], u32::MAX) != other {
                    entries.push((place, -factor * multiplier));
                    self.rows[place as usize].push(other);
                }
            }
            done.operations += 2 * (entries.len() + below.len()) + 10;
            self.columns_with[entries.len()].push(other);
        }
        for &(other, _) in &below {
            self.multipliers[other as usize] = 0.0;
            self.rows_with[self.rows[other as usize].len()].push(other);
        }
        done.pivots.push(Pivot { row, column, value });
        done.lower.push(below.into_iter().filter(|entry| entry.1.abs() > 1e-14));
        done.upper.push(rest.into_iter().filter(|entry| entry.1.abs() > 1e-14));
    }
}
