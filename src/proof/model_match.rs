//! This module checks that a VIPR certificate is about a given model. Each solution of the model must give a point that
//! satisfies the certificate's constraints and integrality requirements.

use std::borrow::Cow;
use std::io::BufRead;

use rustc_hash::FxHashMap;

use super::constraint::{Constraint, Form, Sense};
use super::tokens::Tokens;
use crate::base::error::Result;
use crate::base::int::{Int, IntExt, gcd_of};
use crate::base::linear::{Term, combine};
use crate::base::range::Side;
use crate::base::rational::{Rational, common_denominator, fraction};
use crate::base::text::quoted;
use crate::model::objective::Objective;
use crate::model::{Bounds, Model};

/// Escapes a name so that it is a single word and does not start a comment.
pub fn name_token(name: &str) -> String {
    let mut token = String::with_capacity(name.len());
    for character in name.chars() {
        if character.is_whitespace() || character.is_control() || matches!(character, '%' | '\\') {
            token.extend(character.escape_unicode());
        } else {
            token.push(character);
        }
    }
    if name.is_empty() { "\\".to_owned() } else { token }
}

pub struct Subject<'a> {
    /// The user's model, or its version on a grid if the certificate refers to that.
    model: Cow<'a, Model>,
    /// For each variable of the certificate, the index of the model's variable.
    in_model: Vec<usize>,
    is_integer: Vec<bool>,
    /// The bounds that the model's rows and bounds put on each linear form. The keys are normalised by `primitive`.
    ranges: FxHashMap<Vec<Term>, Bounds>,
}

/// Divides the coefficients so that they are coprime and the first is positive. Returns them and the divisor.
fn primitive(mut terms: Vec<Term>) -> (Vec<Term>, Int) {
    let divisor = terms.first().map_or(Int::ONE, |first| gcd_of(terms.iter().map(|term| &term.1)) * first.1.signum());
    for term in terms.iter_mut().filter(|_| !divisor.is_one()) {
        term.1 /= &divisor;
    }
    (terms, divisor)
}

/// Returns the model's variable for each name, or the reason why the certificate is not about this model.
fn matched(model: &Model, names: &[String], is_integer: &[bool]) -> Result<Vec<usize>, String> {
    let by_name: FxHashMap<String, usize> = model.variable_names().map(name_token).zip(0..).collect();
    let behind = |prefix: &str| -> Result<Vec<usize>, String> {
        let find = |name: &String| name.strip_prefix(prefix).and_then(|rest| by_name.get(rest)).copied();
        names
            .iter()
            .map(|name| find(name).ok_or_else(|| format!("this model has no variable {}", quoted(name))))
            .collect()
    };
    // SCIP puts `t_` before each name.
    let in_model = behind("").or_else(|cause| behind("t_").map_err(|_| cause))?;
    match in_model.iter().zip(is_integer).find(|&(&variable, &is_integer)| is_integer && model.is_continuous(variable))
    {
        Some((&variable, _)) => {
            Err(format!("{} is not an integer variable in this model", quoted(model.name_of(variable))))
        }
        None => Ok(in_model),
    }
}

impl<'a> Subject<'a> {
    /// Reads the sections `VAR` and `INT`.
    pub fn read(model: &'a Model, tokens: &mut Tokens<impl BufRead>) -> Result<Subject<'a>> {
        tokens.keyword("VAR")?;
        let mut names = Vec::new();
        for _ in 0..tokens.count()? {
            names.push(tokens.word()?.to_owned());
        }
        tokens.keyword("INT")?;
        let mut is_integer = vec![false; names.len()];
        for _ in 0..tokens.count()? {
            is_integer[tokens.index_below(names.len())?] = true;
        }
        let (in_model, model) = match matched(model, &names, &is_integer) {
            Ok(in_model) => (in_model, Cow::Borrowed(model)),
            Err(cause) => match model.on_grid().map(|ilp| (matched(&ilp, &names, &is_integer), ilp)) {
                Ok((Ok(in_model), ilp)) => (in_model, ilp),
                _ => return tokens.fail(cause),
            },
        };
        let mut subject = Subject { model, in_model, is_integer, ranges: FxHashMap::default() };
        subject.ranges = subject.ranges_of_forms();
        Ok(subject)
    }

    fn ranges_of_forms(&self) -> FxHashMap<Vec<Term>, Bounds> {
        let mut ranges = FxHashMap::default();
        ranges.reserve(self.model.variables.len() + self.model.constraints.len() + 1);
        ranges.insert(Vec::new(), [Some(Rational::ZERO), Some(Rational::ZERO)]);
        let mut add = |terms: &[Term], bounds: Bounds| {
            let (terms, divisor) = primitive(terms.to_vec());
            let is_whole = self.model.is_whole(&terms);
            let [lower, upper] = ranges.entry(terms).or_default();
            for (side, end) in Side::BOTH.into_iter().zip(bounds) {
                let Some(end) = end.map(|end| end / &divisor) else { continue };
                match side.through(&divisor) {
                    Side::Lower => {
                        let end = if is_whole { end.ceil().into() } else { end };
                        *lower = Some(lower.take().into_iter().fold(end, Rational::max));
                    }
                    Side::Upper => {
                        let end = if is_whole { end.floor().into() } else { end };
                        *upper = Some(upper.take().into_iter().fold(end, Rational::min));
                    }
                }
            }
        };
        for variable in 0..self.model.variables.len() {
            add(&[(variable, Int::ONE)], self.model.bounds(variable));
        }
        for row in &self.model.constraints {
            add(&row.terms, Side::BOTH.map(|side| row.range.end(side).cloned().map(Rational::from)));
        }
        ranges
    }

    pub fn count(&self) -> usize {
        self.in_model.len()
    }

    /// Returns whether the form has only integer coefficients and integer variables, so that its value is an integer.
    pub fn is_integral(&self, form: &Form) -> bool {
        form.iter().all(|(variable, factor)| factor.is_int() && self.is_integer[*variable])
    }

    /// Translates the form to the model's variables. Returns it as a primitive form and a nonzero factor.
    fn form_in_model(&self, form: &Form) -> (Vec<Term>, Rational) {
        let scale = common_denominator(form.iter().map(|term| &term.1));
        let scaled =
            |factor: &Rational| if scale.is_one() { factor.numerator().clone() } else { (factor * &scale).floor() };
        let whole = combine(form.iter().map(|(index, factor)| (self.in_model[*index], scaled(factor))).collect());
        let (terms, divisor) = primitive(whole);
        (terms, fraction(divisor, scale))
    }

    /// Returns whether the model's rows and bounds on the same linear form imply the constraint.
    pub fn implies(&self, constraint: &Constraint) -> bool {
        let (terms, factor) = self.form_in_model(&constraint.form);
        let Some([lower, upper]) = self.ranges.get(&terms) else { return false };
        let sense = constraint.sense.times(&factor);
        let side = &constraint.side / factor;
        let is_at_least = lower.as_ref().is_some_and(|lower| *lower >= side);
        let is_at_most = upper.as_ref().is_some_and(|upper| *upper <= side);
        let is_empty = lower.as_ref().zip(upper.as_ref()).is_some_and(|(lower, upper)| lower > upper);
        is_empty || ((is_at_least || sense == Sense::AtMost) && (is_at_most || sense == Sense::AtLeast))
    }

    fn objective(&self) -> Option<&Objective> {
        self.model.objective().ok()
    }

    /// Returns the positive factor that turns the model's cost into this form, if there is one.
    pub fn unit_of(&self, objective: &Form) -> Option<Rational> {
        let (own_terms, own_factor) = primitive(self.objective()?.cost());
        let (terms, factor) = self.form_in_model(objective);
        Some(factor / own_factor).filter(|unit| terms == own_terms && unit.numerator().positive())
    }

    /// Converts a lower bound on the cost to a value of the model's objective that no solution beats.
    pub fn bound_for(&self, least_cost: Rational) -> Option<Rational> {
        let objective = self.objective()?;
        let least_cost = if self.model.is_whole(&objective.terms) { least_cost.ceil().into() } else { least_cost };
        Some(objective.value_of_exact_cost(least_cost))
    }

    /// Checks the listed values against the model, and returns them as a solution.
    pub fn solution(&self, listed: &Form) -> Result<Solution, String> {
        let mut values = vec![Rational::ZERO; self.model.variables.len()];
        for (index, value) in listed {
            values[self.in_model[*index]] = value.clone();
        }
        self.model.verify_values(&values)?;
        let cost = self.objective().map(|objective| objective.cost_of(&values)).unwrap_or_default();
        if !std::ptr::eq(self.model.written(), &*self.model) {
            values = self.model.as_written(&values);
            self.model.written().verify_values(&values)?;
        }
        Ok(Solution { values, cost })
    }
}

pub struct Solution {
    /// The values of the variables, with any grid scaling undone.
    pub values: Vec<Rational>,
    /// The solution's cost, which is 0 if the model has no objective.
    pub cost: Rational,
}
