//! Warns when an exact answer may be caused by rounding in the model's data.
//!
//! To find out, a brief second search solves the model with its rows widened by a tolerance.

use std::time::{Duration, Instant};

use dashu_base::Abs;

use super::check::{CheckOptions, Engine, Verdict, check_within};
use super::engines::Progress;
use crate::base::error::Result;
use crate::base::rational::Rational;
use crate::base::resources::budget::Budget;
use crate::model::Model;
use crate::model::objective::Sense;
use crate::model::tolerance::{Computed, exact_tolerance};

const LEAST_TIME: Duration = Duration::from_secs(1);
/// The second search gets `1 / TIME_PARTS` of the time that the first one took.
const TIME_PARTS: u32 = 4;
/// Widening the rows always moves an optimum a little. There is no warning if its relative change is less than this
/// many times the tolerance.
const HARMLESS_SHIFT: u32 = 1000;

/// How long the second search may take.
#[derive(Clone, Copy)]
pub struct RetryTime {
    /// When the first search began.
    pub started: Instant,
    pub deadline: Option<Instant>,
}

impl RetryTime {
    pub fn from_now(deadline: Option<Instant>) -> RetryTime {
        RetryTime { started: Instant::now(), deadline }
    }

    /// Returns a limit that leaves no time for a second search.
    pub fn none() -> RetryTime {
        RetryTime::from_now(Some(Instant::now()))
    }

    fn budget(self) -> Budget<'static> {
        let wanted = LEAST_TIME.max(self.started.elapsed() / TIME_PARTS);
        let left = self.deadline.map_or(Duration::MAX, |deadline| deadline.saturating_duration_since(Instant::now()));
        Budget::lasting(Some(wanted.min(left / 2)))
    }
}

/// Returns the warning for the answer that `model` has this `optimum` or, if that is `None`, is infeasible. There is no
/// warning if the answer also holds with the tolerance.
pub fn about(
    model: &Model,
    optimum: Option<&Rational>,
    options: &CheckOptions,
    retry_time: RetryTime,
) -> Option<String> {
    let model = model.stated();
    let computed = model.computed.as_ref()?;
    let budget = retry_time.budget();
    let verdict = match budget.is_out_of_time() {
        true => Verdict::Unknown,
        false => widened_verdict(model, computed, optimum, options, &budget).unwrap_or(Verdict::Unknown),
    };
    let certainty = match verdict {
        Verdict::Infeasible => return None,
        Verdict::Feasible => "is",
        Verdict::Unknown => "may be",
    };
    let solution = if optimum.is_some() { "a better solution" } else { "a solution" };
    Some(format!(
        "{}; the verdict is exact, but with --tolerance {:e} there {certainty} {solution}",
        computed.remark, computed.tolerance
    ))
}

/// Returns all warnings for the answer that `model` is infeasible.
pub fn about_infeasibility(model: &Model, retry_time: RetryTime) -> Vec<String> {
    let computed = about(model, None, &CheckOptions::repeatable(None), retry_time);
    model.rounded.in_rows.iter().cloned().chain(computed).collect()
}

/// Returns all warnings for a model that is written out to be solved elsewhere, and so has no answer yet.
pub fn before_any_answer(model: &Model) -> Vec<String> {
    let computed = model.written().computed.iter().map(|Computed { remark, tolerance, .. }| {
        format!("{remark}; the rows are exact, and --tolerance {tolerance:e} would widen them")
    });
    model.rounded.in_rows.iter().cloned().chain(computed).collect()
}

fn widened_verdict(
    model: &Model,
    computed: &Computed,
    optimum: Option<&Rational>,
    options: &CheckOptions,
    budget: &Budget<'_>,
) -> Result<Verdict> {
    let mut widened = model.clone();
    widened.widen(computed.rows, computed.tolerance)?;
    if let Some(optimum) = optimum {
        let size = optimum.clone().abs().max(Rational::ONE);
        let shift = size * exact_tolerance(computed.tolerance)? * Rational::from(HARMLESS_SHIFT);
        let is_maximal = model.objective()?.sense == Sense::Maximize;
        widened.bound_objective(&if is_maximal { optimum + shift } else { optimum - shift })?;
    }
    let embedded = CheckOptions {
        engine: Engine::BUILTIN,
        threads: options.threads,
        memory: options.memory,
        ..CheckOptions::default()
    };
    Ok(check_within(&widened, &embedded, budget, &Progress::default())?.verdict)
}
