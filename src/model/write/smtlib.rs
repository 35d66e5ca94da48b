//! SMT-LIB 2 in the logic QF_LIA.

use std::fmt;

use super::names::Names;
use crate::base::int::Int;
use crate::base::linear::Term;
use crate::base::range::Range;
use crate::base::rational::{Rational, fraction};
use crate::base::text::{comment, printable, smt_integer};
use crate::model::Model;
use crate::model::objective::{Objective, Sense};

pub struct Script<'a>(pub &'a Model, pub Option<&'a Objective>);

/// Bars do not free a name from its meaning in the logic: `|and|` is `and`.
const PREDEFINED: &str = "true false not => and or xor = distinct ite - + * / div mod rem abs <= < >= > ^ ! _ as let par \
    exists forall match lambda to_real to_int is_int divisible implies iff if";

fn is_legal(name: &str) -> bool {
    !name.is_empty()
        && !name.contains(['|', '\\'])
        && !name.starts_with(['@', '.'])
        && printable(name).to_string() == name
        && !PREDEFINED.split(' ').any(|word| word == name)
}

fn assert_within(f: &mut fmt::Formatter<'_>, term: &str, range: &Range) -> fmt::Result {
    if let Some(value) = range.point() {
        return writeln!(f, "(assert (= {term} {}))", smt_integer(value));
    }
    range.lower.iter().try_for_each(|lower| writeln!(f, "(assert (>= {term} {}))", smt_integer(lower)))?;
    range.upper.iter().try_for_each(|upper| writeln!(f, "(assert (<= {term} {}))", smt_integer(upper)))
}

impl fmt::Display for Script<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let names = Names::new(self.0.variable_names(), "v", is_legal);
        super::explain_grid(self.0, ";", f)?;
        names.explain(";", f)?;
        writeln!(f, "(set-logic QF_LIA)")?;
        for (name, range) in names.written.iter().zip(self.0.variables.values()) {
            writeln!(f, "(declare-fun |{name}| () Int)")?;
            assert_within(f, &format!("|{name}|"), range)?;
        }
        let sum = |terms: &[Term]| {
            let product =
                |(variable, factor): &Term| format!("(* {} |{}|)", smt_integer(factor), names.written[*variable]);
            match terms {
                [] => "0".to_owned(),
                [only] => product(only),
                _ => format!("(+ {})", terms.iter().map(product).collect::<Vec<_>>().join(" ")),
            }
        };
        for row in &self.0.constraints {
            writeln!(f, "; {}", comment(&row.name))?;
            assert_within(f, &sum(&row.terms), &row.range)?;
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
            writeln!(f, "({command} (+ {} {}))", sum(&objective.terms), smt_integer(&inside))?;
        }
        writeln!(f, "(check-sat)")
    }
}
