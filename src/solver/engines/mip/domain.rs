//! The columns' bounds at a node, with exact propagation from a work list and a trail to undo it.

use std::collections::VecDeque;

use crate::solver::engines::words::{Bounds, LOWER, Problem, UPPER, is_finite, is_small};

/// The constraint that limits the cost.
const COST: usize = 0;
const NO_LIMIT: i128 = 1 << 125;
/// A wide range must shrink by this part of it, or propagation could creep for long.
const NOTABLE_PART: i64 = 32;
/// For each call, in visits to each nonzero.
const MAX_PASSES: usize = 30;

/// A new bound for a column.
#[derive(Clone, Copy, Debug)]
pub struct Change {
    pub column: u32,
    pub side: usize,
    pub value: i64,
}

/// The state of `terms <= side`.
#[derive(Clone, Copy)]
struct Constraint {
    /// The side less the least value of the terms that have one.
    slack: i128,
    /// With this much slack, no bound can move.
    harmless: i128,
    /// Terms that have no least value.
    unbounded: u32,
    is_queued: bool,
}

pub struct Domain {
    pub bounds: Vec<Bounds>,
    constraints: Vec<Constraint>,
    terms: Vec<Vec<(u32, i64)>>,
    /// For each bound of each column, the constraints whose least value it enters, with the coefficient.
    readers: Vec<[Vec<(u32, i64)>; 2]>,
    queue: VecDeque<u32>,
    /// Each change with the value before it.
    trail: Vec<Change>,
    /// Columns whose bounds may have changed since someone last emptied this.
    pub touched: Vec<u32>,
    cost_limit: i128,
    nonzeros: usize,
    pub operations: usize,
}

fn side_read_by(factor: i64) -> usize {
    if factor > 0 { LOWER } else { UPPER }
}

impl Domain {
    pub fn of(problem: &Problem) -> Domain {
        let mut domain = Domain {
            bounds: problem.bounds.clone(),
            constraints: Vec::new(),
            terms: Vec::new(),
            readers: vec![Default::default(); problem.bounds.len()],
            queue: VecDeque::new(),
            trail: Vec::new(),
            touched: Vec::new(),
            cost_limit: NO_LIMIT,
            nonzeros: 0,
            operations: 0,
        };
        domain.add((0..).zip(problem.costs.iter().copied()).filter(|term| term.1 != 0).collect(), NO_LIMIT);
        for row in &problem.rows {
            if let Some(upper) = row.sides[UPPER] {
                domain.add(row.terms.clone(), upper);
            }
            if let Some(lower) = row.sides[LOWER] {
                domain.add(row.terms.iter().map(|&(column, factor)| (column, -factor)).collect(), -lower);
            }
        }
        domain
    }

    fn add(&mut self, terms: Vec<(u32, i64)>, side: i128) {
        let index = self.constraints.len() as u32;
        let mut constraint = Constraint { slack: side, harmless: 0, unbounded: 0, is_queued: true };
        for &(column, factor) in &terms {
            let bounds = self.bounds[column as usize];
            self.readers[column as usize][side_read_by(factor)].push((index, factor));
            match bounds[side_read_by(factor)] {
                best if is_finite(best) => constraint.slack -= i128::from(factor) * i128::from(best),
                _ => constraint.unbounded += 1,
            }
            let width = i128::from(bounds[UPPER]) - i128::from(bounds[LOWER]);
            constraint.harmless = constraint.harmless.max(i128::from(factor.abs()) * width);
        }
        self.nonzeros += terms.len() + 1;
        self.operations += 10 * terms.len();
        self.constraints.push(constraint);
        self.terms.push(terms);
        self.queue.push_back(index);
    }

    pub fn is_fixed(&self, column: usize) -> bool {
        self.bounds[column][LOWER] == self.bounds[column][UPPER]
    }

    /// The limit is on the columns of the problem, without its offset.
    pub fn limit_cost(&mut self, limit: Option<i128>) {
        let limit = limit.unwrap_or(NO_LIMIT);
        self.constraints[COST].slack += limit - std::mem::replace(&mut self.cost_limit, limit);
        self.enqueue(COST as u32);
    }

    fn enqueue(&mut self, index: u32) {
        let constraint = &mut self.constraints[index as usize];
        if constraint.slack < constraint.harmless.max(1) && constraint.unbounded <= 1 && !constraint.is_queued {
            constraint.is_queued = true;
            self.queue.push_back(index);
        }
    }

    /// Sets a bound, keeps the slacks right, and gives the old value.
    fn set(&mut self, Change { column, side, value }: Change) -> i64 {
        let old = std::mem::replace(&mut self.bounds[column as usize][side], value);
        let finite_part = |bound: i64| if is_finite(bound) { bound } else { 0 };
        let step = i128::from(finite_part(value) - finite_part(old));
        let opened = i32::from(is_finite(old)) - i32::from(is_finite(value));
        let readers = &self.readers[column as usize][side];
        for &(index, factor) in readers {
            let constraint = &mut self.constraints[index as usize];
            constraint.slack -= i128::from(factor) * step;
            constraint.unbounded = constraint.unbounded.wrapping_add_signed(opened);
        }
        self.operations += 4 + 2 * readers.len();
        self.touched.push(column);
        old
    }

    /// False if it leaves the column no value; nothing has then changed.
    #[must_use]
    pub fn tighten(&mut self, change: Change) -> bool {
        let [lower, upper] = self.bounds[change.column as usize];
        let (is_news, is_possible) = match change.side {
            LOWER => (change.value > lower, change.value <= upper),
            _ => (change.value < upper, change.value >= lower),
        };
        if is_news && is_possible {
            assert!(is_small(change.value), "a bound stays within the size that keeps sums exact");
            let old = self.set(change);
            self.trail.push(Change { value: old, ..change });
            for position in 0..self.readers[change.column as usize][change.side].len() {
                self.enqueue(self.readers[change.column as usize][change.side][position].0);
            }
        }
        is_possible
    }

    pub fn mark(&self) -> usize {
        self.trail.len()
    }

    /// The bounds that have changed since the mark, with today's values.
    pub fn changes_since(&self, mark: usize) -> impl Iterator<Item = Change> + '_ {
        self.trail[mark..].iter().map(|&old| Change { value: self.bounds[old.column as usize][old.side], ..old })
    }

    pub fn undo(&mut self, mark: usize) {
        for index in self.queue.drain(..) {
            self.constraints[index as usize].is_queued = false;
        }
        while self.trail.len() > mark {
            let old = self.trail.pop().expect("the trail is longer than the mark");
            self.set(old);
        }
    }

    /// False if there is no solution within the bounds.
    #[must_use]
    pub fn propagate(&mut self) -> bool {
        let most = self.operations + MAX_PASSES * 8 * self.nonzeros;
        while let Some(index) = self.queue.pop_front() {
            self.constraints[index as usize].is_queued = false;
            let Constraint { slack, unbounded, harmless, .. } = self.constraints[index as usize];
            if unbounded == 0 && slack < 0 {
                return false;
            }
            if unbounded <= 1 && slack < harmless && self.operations < most {
                self.push_bounds(index as usize, slack, unbounded == 1);
            }
        }
        true
    }

    /// With one unbounded term, only that term's column gets a bound.
    fn push_bounds(&mut self, index: usize, slack: i128, has_unbounded: bool) {
        self.operations += 2 * self.terms[index].len();
        for position in 0..self.terms[index].len() {
            let (column, factor) = self.terms[index][position];
            let (bounds, read) = (self.bounds[column as usize], side_read_by(factor));
            let (width, size) = (i128::from(bounds[UPPER]) - i128::from(bounds[LOWER]), i128::from(factor.abs()));
            if (has_unbounded && is_finite(bounds[read])) || (!has_unbounded && size * width <= slack) {
                continue;
            }
            let start = if has_unbounded { 0 } else { bounds[read] };
            let value = i128::from(start) + i128::from(factor.signum()) * slack.div_euclid(size);
            let Some(value) = i64::try_from(value).ok().filter(|&value| is_small(value)) else { continue };
            let old = bounds[1 - read];
            let scale = if is_finite(bounds[read]) { width as i64 } else { old.abs() };
            if !is_finite(old) || (old - value).abs() >= (scale / NOTABLE_PART).min(1 << 20) || width < 100_000 {
                let is_possible = self.tighten(Change { column, side: 1 - read, value });
                assert!(is_possible, "an implied bound never crosses the other");
            }
        }
    }
}
