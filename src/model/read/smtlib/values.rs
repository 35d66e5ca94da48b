//! What SMT-LIB terms evaluate to, and how formulas become rows.

use std::collections::BTreeMap;
use std::rc::Rc;

use crate::base::error::Parsed;
use crate::base::int::{Int, IntExt};
use crate::base::range::Range;
use crate::model::Model;
use crate::model::read::draft::not_an_ilp;

#[derive(Clone)]
pub enum Value {
    Number(Rc<Linear>),
    Formula(Literal),
}

#[derive(Clone, Default)]
pub struct Linear {
    pub terms: BTreeMap<usize, Int>,
    pub constant: Int,
}

impl Linear {
    pub fn constant(constant: Int) -> Linear {
        Linear { terms: BTreeMap::new(), constant }
    }

    pub fn variable(variable: usize) -> Linear {
        Linear { terms: BTreeMap::from([(variable, Int::ONE)]), constant: Int::ZERO }
    }

    pub fn add_multiple(&mut self, factor: &Int, other: &Linear) {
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
        self.terms.values().chain([&self.constant]).map(Int::bits)
    }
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
    /// The value is at most 0, or is 0 for an equation.
    Comparison {
        value: Linear,
        is_equation: bool,
    },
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

    pub fn add_to(mut self, model: &mut Model, assertions: &[Literal]) -> Parsed<()> {
        let mut pending: Vec<Literal> = assertions.iter().rev().copied().collect();
        while let Some(Literal { formula, holds }) = pending.pop() {
            if std::mem::replace(&mut self.seen[formula][usize::from(holds)], true) {
                continue;
            }
            let Formula { offset, shape } = &self.formulas[formula];
            match shape {
                Shape::All(parts) if holds => pending.extend(parts.iter().rev()),
                Shape::All(parts) => match parts[..] {
                    [] => _ = model.push_row(None, Vec::new(), Range::exactly(1)),
                    [only] => pending.push(!only),
                    _ => return not_an_ilp(*offset, "a disjunction (`or`, `=>`, or a negated `and`)"),
                },
                Shape::Comparison { value, is_equation } => {
                    let range = match (is_equation, holds) {
                        (true, true) => Range::exactly(0),
                        (true, false) => return not_an_ilp(*offset, "a disjunction (`distinct`, or a negated `=`)"),
                        (false, true) => Range::at_most(0),
                        (false, false) => Range::at_least(1),
                    };
                    add_row(model, value, range.minus(&value.constant));
                }
            }
        }
        Ok(())
    }
}

/// SMT-LIB has no bounds apart from rows, so a row on one variable becomes its bound.
fn add_row(model: &mut Model, value: &Linear, range: Range) {
    match value.terms.first_key_value() {
        Some((&variable, factor)) if value.terms.len() == 1 && factor.magnitude().is_one() => {
            model.variables[variable] = model.variables[variable].intersect(&range.divided_by(factor));
        }
        _ => _ = model.push_row(None, value.terms.clone().into_iter().collect(), range),
    }
}
