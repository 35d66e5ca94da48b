//! Which engines race on a block, and with what share of the cores.

use std::time::{Duration, Instant};

use super::race::Entrant;
use super::{CheckOptions, Engine, run_checker};
use crate::base::int::IntExt;
use crate::checkers::CHECKERS;
use crate::compiler::encode::{Encoded, Encoding, depth};
use crate::instance::{Finding, Instance, Reduction};
use crate::presolve;
use crate::solver::engines::branch::{self, Order};
use crate::solver::engines::enumeration::{self, Team};
use crate::solver::engines::{Context, Halt, Search, automaton, local, sat};

/// The automaton is searched unasked only if it has at most 2 to this many states.
const SMALL_AUTOMATON_BITS: usize = 26;
/// Installed checkers rarely beat the embedded engines, so they join late and get little time.
const CHECKER_DELAY: f64 = 1.0;
const CHECKER_WEIGHT: f64 = 0.25;
const MAX_CHECKER_NONZEROS: usize = 100_000;
/// Before a lattice form that is not expected to pay is tried all the same.
const SPECULATION_DELAY: f64 = 0.01;

pub struct Portfolio<'a> {
    block: &'a Instance,
    options: &'a CheckOptions,
    pub entrants: Vec<Entrant<'a>>,
}

/// Runs a search on a reduction that the entrant has to compute first.
fn on_reduction(reduction: presolve::Pass, context: Context<'_>, search: impl FnOnce(&Instance) -> Search) -> Search {
    match reduction {
        Ok(reduction) => Ok(search(&reduction.instance)?.lifted(&reduction.lift)),
        Err(presolve::Halt::Infeasible(reason)) => Ok(Finding::Proof(reason)),
        Err(presolve::Halt::Stopped) => context.budget.poll().map_err(Halt::from).and(Err(Halt::GaveUp(None))),
    }
}

impl<'a> Portfolio<'a> {
    pub fn plan(
        block: &'a Instance,
        lattice: Option<&'a Reduction>,
        team: &'a Team,
        options: &'a CheckOptions,
    ) -> Portfolio<'a> {
        let mut portfolio = Portfolio { block, options, entrants: Vec::new() };
        match lattice {
            Some(lattice) => portfolio.add_lattice_engines(lattice, team),
            None => portfolio.add_speculations(),
        }
        portfolio.add_direct_engines(if lattice.is_some() { 1.0 } else { 4.0 });
        if options.engine == Engine::AUTO && block.nonzeros() <= MAX_CHECKER_NONZEROS {
            portfolio.add_checkers();
        }
        portfolio
    }

    fn admits(&self, engine: Engine) -> bool {
        let works_on_program = match self.options.encoding {
            None => true,
            Some(encoding) => engine == Engine::SAT || (engine == Engine::AUTOMATON && encoding == Encoding::Unary),
        };
        self.options.engine == engine
            || (matches!(self.options.engine, Engine::AUTO | Engine::BUILTIN) && works_on_program)
    }

    fn add(&mut self, engine: Engine, weight: f64, delay: f64, search: impl FnOnce(Context<'_>) -> Search + Send + 'a) {
        if self.admits(engine) {
            self.entrants.push(Entrant { name: engine.0, weight, delay, search: Box::new(search) });
        }
    }

    fn add_direct_engines(&mut self, weight: f64) {
        let (block, options) = (self.block, self.options);
        self.add(Engine::SAT, weight, 0.0, move |context| {
            sat::search(block, options.program_encoding().unwrap_or(Encoding::Flat), context)
        });
        self.add(Engine::BRANCH, weight, 0.0, move |context| branch::search(block, Order::ByConflicts, context));
        self.add(Engine::LOCAL, weight / 2.0, 0.0, move |context| local::search(block, context));
        let is_asked_for = options.engine == Engine::AUTOMATON || options.encoding.is_some();
        self.add(Engine::AUTOMATON, if is_asked_for { 2.0 * weight } else { 1.0 }, 0.0, move |context| {
            let is_small = || {
                let count = |block: &Instance| {
                    depth::state_count(
                        &Encoded::new(block.clone(), Encoding::Unary).machine().registers,
                        SMALL_AUTOMATON_BITS,
                    )
                };
                block.rows.len() <= SMALL_AUTOMATON_BITS && count(block).is_some()
            };
            if is_asked_for || is_small() { automaton::search(block, context) } else { Err(Halt::GaveUp(None)) }
        });
    }

    fn add_lattice_engines(&mut self, lattice: &'a Reduction, team: &'a Team) {
        let (block, Reduction { instance, lift }) = (self.block, lattice);
        // A ball fits a box of small ranges well, and a thin simplex badly.
        let is_narrow = block.columns.iter().all(|column| column.range.width().is_some_and(|width| width.bits() <= 2));
        let (enumerating, branching) = if is_narrow { (16.0, 2.0) } else { (2.0, 8.0) };
        self.add(Engine::BRANCH, branching, 0.0, move |context| {
            Ok(branch::search(instance, Order::LastColumnFirst, context)?.lifted(lift))
        });
        if block.is_bounded() || self.options.engine == Engine::ENUMERATION {
            for seed in 0..self.options.cores() as u64 {
                self.add(Engine::ENUMERATION, enumerating, 0.0, move |context| {
                    Ok(enumeration::search(instance, team, context)?.lifted(lift))
                });
                self.add(Engine::ENUMERATION, enumerating, SPECULATION_DELAY, move |context| {
                    Ok(Finding::Solution(enumeration::hunt(instance, seed, context)?).lifted(lift))
                });
            }
        }
        if !block.is_bounded() {
            self.add_closed_lattice(4.0);
        }
    }

    /// Branching on the lattice form, with the ranges that linear programming finds as its norm.
    fn add_closed_lattice(&mut self, weight: f64) {
        let block = self.block;
        self.add(Engine::BRANCH, weight, SPECULATION_DELAY, move |context| {
            let closed = (!block.is_bounded()).then(|| presolve::close_open_sides(block, context.budget)).transpose();
            let reduction =
                closed.and_then(|closed| presolve::reformulate(closed.as_ref().unwrap_or(block), context.budget));
            on_reduction(reduction, context, |instance| branch::search(instance, Order::LastColumnFirst, context))
        });
    }

    fn add_speculations(&mut self) {
        let block = self.block;
        let is_asked_for = self.options.engine == Engine::ENUMERATION;
        let is_arithmetic = block.rows.iter().any(|row| row.range.is_bounded()) || !block.is_bounded();
        if is_asked_for || (self.options.presolve && is_arithmetic) {
            // Where it would pay, presolve has only found it too dear to wait for.
            let weight = if presolve::pays(block) { 8.0 } else { 0.5 };
            self.add(Engine::ENUMERATION, weight, SPECULATION_DELAY, move |context| {
                let reduction = presolve::reformulate(block, context.budget);
                on_reduction(reduction, context, |instance| enumeration::search(instance, &Team::of(1), context))
            });
            self.add_closed_lattice(weight);
        }
    }

    fn add_checkers(&mut self) {
        let (block, options, planned) = (self.block, self.options, Instant::now());
        for checker in CHECKERS {
            let search = move |context: Context<'_>| {
                checker.locate().map_err(|_| Halt::GaveUp(None))?;
                // Idle cores would start it at once, only to kill it when the block proves easy.
                while planned.elapsed() < Duration::from_millis(50) {
                    context.budget.poll()?;
                    std::thread::sleep(Duration::from_millis(1));
                }
                let copy = block.clone();
                let reduction = if options.presolve {
                    presolve::for_program(copy, context.budget)
                } else {
                    Ok(Reduction::unchanged(copy))
                };
                // What presolve settles here is not the checker's doing; the embedded engines report it.
                let Some(Reduction { instance, lift }) =
                    reduction.ok().filter(|left| !options.presolve || !left.instance.rows.is_empty())
                else {
                    return Err(Halt::GaveUp(None));
                };
                Ok(run_checker(checker, &instance, options, context, &|_| {})?.lifted(&lift))
            };
            self.entrants.push(Entrant {
                name: checker.name,
                weight: CHECKER_WEIGHT,
                delay: CHECKER_DELAY,
                search: Box::new(search),
            });
        }
    }
}
