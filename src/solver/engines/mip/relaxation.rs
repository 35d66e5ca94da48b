//! Maintains the linear relaxation, both in floating point and exactly. In it, continuous columns keep the problem's
//! original bounds.

use std::rc::Rc;

use super::domain::Domain;
use super::dual_bound::DualBound;
use super::problem::{Bounds, LOWER, Problem, Row, UPPER};
use crate::base::resources::budget::{Budget, Stop};
use crate::numerics::simplex::linear::Linear;
use crate::numerics::simplex::sparse::{Ending, Lp};

const OPERATIONS_PER_WORK: usize = 14;

pub struct Relaxation {
    pub lp: Lp,
    /// The problem's rows, and then the cuts.
    pub rows: Vec<Rc<Row>>,
    pub first_cut: usize,
    /// For each row, for how many rounds it has been slack.
    ages: Vec<u32>,
    pub operations: usize,
}

impl Relaxation {
    pub fn of(problem: &Problem) -> Relaxation {
        let lp = Lp::new(problem.bounds.iter().map(|&bounds| bounds.into()).collect(), &problem.costs);
        let mut relaxation =
            Relaxation { lp, rows: Vec::new(), first_cut: problem.rows.len(), ages: Vec::new(), operations: 0 };
        for row in &problem.rows {
            relaxation.add_row(Rc::clone(row));
        }
        relaxation
    }

    pub fn add_row(&mut self, row: Rc<Row>) {
        self.lp.add_row(row.terms.iter().map(|&(column, factor)| (column as usize, factor)), row.sides.into());
        self.operations += 6 * row.terms.len();
        self.ages.push(0);
        self.rows.push(row);
    }

    /// Counts a round, and drops the cuts that have been slack for more than `max_age` rounds. Returns which rows
    /// stay.
    pub fn age_cuts(&mut self, max_age: u32) -> Vec<bool> {
        let columns = self.lp.column_values().len();
        for row in self.first_cut..self.rows.len() {
            self.ages[row] = if self.lp.is_basic(columns + row) { self.ages[row] + 1 } else { 0 };
        }
        let is_kept: Vec<bool> = self.ages.iter().map(|&age| age <= max_age).collect();
        if is_kept.contains(&false) {
            self.lp.retain_rows(&is_kept);
            let rows = std::mem::take(&mut self.rows).into_iter().zip(std::mem::take(&mut self.ages));
            (self.rows, self.ages) = rows.filter(|(_, age)| *age <= max_age).unzip();
        }
        is_kept
    }

    pub fn full_iterations(&self) -> usize {
        10_000 + 20 * (self.lp.column_values().len() + self.rows.len())
    }

    pub fn spend_work(&mut self, budget: &Budget<'_>) -> Result<(), Stop> {
        budget.spend(std::mem::take(&mut self.operations) / OPERATIONS_PER_WORK)
    }

    pub fn solve(
        &mut self,
        domain: &mut Domain,
        cutoff: f64,
        max_iterations: usize,
        budget: &Budget<'_>,
    ) -> Result<Ending, Stop> {
        self.operations += 4 * domain.touched.len() + std::mem::take(&mut domain.operations);
        for column in domain.touched.drain(..) {
            self.lp.set_bounds(column as usize, domain.bounds[column as usize].into());
        }
        self.spend_work(budget)?;
        self.lp.solve(cutoff, max_iterations, budget)
    }

    fn combine(&mut self, costs: &[f64], multiples: &[(usize, f64)], root: &[Bounds]) -> Option<DualBound> {
        self.operations +=
            10 * root.len() + multiples.iter().map(|entry| 6 + 2 * self.rows[entry.0].terms.len()).sum::<usize>();
        DualBound::of(costs, multiples, &self.rows, root)
    }

    /// Returns the lower estimate of the cost that the current basis gives.
    pub fn estimate(&mut self, problem: &Problem, root: &[Bounds]) -> Option<DualBound> {
        // A column's reduced cost must have a sign for which the bound that it needs is finite.
        let lean =
            |column: usize| f64::from(root[column][LOWER].is_finite()) - f64::from(root[column][UPPER].is_finite());
        let duals = self.lp.duals(lean);
        self.combine(&problem.costs, &duals, root)
    }

    /// After `Ending::Infeasible`, returns a lower estimate of 0. If its value is positive, the bounds are infeasible.
    pub fn ray(&mut self, root: &[Bounds]) -> Option<DualBound> {
        self.combine(&[], &self.lp.ray(), root)
    }

    /// Returns the exact relaxation, with the integer columns restricted to `bounds`.
    pub fn exactly<'a>(&'a self, problem: &'a Problem, bounds: &[Bounds]) -> Linear<'a> {
        let column = |column: usize| {
            problem.narrowed(column, if problem.is_integer(column) { bounds[column] } else { problem.bounds[column] })
        };
        let ranges = (0..bounds.len()).map(column).chain(self.rows.iter().map(|row| row.exact.sides.clone()));
        Linear {
            rows: self.rows.iter().map(|row| &row.exact.terms[..]).collect(),
            ranges: ranges.collect(),
            cost: &problem.cost,
        }
    }

    /// Returns the integer columns that are strictly inside their bounds and further than `tolerance` from an integer,
    /// with their values.
    pub fn fractional(&mut self, problem: &Problem, bounds: &[Bounds], tolerance: f64) -> Vec<(usize, f64)> {
        self.operations += 2 * problem.integers.len();
        let values = self.lp.column_values();
        let is_fractional = |&(column, value): &(usize, f64)| {
            (value - crate::base::floats::nearest(value)).abs() > tolerance
                && bounds[column][LOWER] < value
                && value < bounds[column][UPPER]
                && value.abs() < super::problem::LARGEST
        };
        problem.integers.iter().map(|&column| (column, values[column])).filter(is_fractional).collect()
    }
}
