//! A solution to start from, which may come from a solver that rounds.

use std::path::Path;
use std::sync::Arc;
use std::time::{Duration, Instant};

use super::optimize;
use crate::base::error::{Attempt, Result};
use crate::base::range::Range;
use crate::base::resources::budget::Budget;
use crate::model::Model;
use crate::model::read::{Source, solution};
use crate::solver::engines::board::Best;
use crate::solver::options::CheckOptions;

/// Of the time that is left, for finding the continuous variables' values.
const PART_OF_TIME: u32 = 4;

/// The file's integers, with exact values for the continuous variables.
pub fn read(path: &Path, model: &Model, budget: &Budget<'_>) -> Result<Attempt<Best>> {
    let (source, written) = (Source::open(path)?, model.written());
    let values = source.locate(solution::read(&source.text, written))?;
    let given = model.steps_of(&values).map_or(values.clone(), |steps| crate::base::rational::from_integers(&steps));
    let point = match model.verify_point(&given) {
        Ok(()) => given,
        Err(cause) if written.continuous.is_empty() => return Ok(Attempt::Missed(cause)),
        Err(cause) => {
            let mut fixed = model.clone();
            for (variable, range) in
                fixed.variables.values_mut().enumerate().filter(|entry| !written.is_continuous(entry.0))
            {
                *range = range.intersect(&Range::exactly(values[variable].floor()));
            }
            let time: Option<Duration> =
                budget.deadline().map(|deadline| deadline.saturating_duration_since(Instant::now()) / PART_OF_TIME);
            match optimize(&fixed, &CheckOptions::repeatable(time))?.report.point {
                point if point.is_empty() => return Ok(Attempt::Missed(cause)),
                point => point,
            }
        }
    };
    Ok(Attempt::Done(Best { cost: model.objective()?.cost_of(&point), point: Arc::new(point), found_by: "start" }))
}
