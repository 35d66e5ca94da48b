//! This module reads 4ti2 projects, with the meaning that `zsolve` gives them.

use std::path::{Path, PathBuf};

use super::builder::ModelBuilder;
use super::decimal::Decimal;
use super::detect::unpacked_path;
use super::source::Source;
use super::table::Table;
use crate::base::error::{Parsed, Result, fault};
use crate::base::int::{Int, IntExt};
use crate::base::linear::sparse;
use crate::base::output::parent_of;
use crate::base::range::Range;
use crate::base::text::{printable, quoted};
use crate::model::Model;

/// Finds the file `project.extension`. The extension may be in any letter case, and the file may be gzipped.
fn member(project: &Path, extension: &str) -> Option<PathBuf> {
    let names =
        std::fs::read_dir(parent_of(project)).ok()?.filter_map(|entry| Some(PathBuf::from(entry.ok()?.file_name())));
    let is_member = |name: &PathBuf| {
        let name = unpacked_path(name);
        name.file_stem() == project.file_name()
            && name.extension().is_some_and(|found| found.eq_ignore_ascii_case(extension))
    };
    names.filter(is_member).min().map(|name| project.with_file_name(name))
}

/// Finds the matrix file of a 4ti2 project, which is named by a path without an extension.
pub fn matrix_of_project(path: &Path) -> Option<PathBuf> {
    if path.exists() || path.as_os_str() == "-" { None } else { member(path, "mat") }
}

pub fn read(matrix: &Source, path: &Path) -> Result<ModelBuilder> {
    let project = unpacked_path(path).with_extension("");
    let is_alone = path.as_os_str() == "-";
    let mut builder = read_with(matrix, &|extension| {
        if is_alone { None } else { member(&project, extension) }.map(|path| Source::open(&path)).transpose()
    })?;
    if is_alone {
        builder.warn(
            0,
            "a matrix on standard input has no .rhs, .rel or .sign beside it: this is A x = 0 over free variables",
        );
    }
    Ok(builder)
}

/// Reads a project from its matrix. `open` returns the project's file with a given extension, if there is one.
pub fn read_with(matrix: &Source, open: &dyn Fn(&str) -> Result<Option<Source>>) -> Result<ModelBuilder> {
    let table = matrix.locate(Table::read(&matrix.text, 0))?;
    let rhs = vector(open("rhs")?.as_ref(), table.rows, Int::ZERO, Decimal::parse_integer)?;
    let relations = vector(open("rel")?.as_ref(), table.rows, Range::exactly(0), relation)?;
    let signs = vector(open("sign")?.as_ref(), table.columns, None, sign)?;
    let mut model = Model::numbered(signs.iter().map(|sign| sign.clone().unwrap_or(Range::ALL)));
    for (extension, upper) in [("lb", false), ("ub", true)] {
        let Some(source) = open(extension)? else { continue };
        let ends = vector(Some(&source), table.columns, None, |word, offset| {
            let value = (word != "*").then(|| Decimal::parse_integer(word, offset)).transpose()?;
            Ok(value.filter(|value| value.is_zero() || value.positive() == upper))
        })?;
        if signs.iter().zip(&ends).any(|(sign, end)| sign.is_none() && end.is_some()) {
            let file = printable(&source.name);
            model.notes.push(format!(
                "warning: {file}:2: as in zsolve, bounds on free variables are ignored; give them the sign 2"
            ));
        }
        for ((range, end), _) in model.variables.values_mut().zip(ends).zip(&signs).filter(|entry| entry.1.is_some()) {
            *(if upper { &mut range.upper } else { &mut range.lower }) = end;
        }
    }
    for ((row, rhs), relation) in matrix.locate(table.integer_rows())?.into_iter().zip(rhs).zip(relations) {
        model.push_row(None, sparse(row), relation.minus(&-rhs));
    }
    Ok(ModelBuilder::of(model))
}

fn vector<T: Clone>(
    source: Option<&Source>,
    length: usize,
    default: T,
    parse: impl Fn(&str, usize) -> Parsed<T>,
) -> Result<Vec<T>> {
    let Some(source) = source else { return Ok(vec![default; length]) };
    source.locate(Table::read(&source.text, 0).and_then(|table| {
        if (table.rows, table.columns) != (1, length) {
            return fault(0, format!("expected the dimensions `1 {length}`, to match the matrix"));
        }
        table.entries().map(|(word, offset)| parse(word, offset)).collect()
    }))
}

/// Parses a relation as the allowed range of the left-hand side minus the right-hand side.
fn relation(word: &str, offset: usize) -> Parsed<Range> {
    match word {
        "=" | "0" => Ok(Range::exactly(0)),
        "<" | "<=" | "-1" => Ok(Range::at_most(0)),
        ">" | ">=" | "1" => Ok(Range::at_least(0)),
        _ => fault(offset, format!("expected a relation (=, <, >, 0, -1 or 1), found {}", quoted(word))),
    }
}

/// Parses a variable's sign. Returns `None` for a free variable, which ignores bounds, unlike a variable of sign 2.
fn sign(word: &str, offset: usize) -> Parsed<Option<Range>> {
    match word.to_ascii_lowercase().as_str() {
        "0" | "f" | "free" => Ok(None),
        "1" | "+" | "h" | "hil" => Ok(Some(Range::NATURAL)),
        "-1" | "-" | "-h" | "-hil" => Ok(Some(Range::at_most(0))),
        "2" | "+-" | "+/-" | "g" | "graver" => Ok(Some(Range::ALL)),
        _ => fault(offset, format!("expected a sign (0, 1, -1 or 2), found {}", quoted(word))),
    }
}
