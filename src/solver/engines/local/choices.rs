//! Handles choices, which are rows that set exactly one of their 0/1 columns to 1. The local search never violates such
//! a row, but moves the 1 to another column.

use super::walker::{Column, Move, RowState, SAMPLE, Walker};

pub struct OneOf {
    pub row: usize,
    columns: Vec<usize>,
    chosen: usize,
}

/// Returns a set of choices that share no column, and the choice that each column belongs to.
pub(super) fn choices_of(all_columns: &[Column], rows: &[RowState]) -> (Vec<OneOf>, Vec<Option<usize>>) {
    let mut choices = Vec::new();
    let mut choice_of = vec![None; all_columns.len()];
    for (index, row) in rows.iter().enumerate().filter(|(_, row)| (row.lower, row.upper) == (1.0, 1.0)) {
        let is_option = |&(column, factor): &(u32, f64)| {
            let own = all_columns[column as usize];
            factor == 1.0 && own.is_integer && own.bounds == (0.0, 1.0) && choice_of[column as usize].is_none()
        };
        if row.terms.len() > 1 && row.terms.iter().all(is_option) {
            let columns: Vec<usize> = row.terms.iter().map(|term| term.0 as usize).collect();
            for &column in &columns {
                choice_of[column] = Some(choices.len());
            }
            choices.push(OneOf { row: index, chosen: columns[0], columns });
        }
    }
    (choices, choice_of)
}

impl Walker {
    /// Keeps each choice that the starting point has made, and makes the others greedily.
    pub(super) fn choose_all(&mut self) {
        for index in 0..self.choices.len() {
            let columns = self.choices[index].columns.iter().copied();
            let mut ones: Vec<usize> = columns.filter(|&column| self.values[column] == 1.0).collect();
            if let Some(kept) = ones.pop() {
                self.choices[index].chosen = kept;
                ones.into_iter().for_each(|column| self.shift(column, -1.0));
                continue;
            }
            let columns = &self.choices[index].columns;
            let first = self.random.below(self.choices[index].columns.len());
            let options =
                columns[first..].iter().chain(&columns[..first]).map(|&column| (self.gain(column, 1.0), column));
            let (_, best) = options.max_by(|a, b| a.0.total_cmp(&b.0)).expect("a choice has columns");
            self.choices[index].chosen = best;
            self.shift(best, 1.0);
        }
    }

    /// Records `column` as chosen, and sets the previously chosen column to 0.
    pub(super) fn rechoose(&mut self, choice: usize, column: usize) {
        let dropped = std::mem::replace(&mut self.choices[choice].chosen, column);
        self.move_column(dropped, -1.0);
    }

    /// Returns the best switch within a choice that reduces the violation of `row`. `column` is a member of the choice
    /// whose flip would help that row.
    pub(super) fn best_switch(&mut self, row: usize, choice: usize, column: usize) -> Option<Move> {
        let chosen = self.choices[choice].chosen;
        let violation = self.rows[row].violation(self.rows[row].activity);
        let freed = self.gain(chosen, -1.0);
        self.pretend(chosen, -1.0);
        let options = if column == chosen { &self.choices[choice].columns[..] } else { std::slice::from_ref(&column) };
        let first = self.random.below(options.len());
        let mut best = None::<Move>;
        for &option in options[first..].iter().chain(&options[..first]).take(SAMPLE) {
            if option == chosen || self.tabu[option][1] > self.steps {
                continue;
            }
            self.work += 2 + self.entries[option].len();
            let gain = freed + self.gain(option, 1.0);
            if best.is_none_or(|best| gain > best.gain) {
                let factor = self.entries[option].iter().find(|entry| entry.0 == row).map_or(0.0, |entry| entry.1);
                if self.rows[row].violation(self.rows[row].activity + factor) < violation {
                    best = Some(Move { gain, column: option, change: 1.0 });
                }
            }
        }
        self.work += 3 * self.entries[chosen].len();
        self.pretend(chosen, 1.0);
        best
    }

    /// Updates the rows' sums as if the column had changed, and changes nothing else.
    fn pretend(&mut self, column: usize, change: f64) {
        for &(row, factor) in &self.entries[column] {
            self.rows[row].activity += factor * change;
        }
    }
}
