//! This module checks a graph against the paper's Definition 1, and checks its path decomposition. It is independent of
//! the code that builds the graph.

use rustc_hash::FxHashMap;

use super::Graph;
use crate::base::int::{Int, IntExt};
use crate::instance::Instance;

fn require(holds: bool, complaint: &str) -> Result<(), String> {
    if holds { Ok(()) } else { Err(complaint.to_owned()) }
}

pub fn verify(system: &Instance, point: &[Int], graph: &Graph, max_width: usize) -> Result<(), String> {
    let mut counts = vec![Int::ZERO; point.len() + 1];
    for &column in &graph.vertices {
        *counts.get_mut(column).ok_or("a vertex has no column")? += 1;
    }
    require(counts[0].is_one() && counts[1..] == *point, "the vertices do not count the solution")?;
    check_edges(system, graph)?;
    check_bags(graph)?;
    require(graph.width() <= max_width, "the decomposition is too wide")
}

fn check_edges(system: &Instance, graph: &Graph) -> Result<(), String> {
    let mut entries: Vec<FxHashMap<usize, Int>> = vec![FxHashMap::default(); system.columns.len() + 1];
    for (index, row) in system.rows.iter().enumerate() {
        let minus_b = (0, -row.range.point().ok_or("a row is no equation")?);
        for (column, entry) in row.terms.iter().map(|term| (term.0 + 1, term.1.clone())).chain([minus_b]) {
            entries[column].extend((!entry.is_zero()).then_some((index, entry)));
        }
    }
    let mut degrees: FxHashMap<(usize, usize), Int> = FxHashMap::default();
    for edge in &graph.edges {
        let [first, second] =
            edge.ends.map(|vertex| entries[*graph.vertices.get(vertex)?].get(&edge.row).map(Int::positive));
        require(
            first.zip(second).is_some_and(|(first, second)| first != second),
            "an edge does not join opposite signs",
        )?;
        require(edge.count.positive(), "an edge's count is not positive")?;
        for &vertex in &edge.ends {
            *degrees.entry((vertex, edge.row)).or_default() += &edge.count;
        }
    }
    let has_its_degrees = |(vertex, &column): (usize, &usize)| {
        entries[column].iter().all(|(&row, entry)| degrees.get(&(vertex, row)) == Some(&entry.magnitude()))
    };
    require(graph.vertices.iter().enumerate().all(has_its_degrees), "a vertex's degree is not its coefficient")
}

fn check_bags(graph: &Graph) -> Result<(), String> {
    let mut spans: Vec<Option<(usize, usize)>> = vec![None; graph.vertices.len()];
    for (position, bag) in graph.bags.iter().enumerate() {
        for &vertex in bag {
            let span = spans.get_mut(vertex).ok_or("a bag holds an unknown vertex")?;
            require(span.is_none_or(|(_, last)| last + 1 == position), "a vertex's bags are not consecutive")?;
            *span = Some((span.map_or(position, |span| span.0), position));
        }
    }
    let spans: Vec<(usize, usize)> = spans.into_iter().collect::<Option<_>>().ok_or("a vertex is in no bag")?;
    let share_a_bag = |[u, v]: [usize; 2]| spans[u].0 <= spans[v].1 && spans[v].0 <= spans[u].1;
    require(graph.edges.iter().all(|edge| share_a_bag(edge.ends)), "an edge is in no bag")
}
