//! Performs the iterations of the dual simplex method, with steepest-edge pricing and a bound-flipping ratio test.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::factor::Factor;
use super::vector::Lists;
use super::{DUAL_TOLERANCE, Ending, FAR, Lp, NOT_BASIC, PRIMAL_TOLERANCE};
use crate::base::resources::budget::{Budget, Stop};

const OPERATIONS_PER_WORK: usize = 14;
pub(super) const MAX_UPDATES: usize = 400;
/// The leaving variable is the best of at most this many candidates, which are taken in rotation.
const MAX_CANDIDATES: usize = 500;
const SMALLEST_PIVOT: f64 = 1e-8;
const SMALLEST_WEIGHT: f64 = 1e-4;
/// The largest cost shift that the ratio test accepts at first. A column that was placed at `FAR` can move further only
/// if its cost is shifted, and the optimum is then that of a different program.
const MAX_SHIFT: f64 = 1e-6;
/// The method gives up after this many consecutive failed pivots.
const MAX_FAILED_PIVOTS: usize = 3;

/// A variable whose reduced cost reaches 0 after a dual step of `ratio`.
#[derive(Clone, Copy)]
struct Breakpoint {
    variable: usize,
    ratio: f64,
    /// The magnitude of the variable's entry in the pivot row.
    size: f64,
}

impl Lp {
    /// Runs the dual simplex method. It stops early once the objective is above `cutoff`.
    pub fn solve(&mut self, cutoff: f64, max_iterations: usize, budget: &Budget<'_>) -> Result<Ending, Stop> {
        let cutoff = cutoff * f64::from(-self.cost_shift).exp2();
        if self.is_factored {
            self.apply_changes();
        } else {
            self.refactor();
        }
        let mut failed_pivots = 0;
        for _ in 0..max_iterations {
            self.spend_work(budget)?;
            if self.state.objective > cutoff {
                return Ok(Ending::Cutoff);
            }
            let Some((place, excess)) = self.leaving() else { return Ok(Ending::Optimal) };
            self.load_inverse_row(place);
            self.ray_sign = excess.signum();
            self.last_leaving = self.state.basic[place] as usize;
            self.load_pivot_row();
            let choice = self.entering(excess, MAX_SHIFT).or_else(|| self.entering(excess, f64::INFINITY));
            let Some((entering, flips)) = choice else { return Ok(Ending::Infeasible) };
            self.shift_cost_if_wrong(entering, excess);
            self.load_entering_column(entering);
            let has_pivoted = self.pivot(place, excess, entering, &flips);
            failed_pivots = if has_pivoted { 0 } else { failed_pivots + 1 };
            if failed_pivots == MAX_FAILED_PIVOTS {
                break;
            }
            self.iterations += 1;
            // A short probe keeps the factors, so that restoring the earlier basis costs nothing.
            let is_due = self.factor.is_stale() && max_iterations > MAX_UPDATES / 2;
            if !has_pivoted || is_due || self.factor.update_count() >= MAX_UPDATES {
                self.refactor();
            }
        }
        Ok(Ending::Unfinished)
    }

    pub(super) fn spend_work(&mut self, budget: &Budget<'_>) -> Result<(), Stop> {
        let operations = std::mem::take(&mut self.operations) + self.factor.take_operations();
        budget.spend(operations / OPERATIONS_PER_WORK + 8)
    }

    pub(super) fn refactor(&mut self) {
        self.refactor_with(Lp::resting_value);
    }

    /// Factors the basis again, and sets each non-basic variable to the value that `value_of` returns.
    pub(super) fn refactor_with(&mut self, value_of: impl Fn(&mut Lp, usize) -> f64) {
        let count = self.column_count;
        let size = self.rows.count();
        if self.columns.count() != count + size {
            self.columns = self.rows.transposed(count);
            for row in 0..size {
                self.columns.push([(row as u32, -1.0)]);
            }
            self.operations += 4 * self.columns.entries.len();
        }
        self.factor = loop {
            let mut basis = Lists::default();
            for &variable in &self.state.basic {
                basis.push(self.columns.get(variable as usize).iter().copied());
            }
            let dependent = match Factor::of(&basis) {
                Ok(factor) => break factor,
                Err(dependent) => dependent,
            };
            for (place, row) in dependent {
                self.state.places[self.state.basic[place] as usize] = NOT_BASIC;
                self.state.basic[place] = (count + row) as u32;
                self.state.places[count + row] = place as u32;
                self.state.weights[place] = 1.0;
            }
        };
        self.is_factored = true;
        self.factorings += 1;
        self.changed.clear();
        let before = self.operations;
        self.compute_duals();
        self.compute_values(value_of);
        self.factor.factoring_cost += self.operations - before;
    }

    pub(super) fn compute_duals(&mut self) {
        let state = &mut self.state;
        let duals = &mut self.spare;
        duals.reset(state.basic.len());
        for (place, &variable) in state.basic.iter().enumerate() {
            duals.add(place as u32, state.costs[variable as usize]);
        }
        self.factor.solve_transposed(duals);
        state.reduced_costs.clone_from(&state.costs);
        for (row, dual) in duals.entries() {
            state.reduced_costs[self.column_count + row] += dual;
            for &(column, factor) in self.rows.get(row) {
                state.reduced_costs[column as usize] -= dual * factor;
            }
            self.operations += self.rows.get(row).len();
        }
        for &variable in &state.basic {
            state.reduced_costs[variable as usize] = 0.0;
        }
    }

    /// Returns the value that a non-basic variable should have, given the sign of its reduced cost.
    fn resting_value(&mut self, variable: usize) -> f64 {
        let state = &mut self.state;
        let lower = state.lower[variable];
        let upper = state.upper[variable];
        let value = state.values[variable];
        let reduced = state.reduced_costs[variable];
        let nearest = if (value - lower).abs() <= (upper - value).abs() { lower } else { upper };
        let wanted = if reduced.abs() <= DUAL_TOLERANCE {
            nearest
        } else if reduced > 0.0 {
            lower
        } else {
            upper
        };
        if wanted.is_finite() {
            return wanted;
        }
        if reduced.abs() > 1e-4 {
            let other = if nearest.is_finite() { nearest } else { 0.0 };
            return other + FAR.copysign(wanted);
        }
        state.costs[variable] -= reduced;
        state.reduced_costs[variable] = 0.0;
        if nearest.is_finite() { nearest } else { 0.0 }
    }

    fn compute_values(&mut self, value_of: impl Fn(&mut Lp, usize) -> f64) {
        self.spare.reset(self.state.basic.len());
        self.state.objective = 0.0;
        for variable in 0..self.state.values.len() {
            let value = if self.is_basic(variable) { 0.0 } else { value_of(self, variable) };
            self.state.values[variable] = 0.0;
            self.move_to(variable, value);
        }
        self.operations += 4 * self.state.values.len();
        self.follow_moves();
        self.suspect_all();
    }

    /// Moves a non-basic variable. Call `follow_moves` afterwards to update the basic ones.
    pub(super) fn move_to(&mut self, variable: usize, value: f64) {
        let change = value - std::mem::replace(&mut self.state.values[variable], value);
        if change != 0.0 {
            self.state.objective += change * self.state.reduced_costs[variable];
            for &(row, factor) in self.columns.get(variable) {
                self.spare.add(row, change * factor);
            }
            self.operations += self.columns.get(variable).len();
        }
    }

    pub(super) fn follow_moves(&mut self) {
        self.is_suspect.resize(self.state.basic.len(), false);
        if self.spare.places.is_empty() {
            return;
        }
        self.factor.solve(&mut self.spare);
        for index in 0..self.spare.places.len() {
            let place = self.spare.places[index] as usize;
            self.change_basic(place, -self.spare.values[place]);
        }
    }

    #[inline]
    fn change_basic(&mut self, place: usize, change: f64) {
        self.state.values[self.state.basic[place] as usize] += change;
        if !std::mem::replace(&mut self.is_suspect[place], true) {
            self.suspects.push(place as u32);
        }
    }

    pub(super) fn suspect_all(&mut self) {
        let size = self.state.basic.len();
        (self.suspects, self.is_suspect) = ((0..size as u32).collect(), vec![true; size]);
    }

    fn apply_changes(&mut self) {
        self.spare.reset(self.state.basic.len());
        while let Some(variable) = self.changed.pop() {
            match self.state.places[variable as usize] {
                NOT_BASIC => {
                    let value = self.resting_value(variable as usize);
                    self.move_to(variable as usize, value);
                }
                place => self.change_basic(place as usize, 0.0),
            }
            self.operations += 6;
        }
        self.follow_moves();
    }

    /// Chooses the basis position that leaves. Also returns how far its variable is above (positive) or below its
    /// bounds.
    fn leaving(&mut self) -> Option<(usize, f64)> {
        let state = &self.state;
        let mut best = None;
        let mut best_merit = 0.0;
        let mut unseen = self.suspects.len();
        let mut candidates = 0;
        while unseen > 0 && candidates < MAX_CANDIDATES {
            self.next_suspect =
                if self.next_suspect == 0 { self.suspects.len() } else { self.next_suspect.min(self.suspects.len()) }
                    - 1;
            let place = self.suspects[self.next_suspect] as usize;
            let variable = state.basic[place] as usize;
            let weight = state.weights[place];
            let value = state.values[variable];
            let excess = value - value.max(state.lower[variable]).min(state.upper[variable]);
            if excess.abs() > PRIMAL_TOLERANCE + 1e-11 * value.abs() {
                candidates += 1;
                if excess * excess > best_merit * weight {
                    (best, best_merit) = (Some((place, excess)), excess * excess / weight);
                }
            } else {
                self.is_suspect[place] = false;
                self.suspects.swap_remove(self.next_suspect);
            }
            self.operations += 3;
            unseen -= 1;
        }
        // Removals may have moved an unchecked position past the cursor.
        if best.is_none() && candidates == 0 && !self.suspects.is_empty() { self.leaving() } else { best }
    }

    pub(super) fn load_inverse_row(&mut self, place: usize) {
        self.inverse_row.reset(self.state.basic.len());
        self.inverse_row.add(place as u32, 1.0);
        self.factor.solve_row(&mut self.inverse_row);
    }

    /// Computes `pivot_row`, which then lists only non-basic variables.
    pub(super) fn load_pivot_row(&mut self) {
        let row = &mut self.pivot_row;
        let places = &self.state.places;
        row.reset(places.len());
        let entries: usize = self.inverse_row.places.iter().map(|&index| self.rows.get(index as usize).len()).sum();
        let is_dense = 2 * entries > self.column_count;
        for (index, multiple) in self.inverse_row.entries() {
            if is_dense {
                for &(column, factor) in self.rows.get(index) {
                    row.values[column as usize] += multiple * factor;
                }
            } else {
                for &(column, factor) in self.rows.get(index) {
                    row.add(column, multiple * factor);
                }
            }
            row.add((self.column_count + index) as u32, -multiple);
        }
        if is_dense {
            row.places.extend(0..self.column_count as u32);
        }
        self.operations += entries / 2 + row.places.len();
        // This loop avoids a branch, which the processor could not predict.
        let mut kept = 0;
        for index in 0..row.places.len() {
            let variable = row.places[index];
            let value = &mut row.values[variable as usize];
            let is_kept = (value.abs() > 1e-12) & (places[variable as usize] == NOT_BASIC);
            *value = if is_kept { *value } else { 0.0 };
            row.places[kept] = variable;
            kept += usize::from(is_kept);
        }
        row.places.truncate(kept);
        self.operations += 3 * kept;
    }

    /// Returns the variable that enters and those that flip to their other bound, or `None` if nothing can bring the
    /// leaving variable within its bounds. It skips variables whose cost would have to be shifted by more than
    /// `max_shift`.
    fn entering(&mut self, excess: f64, max_shift: f64) -> Option<(usize, Vec<usize>)> {
        let state = &self.state;
        let mut breakpoints = Vec::new();
        // Breakpoints beyond that of a variable that cannot be flipped do not matter.
        let mut horizon = f64::INFINITY;
        for (variable, entry) in self.pivot_row.entries() {
            let rises = entry * excess > 0.0;
            let room = if rises {
                state.upper[variable] - state.values[variable]
            } else {
                state.values[variable] - state.lower[variable]
            };
            let slack = if rises { state.reduced_costs[variable] } else { -state.reduced_costs[variable] };
            let size = entry.abs();
            if (room > 0.0) & (size > SMALLEST_PIVOT) & (slack <= horizon * size) & (slack >= -max_shift) {
                breakpoints.push(Breakpoint { variable, ratio: slack.max(0.0) / size, size });
                if room * size >= excess.abs() {
                    horizon = horizon.min((slack.max(0.0) + DUAL_TOLERANCE) / size);
                }
            }
        }
        let near = breakpoints.iter().enumerate().filter(|entry| entry.1.ratio <= horizon);
        let mut queue: BinaryHeap<_> =
            near.map(|(index, point)| Reverse((point.ratio.abs().to_bits(), index))).collect();
        self.operations += 4 * breakpoints.len();
        let mut slope = excess.abs() - PRIMAL_TOLERANCE;
        let mut passed = Vec::new();
        while slope > 0.0 {
            let point = breakpoints[queue.pop()?.0.1];
            slope -= point.size * (state.upper[point.variable] - state.lower[point.variable]);
            passed.push(point);
        }
        // Among breakpoints that are as good within the tolerance, a large pivot is safest.
        let mut chosen = *passed.last()?;
        let mut limit = chosen.ratio + DUAL_TOLERANCE / chosen.size;
        while let Some(point) = queue.pop().map(|next| breakpoints[next.0.1]).filter(|point| point.ratio <= limit) {
            limit = limit.min(point.ratio + DUAL_TOLERANCE / point.size);
            chosen = if point.size > chosen.size { point } else { chosen };
        }
        passed.pop();
        let wanted = (0.1 * passed.iter().fold(0.0, |largest, point| point.size.max(largest))).min(1.0);
        while chosen.size < wanted {
            chosen = passed.pop()?;
        }
        Some((chosen.variable, passed.into_iter().map(|point| point.variable).collect()))
    }

    /// Shifts the cost of the entering variable if its reduced cost has the wrong sign within the tolerance. The
    /// objective would otherwise move backward.
    fn shift_cost_if_wrong(&mut self, entering: usize, excess: f64) {
        let state = &mut self.state;
        if state.reduced_costs[entering] * self.pivot_row.values[entering] * excess < 0.0 {
            let wrong = std::mem::take(&mut state.reduced_costs[entering]);
            state.costs[entering] -= wrong;
            state.objective -= wrong * state.values[entering];
        }
    }

    pub(super) fn load_entering_column(&mut self, entering: usize) {
        self.entering_column.reset(self.state.basic.len());
        for &(row, factor) in self.columns.get(entering) {
            self.entering_column.add(row, factor);
        }
        self.factor.solve_column(&mut self.entering_column);
    }

    /// Performs a pivot, whose row and column must be loaded. If they disagree on the pivot's value, it changes nothing
    /// and returns false.
    pub(super) fn pivot(&mut self, place: usize, excess: f64, entering: usize, flips: &[usize]) -> bool {
        let size = self.state.basic.len();
        let pivot = self.entering_column.values[place];
        let by_row = self.pivot_row.values[entering];
        let tolerance = if self.factor.update_count() == 0 { 1e-2 } else { 1e-6 };
        if pivot.is_nan() || (pivot - by_row).abs() > tolerance * pivot.abs() {
            return false;
        }
        let leaving = self.state.basic[place] as usize;
        let bound = if excess > 0.0 { self.state.upper[leaving] } else { self.state.lower[leaving] };
        self.spare.reset(size);
        for &variable in flips {
            let rises = self.pivot_row.values[variable] * excess > 0.0;
            self.move_to(variable, if rises { self.state.upper[variable] } else { self.state.lower[variable] });
        }
        self.follow_moves();

        let state = &mut self.state;
        let primal_step = (state.values[leaving] - bound) / pivot;
        let dual_step = state.reduced_costs[entering] / by_row;
        state.objective += primal_step * state.reduced_costs[entering];
        for (variable, entry) in self.pivot_row.entries() {
            state.reduced_costs[variable] -= dual_step * entry;
        }
        (state.reduced_costs[entering], state.reduced_costs[leaving]) = (0.0, -dual_step);

        self.update_weights(place, pivot);
        for index in 0..self.entering_column.places.len() {
            let other = self.entering_column.places[index] as usize;
            self.change_basic(other, -primal_step * self.entering_column.values[other]);
        }
        let state = &mut self.state;
        state.values[entering] += primal_step;
        state.values[leaving] = bound;
        (state.basic[place], state.places[entering], state.places[leaving]) =
            (entering as u32, place as u32, NOT_BASIC);
        self.factor.update(place, pivot);
        self.operations += 6 * self.entering_column.places.len();
        true
    }

    /// Updates the steepest-edge weights, as in Forrest and Goldfarb (1992).
    fn update_weights(&mut self, place: usize, pivot: f64) {
        let own = self.inverse_row.entries().map(|entry| entry.1 * entry.1).sum::<f64>() / (pivot * pivot);
        self.spare.reset(self.state.basic.len());
        for (row, value) in self.inverse_row.entries() {
            self.spare.add(row as u32, value);
        }
        self.factor.solve(&mut self.spare);
        for (other, entry) in self.entering_column.entries() {
            let weight = &mut self.state.weights[other];
            *weight = (*weight + entry * (entry * own - 2.0 * self.spare.values[other] / pivot)).max(SMALLEST_WEIGHT);
        }
        self.state.weights[place] = own.max(SMALLEST_WEIGHT);
    }
}
