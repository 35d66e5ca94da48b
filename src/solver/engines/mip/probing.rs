//! Probing tries both values of each 0/1 column, and keeps the bounds that follow in both cases.

use super::Solver;
use super::domain::Change;
use super::problem::{LOWER, UPPER};
use crate::solver::engines::Halt;

/// The operations allowed per nonzero, counting at most `MAX_COUNTED_NONZEROS` nonzeros.
const EFFORT: usize = 1500;
const MAX_COUNTED_NONZEROS: usize = 20_000;
const MAX_FRUITLESS: usize = 2000;
/// A column with larger bounds is not probed.
const SMALL: f64 = 1e9;

impl Solver<'_> {
    /// Probes the columns that have two values. Returns false if no solution of interest is left.
    pub(super) fn probe(&mut self) -> Result<bool, Halt> {
        let mut effort = EFFORT * self.problem.nonzeros().min(MAX_COUNTED_NONZEROS);
        let mut columns = self.problem.integers.clone();
        columns.sort_by_key(|&column| std::cmp::Reverse(self.problem.locks[column].iter().sum::<u32>()));
        let mut if_up = vec![[None; 2]; self.problem.bounds.len()];
        let mut fruitless = 0;
        for column in columns {
            let Some([lower, upper]) = self.two_values(column) else { continue };
            let cases =
                [(LOWER, upper), (UPPER, lower)].map(|(side, value)| Change { column: column as u32, side, value });
            let implied: Vec<Change> = match cases.map(|case| self.domain.consequences(case)) {
                [None, None] => return Ok(false),
                [None, Some(only)] | [Some(only), None] => only,
                [Some(up), Some(down)] => {
                    for change in &up {
                        if_up[change.column as usize][change.side] = Some(change.value);
                    }
                    let common = down
                        .iter()
                        .filter_map(|change| weaker(change, if_up[change.column as usize][change.side]?))
                        .collect();
                    for change in &up {
                        if_up[change.column as usize][change.side] = None;
                    }
                    common
                }
            };
            fruitless = if implied.is_empty() { fruitless + 1 } else { 0 };
            if !self.domain.assume(&implied) {
                return Ok(false);
            }
            let operations = std::mem::take(&mut self.domain.operations);
            self.context.budget.spend(operations / 10 + 10)?;
            effort = effort.saturating_sub(if fruitless == 0 { operations / 8 } else { operations });
            if effort == 0 || fruitless > MAX_FRUITLESS {
                break;
            }
        }
        Ok(true)
    }

    fn two_values(&self, column: usize) -> Option<[f64; 2]> {
        let bounds @ [lower, upper] = self.domain.bounds[column];
        (self.problem.is_integer(column) && upper == lower + 1.0 && lower.abs() < SMALL).then_some(bounds)
    }
}

fn weaker(change: &Change, other: f64) -> Option<Change> {
    Some(Change {
        value: if change.side == LOWER { other.min(change.value) } else { other.max(change.value) },
        ..*change
    })
}
