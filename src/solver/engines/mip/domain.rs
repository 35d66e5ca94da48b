//! Maintains the bounds of the columns at a node. It propagates them from a work list, and keeps a trail to undo
//! changes.
//!
//! The running sums only select which inequality to examine. Its consequences are computed from scratch, with a margin
//! for rounding errors.

use std::collections::VecDeque;

use super::problem::{Bounds, LARGEST, LOWER, Problem, UPPER, margin, side_read_by};
use crate::base::linear::in_floats;

/// The inequality that limits the cost.
const COST: usize = 0;
/// The range of a wide integer column must shrink by at least this fraction, or propagation could take very many small
/// steps.
const NOTABLE_PART: f64 = 1.0 / 32.0;
const WIDE: f64 = 1e5;
/// The range of a continuous column must shrink by at least this fraction.
const NOTABLE_CONTINUOUS_PART: f64 = 0.1;
/// Limits the work of one call of `propagate`, in passes over the nonzeros.
const MAX_PASSES: usize = 30;

/// A new bound for a column.
#[derive(Clone, Copy, Debug)]
pub struct Change {
    pub column: u32,
    pub side: usize,
    pub value: f64,
}

/// The inequality `terms <= side`.
struct Inequality {
    terms: Vec<(u32, f64)>,
    side: f64,
}

#[derive(Clone, Copy)]
struct Watch {
    /// Approximately the right-hand side minus the minimum of the terms that are bounded below.
    slack: f64,
    /// With at least this much slack, the inequality cannot tighten any bound.
    harmless: f64,
    /// The number of terms that are unbounded below.
    unbounded: u32,
    is_queued: bool,
}

pub struct Domain {
    pub bounds: Vec<Bounds>,
    /// The bounds that hold for every solution of interest.
    pub root: Vec<Bounds>,
    is_integer: Vec<bool>,
    /// The cost limit, and then the rows.
    inequalities: Vec<Inequality>,
    watches: Vec<Watch>,
    /// For each bound of each column, the inequalities whose minimum depends on it, with the column's coefficient.
    readers: Vec<[Vec<(u32, f64)>; 2]>,
    queue: VecDeque<u32>,
    /// The changes so far, each holding the value that it replaced.
    trail: Vec<Change>,
    /// The integer columns whose bounds may have changed since this list was last emptied.
    pub touched: Vec<u32>,
    nonzeros: usize,
    pub operations: usize,
}

impl Domain {
    pub fn of(problem: &Problem) -> Domain {
        let mut domain = Domain {
            bounds: problem.bounds.clone(),
            root: problem.bounds.clone(),
            is_integer: problem.variables.iter().map(|variable| variable.is_integer).collect(),
            inequalities: Vec::new(),
            watches: Vec::new(),
            readers: vec![Default::default(); problem.bounds.len()],
            queue: VecDeque::new(),
            trail: Vec::new(),
            touched: Vec::new(),
            nonzeros: problem.nonzeros() + problem.rows.len() + problem.cost.len() + 1,
            operations: 0,
        };
        domain.add(in_floats(&problem.cost), f64::INFINITY);
        for row in &problem.rows {
            for (side, sign) in [(UPPER, 1.0), (LOWER, -1.0)].into_iter().filter(|entry| row.sides[entry.0].is_finite())
            {
                domain.add(
                    row.terms.iter().map(|&(column, factor)| (column, sign * factor)).collect(),
                    sign * row.sides[side],
                );
            }
        }
        domain
    }

    fn add(&mut self, terms: Vec<(u32, f64)>, side: f64) {
        let index = self.inequalities.len();
        let mut harmless = f64::MIN_POSITIVE;
        for &(column, factor) in &terms {
            self.readers[column as usize][side_read_by(factor)].push((index as u32, factor));
            let [lower, upper] = self.root[column as usize];
            harmless = harmless.max(factor.abs() * (upper - lower));
        }
        self.operations += 10 * terms.len();
        self.inequalities.push(Inequality { terms, side });
        self.watches.push(Watch { slack: 0.0, harmless, unbounded: 0, is_queued: false });
        self.refresh(index);
        self.enqueue(index as u32);
    }

    /// Recomputes the running sum, and returns an upper bound on the true slack.
    fn refresh(&mut self, index: usize) -> f64 {
        let Inequality { terms, side } = &self.inequalities[index];
        let mut slack = *side;
        let mut size = side.abs();
        let mut unbounded = 0;
        for &(column, factor) in terms {
            let best = self.bounds[column as usize][side_read_by(factor)];
            if best.is_finite() {
                slack -= factor * best;
                size += (factor * best).abs();
            } else {
                unbounded += 1;
            }
        }
        self.operations += 2 * terms.len();
        self.watches[index] = Watch { slack, unbounded, ..self.watches[index] };
        if size.is_finite() { slack + margin(terms.len(), size) } else { f64::INFINITY }
    }

    pub fn is_fixed(&self, column: usize) -> bool {
        self.bounds[column][LOWER] == self.bounds[column][UPPER]
    }

    pub fn limit_cost(&mut self, ceiling: f64) {
        if std::mem::replace(&mut self.inequalities[COST].side, ceiling) != ceiling {
            self.refresh(COST);
        }
        self.enqueue(COST as u32);
    }

    /// Makes the current bounds the global ones. Call it only at the root.
    pub fn hold_everywhere(&mut self) {
        self.root.clone_from(&self.bounds);
    }

    fn enqueue(&mut self, index: u32) {
        let watch = &mut self.watches[index as usize];
        if watch.slack < watch.harmless && watch.unbounded <= 1 && !watch.is_queued {
            watch.is_queued = true;
            self.queue.push_back(index);
        }
    }

    /// Sets a bound, updates the running sums, and returns the old value.
    fn set(&mut self, Change { column, side, value }: Change) -> f64 {
        let old = std::mem::replace(&mut self.bounds[column as usize][side], value);
        let finite_part = |bound: f64| if bound.is_finite() { bound } else { 0.0 };
        let step = finite_part(value) - finite_part(old);
        let opened = i32::from(old.is_finite()) - i32::from(value.is_finite());
        let readers = &self.readers[column as usize][side];
        for &(index, factor) in readers {
            let watch = &mut self.watches[index as usize];
            watch.slack -= factor * step;
            watch.unbounded = watch.unbounded.wrapping_add_signed(opened);
        }
        self.operations += 4 + 2 * readers.len();
        self.touched.extend(self.is_integer[column as usize].then_some(column));
        old
    }

    /// Tightens a bound. If that would leave the column no value, changes nothing and returns false.
    #[must_use]
    pub fn tighten(&mut self, change: Change) -> bool {
        let [lower, upper] = self.bounds[change.column as usize];
        let (is_news, is_possible) = match change.side {
            LOWER => (change.value > lower, change.value <= upper),
            _ => (change.value < upper, change.value >= lower),
        };
        if is_news && is_possible {
            let old = self.set(change);
            self.trail.push(Change { value: old, ..change });
            for position in 0..self.readers[change.column as usize][change.side].len() {
                self.enqueue(self.readers[change.column as usize][change.side][position].0);
            }
        }
        is_possible
    }

    /// Applies and propagates the changes. Returns false if they leave no solution.
    #[must_use]
    pub fn assume(&mut self, changes: &[Change]) -> bool {
        changes.iter().all(|&change| self.tighten(change)) && self.propagate()
    }

    /// Returns the bounds that follow from a change, or `None` if it leaves no solution. The change is then undone.
    pub fn consequences(&mut self, change: Change) -> Option<Vec<Change>> {
        let mark = self.mark();
        let touched = self.touched.len();
        let changes = self.assume(&[change]).then(|| self.changes_since(mark).collect());
        self.undo(mark);
        self.touched.truncate(touched);
        changes
    }

    pub fn mark(&self) -> usize {
        self.trail.len()
    }

    /// Returns the bounds that have changed since the mark, with their current values.
    pub fn changes_since(&self, mark: usize) -> impl Iterator<Item = Change> + '_ {
        self.trail[mark..].iter().map(|&old| Change { value: self.bounds[old.column as usize][old.side], ..old })
    }

    pub fn undo(&mut self, mark: usize) {
        for index in self.queue.drain(..) {
            self.watches[index as usize].is_queued = false;
        }
        while self.trail.len() > mark {
            let old = self.trail.pop().expect("the trail is longer than the mark");
            self.set(old);
        }
    }

    /// Propagates the queued inequalities. Returns false if it finds that no solution is within the bounds.
    #[must_use]
    pub fn propagate(&mut self) -> bool {
        let most = self.operations + MAX_PASSES * 8 * self.nonzeros;
        while let Some(index) = self.queue.pop_front().map(|index| index as usize) {
            self.watches[index].is_queued = false;
            if self.operations > most && self.watches[index].slack >= 0.0 {
                continue;
            }
            let slack = self.refresh(index);
            if self.watches[index].unbounded == 0 && slack < 0.0 {
                return false;
            }
            if self.operations <= most {
                self.push_bounds(index, slack);
            }
        }
        true
    }

    /// Tightens the bounds that one inequality implies. If one term is unbounded, only that term's column gets a bound.
    fn push_bounds(&mut self, index: usize, slack: f64) {
        let unbounded = self.watches[index].unbounded;
        for position in 0..if unbounded > 1 { 0 } else { self.inequalities[index].terms.len() } {
            let (column, factor) = self.inequalities[index].terms[position];
            let bounds = self.bounds[column as usize];
            let read = side_read_by(factor);
            let width = bounds[UPPER] - bounds[LOWER];
            if if unbounded == 1 { bounds[read].is_finite() } else { factor.abs() * width <= slack } {
                continue;
            }
            // The column is mirrored so that the coefficient is positive and the new bound is an upper one.
            let sign = factor.signum();
            let is_integer = self.is_integer[column as usize];
            let start = if unbounded == 1 { 0.0 } else { sign * bounds[read] };
            let reach = slack / factor.abs();
            let most =
                if slack == 0.0 { start } else { (start + reach + margin(0, start.abs() + reach.abs())).next_up() };
            let most = if is_integer { most.floor() } else { most };
            let old = sign * bounds[1 - read];
            let scale = if width.is_finite() { width } else { most.abs() };
            let notable = match is_integer {
                true if width < WIDE => 0.0,
                true => NOTABLE_PART * scale,
                false => NOTABLE_CONTINUOUS_PART * scale + 1e-6,
            };
            if most.abs() <= LARGEST && old - most > notable {
                let is_possible = self.tighten(Change { column, side: 1 - read, value: sign * most });
                assert!(is_possible, "an implied bound never crosses the other");
            }
        }
    }
}
