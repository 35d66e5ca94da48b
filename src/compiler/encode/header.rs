//! Writes the comment that opens a program. It states the system, how to recover the model's variables, and what the
//! target means.

use std::fmt::{Display, Write};

use smol_str::ToSmolStr;

use super::{Encoded, Encoding, binary};
use crate::base::int::IntExt;
use crate::base::linear::show;
use crate::base::text::{Name, comment};
use crate::model::Model;

const LINE_WIDTH: usize = 96;

const UNARY: [&str; 3] = [
    "Each step adds one variable's column to the rows' registers or, once, subtracts the right",
    "sides and sets B. The target is B = 1 with every register at 0. A variable's value is the",
    "number of times that its move was taken.",
];

const CONCURRENT: [&str; 3] = [
    "A thread adds its variable's column to the rows' registers, any number of times. Thread 0",
    "subtracts the right sides and sets B. The target is B = 1 with every register at 0, once all",
    "threads have ended. A variable's value is the number of its thread's moves. A step is one move.",
];

const BINARY: [&str; 3] = [
    "Each step guesses one binary digit of every variable, lowest first. A row's register starts",
    "at its right side, loses the columns whose digit is 1, and is halved; a row with >= is",
    "negated first. The target has equations at 0 and inequalities at 0 or more.",
];

const FLAT: [&str; 3] = [
    "The program chooses every variable once, and then tests each row: by Boolean operators where",
    "its shape allows that, else by its sum. A variable without a bound has enough binary digits",
    "for some solution, if there is one. The target is reached if all tests pass.",
];

#[derive(Default)]
struct Header {
    lines: Vec<String>,
    buffer: String,
}

impl Header {
    /// Adds an indented entry, wrapped before a `+` or `-` where it is long.
    fn entry(&mut self, text: impl Display) {
        self.buffer.clear();
        write!(self.buffer, "{text}").expect("writing to a string cannot fail");
        let mut rest = self.buffer.as_str();
        let mut indent = "  ";
        while let Some(beyond) = rest.as_bytes().get(LINE_WIDTH - 16..) {
            let Some(gap) = beyond.windows(3).position(|bytes| bytes == b" + " || bytes == b" - ") else { break };
            let (line, after) = rest.split_at(LINE_WIDTH - 16 + gap);
            self.lines.push([indent, line].concat());
            (rest, indent) = (after, "     ");
        }
        self.lines.push([indent, rest].concat());
    }

    fn paragraph<'a>(&mut self, lines: impl IntoIterator<Item = &'a str>) {
        self.lines.push(String::new());
        self.lines.extend(lines.into_iter().map(str::to_owned));
    }
}

pub fn lines(model: &Model, encoded: &Encoded, remark: Option<&str>) -> Vec<String> {
    let system = &encoded.system;
    let names: Vec<Name> = system.columns.iter().map(|column| comment(&column.name).to_smolstr()).collect();
    let mut header = Header::default();
    header.lines.push(format!(
        "An integer linear program as a Boolean program, from ilp2bp ({} encoding).",
        encoded.encoding.name()
    ));
    header.lines.push("The target is reachable exactly when this has a solution in non-negative integers:".to_owned());
    for row in &system.rows {
        header.entry(format_args!(
            "{}: {}",
            comment(&row.name),
            row.range.around(show(&row.terms, |column| names[column].clone()))
        ));
    }
    let is_concurrent = encoded.encoding == Encoding::Concurrent;
    if encoded.encoding != Encoding::Unary {
        for (column, name) in system.columns.iter().zip(&names) {
            if let Some(upper) = column.range.upper.as_ref().filter(|upper| is_concurrent || !binary::needs_row(upper))
            {
                header.entry(format_args!("{name} <= {upper}"));
            }
        }
    }
    if let Some(remark) = remark {
        header.paragraph([comment(remark).to_string().as_str()]);
    }
    let is_unchanged = |name: &str, affine: &crate::instance::Affine| match &affine.terms[..] {
        [(column, factor)] => factor.is_one() && affine.constant.is_zero() && *system.columns[*column].name == *name,
        _ => false,
    };
    let mut changed = model
        .written()
        .variable_names()
        .zip(&encoded.lift.0)
        .enumerate()
        .filter(|(_, (name, affine))| !is_unchanged(name, affine))
        .peekable();
    if changed.peek().is_some() {
        header.paragraph(["The way back to the model's variables:"]);
    }
    for (variable, (name, affine)) in changed {
        let denominator = model.denominator(variable);
        let name =
            if denominator.is_one() { comment(name).to_string() } else { format!("{denominator} {}", comment(name)) };
        let terms = show(&affine.terms, |column| &names[column]);
        let constant = &affine.constant;
        let sign = if constant.negative() { '-' } else { '+' };
        match (affine.terms.is_empty(), constant.is_zero()) {
            (true, _) => header.entry(format_args!("{name} = {constant}")),
            (false, true) => header.entry(format_args!("{name} = {terms}")),
            (false, false) => header.entry(format_args!("{name} = {terms} {sign} {}", constant.magnitude())),
        }
    }
    header.paragraph(match encoded.encoding {
        Encoding::Unary => UNARY,
        Encoding::Binary => BINARY,
        Encoding::Flat => FLAT,
        Encoding::Concurrent => CONCURRENT,
    });
    header.lines.push(match encoded.program.complete_depth() {
        Some(depth) => format!("Completeness depth: {depth} (if the target is reachable, then in that many steps)."),
        None => "Completeness depth: more than 2^64 steps.".to_owned(),
    });
    header.lines
}
