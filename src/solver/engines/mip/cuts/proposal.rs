//! Tries ways to round a sum of rows, in floating point. These are only proposals, so a mistake here cannot produce an
//! invalid cut.

use super::point::Point;
use crate::base::floats::sort_by_falling;
use crate::base::resources::tuning::mip::{INSIDE, MIN_EFFICACY};
use crate::solver::engines::mip::problem::{LOWER, UPPER};

const MAX_DIVISORS: usize = 8;
/// A right-hand side that is nearer than this to a multiple of the divisor gives a weak or badly scaled cut.
const MIN_FRACTION: f64 = 0.01;

/// Adds the multiple of a row that cancels a column.
#[derive(Clone, Copy)]
pub struct Step {
    pub column: usize,
    pub row: usize,
}

pub struct Rounding {
    /// An estimate of the distance by which the cut would separate the relaxation's point.
    pub promise: f64,
    /// The divisor is this variable's coefficient, multiplied by `times` and divided by `parts`.
    pub variable: usize,
    pub times: u32,
    pub parts: u32,
    /// The variables that are measured from their further bound, sorted.
    pub complemented: Vec<usize>,
}

pub struct CutProposal {
    pub promise: f64,
    /// The multiples of rows that the sum starts with.
    pub start: Vec<(usize, f64)>,
    /// The steps that follow, in stages. The steps of one stage are independent of each other.
    pub stages: Vec<Vec<Step>>,
    pub rounding: Rounding,
}

/// The term `factor * y`, where `y` is the distance of an integer variable from one of its bounds.
#[derive(Clone, Copy)]
struct Distance {
    variable: usize,
    factor: f64,
    width: f64,
    value: f64,
    is_complemented: bool,
}

/// The inequality `terms + continuous part <= side`.
#[derive(Clone)]
pub struct Inequality {
    terms: Vec<Distance>,
    side: f64,
    /// The value of the continuous terms that rounding must keep. `continuous_norm` is their squared norm.
    continuous_value: f64,
    continuous_norm: f64,
}

impl Inequality {
    /// Builds `sign * sum <= 0`, with each variable measured from its nearer bound. Returns `None` if a variable has no
    /// bound.
    pub fn measured(sum: &[(usize, f64)], sign: f64, point: &Point<'_>) -> Option<Inequality> {
        let mut inequality = Inequality { terms: Vec::new(), side: 0.0, continuous_value: 0.0, continuous_norm: 0.0 };
        for &(variable, factor) in sum {
            let side = point.nearer_side(variable);
            let bounds = point.bounds[variable];
            inequality.side -= sign * factor * bounds[side];
            let factor = sign * if side == UPPER { -factor } else { factor };
            let width = bounds[UPPER] - bounds[LOWER];
            let value = point.distance(variable, side);
            if width > 0.0 && point.is_integer[variable] {
                inequality.terms.push(Distance { variable, factor, width, value, is_complemented: false });
            } else if width > 0.0 && factor < 0.0 {
                inequality.continuous_value += factor * value;
                inequality.continuous_norm += (factor * point.row_of(variable).map_or(1.0, |row| row.smallest)).powi(2);
            }
        }
        inequality.side.is_finite().then_some(inequality)
    }

    /// Measures a term from its other bound, if it has one.
    fn complement(&mut self, index: usize) {
        let term = &mut self.terms[index];
        if term.width.is_finite() {
            self.side -= term.factor * term.width;
            (term.factor, term.value, term.is_complemented) =
                (-term.factor, term.width - term.value, !term.is_complemented);
        }
    }

    fn promise(&self, divisor: f64) -> f64 {
        let whole = (self.side / divisor).floor();
        let fraction = self.side / divisor - whole;
        let gap = whole + 1.0 - self.side / divisor;
        let least_gap = if self.continuous_norm == 0.0 { 1e-5 } else { MIN_FRACTION / 2.0 };
        if fraction < MIN_FRACTION || gap < least_gap {
            return f64::NEG_INFINITY;
        }
        let mut excess = self.continuous_value / (divisor * gap) - whole;
        let mut norm = self.continuous_norm / (divisor * gap).powi(2) + 1e-9;
        for term in &self.terms {
            let quotient = term.factor / divisor;
            let floor = quotient.floor();
            let rounded = floor + ((quotient - floor - fraction) / gap).max(0.0);
            excess += rounded * term.value;
            norm += rounded * rounded;
        }
        excess / norm.sqrt()
    }

    /// Proposes rounding with the divisor 2, which must be twice the coefficient of `variable`.
    pub fn halved(&self, variable: usize) -> Option<Rounding> {
        let rounding = Rounding { promise: self.promise(2.0), variable, times: 2, parts: 1, complemented: Vec::new() };
        (rounding.promise > MIN_EFFICACY).then_some(rounding)
    }

    /// Proposes a rounding that divides by the coefficient of `variable`. If that is `None`, it searches for the best
    /// divisor.
    pub fn best_rounding(self, variable: Option<usize>, operations: &mut usize) -> Option<Rounding> {
        *operations += 10 * self.terms.len();
        if !self.terms.iter().any(|term| (term.value - term.value.round()).abs() > INSIDE) {
            return None;
        }
        let best = match variable {
            Some(variable) => {
                self.rounding_by(&[self.terms.iter().position(|term| term.variable == variable)?], &[], operations)
            }
            None => [self.clone().into_cover(), Some(self)]
                .into_iter()
                .flatten()
                .filter_map(|form| form.search(operations))
                .max_by(|a, b| a.promise.total_cmp(&b.promise)),
        };
        best.filter(|best| best.promise > MIN_EFFICACY)
    }

    fn search(&self, operations: &mut usize) -> Option<Rounding> {
        let mut inside: Vec<usize> = (0..self.terms.len()).filter(|&index| self.terms[index].value > INSIDE).collect();
        sort_by_falling(&mut inside, |&index| self.terms[index].value.min(1.0));
        let heaviest = (0..self.terms.len()).min_by(|&a, &b| self.terms[a].factor.total_cmp(&self.terms[b].factor));
        let mut divisors: Vec<usize> = Vec::new();
        for index in heaviest.into_iter().chain(inside.iter().copied()) {
            if divisors.len() <= MAX_DIVISORS
                && divisors.iter().all(|&other| self.terms[other].factor.abs() != self.terms[index].factor.abs())
            {
                divisors.push(index);
            }
        }
        inside.truncate(MAX_DIVISORS);
        self.rounding_by(&divisors, &inside, operations)
    }

    /// Chooses as the divisor the best coefficient of the terms `divisors`, or a fraction of it. Then tries to
    /// complement each of the terms `inside`.
    fn rounding_by(&self, divisors: &[usize], inside: &[usize], operations: &mut usize) -> Option<Rounding> {
        let scored = |(index, parts): (usize, u32)| {
            (self.promise(self.terms[index].factor.abs() / f64::from(parts)), index, parts)
        };
        let by_promise = |a: &(f64, usize, u32), b: &(f64, usize, u32)| a.0.total_cmp(&b.0);
        *operations += 12 * self.terms.len() * (divisors.len() + 4);
        let (_, index, _) =
            divisors.iter().map(|&index| scored((index, 1))).max_by(by_promise).filter(|best| best.0 > -0.05)?;
        let (mut promise, _, parts) =
            [8, 4, 2, 1].into_iter().map(|parts| scored((index, parts))).max_by(by_promise)?;
        let mut form = self.clone();
        let divisor = self.terms[index].factor.abs() / f64::from(parts);
        for &index in inside {
            form.complement(index);
            match form.promise(divisor) {
                better if better > promise => promise = better,
                _ => form.complement(index),
            }
            *operations += 12 * form.terms.len();
        }
        let complemented = form.terms.iter().filter(|term| term.is_complemented).map(|term| term.variable).collect();
        Some(Rounding { promise, variable: self.terms[index].variable, times: 1, parts, complemented })
    }

    /// Treats the inequality as a knapsack, and complements the items of a cover. Rounding by the heaviest of them then
    /// gives the lifted cover inequality.
    fn into_cover(mut self) -> Option<Inequality> {
        for index in 0..self.terms.len() {
            if self.terms[index].factor < 0.0 {
                self.complement(index);
            }
        }
        let regret = |term: &Distance| (1.0 - term.value / term.width) / term.factor;
        let mut items: Vec<usize> = (0..self.terms.len())
            .filter(|&index| self.terms[index].width.is_finite() && self.terms[index].value > 1e-6)
            .collect();
        sort_by_falling(&mut items, |&item| -regret(&self.terms[item]));
        for index in items {
            self.complement(index);
            if self.side < -1e-9 * self.terms[index].factor.abs() {
                return Some(self);
            }
        }
        None
    }
}
