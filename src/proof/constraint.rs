//! Linear constraints with fractions.

use crate::base::rational::Rational;

/// Sorted by variable, with no zero.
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
    let mut form = Form::new();
    for (variable, factor) in terms {
        match form.last_mut() {
            Some(last) if last.0 == variable => last.1 += factor,
            _ => form.push((variable, factor)),
        }
    }
    form.retain(|term| !term.1.is_zero());
    form
}

/// The factor must not be zero.
pub fn scaled(form: &Form, factor: &Rational) -> Form {
    form.iter().map(|(variable, own)| (*variable, own * factor)).collect()
}

impl Sense {
    /// The sense after multiplying both sides.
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

    /// The factor must not be zero.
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

    /// Whether it is absurd, or has the other's form and is at least as strict.
    pub fn implies(&self, other: &Constraint) -> bool {
        if self.form.is_empty() && !self.holds_at(&Rational::ZERO) {
            return true;
        }
        let has_the_sense = self.sense == other.sense || self.sense == Sense::Equal;
        has_the_sense && self.form == other.form && other.holds_at(&self.side)
    }
}
