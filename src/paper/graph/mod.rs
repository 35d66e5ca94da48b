//! This module builds solution graphs (the paper's Definition 1), together with a path decomposition.

mod build;
mod print;
mod svg;
#[cfg(test)]
mod tests;
mod verify;

pub use print::{GraphFormat, counters_table, render};

use super::too_large;
use crate::base::error::{Error, Result};
use crate::base::int::{Int, IntExt};
use crate::compiler::encode::Encoded;

#[derive(Clone, Copy, Debug, PartialEq, clap::ValueEnum)]
pub enum Schedule {
    /// Spread each variable's vertices evenly in time; the width is at most n
    Uniform,
    /// The paper's increase and reduce algorithm; the width is at most 2n
    Paper,
}

#[derive(Clone, Debug)]
pub struct Graph {
    /// Each vertex's column.
    pub vertices: Vec<usize>,
    pub edges: Vec<Edge>,
    pub bags: Vec<Vec<usize>>,
    /// The rounds of the paper's algorithm. This is empty unless the schedule is the paper's.
    pub rounds: Vec<Round>,
}

/// A bundle of `count` parallel edges that belong to one row. Rows are counted from 0.
#[derive(Clone, Debug)]
pub struct Edge {
    pub row: usize,
    pub ends: [usize; 2],
    pub count: Int,
}

/// The paper's counters before and after one `reduce` step, and the registers at that step.
#[derive(Clone, Debug)]
pub struct Round {
    pub before: Vec<u64>,
    pub after: Vec<u64>,
    pub registers: Vec<Int>,
}

/// Bags may hold this many entries for each vertex that the limit allows.
const BAG_ENTRIES_PER_VERTEX: usize = 200;

impl Graph {
    pub fn width(&self) -> usize {
        self.bags.iter().map(Vec::len).max().unwrap_or(1) - 1
    }

    /// Builds and verifies the graph of a solution of the standard form.
    pub fn of(unary: &Encoded, point: &[Int], schedule: Schedule, max_vertices: usize) -> Result<Graph> {
        let vertices = unary.run_length(point);
        if vertices > max_vertices.into() {
            return Err(too_large("the number of vertices would be", vertices, max_vertices, "--max-vertices"));
        }
        let most = point.iter().max().map_or(1, |most| most.small().unwrap_or(0) as usize);
        let breadth = point.len() + if schedule == Schedule::Paper { unary.system.rows.len() } else { 0 };
        let entries = most.saturating_mul(breadth);
        let limit = max_vertices.saturating_mul(BAG_ENTRIES_PER_VERTEX);
        if entries > limit {
            return Err(too_large("the total size of the bags would be about", entries, limit, "--max-vertices"));
        }
        let graph = build::graph(unary, point, schedule);
        let promised = point.len() * if schedule == Schedule::Paper { 2 } else { 1 };
        verify::verify(&unary.system, point, &graph, promised)
            .map_err(|cause| Error::new(format!("internal error: the graph is wrong: {cause}")))?;
        Ok(graph)
    }
}
