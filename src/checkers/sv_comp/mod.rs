//! Reads the verdicts of C verifiers, and their traces, which are SV-COMP violation witnesses in YAML or GraphML.

mod choices;
mod graphml;
mod yaml;

use super::process::Finished;
use super::verdict_phrases::StatedVerdicts;
use super::{Answer, Job, NoVerdict, cbmc, competition_output};
use crate::compiler::emit::Property;
use choices::Trace;

/// The message of each assertion that an idiom adds.
const TRUE_ASSERTION: &str = "holds on every run";

/// A witness's statement about one point on its path.
#[derive(Clone, Debug, Default, PartialEq)]
struct Waypoint {
    line: usize,
    kind: Kind,
    /// The constraint, such as `\result == 3`, `pick1 == 3; x1 == 3;` or, for a `switch`, `3`.
    text: String,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
enum Kind {
    FunctionReturn,
    Assumption,
    Branching,
    Target,
    #[default]
    Other,
}

/// A path to the violation.
#[derive(Debug, Default)]
struct Path {
    waypoints: Vec<Waypoint>,
    /// Whether the witness allows no other path, and has no further constraints on this one.
    is_whole: bool,
}

pub fn answer(run: &Finished, job: &Job<'_>) -> Result<Answer, NoVerdict> {
    let said = StatedVerdicts::about(job.property, run.lines());
    match (said.reachable, said.unreachable) {
        (true, true) => competition_output::only_if_replayed(violation(run, job), job),
        (true, false) => violation(run, job),
        (false, true) if run.code == 0 => Ok(Answer::NotReached),
        (false, false) if run.stdout.contains(cbmc::CLOSING_KEY) => cbmc::parse(run, job).map_err(NoVerdict::failed),
        (false, false) if run.code == 0 && job.property == Property::UnreachCall => of_analyser(run),
        _ => Err(NoVerdict::failed("it gave no verdict")),
    }
}

/// Reads the answer of a static analyser such as goto-analyzer, which lists each assertion, and can prove one but
/// cannot refute it.
fn of_analyser(run: &Finished) -> Result<Answer, NoVerdict> {
    let is_finished = run.lines().any(|line| line.starts_with("Summary: "));
    let target = run.lines().find(|line| line.starts_with("[reach_error.")).filter(|_| is_finished);
    match target.and_then(|line| line.rsplit_once(": ")) {
        // The analyser treats the code after a failed check as unreachable.
        Some(_) if run.stdout.contains(": FAILURE") => Err(NoVerdict::undecided("a check may fail")),
        Some((_, status)) if status.starts_with("SUCCESS") => Ok(Answer::NotReached),
        Some(_) => Err(NoVerdict::undecided("the target may be reachable")),
        None => Err(NoVerdict::failed("it gave no verdict")),
    }
}

pub fn violation(run: &Finished, job: &Job<'_>) -> Result<Answer, NoVerdict> {
    let witness = run.certificate_text();
    let is_xml = witness.trim_start_matches('\u{feff}').trim_start().starts_with('<');
    let path = if is_xml { graphml::path(&witness) } else { yaml::path(&witness) };
    let lack = "it gives no violation witness with a value for each choice; have it write one to {certificate}";
    match choices::trace(&path, run, job) {
        Some(Trace::Replayed(steps)) => Ok(Answer::Reached(steps)),
        _ if blames_another_property(run, job) => Err(NoVerdict::undecided(
            "what failed is not the target; if it is an unwinding assertion, switch those off",
        )),
        Some(Trace::Refuted(steps)) => Ok(Answer::Reached(steps)),
        None => Ok(Answer::Untraced(lack.to_owned())),
    }
}

/// Returns the description of each property that fails, if the tool lists them as CBMC and ESBMC do.
fn failed_properties<'a>(lines: impl Iterator<Item = &'a str>) -> Vec<String> {
    let lines: Vec<&str> = lines.map(str::trim).collect();
    let listed = lines.iter().filter(|line| line.ends_with(": FAILURE")).map(|&line| line.to_owned());
    let violated = lines.windows(3).filter(|three| three[0].starts_with("Violated property")).map(<[&str]>::concat);
    listed.chain(violated).collect()
}

/// Returns whether the log reports the failure of an assertion that an idiom has added. All such assertions hold.
pub fn blames_a_true_assertion(log: &str) -> bool {
    failed_properties(log.lines()).iter().any(|description| description.contains(TRUE_ASSERTION))
}

/// Returns whether the tool names the properties that fail, and the target is not among them. If the run's options
/// switch on further checks, an alarm from any of those counts as the target, since the generated programs have no
/// undefined behaviour.
fn blames_another_property(run: &Finished, job: &Job<'_>) -> bool {
    let has_checks = job.options.iter().any(|option| option.is_check);
    let counts = |description: &String| {
        job.property.has_check(description) || (has_checks && !Property::Termination.has_check(description))
    };
    let failed = failed_properties(run.lines());
    !failed.is_empty() && !failed.iter().any(counts)
}
