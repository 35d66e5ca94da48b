//! Which engines race for a block's optimum. They share one incumbent.

use super::bisection;
use crate::base::int::Int;
use crate::base::range::Range;
use crate::base::resources::budget::{Budget, Stop};
use crate::base::resources::tuning::blocks::{FIRST_TRY, GROWTH};
use crate::base::resources::tuning::optimum as shares;
use crate::base::resources::tuning::race::{LEARNING, SWEEP, Share};
use crate::instance::{Finding, Instance, Row};
use crate::presolve::{self, Presolved};
use crate::solver::check::{CheckOptions, Engine};
use crate::solver::engines::branch::{self, Order};
use crate::solver::engines::enumeration::{self, Team};
use crate::solver::engines::incumbent::Incumbent;
use crate::solver::engines::minimiser::Minimiser;
use crate::solver::engines::{Context, Halt, Search, learning, local, mip, sat, sweep};
use crate::solver::race::Entrant;

/// Whether an engine that the options allow works with an objective.
pub fn suits(instance: &Instance, options: &CheckOptions) -> bool {
    let has_objective = match options.engine {
        Engine::AUTO | Engine::BUILTIN | Engine::BRANCH | Engine::LOCAL => true,
        Engine::SAT | Engine::LEARNING | Engine::SWEEP => instance.is_bounded(),
        _ => false,
    };
    has_objective && options.with.is_none() && options.program_encoding().is_none()
}

/// Each ends with a proof that nothing beats the incumbent.
pub fn entrants<'a>(block: &'a Instance, incumbent: &'a Incumbent<'a>, options: &'a CheckOptions) -> Vec<Entrant<'a>> {
    let mut entrants = Vec::new();
    let mut add = |engine: Engine, share: Share, can_refute: bool, minimise: Minimiser| {
        if options.admits(engine) {
            let search = Box::new(move |context: Context<'_>| minimise(block, incumbent, context).map(Finding::Proof));
            entrants.push(Entrant { name: engine.0, share, can_refute, search });
        }
    };
    add(Engine::BRANCH, shares::BRANCH_AND_CUT, true, by_branch_and_cut);
    add(Engine::LOCAL, shares::LOCAL, false, local::minimise);
    add(Engine::SAT, shares::DESCENT, block.is_bounded(), sat::descend);
    if block.is_bounded() {
        add(Engine::SAT, shares::CORES, true, sat::relax_cores);
        add(Engine::SWEEP, SWEEP, true, sweep::minimise);
    }
    if options.engine == Engine::LEARNING || learning::suits(block) {
        add(Engine::LEARNING, LEARNING, true, learning::minimise);
    }
    let fits = mip::fits(block, incumbent.cost);
    if options.presolve && (!fits || presolve::pays(block)) {
        add(Engine::BRANCH, shares::LATTICE, true, by_lattices);
    } else if options.presolve && !block.is_bounded() {
        add(Engine::BRANCH, shares::UNLIKELY_LATTICE, true, by_lattices);
    }
    entrants
}

fn bounded(block: &Instance, incumbent: &Incumbent<'_>, most: Option<&Int>) -> Instance {
    let row = |most: &Int| Row {
        name: "objective".into(),
        terms: incumbent.cost.to_vec(),
        range: Range::at_most(most.clone()),
    };
    let mut bounded = block.clone();
    bounded.rows.extend(most.map(row));
    bounded
}

/// Plain branching takes over if the numbers outgrow machine words.
fn by_branch_and_cut(block: &Instance, incumbent: &Incumbent<'_>, context: Context<'_>) -> Result<String, Halt> {
    match mip::minimise(block, incumbent, context) {
        Err(Halt::GaveUp(_)) => {}
        result => return result,
    }
    bisection::narrow(incumbent, mip::NAME, |most| {
        branch::search(&bounded(block, incumbent, most), Order::ByConflicts, context)
    })
}

/// Each bound gives another polytope, and so another reduced basis.
fn by_lattices(block: &Instance, incumbent: &Incumbent<'_>, context: Context<'_>) -> Result<String, Halt> {
    bisection::narrow(incumbent, mip::NAME, |most| {
        let simplified = match presolve::simplify(bounded(block, incumbent, most), context.budget)? {
            Presolved::Open(simplified) => simplified,
            Presolved::Infeasible(reason) => return Ok(Finding::Proof(reason)),
        };
        let finding = match presolve::reformulate(&simplified.instance, context.budget)? {
            Presolved::Open(lattice) => {
                search_lattice(&lattice.instance, simplified.instance.is_bounded(), context)?.lifted(&lattice.lift)
            }
            Presolved::Infeasible(reason) => Finding::Proof(reason),
        };
        Ok(finding.lifted(&simplified.lift))
    })
}

/// Branches and enumerates in turn, for ever longer.
fn search_lattice(lattice: &Instance, may_enumerate: bool, context: Context<'_>) -> Search {
    let branch = |budget: &Budget<'_>| branch::search(lattice, Order::LastColumnFirst, Context { budget, ..context });
    let enumerate = |budget: &Budget<'_>| enumeration::search(lattice, &Team::of(1), Context { budget, ..context });
    let mut work = if may_enumerate { FIRST_TRY } else { u64::MAX / 2 };
    loop {
        match context.budget.limited(work, branch) {
            Err(Halt::Stopped(Stop::WorkSpent)) => context.budget.poll()?,
            result => return result,
        }
        match context.budget.limited(work, enumerate) {
            Err(Halt::Stopped(Stop::WorkSpent) | Halt::GaveUp(_)) => context.budget.poll()?,
            result => return result,
        }
        work = work.saturating_mul(GROWTH);
    }
}
