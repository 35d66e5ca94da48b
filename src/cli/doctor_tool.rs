//! This module implements `doctor` for a single tool. It shows what the tool prints on two small programs, and how
//! ilp2bp interprets that output.

use std::time::Duration;

use super::common::{Exit, print};
use crate::base::error::Result;
use crate::base::resources::budget::Budget;
use crate::base::text::{counted, printable};
use crate::checkers::{Bound, Calibration, CertificatePolicy, Claim, ClaimValidator, Session, Settings, Tool};
use crate::compiler::encode::{Encoded, Encoding};
use crate::model::Model;

const TIMEOUT: Duration = Duration::from_secs(60);
const SHOWN_LINES: usize = 30;
/// The test models, each paired with whether its target is reachable.
const MODELS: [(&str, bool); 2] = [("3 x + 5 y = 11", true), ("3 x + 5 y = 7", false)];

/// Returns whether the tool calls the target reachable, if it gave a verdict, and a description of its answer.
fn reading_of(claim: Claim) -> (Option<bool>, String) {
    match claim {
        Claim::Run(_) => (Some(true), "reachable, with a trace that replays".to_owned()),
        Claim::FalseTrace(failure) => (Some(true), format!("reachable, but its trace {failure}")),
        Claim::Untraced(lack) => (Some(true), format!("reachable, with no trace: {lack}")),
        Claim::Certified(kind) => (Some(false), format!("unreachable, by a checked {kind}")),
        Claim::FalseCertificate(cause) => (Some(false), format!("unreachable, but its certificate is false: {cause}")),
        Claim::Uncertified(why) => (Some(false), format!("unreachable, with no certificate: {why}")),
        Claim::NoVerdict(no_verdict) => (None, format!("no verdict: {}", no_verdict.reason)),
        Claim::Stopped(_) => (None, format!("no verdict within {} s", TIMEOUT.as_secs())),
    }
}

fn excerpt_of(log: &[u8]) -> String {
    let log = String::from_utf8_lossy(log);
    let left_out = log.lines().count().saturating_sub(SHOWN_LINES);
    let gap = if left_out > 0 { format!("  ({} left out)\n", counted(left_out, "line")) } else { String::new() };
    let shown = log.lines().skip(left_out).map(|line| format!("  | {}\n", printable(&line.replace('\t', " "))));
    gap + &shown.collect::<String>()
}

pub fn examine(tool: Tool<'_>) -> Result<Exit> {
    let mut worst = Exit::Done;
    for (text, is_reachable) in MODELS {
        let program = Encoded::of_model(&Model::parse(text, &Default::default())?, Encoding::Binary).program;
        let depth = tool.last_depth(&program, None);
        let session = Session::start(tool, &program, depth, Settings::default())?;
        let validator = ClaimValidator { session: &session, budget: &Budget::lasting(Some(TIMEOUT)), tell: &|_| {} };
        let claim = validator.examine(depth, CertificatePolicy::Required)?;
        let has_false_evidence = matches!(claim, Claim::FalseTrace(_) | Claim::FalseCertificate(_));
        let (said, reading) = reading_of(claim);
        let (exit, judgement) = match said {
            None => (Exit::Unknown, "not understood; --reachable and --unreachable say how the tool answers"),
            Some(said) if said == is_reachable && !has_false_evidence => (Exit::Done, "right"),
            Some(_) => (Exit::Unexpected, "WRONG"),
        };
        worst = worst.max(exit);
        let transcript = session.transcript(depth);
        let target = if is_reachable { "reachable" } else { "unreachable" };
        let command = printable(&transcript.command);
        let output = excerpt_of(&transcript.log);
        print(&format!(
            "A program whose target is {target}:\n  $ {command}\n{output}  read as: {reading}\n  that is {judgement}\n"
        ))?;
    }
    let calibration = Calibration { tool, settings: Settings::default(), budget: &Budget::lasting(Some(TIMEOUT)) };
    if let Bound::TooLow(advice) = calibration.bound(true)? {
        print(&format!("A program that needs the full bound:\n  that is WRONG, since {advice}\n"))?;
        return Ok(Exit::Unexpected);
    }
    Ok(worst)
}
