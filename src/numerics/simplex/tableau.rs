//! Stores a simplex tableau as integers over one denominator. Edmonds's pivoting makes every division exact.

use super::Value;
use crate::base::int::{Int, IntExt};
use crate::base::linear::{Term, dense, evaluate};
use crate::base::range::{Range, Side};
use crate::instance::Instance;

/// Expresses each basic variable as a linear form over the non-basic ones. A line is the tableau row of a basic
/// variable, and a slot is the tableau column of a non-basic one.
#[derive(Clone)]
pub struct IntegerTableau {
    /// Each line ends with its variable's value. All entries are numerators.
    lines: Vec<Vec<Int>>,
    denominator: Int,
}

impl IntegerTableau {
    pub fn new(instance: &Instance, values: &[Int]) -> IntegerTableau {
        let line = |row: &crate::instance::Row| {
            let mut line = dense(row.terms.iter().cloned(), values.len());
            line.push(evaluate(&row.terms, values));
            line
        };
        IntegerTableau { lines: instance.rows.iter().map(line).collect(), denominator: Int::ONE }
    }

    pub fn denominator(&self) -> &Int {
        &self.denominator
    }

    pub fn entry(&self, line: usize, slot: usize) -> &Int {
        &self.lines[line][slot]
    }

    /// Adds a line that is a sum of multiples of lines and of non-basic variables. `values` holds the values of the
    /// non-basic variables.
    pub fn push_line(&mut self, of_lines: &[Term], of_slots: &[Term], values: &[Int]) {
        let mut sum = vec![Int::ZERO; values.len() + 1];
        for (line, factor) in of_lines {
            for (entry, addend) in sum.iter_mut().zip(&self.lines[*line]) {
                *entry += addend * factor;
            }
        }
        for (slot, factor) in of_slots {
            sum[*slot] += factor * &self.denominator;
            sum[values.len()] += factor * &self.denominator * &values[*slot];
        }
        self.lines.push(sum);
    }

    pub fn pop_line(&mut self) {
        self.lines.pop();
    }

    pub fn numerator(&self, line: usize) -> &Int {
        self.lines[line].last().expect("each line ends with its value")
    }

    /// Approximates `numerator` over the denominator. The result has the right sign, and is 0 only if `numerator` is.
    fn approximate(&self, numerator: &Int) -> f64 {
        match (numerator.small(), self.denominator.small()) {
            (Some(0), _) => 0.0,
            (Some(above), Some(below)) => above as f64 / below as f64,
            _ => {
                let ratio = numerator.ratio(&self.denominator);
                ratio.abs().clamp(1e-100, 1e100).copysign(ratio)
            }
        }
    }

    /// Writes the approximate coefficients of a line to `into`. Only a coefficient that is exactly 0 becomes 0.
    pub fn line(&self, line: usize, into: &mut Vec<f64>) {
        into.clear();
        into.extend(self.lines[line][..self.lines[line].len() - 1].iter().map(|entry| self.approximate(entry)));
    }

    /// Returns how far the line's variable is above (positive) or below its range, or 0 if it is within it.
    pub fn excess(&self, line: usize, range: &Range) -> f64 {
        let past = |side: Side| Some(self.numerator(line) - range.end(side)? * &self.denominator);
        let excess = past(Side::Lower).filter(Int::negative).or_else(|| past(Side::Upper).filter(Int::positive));
        excess.map_or(0.0, |excess| self.approximate(&excess))
    }

    pub fn value(&self, line: usize) -> Value {
        let floor = self.numerator(line).floor_div(&self.denominator);
        Value { fraction: self.approximate(&(self.numerator(line) - &floor * &self.denominator)), floor }
    }

    /// Adds `change` to the non-basic variable in `slot`.
    pub fn shift(&mut self, slot: usize, change: &Int) {
        for line in &mut self.lines {
            let last = line.len() - 1;
            let addend = &line[slot] * change;
            line[last] += addend;
        }
    }

    /// Exchanges the basic variable of `line` with the non-basic variable of `slot`. `leaving` and `entering` are the
    /// values that they have while non-basic. Returns the work done.
    pub fn pivot(&mut self, line: usize, slot: usize, leaving: &Int, entering: &Int) -> usize {
        let mut own = std::mem::take(&mut self.lines[line]);
        let last = own.len() - 1;
        own[last] -= leaving * &self.denominator;
        let pivot = own[slot].magnitude();
        let sign = own[slot].signum();
        // This becomes the line of the entering variable. For now, its last entry is the change in that variable's
        // value.
        for entry in &mut own {
            *entry *= -&sign;
        }
        own[slot] = &self.denominator * &sign;
        let mut touched = 0;
        for other in self.lines.iter_mut().filter(|other| !other.is_empty()) {
            let factor = std::mem::take(&mut other[slot]);
            if factor.is_zero() && pivot == self.denominator {
                continue;
            }
            touched += other.len();
            for (entry, addend) in other.iter_mut().zip(&own) {
                *entry = combine(entry, &pivot, addend, &factor, &self.denominator);
            }
        }
        own[last] += entering * &pivot;
        let limbs = 1 + pivot.bits() / 64;
        (self.lines[line], self.denominator) = (own, pivot);
        touched * (1 + limbs * limbs / 4 + 2 * (limbs - 1))
    }
}

/// Returns `(a * b + c * d) / divisor`. The division must be exact.
fn combine(a: &Int, b: &Int, c: &Int, d: &Int, divisor: &Int) -> Int {
    let in_words = || {
        let product = |x: &Int, y: &Int| Some(i128::from(x.small()?) * i128::from(y.small()?));
        Some(product(a, b)?.checked_add(product(c, d)?)? / i128::from(divisor.small()?))
    };
    in_words().map_or_else(|| (a * b + c * d) / divisor, Int::from)
}
