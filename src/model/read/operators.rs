//! This module detects operators that LP and OPB files do not support. Their characters are legal in names, so they
//! could otherwise be misread silently.

use super::builder::ModelBuilder;
use crate::base::text::quoted;

pub const DISEQUALITY: &str = "a disequality (a disjunction)";
const OPERATORS: &str = "/%!~&|^;÷—²³≤≥¬";

/// Returns whether the text starts with an operator such as `!=`. It compares bytes for speed, because the lexer calls
/// it twice for each name.
pub fn starts_with_disequality(text: &str) -> bool {
    match text.as_bytes() {
        [b'!' | b'~' | b'/', b'=', ..] => true,
        [first, ..] => !first.is_ascii() && text.starts_with('≠'),
        [] => false,
    }
}

/// Returns the `length` of the name at the start of `text`, without its last character if that starts a disequality.
pub fn before_disequality(text: &str, length: usize) -> usize {
    let last = text[..length].char_indices().next_back().map_or(0, |(index, _)| index);
    if starts_with_disequality(&text[last..]) { last } else { length }
}

/// Returns whether the name looks like an expression over numbers and other variables, as `x/2` and `(x` do.
fn looks_like_expression(name: &str, is_variable: impl Fn(&str) -> bool) -> bool {
    let is_unbalanced = name.contains('(') != name.contains(')');
    let is_operator = |c: char| OPERATORS.contains(c) || (is_unbalanced && "()".contains(c));
    let is_number = |part: &str| part.bytes().all(|byte| byte.is_ascii_digit() || byte == b'.');
    name.contains(is_operator) && name.split(is_operator).all(|part| is_number(part) || is_variable(part))
}

/// Warns about the first name that looks like an expression. This is not an error, because other solvers also read such
/// a name as one variable.
pub fn warn_of_operators_in_names(builder: &mut ModelBuilder, text: &str) {
    let model = &builder.model;
    let is_variable = |name: &str| model.variables.contains_key(name);
    let Some(name) = model.variable_names().find(|name| looks_like_expression(name, is_variable)) else { return };
    let message = format!("{} is read as the name of one variable, and not as an expression", quoted(name));
    builder.warn(text.find(name).unwrap_or(0), message);
}
