//! Lowers arithmetic on numbers of more than 64 bits, in every style. Such a number is an array of 64-bit limbs, and
//! `templates/wide.c` has its functions.

use std::collections::BTreeSet;

use super::flat::{LONG_DIGITS, Work, value_of};
use super::looping::{Digits, Registers, Slot, digit};
use crate::base::int::{Int, IntExt};
use crate::compiler::emit::tree::{Expr, Head, Operator, Stmt, Type};
use crate::compiler::program::flat::{Flat, Test};

/// The width of the factor that the C function `times` takes.
const FACTOR_BITS: usize = 32;

/// Returns the 64 bits of a non-negative number that start at position `shift`.
pub fn limb(value: &Int, shift: usize) -> u64 {
    u64::try_from((value >> shift).modulo(&(Int::ONE << 64))).expect("a remainder of 2^64 fits")
}

fn constant(value: &Int) -> Expr {
    Expr::Number(value.clone(), Type::Wide)
}

fn call<const N: usize>(function: &str, arguments: [Expr; N]) -> Expr {
    Expr::Call(function.into(), Type::Wide, arguments.into())
}

fn compare(value: Expr, operator: Operator, side: &Int) -> Expr {
    Expr::Call("compare".into(), Type::INT, vec![value, constant(side)]).with(operator, Expr::int(0))
}

fn add_to(sum: Expr, amount: Expr) -> Stmt {
    Stmt::set(sum.clone(), call("add", [sum, amount]))
}

pub struct Wide;

impl Registers for Wide {
    fn kind(&self, _: &Slot) -> Type {
        Type::Wide
    }

    fn constant(&self, _: &Slot, value: &Int) -> Expr {
        constant(value)
    }

    fn compare(&self, slot: &Slot, operator: Operator, side: &Int) -> Expr {
        compare(self.value(slot), operator, side)
    }

    fn add(&self, slot: &Slot, amount: &Int) -> Option<Stmt> {
        Some(add_to(self.value(slot), constant(amount)))
    }

    fn add_digits(&self, slot: &Slot, digits: Digits<'_>) -> Vec<Stmt> {
        let product = |&(choice, amount): &(usize, &Int)| call("times", [constant(amount), digit(choice)]);
        digits.iter().map(|effect| add_to(self.value(slot), product(effect))).collect()
    }

    fn lowest_word(&self, slot: &Slot) -> Expr {
        Expr::Limb(slot.name.clone(), 0)
    }

    fn halved(&self, slot: &Slot) -> Expr {
        call("wide_half", [self.value(slot)])
    }
}

/// Returns the name of the function that chooses a number with this many binary digits.
pub fn chooser_name(digits: usize) -> String {
    format!("choose_{digits}")
}

pub fn part_name(limb: usize) -> String {
    format!("part{}", limb + 1)
}

pub fn chosen(digits: usize) -> Expr {
    call(&chooser_name(digits), [])
}

fn from_limbs(limbs: Vec<Expr>) -> Expr {
    Expr::List(vec![Expr::List(limbs)])
}

/// Defines a function that chooses a number, for each width beyond a machine word. Sharing these functions keeps the
/// program linear in size.
pub fn choosers(flat: &Flat) -> Vec<Stmt> {
    let widths: BTreeSet<usize> = flat.variables.iter().map(|variable| variable.digits).collect();
    widths.range(LONG_DIGITS + 1..).flat_map(|&digits| [Stmt::Blank, chooser(digits)]).collect()
}

fn chooser(digits: usize) -> Stmt {
    let count = digits.div_ceil(64);
    let part = |limb: usize| Expr::variable(part_name(limb), Type::ULONG);
    let mask = Expr::Number((u64::MAX >> (64 * count - digits)).into(), Type::UINT);
    let limbs = (0..count - 1).map(part).chain([part(count - 1).with(Operator::BitAnd, mask)]);
    let mut body: Vec<Stmt> = (0..count).map(|limb| Stmt::choose(part_name(limb), Type::ULONG)).collect();
    body.push(Stmt::declare("value", Type::Wide, from_limbs(limbs.collect())));
    body.push(Stmt::Return(Expr::variable("value", Type::Wide)));
    Stmt::Nest(Head::Function(chooser_name(digits).into(), Type::Wide), body)
}

fn times(value: Expr, factor: impl Into<Int>) -> Expr {
    call("times", [value, Expr::Number(factor.into(), Type::UINT)])
}

/// Returns `operand * factor`, computed by Horner's rule over 32-bit pieces of the factor. The variable `partial` holds
/// the intermediate result.
fn product(operand: &Expr, factor: &Int, partial: &Expr, statements: &mut Vec<Stmt>) -> Expr {
    let magnitude = factor.magnitude();
    let piece =
        |index: usize| times(operand.clone(), (&magnitude >> (FACTOR_BITS * index)).modulo(&(Int::ONE << FACTOR_BITS)));
    let highest = magnitude.bits().div_ceil(FACTOR_BITS) - 1;
    let half_shift = 1u32 << (FACTOR_BITS / 2);
    let mut term = piece(highest);
    for index in (0..highest).rev() {
        statements.push(Stmt::set(partial.clone(), times(times(term, half_shift), half_shift)));
        term = call("add", [partial.clone(), piece(index)]);
    }
    if factor.negative() { call("minus", [term]) } else { term }
}

/// Compares the sum of a test with each of its bounds.
pub fn sum_within(test: &Test, sides: Vec<(Operator, Int)>, work: &mut Work<'_>) -> Vec<Expr> {
    let name = work.sum_name();
    let partial_name = format!("{name}_term");
    let zero = || from_limbs(vec![Expr::Number(Int::ZERO, Type::UINT)]);
    work.statements.push(Stmt::declare(&name, Type::Wide, zero()));
    if test.terms.iter().any(|term| term.1.bits() > FACTOR_BITS) {
        work.statements.push(Stmt::declare(&partial_name, Type::Wide, zero()));
    }
    let sum = Expr::variable(name, Type::Wide);
    let partial = Expr::variable(partial_name, Type::Wide);
    for (variable, factor) in &test.terms {
        let operand = match value_of(work.flat, *variable) {
            wide @ Expr::Variable(_, Type::Wide) => wide,
            narrow => call("widen", [narrow]),
        };
        let term = product(&operand, factor, &partial, &mut work.statements);
        work.statements.push(add_to(sum.clone(), term));
    }
    sides.into_iter().map(|(operator, side)| compare(sum.clone(), operator, &side)).collect()
}
