//! How far an optimisation has come, in a form that another thread can read at any moment.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use crate::base::int::Int;
use crate::instance::Lift;
use crate::solver::engines::incumbent::{Best, Standing};

#[derive(Default)]
pub struct Record(Mutex<Option<Blocks>>);

struct Blocks {
    /// From the blocks' columns to the model.
    lift: Lift,
    /// The cost of what presolve has fixed.
    constant: Int,
    /// Each block's columns, and where it stands.
    parts: Vec<(Vec<usize>, Standing)>,
}

impl Blocks {
    /// `None` unless every block has its part.
    fn total(&self, part: impl Fn(&Standing) -> Option<&Int>) -> Option<Int> {
        self.parts.iter().try_fold(self.constant.clone(), |sum, (_, standing)| Some(sum + part(standing)?))
    }

    fn best_cost(&self) -> Option<Int> {
        self.total(|standing| standing.best.as_ref().map(|best| &best.cost))
    }

    fn bound(&self) -> Option<Int> {
        self.total(|standing| standing.bound.as_ref())
    }

    fn best(&self) -> Option<Best> {
        let mut point = vec![Int::ZERO; self.parts.iter().map(|part| part.0.len()).sum()];
        let mut found_by = "presolve";
        for (columns, standing) in &self.parts {
            let best = standing.best.as_ref()?;
            columns.iter().zip(best.point.iter()).for_each(|(&column, value)| point[column] = value.clone());
            found_by = best.found_by;
        }
        Some(Best { point: Arc::new(self.lift.apply(&point)), cost: self.best_cost()?, found_by })
    }
}

impl Record {
    fn lock(&self) -> MutexGuard<'_, Option<Blocks>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub(super) fn begin(&self, lift: Lift, constant: Int, parts: Vec<(Vec<usize>, Standing)>) {
        *self.lock() = Some(Blocks { lift, constant, parts });
    }

    pub(super) fn update(&self, block: usize, standing: &Standing) {
        self.lock().as_mut().expect("the record has begun").parts[block].1 = standing.clone();
    }

    pub(super) fn of_block(&self, block: usize) -> Standing {
        self.lock().as_ref().expect("the record has begun").parts[block].1.clone()
    }

    /// The best cost and the bound, for the whole model.
    pub fn costs(&self) -> [Option<Int>; 2] {
        self.lock().as_ref().map(|blocks| [blocks.best_cost(), blocks.bound()]).unwrap_or_default()
    }

    /// For the whole model.
    pub fn standing(&self) -> Standing {
        self.lock().as_ref().map(|blocks| Standing { best: blocks.best(), bound: blocks.bound() }).unwrap_or_default()
    }
}
