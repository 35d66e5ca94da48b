//! How the tools of each competition answer. The format of the program chooses the protocol.

use super::process::Finished;
use super::{Answer, Job, boogie, sv_comp, z3};
use crate::compiler::emit::Format;
use crate::compiler::program::witness;

/// The exit codes of SAT solvers and hardware checkers.
const REACHABLE: i32 = 10;
const UNREACHABLE: i32 = 20;

/// Some tools choose what they write by the extension.
pub fn certificate_file(format: Format) -> &'static str {
    match format {
        Format::C => "certificate.yml",
        Format::Aiger | Format::AigerAscii => "certificate.aag",
        Format::Dimacs => "certificate.proof",
        Format::Boogie | Format::Btor2 | Format::Chc => "certificate.txt",
    }
}

pub fn answer(format: Format, run: &Finished, job: &Job<'_>) -> Result<Answer, String> {
    match format {
        Format::Dimacs | Format::Aiger | Format::AigerAscii | Format::Btor2 => of_bit_level_tool(run, job),
        Format::C => sv_comp::answer(run, job),
        Format::Chc => of_horn_solver(run, job),
        Format::Boogie => boogie::CHECKER.answer(run, job),
    }
}

/// Whether a line says that the target is reachable; `None` if it is no verdict.
fn bit_level_claim(line: &str) -> Option<bool> {
    match line.trim().trim_start_matches("RESULT: ").trim_start_matches("s ").to_ascii_lowercase().as_str() {
        "1" | "sat" | "satisfiable" => Some(true),
        "0" | "unsat" | "unsatisfiable" => Some(false),
        _ => None,
    }
}

/// Whether the tool has used its certificate's file for the bare verdict, as MiniSat and AIGER's tools do.
pub fn is_bare_verdict(file: &[u8]) -> bool {
    let words: Vec<&[u8]> = file.split(u8::is_ascii_whitespace).filter(|word| !word.is_empty()).take(4).collect();
    matches!(words[..], [] | [b"UNSAT" | b"unsat", ..] | [b"0", b"b0", b"."])
}

fn of_bit_level_tool(run: &Finished, job: &Job<'_>) -> Result<Answer, String> {
    // The first verdict counts, since a witness has lines `0` and `1` too.
    let said = run.stdout.lines().take_while(|line| line.trim() != "2").find_map(bit_level_claim);
    match (said, run.code) {
        (Some(false), 0 | UNREACHABLE) | (None, UNREACHABLE) => return Ok(Answer::NotReached),
        (Some(false), _) | (Some(true), UNREACHABLE) => return Err("its verdict and its exit code disagree".to_owned()),
        _ => {}
    }
    let printed = witness::read(&run.stdout, job.program);
    match printed.or_else(|fault| witness::read(&run.certificate_text(), job.program).map_err(|_| fault)) {
        Ok(trace) => Ok(Answer::Reached(trace)),
        Err(fault) if said == Some(true) || run.code == REACHABLE => Ok(Answer::Untraced(fault.message)),
        Err(_) => Err("it gave no verdict".to_owned()),
    }
}

fn of_horn_solver(run: &Finished, job: &Job<'_>) -> Result<Answer, String> {
    let says = |verdict: &str| run.stdout.lines().any(|line| line.trim() == verdict);
    match (says("sat"), says("unsat")) {
        // After an error a solver goes on without the offending clause.
        (true, false) if run.code == 0 && !run.stdout.contains("(error ") => Ok(Answer::NotReached),
        (false, true) => {
            let traces = [&run.stdout[..], &run.certificate_text()].map(|text| z3::trace_in(text, job.program));
            // No standard says how a refutation is printed, so one that we cannot follow is not held against it.
            let whole = traces.into_iter().flatten().find(|trace| job.program.replay(trace).is_ok());
            Ok(whole.map_or_else(
                || Answer::Untraced("it shows no facts `(reach ...)` that lead there".to_owned()),
                Answer::Reached,
            ))
        }
        _ => Err("it gave no verdict".to_owned()),
    }
}
