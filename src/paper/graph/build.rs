//! This module builds a solution graph from a schedule. If a column has `s` vertices, its vertex `k` is live from time
//! `k/s` to time `(k+1)/s`.

use super::{Edge, Graph, Round, Schedule};
use crate::base::int::{Int, IntExt};
use crate::base::linear::Term;
use crate::compiler::encode::Encoded;
use crate::compiler::encode::unary::{Time, schedule};
use crate::paper::columns;

fn end_of(start: Time) -> Time {
    Time { numerator: start.numerator + 1, ..start }
}

pub fn graph(unary: &Encoded, point: &[Int], order: Schedule) -> Graph {
    let columns = columns(unary);
    let moves = schedule(point);
    let (edges, bags) = sweep(&columns, unary.system.rows.len(), &moves);
    let graph = Graph { vertices: moves.iter().map(|entry| entry.0).collect(), edges, bags, rounds: Vec::new() };
    if order == Schedule::Paper { in_rounds(graph, &columns, unary.system.rows.len(), &moves) } else { graph }
}

/// Computes the edges and bags by a sweep over time. When a vertex ends, its unmatched edges are joined to the live
/// vertices that end soonest.
fn sweep(columns: &[&[Term]], rows: usize, moves: &[(usize, Time)]) -> (Vec<Edge>, Vec<Vec<usize>>) {
    // For each row and sign, this lists the live vertices with unmatched edges. The one that ends soonest is last.
    let mut open: Vec<[Vec<(usize, Int)>; 2]> = vec![Default::default(); rows];
    let mut live = Vec::new();
    let mut edges = Vec::new();
    let mut bags = Vec::new();
    let by_end = |a: usize, b: usize| end_of(moves[a].1).compare(end_of(moves[b].1)).then(a.cmp(&b));
    let mut next = 0;
    loop {
        let now = moves.get(next).map_or(Time { numerator: 1, denominator: 1 }, |entry| entry.1);
        live.sort_by(|&a, &b| by_end(b, a));
        while let Some(vertex) = live.pop_if(|&mut vertex| end_of(moves[vertex].1).compare(now).is_le()) {
            for (row, entry) in columns[moves[vertex].0] {
                let sign = usize::from(entry.positive());
                let Some((_, mut left)) = open[*row][sign].pop_if(|waiting| waiting.0 == vertex) else { continue };
                while let Some((partner, room)) = open[*row][1 - sign].last_mut().filter(|_| left.positive()) {
                    let count = left.clone().min(room.clone());
                    (left, *room) = (left - &count, &*room - &count);
                    edges.push(Edge { row: *row, ends: [vertex.min(*partner), vertex.max(*partner)], count });
                    open[*row][1 - sign].pop_if(|waiting| waiting.1.is_zero());
                }
            }
        }
        if next == moves.len() {
            return (edges, bags);
        }
        while let Some(&(column, _)) = moves.get(next).filter(|entry| entry.1.compare(now).is_eq()) {
            for (row, entry) in columns[column] {
                let waiting = &mut open[*row][usize::from(entry.positive())];
                waiting
                    .insert(waiting.partition_point(|other| by_end(other.0, next).is_gt()), (next, entry.magnitude()));
            }
            live.push(next);
            next += 1;
        }
        bags.push(live.clone());
        bags.last_mut().expect("just added").sort_unstable();
    }
}

/// Runs the paper's algorithm, and numbers the vertices in the order in which it creates them.
///
/// Round `k` increases exactly the columns with a vertex that starts in the k-th of `most` equal spans of time. So the
/// edges stay the same, and a bag holds the vertices that are live in one span, at most two for each column.
fn in_rounds(graph: Graph, columns: &[&[Term]], rows: usize, moves: &[(usize, Time)]) -> Graph {
    let mut by_column = vec![Vec::new(); columns.len()];
    for (vertex, entry) in moves.iter().enumerate() {
        by_column[entry.0].push(vertex);
    }
    let counts: Vec<u64> = by_column.iter().map(|vertices| vertices.len() as u64).collect();
    let most = counts.iter().copied().max().unwrap_or(1);
    let mut counters = vec![0; columns.len()];
    let mut made = vec![0; columns.len()];
    let mut registers = vec![Int::ZERO; rows];
    let mut result = Graph { vertices: Vec::new(), edges: graph.edges, bags: Vec::new(), rounds: Vec::new() };
    let mut renumbered = vec![0; moves.len()];
    for _ in 0..most {
        let mut bag = Vec::new();
        for column in 0..columns.len() {
            if counters[column] > 0 {
                bag.push(renumbered[by_column[column][made[column] - 1]]);
            }
            if counters[column] < counts[column] {
                counters[column] += most;
                for (row, entry) in columns[column] {
                    registers[*row] += entry;
                }
                renumbered[by_column[column][made[column]]] = result.vertices.len();
                bag.push(result.vertices.len());
                result.vertices.push(column);
                made[column] += 1;
            }
        }
        let before = counters[1..].to_vec();
        for (counter, count) in counters.iter_mut().zip(&counts) {
            *counter -= count;
        }
        result.rounds.push(Round { before, after: counters[1..].to_vec(), registers: registers.clone() });
        bag.sort_unstable();
        result.bags.push(bag);
    }
    for edge in &mut result.edges {
        edge.ends = edge.ends.map(|vertex| renumbered[vertex]);
        edge.ends.sort_unstable();
    }
    result
}
