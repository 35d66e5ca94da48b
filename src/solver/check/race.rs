//! Runs engines against each other. The first complete verdict wins and the rest stop.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, PoisonError};

use crate::base::error::Error;
use crate::base::resources::budget::{Budget, Racer};
use crate::base::resources::turns::{Clock, Turns};
use crate::instance::Finding;
use crate::solver::engines::{Context, Halt, Progress, Search};

pub struct Entrant<'a> {
    pub name: &'static str,
    /// Its share of the cores, relative to the others.
    pub weight: f64,
    /// Seconds that the others may run before it starts.
    pub delay: f64,
    pub search: Box<dyn FnOnce(Context<'_>) -> Search + Send + 'a>,
}

/// What a context holds besides the budget, which each thread has for itself.
#[derive(Clone, Copy)]
pub struct Limits<'a> {
    pub deadline: Option<std::time::Instant>,
    pub progress: &'a Progress,
    pub memory: u64,
    pub unwind: Option<u64>,
}

impl<'a> Limits<'a> {
    pub fn context(self, budget: &'a Budget<'a>) -> Context<'a> {
        Context { budget, progress: self.progress, memory: self.memory, unwind: self.unwind }
    }
}

/// The winner with its finding, or else why each entrant stopped.
pub fn run(
    entrants: Vec<Entrant<'_>>,
    cores: usize,
    clock: Clock,
    limits: Limits<'_>,
) -> Result<(&'static str, Finding), Vec<Halt>> {
    let turns = Turns::new(cores, clock, entrants.iter().map(|entrant| (entrant.weight, entrant.delay)));
    let over = AtomicBool::new(false);
    let results = Mutex::new(Vec::new());
    let finish = |seat: usize, name: &'static str, result: Search| {
        let ends_race = result.is_ok() || Budget::until(limits.deadline).is_out_of_time();
        results.lock().unwrap_or_else(PoisonError::into_inner).push((name, result));
        if ends_race {
            over.store(true, Ordering::Relaxed);
            turns.release();
        }
        turns.leave(seat);
    };
    std::thread::scope(|scope| {
        for (seat, Entrant { name, search, .. }) in entrants.into_iter().enumerate() {
            let (finish, racer) = (&finish, Racer { turns: &turns, seat, over: &over });
            let compete = move || {
                let budget = Budget::racing(limits.deadline, racer);
                let result = catch_unwind(AssertUnwindSafe(|| {
                    budget.poll().map_err(Halt::from).and_then(|()| search(limits.context(&budget)))
                }));
                finish(
                    seat,
                    name,
                    result.unwrap_or_else(|_| {
                        Err(Error::new(format!("internal error in {name}; please report it")).into())
                    }),
                );
            };
            if let Err(error) = std::thread::Builder::new().spawn_scoped(scope, compete) {
                finish(seat, name, Err(Halt::GaveUp(Some(format!("cannot start a thread for {name}: {error}")))));
            }
        }
    });
    let (mut findings, mut halts) = (Vec::new(), Vec::new());
    for (name, result) in results.into_inner().unwrap_or_else(PoisonError::into_inner) {
        match result {
            Ok(finding) => findings.push((name, finding)),
            Err(halt) => halts.push(halt),
        }
    }
    // A solution will be verified, so it outranks any claim that there is none.
    findings.into_iter().min_by_key(|(_, finding)| matches!(finding, Finding::Proof(_))).ok_or(halts)
}
