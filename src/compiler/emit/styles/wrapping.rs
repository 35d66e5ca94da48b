//! The style `wrapping`, which uses unsigned arithmetic that wraps around, in types wide enough to lose nothing.

use super::{Rendering, Writer, Writers};
use crate::base::int::{Int, IntExt};
use crate::compiler::emit::format::Format;
use crate::compiler::emit::lower::flat::{self, Tests, Work, terms_of};
use crate::compiler::emit::lower::looping::{Digits, Registers, Slot, digit};
use crate::compiler::emit::lower::{Source, Structure};
use crate::compiler::emit::targets::horn::{self, terms::Sort};
use crate::compiler::emit::tree::{Expr, Operator, Sink, Stmt, Type};
use crate::compiler::program::flat::Test;

pub const WRITERS: Writers = &[
    (Format::C, Writer::Tree(lower)),
    (Format::Chc, Writer::Direct(|program, _, out| horn::write(program, &Wrapping, out))),
];

fn lower(source: &Source<'_>, _: &Rendering, sink: &mut dyn Sink) {
    match &source.structure {
        Structure::Loop(program) => program.lower(&Wrapping, sink),
        Structure::Flat(program) => flat::lower(program, &mut Wrapping, sink),
    }
}

struct Wrapping;

/// The width of an unsigned type.
#[derive(Clone, Copy)]
struct Word(usize);

impl Word {
    fn holding(bits: usize) -> Word {
        Word(Type::width_for(bits))
    }

    fn kind(self) -> Type {
        Type::Unsigned(self.0)
    }

    /// Returns the value modulo the type's size. The constant's type keeps arithmetic on it unsigned, so that nothing
    /// overflows.
    fn residue(self, value: &Int) -> Expr {
        Expr::Number(value.modulo(&(Int::ONE << self.0)), Type::Unsigned(self.0.max(32)))
    }

    fn sign_bit(self) -> Int {
        Int::ONE << (self.0 - 1)
    }

    /// Returns a sum that is correct once it is converted to this type.
    fn sum<'a>(self, first: Expr, terms: impl Iterator<Item = (Expr, &'a Int)>) -> Expr {
        let products = terms.map(|(operand, factor)| self.residue(factor).with(Operator::Multiply, operand));
        Expr::grouped(Operator::Add, [first].into_iter().chain(products).collect())
    }
}

impl horn::ClauseStyle for Wrapping {
    fn sort(&self, bits: usize) -> Sort {
        Sort::Bits(bits)
    }
}

impl Registers for Wrapping {
    fn kind(&self, slot: &Slot) -> Type {
        Word::holding(slot.bits).kind()
    }

    fn constant(&self, slot: &Slot, value: &Int) -> Expr {
        Word::holding(slot.bits).residue(value)
    }

    fn compare(&self, slot: &Slot, operator: Operator, side: &Int) -> Expr {
        let word = Word::holding(slot.bits);
        if matches!(operator, Operator::Equal | Operator::Unequal) {
            return self.value(slot).with(operator, word.residue(side));
        }
        // Adding the sign bit makes the unsigned order agree with the signed one.
        let shifted = self.value(slot).with(Operator::Add, word.residue(&word.sign_bit()));
        shifted.cast(word.kind()).with(operator, word.residue(&(side + word.sign_bit())))
    }

    fn add(&self, slot: &Slot, amount: &Int) -> Option<Stmt> {
        Some(Stmt::Assign(self.value(slot), Some(Operator::Add), self.constant(slot, amount)))
    }

    fn add_digits(&self, slot: &Slot, digits: Digits<'_>) -> Vec<Stmt> {
        let terms = digits.iter().map(|&(choice, amount)| (digit(choice), amount));
        vec![Stmt::set(self.value(slot), Word::holding(slot.bits).sum(self.value(slot), terms))]
    }

    fn halved(&self, slot: &Slot) -> Expr {
        let sign = self.value(slot).with(Operator::BitAnd, self.constant(slot, &Word::holding(slot.bits).sign_bit()));
        self.value(slot).with(Operator::ShiftRight, Expr::int(1)).with(Operator::BitOr, sign)
    }
}

impl Tests for Wrapping {
    /// Compares the sum minus its least value, which is never negative, with the bounds.
    fn sum_within(&self, test: &Test, sides: Vec<(Operator, Int)>, work: &mut Work<'_>) -> Vec<Expr> {
        let (least, greatest) = work.flat.span(&test.terms);
        let word = Word::holding((greatest - &least).bits());
        let value = word.sum(word.residue(&-&least), terms_of(work.flat, test));
        work.statements.push(Stmt::declare(work.sum_name(), word.kind(), value));
        let sum = Expr::variable(work.sum_name(), word.kind());
        sides.into_iter().map(|(operator, side)| sum.clone().with(operator, word.residue(&(side - &least)))).collect()
    }
}
