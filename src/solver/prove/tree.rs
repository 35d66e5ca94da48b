//! A depth-first search that closes each split with a line. Its guide chooses the splits and refutes the leaves.

use std::collections::hash_map::Entry;

use rustc_hash::FxHashMap;

use super::derivation_log::{DerivationLog, Line};
use super::system::System;
use crate::base::int::Int;
use crate::base::range::{Range, Side};
use crate::base::rational::{Rational, from_integers};
use crate::solver::engines::{Context, Halt};

/// A deeper search has lost itself in an open polyhedron.
const MAX_EXTRA_DEPTH: usize = 20_000;
/// A split that is made again uses the same assumptions, which keeps the certificate small.
const MAX_KNOWN_SPLITS: usize = 100_000;

/// Why a search has no line to return.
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
    /// The column is at most the value, or more; both are within its range. The first case gets a new end on this side.
    Split(usize, Int, Side),
}

pub trait Guide {
    fn visit(&mut self, system: &System, log: &mut DerivationLog) -> Result<Node, Break>;
    /// The range of a column has changed.
    fn follow(&mut self, column: usize, range: &Range);
}

struct Frame {
    column: usize,
    /// The end that each side's case has, with its assumption.
    ends: [(Int, Line); 2],
    /// The current case, and the end that it has replaced.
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
    let (mut path, mut splits) = (Vec::<Frame>::new(), FxHashMap::default());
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

/// A split of the column as near to `wanted` as its range allows.
pub fn split_near(system: &System, column: usize, wanted: &Int, first: Side) -> Node {
    Node::Split(column, system.range(column).without_end(Side::Upper).clamp(wanted), first)
}

/// Where the relaxation gives no lead: a broken row, or else any split. A solution ends the search.
pub fn without_lead(system: &System, log: &mut DerivationLog, point: &[Int], turn: usize) -> Result<Node, Break> {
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
