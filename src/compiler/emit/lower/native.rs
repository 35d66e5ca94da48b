//! Lowers a program in the plain style for a language other than C, using that language's own integer types.

use super::flat::{self, Tests};
use super::looping::{Registers, Slot};
use super::{Source, Structure};
use crate::base::text::comment;
use crate::compiler::emit::tree::{Expr, Head, Operator, Sink, Stmt, Type};
use crate::compiler::program::{Flat, Machine, Program};

/// An upper bound on the bytes of a Java method that one variable, row or matrix entry takes.
const BYTES_PER_PART: usize = 20;

#[derive(Clone, Copy)]
pub struct Native {
    /// The widths of the language's signed types. The list is empty if any width is allowed.
    pub widths: &'static [usize],
    /// Whether a choice can have any number of bits.
    pub has_exact_choices: bool,
    pub max_method_bytes: usize,
}

impl Native {
    /// Checks that the program fits the language's limits, and returns the reason if it does not.
    pub fn check(&self, source: &Source<'_>) -> Result<(), String> {
        let (bits, parts) = match source.program {
            Program::Looping(machine) => {
                let effects: usize = machine.choices.iter().map(|choice| 1 + choice.effects.len()).sum();
                let bits = machine.extents().iter().map(|extent| extent.bits).max();
                (bits.unwrap_or(0), effects + 3 * machine.registers.len())
            }
            Program::Flat(program) => {
                let of_sums = program.tests.iter().map(|test| flat::digits_of_sum(program, test));
                let digits = program.variables.iter().map(|variable| variable.digits).chain(of_sums).max();
                let terms: usize = program.tests.iter().map(|test| 2 + test.terms.len()).sum();
                (1 + digits.unwrap_or(0), terms + program.variables.len())
            }
        };
        let name = source.format.name();
        match self.widths.last() {
            Some(&widest) if bits > widest => {
                Err(format!("this program needs integers of {bits} bits, and the format {name} has at most {widest}"))
            }
            _ if parts * BYTES_PER_PART > self.max_method_bytes => {
                Err(format!("this program may exceed {} bytes, the limit of a method in {name}", self.max_method_bytes))
            }
            _ => Ok(()),
        }
    }

    pub fn lower(mut self, source: &Source<'_>, sink: &mut dyn Sink) {
        match &source.structure {
            Structure::Loop(program) => program.lower(&self, sink),
            Structure::Flat(program) => flat::lower_main(program, &mut self, sink),
        }
    }
}

impl Registers for Native {
    fn kind(&self, slot: &Slot) -> Type {
        let exact = if slot.bits > 32 { 64 } else { slot.bits };
        Type::Signed(self.widths.iter().copied().find(|&width| width >= slot.bits).unwrap_or(exact))
    }

    fn pick_kind(&self, machine: &Machine) -> Type {
        if self.has_exact_choices { Type::Unsigned(machine.input_widths()[0]) } else { Type::UINT }
    }

    fn halved(&self, slot: &Slot) -> Expr {
        self.value(slot).with(Operator::ShiftRight, Expr::int(1))
    }
}

impl Tests for Native {
    fn choose(&self, program: &Flat, variable: usize) -> Option<Stmt> {
        if !self.has_exact_choices || program.is_bit(variable) {
            return Some(flat::choice(program, variable));
        }
        let name = flat::pick_name(program, variable);
        let kind = Type::Unsigned(program.variables[variable].digits);
        let own_kind = flat::value_of(program, variable).kind();
        let value = Stmt::declare(program.name_of(variable), own_kind, Expr::variable(&name, kind));
        let note = comment(&program.variables[variable].label).to_string();
        Some(Stmt::Nest(Head::Line(note), vec![Stmt::choose(name, kind), value]))
    }
}
