//! Prepares the runs that the referees for C, Java and SystemVerilog try, and compares their output with the
//! interpreter's.
//!
//! Each run prints one line. It has each number that the run stores, and then `T` if the run reaches the target, `S` if
//! it is stopped or `R` if it returns.

use std::fmt::Write;
use std::path::PathBuf;

use askama::Template;

use super::process::Failure;
use super::{Ruling, Subject};
use crate::base::error::Result;
use crate::base::output::private_folder;
use crate::base::resources::cleanup::Guard;
use crate::base::text::counted;
use crate::compiler::emit::tree::run::{End, Run, explore};
use crate::compiler::emit::tree::{Expr, Head, Stmt, Type, visit};
use crate::compiler::emit::{Format, ProgramTree, Property, Support, render};

/// The declaration of the function that prints a value. It goes at the very top of a program in C, because the
/// functions of threads come before every statement of the tree.
const OBSERVE: &[u8] = b"void observe(long long);\n";
pub const SUPPORT_FILE: &str = "support.c";
/// The most runs to try. If a program has more, an evenly spaced sample is taken.
const MAX_RUNS: usize = 150;

fn with_observations(statements: Vec<Stmt>) -> Vec<Stmt> {
    visit::replace(statements, &mut |statement| {
        let stored = match &statement {
            Stmt::Assign(place, ..) => Some(place.clone()),
            Stmt::Declare(own) if own.length.is_none() && !matches!(own.value, Some(Expr::Choice(_))) => {
                Some(Expr::Variable(own.name.clone(), own.kind))
            }
            _ => None,
        };
        let shown = stored.map(|own| match own {
            Expr::Variable(name, Type::Wide) => Expr::Limb(name, 0),
            narrow => narrow,
        });
        [statement].into_iter().chain(shown.map(Stmt::Observe)).collect()
    })
}

fn observed(mut statements: Vec<Stmt>, format: Format) -> Vec<Stmt> {
    let is_loop = |statement: &Stmt| matches!(statement, Stmt::Nest(Head::While(_), _));
    for statement in &mut statements {
        if let Stmt::Nest(Head::Function(..), body) = statement {
            // A module's registers get their initial values before it runs, so those values are not printed.
            let first = body.iter().position(is_loop).filter(|_| format == Format::Verilog).unwrap_or(0);
            let rest = with_observations(body.split_off(first));
            body.extend(rest);
        }
    }
    statements
}

#[derive(Template)]
#[template(path = "referee_support.c", escape = "none")]
struct SupportFile {
    support: Support,
}

/// A program in a temporary folder, with the runs on which a referee tries it.
pub struct Trial {
    /// The program. Under `unreach-call`, it is instrumented to print each number that it stores.
    pub tree: ProgramTree,
    pub runs: Vec<(Run, End)>,
    /// Whether the runs together take every step from every reachable state.
    are_all: bool,
    pub folder: PathBuf,
    _guard: Guard,
}

impl Trial {
    /// Writes the subject's program and the file `runs` to a temporary folder. Returns `None` if the syntax tree does
    /// not have the answer that the subject claims.
    pub fn of(subject: &Subject<'_>) -> Result<Option<Trial>> {
        let format = subject.format;
        let tree = subject.tree.clone().expect("it is printed from a tree");
        // Under another property the statements are rewritten, and would print other numbers than the interpreter.
        let is_observed = tree.property == Property::UnreachCall;
        let tree = if is_observed { tree.with(observed(tree.statements.clone(), format)) } else { tree };
        let Some((runs, are_all)) = runs_of(&tree, subject) else { return Ok(None) };
        Trial::on_runs(tree, format, runs, are_all).map(Some)
    }

    pub fn on_runs(tree: ProgramTree, format: Format, runs: Vec<(Run, End)>, are_all: bool) -> Result<Trial> {
        let (folder, guard) = private_folder()?;
        std::fs::write(folder.join("runs"), runs_file(&runs))?;
        let opening = if format == Format::C { OBSERVE } else { &[] };
        let text = [opening, &tree.printed().text].concat();
        std::fs::write(folder.join(format!("program.{}", format.extension())), text)?;
        let support = tree.support();
        if format == Format::C && support.is_needed() {
            render(&SupportFile { support }, &mut std::fs::File::create(folder.join(SUPPORT_FILE))?)?;
        }
        Ok(Trial { tree, runs, are_all, folder, _guard: guard })
    }

    /// Compares a referee's output with the expected lines, and fails at the first run that differs. `stop` is the
    /// letter that the driver prints for a stopped run.
    pub fn compare(&self, output: &str, stop: &str) -> Result<(), Failure> {
        let mut lines = output.lines();
        for (run, end) in &self.runs {
            let expected: String = run.observed.iter().map(|value| format!("{value} ")).collect();
            let agrees = lines.next().and_then(|line| line.strip_prefix(&expected)).is_some_and(|rest| match end {
                End::Reached => rest == "T",
                End::Stopped => rest == stop,
                End::Returned => rest == "R",
                // The interpreter ended this run early. The real program goes on to its next choice, so any ending is
                // accepted.
                End::Cut => true,
            });
            if !agrees {
                return Err(Failure::Rejected(format!("it behaves differently on the choices {:?}", run.choices)));
            }
        }
        Ok(())
    }

    pub fn confirmed_by(&self, referees: &str) -> Ruling {
        let coverage = if self.are_all { "which cover every reachable transition" } else { "a sample" };
        Ruling::Confirmed(format!("{referees}, on {} in all, {coverage}", counted(self.runs.len(), "run")))
    }
}

/// Returns a line for each run, with the number of its choices and then the choices.
pub fn runs_file(runs: &[(Run, End)]) -> String {
    let mut text = String::new();
    for (run, _) in runs {
        let choices: String = run.choices.iter().map(|own| format!(" {own}")).collect();
        let _ = writeln!(text, "{}{choices}", run.choices.len());
    }
    text
}

/// Returns the runs to try, with the run to the target first, and whether they take every step from every reachable
/// state. Returns `None` if the tree cannot be run or does not have the subject's answer.
pub fn runs_of(tree: &ProgramTree, subject: &Subject<'_>) -> Option<(Vec<(Run, End)>, bool)> {
    let all = explore(&tree.statements, None).ok()?;
    let witness = match &subject.choices {
        Some(choices) => {
            Some(explore(&tree.statements, Some(choices)).ok()?.runs.pop().filter(|run| run.1 == End::Reached)?)
        }
        None if !subject.is_reachable && all.shortest_to_target().is_some() => return None,
        None => None,
    };
    let stride = all.runs.len().div_ceil(MAX_RUNS).max(1);
    let rank = subject.program.complete_depth().filter(|_| tree.property == Property::Termination);
    let sample =
        all.runs.into_iter().step_by(stride).filter(|(run, _)| rank.is_none_or(|rank| run.rounds as u64 <= rank));
    let others = sample.filter(|(run, _)| witness.as_ref().is_none_or(|(own, _)| own.choices != run.choices));
    Some((witness.iter().cloned().chain(others).collect(), all.is_whole && stride == 1))
}
