//! These modules write a model, without any rounding, in the formats of other solvers.

mod lp;
mod names;
mod opb;
mod smtlib;
#[cfg(test)]
mod tests;

use std::borrow::Cow;
use std::fmt;
use std::io::{self, Write};

use crate::base::error::{Error, Result};
use crate::base::rational::{self, Rational};
use crate::base::text::{comment, printable};
use crate::model::Model;
use crate::model::objective::Objective;

#[derive(Clone, Copy, Debug, PartialEq, clap::ValueEnum)]
pub enum Target {
    /// CPLEX LP
    Lp,
    /// SMT-LIB 2
    Smt2,
    /// Pseudo-Boolean; a general integer needs both bounds, and becomes its binary digits
    Opb,
}

/// Writes the model without its objective.
pub fn to_text(model: &Model, target: Target) -> Result<String> {
    to_text_with(model, None, target)
}

/// Writes the model, with its objective if one is given. Continuous variables are put on their grid, and conditions are
/// rewritten, only if the format cannot hold them as they are.
pub fn to_text_with(model: &Model, objective: Option<&Objective>, target: Target) -> Result<String> {
    let ilp = match target {
        Target::Lp if model.has_strict_rows() => model
            .on_grid()
            .map_err(|_| Error::new("an LP file cannot hold strict rows over continuous variables; SMT-LIB can"))?,
        Target::Opb => model.on_grid()?,
        Target::Lp if lp::holds_conditions_of(model) => Cow::Borrowed(model),
        Target::Lp | Target::Smt2 => model.rewritten(),
    };
    let model = &*ilp;
    let objective = objective.and(ilp.objective().ok());
    Ok(match target {
        Target::Lp => lp::File(model, objective).to_string(),
        Target::Smt2 => smtlib::Script(model, objective).to_string(),
        Target::Opb => crate::base::text::ascii(opb::File::of(model, objective)?.to_string()),
    })
}

/// Writes a comment that relates the model's objective to the written one, if the format needed it scaled or shifted.
fn explain_objective(factor: &Rational, constant: &Rational, mark: &str, f: &mut fmt::Formatter<'_>) -> fmt::Result {
    if factor.is_one() && constant.is_zero() {
        return Ok(());
    }
    writeln!(
        f,
        "{mark} The model's objective is {} times the one below, plus {}.",
        rational::show(factor),
        rational::show(constant)
    )
}

/// Writes a comment line for each continuous variable that was replaced by a scaled integer variable.
fn explain_grid(model: &Model, mark: &str, f: &mut fmt::Formatter<'_>) -> fmt::Result {
    for (variable, name) in model.written().variable_names().enumerate() {
        let denominator = model.denominator(variable);
        if !denominator.is_one() {
            writeln!(f, "{mark} {} = {} / {denominator}", comment(name), comment(model.name_of(variable)))?;
        }
    }
    Ok(())
}

/// Writes a solution in MIPLIB's `.sol` format. For `None`, writes the marker of an infeasible model.
pub fn write_solution<'a>(
    solution: Option<impl Iterator<Item = (&'a str, String)>>,
    out: &mut dyn Write,
) -> io::Result<()> {
    let Some(mut values) = solution else { return writeln!(out, "=infeas=") };
    values.try_for_each(|(name, value)| writeln!(out, "{} {value}", printable(name)))
}
