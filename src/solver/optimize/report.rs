//! The result of an optimisation.

use super::duals::Duals;
use crate::base::error::{Error, Result};
use crate::base::rational::show;
use crate::base::resources::budget::Budget;
use crate::model::Model;
use crate::solver::check::{CheckOptions, Evidence, Report, Stopped, Verdict};
use crate::solver::engines::shared_bounds::{SETTLED, Standing};
use crate::solver::rounding_warnings::{self, RetryTime};
use crate::solver::search::Conclusion;

/// What is known of a model's best solution.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Outcome {
    /// The solution was verified, and none is better.
    Optimal,
    /// The solution was verified, but a better one may exist.
    Feasible,
    /// There is no solution.
    Infeasible,
    /// The solution improves for ever along the ray; both were verified.
    Unbounded,
    /// No solution was found, and there may be one.
    Unknown,
}

impl std::fmt::Display for Outcome {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(match self {
            Outcome::Optimal => "optimal",
            Outcome::Feasible => "feasible",
            Outcome::Infeasible => "infeasible",
            Outcome::Unbounded => "unbounded",
            Outcome::Unknown => "unknown",
        })
    }
}

/// An outcome and what it rests on. Numbers are text, as in [`Report::solution`].
#[derive(Clone, Debug)]
pub struct Optimization {
    outcome: Outcome,
    /// The solution, if there is one, who decided, and why.
    pub(crate) report: Report,
    objective: Option<String>,
    bound: Option<String>,
    pub(super) ray: Option<Report>,
    pub(crate) duals: Option<Duals>,
    /// Those of branch and cut.
    pub(crate) nodes: u64,
}

impl Optimization {
    /// With the outcome that feasibility alone gives.
    pub(super) fn of(model: &Model, mut report: Report) -> Result<Optimization> {
        let objective = model.objective()?;
        if report.verdict != Verdict::Infeasible {
            report.warnings.extend(model.rounded.anywhere.clone());
        }
        let value = (report.verdict == Verdict::Feasible).then(|| show(&objective.value_of(&report.point)));
        let outcome = match report.verdict {
            Verdict::Feasible => Outcome::Feasible,
            Verdict::Infeasible => Outcome::Infeasible,
            Verdict::Unknown => Outcome::Unknown,
        };
        Ok(Optimization { outcome, report, objective: value, bound: None, ray: None, duals: None, nodes: 0 })
    }

    pub(crate) fn unknown(reason: String) -> Optimization {
        Optimization {
            outcome: Outcome::Unknown,
            report: Report::unknown(reason),
            objective: None,
            bound: None,
            ray: None,
            duals: None,
            nodes: 0,
        }
    }

    /// For a search that was stopped, for this reason.
    pub(crate) fn so_far(model: &Model, standing: Standing, reason: String) -> Result<Optimization> {
        let bound = standing
            .bound
            .as_ref()
            .zip(model.objective().ok())
            .map(|(bound, objective)| show(&objective.readable_bound(bound)));
        let Some(best) = &standing.best else {
            return Ok(Optimization { bound, ..Optimization::of(model, Report::unknown(reason))? });
        };
        if standing.bound.as_ref() == Some(&best.cost) {
            let conclusion = Conclusion::by(best.found_by, SETTLED.to_owned());
            return Optimization::proved(model, standing, conclusion, &Budget::unlimited());
        }
        let mut report = Report::with_point(model, best.point.to_vec(), best.found_by.to_owned())?;
        (report.reason, report.decided_by) = (reason, None);
        Ok(Optimization { bound, ..Optimization::of(model, report)? })
    }

    /// The only way to an `Optimal`. The caller has shown that no solution beats the best, or that there is none.
    pub(crate) fn proved(
        model: &Model,
        standing: Standing,
        conclusion: Conclusion,
        budget: &Budget<'_>,
    ) -> Result<Optimization> {
        let (reason, evidence) = (conclusion.reason.clone(), conclusion.evidence);
        let mut report = Report::concluded(model, standing.best.clone(), conclusion, budget)?;
        let Some(best) = standing.best else { return Optimization::of(model, report) };
        if model.objective()?.cost_of(&best.point) != best.cost || standing.bound != Some(best.cost) {
            return Err(Error::internal("the best solution does not have the cost that was proved optimal"));
        }
        report.evidence = Some(evidence);
        report.reason = format!("the solution was verified, and none is better: {reason}");
        let found = Optimization::of(model, report)?;
        Ok(Optimization { outcome: Outcome::Optimal, bound: found.objective.clone(), ..found })
    }

    /// `ray` is a verified solution of `Model::improving_rays`, and `start` a check of the model.
    pub(super) fn with_ray(model: &Model, start: Report, ray: Report) -> Result<Optimization> {
        let mut found = Optimization::of(model, start)?;
        if found.outcome == Outcome::Feasible {
            found.report.reason =
                "each step along the ray gives a better solution, as was verified in exact arithmetic".to_owned();
            (found.outcome, found.ray) = (Outcome::Unbounded, Some(ray));
        }
        Ok(found)
    }

    /// This is the result with the model's strict sides allowed. `start` is a solution of the model, and `reached` the check for one as good as this.
    pub(super) fn for_strict_rows(self, model: &Model, start: Report, reached: Report) -> Result<Optimization> {
        if let Some(ray) = self.ray {
            return Optimization::with_ray(model, start, ray);
        }
        let reason = match reached.verdict {
            Verdict::Feasible => {
                return Ok(Optimization {
                    report: Report {
                        values: reached.values,
                        switches: reached.switches,
                        point: reached.point,
                        ..self.report
                    },
                    ..self
                });
            }
            Verdict::Infeasible => {
                "strict rows keep every solution from the bound, so there may be no best one".to_owned()
            }
            Verdict::Unknown => reached.reason,
        };
        let report = Report { reason, decided_by: None, stopped: reached.stopped, ..start };
        Ok(Optimization { bound: self.bound, ..Optimization::of(model, report)? })
    }

    /// Takes back an `Optimal` or an `Infeasible`, and keeps the solution.
    pub(crate) fn without_proof(mut self, reason: String) -> Optimization {
        match self.outcome {
            Outcome::Infeasible => return Optimization::unknown(reason),
            Outcome::Optimal => {
                (self.outcome, self.report.decided_by, self.report.reason) = (Outcome::Feasible, None, reason);
                self.report.evidence = Some(Evidence::Checked);
            }
            Outcome::Feasible | Outcome::Unbounded | Outcome::Unknown => {}
        }
        self
    }

    /// Only an optimum has them.
    pub(crate) fn add_duals(&mut self, model: &Model, with_ranges: bool, budget: &Budget<'_>) -> Result<()> {
        if self.outcome != Outcome::Optimal {
            return Ok(());
        }
        self.duals = Duals::of(model, &self.report.point, with_ranges, budget)?;
        let missing = match &self.duals {
            None => "duals",
            Some(Duals { ranges: None, .. }) if with_ranges => "ranges",
            Some(Duals { ranges, .. }) => {
                // Where there are several best solutions, the ranges are those of this one.
                let point = ranges.as_ref().and_then(|ranges| model.point_for(&ranges.vertex));
                if let Some(point) = point.filter(|point| model.verify_point(point).is_ok()) {
                    self.report.values = model.values_at(&point);
                    self.report.point = point;
                }
                return Ok(());
            }
        };
        self.report.warnings.push(format!("warning: the search was stopped before the {missing} were found"));
        Ok(())
    }

    /// Says which limit has ended the search, unless it had its answer by then.
    pub(crate) fn stop(&mut self, stopped: Option<Stopped>) {
        if matches!(self.outcome, Outcome::Feasible | Outcome::Unknown) {
            self.report.stopped = stopped;
        }
    }

    /// As `Report::qualify`.
    pub(crate) fn qualify(&mut self, model: &Model, options: &CheckOptions, retry_time: RetryTime) {
        if let (Outcome::Optimal, Ok(objective)) = (self.outcome, model.objective()) {
            let optimum = objective.value_of(&self.report.point);
            self.report.warnings.extend(rounding_warnings::about(model, Some(&optimum), options, retry_time));
        }
        self.report.qualify(model, options, retry_time);
    }

    /// The outcome.
    pub fn outcome(&self) -> Outcome {
        self.outcome
    }

    /// The objective's value at the solution, if there is one.
    pub fn objective(&self) -> Option<&str> {
        self.objective.as_deref()
    }

    /// A value that no solution beats, if one was proved.
    pub fn bound(&self) -> Option<&str> {
        self.bound.as_deref()
    }

    /// Each variable's name and value in the best solution; empty if there is none.
    pub fn solution(&self) -> impl Iterator<Item = (&str, String)> {
        self.report.solution()
    }

    /// Each variable's name and step. Empty unless the outcome is [`Outcome::Unbounded`].
    pub fn ray(&self) -> impl Iterator<Item = (&str, String)> {
        self.ray.iter().flat_map(Report::solution)
    }

    /// As [`Report::decided_by`]; `None` while the outcome is feasible or unknown.
    pub fn decided_by(&self) -> Option<&str> {
        self.report.decided_by()
    }

    /// Why the outcome holds, or why the search stopped. It is meant for people.
    pub fn reason(&self) -> &str {
        self.report.reason()
    }

    /// As [`Report::evidence`]. Unless the outcome is optimal, it says nothing of the bound.
    pub fn evidence(&self) -> Option<Evidence> {
        self.report.evidence
    }

    /// As [`Report::warnings`].
    pub fn warnings(&self) -> &[String] {
        self.report.warnings()
    }
}
