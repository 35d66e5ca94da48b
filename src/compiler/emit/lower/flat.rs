//! Lowers a flat program to a syntax tree that has no loop, and a single branch at the end.

use super::{comparisons, wide};
use crate::base::int::{Int, IntExt};
use crate::base::linear::show;
use crate::base::range::Range;
use crate::base::text::comment;
use crate::compiler::emit::formula::{Formula, Syntax, formula};
use crate::compiler::emit::tree::{Expr, Head, Operator, Sink, Stmt, Type, Unary};
use crate::compiler::program::flat::{Flat, Test};
use crate::compiler::program::test_lowering::{self, Bit, Digit, Kind, Lowered};

pub const INT_DIGITS: usize = 31;
pub const LONG_DIGITS: usize = 63;
/// Each statement costs a checker time, so one statement tests this many rows.
pub const ROWS_PER_STATEMENT: usize = 32;
/// A row of at most this many terms is written out in its comment.
pub const SHORT_ROW: usize = 6;

/// The state of the lowering while it goes through the tests.
pub struct Work<'a> {
    pub flat: &'a Flat,
    /// The number of the current test, counted from 1.
    pub number: usize,
    /// The statements that must run before the current test's conditions.
    pub statements: Vec<Stmt>,
    pub is_read: Vec<bool>,
    pub named_gates: usize,
}

/// How a style writes the tests of a flat program. By default, each test compares a signed sum.
pub trait Tests {
    fn globals(&self) -> Vec<Stmt> {
        Vec::new()
    }

    /// Returns the type of the variable `ok`, which says whether all tests so far have passed.
    fn truth(&self) -> Type {
        Type::Bool
    }

    /// Returns the statement that chooses a variable, or `None` if `main` does not choose it.
    fn choose(&self, flat: &Flat, variable: usize) -> Option<Stmt> {
        Some(choice(flat, variable))
    }

    /// Adds statements that come before all tests.
    fn prepare(&self, _work: &mut Work<'_>) {}

    /// Returns whether the test is written with Boolean operators, as far as its shape allows.
    fn has_gates(&self, _flat: &Flat, _test: &Test) -> bool {
        false
    }

    /// Returns the conditions that must all hold for the test to pass.
    fn conditions(&mut self, test: &Test, work: &mut Work<'_>) -> Vec<Expr> {
        let flat = work.flat;
        let lowered = test_lowering::lower_within(
            flat,
            test,
            self.has_gates(flat, test).then_some(test_lowering::NODES_PER_TERM),
        );
        let Formula { definitions, mut conditions } = work.gates(test, &lowered, &|digit| masked(flat, digit));
        work.statements.extend(definitions.into_iter().map(|(name, value)| Stmt::declare(name, Type::Bool, value)));
        let sides = comparisons(&lowered.sum);
        if !sides.is_empty() {
            let is_wide = digits_of_sum(flat, test) > LONG_DIGITS;
            conditions.extend(if is_wide {
                wide::sum_within(test, sides, work)
            } else {
                self.sum_within(test, sides, work)
            });
        }
        conditions
    }

    /// Compares a sum that fits a machine word with each of its bounds.
    fn sum_within(&self, test: &Test, sides: Vec<(Operator, Int)>, work: &mut Work<'_>) -> Vec<Expr> {
        let kind = if digits_of_sum(work.flat, test) > INT_DIGITS { Type::LONG } else { Type::INT };
        let sum = Expr::sum(terms_of(work.flat, test), kind);
        work.compare(sum, kind, sides.into_iter().map(|(operator, side)| (operator, Expr::int(side))).collect())
    }
}

impl Work<'_> {
    pub fn sum_name(&self) -> String {
        format!("s{}", self.number)
    }

    /// Compares a sum with each of its bounds. If there are two, the sum is stored in a variable first.
    pub fn compare(&mut self, sum: Expr, kind: Type, mut sides: Vec<(Operator, Expr)>) -> Vec<Expr> {
        if sides.len() == 1 {
            let (operator, side) = sides.remove(0);
            return vec![sum.with(operator, side)];
        }
        self.statements.push(Stmt::declare(self.sum_name(), kind, sum));
        sides.into_iter().map(|(operator, side)| Expr::variable(self.sum_name(), kind).with(operator, side)).collect()
    }

    pub fn read_all_of(&mut self, test: &Test) {
        for (variable, _) in &test.terms {
            self.is_read[*variable] = true;
        }
    }

    /// Returns the gates of a test as a formula, and marks the variables that the gates or the remaining sum read.
    pub fn gates(&mut self, test: &Test, lowered: &Lowered, digit: &dyn Fn(Digit) -> Expr) -> Formula<Expr> {
        for used in digits_in(lowered) {
            self.is_read[used.variable] = true;
        }
        if lowered.sum != Range::ALL {
            self.read_all_of(test);
        }
        let join =
            |kind, operands| Expr::grouped(if kind == Kind::All { Operator::And } else { Operator::Or }, operands);
        let syntax = Syntax { constant: Expr::truth, gate: |name| Expr::variable(name, Type::Bool), digit, join };
        formula(lowered, &syntax, &mut self.named_gates)
    }
}

pub fn digits_of_sum(flat: &Flat, test: &Test) -> usize {
    let (least, greatest) = flat.span(&test.terms);
    least.bits().max(greatest.bits())
}

pub fn digits_in(lowered: &Lowered) -> impl Iterator<Item = Digit> {
    let gates = lowered.gates.iter().zip(lowered.uses()).filter(|(_, uses)| *uses > 0);
    let bits = gates.flat_map(|(gate, _)| &gate.operands).chain([&lowered.root]);
    bits.filter_map(|bit| if let Bit::Digit(digit) = bit { Some(*digit) } else { None })
}

/// Returns the number of limbs in the type `wide`, or 0 if nothing needs that type.
pub fn limbs(flat: &Flat) -> usize {
    let of_sums = flat.tests.iter().map(|test| digits_of_sum(flat, test));
    let widest = flat.variables.iter().map(|variable| variable.digits).chain(of_sums).max().unwrap_or(0);
    // One extra bit is for the sign, and another is needed because comparing subtracts.
    if widest > LONG_DIGITS { (widest + 2).div_ceil(64) } else { 0 }
}

fn kind_for(digits: usize) -> Type {
    match digits {
        1 => Type::Bool,
        2..=INT_DIGITS => Type::INT,
        _ if digits <= LONG_DIGITS => Type::LONG,
        _ => Type::Wide,
    }
}

/// Returns the type in which a variable with this many binary digits is chosen.
pub fn choice_kind_for(digits: usize) -> Type {
    match digits {
        1 => Type::Bool,
        2..=INT_DIGITS => Type::UINT,
        _ => Type::ULONG,
    }
}

pub fn value_of(flat: &Flat, variable: usize) -> Expr {
    Expr::variable(flat.name_of(variable), kind_for(flat.variables[variable].digits))
}

pub fn terms_of<'a>(flat: &'a Flat, test: &'a Test) -> impl Iterator<Item = (Expr, &'a Int)> {
    test.terms.iter().map(|(variable, factor)| (value_of(flat, *variable), factor))
}

pub fn holds_if(value: bool, condition: Expr) -> Expr {
    if value { condition } else { condition.unary(Unary::Not) }
}

fn masked(flat: &Flat, digit: Digit) -> Expr {
    let variable = value_of(flat, digit.variable);
    if flat.is_bit(digit.variable) {
        return holds_if(digit.value, variable);
    }
    holds_if(digit.value, variable.with(Operator::BitAnd, Expr::int(Int::ONE << digit.position)))
}

/// Returns the name that receives the choice for a variable that fits a machine word.
pub fn pick_name(flat: &Flat, variable: usize) -> String {
    if flat.is_bit(variable) { flat.name_of(variable) } else { format!("pick{}", variable + 1) }
}

pub fn choice(flat: &Flat, index: usize) -> Stmt {
    let variable = &flat.variables[index];
    let pick = pick_name(flat, index);
    let pick_kind = choice_kind_for(variable.digits);
    let statements = match kind_for(variable.digits) {
        Type::Bool => vec![Stmt::choose(pick, Type::Bool)],
        Type::Wide => vec![Stmt::declare(flat.name_of(index), Type::Wide, wide::chosen(variable.digits))],
        kind => {
            let value = Expr::variable(&pick, pick_kind).with(Operator::BitAnd, Expr::int(variable.largest()));
            vec![Stmt::choose(pick, pick_kind), Stmt::declare(flat.name_of(index), kind, value)]
        }
    };
    Stmt::Nest(Head::Line(comment(&variable.label).to_string()), statements)
}

fn described(flat: &Flat, test: &Test) -> String {
    let row = show(&test.terms, |variable| comment(&flat.variables[variable].label));
    match test.terms.len() {
        0..=SHORT_ROW => format!("{}: {}", comment(&test.label), test.range.around(row)),
        _ => comment(&test.label).to_string(),
    }
}

/// Lowers the declarations that come before `main`.
pub fn lower_globals(flat: &Flat, style: &dyn Tests, sink: &mut dyn Sink) {
    sink.push_all(style.globals());
    sink.push_all(wide::choosers(flat));
}

pub fn lower_main(flat: &Flat, style: &mut dyn Tests, sink: &mut dyn Sink) {
    sink.push(Stmt::Blank);
    sink.open(Head::Function("main".into(), Type::INT));
    for choice in (0..flat.variables.len()).filter_map(|variable| style.choose(flat, variable)) {
        sink.push(choice);
    }
    sink.push(Stmt::Blank);
    let ok = Expr::variable("ok", style.truth());
    sink.push(Stmt::declare("ok", style.truth(), Expr::truth(true)));
    let is_read = vec![false; flat.variables.len()];
    let mut work = Work { flat, number: 0, statements: Vec::new(), is_read, named_gates: 0 };
    style.prepare(&mut work);
    sink.push_all(std::mem::take(&mut work.statements));
    for tests in flat.tests.chunks(ROWS_PER_STATEMENT) {
        let mut conjuncts = vec![ok.clone()];
        for test in tests {
            work.number += 1;
            let conditions = style.conditions(test, &mut work);
            let label = described(flat, test);
            if !work.statements.is_empty() {
                sink.push(Stmt::Comment(format!("for {label}")));
                sink.push_all(std::mem::take(&mut work.statements));
            }
            if !conditions.is_empty() {
                conjuncts.push(Expr::Noted(Box::new(Expr::grouped(Operator::And, conditions)), label));
            }
        }
        if conjuncts.len() > 1 {
            sink.push(Stmt::set(ok.clone(), Expr::Chain(Operator::And, conjuncts)));
        }
    }
    for variable in (0..flat.variables.len()).filter(|&variable| !work.is_read[variable]) {
        sink.push(Stmt::Discard(value_of(flat, variable)));
    }
    sink.push(Stmt::Blank);
    sink.push(Stmt::Target(Some(ok)));
    sink.close();
}

pub fn lower(flat: &Flat, style: &mut dyn Tests, sink: &mut dyn Sink) {
    lower_globals(flat, style, sink);
    lower_main(flat, style, sink);
}
