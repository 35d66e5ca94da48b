//! Decides whether a model is feasible. This is the only module that makes such a verdict.

mod cases;
mod report;

pub use super::options::{CheckOptions, Engine};
pub use report::{Evidence, Report, Stopped, Verdict};

use super::engines::Progress;
use super::portfolio::PRESOLVE;
use super::race::{HaltReasons, Limits};
use super::rounding_warnings::RetryTime;
use super::search::{Conclusion, Plan, Record, checkers, search};
use crate::base::error::Result;
use crate::base::linear::Term;
use crate::base::rational::Rational;
use crate::base::resources::budget::Budget;
use crate::checkers::Tool;
use crate::instance::Finding;
use crate::model::Model;

const VIOLATES_A_STRICT_ROW: &str = "each point that satisfies the other rows violates a strict inequality";

/// Decides whether `model` has a solution.
///
/// ```
/// use ilp2bp::{CheckOptions, Engine, Model, ReadOptions, Verdict};
///
/// let model = Model::parse("6 x + 10 y + 15 z = 31", &ReadOptions::default())?;
/// let mut options = CheckOptions::default();
/// options.engine = Engine::BUILTIN;
/// let report = ilp2bp::check(&model, &options)?;
/// assert_eq!(report.verdict(), Verdict::Feasible);
/// assert!(report.solution().all(|(_, value)| value == "1"));
/// # Ok::<(), ilp2bp::Error>(())
/// ```
///
/// # Errors
/// Fails if the chosen checker is missing, or gives a trace that does not replay. A timeout or a checker's crash is not
/// an error, but gives [`Verdict::Unknown`].
pub fn check(model: &Model, options: &CheckOptions) -> Result<Report> {
    let budget = Budget::lasting(options.timeout);
    let retry_time = RetryTime::from_now(budget.deadline());
    let mut report = check_within(&*options.fitted(model)?, options, &budget, &Progress::default())?;
    report.qualify(model, options, retry_time);
    Ok(report)
}

/// Decides whether `model` has a solution, within a budget. The model must come from `CheckOptions::fitted`, unless the
/// engine accepts continuous variables.
pub fn check_within(model: &Model, options: &CheckOptions, budget: &Budget<'_>, progress: &Progress) -> Result<Report> {
    options.check_encoding()?;
    if model.has_conditions() {
        return cases::check(model, options, budget, progress);
    }
    let limits = Limits::of(options, budget, progress);
    let decided = match options.tool() {
        Some(checker) => with_checker(model, checker, options, limits),
        None => with_portfolio(model, options, limits),
    };
    decided.or_else(|halts| {
        let stopped = Stopped::by(&halts, budget);
        let timeout = (stopped == Some(Stopped::Timeout)).then(|| timeout_reason(options, progress));
        Ok(Report { stopped, ..Report::unknown(halts.explained(timeout)?) })
    })
}

pub fn timeout_reason(options: &CheckOptions, progress: &Progress) -> String {
    let state = Some(progress.summary()).filter(|state| !state.is_empty()).map(|state| format!(" ({state})"));
    let other = if options.engine == Engine::AUTO { "" } else { " or another --engine" };
    format!("timeout{}; try a longer --timeout{other}", state.unwrap_or_default())
}

fn with_checker(
    model: &Model,
    checker: Tool<'_>,
    options: &CheckOptions,
    limits: Limits<'_>,
) -> Result<Report, HaltReasons> {
    let (decider, finding) = checkers::decide(model, checker, options, limits)?;
    let mut report = match finding {
        Finding::Solution(point) => Report::verified(model, point, decider.to_owned())?,
        Finding::Proof(reason) => Report::infeasible(model, reason, decider.to_owned(), Evidence::Trusted),
        Finding::Certified(reason) => Report::infeasible(model, reason, decider.to_owned(), Evidence::Checked),
    };
    if decider == PRESOLVE {
        report.reason += &format!("; {} did not run, but with --no-presolve it does", checker.name());
    }
    Ok(report)
}

fn with_portfolio(model: &Model, options: &CheckOptions, limits: Limits<'_>) -> Result<Report, HaltReasons> {
    let budget = limits.budget();
    let record = Record::default();
    if !model.has_strict_rows() {
        let conclusion = solve(model, &[], options, limits, &record)?;
        return Ok(Report::concluded(model, record.standing().best, conclusion, &budget)?);
    }
    let (widened, cost) = model.with_margin();
    let is_enough = || record.costs()[0].as_ref().is_some_and(|cost| *cost < Rational::ZERO);
    let conclusion = solve(&widened, &cost, options, Limits { is_enough: &is_enough, ..limits }, &record);
    let conclusion = match record.standing().best {
        Some(best) if best.cost < Rational::ZERO => {
            let point = best.point[..model.variables.len()].to_vec();
            return Ok(Report::with_point(model, point, best.found_by.to_owned())?);
        }
        Some(_) => conclusion
            .map(|found| Conclusion { reason: format!("{VIOLATES_A_STRICT_ROW}: {}", found.reason), ..found })?,
        None => conclusion?,
    };
    Ok(Report::concluded(model, None, conclusion, &budget)?)
}

fn solve(
    model: &Model,
    cost: &[Term],
    options: &CheckOptions,
    limits: Limits<'_>,
    record: &Record,
) -> Result<Conclusion, HaltReasons> {
    match Plan::of(model, cost, options, &limits.budget()) {
        Ok(plan) => search(plan, options, limits, record),
        Err(ended) => Ok(Conclusion::by(PRESOLVE, ended.refutation()?)),
    }
}
