//! The part of a certificate before its derivations: the model, the claim and the solution.

use std::io::{self, Write};

use super::system::System;
use crate::base::int::Int;
use crate::base::linear::{Term, evaluate, sparse};
use crate::base::range::{Range, Side};
use crate::base::rational::{fraction, show};
use crate::instance::{Instance, Lift};
use crate::model::Model;
use crate::model::objective::{Objective, Sense};
use crate::proof::name_token;

pub enum Claim<'a> {
    Infeasible,
    Feasible(&'a [Int]),
    Optimal(&'a Objective, &'a [Int]),
}

/// The sense and the right side of each line that a range takes.
fn lines_of(range: &Range) -> Vec<(&'static str, &Int)> {
    match range.point() {
        Some(value) => vec![("E", value)],
        None => Side::BOTH.into_iter().filter_map(|side| Some((["G", "L"][side.index()], range.end(side)?))).collect(),
    }
}

/// The model with the numbers of its lines, and how many those are.
pub fn system_of(model: &Model) -> (System, usize) {
    let (instance, mut count, mut lines) = (Instance::of(model), 0, Vec::new());
    for range in instance.ranges() {
        let first = count;
        count += lines_of(range).len();
        lines.push([range.lower.as_ref().map(|_| first), range.upper.as_ref().map(|_| count - 1)]);
    }
    (System { forms: Lift::identity(instance.columns.len()), instance, lines }, count)
}

fn write_form(terms: &[Term], denominator: &Int, out: &mut dyn Write) -> io::Result<()> {
    write!(out, "{}", terms.len())?;
    for (variable, factor) in terms {
        match denominator.is_one() {
            true => write!(out, " {variable} {factor}")?,
            false => write!(out, " {variable} {}", fraction(factor.clone(), denominator.clone()))?,
        }
    }
    writeln!(out)
}

/// The optimum without the objective's constant, for which VIPR has no place.
pub fn written_optimum(objective: &Objective, point: &[Int]) -> String {
    fraction(evaluate(&objective.terms, point), objective.denominator.clone()).to_string()
}

pub fn write(model: &Model, claim: &Claim<'_>, out: &mut dyn Write) -> io::Result<()> {
    let (instance, count) = (Instance::of(model), model.variables.len());
    writeln!(out, "% A certificate from ilp2bp. `ilp2bp verify MODEL THIS-FILE` checks it.")?;
    if let Claim::Optimal(objective, _) = claim {
        writeln!(out, "% The model's objective is the one below, plus {}.", show(&objective.constant))?;
    }
    writeln!(out, "VER 1.0\nVAR {count}")?;
    instance.columns.iter().try_for_each(|column| writeln!(out, "{}", name_token(&column.name)))?;
    writeln!(out, "INT {count}")?;
    (0..count).try_for_each(|variable| writeln!(out, "{variable}"))?;
    match claim {
        Claim::Optimal(objective, _) => {
            writeln!(out, "OBJ {}", if objective.sense == Sense::Minimize { "min" } else { "max" })?;
            write_form(&objective.terms, &objective.denominator, out)?;
        }
        _ => writeln!(out, "OBJ min\n0")?,
    }
    let lines_up_to = |end: usize| instance.ranges().take(end).map(|range| lines_of(range).len()).sum::<usize>();
    writeln!(out, "CON {} {}", lines_up_to(usize::MAX), lines_up_to(count))?;
    for (variable, (name, range)) in instance.names().zip(instance.ranges()).enumerate() {
        let unit = [(variable, Int::ONE)];
        for (sense, side) in lines_of(range) {
            write!(out, "{} {sense} {side} ", name_token(name))?;
            write_form(variable.checked_sub(count).map_or(&unit, |row| &instance.rows[row].terms), &Int::ONE, out)?;
        }
    }
    let point = match claim {
        Claim::Infeasible => return writeln!(out, "RTP infeas\nSOL 0"),
        Claim::Optimal(objective, point) if !objective.terms.is_empty() => {
            writeln!(out, "RTP range {0} {0}", written_optimum(objective, point))?;
            point
        }
        Claim::Feasible(point) | Claim::Optimal(_, point) => {
            writeln!(out, "RTP range -inf inf")?;
            point
        }
    };
    write!(out, "SOL 1\nsolution ")?;
    write_form(&sparse(point.iter().cloned()), &Int::ONE, out)
}
