//! This module replaces continuous variables by integers. It restricts each to a grid `y = k / D`, where `k` is an
//! integer, in a way that changes neither feasibility nor the optimum.
//!
//! `docs/input.md` gives the rules that find `D`, and explains why they are correct.

mod network;
mod rules;
#[cfg(test)]
mod tests;

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::sync::Arc;

use super::objective::{Goal, Objective};
use super::{Constraint, Model};
use crate::base::error::{Error, Result};
use crate::base::int::Int;
use crate::base::range::Range;
use crate::base::rational::{Rational, common_denominator, fraction};
use crate::base::text::{Name, Names, counted, some_of};

/// The link from a model whose variables are all integers to the mixed-integer model that it represents.
#[derive(Debug)]
pub struct Grid {
    written: Model,
    denominators: BTreeMap<usize, Int>,
}

impl Model {
    /// Returns a model over integers that has the same verdict and the same optimum.
    pub(crate) fn on_grid(&self) -> Result<Cow<'_, Model>> {
        self.on_grid_within(network::MAX_WORK)
    }

    /// Works like `on_grid` for a caller that can do without a grid, and so spends little on recognising a network.
    pub(crate) fn on_evident_grid(&self) -> Option<Cow<'_, Model>> {
        self.on_grid_within(network::LITTLE_WORK).ok()
    }

    fn on_grid_within(&self, max_work: usize) -> Result<Cow<'_, Model>> {
        if self.has_conditions() {
            return Ok(Cow::Owned(self.without_conditions()?.on_grid_within(max_work)?.into_owned()));
        }
        if self.continuous.is_empty() {
            return Ok(Cow::Borrowed(self));
        }
        let denominators =
            self.denominators(max_work).map_err(|uncovered| Error::new(self.lack_of_grid(&uncovered)))?;
        let mut ilp = Model {
            constraints: self.rows_without_bound().to_vec(),
            continuous: BTreeMap::new(),
            objective_bound: None,
            grid: Some(Arc::new(Grid { written: self.clone(), denominators })),
            ..self.clone()
        };
        ilp.variables = ilp.grid_variables().into_iter().collect();
        ilp.constraints = ilp.constraints.iter().map(|row| ilp.grid_row(row)).collect();
        if let Goal::One(objective) = &self.goal {
            let factor = |(variable, factor): &(usize, Int)| {
                (*variable, fraction(factor.clone(), ilp.denominator(*variable) * &objective.denominator))
            };
            let terms = objective.terms.iter().map(factor).collect();
            ilp.goal = Goal::One(Objective::new(objective.sense, terms, objective.constant.clone()));
        }
        // The grid contains an optimal solution, so the bound on the objective needs no finer grid.
        if let Some(bound) = &self.objective_bound {
            ilp.bound_objective(bound)?;
        }
        Ok(Cow::Owned(ilp))
    }

    /// Converts the model as `on_grid` does, and adds a note that tells the user. `file` names the model's source.
    pub(crate) fn into_grid(self, file: impl std::fmt::Display) -> Result<Model> {
        if self.has_conditions() {
            return self.without_conditions().map_err(|cause| Error::about(&file, cause))?.into_grid(file);
        }
        if self.continuous.is_empty() {
            return Ok(self);
        }
        let mut ilp = self.on_grid().map_err(|cause| Error::about(&file, cause))?.into_owned();
        let remark = format!(
            "{} put on an exact grid, which loses no verdict and no optimum",
            counted(self.continuous.len(), "continuous variable")
        );
        ilp.notes.insert(0, format!("note: {}", Error::about(file, remark)));
        Ok(ilp)
    }

    fn without_conditions(&self) -> Result<Model> {
        let rewritten = self.rewritten();
        if rewritten.has_conditions() {
            let advice = "A bound on the objective may imply it, and `check`, `optimize` and `core` need none";
            return Err(Error::new(format!("{}. {advice}", rewritten.lack_of_bound())));
        }
        Ok(rewritten.into_owned())
    }

    /// Returns whether an exact grid is known. A model with conditions has none until it is rewritten.
    pub(crate) fn has_grid(&self) -> bool {
        !self.has_conditions() && self.denominators(network::MAX_WORK).is_ok()
    }

    fn rows_without_bound(&self) -> &[Constraint] {
        &self.constraints[..self.constraints.len() - usize::from(self.objective_bound.is_some())]
    }

    /// Returns the denominator of each continuous variable, or fails with the variables that no rule covers.
    fn denominators(&self, max_work: usize) -> Result<BTreeMap<usize, Int>, Vec<usize>> {
        let is_mixed = |row: &&Constraint| row.terms.iter().any(|term| self.is_continuous(term.0));
        let mixed: Vec<&Constraint> = self.rows_without_bound().iter().filter(is_mixed).collect();
        rules::denominators(self.variables.len(), &self.continuous, &mixed, max_work)
    }

    fn lack_of_grid(&self, uncovered: &[usize]) -> String {
        let names = some_of(uncovered.iter().map(|&variable| &**self.name_of(variable)));
        let subject =
            if uncovered.len() == 1 { format!("variable {names} is") } else { format!("variables {names} are") };
        format!(
            "the {subject} continuous, and no exact grid is known for these rows, so there is no program over integers for them. \
             `check`, `optimize` and `core` take this model with their default engine. \
             --all-integer changes the model: it reads every variable as an integer, so its `infeasible` says nothing about yours"
        )
    }

    fn grid_variables(&self) -> Vec<(Name, Range)> {
        let written = self.written();
        let mut names = Names::taken(written.variables.keys());
        let on_grid = |(variable, name): (usize, &Name)| {
            let (denominator, [lower, upper]) = (self.denominator(variable), written.bounds(variable));
            let range = Range {
                lower: lower.map(|lower| (lower * &denominator).ceil()),
                upper: upper.map(|upper| (upper * &denominator).floor()),
            };
            (
                if denominator.is_one() { name.clone() } else { names.fresh(&format!("{name}.times{denominator}")) },
                range,
            )
        };
        written.variables.keys().enumerate().map(on_grid).collect()
    }

    fn grid_row(&self, row: &Constraint) -> Constraint {
        let factors: Vec<Rational> =
            row.terms.iter().map(|(variable, factor)| fraction(factor.clone(), self.denominator(*variable))).collect();
        let scale = common_denominator(&factors);
        let terms = row.terms.iter().zip(factors).map(|(term, factor)| (term.0, (factor * &scale).floor())).collect();
        let mut range = Range::exactly(0).plus_multiple(&scale, &row.range);
        if let Some(side) = row.strict_side {
            range = range.without_end(side);
        }
        let name = row.name.clone();
        Constraint { name, terms, range, scale: &row.scale * scale, strict_side: None, is_mirrored: row.is_mirrored }
    }

    /// Returns the model as it was before it was put on a grid, or this model if it is not on one. Its conditions may
    /// already be rewritten; `stated` undoes that too.
    pub(crate) fn written(&self) -> &Model {
        self.grid.as_ref().map_or(self, |grid| &grid.written)
    }

    /// Returns the number of grid steps in one unit of the original variable.
    pub(crate) fn denominator(&self, variable: usize) -> Int {
        self.grid.as_ref().and_then(|grid| grid.denominators.get(&variable)).cloned().unwrap_or(Int::ONE)
    }

    /// Converts a point of this model to values of the variables before they were put on the grid.
    pub(crate) fn as_written(&self, point: &[Rational]) -> Vec<Rational> {
        (0..).zip(point).map(|(variable, steps)| steps / self.denominator(variable)).collect()
    }

    /// Converts values of the original variables to a point of this model, or returns `None` if they lie off the grid.
    pub(crate) fn steps_of(&self, values: &[Rational]) -> Option<Vec<Int>> {
        let steps = (0..).zip(values).map(|(variable, value)| value * self.denominator(variable));
        steps.map(|steps| steps.is_int().then(|| steps.floor())).collect()
    }
}
