//! Solves difference constraints, which are rows that bound the difference of two columns, as a longest-path problem
//! with the Bellman-Ford algorithm.

use super::Paths;
use crate::base::int::{Int, IntExt};
use crate::base::linear::combine;
use crate::base::range::Range;
use crate::base::resources::budget::{Budget, Stop};
use crate::base::text::{counted, quoted};
use crate::instance::Instance;

/// The constraint `head >= tail + length`. One node stands for zero, so a column's bounds are arcs too.
struct Arc {
    tail: usize,
    head: usize,
    length: Int,
    /// The index in `Instance::ranges` of the range that the arc comes from.
    source: usize,
}

/// Returns the arcs of the constraint graph, or `None` unless most rows are differences.
fn arcs_of(instance: &Instance) -> Option<Vec<Arc>> {
    let zero = instance.columns.len();
    let mut arcs = Vec::new();
    let mut add = |plus: usize, minus: usize, range: &Range, source: usize| {
        arcs.extend(range.lower.iter().map(|lower| Arc { tail: minus, head: plus, length: lower.clone(), source }));
        arcs.extend(range.upper.iter().map(|upper| Arc { tail: plus, head: minus, length: -upper, source }));
    };
    let mut differences = 0;
    for (index, row) in instance.rows.iter().enumerate() {
        if let [(first, one), (second, other)] = &row.terms[..]
            && one.magnitude().is_one()
            && (one + other).is_zero()
        {
            let (plus, minus) = if one.is_one() { (first, second) } else { (second, first) };
            add(*plus, *minus, &row.range, zero + index);
            differences += 1;
        }
    }
    if 2 * differences <= instance.rows.len() {
        return None;
    }
    for (index, column) in instance.columns.iter().enumerate() {
        add(index, zero, &column.range, index);
    }
    Some(arcs)
}

/// Orders the nodes so that each arc's tail comes before its head, except where a cycle prevents that.
fn reverse_postorder(arcs: &[Arc], leaving: &[Vec<usize>]) -> Vec<usize> {
    let zero = leaving.len() - 1;
    let mut order = Vec::new();
    let mut next_arc = vec![0; zero];
    let mut is_seen = vec![false; zero];
    for root in 0..zero {
        let mut path = Vec::from_iter((!std::mem::replace(&mut is_seen[root], true)).then_some(root));
        while let Some(&node) = path.last() {
            next_arc[node] += 1;
            match leaving[node].get(next_arc[node] - 1).map(|&arc| &arcs[arc]) {
                None => order.extend(path.pop()),
                // An arc of negative length is a deadline, and seldom decides a value.
                Some(arc) if arc.head == zero || arc.length.negative() => {}
                Some(arc) => path.extend((!std::mem::replace(&mut is_seen[arc.head], true)).then_some(arc.head)),
            }
        }
    }
    order.into_iter().chain([zero]).rev().collect()
}

/// Finds a cycle among the arcs that last raised each node's value.
fn cycle_in(arcs: &[Arc], raised_by: &[Option<usize>]) -> Option<Vec<usize>> {
    let parent = |node: usize| raised_by[node].map(|arc| arcs[arc].tail);
    let mut reached_from = vec![None; raised_by.len()];
    for start in 0..raised_by.len() {
        let mut next = Some(start);
        while let Some(node) = next.filter(|&node| reached_from[node].is_none()) {
            reached_from[node] = Some(start);
            next = parent(node);
        }
        if let Some(first) = next.filter(|&node| reached_from[node] == Some(start)) {
            let nodes = std::iter::successors(Some(first), |&node| parent(node).filter(|&tail| tail != first));
            return nodes.map(|node| raised_by[node]).collect();
        }
    }
    None
}

/// Refutes the differences by a cycle of positive length, or returns their least solution if that satisfies all rows.
pub fn solve_differences(instance: &Instance, budget: &Budget<'_>) -> Result<Paths, Stop> {
    let Some(arcs) = arcs_of(instance) else { return Ok(Paths::Undecided) };
    let nodes = instance.columns.len() + 1;
    let mut leaving = vec![Vec::new(); nodes];
    for (index, arc) in arcs.iter().enumerate() {
        leaving[arc.tail].push(index);
    }
    let order = reverse_postorder(&arcs, &leaving);
    let mut values = vec![Int::ZERO; nodes];
    let mut raised_by = vec![None; nodes];
    let mut is_pending = vec![true; nodes];
    while is_pending.contains(&true) {
        for &node in &order {
            if !std::mem::take(&mut is_pending[node]) {
                continue;
            }
            budget.spend(1 + leaving[node].len())?;
            for (index, arc) in leaving[node].iter().map(|&index| (index, &arcs[index])) {
                let least = &values[node] + &arc.length;
                if least > values[arc.head] {
                    (values[arc.head], raised_by[arc.head], is_pending[arc.head]) = (least, Some(index), true);
                }
            }
        }
        budget.spend(nodes / 2)?;
        let is_absurd = |cycle: &Vec<usize>| cycle.iter().map(|&arc| &arcs[arc].length).sum::<Int>() > Int::ZERO;
        if let Some(cycle) = cycle_in(&arcs, &raised_by).filter(is_absurd) {
            let last = cycle.iter().map(|&arc| arcs[arc].source).max().expect("a cycle has an arc");
            let name = quoted(instance.names().nth(last).expect("each range has a name"));
            let multiple = |arc: &Arc| {
                let row = arc.source.checked_sub(instance.columns.len())?;
                instance.rows[row].terms.iter().find(|term| term.0 == arc.head).map(|term| (row, term.1.clone()))
            };
            let rows = combine(cycle.iter().filter_map(|&arc| multiple(&arcs[arc])).collect());
            let length = counted(cycle.len(), "difference");
            let reason = format!("a cycle of {length} through {name} makes a variable greater than itself");
            return Ok(Paths::Refuted { rows, reason });
        }
    }
    let point: Vec<Int> = values[..nodes - 1].iter().map(|value| value - &values[nodes - 1]).collect();
    Ok(Paths::at(point, instance))
}
