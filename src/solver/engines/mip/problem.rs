//! Stores the problem for branch and cut, with each number both exactly and as a float.

use std::rc::Rc;

use crate::base::int::IntExt;
use crate::base::interval::Interval;
use crate::base::linear::{Term, in_floats};
use crate::base::rational::exactly;
use crate::instance::mixed::{Constraint, Mixed, Variable, is_whole};

/// The longest coefficient allowed, in bits. Products of a few such numbers stay far inside the range of floats.
const MAX_FACTOR_BITS: usize = 250;
/// Up to this magnitude, floats distinguish adjacent integers with bits to spare.
pub const LARGEST: f64 = (1u64 << 50) as f64;

/// The lower and the upper bound, rounded outward.
pub type Bounds = [f64; 2];
pub const LOWER: usize = 0;
pub const UPPER: usize = 1;

/// Returns which bound of a column minimises a term with this coefficient.
pub fn side_read_by(factor: f64) -> usize {
    if factor > 0.0 { LOWER } else { UPPER }
}

/// Returns an upper bound on the error of a floating-point sum of `terms` products whose magnitudes add up to `size`.
/// It allows for one more rounding in each factor.
pub fn margin(terms: usize, size: f64) -> f64 {
    (terms + 4) as f64 * f64::EPSILON * size
}

pub struct Row {
    pub exact: Constraint,
    /// The terms, with each coefficient rounded to the nearest float.
    pub terms: Vec<(u32, f64)>,
    pub sides: Bounds,
    /// Whether the row's sum is always an integer. If so, its bounds are integers too.
    pub is_whole: bool,
    /// The smallest magnitude of a coefficient.
    pub smallest: f64,
    pub largest: f64,
}

impl Row {
    pub fn new(mut exact: Constraint, variables: &[Variable]) -> Rc<Row> {
        let is_whole = is_whole(&exact.terms, variables);
        if is_whole {
            exact.sides = (&exact.sides.inward()).into();
        }
        let terms = in_floats(&exact.terms);
        let largest = terms.iter().fold(1.0, |largest, term| term.1.abs().max(largest));
        let smallest = terms.iter().fold(largest, |smallest, term| term.1.abs().min(smallest));
        Rc::new(Row { sides: exact.sides.floats(), exact, terms, is_whole, smallest, largest })
    }

    pub fn sum_at(&self, values: &[f64]) -> f64 {
        self.terms.iter().map(|&(column, factor)| factor * values[column as usize]).sum()
    }
}

pub struct Problem {
    pub variables: Vec<Variable>,
    pub rows: Vec<Rc<Row>>,
    pub cost: Vec<Term>,
    pub bounds: Vec<Bounds>,
    pub costs: Vec<f64>,
    /// The columns that are integers.
    pub integers: Vec<usize>,
    /// For each column, how many rows keep it from falling and from rising.
    pub locks: Vec<[u32; 2]>,
}

impl Problem {
    /// Converts a system, or returns `None` if a coefficient is too large.
    pub fn of(Mixed { variables, constraints, cost }: Mixed) -> Option<Problem> {
        if constraints.iter().flat_map(|row| &row.terms).chain(&cost).any(|term| term.1.bits() > MAX_FACTOR_BITS) {
            return None;
        }
        let rows: Vec<Rc<Row>> = constraints.into_iter().map(|row| Row::new(row, &variables)).collect();
        let mut costs = vec![0.0; variables.len()];
        let mut locks = vec![[0; 2]; variables.len()];
        for (column, factor) in &cost {
            costs[*column] = factor.approx();
        }
        for row in &rows {
            for side in [LOWER, UPPER].into_iter().filter(|&side| row.sides[side].is_finite()) {
                for &(column, factor) in &row.terms {
                    locks[column as usize][if factor > 0.0 { side } else { 1 - side }] += 1;
                }
            }
        }
        let bounds = variables.iter().map(|variable| variable.bounds.floats()).collect();
        let integers = (0..variables.len()).filter(|&column| variables[column].is_integer).collect();
        Some(Problem { variables, rows, cost, bounds, costs, integers, locks })
    }

    pub fn is_integer(&self, column: usize) -> bool {
        self.variables[column].is_integer
    }

    pub fn has_continuous(&self) -> bool {
        self.integers.len() < self.variables.len()
    }

    pub fn has_costs(&self) -> bool {
        !self.cost.is_empty()
    }

    pub fn nonzeros(&self) -> usize {
        self.rows.iter().map(|row| row.terms.len()).sum()
    }

    /// Returns a column's exact bounds intersected with `bounds`, which are first rounded outward to integers.
    pub fn narrowed(&self, column: usize, bounds: Bounds) -> Interval {
        let own = &self.variables[column].bounds;
        if bounds == self.bounds[column] {
            return own.clone();
        }
        own.intersect(&Interval { lower: exactly(bounds[LOWER].floor()), upper: exactly(bounds[UPPER].ceil()) })
    }

    /// Returns the system with narrower bounds and additional rows.
    pub fn within(&self, bounds: &[Bounds], more_rows: impl Iterator<Item = Constraint>) -> Mixed {
        let variable = |(column, own): (usize, &Variable)| Variable {
            bounds: self.narrowed(column, bounds[column]),
            ..own.clone()
        };
        let constraints = self.rows.iter().map(|row| row.exact.clone()).chain(more_rows).collect();
        Mixed {
            variables: self.variables.iter().enumerate().map(variable).collect(),
            constraints,
            cost: self.cost.clone(),
        }
    }
}
