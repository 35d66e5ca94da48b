//! These modules verify certificates, independently of presolve, the compiler and the solver. `circuit` and `clauses`
//! verify the certificates of model checkers and SAT solvers. The rest verifies the VIPR format of Cheung, Gleixner and
//! Steffy, *Verifying Integer Programming Results* (2017).

pub mod circuit;
pub mod clauses;
mod constraint;
mod file;
mod model_match;
mod rules;
#[cfg(test)]
mod tests;
mod tokens;

use std::io::BufRead;

use crate::base::error::Result;
use crate::base::rational::Rational;
use crate::base::resources::budget::Stop;
use crate::base::text::{Name, quoted};
use crate::model::Model;
use constraint::{Constraint, Form, Sense};
use model_match::{Solution, Subject};
use rules::Derivations;
use tokens::Tokens;

pub use file::open;
pub use model_match::name_token;

/// Why a checker's certificate is not accepted.
#[derive(Debug, PartialEq)]
pub enum Refusal {
    /// The certificate is malformed, or does not prove its claim.
    Wrong(String),
    /// The certificate may be correct, but uses a feature that ilp2bp does not check.
    Unsupported(String),
    Stopped(Stop),
}

impl From<Stop> for Refusal {
    fn from(stop: Stop) -> Refusal {
        Refusal::Stopped(stop)
    }
}

/// What a certificate has proved about a model.
#[derive(Debug, PartialEq)]
pub enum Shown {
    Infeasible,
    /// The best listed solution, and a bound on the objective that no solution beats. Either may be absent.
    Range {
        solution: Option<Vec<Rational>>,
        bound: Option<Rational>,
    },
}

/// A certificate's claim, with the objective converted to minimisation.
struct Claim {
    /// The lower and upper bound on the optimum, or `None` if the claim is infeasibility.
    range: Option<[Option<Rational>; 2]>,
    objective: Form,
    /// This is -1 if the file maximises, and so refers to the negation of `objective`. Otherwise it is 1.
    sign: Rational,
}

/// Returns whether a file that starts with these bytes is a VIPR certificate.
pub fn is_certificate(start: &[u8]) -> bool {
    let mut tokens = Tokens::new(start, "");
    tokens.keyword("VER").is_ok() && tokens.word().is_ok_and(|version| version.contains('.'))
}

/// Checks every step of a VIPR certificate, and that the certificate is about `model`.
pub fn verify(model: &Model, reader: impl BufRead, file: &str) -> Result<Shown> {
    let tokens = &mut Tokens::new(reader, file);
    tokens.keyword("VER")?;
    tokens.one_of(&["1.0", "1.1"])?;
    let subject = Subject::read(model, tokens)?;
    tokens.keyword("OBJ")?;
    let sign = Rational::from(if tokens.one_of(&["min", "max"])? == "min" { 1 } else { -1 });
    let written_objective = tokens.form(subject.count(), &[])?;
    let mut derivations = Derivations::new(&subject, &written_objective);

    tokens.keyword("CON")?;
    let count = tokens.count()?;
    let _bounds = tokens.count()?;
    for _ in 0..count {
        let name = Name::from(tokens.word()?);
        let constraint = tokens.constraint(subject.count(), &written_objective)?;
        if !subject.implies(&constraint) {
            return tokens.fail(format!("the constraint {} is not a row or bound of this model", quoted(&name)));
        }
        derivations.add_given(constraint);
    }

    let claim = read_claim(tokens, constraint::scaled(&written_objective, &sign), sign)?;
    let is_about_objective = claim.range.iter().flatten().any(Option::is_some);
    let unit = match is_about_objective.then(|| subject.unit_of(&claim.objective)) {
        Some(None) => return tokens.fail("the objective is not that of this model"),
        unit => unit.flatten(),
    };
    let best = read_solutions(tokens, &subject)?;
    let best_value = best.as_ref().zip(unit.as_ref()).map(|(best, unit)| unit * &best.cost);
    let best = best.map(|best| best.values);
    let Some([least, greatest]) = &claim.range else {
        if best.is_some() {
            return tokens.fail("it claims infeasibility, and lists a solution");
        }
        derivations.check(tokens, &Constraint::absurd(), None)?;
        return Ok(Shown::Infeasible);
    };
    if greatest.as_ref().is_some_and(|greatest| best_value.as_ref().is_none_or(|value| value > greatest)) {
        return tokens.fail("no listed solution is as good as the claim says");
    }
    let Some((least, unit)) = least.as_ref().zip(unit) else {
        return Ok(Shown::Range { solution: best, bound: None });
    };
    // Steps that use the best solution as a cutoff prove nothing about that solution itself.
    if best_value.as_ref().is_some_and(|value| value < least) {
        return tokens.fail("a listed solution is better than the claim allows");
    }
    let step = Rational::from(u8::from(subject.is_integral(&claim.objective)));
    let as_written =
        |sense: Sense, side: Rational| Constraint { form: claim.objective.clone(), sense, side }.times(&claim.sign);
    let cutoff = best_value.map(|value| as_written(Sense::AtMost, value - step));
    derivations.check(tokens, &as_written(Sense::AtLeast, least.clone()), cutoff.as_ref())?;
    Ok(Shown::Range { solution: best, bound: subject.bound_for(least / unit) })
}

fn read_claim(tokens: &mut Tokens<impl BufRead>, objective: Form, sign: Rational) -> Result<Claim> {
    tokens.keyword("RTP")?;
    if tokens.one_of(&["infeas", "range"])? == "infeas" {
        return Ok(Claim { range: None, objective, sign });
    }
    let mut range = [tokens.number_or("-inf")?, tokens.number_or("inf")?].map(|end| end.map(|end| end * &sign));
    if sign < Rational::ZERO {
        range.reverse();
    }
    Ok(Claim { range: Some(range), objective, sign })
}

/// Reads the section `SOL` and returns its best solution. Each solution must satisfy the model itself.
fn read_solutions(tokens: &mut Tokens<impl BufRead>, subject: &Subject<'_>) -> Result<Option<Solution>> {
    tokens.keyword("SOL")?;
    let mut best: Option<Solution> = None;
    for _ in 0..tokens.count()? {
        let name = quoted(tokens.word()?);
        let solution = match subject.solution(&tokens.form(subject.count(), &[])?) {
            Ok(solution) => solution,
            Err(cause) => return tokens.fail(format!("{name} is not a solution: {cause}")),
        };
        if best.as_ref().is_none_or(|best| solution.cost < best.cost) {
            best = Some(solution);
        }
    }
    Ok(best)
}
