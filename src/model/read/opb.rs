//! This module reads linear pseudo-Boolean constraints in the OPB format.

use super::builder::{ModelBuilder, not_an_ilp};
use super::decimal::Decimal;
use super::limits::{MAX_DIMENSION, MAX_EMPTY_DIMENSION};
use super::operators::{DISEQUALITY, before_disequality, starts_with_disequality, warn_of_operators_in_names};
use crate::base::error::{Parsed, fault, offset_in};
use crate::base::int::Int;
use crate::base::linear::{Term, combine};
use crate::base::range::Range;
use crate::base::text::quoted;
use crate::model::objective::{Goal, Objective, Sense};

struct Reader<'a> {
    text: &'a str,
    offset: usize,
    builder: ModelBuilder,
}

pub fn read(text: &str) -> Parsed<ModelBuilder> {
    let variables = declared(text, "#variable=")?;
    let constraints = declared(text, "#constraint=")?;
    let mut reader = Reader { text, offset: 0, builder: ModelBuilder::default() };
    while !reader.rest().is_empty() {
        reader.statement()?;
    }
    let mut builder = reader.builder;
    warn_of_operators_in_names(&mut builder, text);
    let found = builder.model.constraints.len();
    match constraints {
        Some(count) if found < count => {
            return fault(
                text.len(),
                format!("the header declares {count} constraints, but the file has {found}; is it truncated?"),
            );
        }
        None if found == 0 && builder.model.goal == Goal::Missing => {
            return fault(text.len(), "the file has no constraints");
        }
        _ => {}
    }
    let count = variables.unwrap_or(0);
    let is_numbered =
        |name: &str| name.strip_prefix('x').and_then(|n| n.parse().ok()).is_some_and(|n| (1..=count).contains(&n));
    if count <= builder.model.variables.len() + MAX_EMPTY_DIMENSION && builder.model.variable_names().all(is_numbered) {
        for number in 1..=count {
            builder.model.intern(&format!("x{number}"), Range::BINARY);
        }
    }
    Ok(builder)
}

/// Returns the count that follows `key` in the header comment on the first line.
fn declared(text: &str, key: &str) -> Parsed<Option<usize>> {
    let header = text.trim_start().lines().next().filter(|line| line.starts_with('*')).unwrap_or_default();
    let Some(start) = header.to_ascii_lowercase().find(key) else { return Ok(None) };
    let word = header[start + key.len()..].split_whitespace().next().unwrap_or(header);
    match word.parse::<usize>() {
        Ok(count) if count <= MAX_DIMENSION => Ok(Some(count)),
        _ => fault(offset_in(text, word), format!("expected a count after `{key}`; the limit is {MAX_DIMENSION}")),
    }
}

fn starts_name(c: char) -> bool {
    c.is_alphabetic() || c == '_'
}

impl<'a> Reader<'a> {
    /// Skips whitespace and comments, and returns the text from the next token on.
    fn rest(&mut self) -> &'a str {
        loop {
            let rest = self.text[self.offset..].trim_start();
            let start = self.text.len() - rest.len();
            let before = self.text[..start].trim_end_matches([' ', '\t']);
            let is_comment = rest.starts_with('*') && (before.is_empty() || before.ends_with(['\n', ';']));
            self.offset = start;
            if !is_comment {
                return rest;
            }
            self.offset += rest.find('\n').unwrap_or(rest.len());
        }
    }

    fn eat(&mut self, token: &str) -> bool {
        let found = self.rest().starts_with(token);
        self.offset += if found { token.len() } else { 0 };
        found
    }

    fn take_while(&mut self, belongs: impl Fn(char) -> bool) -> &'a str {
        let rest = self.rest();
        let length = rest.find(|c| !belongs(c)).unwrap_or(rest.len());
        self.offset += length;
        &rest[..length]
    }

    fn name(&mut self) -> &'a str {
        let rest = self.rest();
        let end = rest.find(|c: char| c.is_whitespace() || "+-*~<>=;:≠".contains(c)).unwrap_or(rest.len());
        let length = before_disequality(rest, end);
        self.offset += length;
        &rest[..length]
    }

    fn unexpected<T>(&mut self, expected: &str) -> Parsed<T> {
        match self.rest().split_whitespace().next() {
            Some(word) => fault(self.offset, format!("expected {expected}, found {}", quoted(word))),
            None => fault(self.offset, format!("expected {expected}, but the file ends; is it truncated?")),
        }
    }

    /// Reads a signed integer. If `optional` is set, missing digits count as 1.
    fn integer(&mut self, optional: bool) -> Parsed<Int> {
        let negative = !self.eat("+") && self.eat("-");
        let magnitude = match self.take_while(|c| c.is_ascii_digit() || c == '.') {
            "" if optional => Int::ONE,
            "" => return self.unexpected("an integer"),
            digits => Decimal::parse_integer(digits, offset_in(self.text, digits))?,
        };
        Ok(if negative { -magnitude } else { magnitude })
    }

    /// Reads a sum, and returns its terms and the constant that its negated literals add.
    fn sum(&mut self) -> Parsed<(Vec<Term>, Int)> {
        let mut terms = Vec::new();
        let mut constant = Int::ZERO;
        while !self.rest().starts_with(['<', '>', '=', ';']) {
            let factor = self.integer(true)?;
            self.eat("*");
            let negated = self.eat("~");
            if !self.rest().starts_with(starts_name) {
                return self.unexpected("a variable");
            }
            let name = self.name();
            let variable = self.builder.model.intern(name, Range::BINARY);
            if starts_with_disequality(self.rest()) {
                return not_an_ilp(self.offset, DISEQUALITY);
            }
            if self.rest().starts_with(|c| starts_name(c) || c == '~' || c == '*') {
                return not_an_ilp(self.offset, "a product of literals");
            }
            if negated {
                constant += &factor;
            }
            terms.push((variable, if negated { -factor } else { factor }));
        }
        Ok((terms, constant))
    }

    /// Reads an objective or a constraint.
    fn statement(&mut self) -> Parsed<()> {
        let start = self.offset;
        let word = self.name();
        let label = (word.starts_with('@') || self.eat(":")).then_some(word);
        if word.starts_with('[') || label.is_some_and(|label| label.eq_ignore_ascii_case("soft")) {
            return not_an_ilp(start, "a soft constraint");
        }
        if label.is_none() {
            self.offset = start;
        }
        let (terms, constant) = self.sum()?;
        let is_objective = label.is_some_and(|label| ["min", "max"].iter().any(|key| label.eq_ignore_ascii_case(key)));
        if is_objective && self.eat(";") {
            let sense = if word.eq_ignore_ascii_case("min") { Sense::Minimize } else { Sense::Maximize };
            let objective =
                Objective { sense, terms: combine(terms), denominator: Int::ONE, constant: constant.into() };
            self.builder.model.goal.add(Goal::One(objective));
            return Ok(());
        }
        let relation = self.take_while(|c| "<>=".contains(c));
        let range = match relation {
            ">=" | "=>" => Range::at_least(self.integer(false)?),
            "<=" | "=<" => Range::at_most(self.integer(false)?),
            ">" => Range::at_least(self.integer(false)? + Int::ONE),
            "<" => Range::at_most(self.integer(false)? - Int::ONE),
            "=" | "==" => Range::exactly(self.integer(false)?),
            _ => return fault(offset_in(self.text, relation), "expected `>=`, `<=` or `=`"),
        };
        if !self.eat(";") {
            return self.unexpected("`;`");
        }
        self.builder.model.push_row(label, terms, range.minus(&constant));
        Ok(())
    }
}
