//! Finds the least total change of right-hand sides that makes a model feasible.

use dashu_base::Abs;

use super::check::{CheckOptions, Report, Stopped, Verdict};
use super::engines::Progress;
use super::optimize::{Optimization, Outcome, optimize_within};
use super::search::Record;
use crate::base::error::{Error, Result};
use crate::base::rational::Rational;
use crate::base::resources::budget::Budget;
use crate::base::text::quoted;
use crate::model::Model;
use crate::model::elastic::Elastic;

/// A search for the least change. Another thread may ask it at any time for what it has found so far.
pub struct Search {
    stated: Model,
    elastic: Elastic,
    /// The elastic model in the form that the engines get, from `CheckOptions::fitted`.
    fitted: Model,
    record: Record,
}

pub struct Relaxation {
    /// The result of optimising the elastic model.
    pub result: Optimization,
    pub repair: Option<Repair>,
}

/// Changes that make the model feasible.
pub struct Repair {
    /// The rows that change, each with the amount that is added to its right-hand side.
    pub changes: Vec<(usize, Rational)>,
    pub total: Rational,
    pub model: Model,
    /// A verified solution of the changed model.
    pub solution: Report,
}

impl Search {
    /// Prepares a search in which the rows named in `kept` may not change.
    pub fn new(stated: Model, kept: &[String], options: &CheckOptions) -> Result<Search> {
        if let Some(name) = kept.iter().find(|name| stated.constraints.iter().all(|row| row.name != **name)) {
            return Err(Error::new(format!("there is no row {} to keep", quoted(name))));
        }
        let elastic = Elastic::of(&stated, |row| kept.iter().any(|name| stated.constraints[row].name == *name));
        let fitted = options.fitted(&elastic.model)?.into_owned();
        Ok(Search { stated, elastic, fitted, record: Record::default() })
    }

    pub fn run(&self, options: &CheckOptions, budget: &Budget<'_>) -> Result<Relaxation> {
        self.relaxation(optimize_within(&self.fitted, options, budget, &Progress::default(), &self.record)?)
    }

    /// Returns the best result so far, for a search that has not stopped by itself.
    pub fn so_far(&self, stopped: Stopped, reason: String) -> Result<Relaxation> {
        let mut result = Optimization::so_far(&self.fitted, self.record.standing(), reason)?;
        result.stop(Some(stopped));
        self.relaxation(result)
    }

    fn relaxation(&self, mut result: Optimization) -> Result<Relaxation> {
        if result.outcome() == Outcome::Infeasible {
            result.report.reason = "the bounds, the conditions and the rows that are kept have no solution".to_owned();
        }
        if result.report.verdict != Verdict::Feasible {
            return Ok(Relaxation { result, repair: None });
        }
        let mut values = self.fitted.as_stated(&result.report.point);
        let shifts = self.elastic.shifts(&values);
        let model = self.stated.shifted(&shifts);
        values.truncate(model.variables.len());
        let solution = Report::with_point(&model, values, "relax".to_owned()).map_err(Error::internal)?;
        let change = |(row, shift): (usize, Rational)| (row, shift / self.stated.constraints[row].multiple());
        let changes: Vec<(usize, Rational)> = shifts.into_iter().map(change).collect();
        let total = changes.iter().fold(Rational::ZERO, |total, (_, change)| total + change.clone().abs());
        // The user's objective is irrelevant here, and rounded input cannot be the reason why nothing needs to change.
        result.report.warnings = Vec::from_iter(self.stated.rounded.in_rows.clone().filter(|_| !total.is_zero()));
        Ok(Relaxation { result, repair: Some(Repair { changes, total, model, solution }) })
    }
}
