//! The primal simplex method, for the few pivots from the optimum of the perturbed costs to the true one.

use super::{Lp, PRIMAL_TOLERANCE};
use crate::base::floats::dot;
use crate::base::resources::budget::{Budget, Stop};

const MAX_PIVOTS: usize = 300;
const LEAST_GAIN: f64 = 1e-11;
const SMALLEST_PIVOT: f64 = 1e-8;

impl Lp {
    /// Call it after an optimal solve. From then on the costs are the true ones.
    pub fn polish(&mut self, budget: &Budget<'_>) -> Result<(), Stop> {
        self.state.costs.clone_from(&self.true_costs);
        self.compute_duals();
        for _ in 0..MAX_PIVOTS {
            self.operations += self.state.values.len();
            self.charge(budget)?;
            let Some((entering, direction)) = self.steepest() else {
                self.state.objective = dot(&self.state.values, &self.state.costs);
                return Ok(());
            };
            if !self.step(entering, direction) {
                break;
            }
        }
        // The dual method needs reduced costs of the right signs, and factoring gives it those.
        self.is_factored = false;
        Ok(())
    }

    /// How far the variable can move in this direction.
    fn room(&self, variable: usize, direction: f64) -> f64 {
        let state = &self.state;
        if direction > 0.0 {
            state.upper[variable] - state.values[variable]
        } else {
            state.values[variable] - state.lower[variable]
        }
    }

    /// A variable that lowers the cost, and its direction.
    fn steepest(&self) -> Option<(usize, f64)> {
        let costs = self.state.reduced_costs.iter().copied().enumerate();
        let useful = costs.filter(|&(variable, cost)| cost.abs() > LEAST_GAIN && self.room(variable, -cost) > 0.0);
        useful.max_by(|a, b| a.1.abs().total_cmp(&b.1.abs())).map(|(variable, cost)| (variable, -cost.signum()))
    }

    /// With Harris's ratio test. False if nothing stops the variable, or floating point fails.
    fn step(&mut self, entering: usize, direction: f64) -> bool {
        self.load_entering_column(entering);
        let rates = self.entering_column.entries().filter(|entry| entry.1.abs() > SMALLEST_PIVOT);
        let moving: Vec<(usize, f64, f64)> = rates
            .map(|(place, entry)| (place, -direction * entry))
            .map(|(place, rate)| (place, rate, self.room(self.state.basic[place] as usize, rate).max(0.0)))
            .collect();
        let reach = moving
            .iter()
            .fold(f64::INFINITY, |reach, (_, rate, room)| reach.min((room + PRIMAL_TOLERANCE / 10.0) / rate.abs()));
        let own_room = self.room(entering, direction);
        if own_room <= reach {
            let end = if direction > 0.0 { self.state.upper[entering] } else { self.state.lower[entering] };
            if end.is_finite() {
                self.spare.reset(self.state.basic.len());
                self.move_to(entering, end);
                self.follow_moves();
            }
            return end.is_finite();
        }
        let blocking = moving.into_iter().filter(|(_, rate, room)| room / rate.abs() <= reach);
        let Some((place, rate, _)) = blocking.max_by(|a, b| a.1.abs().total_cmp(&b.1.abs())) else { return false };
        self.load_inverse_row(place);
        self.load_pivot_row();
        self.pivot(place, rate, entering, &[])
    }
}
