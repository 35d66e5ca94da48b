//! The adapter for JBMC. It compiles the program with `javac`, and runs JBMC on the class files.

use super::process::Finished;
use super::{Answer, Checker, Job, USUAL, cbmc};
use crate::compiler::emit::{Format, choices};

pub const CHECKER: Checker = Checker {
    name: "jbmc",
    commands: &["jbmc"],
    how_to_get: "install JBMC 6 or later (package jbmc from Debian 13 on) and a JDK, or run scripts/install-checkers and add .tools/bin to PATH",
    versions: "6".."7",
    format: Format::Java,
    flat_format: Format::Java,
    arguments,
    options: Some(include_str!("../../templates/options/jbmc.txt")),
    // JBMC supports the bytecode of Java 8, and lets a call into a class that it lacks return any value. The `-J`
    // options only make the compiler start faster.
    script: Some(|_| {
        "javac -J-XX:TieredStopAtLevel=1 -J-XX:+UseSerialGC -J-XX:-UsePerfData -source 8 -target 8 -Xlint:-options -g -proc:none -implicit:none -d classes program.java >&2 && exec \"$@\"".to_owned()
    }),
    helpers: &["javac"],
    races: false,
    // Without unwinding assertions, a method with no body silently ends each run.
    complaints: &[r#""messageType": "ERROR""#, "warning: ignoring", "no body for", "Invariant check failed"],
    parse,
    ..USUAL
};

/// Returns JBMC's arguments. Without `--throw-runtime-exceptions`, a run would end where Java throws an exception.
fn arguments(job: &Job<'_>) -> Vec<String> {
    let options = "--no-unwinding-assertions --throw-runtime-exceptions --trace --json-ui --verbosity 4";
    job.with_options(&format!("Main -cp classes --unwind {} {options}", job.unwindings()))
}

fn parse(run: &Finished, job: &Job<'_>) -> Result<Answer, String> {
    let Some(trace) = cbmc::trace_to_target(run, job)? else { return Ok(Answer::NotReached) };
    let is_choice = |name: &String| name.contains("Verifier.nondet") && name.ends_with("#return_value");
    let calls = trace.iter().filter(|step| step.lhs.as_ref().is_some_and(is_choice));
    let picks = choices::picks(job.program);
    cbmc::reached_by(picks.iter().map(|pick| &*pick.name).cycle().zip(calls), job)
}
