//! The adapter for Boogie, with loop unrolling. The verdict is in Boogie's closing line, and not in its exit code.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::process::Finished;
use super::{Answer, Checker, Job, Methods, USUAL, words};
use crate::base::int::Int;
use crate::compiler::emit::Format;
use crate::compiler::program::Program;

pub const CHECKER: Checker = Checker {
    name: "boogie",
    commands: &["boogie"],
    how_to_get: "apt install boogie z3",
    version_arguments: &["/version"],
    versions: "2.4.1".."4",
    format: Format::Boogie,
    flat_format: Format::Boogie,
    methods: Methods::Bounded,
    arguments,
    // Boogie counts a procedure as verified when its prover dies or rejects the query.
    complaints: &["unexpected prover output", "Prover died", "Advisory:", "Exception"],
    parse,
    ..USUAL
};

/// Returns Boogie's arguments. N steps need N + 1 unrollings, and the completeness depth makes `/soundLoopUnrolling`
/// unnecessary. `/trace` prints what was verified. `/nologo` is not passed, because versions from 2.8.12 on lack it.
fn arguments(job: &Job<'_>) -> Vec<String> {
    let file = job.file;
    words(&format!("/trace /loopUnroll:{} /printModel:1 {file}", job.unwindings()))
}

fn parse(run: &Finished, job: &Job<'_>) -> Result<Answer, String> {
    let program = job.program;
    let summary = run.stdout.lines().find_map(|line| line.split_once("finished with ")).ok_or("it did not finish")?;
    // With Z3 4.8.12, Boogie always reports one error, about an option that does not matter.
    let has_prover_error = run.lines().any(|line| line.starts_with("Prover error") && !line.contains("model_compress"));
    let names_target = run.lines().any(|line| line.starts_with("Verifying main"));
    match summary.1.trim() {
        "1 verified, 0 errors" if run.code == 0 && names_target && !has_prover_error => Ok(Answer::NotReached),
        "0 verified, 1 error" => choices(&run.stdout, program),
        _ => Err("it finished without a verdict".to_owned()),
    }
}

/// Reads the trace from Boogie's model. Each input is assigned once per step, so `d3@5` is the input `d3` at step 5.
fn choices(output: &str, program: &Program) -> Result<Answer, String> {
    let (_, model) = output.split_once("*** MODEL").ok_or("it printed no model")?;
    let inputs: FxHashMap<String, usize> = program.input_names().into_iter().zip(0..).collect();
    let mut frames: BTreeMap<usize, Vec<Int>> = BTreeMap::new();
    let mut last_step = 0;
    for (name, value) in model.lines().filter_map(|line| line.split_once(" -> ")) {
        let Some((input, step)) =
            name.split_once('@').and_then(|(name, step)| Some((inputs.get(name)?, step.parse().ok()?)))
        else {
            continue;
        };
        // Steps after the target may hold anything, negative numbers included.
        let value = if value.trim() == "true" { Int::ONE } else { value.trim().parse().unwrap_or_default() };
        frames.entry(step).or_insert_with(|| vec![Int::ZERO; inputs.len()])[*input] = value;
        last_step = last_step.max(step);
    }
    if last_step > model.len() {
        return Err("its model names a step that does not exist".to_owned());
    }
    let step = |time| frames.get(&time).map(|frame| program.step_of(frame)).unwrap_or_default();
    Ok(Answer::Reached((0..=last_step).map(step).collect()))
}
