//! Expresses a linear form as a combination of given rows.

use crate::base::int::Int;
use crate::base::linear::{Term, dense, sparse, transposed};
use crate::base::resources::budget::Budget;
use crate::instance::Instance;
use crate::numerics::dixon::Equations;
use crate::numerics::modular::Prime;
use crate::solver::engines::Halt;

/// A linear system with an equation for each column, whose unknowns are the multipliers of the rows.
pub struct Span(Equations);

impl Span {
    pub fn of(instance: &Instance, rows: impl Iterator<Item = usize>, budget: &Budget<'_>) -> Result<Span, Halt> {
        let columns = transposed(instance.columns.len(), rows.map(|row| (row, &instance.rows[row].terms[..])));
        Ok(Span(Equations::of(columns, instance.rows.len(), Prime::LARGEST, budget)?))
    }

    /// Returns multiples of rows that add up to a multiple of the form, and that multiple. It gives up if there are
    /// none.
    pub fn express(&self, form: Vec<Term>, budget: &Budget<'_>) -> Result<(Vec<Term>, Int), Halt> {
        let sides = dense(form, self.0.factors.row_has_pivot.len());
        let (multiples, divisor) = self.0.solve(&sides, budget)?.ok_or(Halt::GaveUp(None))?;
        Ok((sparse(multiples), divisor))
    }
}
