//! Decides the independent blocks of an instance, so that no hard one can hide an easy one.

use super::portfolio::Portfolio;
use super::{CheckOptions, Decision, Engine, Outcome, PRESOLVE};
use crate::base::int::Int;
use crate::base::resources::budget::{Budget, Stop};
use crate::base::resources::tuning::blocks::{CHECKERS_FROM, FIRST_ROUND, FIRST_TRY, GROWTH};
use crate::instance::blocks::{self, Block};
use crate::instance::{Finding, Instance, Reduction};
use crate::presolve::{self, Presolved};
use crate::solver::engines::Halt;
use crate::solver::engines::branch::{self, Order};
use crate::solver::engines::enumeration::Team;
use crate::solver::race::{self, Limits};

struct Open {
    block: Block,
    lattice: Option<Reduction>,
}

/// The solutions of the blocks so far, and who found them.
struct Solved {
    point: Vec<Int>,
    deciders: Vec<&'static str>,
}

impl Solved {
    fn add(&mut self, block: &Block, values: Vec<Int>, decider: &'static str) {
        block.columns.iter().zip(values).for_each(|(&column, value)| self.point[column] = value);
        if decider != PRESOLVE && !self.deciders.contains(&decider) {
            self.deciders.push(decider);
        }
    }
}

pub fn decide(instance: Instance, options: &CheckOptions, limits: Limits<'_>) -> Outcome {
    let budget = Budget::until(limits.deadline);
    let mut solved = Solved { point: vec![Int::ZERO; instance.columns.len()], deciders: Vec::new() };
    let blocks = blocks::split(instance);
    let (is_alone, mut open) = (blocks.len() == 1, Vec::new());
    for block in blocks {
        let lattice = match presolve::lattice_form(&block.instance, &budget).map_err(|stop| vec![stop.into()])? {
            Presolved::Open(lattice) => lattice,
            Presolved::Infeasible(reason) => return Ok(Decision::by(PRESOLVE, Finding::Proof(reason))),
        };
        let entry = Open { block, lattice };
        match entry
            .by_presolve()
            .or_else(|| if is_alone { None } else { race::guarded(|| entry.first_try(options, limits, &budget)) })
        {
            Some((decider, Finding::Solution(values))) => solved.add(&entry.block, values, decider),
            Some((decider, proof)) => return Ok(Decision::by(decider, proof)),
            None => open.push(entry),
        }
    }
    let (mut work, mut given_up) = (FIRST_ROUND, None::<Vec<Halt>>);
    while !open.is_empty() {
        let round_work = if open.len() == 1 { u64::MAX } else { work };
        for entry in std::mem::take(&mut open) {
            match race_on(&entry.block.instance, entry.lattice.as_ref(), options, round_work, limits) {
                Ok((decider, Finding::Solution(values))) => solved.add(&entry.block, values, decider),
                Ok((decider, proof)) => return Ok(Decision::by(decider, proof)),
                Err(halts) if budget.is_out_of_time() => return Err(halts),
                Err(halts) if halts.iter().any(|halt| matches!(halt, Halt::Stopped(Stop::RaceOver))) => {
                    open.push(entry)
                }
                Err(halts) => given_up.get_or_insert_default().extend(halts),
            }
        }
        work = work.saturating_mul(GROWTH);
    }
    if let Some(halts) = given_up {
        return Err(halts);
    }
    solved.deciders.sort_unstable();
    let deciders = if solved.deciders.is_empty() { vec![PRESOLVE] } else { solved.deciders };
    Ok(Decision { deciders, finding: Finding::Solution(solved.point) })
}

impl Open {
    fn by_presolve(&self) -> Option<(&'static str, Finding)> {
        let values = match &self.lattice {
            Some(Reduction { instance, lift }) if instance.rows.is_empty() => lift.apply(&instance.origin()),
            _ => Some(self.block.instance.origin()).filter(|origin| self.block.instance.is_solved_by(origin))?,
        };
        Some((PRESOLVE, Finding::Solution(values)))
    }

    /// A little branching, which settles a tiny block sooner than threads could start.
    fn first_try(
        &self,
        options: &CheckOptions,
        limits: Limits<'_>,
        budget: &Budget<'_>,
    ) -> Option<(&'static str, Finding)> {
        if !options.admits(Engine::BRANCH) {
            return None;
        }
        let finding = budget.limited(FIRST_TRY, |budget| match &self.lattice {
            Some(Reduction { instance, lift }) => {
                branch::search(instance, Order::LastColumnFirst, limits.context(budget)).map(|found| found.lifted(lift))
            }
            None => branch::search_as_it_is(&self.block.instance, limits.context(budget)),
        });
        Some((Engine::BRANCH.0, finding.ok()?))
    }
}

pub fn race_on(
    block: &Instance,
    lattice: Option<&Reduction>,
    options: &CheckOptions,
    work: u64,
    limits: Limits<'_>,
) -> Result<(&'static str, Finding), Vec<Halt>> {
    let team = Team::of(options.cores());
    let entrants = Portfolio::plan(block, lattice, &team, options, work >= CHECKERS_FROM).entrants;
    race::run(entrants, options.cores(), work, limits)
}
