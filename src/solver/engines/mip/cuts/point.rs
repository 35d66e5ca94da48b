//! Describes the point of the relaxation that cuts should separate. Its variables are the columns and then the rows'
//! sums.

use std::rc::Rc;

use crate::base::range::Side;
use crate::base::rational::{Rational, exactly};
use crate::numerics::simplex::sparse::Lp;
use crate::solver::engines::mip::problem::{Bounds, LOWER, Problem, Row, UPPER};

pub struct Point<'a> {
    pub problem: &'a Problem,
    pub rows: &'a [Rc<Row>],
    pub bounds: Vec<Bounds>,
    pub values: Vec<f64>,
    pub is_integer: Vec<bool>,
}

impl<'a> Point<'a> {
    /// Reads the current point of `lp`. Only the entries of `bounds` for integer columns are used.
    pub fn of(problem: &'a Problem, rows: &'a [Rc<Row>], bounds: &[Bounds], lp: &Lp) -> Point<'a> {
        let columns = (0..bounds.len()).map(|column| {
            if problem.is_integer(column) { (bounds[column], true) } else { (problem.bounds[column], false) }
        });
        let (bounds, is_integer): (Vec<Bounds>, _) =
            columns.chain(rows.iter().map(|row| (row.sides, row.is_whole))).unzip();
        Point {
            problem,
            rows,
            values: (0..bounds.len()).map(|variable| lp.value(variable)).collect(),
            bounds,
            is_integer,
        }
    }

    pub fn columns(&self) -> usize {
        self.problem.bounds.len()
    }

    pub fn max_cut_length(&self) -> usize {
        200 + self.columns() / 5
    }

    pub fn row_of(&self, variable: usize) -> Option<&'a Row> {
        variable.checked_sub(self.columns()).map(|row| &*self.rows[row])
    }

    pub fn distance(&self, variable: usize, side: usize) -> f64 {
        (self.values[variable] - self.bounds[variable][side]).abs()
    }

    pub fn nearer_side(&self, variable: usize) -> usize {
        if self.distance(variable, UPPER) < self.distance(variable, LOWER) { UPPER } else { LOWER }
    }

    /// Returns the distance of a variable from its nearer bound.
    pub fn room(&self, variable: usize) -> f64 {
        self.distance(variable, self.nearer_side(variable))
    }

    /// Returns the distance of a row's sum from its nearer bound, divided by the row's largest coefficient.
    pub fn slack(&self, row: usize) -> f64 {
        self.room(self.columns() + row) / self.rows[row].largest
    }

    /// Returns whether the variable is a column with more than two possible values.
    pub fn is_wide(&self, variable: usize) -> bool {
        let [lower, upper] = self.bounds[variable];
        variable < self.columns() && upper - lower > f64::from(self.is_integer[variable])
    }

    /// Returns an exact bound that every solution of interest satisfies. For an integer variable, it is an integer.
    pub fn exact_end(&self, variable: usize, side: Side) -> Option<Rational> {
        match self.row_of(variable) {
            Some(row) => row.exact.sides.end(side).cloned(),
            None if self.is_integer[variable] => exactly(self.bounds[variable][side.index()]),
            None => self.problem.variables[variable].bounds.end(side).cloned(),
        }
    }
}
