//! Adds slack columns, which turn the inequalities of a non-negative instance into equations.

use super::{Column, Instance, Row};
use crate::base::int::Int;
use crate::base::linear;
use crate::base::range::Range;
use crate::base::text::Names;

impl Instance {
    /// Adds a slack column to each inequality that `wanted` accepts. The slacks come after the other columns.
    pub fn add_slacks(&mut self, wanted: impl Fn(&Row) -> bool) {
        let mut names =
            Names::taken(self.columns.iter().map(|column| &column.name).filter(|name| name.starts_with("slack(")));
        for row in self.rows.iter_mut().filter(|row| !row.is_equation() && wanted(row)) {
            let (sign, side) = match (&row.range.lower, &row.range.upper) {
                (_, Some(upper)) => (Int::ONE, upper.clone()),
                (Some(lower), None) => (Int::NEG_ONE, lower.clone()),
                (None, None) => continue,
            };
            row.terms.reserve_exact(1);
            row.terms.push((self.columns.len(), sign));
            let range = Range { upper: row.range.width(), ..Range::NATURAL };
            self.columns.push(Column { name: names.fresh(&format!("slack({})", row.name)), range });
            row.range = Range::exactly(side);
        }
    }

    /// Adds a row for each upper bound that `wanted` accepts.
    pub fn add_bound_rows(&mut self, wanted: impl Fn(&Int) -> bool) {
        for (index, column) in self.columns.iter().enumerate() {
            if let Some(upper) = column.range.upper.as_ref().filter(|upper| wanted(upper)) {
                self.rows.push(Row::bounding(index, &column.name, Range::at_most(upper.clone())));
            }
        }
    }

    /// Converts to the standard form `A x = b, x >= 0`. Columns keep their upper bounds, which the rows now imply.
    pub fn standard_form(mut self) -> Instance {
        self.add_slacks(|_| true);
        self.add_bound_rows(|_| true);
        self.add_slacks(|_| true);
        self
    }

    /// Extends a solution with the values of the slack columns. A slack that is in no row gets the value 0.
    pub fn with_slack_values(&self, mut point: Vec<Int>) -> Vec<Int> {
        let first_slack = point.len();
        point.resize(self.columns.len(), Int::ZERO);
        for row in &self.rows {
            if let (Some(((slack, sign), others)), Some(side)) = (row.terms.split_last(), row.range.point())
                && *slack >= first_slack
            {
                point[*slack] = sign * (side - linear::evaluate(others, &point));
            }
        }
        point
    }
}
