//! An instance in machine words, less the columns that have been fixed.

use crate::base::int::{Int, IntExt};
use crate::base::linear::Term;
use crate::instance::Instance;

/// Stands for a missing bound, with either sign.
pub const INFINITE: i64 = 1 << 62;
/// With coefficients and bounds of at most 50 bits, no sum of products leaves an `i128`.
pub const LARGEST: i64 = 1 << 50;
const MAX_SIDE_BITS: usize = 110;
const MAX_COLUMNS: usize = 1 << 24;

/// The lower and the upper bound.
pub type Bounds = [i64; 2];
pub const LOWER: usize = 0;
pub const UPPER: usize = 1;

#[derive(Clone, Debug)]
pub struct Row {
    pub terms: Vec<(u32, i64)>,
    pub sides: [Option<i128>; 2],
}

#[derive(Clone)]
pub struct Problem {
    pub bounds: Vec<Bounds>,
    pub rows: Vec<Row>,
    pub costs: Vec<i64>,
    /// What the fixed columns cost.
    pub offset: i128,
    /// Each column's number in the instance.
    pub origins: Vec<u32>,
    /// A point of the instance with the fixed columns' values.
    fixed_values: Vec<i64>,
}

pub fn gcd(mut a: i128, mut b: i128) -> i128 {
    while b != 0 {
        (a, b) = (b, a % b);
    }
    a.abs()
}

pub fn is_finite(bound: i64) -> bool {
    -INFINITE < bound && bound < INFINITE
}

/// Whether it may be a bound or a coefficient. `abs` would overflow on the least word.
pub fn is_small(value: i64) -> bool {
    (-LARGEST..=LARGEST).contains(&value)
}

impl Row {
    /// The least or the greatest value of the sum; `None` if there is none.
    pub fn extreme(&self, side: usize, bounds: &[Bounds]) -> Option<i128> {
        let part = |&(column, factor): &(u32, i64)| {
            let bound = bounds[column as usize][if factor > 0 { side } else { 1 - side }];
            is_finite(bound).then_some(i128::from(factor) * i128::from(bound))
        };
        self.terms.iter().map(part).sum()
    }

    pub fn is_equation(&self) -> bool {
        self.sides[LOWER].is_some() && self.sides[LOWER] == self.sides[UPPER]
    }

    /// Drops the sides that the bounds imply, shrinks coefficients and divides by their gcd, all
    /// without changing the integer solutions. False if there are none.
    fn simplify(&mut self, bounds: &[Bounds]) -> bool {
        let (least, greatest) = (self.extreme(LOWER, bounds), self.extreme(UPPER, bounds));
        let exceeds = |larger: Option<i128>, smaller: Option<i128>| larger.zip(smaller).is_some_and(|(a, b)| a > b);
        if exceeds(least, self.sides[UPPER]) || exceeds(self.sides[LOWER], greatest) {
            return false;
        }
        if !self.is_equation() || self.terms.is_empty() {
            self.sides[LOWER].take_if(|lower| least.is_some_and(|least| least >= *lower));
            self.sides[UPPER].take_if(|upper| greatest.is_some_and(|greatest| greatest <= *upper));
        }
        match (self.sides, least, greatest) {
            ([None, Some(upper)], _, Some(greatest)) => self.shrink_coefficients(UPPER, greatest - upper, bounds),
            ([Some(lower), None], Some(least), _) => self.shrink_coefficients(LOWER, lower - least, bounds),
            _ => {}
        }
        let divisor = self
            .terms
            .iter()
            .try_fold(0, |divisor, term| Some(gcd(divisor, term.1.into())).filter(|&divisor| divisor > 1));
        if let Some(divisor) = divisor.filter(|&divisor| divisor > 1) {
            self.terms.iter_mut().for_each(|term| term.1 /= divisor as i64);
            self.sides = [
                self.sides[LOWER].map(|lower| -(-lower).div_euclid(divisor)),
                self.sides[UPPER].map(|upper| upper.div_euclid(divisor)),
            ];
        }
        !exceeds(self.sides[LOWER], self.sides[UPPER])
    }

    /// The row's only side is broken by at most `excess`. So one step of a column away from its worst
    /// value mends it with a coefficient of that size as well as with a larger one.
    fn shrink_coefficients(&mut self, side: usize, excess: i128, bounds: &[Bounds]) {
        for (column, factor) in self.terms.iter_mut().filter(|term| i128::from(term.1.abs()) > excess) {
            let worst = bounds[*column as usize][if *factor > 0 { side } else { 1 - side }];
            let smaller = excess as i64 * factor.signum();
            self.sides[side] = self.sides[side].map(|end| end - i128::from(*factor - smaller) * i128::from(worst));
            *factor = smaller;
        }
    }
}

impl Problem {
    /// Where `has_word_sums`, no row and no cost can reach this.
    pub const BEYOND_SUMS: i64 = 1 << 60;

    /// Whether all columns are bounded so that sums stay far inside an `i64`.
    pub fn has_word_sums(&self) -> bool {
        let size = |column: u32, factor: i64| {
            let [lower, upper] = self.bounds[column as usize];
            i128::from(factor.abs()) * i128::from(lower.abs().max(upper.abs()))
        };
        let fits = |total: i128| total < (Problem::BEYOND_SUMS / 2).into();
        self.bounds.iter().flatten().copied().all(is_finite)
            && fits((0..).zip(&self.costs).map(|(column, &cost)| size(column, cost)).sum())
            && self.rows.iter().all(|row| fits(row.terms.iter().map(|&(column, factor)| size(column, factor)).sum()))
    }

    /// Where `has_word_sums`, a row's sides; one that is missing or out of reach is `BEYOND_SUMS` away from 0.
    pub fn word_sides(&self, row: usize) -> [i64; 2] {
        let (beyond, [lower, upper]) = (i128::from(Problem::BEYOND_SUMS), self.rows[row].sides);
        [lower.unwrap_or(-beyond), upper.unwrap_or(beyond)].map(|side| side.clamp(-beyond, beyond) as i64)
    }

    /// `None` if a number is too large.
    pub fn of(instance: &Instance, cost: &[Term]) -> Option<Problem> {
        let word = |value: &Int| value.small().filter(|&value| is_small(value));
        let side = |end: &Option<Int>| match end {
            None => Some(None),
            Some(end) => i128::try_from(end).ok().filter(|_| end.bits() <= MAX_SIDE_BITS).map(Some),
        };
        let count = Some(instance.columns.len()).filter(|&count| count <= MAX_COLUMNS)?;
        let mut problem = Problem {
            bounds: Vec::with_capacity(count),
            rows: Vec::with_capacity(instance.rows.len()),
            costs: vec![0; count],
            offset: 0,
            origins: (0..count as u32).collect(),
            fixed_values: vec![0; count],
        };
        for range in instance.columns.iter().map(|column| &column.range) {
            problem.bounds.push([
                range.lower.as_ref().map_or(Some(-INFINITE), word)?,
                range.upper.as_ref().map_or(Some(INFINITE), word)?,
            ]);
        }
        for row in &instance.rows {
            let terms = row
                .terms
                .iter()
                .map(|(column, factor)| Some((*column as u32, word(factor)?)))
                .collect::<Option<_>>()?;
            problem.rows.push(Row { terms, sides: [side(&row.range.lower)?, side(&row.range.upper)?] });
        }
        for (column, factor) in cost {
            problem.costs[*column] = word(factor)?;
        }
        Some(problem)
    }

    pub fn nonzeros(&self) -> usize {
        self.rows.iter().map(|row| row.terms.len()).sum()
    }

    /// The instance's point for these values of the columns.
    pub fn lifted(&self, values: &[i64]) -> Vec<i64> {
        let mut point = self.fixed_values.clone();
        self.origins.iter().zip(values).for_each(|(&origin, &value)| point[origin as usize] = value);
        point
    }

    /// The problem without its fixed columns and its implied sides. `None` if it plainly has no solution.
    pub fn simplified(&self) -> Option<Problem> {
        let bounds = &self.bounds;
        let mut problem = Problem {
            bounds: Vec::new(),
            rows: Vec::new(),
            costs: Vec::new(),
            offset: self.offset,
            origins: Vec::new(),
            fixed_values: self.fixed_values.clone(),
        };
        let mut numbers = Vec::with_capacity(bounds.len());
        for (column, &[lower, upper]) in bounds.iter().enumerate() {
            numbers.push((lower < upper).then_some(problem.bounds.len() as u32));
            if lower > upper {
                return None;
            } else if lower == upper {
                problem.fixed_values[self.origins[column] as usize] = lower;
                problem.offset += i128::from(self.costs[column]) * i128::from(lower);
            } else {
                problem.bounds.push([lower, upper]);
                problem.costs.push(self.costs[column]);
                problem.origins.push(self.origins[column]);
            }
        }
        for old in &self.rows {
            let (mut terms, mut fixed) = (Vec::new(), 0);
            for &(column, factor) in &old.terms {
                match numbers[column as usize] {
                    Some(number) => terms.push((number, factor)),
                    None => fixed += i128::from(factor) * i128::from(bounds[column as usize][LOWER]),
                }
            }
            let mut row = Row { terms, sides: old.sides.map(|side| side.map(|side| side - fixed)) };
            if !row.simplify(&problem.bounds) {
                return None;
            }
            if row.sides != [None; 2] {
                problem.rows.push(row);
            }
        }
        Some(problem)
    }
}
