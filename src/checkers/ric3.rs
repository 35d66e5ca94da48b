//! The adapter for rIC3. It runs bounded model checking or IC3.

use super::process::Finished;
use super::tool_options::added_by;
use super::{Answer, Checker, Depth, Job, Methods, USUAL, WITNESS_FILE, words};
use crate::compiler::emit::Format;
use crate::compiler::program::{Program, witness};
use crate::proof::circuit::Circuit;

pub const CHECKER: Checker = Checker {
    name: "ric3",
    commands: &["rIC3", "ric3"],
    how_to_get: "RUSTC_BOOTSTRAP=1 cargo install rIC3 --version 1.5.1 --locked (needs clang and cmake)",
    versions: "1.5.1".."1.5.3",
    format: Format::Btor2,
    flat_format: Format::Aiger,
    invariant: Some(|program, file| Circuit::parse_witness(file, program)),
    methods: Methods::Both,
    arguments,
    options: Some(include_str!("../../templates/options/ric3.txt")),
    // rIC3 calls a circuit without a property safe.
    complaints: &["no property to be checked", "ERROR", "panicked", "verification failed"],
    parse,
    ..USUAL
};

/// Returns rIC3's arguments. Preprocessing costs a bounded run more than it saves. Kissat starts afresh at each depth,
/// so it is used only for a flat program.
fn arguments(job: &Job<'_>) -> Vec<String> {
    if !job.options.is_empty() {
        let has_engine = added_by(job.options).contains(&"-e".to_owned());
        return job.with_options(&format!("{}{} --witness", if has_engine { "" } else { "-e ic3 " }, job.file));
    }
    let engine = match (job.depth, job.program) {
        (Depth::UpTo(steps), Program::Flat(_)) => {
            format!("bmc --end {} --preproc false --bmc-kissat", last_frame(job, steps))
        }
        (Depth::UpTo(steps), _) => format!("bmc --end {} --preproc false", last_frame(job, steps)),
        (Depth::Any, _) => return words(&format!("-e ic3 {} {WITNESS_FILE} --witness", job.file)),
    };
    words(&format!("-e {engine} {} --witness", job.file))
}

fn last_frame(job: &Job<'_>, steps: u64) -> u64 {
    job.program.frames_for(steps) - 1
}

fn parse(run: &Finished, job: &Job<'_>) -> Result<Answer, String> {
    let program = job.program;
    let has_reached_its_bound = match job.depth {
        Depth::UpTo(steps) => run
            .stderr
            .lines()
            .any(|line| line.ends_with(&format!("bmc reached bound {}, stopping search", last_frame(job, steps)))),
        Depth::Any => false,
    };
    // Version 1.5.2 prints the verdict alone.
    let mut lines = run.stdout.lines().map(|line| line.trim().trim_start_matches("RESULT: "));
    match (lines.find(|line| matches!(*line, "SAT" | "UNSAT" | "UNKNOWN")), run.code) {
        (Some("UNSAT"), 20) => Ok(Answer::NotReached),
        (Some("UNKNOWN"), 30) if has_reached_its_bound => Ok(Answer::NotReached),
        (Some("SAT"), 10) => witness::read(&run.stdout, program).map(Answer::Reached).map_err(|fault| fault.message),
        _ => Err("it gave no verdict".to_owned()),
    }
}
