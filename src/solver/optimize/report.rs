//! The result of an optimisation: the outcome, the best solution, and the proved bound.

use super::duals::Duals;
use super::linear::OptimalBasis;
use crate::base::error::{Error, Result};
use crate::base::rational::show;
use crate::base::resources::budget::Budget;
use crate::model::Model;
use crate::solver::check::{CheckOptions, Evidence, Report, Stopped, Verdict};
use crate::solver::engines::shared_bounds::{BoundsSnapshot, SETTLED};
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
    /// The optimal basis of a linear program, if the search has kept it.
    pub(crate) basis: Option<OptimalBasis>,
    /// The number of nodes that branch and cut has visited.
    pub(crate) nodes: u64,
}

impl Optimization {
    /// Wraps a feasibility report. The outcome is `Feasible`, `Infeasible` or `Unknown`.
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
        Ok(Optimization {
            outcome,
            report,
            objective: value,
            bound: None,
            ray: None,
            duals: None,
            basis: None,
            nodes: 0,
        })
    }

    pub(crate) fn unknown(reason: String) -> Optimization {
        Optimization {
            outcome: Outcome::Unknown,
            report: Report::unknown(reason),
            objective: None,
            bound: None,
            ray: None,
            duals: None,
            basis: None,
            nodes: 0,
        }
    }

    /// Returns the result of a search that was stopped for `reason`.
    pub(crate) fn so_far(model: &Model, standing: BoundsSnapshot, reason: String) -> Result<Optimization> {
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

    /// Returns the result of a completed search. This is the only way to make an `Optimal` result. The caller must have
    /// shown that no solution beats the incumbent or, if there is no incumbent, that the model is infeasible.
    pub(crate) fn proved(
        model: &Model,
        standing: BoundsSnapshot,
        conclusion: Conclusion,
        budget: &Budget<'_>,
    ) -> Result<Optimization> {
        let reason = conclusion.reason.clone();
        let evidence = conclusion.evidence;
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

    /// Returns an `Unbounded` result if `start`, a check of the model, is feasible. `ray` must be a verified solution
    /// of `Model::improving_rays`.
    pub(super) fn with_ray(model: &Model, start: Report, ray: Report) -> Result<Optimization> {
        let mut found = Optimization::of(model, start)?;
        if found.outcome == Outcome::Feasible {
            found.report.reason =
                "each step along the ray gives a better solution, as was verified in exact arithmetic".to_owned();
            (found.outcome, found.ray) = (Outcome::Unbounded, Some(ray));
        }
        Ok(found)
    }

    /// Converts this result, for which strict inequalities were treated as non-strict, to a result for `model` itself.
    /// `start` is a solution of the model, and `reached` is the check for a solution that attains this optimum.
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
                "strict inequalities keep every solution from attaining the bound, so there may be no optimum"
                    .to_owned()
            }
            Verdict::Unknown => reached.reason,
        };
        let report = Report { reason, decided_by: None, stopped: reached.stopped, ..start };
        Ok(Optimization { bound: self.bound, ..Optimization::of(model, report)? })
    }

    /// Withdraws an `Optimal` or `Infeasible` outcome, but keeps the solution.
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

    /// Computes the duals, and the ranges if they are wanted. It does nothing unless the outcome is `Optimal`.
    pub(crate) fn add_duals(&mut self, model: &Model, with_ranges: bool, budget: &Budget<'_>) -> Result<()> {
        if self.outcome != Outcome::Optimal {
            return Ok(());
        }
        self.duals = Duals::of(model, &self.report.point, self.basis.clone(), with_ranges, budget)?;
        let missing = match &self.duals {
            None => "duals",
            Some(Duals { ranges: None, .. }) if with_ranges => "ranges",
            Some(Duals { ranges, .. }) => {
                // If there are several optimal solutions, the one that the ranges refer to is reported.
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

    /// Records which limit ended the search, unless the search had its answer by then.
    pub(crate) fn stop(&mut self, stopped: Option<Stopped>) {
        if matches!(self.outcome, Outcome::Feasible | Outcome::Unknown) {
            self.report.stopped = stopped;
        }
    }

    /// Adds what the user must know about rounding and tolerance. Call it on the final result only.
    pub(crate) fn qualify(&mut self, model: &Model, options: &CheckOptions, retry_time: RetryTime) {
        if let (Outcome::Optimal, Ok(objective)) = (self.outcome, model.objective()) {
            let optimum = objective.value_of(&self.report.point);
            self.report.warnings.extend(rounding_warnings::about(model, Some(&optimum), options, retry_time));
        }
        self.report.qualify(model, options, retry_time);
    }

    /// Returns the outcome.
    pub fn outcome(&self) -> Outcome {
        self.outcome
    }

    /// Returns the objective's value at the solution, if there is one.
    pub fn objective(&self) -> Option<&str> {
        self.objective.as_deref()
    }

    /// Returns a value that no solution beats, if one was proved.
    pub fn bound(&self) -> Option<&str> {
        self.bound.as_deref()
    }

    /// Returns each variable's name and value in the best solution. The iterator is empty if there is no solution.
    pub fn solution(&self) -> impl Iterator<Item = (&str, String)> {
        self.report.solution()
    }

    /// Returns each variable's name and its step along the ray. The iterator is empty unless the outcome is
    /// [`Outcome::Unbounded`].
    pub fn ray(&self) -> impl Iterator<Item = (&str, String)> {
        self.ray.iter().flat_map(Report::solution)
    }

    /// Returns who decided, in the format of [`Report::decided_by`], or `None` if the outcome is feasible or unknown.
    pub fn decided_by(&self) -> Option<&str> {
        self.report.decided_by()
    }

    /// Returns why the outcome holds, or why the search stopped. The text is meant for people, not for parsing.
    pub fn reason(&self) -> &str {
        self.report.reason()
    }

    /// Returns what the outcome rests on. Unless the outcome is optimal, this says nothing about the bound.
    pub fn evidence(&self) -> Option<Evidence> {
        self.report.evidence
    }

    /// Returns reasons why the outcome, though exact, may not hold for the model that the author meant.
    pub fn warnings(&self) -> &[String] {
        self.report.warnings()
    }
}
