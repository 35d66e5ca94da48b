//! This module represents a model's objective. Solvers work with the cost, which is the objective's integer terms,
//! negated if it is to be maximised.

use rustc_hash::FxHashSet;

use super::Model;
use crate::base::error::{Error, Result};
use crate::base::int::{Int, IntExt, power_of_ten};
use crate::base::linear::{Term, combine, negated};
use crate::base::range::{Range, Side};
use crate::base::rational::{Rational, common_denominator, denominator_of, fraction};
use crate::base::sum::Sum;
use crate::base::text::Names;

/// The end of the note that is shown when only feasibility is decided. `use_objective` removes that note.
pub const OBJECTIVE_IS_IGNORED: &str = "the objective is ignored; `ilp2bp optimize` uses it";

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Sense {
    #[default]
    Minimize,
    Maximize,
}

/// A linear objective whose value is `terms / denominator + constant`.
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
    /// The objective cannot be optimised, for the given reason. Feasibility can still be decided.
    Unusable(String),
}

impl Goal {
    pub fn several() -> Goal {
        Goal::Unusable("the model has several objectives; keep one, or add them up with weights".to_owned())
    }

    /// Records an objective read from a file. A second objective makes the goal unusable.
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

    /// Returns the linear form to minimise, whatever the sense of the objective.
    pub fn cost(&self) -> Vec<Term> {
        match self.sense {
            Sense::Minimize => self.terms.clone(),
            Sense::Maximize => negated(&self.terms),
        }
    }

    /// Converts a cost to the value of the objective.
    pub fn value_of_cost(&self, cost: &Int) -> Rational {
        self.value_of_exact_cost(cost.clone().into())
    }

    pub fn value_of_exact_cost(&self, cost: Rational) -> Rational {
        let sum = if self.sense == Sense::Minimize { cost } else { -cost };
        sum / &self.denominator + &self.constant
    }

    /// Converts a value of the objective to a cost.
    pub fn cost_of_value(&self, value: &Rational) -> Rational {
        let sum = (value - &self.constant) * &self.denominator;
        if self.sense == Sense::Minimize { sum } else { -sum }
    }

    /// Converts a bound on the cost to a bound on the objective. If the cost is fractional or the denominator is large,
    /// the bound is weakened to a short decimal.
    pub fn readable_bound(&self, cost: &Rational) -> Rational {
        const DIGITS: usize = 10;
        let value = self.value_of_exact_cost(cost.clone());
        let scale = power_of_ten(DIGITS.saturating_sub(value.floor().magnitude().to_string().len()));
        let scaled = &value * &scale;
        if cost.is_int() && self.denominator.bits() < 2 * DIGITS {
            return value;
        }
        fraction(if self.sense == Sense::Minimize { scaled.floor() } else { scaled.ceil() }, scale)
    }

    pub fn cost_of(&self, values: &[Rational]) -> Rational {
        Sum::of(&self.cost(), values).total()
    }

    pub fn value_of(&self, values: &[Rational]) -> Rational {
        self.value_of_exact_cost(self.cost_of(values))
    }

    /// Returns the same objective with its coefficients and its denominator multiplied by `factor`.
    fn refined(&self, factor: &Int) -> Objective {
        let terms = crate::base::linear::scaled(&self.terms, factor);
        Objective { terms, denominator: &self.denominator * factor, ..self.clone() }
    }

    /// Returns the values of `terms` at which the objective is at least as good as `bound`.
    fn as_good_as(&self, bound: &Rational) -> Range {
        let scaled = (bound - &self.constant) * &self.denominator;
        match self.sense {
            Sense::Minimize => Range::at_most(scaled.floor()),
            Sense::Maximize => Range::at_least(scaled.ceil()),
        }
    }
}

impl Model {
    /// Sets an objective for `optimize` to minimise, in place of any other.
    ///
    /// # Errors
    /// Fails if a term names a variable that was not added.
    pub fn minimize(&mut self, terms: &[(i128, &str)]) -> Result<()> {
        self.set_objective(Sense::Minimize, terms)
    }

    /// Sets an objective for `optimize` to maximise, in place of any other.
    ///
    /// # Errors
    /// Fails if a term names a variable that was not added.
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

    /// Returns the model whose solutions are the directions that preserve every row and bound and improve the
    /// objective. A solution can be scaled up to integers, so the variables are continuous.
    pub(crate) fn improving_rays(&self) -> Result<Model> {
        let written = self.written();
        let at_zero = |has_end: [bool; 2]| Range {
            lower: has_end[0].then_some(Int::ZERO),
            upper: has_end[1].then_some(Int::ZERO),
        };
        let mut rays = Model::new();
        for (variable, name) in written.variables.keys().enumerate() {
            rays.intern(name, Range::ALL);
            rays.make_continuous(variable, written.bounds(variable).map(|end| end.map(|_| Rational::ZERO)));
        }
        for row in &written.constraints {
            let range = at_zero(Side::BOTH.map(|side| row.range.end(side).is_some()));
            rays.push_row(Some(&row.name), row.terms.clone(), range);
        }
        rays.push_row(Some("objective"), written.objective()?.cost(), Range::at_most(Int::NEG_ONE));
        Ok(rays)
    }

    /// Checks that any number of these steps from the solution gives a better solution. Each condition must stay in the
    /// same case along the ray.
    pub(crate) fn verify_ray(&self, solution: &[Rational], steps: &[Int]) -> Result<Result<(), String>> {
        // After this many steps, each variable that moves is past 0 and does not return to it.
        let count = solution.iter().map(|value| value.floor().magnitude()).max().unwrap_or_default() + Int::from(2);
        let far: Vec<Rational> = solution.iter().zip(steps).map(|(value, step)| value + step * &count).collect();
        let decided = self.decided_at(&far);
        if self.verify_values(solution).is_ok() && decided.verify_values(solution).is_err() {
            return Ok(Err("a step along it breaks a condition".to_owned()));
        }
        Ok(decided.improving_rays()?.verify(steps))
    }

    pub(crate) fn objective(&self) -> Result<&Objective> {
        match &self.goal {
            Goal::One(objective) => Ok(objective),
            Goal::Missing => Err(Error::new("the model has no objective; `check` decides whether it has a solution")),
            Goal::Unusable(reason) => Err(Error::new(reason)),
        }
    }

    /// Returns the objective, and removes the note that says that it is ignored.
    pub(crate) fn use_objective(&mut self) -> Result<&Objective> {
        self.notes.retain(|note| !note.ends_with(OBJECTIVE_IS_IGNORED));
        self.objective()
    }

    /// Adds the row that makes the objective at least as good as `bound`.
    pub(crate) fn bound_objective(&mut self, bound: &Rational) -> Result<()> {
        let mut objective = self.use_objective()?.clone();
        self.rounded.in_rows.clone_from(&self.rounded.anywhere);
        if !self.continuous.is_empty() {
            self.objective_bound = Some(bound.clone());
            // In these units the right-hand side is an integer, so nothing is rounded.
            objective = objective.refined(&denominator_of(&((bound - &objective.constant) * &objective.denominator)));
        }
        let name = self.row_names().fresh("objective");
        let range = objective.as_good_as(bound);
        self.push_row(Some(&name), objective.terms, range).scale = objective.denominator;
        self.objective_rows += 1;
        Ok(())
    }

    /// Returns a model in which each strict inequality holds with a margin, which is a new variable, and a cost that
    /// maximises the margin. The original model is feasible exactly if the new one has a solution of negative cost.
    pub(crate) fn with_margin(&self) -> (Model, Vec<Term>) {
        let mut model = Model { objective_bound: None, ..self.clone() };
        let name = Names::taken(self.variables.keys()).fresh("margin");
        let margin = model.intern(&name, Range::ALL);
        model.make_continuous(margin, [Some(Rational::ZERO), Some(Rational::ONE)]);
        for row in &self.constraints {
            let Some((side, end)) = row.strict_side.and_then(|side| Some((side, row.range.end(side)?.clone()))) else {
                continue;
            };
            model.push_row(
                Some(&row.name),
                [&row.terms[..], &[(margin, side.sign())]].concat(),
                Range::ending(side, end),
            );
        }
        (model.closed(), vec![(margin, Int::NEG_ONE)])
    }

    /// Makes every strict inequality non-strict. That admits more solutions, so the link to a model with conditions is
    /// dropped.
    pub(crate) fn closed(mut self) -> Model {
        self.rewriting = None;
        for row in &mut self.constraints {
            row.strict_side = None;
        }
        self
    }

    /// Returns whether the objective can take more than one value, judging by single bounds and rows.
    pub(crate) fn has_varying_objective(&self) -> bool {
        let fixing = self.constraints.iter().filter(|row| row.terms.len() == 1 && row.range.point().is_some());
        let fixed: FxHashSet<usize> = fixing.map(|row| row.terms[0].0).collect();
        let is_fixed = |[lower, upper]: super::Bounds| lower.is_some() && lower == upper;
        let varies = |term: &Term| !is_fixed(self.bounds(term.0)) && !fixed.contains(&term.0);
        match &self.goal {
            Goal::Missing => false,
            Goal::One(objective) => objective.terms.iter().any(varies),
            Goal::Unusable(_) => true,
        }
    }
}
