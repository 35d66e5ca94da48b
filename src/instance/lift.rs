//! Lifts are affine maps that take a solution of a reduced instance back to the instance that it came from.

use super::Instance;
use crate::base::int::Int;
use crate::base::linear::{self, Term};

#[derive(Clone, Debug, Default)]
pub struct Affine {
    pub terms: Vec<Term>,
    pub constant: Int,
}

impl Affine {
    pub fn constant(constant: Int) -> Affine {
        Affine { terms: Vec::new(), constant }
    }

    pub fn column(index: usize) -> Affine {
        Affine { terms: vec![(index, Int::ONE)], constant: Int::ZERO }
    }
}

/// A map that gives each column of the old instance as an affine function of the new columns.
#[derive(Clone, Debug, Default)]
pub struct Lift(pub Vec<Affine>);

impl Lift {
    pub fn identity(columns: usize) -> Lift {
        Lift((0..columns).map(Affine::column).collect())
    }

    pub fn constant(point: Vec<Int>) -> Lift {
        Lift(point.into_iter().map(Affine::constant).collect())
    }

    pub fn apply(&self, point: &[Int]) -> Vec<Int> {
        self.0.iter().map(|affine| linear::evaluate(&affine.terms, point) + &affine.constant).collect()
    }

    /// Rewrites a linear form over the old columns in terms of the new columns.
    pub fn substitute(&self, form: &[Term]) -> Affine {
        let mut sum = Affine { terms: Vec::with_capacity(form.len()), constant: Int::ZERO };
        for (column, factor) in form {
            let affine = &self.0[*column];
            if !affine.constant.is_zero() {
                sum.constant += factor * &affine.constant;
            }
            sum.terms.extend(affine.terms.iter().map(|(index, inner)| (*index, factor * inner)));
        }
        Affine { terms: linear::combine(sum.terms), ..sum }
    }

    /// Returns the lift that applies `next` first and `self` second.
    pub fn then(&self, next: &Lift) -> Lift {
        let through = |affine: &Affine| {
            let inner = next.substitute(&affine.terms);
            Affine { constant: inner.constant + &affine.constant, ..inner }
        };
        Lift(self.0.iter().map(through).collect())
    }
}

/// An instance that is feasible exactly when the original is, and the lift that takes its solutions to the original.
#[derive(Clone, Debug)]
pub struct Reduction {
    pub instance: Instance,
    pub lift: Lift,
}

impl Reduction {
    pub fn unchanged(instance: Instance) -> Reduction {
        Reduction { lift: Lift::identity(instance.columns.len()), instance }
    }

    /// Returns the empty instance, with a lift that gives this known solution.
    pub fn solved(point: Vec<Int>) -> Reduction {
        Reduction { instance: Instance::default(), lift: Lift::constant(point) }
    }
}

/// What is known of an instance once it is decided.
#[derive(Debug)]
pub enum Finding {
    Solution(Vec<Int>),
    /// The instance is infeasible. The text describes the complete argument.
    Proof(String),
    /// The instance is infeasible, by a model checker's certificate that we have checked.
    Certified(String),
}

impl Finding {
    pub fn lifted(self, lift: &Lift) -> Finding {
        match self {
            Finding::Solution(point) => Finding::Solution(lift.apply(&point)),
            proof => proof,
        }
    }
}
