//! A floating-point tableau. It only proposes; nothing that it says is trusted.

use super::{Tableau, Value};
use crate::base::floats::add_multiple;
use crate::base::int::{Int, IntExt, from_float};
use crate::base::linear::Term;
use crate::base::range::Range;
use crate::instance::Instance;

pub struct Float {
    lines: Vec<Vec<f64>>,
    values: Vec<f64>,
    /// Each variable is measured in units of 2 to this power, which makes the rows' sizes alike.
    units: Vec<i32>,
}

const NEGLIGIBLE: f64 = 1e-9;
const FEASIBILITY_TOLERANCE: f64 = 1e-8;
const INTEGRALITY_TOLERANCE: f64 = 1e-6;
/// Divisible by every number up to 16, so that simple fractions round to exact multipliers.
const MULTIPLIER_SCALE: f64 = 720_720.0;

impl Float {
    pub fn new(instance: &Instance, values: &[Int]) -> Float {
        let row_units =
            instance.rows.iter().map(|row| row.terms.iter().map(|term| term.1.bits() as i32 - 1).max().unwrap_or(0));
        let units = values.iter().map(|_| 0).chain(row_units).collect();
        let mut tableau = Float { lines: Vec::new(), values: Vec::new(), units };
        for (variable, row) in (values.len()..).zip(&instance.rows) {
            let mut line = vec![0.0; values.len()];
            row.terms.iter().for_each(|(column, factor)| line[*column] = tableau.scaled(variable, factor));
            tableau.values.push(row.terms.iter().map(|term| line[term.0] * values[term.0].approx()).sum());
            tableau.lines.push(line);
        }
        tableau
    }

    fn scaled(&self, variable: usize, value: &Int) -> f64 {
        value.approx() * f64::from_bits(((1023 - self.units[variable]) as u64) << 52)
    }
}

impl Tableau for Float {
    fn line(&self, line: usize, into: &mut Vec<f64>) {
        into.clear();
        into.extend(self.lines[line].iter().map(|&entry| if entry.abs() > NEGLIGIBLE { entry } else { 0.0 }));
    }

    fn excess(&self, line: usize, variable: usize, range: &Range) -> f64 {
        let value = self.values[line];
        let lower = range.lower.as_ref().map_or(f64::NEG_INFINITY, |lower| self.scaled(variable, lower));
        let upper = range.upper.as_ref().map_or(f64::INFINITY, |upper| self.scaled(variable, upper));
        let excess = value - value.max(lower).min(upper);
        if excess.abs() > FEASIBILITY_TOLERANCE * (1.0 + value.abs() * 1e-3) { excess } else { 0.0 }
    }

    fn value(&self, line: usize) -> Value {
        let floor = (self.values[line] + INTEGRALITY_TOLERANCE).floor();
        let fraction = self.values[line] - floor;
        Value {
            floor: from_float(floor).unwrap_or_default(),
            fraction: if fraction > INTEGRALITY_TOLERANCE { fraction } else { 0.0 },
        }
    }

    fn shift(&mut self, slot: usize, variable: usize, change: &Int) {
        let change = self.scaled(variable, change);
        self.values.iter_mut().zip(&self.lines).for_each(|(value, line)| *value += line[slot] * change);
    }

    fn pivot(&mut self, line: usize, slot: usize, leaving: (usize, &Int), entering: (usize, &Int)) -> usize {
        let mut own = std::mem::take(&mut self.lines[line]);
        let inverse = 1.0 / own[slot];
        let change = (self.scaled(leaving.0, leaving.1) - self.values[line]) * inverse;
        own.iter_mut().for_each(|entry| *entry *= -inverse);
        own[slot] = inverse;
        let mut touched = 0;
        for (other, value) in self.lines.iter_mut().zip(&mut self.values).filter(|entry| !entry.0.is_empty()) {
            let factor = std::mem::take(&mut other[slot]);
            if factor.abs() > 1e-13 {
                add_multiple(other, factor, &own);
                *value += factor * change;
                touched += other.len();
            }
        }
        self.values[line] = self.scaled(entering.0, entering.1) + change;
        self.lines[line] = own;
        touched / 32 + self.lines.len()
    }

    fn relation(&self, line: usize, basic: usize, non_basic: &[usize]) -> Vec<Term> {
        let entries = || non_basic.iter().copied().zip(self.lines[line].iter().copied()).chain([(basic, -1.0)]);
        let largest = entries().map(|entry| entry.1.abs()).fold(1.0, f64::max);
        let scale = MULTIPLIER_SCALE * (65_536.0 / largest).log2().floor().exp2();
        let coarsest = self.units.iter().copied().max().unwrap_or(0);
        let whole = |(variable, entry): (usize, f64)| {
            Some((variable, from_float(entry * scale)? << (coarsest - self.units[variable]) as usize))
        };
        entries().filter_map(whole).collect()
    }
}
