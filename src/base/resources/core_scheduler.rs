//! This scheduler shares a number of cores among a larger number of threads, in proportion to their weights.
//!
//! Engines can remain plain loops: they only poll their budget, which blocks here until their next turn.

use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use super::tuning::NANOS_PER_WORK;
/// An engine's weight in the sharing of cores, and the seconds that the other engines may run before it starts.
#[derive(Clone, Copy)]
pub struct Share {
    pub weight: f64,
    pub delay: f64,
}

pub struct CoreScheduler {
    state: Mutex<State>,
    changed: Condvar,
    cores: usize,
    clock: Clock,
}

/// How the length of a turn is measured.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Clock {
    Wall,
    /// Turns are measured in reported work. On one core, this makes the outcome of a race deterministic.
    Work,
}

struct State {
    thread_shares: Vec<ThreadShare>,
    /// The work left for all threads together. At 0 the race is over, and no thread waits any more.
    work_left: u64,
}

struct ThreadShare {
    weight: f64,
    /// The seconds used, divided by the weight. The thread with the lowest value runs next.
    virtual_time: f64,
    running_since: Option<Instant>,
    work_in_turn: u64,
    done: bool,
}

/// The length of a turn. It is short, so that the other engines do not delay one that finds the model easy.
const TURN: Duration = Duration::from_millis(4);

impl CoreScheduler {
    pub fn new(cores: usize, clock: Clock, work: u64, shares: impl Iterator<Item = Share>) -> CoreScheduler {
        let mut thread_shares: Vec<ThreadShare> = shares
            .map(|Share { weight, delay }| ThreadShare {
                weight,
                virtual_time: delay,
                running_since: None,
                work_in_turn: 0,
                done: false,
            })
            .collect();
        let total: f64 = thread_shares
            .iter()
            .filter(|thread_share| thread_share.virtual_time == 0.0)
            .map(|thread_share| thread_share.weight)
            .sum();
        for thread_share in &mut thread_shares {
            thread_share.virtual_time =
                (thread_share.virtual_time / total.max(1.0)) + TURN.as_secs_f64() / thread_share.weight;
        }
        let mut state = State { thread_shares, work_left: work };
        state.hand_out(cores);
        CoreScheduler { state: Mutex::new(state), changed: Condvar::new(), cores, clock }
    }

    fn lock(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Returns true once the thread numbered `thread_share` may run, or false once the race is over. `work` is what the
    /// thread has done since its last call. If it has to wait, `paused` is called with true before the wait and with
    /// false after it.
    pub fn take(&self, thread_share: usize, work: u64, paused: &mut dyn FnMut(bool)) -> bool {
        let mut state = self.lock();
        state.work_left = state.work_left.saturating_sub(work);
        if state.work_left == 0 {
            self.changed.notify_all();
            return false;
        }
        let own = &mut state.thread_shares[thread_share];
        if let Some(since) = own.running_since {
            own.work_in_turn += work;
            let used = if self.clock == Clock::Wall {
                since.elapsed()
            } else {
                Duration::from_nanos(own.work_in_turn.saturating_mul(NANOS_PER_WORK))
            };
            if used < TURN {
                return true;
            }
            own.work_in_turn = 0;
            own.virtual_time += used.as_secs_f64() / own.weight;
            own.running_since = None;
            state.hand_out(self.cores);
        }
        let must_wait =
            |state: &mut State| state.work_left > 0 && state.thread_shares[thread_share].running_since.is_none();
        if must_wait(&mut state) {
            self.changed.notify_all();
            paused(true);
            state = self.changed.wait_while(state, must_wait).unwrap_or_else(PoisonError::into_inner);
            paused(false);
        }
        state.work_left > 0
    }

    pub fn leave(&self, thread_share: usize) {
        let mut state = self.lock();
        state.thread_shares[thread_share].done = true;
        state.thread_shares[thread_share].running_since = None;
        state.hand_out(self.cores);
        self.changed.notify_all();
    }

    /// Ends the race after at most this much more work.
    pub fn limit_work(&self, work: u64) {
        let mut state = self.lock();
        state.work_left = state.work_left.min(work);
        self.changed.notify_all();
    }

    pub fn end(&self) {
        self.limit_work(0);
    }
}

impl State {
    fn hand_out(&mut self, cores: usize) {
        let running = self.thread_shares.iter().filter(|thread_share| thread_share.running_since.is_some()).count();
        for _ in running..cores {
            let waiting = self
                .thread_shares
                .iter_mut()
                .filter(|thread_share| !thread_share.done && thread_share.running_since.is_none());
            if let Some(next) = waiting.min_by(|a, b| a.virtual_time.total_cmp(&b.virtual_time)) {
                next.running_since = Some(Instant::now());
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use std::sync::atomic::{AtomicUsize, Ordering};

    use super::*;

    const STEP: u64 = 50_000;

    /// Runs threads until the work is spent, and returns the number of the thread that took each step.
    fn steps(cores: usize, shares: &[(f64, f64)], work: u64) -> Vec<usize> {
        let turns =
            CoreScheduler::new(cores, Clock::Work, work, shares.iter().map(|&(weight, delay)| Share { weight, delay }));
        let log = Mutex::new(Vec::new());
        let running = AtomicUsize::new(0);
        std::thread::scope(|scope| {
            for thread_share in 0..shares.len() {
                let turns = &turns;
                let log = &log;
                let running = &running;
                scope.spawn(move || {
                    let mut work = 0;
                    while turns.take(thread_share, work, &mut |_| {}) {
                        assert!(
                            running.fetch_add(1, Ordering::SeqCst) < cores,
                            "more threads run than there are cores"
                        );
                        log.lock().unwrap().push(thread_share);
                        running.fetch_sub(1, Ordering::SeqCst);
                        work = STEP;
                    }
                    turns.leave(thread_share);
                });
            }
        });
        log.into_inner().unwrap()
    }

    #[test]
    fn each_thread_gets_its_share_in_the_same_order_every_time() {
        let shares = [(1.0, 0.0), (2.0, 0.0), (5.0, 0.0)];
        let log = steps(1, &shares, 800 * STEP);
        for (thread_share, expected) in [100, 200, 500].into_iter().enumerate() {
            let count = log.iter().filter(|&&entry| entry == thread_share).count();
            assert!(count.abs_diff(expected) <= 6, "thread {thread_share} took {count} steps");
        }
        assert_eq!(log, steps(1, &shares, 800 * STEP));
    }

    #[test]
    fn a_delayed_thread_starts_once_the_others_have_had_that_time() {
        let first =
            steps(1, &[(1.0, 0.0), (1.0, 0.3)], 400 * STEP).iter().position(|&thread_share| thread_share == 1).unwrap();
        let seconds = (first as u64 * STEP * NANOS_PER_WORK) as f64 / 1e9;
        assert!((0.29..0.32).contains(&seconds), "{seconds}");
    }

    #[test]
    fn no_number_of_threads_and_cores_deadlocks() {
        for (cores, thread_shares) in (1..5).flat_map(|cores| (1..8).map(move |thread_shares| (cores, thread_shares))) {
            assert!(steps(cores, &vec![(1.0, 0.0); thread_shares], 200 * STEP).len() >= 200);
        }
    }
}
