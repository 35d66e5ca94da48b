//! Writes certificates in the VIPR format of Cheung, Gleixner and Steffy, "Verifying integer programming results"
//! (2017).
//!
//! Once a verdict is known, engines that can record each step derive it again. Nothing here needs to be trusted,
//! because the verifier checks the result.

pub mod branch;
mod clauses;
mod conditions;
mod cuts;
mod derivation_log;
mod duality;
mod enumeration;
mod header;
mod lattice;
mod methods;
mod projection;
mod relaxation;
mod resolution;
pub mod slices;
mod span;
mod system;
#[cfg(test)]
mod tests;
mod tighten;
mod tree;

use std::borrow::Cow;
use std::io::{self, Write};
use std::ops::ControlFlow;
use std::path::Path;
use std::time::Duration;

pub use conditions::{verify, verify_file};
pub use duality::by_duals;
pub use header::Claim;

use super::check::CheckOptions;
use super::engines::{Halt, Progress};
use super::race::{HaltReasons, Limits};
use super::rounds::in_rounds;
use super::search::MAX_GRID_BITS;
use crate::base::error::{Attempt, Error, Result};
use crate::base::int::Int;
use crate::base::range::Side;
use crate::base::rational::{Rational, fraction};
use crate::base::resources::budget::Budget;
use crate::instance::Instance;
use crate::instance::mixed::Mixed;
use crate::model::Model;
use crate::model::objective::Sense;
use crate::presolve::conditions::bounded;
use crate::proof::{self, Shown};
use derivation_log::{DerivationLog, Line, Statement};
use methods::Refutation;
use system::System;
use tighten::Tightened;

/// A complete certificate that has yet to be written out.
pub struct Certificate<'a> {
    opening: Opening<'a>,
    /// The derivations after the shared ones. If an optimum is claimed, the last one bounds a multiple of the cost.
    rest: Option<Refutation>,
    /// The cutoff on the cost that the rows for the model's conditions depend on.
    cutoff: Option<Rational>,
}

/// The start of a certificate, which all attempts on one formulation of the model share.
struct Opening<'a> {
    model: Cow<'a, Model>,
    claim: Claim,
    /// The number of lines that state the model itself.
    given: usize,
    common: DerivationLog,
    /// If the cost is an integer: the statement that it is at least the optimum, the assumption that it is less, and
    /// the assumption that it is not less.
    cases: Option<(Statement, Line, Line)>,
    /// The multiple of the cost that the last line bounds.
    scale: Int,
}

/// Derives a certificate for a true claim about a model whose conditions have been rewritten. Long derivations are kept
/// in temporary files in `folder`.
pub fn prove<'a>(
    model: &'a Model,
    claim: Claim,
    folder: &Path,
    options: &CheckOptions,
    budget: &Budget<'_>,
    progress: &Progress,
) -> Result<Attempt<Certificate<'a>>> {
    match derive(model, claim, folder, options, Limits::of(options, budget, progress)) {
        Ok(certificate) => Ok(Attempt::Done(certificate)),
        Err(halts) if model.has_strict_rows() && halts.0.iter().all(|halt| matches!(halt, Halt::GaveUp(None))) => {
            Ok(Attempt::Missed("the VIPR format has no strict inequalities".to_owned()))
        }
        Err(halts) => halts.explained(budget.is_out_of_time().then(|| "timeout".to_owned())).map(Attempt::Missed),
    }
}

/// Returns the text of a certificate for an infeasible model, after the verifier has accepted it.
pub fn verified_refutation(model: &Model, timeout: Duration) -> Result<Attempt<Vec<u8>>> {
    let options = CheckOptions::repeatable(None);
    let budget = Budget::lasting(Some(timeout));
    let certificate =
        match prove(model, Claim::Infeasible, &std::env::temp_dir(), &options, &budget, &Progress::default())? {
            Attempt::Done(certificate) => certificate,
            Attempt::Missed(why) => return Ok(Attempt::Missed(why)),
        };
    let mut text = Vec::new();
    certificate.write(&mut text)?;
    match proof::verify(model, &text[..], "the certificate").map_err(Error::internal)? {
        Shown::Infeasible => Ok(Attempt::Done(text)),
        Shown::Range { .. } => Err(Error::internal("a certificate does not show infeasibility")),
    }
}

/// Derives a certificate. For a model with continuous variables, attempts alternate between the model itself and its
/// scaling to integers, on which more methods work.
fn derive<'a>(
    model: &'a Model,
    claim: Claim,
    folder: &Path,
    options: &CheckOptions,
    limits: Limits<'_>,
) -> Result<Certificate<'a>, HaltReasons> {
    if !matches!(claim, Claim::Infeasible) && claim.optimum(model).is_none() {
        let opening = Opening {
            model: Cow::Borrowed(model),
            claim,
            given: 0,
            common: DerivationLog::new(folder, 0),
            cases: None,
            scale: Int::ONE,
        };
        return Ok(Certificate { opening, rest: None, cutoff: None });
    }
    let cutoff = conditions::cutoff_for(model, &claim);
    let model = bounded(model, cutoff.as_ref(), &limits.budget());
    if model.has_conditions() {
        limits.budget().poll()?;
        return Err(Halt::GaveUp(Some(model.lack_of_bound())).into());
    }
    let grid = (!model.continuous.is_empty()).then(|| model.on_evident_grid().map(Cow::into_owned)).flatten();
    let grid = grid.filter(|grid| Instance::of(grid).largest_bits() <= MAX_GRID_BITS);
    let on_grid = grid.and_then(|grid| claim.on(&grid).map(|claim| (Cow::Owned(grid), claim)));
    let mut openings = Vec::new();
    let mut blocks = Vec::new();
    for (model, claim) in [(model, claim)].into_iter().chain(on_grid) {
        let (opening, tightened) = Opening::of(model, claim, folder, &limits.budget())?;
        let own = match tightened {
            Tightened::Open(system) => methods::blocks_of(system).into_iter().map(Tightened::Open).collect(),
            refuted => vec![refuted],
        };
        blocks.extend(own.into_iter().map(|block| (openings.len(), block)));
        openings.push(opening);
    }
    let attempt = |(number, block): &(usize, Tightened), work: u64| {
        let Opening { common, claim, .. } = &openings[*number];
        let refutation = match block {
            Tightened::Refuted(line) => Refutation { log: common.continuation(), line: *line },
            Tightened::Open(block) => {
                methods::race_on(block, matches!(claim, Claim::Optimal(_)), common, options, work, limits)?
            }
        };
        Ok(ControlFlow::Break((*number, refutation)))
    };
    let (number, mut rest) = in_rounds(blocks, limits, attempt)?.ok_or_else(HaltReasons::default)?;
    let opening = openings.swap_remove(number);
    if let Some((statement, better, not_better)) = &opening.cases {
        rest.line = rest.log.join(statement, [(rest.line, *better), (*not_better, *not_better)], false)?;
    }
    Ok(Certificate { opening, rest: Some(rest), cutoff })
}

impl<'a> Opening<'a> {
    /// Returns the opening and the system that is left to refute. For an optimum, that system describes the better
    /// solutions.
    fn of(
        model: Cow<'a, Model>,
        claim: Claim,
        folder: &Path,
        budget: &Budget<'_>,
    ) -> Result<(Opening<'a>, Tightened), Halt> {
        let (mut system, given) = System::of(Mixed::of_model(&model, &[]));
        let mut common = DerivationLog::new(folder, given);
        let mut cases = None;
        let mut scale = Int::ONE;
        let mut optimum = claim.optimum(&model).map(|(objective, point)| (objective.cost(), objective.cost_of(point)));
        if let Some((cost, least)) = optimum.take_if(|(cost, _)| system.is_whole(cost)) {
            let [not_better, better] = system.split(&mut common, &cost, &(least.floor() - Int::ONE))?;
            cases = Some((system.statement(&cost, Side::Lower, &least.floor()), better, not_better));
            system.push_inequality(cost, Side::Upper, least.floor() - Int::ONE, better);
        }
        let mut tightened = tighten::tighten(system, &mut common, budget)?;
        if let (Some((cost, least)), Tightened::Open(system)) = (optimum, &mut tightened) {
            scale = system.set_goal(&cost, &least);
        }
        Ok((Opening { model, claim, given, common, cases, scale }, tightened))
    }
}

impl Certificate<'_> {
    pub fn write(self, out: &mut dyn Write) -> io::Result<()> {
        let Opening { model, claim, given, common, scale, .. } = self.opening;
        if let Some(cutoff) = self.cutoff {
            conditions::write_cutoff(model.written(), cutoff, out)?;
        }
        header::write(&model, &claim, out)?;
        let Some(Refutation { log, line }) = self.rest else { return writeln!(out, "DER 0") };
        let optimum = claim.optimum(&model);
        writeln!(out, "DER {}", log.next - given + usize::from(optimum.is_some()))?;
        common.copy_to(out)?;
        log.copy_to(out)?;
        let Some((objective, point)) = optimum else { return Ok(()) };
        let (sense, sign) = if objective.sense == Sense::Minimize { ("G", Int::ONE) } else { ("L", Int::NEG_ONE) };
        let optimum = header::written_optimum(objective, point);
        let multiple = fraction(sign, &objective.denominator * scale);
        writeln!(out, "optimum {sense} {optimum} OBJ {{ lin 1 {line} {multiple} }} -1")
    }
}
