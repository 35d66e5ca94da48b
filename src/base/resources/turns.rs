//! Shares a number of cores among more threads than that, in proportion to their weights.
//!
//! Engines stay plain loops: they only poll their budget, which waits here for their next turn.

use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

pub struct Turns {
    state: Mutex<State>,
    changed: Condvar,
    cores: usize,
    clock: Clock,
}

/// What a turn is measured in.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Clock {
    Wall,
    /// Reported work. On one core this makes a race end the same way every time.
    Work,
}

struct State {
    seats: Vec<Seat>,
    released: bool,
}

struct Seat {
    weight: f64,
    /// Seconds used, divided by the weight; the lowest runs next.
    debt: f64,
    running_since: Option<Instant>,
    work_in_turn: u64,
    done: bool,
}

/// Short, so that a model that is easy for one engine is not kept waiting by the others.
const TURN: Duration = Duration::from_millis(4);
const NANOS_PER_WORK: u64 = 30;

impl Turns {
    /// Each seat has a weight, and the seconds that the others may run before it starts.
    pub fn new(cores: usize, clock: Clock, seats: impl Iterator<Item = (f64, f64)>) -> Turns {
        let mut seats: Vec<Seat> = seats
            .map(|(weight, delay)| Seat { weight, debt: delay, running_since: None, work_in_turn: 0, done: false })
            .collect();
        let total: f64 = seats.iter().filter(|seat| seat.debt == 0.0).map(|seat| seat.weight).sum();
        for seat in &mut seats {
            seat.debt = (seat.debt / total.max(1.0)) + TURN.as_secs_f64() / seat.weight;
        }
        let mut state = State { seats, released: false };
        state.hand_out(cores);
        Turns { state: Mutex::new(state), changed: Condvar::new(), cores, clock }
    }

    fn lock(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Returns once `seat` may run. If it has to wait, `paused` hears of the start and the end.
    pub fn take(&self, seat: usize, work: u64, paused: &mut dyn FnMut(bool)) {
        let mut state = self.lock();
        let own = &mut state.seats[seat];
        if let Some(since) = own.running_since {
            own.work_in_turn += work;
            let used = if self.clock == Clock::Wall {
                since.elapsed()
            } else {
                Duration::from_nanos(own.work_in_turn * NANOS_PER_WORK)
            };
            if used < TURN {
                return;
            }
            own.work_in_turn = 0;
            own.debt += used.as_secs_f64() / own.weight;
            own.running_since = None;
            state.hand_out(self.cores);
        }
        let must_wait = |state: &mut State| !state.released && state.seats[seat].running_since.is_none();
        if must_wait(&mut state) {
            self.changed.notify_all();
            paused(true);
            drop(self.changed.wait_while(state, must_wait));
            paused(false);
        }
    }

    pub fn leave(&self, seat: usize) {
        let mut state = self.lock();
        state.seats[seat].done = true;
        state.seats[seat].running_since = None;
        state.hand_out(self.cores);
        self.changed.notify_all();
    }

    /// Lets every thread run, so that each can notice that the race is over.
    pub fn release(&self) {
        self.lock().released = true;
        self.changed.notify_all();
    }
}

impl State {
    fn hand_out(&mut self, cores: usize) {
        let running = self.seats.iter().filter(|seat| seat.running_since.is_some()).count();
        for _ in running..cores {
            let waiting = self.seats.iter_mut().filter(|seat| !seat.done && seat.running_since.is_none());
            if let Some(next) = waiting.min_by(|a, b| a.debt.total_cmp(&b.debt)) {
                next.running_since = Some(Instant::now());
            }
        }
    }
}
