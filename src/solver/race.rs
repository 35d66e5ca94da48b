//! Runs engines concurrently. The first complete verdict wins, and the other engines stop.

use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Mutex, PoisonError};

use crate::base::error::Error;
use crate::base::resources::budget::{Budget, Racer, Stop};
use crate::base::resources::core_scheduler::{Clock, CoreScheduler, Share};
use crate::base::resources::tuning::race::WORK_WITHOUT_REFUTER;
use crate::solver::engines::{Context, DEFAULT_MEMORY, Halt, Progress};
use crate::solver::options::CheckOptions;

/// The memory limit is divided as if at most this many engines needed much memory.
const MAX_MEMORY_SHARES: u64 = 3;
const UNSUITED: &str = "this engine does not suit the model; try --engine auto";

pub type Attempt<'a, T> = Box<dyn FnOnce(Context<'_>) -> Result<T, Halt> + Send + 'a>;

pub struct Competitor<'a, T> {
    pub name: &'static str,
    pub share: Share,
    /// Whether the engine can show that there is no solution.
    pub can_refute: bool,
    pub search: Attempt<'a, T>,
}

/// Why each attempt has ended without a result.
#[derive(Debug, Default)]
pub struct HaltReasons(pub Vec<Halt>);

impl<T: Into<Halt>> From<T> for HaltReasons {
    fn from(halt: T) -> HaltReasons {
        HaltReasons(vec![halt.into()])
    }
}

impl HaltReasons {
    /// Joins the reasons into one message, starting with `first`. If an attempt has failed, its error is returned
    /// instead.
    pub fn explained(self, first: Option<String>) -> Result<String, Error> {
        let mut reasons = Vec::from_iter(first);
        for halt in self.0 {
            match halt {
                Halt::Failed(error) => return Err(error),
                Halt::GaveUp(Some(reason)) | Halt::OutOfMemory(reason) if !reasons.contains(&reason) => {
                    reasons.push(reason)
                }
                Halt::GaveUp(_) | Halt::OutOfMemory(_) | Halt::Stopped(_) => {}
            }
        }
        Ok(if reasons.is_empty() { UNSUITED.to_owned() } else { reasons.join("; ") })
    }
}

/// The settings of a search that all threads share. With a thread's own budget they make up a `Context`.
#[derive(Clone, Copy)]
pub struct Limits<'a> {
    pub deadline: Option<std::time::Instant>,
    pub progress: &'a Progress,
    /// The memory limit in bytes, for all embedded engines together.
    pub memory: u64,
    pub unwind: Option<u64>,
    /// Returns whether the result so far is good enough to stop without a proof.
    pub is_enough: &'a (dyn Fn() -> bool + Sync),
}

impl<'a> Limits<'a> {
    pub fn of(options: &CheckOptions, budget: &Budget<'_>, progress: &'a Progress) -> Limits<'a> {
        Limits {
            deadline: budget.deadline(),
            progress,
            memory: options.memory.unwrap_or(DEFAULT_MEMORY),
            unwind: options.unwind,
            is_enough: &|| false,
        }
    }

    pub fn are_reached(&self) -> bool {
        self.budget().is_out_of_time() || (self.is_enough)()
    }

    /// Returns a budget for work outside a race, which only the deadline limits.
    pub fn budget(&self) -> Budget<'static> {
        Budget::until(self.deadline)
    }

    pub fn context(self, budget: &'a Budget<'a>) -> Context<'a> {
        Context { budget, progress: self.progress, memory: self.memory, unwind: self.unwind }
    }
}

/// Runs an engine outside a race, and returns `None` if it panics. As in a race, debug builds pass the panic on, so
/// that no test can miss it.
pub fn guarded<T>(search: impl FnOnce() -> Option<T>) -> Option<T> {
    match catch_unwind(AssertUnwindSafe(search)) {
        Err(panic) if cfg!(debug_assertions) => resume_unwind(panic),
        result => result.ok().flatten(),
    }
}

/// Runs a race, and returns the winners with their results, or else why each competitor stopped. `work` limits all
/// competitors together.
pub fn run<T: Send>(
    competitors: Vec<Competitor<'_, T>>,
    cores: usize,
    work: u64,
    limits: Limits<'_>,
) -> Result<Vec<(&'static str, T)>, HaltReasons> {
    let clock = if cores == 1 { Clock::Work } else { Clock::Wall };
    let turns = CoreScheduler::new(cores, clock, work, competitors.iter().map(|competitor| competitor.share));
    let limits = Limits { memory: limits.memory / (competitors.len() as u64).clamp(1, MAX_MEMORY_SHARES), ..limits };
    let refuters = AtomicUsize::new(competitors.iter().filter(|competitor| competitor.can_refute).count());
    let may_never_end = || refuters.load(Ordering::SeqCst) == 0 && limits.deadline.is_none();
    if may_never_end() {
        turns.limit_work(WORK_WITHOUT_REFUTER);
    }
    let results = Mutex::new(Vec::new());
    let panics = Mutex::new(Vec::new());
    let finish = |thread_share: usize, name: &'static str, can_refute: bool, result: Result<T, Halt>| {
        let ends_race = matches!(result, Ok(_) | Err(Halt::Stopped(Stop::Timeout | Stop::RaceOver)));
        results.lock().unwrap_or_else(PoisonError::into_inner).push((name, result));
        if ends_race {
            turns.end();
        } else if can_refute {
            refuters.fetch_sub(1, Ordering::SeqCst);
            if may_never_end() {
                turns.limit_work(WORK_WITHOUT_REFUTER);
            }
        }
        turns.leave(thread_share);
    };
    let is_alone = competitors.len() == 1;
    std::thread::scope(|scope| {
        for (thread_share, Competitor { name, can_refute, search, .. }) in competitors.into_iter().enumerate() {
            let finish = &finish;
            let panics = &panics;
            let racer = Racer { turns: &turns, thread_share, is_enough: limits.is_enough };
            let compete = move || {
                let budget = Budget::racing(limits.deadline, racer);
                let result = catch_unwind(AssertUnwindSafe(|| {
                    budget.poll()?;
                    search(limits.context(&budget))
                }));
                let result = result.unwrap_or_else(|panic| {
                    panics.lock().unwrap_or_else(PoisonError::into_inner).push(panic);
                    Err(Error::internal(format_args!("{name} has panicked")).into())
                });
                finish(thread_share, name, can_refute, result);
            };
            // A lone competitor runs on this thread: a new thread's page faults would take much of a small model's
            // time.
            if is_alone {
                compete();
            } else if let Err(error) = std::thread::Builder::new().spawn_scoped(scope, compete) {
                let reason = format!("cannot start a thread for {name}: {error}");
                finish(thread_share, name, can_refute, Err(Halt::GaveUp(Some(reason))));
            }
        }
    });
    // Users get another engine's verdict, but debug builds pass the panic on, so that no test can miss it.
    if let Some(panic) =
        panics.into_inner().unwrap_or_else(PoisonError::into_inner).pop().filter(|_| cfg!(debug_assertions))
    {
        resume_unwind(panic);
    }
    let mut findings = Vec::new();
    let mut halts = Vec::new();
    for (name, result) in results.into_inner().unwrap_or_else(PoisonError::into_inner) {
        match result {
            Ok(finding) => findings.push((name, finding)),
            Err(Halt::Stopped(_)) if may_never_end() => halts.push(Halt::GaveUp(Some(format!(
                "only {name} was left, which cannot show that there is no solution; \
                with --timeout it searches until the time is up"
            )))),
            Err(halt) => halts.push(halt),
        }
    }
    if findings.is_empty() { Err(HaltReasons(halts)) } else { Ok(findings) }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::instance::Finding;
    use crate::solver::engines::Search;

    fn competitor<'a>(
        name: &'static str,
        search: impl FnOnce(Context<'_>) -> Search + Send + 'a,
    ) -> Competitor<'a, Finding> {
        Competitor { name, share: Share { weight: 1.0, delay: 0.0 }, can_refute: true, search: Box::new(search) }
    }

    fn for_ever(context: Context<'_>) -> Search {
        loop {
            context.budget.spend(50_000)?;
        }
    }

    fn race(
        competitors: Vec<Competitor<'_, Finding>>,
        cores: usize,
    ) -> Result<Vec<(&'static str, Finding)>, HaltReasons> {
        run(
            competitors,
            cores,
            u64::MAX,
            Limits { deadline: None, progress: &Progress::default(), memory: 1, unwind: None, is_enough: &|| false },
        )
    }

    #[test]
    #[should_panic(expected = "a fault")]
    #[cfg(debug_assertions)]
    fn a_panic_is_not_hidden_by_a_winner() {
        let _ = race(
            vec![competitor("faulty", |_| panic!("a fault")), competitor("sound", |_| Ok(Finding::Solution(vec![])))],
            1,
        );
    }

    #[test]
    fn a_race_ends_whoever_leaves_first() {
        for (cores, winner) in [1, 2, 5].into_iter().flat_map(|cores| (0..4).map(move |winner| (cores, winner))) {
            let mut competitors = vec![
                competitor("a", for_ever),
                competitor("b", |_| Err(Halt::GaveUp(None))),
                competitor("c", for_ever),
            ];
            let slowly = |context: Context<'_>| {
                (0..40).try_for_each(|_| context.budget.spend(50_000))?;
                Ok(Finding::Solution(vec![]))
            };
            competitors.insert(winner, competitor("winner", slowly));
            assert_eq!(race(competitors, cores).unwrap()[0].0, "winner");
        }
    }

    #[test]
    fn an_engine_that_cannot_refute_does_not_go_on_alone_for_ever() {
        let competitors = vec![
            competitor("quits", |_| Err(Halt::GaveUp(None))),
            Competitor { can_refute: false, ..competitor("local", for_ever) },
        ];
        let halts = race(competitors, 1).unwrap_err().0;
        assert!(
            matches!(&halts[1], Halt::GaveUp(Some(reason)) if reason.starts_with("only local was left")),
            "{halts:?}"
        );
    }
}
