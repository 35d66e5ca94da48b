//! The result of a check.

use crate::base::error::{Error, Result};
use crate::base::int::Int;
use crate::base::rational::{Rational, from_integers, to_integers};
use crate::base::resources::budget::Budget;
use crate::base::text::Name;
use crate::model::Model;
use crate::solver::engines::Halt;
use crate::solver::engines::shared_bounds::Best;
use crate::solver::options::CheckOptions;
use crate::solver::race::HaltReasons;
use crate::solver::rounding_warnings::{self, RetryTime};
use crate::solver::search::Conclusion;

/// The answer to "does the model have a solution?".
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verdict {
    /// Yes, and a solution was verified against the model in exact arithmetic.
    Feasible,
    /// No, by a complete argument.
    Infeasible,
    /// Neither was established.
    Unknown,
}

impl std::fmt::Display for Verdict {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(match self {
            Verdict::Feasible => "feasible",
            Verdict::Infeasible => "infeasible",
            Verdict::Unknown => "unknown",
        })
    }
}

/// What a verdict rests on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Evidence {
    /// A solution or a certificate that was verified.
    Checked,
    /// The word of presolve, an embedded engine or a checker.
    Trusted,
}

/// The limit that has ended a search short of its answer.
#[derive(Clone, Copy, Debug, PartialEq, serde::Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Stopped {
    Timeout,
    Gap,
    Memory,
    Interrupt,
}

impl Stopped {
    pub fn by(halts: &HaltReasons, budget: &Budget<'_>) -> Option<Stopped> {
        if budget.is_out_of_time() {
            return Some(Stopped::Timeout);
        }
        halts.0.iter().any(|halt| matches!(halt, Halt::OutOfMemory(_))).then_some(Stopped::Memory)
    }
}

/// A verdict and what it rests on.
#[derive(Clone, Debug)]
pub struct Report {
    pub(crate) verdict: Verdict,
    /// Each variable's name and value, in the user's units.
    pub(crate) values: Vec<(Name, String)>,
    /// So many of the values, at the end, are of variables that were added for conditions.
    pub(crate) switches: usize,
    /// In the variables of the model that was checked. Empty unless the verdict is `Feasible`.
    pub(crate) point: Vec<Rational>,
    pub(crate) decided_by: Option<String>,
    pub(crate) reason: String,
    pub(crate) warnings: Vec<String>,
    pub(crate) evidence: Option<Evidence>,
    pub(crate) stopped: Option<Stopped>,
}

impl Report {
    pub(crate) fn unknown(reason: String) -> Report {
        Report {
            verdict: Verdict::Unknown,
            values: Vec::new(),
            switches: 0,
            point: Vec::new(),
            decided_by: None,
            reason,
            warnings: Vec::new(),
            evidence: None,
            stopped: None,
        }
    }

    pub(crate) fn infeasible(model: &Model, reason: String, decided_by: String, evidence: Evidence) -> Report {
        Report {
            verdict: Verdict::Infeasible,
            evidence: Some(evidence),
            decided_by: Some(decided_by),
            warnings: Vec::from_iter(model.rounded.in_rows.clone()),
            ..Report::unknown(reason)
        }
    }

    /// For a search that has ended.
    pub(crate) fn concluded(
        model: &Model,
        best: Option<Best>,
        conclusion: Conclusion,
        budget: &Budget<'_>,
    ) -> Result<Report> {
        let decided_by = conclusion.deciders.join("+");
        let Some(best) = best else {
            let Conclusion { reason, evidence, .. } = conclusion.explained(model, budget);
            return Ok(Report::infeasible(model, reason, decided_by, evidence));
        };
        Report::with_point(model, best.point.to_vec(), decided_by)
    }

    pub(crate) fn verified(model: &Model, point: Vec<Int>, decided_by: String) -> Result<Report> {
        Report::with_point(model, from_integers(&point), decided_by)
    }

    /// For a model whose variables are all integers.
    pub(crate) fn whole_point(&self) -> Vec<Int> {
        to_integers(&self.point)
    }

    /// The only way to a `Feasible`.
    pub(crate) fn with_point(model: &Model, point: Vec<Rational>, decided_by: String) -> Result<Report> {
        model
            .verify_point(&point)
            .map_err(|cause| Error::new(format!("the point from {decided_by} is no solution: {cause}")))?;
        let (values, reason) = (model.values_at(&point), "the solution was verified in exact arithmetic".to_owned());
        Ok(Report {
            verdict: Verdict::Feasible,
            values,
            switches: model.variables.len() - model.stated().variables.len(),
            point,
            evidence: Some(Evidence::Checked),
            decided_by: Some(decided_by),
            ..Report::unknown(reason)
        })
    }

    /// Adds what the user must know of rounding and tolerance. It is for the last report, not for those on the way.
    pub(crate) fn qualify(&mut self, model: &Model, options: &CheckOptions, retry_time: RetryTime) {
        if self.verdict == Verdict::Infeasible {
            self.warnings.extend(rounding_warnings::about(model, None, options, retry_time));
        }
        if let Some(tolerance) = model.tolerance.filter(|_| self.verdict != Verdict::Unknown) {
            self.reason += &format!(" (in the model as --tolerance {tolerance:e} widens it)");
        }
    }

    /// The solution without the variables that were added for conditions.
    pub(crate) fn own_values(&self) -> impl Iterator<Item = (&str, String)> {
        self.solution().take(self.values.len() - self.switches)
    }

    /// The verdict.
    pub fn verdict(&self) -> Verdict {
        self.verdict
    }

    /// Each variable's name and value, in decimal because values may have any size. A value
    /// that is not whole is an exact decimal, or else `p/q`.
    /// Empty unless the verdict is [`Verdict::Feasible`].
    pub fn solution(&self) -> impl Iterator<Item = (&str, String)> {
        self.values.iter().map(|(name, value)| (&**name, value.clone()))
    }

    /// `presolve` or an engine's name; several joined by `+` if they solved independent blocks.
    pub fn decided_by(&self) -> Option<&str> {
        self.decided_by.as_deref()
    }

    /// Why the verdict holds or, if it is unknown, what to try. It is meant for people.
    pub fn reason(&self) -> &str {
        &self.reason
    }

    /// `None` if the verdict is unknown.
    pub fn evidence(&self) -> Option<Evidence> {
        self.evidence
    }

    /// Why the verdict, though exact, may not be the one for the model that its author meant.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }
}
