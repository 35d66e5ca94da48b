//! Certificates in the VIPR format. Once a verdict is known, engines that can write down each step
//! find it again. Nothing here need be trusted: the verifier checks the result.

mod branch;
mod clauses;
mod cuts;
mod enumeration;
mod head;
mod lattice;
mod ledger;
mod methods;
mod relaxation;
mod resolution;
mod span;
mod system;
#[cfg(test)]
mod tests;
mod tighten;
mod tree;

use std::io::{self, Write};
use std::path::Path;
use std::time::Duration;

pub use head::Claim;

use super::check::{CheckOptions, why_undecided};
use super::engines::{Halt, Progress};
use super::race::Limits;
use crate::base::error::{Error, Result};
use crate::base::int::Int;
use crate::base::linear::evaluate;
use crate::base::range::Side;
use crate::base::rational::fraction;
use crate::base::resources::budget::Budget;
use crate::model::Model;
use crate::model::objective::Sense;
use crate::proof::{self, Shown};
use ledger::Ledger;
use methods::Refutation;
use tighten::Tightened;

/// A whole argument that waits to be written.
pub struct Certificate<'a> {
    model: &'a Model,
    claim: Claim<'a>,
    /// The model's own lines, and then those of the ledgers.
    given: usize,
    ledgers: Vec<Ledger>,
}

/// The certificate of a claim that holds, or else why none was found. Long ones wait in `folder`.
pub fn prove<'a>(
    model: &'a Model,
    claim: Claim<'a>,
    folder: &Path,
    options: &CheckOptions,
    budget: &Budget<'_>,
    progress: &Progress,
) -> Result<Result<Certificate<'a>, String>> {
    let mut certificate = Certificate { model, claim, given: 0, ledgers: Vec::new() };
    match certificate.derive(folder, options, budget, progress) {
        Ok(()) => Ok(Ok(certificate)),
        Err(halts) => why_undecided(halts, budget.is_out_of_time().then(|| "timeout".to_owned())).map(Err),
    }
}

/// The text of an infeasible model's certificate, once the verifier has accepted it; or else why there is none.
pub fn verified_refutation(model: &Model, timeout: Duration) -> Result<Result<Vec<u8>, String>> {
    let (options, budget) = (CheckOptions::repeatable(None), Budget::lasting(Some(timeout)));
    let certificate =
        match prove(model, Claim::Infeasible, &std::env::temp_dir(), &options, &budget, &Progress::default())? {
            Ok(certificate) => certificate,
            Err(why) => return Ok(Err(why)),
        };
    let mut text = Vec::new();
    certificate.write(&mut text)?;
    match proof::verify(model, &text[..], "the certificate").map_err(Error::internal)? {
        Shown::Infeasible => Ok(Ok(text)),
        Shown::Range { .. } => Err(Error::internal("a certificate does not show infeasibility")),
    }
}

impl Certificate<'_> {
    fn derive(
        &mut self,
        folder: &Path,
        options: &CheckOptions,
        budget: &Budget<'_>,
        progress: &Progress,
    ) -> Result<(), Vec<Halt>> {
        let optimum = match self.claim {
            Claim::Infeasible => None,
            Claim::Optimal(objective, point) if !objective.terms.is_empty() => {
                Some((objective.cost(), evaluate(&objective.cost(), point)))
            }
            Claim::Feasible(_) | Claim::Optimal(..) => return Ok(()),
        };
        let (mut system, given) = head::system_of(self.model);
        let (mut common, mut ending) = (Ledger::new(folder, given), None);
        if let Some((cost, least)) = optimum {
            let [not_better, better] =
                system.split(&mut common, &cost, &(&least - Int::ONE)).map_err(|halt| vec![halt])?;
            ending = Some((system.statement(&cost, Side::Lower, &least), better, not_better));
            system.push_inequality(cost, Side::Upper, least - Int::ONE, better);
        }
        let Refutation { mut ledger, line } =
            match tighten::tighten(system, &mut common, budget).map_err(|halt| vec![halt])? {
                Tightened::Refuted(line) => Refutation { ledger: common.continuation(), line },
                Tightened::Open(system) => {
                    methods::refute(&system, ending.is_some(), &common, options, Limits::of(options, budget, progress))?
                }
            };
        if let Some((statement, better, not_better)) = ending {
            ledger.join(&statement, [(line, better), (not_better, not_better)], false).map_err(|halt| vec![halt])?;
        }
        (self.given, self.ledgers) = (given, vec![common, ledger]);
        Ok(())
    }

    pub fn write(self, out: &mut dyn Write) -> io::Result<()> {
        head::write(self.model, &self.claim, out)?;
        let Some(next) = self.ledgers.last().map(|ledger| ledger.next) else { return writeln!(out, "DER 0") };
        writeln!(out, "DER {}", next - self.given + usize::from(matches!(self.claim, Claim::Optimal(..))))?;
        self.ledgers.into_iter().try_for_each(|ledger| ledger.copy_to(out))?;
        let Claim::Optimal(objective, point) = self.claim else { return Ok(()) };
        let (sense, sign) = if objective.sense == Sense::Minimize { ("G", Int::ONE) } else { ("L", Int::NEG_ONE) };
        let (optimum, multiple) =
            (head::written_optimum(objective, point), fraction(sign, objective.denominator.clone()));
        writeln!(out, "optimum {sense} {optimum} OBJ {{ lin 1 {} {multiple} }} -1", next - 1)
    }
}
