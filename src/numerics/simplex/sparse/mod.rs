//! Implements a sparse dual simplex method with bounded variables, in floating point. Its results are only proposals,
//! and are never trusted.
//!
//! Variables are the columns and then the rows' sums. Each row is scaled by a power of two.

mod factor;
mod iterate;
mod markowitz;
mod primal;
mod triangular_solve;
mod vector;

use super::rational::Place;
use crate::base::floats::dot;
use crate::base::random::Random;
use crate::base::range::Side;
use factor::Factor;
use vector::{Lists, Scattered};

const PRIMAL_TOLERANCE: f64 = 1e-7;
const DUAL_TOLERANCE: f64 = 1e-8;
/// The relative perturbation of each cost, which keeps ties from stalling the method.
const PERTURBATION: f64 = 1e-6;
const WIDE: f64 = 300.0;
/// The distance at which a column is placed if its cost drives it toward a missing bound.
const FAR: f64 = 1e8;
/// The reduced cost, relative to the cost, that `Lp::duals` leaves on a basic column.
const KEPT_REDUCED_COST: f64 = 1e-10;
const NOT_BASIC: u32 = u32::MAX;
/// A multiple is dropped if another is this many times as large.
const NOISE: f64 = 1e12;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Ending {
    Optimal,
    /// The program seems infeasible, and `Lp::ray` returns the multipliers that show it.
    Infeasible,
    /// The objective has passed the cutoff.
    Cutoff,
    /// The iteration limit was reached, or floating point has failed.
    Unfinished,
}

/// All that an iteration changes, apart from the factors.
#[derive(Clone, Default)]
struct State {
    /// The variable at each position of the basis. `places` holds the position of each variable.
    basic: Vec<u32>,
    places: Vec<u32>,
    lower: Vec<f64>,
    upper: Vec<f64>,
    values: Vec<f64>,
    /// The costs after perturbation, and after any shifts that kept the basis dual feasible.
    costs: Vec<f64>,
    reduced_costs: Vec<f64>,
    /// For each basis position, the squared norm of its row of the inverse.
    weights: Vec<f64>,
    objective: f64,
}

#[derive(Default)]
pub struct Snapshot {
    state: State,
    factorings: usize,
    updates: usize,
}

#[derive(Default)]
pub struct Lp {
    column_count: usize,
    rows: Lists,
    /// The matrix by columns, including the columns of the rows' sums. It is stale while `is_factored` is false.
    columns: Lists,
    /// The factor by which each row was multiplied. The objective was divided by 2 to the power `cost_shift`.
    row_scales: Vec<f64>,
    cost_shift: i32,
    true_costs: Vec<f64>,
    state: State,
    factor: Factor,
    is_factored: bool,
    factorings: usize,
    /// The variables whose bounds have changed since the last solve.
    changed: Vec<u32>,
    /// The basis positions whose variable may be out of bounds.
    suspects: Vec<u32>,
    is_suspect: Vec<bool>,
    next_suspect: usize,
    /// The last pivot's row of the inverse. This and the next three vectors are scratch space for an iteration.
    inverse_row: Scattered,
    pivot_row: Scattered,
    entering_column: Scattered,
    spare: Scattered,
    ray_sign: f64,
    operations: usize,
    pub iterations: usize,
    /// After `Infeasible`, the variable that cannot reach its bounds.
    pub last_leaving: usize,
}

fn shift_for(largest: f64) -> i32 {
    if largest > 0.0 { largest.log2().floor() as i32 } else { 0 }
}

impl Lp {
    /// Creates a program without rows. If all costs are 0, it uses random ones that keep each column near its lower
    /// bound.
    pub fn new(bounds: Vec<(f64, f64)>, costs: &[f64]) -> Lp {
        let count = bounds.len();
        let random = &mut Random::new(1);
        let nonzero = costs.iter().filter(|&&cost| cost != 0.0).count();
        let cost_shift = shift_for(costs.iter().map(|cost| cost.abs()).sum::<f64>() / nonzero.max(1) as f64).max(0);
        let true_costs: Vec<f64> = costs.iter().map(|cost| cost * f64::from(-cost_shift).exp2()).collect();
        let perturbed = |(&cost, &(lower, upper)): (&f64, &(f64, f64))| {
            let direction = match (lower.is_finite(), upper.is_finite()) {
                (false, false) => 0.0,
                (true, true) if cost < 0.0 => -1.0,
                (true, _) => 1.0,
                (false, true) => -1.0,
            };
            // Over a wide range, even a small change of cost would spoil the bound.
            let size = PERTURBATION * (cost.abs() + 1.0 / (upper - lower).clamp(1.0, WIDE));
            cost + direction * (1.0 + random.fraction()) * if nonzero == 0 { 1.0 } else { size }
        };
        let state = State {
            places: vec![NOT_BASIC; count],
            costs: true_costs.iter().zip(&bounds).map(perturbed).collect(),
            values: bounds.iter().map(|&(lower, upper)| 0f64.max(lower).min(upper)).collect(),
            lower: bounds.iter().map(|bound| bound.0).collect(),
            upper: bounds.iter().map(|bound| bound.1).collect(),
            reduced_costs: vec![0.0; count],
            ..State::default()
        };
        Lp { column_count: count, cost_shift, true_costs, state, ..Lp::default() }
    }

    pub fn add_row(&mut self, terms: impl Iterator<Item = (usize, f64)> + Clone, (lower, upper): (f64, f64)) {
        let shift = shift_for(terms.clone().fold(0.0, |largest, term| term.1.abs().max(largest)));
        let scale = f64::from(-shift).exp2();
        let state = &mut self.state;
        self.rows.push(terms.map(|(column, factor)| (column as u32, factor * scale)));
        self.row_scales.push(scale);
        state.places.push(state.basic.len() as u32);
        state.basic.push(state.values.len() as u32);
        state.weights.push(1.0);
        state.lower.push(lower * scale);
        state.upper.push(upper * scale);
        for zeros in [&mut state.values, &mut state.costs, &mut state.reduced_costs, &mut self.true_costs] {
            zeros.push(0.0);
        }
        self.forget_matrix();
    }

    /// Installs a basis in which all values are 0. `costs` covers all variables, and must be 0 on the basic ones.
    pub fn start_at_zero(&mut self, places: &[Place], costs: &[f64]) {
        let random = &mut Random::new(1);
        self.state.basic.clear();
        self.cost_shift = 0;
        for (variable, place) in places.iter().enumerate() {
            let cost = costs[variable] / self.scale_of(variable);
            let state = &mut self.state;
            let is_at = |bounds: &[f64]| f64::from(place.is_some() && bounds[variable] == 0.0);
            // A cost of the wrong sign is left to the primal method.
            let direction = is_at(&state.lower) - is_at(&state.upper);
            let size = (cost * direction).max(0.0);
            state.costs[variable] = direction * (size + PERTURBATION * (1.0 + size) * (1.0 + random.fraction()));
            state.values[variable] = 0.0;
            state.places[variable] = if place.is_some() { NOT_BASIC } else { state.basic.len() as u32 };
            state.basic.extend(place.is_none().then_some(variable as u32));
            self.true_costs[variable] = cost;
        }
    }

    /// Removes the rows for which `is_kept` is false. The sum of each removed row must be basic.
    pub fn retain_rows(&mut self, is_kept: &[bool]) {
        let count = self.column_count;
        let state = &mut self.state;
        let keeps = |variable: usize| variable < count || is_kept[variable - count];
        for by_variable in [
            &mut state.lower,
            &mut state.upper,
            &mut state.values,
            &mut state.costs,
            &mut state.reduced_costs,
            &mut self.true_costs,
        ] {
            *by_variable = (0..by_variable.len())
                .filter(|&variable| keeps(variable))
                .map(|variable| by_variable[variable])
                .collect();
        }
        let kept: Vec<u32> = (0..state.places.len())
            .filter(|&variable| keeps(variable))
            .map(|variable| state.places[variable])
            .collect();
        let old_weights = std::mem::take(&mut state.weights);
        (state.basic, state.places) = (Vec::new(), vec![NOT_BASIC; kept.len()]);
        for (variable, old_place) in kept.into_iter().enumerate().filter(|entry| entry.1 != NOT_BASIC) {
            state.places[variable] = state.basic.len() as u32;
            state.basic.push(variable as u32);
            state.weights.push(old_weights[old_place as usize]);
        }
        let old_rows = std::mem::take(&mut self.rows);
        let old_scales = std::mem::take(&mut self.row_scales);
        for row in (0..is_kept.len()).filter(|&row| is_kept[row]) {
            self.rows.push(old_rows.get(row).iter().copied());
            self.row_scales.push(old_scales[row]);
        }
        assert_eq!(self.state.basic.len(), self.rows.count(), "only basic rows are dropped");
        self.forget_matrix();
    }

    fn forget_matrix(&mut self) {
        (self.is_factored, self.columns) = (false, Lists::default());
        self.changed.clear();
    }

    fn scale_of(&self, variable: usize) -> f64 {
        variable.checked_sub(self.column_count).map_or(1.0, |row| self.row_scales[row])
    }

    pub fn set_bounds(&mut self, variable: usize, (lower, upper): (f64, f64)) {
        let scale = self.scale_of(variable);
        let state = &mut self.state;
        if (state.lower[variable], state.upper[variable]) != (lower * scale, upper * scale) {
            (state.lower[variable], state.upper[variable]) = (lower * scale, upper * scale);
            self.changed.push(variable as u32);
        }
    }

    pub fn column_values(&self) -> &[f64] {
        &self.state.values[..self.column_count]
    }

    pub fn value(&self, variable: usize) -> f64 {
        self.state.values[variable] / self.scale_of(variable)
    }

    pub fn is_basic(&self, variable: usize) -> bool {
        self.state.places[variable] != NOT_BASIC
    }

    /// Returns the objective value under the perturbed costs.
    pub fn objective(&self) -> f64 {
        self.state.objective * f64::from(self.cost_shift).exp2()
    }

    /// Saves the state. Call it after a solve, with no change in between.
    pub fn save(&mut self, into: &mut Snapshot) {
        into.state.copy(&self.state);
        (into.factorings, into.updates) = (self.factorings, self.factor.update_count());
        self.operations += self.state.values.len();
    }

    /// Restores a saved state. The rows must be the same as when it was saved.
    pub fn restore(&mut self, snapshot: &Snapshot) {
        self.state.copy(&snapshot.state);
        self.operations += self.state.values.len();
        self.changed.clear();
        self.is_factored &= self.factorings == snapshot.factorings && self.factor.update_count() >= snapshot.updates;
        if self.is_factored {
            self.factor.forget_updates_after(snapshot.updates);
            self.suspect_all();
        }
    }

    /// Returns, for each variable, whether it is basic or at which bound it sits.
    pub fn places(&self) -> Vec<Place> {
        let state = &self.state;
        let is_upper = |variable: usize| {
            state.upper[variable] - state.values[variable] < state.values[variable] - state.lower[variable]
        };
        let side = |variable: usize| if is_upper(variable) { Side::Upper } else { Side::Lower };
        (0..state.places.len()).map(|variable| (!self.is_basic(variable)).then(|| side(variable))).collect()
    }

    pub fn true_objective(&self) -> f64 {
        dot(self.column_values(), &self.true_costs[..self.column_count]) * f64::from(self.cost_shift).exp2()
    }

    /// Returns a column's reduced cost, in the scaled units of the internal objective.
    pub fn reduced_cost(&self, column: usize) -> f64 {
        self.state.reduced_costs[column]
    }

    /// After `Infeasible`, returns multiples of the rows whose sum cannot hold within the columns' bounds.
    pub fn ray(&self) -> Vec<(usize, f64)> {
        self.unscaled(&self.inverse_row, self.ray_sign)
    }

    /// Returns the multiples of the rows that cancel the true costs on the basic columns.
    ///
    /// A column for which `lean` is 1 or -1 keeps a tiny reduced cost of that sign, which rounding errors cannot
    /// outweigh.
    pub fn duals(&mut self, lean: impl Fn(usize) -> f64) -> Vec<(usize, f64)> {
        if !self.is_factored {
            self.refactor();
        }
        self.spare.reset(self.state.basic.len());
        for (place, &variable) in self.state.basic.iter().enumerate() {
            let (variable, cost) = (variable as usize, self.true_costs[variable as usize]);
            let kept = if variable < self.column_count {
                lean(variable) * KEPT_REDUCED_COST * (1.0 + cost.abs())
            } else {
                0.0
            };
            if cost != kept {
                self.spare.add(place as u32, cost - kept);
            }
        }
        self.factor.solve_transposed(&mut self.spare);
        self.operations += 6 * self.state.basic.len();
        self.unscaled(&self.spare, f64::from(self.cost_shift).exp2())
    }

    /// Returns multiples of the rows in whose sum this basic column has the coefficient 1, and no other basic column
    /// occurs.
    pub fn tableau_row(&mut self, column: usize) -> Vec<(usize, f64)> {
        if !self.is_factored {
            self.refactor();
        }
        self.load_inverse_row(self.state.places[column].min(self.state.basic.len() as u32 - 1) as usize);
        self.unscaled(&self.inverse_row, 1.0)
    }

    /// Converts multiples of the scaled rows to multiples of the original rows, and drops negligible ones.
    fn unscaled(&self, multiples: &Scattered, factor: f64) -> Vec<(usize, f64)> {
        let least = multiples.entries().fold(0.0, |largest, entry| entry.1.abs().max(largest)) / NOISE;
        let notable = multiples.entries().filter(|entry| entry.1.abs() > least);
        notable.map(|(row, multiple)| (row, multiple * factor * self.scale_of(self.column_count + row))).collect()
    }
}

impl State {
    fn copy(&mut self, other: &State) {
        self.basic.clone_from(&other.basic);
        self.places.clone_from(&other.places);
        self.lower.clone_from(&other.lower);
        self.upper.clone_from(&other.upper);
        self.values.clone_from(&other.values);
        self.costs.clone_from(&other.costs);
        self.reduced_costs.clone_from(&other.reduced_costs);
        self.weights.clone_from(&other.weights);
        self.objective = other.objective;
    }
}
