//! What each method of the portfolio does where it must write its argument down.

use std::ops::ControlFlow;

use super::ledger::{Ledger, Line};
use super::system::System;
use super::tighten::Tightened;
use super::{branch, enumeration, lattice, relaxation, resolution};
use crate::base::resources::budget::Budget;
use crate::instance::{Instance, blocks};
use crate::presolve::{self, Paths};
use crate::solver::engines::{Context, Halt};
use crate::solver::options::CheckOptions;
use crate::solver::portfolio::{Method, Shape, Task};
use crate::solver::race::{self, Entrant, Limits};
use crate::solver::rounds::in_rounds;

/// The winner's lines, which go on from the common ones.
pub struct Refutation {
    pub ledger: Ledger,
    pub line: Line,
}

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

fn run(
    method: Method,
    system: &System,
    has_objective: bool,
    ledger: &mut Ledger,
    context: Context<'_>,
) -> Result<Line, Halt> {
    let instance = &system.instance;
    match method {
        Method::Congruences => by_presolve(system, ledger, context),
        Method::Sat => resolution::refute(system, ledger, context),
        Method::BranchAndCut => relaxation::refute(system, has_objective, ledger, context),
        Method::PlainBranching => branch::refute(system, ledger, context),
        Method::LatticeBranching => on_lattice(system, instance, branch::refute, ledger, context),
        Method::Enumeration => on_lattice(system, instance, enumeration::refute, ledger, context),
        Method::ClosedLattice => {
            on_lattice(system, &lattice::closed_norm(instance, context.budget)?, branch::refute, ledger, context)
        }
        _ => unreachable!("the table gives no other method a share in proofs"),
    }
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

/// Refutes one of the system's blocks.
pub fn refute(
    system: &System,
    has_objective: bool,
    common: &Ledger,
    options: &CheckOptions,
    limits: Limits<'_>,
) -> Result<Refutation, Vec<Halt>> {
    let (mut open, options) = (blocks_of(system), &CheckOptions { presolve: true, ..options.clone() });
    open.retain(|block| !block.instance.is_solved_by(&block.instance.origin()));
    let attempt = |block: &System, work: u64| {
        let entrant = |(method, share): (Method, _)| {
            let mut ledger = common.continuation();
            let search = Box::new(move |context: Context<'_>| {
                run(method, block, has_objective, &mut ledger, context).map(|line| Refutation { ledger, line })
            });
            Entrant { name: method.name(), share, can_refute: true, search }
        };
        let methods = Shape::of(&block.instance, None, options, &Budget::until(limits.deadline)).methods(Task::Proof);
        let mut winners = race::run(methods.into_iter().map(entrant).collect(), options.cores(), work, limits)?;
        Ok(ControlFlow::Break(winners.swap_remove(0).1))
    };
    in_rounds(open, limits, attempt)?.ok_or_else(Vec::new)
}
