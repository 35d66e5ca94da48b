//! The best solution and the best bound so far, which all engines on a block share.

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
pub struct Standing {
    pub best: Option<Best>,
    /// No solution costs less.
    pub bound: Option<Rational>,
}

#[derive(Default)]
pub struct SharedBounds {
    /// The optimum is a whole multiple of this.
    step: Option<Rational>,
    /// Any solution that costs at most this will do, and no other will.
    wanted: Option<Rational>,
    standing: Mutex<Standing>,
    solutions: AtomicU64,
}

impl SharedBounds {
    pub fn new(step: Option<Rational>) -> SharedBounds {
        SharedBounds { step: step.filter(|step| !step.is_zero()), ..SharedBounds::default() }
    }

    /// For the question whether a solution costs at most `wanted`. Dearer ones still guide the search.
    pub fn wanting(wanted: Rational) -> SharedBounds {
        SharedBounds { wanted: Some(wanted), ..SharedBounds::default() }
    }

    fn lock(&self) -> MutexGuard<'_, Standing> {
        self.standing.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn standing(&self) -> Standing {
        self.lock().clone()
    }

    /// Changes whenever the best solution does.
    pub fn solution_count(&self) -> u64 {
        self.solutions.load(Ordering::Acquire)
    }

    fn rounded_up(&self, cost: Rational) -> Rational {
        match &self.step {
            Some(step) => step * (cost / step).ceil(),
            None => cost,
        }
    }

    /// What the optimum costs, unless the best solution is one.
    pub fn improvement(&self) -> Option<Limit> {
        let best = self.lock().best.as_ref()?.cost.clone();
        Some(match &self.step {
            Some(step) => Limit::at_most(self.rounded_up(best) - step),
            None => Limit { value: best, is_strict: true },
        })
    }

    /// The costs that are still of interest.
    pub fn limit(&self) -> Option<Limit> {
        self.wanted.clone().map(Limit::at_most).or_else(|| self.improvement())
    }

    /// Whether the best solution is known to be optimal, or is good enough.
    pub fn is_settled(&self) -> bool {
        let standing = self.lock();
        let enough = self.wanted.as_ref().or(standing.bound.as_ref());
        standing.best.as_ref().zip(enough).is_some_and(|(best, enough)| best.cost <= *enough)
    }

    /// Takes a solution, which the caller has checked exactly, if it is better than the best.
    pub fn offer(&self, solution: Best) -> bool {
        let mut standing = self.lock();
        let is_better = standing.best.as_ref().is_none_or(|best| solution.cost < best.cost);
        if is_better {
            standing.best = Some(solution);
            self.solutions.fetch_add(1, Ordering::Release);
        }
        is_better
    }

    /// The caller has shown that the optimum is not less than `bound`, unless the best solution is.
    pub fn raise_bound(&self, bound: Rational) {
        let (bound, mut standing) = (self.rounded_up(bound), self.lock());
        let bound = standing.best.iter().map(|best| best.cost.clone()).fold(bound, Rational::min);
        standing.bound = standing.bound.take().max(Some(bound));
    }
}
