//! A budget limits a computation by a deadline and by an amount of counted work. In a race, where several engines run
//! on the same problem, polling the budget also waits for the engine's next turn on a core.

use std::cell::Cell;
use std::time::{Duration, Instant};

use super::cleanup;
use super::core_scheduler::CoreScheduler;
use super::tuning::NANOS_PER_WORK;

/// Why a piece of work ended without its result.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stop {
    Timeout,
    /// Another engine has won the race, or the race was cancelled.
    RaceOver,
    /// The budget's allowance of work is used up.
    WorkSpent,
    /// The input is beyond a fixed limit of the method.
    TooLarge,
    /// An internal error occurred, such as a certificate that fails its own check.
    Internal(&'static str),
}

/// One thread's connection to the scheduler of a race.
#[derive(Clone, Copy)]
pub struct Racer<'a> {
    pub turns: &'a CoreScheduler,
    pub thread_share: usize,
    /// Tells whether the results so far are sufficient. If so, the race ends as it does on a timeout.
    pub is_enough: &'a (dyn Fn() -> bool + Sync),
}

#[derive(Clone)]
pub struct Budget<'a> {
    deadline: Option<Instant>,
    ends_on_interrupt: bool,
    racer: Option<Racer<'a>>,
    /// The work that may still be done. It counts work and not time, so that the same input gives the same program.
    allowance: Cell<u64>,
    spent: Cell<u64>,
    unpolled: Cell<u64>,
}

/// The units of work between two readings of the clock. A unit is about one arithmetic operation.
const POLL_INTERVAL: u64 = 20_000;

impl<'a> Budget<'a> {
    pub fn until(deadline: Option<Instant>) -> Budget<'static> {
        Budget {
            deadline,
            ends_on_interrupt: false,
            racer: None,
            allowance: Cell::new(u64::MAX),
            spent: Cell::new(0),
            unpolled: Cell::new(0),
        }
    }

    pub fn unlimited() -> Budget<'static> {
        Budget::until(None)
    }

    pub fn lasting(timeout: Option<Duration>) -> Budget<'static> {
        Budget::until(timeout.and_then(|timeout| Instant::now().checked_add(timeout)))
    }

    /// Creates a budget that ends after `time`, or at the deadline if that comes first.
    pub fn at_most(time: Duration, deadline: Option<Instant>) -> Budget<'static> {
        Budget::until(Instant::now().checked_add(time).into_iter().chain(deadline).min())
    }

    pub fn racing(deadline: Option<Instant>, racer: Racer<'a>) -> Budget<'a> {
        Budget { racer: Some(racer), ..Budget::until(deadline) }
    }

    /// Makes the first Ctrl-C end this budget as its deadline would.
    pub fn interruptible(self) -> Budget<'a> {
        Budget { ends_on_interrupt: true, ..self }
    }

    pub fn deadline(&self) -> Option<Instant> {
        self.deadline
    }

    /// Runs `step` with an allowance of at most `work`, and deducts what it used from this budget.
    pub fn limited<T>(&self, work: u64, step: impl FnOnce(&Budget<'a>) -> T) -> T {
        let granted = work.min(self.allowance.get());
        let inner = Budget { allowance: Cell::new(granted), ..self.clone() };
        let result = step(&inner);
        self.allowance.set(self.allowance.get() - (granted - inner.allowance.get()));
        self.spent.set(inner.spent.get());
        self.unpolled.set(inner.unpolled.get());
        result
    }

    /// Returns the units of work spent so far.
    pub fn spent(&self) -> u64 {
        self.spent.get()
    }

    pub fn is_out_of_time(&self) -> bool {
        self.deadline.is_some_and(|deadline| Instant::now() >= deadline)
            || (self.ends_on_interrupt && cleanup::is_interrupted())
    }

    /// Records `work` units and fails if the computation must stop. This is cheap enough for inner loops.
    #[inline]
    pub fn spend(&self, work: usize) -> Result<(), Stop> {
        self.allowance.set(self.allowance.get().saturating_sub(work as u64));
        self.spent.set(self.spent.get() + work as u64);
        self.unpolled.set(self.unpolled.get() + work as u64);
        if self.unpolled.get() < POLL_INTERVAL && self.allowance.get() > 0 {
            return Ok(());
        }
        self.poll()
    }

    /// Accounts for time that was spent waiting for another process.
    pub fn note_wait(&self, time: Duration) {
        self.unpolled.set(self.unpolled.get() + time.as_nanos() as u64 / NANOS_PER_WORK);
    }

    pub fn poll(&self) -> Result<(), Stop> {
        self.poll_pausing(&mut |_| {})
    }

    /// Fails if the computation must stop. Calls `paused` with true before a wait for the next turn, and with false
    /// after it.
    pub fn poll_pausing(&self, paused: &mut dyn FnMut(bool)) -> Result<(), Stop> {
        let work = self.unpolled.take();
        if self.racer.is_some_and(|racer| !racer.turns.take(racer.thread_share, work, paused)) {
            return Err(Stop::RaceOver);
        }
        if self.is_out_of_time() || self.racer.is_some_and(|racer| (racer.is_enough)()) {
            return Err(Stop::Timeout);
        }
        if self.allowance.get() == 0 { Err(Stop::WorkSpent) } else { Ok(()) }
    }
}
