//! Presolve in rational arithmetic, for systems that may have continuous variables. It keeps at least one optimal
//! solution.

mod cliques;
mod columns;
mod dominance;
mod rows;

use super::{Pass, infeasible};
use crate::base::int::Int;
use crate::base::interval::Interval;
use crate::base::linear::{Term, dense, rows_by_column, sparse};
use crate::base::rational::{Rational, from_integers, in_largest_unit};
use crate::base::resources::budget::Budget;
use crate::base::resources::tuning::is_left_out;
use crate::base::scale::Scale;
use crate::base::sum::Sum;
use crate::base::text::quoted;
use crate::instance::mixed::{Constraint, Mixed, Variable};

const MAX_ROUNDS: usize = 12;

pub struct Reduced {
    pub mixed: Mixed,
    pub postsolve: Postsolve,
    pub scale: Scale,
}

/// The information that takes a solution of the reduced system back to the original system.
pub struct Postsolve {
    /// The original index of each remaining variable.
    pub kept: Vec<usize>,
    /// The definitions of the eliminated variables, in the order of elimination.
    definitions: Vec<Definition>,
}

/// The equation `factor * variable + others = side`, which gives the value of an eliminated variable.
struct Definition {
    variable: usize,
    factor: Int,
    others: Vec<Term>,
    side: Rational,
}

impl Postsolve {
    pub fn apply(&self, point: Vec<Rational>) -> Vec<Rational> {
        let mut earlier = vec![Rational::ZERO; self.kept.len() + self.definitions.len()];
        for (&variable, value) in self.kept.iter().zip(point) {
            earlier[variable] = value;
        }
        for Definition { variable, factor, others, side } in self.definitions.iter().rev() {
            let mut excess = Sum::of(others, &earlier);
            excess.add(&Int::NEG_ONE, side);
            earlier[*variable] = excess.total() / -factor;
        }
        earlier
    }
}

struct Reducer {
    variables: Vec<Variable>,
    /// The rows. A deleted row stays in place, with no terms and no bounds.
    rows: Vec<Constraint>,
    costs: Vec<Rational>,
    constant: Rational,
    definitions: Vec<Definition>,
    is_defined: Vec<bool>,
    /// The rows in which each variable occurs, and perhaps some in which it no longer does.
    rows_of: Vec<Vec<usize>>,
    is_pending: Vec<bool>,
    /// The number of visits to variables so far. A variable needs another visit only once one of its rows has changed.
    clock: usize,
    changed_at: Vec<usize>,
    visited_at: Vec<Option<usize>>,
    /// How often each variable's bounds have moved.
    moves: Vec<u8>,
    /// Whether this is the last phase, which adds implied bounds to continuous variables. Those bounds come last
    /// because they would hide that a variable is implied free and can be eliminated.
    is_closing: bool,
}

pub fn reduce(mixed: Mixed, budget: &Budget<'_>) -> Pass<Reduced> {
    if let Some(variable) = mixed.variables.iter().find(|variable| variable.bounds.is_empty()) {
        return infeasible(format!("the bounds of {} leave no value", quoted(&variable.name)));
    }
    // A pure linear program skips the last phase: the exact simplex method finds its implied bounds itself, in floats.
    let phases: &[bool] = if mixed.has_integers() { &[false, true] } else { &[false] };
    let mut reducer = Reducer::of(mixed);
    for &is_closing in phases {
        reducer.is_closing = is_closing;
        reducer.visited_at.fill(None);
        if is_closing && !is_left_out("cliques") {
            reducer.merge_cliques(budget)?;
        }
        if is_closing && !is_left_out("dominance") {
            reducer.fix_dominated(budget)?;
        }
        for (row, is_pending) in reducer.rows.iter().zip(&mut reducer.is_pending) {
            *is_pending |= !crate::instance::mixed::is_whole(&row.terms, &reducer.variables);
        }
        for round in 0..MAX_ROUNDS {
            if !reducer.is_pending.contains(&true) && (round > 0 || is_closing) {
                break;
            }
            reducer.round(budget)?;
        }
    }
    for row in 0..reducer.rows.len() {
        reducer.normalize(row)?;
    }
    Ok(reducer.finish())
}

impl Reducer {
    fn of(Mixed { variables, constraints, cost }: Mixed) -> Reducer {
        let count = variables.len();
        let rows_of = rows_by_column(count, constraints.iter().map(|row| row.terms.iter().map(|term| term.0)));
        Reducer {
            is_pending: vec![true; constraints.len()],
            clock: 0,
            changed_at: vec![0; constraints.len()],
            visited_at: vec![None; count],
            variables,
            rows: constraints,
            costs: from_integers(&dense(cost, count)),
            constant: Rational::ZERO,
            definitions: Vec::new(),
            is_defined: vec![false; count],
            rows_of,
            moves: vec![0; count],
            is_closing: false,
        }
    }

    fn round(&mut self, budget: &Budget<'_>) -> Pass<()> {
        for row in 0..self.rows.len() {
            if std::mem::take(&mut self.is_pending[row]) {
                budget.spend(8 * self.rows[row].terms.len() + 8)?;
                self.changed_at[row] = self.clock;
                self.visit_row(row)?;
            }
        }
        self.merge_parallel_rows()?;
        for variable in 0..self.variables.len() {
            if self.needs_visit(variable) {
                self.clock += 1;
                self.visited_at[variable] = Some(self.clock);
                budget.spend(2 * self.rows_of[variable].len() + 4)?;
                self.visit_variable(variable, budget)?;
            }
        }
        Ok(())
    }

    fn needs_visit(&self, variable: usize) -> bool {
        let has_changed_since = |visit| self.rows_of[variable].iter().any(|&row| self.changed_at[row] >= visit);
        !self.is_defined[variable]
            && self.visited_at[variable].is_none_or(has_changed_since)
            && self.variables[variable].bounds.point().is_none()
    }

    /// Records that a row, or one of its variables, has changed.
    fn touch(&mut self, row: usize) {
        self.is_pending[row] = true;
        self.changed_at[row] = self.clock;
    }

    fn set_bounds(&mut self, variable: usize, mut bounds: Interval) -> Pass<()> {
        let own = &mut self.variables[variable];
        if own.is_integer {
            bounds = (&bounds.inward()).into();
        }
        if bounds.is_empty() {
            return infeasible(format!("the rows and bounds leave no value for {}", quoted(&own.name)));
        }
        own.bounds = bounds;
        for place in 0..self.rows_of[variable].len() {
            self.touch(self.rows_of[variable][place]);
        }
        Ok(())
    }

    fn finish(mut self) -> Reduced {
        let mut mixed = Mixed::default();
        let mut kept = Vec::new();
        let mut costs = Vec::new();
        let mut numbers = Vec::new();
        for (index, (variable, cost)) in self.variables.into_iter().zip(self.costs).enumerate() {
            numbers.push(kept.len());
            match variable.bounds.point() {
                _ if self.is_defined[index] => {}
                Some(value) => {
                    self.constant += cost * value;
                    self.definitions.push(Definition {
                        variable: index,
                        factor: Int::ONE,
                        others: Vec::new(),
                        side: value.clone(),
                    });
                }
                None => {
                    kept.push(index);
                    costs.push(cost);
                    mixed.variables.push(variable);
                }
            }
        }
        for mut row in self.rows.into_iter().filter(|row| !row.terms.is_empty()) {
            for term in &mut row.terms {
                term.0 = numbers[term.0];
            }
            mixed.constraints.push(row);
        }
        let (costs, unit) = in_largest_unit(&costs);
        mixed.cost = sparse(costs);
        let postsolve = Postsolve { kept, definitions: self.definitions };
        Reduced { mixed, postsolve, scale: Scale { unit, constant: self.constant } }
    }
}
