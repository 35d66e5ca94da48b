//! The race of the engines that can write their argument down.

use std::sync::{Mutex, PoisonError};

use super::ledger::{Ledger, Line};
use super::system::System;
use super::tighten::Tightened;
use super::{branch, enumeration, lattice, relaxation, resolution};
use crate::base::resources::budget::{Budget, Stop};
use crate::base::resources::tuning::blocks::{FIRST_ROUND, GROWTH};
use crate::base::resources::tuning::proof as shares;
use crate::base::resources::tuning::race::Share;
use crate::instance::{Finding, Instance, blocks};
use crate::presolve::{self, Paths};
use crate::solver::check::{CheckOptions, Engine, PRESOLVE};
use crate::solver::engines::{Context, Halt};
use crate::solver::race::{self, Entrant, Limits};

/// The winner's lines, which go on from the common ones.
pub struct Refutation {
    pub ledger: Ledger,
    pub line: Line,
}

type Prover<'a> = Box<dyn FnOnce(&mut Ledger, Context<'_>) -> Result<Line, Halt> + Send + 'a>;
type Search = fn(&System, &mut Ledger, Context<'_>) -> Result<Line, Halt>;

fn on_lattice(
    system: &System,
    norm: &Instance,
    search: Search,
    ledger: &mut Ledger,
    context: Context<'_>,
) -> Result<Line, Halt> {
    match lattice::reformulate(system, norm, ledger, context.budget)? {
        Tightened::Refuted(line) => Ok(line),
        Tightened::Open(lattice) => search(&lattice, ledger, context),
    }
}

/// A cycle, a cut or a congruence.
fn by_presolve(system: &System, ledger: &mut Ledger, context: Context<'_>) -> Result<Line, Halt> {
    for by_paths in presolve::BY_PATHS {
        if let Paths::Refuted { rows, .. } = by_paths(&system.instance, context.budget)? {
            return system.refute(ledger, &rows)?.ok_or(Halt::GaveUp(None));
        }
    }
    let obstruction = presolve::modular_obstruction(&system.instance, context.budget)?.ok_or(Halt::GaveUp(None))?;
    lattice::refute_by(&obstruction, system, ledger)
}

fn provers(system: &System, has_objective: bool) -> Vec<(&'static str, Share, Prover<'_>)> {
    let instance = &system.instance;
    let (lattice, direct) =
        if presolve::pays(instance) { (shares::LIKELY, shares::UNLIKELY) } else { (shares::UNLIKELY, shares::LIKELY) };
    let mut provers: Vec<(&'static str, Share, Prover<'_>)> = vec![
        (PRESOLVE, shares::PRESOLVE, Box::new(|ledger, context| by_presolve(system, ledger, context))),
        (
            Engine::BRANCH.0,
            lattice,
            Box::new(|ledger, context| on_lattice(system, instance, branch::refute, ledger, context)),
        ),
        (
            Engine::BRANCH.0,
            direct,
            Box::new(move |ledger, context| relaxation::refute(system, has_objective, ledger, context)),
        ),
        (Engine::SAT.0, direct, Box::new(|ledger, context| resolution::refute(system, ledger, context))),
        (Engine::BRANCH.0, shares::UNLIKELY, Box::new(|ledger, context| branch::refute(system, ledger, context))),
    ];
    provers.push(match instance.is_bounded() {
        true => (
            Engine::ENUMERATION.0,
            lattice,
            Box::new(|ledger, context| on_lattice(system, instance, enumeration::refute, ledger, context)),
        ),
        false => (
            Engine::BRANCH.0,
            lattice,
            Box::new(|ledger, context| {
                on_lattice(system, &lattice::closed_norm(instance, context.budget)?, branch::refute, ledger, context)
            }),
        ),
    });
    provers
}

fn race_on(
    system: &System,
    has_objective: bool,
    common: &Ledger,
    options: &CheckOptions,
    work: u64,
    limits: Limits<'_>,
) -> Result<Refutation, Vec<Halt>> {
    let is_chosen = |name: &str| {
        ![Engine::SAT, Engine::BRANCH, Engine::ENUMERATION].contains(&options.engine) || options.engine.0 == name
    };
    let (winner, mut entrants) = (Mutex::new(None), Vec::new());
    for (name, share, prover) in provers(system, has_objective).into_iter().filter(|prover| is_chosen(prover.0)) {
        let (mut ledger, winner) = (common.continuation(), &winner);
        let search = move |context: Context<'_>| {
            let line = prover(&mut ledger, context)?;
            winner.lock().unwrap_or_else(PoisonError::into_inner).get_or_insert(Refutation { ledger, line });
            Ok(Finding::Proof(String::new()))
        };
        entrants.push(Entrant { name, share, can_refute: true, search: Box::new(search) });
    }
    race::run(entrants, options.cores(), work, limits)?;
    Ok(winner.into_inner().unwrap_or_else(PoisonError::into_inner).expect("a race that is won has a winner"))
}

fn blocks_of(system: &System) -> Vec<System> {
    let columns: Vec<Vec<usize>> =
        blocks::split(system.instance.clone()).into_iter().map(|block| block.columns).collect();
    let (mut block_of, mut place_of) = (vec![0; system.instance.columns.len()], vec![0; system.instance.columns.len()]);
    for (block, columns) in columns.iter().enumerate() {
        columns.iter().enumerate().for_each(|(place, &column)| (block_of[column], place_of[column]) = (block, place));
    }
    let mut rows = vec![Vec::new(); columns.len()];
    for (index, row) in system.instance.rows.iter().enumerate() {
        rows[row.terms.first().map_or(0, |term| block_of[term.0])].push(index);
    }
    columns.iter().zip(&rows).map(|(columns, rows)| system.part(columns, rows, &place_of)).collect()
}

/// Blocks take turns in rounds of growing length, until one is refuted.
pub fn refute(
    system: &System,
    has_objective: bool,
    common: &Ledger,
    options: &CheckOptions,
    limits: Limits<'_>,
) -> Result<Refutation, Vec<Halt>> {
    let (mut open, mut work, mut given_up) = (blocks_of(system), FIRST_ROUND, Vec::new());
    open.retain(|block| !block.instance.is_solved_by(&block.instance.origin()));
    while !open.is_empty() {
        let round_work = if open.len() == 1 { u64::MAX } else { work };
        for block in std::mem::take(&mut open) {
            match race_on(&block, has_objective, common, options, round_work, limits) {
                Ok(refutation) => return Ok(refutation),
                Err(halts) if Budget::until(limits.deadline).is_out_of_time() => return Err(halts),
                Err(halts) if halts.iter().any(|halt| matches!(halt, Halt::Stopped(Stop::RaceOver))) => {
                    open.push(block)
                }
                Err(halts) => given_up.extend(halts),
            }
        }
        work = work.saturating_mul(GROWTH);
    }
    Err(given_up)
}
