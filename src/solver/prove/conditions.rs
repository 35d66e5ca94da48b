//! Certificates for models with conditions. VIPR has no conditions, so a certificate is about the rows that stand for
//! them.
//!
//! If those rows need a bound that only the objective gives, a comment before `VER` states the cutoff. The verifier
//! derives the same rows from the cutoff, and then requires a solution within it. Every solution that the rows exclude
//! is worse than that one.

use std::io::{self, BufRead, Write};
use std::path::Path;

use super::Claim;
use crate::base::error::{Error, Result, cannot_read};
use crate::base::rational::{Rational, show};
use crate::base::resources::budget::Budget;
use crate::model::Model;
use crate::model::read::parse_fraction;
use crate::presolve::conditions::bounded;
use crate::proof::{self, Shown};

const CUTOFF_COMMENT: &str = "% The rows for the conditions keep each solution whose objective is as good as ";

/// Returns the cost beyond which solutions do not matter to the claim, if the rewritten model needs more bounds.
pub(super) fn cutoff_for(model: &Model, claim: &Claim) -> Option<Rational> {
    let (objective, point) = claim.optimum(model).filter(|_| model.has_conditions())?;
    Some(objective.cost_of(point).ceil().into())
}

pub(super) fn write_cutoff(model: &Model, cutoff: Rational, out: &mut dyn Write) -> io::Result<()> {
    let objective = model.objective().expect("only an optimum has a cutoff");
    writeln!(out, "{CUTOFF_COMMENT}{}", show(&objective.value_of_exact_cost(cutoff)))
}

fn read_cutoff(model: &Model, start: &[u8]) -> Option<Rational> {
    let start = String::from_utf8_lossy(start);
    let value = start.lines().find_map(|line| line.strip_prefix(CUTOFF_COMMENT))?;
    Some(model.objective().ok()?.cost_of_value(&parse_fraction(value.trim(), 0).ok()?))
}

/// Verifies a certificate like `proof::verify`, for a model that may have conditions. `start` holds the first bytes of
/// what `reader` yields.
pub fn verify(model: &Model, start: &[u8], reader: impl BufRead, file: &str) -> Result<Shown> {
    let cutoff = read_cutoff(model, start).filter(|_| model.has_conditions());
    let shown = proof::verify(&bounded(model, cutoff.as_ref(), &Budget::unlimited()), reader, file)?;
    let solution = match &shown {
        Shown::Range { solution: Some(values), .. } => Some(&values[..model.variables.len()]),
        _ => None,
    };
    if let Some(values) = solution.filter(|_| model.has_conditions()) {
        model
            .verify_values(values)
            .map_err(|cause| Error::about(file, format_args!("the solution that it lists is not feasible: {cause}")))?;
    }
    if let Some(cutoff) = cutoff {
        let objective = model.objective()?;
        if solution.is_none_or(|values| objective.cost_of(values) > cutoff) {
            return Err(Error::about(file, "it assumes an objective cutoff that none of its solutions attains"));
        }
    }
    Ok(shown)
}

pub fn verify_file(model: &Model, path: &Path) -> Result<Shown> {
    let (start, reader) = proof::open(path).map_err(|error| cannot_read(path.display(), &error))?;
    verify(model, &start, reader, &path.display().to_string())
}
