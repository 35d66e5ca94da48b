//! Finds a model's best solution, block by block. A feasibility check is the same search with no cost.

mod block;
pub mod checkers;
mod methods;
mod plan;
mod progress;

use std::ops::ControlFlow;

pub use block::{Block, MAX_GRID_BITS, may_gain_by_a_grid};
pub use plan::Plan;
pub use progress::{Assembly, Record};

use super::check::Evidence;
use super::engines::Context;
use super::engines::enumeration::SharedEnumeration;
use super::engines::shared_bounds::SETTLED;
use super::options::{CheckOptions, Engine};
use super::portfolio::{BlockFeatures, Kind, Method, PRESOLVE, Task};
use super::race::{self, Competitor, HaltReasons, Limits};
use super::rounds::in_rounds;
use crate::base::resources::budget::{Budget, Stop};
use crate::base::resources::tuning::blocks::{CHECKERS_FROM, FIRST_TRY};
use crate::instance::{Finding, Reduction};
use crate::model::Model;
use crate::presolve;

/// Which engines have shown that nothing beats the incumbent, or that the model is infeasible, and how.
pub struct Conclusion {
    /// The engines' names. There are several if different engines decided independent blocks.
    pub deciders: Vec<&'static str>,
    pub reason: String,
    pub evidence: Evidence,
}

impl Conclusion {
    pub fn by(decider: &'static str, reason: String) -> Conclusion {
        Conclusion { deciders: vec![decider], reason, evidence: Evidence::Trusted }
    }

    /// If presolve has refuted the model, restates its reason in the model's own terms where possible.
    pub fn explained(mut self, model: &Model, budget: &Budget<'_>) -> Conclusion {
        if let Some(plainer) = (self.deciders == [PRESOLVE] && model.continuous.is_empty())
            .then(|| presolve::in_model_terms(model, budget))
            .flatten()
        {
            self.reason = plainer;
        }
        if self.deciders == [PRESOLVE] && model.stated().has_conditions() {
            self.reason = format!("with the conditions stated as rows, {}", self.reason);
        }
        self
    }
}

struct Search<'a> {
    options: &'a CheckOptions,
    limits: Limits<'a>,
    /// The conclusion for the blocks that have been decided so far.
    conclusion: Conclusion,
}

/// Solves all blocks of the plan, and keeps the solutions and bounds in `record`. The cost must be bounded below on the
/// solutions.
pub fn search(
    plan: Plan,
    options: &CheckOptions,
    limits: Limits<'_>,
    record: &Record,
) -> Result<Conclusion, HaltReasons> {
    record.begin(plan.assembly);
    let conclusion = Conclusion { deciders: Vec::new(), reason: SETTLED.to_owned(), evidence: Evidence::Trusted };
    let mut search = Search { options, limits, conclusion };
    let is_alone = plan.blocks.len() == 1;
    let mut open = Vec::new();
    for mut block in plan.blocks.into_iter().filter(|block| !block.shared_bounds.is_settled()) {
        let found = search.by_presolve(&mut block)?;
        let found = found.or_else(|| if is_alone { None } else { race::guarded(|| search.first_try(&block)) });
        match found.map(|found| search.take(&block, found)).transpose()? {
            Some(ControlFlow::Break(refutation)) => return Ok(refutation),
            Some(ControlFlow::Continue(())) => {}
            None => open.push(block),
        }
    }
    let refutation = in_rounds(open, limits, |block, work| search.take(block, search.race(block, work)?))?;
    let mut conclusion = refutation.unwrap_or(search.conclusion);
    conclusion.deciders.sort_unstable();
    if conclusion.deciders.is_empty() {
        conclusion.deciders.push(PRESOLVE);
    }
    Ok(conclusion)
}

type Found = (&'static str, Finding);

impl Search<'_> {
    /// Computes the lattice reformulation of an integer block without costs, which may already decide the block.
    fn by_presolve(&self, block: &mut Block) -> Result<Option<Found>, Stop> {
        if !self.options.presolve || block.has_costs() || block.kind != Kind::Integer {
            return Ok(None);
        }
        let finding = match presolve::lattice_form(&block.instance, &self.limits.budget()) {
            Err(ended) => Finding::Proof(ended.refutation()?),
            Ok(Some(Reduction { instance, lift })) if instance.rows.is_empty() => {
                Finding::Solution(lift.apply(&instance.origin()))
            }
            Ok(lattice) => {
                block.lattice = lattice;
                return Ok(None);
            }
        };
        Ok(Some((PRESOLVE, finding)))
    }

    /// Tries a little branching, which decides a tiny block sooner than threads could start.
    fn first_try(&self, block: &Block) -> Option<Found> {
        let method = if block.lattice.is_some() { Method::LatticeBranching } else { Method::BranchAndCut };
        let run = |budget: &Budget<'_>| {
            block.run(method, &SharedEnumeration::of(1), 0, self.options, self.limits.context(budget)).ok()
        };
        let finding =
            if self.options.admits(Engine::BRANCH) { self.limits.budget().limited(FIRST_TRY, run) } else { None };
        Some((method.name(), finding?))
    }

    fn race(&self, block: &Block, work: u64) -> Result<Found, HaltReasons> {
        let options = self.options;
        let lattice = block.lattice.as_ref().map(|lattice| &lattice.instance);
        let features =
            BlockFeatures::of(&block.instance, &block.cost, block.kind, lattice, options, &self.limits.budget());
        // If the lattice reformulation has already been computed, all cores can share its enumeration.
        let members = if lattice.is_some() { options.cores() } else { 1 };
        let shared = &SharedEnumeration::of(members);
        let mut competitors = Vec::new();
        for (method, share) in features.methods(if block.has_costs() { Task::Optimum } else { Task::Check }) {
            let copies = match method {
                Method::Checkers => {
                    competitors.extend(
                        checkers::competitors(&block.instance, options, share).filter(|_| work >= CHECKERS_FROM),
                    );
                    0
                }
                Method::Slicing if block.is_linear() => 0,
                Method::Enumeration | Method::PrunedEnumeration => members,
                _ => 1,
            };
            for copy in 0..copies {
                let search =
                    Box::new(move |context: Context<'_>| block.run(method, shared, copy as u64, options, context));
                competitors.push(Competitor {
                    name: method.name(),
                    share,
                    can_refute: !method.only_finds_solutions(),
                    search,
                });
            }
        }
        let findings = race::run(competitors, options.cores(), work, self.limits)?;
        // A solution will be verified, so it outranks any claim that there is none.
        Ok(findings.into_iter().min_by_key(|found| !matches!(found.1, Finding::Solution(_))).expect("someone has won"))
    }

    /// Records the finding that has decided a block. Returns `Break` if the block is infeasible.
    fn take(&mut self, block: &Block, (decider, finding): Found) -> Result<ControlFlow<Conclusion>, HaltReasons> {
        let (reason, evidence) = match finding {
            Finding::Proof(reason) => (reason, Evidence::Trusted),
            Finding::Certified(reason) => (reason, Evidence::Checked),
            Finding::Solution(point) => {
                block.incumbent().offer(point, decider);
                if !block.shared_bounds.is_settled() {
                    return Err(Stop::Internal("an engine's solution of a block is not valid").into());
                }
                (SETTLED.to_owned(), Evidence::Trusted)
            }
        };
        let Some(best) = block.shared_bounds.standing().best else {
            return Ok(ControlFlow::Break(Conclusion { deciders: vec![decider], reason, evidence }));
        };
        block.shared_bounds.raise_bound(best.cost);
        if decider != PRESOLVE && !self.conclusion.deciders.contains(&decider) {
            self.conclusion.deciders.push(decider);
        }
        if block.has_costs() {
            self.conclusion.reason = reason;
        }
        Ok(ControlFlow::Continue(()))
    }
}
