//! This module prints rows and conditions with the user's own names and numbers, for `core` and `relax`.

use std::path::Path;

use dashu_base::Abs;

use crate::base::error::Result;
use crate::base::int::Int;
use crate::base::interval::Interval;
use crate::base::linear::{self, Term};
use crate::base::output::write_to;
use crate::base::rational::{Rational, fraction, show};
use crate::base::text::printable;
use crate::model::conditions::{Condition, Indicator};
use crate::model::write::{self, Target};
use crate::model::{Constraint, Model};

/// Writes an LP file, or SMT-LIB if the name ends in `.smt2`.
pub fn write_model(model: &Model, path: &Path) -> Result<()> {
    let is_smtlib = path.extension().is_some_and(|extension| extension == "smt2");
    let text = write::to_text_with(model, model.objective().ok(), if is_smtlib { Target::Smt2 } else { Target::Lp })?;
    write_to(Some(path), |out| out.write_all(text.as_bytes()))
}

pub fn condition_line(model: &Model, condition: &Condition) -> String {
    let name_of = |variable: &usize| printable(model.name_of(*variable)).to_string();
    match condition {
        Condition::Semi { variable, range } => {
            let name = name_of(variable);
            format!("{name} = 0 or {}\n", relation(&name, range, false))
        }
        Condition::Ordered { name, width, members } => {
            let members: Vec<String> = members.iter().map(name_of).collect();
            format!("{}: SOS{width} of {}\n", printable(name), members.join(", "))
        }
        Condition::Indicator(_) => unreachable!("an indicator goes with its row"),
    }
}

fn relation(sum: &str, sides: &Interval, is_strict: bool) -> String {
    let or_equal = if is_strict { "" } else { "=" };
    match (sides.lower.as_ref().map(show), sides.upper.as_ref().map(show)) {
        (Some(lower), Some(upper)) if lower == upper => format!("{sum} = {lower}"),
        (Some(lower), Some(upper)) => format!("{lower} <= {sum} <= {upper}"),
        (Some(lower), None) => format!("{sum} >{or_equal} {lower}"),
        (None, upper) => format!("{sum} <{or_equal} {}", upper.as_deref().unwrap_or("inf")),
    }
}

/// Formats a row with the coefficients that the user wrote, before they were scaled to integers.
pub fn row_line(model: &Model, row: &Constraint, indicator: Option<&Indicator>) -> String {
    let unit = fraction(Int::ONE, row.multiple());
    let factors: Vec<Rational> = row.terms.iter().map(|term| &unit * &term.1).collect();
    // A `Term` holds only integers, so it gets the sign, and the absolute value is printed with the name.
    let signs: Vec<Term> = factors.iter().map(|factor| factor.numerator().signum()).enumerate().collect();
    let sum = linear::show(&signs, |place| {
        let size = show(&factors[place].clone().abs());
        let name = printable(model.name_of(row.terms[place].0));
        if size == "1" { name.to_string() } else { format!("{size} {name}") }
    });
    let sides = Interval::from(indicator.map_or(&row.range, |indicator| &indicator.range)).times(&unit);
    let premise = indicator.map(|Indicator { variable, value, arrow, .. }| {
        format!("{} = {} {} ", printable(model.name_of(*variable)), u8::from(*value), arrow.symbol())
    });
    let relation = relation(&sum.to_string(), &sides, row.strict_side.is_some());
    format!("{}: {}{relation}\n", printable(&row.name), premise.unwrap_or_default())
}
