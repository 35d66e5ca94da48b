//! SMT-LIB 2 in the logic QF_LIA.

use std::fmt;

use super::names::Names;
use crate::base::range::Range;
use crate::base::text::{comment, printable, smt_integer};
use crate::model::Model;

pub struct Script<'a>(pub &'a Model);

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
        let columns = super::column_names(self.0);
        let names = Names::new(columns.iter().map(|name| &**name), "v", is_legal);
        super::explain_grid(self.0, ";", f)?;
        names.explain(";", f)?;
        writeln!(f, "(set-logic QF_LIA)")?;
        for (name, range) in names.written.iter().zip(self.0.variables.values()) {
            writeln!(f, "(declare-fun |{name}| () Int)")?;
            assert_within(f, &format!("|{name}|"), range)?;
        }
        for row in &self.0.constraints {
            let products: Vec<String> = row
                .terms
                .iter()
                .map(|(variable, factor)| format!("(* {} |{}|)", smt_integer(factor), names.written[*variable]))
                .collect();
            let sum = match &products[..] {
                [] => "0".to_owned(),
                [only] => only.clone(),
                _ => format!("(+ {})", products.join(" ")),
            };
            writeln!(f, "; {}", comment(&row.name))?;
            assert_within(f, &sum, &row.range)?;
        }
        writeln!(f, "(check-sat)")
    }
}
