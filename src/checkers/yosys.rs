//! The adapter for Yosys. It uses Yosys's own SAT solver, for a bounded search or for induction.

use std::collections::BTreeMap;

use super::process::Finished;
use super::tool_options::passes_and_flags;
use super::{Answer, Checker, Depth, Job, Methods, USUAL};
use crate::base::int::Int;
use crate::compiler::emit::Format;
use crate::compiler::program::Step;

pub const CHECKER: Checker = Checker {
    name: "yosys",
    commands: &["yosys"],
    how_to_get: "apt install yosys",
    version_arguments: &["-V"],
    versions: "0.23".."1",
    format: Format::Verilog,
    flat_format: Format::Verilog,
    methods: Methods::Both,
    arguments,
    options: Some(include_str!("../../templates/options/yosys.txt")),
    races: false,
    limits: &["Reached maximum number of time steps", "Interrupted SAT solver"],
    complaints: &["ERROR", "Failed to import cell"],
    parse,
    ..USUAL
};

/// Returns Yosys's arguments. Without `-formal`, Yosys drops assertions. From version 0.38 on, `sat` accepts them only
/// after `async2sync`.
fn arguments(job: &Job<'_>) -> Vec<String> {
    let search = match job.depth {
        Depth::UpTo(steps) => format!("-seq {}", job.program.frames_for(steps).max(1)),
        Depth::Any => "-tempinduct".to_owned(),
    };
    let reading = format!("read_verilog -formal -sv {}; prep -top ilp; async2sync; memory_map", job.file);
    let (passes, flags) = passes_and_flags(job.options);
    let script = format!("{reading}; {passes}sat {search}{flags} -prove-asserts -set-assumes -show-inputs");
    vec!["-Q".to_owned(), "-p".to_owned(), script]
}

/// Reads the trace from Yosys's last table. Each line starts with a time and a signal, and ends with the signal's bits.
fn trace_in(table: &str, job: &Job<'_>) -> Option<Vec<Step>> {
    let mut frames: BTreeMap<u64, Vec<Int>> = BTreeMap::new();
    for line in table.lines() {
        let words: Vec<&str> = line.split_whitespace().collect();
        let [time, signal, .., bits] = words[..] else { continue };
        let (Ok(time), Some(signal)) = (time.parse(), signal.strip_prefix('\\')) else { continue };
        let inputs = frames.entry(time).or_insert_with(|| vec![Int::ZERO; job.map.choices.len()]);
        if let Some(input) = job.map.choices.iter().position(|(name, _)| name == signal) {
            inputs[input] = Int::from_str_radix(bits, 2).ok()?;
        }
    }
    steps_of(frames.values(), job)
}

fn steps_of<'a>(frames: impl ExactSizeIterator<Item = &'a Vec<Int>>, job: &Job<'_>) -> Option<Vec<Step>> {
    let is_whole = frames.len() > 0 && job.map.choices.len() == job.program.input_widths().len();
    is_whole.then(|| frames.map(|inputs| job.program.step_of(inputs)).collect())
}

/// Reads what `yosys-smtbmc --dump-smtc` writes: a line `state N`, and lines such as `assume (= [pick] #b01)`.
fn trace_in_constraints(constraints: &str, job: &Job<'_>) -> Option<Vec<Step>> {
    let mut frames: Vec<Vec<Int>> = Vec::new();
    for line in constraints.lines() {
        if line.starts_with("state ") {
            frames.push(vec![Int::ZERO; job.map.choices.len()]);
        }
        let Some((signal, value)) = line.strip_prefix("assume (= [").and_then(|rest| rest.split_once("] ")) else {
            continue;
        };
        let input = job.map.choices.iter().position(|(name, _)| name == signal);
        if let Some((input, inputs)) = input.zip(frames.last_mut()) {
            inputs[input] = match value.trim_end_matches(')') {
                "true" => Int::ONE,
                "false" => Int::ZERO,
                bits => Int::from_str_radix(bits.strip_prefix("#b")?, 2).ok()?,
            };
        }
    }
    steps_of(frames.iter(), job)
}

/// Reads the answer of `yosys-smtbmc`. Its induction has no base case, so only its bounded search gives a verdict.
fn answer_of_smtbmc(run: &Finished, job: &Job<'_>) -> Option<Answer> {
    let has = |part: &str| run.stdout.contains(part);
    if has("BMC failed!") && has("Status: FAILED") {
        let lack = || Answer::Untraced("it writes no trace; give it --dump-smtc {certificate}".to_owned());
        return Some(trace_in_constraints(&run.certificate_text(), job).map_or_else(lack, Answer::Reached));
    }
    (run.code == 0 && has("Checking assertions in step") && has("Status: PASSED")).then_some(Answer::NotReached)
}

/// Reads the answer of Yosys, `yosys-smtbmc` or SymbiYosys. The lines that start with `DONE` come from SymbiYosys.
fn parse(run: &Finished, job: &Job<'_>) -> Result<Answer, String> {
    let has = |part: &str| run.stdout.contains(part);
    let failure = ["model found: FAIL!", "model found for base case: FAIL!", "DONE (FAIL"];
    if let Some((_, table)) = failure.iter().find_map(|mark| run.stdout.split_once(mark)) {
        let lack = || Answer::Untraced("it shows no table of the inputs".to_owned());
        return Ok(trace_in(table, job).map_or_else(lack, Answer::Reached));
    }
    let has_held = has("no model found: SUCCESS!") || has("Induction step proven: SUCCESS!");
    match run.code == 0 && (has_held || has("DONE (PASS")) {
        true => Ok(Answer::NotReached),
        false => answer_of_smtbmc(run, job).ok_or_else(|| "it gave no verdict".to_owned()),
    }
}
