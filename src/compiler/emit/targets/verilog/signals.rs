//! Collects the ports, registers and other signals that a SystemVerilog module must declare.

use super::{SYNTAX, type_name};
use crate::base::text::Name;
use crate::compiler::emit::tree::{Declaration, Expr, Head, Sink, Stmt};

pub struct Signal {
    pub name: Name,
    pub kind: String,
    /// The initial value, if the signal is a register.
    pub first_value: String,
    /// The signal's comment including its `//`, or an empty string.
    pub comment: String,
    /// The lines of an idiom that clock the register in place of a plain flip-flop.
    pub clocking: Vec<String>,
}

#[derive(Default)]
pub struct Signals {
    /// The lines that are outside `main` in the tree.
    pub functions: Vec<String>,
    pub ports: Vec<Signal>,
    signals: Vec<Signal>,
    /// The number of signals that are declared before the loop, which are the registers.
    register_count: usize,
    is_in_main: bool,
}

impl Signals {
    pub fn registers(&self) -> &[Signal] {
        &self.signals[..self.register_count]
    }

    pub fn locals(&self) -> &[Signal] {
        &self.signals[self.register_count..]
    }

    fn declare(&mut self, declaration: Declaration, note: &str) {
        let Declaration { name, kind, value, clocking, .. } = declaration;
        let is_port = matches!(value, Some(Expr::Choice(_)));
        // Registers are declared before any choice, so later values, such as the sums of a flat program, are not kept.
        let first = value.filter(|_| !is_port && self.ports.is_empty());
        let first_value = first.map(|value| SYNTAX.text_of(&value.strictly(kind))).unwrap_or_default();
        let comment = if note.is_empty() { String::new() } else { format!(" // {note}") };
        let signal = Signal { name, kind: type_name(kind), first_value, comment, clocking };
        if is_port { self.ports.push(signal) } else { self.signals.push(signal) }
    }

    fn take(&mut self, statement: Stmt, note: &str) {
        match statement {
            Stmt::Declare(declaration) => self.declare(*declaration, note),
            Stmt::Verbatim(line) if !self.is_in_main => self.functions.push(line),
            Stmt::Comment(line) if !self.is_in_main => self.functions.push(format!("// {line}")),
            Stmt::Nest(head, body) => {
                let note = if let Head::Line(own) = &head { own.clone() } else { String::new() };
                self.open(head);
                body.into_iter().for_each(|inner| self.take(inner, &note));
            }
            _ => {}
        }
    }
}

impl Sink for Signals {
    fn push(&mut self, statement: Stmt) {
        self.take(statement, "");
    }

    fn open(&mut self, head: Head) {
        self.is_in_main = true;
        if matches!(head, Head::While(_)) {
            self.register_count = self.signals.len();
        }
    }

    fn close(&mut self) {}
}
