//! This module writes CPLEX LP files, in the subset of the format on which solvers agree.

use std::fmt;

use rustc_hash::FxHashSet;

use super::names::Names;
use crate::base::int::{Int, IntExt, int};
use crate::base::linear::Term;
use crate::base::range::{Range, Side};
use crate::base::rational::{Rational, denominator_of, fraction, show};
use crate::model::conditions::{Arrow, Condition, Indicator};
use crate::model::objective::{Objective, Sense};
use crate::model::read::is_plain_lp_name;
use crate::model::{Bounds, Constraint, Model};

pub struct File<'a>(pub &'a Model, pub Option<&'a Objective>);

/// Returns whether a bound must be written as a row, because it would be read as infinite or is not a short decimal.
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

/// Splits a range into relations with their right-hand sides, because not every solver reads a ranged row.
fn sides(range: &Range) -> Vec<(&'static str, &Int)> {
    match range.point() {
        Some(value) => vec![("=", value)],
        None => {
            range.lower.iter().map(|lower| (">=", lower)).chain(range.upper.iter().map(|upper| ("<=", upper))).collect()
        }
    }
}

/// Returns whether an LP file can hold the model's conditions. It cannot if a bound of a semi-continuous variable would
/// have to be written as a row.
pub fn holds_conditions_of(model: &Model) -> bool {
    model.conditions.iter().all(|condition| match condition {
        Condition::Semi { range, .. } => !range.lower.iter().chain(&range.upper).any(needs_a_row),
        _ => true,
    })
}

/// One line of the section `Subject To`.
struct Line<'a> {
    name: &'a str,
    /// The text between the name and the terms: an indicator, and the lower bound of a range.
    start: String,
    terms: &'a [Term],
    relation: &'static str,
    side: Option<&'a Int>,
}

fn plain_lines<'a>(name: &'a str, terms: &'a [Term], range: &'a Range) -> Vec<Line<'a>> {
    let line = |(relation, side)| Line { name, start: String::new(), terms, relation, side: Some(side) };
    sides(range).into_iter().map(line).collect()
}

/// Returns the lines of an indicator row. A row that must be violated while its indicator is off cannot be split, so it
/// stays on one line.
fn indicator_lines<'a>(row: &'a Constraint, indicator: &'a Indicator, variable: &str) -> Vec<Line<'a>> {
    let mut lines = plain_lines(&row.name, &row.terms, &indicator.range);
    if indicator.arrow != Arrow::If && lines.len() != 1 {
        let start = indicator.range.lower.as_ref().map(|lower| format!(" {lower} <=")).unwrap_or_default();
        let side = indicator.range.upper.as_ref();
        lines = vec![Line { name: &row.name, start, terms: &row.terms, relation: "<=", side }];
    }
    for line in &mut lines {
        line.start = format!(" {variable} = {} {}{}", u8::from(indicator.value), indicator.arrow.symbol(), line.start);
    }
    lines
}

fn write_names(f: &mut fmt::Formatter<'_>, heading: &str, names: &[&str]) -> fmt::Result {
    writeln!(f, "{heading}")?;
    names.chunks(10).try_for_each(|names| writeln!(f, " {}", names.join(" ")))
}

/// Writes the sections that follow `Bounds`.
fn write_declarations(f: &mut fmt::Formatter<'_>, model: &Model, variables: &[String]) -> fmt::Result {
    let named = |is_listed: &dyn Fn(usize) -> bool| -> Vec<&str> {
        (0..variables.len()).filter(|&variable| is_listed(variable)).map(|variable| &*variables[variable]).collect()
    };
    // Other solvers accept a variable as an indicator only if it is declared binary.
    let binaries: FxHashSet<usize> = model.indicators().map(|indicator| indicator.variable).collect();
    let integers = named(&|variable| !model.is_continuous(variable) && !binaries.contains(&variable));
    // After an empty `General`, CPLEX takes the sets for names of integers, and so loses them.
    if !integers.is_empty() || !model.has_conditions() {
        write_names(f, "General", &integers)?;
    }
    for (heading, listed) in [("Binary", &binaries), ("Semi-Continuous", &model.semi_continuous())] {
        if !listed.is_empty() {
            write_names(f, heading, &named(&|variable| listed.contains(&variable)))?;
        }
    }
    let sets = model.conditions.iter().filter_map(|condition| match condition {
        Condition::Ordered { name, width, members } => Some((&**name, width, members)),
        _ => None,
    });
    let sets: Vec<_> = sets.collect();
    let labels = Names::new(sets.iter().map(|set| set.0), "s", is_plain_lp_name);
    labels.explain("\\", f)?;
    if !sets.is_empty() {
        f.write_str("SOS\n")?;
    }
    for ((_, width, members), label) in sets.iter().zip(&labels.written) {
        write!(f, " {label}: S{width}::")?;
        (1..).zip(*members).try_for_each(|(weight, member)| write!(f, " {}:{weight}", variables[*member]))?;
        writeln!(f)?;
    }
    Ok(())
}

impl fmt::Display for File<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let model = self.0;
        let variables = Names::new(model.variable_names(), "v", is_plain_lp_name);
        let bound_rows = bounds_as_rows(model);
        let indicators = model.indicators_by_row();
        let rows = model.constraints.iter().enumerate().flat_map(|(index, row)| match indicators.get(&index) {
            Some(indicator) => indicator_lines(row, indicator, &variables.written[indicator.variable]),
            None => plain_lines(&row.name, &row.terms, &row.range),
        });
        let rows: Vec<Line<'_>> =
            rows.chain(bound_rows.iter().flat_map(|(terms, range)| plain_lines("bound_", terms, range))).collect();
        let labels = Names::new(rows.iter().map(|row| row.name), "r", |name| is_plain_lp_name(name) && name != "obj");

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
        let mut unit = Rational::ONE;
        let mut constant = Rational::ZERO;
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
        for (Line { start, terms, relation, side, .. }, label) in rows.iter().zip(&labels.written) {
            write!(f, " {label}:{start}")?;
            match variables.written.first() {
                _ if !terms.is_empty() => write_terms(f, terms, &Rational::ONE)?,
                Some(first) => write!(f, " 0 {first}")?,
                None => f.write_str(" 0")?,
            }
            match side {
                Some(side) => writeln!(f, " {relation} {side}")?,
                None => writeln!(f, " {relation} inf")?,
            }
        }
        f.write_str("Bounds\n")?;
        let mut bounds: Vec<Bounds> = (0..model.variables.len()).map(|variable| model.bounds(variable)).collect();
        for condition in &model.conditions {
            if let Condition::Semi { variable, range } = condition {
                bounds[*variable] = [range.lower.clone(), range.upper.clone()];
            }
        }
        for (name, bounds) in variables.written.iter().zip(bounds) {
            let [lower, upper] = bounds.map(|end| end.filter(|end| !needs_a_row(end)).map(|end| show(&end)));
            if lower.as_deref() != Some("0") || upper.is_some() {
                writeln!(
                    f,
                    " {} <= {name} <= {}",
                    lower.as_deref().unwrap_or("-inf"),
                    upper.as_deref().unwrap_or("+inf")
                )?;
            }
        }
        write_declarations(f, model, &variables.written)?;
        f.write_str("End\n")
    }
}
