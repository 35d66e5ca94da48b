//! Computes the dual values, the reduced costs and the sensitivity ranges of an optimum.

use super::linear::OptimalBasis;
use crate::base::error::{Error, Result};
use crate::base::int::Int;
use crate::base::interval::Interval;
use crate::base::range::Side;
use crate::base::rational::{Rational, fraction, show};
use crate::base::resources::budget::{Budget, Stop};
use crate::base::sum::Sum;
use crate::base::text::{Name, Names};
use crate::instance::mixed::Mixed;
use crate::model::objective::{Objective, Sense};
use crate::model::{Constraint, Model};
use crate::numerics::simplex::linear::Linear;
use crate::numerics::simplex::ranging::Ranging;

/// The rates at which the objective changes with each row's right-hand side, and with each variable's bound.
#[derive(Clone, Debug)]
pub struct Duals {
    pub of_rows: Vec<(Name, String)>,
    pub reduced_costs: Vec<(Name, String)>,
    /// What was fixed to obtain a linear program, if anything: the integers, the conditions, or both.
    pub fixed: Option<&'static str>,
    pub ranges: Option<Ranges>,
}

/// The values that each right-hand side and each cost can take, one at a time, while the basis stays optimal.
#[derive(Clone, Debug)]
pub struct Ranges {
    pub of_sides: Vec<(Name, Interval)>,
    pub of_costs: Vec<(Name, Interval)>,
    pub are_duals_unique: bool,
    /// The basic solution that the ranges refer to, in the user's own variables.
    pub vertex: Vec<Rational>,
}

/// Turns an exhausted budget into `None`, and an internal fault into an error.
pub(super) fn unless_stopped<T>(result: Result<T, Stop>) -> Result<Option<T>> {
    match result {
        Err(Stop::Internal(fault)) => Err(Error::internal(fault)),
        result => Ok(result.ok()),
    }
}

/// Returns the rows' names, made unique. Two rows may share a name, but two JSON keys may not.
fn distinct_row_names(model: &Model) -> impl Iterator<Item = Name> {
    let mut names = Names::taken([]);
    model.constraints.iter().map(move |row| names.fresh(&row.name))
}

impl Ranges {
    fn of(model: &Model, objective: &Objective, ranging: &Ranging<'_>, vertex: Vec<Rational>) -> Result<Ranges, Stop> {
        let side_range = |(index, row): (usize, &Constraint)| {
            let range = ranging.side_range(index, Side::Upper.through(&row.multiple()))?;
            Ok(range.times(&fraction(Int::ONE, row.multiple())))
        };
        let unit = objective.value_of_exact_cost(Rational::ONE) - &objective.constant;
        let cost_range = |column: usize| Ok(ranging.cost_range(column)?.times(&unit));
        let sides: Result<Vec<Interval>, Stop> = model.constraints.iter().enumerate().map(side_range).collect();
        let costs: Result<Vec<Interval>, Stop> = (0..model.variables.len()).map(cost_range).collect();
        Ok(Ranges {
            of_sides: distinct_row_names(model).zip(sides?).collect(),
            of_costs: model.variables.keys().cloned().zip(costs?).collect(),
            are_duals_unique: ranging.has_unique_duals()?,
            vertex,
        })
    }
}

/// Returns the linear program that remains once these values have fixed the integers and decided the conditions.
fn linear_program_at(model: &Model, values: &[Rational]) -> Result<Mixed> {
    let mut mixed = Mixed::of_model(&model.decided_at(values), &model.objective()?.cost());
    for (variable, value) in mixed.variables.iter_mut().zip(values).filter(|(own, _)| own.is_integer) {
        variable.bounds = Interval::exactly(value.clone());
    }
    // A row that must be violated has only integer variables, so it constrains nothing once those are fixed.
    for indicator in model.indicators().filter(|indicator| !indicator.is_on(values)) {
        mixed.constraints[indicator.row].sides = Interval::ALL;
    }
    Ok(mixed)
}

impl Duals {
    /// Computes the duals at `point`, which must be optimal, from its basis if that is known. Returns `None` if the
    /// budget runs out first.
    pub fn of(
        model: &Model,
        point: &[Rational],
        basis: Option<OptimalBasis>,
        with_ranges: bool,
        budget: &Budget<'_>,
    ) -> Result<Option<Duals>> {
        let values = model.as_stated(point);
        let model = model.stated();
        let objective = model.objective()?;
        let mixed = linear_program_at(model, &values)?;
        let linear = Linear::of(&mixed).ok_or_else(|| Error::internal("a solved model has an empty range"))?;
        let found = if basis.is_some() { Ok(basis) } else { OptimalBasis::of(&linear, budget) };
        let Some(basis) = unless_stopped(found)? else { return Ok(None) };
        let OptimalBasis { places, vertex, multiples } =
            basis.ok_or_else(|| Error::internal("a model with an optimum has no duals"))?;
        let factors = linear.rewritten(linear.cost, &multiples);
        let value_of = |variable: usize| match variable.checked_sub(values.len()) {
            Some(row) => Sum::of(linear.rows[row], &values).total(),
            None => values[variable].clone(),
        };
        for (variable, factor) in factors.iter().enumerate().filter(|(_, factor)| !factor.is_zero()) {
            if linear.ranges[variable].end(Side::Lower.through(factor)) != Some(&value_of(variable)) {
                return Err(Error::internal("the duals are not complementary to the solution"));
            }
        }
        let unit = &multiples.unit * &objective.denominator;
        let rate = |factor| {
            let rate = fraction(factor, unit.clone());
            show(&if objective.sense == Sense::Minimize { rate } else { -rate })
        };
        let (of_columns, of_sums) = factors.split_at(values.len());
        let of_rows = model.constraints.iter().zip(of_sums).map(|(row, factor)| rate(factor * row.multiple()));
        let ranges = with_ranges.then(|| Ranges::of(model, objective, &Ranging::of(&linear, &places, budget)?, vertex));
        Ok(Some(Duals {
            of_rows: distinct_row_names(model).zip(of_rows).collect(),
            ranges: unless_stopped(ranges.transpose())?.flatten(),
            reduced_costs: model.variables.keys().cloned().zip(of_columns.iter().cloned().map(rate)).collect(),
            fixed: match (mixed.has_integers(), model.has_conditions()) {
                (true, true) => Some("integers and conditions"),
                (true, false) => Some("integers"),
                (false, true) => Some("conditions"),
                (false, false) => None,
            },
        }))
    }
}
