//! Runs samples of idioms on many input values, and turns the failures that the driver prints into flaws.

use super::executors::{Executor, Mode, Samples};
use super::values::intervals_for;
use super::{Fact, Facts, Flaw};
use crate::base::output::private_folder;
use crate::checkers::process::Finished;
use crate::compiler::emit::idioms::{Sample, Sampler};
use crate::compiler::emit::{DataModel, Idiom};
use crate::referee::process::{Failure, complaint_in};

/// The most samples of one built-in idiom. There are many of those, so each gets fewer than a user's idiom does.
const BUILT_IN_DRAWS: usize = 24;
const USER_DRAWS: usize = 256;
/// The most samples of an idiom for threads. They are few because starting a thread takes far longer than a call.
const DRAWS_WITH_THREADS: usize = 4;
/// The size of the largest range that is tested exhaustively in an idiom's samples after the first.
const LATER_VALUES: i128 = 1 << 9;

/// Returns the size of the largest range that is tested exhaustively in an idiom's first sample.
fn first_values(executor: Executor, idiom: &Idiom) -> i128 {
    let exponent = match executor {
        _ if idiom.is_for_threads() => 5,
        Executor::Spin => 9,
        Executor::Icarus if idiom.is_built_in => 9,
        Executor::C(own) if own.mode == Mode::Optimised && !idiom.is_built_in && !idiom.definition.leaks => 24,
        Executor::C(_) | Executor::Java if !idiom.is_built_in => 20,
        Executor::C(_) | Executor::Java | Executor::Icarus => 16,
    };
    1 << exponent
}

/// One line of a driver's output.
struct Event<'a> {
    what: &'a str,
    sample: &'a Sample,
    value: i128,
    /// The wrong result, the number of leaked bytes or the number of loop iterations, depending on `what`.
    number: &'a str,
}

fn events_in<'a>(run: &'a Finished, samples: Samples<'a>) -> Result<Vec<Event<'a>>, Failure> {
    let event = |line: &'a str| {
        let [what, sample, value, number] = line.split_whitespace().collect::<Vec<_>>()[..] else { return None };
        Some(Event { what, sample: &samples.get(sample.parse::<usize>().ok()?)?.0, value: value.parse().ok()?, number })
    };
    if !run.stdout.lines().any(|line| line.trim() == "done") {
        return Err(Failure::Rejected(format!("it does not run to its end: {}", complaint_in(run))));
    }
    Ok(run.stdout.lines().filter_map(event).collect())
}

impl Event<'_> {
    fn flaw(&self, executor: Executor, run: &Finished) -> Option<Flaw> {
        let Event { what, sample, value, number } = self;
        let effect = match *what {
            "wrong" if sample.idiom.definition.tabulated => "its result differs from its table".to_owned(),
            "wrong" => format!("it gives {number}"),
            "leaks" => format!("it leaks {number} bytes, and does not state leaks = true"),
            "loops" => "it does not end".to_owned(),
            "stops" if run.stderr.trim().is_empty() => "it does not return".to_owned(),
            "stops" => complaint_in(run),
            _ => return None,
        };
        let cause = format!("for v = {value}, with {}: {effect}{}", executor.name(), advice_for(executor));
        Some(Flaw { cause, code: sample.lines() })
    }
}

/// Returns advice for a flaw that shows on an unusual platform. The usual platform is tried first, so such a flaw means
/// that the idiom depends on the platform.
fn advice_for(executor: Executor) -> &'static str {
    match executor.platform() {
        platform if !platform.has_signed_char => "; if it needs a signed char, state assumes = [\"signed-char\"]",
        platform if platform.data_model == DataModel::Ilp32 => "; if it needs LP64, state assumes = [\"lp64\"]",
        _ => "",
    }
}

fn run(executor: Executor, samples: Samples<'_>) -> Result<Finished, Failure> {
    let (folder, _guard) = private_folder().map_err(|error| Failure::Unavailable(error.to_string()))?;
    executor.run(samples, &folder).map_err(|failure| match failure {
        Failure::Rejected(message) => {
            Failure::Rejected(format!("with {}: {message}{}", executor.name(), advice_for(executor)))
        }
        other => other,
    })
}

pub fn facts(executor: Executor, idioms: &[&'static Idiom]) -> Result<Facts, Failure> {
    let mut open: Vec<&'static Idiom> = idioms.iter().copied().filter(|idiom| executor.suits(idiom)).collect();
    let mut facts = Facts::new();
    // A flaw may end the run early, so the remaining idioms are run again without the flawed one.
    while !open.is_empty() {
        let known = Sampler::known_beside(&open);
        let mut sampler = Sampler::new(&known, executor.platform().data_model);
        let mut samples = Vec::new();
        for &idiom in &open {
            let draws = if idiom.is_for_threads() {
                DRAWS_WITH_THREADS
            } else if idiom.is_built_in {
                BUILT_IN_DRAWS
            } else {
                USER_DRAWS
            };
            for (position, sample) in sampler.samples(idiom, draws).into_iter().enumerate() {
                let most = if position == 0 { first_values(executor, idiom) } else { LATER_VALUES };
                let intervals = intervals_for(&sample, most);
                samples.push((sample, intervals));
            }
        }
        let finished = run(executor, &samples)?;
        let count = open.len();
        for event in events_in(&finished, &samples)? {
            let idiom = event.sample.idiom;
            if event.what == "rounds" && !event.sample.has_own_loop() {
                facts.push((idiom, Fact::Rounds(event.number.parse().unwrap_or(u32::MAX))));
            } else if let Some(flaw) = event.flaw(executor, &finished).filter(|_| open.contains(&idiom)) {
                facts.push((idiom, Fact::Flaw(flaw)));
                open.retain(|other| *other != idiom);
            }
        }
        if open.len() == count {
            break;
        }
    }
    Ok(facts)
}

fn table_by(executor: Executor, idiom: &'static Idiom) -> Result<Result<Vec<i64>, Flaw>, Failure> {
    let known = [idiom];
    let sample = Sampler::new(&known, executor.platform().data_model).results_of(idiom);
    let samples = [(sample, vec![idiom.range])];
    let finished = run(executor, &samples)?;
    // The driver reports only the results that differ from their inputs.
    let mut table: Vec<i64> = (idiom.range[0]..=idiom.range[1]).map(|value| value as i64).collect();
    for event in events_in(&finished, &samples)? {
        let entry = usize::try_from(event.value - idiom.range[0]).ok().and_then(|position| table.get_mut(position));
        match (event.what, event.number.parse(), entry) {
            ("wrong", Ok(result), Some(entry)) => *entry = result,
            ("wrong", ..) => {
                return Err(Failure::Rejected(format!("for v = {}, it gives {}", event.value, event.number)));
            }
            _ => {
                if let Some(flaw) = event.flaw(executor, &finished) {
                    return Ok(Err(flaw));
                }
            }
        }
    }
    Ok(Ok(table))
}

/// Returns the results of a tabulated idiom's function, or its flaw. Fails with the reason if nothing can run it.
pub fn table(idiom: &'static Idiom) -> Result<Result<Vec<i64>, Flaw>, String> {
    let mut first_lack = None;
    for executor in Executor::all_for(idiom).into_iter().filter(|executor| executor.suits(idiom)) {
        match table_by(executor, idiom) {
            Ok(result) => return Ok(result),
            Err(Failure::Rejected(cause)) => return Ok(Err(Flaw::of(idiom, cause))),
            Err(Failure::Timeout) => return Ok(Err(Flaw::of(idiom, "it does not end".to_owned()))),
            Err(Failure::Unavailable(why)) => first_lack = first_lack.or(Some(why)),
        }
    }
    Err(first_lack.unwrap_or_default())
}
