//! Engines: each takes an instance and finds a solution, proves that there is none, or gives up.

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
    /// With the reason and what to try; `None` where there is nothing worth telling.
    GaveUp(Option<String>),
    /// With the reason.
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

/// A pass may have run on a mere part of the search, so `?` makes no verdict of its refutation.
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

/// Searches flat programs whose variables without a bound have ever more digits.
/// Only the one with the full number can show that there is no solution; `search` is told which that is.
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
    /// Those of branch and cut.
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
    /// Bytes that an embedded engine may use.
    pub memory: u64,
    /// The most steps of a program to look at.
    pub unwind: Option<u64>,
}

pub fn give_up<T>(reason: impl Into<String>) -> Result<T, Halt> {
    Err(Halt::GaveUp(Some(reason.into())))
}

pub fn out_of_memory<T>(engine: &str, context: Context<'_>) -> Result<T, Halt> {
    let megabytes = context.memory >> 20;
    Err(Halt::OutOfMemory(format!("{engine} reached its part of the memory, {megabytes} MB; raise --memory")))
}

/// How a bounded search ends that has seen no run of at most `depth` steps; `None` to go on.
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
