//! This module widens rows by a tolerance, for data that were computed in floating point and so are rounded.

use std::collections::BTreeSet;

use super::conditions::Arrow;
use super::{Model, Rounded};
use crate::base::error::{Error, Result};
use crate::base::int::{Int, IntExt, power_of_ten};
use crate::base::range::Range;
use crate::base::rational::{Rational, denominator_of, fraction};

/// The first number in a model's rows or bounds that has all the digits of a float, and is not a simple fraction.
#[derive(Clone, Debug)]
pub struct Computed {
    /// The start of a warning, which gives the position and the number.
    pub remark: String,
    /// A tolerance that covers the rounding error of such numbers.
    pub tolerance: f64,
    /// The number of rows that were read. A bound on the objective comes after them, and is exact.
    pub rows: usize,
}

/// Returns the exact value of the decimal that the tolerance prints as.
pub fn exact_tolerance(tolerance: f64) -> Result<Rational> {
    if !(0.0..1.0).contains(&tolerance) {
        return Err(Error::new("a tolerance must be at least 0 and less than 1, as 1e-9 is"));
    }
    let printed = tolerance.to_string();
    let places = printed.split_once('.').map_or("0", |(_, places)| places);
    Ok(fraction(places.parse().expect("these are digits"), power_of_ten(places.len())))
}

impl Model {
    /// Moves the bounds of each of the first `rows` rows outward, by `tolerance` times the row's largest number.
    pub(crate) fn widen(&mut self, rows: usize, tolerance: f64) -> Result<()> {
        let part = exact_tolerance(tolerance)?;
        // Widening a row that is the premise of an implication would allow fewer solutions, not more.
        let premises = self.indicators().filter(|indicator| indicator.arrow != Arrow::If);
        let premises: BTreeSet<usize> = premises.map(|indicator| indicator.row).collect();
        self.with_indicator_ranges(|model| {
            for index in (0..rows).filter(|index| !premises.contains(index)) {
                let is_whole = model.is_whole(&model.constraints[index].terms);
                let row = &mut model.constraints[index];
                let factors = row.terms.iter().map(|term| &term.1);
                let numbers = factors.chain(&row.range.lower).chain(&row.range.upper);
                let margin = &part * numbers.map(Int::magnitude).max().unwrap_or_default();
                // A sum of integers can use only the integer part of the margin.
                let factor = if is_whole { Int::ONE } else { denominator_of(&margin) };
                let margin = (margin * &factor).floor();
                row.add_to_sides(&factor, &Range::between(-&margin, margin));
            }
        });
        self.tolerance = Some(tolerance);
        Ok(())
    }

    /// Returns the model that version 0.1 built from this one under a tolerance, if it differs. That version also
    /// widened the rows that rewriting adds.
    pub(crate) fn widened_after_rewriting(&self, tolerance: f64) -> Option<Model> {
        let mut model = self.rewritten().into_owned();
        let is_newer = self.indicators().any(|indicator| indicator.arrow != Arrow::If);
        if is_newer || !self.has_conditions() || model.has_conditions() {
            return None;
        }
        model.widen(model.constraints.len(), tolerance).ok()?;
        model.computed = None;
        model.rounded = Rounded::default();
        Some(model)
    }
}

#[cfg(test)]
mod tests {
    use crate::base::range::Range;
    use crate::model::Model;
    use crate::model::read::ReadOptions;

    fn read(text: &str, tolerance: f64) -> Model {
        Model::parse(text, &ReadOptions { tolerance: Some(tolerance), ..ReadOptions::default() }).unwrap()
    }

    #[test]
    fn a_row_is_widened_by_a_part_of_its_largest_number() {
        let whole = read("300 x + 7 y = 150\nx + y <= 5", 0.011);
        assert_eq!(whole.constraints[0].range, Range::between(147, 153));
        assert_eq!(whole.constraints[1].range, Range::at_most(5));
        let mixed = read("min\nst\n x + 2 y >= 5\ngen x\nend", 0.1);
        assert_eq!(mixed.constraints[0].range, Range::at_least(9));
        assert_eq!(mixed.constraints[0].terms, [(0, 2.into()), (1, 4.into())]);
    }
}
