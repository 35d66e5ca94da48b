//! The adapter for Spin. It compiles and runs the verifier that Spin generates. If there is a trail, it replays that
//! and reads the choices from the lines that the program prints.

use super::process::Finished;
use super::tool_options::added_by;
use super::{Answer, Checker, Job, Methods, USUAL, words};
use crate::compiler::emit::{Format, choices};
use crate::compiler::encode::Encoding;

pub const CHECKER: Checker = Checker {
    name: "spin",
    commands: &["spin"],
    how_to_get: "apt install spin gcc",
    version_arguments: &["-V"],
    versions: "6.5".."7",
    format: Format::Promela,
    flat_format: Format::Promela,
    methods: Methods::Unbounded,
    arguments,
    options: Some(include_str!("../../templates/options/spin.txt")),
    script: Some(script),
    helpers: &["gcc"],
    // In the unary encoding, runs with the same sums meet in one state.
    encoding: Some(Encoding::Unary),
    races: false,
    // Spin still prints `errors: 0` after each of these messages.
    limits: &[
        "max search depth too small",
        "Search not completed",
        "reached -DMEMLIM",
        "VECTORSZ",
        "Bit statespace search",
        "Hash-Compact",
    ],
    complaints: &["Error: ", "truncated"],
    parse,
    ..USUAL
};

/// Returns the words of the job's options that begin with `start`, such as `-D` for the compiler.
fn options_with(start: &str, job: &Job<'_>) -> String {
    let words = added_by(job.options).into_iter().filter(|word| word.starts_with(start));
    words.map(|word| format!(" {}", shell_words::quote(&word))).collect()
}

fn arguments(job: &Job<'_>) -> Vec<String> {
    words(&format!("-a{} {}", options_with("-o", job), job.file))
}

fn script(job: &Job<'_>) -> String {
    let [spin, defines, level, seed] = ["-o", "-D", "-O", "-h"].map(|start| options_with(start, job));
    let compile = format!("gcc -w -DSAFETY -DVECTORSZ=65536 -DMEMLIM=4000{defines}{level} -o pan pan.c");
    let replay = format!("if [ -e program.pml.trail ]; then \"$1\"{spin} -t program.pml; fi");
    format!("\"$@\" && {compile} && ./pan -m1000000 -w20 -n{seed} && {replay}")
}

fn parse(run: &Finished, job: &Job<'_>) -> Result<Answer, String> {
    let has = |part: &str| run.lines().any(|line| line.contains(part));
    // An index out of bounds is reported in the same words, but with a dash.
    if run.lines().any(|line| line.contains("assertion violated") && !line.contains("violated -")) {
        let assignments = run.lines().filter_map(|line| line.split_once(" = "));
        let steps = choices::steps_of(job.program, assignments, |value| value.parse().ok());
        let replayed = steps.filter(|_| has("trail ends after"));
        return Ok(
            replayed.map_or_else(|| Answer::Untraced("its trail was not replayed with -t".to_owned()), Answer::Reached)
        );
    }
    let checks_assertions = run.lines().any(|line| line.starts_with("assertion violations") && line.contains('+'));
    let is_clean = run.lines().any(|line| line.starts_with("State-vector") && line.ends_with("errors: 0"));
    match has("Full statespace search") && checks_assertions && is_clean && has("pan: elapsed time") {
        true => Ok(Answer::NotReached),
        false => Err("it gave no verdict".to_owned()),
    }
}
