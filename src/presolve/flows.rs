//! Recognises instances whose rows are the flow conservation constraints of a network, and solves them by shortest
//! augmenting paths, in the manner of Dinic's algorithm.

use super::Paths;
use crate::base::int::{Int, IntExt};
use crate::base::linear::{Term, evaluate};
use crate::base::range::Range;
use crate::base::resources::budget::{Budget, Stop};
use crate::base::text::{counted, quoted};
use crate::instance::Instance;
use crate::numerics::simplex::Identity;

/// If an instance stays within `MAX_BITS` and `MAX_NONZEROS`, no flow comes near `UNLIMITED`.
const MAX_BITS: usize = 34;
const MAX_NONZEROS: usize = 1 << 24;
const UNLIMITED: i64 = 1 << 61;
const UNREACHED: u32 = u32::MAX;

/// An arc of the residual network: one direction in which a variable can move, by at most `room`.
#[derive(Clone, Copy, Default)]
struct Arc {
    head: u32,
    reverse: u32,
    room: i64,
}

/// A residual network with a node for each row and, last, a ground node that balances the others. It has a pair of arcs
/// for each variable: first the columns, and then the rows' sums.
struct Network {
    /// The index of each node's first arc, followed by the total number of arcs.
    starts: Vec<usize>,
    arcs: Vec<Arc>,
    excesses: Vec<i64>,
    /// For each variable, the arc that increases it and that arc's initial residual capacity.
    rising: Vec<(usize, i64)>,
}

/// Finds a sign for each row such that each column leaves at most one row and enters at most one. Returns the signs and
/// each column's tail and head, or `None` if there are no such signs.
fn orientation(instance: &Instance) -> Option<(Vec<i64>, Vec<[usize; 2]>)> {
    let ground = instance.rows.len();
    let mut entries = vec![[None; 2]; instance.columns.len()];
    for (index, row) in instance.rows.iter().enumerate() {
        for (column, factor) in &row.terms {
            *entries[*column].iter_mut().find(|entry| entry.is_none())? =
                Some((index, factor.small().filter(|unit| unit.unsigned_abs() == 1)?));
        }
    }
    let mut signs = vec![0; ground];
    for root in 0..ground {
        let mut stack = Vec::from_iter((signs[root] == 0).then_some((root, 1)));
        while let Some((row, sign)) = stack.pop() {
            match std::mem::replace(&mut signs[row], sign) {
                0 => {}
                earlier if earlier == sign => continue,
                _ => return None,
            }
            for term in &instance.rows[row].terms {
                if let [Some((first, one)), Some((second, other))] = entries[term.0] {
                    stack.push((first + second - row, -sign * one * other));
                }
            }
        }
    }
    let ends_of = |entries: &[Option<(usize, i64)>; 2]| {
        [-1, 1].map(|direction| {
            entries.iter().flatten().find(|(row, unit)| signs[*row] * unit == direction).map_or(ground, |entry| entry.0)
        })
    };
    let ends = entries.iter().map(ends_of).collect();
    Some((signs, ends))
}

impl Network {
    /// Builds the network from each variable's tail and head, range and initial value.
    fn of<'a>(
        nodes: usize,
        variables: impl Iterator<Item = ([usize; 2], &'a Range, &'a Int)> + Clone,
    ) -> Option<Network> {
        let mut starts = vec![0; nodes + 1];
        for node in variables.clone().flat_map(|variable| variable.0) {
            starts[node + 1] += 1;
        }
        for node in 0..nodes {
            starts[node + 1] += starts[node];
        }
        let mut arcs = vec![Arc::default(); starts[nodes]];
        let mut next = starts.clone();
        let mut excesses = vec![0i64; nodes];
        let mut rising = Vec::new();
        for ([tail, head], range, value) in variables {
            let room =
                |end: &Option<Int>| end.as_ref().map_or(Some(UNLIMITED), |end| (end - value).magnitude().small());
            let [up, down] = [tail, head].map(|node| {
                next[node] += 1;
                next[node] - 1
            });
            arcs[up] = Arc { head: head as u32, reverse: down as u32, room: room(&range.upper)? };
            arcs[down] = Arc { head: tail as u32, reverse: up as u32, room: room(&range.lower)? };
            rising.push((up, arcs[up].room));
            excesses[head] += value.small()?;
            excesses[tail] -= value.small()?;
        }
        Some(Network { starts, arcs, excesses, rising })
    }

    /// Returns each node's distance, in arcs with residual capacity, to the nearest node that lacks flow.
    fn distances(&self) -> Vec<u32> {
        let mut queue: Vec<usize> = (0..self.excesses.len()).filter(|&node| self.excesses[node] < 0).collect();
        let mut distances: Vec<u32> =
            self.excesses.iter().map(|&excess| if excess < 0 { 0 } else { UNREACHED }).collect();
        let mut done = 0;
        while let Some(&node) = queue.get(done) {
            for arc in &self.arcs[self.starts[node]..self.starts[node + 1]] {
                if distances[arc.head as usize] == UNREACHED && self.arcs[arc.reverse as usize].room > 0 {
                    distances[arc.head as usize] = distances[node] + 1;
                    queue.push(arc.head as usize);
                }
            }
            done += 1;
        }
        distances
    }

    /// Sends each node's excess along paths of decreasing distance, for as long as there is such a path. A dead end is
    /// marked as unreached.
    fn augment(&mut self, mut distances: Vec<u32>, budget: &Budget<'_>) -> Result<(), Stop> {
        let mut next = self.starts.clone();
        let mut path = Vec::<usize>::new();
        for source in 0..self.excesses.len() {
            while self.excesses[source] > 0 && distances[source] != UNREACHED {
                budget.spend(1)?;
                let node = path.last().map_or(source, |&arc| self.arcs[arc].head as usize);
                let is_downhill = |arc: &Arc| arc.room > 0 && distances[arc.head as usize] < distances[node];
                if self.excesses[node] < 0 {
                    let amount = path
                        .iter()
                        .map(|&arc| self.arcs[arc].room)
                        .fold(self.excesses[source].min(-self.excesses[node]), i64::min);
                    for arc in path.drain(..) {
                        let reverse = self.arcs[arc].reverse as usize;
                        self.arcs[arc].room -= amount;
                        self.arcs[reverse].room += amount;
                    }
                    self.excesses[source] -= amount;
                    self.excesses[node] += amount;
                } else if let Some(skipped) = self.arcs[next[node]..self.starts[node + 1]].iter().position(is_downhill)
                {
                    next[node] += skipped;
                    path.push(next[node]);
                } else {
                    distances[node] = UNREACHED;
                    path.pop();
                }
            }
        }
        Ok(())
    }
}

/// Solves or refutes an instance that is a network. Either result is checked exactly.
pub fn solve_flow(instance: &Instance, budget: &Budget<'_>) -> Result<Paths, Stop> {
    let fits =
        || instance.nonzeros() <= MAX_NONZEROS && instance.largest_bits() <= MAX_BITS && !instance.has_empty_range();
    let Some((signs, ends)) = orientation(instance).filter(|_| fits()) else { return Ok(Paths::Undecided) };
    let ground = instance.rows.len();
    let origin = instance.origin();
    let sums: Vec<Int> = instance.rows.iter().map(|row| row.range.clamp(&evaluate(&row.terms, &origin))).collect();
    let sum_ends = signs.iter().enumerate().map(|(row, &sign)| if sign > 0 { [row, ground] } else { [ground, row] });
    let ranges: Vec<&Range> = instance.ranges().collect();
    let variables = ends.iter().copied().chain(sum_ends).zip(&ranges).zip(origin.iter().chain(&sums));
    let Some(mut network) = Network::of(ground + 1, variables.map(|((ends, range), value)| (ends, *range, value)))
    else {
        return Ok(Paths::Undecided);
    };
    while network.excesses.iter().any(|&excess| excess > 0) {
        budget.spend(network.arcs.len() / 2)?;
        let distances = network.distances();
        if network.excesses.iter().zip(&distances).any(|(&excess, &distance)| excess > 0 && distance == UNREACHED) {
            let is_cut_off = |row: &usize| (distances[*row] == UNREACHED) != (distances[ground] == UNREACHED);
            let cut: Vec<Term> = (0..ground).filter(is_cut_off).map(|row| (row, signs[row].into())).collect();
            if !Identity::of(instance, cut.clone()).refutes(&Vec::from_iter(instance.ranges().cloned())) {
                return Ok(Paths::Undecided);
            }
            let name = quoted(&instance.rows[cut[0].0].name);
            let rows = counted(cut.len(), "row");
            let reason = format!("a cut of {rows}, the first of them {name}, needs more flow than can cross it");
            return Ok(Paths::Refuted { rows: cut, reason });
        }
        network.augment(distances, budget)?;
    }
    let point: Vec<Int> = origin
        .iter()
        .zip(&network.rising)
        .map(|(value, &(arc, room))| value + (room - network.arcs[arc].room))
        .collect();
    Ok(Paths::at(point, instance))
}
