//! Optimises the independent blocks of an instance one by one: the optimum is the sum of theirs.

use std::sync::Arc;

use super::{Proof, Record, portfolio};
use crate::base::int::Int;
use crate::base::linear::{Term, evaluate};
use crate::base::resources::budget::{Budget, Stop};
use crate::base::resources::tuning::blocks::{FIRST_ROUND, FIRST_TRY, GROWTH};
use crate::instance::{Affine, Finding, Instance, Reduction, blocks};
use crate::solver::check::{self, CheckOptions, Engine, PRESOLVE};
use crate::solver::engines::incumbent::{Best, Incumbent, SETTLED, Standing};
use crate::solver::engines::{Halt, mip};
use crate::solver::race::{self, Limits};

struct Part {
    /// Its place in the record.
    number: usize,
    instance: Instance,
    cost: Vec<Term>,
}

struct Rounds<'a> {
    options: &'a CheckOptions,
    limits: Limits<'a>,
    record: &'a Record,
}

/// `cost` is over the reduction's columns, and bounded below on its solutions.
pub fn minimise(
    reduction: Reduction,
    cost: Affine,
    options: &CheckOptions,
    limits: Limits<'_>,
    record: &Record,
) -> Result<Proof, Vec<Halt>> {
    let mut factors = vec![Int::ZERO; reduction.instance.columns.len()];
    cost.terms.into_iter().for_each(|(column, factor)| factors[column] = factor);
    let (mut parts, mut entries) = (Vec::new(), Vec::new());
    for (number, block) in blocks::split(reduction.instance).into_iter().enumerate() {
        let cost = crate::base::linear::sparse(
            block.columns.iter().map(|&column| std::mem::take(&mut factors[column])).collect::<Vec<_>>(),
        );
        entries.push((block.columns, first_standing(&block.instance, &cost)));
        parts.push(Part { number, instance: block.instance, cost });
    }
    record.begin(reduction.lift, cost.constant, entries);
    Rounds { options, limits, record }.run(parts)
}

/// What the bounds and the origin give.
fn first_standing(instance: &Instance, cost: &[Term]) -> Standing {
    let origin = Some(instance.origin()).filter(|origin| instance.is_solved_by(origin));
    let best = origin.map(|point| Best { cost: evaluate(cost, &point), point: Arc::new(point), found_by: PRESOLVE });
    Standing { best, bound: instance.activity(cost).lower }
}

impl Rounds<'_> {
    fn run(&self, mut open: Vec<Part>) -> Result<Proof, Vec<Halt>> {
        let mut whole = Proof::trusted(Vec::new(), SETTLED.to_owned());
        let (mut work, mut given_up) = (if open.len() > 1 { FIRST_TRY } else { FIRST_ROUND }, None::<Vec<Halt>>);
        while !open.is_empty() {
            let round_work = if open.len() == 1 && work > FIRST_TRY { u64::MAX } else { work };
            for part in std::mem::take(&mut open) {
                match self.search(&part, round_work) {
                    Ok(proof) if self.record.of_block(part.number).best.is_none() => return Ok(proof),
                    Ok(proof) if proof.deciders == [PRESOLVE] => {}
                    Ok(proof) => {
                        whole.deciders.extend(proof.deciders);
                        whole.reason = proof.reason;
                    }
                    Err(halts) if Budget::until(self.limits.deadline).is_out_of_time() => return Err(halts),
                    Err(halts)
                        if halts.iter().any(|halt| matches!(halt, Halt::Stopped(Stop::RaceOver | Stop::WorkSpent))) =>
                    {
                        open.push(part)
                    }
                    Err(halts) => given_up.get_or_insert_default().extend(halts),
                }
            }
            work = work.saturating_mul(GROWTH).max(FIRST_ROUND);
        }
        whole.deciders.sort_unstable();
        whole.deciders.dedup();
        if whole.deciders.is_empty() {
            whole.deciders.push(PRESOLVE);
        }
        given_up.map_or(Ok(whole), Err)
    }

    /// Shows that nothing beats the block's best solution, or that it has none.
    fn search(&self, part: &Part, work: u64) -> Result<Proof, Vec<Halt>> {
        let on_change = |standing: &Standing| self.record.update(part.number, standing);
        let incumbent = Incumbent::new(&part.instance, &part.cost, self.record.of_block(part.number), &on_change);
        let (deciders, finding) = if incumbent.is_settled() {
            (vec![PRESOLVE], Finding::Proof(SETTLED.to_owned()))
        } else if work == FIRST_TRY {
            (
                vec![mip::NAME],
                Finding::Proof(race::guarded(|| self.first_try(part, &incumbent)).ok_or(vec![Stop::WorkSpent.into()])?),
            )
        } else if part.cost.is_empty() {
            let decision = check::decide(part.instance.clone(), self.options, self.limits)?;
            (decision.deciders, decision.finding)
        } else {
            let entrants = portfolio::entrants(&part.instance, &incumbent, self.options);
            let (winner, finding) = race::run(entrants, self.options.cores(), work, self.limits)?;
            (vec![winner], finding)
        };
        let reason = match finding {
            Finding::Proof(reason) | Finding::Certified(reason) => reason,
            Finding::Solution(point) if incumbent.offer(point.clone(), deciders[0]) && incumbent.is_settled() => {
                SETTLED.to_owned()
            }
            Finding::Solution(_) => return Err(vec![Stop::Internal("a block's solution is none").into()]),
        };
        incumbent.best_cost().into_iter().for_each(|optimum| incumbent.raise_bound(optimum));
        Ok(Proof::trusted(deciders, reason))
    }

    /// A little branching, which settles a tiny block sooner than threads could start.
    fn first_try(&self, part: &Part, incumbent: &Incumbent<'_>) -> Option<String> {
        let search = |budget: &Budget<'_>| mip::minimise(&part.instance, incumbent, self.limits.context(budget)).ok();
        self.options.admits(Engine::BRANCH).then(|| Budget::until(self.limits.deadline).limited(FIRST_TRY, search))?
    }
}
