//! The adapter for CBMC. It reads CBMC's JSON output.

use std::collections::HashSet;
use std::sync::OnceLock;

use serde::Deserialize;

use super::process::Finished;
use super::{Answer, Checker, Job, Methods, USUAL, words};
use crate::base::text::quoted;
use crate::compiler::emit::choices;
use crate::compiler::emit::{Dialect, Format, Property};

pub const CHECKER: Checker = Checker {
    name: "cbmc",
    commands: &["cbmc"],
    how_to_get: "install CBMC 6 or later (package cbmc from Debian 13 on), or run scripts/install-checkers and add .tools/bin to PATH",
    versions: "6".."7",
    format: Format::C,
    flat_format: Format::C,
    dialect: Some(Dialect::Cbmc),
    methods: Methods::Bounded,
    arguments,
    options: Some(include_str!("../../templates/options/cbmc.txt")),
    checks: Some(checks),
    complaints: &[r#""messageType": "ERROR""#, "warning: ignoring", "no body for", "Invariant check failed"],
    parse,
    ..USUAL
};

/// The key of the verdict in the JSON of CBMC and JBMC.
pub const CLOSING_KEY: &str = "\"cProverStatus\"";

/// The path of this executable. Only the `ilp2bp` command sets it, because another program that links the library
/// cannot act as a SAT solver.
static OWN_SAT_SOLVER: OnceLock<String> = OnceLock::new();

/// Makes later runs of CBMC use this executable as their SAT solver, which is much faster than CBMC's own MiniSat.
pub fn offer_own_sat_solver() {
    if let Some(path) = std::env::current_exe().ok().and_then(|path| path.into_os_string().into_string().ok()) {
        OWN_SAT_SOLVER.get_or_init(|| path);
    }
}

/// Returns the options with which CBMC checks only this property, or `None` if it cannot check it. The completeness
/// depth makes unwinding assertions unnecessary, except under termination, where they are the property.
fn checks(property: Property) -> Option<&'static str> {
    Some(match property {
        Property::UnreachCall => "--no-unwinding-assertions --no-standard-checks",
        Property::NoOverflow => {
            "--no-unwinding-assertions --no-standard-checks --no-assertions --signed-overflow-check"
        }
        Property::ValidMemsafety | Property::ValidFree | Property::ValidMemtrack => {
            "--no-unwinding-assertions --no-standard-checks --no-assertions --bounds-check --pointer-check --memory-leak-check"
        }
        Property::Termination => "--unwinding-assertions --no-standard-checks --no-assertions",
        Property::ValidMemcleanup => {
            "--no-unwinding-assertions --no-standard-checks --no-assertions --memory-leak-check"
        }
        Property::NoDataRace => return None,
    })
}

/// Returns CBMC's arguments. N steps test the loop condition N + 1 times. Version 5, which has wrongly called programs
/// safe, rejects `--no-standard-checks`. Slicing is off because it spoils traces. `--object-bits` is raised because
/// idioms need many objects.
fn arguments(job: &Job<'_>) -> Vec<String> {
    let file = job.file;
    let mut arguments = words(&format!(
        "{file} --unwind {} {} --object-bits 16 --trace --json-ui --verbosity 4",
        job.unwindings(),
        checks(job.property).expect("it has the property")
    ));
    arguments
        .extend(OWN_SAT_SOLVER.get().into_iter().flat_map(|path| ["--external-sat-solver".to_owned(), path.clone()]));
    arguments
}

#[derive(Deserialize)]
struct Message {
    #[serde(default)]
    result: Vec<Check>,
    #[serde(rename = "cProverStatus")]
    status: Option<String>,
    #[serde(rename = "messageType")]
    kind: Option<String>,
    #[serde(rename = "messageText", default)]
    text: String,
}

#[derive(Deserialize)]
struct Check {
    property: String,
    #[serde(default)]
    description: String,
    status: String,
    #[serde(default)]
    trace: Vec<TraceStep>,
}

#[derive(Deserialize)]
pub struct TraceStep {
    pub lhs: Option<String>,
    value: Option<Value>,
    #[serde(default)]
    hidden: bool,
}

#[derive(Deserialize)]
struct Value {
    binary: Option<String>,
}

/// Returns the trace to the target, or `None` if the target was not reached. JBMC prints the same JSON as CBMC.
pub fn trace_to_target(run: &Finished, job: &Job<'_>) -> Result<Option<Vec<TraceStep>>, String> {
    let messages: Vec<Message> =
        serde_json::from_str(&run.stdout).map_err(|error| format!("its JSON is incomplete ({error})"))?;
    let Some(closing) = messages.iter().find_map(|message| message.status.clone()) else {
        let error = messages.iter().find(|message| message.kind.as_deref() == Some("ERROR"));
        let cause = error.map(|error| format!(", after the error {}", quoted(&error.text)));
        return Err(format!("it gave no closing status{}", cause.unwrap_or_default()));
    };
    let is_target = |check: &Check| job.property.has_check(&format!("{} {}", check.property, check.description));
    let targets = messages.into_iter().flat_map(|message| message.result).filter(is_target);
    // Once one check has failed, CBMC may leave others undecided.
    let target = match targets.min_by_key(|check| (check.status != "FAILURE", check.status == "SUCCESS")) {
        Some(target) => target,
        // CBMC does not list an unwinding assertion that no run reaches.
        None if job.property == Property::Termination && closing == "success" && run.code == 0 => return Ok(None),
        None => return Err("it gave no result for the target".to_owned()),
    };
    match (target.status.as_str(), closing.as_str(), run.code) {
        ("SUCCESS", "success", 0) => Ok(None),
        ("FAILURE", "failure", 10) => Ok(Some(target.trace)),
        _ => Err("its results contradict each other".to_owned()),
    }
}

/// Builds the answer from the steps of a trace, each paired with the name of the choice that it makes.
pub fn reached_by<'a>(steps: impl Iterator<Item = (&'a str, &'a TraceStep)>, job: &Job<'_>) -> Result<Answer, String> {
    let value_of = |step: &TraceStep| u64::from_str_radix(step.value.as_ref()?.binary.as_ref()?, 2).ok();
    Ok(Answer::Reached(choices::steps_of(job.program, steps, value_of).ok_or("a choice in its trace has no value")?))
}

pub fn parse(run: &Finished, job: &Job<'_>) -> Result<Answer, String> {
    let Some(trace) = trace_to_target(run, job)? else {
        return Ok(Answer::NotReached);
    };
    // CBMC hides the value that a declaration assigns. It also hides the initial value of a global, which is the choice
    // if the global is never assigned.
    let assigned: HashSet<&Option<String>> = trace.iter().filter(|step| !step.hidden).map(|step| &step.lhs).collect();
    let globals = job.map.choices.iter().filter(|(_, place)| place.function.is_empty());
    let globals: HashSet<&str> = globals.map(|(name, _)| &**name).collect();
    let is_global_choice = |step: &TraceStep| {
        step.lhs.as_deref().is_some_and(|name| globals.contains(name)) && !assigned.contains(&step.lhs)
    };
    let shown = trace.iter().filter(|step| !step.hidden || is_global_choice(step));
    reached_by(shown.filter_map(|step| Some((step.lhs.as_deref()?, step))), job)
}
