//! This module converts a cost between a transformed system and the system that it was derived from.

use super::rational::Rational;

/// An affine map between costs. The earlier cost, before a transformation, is `unit` times the later cost plus
/// `constant`. The unit is positive.
#[derive(Clone)]
pub struct Scale {
    pub unit: Rational,
    pub constant: Rational,
}

impl Scale {
    pub const SAME: Scale = Scale { unit: Rational::ONE, constant: Rational::ZERO };

    pub fn earlier(&self, later: &Rational) -> Rational {
        &self.unit * later + &self.constant
    }

    pub fn later(&self, earlier: &Rational) -> Rational {
        (earlier - &self.constant) / &self.unit
    }

    /// Returns the scale of this transformation followed by `next`.
    pub fn then(&self, next: &Scale) -> Scale {
        Scale { unit: &self.unit * &next.unit, constant: self.earlier(&next.constant) }
    }
}
