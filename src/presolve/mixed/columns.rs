//! Reductions of single variables: dual fixing, detecting implied integers, and substitution by an equation.

use super::{Definition, Reducer};
use crate::base::int::{Int, IntExt};
use crate::base::interval::{Interval, is_positive, past};
use crate::base::linear::{Term, factor_of, sum_of};
use crate::base::range::Side;
use crate::base::rational::{Rational, fraction};
use crate::base::resources::budget::Budget;
use crate::instance::mixed::Constraint;
use crate::presolve::Pass;

/// An equation is not substituted into other rows if one of its coefficients is more than this many times the
/// eliminated variable's, because those rows would become badly scaled.
const MAX_RATIO: i32 = 1000;
const MAX_FACTOR_BITS: usize = 200;
/// Rows with more terms than this are not searched for the bounds that they imply.
const MAX_IMPLYING_LENGTH: usize = 200;

impl Reducer {
    /// Returns the rows in which a variable occurs, each with the variable's coefficient.
    pub(super) fn entries(&mut self, variable: usize) -> Vec<Term> {
        let list = &mut self.rows_of[variable];
        let rows = &self.rows;
        list.sort_unstable();
        list.dedup();
        let mut entries = Vec::with_capacity(list.len());
        entries.extend(list.iter().filter_map(|&row| Some((row, factor_of(&rows[row].terms, variable)?.clone()))));
        list.clear();
        list.extend(entries.iter().map(|entry| entry.0));
        entries
    }

    pub(super) fn visit_variable(&mut self, variable: usize, budget: &Budget<'_>) -> Pass<()> {
        let entries = self.entries(variable);
        if let Some(value) = self.dual_fix(variable, &entries) {
            return self.set_bounds(variable, Interval::exactly(value));
        }
        if !self.variables[variable].is_integer && self.is_implied_integer(variable, &entries) {
            return self.make_integer(variable);
        }
        let mut equations: Vec<&Term> =
            entries.iter().filter(|entry| self.rows[entry.0].sides.point().is_some()).collect();
        equations.sort_by_key(|entry| self.rows[entry.0].terms.len());
        for (row, factor) in equations {
            let length = self.rows[*row].terms.len();
            let is_integer = self.variables[variable].is_integer;
            let is_slack = entries.len() == 1 && !is_integer;
            let is_sparse = (entries.len() - 1) * (length - 1) <= entries.len() + length;
            if is_integer && !is_sparse {
                break;
            }
            budget.spend(4)?;
            let makes_whole = self.makes_whole(*row, variable, factor);
            if !self.is_closing
                && (makes_whole || !is_integer)
                && (is_slack || (is_sparse && self.is_stable(*row, factor)))
            {
                budget.spend(length.min(MAX_IMPLYING_LENGTH))?;
                let is_free = self.has_implied_bounds(variable, &entries);
                if is_free || is_slack || length == 2 {
                    budget.spend(entries.iter().map(|entry| 4 * (self.rows[entry.0].terms.len() + length)).sum())?;
                    self.substitute(variable, *row, &entries, is_free);
                    break;
                }
            }
            if makes_whole && !is_integer {
                return self.make_integer(variable);
            }
        }
        Ok(())
    }

    fn make_integer(&mut self, variable: usize) -> Pass<()> {
        let own = &mut self.variables[variable];
        (own.is_integer, own.is_implied) = (true, true);
        self.set_bounds(variable, self.variables[variable].bounds.clone())
    }

    /// Applies dual fixing: a variable can move in a direction that does not raise the cost until something blocks it.
    /// If only a bound can block it, that bound is returned as its value. If only one row can, that row becomes an
    /// equation.
    fn dual_fix(&mut self, variable: usize, entries: &[Term]) -> Option<Rational> {
        let own = &self.variables[variable];
        if entries.is_empty() && self.costs[variable].is_zero() && own.bounds.contains(&Rational::ZERO) {
            return Some(Rational::ZERO);
        }
        for side in Side::BOTH.into_iter().filter(|side| !is_positive(&(&self.costs[variable] * side.sign()))) {
            let is_lock = |entry: &&Term| self.rows[entry.0].sides.end(side.through(&entry.1)).is_some();
            match (&entries.iter().filter(is_lock).take(2).collect::<Vec<_>>()[..], own.bounds.end(side)) {
                ([], Some(bound)) => return Some(bound.clone()),
                ([(row, factor)], None) if !own.is_integer && !self.is_closing => {
                    let sides = &mut self.rows[*row].sides;
                    *sides = Interval::exactly(sides.end(side.through(factor)).expect("it is a lock").clone());
                    self.changed_at[*row] = self.clock;
                    return None;
                }
                _ => {}
            }
        }
        None
    }

    /// Returns whether the interval that the other variables leave for this one always has integer endpoints. If so,
    /// the variable can be made an integer, because one of the endpoints is as good as any value between them.
    fn is_implied_integer(&self, variable: usize, entries: &[Term]) -> bool {
        let bounds = &self.variables[variable].bounds;
        Side::BOTH.into_iter().filter_map(|side| bounds.end(side)).all(Rational::is_int)
            && entries.iter().all(|(row, factor)| self.makes_whole(*row, variable, factor))
    }

    /// Returns whether the variable is an integer whenever the row holds with equality.
    fn makes_whole(&self, row: usize, variable: usize, factor: &Int) -> bool {
        let row = &self.rows[row];
        let is_multiple =
            |(other, own): &Term| *other == variable || (self.variables[*other].is_integer && (own % factor).is_zero());
        let mut sides = Side::BOTH.into_iter().filter_map(|side| row.sides.end(side));
        row.terms.iter().all(is_multiple) && sides.all(|side| (side / factor).is_int())
    }

    fn is_stable(&self, row: usize, factor: &Int) -> bool {
        let largest = factor.magnitude() * MAX_RATIO;
        self.rows[row].terms.iter().all(|term| term.1.magnitude() <= largest && term.1.bits() <= MAX_FACTOR_BITS)
    }

    /// Returns whether a variable's bounds follow from its rows and the other variables' bounds.
    fn has_implied_bounds(&self, variable: usize, entries: &[Term]) -> bool {
        let implies = |(row, factor): &Term, side: Side, bound: &Rational| {
            let row = &self.rows[*row];
            let row_side = side.through(factor);
            let end = row.sides.end(row_side).filter(|_| row.terms.len() <= MAX_IMPLYING_LENGTH)?;
            let others = self.extreme(row.terms.iter().filter(|term| term.0 != variable), row_side.opposite())?;
            Some(!is_positive(&past(&((end - others) / factor), bound, side)))
        };
        Side::BOTH.into_iter().all(|side| {
            let bound = self.variables[variable].bounds.end(side);
            bound.is_none_or(|bound| entries.iter().any(|entry| implies(entry, side, bound) == Some(true)))
        })
    }

    /// Uses an equation to eliminate a variable from the other rows and the cost. Unless `is_free`, the equation
    /// becomes a row that enforces the variable's bounds.
    fn substitute(&mut self, variable: usize, equation: usize, entries: &[Term], is_free: bool) {
        let Constraint { name, terms, sides } = std::mem::take(&mut self.rows[equation]);
        let side = sides.point().expect("it is an equation").clone();
        let (own, others): (Vec<Term>, Vec<Term>) = terms.iter().cloned().partition(|term| term.0 == variable);
        let factor = own[0].1.clone();
        for (index, in_row) in entries.iter().filter(|entry| entry.0 != equation) {
            let ratio = fraction(in_row.clone(), factor.clone());
            let of_row = Int::from(ratio.denominator().clone());
            let of_equation = ratio.numerator();
            let row = &mut self.rows[*index];
            row.terms = sum_of([(&row.terms[..], &of_row), (&terms, &-of_equation)]);
            row.sides = row.sides.times(&of_row.into()).minus(&(&side * of_equation));
            self.touch(*index);
            for other in &others {
                self.rows_of[other.0].push(*index);
            }
        }
        let price = std::mem::take(&mut self.costs[variable]) / &factor;
        for (other, own) in &others {
            self.costs[*other] -= &price * own;
        }
        self.constant += price * &side;
        if !is_free {
            let sides = self.variables[variable].bounds.times(&(-&factor).into()).minus(&-&side);
            self.rows[equation] = Constraint { name, terms: others.clone(), sides };
        }
        self.touch(equation);
        self.is_defined[variable] = true;
        self.definitions.push(Definition { variable, factor, others, side });
    }
}
