//! This module reads CPLEX LP files and plain systems, which are bare lists of rows in the same syntax.

mod keywords;
mod lexer;
mod rows;
mod sections;

use super::ReadOptions;
use super::builder::{ModelBuilder, is_infinity};
use super::operators::warn_of_operators_in_names;
use crate::base::error::{Parsed, fault};
use lexer::{Dialect, Kind, Tokens};
use rows::Parser;

pub fn read(text: &str, options: &ReadOptions) -> Parsed<ModelBuilder> {
    let Some(tokens) = Tokens::new(text, Dialect::Lp).ok().filter(keywords::opens_file) else {
        return read_plain(text, options);
    };
    let mut builder = sections::read(Parser::new(tokens, options))?;
    warn_of_operators_in_names(&mut builder, text);
    Ok(builder)
}

/// Reads a plain system, which has one row on each line and non-negative integer variables.
pub fn read_plain(text: &str, options: &ReadOptions) -> Parsed<ModelBuilder> {
    let mut parser = Parser::new(Tokens::new(text, Dialect::Plain)?, options);
    while parser.tokens.current.kind != Kind::End {
        parser.row().map_err(|error| parser.builder.explained(error, text))?;
    }
    let mut builder = parser.builder;
    if builder.model.constraints.is_empty() {
        return fault(text.len(), "the file has no rows");
    }
    for variable in 0..builder.model.variables.len() {
        builder.declare_integer(variable);
    }
    Ok(builder)
}

/// Returns whether every solver's LP reader accepts `name` as a single name.
pub fn is_plain_lp_name(name: &str) -> bool {
    let lower = name.to_ascii_lowercase();
    name.len() <= 255
        && name.starts_with(|c: char| c.is_alphabetic() || c == '_')
        && name.chars().all(|c| c.is_alphanumeric() || "_#.,()".contains(c))
        && !keywords::is_reserved(&lower)
        && !is_infinity(name)
        // Readers built on `strtod` take these for numbers.
        && !lower.starts_with("inf")
        && !lower.starts_with("nan")
}
