//! What SMT-LIB terms evaluate to, and how formulas become rows.

use std::collections::BTreeMap;
use std::rc::Rc;

use crate::base::error::Parsed;
use crate::base::int::IntExt;
use crate::base::linear::Term;
use crate::base::range::{Range, Side};
use crate::base::rational::{Rational, common_denominator, denominator_of};
use crate::model::read::draft::{Draft, not_an_ilp};

#[derive(Clone)]
pub enum Value {
    Number(Rc<Linear>),
    Formula(Literal),
}

#[derive(Clone, Default)]
pub struct Linear {
    pub terms: BTreeMap<usize, Rational>,
    pub constant: Rational,
}

impl Linear {
    pub fn constant(constant: Rational) -> Linear {
        Linear { terms: BTreeMap::new(), constant }
    }

    pub fn variable(variable: usize) -> Linear {
        Linear { terms: BTreeMap::from([(variable, Rational::ONE)]), constant: Rational::ZERO }
    }

    pub fn add_multiple(&mut self, factor: &Rational, other: &Linear) {
        self.constant += factor * &other.constant;
        for (variable, coefficient) in &other.terms {
            let sum = self.terms.entry(*variable).or_default();
            *sum += factor * coefficient;
            if sum.is_zero() {
                self.terms.remove(variable);
            }
        }
    }

    /// The binary digits of each number.
    pub fn sizes(&self) -> impl Iterator<Item = usize> {
        self.terms.values().chain([&self.constant]).map(bits_of)
    }
}

pub fn bits_of(value: &Rational) -> usize {
    value.numerator().bits() + denominator_of(value).bits() - 1
}

/// A formula, by its index, or its negation.
#[derive(Clone, Copy)]
pub struct Literal {
    pub formula: usize,
    pub holds: bool,
}

impl std::ops::Not for Literal {
    type Output = Literal;

    fn not(self) -> Literal {
        Literal { holds: !self.holds, ..self }
    }
}

pub struct Formula {
    pub offset: usize,
    pub shape: Shape,
}

pub enum Shape {
    All(Vec<Literal>),
    /// The value stands in this relation to 0.
    Comparison(Linear, Relation),
}

#[derive(Clone, Copy, PartialEq)]
pub enum Relation {
    Below,
    AtMost,
    Equal,
}

/// Flattens assertions into rows, visiting a shared formula once.
pub struct Conjunction<'a> {
    formulas: &'a [Formula],
    seen: Vec<[bool; 2]>,
}

impl<'a> Conjunction<'a> {
    pub fn new(formulas: &'a [Formula]) -> Conjunction<'a> {
        Conjunction { formulas, seen: vec![[false; 2]; formulas.len()] }
    }

    pub fn add_to(&mut self, draft: &mut Draft, assertions: &[Literal]) -> Parsed<()> {
        let mut pending: Vec<Literal> = assertions.iter().rev().copied().collect();
        while let Some(Literal { formula, holds }) = pending.pop() {
            if std::mem::replace(&mut self.seen[formula][usize::from(holds)], true) {
                continue;
            }
            let Formula { offset, shape } = &self.formulas[formula];
            match shape {
                Shape::All(parts) if holds => pending.extend(parts.iter().rev()),
                Shape::All(parts) => match parts[..] {
                    [] => _ = draft.model.push_row(None, Vec::new(), Range::exactly(1)),
                    [only] => pending.push(!only),
                    _ => return not_an_ilp(*offset, "a disjunction (`or`, `=>`, or a negated `and`)"),
                },
                Shape::Comparison(value, relation) => {
                    let (range, strict_side) = match (relation, holds) {
                        (Relation::Equal, true) => (Range::exactly(0), None),
                        (Relation::Equal, false) => {
                            return not_an_ilp(*offset, "a disjunction (`distinct`, or a negated `=`)");
                        }
                        (Relation::AtMost, true) => (Range::at_most(0), None),
                        (Relation::Below, true) => (Range::at_most(0), Some(Side::Upper)),
                        (Relation::AtMost, false) => (Range::at_least(0), Some(Side::Lower)),
                        (Relation::Below, false) => (Range::at_least(0), None),
                    };
                    add_row(draft, value, range, strict_side);
                }
            }
        }
        Ok(())
    }
}

fn add_row(draft: &mut Draft, value: &Linear, range: Range, mut strict_side: Option<Side>) {
    let scale = common_denominator(value.terms.values().chain([&value.constant]));
    let terms: Vec<Term> =
        value.terms.iter().map(|(variable, factor)| (*variable, (factor * &scale).floor())).collect();
    let mut range = range.minus(&(&value.constant * &scale).floor());
    if let Some(side) = strict_side.take_if(|_| terms.iter().all(|term| !draft.is_continuous(term.0))) {
        range = range.without_end(side);
    }
    match (&terms[..], strict_side) {
        // SMT-LIB has no bounds apart from rows, so a row on one variable becomes its bound.
        ([(variable, factor)], None) if factor.magnitude().is_one() => {
            let bounds = &mut draft.model.variables[*variable];
            *bounds = bounds.intersect(&range.divided_by(factor));
        }
        _ => {
            let row = draft.model.push_row(None, terms, range);
            (row.scale, row.strict_side) = (scale, strict_side);
        }
    }
}
