//! Chooses the column to split: by pseudo-costs, which short probes of both halves start off.

use super::Solver;
use super::domain::Change;
use super::node::Reading;
use crate::solver::engines::words::{LARGEST, LOWER, UPPER};
use crate::solver::engines::{Halt, give_up};

/// Observations in each direction, after which a pseudo-cost is believed.
const RELIABLE: f64 = 2.0;
const PROBE_ITERATIONS: usize = 60;
/// Probes in a row that find no better column.
const LOOKAHEAD: usize = 6;
const CONFLICT_DECAY: f64 = 1.02;

/// A column is at most `below`, or more than that.
#[derive(Clone, Copy)]
pub struct Split {
    pub column: usize,
    pub below: i64,
    /// How far the relaxation's value is above `below`.
    pub fraction: f64,
}

impl Split {
    pub fn at(column: usize, value: f64) -> Split {
        Split { column, below: value.floor() as i64, fraction: value - value.floor() }
    }

    /// The half that gets a new bound on this side.
    pub fn half(&self, side: usize) -> Change {
        Change { column: self.column as u32, side, value: self.below + i64::from(side == LOWER) }
    }

    pub fn distance(&self, side: usize) -> f64 {
        if side == LOWER { 1.0 - self.fraction } else { self.fraction }.max(1e-6)
    }
}

pub enum Choice {
    Split(Split),
    /// The other half was refuted.
    Forced(Change),
    /// Every column is fixed.
    Leaf,
}

/// Gains of the objective for each unit of distance, and their number.
#[derive(Clone, Copy, Default)]
struct Average {
    sum: f64,
    count: f64,
}

pub struct History {
    gains: Vec<[Average; 2]>,
    overall: Average,
    conflicts: Vec<f64>,
    conflict_weight: f64,
    pub probing_work: u64,
}

impl History {
    pub fn new(columns: usize) -> History {
        History {
            gains: vec![Default::default(); columns],
            overall: Average::default(),
            conflicts: vec![0.0; columns],
            conflict_weight: 1.0,
            probing_work: 0,
        }
    }

    pub fn observe(&mut self, split: &Split, side: usize, gain: f64) {
        for average in [&mut self.gains[split.column][side], &mut self.overall] {
            average.sum += gain.max(0.0) / split.distance(side).max(0.01);
            average.count += 1.0;
        }
    }

    pub fn blame(&mut self, column: usize) {
        self.conflicts[column] += self.conflict_weight;
        self.conflict_weight *= CONFLICT_DECAY;
        if self.conflict_weight > 1e100 {
            self.conflicts.iter_mut().for_each(|score| *score /= self.conflict_weight);
            self.conflict_weight = 1.0;
        }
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

    pub fn score(&self, split: &Split, gains: [f64; 2]) -> f64 {
        let least = (1e-3 * self.typical_gain()).max(1e-4);
        gains[0].max(least * split.distance(0))
            * gains[1].max(least * split.distance(1))
            * (1.0 + self.conflicts[split.column] / self.conflict_weight)
    }
}

impl Solver<'_> {
    pub(super) fn choose(&mut self, is_solved: bool) -> Result<Choice, Halt> {
        let fractional = if is_solved { self.fractional_columns() } else { Vec::new() };
        if fractional.is_empty() {
            return self.split_blindly();
        }
        let has_costs = self.problem.has_costs();
        let mut scored = Vec::with_capacity(fractional.len());
        for split in fractional.into_iter().map(|(column, value)| Split::at(column, value)) {
            let gains = [LOWER, UPPER]
                .map(|side| if has_costs { self.history.expected_gain(&split, side) } else { split.distance(side) });
            scored.push((self.history.score(&split, gains) * (1.0 + 0.01 * self.random.fraction()), split));
        }
        self.relaxation.operations += 60 * scored.len();
        scored.sort_by(|a, b| b.0.total_cmp(&a.0));
        let (mut best, mut fruitless, mut is_saved) = ((f64::NEG_INFINITY, scored[0].1), 0, false);
        for (mut score, split) in scored {
            let is_known = self.history.is_reliable(split.column);
            if has_costs && !is_known && self.schedule.may_probe(self.history.probing_work, self.context.budget.spent())
            {
                if !std::mem::replace(&mut is_saved, true) {
                    self.relaxation.lp.save(&mut self.snapshot);
                }
                let mut gains = [0.0; 2];
                for side in [LOWER, UPPER] {
                    let Some(gain) = self.probe_half(&split, side)? else {
                        return Ok(Choice::Forced(split.half(1 - side)));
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
        Ok(Choice::Split(best.1))
    }

    /// The objective's gain in one half; `None` if that is refuted.
    fn probe_half(&mut self, split: &Split, side: usize) -> Result<Option<f64>, Halt> {
        let (mark, before, started) = (self.domain.mark(), self.relaxation.lp.objective(), self.context.budget.spent());
        let is_open =
            self.assume(split.half(side)) && !matches!(self.read_relaxation(PROBE_ITERATIONS)?, Reading::Refuted);
        let gain = self.relaxation.lp.objective() - before;
        if is_open {
            self.history.observe(split, side, gain);
        } else {
            self.history.blame(split.column);
        }
        self.domain.undo(mark);
        self.relaxation.lp.restore(&self.snapshot);
        self.history.probing_work += self.context.budget.spent() - started;
        Ok(is_open.then_some(gain))
    }

    /// With no fraction to go by, floating point has erred. Any split keeps the search complete.
    fn split_blindly(&mut self) -> Result<Choice, Halt> {
        let open: Vec<usize> = (0..self.problem.bounds.len()).filter(|&column| !self.domain.is_fixed(column)).collect();
        let basic: Vec<usize> = open.iter().copied().filter(|&column| self.relaxation.lp.is_basic(column)).collect();
        let candidates = if basic.is_empty() || self.random.below(4) == 0 { open } else { basic };
        if candidates.is_empty() {
            return Ok(Choice::Leaf);
        }
        let column = candidates[self.random.below(candidates.len())];
        let ([lower, upper], value) = (self.domain.bounds[column], self.relaxation.lp.value(column));
        let below = (value.round() as i64).clamp(lower, upper - 1);
        if below.abs() >= LARGEST {
            return give_up("branch and cut has met values beyond machine words");
        }
        Ok(Choice::Split(Split { column, below, fraction: (value - below as f64).clamp(0.0, 1.0) }))
    }
}
