//! Chooses the column to branch on by pseudo-costs, which strong branching initialises (Achterberg, Koch and Martin,
//! "Branching rules revisited", 2005).

use super::Solver;
use super::cutoff::SearchGoal;
use super::domain::Change;
use super::node::RelaxationStatus;
use super::problem::{LARGEST, LOWER, UPPER};
use crate::base::activities::Activities;
use crate::base::floats::sort_by_falling;
use crate::base::int::IntExt;
use crate::base::resources::budget::Stop;
use crate::numerics::simplex::rational::Solved;
use crate::solver::engines::{Halt, give_up};

/// A pseudo-cost is reliable after this many observations in each direction.
const RELIABLE: f64 = 2.0;
pub const PROBE_ITERATIONS: usize = 60;
/// The choice ends after this many consecutive candidates that are no better than the best.
pub const LOOKAHEAD: usize = 6;
const CONFLICT_DECAY: f64 = 0.98;
/// If no value is clearly fractional, one that is this far from an integer is used for branching.
const FAINT_FRACTION: f64 = 1e-9;
/// The limit on exact pivots for a node in which floating point finds nothing to branch on.
const EXACT_PIVOTS: usize = 30;

/// A branching into two halves: the column is at most `below`, or at least `below + 1`.
#[derive(Clone, Copy)]
pub struct Split {
    pub column: usize,
    pub below: f64,
    /// How far the relaxation's value is above `below`.
    pub fraction: f64,
}

impl Split {
    pub fn at((column, value): (usize, f64)) -> Split {
        Split { column, below: value.floor(), fraction: value - value.floor() }
    }

    /// Returns the bound change of the half that gets a new bound on `side`.
    pub fn half(&self, side: usize) -> Change {
        Change { column: self.column as u32, side, value: self.below + f64::from(side == LOWER) }
    }

    pub fn distance(&self, side: usize) -> f64 {
        if side == LOWER { 1.0 - self.fraction } else { self.fraction }.max(1e-6)
    }
}

pub enum Branching {
    Split(Split),
    /// The other half was refuted, so this bound must hold.
    Forced(Change),
    /// The node has no solution of interest left.
    Closed,
}

/// The sum and the number of observations.
#[derive(Clone, Copy, Default)]
struct Average {
    sum: f64,
    count: f64,
}

pub struct History {
    /// The objective gains per unit of distance.
    gains: Vec<[Average; 2]>,
    overall: Average,
    /// How many bounds propagation has derived from each half of a split.
    inferences: Vec<[Average; 2]>,
    conflicts: Activities,
}

impl History {
    pub fn new(columns: usize) -> History {
        History {
            gains: vec![Default::default(); columns],
            overall: Average::default(),
            inferences: vec![Default::default(); columns],
            conflicts: Activities::new(columns, CONFLICT_DECAY),
        }
    }

    pub fn observe(&mut self, split: &Split, side: usize, gain: f64) {
        for average in [&mut self.gains[split.column][side], &mut self.overall] {
            average.sum += gain.max(0.0) / split.distance(side).max(0.01);
            average.count += 1.0;
        }
    }

    pub fn observe_inferences(&mut self, column: usize, side: usize, count: usize) {
        let average = &mut self.inferences[column][side];
        average.sum += count as f64;
        average.count += 1.0;
    }

    /// Records that a half of a split on this column was refuted.
    pub fn blame(&mut self, column: usize) {
        self.conflicts.bump(column);
        self.conflicts.decay();
    }

    fn typical_gain(&self) -> f64 {
        (self.overall.sum + 1e-9) / (self.overall.count + 1e-9)
    }

    pub fn expected_gain(&self, split: &Split, side: usize) -> f64 {
        let own = self.gains[split.column][side];
        split.distance(side) * if own.count > 0.0 { own.sum / own.count } else { self.typical_gain() }
    }

    pub fn is_reliable(&self, column: usize) -> bool {
        self.gains[column].iter().all(|average| average.count >= RELIABLE)
    }

    /// Multiplies the gains of both halves. Conflicts and inferences weigh less, and decide if the gains are alike.
    pub fn score(&self, split: &Split, gains: [f64; 2]) -> f64 {
        let least = (1e-3 * self.typical_gain()).max(1e-4);
        let inferences: f64 =
            self.inferences[split.column].iter().map(|own| (own.sum + 1.0) / (own.count + 1.0)).product();
        gains[0].max(least * split.distance(0))
            * gains[1].max(least * split.distance(1))
            * (1.0 + self.conflicts.of(split.column))
            * inferences.sqrt().sqrt()
    }
}

impl Solver<'_> {
    pub(super) fn choose(&mut self, is_solved: bool) -> Result<Branching, Halt> {
        let fractional = if is_solved { self.fractional_columns() } else { Vec::new() };
        if fractional.is_empty() {
            return self.choose_without_a_fraction(is_solved);
        }
        let has_costs = self.problem.has_costs();
        let mut scored = Vec::with_capacity(fractional.len());
        for split in fractional.into_iter().map(Split::at) {
            let gains = [LOWER, UPPER]
                .map(|side| if has_costs { self.history.expected_gain(&split, side) } else { split.distance(side) });
            scored.push((self.history.score(&split, gains) * (1.0 + 0.01 * self.random.fraction()), split));
        }
        self.relaxation.operations += 60 * scored.len();
        sort_by_falling(&mut scored, |entry| entry.0);
        let mut best = (f64::NEG_INFINITY, scored[0].1);
        let mut fruitless = 0;
        let mut is_saved = false;
        for (mut score, split) in scored {
            if has_costs
                && !self.history.is_reliable(split.column)
                && self.schedule.may_probe(self.context.budget.spent())
            {
                if !std::mem::replace(&mut is_saved, true) {
                    self.relaxation.lp.save(&mut self.snapshot);
                }
                let mut gains = [0.0; 2];
                for side in [LOWER, UPPER] {
                    let Some(gain) = self.probe_half(&split, side)? else {
                        return Ok(Branching::Forced(split.half(1 - side)));
                    };
                    gains[side] = gain;
                }
                score = self.history.score(&split, gains);
            }
            (best, fruitless) = if score > best.0 { ((score, split), 0) } else { (best, fruitless + 1) };
            if fruitless >= LOOKAHEAD {
                break;
            }
        }
        Ok(Branching::Split(best.1))
    }

    /// Returns the gain of the objective in one half of a split, or `None` if that half is refuted.
    fn probe_half(&mut self, split: &Split, side: usize) -> Result<Option<f64>, Halt> {
        let mark = self.domain.mark();
        let before = self.relaxation.lp.objective();
        let started = self.context.budget.spent();
        let is_open = self.domain.assume(&[split.half(side)]);
        self.history.observe_inferences(split.column, side, self.domain.mark() - mark);
        let is_open = is_open && self.solve_relaxation(PROBE_ITERATIONS)? != RelaxationStatus::Refuted;
        let gain = self.relaxation.lp.objective() - before;
        if is_open {
            self.history.observe(split, side, gain);
        } else {
            self.history.blame(split.column);
        }
        self.domain.undo(mark);
        self.relaxation.lp.restore(&self.snapshot);
        self.schedule.probing_work += self.context.budget.spent() - started;
        Ok(is_open.then_some(gain))
    }

    /// Chooses a branching when the relaxation's point is integral within the tolerance, or the relaxation is unsolved.
    fn choose_without_a_fraction(&mut self, is_solved: bool) -> Result<Branching, Halt> {
        if self.goal.aim() == SearchGoal::Improvement {
            return Ok(Branching::Closed);
        }
        let faint = if is_solved {
            self.relaxation.fractional(self.problem, &self.domain.bounds, FAINT_FRACTION)
        } else {
            Vec::new()
        };
        if let Some(&first) = faint.first() {
            return Ok(Branching::Split(Split::at(first)));
        }
        let open: Vec<usize> =
            self.problem.integers.iter().copied().filter(|&column| !self.domain.is_fixed(column)).collect();
        if open.is_empty() || self.schedule.may_solve_exactly(self.context.budget.spent()) {
            self.relaxation.lp.save(&mut self.snapshot);
            if is_solved && self.problem.has_costs() {
                self.relaxation.lp.polish(self.context.budget)?;
            }
            let solved = self.solve_exactly(if open.is_empty() { usize::MAX } else { EXACT_PIVOTS })?;
            self.relaxation.lp.restore(&self.snapshot);
            if let Some(choice) = self.choose_exactly(solved)? {
                return Ok(choice);
            }
        }
        self.split_blindly(open).map(Branching::Split)
    }

    fn choose_exactly(&mut self, solved: Solved) -> Result<Option<Branching>, Halt> {
        let (point, duals) = match solved {
            Solved::Closed(_) => return Ok(Some(Branching::Closed)),
            Solved::Open => return Ok(None),
            Solved::Optimal(point, duals) => (point, duals),
        };
        if let Some(&column) = self.problem.integers.iter().find(|&&column| !point[column].is_int()) {
            return within_reach(Split { column, below: point[column].floor().approx(), fraction: 0.5 })
                .map(|split| Some(Branching::Split(split)));
        }
        self.goal.offer(point);
        self.catch_up();
        let linear = self.relaxation.exactly(self.problem, &self.domain.bounds);
        match self.goal.is_settled() || linear.is_closed_by(&duals, self.goal.limit.as_ref()) {
            true => Ok(Some(Branching::Closed)),
            false => Err(Stop::Internal("an exact optimum of a node does not close it").into()),
        }
    }

    /// Branches on a random unfixed column. Any split keeps the search complete.
    fn split_blindly(&mut self, open: Vec<usize>) -> Result<Split, Halt> {
        let basic: Vec<usize> = open.iter().copied().filter(|&column| self.relaxation.lp.is_basic(column)).collect();
        let candidates = if basic.is_empty() || self.random.below(4) == 0 { open } else { basic };
        if candidates.is_empty() {
            return give_up("the exact simplex method could not decide a node of branch and cut");
        }
        let column = self.random.pick(&candidates);
        let ([lower, upper], value) = (self.domain.bounds[column], self.relaxation.lp.value(column));
        let below = value.round().min(upper - 1.0).max(lower);
        within_reach(Split { column, below, fraction: (value - below).clamp(0.0, 1.0) })
    }
}

fn within_reach(split: Split) -> Result<Split, Halt> {
    if split.below.abs() < LARGEST {
        Ok(split)
    } else {
        give_up("branch and cut cannot branch on values of magnitude 2^50 or more")
    }
}
