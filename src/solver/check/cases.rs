//! Decides a model by case splitting, when its conditions lack the bounds to become rows.

use super::{CheckOptions, Evidence, Report, Stopped, Verdict, check_within, timeout_reason};
use crate::base::error::Result;
use crate::base::resources::budget::Budget;
use crate::base::text::counted;
use crate::model::Model;
use crate::solver::cases::{Case, Deciders, root_of, with_guessed_bounds};
use crate::solver::engines::Progress;

/// Guessed bounds are tried only at the case with this number. They decide all indicators at once, but their solutions
/// have needlessly large values.
const CASES_BEFORE_GUESS: usize = 8;

/// Decides a model with conditions. The report's point is in the variables of the rewritten model.
pub fn check(model: &Model, options: &CheckOptions, budget: &Budget<'_>, progress: &Progress) -> Result<Report> {
    let model = &*model.rewritten();
    let check_relaxed = |case: &Model| -> Result<Report> {
        let relaxed = case.relaxed();
        let fitted = options.fitted(&relaxed)?;
        let report = check_within(&fitted, options, budget, progress)?;
        Ok(Report { point: fitted.as_written(&report.point), ..report })
    };
    let solved = |report: Report| Report::with_point(model, report.point, report.decided_by.unwrap_or_default());
    let root = root_of(model, None, budget);
    let mut open = vec![Case::default()];
    let mut refutations = Refutations::default();
    let mut undecided = None;
    let mut count = 0;
    while let Some(case) = open.pop() {
        count += 1;
        if count == CASES_BEFORE_GUESS {
            let guessed = check_relaxed(&with_guessed_bounds(&root))?;
            if guessed.verdict == Verdict::Feasible {
                return solved(guessed);
            }
        }
        let own = case.model(&root, None);
        let report = check_relaxed(&own)?;
        match report.verdict {
            Verdict::Infeasible => refutations.add(report),
            Verdict::Feasible => match own.broken_indicator(&report.point, None) {
                Some(indicator) => open.extend(case.halves(indicator)),
                None => return solved(report),
            },
            Verdict::Unknown if report.stopped.is_some() => return Ok(report),
            Verdict::Unknown => undecided = Some(report),
        }
        if !open.is_empty() && budget.is_out_of_time() {
            return Ok(Report {
                stopped: Some(Stopped::Timeout),
                ..Report::unknown(timeout_reason(options, progress))
            });
        }
    }
    Ok(undecided.unwrap_or_else(|| refutations.report(model)))
}

#[derive(Default)]
struct Refutations {
    count: usize,
    deciders: Deciders,
    last_reason: String,
    has_trusted: bool,
}

impl Refutations {
    fn add(&mut self, report: Report) {
        self.count += 1;
        self.deciders.add(&report);
        self.has_trusted |= report.evidence != Some(Evidence::Checked);
        self.last_reason = report.reason;
    }

    fn report(self, model: &Model) -> Report {
        let reason = match self.count {
            1 => self.last_reason,
            count => format!("each of {} of the conditions was refuted", counted(count, "case")),
        };
        let evidence = if self.has_trusted { Evidence::Trusted } else { Evidence::Checked };
        Report::infeasible(model, reason, self.deciders.joined(), evidence)
    }
}
