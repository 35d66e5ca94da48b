//! The adapter for Z3's Spacer engine on Horn clauses, where `sat` means that the target is unreachable.

use std::collections::VecDeque;

use rustc_hash::FxHashSet;

use super::process::Finished;
use super::{Answer, Checker, Job, Methods, USUAL};
use crate::base::int::{Int, IntExt};
use crate::base::sexpr::{Expr, Forest};
use crate::compiler::emit::Format;
use crate::compiler::program::{Machine, Program, Step};

pub const CHECKER: Checker = Checker {
    name: "z3",
    commands: &["z3"],
    how_to_get: "apt install z3, or pip install z3-solver",
    versions: "4.8.12".."6",
    format: Format::Chc,
    flat_format: Format::Chc,
    methods: Methods::Unbounded,
    arguments,
    options: Some(include_str!("../../templates/options/z3.txt")),
    // After an error Z3 goes on without the offending clause.
    complaints: &["(error ", "validation failed", "unsupported"],
    parse,
    ..USUAL
};

/// Returns Z3's arguments. Slicing and inlining are off because they would remove the choices from the refutation.
/// `fp.validate` makes Z3 check its own invariant.
fn arguments(job: &Job<'_>) -> Vec<String> {
    let file = job.file;
    let untransformed = "fp.xform.slice=false fp.xform.inline_linear=false fp.xform.inline_eager=false";
    job.with_options(&format!("fp.engine=spacer fp.print_certificate=true fp.validate=true {untransformed} {file}"))
}

fn parse(run: &Finished, job: &Job<'_>) -> Result<Answer, String> {
    let program = job.program;
    let has = |verdict: &str| run.code == 0 && run.stdout.lines().any(|line| line.trim_end() == verdict);
    match (has("sat"), has("unsat")) {
        (true, false) if run.stdout.contains("reach") => Ok(Answer::NotReached),
        (false, true) => trace_in(&run.stdout, program).map(Answer::Reached),
        _ => Err("it gave no verdict".to_owned()),
    }
}

/// Returns the steps that the ground facts of a refutation stand for.
pub fn trace_in(refutation: &str, program: &Program) -> Result<Vec<Step>, String> {
    let forest = Forest::parse(refutation).map_err(|fault| fault.message)?;
    let facts: Vec<_> = forest.all().filter_map(|expr| fact(expr, program)).collect();
    Ok(match program {
        Program::Looping(machine) => chain(&facts, machine),
        Program::Flat(_) => facts.into_iter().take(1).map(|fact| fact.1).collect(),
    })
}

fn twos_complement(digits: &str, bits_per_digit: usize, is_signed: bool) -> Option<Int> {
    let value = Int::from_str_radix(digits, 1 << bits_per_digit).ok()?;
    let width = bits_per_digit * digits.len();
    Some(if is_signed && value.bits() == width { value - (Int::ONE << width) } else { value })
}

/// Parses a constant. `is_signed` says whether a bit-vector is in two's complement.
fn value(expr: Expr<'_>, is_signed: bool) -> Option<Int> {
    match expr.atom() {
        Some("true") => Some(Int::ONE),
        Some("false") => Some(Int::ZERO),
        Some(word) => match word.split_at_checked(2) {
            Some(("#b", digits)) => twos_complement(digits, 1, is_signed),
            Some(("#x", digits)) => twos_complement(digits, 4, is_signed),
            _ => word.parse().ok(),
        },
        None => match expr.application()? {
            ("-", operands) if operands.len() == 1 => Some(-operands[0].atom()?.parse::<Int>().ok()?),
            _ => None,
        },
    }
}

/// Parses a ground fact `(reach ...)` into a state and the step that led to it.
fn fact(expr: Expr<'_>, program: &Program) -> Option<(Vec<Int>, Step)> {
    let (_, arguments) = expr.application().filter(|(head, _)| *head == "reach")?;
    let values = (0..).zip(arguments).map(|(place, argument)| value(argument, place < program.registers().len()));
    let values = values.collect::<Option<Vec<_>>>()?;
    let (state, inputs) = values.split_at_checked(program.registers().len())?;
    Some((state.to_vec(), program.step_of(inputs)))
}

/// Orders the facts into a run from the initial state to the target. The proof's `let` bindings hide its own order.
fn chain(facts: &[(Vec<Int>, Step)], program: &Machine) -> Vec<Step> {
    let steps: std::collections::BTreeSet<&Step> = facts.iter().map(|fact| &fact.1).collect();
    let mut unvisited: FxHashSet<&[Int]> = facts.iter().map(|fact| &fact.0[..]).collect();
    let mut queue = VecDeque::from([(program.initial_state(), Vec::new())]);
    while let Some((state, trace)) = queue.pop_front() {
        if program.is_target(&state) {
            return trace;
        }
        for &step in &steps {
            let mut next = state.clone();
            if program.advance(&mut next, step).is_ok() && unvisited.remove(&next[..]) {
                queue.push_back((next, [&trace[..], std::slice::from_ref(step)].concat()));
            }
        }
    }
    Vec::new()
}
