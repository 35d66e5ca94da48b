//! These modules implement the solution graphs, the first-order formula and the automaton of Enea, Habermehl, Inverso
//! and Parlato, *On the Path-Width of Integer Linear Programming* (arXiv 1408.5958), called "the paper" here.
//!
//! They all work on the standard form `A x = b, x >= 0`, with `-b` as column 0.

pub mod automaton;
pub mod formula;
pub mod graph;

use std::fmt::Display;

use crate::base::error::Error;
use crate::base::linear::Term;
use crate::base::text::{Name, Names};
use crate::compiler::encode::Encoded;

/// Returns the entries of each column of `[-b A]`, by row.
fn columns(unary: &Encoded) -> Vec<&[Term]> {
    let rows = unary.system.rows.len();
    unary
        .machine()
        .choices
        .iter()
        .map(|choice| &choice.effects[..choice.effects.partition_point(|effect| effect.0 < rows)])
        .collect()
}

/// Returns a column's name. Column 0 is called `b` as in the paper, with a suffix if a variable has that name.
fn column_name(unary: &Encoded, column: usize) -> Name {
    let names = unary.system.columns.iter().map(|column| &column.name);
    match column {
        0 => Names::taken(names.filter(|name| name.starts_with('b'))).fresh("b"),
        _ => unary.system.columns[column - 1].name.clone(),
    }
}

fn too_large(what: &str, size: impl Display, limit: usize, flag: &str) -> Error {
    Error::new(format!("{what} {size}, and the limit is {limit}; raise it with {flag}"))
}

/// Formats a JSON array. It does not use `serde_json`, because the numbers may have any size.
fn json_list<T: Display>(items: impl IntoIterator<Item = T>) -> String {
    format!("[{}]", items.into_iter().map(|item| item.to_string()).collect::<Vec<_>>().join(", "))
}

/// Formats the JSON members `columns` and `rows`, which list the names.
fn json_names(unary: &Encoded) -> String {
    let columns = (0..=unary.system.columns.len()).map(|column| serde_json::Value::from(&*column_name(unary, column)));
    let rows = unary.system.rows.iter().map(|row| serde_json::Value::from(&*row.name));
    format!("\"columns\": {},\n \"rows\": {}", json_list(columns), json_list(rows))
}
