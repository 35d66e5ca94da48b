//! Which engines race on a block, and with what share of the cores.

use std::time::{Duration, Instant};

use super::{CheckOptions, Engine, PRESOLVE, run_checker};
use crate::base::int::IntExt;
use crate::base::resources::tuning::race::{self as shares, Share};
use crate::checkers::{CHECKERS, Tool};
use crate::compiler::encode::{Encoded, Encoding, depth};
use crate::instance::{Finding, Instance, Reduction};
use crate::presolve::{self, Presolved};
use crate::solver::engines::branch::{self, Order};
use crate::solver::engines::enumeration::{self, Team};
use crate::solver::engines::minimiser::decide_with;
use crate::solver::engines::{Context, Halt, Search, automaton, centre, few_columns, learning, local, sat, sweep};
use crate::solver::race::Entrant;

/// The automaton is searched unasked only if it has at most 2 to this many states.
const SMALL_AUTOMATON_BITS: usize = 26;
const MAX_CHECKER_NONZEROS: usize = 100_000;

pub struct Portfolio<'a> {
    block: &'a Instance,
    options: &'a CheckOptions,
    pub entrants: Vec<Entrant<'a>>,
}

/// Runs a search on a reduction that the entrant has to compute first.
fn on_reduction(reduction: presolve::Pass, search: impl FnOnce(&Instance) -> Search) -> Search {
    match reduction? {
        Presolved::Open(reduction) => Ok(search(&reduction.instance)?.lifted(&reduction.lift)),
        Presolved::Infeasible(reason) => Ok(Finding::Proof(reason)),
    }
}

impl<'a> Portfolio<'a> {
    pub fn plan(
        block: &'a Instance,
        lattice: Option<&'a Reduction>,
        team: &'a Team,
        options: &'a CheckOptions,
        with_checkers: bool,
    ) -> Portfolio<'a> {
        let mut portfolio = Portfolio { block, options, entrants: Vec::new() };
        match lattice {
            Some(lattice) => portfolio.add_lattice_engines(lattice, team),
            None => portfolio.add_speculations(),
        }
        portfolio.add_direct_engines(lattice.is_some());
        if with_checkers && options.engine == Engine::AUTO && block.nonzeros() <= MAX_CHECKER_NONZEROS {
            portfolio.add_checkers();
        }
        portfolio
    }

    fn add(&mut self, engine: Engine, share: Share, search: impl FnOnce(Context<'_>) -> Search + Send + 'a) {
        if self.options.admits(engine) {
            self.entrants.push(Entrant { name: engine.0, share, can_refute: true, search: Box::new(search) });
        }
    }

    /// For a search that can only find solutions.
    fn add_finder(&mut self, engine: Engine, share: Share, search: impl FnOnce(Context<'_>) -> Search + Send + 'a) {
        if self.options.admits(engine) {
            self.entrants.push(Entrant { name: engine.0, share, can_refute: false, search: Box::new(search) });
        }
    }

    fn add_direct_engines(&mut self, has_lattice: bool) {
        let (direct, local) = match has_lattice {
            true => (shares::DIRECT_BESIDE_LATTICE, shares::LOCAL_BESIDE_LATTICE),
            false => (shares::DIRECT, shares::LOCAL),
        };
        let (block, options) = (self.block, self.options);
        self.add(Engine::SAT, direct, move |context| {
            sat::search(block, options.program_encoding().unwrap_or(Encoding::Flat), context)
        });
        self.add(Engine::BRANCH, direct, move |context| branch::search_as_it_is(block, context));
        self.add_finder(Engine::LOCAL, local, move |context| local::search(block, context));
        if options.engine == Engine::LEARNING || (!has_lattice && learning::suits(block)) {
            self.add(Engine::LEARNING, shares::LEARNING, move |context| {
                decide_with(learning::minimise, block, context)
            });
        }
        if options.engine == Engine::SWEEP || (!has_lattice && block.is_bounded()) {
            self.add(Engine::SWEEP, shares::SWEEP, move |context| decide_with(sweep::minimise, block, context));
        }
        let is_asked_for = options.engine == Engine::AUTOMATON || options.encoding.is_some();
        self.add(
            Engine::AUTOMATON,
            if is_asked_for { shares::AUTOMATON_ON_REQUEST } else { shares::AUTOMATON },
            move |context| {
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
            },
        );
    }

    fn add_lattice_engines(&mut self, lattice: &'a Reduction, team: &'a Team) {
        let (block, Reduction { instance, lift }) = (self.block, lattice);
        let is_narrow = block.columns.iter().all(|column| column.range.width().is_some_and(|width| width.bits() <= 2));
        let (enumerating, hunting, branching) = match is_narrow {
            true if enumeration::is_too_large_to_exhaust(instance) => {
                (shares::ENUMERATION_IN_LARGE_BOX, shares::HUNTING_IN_LARGE_BOX, shares::BRANCHING_IN_BOX)
            }
            true => (shares::ENUMERATION_IN_BOX, shares::HUNTING_IN_BOX, shares::BRANCHING_IN_BOX),
            false => (shares::ENUMERATION_IN_SIMPLEX, shares::HUNTING_IN_SIMPLEX, shares::BRANCHING_IN_SIMPLEX),
        };
        self.add(Engine::BRANCH, branching, move |context| {
            Ok(branch::search(instance, Order::LastColumnFirst, context)?.lifted(lift))
        });
        if block.is_bounded() || self.options.engine == Engine::ENUMERATION {
            for seed in 0..self.options.cores() as u64 {
                self.add(Engine::ENUMERATION, enumerating, move |context| {
                    Ok(enumeration::search(instance, team, context)?.lifted(lift))
                });
                self.add_finder(Engine::ENUMERATION, hunting, move |context| {
                    Ok(Finding::Solution(enumeration::hunt(instance, seed, context)?).lifted(lift))
                });
            }
        }
        if !block.is_bounded() {
            self.add_closed_lattice(shares::CLOSED_LATTICE);
        }
    }

    /// Branching on the lattice form, with the ranges that linear programming finds as its norm.
    fn add_closed_lattice(&mut self, share: Share) {
        let block = self.block;
        self.add(Engine::BRANCH, share, move |context| {
            let reduction =
                match (!block.is_bounded()).then(|| presolve::close_open_sides(block, context.budget)).transpose()? {
                    None => presolve::reformulate(block, context.budget),
                    Some(Presolved::Open(closed)) => presolve::reformulate(&closed, context.budget),
                    Some(Presolved::Infeasible(reason)) => return Ok(Finding::Proof(reason)),
                };
            on_reduction(reduction, |instance| branch::search(instance, Order::LastColumnFirst, context))
        });
    }

    fn add_speculations(&mut self) {
        let block = self.block;
        let is_asked_for = self.options.engine == Engine::ENUMERATION;
        let is_arithmetic = block.rows.iter().any(|row| row.range.is_bounded()) || !block.is_bounded();
        if is_asked_for || (self.options.presolve && is_arithmetic) {
            let share = if presolve::pays(block) { shares::DEAR_LATTICE } else { shares::UNLIKELY_LATTICE };
            self.add(Engine::ENUMERATION, share, move |context| {
                let reduction = presolve::reformulate(block, context.budget);
                on_reduction(reduction, |instance| enumeration::search(instance, &Team::of(1), context))
            });
            self.add_closed_lattice(share);
            if presolve::pays(block) && block.is_bounded() {
                self.add_finder(Engine::ENUMERATION, share, move |context| {
                    let hunt = |instance: &Instance| enumeration::hunt(instance, 0, context).map(Finding::Solution);
                    on_reduction(presolve::reformulate(block, context.budget), hunt)
                });
            }
        }
        if self.options.presolve && block.rows.iter().filter(|row| row.is_equation()).count() > 1 {
            self.add_equation_engines();
        }
    }

    fn add_equation_engines(&mut self) {
        let block = self.block;
        if self.options.admits(Engine::BUILTIN) {
            let search = |context: Context<'_>| match presolve::refute_equations(block, context.budget)? {
                Presolved::Open(()) => Err(Halt::GaveUp(None)),
                Presolved::Infeasible(reason) => Ok(Finding::Proof(reason)),
            };
            self.entrants.push(Entrant {
                name: PRESOLVE,
                share: shares::CONGRUENCES,
                can_refute: true,
                search: Box::new(search),
            });
        }
        if presolve::is_mostly_general(block) && few_columns::suits(block) {
            self.add_finder(Engine::ENUMERATION, shares::CENTRE, move |context| {
                few_columns::search(block, context).map(Finding::Solution)
            });
        } else if presolve::is_mostly_general(block) {
            self.add_finder(Engine::ENUMERATION, shares::CENTRE, move |context| {
                on_reduction(presolve::reformulate_evenly(block, context.budget), |lattice| {
                    centre::round(lattice, context).map(Finding::Solution)
                })
            });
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
                    context.budget.note_wait(Duration::from_millis(1));
                }
                let copy = block.clone();
                let reduction = if options.presolve {
                    presolve::for_program(copy, context.budget)?
                } else {
                    Presolved::Open(Reduction::unchanged(copy))
                };
                // What presolve settles here is not the checker's doing; the embedded engines report it.
                let Presolved::Open(Reduction { instance, lift }) = reduction else { return Err(Halt::GaveUp(None)) };
                if options.presolve && instance.rows.is_empty() {
                    return Err(Halt::GaveUp(None));
                }
                Ok(run_checker(Tool::Adapted(checker), &instance, options, context, &|_| {})?.lifted(&lift))
            };
            self.entrants.push(Entrant {
                name: checker.name,
                share: shares::CHECKER,
                can_refute: true,
                search: Box::new(search),
            });
        }
    }
}
