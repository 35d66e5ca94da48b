//! This module writes OPB as the pseudo-Boolean competitions define it. The variables are `x1`, `x2`, …, and the only
//! relations are `>=` and `=`.

use std::fmt;

use crate::base::error::{Error, Result};
use crate::base::int::{Int, IntExt};
use crate::base::linear::{Term, negated, show};
use crate::base::range::Range;
use crate::base::text::{comment, some_of};
use crate::model::Model;
use crate::model::objective::Objective;

pub struct File<'a> {
    model: &'a Model,
    /// Each variable as a weighted sum of its binary digits, plus a constant.
    expansions: Vec<(Vec<Term>, Int)>,
    objective: Option<&'a Objective>,
    digits: usize,
    rows: Vec<(Vec<Term>, &'static str, Int)>,
}

impl<'a> File<'a> {
    pub fn of(model: &'a Model, objective: Option<&'a Objective>) -> Result<File<'a>> {
        let unbounded: Vec<&str> =
            model.variables.iter().filter(|entry| !entry.1.is_bounded()).map(|entry| &**entry.0).collect();
        if !unbounded.is_empty() {
            return Err(Error::new(format!(
                "OPB needs both bounds on every variable, but a bound is missing on {}",
                some_of(unbounded.into_iter())
            )));
        }
        let mut file = File { model, objective, expansions: Vec::new(), digits: 0, rows: Vec::new() };
        let mut rows: Vec<_> = model.constraints.iter().map(|row| (row.terms.clone(), row.range.clone())).collect();
        for (index, range) in model.variables.values().enumerate() {
            let (lower, upper) = range.ends().expect("checked above");
            let count = (upper - lower).bits().max(1);
            let terms = (0..count).map(|position| (file.digits + position, Int::ONE << position)).collect();
            file.expansions.push((terms, lower.clone()));
            file.digits += count;
            if upper - lower + Int::ONE != Int::ONE << count {
                rows.push((vec![(index, Int::ONE)], Range::at_most(upper.clone())));
            }
        }
        for (over_variables, range) in rows {
            let (mut terms, constant) = file.over_digits(&over_variables);
            let range = range.minus(&constant);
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
        // The competition allows no variable that is in no row.
        let mut is_used = vec![false; file.digits];
        for (digit, _) in file.rows.iter().flat_map(|row| &row.0) {
            is_used[*digit] = true;
        }
        let unused = (0..file.digits).filter(|&digit| !is_used[digit]);
        file.rows.extend(unused.map(|digit| (vec![(digit, Int::ONE)], ">=", Int::ZERO)));
        Ok(file)
    }

    /// Rewrites a sum over variables as a sum over their binary digits, plus a constant.
    fn over_digits(&self, sum: &[Term]) -> (Vec<Term>, Int) {
        let mut terms = Vec::new();
        let mut constant = Int::ZERO;
        for (variable, factor) in sum {
            let (digits, least) = &self.expansions[*variable];
            terms.extend(digits.iter().map(|(digit, weight)| (*digit, weight * factor)));
            constant += least * factor;
        }
        (terms, constant)
    }
}

impl fmt::Display for File<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let equations = self.rows.iter().filter(|row| row.1 == "=").count();
        let total = |terms: &[Term]| terms.iter().map(|term| term.1.magnitude()).sum::<Int>();
        let of_objective = self.objective.map(|objective| total(&self.over_digits(&objective.cost()).0));
        // `intsize` is the number of bits in the largest sum of the absolute values in one line.
        let totals = self.rows.iter().map(|(terms, _, side)| total(terms) + side.magnitude()).chain(of_objective);
        let size = totals.map(|total| total.bits()).fold(1, usize::max);
        writeln!(
            f,
            "* #variable= {} #constraint= {} #equal= {equations} intsize= {size}",
            self.digits,
            self.rows.len()
        )?;
        super::explain_grid(self.model, "*", f)?;
        for (name, (terms, constant)) in self.model.variable_names().zip(&self.expansions) {
            let digits = show(terms, |digit| format!("x{}", digit + 1)).to_string();
            match constant.is_zero() {
                true if digits == name => {}
                true => writeln!(f, "* {} = {digits}", comment(name))?,
                false => writeln!(f, "* {} = {constant} + {digits}", comment(name))?,
            }
        }
        if let Some(objective) = self.objective {
            let (terms, constant) = self.over_digits(&objective.cost());
            let at_zero = objective.value_of_cost(&constant);
            super::explain_objective(&(objective.value_of_cost(&(constant + Int::ONE)) - &at_zero), &at_zero, "*", f)?;
            f.write_str("min: ")?;
            terms.iter().try_for_each(|(digit, factor)| write!(f, "{factor:+} x{} ", digit + 1))?;
            writeln!(f, ";")?;
        }
        for (terms, relation, side) in &self.rows {
            terms.iter().try_for_each(|(digit, factor)| write!(f, "{factor:+} x{} ", digit + 1))?;
            writeln!(f, "{relation} {side} ;")?;
        }
        Ok(())
    }
}
