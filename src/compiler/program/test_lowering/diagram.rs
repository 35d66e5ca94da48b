//! Builds reduced ordered binary decision diagrams for constraints that a weighted sum of bits is at least a goal.
//!
//! Each node is shared by an interval of goals, as in Abío et al., "A New Look at BDDs for Pseudo-Boolean Constraints"
//! (2012). The diagram of a cardinality constraint is the sequential counter.

use std::collections::BTreeMap;

use super::{Bit, Builder, Kind, Weighted};

/// Beyond this many nodes, a long row gets only a few more for each binary digit.
const MANY_NODES: usize = 20_000;

/// A node, with the lowest and the highest goal that it stands for.
#[derive(Clone, Copy)]
struct Span {
    lowest: i64,
    highest: i64,
    node: Bit,
}

struct Diagram<'a> {
    builder: &'a mut Builder,
    digits: &'a [Weighted],
    /// For each level, the total weight of that level and the later ones.
    remaining: Vec<i64>,
    /// For each level, the spans by their highest goal.
    known: Vec<BTreeMap<i64, Span>>,
    visits_left: usize,
}

/// Returns a bit that says whether the weights of the digits that hold reach `goal`, or `None` if the diagram is too
/// large.
pub fn at_least(builder: &mut Builder, digits: &[Weighted], goal: i64) -> Option<Bit> {
    let mut remaining = vec![0; digits.len() + 1];
    for level in (0..digits.len()).rev() {
        remaining[level] = remaining[level + 1] + digits[level].1;
    }
    let visits_left = builder.max_nodes?.max(2 * digits.len()).min(MANY_NODES + 4 * digits.len());
    let mut diagram = Diagram { builder, digits, remaining, known: vec![BTreeMap::new(); digits.len()], visits_left };
    Some(diagram.build(0, goal)?.node)
}

impl Diagram<'_> {
    /// Returns the node that says whether the digits from `level` on reach `goal`.
    fn build(&mut self, level: usize, goal: i64) -> Option<Span> {
        if goal <= 0 {
            return Some(Span { lowest: i64::MIN / 2, highest: 0, node: Bit::Constant(true) });
        }
        if goal > self.remaining[level] {
            return Some(Span { lowest: self.remaining[level] + 1, highest: i64::MAX / 2, node: Bit::Constant(false) });
        }
        if let Some((_, &span)) = self.known[level].range(goal..).next()
            && span.lowest <= goal
        {
            return Some(span);
        }
        self.visits_left = self.visits_left.checked_sub(1)?;
        let (digit, weight) = self.digits[level];
        let (with, without) = stacker::maybe_grow(1 << 16, 1 << 20, || {
            Some((self.build(level + 1, goal - weight)?, self.build(level + 1, goal)?))
        })?;
        // `without` implies `with`, so this is "if the digit holds then `with`, else `without`".
        let node = if with.node == without.node {
            with.node
        } else {
            let either = self.builder.gate(Kind::Any, [digit, without.node]);
            self.builder.gate(Kind::All, [with.node, either])
        };
        let span = Span {
            lowest: without.lowest.max(with.lowest + weight),
            highest: without.highest.min(with.highest + weight),
            node,
        };
        self.known[level].insert(span.highest, span);
        Some(span)
    }
}
