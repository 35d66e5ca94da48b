//! The adapter for ABC. It decides a flat program with one SAT call, and a loop with bounded model checking (`bmc3`) or
//! IC3 (`pdr`).

use rustc_hash::FxHashMap;

use super::process::Finished;
use super::tool_options::passes_and_flags;
use super::verdict_phrases::{StatedVerdicts, Word};
use super::{Answer, Checker, Depth, Job, Methods, USUAL, WITNESS_FILE};
use crate::compiler::emit::Format;
use crate::compiler::program::{Program, witness};
use crate::proof::Refusal;
use crate::proof::circuit::{Circuit, Literal};

pub const CHECKER: Checker = Checker {
    name: "abc",
    commands: &["berkeley-abc", "abc", "yosys-abc"],
    how_to_get: "apt install berkeley-abc",
    version_arguments: &["-s", "-q", "version"],
    versions: "1.01".."2",
    format: Format::Aiger,
    flat_format: Format::Aiger,
    invariant: Some(invariant),
    methods: Methods::Both,
    arguments,
    options: Some(include_str!("../../templates/options/abc.txt")),
    // After its check of its own invariant has failed, `pdr` still says "Property proved".
    complaints: &["has failed", " failed.", "FAILED", "rror", "Cannot "],
    parse,
    ..USUAL
};

/// An option that has one of these ABC commands replaces the adapter's own search command.
const SEARCHES: [&str; 3] = ["dprove", "int", "reach"];

/// These are the starts of the lines in which ABC's commands report that the output is never 1.
const PROOFS: [&str; 4] =
    ["Property proved", "Networks are equivalent", "Explored all reachable states", "The miter is proved unreachable"];

/// Returns whether the job is a single frame, which goes to `dsat`. That encodes a large frame better than `bmc3` does.
fn is_one_frame(job: &Job<'_>) -> bool {
    matches!((job.program, job.depth), (Program::Flat(_), Depth::UpTo(1..)))
}

/// Returns ABC's arguments. `-s` skips the user's start-up file, which could redefine the commands.
fn arguments(job: &Job<'_>) -> Vec<String> {
    let file = job.file;
    let (passes, flags) = passes_and_flags(job.options);
    let has_own_search = job.options.iter().any(|option| option.added().any(|word| SEARCHES.contains(&word)));
    let search = match job.depth {
        _ if has_own_search => String::new(),
        // The flags in the list of options are flags of `pdr`.
        _ if !job.options.is_empty() => format!("pdr{flags}"),
        _ if is_one_frame(job) => "frames -F 1 -i; dsat -p".to_owned(),
        Depth::UpTo(steps) => format!("bmc3 -F {}", job.program.frames_for(steps)),
        Depth::Any => format!("pdr -d -I {WITNESS_FILE}"),
    };
    vec!["-s".to_owned(), "-c".to_owned(), format!("read_aiger {file}; {passes}{search}; write_cex -a {WITNESS_FILE}")]
}

fn parse(run: &Finished, job: &Job<'_>) -> Result<Answer, String> {
    let program = job.program;
    if !job.options.is_empty() {
        return match StatedVerdicts::by(run.stdout.lines().filter_map(|line| word_in(line, job))) {
            StatedVerdicts { reachable: true, unreachable: false, .. } => {
                Ok(Answer::Untraced("its options may have transformed the circuit".to_owned()))
            }
            StatedVerdicts { reachable: false, unreachable: true, .. } if run.code == 0 => Ok(Answer::NotReached),
            _ => Err("it gave no verdict".to_owned()),
        };
    }
    if run.stdout.contains("was asserted in frame") {
        return witness::read_abc(&run.certificate_text(), program).map(Answer::Reached).map_err(|fault| fault.message);
    }
    if is_one_frame(job) && run.stdout.lines().any(|line| line.starts_with("SATISFIABLE")) {
        // The unrolled circuit has no latches, so its witness lacks the line of their initial values.
        return witness::read_abc(&format!("0\n{}", run.certificate_text()), program)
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

/// Returns the verdict in a line of ABC's output, for a run in which the user has chosen ABC's commands.
pub fn word_in(line: &str, job: &Job<'_>) -> Option<Word> {
    let starts = |starts: &[&str]| starts.iter().any(|start| line.starts_with(start));
    let is_timed = line.contains("Time =");
    if let Some(frames) = line.strip_prefix("No output asserted in ") {
        let frames: u64 = frames.split(' ').next()?.parse().ok()?;
        let steps = if let Depth::UpTo(steps) = job.depth { Some(steps) } else { job.program.complete_depth() };
        let is_enough = steps.is_some_and(|steps| frames >= job.program.frames_for(steps));
        Some(if is_enough { Word::Unreachable } else { Word::Unknown })
    } else if line.contains("was asserted in frame") || starts(&["Networks are NOT EQUIVALENT"]) {
        Some(Word::Reachable)
    } else if starts(&PROOFS) {
        Some(Word::Unreachable)
    } else if is_timed && starts(&["SATISFIABLE", "UNSATISFIABLE"]) {
        Some(if starts(&["UN"]) { Word::Unreachable } else { Word::Reachable })
    } else {
        starts(&["Property UNDECIDED", "Networks are UNDECIDED"]).then_some(Word::Unknown)
    }
}

/// Converts the invariant that `pdr` writes into a witness circuit. The invariant is a table whose columns are latches,
/// and whose lines are cubes of unreachable states.
fn invariant(program: &Circuit, table: &[u8]) -> Result<Circuit, Refusal> {
    let table = String::from_utf8_lossy(table);
    let by_name: FxHashMap<&str, Literal> = program.names.iter().map(|(leaf, name)| (&**name, *leaf)).collect();
    let names = table.lines().find_map(|line| line.strip_prefix(".ilb")).unwrap_or_default().split_whitespace();
    let columns: Option<Vec<Literal>> = names.map(|name| by_name.get(name).copied()).collect();
    let columns = columns.ok_or_else(|| Refusal::Wrong("it names a latch that the program lacks".to_owned()))?;
    let mut witness = program.clone();
    for line in table.lines().filter(|line| line.starts_with(['0', '1', '-']) && line.ends_with(" 1")) {
        let fixed = line[..line.len() - 2].bytes().zip(&columns).filter(|(value, _)| *value != b'-');
        witness.exclude(fixed.map(|(value, latch)| latch + usize::from(value == b'0')));
    }
    Ok(witness)
}
