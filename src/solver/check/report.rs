//! The result of a feasibility check: the verdict, its evidence, and the solution if there is one.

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
    /// The model has a solution, which was verified in exact arithmetic.
    Feasible,
    /// The model has no solution, as a complete argument has shown.
    Infeasible,
    /// Neither feasibility nor infeasibility was established.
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
    /// The claim of presolve, an embedded engine or a checker, which was not verified independently.
    Trusted,
}

/// The limit that ended a search before it had its answer.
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
    /// The number of values, at the end of `values`, that belong to variables which were added for conditions.
    pub(crate) switches: usize,
    /// The solution in the variables of the model that was checked. It is empty unless the verdict is `Feasible`.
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

    /// Returns the report of a completed search, which is feasible if `best` is a solution and infeasible otherwise.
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

    /// Returns the solution as integers. All variables of the model must be integers.
    pub(crate) fn whole_point(&self) -> Vec<Int> {
        to_integers(&self.point)
    }

    /// Verifies a solution and reports it. This is the only way to make a `Feasible` report.
    pub(crate) fn with_point(model: &Model, point: Vec<Rational>, decided_by: String) -> Result<Report> {
        model
            .verify_point(&point)
            .map_err(|cause| Error::new(format!("the point from {decided_by} is not a solution: {cause}")))?;
        let values = model.values_at(&point);
        let reason = "the solution was verified in exact arithmetic".to_owned();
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

    /// Adds what the user must know about rounding and tolerance. Call it on the final report only.
    pub(crate) fn qualify(&mut self, model: &Model, options: &CheckOptions, retry_time: RetryTime) {
        if self.verdict == Verdict::Infeasible {
            self.warnings.extend(rounding_warnings::about(model, None, options, retry_time));
        }
        if let Some(tolerance) = model.tolerance.filter(|_| self.verdict != Verdict::Unknown) {
            self.reason += &format!(" (in the model as --tolerance {tolerance:e} widens it)");
        }
    }

    /// Returns the solution without the variables that were added for conditions.
    pub(crate) fn own_values(&self) -> impl Iterator<Item = (&str, String)> {
        self.solution().take(self.values.len() - self.switches)
    }

    /// Returns the verdict.
    pub fn verdict(&self) -> Verdict {
        self.verdict
    }

    /// Returns each variable's name and value. Values are decimal text, because they may have any size. One that is not
    /// an integer is an exact decimal fraction, or else `p/q`. The iterator is empty unless the verdict is
    /// [`Verdict::Feasible`].
    pub fn solution(&self) -> impl Iterator<Item = (&str, String)> {
        self.values.iter().map(|(name, value)| (&**name, value.clone()))
    }

    /// Returns who decided: `presolve` or an engine's name. Several names are joined by `+` if they solved independent
    /// blocks.
    pub fn decided_by(&self) -> Option<&str> {
        self.decided_by.as_deref()
    }

    /// Returns why the verdict holds or, if it is unknown, what to try. The text is meant for people, not for parsing.
    pub fn reason(&self) -> &str {
        &self.reason
    }

    /// Returns what the verdict rests on, or `None` if the verdict is unknown.
    pub fn evidence(&self) -> Option<Evidence> {
        self.evidence
    }

    /// Returns reasons why the verdict, though exact, may not hold for the model that the author meant.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }
}
