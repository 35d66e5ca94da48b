//! What a model asks to be optimised.

use rustc_hash::FxHashSet;

use super::Model;
use crate::base::error::{Error, Result};
use crate::base::int::Int;
use crate::base::linear::{Term, combine, evaluate, negated};
use crate::base::range::Range;
use crate::base::rational::{Rational, common_denominator, fraction};

/// The end of a note that holds only where feasibility is all that is asked.
pub const OBJECTIVE_IS_IGNORED: &str = "the objective is ignored; `ilp2bp optimize` uses it";

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Sense {
    #[default]
    Minimize,
    Maximize,
}

/// Its value is `terms / denominator + constant`.
#[derive(Clone, Debug, PartialEq)]
pub struct Objective {
    pub sense: Sense,
    pub terms: Vec<Term>,
    pub denominator: Int,
    pub constant: Rational,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub enum Goal {
    #[default]
    Missing,
    One(Objective),
    /// With the reason. Feasibility is still decided.
    Unusable(String),
}

impl Goal {
    pub fn several() -> Goal {
        Goal::Unusable("the model has several objectives; keep one, or add them up with weights".to_owned())
    }

    /// Takes in one more objective of a file.
    pub fn add(&mut self, goal: Goal) {
        *self = if *self == Goal::Missing { goal } else { Goal::several() };
    }
}

impl Objective {
    pub fn new(sense: Sense, terms: Vec<(usize, Rational)>, constant: Rational) -> Objective {
        let denominator = common_denominator(terms.iter().map(|term| &term.1));
        let whole = terms.into_iter().map(|(variable, factor)| (variable, (factor * &denominator).floor()));
        Objective { sense, terms: combine(whole.collect()), denominator, constant }
    }

    /// The form whose least value is the best, whatever the sense.
    pub fn cost(&self) -> Vec<Term> {
        match self.sense {
            Sense::Minimize => self.terms.clone(),
            Sense::Maximize => negated(&self.terms),
        }
    }

    /// The objective's value where `cost` has this one.
    pub fn value_of_cost(&self, cost: &Int) -> Rational {
        let sum = if self.sense == Sense::Minimize { cost.clone() } else { -cost };
        fraction(sum, self.denominator.clone()) + &self.constant
    }

    pub fn value_at(&self, point: &[Int]) -> Rational {
        self.value_of_cost(&evaluate(&self.cost(), point))
    }

    /// The values of `terms` at which the objective is at least as good as `bound`.
    fn as_good_as(&self, bound: &Rational) -> Range {
        let scaled = (bound - &self.constant) * &self.denominator;
        match self.sense {
            Sense::Minimize => Range::at_most(scaled.floor()),
            Sense::Maximize => Range::at_least(scaled.ceil()),
        }
    }
}

impl Model {
    /// Sets the objective that `optimize` makes least, in place of any other.
    ///
    /// # Errors
    /// As for [`Model::add_constraint`].
    pub fn minimize(&mut self, terms: &[(i128, &str)]) -> Result<()> {
        self.set_objective(Sense::Minimize, terms)
    }

    /// Sets the objective that `optimize` makes greatest, in place of any other.
    ///
    /// # Errors
    /// As for [`Model::add_constraint`].
    pub fn maximize(&mut self, terms: &[(i128, &str)]) -> Result<()> {
        self.set_objective(Sense::Maximize, terms)
    }

    fn set_objective(&mut self, sense: Sense, terms: &[(i128, &str)]) -> Result<()> {
        self.goal = Goal::One(Objective {
            sense,
            terms: combine(self.resolve(terms)?),
            denominator: Int::ONE,
            constant: Rational::ZERO,
        });
        Ok(())
    }

    /// The model whose solutions are the steps that keep every row and bound, and improve the objective.
    pub(crate) fn improving_rays(&self) -> Result<Model> {
        let mut rays = self.clone();
        for range in rays.variables.values_mut().chain(rays.constraints.iter_mut().map(|row| &mut row.range)) {
            *range = Range {
                lower: range.lower.as_ref().map(|_| Int::ZERO),
                upper: range.upper.as_ref().map(|_| Int::ZERO),
            };
        }
        rays.push_row(Some("objective"), self.objective()?.cost(), Range::at_most(Int::NEG_ONE));
        Ok(rays)
    }

    pub(crate) fn objective(&self) -> Result<&Objective> {
        match &self.goal {
            Goal::One(objective) => Ok(objective),
            Goal::Missing => Err(Error::new("the model has no objective; `check` decides whether it has a solution")),
            Goal::Unusable(reason) => Err(Error::new(reason)),
        }
    }

    /// The objective, which the notes then no longer call ignored.
    pub(crate) fn use_objective(&mut self) -> Result<&Objective> {
        self.notes.retain(|note| !note.ends_with(OBJECTIVE_IS_IGNORED));
        self.objective()
    }

    /// Adds the row that makes the objective at least as good as `bound`. A grid stays valid, since
    /// it holds an optimal solution.
    pub(crate) fn bound_objective(&mut self, bound: &Rational) -> Result<()> {
        let objective = self.use_objective()?.clone();
        let range = objective.as_good_as(bound);
        self.push_row(Some("objective"), objective.terms, range).scale = objective.denominator;
        Ok(())
    }

    /// Whether the objective can take more than one value, as far as single bounds and rows tell.
    pub(crate) fn has_varying_objective(&self) -> bool {
        let fixing = self.constraints.iter().filter(|row| row.terms.len() == 1 && row.range.point().is_some());
        let fixed: FxHashSet<usize> = fixing.map(|row| row.terms[0].0).collect();
        let varies = |term: &Term| self.variables[term.0].point().is_none() && !fixed.contains(&term.0);
        match &self.goal {
            Goal::Missing => false,
            Goal::One(objective) => objective.terms.iter().any(varies),
            Goal::Unusable(_) => true,
        }
    }
}
