//! This module prints a solution graph as SVG, JSON or DOT, or in the formats of the PACE challenge.

use std::collections::BTreeSet;
use std::fmt::Display;

use super::{Graph, svg};
use crate::base::text::dot;
use crate::compiler::encode::Encoded;
use crate::paper::{column_name, json_list, json_names};

#[derive(Clone, Copy, Debug, PartialEq, clap::ValueEnum)]
pub enum GraphFormat {
    /// A picture of the graph and its bags
    Svg,
    /// Graphviz
    Dot,
    /// Vertices, edges, bags and width
    Json,
    /// PACE's graph format, without parallel edges
    Gr,
    /// PACE's tree decomposition format
    Td,
}

pub fn render(graph: &Graph, unary: &Encoded, format: GraphFormat) -> String {
    let lines = match format {
        GraphFormat::Svg => vec![svg::Picture::of(graph, unary).to_string()],
        GraphFormat::Json => vec![json(graph, unary)],
        GraphFormat::Dot => graphviz(graph, unary),
        GraphFormat::Gr => {
            let pairs: BTreeSet<[usize; 2]> = graph.edges.iter().map(|edge| edge.ends).collect();
            let header = format!("p tw {} {}", graph.vertices.len(), pairs.len());
            [header].into_iter().chain(pairs.iter().map(|[u, v]| format!("{} {}", u + 1, v + 1))).collect()
        }
        GraphFormat::Td => {
            let header = format!("s td {} {} {}", graph.bags.len(), graph.width() + 1, graph.vertices.len());
            let bags = (1..)
                .zip(&graph.bags)
                .map(|(number, bag)| format!("b {number} {}", joined(bag.iter().map(|vertex| vertex + 1), " ")));
            [header]
                .into_iter()
                .chain(bags)
                .chain((1..graph.bags.len()).map(|bag| format!("{bag} {}", bag + 1)))
                .collect()
        }
    };
    lines.join("\n") + "\n"
}

fn joined<T: Display>(items: impl IntoIterator<Item = T>, separator: &str) -> String {
    items.into_iter().map(|item| item.to_string()).collect::<Vec<_>>().join(separator)
}

fn json(graph: &Graph, unary: &Encoded) -> String {
    let vertices = json_list(graph.vertices.iter().map(|column| format!(r#"{{"column": {column}}}"#)));
    let edge = |edge: &super::Edge| {
        format!(r#"{{"row": {}, "u": {}, "v": {}, "count": {}}}"#, edge.row + 1, edge.ends[0], edge.ends[1], edge.count)
    };
    let round = |round: &super::Round| {
        format!(
            r#"{{"before": {}, "after": {}, "r": {}}}"#,
            json_list(&round.before),
            json_list(&round.after),
            json_list(&round.registers)
        )
    };
    let counters = if graph.rounds.is_empty() {
        String::new()
    } else {
        format!(",\n \"counters\": {}", json_list(graph.rounds.iter().map(round)))
    };
    format!(
        "{{{},\n \"vertices\": {vertices},\n \"edges\": {},\n \"bags\": {},\n \"width\": {}{counters}}}",
        json_names(unary),
        json_list(graph.edges.iter().map(edge)),
        json_list(graph.bags.iter().map(json_list)),
        graph.width()
    )
}

fn graphviz(graph: &Graph, unary: &Encoded) -> Vec<String> {
    let mut lines = vec!["graph solution {".to_owned(), "  node [shape=circle];".to_owned()];
    lines.extend(
        graph
            .vertices
            .iter()
            .enumerate()
            .map(|(vertex, &column)| format!("  v{vertex} [label=\"{}\"];", dot(&column_name(unary, column)))),
    );
    for edge in &graph.edges {
        let ([u, v], row, colour) = (edge.ends, dot(&unary.system.rows[edge.row].name), svg::colour(edge.row));
        let times = if edge.count.is_one() { String::new() } else { format!(" ×{}", edge.count) };
        lines.push(format!("  v{u} -- v{v} [label=\"{row}{times}\", color=\"{colour}\", fontcolor=\"{colour}\"];"));
    }
    lines.extend((1..).zip(&graph.bags).map(|(number, bag)| format!("  // bag {number}: v{}", joined(bag, " v"))));
    lines.push("}".to_owned());
    lines
}

/// Formats the paper's counters, with one line for each `reduce` step.
pub fn counters_table(graph: &Graph) -> Vec<String> {
    let line = |(number, round): (usize, &super::Round)| {
        let [before, after] = [&round.before, &round.after].map(|counters| joined(counters, ","));
        format!("reduce {number}: c = ({before}) -> ({after}), r = ({})", joined(&round.registers, ","))
    };
    (1..).zip(&graph.rounds).map(line).collect()
}
