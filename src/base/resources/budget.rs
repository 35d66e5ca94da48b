//! How long a piece of work may go on.

use std::cell::Cell;
use std::time::{Duration, Instant};

use super::cleanup;
use super::core_scheduler::CoreScheduler;
use super::tuning::NANOS_PER_WORK;

/// Why a piece of work ended without its result.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stop {
    Timeout,
    /// Another engine has won, or the race was called off.
    RaceOver,
    /// Its allowance of work is used up.
    WorkSpent,
    /// The input is beyond a fixed limit of the method.
    TooLarge,
    /// A fault of ours, such as a certificate that fails its own check.
    Internal(&'static str),
}

/// One thread's place in a race.
#[derive(Clone, Copy)]
pub struct Racer<'a> {
    pub turns: &'a CoreScheduler,
    pub thread_share: usize,
    /// Whether what has been found is enough. That ends the race as a timeout does.
    pub is_enough: &'a (dyn Fn() -> bool + Sync),
}

#[derive(Clone)]
pub struct Budget<'a> {
    deadline: Option<Instant>,
    ends_on_interrupt: bool,
    racer: Option<Racer<'a>>,
    /// Counted in work and not in time, so that the same input gives the same program.
    allowance: Cell<u64>,
    spent: Cell<u64>,
    unpolled: Cell<u64>,
}

/// Units of work, each about one arithmetic operation, between looks at the clock.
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

    /// It ends after this time, or at the deadline if that comes first.
    pub fn at_most(time: Duration, deadline: Option<Instant>) -> Budget<'static> {
        Budget::until(Instant::now().checked_add(time).into_iter().chain(deadline).min())
    }

    pub fn racing(deadline: Option<Instant>, racer: Racer<'a>) -> Budget<'a> {
        Budget { racer: Some(racer), ..Budget::until(deadline) }
    }

    /// The first Ctrl-C then counts as the deadline.
    pub fn interruptible(self) -> Budget<'a> {
        Budget { ends_on_interrupt: true, ..self }
    }

    pub fn deadline(&self) -> Option<Instant> {
        self.deadline
    }

    /// Runs `step` with an allowance of at most `work`, and charges this budget what it used.
    pub fn limited<T>(&self, work: u64, step: impl FnOnce(&Budget<'a>) -> T) -> T {
        let granted = work.min(self.allowance.get());
        let inner = Budget { allowance: Cell::new(granted), ..self.clone() };
        let result = step(&inner);
        self.allowance.set(self.allowance.get() - (granted - inner.allowance.get()));
        self.spent.set(inner.spent.get());
        self.unpolled.set(inner.unpolled.get());
        result
    }

    /// The work so far.
    pub fn spent(&self) -> u64 {
        self.spent.get()
    }

    pub fn is_out_of_time(&self) -> bool {
        self.deadline.is_some_and(|deadline| Instant::now() >= deadline)
            || (self.ends_on_interrupt && cleanup::is_interrupted())
    }

    /// Accounts for `work` units. Cheap enough for inner loops.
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

    /// Like `poll`, and tells `paused` when a wait for the next turn starts and ends.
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
