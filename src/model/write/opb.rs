//! OPB as the pseudo-Boolean competitions define it: variables `x1`, `x2`, …, and only `>=` and `=`.

use std::fmt;

use crate::base::error::{Error, Result};
use crate::base::int::{Int, IntExt};
use crate::base::linear::{Term, negated, show};
use crate::base::range::Range;
use crate::base::text::{comment, some_of};
use crate::model::Model;

pub struct File<'a> {
    model: &'a Model,
    /// Each variable as a sum over its digits, and a constant.
    spelled: Vec<(Vec<Term>, Int)>,
    digits: usize,
    rows: Vec<(Vec<Term>, &'static str, Int)>,
}

impl<'a> File<'a> {
    pub fn of(model: &'a Model) -> Result<File<'a>> {
        let unbounded: Vec<&str> =
            model.variables.iter().filter(|entry| !entry.1.is_bounded()).map(|entry| &**entry.0).collect();
        if !unbounded.is_empty() {
            return Err(Error::new(format!(
                "OPB needs both bounds on every variable, and there are none on {}",
                some_of(unbounded.into_iter())
            )));
        }
        let mut file = File { model, spelled: Vec::new(), digits: 0, rows: Vec::new() };
        let mut rows: Vec<_> = model.constraints.iter().map(|row| (row.terms.clone(), row.range.clone())).collect();
        for (index, range) in model.variables.values().enumerate() {
            let (lower, upper) = range.ends().expect("checked above");
            let count = (upper - lower).bits().max(1);
            let terms = (0..count).map(|position| (file.digits + position, Int::ONE << position)).collect();
            file.spelled.push((terms, lower.clone()));
            file.digits += count;
            if upper - lower + Int::ONE != Int::ONE << count {
                rows.push((vec![(index, Int::ONE)], Range::at_most(upper.clone())));
            }
        }
        for (over_variables, mut range) in rows {
            let mut terms = Vec::new();
            for (variable, factor) in over_variables {
                let (digits, constant) = &file.spelled[variable];
                terms.extend(digits.iter().map(|(digit, weight)| (*digit, weight * &factor)));
                range = range.minus(&(constant * factor));
            }
            if terms.is_empty() {
                // The grammar has no empty sum.
                terms.push((0, Int::ZERO));
                file.digits = file.digits.max(1);
            }
            if let Some(value) = range.point() {
                file.rows.push((terms, "=", value.clone()));
            } else {
                file.rows.extend(range.upper.map(|upper| (negated(&terms), ">=", -upper)));
                file.rows.extend(range.lower.map(|lower| (terms, ">=", lower)));
            }
        }
        Ok(file)
    }
}

impl fmt::Display for File<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "* #variable= {} #constraint= {}", self.digits, self.rows.len())?;
        super::explain_grid(self.model, "*", f)?;
        for (name, (terms, constant)) in super::column_names(self.model).iter().zip(&self.spelled) {
            let digits = show(terms, |digit| format!("x{}", digit + 1)).to_string();
            match constant.is_zero() {
                true if digits == **name => {}
                true => writeln!(f, "* {} = {digits}", comment(name))?,
                false => writeln!(f, "* {} = {constant} + {digits}", comment(name))?,
            }
        }
        for (terms, relation, side) in &self.rows {
            terms.iter().try_for_each(|(digit, factor)| write!(f, "{factor:+} x{} ", digit + 1))?;
            writeln!(f, "{relation} {side} ;")?;
        }
        Ok(())
    }
}
