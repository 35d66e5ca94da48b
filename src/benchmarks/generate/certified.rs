//! Proves a generated model infeasible with a verified certificate. This is used where the model is too large for a
//! table of residues or a meet-in-the-middle search.

use std::time::Duration;

use crate::base::error::{Attempt, Error, Result};
use crate::model::Model;
use crate::solver::check::{CheckOptions, Verdict, check};
use crate::solver::prove::verified_refutation;

pub const REASON: &str = "a VIPR certificate was found and verified";
const TIMEOUT: Duration = Duration::from_secs(600);

/// Decides a model. It fails if neither answer can be established in time, so that the model generated from a seed
/// never depends on the machine's speed.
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
