//! Implements `idioms check`, which tests each idiom on its own to confirm that it does what its definition says. A
//! faulty idiom would lead to false bug reports against checkers.

mod c_effects;
mod c_syntax;
mod executors;
mod sweep;
mod terms;
mod values;

use std::collections::BTreeSet;

use super::process::Failure;
use crate::base::error::{Error, Result};
use crate::base::resources::parallel::for_each_in_order;
use crate::base::text::printable;
use crate::compiler::emit::idioms::Feature;
use crate::compiler::emit::{Format, Idiom, Standing};
use executors::{Executor, Mode};

/// The number of idioms that are compiled together.
const BATCH_SIZE: usize = 50;

/// A fault that the check has found in an idiom.
#[derive(Clone, Debug)]
pub struct Flaw {
    pub cause: String,
    /// The lines of a use of the idiom that shows the fault.
    pub code: Vec<String>,
}

/// What a method of checking has learned about an idiom.
enum Fact {
    Flaw(Flaw),
    /// One of the idiom's loops runs for up to this many iterations.
    Rounds(u32),
    /// The idiom calls this library function.
    Calls(String),
}

type Facts = Vec<(&'static Idiom, Fact)>;

pub struct Checked {
    /// The idiom, completed with the table, the calls and the loop bound that the check has found.
    pub idiom: &'static Idiom,
    pub flaw: Option<Flaw>,
}

pub struct Outcome {
    pub checked: Vec<Checked>,
    /// Messages that each say what could not be checked on this machine, and why.
    pub gaps: BTreeSet<String>,
}

#[derive(Clone, Copy)]
enum Method {
    Sweep(Executor),
    SyntaxTree,
    Simulation,
    Proof,
}

impl Method {
    /// Returns the methods that check an idiom, starting with those whose messages are most informative.
    fn all_for(idiom: &Idiom) -> Vec<Method> {
        let sweeps = Executor::all_for(idiom).into_iter().map(Method::Sweep);
        match idiom.format {
            Format::C => [Method::SyntaxTree].into_iter().chain(sweeps).collect(),
            Format::Btor2 => vec![Method::Simulation],
            Format::Chc => vec![Method::Proof],
            _ => sweeps.collect(),
        }
    }

    fn run(self, idioms: &[&'static Idiom]) -> Result<Facts, Failure> {
        match self {
            Method::Sweep(executor) => sweep::facts(executor, idioms),
            Method::SyntaxTree => c_syntax::facts(idioms),
            Method::Simulation => Ok(terms::simulated(idioms)),
            Method::Proof => terms::proved(idioms),
        }
    }

    /// Checks a batch of idioms. If the batch fails as a whole, it is bisected until the faulty idioms are found.
    fn facts(self, idioms: &[&'static Idiom]) -> Result<Facts, String> {
        let cause = match self.run(idioms) {
            Ok(facts) => return Ok(facts),
            Err(Failure::Unavailable(why)) => return Err(why),
            Err(Failure::Rejected(message)) => message,
            Err(Failure::Timeout) => "it does not end, or takes too long to check".to_owned(),
        };
        let (last, others) = idioms.split_last().expect("a batch has an idiom");
        if others.is_empty() {
            return Ok(vec![(last, Fact::Flaw(Flaw::of(last, cause)))]);
        }
        let (front, back) = idioms.split_at(idioms.len() / 2);
        let mut facts = self.facts(front)?;
        facts.extend(self.facts(back)?);
        if !facts.iter().any(|(_, fact)| matches!(fact, Fact::Flaw(_))) {
            let cause = format!(
                "this idiom or an earlier one clashes with another; put ${{id}} into each global name: {cause}"
            );
            facts.push((last, Fact::Flaw(Flaw::of(last, cause))));
        }
        Ok(facts)
    }

    fn description(self) -> String {
        match self {
            Method::Sweep(executor) => format!("run with {}", executor.name()),
            Method::SyntaxTree => "checked for the order of evaluation and for aliasing".to_owned(),
            Method::Simulation | Method::Proof => "proved".to_owned(),
        }
    }
}

impl Flaw {
    fn of(idiom: &'static Idiom, cause: String) -> Flaw {
        Flaw { cause, code: vec![idiom.example()] }
    }

    /// Returns the cause, and below it the code.
    pub fn text(&self, idiom: &Idiom) -> String {
        let lines = self.code.iter().flat_map(|text| text.lines());
        let code: String = lines.map(|line| format!("\n    {}", printable(&line.replace('\t', "  ")))).collect();
        format!("{}: {}{code}", idiom.name, printable(&self.cause))
    }
}

/// Returns a flaw that is evident from the idiom's definition, without running it.
fn contradiction_in(idiom: &'static Idiom) -> Option<Flaw> {
    let cause = match idiom.definition.assumes.first() {
        Some(assumption) if idiom.standing == Standing::Standard => {
            format!("it assumes {}, so it is not standard", assumption.description())
        }
        _ if idiom.is_layout() && idiom.names("volatile") && !idiom.uses(Feature::Volatile) => {
            "it has a volatile object, so it must state uses = [\"volatile\"]".to_owned()
        }
        _ if idiom.allocates() && !idiom.names("if") => {
            "an allocation may fail, so it must test the pointer, as in `if (!p) abort();`".to_owned()
        }
        _ if idiom.is_for_threads() && idiom.allocates() && !idiom.definition.leaks => {
            "the check cannot see whether threads free what they allocate, so it must state leaks = true".to_owned()
        }
        _ => return None,
    };
    Some(Flaw::of(idiom, cause))
}

/// Returns the idiom with its table, if it is tabulated and has none yet.
pub fn tabulated(idiom: &'static Idiom) -> Result<Checked> {
    if !idiom.lacks_table() {
        return Ok(Checked { idiom, flaw: None });
    }
    match sweep::table(idiom) {
        Ok(Ok(table)) => {
            Ok(Checked { idiom: idiom.completed(|definition| definition.table = Some(table)), flaw: None })
        }
        Ok(Err(flaw)) => Ok(Checked { idiom, flaw: Some(flaw) }),
        Err(why) => Err(Error::new(format!("the idiom {} cannot be tabulated, since {why}", idiom.name))),
    }
}

impl Checked {
    /// Records a fact about the idiom. A missing call or loop bound is filled in for a user's idiom. For a built-in
    /// idiom it is a flaw, because those are used without being checked first.
    fn learn(&mut self, fact: Fact) {
        let definition = &self.idiom.definition;
        let (lack, idiom) = match fact {
            Fact::Flaw(flaw) => {
                self.flaw.get_or_insert(flaw);
                return;
            }
            // Every checker unwinds at least one iteration, so a bound of 1 need not be stated.
            Fact::Rounds(rounds) if rounds > definition.loop_bound.max(1) => {
                (format!("loop_bound = {rounds}"), self.idiom.completed(|own| own.loop_bound = rounds))
            }
            Fact::Calls(function) if !definition.calls.contains(&function) => {
                (format!("that it calls {function}"), self.idiom.completed(|own| own.calls.push(function)))
            }
            Fact::Rounds(_) | Fact::Calls(_) => return,
        };
        if idiom.is_built_in {
            self.flaw.get_or_insert_with(|| Flaw::of(idiom, format!("it must state {lack}")));
        }
        self.idiom = idiom;
    }
}

/// Checks the idioms with every method that this machine has. Fails if one of them cannot be run at all.
pub fn check(idioms: &[&'static Idiom], threads: usize) -> Result<Outcome> {
    let mut checked: Vec<Checked> = idioms.iter().map(|idiom| tabulated(idiom)).collect::<Result<_>>()?;
    for own in &mut checked {
        own.flaw = own.flaw.take().or_else(|| contradiction_in(own.idiom));
    }
    let mut open: Vec<&'static Idiom> = checked.iter().filter(|own| own.flaw.is_none()).map(|own| own.idiom).collect();
    let dialect = |idiom: &&Idiom| (idiom.format.name(), idiom.standing == Standing::Gnu, idiom.is_for_threads());
    open.sort_by_key(dialect);
    let batches = open.chunk_by(|one, other| dialect(one) == dialect(other)).flat_map(|all| all.chunks(BATCH_SIZE));
    let with_methods = |batch: &'_ [&'static Idiom]| Method::all_for(batch[0]).into_iter();
    let jobs: Vec<_> = batches.flat_map(|batch| with_methods(batch).map(move |method| (batch, method))).collect();
    let mut gaps = BTreeSet::new();
    let mut tried: Vec<&Idiom> = Vec::new();
    let take = |&(batch, method): &(&[&'static Idiom], Method), result: Result<Facts, String>| {
        match result {
            Err(why) => drop(gaps.insert(format!(
                "the idioms in {} were not {}, since {why}",
                batch[0].format.name(),
                method.description()
            ))),
            Ok(facts) => {
                tried.extend(batch.iter().filter(|idiom| match method {
                    Method::Sweep(Executor::C(own)) if idiom.is_for_threads() && own.mode != Mode::Races => false,
                    Method::Sweep(executor) => executor.suits(idiom),
                    Method::SyntaxTree => false,
                    Method::Simulation | Method::Proof => true,
                }));
                for (idiom, fact) in facts {
                    checked.iter_mut().find(|own| own.idiom == idiom).expect("it is one of them").learn(fact);
                }
            }
        }
        Ok(())
    };
    for_each_in_order(&jobs, threads, |(batch, method)| method.facts(batch), take)?;
    match open.iter().find(|idiom| !tried.contains(idiom)) {
        Some(idiom) => {
            Err(Error::new(format!("the idiom {} cannot be checked: {}", idiom.name, Vec::from_iter(gaps).join("; "))))
        }
        None => Ok(Outcome { checked, gaps }),
    }
}
