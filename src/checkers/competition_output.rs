//! Reads a tool's answer by the output conventions of its competition, such as SV-COMP or HWMCC. The program's format
//! selects the conventions.

use regex_lite::Regex;

use super::process::Finished;
use super::verdict_phrases::{StatedVerdicts, Word};
use super::{Answer, CHECKERS, Job, NoVerdict, abc, sv_comp, z3};
use crate::compiler::emit::{Format, Protocol};
use crate::compiler::program::witness;

const UNREAD_TRACE: &str = "it prints no trace in a format that ilp2bp can read";
/// SAT solvers and hardware checkers exit with this code for "reachable", and with 20 for "unreachable".
const REACHABLE: i32 = 10;
const UNREACHABLE: i32 = 20;
/// If a tool exits with one of these codes, a crash reported in its log was in a component, and the tool survived it.
pub const USUAL_CODES: [i32; 3] = [0, REACHABLE, UNREACHABLE];
/// A shell exits with one of these codes if the tool could not be run, or was killed.
const CODES_OF_SHELL: std::ops::Range<i32> = 124..160;

fn answer(format: Format, run: &Finished, job: &Job<'_>) -> Result<Answer, NoVerdict> {
    match format.record().protocol {
        Protocol::BitLevel => of_bit_level_tool(run, job),
        Protocol::SvComp => sv_comp::answer(run, job),
        Protocol::Horn => of_horn_solver(run, job),
        Protocol::OfAdapter => {
            let checker = CHECKERS.iter().find(|checker| checker.format == format).expect("the format has an adapter");
            checker.answer(run, job).or_else(|no_verdict| match StatedVerdicts::in_lines(run.lines()) {
                StatedVerdicts { reachable: true, unreachable: false, .. } => {
                    Ok(Answer::Untraced(UNREAD_TRACE.to_owned()))
                }
                StatedVerdicts { reachable: false, unreachable: true, .. } if run.code == 0 => Ok(Answer::NotReached),
                _ => Err(no_verdict),
            })
        }
    }
}

/// The reason for giving no verdict when both of the user's regular expressions match.
pub const MATCHES_BOTH: &str = "its output matches both verdicts";

/// The user's regular expressions for the two verdicts. A verdict without one is recognised in the usual way.
#[derive(Clone, Debug, Default)]
pub struct Patterns {
    pub reachable: Option<Regex>,
    pub unreachable: Option<Regex>,
}

impl Patterns {
    pub fn are_given(&self) -> bool {
        self.reachable.is_some() || self.unreachable.is_some()
    }

    pub fn answer(&self, format: Format, run: &Finished, job: &Job<'_>) -> Result<Answer, NoVerdict> {
        let usual = answer(format, run, job);
        if !self.are_given() {
            return usual;
        }
        let matches = |pattern: &Regex| pattern.is_match(&run.stdout) || pattern.is_match(&run.stderr);
        let is_usually_reachable = matches!(usual, Ok(Answer::Reached(_) | Answer::Untraced(_)));
        let reachable = self.reachable.as_ref().map_or(is_usually_reachable, matches);
        let unreachable = self.unreachable.as_ref().map_or(usual == Ok(Answer::NotReached), matches);
        match (reachable, unreachable, format.record().protocol) {
            (true, true, _) => Err(NoVerdict::undecided(MATCHES_BOTH)),
            (false, false, _) => usual.and(Err(NoVerdict::failed("its output matches neither verdict"))),
            (false, true, _) => ended_by_itself(run),
            (true, false, Protocol::BitLevel) => Ok(bit_level_trace(run, job)),
            (true, false, Protocol::SvComp) => sv_comp::violation(run, job),
            (true, false, Protocol::Horn) => Ok(horn_trace(run, job)),
            (true, false, _) if is_usually_reachable => usual,
            (true, false, _) => Ok(Answer::Untraced(UNREAD_TRACE.to_owned())),
        }
    }
}

/// Handles output that states both verdicts: the answer is accepted only if it has a trace that reaches the target.
pub fn only_if_replayed(answer: Result<Answer, NoVerdict>, job: &Job<'_>) -> Result<Answer, NoVerdict> {
    match answer {
        Ok(Answer::Reached(trace)) if job.program.replay(&trace).is_ok() => Ok(Answer::Reached(trace)),
        _ => Err(NoVerdict::failed("it gives both verdicts")),
    }
}

fn bit_level_word(line: &str) -> Option<Word> {
    match line.trim().trim_start_matches("RESULT: ").trim_start_matches("s ").to_ascii_lowercase().as_str() {
        "sat" | "satisfiable" => Some(Word::Reachable),
        "unsat" | "unsatisfiable" => Some(Word::Unreachable),
        _ => None,
    }
}

/// Returns whether an AIGER verdict, which is a single digit, says "reachable". A log may have such lines too, so the
/// digit counts only if it precedes `b0`, or is the only such line and the last one.
fn digit_claim(output: &str) -> Option<bool> {
    let lines: Vec<&str> = output.lines().map(str::trim).filter(|line| !line.is_empty()).collect();
    let before_property = lines.windows(2).find(|pair| pair[1] == "b0").map(|pair| pair[0]);
    let is_digit = |line: &&str| matches!(*line, "0" | "1" | "2");
    let is_only_digit = lines.iter().copied().filter(is_digit).count() == 1;
    match before_property.or(lines.last().copied().filter(|_| is_only_digit)) {
        Some("1") => Some(true),
        Some("0") => Some(false),
        _ => None,
    }
}

/// Returns whether the certificate file holds only a verdict, as it does for MiniSat and the AIGER tools.
pub fn is_bare_verdict(format: Format, file: &[u8]) -> bool {
    let words: Vec<&[u8]> = file.split(u8::is_ascii_whitespace).filter(|word| !word.is_empty()).take(4).collect();
    match words[..] {
        [] | [b"UNSAT" | b"unsat", ..] | [b"s", b"UNSATISFIABLE"] | [b"0", b"b0"] | [b"0", b"b0", b"."] => true,
        // In a SAT solver's proof, a lone `0` is the empty clause.
        [b"0"] => format != Format::Dimacs,
        _ => false,
    }
}

fn bit_level_trace(run: &Finished, job: &Job<'_>) -> Answer {
    let file = run.certificate_text();
    let printed = witness::read(&run.stdout, job.program);
    let standard = printed.or_else(|fault| witness::read(&file, job.program).map_err(|_| fault));
    // ABC's own witness format is not standard, so such a trace counts only if it reaches the target.
    let of_abc = || witness::read_abc(&file, job.program).ok().filter(|trace| job.program.replay(trace).is_ok());
    match standard.or_else(|fault| of_abc().ok_or(fault)) {
        Ok(trace) => Answer::Reached(trace),
        Err(fault) => Answer::Untraced(fault.message),
    }
}

/// Reads the answer of a hardware checker or SAT solver. No hardware competition prescribes an exit code, so only 10
/// and 20 are taken as verdicts.
fn of_bit_level_tool(run: &Finished, job: &Job<'_>) -> Result<Answer, NoVerdict> {
    let by_code = [(REACHABLE, true), (UNREACHABLE, false)].into_iter().find(|(code, _)| *code == run.code);
    let by_code = by_code.map(|(_, is_reachable)| is_reachable);
    let own = StatedVerdicts::by(
        run.stdout.lines().filter_map(|line| bit_level_word(line).or_else(|| abc::word_in(line, job))),
    );
    let words =
        if own == StatedVerdicts::default() && by_code.is_none() { StatedVerdicts::in_lines(run.lines()) } else { own };
    let traced = bit_level_trace(run, job);
    let said = match (words.reachable, words.unreachable) {
        (true, true) => return only_if_replayed(Ok(traced), job),
        (true, false) => Some(true),
        (false, true) => Some(false),
        // A lone digit is too weak to override an exit code, or to be believed after an error.
        (false, false) => by_code.or(digit_claim(&run.stdout).filter(|_| run.code == 0 || run.stdout.contains("b0"))),
    };
    match (said, traced) {
        (Some(said), _) if by_code == Some(!said) => Err(NoVerdict::failed("its verdict and its exit code disagree")),
        (Some(false), _) => ended_by_itself(run),
        (Some(true), answer) | (None, answer @ Answer::Reached(_)) => Ok(answer),
        (None, _) if own.unknown => Err(NoVerdict::undecided("it answers unknown, or has not searched deep enough")),
        (None, _) => Err(NoVerdict::failed("it gave no verdict")),
    }
}

fn ended_by_itself(run: &Finished) -> Result<Answer, NoVerdict> {
    if CODES_OF_SHELL.contains(&run.code) {
        Err(NoVerdict::failed("its exit code says that it was killed or could not be run"))
    } else {
        Ok(Answer::NotReached)
    }
}

/// Reads a trace from a Horn solver's refutation. There is no standard for printing one, so a refutation that cannot be
/// replayed does not count as a false trace.
fn horn_trace(run: &Finished, job: &Job<'_>) -> Answer {
    let traces = [&run.stdout[..], &run.certificate_text()].map(|text| z3::trace_in(text, job.program));
    match traces.into_iter().flatten().find(|trace| job.program.replay(trace).is_ok()) {
        Some(trace) => Answer::Reached(trace),
        None => Answer::Untraced("it prints no `(reach ...)` facts that lead to the target".to_owned()),
    }
}

fn of_horn_solver(run: &Finished, job: &Job<'_>) -> Result<Answer, NoVerdict> {
    // A bare `true` may be a line of a formula.
    let is_term = |line: &&str| matches!(line.trim_end_matches(')'), "true" | "false");
    let own = StatedVerdicts::by(run.stdout.lines().filter_map(|line| match line.trim() {
        "sat" => Some(Word::Unreachable),
        "unsat" => Some(Word::Reachable),
        _ => None,
    }));
    let said = if own.is_verdict() { own } else { StatedVerdicts::in_lines(run.lines().filter(|line| !is_term(line))) };
    match (said.reachable, said.unreachable) {
        // After an error a solver goes on without the offending clause.
        (false, true) if run.code == 0 && !run.stdout.contains("(error ") => Ok(Answer::NotReached),
        (true, false) => Ok(horn_trace(run, job)),
        _ => Err(NoVerdict::failed("it gave no verdict")),
    }
}
