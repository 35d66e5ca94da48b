//! Shortcuts cycles of rows that keep tightening each other's bounds, perhaps for ever.
//!
//! Adding up the rows so that the columns along the cycle cancel gives the limit of that process in one step. The
//! result is a sum of valid inequalities with positive factors, so it is valid even if the cycle was misidentified.

use super::{Bound, Cause, Tightener};
use crate::base::int::{Int, IntExt};
use crate::base::linear::{Term, divided, divisor_of, scaled, sum_of};
use crate::base::range::Side;
use crate::base::resources::budget::Budget;
use crate::base::text::some_of;
use crate::presolve::{Pass, infeasible};

const MAX_TERMS: usize = 1000;
const MAX_BITS: usize = 4096;

/// The inequality `terms <= end`.
struct Inequality {
    terms: Vec<Term>,
    end: Int,
}

impl Inequality {
    /// Returns the combination of two inequalities in which `column` cancels, divided by its gcd, or `None` if the
    /// column cannot cancel.
    fn cancelling(&self, other: &Inequality, column: usize) -> Option<Inequality> {
        let factor_in = |terms: &[Term]| terms.iter().find(|term| term.0 == column).map(|term| term.1.clone());
        let own = factor_in(&self.terms)?;
        let others = factor_in(&other.terms)?;
        if own.negative() == others.negative() {
            return None;
        }
        let own = own.magnitude();
        let others = others.magnitude();
        let terms = sum_of([(&self.terms[..], &others), (&other.terms, &own)]);
        let end = &self.end * others + &other.end * own;
        let divisor = divisor_of(&terms).magnitude();
        Some(Inequality { terms: divided(&terms, &divisor), end: end.floor_div(&divisor) })
    }
}

impl Tightener {
    /// Follows the causes of a slowly converging bound backwards. If they lead into a cycle, returns the causes on it.
    fn cycle_behind(&mut self, mut bound: Bound) -> Option<Vec<Cause>> {
        let mut path: Vec<(Bound, Cause)> = Vec::new();
        while !std::mem::replace(&mut self.history(bound).is_searched_for_cycles, true) {
            let cause = self.history(bound).cause?;
            path.push((bound, cause));
            bound = cause.trigger;
        }
        let start = path.iter().position(|entry| entry.0 == bound)?;
        Some(path[start..].iter().map(|entry| entry.1).collect())
    }

    /// Returns the side of the cause's row whose propagation uses the trigger, as an inequality.
    fn inequality(&self, cause: Cause) -> Option<Inequality> {
        let row = &self.rows[cause.row];
        let (_, factor) = row.terms.iter().find(|term| term.0 == cause.trigger.column)?;
        let side = cause.trigger.side.opposite().through(factor);
        Some(Inequality { terms: scaled(&row.terms, &side.sign()), end: row.range.end(side)? * side.sign() })
    }

    fn sum_around(&self, cycle: &[Cause]) -> Option<Inequality> {
        let mut sum = self.inequality(cycle[0])?;
        for pair in cycle.windows(2) {
            sum = sum.cancelling(&self.inequality(pair[1])?, pair[0].trigger.column)?;
            if sum.terms.len() > MAX_TERMS || sum.terms.iter().any(|term| term.1.bits() > MAX_BITS) {
                return None;
            }
        }
        Some(sum)
    }

    pub(super) fn close_cycle_behind(&mut self, creeping: Bound, budget: &Budget<'_>) -> Pass<()> {
        let Some(cycle) = self.cycle_behind(creeping) else { return Ok(()) };
        budget.spend(cycle.iter().map(|cause| 8 * self.rows[cause.row].terms.len()).sum())?;
        let Some(sum) = self.sum_around(&cycle) else { return Ok(()) };
        let Some(implied) = self.implied_bounds(&sum.terms, Side::Upper, &sum.end) else {
            let names = some_of(cycle.iter().rev().map(|cause| &*self.rows[cause.row].name));
            return infeasible(format!(
                "the rows {names} form a cycle that tightens their variables' bounds without end"
            ));
        };
        for (bound, value) in implied {
            self.move_bound(bound, value, None);
            self.pending.wake_rows_of(bound.column);
        }
        Ok(())
    }
}
