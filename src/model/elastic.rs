//! This module builds the elastic model that `relax` solves. Its right-hand sides may move, at a cost of 1 for each
//! unit.

use std::collections::BTreeMap;

use super::Model;
use super::conditions::Arrow;
use super::objective::{Goal, Objective, Sense};
use crate::base::int::Int;
use crate::base::range::{Range, Side};
use crate::base::rational::{Rational, denominator_of, fraction};
use crate::base::text::Names;

pub struct Elastic {
    pub model: Model,
    /// For each slack variable, the row that it moves and the direction. The slacks come after the user's variables.
    slacks: Vec<(usize, Side)>,
}

impl Elastic {
    /// Builds the elastic model. The rows for which `is_kept` holds do not move. Neither does a bound on the objective,
    /// nor a row that an indicator can force to be violated.
    pub fn of(stated: &Model, is_kept: impl Fn(usize) -> bool) -> Elastic {
        let mut model = Model { objective_bound: None, ..stated.clone() };
        let mut names = Names::taken(stated.variables.keys());
        let mut slacks = Vec::new();
        let mut costs = Vec::new();
        let indicators = stated.indicators_by_row();
        let read_rows = &stated.constraints[..stated.constraints.len() - stated.objective_rows];
        for (index, row) in read_rows.iter().enumerate().filter(|(index, _)| !is_kept(*index)) {
            let range = match indicators.get(&index) {
                None => &row.range,
                Some(indicator) if indicator.arrow == Arrow::If => &indicator.range,
                Some(_) => continue,
            };
            for side in Side::BOTH.into_iter().filter(|&side| range.end(side).is_some()) {
                let name = names.fresh(&format!("{}.{}", row.name, ["down", "up"][side.index()]));
                let slack = model.intern(&name, Range::NATURAL);
                // A row over integers is violated by an integer amount, so its slack can be an integer too.
                if !stated.is_whole(&row.terms) {
                    model.make_continuous(slack, [Some(Rational::ZERO), None]);
                }
                model.constraints[index].terms.push((slack, -side.sign()));
                costs.push((slack, fraction(Int::ONE, row.scale.clone())));
                slacks.push((index, side));
            }
        }
        model.goal = Goal::One(Objective::new(Sense::Minimize, costs, Rational::ZERO));
        Elastic { model, slacks }
    }

    /// Returns how far each row moves for these values of the elastic model, in the units in which the row is stored.
    /// Rows that do not move are left out.
    pub fn shifts(&self, values: &[Rational]) -> BTreeMap<usize, Rational> {
        let first_slack = self.model.variables.len() - self.slacks.len();
        let mut shifts: BTreeMap<usize, Rational> = BTreeMap::new();
        for ((row, side), value) in self.slacks.iter().zip(&values[first_slack..]) {
            *shifts.entry(*row).or_default() += value * side.sign();
        }
        shifts.retain(|_, shift| !shift.is_zero());
        shifts
    }
}

impl Model {
    /// Returns the model with both bounds of each given row moved by its shift.
    pub(crate) fn shifted(&self, shifts: &BTreeMap<usize, Rational>) -> Model {
        let mut shifted = self.clone();
        shifted.with_indicator_ranges(|model| {
            for (row, shift) in shifts {
                model.constraints[*row]
                    .add_to_sides(&denominator_of(shift), &Range::exactly(shift.numerator().clone()));
            }
        });
        shifted
    }
}
