//! Completes values of the integer columns with the best exact values of the continuous columns.

use std::hash::BuildHasher;

use rustc_hash::{FxBuildHasher, FxHashSet};

use super::cutoff::Goal;
use super::problem::{Bounds, Problem};
use super::relaxation::Relaxation;
use crate::base::rational::{Rational, exactly};
use crate::base::resources::budget::{Budget, Stop};
use crate::numerics::simplex::rational::{self, Solved};
use crate::numerics::simplex::sparse::Ending;

const MAX_EXACT_PIVOTS: usize = 60;

/// The state of the completion heuristic. No proof depends on its failure to find a point.
#[derive(Default)]
pub struct Completion {
    /// A relaxation without cuts, whose long numbers would slow the exact solve.
    relaxation: Option<Relaxation>,
    /// Hashes of the assignments to the integer columns that have been tried.
    tried: FxHashSet<u64>,
}

impl Completion {
    /// Returns a point whose integer columns have these values, if it may be a solution of interest.
    pub fn of(
        &mut self,
        values: &[f64],
        problem: &Problem,
        goal: &Goal<'_>,
        budget: &Budget<'_>,
    ) -> Result<Option<Vec<Rational>>, Stop> {
        let integers: Vec<i64> = problem.integers.iter().map(|&column| values[column] as i64).collect();
        let hash = FxBuildHasher.hash_one(integers);
        if self.tried.contains(&hash) {
            return Ok(None);
        }
        budget.spend(4 * values.len())?;
        if !problem.has_continuous() {
            self.tried.insert(hash);
            return Ok(values.iter().copied().map(exactly).collect());
        }
        let relaxation = self.relaxation.get_or_insert_with(|| Relaxation::of(problem));
        let bounds: Vec<Bounds> = values.iter().map(|&value| [value; 2]).collect();
        for &column in &problem.integers {
            relaxation.lp.set_bounds(column, bounds[column].into());
        }
        let ending = relaxation.lp.solve(f64::INFINITY, relaxation.full_iterations(), budget)?;
        // Values whose solve has run out of work may be tried again.
        self.tried.insert(hash);
        if ending != Ending::Optimal {
            return Ok(None);
        }
        if problem.has_costs() {
            relaxation.lp.polish(budget)?;
        }
        if relaxation.lp.true_objective() > goal.likely_cutoff {
            return Ok(None);
        }
        let linear = relaxation.exactly(problem, &bounds);
        Ok(match rational::solve(&linear, relaxation.lp.places(), goal.limit.as_ref(), MAX_EXACT_PIVOTS, budget)? {
            Solved::Optimal(point, _) => Some(point),
            Solved::Closed(_) | Solved::Open => None,
        })
    }
}
