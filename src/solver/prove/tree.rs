//! A depth-first search that writes a derivation for each split. A `Guide` chooses the splits and refutes the leaves.

use std::collections::hash_map::Entry;

use rustc_hash::FxHashMap;

use super::derivation_log::{DerivationLog, Line};
use super::system::System;
use crate::base::int::Int;
use crate::base::range::{Range, Side};
use crate::base::rational::{Rational, from_integers};
use crate::solver::engines::{Context, Halt};

/// The search gives up once its depth exceeds the number of columns by this much, because it is then diverging in an
/// unbounded polyhedron.
const MAX_EXTRA_DEPTH: usize = 20_000;
/// Up to this many splits are remembered. A repeated split reuses its assumptions, which keeps the certificate small.
const MAX_KNOWN_SPLITS: usize = 100_000;

/// Why a search has ended without a refutation.
pub enum Break {
    Solution(Vec<Rational>),
    Halt(Halt),
}

impl<T: Into<Halt>> From<T> for Break {
    fn from(halt: T) -> Break {
        Break::Halt(halt.into())
    }
}

pub enum Node {
    Refuted(Line),
    /// A split into the cases that the column is at most the value and that it is greater, both of which meet the
    /// column's range. The case that gets a new bound on the given side is searched first.
    Split(usize, Int, Side),
}

pub trait Guide {
    fn visit(&mut self, system: &System, log: &mut DerivationLog) -> Result<Node, Break>;
    /// Tells the guide that the range of a column has changed.
    fn follow(&mut self, column: usize, range: &Range);
}

struct Frame {
    column: usize,
    /// The new lower bound of one case and the new upper bound of the other, each with the line that assumes it.
    ends: [(Int, Line); 2],
    /// The side whose bound the current case has replaced. The old bound is in `replaced`.
    side: Side,
    replaced: Option<(Int, Line)>,
    /// The refutation of the first case and its assumption, once the second has begun.
    first: Option<(Line, Line)>,
}

impl Frame {
    fn enter(&mut self, system: &mut System, guide: &mut impl Guide) {
        self.replaced = system.replace_end(self.column, self.side, Some(self.ends[self.side.index()].clone()));
        guide.follow(self.column, system.range(self.column));
    }
}

pub fn refute(
    mut system: System,
    guide: &mut impl Guide,
    log: &mut DerivationLog,
    context: Context<'_>,
) -> Result<Line, Break> {
    let mut path = Vec::<Frame>::new();
    let mut splits = FxHashMap::default();
    let conclusion = system.conclusion();
    while path.len() < MAX_EXTRA_DEPTH + system.instance.columns.len() {
        context.budget.spend(20)?;
        let mut line = match guide.visit(&system, log)? {
            Node::Refuted(line) => line,
            Node::Split(column, below, side) => {
                if splits.len() == MAX_KNOWN_SPLITS {
                    splits.clear();
                }
                let [more, not_more] = match splits.entry((column, below.clone())) {
                    Entry::Occupied(known) => *known.get(),
                    Entry::Vacant(slot) => *slot.insert(system.split(log, &[(column, Int::ONE)], &below)?),
                };
                let ends = [(&below + Int::ONE, more), (below, not_more)];
                let mut frame = Frame { column, ends, side, replaced: None, first: None };
                frame.enter(&mut system, guide);
                path.push(frame);
                continue;
            }
        };
        loop {
            let Some(frame) = path.last_mut() else { return Ok(line) };
            system.replace_end(frame.column, frame.side, frame.replaced.take());
            let case = (line, frame.ends[frame.side.index()].1);
            let Some(first) = frame.first.replace(case) else {
                frame.side = frame.side.opposite();
                frame.enter(&mut system, guide);
                break;
            };
            guide.follow(frame.column, system.range(frame.column));
            line = log.join(&conclusion, [first, case], false)?;
            path.pop();
        }
    }
    Err(Halt::GaveUp(None).into())
}

/// Returns a split of the column that is as near to `wanted` as its range allows.
pub fn split_near(system: &System, column: usize, wanted: &Int, first: Side) -> Node {
    Node::Split(column, system.range(column).without_end(Side::Upper).clamp(wanted), first)
}

/// Handles a node at which the relaxation suggests no split. It ends the search if `point` is a solution, refutes the
/// node if a single row cannot hold, and otherwise splits on any integer column that is not fixed.
pub fn branch_without_relaxation(
    system: &System,
    log: &mut DerivationLog,
    point: &[Int],
    turn: usize,
) -> Result<Node, Break> {
    if system.instance.is_solved_by(point) {
        return Err(Break::Solution(from_integers(point)));
    }
    if let Some(line) = system.refute_by_one_row(log)? {
        return Ok(Node::Refuted(line));
    }
    let open: Vec<usize> = (0..point.len())
        .filter(|&column| system.is_integer(column) && system.range(column).point().is_none())
        .collect();
    let column = *open.get(turn % open.len().max(1)).ok_or(Halt::GaveUp(None))?;
    Ok(split_near(system, column, &point[column], Side::Upper))
}
