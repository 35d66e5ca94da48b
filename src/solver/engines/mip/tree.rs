//! Searches the branch-and-bound tree, by repeated depth-first plunges from the node with the least bound.

use std::collections::BTreeMap;
use std::rc::Rc;
use std::sync::atomic::Ordering;

use super::branching::{Branching, Split};
use super::cutoff::SearchGoal;
use super::domain::Change;
use super::problem::{LOWER, UPPER};
use super::root::FIXED_PART;
use super::symmetry::Symmetries;
use super::{End, Solver};
use crate::base::resources::tuning::is_left_out;
use crate::solver::engines::{Halt, out_of_memory};

/// The search of a neighbourhood is abandoned after this many nodes.
const MAX_NEIGHBOURHOOD_NODES: usize = 600;
/// The number of siblings that are tried before the search returns to the node with the least bound.
const MAX_BACKTRACKS: usize = 12;
/// The search is stuck while branching has closed at most this fraction of the gap at the root.
const STUCK_PART: f64 = 0.05;
const BYTES_PER_NODE: usize = 300;

/// The bound changes that a node adds to those of its parent.
struct Step {
    parent: Option<Rc<Step>>,
    depth: usize,
    changes: Vec<Change>,
}

impl Drop for Step {
    /// Drops the ancestors in a loop, because recursion on a long chain would overflow the stack.
    fn drop(&mut self) {
        let mut next = self.parent.take();
        while let Some(mut step) = next.and_then(Rc::into_inner) {
            next = step.parent.take();
        }
    }
}

#[derive(Clone)]
struct Node {
    parent: Option<Rc<Step>>,
    /// The split that created the node and the side of its new bound, or `None` for the root.
    origin: Option<(Split, usize)>,
    bound: f64,
    parent_objective: f64,
    /// The symmetries of the parent node.
    symmetries: Symmetries,
}

impl Node {
    /// Returns the bounds that the node adds to its parent's, and the symmetries that these preserve.
    ///
    /// A solution with any column of the orbit above the split has an image with this column above it. So the lower
    /// half can apply its upper bound to the whole orbit.
    fn own_bounds(&self) -> (Vec<Change>, Symmetries) {
        match self.origin {
            None => (Vec::new(), self.symmetries.clone()),
            Some((split, LOWER)) => (vec![split.half(LOWER)], self.symmetries.fixing(split.column)),
            Some((split, _)) => (self.symmetries.images(split.half(UPPER)), self.symmetries.clone()),
        }
    }
}

/// The ranks of the bound and of the expected objective, and the node's number.
type Key = (i64, i64, usize);

/// Maps floats to integers in a way that preserves their order.
fn rank(value: f64) -> i64 {
    let magnitude = value.abs().to_bits() as i64;
    if value < 0.0 { -magnitude } else { magnitude }
}

#[derive(Default)]
struct Tree {
    open: BTreeMap<Key, Node>,
    /// The siblings that the current plunge has passed.
    passed: Vec<Key>,
    backtracks: usize,
    /// The steps that the domain has taken, each with the mark before it.
    path: Vec<(Rc<Step>, usize)>,
    stored_changes: usize,
    visited: usize,
}

impl Solver<'_> {
    pub(super) fn search_tree(&mut self) -> Result<End, Halt> {
        let mut tree = Tree::default();
        let mut root_objective = self.relaxation.lp.objective();
        let symmetries = self.symmetries()?;
        let mut next = Some(Node {
            parent: None,
            origin: None,
            bound: f64::NEG_INFINITY,
            parent_objective: root_objective,
            symmetries,
        });
        // With each better solution, the root's estimate fixes more columns.
        let root_estimate = self.relaxation.estimate(self.problem, &self.domain.root);
        let mut root_ceiling = self.goal.ceiling;
        while let Some(node) = next.take().or_else(|| self.take_open_node(&mut tree)) {
            self.catch_up();
            if self.goal.is_settled()
                || (self.goal.aim() == SearchGoal::Improvement && tree.visited > MAX_NEIGHBOURHOOD_NODES)
            {
                break;
            }
            if self.goal.ceiling != std::mem::replace(&mut root_ceiling, self.goal.ceiling) {
                self.go_back(&mut tree, 0);
                if !self.tighten_root(root_estimate.as_ref()) {
                    break;
                }
                if let Some(end) = self.restart_if_fixed(if tree.visited < 2000 { FIXED_PART } else { 0.6 }) {
                    return Ok(end);
                }
            }
            if self.is_stuck(&tree, root_objective) && self.schedule.is_cutting_due(self.context.budget.spent()) {
                self.go_back(&mut tree, 0);
                if !self.cut_rounds()? {
                    break;
                }
                if let Some(end) = self.restart_if_fixed(FIXED_PART) {
                    return Ok(end);
                }
                root_objective = self.relaxation.lp.objective();
            }
            if !self.goal.excludes(node.bound) {
                next = self.visit(&node, &mut tree)?;
            }
            if (BYTES_PER_NODE * tree.open.len() + size_of::<Change>() * tree.stored_changes) as u64
                > self.context.memory
            {
                return out_of_memory("branch and cut", self.context);
            }
        }
        Ok(End::Exhausted)
    }

    fn symmetries(&self) -> Result<Symmetries, Halt> {
        if self.goal.aim() == SearchGoal::Improvement || is_left_out("symmetry") {
            return Ok(Symmetries::default());
        }
        let budget = self.context.budget;
        Ok(budget
            .limited(self.schedule.for_symmetries(budget.spent()), |budget| Symmetries::of(self.problem, budget))?)
    }

    /// Returns whether branching has hardly moved the bound toward the incumbent's cost.
    fn is_stuck(&self, tree: &Tree, root_objective: f64) -> bool {
        let root = self.goal.rounded(root_objective - 1e-6);
        let least = tree.open.values().next().map(|node| node.bound);
        self.goal.aim() == SearchGoal::Proof
            && self.goal.best.is_some()
            && least.is_some_and(|least| least - root <= STUCK_PART * (self.goal.ceiling - root).min(root.abs()))
    }

    fn take_open_node(&mut self, tree: &mut Tree) -> Option<Node> {
        let least = tree.open.first_key_value()?.1.bound;
        if self.goal.aim() == SearchGoal::Proof && (tree.backtracks == 0 || tree.visited % 64 < 8) {
            self.goal.report_bound(least);
            self.context.progress.report("branch", format!("at {} nodes", self.tally.nodes.get()));
        }
        // A sibling is cheap to reach, and worth it while its bound is near the least.
        let halfway = Some((least + self.goal.ceiling) / 2.0).filter(|halfway| halfway.is_finite());
        let is_near = |key: &Key| halfway.is_none_or(|halfway| key.0 <= rank(halfway));
        let max_backtracks = if self.problem.has_costs() { MAX_BACKTRACKS } else { 20 * MAX_BACKTRACKS };
        tree.backtracks += 1;
        match tree.passed.pop().filter(|key| tree.backtracks <= max_backtracks && is_near(key)) {
            Some(key) => tree.open.remove(&key),
            None => {
                (tree.passed, tree.backtracks) = (Vec::new(), 0);
                tree.open.pop_first().map(|entry| entry.1)
            }
        }
    }

    /// Undoes all but the first `steps` steps of the path.
    fn go_back(&mut self, tree: &mut Tree, steps: usize) {
        if let Some(&(_, mark)) = tree.path.get(steps) {
            self.domain.undo(mark);
            tree.path.truncate(steps);
        }
    }

    /// Sets the domain to the bounds after the step `target`. Returns false if they contain no solution of interest.
    fn walk_to(&mut self, target: &Option<Rc<Step>>, tree: &mut Tree) -> bool {
        let is_on_path = |step: &Rc<Step>| tree.path.get(step.depth).is_some_and(|entry| Rc::ptr_eq(&entry.0, step));
        let ancestors = std::iter::successors(target.clone(), |step| step.parent.clone());
        let missing: Vec<Rc<Step>> = ancestors.take_while(|step| !is_on_path(step)).collect();
        self.go_back(tree, target.as_ref().map_or(0, |step| step.depth + 1) - missing.len());
        for step in missing.into_iter().rev() {
            let mark = self.domain.mark();
            if !self.domain.assume(&step.changes) {
                self.domain.undo(mark);
                return false;
            }
            tree.path.push((step, mark));
        }
        true
    }

    /// Refutes the node, or branches on it and returns the child to continue with.
    fn visit(&mut self, node: &Node, tree: &mut Tree) -> Result<Option<Node>, Halt> {
        tree.visited += 1;
        self.tally.nodes.set(self.tally.nodes.get() + usize::from(self.goal.aim() == SearchGoal::Proof));
        self.context.progress.nodes.fetch_add(u64::from(self.goal.aim() == SearchGoal::Proof), Ordering::Relaxed);
        self.context.budget.spend(60)?;
        if !self.walk_to(&node.parent, tree) {
            return Ok(None);
        }
        let mark = self.domain.mark();
        let (mut changes, symmetries) = node.own_bounds();
        let Some((split, bound)) = self.work_on(node, &symmetries, &mut changes)? else {
            if let Some((split, _)) = node.origin {
                self.history.blame(split.column);
            }
            self.domain.undo(mark);
            return Ok(None);
        };
        // Memory that later nodes free is not subtracted, so this overstates the memory in use.
        tree.stored_changes = (tree.stored_changes + changes.len()).min(2000 * (tree.open.len() + 1));
        let step = Rc::new(Step { parent: node.parent.clone(), depth: tree.path.len(), changes });
        tree.path.push((Rc::clone(&step), mark));
        let objective = self.relaxation.lp.objective();
        let child = |side: usize| Node {
            parent: Some(Rc::clone(&step)),
            origin: Some((split, side)),
            bound,
            parent_objective: objective,
            symmetries: symmetries.clone(),
        };
        let first = self.preferred_side(&split);
        let expected =
            if self.problem.has_costs() { objective + self.history.expected_gain(&split, 1 - first) } else { 0.0 };
        let key = (rank(bound), rank(expected), tree.visited);
        tree.open.insert(key, child(1 - first));
        tree.passed.push(key);
        Ok(Some(child(first)))
    }

    /// Returns the split and the node's bound, or `None` if the node is closed. `changes` starts with the node's own
    /// bounds, and receives any others that hold in its subtree.
    fn work_on(
        &mut self,
        node: &Node,
        symmetries: &Symmetries,
        changes: &mut Vec<Change>,
    ) -> Result<Option<(Split, f64)>, Halt> {
        let mut bound = node.bound;
        let mut origin = node.origin;
        let mut applied = 0;
        loop {
            self.catch_up();
            if !changes[applied..].iter().all(|&change| self.domain.tighten(change)) {
                return Ok(None);
            }
            let mark = self.domain.mark();
            if !self.domain.propagate() {
                return Ok(None);
            }
            if let Some((split, side)) = origin {
                self.history.observe_inferences(split.column, side, 1 + self.domain.mark() - mark);
            }
            let open = self.evaluate(changes)?;
            applied = changes.len();
            let objective = self.relaxation.lp.objective();
            if let Some((split, side)) = origin.take().filter(|_| open.is_some() || objective > self.goal.likely_cutoff)
            {
                self.history.observe(&split, side, objective - node.parent_objective);
            }
            let Some(open) = open else { return Ok(None) };
            bound = bound.max(open.bound);
            if open.is_solved && !self.problem.integers.is_empty() && self.run_due_heuristic()? {
                continue;
            }
            match self.choose(open.is_solved)? {
                Branching::Split(split) => return Ok(Some((split, bound))),
                Branching::Forced(change) => changes.extend(symmetries.images(change)),
                Branching::Closed => return Ok(None),
            }
        }
    }

    /// Chooses the child to visit first, often the one toward the incumbent. Otherwise a 0/1 column tends to go up,
    /// which decides more than going down.
    fn preferred_side(&mut self, split: &Split) -> usize {
        let [lower, upper] = self.problem.bounds[split.column];
        let rises = match &self.goal.best {
            Some(best) if self.random.below(2) == 0 => best[split.column] > split.below + 0.5,
            _ if upper == lower + 1.0 => split.fraction > 0.2,
            _ => split.fraction > 0.5,
        };
        if rises { LOWER } else { UPPER }
    }
}
