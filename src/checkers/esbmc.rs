//! The adapter for ESBMC. It reads ESBMC's text output.

use super::process::Finished;
use super::{Answer, Checker, Job, Methods, USUAL, words};
use crate::compiler::emit::{Dialect, Format, Property, choices};

pub const CHECKER: Checker = Checker {
    name: "esbmc",
    commands: &["esbmc"],
    how_to_get: "install a release of ESBMC; or run scripts/install-checkers, which takes a third party's copy, and add .tools/bin to PATH",
    versions: "8.4".."9",
    format: Format::C,
    flat_format: Format::C,
    dialect: Some(Dialect::AtomicSections),
    methods: Methods::Bounded,
    arguments,
    options: Some(include_str!("../../templates/options/esbmc.txt")),
    checks: Some(checks),
    complaints: &["ERROR", "no body for", "UNKNOWN"],
    parse,
    ..USUAL
};

fn checks(property: Property) -> Option<&'static str> {
    Some(match property {
        Property::UnreachCall => "--no-unwinding-assertions --no-standard-checks",
        Property::NoOverflow => "--no-unwinding-assertions --no-standard-checks --no-assertions --overflow-check",
        Property::ValidMemsafety | Property::ValidFree | Property::ValidMemtrack => {
            "--no-unwinding-assertions --no-div-by-zero-check --no-assertions --memory-leak-check --no-abnormal-memory-leak"
        }
        Property::Termination => "--no-standard-checks --no-assertions",
        Property::ValidMemcleanup => {
            "--no-unwinding-assertions --no-standard-checks --no-assertions --memory-leak-check"
        }
        Property::NoDataRace => "--no-unwinding-assertions --no-standard-checks --no-assertions --data-races-check",
    })
}

/// Returns ESBMC's arguments, which follow CBMC's. Slicing is off because it would drop choices from the trace.
/// Simplification is off because it could drop the target, and the output would then look as if assertions were off.
fn arguments(job: &Job<'_>) -> Vec<String> {
    let file = job.file;
    words(&format!(
        "{file} --unwind {} {} --no-slice --no-simplify",
        job.unwindings(),
        checks(job.property).expect("it has the property")
    ))
}

fn parse(run: &Finished, job: &Job<'_>) -> Result<Answer, String> {
    let program = job.program;
    let has_target_held = run.lines().any(|line| line.contains("PASSED") && job.property.has_check(line));
    match (run.lines().find_map(|line| line.strip_prefix("VERIFICATION ")), run.code) {
        (Some("SUCCESSFUL"), 0) if has_target_held => Ok(Answer::NotReached),
        (Some("SUCCESSFUL"), _) => Err("it does not name the target as the property that held".to_owned()),
        (Some("FAILED"), 1) => {
            let assignments = run.lines().filter_map(|line| line.split_once(" = "));
            let steps = choices::steps_of(program, assignments, |value| value.split(' ').next()?.parse().ok());
            Ok(Answer::Reached(steps.ok_or("a choice in its trace has no value")?))
        }
        _ => Err("it gave no verdict".to_owned()),
    }
}
