//! The dialect in which ilp2bp gives flat programs to CBMC. It is not standard C.
//!
//! CBMC's running time depends on how often a variable is named, and on how many bits of a sum can vary. So single bits
//! are globals of CBMC's own Boolean type, gates reuse their names, and wide sums are bit-vectors.

use std::collections::BTreeSet;

use super::{Rendering, Writer, Writers, atomic_sections};
use crate::base::int::{Int, IntExt};
use crate::base::linear::Term;
use crate::base::range::Range;
use crate::base::text::comment;
use crate::compiler::emit::format::Format;
use crate::compiler::emit::formula::Formula;
use crate::compiler::emit::lower::flat::{
    self, INT_DIGITS, LONG_DIGITS, ROWS_PER_STATEMENT, Tests, Work, digits_in, holds_if, value_of,
};
use crate::compiler::emit::lower::wide::limb;
use crate::compiler::emit::lower::{Source, Structure, comparisons};
use crate::compiler::emit::tree::{self, Declaration, Expr, Head, Operator, Sink, Stmt, Storage, Type, Unary};
use crate::compiler::program::flat::{Flat, Test};
use crate::compiler::program::test_lowering::{self, Digit};

const TRUTH: Type = Type::Own("__CPROVER_bool", None);
/// CBMC takes some seconds to read this many operands. A larger program gets smaller decision diagrams and more sums.
const MAX_OPERANDS: usize = 60_000;
/// For a row with fewer terms, a clause for each pair is shorter than counting.
const MIN_COUNTED_TERMS: usize = 4;
/// The number of conditions that are packed into one `int`.
const BITS_PER_WORD: usize = 30;
/// Up to this many terms are added in a chain.
const MAX_CHAIN: usize = 4;

#[derive(Default)]
struct Dialect {
    nodes_per_term: usize,
    /// The gates and binary digits that need a declaration.
    globals: BTreeSet<String>,
    /// The number of words that the current statement uses for counting. `most_words` is the maximum over all
    /// statements.
    words: usize,
    most_words: usize,
    /// The widths of the bit-vectors.
    widths: BTreeSet<usize>,
}

pub const WRITERS: Writers = &[(Format::C, Writer::Tree(lower))];

fn lower(source: &Source<'_>, rendering: &Rendering, sink: &mut dyn Sink) {
    let Structure::Flat(flat) = source.structure else { return atomic_sections::lower(source, rendering, sink) };
    let mut dialect = Dialect { nodes_per_term: affordable_nodes_per_term(flat), ..Dialect::default() };
    // The globals are known only after `main` has been lowered.
    let main = tree::collect(|sink| flat::lower_main(flat, &mut dialect, sink));
    flat::lower_globals(flat, &dialect, sink);
    for variable in (0..flat.variables.len()).filter(|&variable| flat.is_bit(variable)) {
        let bit = Declaration { storage: Storage::External, ..Declaration::of(flat.name_of(variable), TRUTH) };
        let label = comment(&flat.variables[variable].label).to_string();
        sink.push(Stmt::Nest(Head::Line(label), vec![Stmt::Declare(Box::new(bit))]));
    }
    sink.push_all(main);
}

fn affordable_nodes_per_term(flat: &Flat) -> usize {
    let tests: Vec<&Test> = flat.tests.iter().filter(|test| AtMostOne::of(flat, test).is_none()).collect();
    let allowed = MAX_OPERANDS + tests.iter().map(|test| test.terms.len()).sum::<usize>();
    let is_affordable = |nodes: &usize| {
        let mut gates = tests.iter().flat_map(|test| test_lowering::lower_within(flat, test, Some(*nodes)).gates);
        gates.try_fold(allowed, |left, gate| left.checked_sub(gate.operands.len())).is_some()
    };
    [test_lowering::NODES_PER_TERM, 8, 3].into_iter().find(is_affordable).unwrap_or(1)
}

fn digit_name(flat: &Flat, digit: Digit) -> String {
    let name = flat.name_of(digit.variable);
    if flat.is_bit(digit.variable) { name } else { format!("{name}_{}", digit.position) }
}

impl Tests for Dialect {
    fn globals(&self) -> Vec<Stmt> {
        let types = self.widths.iter().map(|width| format!("typedef signed __CPROVER_bitvector[{width}] bits{width};"));
        let gates = self.globals.iter().map(|name| Declaration::of(name, TRUTH));
        let words = (1..=self.most_words).map(|number| Declaration::of(format!("w{number}"), Type::INT));
        let variables = gates.chain(words).map(|declaration| Stmt::Declare(Box::new(declaration)));
        [Stmt::Blank].into_iter().chain(types.map(Stmt::Verbatim)).chain(variables).collect()
    }

    fn truth(&self) -> Type {
        TRUTH
    }

    fn choose(&self, flat: &Flat, variable: usize) -> Option<Stmt> {
        (!flat.is_bit(variable)).then(|| flat::choice(flat, variable))
    }

    fn conditions(&mut self, test: &Test, work: &mut Work<'_>) -> Vec<Expr> {
        let flat = work.flat;
        if work.number % ROWS_PER_STATEMENT == 1 {
            work.named_gates = 0;
            self.words = 0;
        }
        if let Some(row) = AtMostOne::of(flat, test) {
            work.read_all_of(test);
            return self.counted(row, work);
        }
        let lowered = test_lowering::lower_within(flat, test, Some(self.nodes_per_term));
        for digit in digits_in(&lowered).filter(|digit| !flat.is_bit(digit.variable)) {
            if self.globals.insert(digit_name(flat, digit)) {
                let value =
                    value_of(flat, digit.variable).with(Operator::BitAnd, Expr::int(Int::ONE << digit.position));
                work.statements.push(Stmt::set(Expr::variable(digit_name(flat, digit), TRUTH), value));
            }
        }
        let digit = |digit: Digit| holds_if(digit.value, Expr::variable(digit_name(flat, digit), TRUTH));
        let Formula { definitions, mut conditions } = work.gates(test, &lowered, &digit);
        for (name, value) in definitions {
            work.statements.push(Stmt::set(Expr::variable(&name, TRUTH), value));
            self.globals.insert(name);
        }
        if lowered.sum != Range::ALL {
            conditions.extend(self.distance_within(test, &lowered.sum, work));
        }
        conditions
    }
}

impl Dialect {
    /// Encodes an at-most-one row by packing its conditions into words, each of which may have at most one bit set.
    fn counted(&mut self, row: AtMostOne, work: &mut Work<'_>) -> Vec<Expr> {
        let mut level = row.conditions;
        let mut conditions = Vec::new();
        while level.len() > 1 {
            let mut words = Vec::new();
            for chunk in level.chunks(BITS_PER_WORD) {
                self.words += 1;
                let word = Expr::variable(format!("w{}", self.words), Type::INT);
                let bits = (0..).zip(chunk).map(|(place, bit)| bit.clone().either(Expr::int(1 << place), Expr::int(0)));
                work.statements.push(Stmt::set(word.clone(), Expr::grouped(Operator::BitOr, bits.collect())));
                let less_one = word.clone().with(Operator::Subtract, Expr::int(1));
                conditions.push(word.clone().with(Operator::BitAnd, less_one).unary(Unary::Not));
                words.push(word);
            }
            level = words;
        }
        self.most_words = self.most_words.max(self.words);
        if row.needs_one {
            conditions.append(&mut level);
        }
        conditions
    }

    /// Compares the sum minus its least value with the bounds. No term is then negative, so the leading bits are
    /// constant and cost no clauses.
    fn distance_within(&mut self, test: &Test, range: &Range, work: &mut Work<'_>) -> Vec<Expr> {
        let flat = work.flat;
        let (least, greatest) = flat.span(&test.terms);
        let distance = Distance { flat, digits: (greatest - &least).bits() };
        let mut terms: Vec<&Term> = test.terms.iter().collect();
        terms.sort_by_key(|(variable, factor)| factor.bits() + flat.variables[*variable].digits);
        let sum = distance.paired_sum(&terms.into_iter().map(|term| distance.product(term)).collect::<Vec<_>>());
        let mut kind = Type::LONG;
        if distance.digits > LONG_DIGITS {
            self.widths.insert(distance.digits + 1);
            kind = distance.bit_vector();
        }
        let sides =
            comparisons(range).into_iter().map(|(operator, side)| (operator, distance.constant(&(side - &least))));
        work.compare(sum, kind, sides.collect())
    }
}

/// A row which says that at most one of the conditions holds, or exactly one if `needs_one` is set.
struct AtMostOne {
    conditions: Vec<Expr>,
    needs_one: bool,
}

impl AtMostOne {
    fn of(flat: &Flat, test: &Test) -> Option<AtMostOne> {
        let is_count =
            test.terms.iter().all(|(variable, factor)| flat.is_bit(*variable) && factor.magnitude().is_one());
        if !is_count || test.terms.len() < MIN_COUNTED_TERMS {
            return None;
        }
        let (least, greatest) = flat.span(&test.terms);
        let allowed = test.range.intersect(&Range::between(least.clone(), greatest.clone()));
        let (lower, upper) = allowed.ends().filter(|_| !allowed.is_empty())?;
        // The row counts either the terms that are at their greater value, or those at their lesser value.
        let counts_greater = upper - least == Int::ONE;
        if !counts_greater && greatest - lower != Int::ONE {
            return None;
        }
        let condition =
            |(variable, factor): &Term| holds_if(factor.positive() == counts_greater, value_of(flat, *variable));
        Some(AtMostOne { conditions: test.terms.iter().map(condition).collect(), needs_one: lower == upper })
    }
}

/// A builder for a sum minus its least value. The result has `digits` binary digits.
struct Distance<'a> {
    flat: &'a Flat,
    digits: usize,
}

/// An expression that is not negative, and its greatest value.
type Summand = (Expr, Int);

impl Distance<'_> {
    fn bit_vector(&self) -> Type {
        Type::Own("bits", Some(self.digits as u32 + 1))
    }

    fn joined(&self, limbs: impl Iterator<Item = Expr>) -> Expr {
        let placed = |(index, limb): (usize, Expr)| {
            limb.cast(self.bit_vector()).with(Operator::ShiftLeft, Expr::int(64 * index))
        };
        Expr::grouped(Operator::BitOr, limbs.enumerate().map(placed).collect())
    }

    fn constant(&self, value: &Int) -> Expr {
        if self.digits <= LONG_DIGITS {
            return Expr::Number(value.clone(), if self.digits <= INT_DIGITS { Type::INT } else { Type::LONG });
        }
        let magnitude = value.magnitude();
        let limbs = (0..magnitude.bits().div_ceil(64).max(1)).map(|index| limb(&magnitude, 64 * index));
        let joined = self.joined(limbs.map(|limb| Expr::Number(limb.into(), Type::ULONG)));
        if value.negative() { joined.unary(Unary::Negate) } else { joined }
    }

    fn operand(&self, variable: usize) -> Expr {
        match value_of(self.flat, variable) {
            Expr::Variable(name, Type::Wide) => {
                let limbs = 0..self.flat.variables[variable].digits.div_ceil(64);
                self.joined(limbs.map(|index| Expr::Limb(name.clone(), index)))
            }
            narrow if self.digits > LONG_DIGITS => narrow.cast(self.bit_vector()),
            narrow => narrow,
        }
    }

    fn product(&self, (variable, factor): &Term) -> Summand {
        let largest = self.flat.variables[*variable].largest();
        let mut term = match factor.negative() {
            false => self.operand(*variable),
            true if self.flat.is_bit(*variable) => self.operand(*variable).unary(Unary::Not),
            true => self.operand(*variable).with(Operator::BitXor, self.constant(&largest)),
        };
        if !factor.magnitude().is_one() || self.digits > INT_DIGITS {
            term = self.constant(&factor.magnitude()).with(Operator::Multiply, term);
        }
        (term, factor.magnitude() * largest)
    }

    /// Adds the terms in a balanced tree, because each addition lets one more bit vary. Without the masks, CBMC would
    /// flatten the tree into a chain again.
    fn paired_sum(&self, terms: &[Summand]) -> Expr {
        if terms.len() <= MAX_CHAIN {
            return Expr::chain(Operator::Add, terms.iter().map(|term| term.0.clone()).collect());
        }
        let masked = |half: &[Summand]| {
            let digits = half.iter().map(|term| &term.1).sum::<Int>().bits();
            self.paired_sum(half).with(Operator::BitAnd, self.constant(&((Int::ONE << digits) - Int::ONE)))
        };
        let (first, second) = terms.split_at(terms.len() / 2);
        masked(first).with(Operator::Add, masked(second))
    }
}
