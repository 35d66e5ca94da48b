//! Solves the linear relaxation of an instance by the simplex method.
//!
//! Variables are the columns and then the rows, as in `Instance::ranges`. Pivots are chosen in
//! floating point, but `Infeasible` is only returned with an identity that was checked exactly.

pub mod exact;
mod farkas;
mod float_basis;
mod implied_bounds;
pub mod linear;
pub mod ranging;
pub mod rational;
pub mod sparse;
mod tableau;

pub use farkas::Identity;

use crate::base::int::{Int, IntExt, from_float};
use crate::base::range::Range;
use crate::base::resources::budget::{Budget, Stop};
use crate::instance::Instance;
use exact::ExactSimplex;
use linear::Multiples;
use sparse::{Ending, Lp};

/// A variable's value, written as `floor + fraction`. The fraction is 0 for an integer.
pub struct Value {
    pub floor: Int,
    pub fraction: f64,
}

impl Value {
    pub fn rounded(&self) -> Int {
        &self.floor + Int::from(self.fraction > 0.5)
    }
}

pub enum Status {
    /// The relaxation is feasible. This is certain for the exact method, and otherwise subject to rounding errors.
    Feasible,
    Infeasible(Identity),
    /// Floating point failed.
    Unsure,
}

enum Method {
    Exact(ExactSimplex),
    Sparse(Box<Lp>),
}

pub struct Simplex<'a> {
    instance: &'a Instance,
    method: Method,
    ranges: Vec<Range>,
}

const MAX_EXACT_CELLS: usize = 20_000;
const MAX_FLOAT_BITS: usize = 200;
const INTEGRALITY_TOLERANCE: f64 = 1e-6;

pub fn ends(range: &Range) -> (f64, f64) {
    (
        range.lower.as_ref().map_or(f64::NEG_INFINITY, Int::approx),
        range.upper.as_ref().map_or(f64::INFINITY, Int::approx),
    )
}

impl<'a> Simplex<'a> {
    /// Returns `None` if the instance is too large for the exact method and its numbers are too large for floats.
    pub fn new(instance: &'a Instance) -> Option<Simplex<'a>> {
        let cells = instance.rows.len().saturating_mul(instance.columns.len());
        let bits = instance.largest_bits();
        // Rounding errors in the multipliers are absorbed by bounds, so those must be finite.
        let floats_suffice = instance.is_bounded() && bits <= 26;
        let method = if !floats_suffice && cells.saturating_mul(1 + bits / 256) <= MAX_EXACT_CELLS {
            Method::Exact(ExactSimplex::new(instance))
        } else if bits <= MAX_FLOAT_BITS {
            let bounds = instance.columns.iter().map(|column| ends(&column.range)).collect();
            let mut lp = Lp::new(bounds, &vec![0.0; instance.columns.len()]);
            for row in &instance.rows {
                lp.add_row(row.terms.iter().map(|(column, factor)| (*column, factor.approx())), ends(&row.range));
            }
            Method::Sparse(Box::new(lp))
        } else {
            return None;
        };
        Some(Simplex { instance, method, ranges: instance.ranges().cloned().collect() })
    }

    pub fn ranges(&self) -> &[Range] {
        &self.ranges
    }

    /// Sets a variable's range, which must not be empty, and returns the previous one.
    pub fn set_range(&mut self, variable: usize, range: Range) -> Range {
        match &mut self.method {
            Method::Exact(exact) => exact.move_into(variable, &range),
            Method::Sparse(lp) => lp.set_bounds(variable, ends(&range)),
        }
        std::mem::replace(&mut self.ranges[variable], range)
    }

    /// Returns the values of the columns.
    pub fn point(&self) -> Vec<Value> {
        let value = |column: usize| match &self.method {
            Method::Exact(exact) => exact.value(column),
            Method::Sparse(lp) => {
                let floor = (lp.value(column) + INTEGRALITY_TOLERANCE).floor();
                let fraction = Some(lp.value(column) - floor).filter(|&fraction| fraction > INTEGRALITY_TOLERANCE);
                Value { floor: from_float(floor).unwrap_or_default(), fraction: fraction.unwrap_or(0.0) }
            }
        };
        (0..self.instance.columns.len()).map(value).collect()
    }

    pub fn solve(&mut self, budget: &Budget<'_>) -> Result<Status, Stop> {
        let proposal = match &mut self.method {
            Method::Exact(exact) => exact.solve(&self.ranges, budget)?,
            Method::Sparse(lp) => match lp.solve(f64::INFINITY, 1000 + 20 * self.ranges.len(), budget)? {
                Ending::Optimal => None,
                Ending::Infeasible => Some(Multiples::coarse(&lp.ray(), 0.0).map_or(Vec::new(), |found| found.rows)),
                Ending::Cutoff | Ending::Unfinished => return Ok(Status::Unsure),
            },
        };
        let Some(proposal) = proposal else { return Ok(Status::Feasible) };
        let identity = Identity::of(self.instance, proposal);
        budget.spend(
            self.ranges.len() + identity.rows.iter().map(|row| self.instance.rows[row.0].terms.len()).sum::<usize>(),
        )?;
        match (identity.refutes(&self.ranges), &self.method) {
            (true, _) => Ok(Status::Infeasible(identity)),
            (false, Method::Sparse(_)) => Ok(Status::Unsure),
            (false, Method::Exact(_)) => Err(Stop::Internal("an exact Farkas certificate fails its own check")),
        }
    }

    /// Solves with some ranges temporarily replaced. Returns the status, and the point if it is feasible.
    pub fn probe(&mut self, changes: Vec<(usize, Range)>, budget: &Budget<'_>) -> Result<(Status, Vec<Value>), Stop> {
        let saved: Vec<_> =
            changes.into_iter().map(|(variable, range)| (variable, self.set_range(variable, range))).collect();
        let status = self.solve(budget);
        let point = if matches!(status, Ok(Status::Feasible)) { self.point() } else { Vec::new() };
        for (variable, range) in saved.into_iter().rev() {
            self.set_range(variable, range);
        }
        Ok((status?, point))
    }

    /// Searches for a point so deep inside the polyhedron that rounding it cannot violate a row. This is the unit cube
    /// test of Bromberger and Weidenbach. The last columns are held at `fixed`. The result is verified.
    pub fn round_inner_point(&mut self, fixed: &[Int], budget: &Budget<'_>) -> Result<Option<Vec<Int>>, Stop> {
        let columns = self.instance.columns.len();
        let free = columns - fixed.len();
        let mut changes: Vec<(usize, Range)> = (free..).zip(fixed.iter().cloned().map(Range::exactly)).collect();
        for (variable, row) in (columns..).zip(&self.instance.rows) {
            let rounded = row.terms.iter().filter(|term| term.0 < free && self.ranges[term.0].point().is_none());
            let margin = rounded.map(|term| term.1.magnitude()).sum::<Int>() >> 1;
            let inner = row.range.minus(&margin).intersect(&row.range.minus(&-margin));
            if inner.is_empty() {
                return Ok(None);
            }
            changes.push((variable, inner));
        }
        let (status, point) = self.probe(changes, budget)?;
        let point: Vec<Int> = point.iter().map(Value::rounded).collect();
        Ok((matches!(status, Status::Feasible) && self.instance.is_solved_by(&point)).then_some(point))
    }
}
