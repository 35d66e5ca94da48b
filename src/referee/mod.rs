//! Confirms that a generated program behaves as ilp2bp claims, without using the checker under test.
//!
//! A referee is an independent compiler or simulator that runs the program. Its results are compared with those of
//! ilp2bp's own interpreter, so that a bug in ilp2bp or in an idiom is not reported as a bug in a checker.

mod btor2;
mod compilers;
mod confirmation;
mod icarus;
pub mod idioms;
mod java;
mod process;
mod runs;

use std::sync::OnceLock;

pub use confirmation::{Confirmation, confirmation};

use crate::base::error::Result;
use crate::compiler::emit::tree::run::{End, Run};
use crate::compiler::emit::{DataModel, Format, ProgramTree, Property};
use crate::compiler::program::{Program, Step};
use compilers::Compilers;
use process::Failure;
use runs::Trial;

/// The referee's conclusion about one program.
#[derive(Clone, Debug, PartialEq)]
pub enum Ruling {
    /// The program behaves as claimed. The text says which tools ran it, and on which runs.
    Confirmed(String),
    /// The program could not be run, for this reason.
    NotRefereed(String),
    /// The program does not behave as claimed, which is not the checker's fault. The text says how it differs.
    Contradicted(String),
}

/// A program exactly as a checker gets it, with the answer that ilp2bp claims for it.
pub struct Subject<'a> {
    pub format: Format,
    /// The program of the model. `tree` may be a reduced version of it.
    pub program: &'a Program,
    pub text: &'a [u8],
    /// The syntax tree, or `None` for a format that is not printed from one.
    pub tree: Option<ProgramTree>,
    pub is_reachable: bool,
    /// A run of `program` to the target, if one is known.
    pub run: Option<&'a [Step]>,
    /// The choices that take `tree` to the target, if they are known.
    pub choices: Option<Vec<u64>>,
}

#[derive(Default)]
pub struct Referee {
    /// The C compilers for each data model. They are looked up when the first program in C needs them.
    compilers: [OnceLock<Compilers>; DataModel::ALL.len()],
    with_thread_sanitizer: OnceLock<Compilers>,
}

fn on_runs(subject: &Subject<'_>, rule: &dyn Fn(&Trial) -> Ruling) -> Result<Ruling> {
    Ok(match Trial::of(subject)? {
        Some(trial) => rule(&trial),
        None => Ruling::Contradicted("its syntax tree has another answer than its model".to_owned()),
    })
}

impl Referee {
    fn compilers_for(&self, trial: &Trial) -> Result<&Compilers, Failure> {
        let known = &self.compilers[trial.tree.data_model as usize];
        if let Some(compilers) = known.get() {
            return Ok(compilers);
        }
        Compilers::find(trial.tree.data_model, &trial.folder).map(|found| known.get_or_init(|| found))
    }

    fn rule_on_c(&self, trial: &Trial) -> Ruling {
        self.compilers_for(trial)
            .map_or_else(|failure| failure.ruling("the compilers"), |compilers| compilers.rule(trial))
    }

    fn look_for_races(&self, trial: &Trial) -> Ruling {
        let known = &self.with_thread_sanitizer;
        let find = || Compilers::with_thread_sanitizer(&trial.folder).map(|found| known.get_or_init(|| found));
        let compilers = known.get().map_or_else(find, Ok);
        compilers.map_or_else(|failure| failure.ruling("the compilers"), |compilers| compilers.rule(trial))
    }

    /// Checks a program with threads twice, because the thread sanitizer cannot be combined with the other sanitizers.
    fn rule_on_threads(&self, subject: &Subject<'_>, tree: &ProgramTree) -> Result<Ruling> {
        let mut for_races = tree.clone();
        let mut for_the_rest = tree.clone();
        for_races.data_model = DataModel::Lp64;
        let plain = if tree.property == Property::NoDataRace { &mut for_the_rest } else { &mut for_races };
        plain.property = Property::UnreachCall;
        let subject_with = |tree| Subject { tree: Some(tree), choices: subject.choices.clone(), ..*subject };
        let first = on_runs(&subject_with(for_the_rest), &|trial| self.rule_on_c(trial))?;
        let Ruling::Confirmed(by) = &first else { return Ok(first) };
        Ok(match on_runs(&subject_with(for_races), &|trial| self.look_for_races(trial))? {
            Ruling::Confirmed(_) => {
                Ruling::Confirmed(format!("{by}, and on the same schedules by the thread sanitizer"))
            }
            other => other,
        })
    }

    /// Runs a program in C that prints one value on each list of choices, and returns the values. Returns `None` if it
    /// does not run cleanly.
    pub fn observed_values(&self, tree: &ProgramTree, choices: Vec<Vec<u64>>) -> Result<Option<Vec<i128>>> {
        let mut tree = tree.with(tree.statements.clone());
        tree.property = Property::UnreachCall;
        let runs: Vec<_> =
            choices.into_iter().map(|choices| (Run { choices, ..Run::default() }, End::Returned)).collect();
        let trial = Trial::on_runs(tree, Format::C, runs, true)?;
        let values = self.compilers_for(&trial).ok().and_then(|compilers| compilers.first_values(&trial));
        Ok(values.filter(|values| values.len() == trial.runs.len()))
    }

    /// Checks that the subject behaves as claimed. Returns `None` for a format that has no idioms, and so needs no
    /// referee.
    pub fn rule(&self, subject: &Subject<'_>) -> Result<Option<Ruling>> {
        let with_threads = subject.tree.as_ref().filter(|tree| tree.support().has_threads);
        Ok(Some(match subject.format {
            Format::C => match with_threads {
                Some(tree) => self.rule_on_threads(subject, tree)?,
                None => on_runs(subject, &|trial| self.rule_on_c(trial))?,
            },
            Format::Java => on_runs(subject, &java::rule)?,
            Format::Verilog => on_runs(subject, &icarus::rule)?,
            Format::Btor2 => btor2::rule(subject),
            Format::Promela => Ruling::NotRefereed("only Spin runs Promela".to_owned()),
            Format::Chc => Ruling::NotRefereed("Horn clauses have no referee".to_owned()),
            Format::Boogie | Format::Aiger | Format::AigerAscii | Format::Dimacs => return Ok(None),
        }))
    }
}
