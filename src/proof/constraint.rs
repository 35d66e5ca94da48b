//! This module defines the linear constraints of VIPR certificates, which have rational coefficients.

use crate::base::rational::Rational;

/// A linear form, sorted by variable and without zero coefficients.
pub type Form = Vec<(usize, Rational)>;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Sense {
    AtMost,
    Equal,
    AtLeast,
}

#[derive(Clone, Debug)]
pub struct Constraint {
    pub form: Form,
    pub sense: Sense,
    pub side: Rational,
}

/// Adds up the terms of each variable.
pub fn collected(mut terms: Vec<(usize, Rational)>) -> Form {
    terms.sort_by_key(|term| term.0);
    terms.dedup_by(|(variable, factor), (earlier, sum)| {
        if variable == earlier {
            *sum += std::mem::take(factor);
        }
        variable == earlier
    });
    terms.retain(|term| !term.1.is_zero());
    terms
}

/// Multiplies the form by `factor`, which must not be zero.
pub fn scaled(form: &Form, factor: &Rational) -> Form {
    form.iter().map(|(variable, own)| (*variable, own * factor)).collect()
}

impl Sense {
    /// Returns the sense after both sides are multiplied by `factor`.
    pub fn times(self, factor: &Rational) -> Sense {
        match self {
            Sense::AtMost if *factor < Rational::ZERO => Sense::AtLeast,
            Sense::AtLeast if *factor < Rational::ZERO => Sense::AtMost,
            _ => self,
        }
    }
}

impl Constraint {
    pub fn absurd() -> Constraint {
        Constraint { form: Form::new(), sense: Sense::AtLeast, side: Rational::ONE }
    }

    /// Multiplies both sides by `factor`, which must not be zero.
    pub fn times(&self, factor: &Rational) -> Constraint {
        Constraint { form: scaled(&self.form, factor), sense: self.sense.times(factor), side: &self.side * factor }
    }

    pub fn holds_at(&self, value: &Rational) -> bool {
        match self.sense {
            Sense::AtMost => *value <= self.side,
            Sense::Equal => *value == self.side,
            Sense::AtLeast => *value >= self.side,
        }
    }

    /// Returns whether this constraint is a contradiction, or has the same form as `other` and is at least as tight.
    pub fn implies(&self, other: &Constraint) -> bool {
        if self.form.is_empty() && !self.holds_at(&Rational::ZERO) {
            return true;
        }
        let has_the_sense = self.sense == other.sense || self.sense == Sense::Equal;
        has_the_sense && self.form == other.form && other.holds_at(&self.side)
    }
}
