//! Holds the incumbent (the best solution so far) and the best lower bound, which all engines on a block share.

use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use crate::base::interval::Limit;
use crate::base::rational::Rational;

pub const SETTLED: &str = "it meets a proved bound";

#[derive(Clone, Debug)]
pub struct Best {
    pub point: Arc<Vec<Rational>>,
    pub cost: Rational,
    pub found_by: &'static str,
}

#[derive(Clone, Debug, Default)]
pub struct BoundsSnapshot {
    pub best: Option<Best>,
    /// A proved lower bound on the cost of every solution.
    pub bound: Option<Rational>,
}

#[derive(Default)]
pub struct SharedBounds {
    /// A number of which the optimum is known to be an integer multiple.
    step: Option<Rational>,
    /// If this is set, the search asks only for some solution that costs at most this much.
    wanted: Option<Rational>,
    standing: Mutex<BoundsSnapshot>,
    solutions: AtomicU64,
}

impl SharedBounds {
    pub fn new(step: Option<Rational>) -> SharedBounds {
        SharedBounds { step: step.filter(|step| !step.is_zero()), ..SharedBounds::default() }
    }

    /// Creates bounds for deciding whether some solution costs at most `wanted`. Costlier solutions still guide the
    /// search.
    pub fn wanting(wanted: Rational) -> SharedBounds {
        SharedBounds { wanted: Some(wanted), ..SharedBounds::default() }
    }

    fn lock(&self) -> MutexGuard<'_, BoundsSnapshot> {
        self.standing.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn standing(&self) -> BoundsSnapshot {
        self.lock().clone()
    }

    /// Returns a counter that increases whenever the incumbent changes.
    pub fn solution_count(&self) -> u64 {
        self.solutions.load(Ordering::Acquire)
    }

    fn rounded_up(&self, cost: Rational) -> Rational {
        match &self.step {
            Some(step) => step * (cost / step).ceil(),
            None => cost,
        }
    }

    /// Returns a limit that the optimum satisfies unless the incumbent is already optimal.
    pub fn improvement(&self) -> Option<Limit> {
        let best = self.lock().best.as_ref()?.cost.clone();
        Some(match &self.step {
            Some(step) => Limit::at_most(self.rounded_up(best) - step),
            None => Limit { value: best, is_strict: true },
        })
    }

    /// Returns the limit on the costs that are still of interest.
    pub fn limit(&self) -> Option<Limit> {
        self.wanted.clone().map(Limit::at_most).or_else(|| self.improvement())
    }

    /// Returns whether the incumbent is known to be optimal, or is good enough.
    pub fn is_settled(&self) -> bool {
        let standing = self.lock();
        let enough = self.wanted.as_ref().or(standing.bound.as_ref());
        standing.best.as_ref().zip(enough).is_some_and(|(best, enough)| best.cost <= *enough)
    }

    /// Makes a solution the incumbent if it is better, and returns whether it was. The caller must have checked it
    /// exactly.
    pub fn offer(&self, solution: Best) -> bool {
        let mut standing = self.lock();
        let is_better = standing.best.as_ref().is_none_or(|best| solution.cost < best.cost);
        if is_better {
            standing.best = Some(solution);
            self.solutions.fetch_add(1, Ordering::Release);
        }
        is_better
    }

    /// Raises the lower bound. The caller must have shown that no solution better than the incumbent costs less than
    /// `bound`.
    pub fn raise_bound(&self, bound: Rational) {
        let bound = self.rounded_up(bound);
        let mut standing = self.lock();
        let bound = standing.best.iter().map(|best| best.cost.clone()).fold(bound, Rational::min);
        standing.bound = standing.bound.take().max(Some(bound));
    }
}
