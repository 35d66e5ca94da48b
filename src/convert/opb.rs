//! OPB as the pseudo-Boolean competitions define it: variables `x1`, `x2`, …, and only `>=` and `=`.

use std::fmt;

use crate::base::error::{Error, Result};
use crate::base::int::{Int, IntExt};
use crate::base::linear::{Term, negated, show};
use crate::base::range::Range;
use crate::base::text::{comment, some_of};
use crate::instance::{Affine, Instance, Lift, Row};
use crate::model::Model;

pub struct File<'a> {
    model: &'a Model,
    /// Each variable in terms of its digits.
    lift: Lift,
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
        let mut file = File { model, lift: Lift::default(), digits: 0, rows: Vec::new() };
        let mut rows = Instance::of(model).rows;
        for (index, (name, range)) in model.variables.iter().enumerate() {
            let (lower, upper) = range.ends().expect("checked above");
            let count = (upper - lower).bits().max(1);
            let terms = (0..count).map(|position| (file.digits + position, Int::ONE << position)).collect();
            file.lift.0.push(Affine { terms, constant: lower.clone() });
            file.digits += count;
            if upper - lower + Int::ONE != Int::ONE << count {
                rows.push(Row::bounding(index, name, Range::at_most(upper.clone())));
            }
        }
        for row in rows {
            let Row { mut terms, range, .. } = row.substituted(&file.lift);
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
        for (name, Affine { terms, constant }) in self.model.variable_names().zip(&self.lift.0) {
            let digits = show(terms, |digit| format!("x{}", digit + 1)).to_string();
            match constant.is_zero() {
                true if digits == name => {}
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
