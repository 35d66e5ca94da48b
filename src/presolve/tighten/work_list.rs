//! The queue of rows that propagation has yet to visit. It is emptied in alternating upward and downward sweeps.

use std::collections::BTreeSet;

use crate::instance::Instance;

pub struct WorkList {
    rows_of: Vec<Vec<usize>>,
    is_pending: Vec<bool>,
    pending: BTreeSet<usize>,
    /// The row that was taken last.
    cursor: Option<usize>,
    goes_up: bool,
}

impl WorkList {
    pub fn with_all_rows(instance: &Instance) -> WorkList {
        let rows_of = instance.rows_by_column();
        let count = instance.rows.len();
        let is_pending = vec![true; count];
        let pending = (0..count).collect();
        WorkList { rows_of, is_pending, pending, cursor: None, goes_up: true }
    }

    pub fn is_empty(&self) -> bool {
        self.pending.is_empty()
    }

    pub fn wake(&mut self, row: usize) {
        if !std::mem::replace(&mut self.is_pending[row], true) {
            self.pending.insert(row);
        }
    }

    pub fn wake_rows_of(&mut self, column: usize) {
        for position in 0..self.rows_of[column].len() {
            self.wake(self.rows_of[column][position]);
        }
    }

    pub fn next(&mut self) -> Option<usize> {
        let ahead = match self.cursor {
            None => self.pending.first(),
            Some(cursor) if self.goes_up => self.pending.range(cursor + 1..).next(),
            Some(cursor) => self.pending.range(..cursor).next_back(),
        };
        let row = match ahead {
            Some(&row) => row,
            None => {
                self.goes_up = !self.goes_up;
                *if self.goes_up { self.pending.first() } else { self.pending.last() }?
            }
        };
        self.pending.remove(&row);
        self.cursor = Some(row);
        self.is_pending[row] = false;
        Some(row)
    }
}
