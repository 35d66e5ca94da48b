//! Runs branch and cut on top of the sparse simplex method. Variables may be continuous.
//!
//! Floating point chooses what to try. A cut or a solution is computed exactly. A bound is computed in
//! floats with a margin for every rounding error, or exactly where that margin is too much.

pub mod branching;
mod completion;
mod cutoff;
pub mod cuts;
mod dive;
pub mod domain;
mod dual_bound;
mod neighbourhood;
mod node;
mod probing;
pub mod problem;
pub mod relaxation;
mod repair;
mod root;
mod schedule;
mod symmetry;
#[cfg(test)]
mod tests;
mod tree;

use std::cell::Cell;

use super::shared_bounds::SharedBounds;
use super::{Context, Halt, out_of_memory};
use crate::base::random::Random;
use crate::base::resources::budget::Stop;
use crate::base::text::counted;
use crate::instance::mixed::Mixed;
use crate::numerics::simplex::linear::Linear;
use crate::numerics::simplex::rational::{self, Solved};
use crate::numerics::simplex::sparse::Snapshot;
use crate::presolve::{self, Ended};
use branching::History;
use completion::Completion;
use cutoff::{Goal, SearchGoal};
use domain::Domain;
use problem::Problem;
use relaxation::Relaxation;
use schedule::{Experience, Schedule};

pub const NAME: &str = "builtin-branch";
/// The memory per nonzero, column and row. It covers the problem, its domain, its relaxation and one neighbourhood.
const BYTES_PER_ENTRY: u64 = 300;
const MAX_RESTARTS: usize = 12;

/// Counters that are shared by all searches of one engine.
#[derive(Default)]
struct Tally {
    nodes: Cell<usize>,
    searches: Cell<u64>,
}

/// The state of branch and cut on one problem. Each part owns its state, and the methods that combine the parts are in
/// this folder's files, by topic.
struct Solver<'a> {
    problem: &'a Problem,
    tally: &'a Tally,
    context: Context<'a>,
    goal: Goal<'a>,
    domain: Domain,
    relaxation: Relaxation,
    completion: Completion,
    history: History,
    schedule: Schedule,
    snapshot: Snapshot,
    random: Random,
}

/// Why a search of a problem has ended.
enum End {
    /// No solution of interest is left, or the incumbent is optimal or good enough.
    Exhausted,
    /// The problem has shrunk so much that restarting on this smaller one pays off.
    Restart(Mixed, Experience),
}

/// Searches until no solution within the limit of `shared_bounds` is left, and returns the reason. If there are integer
/// variables, the cost must be bounded below.
pub fn minimise(mixed: &Mixed, shared_bounds: &SharedBounds, context: Context<'_>) -> Result<String, Halt> {
    if BYTES_PER_ENTRY * (mixed.nonzeros() + mixed.variables.len() + mixed.constraints.len()) as u64 > context.memory {
        return out_of_memory("branch and cut", context);
    }
    let tally = Tally::default();
    let mut goal = Goal::new(mixed, shared_bounds);
    if mixed.has_integers() {
        exhaust(mixed.clone(), goal, &tally, context)?;
    } else {
        // Presolve is skipped because it might find integer variables, and branching on those needs a cost that is
        // bounded below.
        goal.catch_up();
        solve_linear(mixed, goal, context)?;
    }
    Ok(format!("branch and cut refuted every case exactly, in {}", counted(tally.nodes.get().max(1), "node")))
}

fn exhaust<'a>(mut mixed: Mixed, mut goal: Goal<'a>, tally: &Tally, context: Context<'a>) -> Result<(), Halt> {
    let mut experience = Experience::NONE;
    for restarts in 0.. {
        let reduced = match presolve::mixed::reduce(mixed, context.budget) {
            Err(Ended::Infeasible(_)) => break,
            result => result?,
        };
        context.budget.spend(4 * reduced.mixed.nonzeros() + 8 * reduced.mixed.variables.len())?;
        goal = goal.within(reduced.postsolve, &reduced.scale, &reduced.mixed);
        if goal.aim() == SearchGoal::Proof && !reduced.mixed.has_integers() {
            return solve_linear(&reduced.mixed, goal, context);
        }
        let problem = Problem::of(reduced.mixed).ok_or(Halt::GaveUp(None))?;
        tally.searches.set(tally.searches.get() + 1);
        let schedule = Schedule::new(context.budget.spent(), restarts < MAX_RESTARTS, experience);
        match Solver::new(&problem, goal.clone(), schedule, tally, context).run()? {
            End::Restart(smaller, learnt) => (mixed, experience) = (smaller, learnt),
            End::Exhausted => break,
        }
    }
    Ok(())
}

/// Solves a problem without integer variables by the exact simplex method. It gives up if the cost is unbounded.
fn solve_linear(mixed: &Mixed, mut goal: Goal<'_>, context: Context<'_>) -> Result<(), Halt> {
    let Some(linear) = Linear::of(mixed) else { return Ok(()) };
    match rational::solve_afresh(&linear, goal.limit.as_ref(), context.budget)? {
        Solved::Closed(_) => Ok(()),
        Solved::Open => Err(Halt::GaveUp(None)),
        Solved::Optimal(point, duals) => {
            goal.offer(point);
            match goal.is_settled() || linear.is_closed_by(&duals, goal.limit.as_ref()) {
                true => Ok(()),
                false => Err(Stop::Internal("an exact optimum was not taken").into()),
            }
        }
    }
}

impl<'a> Solver<'a> {
    fn new(
        problem: &'a Problem,
        goal: Goal<'a>,
        schedule: Schedule,
        tally: &'a Tally,
        context: Context<'a>,
    ) -> Solver<'a> {
        Solver {
            problem,
            tally,
            context,
            goal,
            domain: Domain::of(problem),
            relaxation: Relaxation::of(problem),
            completion: Completion::default(),
            history: History::new(problem.bounds.len()),
            schedule,
            snapshot: Snapshot::default(),
            random: Random::new(tally.searches.get()),
        }
    }
    fn run(mut self) -> Result<End, Halt> {
        match self.solve_root()? {
            Some(end) => Ok(end),
            None => self.search_tree(),
        }
    }
}
