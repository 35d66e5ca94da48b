//! The best solution and the best bound so far, which all engines on an instance share.

use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use crate::base::int::Int;
use crate::base::linear::{Term, evaluate};
use crate::instance::Instance;

pub const SETTLED: &str = "it meets a proved bound";

#[derive(Clone, Debug)]
pub struct Best {
    pub point: Arc<Vec<Int>>,
    pub cost: Int,
    pub found_by: &'static str,
}

#[derive(Clone, Debug, Default)]
pub struct Standing {
    pub best: Option<Best>,
    /// No solution costs less.
    pub bound: Option<Int>,
}

pub struct Incumbent<'a> {
    instance: &'a Instance,
    /// To be minimised.
    pub cost: &'a [Term],
    /// Any solution that costs at most this will do, and no other will.
    wanted: Option<Int>,
    standing: Mutex<Standing>,
    solutions: AtomicU64,
    on_change: &'a (dyn Fn(&Standing) + Sync),
}

impl<'a> Incumbent<'a> {
    pub fn new(
        instance: &'a Instance,
        cost: &'a [Term],
        earlier: Standing,
        on_change: &'a (dyn Fn(&Standing) + Sync),
    ) -> Incumbent<'a> {
        let bound = earlier.bound.max(instance.activity(cost).lower);
        let solutions = AtomicU64::new(earlier.best.is_some().into());
        Incumbent {
            instance,
            cost,
            wanted: None,
            standing: Mutex::new(Standing { bound, ..earlier }),
            solutions,
            on_change,
        }
    }

    /// For the question whether a solution costs at most `wanted`. Dearer ones still guide the search.
    pub fn wanting(instance: &'a Instance, cost: &'a [Term], wanted: Int) -> Incumbent<'a> {
        Incumbent { wanted: Some(wanted), ..Incumbent::new(instance, cost, Standing::default(), &|_| {}) }
    }

    fn lock(&self) -> MutexGuard<'_, Standing> {
        self.standing.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn standing(&self) -> Standing {
        self.lock().clone()
    }

    pub fn best_cost(&self) -> Option<Int> {
        self.lock().best.as_ref().map(|best| best.cost.clone())
    }

    pub fn bound(&self) -> Option<Int> {
        self.lock().bound.clone()
    }

    /// Changes whenever the best solution does.
    pub fn solution_count(&self) -> u64 {
        self.solutions.load(Ordering::Acquire)
    }

    /// The greatest cost that is still of interest.
    pub fn limit(&self) -> Option<Int> {
        self.best_cost().map(|cost| cost - Int::ONE).into_iter().chain(self.wanted.clone()).min()
    }

    /// Whether the best solution is known to be optimal, or is good enough.
    pub fn is_settled(&self) -> bool {
        let standing = self.lock();
        let enough = if self.wanted.is_some() { &self.wanted } else { &standing.bound };
        standing.best.as_ref().zip(enough.as_ref()).is_some_and(|(best, enough)| best.cost <= *enough)
    }

    /// Takes a point if it is a solution, by an exact check, and is better than the best.
    pub fn offer(&self, point: Vec<Int>, found_by: &'static str) -> bool {
        let cost = evaluate(self.cost, &point);
        let mut standing = self.lock();
        if standing.best.as_ref().is_some_and(|best| best.cost <= cost) || !self.instance.is_solved_by(&point) {
            return false;
        }
        standing.best = Some(Best { point: Arc::new(point), cost, found_by });
        self.solutions.fetch_add(1, Ordering::Release);
        (self.on_change)(&standing);
        true
    }

    /// The caller has shown that no solution better than the best costs less than `bound`.
    pub fn raise_bound(&self, bound: Int) {
        let mut standing = self.lock();
        let bound = standing.best.iter().map(|best| best.cost.clone()).fold(bound, Int::min);
        if standing.bound.as_ref().is_none_or(|old| *old < bound) {
            standing.bound = Some(bound);
            (self.on_change)(&standing);
        }
    }
}
