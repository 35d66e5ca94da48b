//! CPLEX LP, in the subset on which solvers agree.

use std::fmt;

use super::names::Names;
use crate::base::int::{Int, IntExt, int};
use crate::base::linear::Term;
use crate::base::range::{Range, Side};
use crate::base::rational::{Rational, denominator_of, fraction, show};
use crate::model::Model;
use crate::model::objective::{Objective, Sense};
use crate::model::read::is_plain_lp_name;

pub struct File<'a>(pub &'a Model, pub Option<&'a Objective>);

/// A bound that would be read as infinite, or that is no short decimal, is written as a row.
fn needs_a_row(end: &Rational) -> bool {
    const SAFE_LENGTH: usize = 8;
    let text = show(end);
    end.floor().magnitude() >= int(10i128.pow(20))
        || (!end.is_int() && (text.contains('/') || text.len() > SAFE_LENGTH))
}

fn bounds_as_rows(model: &Model) -> Vec<(Vec<Term>, Range)> {
    let ends = (0..model.variables.len())
        .flat_map(|variable| Side::BOTH.into_iter().zip(model.bounds(variable)).map(move |end| (variable, end)));
    let as_row = |(variable, (side, end)): (usize, (Side, Option<Rational>))| {
        let end = end.filter(needs_a_row)?;
        Some((vec![(variable, denominator_of(&end))], Range::ending(side, end.numerator().clone())))
    };
    ends.filter_map(as_row).collect()
}

/// The sides of a row, each with its relation. Not every solver reads a range.
fn sides(range: &Range) -> Vec<(&'static str, &Int)> {
    match range.point() {
        Some(value) => vec![("=", value)],
        None => {
            range.lower.iter().map(|lower| (">=", lower)).chain(range.upper.iter().map(|upper| ("<=", upper))).collect()
        }
    }
}

impl fmt::Display for File<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let model = self.0;
        let variables = Names::new(model.variable_names(), "v", is_plain_lp_name);
        let bound_rows = bounds_as_rows(model);
        let rows = model.constraints.iter().map(|row| (&*row.name, &row.terms, &row.range));
        let rows = rows.chain(bound_rows.iter().map(|(terms, range)| ("bound_", terms, range)));
        let rows: Vec<_> = rows
            .flat_map(|(name, terms, range)| sides(range).into_iter().map(move |side| (name, terms, side)))
            .collect();
        let labels = Names::new(rows.iter().map(|row| row.0), "r", |name| is_plain_lp_name(name) && name != "obj");

        super::explain_grid(model, "\\", f)?;
        variables.explain("\\", f)?;
        labels.explain("\\", f)?;
        let write_terms = |f: &mut fmt::Formatter<'_>, terms: &[Term], unit: &Rational| -> fmt::Result {
            for (position, (variable, factor)) in terms.iter().enumerate() {
                let gap = if position > 0 && position % 8 == 0 { "\n   " } else { " " };
                write!(
                    f,
                    "{gap}{} {} {}",
                    if factor.negative() { '-' } else { '+' },
                    show(&(unit * factor.magnitude())),
                    variables.written[*variable]
                )?;
            }
            Ok(())
        };
        // Naming every variable in the objective keeps their order.
        let mut costs: Vec<Term> = (0..model.variables.len()).map(|variable| (variable, Int::ZERO)).collect();
        let (mut unit, mut constant) = (Rational::ONE, Rational::ZERO);
        if let Some(objective) = self.1 {
            for (variable, factor) in &objective.terms {
                costs[*variable].1 = factor.clone();
            }
            (unit, constant) = (fraction(Int::ONE, objective.denominator.clone()), objective.constant.clone());
            // The format has decimals, but no other fractions.
            if [&unit, &constant].into_iter().any(|number| show(number).contains('/')) {
                super::explain_objective(&unit, &constant, "\\", f)?;
                (unit, constant) = (Rational::ONE, Rational::ZERO);
            }
        }
        let is_maximal = self.1.is_some_and(|objective| objective.sense == Sense::Maximize);
        f.write_str(if is_maximal { "Maximize\n obj:" } else { "Minimize\n obj:" })?;
        write_terms(f, &costs, &unit)?;
        if !constant.is_zero() {
            write!(f, " {}", format!("+ {}", show(&constant)).replace("+ -", "- "))?;
        }
        f.write_str("\nSubject To\n")?;
        for ((_, terms, (relation, side)), label) in rows.iter().zip(&labels.written) {
            write!(f, " {label}:")?;
            match variables.written.first() {
                _ if !terms.is_empty() => write_terms(f, terms, &Rational::ONE)?,
                Some(first) => write!(f, " 0 {first}")?,
                None => f.write_str(" 0")?,
            }
            writeln!(f, " {relation} {side}")?;
        }
        f.write_str("Bounds\n")?;
        for (variable, name) in variables.written.iter().enumerate() {
            let [lower, upper] =
                model.bounds(variable).map(|end| end.filter(|end| !needs_a_row(end)).map(|end| show(&end)));
            if lower.as_deref() != Some("0") || upper.is_some() {
                writeln!(
                    f,
                    " {} <= {name} <= {}",
                    lower.as_deref().unwrap_or("-inf"),
                    upper.as_deref().unwrap_or("+inf")
                )?;
            }
        }
        f.write_str("General\n")?;
        let integers = variables.written.iter().enumerate().filter(|entry| !model.is_continuous(entry.0));
        let integers: Vec<&str> = integers.map(|entry| &entry.1[..]).collect();
        integers.chunks(10).try_for_each(|names| writeln!(f, " {}", names.join(" ")))?;
        f.write_str("End\n")
    }
}
