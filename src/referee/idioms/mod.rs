//! Checks that idioms do what they say, apart from any program. Every charge against a checker rests on that.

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

/// So many idioms share one compilation.
const BATCH_SIZE: usize = 50;

#[derive(Clone, Debug)]
pub struct Flaw {
    pub cause: String,
    /// The lines of the use that shows it.
    pub code: Vec<String>,
}

/// What a method of checking has learned about an idiom.
enum Fact {
    Flaw(Flaw),
    /// One of its loops has up to so many rounds.
    Rounds(u32),
    /// It calls this function of the library.
    Calls(String),
}

type Facts = Vec<(&'static Idiom, Fact)>;

pub struct Checked {
    /// It has the table, the calls and the loop bound that the check has found.
    pub idiom: &'static Idiom,
    pub flaw: Option<Flaw>,
}

pub struct Outcome {
    pub checked: Vec<Checked>,
    /// Each says what could not be checked on this machine, and why.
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
    /// The methods whose messages say most come first.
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

    /// Where the idioms do not compile together, it tries each half of them, until it has those at fault.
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
            let cause =
                format!("it, or one before it, clashes with another idiom; put ${{id}} into each global name: {cause}");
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

/// Returns a flaw that shows in what the idiom states.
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
    /// A user's idiom gains what it has not stated. One of ours must state it, since it is used without a check.
    fn learn(&mut self, fact: Fact) {
        let definition = &self.idiom.definition;
        let (lack, idiom) = match fact {
            Fact::Flaw(flaw) => {
                self.flaw.get_or_insert(flaw);
                return;
            }
            // Every checker unwinds one round.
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

/// Fails if the machine has nothing at all with which to run one of the idioms.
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
