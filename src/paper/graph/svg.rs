//! This module draws a graph like the paper's Figure 2, with the vertices in a line, the edges as arcs coloured by row,
//! and the bags underneath.

use askama::Template;

use super::{Edge, Graph};
use crate::base::int::{Int, IntExt};
use crate::base::linear::show;
use crate::base::text::{counted, xml};
use crate::compiler::encode::Encoded;
use crate::paper::{column_name, columns};

/// Okabe and Ito's colours, which colour-blind readers can tell apart.
const COLOURS: [&str; 7] = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#555555"];
const SPACING: usize = 66;
const RADIUS: usize = 16;
const LEFT: usize = 104;
const LINE: usize = 22;
const CHARACTER_WIDTH: usize = 8;
/// More parallel edges than this are drawn as one thick arc with their number.
const MAX_PARALLEL: i64 = 3;
const MAX_SIGNED_ROWS: usize = 4;
const MAX_LEGEND_LENGTH: usize = 90;

pub fn colour(row: usize) -> &'static str {
    COLOURS[row % COLOURS.len()]
}

struct Curve {
    row: usize,
    path: String,
    /// The position of the label that gives the number of edges, and that number.
    label: Option<(usize, isize, Int)>,
}

struct Vertex {
    x: usize,
    label: String,
    name: String,
    is_b: bool,
    /// Each sign's row, its vertical offset from the line of vertices, and its character.
    signs: Vec<(usize, isize, char)>,
}

#[derive(Template)]
#[template(path = "graph.svg", escape = "none")]
pub struct Picture {
    width: usize,
    height: usize,
    title: String,
    /// Lines of the legend, each with its row if it has one.
    legend: Vec<(Option<usize>, String)>,
    axis: usize,
    curves: Vec<Curve>,
    vertices: Vec<Vertex>,
    /// Each bag's y coordinate, and the x coordinates of its vertices.
    bags: Vec<(usize, Vec<usize>)>,
}

fn x_of(vertex: usize) -> usize {
    LEFT + vertex * SPACING
}

/// Returns a row's dash pattern. Rows after the seventh repeat the colours, and so are dashed.
fn dashes(row: usize) -> &'static str {
    ["none", "7 3", "2 3"][row / COLOURS.len() % 3]
}

fn shortened(text: &str) -> String {
    match text.char_indices().nth(MAX_LEGEND_LENGTH) {
        Some((end, _)) => format!("{} …", &text[..end]),
        None => text.to_owned(),
    }
}

/// Returns the arcs of an edge, relative to the line of vertices, and how far they reach from that line. Rows alternate
/// between above and below, as in the paper.
fn curves_of(edge: &Edge) -> (Vec<Curve>, usize) {
    let [left, right] = edge.ends.map(x_of);
    let side: isize = if edge.row.is_multiple_of(2) { -1 } else { 1 };
    let parallel = edge.count.small().filter(|&count| count <= MAX_PARALLEL);
    let span = (edge.ends[1] - edge.ends[0]) as f64;
    let rise_of = |strand: usize| 22 + (17.0 * span.powf(0.8)) as usize + 6 * strand + 19 * (edge.row / 2 % 4);
    let strands = parallel.unwrap_or(1) as usize;
    let curve = |strand: usize| {
        let rise = side * rise_of(strand) as isize;
        let control = rise * 4 / 3;
        let lean = 14 - 4 * strand.min(3);
        let path = format!("M{left} 0C{} {control} {} {control} {right} 0", left + lean, right - lean);
        Curve {
            row: edge.row,
            path,
            label: parallel.is_none().then(|| ((left + right) / 2, rise + 4, edge.count.clone())),
        }
    };
    ((0..strands).map(curve).collect(), rise_of(strands - 1))
}

impl Picture {
    pub fn of(graph: &Graph, unary: &Encoded) -> Picture {
        let system = &unary.system;
        let entries = columns(unary);
        let is_short = |column: usize| column_name(unary, column).chars().count() <= 3;
        // Names that do not fit a circle are replaced by the columns' numbers, as in the paper.
        let uses_names = (0..entries.len()).all(is_short) && system.columns.iter().all(|column| &*column.name != "b");
        let label =
            |column: usize| if uses_names { column_name(unary, column).to_string() } else { column.to_string() };

        let mut legend: Vec<(Option<usize>, String)> = Vec::new();
        for (index, row) in system.rows.iter().enumerate() {
            let equation = row.range.around(show(&row.terms, |column| &system.columns[column].name));
            legend.push((Some(index), format!("{}:  {equation}", row.name).replace(" - ", " − ").replace(" -", " −")));
        }
        let values =
            (1..entries.len()).map(|column| (column, graph.vertices.iter().filter(|&&other| other == column).count()));
        let value = |(column, count): (usize, usize)| match uses_names {
            true => format!("{} = {count}", column_name(unary, column)),
            false => format!("({column}) {} = {count}", column_name(unary, column)),
        };
        let values: Vec<String> = values.filter(|entry| entry.1 > 0 || entries.len() <= 12).map(value).collect();
        legend.extend(values.chunks(if uses_names { 8 } else { 3 }).map(|values| (None, values.join(",  "))));
        for line in &mut legend {
            line.1 = shortened(&line.1);
        }

        let mut curves = Vec::new();
        let mut reach = [RADIUS + 8; 2];
        for edge in &graph.edges {
            let (strands, rise) = curves_of(edge);
            curves.extend(strands);
            reach[edge.row % 2] = reach[edge.row % 2].max(rise + 8);
        }
        let vertex = |(index, &column): (usize, &usize)| {
            let signed = entries[column].iter().filter(|_| system.rows.len() <= MAX_SIGNED_ROWS);
            let signs = signed
                .map(|(row, entry)| (*row, [-2, 11, -13, 22][*row], if entry.positive() { '+' } else { '−' }))
                .collect();
            Vertex {
                x: x_of(index),
                label: xml(&label(column)),
                name: xml(&column_name(unary, column)),
                is_b: column == 0,
                signs,
            }
        };
        let axis = 56 + legend.len() * LINE + reach[0];
        let first_bag = axis + reach[1] + LINE;
        let bag =
            |(index, bag): (usize, &Vec<usize>)| (first_bag + index * LINE, bag.iter().copied().map(x_of).collect());
        let title = format!(
            "Solution graph, with a path decomposition of width {} in {}",
            graph.width(),
            counted(graph.bags.len(), "bag")
        );
        let longest = legend.iter().map(|line| line.1.chars().count() + 4).chain([title.len() + 4]).max().unwrap_or(0);
        Picture {
            width: (x_of(graph.vertices.len()) - SPACING / 3).max(40 + longest * CHARACTER_WIDTH),
            height: first_bag + graph.bags.len() * LINE + 4,
            title,
            legend: legend.into_iter().map(|(row, text)| (row, xml(&text))).collect(),
            axis,
            curves,
            vertices: graph.vertices.iter().enumerate().map(vertex).collect(),
            bags: graph.bags.iter().enumerate().map(bag).collect(),
        }
    }
}
