//! Runs the methods of the portfolio in the versions that write a certificate.

use super::derivation_log::{DerivationLog, Line};
use super::system::System;
use super::tighten::{Tightened, tighten};
use super::tree::Break;
use super::{branch, enumeration, lattice, projection, relaxation, resolution, slices};
use crate::instance::blocks;
use crate::presolve::{self, Paths};
use crate::solver::engines::{Context, Halt};
use crate::solver::options::CheckOptions;
use crate::solver::portfolio::{BlockFeatures, Kind, Method, Task};
use crate::solver::race::{self, Competitor, HaltReasons, Limits};

/// A refutation's derivations, which continue those that all methods share, and the line that concludes it.
pub struct Refutation {
    pub log: DerivationLog,
    pub line: Line,
}

type Search = fn(&System, &mut DerivationLog, Context<'_>) -> Result<Line, Break>;

fn on_lattice(system: &System, search: Search, log: &mut DerivationLog, context: Context<'_>) -> Result<Line, Break> {
    match lattice::reformulate(system, log, context.budget)? {
        Tightened::Refuted(line) => Ok(line),
        Tightened::Open(lattice) => search(&lattice, log, context),
    }
}

/// Refutes a system by a cycle of differences, a cut in a flow network, or a congruence.
fn by_presolve(system: &System, log: &mut DerivationLog, context: Context<'_>) -> Result<Line, Halt> {
    for by_paths in presolve::BY_PATHS {
        if let Paths::Refuted { rows, .. } = by_paths(&system.instance, context.budget)? {
            return system.refute(log, &rows)?.ok_or(Halt::GaveUp(None));
        }
    }
    let obstruction = presolve::modular_obstruction(&system.instance, context.budget)?.ok_or(Halt::GaveUp(None))?;
    lattice::refute_by(&obstruction, system, log)
}

/// Refutes a mixed system by presolve, applied to what its rows imply about the integer columns.
fn by_presolve_on_integers(system: &System, log: &mut DerivationLog, context: Context<'_>) -> Result<Line, Halt> {
    // A system with a goal has a solution, and one without integers has nothing to round.
    if system.goal.is_some() || system.continuous.len() == system.instance.columns.len() {
        return Err(Halt::GaveUp(None));
    }
    let integers = projection::onto_integers(system, log, context.budget)?;
    match tighten(integers, log, context.budget)? {
        Tightened::Refuted(line) => Ok(line),
        Tightened::Open(rest) => by_presolve(&rest, log, context),
    }
}

fn run(
    method: Method,
    system: &System,
    has_objective: bool,
    log: &mut DerivationLog,
    context: Context<'_>,
) -> Result<Line, Break> {
    match method {
        Method::LatticeBranching => on_lattice(system, branch::refute, log, context),
        Method::Enumeration => on_lattice(system, enumeration::refute, log, context),
        Method::Congruences if system.continuous.is_empty() => Ok(by_presolve(system, log, context)?),
        Method::Congruences => Ok(by_presolve_on_integers(system, log, context)?),
        Method::Sat => Ok(resolution::refute(system, log, context)?),
        Method::BranchAndCut => relaxation::refute(system, has_objective, log, context),
        Method::Slicing if system.continuous.len() == system.instance.columns.len() => Err(Halt::GaveUp(None).into()),
        Method::Slicing => slices::refute(system, log, context),
        Method::PlainBranching => branch::refute(system, log, context),
        _ => unreachable!("the table gives no other method a share in proofs"),
    }
}

/// Returns the independent blocks that the origin does not solve. A system with continuous columns is not split.
pub fn blocks_of(system: System) -> Vec<System> {
    if !system.continuous.is_empty() {
        return vec![system];
    }
    let (groups, places) =
        blocks::groups(system.instance.columns.len(), system.instance.rows.iter().map(|row| &row.terms[..]));
    let blocks = groups.iter().map(|group| system.part(&group.columns, &group.rows, &places));
    blocks.filter(|block| !block.instance.is_solved_by(&block.instance.origin())).collect()
}

/// Races the methods to refute one block. `has_objective` says that the block's last row may be a bound on the
/// objective.
pub fn race_on(
    block: &System,
    has_objective: bool,
    common: &DerivationLog,
    options: &CheckOptions,
    work: u64,
    limits: Limits<'_>,
) -> Result<Refutation, HaltReasons> {
    let competitor = |(method, share): (Method, _)| {
        let mut log = common.continuation();
        let search = Box::new(move |context: Context<'_>| match run(method, block, has_objective, &mut log, context) {
            Ok(line) => Ok(Refutation { log, line }),
            Err(Break::Solution(_)) => Err(Halt::GaveUp(None)),
            Err(Break::Halt(halt)) => Err(halt),
        });
        Competitor { name: method.name(), share, can_refute: true, search }
    };
    let kind = if block.continuous.is_empty() { Kind::Integer } else { Kind::Continuous };
    let options = &CheckOptions { presolve: true, ..options.clone() };
    let methods = BlockFeatures::of(&block.instance, &[], kind, None, options, &limits.budget()).methods(Task::Proof);
    Ok(race::run(methods.into_iter().map(competitor).collect(), options.cores(), work, limits)?.swap_remove(0).1)
}
