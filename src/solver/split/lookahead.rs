//! Splits a model by lookahead: it repeatedly splits the largest part, choosing the split after which propagation
//! shrinks both halves most.

use super::Part;
use crate::base::floats::sort_by_falling;
use crate::base::int::Int;
use crate::base::linear::Term;
use crate::instance::mixed::Mixed;
use crate::solver::engines::mip::domain::{Change, Domain};
use crate::solver::engines::mip::problem::{Bounds, LARGEST, LOWER, Problem, UPPER};

/// Each split considers this many columns, and this many rows that choose exactly one of their columns.
const CANDIDATES: usize = 100;
/// An unbounded column counts as having this many values.
const OPEN_WIDTH: f64 = 1e6;

struct Candidate {
    form: Vec<Term>,
    below: i64,
    /// The bound changes that the split implies, in the lower half and in the upper half.
    changes: [Vec<Change>; 2],
}

struct Leaf {
    part: Part,
    changes: Vec<Change>,
    /// The logarithm of the fraction of all points that lie within the part's bounds, or `None` if the part cannot be
    /// split further.
    size: Option<f64>,
}

struct Splitter {
    problem: Problem,
    domain: Domain,
    /// The integer columns, starting with those that have large coefficients in many short rows.
    order: Vec<usize>,
}

fn bits([lower, upper]: Bounds) -> f64 {
    (Some(upper - lower).filter(|width| width.is_finite()).unwrap_or(OPEN_WIDTH) + 1.0).log2()
}

pub fn split(mixed: &Mixed, count: usize) -> Vec<Part> {
    let mut leaves = vec![Leaf { part: Part::default(), changes: Vec::new(), size: Some(0.0) }];
    let mut splitter = Splitter::of(mixed);
    while let Some(splitter) = splitter.as_mut().filter(|_| leaves.len() < count) {
        let sizes = leaves.iter().enumerate().filter_map(|(index, leaf)| Some((index, leaf.size?)));
        let Some((index, _)) = sizes.max_by(|a, b| a.1.total_cmp(&b.1)) else { break };
        match splitter.halves(&leaves[index]) {
            Some(halves) => drop(leaves.splice(index..=index, halves)),
            None => leaves[index].size = None,
        }
    }
    leaves.into_iter().map(|leaf| leaf.part).collect()
}

impl Splitter {
    fn of(mixed: &Mixed) -> Option<Splitter> {
        let problem = Problem::of(mixed.clone())
            .filter(|_| mixed.variables.iter().all(|variable| !variable.bounds.is_empty()))?;
        let mut domain = Domain::of(&problem);
        let mut weights = vec![0.0f64; problem.bounds.len()];
        for row in &problem.rows {
            for &(column, factor) in &row.terms {
                weights[column as usize] += factor.abs() / row.largest / (row.terms.len() as f64).sqrt();
            }
        }
        let mut order = problem.integers.clone();
        sort_by_falling(&mut order, |&column| weights[column]);
        domain.propagate().then_some(Splitter { problem, domain, order })
    }

    fn apply(&mut self, changes: &[Change]) -> bool {
        self.domain.touched.clear();
        self.domain.assume(changes)
    }

    /// Returns by how many bits the changes and their propagation shrink the bounds `before`, or `None` if they leave
    /// no solution.
    fn gain(&mut self, changes: &[Change], before: &[Bounds]) -> Option<f64> {
        let mark = self.domain.mark();
        let is_possible = self.apply(changes);
        let mut columns: Vec<usize> = self.domain.changes_since(mark).map(|change| change.column as usize).collect();
        columns.sort_unstable();
        columns.dedup();
        let gain: f64 =
            columns.iter().map(|&column| (bits(before[column]) - bits(self.domain.bounds[column])).max(0.1)).sum();
        self.domain.undo(mark);
        is_possible.then_some(gain)
    }

    fn halves(&mut self, leaf: &Leaf) -> Option<[Leaf; 2]> {
        let mark = self.domain.mark();
        let mut best = None::<(Candidate, [f64; 2])>;
        let candidates = if self.apply(&leaf.changes) { self.candidates() } else { Vec::new() };
        let before = self.domain.bounds.clone();
        for candidate in candidates {
            // A half that propagation refutes would leave its machine with no work.
            let [Some(lower), Some(upper)] = [0, 1].map(|half| self.gain(&candidate.changes[half], &before)) else {
                continue;
            };
            let merit = |[lower, upper]: [f64; 2]| lower.min(upper) * (lower * upper).sqrt();
            if best.as_ref().is_none_or(|best| merit([lower, upper]) > merit(best.1)) {
                best = Some((candidate, [lower, upper]));
            }
        }
        self.domain.undo(mark);
        let (Candidate { form, below, changes }, gains) = best?;
        let [lower, upper] = leaf.part.halves(&form, &below.into());
        Some([(lower, 0), (upper, 1)].map(|(part, half)| Leaf {
            part,
            changes: [&leaf.changes[..], &changes[half]].concat(),
            size: leaf.size.map(|size| size - gains[half]),
        }))
    }

    fn candidates(&self) -> Vec<Candidate> {
        let columns = self.order.iter().filter_map(|&column| self.on_column(column)).take(CANDIDATES);
        let mut choices: Vec<Candidate> = (0..self.problem.rows.len()).filter_map(|row| self.on_choice(row)).collect();
        choices.sort_by_key(|choice| std::cmp::Reverse(choice.form.len()));
        columns.chain(choices.into_iter().take(CANDIDATES)).collect()
    }

    fn on_column(&self, column: usize) -> Option<Candidate> {
        let [lower, upper] = Some(self.domain.bounds[column]).filter(|bounds| bounds[LOWER] < bounds[UPPER])?;
        let below = if (upper - lower).is_finite() {
            ((lower + upper) / 2.0).floor()
        } else {
            0f64.min(upper - 1.0).max(lower)
        };
        let changes = [(UPPER, below), (LOWER, below + 1.0)]
            .map(|(side, value)| vec![Change { column: column as u32, side, value }]);
        (below.abs() < LARGEST).then(|| Candidate { form: vec![(column, Int::ONE)], below: below as i64, changes })
    }

    /// For a row that chooses exactly one of its 0/1 columns, proposes a split on whether that column is in the first
    /// half of them.
    fn on_choice(&self, row: usize) -> Option<Candidate> {
        let row = &self.problem.rows[row];
        let bounds = &self.domain.bounds;
        let is_choice = row.is_whole
            && row.sides == [1.0; 2]
            && row.terms.iter().all(|&(column, factor)| factor == 1.0 && bounds[column as usize][LOWER] == 0.0);
        let open =
            row.terms.iter().map(|term| term.0).filter(|&column| is_choice && !self.domain.is_fixed(column as usize));
        let open = Some(open.collect::<Vec<u32>>()).filter(|open| open.len() >= 4)?;
        let halves = <[&[u32]; 2]>::from(open.split_at(open.len() / 2));
        let changes =
            halves.map(|half| half.iter().map(|&column| Change { column, side: UPPER, value: 0.0 }).collect());
        Some(Candidate {
            form: halves[0].iter().map(|&column| (column as usize, Int::ONE)).collect(),
            below: 0,
            changes,
        })
    }
}
