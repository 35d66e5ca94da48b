//! Writes a form as a combination of rows, by exact elimination.

use crate::base::int::{Int, IntExt, gcd_of};
use crate::base::linear::{Term, divided, factor_of, sum_of};
use crate::base::resources::budget::{Budget, Stop};
use crate::instance::Instance;

/// `form` is `own` times the wanted form, plus these multiples of rows.
struct Combination {
    form: Vec<Term>,
    own: Int,
    rows: Vec<Term>,
}

/// In echelon form: each has a first column that no later one has.
pub struct Span(Vec<Combination>);

impl Span {
    pub fn of(instance: &Instance, rows: impl Iterator<Item = usize>, budget: &Budget<'_>) -> Result<Span, Stop> {
        let mut span = Span(Vec::new());
        for row in rows {
            let start =
                Combination { form: instance.rows[row].terms.clone(), own: Int::ZERO, rows: vec![(row, Int::ONE)] };
            span.0.extend(Some(span.reduced(start, budget)?).filter(|rest| !rest.form.is_empty()));
        }
        Ok(span)
    }

    fn reduced(&self, mut rest: Combination, budget: &Budget<'_>) -> Result<Combination, Stop> {
        for pivot in &self.0 {
            let (column, lead) = &pivot.form[0];
            let Some(factor) = factor_of(&rest.form, *column).map(|factor| -factor) else { continue };
            let sum = |own: &[Term], other: &[Term]| sum_of([(own, lead), (other, &factor)]);
            let (form, own, rows) = (sum(&rest.form, &pivot.form), rest.own * lead, sum(&rest.rows, &pivot.rows));
            let common = gcd_of(rows.iter().map(|term| &term.1).chain([&own]));
            rest = Combination { form: divided(&form, &common), rows: divided(&rows, &common), own: own / common };
            budget.spend((rest.form.len() + rest.rows.len()) * (4 + lead.bits() / 16))?;
        }
        Ok(rest)
    }

    /// Multiples of rows that add up to a multiple of the form, and that multiple.
    pub fn express(&self, form: Vec<Term>, budget: &Budget<'_>) -> Result<Option<(Vec<Term>, Int)>, Stop> {
        let rest = self.reduced(Combination { form, own: Int::ONE, rows: Vec::new() }, budget)?;
        Ok(rest.form.is_empty().then(|| (rest.rows, -rest.own)))
    }
}
