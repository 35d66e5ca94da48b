//! Branch and bound on the last fractional column, which in a lattice form is the thinnest direction. It takes numbers of any size.
//! A node is dropped only on a Farkas certificate that was checked exactly.

use std::collections::VecDeque;
use std::rc::Rc;

use super::{Context, Halt, Search, give_up, out_of_memory};
use crate::base::int::Int;
use crate::base::random::Random;
use crate::base::range::Range;
use crate::base::text::counted;
use crate::instance::{Finding, Instance};
use crate::numerics::simplex::{Simplex, Status};

/// One more restriction on top of the parent's.
struct Node {
    parent: Option<Rc<Node>>,
    column: usize,
    range: Range,
}

impl Drop for Node {
    /// A loop, because a long chain would overflow the stack.
    fn drop(&mut self) {
        let mut next = self.parent.take();
        while let Some(mut node) = next.and_then(Rc::into_inner) {
            next = node.parent.take();
        }
    }
}

const BYTES_PER_OPEN_NODE: u64 = 400;
const CUBE_TEST_INTERVAL: usize = 16;

struct Tree<'a> {
    instance: &'a Instance,
    simplex: Simplex<'a>,
    /// The node whose ranges the simplex has; `None` is the root.
    current: Option<Rc<Node>>,
    open: VecDeque<Rc<Node>>,
    random: Random,
}

pub fn search(instance: &Instance, context: Context<'_>) -> Search {
    if instance.has_empty_range() {
        return Ok(Finding::Proof("a range is empty".to_owned()));
    }
    let columns = instance.columns.len();
    let Some(simplex) = Simplex::new(instance) else {
        return give_up("the model and its numbers are too large for branch and bound");
    };
    let mut tree = Tree { instance, simplex, current: None, open: VecDeque::new(), random: Random::new(1) };
    let dive_length = 100 + 2 * columns.min(instance.rows.len());
    for nodes in 0.. {
        if let Some(point) = tree.visit(nodes % CUBE_TEST_INTERVAL == 0, context)? {
            return Ok(Finding::Solution(point));
        }
        // Going back to the oldest node now and then keeps an endless dive from hiding the rest.
        let room = tree.open.len() as u64 * BYTES_PER_OPEN_NODE;
        let jumps = (nodes + 1) % dive_length == 0 && room < context.memory / 2;
        if jumps {
            context.progress.report("branch", format!("at {nodes} nodes"));
        }
        match if jumps { tree.open.pop_front() } else { tree.open.pop_back() } {
            Some(_) if room > context.memory => break,
            Some(node) => context.budget.spend(tree.enter(node))?,
            None => {
                return Ok(Finding::Proof(format!(
                    "branch and bound refuted every case exactly, in {}",
                    counted(nodes + 1, "node")
                )));
            }
        }
    }
    out_of_memory("branch and bound", context)
}

impl Tree<'_> {
    /// Returns the work done.
    fn enter(&mut self, node: Rc<Node>) -> usize {
        let address = |node: &Option<Rc<Node>>| node.as_ref().map(Rc::as_ptr);
        let mut work = self.instance.columns.len();
        if address(&node.parent) == address(&self.current) {
            self.simplex.set_range(node.column, node.range.clone());
        } else {
            let mut ranges: Vec<Option<&Range>> = vec![None; self.instance.columns.len()];
            for ancestor in std::iter::successors(Some(&node), |node| node.parent.as_ref()) {
                ranges[ancestor.column].get_or_insert(&ancestor.range);
                work += 1;
            }
            for (column, range) in ranges.into_iter().enumerate() {
                let range = range.unwrap_or(&self.instance.columns[column].range);
                if *range != self.simplex.ranges()[column] {
                    self.simplex.set_range(column, range.clone());
                }
            }
        }
        self.current = Some(node);
        work
    }

    /// Finds a solution in the current node, refutes it, or opens its two halves.
    fn visit(&mut self, cube_test: bool, context: Context<'_>) -> Result<Option<Vec<Int>>, Halt> {
        if let Status::Infeasible(_) = self.simplex.solve(context.budget)? {
            return Ok(None);
        }
        let values = self.simplex.point();
        let ranges = &self.simplex.ranges()[..values.len()];
        let rounded: Vec<Int> = values.iter().zip(ranges).map(|(value, range)| range.clamp(&value.rounded())).collect();
        if self.instance.is_solved_by(&rounded) {
            return Ok(Some(rounded));
        }
        let unfixed: Vec<usize> = (0..values.len()).filter(|&column| ranges[column].point().is_none()).collect();
        // With no fraction to go by, floating point has erred; any split keeps the search complete.
        let chosen = unfixed
            .iter()
            .copied()
            .rfind(|&column| values[column].fraction > 0.0)
            .or_else(|| (!unfixed.is_empty()).then(|| unfixed[self.random.below(unfixed.len())]));
        let Some(column) = chosen else { return Ok(None) };
        if cube_test && let Some(point) = self.simplex.round_inner_point(&rounded[column + 1..], context.budget)? {
            return Ok(Some(point));
        }
        let range = &self.simplex.ranges()[column];
        let split = range.intersect(&range.minus(&Int::ONE)).clamp(&values[column].floor);
        let mut halves = [Range::at_least(&split + Int::ONE), Range::at_most(split)].map(|half| half.intersect(range));
        if values[column].fraction > 0.5 {
            halves.reverse();
        }
        self.open.extend(halves.map(|range| Rc::new(Node { parent: self.current.clone(), column, range })));
        Ok(None)
    }
}
