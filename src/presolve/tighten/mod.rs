//! The cheap presolve passes: dividing rows by their gcd and rounding, propagating bounds, merging parallel rows, and
//! fixing and removing columns.

mod cycle;
mod order;
mod work_list;

use super::{Pass, infeasible};
use crate::base::int::{Int, IntExt};
use crate::base::linear::{Term, activity, divided, divisor_of, repeats};
use crate::base::range::{Range, Side};
use crate::base::resources::budget::Budget;
use crate::base::resources::tuning::presolve::{PROPAGATION_VISITS, VISITS_PER_NONZERO};
use crate::base::text::quoted;
use crate::instance::{Affine, Column, Instance, Lift, Reduction, Row};
use order::Order;
use work_list::WorkList;

/// The limit on rounds of propagation, each of which ends with a search for parallel rows.
const MAX_ROUNDS: usize = 20;
/// A bound that moves more often than this is converging slowly ("creeping"). From then on its rows are queued again
/// only if it moves by a large step.
const FREE_MOVES: usize = 8;
/// All implied bounds together may have this many binary digits beyond `FREE_BITS` each.
const SPARE_BITS: usize = 1 << 26;
const FREE_BITS: usize = 128;

/// One end of a column's range.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Bound {
    column: usize,
    side: Side,
}

/// Why a bound moved: the row that implied it, and the bound in that row that had moved most recently.
#[derive(Clone, Copy)]
struct Cause {
    row: usize,
    trigger: Bound,
}

#[derive(Clone, Copy, Default)]
struct History {
    moves: usize,
    /// The value of `Tightener::move_count` when this bound last moved.
    moved_at: usize,
    cause: Option<Cause>,
    /// The number of rows that keep the column from moving toward this bound.
    locks: usize,
    is_searched_for_cycles: bool,
}

struct Tightener {
    columns: Vec<Column>,
    rows: Vec<Row>,
    histories: Vec<[History; 2]>,
    pending: WorkList,
    /// Columns that have lost their last lock on one side.
    unlocked: Vec<usize>,
    /// The bounds toward which the cost rises. The cost locks them as a row would.
    cost_locks: Vec<Bound>,
    creeping: Vec<Bound>,
    move_count: usize,
    visits_left: usize,
    spare_bits: usize,
}

/// Runs the cheap passes, keeping at least one solution that minimises `cost`. The cost is empty if any solution will
/// do.
pub fn tighten(instance: Instance, cost: &[Term], budget: &Budget<'_>) -> Pass {
    if let Some(column) = instance.columns.iter().find(|column| column.range.is_empty()) {
        return infeasible(format!("the bounds of {} leave no integer", quoted(&column.name)));
    }
    let order = Order::of(&instance);
    let instance = order.apply(instance);
    let mut state = Tightener {
        histories: vec![Default::default(); instance.columns.len()],
        pending: WorkList::with_all_rows(&instance),
        unlocked: Vec::new(),
        cost_locks: cost
            .iter()
            .map(|(column, factor)| Bound { column: order.new_column(*column), side: Side::Upper.through(factor) })
            .collect(),
        creeping: Vec::new(),
        move_count: 0,
        visits_left: PROPAGATION_VISITS + VISITS_PER_NONZERO * instance.nonzeros(),
        spare_bits: SPARE_BITS,
        columns: instance.columns,
        rows: instance.rows,
    };
    for _ in 0..MAX_ROUNDS {
        state.count_locks();
        state.work_through_list(budget)?;
        state.merge_parallel()?;
        if state.pending.is_empty() || state.visits_left == 0 {
            break;
        }
    }
    for row in 0..state.rows.len() {
        state.normalize(row)?;
    }
    Ok(without_fixed_columns(order.inverse().apply(Instance { columns: state.columns, rows: state.rows })))
}

impl Tightener {
    fn history(&mut self, bound: Bound) -> &mut History {
        &mut self.histories[bound.column][bound.side.index()]
    }

    fn cannot_hold<T>(&self, row: usize) -> Pass<T> {
        let name = quoted(&self.rows[row].name);
        infeasible(format!("the row {name} cannot hold for integers within the bounds that the other rows imply"))
    }

    fn work_through_list(&mut self, budget: &Budget<'_>) -> Pass<()> {
        while self.visits_left > 0 {
            if let Some(bound) = self.creeping.pop() {
                self.close_cycle_behind(bound, budget)?;
            } else if let Some(row) = self.pending.next() {
                let length = self.rows[row].terms.len() + 1;
                self.visits_left = self.visits_left.saturating_sub(length);
                budget.spend(4 * length)?;
                self.visit(row)?;
            } else if let Some(column) = self.unlocked.pop() {
                self.dual_fix(column);
            } else {
                break;
            }
        }
        Ok(())
    }

    fn visit(&mut self, row: usize) -> Pass<()> {
        if self.rows[row].range == Range::ALL {
            return Ok(());
        }
        self.normalize(row)?;
        for side in Side::BOTH {
            let Some(end) = self.rows[row].range.end(side) else { continue };
            let Some(implied) = self.implied_bounds(&self.rows[row].terms, side, end) else {
                return self.cannot_hold(row);
            };
            let latest = if implied.is_empty() { [None; 2] } else { self.latest_bounds_in(row, side) };
            for (bound, value) in implied {
                let trigger = latest.into_iter().flatten().find(|trigger| trigger.column != bound.column);
                self.move_bound(bound, value, trigger.map(|trigger| Cause { row, trigger }));
            }
        }
        self.drop_implied_sides(row);
        Ok(())
    }

    /// Drops fixed columns, makes the first coefficient positive, divides by the gcd and rounds.
    fn normalize(&mut self, index: usize) -> Pass<()> {
        let row = &mut self.rows[index];
        let columns = &self.columns;
        let mut fixed = Int::ZERO;
        for (column, factor) in &row.terms {
            if let Some(value) = columns[*column].range.point() {
                fixed += factor * value;
            }
        }
        row.terms.retain(|(column, _)| columns[*column].range.point().is_none());
        if !fixed.is_zero() {
            row.range = row.range.minus(&fixed);
        }
        let divisor = divisor_of(&row.terms);
        if !divisor.is_one() {
            (row.terms, row.range) = (divided(&row.terms, &divisor), row.range.divided_by(&divisor));
        }
        let is_absurd = row.terms.is_empty() && !row.range.contains(&Int::ZERO);
        if is_absurd || row.range.is_empty() { self.cannot_hold(index) } else { Ok(()) }
    }

    /// Returns the tighter bounds that follow if `end` bounds the sum on this side, or `None` if that cannot hold. No
    /// returned bound crosses its column's opposite bound.
    fn implied_bounds(&self, terms: &[Term], side: Side, end: &Int) -> Option<Vec<(Bound, Int)>> {
        // A term's best value is the one that keeps the sum furthest from this side.
        let best_value = |(column, factor): &Term| self.columns[*column].range.end(side.opposite().through(factor));
        let mut left_over = end.clone();
        let mut unbounded = Vec::new();
        for term in terms {
            match best_value(term) {
                Some(value) => left_over -= &term.1 * value,
                None => unbounded.push(term),
            }
        }
        let room = &left_over * side.sign();
        let candidates = match unbounded[..] {
            [] if room.negative() => return None,
            [] => terms,
            [only] => std::slice::from_ref(only),
            _ => &[],
        };
        let mut implied = Vec::new();
        for term @ (column, factor) in candidates {
            let range = &self.columns[*column].range;
            if range.width().is_some_and(|width| width * factor.magnitude() <= room) {
                continue;
            }
            let own_limit = best_value(term).map_or_else(|| left_over.clone(), |value| &left_over + factor * value);
            let allowed = Range::ending(side, own_limit).divided_by(factor);
            let bound = Bound { column: *column, side: side.through(factor) };
            let value = allowed.end(bound.side).expect("dividing keeps the one end");
            if range.end(bound.side).is_none_or(|old| !allowed.contains(old)) {
                implied.push((bound, value.clone()));
            }
        }
        Some(implied)
    }

    /// Returns the two most recently moved bounds among those that propagating this side of the row uses.
    fn latest_bounds_in(&self, row: usize, side: Side) -> [Option<Bound>; 2] {
        let moved_at =
            |bound: Option<Bound>| bound.map_or(0, |bound| self.histories[bound.column][bound.side.index()].moved_at);
        let mut latest = [None; 2];
        for (column, factor) in &self.rows[row].terms {
            let bound = Some(Bound { column: *column, side: side.opposite().through(factor) });
            if moved_at(bound) > moved_at(latest[0]) {
                latest = [bound, latest[0]];
            } else if moved_at(bound) > moved_at(latest[1]) {
                latest[1] = bound;
            }
        }
        latest
    }

    /// Applies a tighter bound, unless it has too many digits to keep.
    fn move_bound(&mut self, bound: Bound, value: Int, cause: Option<Cause>) {
        let Some(spare_bits) = self.spare_bits.checked_sub(value.bits().saturating_sub(FREE_BITS)) else { return };
        self.spare_bits = spare_bits;
        let range = &mut self.columns[bound.column].range;
        let old_width = range.width();
        *range.end_mut(bound.side) = Some(value);
        assert!(!range.is_empty(), "an implied bound never crosses the other");
        let is_large_step = old_width.zip(range.width()).is_some_and(|(old, new)| (&old - new) << 4 >= old);
        self.move_count += 1;
        let moved_at = self.move_count;
        let history = self.history(bound);
        *history = History { moves: history.moves + 1, moved_at, cause, ..*history };
        let moves = history.moves;
        if moves <= FREE_MOVES || is_large_step {
            self.pending.wake_rows_of(bound.column);
        } else {
            self.creeping.push(bound);
        }
    }

    fn drop_implied_sides(&mut self, index: usize) {
        let row = &self.rows[index];
        let possible = activity(&row.terms, |column| &self.columns[column].range);
        let holds = |side: &Side| possible.end(*side).is_some_and(|end| row.range.contains(end));
        let implied: Vec<Side> = Side::BOTH.into_iter().filter(holds).collect();
        // An equation keeps both sides, which the lattice passes need, unless both are redundant.
        if row.is_equation() && implied.len() < 2 {
            return;
        }
        for side in implied {
            if self.rows[index].range.end_mut(side).take().is_none() {
                continue;
            }
            for (column, factor) in &self.rows[index].terms {
                let locks = &mut self.histories[*column][side.through(factor).index()].locks;
                *locks -= 1;
                if *locks == 0 {
                    self.unlocked.push(*column);
                }
            }
        }
    }

    fn count_locks(&mut self) {
        for history in self.histories.iter_mut().flatten() {
            history.locks = 0;
        }
        for row in &self.rows {
            for side in Side::BOTH.into_iter().filter(|&side| row.range.end(side).is_some()) {
                for (column, factor) in &row.terms {
                    self.histories[*column][side.through(factor).index()].locks += 1;
                }
            }
        }
        for bound in &self.cost_locks {
            self.histories[bound.column][bound.side.index()].locks += 1;
        }
        self.unlocked = (0..self.columns.len()).rev().collect();
    }

    /// Applies dual fixing: if no row keeps a column from moving in one direction, it is fixed at its bound there.
    fn dual_fix(&mut self, column: usize) {
        let range = &self.columns[column].range;
        let value = match self.histories[column].map(|history| history.locks) {
            _ if range.point().is_some() => None,
            [0, 0] => Some(range.clamp(&Int::ZERO)),
            [0, _] => range.lower.clone(),
            [_, 0] => range.upper.clone(),
            _ => None,
        };
        if let Some(value) = value {
            self.columns[column].range = Range::exactly(value);
            self.pending.wake_rows_of(column);
        }
    }

    fn merge_parallel(&mut self) -> Pass<()> {
        let rows = self.rows.iter().enumerate().filter(|(_, row)| row.range != Range::ALL);
        for [kept, merged] in repeats(rows.map(|(index, row)| (index, &row.terms[..]))) {
            let range = self.rows[kept].range.intersect(&self.rows[merged].range);
            if range.is_empty() {
                let [first, second] = [kept, merged].map(|index| quoted(&self.rows[index].name));
                return infeasible(format!(
                    "the rows {first} and {second} are parallel, and no integer point lies between them"
                ));
            }
            self.rows[kept].range = range;
            self.rows[merged].range = Range::ALL;
            self.pending.wake(kept);
        }
        Ok(())
    }
}

fn without_fixed_columns(instance: Instance) -> Reduction {
    let mut columns = Vec::new();
    let mut lift = Lift::default();
    let mut position = Vec::new();
    for column in instance.columns {
        position.push(columns.len());
        match column.range.point() {
            Some(value) => lift.0.push(Affine::constant(value.clone())),
            None => {
                lift.0.push(Affine::column(columns.len()));
                columns.push(column);
            }
        }
    }
    let mut rows = instance.rows;
    rows.retain(|row| !row.terms.is_empty() && row.range != Range::ALL);
    for term in rows.iter_mut().flat_map(|row| &mut row.terms) {
        term.0 = position[term.0];
    }
    Reduction { instance: Instance { columns, rows }, lift }
}
