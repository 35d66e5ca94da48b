//! Rows over literals: as a clause, as a decision diagram where that is small, or else as an adder.
//!
//! The diagram of a cardinality row is the sequential counter.

use std::collections::BTreeMap;

use super::cnf::Cnf;
use crate::base::int::{Int, IntExt};
use crate::base::range::Range;
use crate::circuit::Logic;
use crate::circuit::aig::{Aig, Lit};
use crate::engines::Halt;

const MAX_PAIRWISE: usize = 8;
const NODES_PER_TERM: usize = 64;

pub fn require(cnf: &mut Cnf<'_>, terms: &[(Lit, Int)], range: &Range) -> Result<(), Halt> {
    let mut left_over = Range::ALL;
    if let Some(lower) = &range.lower {
        left_over.lower = (!at_least(cnf, terms.iter().cloned(), lower.clone())?).then(|| lower.clone());
    }
    if let Some(upper) = &range.upper {
        left_over.upper =
            (!at_least(cnf, terms.iter().map(|(lit, weight)| (*lit, -weight)), -upper)?).then(|| upper.clone());
    }
    if left_over == Range::ALL {
        return Ok(());
    }
    let total: Int = terms
        .iter()
        .map(|term| term.1.magnitude())
        .chain(range.lower.iter().chain(&range.upper).map(Int::magnitude))
        .sum();
    let width = total.bits() + 2;
    cnf.make_room(20 * width + terms.iter().map(|term| 5 * term.1.bits()).sum::<usize>())?;
    let amounts: Vec<(Lit, &Int)> = terms.iter().map(|(lit, weight)| (*lit, weight)).collect();
    let sum = cnf.aig.add_chosen(&Aig::constant(&Int::ZERO, width), &amounts, false);
    let mut conditions = Vec::new();
    crate::circuit::within(&mut cnf.aig, &sum, &left_over, &mut conditions);
    conditions.into_iter().try_for_each(|condition| cnf.clause(&[condition]))
}

/// Requires the sum to reach `needed`. Returns false, having added nothing, if it takes an adder.
fn at_least(cnf: &mut Cnf<'_>, terms: impl Iterator<Item = (Lit, Int)>, mut needed: Int) -> Result<bool, Halt> {
    let mut positive = Vec::new();
    for (lit, weight) in terms {
        if weight.negative() {
            needed -= &weight;
        }
        positive.push((lit.negated_if(weight.negative()), weight.magnitude()));
    }
    if !needed.positive() {
        return Ok(true);
    }
    if positive.iter().all(|term| term.1 >= needed) {
        return cnf.clause(&positive.iter().map(|term| term.0).collect::<Vec<_>>()).map(|()| true);
    }
    let Some(goal) = needed.small().filter(|&goal| goal < 1 << 36 && positive.len() < 1 << 24) else {
        return Ok(false);
    };
    let mut terms: Vec<(Lit, i64)> = positive
        .into_iter()
        .map(|(lit, weight)| (lit, weight.small().map_or(goal, |weight| weight.min(goal))))
        .collect();
    terms.sort_by_key(|term| -term.1);
    let (total, smallest) = (terms.iter().map(|term| term.1).sum::<i64>(), terms[terms.len() - 1].1);
    if terms.len() <= MAX_PAIRWISE && total - terms[0].1 >= goal && total - 2 * smallest < goal {
        // At most one literal may be false.
        for (index, first) in terms.iter().enumerate() {
            terms[..index].iter().try_for_each(|second| cnf.clause(&[first.0, second.0]))?;
        }
        return Ok(true);
    }
    let mut diagram = Diagram::new(&terms);
    let root = diagram.build(0, goal);
    cnf.make_room(diagram.nodes.len())?;
    let Some((_, _, root)) = root else { return Ok(false) };
    let lits: Vec<Lit> = [Lit::FALSE, Lit::TRUE].into_iter().chain(cnf.aig.leaves(diagram.nodes.len())).collect();
    for (&(level, with, without), &node) in diagram.nodes.iter().zip(&lits[2..]) {
        cnf.clause(&[!node, lits[with]])?;
        cnf.clause(&[!node, terms[level].0, lits[without]])?;
    }
    cnf.clause(&[lits[root]]).map(|()| true)
}

/// The lowest and the highest goal that a node stands for, and the node: 0 false, 1 true.
type Span = (i64, i64, usize);

/// A reduced decision diagram, with nodes shared by intervals of goals (Abío and others).
struct Diagram<'a> {
    terms: &'a [(Lit, i64)],
    /// The weight left from each level on.
    remaining: Vec<i64>,
    /// For each level, the spans by their highest goal.
    known: Vec<BTreeMap<i64, Span>>,
    /// The level, and the nodes for its literal being true and being false.
    nodes: Vec<(usize, usize, usize)>,
    visits_left: usize,
}

impl<'a> Diagram<'a> {
    fn new(terms: &'a [(Lit, i64)]) -> Diagram<'a> {
        let mut remaining = vec![0; terms.len() + 1];
        (0..terms.len()).rev().for_each(|level| remaining[level] = remaining[level + 1] + terms[level].1);
        let visits_left = (NODES_PER_TERM * terms.len()).min(100_000 + 4 * terms.len());
        Diagram { terms, remaining, known: vec![BTreeMap::new(); terms.len()], nodes: Vec::new(), visits_left }
    }

    /// The node for "the terms from `level` on reach `goal`"; `None` if the diagram is too large.
    fn build(&mut self, level: usize, goal: i64) -> Option<Span> {
        if goal <= 0 {
            return Some((i64::MIN / 2, 0, 1));
        }
        if goal > self.remaining[level] {
            return Some((self.remaining[level] + 1, i64::MAX / 2, 0));
        }
        if let Some((_, &span)) = self.known[level].range(goal..).next().filter(|entry| entry.1.0 <= goal) {
            return Some(span);
        }
        self.visits_left = self.visits_left.checked_sub(1)?;
        let weight = self.terms[level].1;
        let (with, without) = stacker::maybe_grow(1 << 16, 1 << 20, || {
            Some((self.build(level + 1, goal - weight)?, self.build(level + 1, goal)?))
        })?;
        if with.2 != without.2 {
            self.nodes.push((level, with.2, without.2));
        }
        let node = if with.2 == without.2 { with.2 } else { self.nodes.len() + 1 };
        let span = (without.0.max(with.0 + weight), without.1.min(with.1 + weight), node);
        self.known[level].insert(span.1, span);
        Some(span)
    }
}
