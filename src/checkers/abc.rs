//! ABC: one SAT call for a flat program; else bounded with `bmc3`, or IC3 with `pdr`.

use super::process::Finished;
use super::{Answer, Checker, Depth, Job, Methods, WITNESS_FILE};
use crate::compiler::emit::{self, Format};
use crate::compiler::program::{Program, witness};

pub const CHECKER: Checker = Checker {
    name: "abc",
    commands: &["berkeley-abc", "abc", "yosys-abc"],
    how_to_get: "apt install berkeley-abc",
    version_arguments: &["-s", "-q", "version"],
    versions: "1.01".."2",
    format: Format::Aiger,
    flat_format: Format::Aiger,
    write: emit::write,
    methods: Methods::Both,
    arguments,
    // After its check of its own invariant has failed, `pdr` still says "Property proved".
    complaints: &["has failed", " failed.", "FAILED", "rror", "Cannot "],
    parse,
};

/// `dsat` encodes a large frame better than `bmc3` does.
fn is_one_frame(job: &Job<'_>) -> bool {
    matches!((job.program, job.depth), (Program::Flat(_), Depth::UpTo(1..)))
}

/// `-s` skips the user's start-up file, which could redefine these commands.
fn arguments(job: &Job<'_>) -> Vec<String> {
    let file = job.file;
    let search = match job.depth {
        _ if is_one_frame(job) => "frames -F 1 -i; dsat -p".to_owned(),
        Depth::UpTo(steps) => format!("bmc3 -F {}", job.program.frames_for(steps)),
        Depth::Any => "pdr".to_owned(),
    };
    vec!["-s".to_owned(), "-c".to_owned(), format!("read_aiger {file}; {search}; write_cex -a {WITNESS_FILE}")]
}

fn parse(run: &Finished, job: &Job<'_>) -> Result<Answer, String> {
    let program = job.program;
    if run.stdout.contains("was asserted in frame") {
        return witness::read_abc(&run.witness, program).map(Answer::Reached).map_err(|fault| fault.message);
    }
    if is_one_frame(job) && run.stdout.lines().any(|line| line.starts_with("SATISFIABLE")) {
        // The unrolled circuit has no latch, so its witness lacks their line.
        return witness::read_abc(&format!("0\n{}", run.witness), program)
            .map(Answer::Reached)
            .map_err(|fault| fault.message);
    }
    let claims = match job.depth {
        _ if is_one_frame(job) => vec!["UNSATISFIABLE".to_owned()],
        Depth::UpTo(steps) => vec![
            format!("No output asserted in {} frames.", program.frames_for(steps)),
            "Explored all reachable states after completing".to_owned(),
        ],
        Depth::Any => vec!["Property proved.".to_owned()],
    };
    let is_claimed = run.stdout.lines().any(|line| claims.iter().any(|claim| line.starts_with(claim)));
    if run.code == 0 && is_claimed { Ok(Answer::NotReached) } else { Err("it gave no verdict".to_owned()) }
}
