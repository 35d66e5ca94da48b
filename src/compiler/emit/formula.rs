//! Writes the gates of a lowered test in any syntax, and groups and wraps long expressions so that parsers can handle
//! them.

use super::tree::GROUP;
use crate::compiler::program::test_lowering::{Bit, Digit, Kind, Lowered};

/// A gate with a single use is inlined into its user, up to this depth.
const MAX_NESTING: usize = 8;
const LINE_WIDTH: usize = 100;

pub struct Formula<T> {
    /// The gates that have a name, each with its expression.
    pub definitions: Vec<(String, T)>,
    /// The conditions that must all hold.
    pub conditions: Vec<T>,
}

pub struct Syntax<'a, T> {
    pub constant: fn(bool) -> T,
    /// Builds a reference to a named gate.
    pub gate: fn(String) -> T,
    pub digit: &'a dyn Fn(Digit) -> T,
    /// Joins operands into an expression that can itself be an operand.
    pub join: fn(Kind, Vec<T>) -> T,
}

impl<'a> Syntax<'a, String> {
    pub fn of_text(digit: &'a dyn Fn(Digit) -> String, join: fn(Kind, Vec<String>) -> String) -> Self {
        Syntax { constant: |value| value.to_string(), gate: |name| name, digit, join }
    }
}

enum Built<T> {
    Unused,
    Named(String),
    Inline { operands: Vec<T>, nesting: usize },
}

/// Returns a lowered test as a formula in this syntax. `named` counts the gates that have been given a name so far.
pub fn formula<T>(lowered: &Lowered, syntax: &Syntax<'_, T>, named: &mut usize) -> Formula<T> {
    let mut built: Vec<Built<T>> = Vec::with_capacity(lowered.gates.len());
    // This adds `bit` to the operands of a gate of this kind, and returns the depth to which `bit` is nested.
    let add = |bit: Bit, kind: Kind, into: &mut Vec<T>, built: &mut [Built<T>]| {
        match bit {
            Bit::Constant(value) => into.push((syntax.constant)(value)),
            Bit::Digit(digit) => into.push((syntax.digit)(digit)),
            Bit::Gate(gate) => match &mut built[gate] {
                Built::Unused => unreachable!("a gate in use was built"),
                Built::Named(name) => into.push((syntax.gate)(name.clone())),
                Built::Inline { operands, nesting } => {
                    match lowered.gates[gate].kind {
                        inner if inner == kind => into.append(operands),
                        inner => into.push((syntax.join)(inner, std::mem::take(operands))),
                    }
                    return *nesting;
                }
            },
        }
        0
    };
    let mut definitions = Vec::new();
    for (gate, uses) in lowered.gates.iter().zip(lowered.uses()) {
        if uses == 0 {
            built.push(Built::Unused);
            continue;
        }
        let mut operands = Vec::with_capacity(gate.operands.len());
        let mut nesting = 0;
        for &operand in &gate.operands {
            nesting = nesting.max(1 + add(operand, gate.kind, &mut operands, &mut built));
        }
        if uses == 1 && nesting < MAX_NESTING {
            built.push(Built::Inline { operands, nesting });
        } else {
            *named += 1;
            definitions.push((format!("g{named}"), (syntax.join)(gate.kind, operands)));
            built.push(Built::Named(format!("g{named}")));
        }
    }
    let mut conditions = Vec::new();
    if lowered.root != Bit::Constant(true) {
        add(lowered.root, Kind::All, &mut conditions, &mut built);
    }
    Formula { definitions, conditions }
}

/// Joins the operands with `operator`, in nested groups if there are many.
pub fn grouped(mut operands: Vec<String>, operator: &str) -> String {
    while operands.len() > GROUP {
        operands = operands.chunks(GROUP).map(|group| parenthesised(group, operator)).collect();
    }
    operands.join(operator)
}

fn parenthesised(operands: &[String], operator: &str) -> String {
    if let [only] = operands { only.clone() } else { format!("({})", operands.join(operator)) }
}

/// Joins the operands with `&&` or `||`, in parentheses, as Boogie needs it.
pub fn infix(kind: Kind, operands: Vec<String>) -> String {
    format!("({})", grouped(operands, if kind == Kind::All { " && " } else { " || " }))
}

/// Wraps the part of `text` from `start` on, as `wrapped` does.
pub fn wrap_from(text: &mut String, start: usize, indent: &str) {
    if text.len() - start > LINE_WIDTH {
        let code = text.split_off(start);
        *text += &wrapped(&code, indent);
    }
}

/// Returns the first space at or after `from` that is outside strings and character constants, which idioms may
/// contain.
fn gap_in(code: &str, from: usize) -> Option<usize> {
    let gap = from + code.get(from..)?.find(' ')?;
    if !code[..gap].contains(['"', '\'']) {
        return Some(gap);
    }
    let mut open_quote = None;
    let mut bytes = code.bytes().enumerate();
    loop {
        match (bytes.next()?, open_quote) {
            ((offset, b' '), None) if offset >= from => return Some(offset),
            // In Verilog, a quote after a number's width does not open a character constant.
            ((offset, b'\''), None)
                if code[..offset].ends_with(|c: char| c.is_ascii_digit())
                    && code[offset + 1..].starts_with(['b', 's', '(']) => {}
            ((_, quote @ (b'"' | b'\'')), None) => open_quote = Some(quote),
            ((_, b'\\'), Some(_)) => drop(bytes.next()),
            ((_, byte), Some(quote)) if byte == quote => open_quote = None,
            _ => {}
        }
    }
}

/// Breaks long code into lines at its spaces. The code must not contain a line comment.
pub fn wrapped(code: &str, indent: &str) -> String {
    let mut text = String::with_capacity(code.len());
    let mut rest = code;
    while rest.len() > LINE_WIDTH
        && let Some(gap) = gap_in(rest, LINE_WIDTH - 20)
    {
        text.extend([&rest[..gap], "\n", indent]);
        rest = &rest[gap + 1..];
    }
    text + rest
}
