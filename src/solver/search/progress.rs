//! Records a search's incumbent and bound, in a form that another thread can read at any moment.

use std::sync::{Arc, OnceLock};

use crate::base::rational::Rational;
use crate::base::scale::Scale;
use crate::solver::engines::shared_bounds::{Best, BoundsSnapshot, SharedBounds};
use crate::solver::portfolio::PRESOLVE;

#[derive(Default)]
pub struct Record {
    assembly: OnceLock<Assembly>,
    /// A verified starting solution. It is kept here because presolve may have excluded it from the blocks.
    start: OnceLock<Best>,
}

/// How the blocks make up the model.
pub struct Assembly {
    /// Each block's columns and its shared bounds.
    pub parts: Vec<(Vec<usize>, Arc<SharedBounds>)>,
    /// The map from the blocks' columns to the model's variables.
    pub lift: Box<dyn Fn(Vec<Rational>) -> Vec<Rational> + Send + Sync>,
    /// The conversion between the model's cost and the sum of the blocks' costs.
    pub scale: Scale,
}

impl Assembly {
    /// Returns an assembly that has no blocks yet, and uses the model's own variables and cost.
    pub fn plain() -> Assembly {
        Assembly { parts: Vec::new(), lift: Box::new(|point| point), scale: Scale::SAME }
    }

    /// Converts the sum of the blocks' values to the model's cost. Returns `None` unless every block has a value.
    fn total<'a>(&self, mut parts: impl Iterator<Item = Option<&'a Rational>>) -> Option<Rational> {
        Some(self.scale.earlier(&parts.try_fold(Rational::ZERO, |sum, part| Some(sum + part?))?))
    }

    pub fn bound(&self, standings: &[BoundsSnapshot]) -> Option<Rational> {
        self.total(standings.iter().map(|standing| standing.bound.as_ref()))
    }

    fn costs(&self, standings: &[BoundsSnapshot]) -> [Option<Rational>; 2] {
        let best = self.total(standings.iter().map(|standing| standing.best.as_ref().map(|best| &best.cost)));
        [best, self.bound(standings)]
    }

    pub fn standings(&self) -> Vec<BoundsSnapshot> {
        self.parts.iter().map(|part| part.1.standing()).collect()
    }

    fn best(&self, standings: &[BoundsSnapshot], cost: Rational) -> Option<Best> {
        let mut point = vec![Rational::ZERO; self.parts.iter().map(|part| part.0.len()).sum()];
        let mut found_by = PRESOLVE;
        for ((columns, _), standing) in self.parts.iter().zip(standings) {
            let best = standing.best.as_ref()?;
            for (&column, value) in columns.iter().zip(best.point.iter()) {
                point[column] = value.clone();
            }
            found_by = best.found_by;
        }
        Some(Best { point: Arc::new((self.lift)(point)), cost, found_by })
    }
}

impl Record {
    pub fn begin(&self, assembly: Assembly) {
        assert!(self.assembly.set(assembly).is_ok(), "a record is of one search");
    }

    pub fn start_with(&self, start: Best) {
        self.start.get_or_init(|| start);
    }

    pub fn start(&self) -> Option<&Best> {
        self.start.get()
    }

    /// Returns the incumbent's cost and the lower bound, for the whole model.
    pub fn costs(&self) -> [Option<Rational>; 2] {
        let [best, bound] =
            self.assembly.get().map(|assembly| assembly.costs(&assembly.standings())).unwrap_or_default();
        [best.into_iter().chain(self.start().map(|start| start.cost.clone())).min(), bound]
    }

    /// Returns the incumbent and the lower bound, for the whole model.
    pub fn standing(&self) -> BoundsSnapshot {
        let Some(assembly) = self.assembly.get() else {
            return BoundsSnapshot { best: self.start().cloned(), bound: None };
        };
        let standings = assembly.standings();
        let [cost, bound] = assembly.costs(&standings);
        let found = cost.and_then(|cost| assembly.best(&standings, cost));
        BoundsSnapshot {
            best: found.into_iter().chain(self.start().cloned()).min_by(|a, b| a.cost.cmp(&b.cost)),
            bound,
        }
    }
}
