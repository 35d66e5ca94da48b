//! This module writes the first-order formula of the paper's Proposition 3 in SMT-LIB.
//!
//! Edges are elements of the universe too, so "exactly k edges" takes k variables and no case analysis.

use askama::Template;

use super::{column_name, columns, too_large};
use crate::base::error::Result;
use crate::base::int::{Int, IntExt};
use crate::base::text::comment;
use crate::compiler::encode::Encoded;

#[derive(Template)]
#[template(path = "formula.smt2", escape = "none")]
pub struct Formula {
    /// Each predicate with its description, first for the columns and then for the rows.
    labels: Vec<(String, String)>,
    /// For each row, the columns with a positive entry and those with a negative one.
    signs: Vec<[Vec<usize>; 2]>,
    /// For each nonzero entry, its column, its row counted from 1, and its absolute value.
    degrees: Vec<(usize, usize, usize)>,
}

impl Formula {
    pub fn of(unary: &Encoded, max_size: usize) -> Result<Formula> {
        let columns = columns(unary);
        let rows = &unary.system.rows;
        let label_count = Int::from(columns.len() + rows.len());
        let size = columns.iter().flat_map(|column| column.iter()).map(|entry| entry.1.magnitude()).sum::<Int>()
            + &label_count * &label_count / 2;
        if size > max_size.min(i64::MAX as usize).into() {
            return Err(too_large("the formula's size would be", size, max_size, "--max-size"));
        }
        let vertex_labels = (0..columns.len())
            .map(|column| (format!("V{column}"), format!("a vertex of {}", comment(&column_name(unary, column)))));
        let edge_labels = (1..)
            .zip(rows)
            .map(|(number, row): (usize, _)| (format!("E{number}"), format!("an edge of {}", comment(&row.name))));
        let mut formula = Formula {
            labels: vertex_labels.chain(edge_labels).collect(),
            signs: vec![Default::default(); rows.len()],
            degrees: Vec::new(),
        };
        for (column, entries) in columns.iter().enumerate() {
            for (row, entry) in *entries {
                formula.signs[*row][usize::from(entry.negative())].push(column);
                formula.degrees.push((column, row + 1, entry.magnitude().small().unwrap_or_default() as usize));
            }
        }
        Ok(formula)
    }

    /// Returns the formula that says that `x` has one of the labels from index `first` on.
    fn any_label_from(&self, first: usize) -> String {
        any(self.labels[first..].iter().map(|label| format!("({} x)", label.0)))
    }
}

fn any(options: impl Iterator<Item = String>) -> String {
    match &options.collect::<Vec<_>>()[..] {
        [] => "false".to_owned(),
        [only] => only.clone(),
        several => format!("(or {})", several.join(" ")),
    }
}

fn any_column(columns: &[usize]) -> String {
    any(columns.iter().map(|column| format!("(V{column} u)")))
}

/// Returns the formula that says that exactly `count` edges of `row` are incident to `u`.
fn degree(row: usize, count: usize) -> String {
    let each = |part: &dyn Fn(usize) -> String| (1..=count).map(part).collect::<Vec<_>>().join(" ");
    let distinct = if count > 1 { format!("(distinct {}) ", each(&|k| format!("e{k}"))) } else { String::new() };
    format!(
        "(exists ({})\n  (and {distinct}{}\n       (forall ((e Element)) (=> (meets{row} e u) {}))))",
        each(&|k| format!("(e{k} Element)")),
        each(&|k| format!("(meets{row} e{k} u)")),
        any((1..=count).map(|k| format!("(= e e{k})")))
    )
}
