//! Writes the part of a certificate that precedes its derivations: the model, the claim and the solution.

use std::io::{self, Write};

use super::system::System;
use crate::base::int::{Digits, Int};
use crate::base::linear::Term;
use crate::base::range::{Range, Side};
use crate::base::rational::{Rational, fraction, from_integers, show};
use crate::instance::mixed::Mixed;
use crate::model::Model;
use crate::model::objective::{Objective, Sense};
use crate::proof::name_token;

/// What a certificate is to show. Each point is in the variables of the model.
#[derive(Clone)]
pub enum Claim {
    Infeasible,
    Feasible(Vec<Rational>),
    Optimal(Vec<Rational>),
}

impl Claim {
    /// Returns the objective and the optimal point, if a derivation must show that nothing beats that point.
    pub(super) fn optimum<'a>(&'a self, model: &'a Model) -> Option<(&'a Objective, &'a [Rational])> {
        let Claim::Optimal(point) = self else { return None };
        model.objective().ok().filter(|objective| !objective.terms.is_empty()).map(|objective| (objective, &point[..]))
    }

    /// Converts the claim to the model whose continuous variables are scaled to integers. Returns `None` if the point
    /// does not scale to integers.
    pub(super) fn on(&self, grid: &Model) -> Option<Claim> {
        match self {
            Claim::Infeasible => Some(Claim::Infeasible),
            Claim::Feasible(point) => Some(Claim::Feasible(from_integers(&grid.steps_of(point)?))),
            Claim::Optimal(point) => Some(Claim::Optimal(from_integers(&grid.steps_of(point)?))),
        }
    }
}

/// Returns the sense and the right-hand side of each certificate line that is needed to state a range.
pub fn lines_of(range: &Range) -> Vec<(&'static str, &Int)> {
    match range.point() {
        Some(value) => vec![("E", value)],
        None => Side::BOTH.into_iter().filter_map(|side| Some((["G", "L"][side.index()], range.end(side)?))).collect(),
    }
}

fn write_form(terms: &[Term], denominator: &Int, out: &mut dyn Write) -> io::Result<()> {
    write!(out, "{}", terms.len())?;
    for (variable, factor) in terms {
        match denominator.is_one() {
            true => {
                let mut digits = itoa::Buffer::new();
                for piece in [" ", digits.format(*variable), " "] {
                    out.write_all(piece.as_bytes())?;
                }
                write!(out, "{}", Digits(factor))?;
            }
            false => write!(out, " {variable} {}", fraction(factor.clone(), denominator.clone()))?,
        }
    }
    writeln!(out)
}

/// Returns the optimum without the objective's constant, which VIPR cannot express.
pub fn written_optimum(objective: &Objective, point: &[Rational]) -> Rational {
    objective.value_of(point) - &objective.constant
}

pub fn write(model: &Model, claim: &Claim, out: &mut dyn Write) -> io::Result<()> {
    let instance = System::of(Mixed::of_model(model, &[])).0.instance;
    let count = model.variables.len();
    let objective = model.objective().ok().filter(|_| matches!(claim, Claim::Optimal(_)));
    writeln!(out, "% A certificate from ilp2bp. `ilp2bp verify MODEL THIS-FILE` checks it.")?;
    if let Some(objective) = objective {
        writeln!(out, "% The model's objective is the one below, plus {}.", show(&objective.constant))?;
    }
    writeln!(out, "VER 1.0\nVAR {count}")?;
    instance.columns.iter().try_for_each(|column| writeln!(out, "{}", name_token(&column.name)))?;
    writeln!(out, "INT {}", count - model.continuous.len())?;
    (0..count)
        .filter(|&variable| !model.is_continuous(variable))
        .try_for_each(|variable| writeln!(out, "{variable}"))?;
    match objective {
        Some(objective) => {
            writeln!(out, "OBJ {}", if objective.sense == Sense::Minimize { "min" } else { "max" })?;
            write_form(&objective.terms, &objective.denominator, out)?;
        }
        None => writeln!(out, "OBJ min\n0")?,
    }
    let lines_up_to = |end: usize| instance.ranges().take(end).map(|range| lines_of(range).len()).sum::<usize>();
    writeln!(out, "CON {} {}", lines_up_to(usize::MAX), lines_up_to(count))?;
    for (variable, (name, range)) in instance.names().zip(instance.ranges()).enumerate() {
        let unit = [(variable, Int::ONE)];
        for (sense, side) in lines_of(range) {
            write!(out, "{} {sense} {} ", name_token(name), Digits(side))?;
            write_form(variable.checked_sub(count).map_or(&unit, |row| &instance.rows[row].terms), &Int::ONE, out)?;
        }
    }
    let (Claim::Feasible(point) | Claim::Optimal(point)) = claim else { return writeln!(out, "RTP infeas\nSOL 0") };
    match claim.optimum(model) {
        Some((objective, _)) => writeln!(out, "RTP range {0} {0}", written_optimum(objective, point))?,
        None => writeln!(out, "RTP range -inf inf")?,
    }
    let values = || point.iter().enumerate().filter(|entry| !entry.1.is_zero());
    write!(out, "SOL 1\nsolution {}", values().count())?;
    values().try_for_each(|(variable, value)| write!(out, " {variable} {value}"))?;
    writeln!(out)
}
