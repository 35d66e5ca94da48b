//! Defines `Instance`, the integer system that presolve and the encodings work on, and the lifts that take its
//! solutions back to the model.

pub mod blocks;
mod lift;
pub mod mixed;
mod non_negative;
mod slack;

pub use lift::{Affine, Finding, Lift, Reduction};

use crate::base::int::{Int, IntExt};
use crate::base::linear::{self, Term};
use crate::base::range::Range;
use crate::base::text::Name;
use crate::model::Model;

/// Sparse integer rows over integer columns.
#[derive(Clone, Debug, Default)]
pub struct Instance {
    pub columns: Vec<Column>,
    pub rows: Vec<Row>,
}

#[derive(Clone, Debug, Default)]
pub struct Column {
    pub name: Name,
    pub range: Range,
}

/// A linear form whose value must lie within `range`. The terms are sorted by column, and none is zero.
#[derive(Clone, Debug, Default)]
pub struct Row {
    pub name: Name,
    pub terms: Vec<Term>,
    pub range: Range,
}

impl Instance {
    /// Converts a model, keeping the order of its columns and rows. All its variables must be integers: see
    /// `Model::on_grid`.
    pub fn of(model: &Model) -> Instance {
        assert!(model.continuous.is_empty(), "the passes round, so no continuous variable may reach them");
        let column = |(name, range): (&Name, &Range)| Column { name: name.clone(), range: range.clone() };
        let rows = model.constraints.iter().map(|row| Row {
            name: row.name.clone(),
            terms: row.terms.clone(),
            range: row.range.clone(),
        });
        Instance { columns: model.variables.iter().map(column).collect(), rows: rows.collect() }
    }

    /// Returns the instance with the single row `0 = 1`.
    pub fn impossible() -> Instance {
        let row = Row { name: "contradiction".into(), terms: Vec::new(), range: Range::exactly(1) };
        Instance { columns: Vec::new(), rows: vec![row] }
    }

    pub fn nonzeros(&self) -> usize {
        self.rows.iter().map(|row| row.terms.len()).sum()
    }

    /// Returns, for each column, the rows in which it occurs.
    pub fn rows_by_column(&self) -> Vec<Vec<usize>> {
        linear::rows_by_column(self.columns.len(), self.rows.iter().map(|row| row.terms.iter().map(|term| term.0)))
    }

    /// Returns the number of binary digits of the largest coefficient, right-hand side or bound.
    pub fn largest_bits(&self) -> usize {
        let ends = self.ranges().flat_map(|range| range.lower.iter().chain(&range.upper));
        let entries = self.rows.iter().flat_map(|row| &row.terms).map(|term| &term.1);
        ends.chain(entries).map(Int::bits).max().unwrap_or(0)
    }

    pub fn is_bounded(&self) -> bool {
        self.columns.iter().all(|column| column.range.is_bounded())
    }

    pub fn has_empty_range(&self) -> bool {
        self.ranges().any(Range::is_empty)
    }

    /// Returns the ranges of the columns, and then those of the rows.
    pub fn ranges(&self) -> impl Iterator<Item = &Range> {
        self.columns.iter().map(|column| &column.range).chain(self.rows.iter().map(|row| &row.range))
    }

    /// Returns the names of the columns, and then those of the rows.
    pub fn names(&self) -> impl Iterator<Item = &Name> {
        self.columns.iter().map(|column| &column.name).chain(self.rows.iter().map(|row| &row.name))
    }

    /// Returns the range at `index`, where the columns are numbered first and the rows follow.
    pub fn range_mut(&mut self, index: usize) -> &mut Range {
        match index.checked_sub(self.columns.len()) {
            None => &mut self.columns[index].range,
            Some(row) => &mut self.rows[row].range,
        }
    }

    /// Returns the range of values that a form can take within the columns' bounds.
    pub fn activity(&self, terms: &[Term]) -> Range {
        linear::activity(terms, |column| &self.columns[column].range)
    }

    /// Returns the linear form that these multiples of rows add up to.
    pub fn sum_of_rows(&self, multiples: &[Term]) -> Vec<Term> {
        linear::sum_of(multiples.iter().map(|(row, multiple)| (&self.rows[*row].terms[..], multiple)))
    }

    pub fn is_solved_by(&self, point: &[Int]) -> bool {
        self.columns.iter().zip(point).all(|(column, value)| column.range.contains(value))
            && self.rows.iter().all(|row| row.range.contains(&linear::evaluate(&row.terms, point)))
    }

    /// Returns the point within the bounds that is closest to zero.
    pub fn origin(&self) -> Vec<Int> {
        self.columns.iter().map(|column| column.range.clamp(&Int::ZERO)).collect()
    }
}

impl Row {
    pub fn is_equation(&self) -> bool {
        self.range.point().is_some()
    }

    /// Returns a row that restricts the column at `index` to `range`.
    pub fn bounding(index: usize, name: &str, range: Range) -> Row {
        Row { name: format!("bound on {name}").into(), terms: vec![(index, Int::ONE)], range }
    }

    /// Rewrites the row in terms of the new columns of `lift`.
    pub fn substituted(&self, lift: &Lift) -> Row {
        let Affine { terms, constant } = lift.substitute(&self.terms);
        Row { name: self.name.clone(), terms, range: self.range.minus(&constant) }
    }
}
