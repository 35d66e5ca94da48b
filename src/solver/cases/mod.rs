//! Case splitting, for a rewritten model whose indicators lack the bounds to become big-M rows. Both `check` and
//! `optimize` use it.
//!
//! A case fixes some of the indicators' variables, and is solved without the other indicators. If its solution breaks
//! one of those, the case is split on that variable.

use std::collections::BTreeSet;

use dashu_base::Abs;

use super::check::Report;
use crate::base::int::Int;
use crate::base::rational::Rational;
use crate::base::resources::budget::Budget;
use crate::base::resources::tuning::presolve::CONDITIONS;
use crate::model::Model;
use crate::model::conditions::Indicator;
use crate::presolve::conditions::{bound_by_rows, bound_where_possible};

/// A guessed big-M is this many times the model's largest right-hand side or bound, multiplied by the row's largest
/// coefficient.
const GUESS_FACTOR: u32 = 1000;

/// Returns the model that all cases start from, in which as many indicators as possible have become rows. Solutions
/// that cost more than `cutoff` may be lost.
pub fn root_of(model: &Model, cutoff: Option<&Rational>, budget: &Budget<'_>) -> Model {
    let mut root = model.clone();
    budget.limited(CONDITIONS, |budget| bound_where_possible(&mut root, cutoff, budget));
    root
}

/// Turns all indicators into rows with guessed big-M values. Each solution of the result solves `root`, but the result
/// may be infeasible although `root` is not.
pub fn with_guessed_bounds(root: &Model) -> Model {
    let sides = root.constraints.iter().map(|row| &row.range).chain(root.indicators().map(|own| &own.range));
    let sides = sides.flat_map(|range| range.lower.iter().chain(&range.upper)).cloned();
    let bounds = (0..root.variables.len()).flat_map(|variable| root.bounds(variable)).flatten();
    let largest = sides.chain(bounds.map(|bound| bound.ceil())).map(Abs::abs).fold(Int::ONE, Int::max);
    let mut restricted = root.clone();
    restricted.set_big_m(|terms, side| {
        let steepest = terms.iter().map(|term| term.1.clone().abs()).fold(Int::ONE, Int::max);
        Some((&largest * steepest * GUESS_FACTOR * side.sign()).into())
    });
    restricted
}

/// An assignment of values to some of the indicators' variables.
#[derive(Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Case(Vec<(usize, bool)>);

impl Case {
    pub fn model(&self, root: &Model, cutoff: Option<&Rational>) -> Model {
        let mut model = root.with_choices(&self.0);
        bound_by_rows(&mut model, cutoff);
        model
    }

    /// Splits the case on the indicator's variable. The half that switches the row off comes last, and so is tried
    /// first, because it changes the current solution least.
    pub fn halves(&self, indicator: &Indicator) -> [Case; 2] {
        [indicator.value, !indicator.value].map(|value| Case([&self.0[..], &[(indicator.variable, value)]].concat()))
    }
}

/// The names of the engines that have decided the cases so far.
#[derive(Default)]
pub struct Deciders(BTreeSet<String>);

impl Deciders {
    pub fn add(&mut self, report: &Report) {
        self.0.extend(report.decided_by().into_iter().flat_map(|names| names.split('+')).map(str::to_owned));
    }

    /// Joins the names with `+`, as `Report::decided_by` does.
    pub fn joined(&self) -> String {
        self.0.iter().map(String::as_str).collect::<Vec<_>>().join("+")
    }
}

#[cfg(test)]
mod tests;
