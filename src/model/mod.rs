//! This module represents a model as the user wrote it. Its submodules read, write and transform models.

pub mod conditions;
pub mod elastic;
mod fingerprint;
pub mod grid;
pub mod objective;
pub mod read;
pub mod tolerance;
mod violations;
pub mod write;

use std::cmp::Ordering;
use std::collections::{BTreeMap, BTreeSet};
use std::ops::{Bound, RangeBounds};
use std::sync::Arc;

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use crate::base::error::{Error, Result};
use crate::base::int::{Int, int};
use crate::base::interval::Interval;
use crate::base::linear::{self, Term};
use crate::base::range::{Range, Side};
use crate::base::rational::{self, Rational};
use crate::base::sum::Sum;
use crate::base::text::{Name, Names, quoted};

/// Linear constraints over named variables.
///
/// Build one as below, or get one from [`Model::read`] or [`Model::parse`], which take numbers
/// of any size, and continuous variables.
///
/// ```
/// let mut model = ilp2bp::Model::new();
/// model.add_variable("x", 0..)?;
/// model.add_variable("y", -5..=5)?;
/// model.add_constraint("budget", &[(3, "x"), (5, "y")], 7..=7)?;
/// assert_eq!(model.variable_names().collect::<Vec<_>>(), ["x", "y"]);
/// # Ok::<(), ilp2bp::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Model {
    /// Each variable's name and range. A continuous variable has `Range::ALL` here, and its bounds in `continuous`.
    pub(crate) variables: IndexMap<Name, Range, FxBuildHasher>,
    pub(crate) continuous: BTreeMap<usize, Bounds>,
    pub(crate) constraints: Vec<Constraint>,
    pub(crate) conditions: Vec<conditions::Condition>,
    /// The link to the original model, if this one came from `rewritten`.
    rewriting: Option<Arc<conditions::Rewriting>>,
    /// The link to the original model, if this one came from `on_grid`.
    grid: Option<Arc<grid::Grid>>,
    /// The bound on the objective that the last row states. It is set only if there are continuous variables.
    objective_bound: Option<Rational>,
    /// The number of rows at the end that bound the objective and did not come from the input.
    objective_rows: usize,
    pub(crate) goal: objective::Goal,
    pub(crate) notes: Vec<String>,
    pub(crate) rounded: Rounded,
    pub(crate) computed: Option<tolerance::Computed>,
    /// The tolerance by which the rows have been widened.
    pub(crate) tolerance: Option<f64>,
}

/// Warnings about the first decimal that looks like a rounded fraction.
#[derive(Clone, Debug, Default)]
pub struct Rounded {
    /// The warning for an answer that depends only on the rows and bounds.
    pub in_rows: Option<String>,
    /// The warning for an answer that also depends on the objective.
    pub anywhere: Option<String>,
}

/// The exact lower and upper bound of a variable.
pub type Bounds = [Option<Rational>; 2];

/// A row, scaled so that all its numbers are integers.
#[derive(Clone, Debug, PartialEq)]
pub struct Constraint {
    pub name: Name,
    pub terms: Vec<Term>,
    pub range: Range,
    /// The positive factor by which the user's row was multiplied.
    pub scale: Int,
    /// The side on which the inequality is strict. Only a row with a continuous variable can have one.
    pub strict_side: Option<Side>,
    /// The user wrote the constant on the left and the terms on the right, so both have the other sign here.
    pub is_mirrored: bool,
}

impl Constraint {
    /// Returns the signed factor that turns the user's row into this one.
    pub fn multiple(&self) -> Int {
        if self.is_mirrored { -&self.scale } else { self.scale.clone() }
    }

    /// Multiplies the row by a positive factor, and then adds the lower and upper end of `steps` to its lower and upper
    /// bound.
    fn add_to_sides(&mut self, factor: &Int, steps: &Range) {
        self.range = steps.plus_multiple(factor, &self.range);
        self.terms = linear::scaled(&self.terms, factor);
        self.scale *= factor;
    }
}

impl Model {
    /// Creates a model with no variables and no constraints.
    pub fn new() -> Model {
        Model::default()
    }

    /// Adds an integer variable.
    ///
    /// # Errors
    /// Fails if the model already has a variable of that name.
    pub fn add_variable(&mut self, name: &str, bounds: impl RangeBounds<i128>) -> Result<()> {
        if self.variables.contains_key(name) {
            return Err(Error::new(format!("there is already a variable {}", quoted(name))));
        }
        self.variables.insert(name.into(), range_of(&bounds));
        Ok(())
    }

    /// Requires the sum of `terms`, each a coefficient and a variable's name, to lie in `range`.
    ///
    /// # Errors
    /// Fails if a term names a variable that was not added.
    pub fn add_constraint(&mut self, name: &str, terms: &[(i128, &str)], range: impl RangeBounds<i128>) -> Result<()> {
        self.push_row(Some(name), self.resolve(terms)?, range_of(&range));
        Ok(())
    }

    fn resolve(&self, terms: &[(i128, &str)]) -> Result<Vec<Term>> {
        let resolve = |&(factor, variable): &(i128, &str)| match self.variables.get_index_of(variable) {
            Some(index) => Ok((index, int(factor))),
            None => Err(Error::new(format!("there is no variable {}", quoted(variable)))),
        };
        terms.iter().map(resolve).collect()
    }

    /// Returns the variables' names, in the order of their first appearance.
    pub fn variable_names(&self) -> impl Iterator<Item = &str> {
        self.variables.keys().map(|name| &**name)
    }

    /// Returns the notes from reading the model, including warnings where solvers read a file differently.
    pub fn notes(&self) -> &[String] {
        &self.notes
    }

    /// Creates a model with the variables `x1`, `x2`, … within the given bounds, and no rows.
    pub(crate) fn numbered(bounds: impl IntoIterator<Item = Range>) -> Model {
        let named = bounds.into_iter().zip(1..).map(|(range, number): (_, usize)| (format!("x{number}").into(), range));
        Model { variables: named.collect(), ..Model::default() }
    }

    /// Returns the index of the variable `name`, which is added with `bounds` if it is new.
    pub(crate) fn intern(&mut self, name: &str, bounds: Range) -> usize {
        self.variables.get_index_of(name).unwrap_or_else(|| self.variables.insert_full(name.into(), bounds).0)
    }

    /// Adds a row. A row without a name is named `c` followed by its number.
    pub(crate) fn push_row(&mut self, name: Option<&str>, terms: Vec<Term>, range: Range) -> &mut Constraint {
        let index = self.constraints.len();
        let name = name.map_or_else(|| format!("c{}", index + 1).into(), Name::from);
        self.constraints.push(Constraint {
            name,
            terms: linear::combine(terms),
            range,
            scale: Int::ONE,
            strict_side: None,
            is_mirrored: false,
        });
        &mut self.constraints[index]
    }

    /// Renames each row that got a default name such as `c3`, if the user has given that name to another row.
    pub(crate) fn rename_clashing_rows(&mut self) {
        let numbered_row = |name: &str| name.strip_prefix('c')?.parse::<usize>().ok()?.checked_sub(1);
        let clashing = self.constraints.iter().enumerate().filter_map(|(index, row)| {
            let other = numbered_row(&row.name).filter(|&other| other != index)?;
            (self.constraints.get(other)?.name == row.name).then_some(other)
        });
        let clashing: BTreeSet<usize> = clashing.collect();
        if !clashing.is_empty() {
            let mut names = self.row_names();
            for index in clashing {
                self.constraints[index].name = names.fresh(&self.constraints[index].name);
            }
        }
    }

    pub(crate) fn row_names(&self) -> Names {
        Names::taken(self.constraints.iter().map(|row| &row.name))
    }

    pub(crate) fn name_of(&self, variable: usize) -> &Name {
        self.variables.get_index(variable).expect("terms name variables of the model").0
    }

    pub(crate) fn nonzeros(&self) -> usize {
        self.constraints.iter().map(|row| row.terms.len()).sum()
    }

    pub(crate) fn is_continuous(&self, variable: usize) -> bool {
        self.continuous.contains_key(&variable)
    }

    pub(crate) fn make_continuous(&mut self, variable: usize, bounds: Bounds) {
        self.variables[variable] = Range::ALL;
        self.continuous.insert(variable, bounds);
    }

    pub(crate) fn has_strict_rows(&self) -> bool {
        self.constraints.iter().any(|row| row.strict_side.is_some())
    }

    pub(crate) fn bounds(&self, variable: usize) -> Bounds {
        let whole = || Side::BOTH.map(|side| self.variables[variable].end(side).cloned().map(Rational::from));
        self.continuous.get(&variable).cloned().unwrap_or_else(whole)
    }

    pub(crate) fn interval_of(&self, variable: usize) -> Interval {
        let [lower, upper] = self.bounds(variable);
        Interval { lower, upper }
    }

    pub(crate) fn set_interval(&mut self, variable: usize, interval: Interval) {
        match self.continuous.get_mut(&variable) {
            Some(bounds) => *bounds = [interval.lower, interval.upper],
            None => self.variables[variable] = interval.inward(),
        }
    }

    /// Intersects the variable's bounds with the interval.
    pub(crate) fn narrow(&mut self, variable: usize, interval: &Interval) {
        self.set_interval(variable, self.interval_of(variable).intersect(interval));
    }

    /// Returns whether all variables in the terms are integer variables.
    pub(crate) fn is_whole(&self, terms: &[Term]) -> bool {
        terms.iter().all(|term| !self.is_continuous(term.0))
    }

    /// Converts a point of this model to values of the user's own variables.
    pub(crate) fn as_stated(&self, point: &[Rational]) -> Vec<Rational> {
        self.as_written(&point[..self.stated().variables.len().min(point.len())])
    }

    /// Converts values of the user's own variables to a point of this model, or returns `None` if they lie off the
    /// grid.
    pub(crate) fn point_for(&self, stated: &[Rational]) -> Option<Vec<Rational>> {
        let values = self.with_switches(stated.to_vec());
        if self.grid.is_none() { Some(values) } else { Some(rational::from_integers(&self.steps_of(&values)?)) }
    }

    /// Returns each variable's name and formatted value, with any grid scaling undone.
    pub(crate) fn values_at(&self, point: &[Rational]) -> Vec<(Name, String)> {
        self.written().variables.keys().cloned().zip(self.as_written(point).iter().map(rational::show)).collect()
    }

    /// Checks a point against each model that this one was derived from, and then against this model.
    pub(crate) fn verify_point(&self, point: &[Rational]) -> Result<(), String> {
        if self.rewriting.is_some() {
            self.stated().verify_values(&self.as_stated(point))?;
        }
        if self.grid.is_some() {
            self.written().verify_values(&self.as_written(point))?;
        }
        self.verify_values(point)
    }

    pub(crate) fn verify(&self, point: &[Int]) -> Result<(), String> {
        self.verify_point(&rational::from_integers(point))
    }

    /// Checks values in exact arithmetic. Every `feasible` verdict passes through this check.
    pub(crate) fn verify_values(&self, values: &[Rational]) -> Result<(), String> {
        if values.len() != self.variables.len() {
            return Err(format!("it has {} values for {} variables", values.len(), self.variables.len()));
        }
        if let Some((condition, _)) = self.broken_conditions(values).next() {
            return Err(format!("it breaks {condition}"));
        }
        for (variable, (name, value)) in self.variables.keys().zip(values).enumerate() {
            if !value.is_int() && !self.is_continuous(variable) {
                return Err(format!("the integer {} is {}", quoted(name), rational::show(value)));
            }
            let [lower, upper] = self.bounds(variable);
            let broken = [(">=", lower.filter(|lower| value < lower)), ("<=", upper.filter(|upper| value > upper))];
            if let Some((relation, end)) = broken.into_iter().find_map(|(relation, end)| Some((relation, end?))) {
                let value = rational::show(value);
                let end = rational::show(&end);
                return Err(format!("the value {value} breaks the bound {} {relation} {end}", quoted(name)));
            }
        }
        for row in &self.constraints {
            let sum = Sum::of(&row.terms, values);
            let breaks = |side: Side| match row.range.end(side).map(|end| sum.compare(end, &Int::ONE)) {
                None => false,
                Some(Ordering::Less) => side == Side::Lower,
                Some(Ordering::Equal) => row.strict_side == Some(side),
                Some(Ordering::Greater) => side == Side::Upper,
            };
            if Side::BOTH.into_iter().any(breaks) {
                return Err(format!("it breaks the row {}", quoted(&row.name)));
            }
        }
        Ok(())
    }
}

fn range_of(bounds: &impl RangeBounds<i128>) -> Range {
    let end = |bound: Bound<&i128>, inward: i8| match bound {
        Bound::Included(&value) => Some(int(value)),
        Bound::Excluded(&value) => Some(int(value) + int(inward)),
        Bound::Unbounded => None,
    };
    Range { lower: end(bounds.start_bound(), 1), upper: end(bounds.end_bound(), -1) }
}
