//! Renumbers rows and columns in the order of a depth-first search from row to row.
//!
//! This puts a chain of rows in order however it was written, so a few sweeps of propagation cover it, and their memory
//! accesses stay in the cache.

use crate::instance::{Instance, Row};

/// The new number of each row and of each column.
pub struct Order {
    rows: Vec<usize>,
    columns: Vec<usize>,
}

const UNSEEN: usize = usize::MAX;

impl Order {
    pub fn of(instance: &Instance) -> Order {
        let rows_of = instance.rows_by_column();
        let mut order = Order { rows: vec![UNSEEN; instance.rows.len()], columns: vec![UNSEEN; rows_of.len()] };
        let mut rows_seen = 0..;
        let mut columns_seen = 0..;
        let mut stack: Vec<usize> = (0..instance.rows.len()).rev().collect();
        while let Some(row) = stack.pop() {
            if order.rows[row] != UNSEEN {
                continue;
            }
            order.rows[row] = rows_seen.next().expect("the range has no end");
            for &(column, _) in &instance.rows[row].terms {
                if order.columns[column] == UNSEEN {
                    order.columns[column] = columns_seen.next().expect("the range has no end");
                    stack.extend(rows_of[column].iter().rev());
                }
            }
        }
        for (number, unused) in order.columns.iter_mut().filter(|number| **number == UNSEEN).zip(columns_seen) {
            *number = unused;
        }
        order
    }

    pub fn new_column(&self, old: usize) -> usize {
        self.columns[old]
    }

    pub fn inverse(&self) -> Order {
        let invert = |numbers: &[usize]| moved((0..numbers.len()).collect(), numbers);
        Order { rows: invert(&self.rows), columns: invert(&self.columns) }
    }

    /// Renumbers the instance. Each row's terms keep their positions, so they are sorted by column again only after the
    /// inverse order has been applied.
    pub fn apply(&self, instance: Instance) -> Instance {
        let renumber = |row: &Row| {
            let terms = row.terms.iter().map(|(column, factor)| (self.columns[*column], factor.clone())).collect();
            Row { name: row.name.clone(), terms, range: row.range.clone() }
        };
        let rows = moved(instance.rows, &self.rows).iter().map(renumber).collect();
        Instance { columns: moved(instance.columns, &self.columns), rows }
    }
}

/// Moves each item to the index that `numbers` gives for it.
fn moved<T>(items: Vec<T>, numbers: &[usize]) -> Vec<T> {
    let mut places: Vec<Option<T>> = numbers.iter().map(|_| None).collect();
    for (item, &number) in items.into_iter().zip(numbers) {
        places[number] = Some(item);
    }
    places.into_iter().map(|item| item.expect("the numbers are a permutation")).collect()
}
