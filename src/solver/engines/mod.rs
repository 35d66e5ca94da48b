//! Each engine takes an instance and finds a solution, proves that there is none, or gives up.

pub mod automaton;
pub mod bisection;
pub mod centre;
pub mod enumeration;
pub mod external;
pub mod few_columns;
pub mod incumbent;
pub mod learning;
pub mod local;
pub mod minimiser;
pub mod mip;
pub mod sat;
pub mod shared_bounds;
#[cfg(test)]
mod tests;

use std::collections::BTreeMap;
use std::sync::atomic::AtomicU64;
use std::sync::{Mutex, PoisonError};

use crate::base::error::Error;
use crate::base::int::Int;
use crate::base::resources::budget::{Budget, Stop};
use crate::compiler::encode::Encoded;
use crate::compiler::program::Step;
use crate::instance::{Finding, Instance};
use crate::presolve::Ended;

#[derive(Debug)]
pub enum Halt {
    Stopped(Stop),
    /// The engine gave up. The text gives the reason and what to try, and is `None` if there is nothing worth
    /// reporting.
    GaveUp(Option<String>),
    /// The engine reached its memory limit. The text is the message for the user.
    OutOfMemory(String),
    Failed(Error),
}

pub type Search = Result<Finding, Halt>;

impl From<Stop> for Halt {
    fn from(stop: Stop) -> Halt {
        match stop {
            Stop::Internal(fault) => Halt::Failed(Error::internal(fault)),
            Stop::TooLarge => Halt::GaveUp(None),
            Stop::Timeout | Stop::RaceOver | Stop::WorkSpent => Halt::Stopped(stop),
        }
    }
}

/// A presolve pass may have run on only part of the search space, so `?` does not turn its refutation into a verdict.
impl From<Ended> for Halt {
    fn from(ended: Ended) -> Halt {
        ended.refutation().map_or_else(Halt::from, |_| Halt::GaveUp(None))
    }
}

impl From<Error> for Halt {
    fn from(error: Error) -> Halt {
        Halt::Failed(error)
    }
}

fn replayed(encoded: &Encoded, trace: &[Step], source: &str) -> Search {
    solution_from(encoded, trace, source).map(Finding::Solution)
}

fn solution_from(encoded: &Encoded, trace: &[Step], source: &str) -> Result<Vec<Int>, Halt> {
    let failed = |failure| Error::new(format!("the trace from {source} does not replay: it {failure}"));
    Ok(encoded.solution_of(trace).map_err(failed)?)
}

/// Searches a series of flat programs, in which the unbounded variables have more and more binary digits. Only the
/// program with the full number can prove infeasibility. The second argument of `search` is true for that program.
fn with_growing_digits(
    instance: &Instance,
    engine: &'static str,
    context: Context<'_>,
    search: impl Fn(Encoded, bool) -> Search,
) -> Search {
    const FIRST_DIGITS: usize = 4;
    let full = Encoded::open_digits(instance).unwrap_or(0);
    let mut digits = FIRST_DIGITS;
    loop {
        if 3 * digits > 2 * full {
            digits = full;
        }
        context
            .progress
            .report(engine, if full > 0 { format!("at {digits} of {full} digits") } else { "running".to_owned() });
        context.budget.poll()?;
        match search(Encoded::flat(instance.clone(), digits), digits == full)? {
            Finding::Proof(_) if digits < full => digits *= 2,
            finding => return Ok(finding),
        }
    }
}

/// What each engine is doing, for a status line and for the reason of a timeout.
#[derive(Debug, Default)]
pub struct Progress {
    states: Mutex<BTreeMap<&'static str, String>>,
    /// The number of nodes that branch and cut has visited.
    pub nodes: AtomicU64,
}

impl Progress {
    pub fn summary(&self) -> String {
        let states = self.states.lock().unwrap_or_else(PoisonError::into_inner);
        states.iter().map(|(engine, state)| format!("{engine} {state}")).collect::<Vec<_>>().join(", ")
    }

    pub fn report(&self, engine: &'static str, state: String) {
        self.states.lock().unwrap_or_else(PoisonError::into_inner).insert(engine, state);
    }
}

pub const DEFAULT_MEMORY: u64 = 6 << 30;

#[derive(Clone, Copy)]
pub struct Context<'a> {
    pub budget: &'a Budget<'a>,
    pub progress: &'a Progress,
    /// The number of bytes that a built-in engine may use.
    pub memory: u64,
    /// The greatest number of program steps to explore.
    pub unwind: Option<u64>,
}

/// Runs a heuristic for at most `work`. Returns `None` if it runs out of work or gives up.
fn attempt<T>(
    budget: &Budget<'_>,
    work: u64,
    heuristic: impl FnOnce(&Budget<'_>) -> Result<T, Halt>,
) -> Result<Option<T>, Halt> {
    let result = match budget.limited(work, heuristic) {
        Ok(result) => Some(result),
        Err(Halt::Stopped(Stop::WorkSpent) | Halt::GaveUp(_) | Halt::OutOfMemory(_)) => None,
        Err(halt) => return Err(halt),
    };
    budget.poll()?;
    Ok(result)
}

pub fn give_up<T>(reason: impl Into<String>) -> Result<T, Halt> {
    Err(Halt::GaveUp(Some(reason.into())))
}

pub fn out_of_memory<T>(engine: &str, context: Context<'_>) -> Result<T, Halt> {
    let megabytes = context.memory >> 20;
    Err(Halt::OutOfMemory(format!("{engine} reached its share of the memory limit, {megabytes} MB; raise --memory")))
}

/// Returns the outcome of a bounded search that has found no run of at most `depth` steps, or `None` if it should
/// continue.
fn bounded_verdict(depth: u64, complete: Option<u64>, context: Context<'_>) -> Option<Search> {
    if let Some(complete) = complete.filter(|&complete| depth >= complete) {
        return Some(Ok(Finding::Proof(format!(
            "no run reaches the target within the completeness depth, {complete}"
        ))));
    }
    context.unwind.filter(|&limit| depth >= limit).map(|limit| {
        let needed = complete.map_or("more than 2^64".to_owned(), |depth| depth.to_string());
        give_up(format!(
            "no run reaches the target within {limit} steps, but the completeness depth is {needed}; raise --unwind"
        ))
    })
}
