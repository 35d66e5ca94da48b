//! Ties a certificate to a model: each solution of the model must give a point that meets the
//! certificate's constraints and is whole where it says so.

use std::collections::HashMap;
use std::io::BufRead;

use super::constraint::{Constraint, Form, Sense, collected};
use super::tokens::Tokens;
use crate::base::error::Result;
use crate::base::int::{Int, IntExt, gcd_of};
use crate::base::linear::{Term, evaluate};
use crate::base::range::Range;
use crate::base::rational::{Rational, common_denominator, fraction};
use crate::base::text::quoted;
use crate::model::Model;

/// A name as one word that starts no comment.
pub fn name_token(name: &str) -> String {
    let escaped = |character: char| match character {
        plain if !plain.is_whitespace() && !plain.is_control() && !"%\\".contains(plain) => plain.to_string(),
        other => format!("\\u{{{:x}}}", u32::from(other)),
    };
    if name.is_empty() { "\\".to_owned() } else { name.chars().map(escaped).collect() }
}

/// A variable of the certificate: one of the model, divided by a number.
#[derive(Clone)]
struct Variable {
    in_model: usize,
    denominator: Int,
    is_integer: bool,
}

pub struct Subject<'a> {
    model: &'a Model,
    variables: Vec<Variable>,
    /// What the rows and bounds allow to each form with coprime coefficients, the first positive.
    ranges: HashMap<Vec<Term>, Range>,
    /// Empty if the model has no objective.
    cost: Vec<Term>,
}

/// Coprime coefficients, the first positive, and what they were divided by.
fn primitive(terms: &[Term]) -> (Vec<Term>, Int) {
    let divisor = terms.first().map_or(Int::ONE, |first| gcd_of(terms.iter().map(|term| &term.1)) * first.1.signum());
    (terms.iter().map(|(variable, factor)| (*variable, factor / &divisor)).collect(), divisor)
}

impl<'a> Subject<'a> {
    /// Reads the sections `VAR` and `INT`.
    pub fn read(model: &'a Model, tokens: &mut Tokens<impl BufRead>) -> Result<Subject<'a>> {
        let mut by_name = HashMap::new();
        for in_model in 0..model.variables.len() {
            by_name.insert(name_token(model.name_of(in_model)), (in_model, model.grid.denominator(in_model)));
            by_name.insert(name_token(&model.column_name(in_model)), (in_model, Int::ONE));
        }
        tokens.keyword("VAR")?;
        let mut variables = Vec::new();
        for _ in 0..tokens.count()? {
            let name = tokens.word()?.to_owned();
            // SCIP puts `t_` before each name.
            match by_name.get(&name).or_else(|| by_name.get(name.strip_prefix("t_")?)).cloned() {
                Some((in_model, denominator)) => variables.push(Variable { in_model, denominator, is_integer: false }),
                None => return tokens.fail(format!("this model has no variable {}", quoted(&name))),
            }
        }
        tokens.keyword("INT")?;
        for _ in 0..tokens.count()? {
            let index = tokens.index_below(variables.len())?;
            if !variables[index].denominator.is_one() {
                return tokens
                    .fail(format!("{} is no integer in this model", quoted(model.name_of(variables[index].in_model))));
            }
            variables[index].is_integer = true;
        }
        let mut ranges = HashMap::from([(Vec::new(), Range::exactly(0))]);
        let bounds =
            model.variables.values().enumerate().map(|(variable, range)| (primitive(&[(variable, Int::ONE)]), range));
        for ((terms, divisor), range) in
            bounds.chain(model.constraints.iter().map(|row| (primitive(&row.terms), &row.range)))
        {
            let known = ranges.entry(terms).or_insert(Range::ALL);
            *known = known.intersect(&range.divided_by(&divisor));
        }
        let cost = model.objective().map(|objective| objective.cost()).unwrap_or_default();
        Ok(Subject { model, variables, ranges, cost })
    }

    pub fn count(&self) -> usize {
        self.variables.len()
    }

    /// Whether the form is whole at every point.
    pub fn is_integral(&self, form: &Form) -> bool {
        form.iter().all(|(variable, factor)| factor.is_int() && self.variables[*variable].is_integer)
    }

    /// The form over the model's variables: a primitive one, times a factor that is not zero.
    fn in_model(&self, form: &Form) -> (Vec<Term>, Rational) {
        let term = |(index, factor): &(usize, Rational)| {
            (self.variables[*index].in_model, factor / &self.variables[*index].denominator)
        };
        let form = collected(form.iter().map(term).collect());
        let scale = common_denominator(form.iter().map(|term| &term.1));
        let whole: Vec<Term> =
            form.into_iter().map(|(variable, factor)| (variable, (factor * &scale).floor())).collect();
        let (terms, divisor) = primitive(&whole);
        (terms, fraction(divisor, scale))
    }

    /// Whether the model's rows and bounds on this very form imply the constraint.
    pub fn implies(&self, constraint: &Constraint) -> bool {
        let (terms, factor) = self.in_model(&constraint.form);
        let Some(known) = self.ranges.get(&terms) else { return false };
        let (sense, side) = (constraint.sense.times(&factor), &constraint.side / factor);
        let is_at_least = known.lower.clone().is_some_and(|lower| Rational::from(lower) >= side);
        let is_at_most = known.upper.clone().is_some_and(|upper| Rational::from(upper) <= side);
        known.is_empty() || ((is_at_least || sense == Sense::AtMost) && (is_at_most || sense == Sense::AtLeast))
    }

    /// The positive number that the model's cost must be multiplied by to give this form, if there is one.
    pub fn unit_of(&self, objective: &Form) -> Option<Rational> {
        self.model.objective().ok()?;
        let ((terms, factor), (own_terms, own_factor)) = (self.in_model(objective), primitive(&self.cost));
        Some(factor / own_factor).filter(|unit| terms == own_terms && unit.numerator().positive())
    }

    pub fn cost_at(&self, point: &[Int]) -> Int {
        evaluate(&self.cost, point)
    }

    /// The model's point for these values, if it is a solution.
    pub fn solution(&self, values: &Form) -> Result<Vec<Int>, String> {
        let mut point = vec![Int::ZERO; self.model.variables.len()];
        for (index, value) in values {
            let Variable { in_model, denominator, .. } = &self.variables[*index];
            let steps = value * denominator;
            if !steps.is_int() {
                return Err(format!("{} cannot be {value}", quoted(self.model.name_of(*in_model))));
            }
            point[*in_model] = steps.floor();
        }
        self.model.verify(&point)?;
        Ok(point)
    }
}
