//! Mixed-integer systems, whose variables may be continuous.
//!
//! `Mixed` is a separate type from `Instance`, so that it cannot reach a pass that assumes integers and rounds.

use super::Instance;
use super::blocks::{Group, groups, renumbered};
use crate::base::interval::{Interval, extreme};
use crate::base::linear::{Term, dense, scaled, sparse};
use crate::base::range::Side;
use crate::base::rational::{Rational, common_denominator};
use crate::base::sum::Sum;
use crate::base::text::Name;
use crate::model::Model;

#[derive(Clone, Debug, Default)]
pub struct Mixed {
    pub variables: Vec<Variable>,
    pub constraints: Vec<Constraint>,
    /// The linear form to minimise.
    pub cost: Vec<Term>,
}

#[derive(Clone, Debug)]
pub struct Variable {
    pub name: Name,
    /// The lower and upper bound, which are integers if the variable is an integer.
    pub bounds: Interval,
    pub is_integer: bool,
    /// Whether presolve has made the variable an integer. It tends to become one when the other integers do.
    pub is_implied: bool,
}

/// A row whose sum must lie within `sides`. The terms are sorted by variable, and none is zero.
#[derive(Clone, Debug, Default)]
pub struct Constraint {
    pub name: Name,
    pub terms: Vec<Term>,
    pub sides: Interval,
}

impl Constraint {
    pub fn unnamed(terms: Vec<Term>, sides: Interval) -> Constraint {
        Constraint { name: Name::default(), terms, sides }
    }
}

/// Returns whether a form has only integer variables, so that its value is an integer in every solution.
pub fn is_whole(terms: &[Term], variables: &[Variable]) -> bool {
    terms.iter().all(|term| variables[term.0].is_integer)
}

impl Mixed {
    pub fn has_integers(&self) -> bool {
        self.variables.iter().any(|variable| variable.is_integer)
    }

    pub fn of_instance(instance: &Instance, cost: &[Term]) -> Mixed {
        let variables = instance.columns.iter().map(|column| Variable {
            name: column.name.clone(),
            bounds: (&column.range).into(),
            is_integer: true,
            is_implied: false,
        });
        let constraints = instance.rows.iter().map(|row| Constraint {
            name: row.name.clone(),
            terms: row.terms.clone(),
            sides: (&row.range).into(),
        });
        Mixed { variables: variables.collect(), constraints: constraints.collect(), cost: cost.to_vec() }
    }

    /// Converts a model, treating each strict inequality as non-strict.
    pub fn of_model(model: &Model, cost: &[Term]) -> Mixed {
        let variable = |(index, name): (usize, &Name)| Variable {
            name: name.clone(),
            bounds: model.interval_of(index),
            is_integer: !model.is_continuous(index),
            is_implied: false,
        };
        let constraints = model.constraints.iter().map(|row| Constraint {
            name: row.name.clone(),
            terms: row.terms.clone(),
            sides: (&row.range).into(),
        });
        Mixed {
            variables: model.variables.keys().enumerate().map(variable).collect(),
            constraints: constraints.collect(),
            cost: cost.to_vec(),
        }
    }

    /// Converts the variables and constraints to a model, and drops the cost. The variables' names must be distinct.
    pub fn to_model(&self) -> Model {
        let mut model = Model::new();
        for variable in &self.variables {
            let index = model.intern(&variable.name, variable.bounds.inward());
            if !variable.is_integer {
                model.make_continuous(index, [variable.bounds.lower.clone(), variable.bounds.upper.clone()]);
            }
        }
        for row in &self.constraints {
            let scale = common_denominator(row.sides.lower.iter().chain(&row.sides.upper));
            model.push_row(Some(&row.name), scaled(&row.terms, &scale), row.sides.times(&scale.into()).inward());
        }
        model
    }

    /// Splits the system into blocks that share no variable, smallest first. Each block comes with the indices that its
    /// variables have in `self`.
    pub fn blocks(mut self) -> Vec<(Vec<usize>, Mixed)> {
        let (groups, places) = groups(self.variables.len(), self.constraints.iter().map(|row| &row.terms[..]));
        let costs = dense(std::mem::take(&mut self.cost), self.variables.len());
        let block = |Group { columns, rows }| {
            let rows = rows.iter().map(|&row: &usize| std::mem::take(&mut self.constraints[row]));
            let constraints = rows.map(|row| Constraint { terms: renumbered(row.terms, &places), ..row }).collect();
            let variables = columns.iter().map(|&variable: &usize| self.variables[variable].clone()).collect();
            let cost = sparse(columns.iter().map(|&variable| costs[variable].clone()));
            (columns, Mixed { variables, constraints, cost })
        };
        groups.into_iter().map(block).collect()
    }

    pub fn has_continuous(&self) -> bool {
        self.variables.iter().any(|variable| !variable.is_integer)
    }

    pub fn nonzeros(&self) -> usize {
        self.constraints.iter().map(|row| row.terms.len()).sum()
    }

    /// Returns the least or the greatest value that a form can take within the variables' bounds.
    pub fn extreme(&self, terms: &[Term], side: Side) -> Option<Rational> {
        extreme(terms, side, |variable| &self.variables[variable].bounds)
    }

    /// Returns the cost of a point, or `None` if the point is not a solution.
    pub fn cost_of_solution(&self, point: &[Rational]) -> Option<Rational> {
        let is_allowed = |(variable, value): (&Variable, &Rational)| {
            variable.bounds.contains(value) && (value.is_int() || !variable.is_integer)
        };
        let is_solution = self.variables.iter().zip(point).all(is_allowed)
            && self.constraints.iter().all(|row| row.sides.contains_sum(&Sum::of(&row.terms, point)));
        is_solution.then(|| Sum::of(&self.cost, point).total())
    }
}
