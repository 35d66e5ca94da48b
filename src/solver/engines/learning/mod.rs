//! Searches with clause learning on the bounds of integer variables, which is known as lazy clause generation
//! (Ohrimenko, Stuckey and Codish, 2009).
//!
//! A circuit over binary digits hides bounds from a SAT solver. Scheduling models need them, because their rows switch
//! bounds on times on and off.

mod analysis;
mod problem;
mod trail;

use std::collections::BinaryHeap;

use super::incumbent::Incumbent;
use super::shared_bounds::SETTLED;
use super::{Context, Halt, out_of_memory};
use crate::base::activities::Activities;
use crate::base::int::{Int, IntExt};
use crate::base::text::counted;
use crate::instance::Instance;
use problem::{Problem, clamped};
use trail::{Bound, COST, Event, Reason, Trail};

const NAME: &str = "builtin-learning";
const DECAY: f64 = 0.95;
/// The number of conflicts between restarts is this times the next term of the Luby sequence.
const CONFLICTS_PER_RESTART: usize = 100;
const FIRST_CLAUSE_LIMIT: usize = 4000;
const OPERATIONS_PER_WORK: usize = 10;

/// The columns to decide on: those with two values first, and then the most active.
struct DecisionQueue {
    is_binary: Vec<bool>,
    activities: Activities,
    /// The preferred value of each column.
    preferred: Vec<i64>,
    /// The queued columns by priority. An entry may be stale.
    heap: BinaryHeap<(bool, u64, usize)>,
    queued_at: Vec<Option<u64>>,
}

impl DecisionQueue {
    fn of(problem: &Problem) -> DecisionQueue {
        let count = problem.bounds.len();
        let mut preferred: Vec<i64> = problem.bounds.iter().map(|[lower, _]| *lower).collect();
        for &(column, factor) in &problem.cost {
            preferred[column] = problem.bounds[column][usize::from(factor < 0)];
        }
        let is_binary = problem.bounds.iter().map(|[lower, upper]| upper - lower == 1).collect();
        let mut decision_queue = DecisionQueue {
            is_binary,
            activities: Activities::new(count, DECAY),
            preferred,
            heap: BinaryHeap::new(),
            queued_at: Vec::new(),
        };
        decision_queue.requeue_all();
        decision_queue
    }

    fn requeue_all(&mut self) {
        (self.heap, self.queued_at) = (BinaryHeap::new(), vec![None; self.preferred.len()]);
        for column in 0..self.preferred.len() {
            self.queue(column);
        }
    }

    fn queue(&mut self, column: usize) {
        let key = self.activities.key(column);
        if self.queued_at[column].replace(key) != Some(key) {
            self.heap.push((self.is_binary[column], key, column));
        }
    }

    fn reopen(&mut self, undone: Bound) {
        let column = undone.form / 2;
        if self.is_binary[column] {
            self.preferred[column] = if undone.form == 2 * column { undone.least } else { -undone.least };
        }
        self.queue(column);
    }

    fn decay(&mut self) {
        if self.activities.decay() || self.heap.len() > 8 * self.preferred.len() {
            self.requeue_all();
        }
    }

    /// Returns the next bound to decide, or `None` if every column is fixed.
    fn decision(&mut self, trail: &mut Trail) -> Option<Bound> {
        while let Some(&(_, key, column)) = self.heap.peek() {
            if self.queued_at[column] == Some(key) && trail.width(2 * column) > 0 {
                let [lower, upper] = [trail.least[2 * column], -trail.least[2 * column + 1]];
                let value = self.preferred[column].clamp(lower, upper);
                return Some(if value < upper {
                    Bound { form: 2 * column + 1, least: -value }
                } else {
                    Bound { form: 2 * column, least: value }
                });
            }
            self.queued_at[column].take_if(|queued| *queued == key);
            self.heap.pop();
            trail.operations += 20;
        }
        None
    }
}

struct Learner<'a> {
    incumbent: &'a Incumbent<'a>,
    context: Context<'a>,
    trail: Trail,
    decision_queue: DecisionQueue,
    conflicts: usize,
}

/// Returns a term of the Luby sequence 1, 1, 2, 1, 1, 2, 4 and so on. The first index is 1.
fn luby(index: usize) -> usize {
    if (index + 1).is_power_of_two() { index.div_ceil(2) } else { luby(index + 1 - (1 << index.ilog2())) }
}

/// Returns whether the instance is bounded and has both wide and 0/1 columns. With 0/1 columns alone, the SAT engine is
/// better.
pub fn suits(instance: &Instance) -> bool {
    let has_bits = |wanted: fn(usize) -> bool| {
        instance.columns.iter().any(|column| column.range.width().is_some_and(|width| wanted(width.bits())))
    };
    instance.is_bounded() && has_bits(|bits| bits == 1) && has_bits(|bits| bits > 2)
}

pub fn minimise(instance: &Instance, incumbent: &Incumbent<'_>, context: Context<'_>) -> Result<String, Halt> {
    context.budget.spend(4 * instance.nonzeros())?;
    let problem = Problem::of(instance, incumbent.cost).ok_or(Halt::GaveUp(None))?;
    if problem.bounds.iter().any(|[lower, upper]| lower > upper) {
        return Ok("a variable's bounds leave no value".to_owned());
    }
    let mut learner = Learner {
        incumbent,
        context,
        trail: Trail::of(&problem),
        decision_queue: DecisionQueue::of(&problem),
        conflicts: 0,
    };
    let mut is_open = (0..learner.trail.rows.len()).all(|row| learner.trail.visit_row(row).is_ok());
    let mut restarts = 0;
    let mut clause_limit = FIRST_CLAUSE_LIMIT;
    while is_open {
        if incumbent.is_settled() {
            return Ok(SETTLED.to_owned());
        }
        restarts += 1;
        is_open = learner.limit_cost() && learner.search(CONFLICTS_PER_RESTART * luby(restarts))?;
        learner.trail.go_back(0, |bound| learner.decision_queue.reopen(bound));
        if learner.trail.clauses.len() > clause_limit {
            learner.trail.forget_clauses();
            clause_limit += clause_limit / 16;
        }
        context.progress.report("learning", format!("at {} conflicts", learner.conflicts));
    }
    Ok(format!("clause learning on bounds refuted every case, after {}", counted(learner.conflicts, "conflict")))
}

impl Learner<'_> {
    /// Limits the cost to the incumbent's limit. Returns false if that leaves no solution.
    fn limit_cost(&mut self) -> bool {
        let Some(limit) = self.incumbent.limit() else { return true };
        self.trail.limit_cost(clamped(limit));
        self.trail.visit_row(COST).is_ok()
    }

    fn conflict(&mut self) -> Result<Option<Reason>, Halt> {
        while let Some(result) = self.trail.propagate_next() {
            self.context.budget.spend(1 + std::mem::take(&mut self.trail.operations) / OPERATIONS_PER_WORK)?;
            // A bound can move in many small steps, and each step stores an event.
            if (4 * size_of::<Event>() * self.trail.events.len()) as u64 > self.context.memory {
                return out_of_memory("clause learning", self.context);
            }
            if result.is_err() {
                return Ok(result.err());
            }
        }
        Ok(None)
    }

    /// Searches until it finds a solution or has had `conflicts` more conflicts. Returns false if no solution within
    /// the cost limit is left.
    fn search(&mut self, conflicts: usize) -> Result<bool, Halt> {
        let end = self.conflicts + conflicts;
        loop {
            if let Some(conflict) = self.conflict()? {
                let decision_queue = &mut self.decision_queue;
                let Some((clause, level)) = self.trail.learn(conflict, |form| decision_queue.activities.bump(form / 2))
                else {
                    return Ok(false);
                };
                self.trail.go_back(level, |bound| decision_queue.reopen(bound));
                let implied = clause.bounds[0];
                let reason = if clause.bounds.len() > 1 {
                    Reason::Clause(self.trail.add_clause(clause))
                } else {
                    Reason::Decision
                };
                self.trail.assert(implied, reason);
                self.conflicts += 1;
                decision_queue.decay();
            } else if self.conflicts >= end {
                return Ok(true);
            } else if let Some(decision) = self.decision_queue.decision(&mut self.trail) {
                self.trail.levels.push(self.trail.events.len());
                self.trail.assert(decision, Reason::Decision);
            } else {
                return self.offer_solution().map(|()| true);
            }
        }
    }

    fn offer_solution(&mut self) -> Result<(), Halt> {
        let values: Vec<Int> = self.trail.least.iter().step_by(2).map(|&value| value.into()).collect();
        self.context.budget.spend(self.incumbent.instance.nonzeros() + 2 * values.len())?;
        self.incumbent.offer(values, NAME);
        Ok(())
    }
}
