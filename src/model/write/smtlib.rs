//! This module writes SMT-LIB 2 in the logic QF_LIA or, with continuous variables, QF_LIRA.

use std::fmt;

use super::names::Names;
use crate::base::int::{Int, IntExt};
use crate::base::linear::Term;
use crate::base::range::Side;
use crate::base::rational::{Rational, fraction};
use crate::base::text::{comment, printable, smt_integer};
use crate::model::objective::{Objective, Sense};
use crate::model::{Bounds, Model};

/// A model and its optional objective, displayed as a script. The model's conditions must already be rewritten.
pub struct Script<'a>(pub &'a Model, pub Option<&'a Objective>);

/// The names that the logic reserves. Quoting does not make them available, since `|and|` is the same as `and`.
const PREDEFINED: &str = "true false not => and or xor = distinct ite - + * / div mod rem abs <= < >= > ^ ! _ as let par \
    exists forall match lambda to_real to_int is_int divisible implies iff if";

fn is_legal(name: &str) -> bool {
    !name.is_empty()
        && !name.contains(['|', '\\'])
        && !name.starts_with(['@', '.'])
        && printable(name).to_string() == name
        && !PREDEFINED.split(' ').any(|word| word == name)
}

/// Formats a number of the sort `Int` or `Real`.
fn number(value: &Rational, is_real: bool) -> String {
    let size = match value.numerator().magnitude() {
        _ if !is_real => return smt_integer(value.numerator()).to_string(),
        whole if value.is_int() => format!("{whole}.0"),
        above => format!("(/ {above}.0 {}.0)", value.denominator()),
    };
    if value.numerator().negative() { format!("(- {size})") } else { size }
}

fn assert_within(
    f: &mut fmt::Formatter<'_>,
    term: &str,
    ends: &Bounds,
    strict_side: Option<Side>,
    is_real: bool,
    premise: Option<&str>,
) -> fmt::Result {
    let relations = match ends {
        [Some(lower), Some(upper)] if lower == upper && strict_side.is_none() => vec![("=", lower)],
        _ => {
            let relation = |side: Side| if strict_side == Some(side) { [">", "<"] } else { [">=", "<="] }[side.index()];
            Side::BOTH.into_iter().zip(ends).filter_map(|(side, end)| Some((relation(side), end.as_ref()?))).collect()
        }
    };
    relations.into_iter().try_for_each(|(relation, end)| {
        let end = number(end, is_real);
        match premise {
            Some(premise) => writeln!(f, "(assert (=> {premise} ({relation} {term} {end})))"),
            None => writeln!(f, "(assert ({relation} {term} {end}))"),
        }
    })
}

impl fmt::Display for Script<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let names = Names::new(self.0.variable_names(), "v", is_legal);
        super::explain_grid(self.0, ";", f)?;
        names.explain(";", f)?;
        let model = self.0;
        writeln!(f, "(set-logic {})", if model.continuous.is_empty() { "QF_LIA" } else { "QF_LIRA" })?;
        for (variable, name) in names.written.iter().enumerate() {
            let is_real = model.is_continuous(variable);
            writeln!(f, "(declare-fun |{name}| () {})", if is_real { "Real" } else { "Int" })?;
            assert_within(f, &format!("|{name}|"), &model.bounds(variable), None, is_real, None)?;
        }
        let is_real = |terms: &[Term]| terms.iter().any(|term| model.is_continuous(term.0));
        let sum = |terms: &[Term]| {
            let is_real = is_real(terms);
            let product = |(variable, factor): &Term| match (
                number(&factor.clone().into(), is_real),
                &names.written[*variable],
            ) {
                (factor, name) if is_real && !model.is_continuous(*variable) => {
                    format!("(* {factor} (to_real |{name}|))")
                }
                (factor, name) => format!("(* {factor} |{name}|)"),
            };
            match terms {
                [] => "0".to_owned(),
                [only] => product(only),
                _ => format!("(+ {})", terms.iter().map(product).collect::<Vec<_>>().join(" ")),
            }
        };
        let indicators = model.indicators_by_row();
        for (index, row) in model.constraints.iter().enumerate() {
            let indicator = indicators.get(&index);
            let range = indicator.map_or(&row.range, |indicator| &indicator.range);
            let premise = indicator.map(|own| format!("(= |{}| {})", names.written[own.variable], u8::from(own.value)));
            writeln!(f, "; {}", comment(&row.name))?;
            let ends = Side::BOTH.map(|side| range.end(side).cloned().map(Rational::from));
            assert_within(f, &sum(&row.terms), &ends, row.strict_side, is_real(&row.terms), premise.as_deref())?;
        }
        if let Some(objective) = self.1 {
            let is_whole = objective.denominator.is_one() && objective.constant.is_int();
            let (inside, outside) = if is_whole {
                (objective.constant.floor(), Rational::ZERO)
            } else {
                (Int::ZERO, objective.constant.clone())
            };
            super::explain_objective(&fraction(Int::ONE, objective.denominator.clone()), &outside, ";", f)?;
            let command = if objective.sense == Sense::Minimize { "minimize" } else { "maximize" };
            writeln!(
                f,
                "({command} (+ {} {}))",
                sum(&objective.terms),
                number(&inside.into(), is_real(&objective.terms))
            )?;
        }
        writeln!(f, "(check-sat)")
    }
}
