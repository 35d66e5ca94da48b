//! Continuous variables on a grid: `y = k / D` for an integer `k`, with no verdict or optimum lost.
//!
//! `docs/input.md` has the rules that find `D`, and why they are right.

mod network;
mod rules;
#[cfg(test)]
mod tests;

use std::collections::BTreeMap;

use super::objective::{Goal, Objective};
use super::{Constraint, Model};
use crate::base::int::Int;
use crate::base::range::{Range, Side};
use crate::base::rational::{self, Rational, common_denominator, fraction};
use crate::base::text::{Name, quoted};

/// The exact lower and upper bound of a continuous variable.
pub type Bounds = [Option<Rational>; 2];

/// What the user wrote about the continuous variables, and where they now lie.
#[derive(Clone, Debug, Default)]
pub struct Grid {
    bounds: BTreeMap<usize, Bounds>,
    denominators: BTreeMap<usize, Int>,
    /// The rows that have such a variable, each with the side that is strict.
    rows: Vec<(Constraint, Option<Side>)>,
}

impl Grid {
    pub fn is_continuous(&self, variable: usize) -> bool {
        self.bounds.contains_key(&variable)
    }

    pub fn denominator(&self, variable: usize) -> Int {
        self.denominators.get(&variable).cloned().unwrap_or(Int::ONE)
    }

    /// A variable's value in the user's units.
    pub fn value(&self, variable: usize, steps: &Int) -> Rational {
        fraction(steps.clone(), self.denominator(variable))
    }

    pub fn show(&self, variable: usize, steps: &Int) -> String {
        if self.is_continuous(variable) { rational::show(&self.value(variable, steps)) } else { steps.to_string() }
    }
}

impl Model {
    /// Makes integers of the variables that have these `bounds`. Fails with those that no rule covers.
    pub(crate) fn put_on_grid(
        &mut self,
        bounds: BTreeMap<usize, Bounds>,
        strict: &[(usize, Side)],
    ) -> Result<(), Vec<usize>> {
        let strict: BTreeMap<usize, Side> = strict.iter().copied().collect();
        let is_mixed = |row: &Constraint| row.terms.iter().any(|term| bounds.contains_key(&term.0));
        let mixed: Vec<usize> = (0..self.constraints.len()).filter(|&row| is_mixed(&self.constraints[row])).collect();
        let rows: Vec<_> = mixed.iter().map(|row| (self.constraints[*row].clone(), strict.get(row).copied())).collect();
        let denominators = rules::denominators(self.variables.len(), &bounds, &rows)?;
        let grid = Grid { bounds, denominators, rows };
        for (&variable, [lower, upper]) in &grid.bounds {
            let denominator = grid.denominator(variable);
            self.variables[variable] = Range {
                lower: lower.as_ref().map(|lower| (lower * &denominator).ceil()),
                upper: upper.as_ref().map(|upper| (upper * &denominator).floor()),
            };
        }
        for (&index, (_, strict_side)) in mixed.iter().zip(&grid.rows) {
            let row = &mut self.constraints[index];
            let factors: Vec<Rational> =
                row.terms.iter().map(|(variable, factor)| grid.value(*variable, factor)).collect();
            let scale = common_denominator(&factors);
            row.terms.iter_mut().zip(factors).for_each(|(term, factor)| term.1 = (factor * &scale).floor());
            row.range = Range::exactly(0).plus_multiple(&scale, &row.range);
            row.scale *= scale;
            if let Some(side) = *strict_side {
                row.range = row.range.without_end(side);
            }
        }
        if let Goal::One(objective) = &mut self.goal {
            let factor =
                |(variable, factor): &(usize, Int)| (*variable, grid.value(*variable, factor) / &objective.denominator);
            *objective = Objective::new(
                objective.sense,
                objective.terms.iter().map(factor).collect(),
                objective.constant.clone(),
            );
        }
        self.grid = grid;
        Ok(())
    }

    /// The name of the integer that stands for a variable.
    pub(crate) fn column_name(&self, variable: usize) -> Name {
        match self.grid.denominators.get(&variable).filter(|denominator| !denominator.is_one()) {
            Some(denominator) => format!("{}.times{denominator}", self.name_of(variable)).into(),
            None => self.name_of(variable).clone(),
        }
    }

    /// Checks a point, in the user's units, against what the user wrote about continuous variables.
    pub(super) fn verify_as_written(&self, point: &[Int]) -> Result<(), String> {
        let value = |variable: usize| self.grid.value(variable, &point[variable]);
        for (&variable, [lower, upper]) in &self.grid.bounds {
            if lower.as_ref().is_some_and(|lower| value(variable) < *lower)
                || upper.as_ref().is_some_and(|upper| value(variable) > *upper)
            {
                return Err(format!("it breaks a bound of {}", quoted(self.name_of(variable))));
            }
        }
        for (row, strict_side) in &self.grid.rows {
            let sum = row.terms.iter().fold(Rational::ZERO, |sum, (variable, factor)| sum + value(*variable) * factor);
            for side in Side::BOTH {
                let Some(end) = row.range.end(side) else { continue };
                let excess = (&sum - end) * side.sign();
                if excess > Rational::ZERO || (excess.is_zero() && *strict_side == Some(side)) {
                    return Err(format!("it breaks the row {}", quoted(&row.name)));
                }
            }
        }
        Ok(())
    }
}
