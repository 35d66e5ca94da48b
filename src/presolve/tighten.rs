//! The cheap passes: gcd rounding, bound propagation, parallel rows, and fixed columns.

use std::collections::hash_map::Entry;

use rustc_hash::FxHashMap;

use super::{Halt, Pass};
use crate::base::int::{Int, IntExt, gcd_of};
use crate::base::linear::Term;
use crate::base::range::Range;
use crate::base::resources::budget::Budget;
use crate::base::text::quoted;
use crate::instance::{Affine, Column, Instance, Lift, Reduction, Row};

/// Propagation can creep on for ever, so it ends after this many visits to nonzeros, or rounds.
const MAX_VISITS: usize = 8_000_000;
const MAX_ROUNDS: usize = 200;

struct Tightener {
    columns: Vec<Column>,
    /// The last round in which each column's range changed enough to revisit its rows.
    changed_in: Vec<usize>,
    round: usize,
}

pub fn tighten(instance: Instance, budget: &Budget<'_>) -> Pass {
    let Instance { columns, mut rows } = instance;
    if let Some(column) = columns.iter().find(|column| column.range.is_empty()) {
        return Err(Halt::Infeasible(format!("the bounds of {} leave no integer", quoted(&column.name))));
    }
    let mut state = Tightener { changed_in: vec![0; columns.len()], columns, round: 0 };
    let mut visits = 0;
    while state.round < MAX_ROUNDS && visits < MAX_VISITS {
        state.round += 1;
        for row in &mut rows {
            visits += row.terms.len() / 4;
            if state.round == 1 || row.terms.iter().any(|term| state.changed_in[term.0] + 1 >= state.round) {
                visits += row.terms.len();
                budget.spend(4 * row.terms.len() + 1)?;
                state.normalize(row)?;
                state.propagate(row)?;
            }
        }
        rows.retain(|row| row.range != Range::ALL);
        state.merge_parallel(&mut rows)?;
        state.fix_unopposed(&rows);
        if !state.changed_in.contains(&state.round) {
            break;
        }
    }
    for row in &mut rows {
        state.normalize(row)?;
    }
    rows.retain(|row| !row.terms.is_empty());
    Ok(state.without_fixed_columns(rows))
}

fn cannot_hold(row: &Row) -> Halt {
    Halt::Infeasible(format!(
        "the row {} cannot hold for integers within the bounds that the other rows imply",
        quoted(&row.name)
    ))
}

impl Tightener {
    /// Drops fixed columns, makes the first coefficient positive, divides by the gcd and rounds.
    fn normalize(&self, row: &mut Row) -> Pass<()> {
        let mut fixed = Int::ZERO;
        row.terms.retain(|(column, factor)| {
            self.columns[*column].range.point().map(|value| fixed += factor * value).is_none()
        });
        if !fixed.is_zero() {
            row.range = row.range.minus(&fixed);
        }
        if let Some(first) = row.terms.first() {
            let divisor = gcd_of(row.terms.iter().map(|term| &term.1)) * first.1.signum();
            if !divisor.is_one() {
                row.terms.iter_mut().for_each(|term| term.1 /= &divisor);
                row.range = row.range.divided_by(&divisor);
            }
        }
        if row.range.is_empty() || (row.terms.is_empty() && !row.range.contains(&Int::ZERO)) {
            Err(cannot_hold(row))
        } else {
            Ok(())
        }
    }

    /// Tightens the columns by each side of the row, and drops a side that their bounds imply.
    fn propagate(&mut self, row: &mut Row) -> Pass<()> {
        for upper in [false, true] {
            let Some(side) = row.range.end(upper) else { continue };
            // The activity furthest from breaking this side, without the terms that are unbounded.
            let (mut best, mut unbounded) = (Int::ZERO, Vec::new());
            for (column, factor) in &row.terms {
                match self.columns[*column].range.end(upper == factor.negative()) {
                    Some(end) => best += factor * end,
                    None => unbounded.push(*column),
                }
            }
            let room = side - best;
            if unbounded.is_empty() && !room.is_zero() && room.negative() == upper {
                return Err(cannot_hold(row));
            }
            for (column, factor) in row.terms.iter().filter(|term| unbounded.is_empty() || unbounded == [term.0]) {
                let own = self.columns[*column].range.end(upper == factor.negative());
                let limit = own.map_or_else(|| room.clone(), |end| &room + factor * end);
                let implied = if upper { Range::at_most(limit) } else { Range::at_least(limit) }.divided_by(factor);
                if !self.restrict(*column, &implied) {
                    return Err(cannot_hold(row));
                }
            }
        }
        let activity = crate::base::linear::activity(&row.terms, |column| &self.columns[column].range);
        let holds = |upper: bool| activity.end(upper).is_some_and(|end| row.range.contains(end));
        let (lower_holds, upper_holds) = (holds(false), holds(true));
        // An equation keeps both sides, which the lattice passes need, unless it says nothing.
        if (lower_holds && upper_holds) || !row.is_equation() {
            row.range.lower.take_if(|_| lower_holds);
            row.range.upper.take_if(|_| upper_holds);
        }
        Ok(())
    }

    /// Returns false if no value is left.
    fn restrict(&mut self, column: usize, implied: &Range) -> bool {
        let range = &mut self.columns[column].range;
        let narrowed = range.intersect(implied);
        if narrowed != *range {
            let is_notable = match (range.width(), narrowed.width()) {
                (Some(old), Some(new)) => (&old - new) << 4 >= old,
                _ => {
                    range.lower.is_some() != narrowed.lower.is_some()
                        || range.upper.is_some() != narrowed.upper.is_some()
                }
            };
            if is_notable {
                self.changed_in[column] = self.round;
            }
            *range = narrowed;
        }
        !range.is_empty()
    }

    fn merge_parallel(&mut self, rows: &mut Vec<Row>) -> Pass<()> {
        let mut first_with: FxHashMap<&[Term], usize> = FxHashMap::default();
        let mut pairs = Vec::new();
        for (index, row) in rows.iter().enumerate() {
            match first_with.entry(&row.terms) {
                Entry::Occupied(first) => pairs.push((*first.get(), index)),
                Entry::Vacant(slot) => drop(slot.insert(index)),
            }
        }
        for (kept, merged) in pairs {
            let range = std::mem::take(&mut rows[merged].range).intersect(&rows[kept].range);
            if range.is_empty() {
                let [first, second] = [kept, merged].map(|index| quoted(&rows[index].name));
                return Err(Halt::Infeasible(format!(
                    "the rows {first} and {second} are parallel, and no integer point lies between them"
                )));
            }
            rows[kept].range = range;
            rows[kept].terms.first().inspect(|term| self.changed_in[term.0] = self.round);
        }
        rows.retain(|row| row.range != Range::ALL);
        Ok(())
    }

    /// A column that no row keeps from moving one way may as well go to its bound.
    fn fix_unopposed(&mut self, rows: &[Row]) {
        let mut opposed = vec![[false; 2]; self.columns.len()];
        for row in rows {
            for (column, factor) in &row.terms {
                for up in [false, true] {
                    opposed[*column][usize::from(up)] |= row.range.end(up != factor.negative()).is_some();
                }
            }
        }
        for (column, [down, up]) in opposed.into_iter().enumerate() {
            let range = &self.columns[column].range;
            let value = match (down, up) {
                (false, false) => Some(range.clamp(&Int::ZERO)),
                (true, true) => None,
                _ => range.end(down).cloned(),
            };
            if let Some(value) = value {
                self.restrict(column, &Range::exactly(value));
            }
        }
    }

    fn without_fixed_columns(self, mut rows: Vec<Row>) -> Reduction {
        let (mut columns, mut lift, mut position) = (Vec::new(), Lift::default(), Vec::new());
        for column in self.columns {
            position.push(columns.len());
            match column.range.point() {
                Some(value) => lift.0.push(Affine::constant(value.clone())),
                None => {
                    lift.0.push(Affine::column(columns.len()));
                    columns.push(column);
                }
            }
        }
        rows.iter_mut().flat_map(|row| &mut row.terms).for_each(|term| term.0 = position[term.0]);
        Reduction { instance: Instance { columns, rows }, lift }
    }
}
