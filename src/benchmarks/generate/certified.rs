//! Infeasible models past the sizes that a table or a meeting in the middle can confirm.

use std::time::Duration;

use crate::base::error::{Attempt, Error, Result};
use crate::model::Model;
use crate::solver::check::{CheckOptions, Verdict, check};
use crate::solver::prove::verified_refutation;

pub const REASON: &str = "a VIPR certificate was found and verified";
const TIMEOUT: Duration = Duration::from_secs(600);

/// Fails if neither answer can be established, so that a seed never gives one model or another by the clock.
pub fn is_infeasible(model: &Model) -> Result<bool> {
    let too_hard =
        |why: &str| Error::new(format!("the answer at this size was not established ({why}); lower --size or --bits"));
    let report = check(model, &CheckOptions::repeatable(Some(TIMEOUT)))?;
    match report.verdict {
        Verdict::Feasible => Ok(false),
        Verdict::Infeasible => match verified_refutation(model, TIMEOUT)? {
            Attempt::Done(_) => Ok(true),
            Attempt::Missed(why) => Err(too_hard(&why)),
        },
        Verdict::Unknown => Err(too_hard("timeout")),
    }
}
