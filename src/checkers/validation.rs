//! Runs a checker once and validates its answer, by replaying its trace or checking its certificate.

use super::{Answer, Checker, Depth, NoVerdict, Reply, Session, Tool, horn_model};
use crate::base::error::Result;
use crate::base::resources::budget::{Budget, Stop};
use crate::base::resources::tuning::OPTIONAL_CHECK;
use crate::compiler::emit::{Format, aiger, dimacs};
use crate::compiler::program::{Failure, Step};
use crate::numerics::sat;
use crate::proof::circuit::{self, Circuit};
use crate::proof::{Refusal, clauses};

#[derive(Debug)]
pub enum Claim {
    /// The tool's trace was replayed, and reaches the target with these steps.
    Run(Vec<Step>),
    FalseTrace(Failure),
    /// The tool calls the target reachable without a usable trace. The text says what is missing.
    Untraced(String),
    /// The target is unreachable, by a checked certificate of the kind that the text names.
    Certified(&'static str),
    FalseCertificate(String),
    /// The tool calls the target unreachable without a certificate that could be checked. The text says why.
    Uncertified(String),
    NoVerdict(NoVerdict),
    Stopped(Stop),
}

/// How the certificate for an "unreachable" verdict is treated.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum CertificatePolicy {
    Ignored,
    /// The certificate is checked if that takes little time, since the tool is trusted without one.
    Optional,
    Required,
}

pub struct ClaimValidator<'a> {
    pub session: &'a Session<'a>,
    pub budget: &'a Budget<'a>,
    /// Receives a status message when the check of a certificate starts.
    pub tell: &'a dyn Fn(&str),
}

impl ClaimValidator<'_> {
    pub fn examine(&self, depth: Depth, demand: CertificatePolicy) -> Result<Claim> {
        Ok(match self.session.run(depth, self.budget)? {
            Reply::Stopped(stop) => Claim::Stopped(stop),
            Reply::NoVerdict(no_verdict) => Claim::NoVerdict(no_verdict),
            Reply::Answer(Answer::Reached(trace), _) => {
                self.session.program.replay(&trace).map_or_else(Claim::FalseTrace, Claim::Run)
            }
            Reply::Answer(Answer::Untraced(lack), _) => Claim::Untraced(lack),
            Reply::Answer(Answer::NotReached, _) if demand == CertificatePolicy::Ignored => {
                Claim::Uncertified(String::new())
            }
            Reply::Answer(Answer::NotReached, certificate) => match self.check_as(demand, &certificate) {
                Ok(kind) => Claim::Certified(kind),
                Err(Refusal::Wrong(cause)) => Claim::FalseCertificate(cause),
                Err(Refusal::Unsupported(cause)) => Claim::Uncertified(cause),
                Err(Refusal::Stopped(stop)) => Claim::Stopped(stop),
            },
        })
    }

    fn check_as(&self, demand: CertificatePolicy, certificate: &[u8]) -> Result<&'static str, Refusal> {
        if demand == CertificatePolicy::Required {
            return self.check(certificate);
        }
        let checked =
            self.budget.limited(OPTIONAL_CHECK, |budget| ClaimValidator { budget, ..*self }.check(certificate));
        match checked {
            Err(Refusal::Stopped(_)) => Err(Refusal::Unsupported("its check takes too long".to_owned())),
            checked => checked,
        }
    }

    /// Checks the certificate, and returns the name of its kind if it is accepted.
    fn check(&self, certificate: &[u8]) -> Result<&'static str, Refusal> {
        let check = match self.session.format {
            Format::Dimacs => ClaimValidator::check_proof,
            Format::Aiger | Format::AigerAscii => ClaimValidator::check_circuit,
            Format::Chc => ClaimValidator::check_model,
            _ => return Err(Refusal::Unsupported("ilp2bp cannot check certificates for this format".to_owned())),
        };
        if certificate.is_empty() {
            return Err(Refusal::Unsupported("it wrote no certificate".to_owned()));
        }
        (self.tell)("has a certificate that is being checked");
        check(self, certificate)
    }

    fn check_proof(&self, proof: &[u8]) -> Result<&'static str, Refusal> {
        clauses::check_refutation(&dimacs::clauses_of(self.session.program).literals, proof, self.budget)?;
        Ok("clausal proof")
    }

    fn check_model(&self, model: &[u8]) -> Result<&'static str, Refusal> {
        let Session { clauses, program, .. } = self.session;
        horn_model::check(clauses, &String::from_utf8_lossy(model), program, self.budget)?;
        Ok("model of the clauses")
    }

    fn check_circuit(&self, certificate: &[u8]) -> Result<&'static str, Refusal> {
        // The circuit is generated again, since the tool could have changed the file that it was given.
        let mut file = Vec::new();
        aiger::write(self.session.program, false, &mut file).expect("writing to memory cannot fail");
        let model = Circuit::parse(&file)?;
        let witness = match self.session.tool {
            Tool::Adapted(Checker { invariant: Some(read), .. }) => read(&model, certificate)?,
            _ => Circuit::parse_witness(certificate, &model)?,
        };
        for (fault, formula) in circuit::obligations(&model, &witness)? {
            if sat::satisfy(&formula.literals, formula.variable_count, self.budget).map_err(Refusal::Stopped)?.is_some()
            {
                return Err(fault);
            }
        }
        Ok("invariant")
    }
}
