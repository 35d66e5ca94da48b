//! Branch and cut on the sparse simplex method, for instances whose numbers fit machine words.
//!
//! Floating point chooses what to try. Each bound, cut, fixing and pruned node rests on integers.

pub mod branching;
pub mod cuts;
mod dive;
pub mod domain;
mod neighbourhood;
mod node;
pub mod relaxation;
mod root;
mod tree;

use std::cell::Cell;

use super::incumbent::Incumbent;
use super::words::Problem;
use super::{Context, Halt, out_of_memory};
use crate::base::random::Random;
use crate::base::text::counted;
use crate::instance::Instance;
use crate::numerics::simplex::sparse::Snapshot;
use branching::History;
use domain::Domain;
use neighbourhood::Schedule;
use relaxation::{Estimate, Relaxation};

pub const NAME: &str = "builtin-branch";
/// For each nonzero, column and row: the problem, its domain, its relaxation and one neighbourhood.
const BYTES_PER_ENTRY: u64 = 200;

/// What all searches of one engine have in common.
struct Shared<'a> {
    incumbent: &'a Incumbent<'a>,
    nodes: Cell<usize>,
    seed: Cell<u64>,
}

/// Branch and cut on one problem. Its methods are spread over this folder by their job.
struct Solver<'a> {
    problem: &'a Problem,
    shared: &'a Shared<'a>,
    context: Context<'a>,
    /// 0 for the instance itself. A neighbourhood of it has 1, and only looks for solutions.
    depth: usize,
    domain: Domain,
    relaxation: Relaxation,
    history: History,
    schedule: Schedule,
    locks: Vec<[u32; 2]>,
    /// The greatest cost of the problem's columns that is of interest.
    limit: Option<i128>,
    /// The best solution, in the problem's columns, and the count at which it was fetched.
    best: Option<Vec<i64>>,
    solutions_seen: Option<u64>,
    /// A dive looks for anything better than the best, even if that is not good enough.
    is_diving: bool,
    /// With each better solution, this fixes more columns at the root.
    root_estimate: Option<Estimate>,
    snapshot: Snapshot,
    random: Random,
}

/// Why a search of a problem has ended.
enum End {
    /// It has no solution of interest left, or the incumbent is settled.
    Exhausted,
    /// It has shrunk so far that starting again pays.
    Restart(Problem),
}

/// Returns once no solution within the incumbent's limit is left, with the reason.
pub fn minimise(instance: &Instance, incumbent: &Incumbent<'_>, context: Context<'_>) -> Result<String, Halt> {
    if BYTES_PER_ENTRY * (instance.nonzeros() + instance.columns.len() + instance.rows.len()) as u64 > context.memory {
        return out_of_memory("branch and cut", context);
    }
    let problem = Problem::of(instance, incumbent.cost).ok_or(Halt::GaveUp(None))?;
    let shared = Shared { incumbent, nodes: Cell::new(0), seed: Cell::new(1) };
    exhaust(problem.restricted(&problem.bounds, &[]), &shared, 0, context)?;
    Ok(format!("branch and cut refuted every case exactly, in {}", counted(shared.nodes.get().max(1), "node")))
}

fn exhaust(mut next: Option<Problem>, shared: &Shared<'_>, depth: usize, context: Context<'_>) -> Result<(), Halt> {
    while let Some(problem) = next.take() {
        context.budget.spend(2 * problem.nonzeros() + 4 * problem.bounds.len())?;
        if let End::Restart(smaller) = Solver::new(&problem, shared, depth, context).run()? {
            next = Some(smaller);
        }
    }
    Ok(())
}

impl<'a> Solver<'a> {
    fn new(problem: &'a Problem, shared: &'a Shared<'a>, depth: usize, context: Context<'a>) -> Solver<'a> {
        shared.seed.set(shared.seed.get() + 1);
        Solver {
            problem,
            shared,
            context,
            depth,
            domain: Domain::of(problem),
            relaxation: Relaxation::of(problem),
            history: History::new(problem.bounds.len()),
            schedule: Schedule::new(context.budget.spent()),
            locks: problem.locks(),
            limit: None,
            best: None,
            solutions_seen: None,
            is_diving: false,
            root_estimate: None,
            snapshot: Snapshot::default(),
            random: Random::new(shared.seed.get()),
        }
    }

    fn run(mut self) -> Result<End, Halt> {
        match self.solve_root()? {
            Some(end) => Ok(end),
            None => self.search_tree(),
        }
    }
}
