//! A system whose variables may be continuous. It is no `Instance`, so no pass that rounds can take it.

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
    /// To be minimised.
    pub cost: Vec<Term>,
}

#[derive(Clone, Debug)]
pub struct Variable {
    pub name: Name,
    /// Those of an integer are whole.
    pub bounds: Interval,
    pub is_integer: bool,
}

/// The terms are sorted by variable, and none is zero.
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

/// Whether a form is an integer in every solution.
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
        });
        let constraints = instance.rows.iter().map(|row| Constraint {
            name: row.name.clone(),
            terms: row.terms.clone(),
            sides: (&row.range).into(),
        });
        Mixed { variables: variables.collect(), constraints: constraints.collect(), cost: cost.to_vec() }
    }

    /// A strict side is taken as one that may be reached.
    pub fn of_model(model: &Model, cost: &[Term]) -> Mixed {
        let variable = |(index, name): (usize, &Name)| Variable {
            name: name.clone(),
            bounds: model.interval_of(index),
            is_integer: !model.is_continuous(index),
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

    /// Without the cost. The variables' names must differ.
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

    /// The parts that share no variable, smallest first, each with its variables' numbers here.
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

    /// The least or the greatest value that the bounds leave to a form.
    pub fn extreme(&self, terms: &[Term], side: Side) -> Option<Rational> {
        extreme(terms, side, |variable| &self.variables[variable].bounds)
    }

    /// What a point costs; `None` if it is no solution.
    pub fn cost_of_solution(&self, point: &[Rational]) -> Option<Rational> {
        let is_allowed = |(variable, value): (&Variable, &Rational)| {
            variable.bounds.contains(value) && (value.is_int() || !variable.is_integer)
        };
        let is_solution = self.variables.iter().zip(point).all(is_allowed)
            && self.constraints.iter().all(|row| row.sides.contains_sum(&Sum::of(&row.terms, point)));
        is_solution.then(|| Sum::of(&self.cost, point).total())
    }
}
