//! Reductions of single rows: bound propagation, dropping redundant sides, coefficient tightening, and merging parallel
//! rows.

use super::Reducer;
use crate::base::int::{Int, IntExt};
use crate::base::interval::{Interval, extreme, is_positive, past};
use crate::base::linear::{Term, divided, divisor_of, repeats};
use crate::base::range::Side;
use crate::base::rational::{Rational, denominator_of, fraction};
use crate::base::text::quoted;
use crate::instance::mixed::{Constraint, is_whole};
use crate::presolve::{Pass, infeasible};

/// A variable's bounds may move this many times. More moves suggest that propagation is converging slowly.
const MAX_MOVES: u8 = 12;
/// An implied bound with more binary digits than this does more harm than good.
const MAX_BOUND_BITS: usize = 50;
/// A continuous variable's implied bound is rounded outward if its denominator has more binary digits than this.
const MAX_DENOMINATOR_BITS: usize = 14;

impl Reducer {
    fn cannot_hold<T>(&self, row: usize) -> Pass<T> {
        infeasible(format!(
            "the row {} cannot hold within the bounds that the other rows imply",
            quoted(&self.rows[row].name)
        ))
    }

    pub(super) fn extreme<'a>(&'a self, terms: impl IntoIterator<Item = &'a Term>, side: Side) -> Option<Rational> {
        extreme(terms, side, |variable| &self.variables[variable].bounds)
    }

    pub(super) fn visit_row(&mut self, row: usize) -> Pass<()> {
        self.normalize(row)?;
        if let [(variable, _)] = self.rows[row].terms[..] {
            let sides = std::mem::take(&mut self.rows[row]).sides;
            return self.set_bounds(variable, self.variables[variable].bounds.intersect(&sides));
        }
        for side in Side::BOTH {
            let Some(implied) = self.implied_bounds(&self.rows[row], side) else { return self.cannot_hold(row) };
            for (variable, side, value) in implied {
                self.move_bound(variable, side, value)?;
            }
        }
        self.drop_implied_sides(row);
        self.shrink_coefficients(row);
        Ok(())
    }

    /// Drops fixed variables, makes the first coefficient positive, and divides by the gcd.
    pub(super) fn normalize(&mut self, index: usize) -> Pass<()> {
        let row = &mut self.rows[index];
        let variables = &self.variables;
        let is_fixed = |term: &Term| variables[term.0].bounds.point().is_some();
        if row.terms.iter().any(is_fixed) {
            let fixed = extreme(row.terms.iter().filter(|term| is_fixed(term)), Side::Lower, |variable| {
                &variables[variable].bounds
            });
            row.sides = row.sides.minus(&fixed.expect("fixed variables have bounds"));
            row.terms.retain(|term| !is_fixed(term));
        }
        let divisor = divisor_of(&row.terms);
        if !divisor.is_one() {
            row.terms = divided(&row.terms, &divisor);
            row.sides = row.sides.times(&fraction(Int::ONE, divisor));
        }
        if is_whole(&row.terms, variables) {
            row.sides = (&row.sides.inward()).into();
        }
        if row.sides.is_empty() || (row.terms.is_empty() && !row.sides.contains(&Rational::ZERO)) {
            return self.cannot_hold(index);
        }
        if row.terms.is_empty() || row.sides == Interval::ALL {
            *row = Constraint::default();
        }
        Ok(())
    }

    /// Returns the tighter bounds that one side of the row implies, or `None` if that side cannot hold.
    fn implied_bounds(&self, row: &Constraint, side: Side) -> Option<Vec<(usize, Side, Rational)>> {
        let Some(end) = row.sides.end(side) else { return Some(Vec::new()) };
        // A term's best value is the one that keeps the sum furthest from this side.
        let best_value = |term: &Term| self.variables[term.0].bounds.end(side.opposite().through(&term.1));
        let unbounded: Vec<&Term> = row.terms.iter().filter(|term| best_value(term).is_none()).take(2).collect();
        if unbounded.len() > 1 {
            return Some(Vec::new());
        }
        let best_sum = self.extreme(row.terms.iter().filter(|term| best_value(term).is_some()), side.opposite());
        let left_over = end - best_sum.expect("these terms have a best value");
        if let [(variable, factor)] = unbounded[..] {
            return Some(vec![(*variable, side.through(factor), left_over / factor)]);
        }
        let room = &left_over * side.sign();
        if room < Rational::ZERO {
            return None;
        }
        // If the row has no slack, each implied bound fixes its variable, so all of them are wanted.
        let is_wanted = |term: &&Term| room.is_zero() || self.takes_bounds(term.0);
        let is_too_wide =
            |term: &&Term| self.variables[term.0].bounds.width().is_none_or(|width| width * term.1.magnitude() > room);
        let bound =
            |term: &Term| (term.0, side.through(&term.1), &left_over / &term.1 + best_value(term).expect("it has one"));
        Some(row.terms.iter().filter(is_wanted).filter(is_too_wide).map(bound).collect())
    }

    fn takes_bounds(&self, variable: usize) -> bool {
        (self.variables[variable].is_integer || self.is_closing) && self.moves[variable] < MAX_MOVES
    }

    /// Applies an implied bound if it is a large enough improvement and its numbers are short.
    fn move_bound(&mut self, variable: usize, side: Side, mut value: Rational) -> Pass<()> {
        let own = &self.variables[variable];
        if own.bounds.end(side.opposite()) != Some(&value) {
            if !self.takes_bounds(variable) || value.floor().bits() > MAX_BOUND_BITS {
                return Ok(());
            }
            if !own.is_integer && denominator_of(&value).bits() > MAX_DENOMINATOR_BITS {
                value = if side == Side::Upper { value.ceil() } else { value.floor() }.into();
            }
        }
        let least_gain =
            own.bounds.width().filter(|_| !own.is_integer).map_or(Rational::ZERO, |width| width / Int::from(20));
        if own.bounds.end(side).is_some_and(|old| past(old, &value, side) <= least_gain) {
            return Ok(());
        }
        let mut bounds = own.bounds.clone();
        *bounds.end_mut(side) = Some(value);
        self.moves[variable] = self.moves[variable].saturating_add(1);
        self.set_bounds(variable, bounds)
    }

    /// Returns the most by which the sum can violate this side of the row, or `None` if that is unbounded or the row
    /// has no such side.
    fn excess(&self, row: &Constraint, side: Side) -> Option<Rational> {
        let end = row.sides.end(side)?;
        Some(past(&self.extreme(&row.terms, side)?, end, side))
    }

    fn drop_implied_sides(&mut self, row: usize) {
        for side in Side::BOTH {
            if self.excess(&self.rows[row], side).is_some_and(|excess| !is_positive(&excess)) {
                *self.rows[row].sides.end_mut(side) = None;
            }
        }
        if self.rows[row].sides == Interval::ALL {
            self.rows[row] = Constraint::default();
        }
    }

    /// Tightens the coefficients of integer variables in a one-sided row. The row is violated by at most its excess. So
    /// moving an integer one step from its worst value satisfies the row with a coefficient of that size, just as it
    /// does with a larger one.
    fn shrink_coefficients(&mut self, index: usize) {
        let row = &self.rows[index];
        let Some(side) = Side::BOTH.into_iter().find(|side| row.sides.end(side.opposite()).is_none()) else { return };
        if !row.terms.iter().any(|term| self.variables[term.0].is_integer) {
            return;
        }
        let Some(excess) = self.excess(row, side) else { return };
        let scale =
            Some(denominator_of(&excess)).filter(|scale| scale.bits() <= MAX_DENOMINATOR_BITS).unwrap_or(Int::ONE);
        let size = (excess * &scale).ceil();
        let variables = &self.variables;
        let is_too_large = |term: &Term| variables[term.0].is_integer && term.1.magnitude() * &scale > size;
        if !row.terms.iter().any(is_too_large) {
            return;
        }
        let row = &mut self.rows[index];
        row.sides = row.sides.times(&scale.clone().into());
        for term in &mut row.terms {
            let shrinks = is_too_large(term);
            term.1 *= &scale;
            if shrinks {
                let smaller = &size * term.1.signum();
                let worst = variables[term.0].bounds.end(side.through(&term.1));
                row.sides = row.sides.minus(&(worst.expect("the excess is finite") * (&term.1 - &smaller)));
                term.1 = smaller;
            }
        }
        self.touch(index);
    }

    pub(super) fn merge_parallel_rows(&mut self) -> Pass<()> {
        let rows = self.rows.iter().enumerate().filter(|(_, row)| !row.terms.is_empty());
        for [kept, merged] in repeats(rows.map(|(index, row)| (index, &row.terms[..]))) {
            let sides = std::mem::take(&mut self.rows[merged]).sides;
            self.rows[kept].sides = self.rows[kept].sides.intersect(&sides);
            self.touch(kept);
            if self.rows[kept].sides.is_empty() {
                return self.cannot_hold(kept);
            }
        }
        Ok(())
    }
}
