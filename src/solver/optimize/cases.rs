//! Optimises a rewritten model whose indicators lack the bounds to become rows.
//!
//! A first solution comes from guessed bounds. Its cost then serves as a cutoff, which often implies all the missing
//! bounds. If it does not, the search is branch and bound over the cases.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::sync::Arc;

use super::{Job, Optimization, Outcome, WITHIN_GAP, is_within_gap, optimize_within};
use crate::base::error::Result;
use crate::base::int::Int;
use crate::base::rational::{Rational, fraction};
use crate::base::text::counted;
use crate::model::Model;
use crate::model::read::parse_fraction;
use crate::solver::cases::{Case, Deciders, root_of, with_guessed_bounds};
use crate::solver::check::{CheckOptions, Evidence, Report, Stopped, Verdict, timeout_reason};
use crate::solver::engines::shared_bounds::{Best, SharedBounds};
use crate::solver::search::{Assembly, Conclusion, Record};

/// The first solution only needs to be within a relative gap of `1 / FIRST_GAP_PARTS` under the guessed bounds.
const FIRST_GAP_PARTS: u32 = 10;

/// A case that has yet to be solved. The greatest in this ordering has the least bound, and among those is the newest.
#[derive(Default, PartialEq, Eq, PartialOrd, Ord)]
struct Open {
    /// No solution of the case costs less.
    bound: Reverse<Option<Rational>>,
    /// The number of the case that this one was split from, and which half of it this is.
    number: (usize, usize),
    case: Case,
}

impl Job<'_> {
    pub(super) fn by_cases(&self) -> Result<Optimization> {
        let mut root = root_of(self.model, None, self.budget);
        if root.has_conditions() && self.record.start().is_none() {
            let guessed = self.solve(&with_guessed_bounds(&root), Some(fraction(Int::ONE, FIRST_GAP_PARTS.into())))?;
            if guessed.outcome() == Outcome::Unbounded {
                return self.unbounded(guessed);
            }
            if guessed.report.verdict == Verdict::Feasible {
                self.record.start_with(self.solution_of(&guessed)?);
            }
        }
        if let Some(start) = self.record.start() {
            root = root_of(&root, Some(&start.cost), self.budget);
        }
        // The record is in the model's own units, so a search on a grid cannot share it.
        if !root.has_conditions() && (root.continuous.is_empty() || !self.options.wants_grid_of(&root)) {
            let options = CheckOptions { start: None, ..self.options.clone() };
            return optimize_within(&root, &options, self.budget, self.progress, self.record);
        }
        self.branch_and_bound(&root)
    }

    /// Optimises a case while ignoring its remaining indicators. The result's point is in the units of the model.
    fn solve(&self, case: &Model, relative_gap: Option<Rational>) -> Result<Optimization> {
        let options = CheckOptions { start: None, relative_gap, absolute_gap: None, ..self.options.clone() };
        let relaxed = case.relaxed();
        let fitted = options.fitted(&relaxed)?;
        let mut result = optimize_within(&fitted, &options, self.budget, self.progress, &Record::default())?;
        result.report.point = fitted.as_written(&result.report.point);
        Ok(result)
    }

    fn solution_of(&self, result: &Optimization) -> Result<Best> {
        let point = result.report.point.clone();
        let cost = self.model.objective()?.cost_of(&point);
        Ok(Best { cost, point: Arc::new(point), found_by: self.options.searcher() })
    }

    fn bound_of(&self, result: &Optimization) -> Option<Rational> {
        Some(self.model.objective().ok()?.cost_of_value(&parse_fraction(result.bound()?, 0).ok()?))
    }

    /// Reports that the whole model is unbounded. The result's ray must satisfy the indicators.
    fn unbounded(&self, result: Optimization) -> Result<Optimization> {
        let Optimization { report, ray, .. } = result;
        let start = Report::with_point(self.model, report.point, report.decided_by.unwrap_or_default())?;
        Optimization::with_ray(self.model, start, ray.expect("an unbounded result has a ray"))
    }

    /// Creates the shared bounds for the whole model, and registers them with the record.
    fn new_shared_bounds(&self) -> Arc<SharedBounds> {
        let shared_bounds = Arc::new(SharedBounds::new(None));
        if let Some(start) = self.record.start() {
            shared_bounds.offer(start.clone());
        }
        let parts = vec![((0..self.model.variables.len()).collect(), Arc::clone(&shared_bounds))];
        self.record.begin(Assembly { parts, ..Assembly::plain() });
        shared_bounds
    }

    fn branch_and_bound(&self, root: &Model) -> Result<Optimization> {
        let shared_bounds = self.new_shared_bounds();
        let mut open = BinaryHeap::from([Open::default()]);
        // This holds the case with the least bound among those that were left undecided.
        let mut undecided: Option<(Option<Rational>, Report)> = None;
        let mut deciders = Deciders::default();
        let mut count = 0;
        while let Some(Open { bound: Reverse(inherited), case, .. }) = open.pop() {
            if let Some(least) = undecided.iter().map(|own| &own.0).fold(&inherited, Ord::min) {
                shared_bounds.raise_bound(least.clone());
            }
            let cutoff = shared_bounds.standing().best.map(|best| best.cost);
            if cutoff.is_some() && inherited >= cutoff {
                break;
            }
            if is_within_gap(self.model, self.options, self.record) {
                return self.stopped(Some(Stopped::Gap), WITHIN_GAP.to_owned());
            }
            if self.budget.is_out_of_time() {
                return self.stopped(Some(Stopped::Timeout), timeout_reason(self.options, self.progress));
            }
            let own = case.model(root, cutoff.as_ref());
            let result = self.solve(&own, None)?;
            count += 1;
            deciders.add(&result.report);
            let bound = inherited.max(self.bound_of(&result));
            if result.report.verdict == Verdict::Feasible {
                let ray = result.ray.as_ref().map(|ray| &ray.point[..]);
                if let Some(indicator) = own.broken_indicator(&result.report.point, ray) {
                    let waiting = |(half, case)| Open { bound: Reverse(bound.clone()), number: (count, half), case };
                    open.extend(case.halves(indicator).into_iter().enumerate().map(waiting));
                    continue;
                }
                shared_bounds.offer(self.solution_of(&result)?);
            }
            match result.outcome() {
                Outcome::Unbounded => return self.unbounded(result),
                Outcome::Optimal | Outcome::Infeasible => {}
                Outcome::Feasible | Outcome::Unknown => {
                    if undecided.as_ref().is_none_or(|known| bound < known.0) {
                        undecided = Some((bound, result.report));
                    }
                }
            }
        }
        let best = shared_bounds.standing().best.map(|best| best.cost);
        if let Some((bound, report)) = undecided.filter(|(bound, _)| best.is_none() || *bound < best) {
            if let Some(bound) = bound {
                shared_bounds.raise_bound(bound);
            }
            return self.stopped(report.stopped, report.reason);
        }
        if let Some(cost) = best {
            shared_bounds.raise_bound(cost);
        }
        let reason = format!("the conditions were decided in {}", counted(count, "case"));
        let conclusion = Conclusion { deciders: Vec::new(), reason, evidence: Evidence::Trusted };
        let mut result = Optimization::proved(self.model, self.record.standing(), conclusion, self.budget)?;
        result.report.decided_by = Some(deciders.joined());
        Ok(result)
    }
}
