//! This module defines the values that SMT-LIB terms evaluate to: linear forms and formulas.

use std::collections::BTreeMap;
use std::rc::Rc;

use crate::base::int::IntExt;
use crate::base::rational::{Rational, denominator_of};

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

    /// Returns the size in bits of each coefficient and of the constant.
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
    pub shape: FormulaKind,
}

pub enum FormulaKind {
    All(Vec<Literal>),
    /// A comparison of the linear form with 0.
    Comparison(Linear, Relation),
}

#[derive(Clone, Copy, PartialEq)]
pub enum Relation {
    Below,
    AtMost,
    Equal,
}
