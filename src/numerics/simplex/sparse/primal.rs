//! Runs the primal simplex method, to get from the optimum of the perturbed costs to that of the true costs.

use super::iterate::MAX_UPDATES;
use super::{Lp, PRIMAL_TOLERANCE};
use crate::base::floats::dot;
use crate::base::resources::budget::{Budget, Stop};

const FEW_PIVOTS: usize = 300;
const LEAST_GAIN: f64 = 1e-11;
const SMALLEST_PIVOT: f64 = 1e-8;

enum Step {
    Taken,
    /// No bound stops the entering variable.
    Endless,
    /// Floating point has failed.
    Failed,
}

impl Lp {
    /// Optimises the true costs, which replace the perturbed ones from then on. Call it after an optimal solve.
    pub fn polish(&mut self, budget: &Budget<'_>) -> Result<(), Stop> {
        self.descend(FEW_PIVOTS, budget).map(drop)
    }

    /// Works like `polish`, with at most `max_pivots` pivots. Returns a variable along which the cost seems unbounded,
    /// if it meets one.
    pub fn descend(&mut self, max_pivots: usize, budget: &Budget<'_>) -> Result<Option<usize>, Stop> {
        self.state.costs.clone_from(&self.true_costs);
        self.compute_duals();
        let mut weights = vec![1.0; self.state.values.len()];
        let mut endless = None;
        for _ in 0..max_pivots {
            self.operations += self.state.values.len();
            self.spend_work(budget)?;
            let Some((entering, end)) = self.steepest(&weights).or_else(|| self.stray()) else {
                self.state.objective = dot(&self.state.values, &self.state.costs);
                return Ok(None);
            };
            let is_fresh = self.factor.update_count() == 0;
            let step = self.step(entering, end, &mut weights);
            match step {
                Step::Taken if self.factor.update_count() < MAX_UPDATES => {}
                Step::Endless | Step::Failed if is_fresh => {
                    endless = matches!(step, Step::Endless).then_some(entering);
                    break;
                }
                _ => self.refactor_with(|lp, variable| lp.state.values[variable]),
            }
        }
        // The dual method needs reduced costs of the right signs, and a new factorisation restores them.
        self.is_factored = false;
        Ok(endless)
    }

    /// Returns how far the variable can move in this direction.
    fn room(&self, variable: usize, direction: f64) -> f64 {
        let state = &self.state;
        if direction > 0.0 {
            state.upper[variable] - state.values[variable]
        } else {
            state.values[variable] - state.lower[variable]
        }
    }

    /// Chooses a variable that lowers the cost, by Harris's Devex weights. Also returns the bound that it moves toward.
    fn steepest(&self, weights: &[f64]) -> Option<(usize, f64)> {
        let state = &self.state;
        let costs = state.reduced_costs.iter().copied().enumerate();
        let useful = costs.filter(|&(variable, cost)| cost.abs() > LEAST_GAIN && self.room(variable, -cost) > 0.0);
        let merit = |&(variable, cost): &(usize, f64)| cost * cost / weights[variable];
        let (variable, cost) = useful.max_by(|a, b| merit(a).total_cmp(&merit(b)))?;
        Some((variable, if cost > 0.0 { state.lower[variable] } else { state.upper[variable] }))
    }

    /// Finds a non-basic variable that the dual method has left away from its bounds. Also returns the value that it
    /// would have in a basic solution.
    fn stray(&self) -> Option<(usize, f64)> {
        let state = &self.state;
        (0..state.values.len()).filter(|&variable| !self.is_basic(variable)).find_map(|variable| {
            let bounds = [state.lower[variable], state.upper[variable]];
            let home = bounds.into_iter().find(|bound| bound.is_finite()).unwrap_or(0.0);
            (state.values[variable] != home && state.values[variable] != bounds[1]).then_some((variable, home))
        })
    }

    /// Moves `entering` toward `end`, using Harris's ratio test.
    fn step(&mut self, entering: usize, end: f64, weights: &mut [f64]) -> Step {
        let distance = end - self.state.values[entering];
        let direction = distance.signum();
        self.load_entering_column(entering);
        let rates = self.entering_column.entries().filter(|entry| entry.1.abs() > SMALLEST_PIVOT);
        let moving: Vec<(usize, f64, f64)> = rates
            .map(|(place, entry)| (place, -direction * entry))
            .map(|(place, rate)| (place, rate, self.room(self.state.basic[place] as usize, rate).max(0.0)))
            .collect();
        let reach = moving
            .iter()
            .fold(f64::INFINITY, |reach, (_, rate, room)| reach.min((room + PRIMAL_TOLERANCE / 10.0) / rate.abs()));
        if distance.abs() <= reach {
            if end.is_infinite() {
                return Step::Endless;
            }
            self.spare.reset(self.state.basic.len());
            self.move_to(entering, end);
            self.follow_moves();
            return Step::Taken;
        }
        let blocking = moving.into_iter().filter(|(_, rate, room)| room / rate.abs() <= reach);
        let Some((place, rate, _)) = blocking.max_by(|a, b| a.1.abs().total_cmp(&b.1.abs())) else {
            return Step::Failed;
        };
        self.load_inverse_row(place);
        self.load_pivot_row();
        let weight = weights[entering] / (rate * rate);
        for (variable, entry) in self.pivot_row.entries() {
            weights[variable] = weights[variable].max(weight * entry * entry);
        }
        weights[self.state.basic[place] as usize] = weight.max(1.0);
        if self.pivot(place, rate, entering, &[]) { Step::Taken } else { Step::Failed }
    }
}
