//! Reads a starting solution, which may come from a floating-point solver, and makes it exact.

use std::path::Path;
use std::sync::Arc;
use std::time::{Duration, Instant};

use super::optimize;
use crate::base::error::{Attempt, Result};
use crate::base::range::Range;
use crate::base::rational::{Rational, from_integers};
use crate::base::resources::budget::Budget;
use crate::model::Model;
use crate::model::read::{Source, solution};
use crate::solver::check::{Verdict, check};
use crate::solver::engines::shared_bounds::Best;
use crate::solver::options::CheckOptions;

/// Finding the continuous variables' values may take `1 / PART_OF_TIME` of the remaining time.
const PART_OF_TIME: u32 = 4;

/// Fixes the integer variables at these values, rounded, and returns the best solution that extends them. The values
/// are in the variables of the model as the user wrote it.
pub fn extension(model: &Model, values: &[Rational], budget: &Budget<'_>) -> Result<Attempt<Vec<Rational>>> {
    let mut fixed = model.clone();
    let written = model.written();
    let own = fixed.variables.values_mut().enumerate().take(model.stated().variables.len());
    let integers = own.filter(|entry| !written.is_continuous(entry.0));
    for (variable, range) in integers {
        *range = range.intersect(&Range::exactly(values[variable].round()));
    }
    let time: Option<Duration> =
        budget.deadline().map(|deadline| deadline.saturating_duration_since(Instant::now()) / PART_OF_TIME);
    let options = CheckOptions::repeatable(time);
    let report = match model.objective().is_ok() {
        true => optimize(&fixed, &options)?.report,
        false => check(&fixed, &options)?,
    };
    Ok(match report.verdict {
        Verdict::Feasible => Attempt::Done(report.point),
        Verdict::Infeasible => Attempt::Missed("its integers do not extend to a solution".to_owned()),
        Verdict::Unknown => Attempt::Missed("it is not known whether its integers extend to a solution".to_owned()),
    })
}

/// Reads a solution file. If its values are not an exact solution, the integers are kept and the continuous variables
/// are recomputed.
pub fn read(path: &Path, model: &Model, budget: &Budget<'_>) -> Result<Attempt<Best>> {
    let source = Source::open(path)?;
    let written = model.written();
    let values = source.locate(solution::read(&source.text, written))?;
    let given = model.steps_of(&values).map_or(values.clone(), |steps| from_integers(&steps));
    let point = match model.verify_point(&given) {
        Ok(()) => given,
        Err(cause) => match extension(model, &values, budget)? {
            Attempt::Done(point) => point,
            Attempt::Missed(_) => return Ok(Attempt::Missed(cause)),
        },
    };
    Ok(Attempt::Done(Best { cost: model.objective()?.cost_of(&point), point: Arc::new(point), found_by: "start" }))
}
