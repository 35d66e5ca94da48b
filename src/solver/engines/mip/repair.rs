//! Finds solutions near a fractional point without solving relaxations. It fixes the integer columns one by one with
//! propagation, and local search repairs the rows that this leaves violated (Salvagnin, Roberti and Fischetti, "A
//! fix-propagate-repair heuristic for mixed integer programming", 2025).

use super::Solver;
use super::domain::Domain;
use super::problem::{Bounds, LARGEST, LOWER};
use crate::base::floats::sort_by_falling;
use crate::base::linear::in_floats;
use crate::base::resources::tuning::is_left_out;
use crate::solver::engines::local::walker::{Column, Walker};
use crate::solver::engines::{Halt, attempt};

/// The weight of chance in the order of fixing, so that each call tries something else.
const NOISE: f64 = 0.2;

impl Solver<'_> {
    /// Looks for a better solution near `values`. The local search gets the given work.
    pub(super) fn round_and_repair(&mut self, values: &[f64], work: u64) -> Result<(), Halt> {
        if is_left_out("repair") {
            return Ok(());
        }
        let problem = self.problem;
        let budget = self.context.budget;
        let domain = self.rounded(values)?;
        let mut walker = self.walker_at(values, &domain)?;
        // Local search is poor at equations over continuous columns, which the simplex method satisfies easily.
        let may_extend = problem.has_continuous() && problem.integers.iter().all(|&column| domain.is_fixed(column));
        if may_extend && !walker.is_feasible() && self.try_completing(&walker.values, 2 * work)? {
            return Ok(());
        }
        if attempt(budget, work, |budget| walker.repair(budget))?.is_some() {
            walker.descend(in_floats(&problem.cost), budget)?;
            self.try_completing(&walker.values, u64::MAX)?;
        }
        Ok(())
    }

    /// Fixes the integer columns near their values, as far as propagation allows. Those that are well above their lower
    /// bounds go first, since they imply the most.
    fn rounded(&mut self, values: &[f64]) -> Result<Domain, Halt> {
        let mut ranked = Vec::new();
        for &column in &self.problem.integers {
            let value = values[column].clamp(-LARGEST, LARGEST);
            let height = (value - self.problem.bounds[column][LOWER]).min(1.0);
            ranked.push((height + NOISE * self.random.fraction(), (column, value.round())));
        }
        sort_by_falling(&mut ranked, |entry| entry.0);
        self.following(ranked.into_iter().map(|entry| entry.1).collect(), 1.0)
    }

    /// Starts a local search at the point of the domain that is nearest to `values`.
    fn walker_at(&mut self, values: &[f64], domain: &Domain) -> Result<Walker, Halt> {
        let problem = self.problem;
        self.context.budget.spend(problem.nonzeros() + 10 * values.len())?;
        let finite = |[lower, upper]: Bounds| (lower.max(-LARGEST).min(upper), upper.min(LARGEST).max(lower));
        let column = |(column, value): (usize, &f64)| {
            let is_integer = problem.is_integer(column);
            let (lower, upper) = finite(domain.bounds[column]);
            let start = if is_integer { value.round() } else { *value }.max(lower).min(upper);
            Column { bounds: finite(problem.bounds[column]), is_integer, start }
        };
        let rows = problem.rows.iter().map(|row| (row.terms.clone(), row.sides.into()));
        Ok(Walker::new(values.iter().enumerate().map(column).collect(), rows, self.random.word()))
    }
}
