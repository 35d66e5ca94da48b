//! The linear relaxation. Its multipliers are rounded to integers and the rows are combined exactly,
//! so that whatever floating point does, every bound and every refutation is true.

use super::domain::{Change, Domain};
use crate::base::resources::budget::{Budget, Stop};
use crate::numerics::simplex::sparse::{Ending, Lp, Multipliers};
use crate::solver::engines::words::{Bounds, LARGEST, LOWER, Problem, Row, UPPER, is_finite, is_small};

/// A multiplier times a coefficient stays below this, so that sums of them fit.
const MAX_PRODUCT: i128 = 1 << 100;
/// Few digits round noise away, which columns without a bound need. Many keep large costs exact.
const COARSE_BITS: u32 = 40;
const FINE_BITS: u32 = 52;

/// `unit * cost >= constant + terms` holds for every solution.
#[derive(Clone)]
pub struct Estimate {
    terms: Vec<(u32, i128)>,
    constant: i128,
    /// 0 if the cost takes no part.
    unit: i128,
}

impl Estimate {
    /// The least value of the right side; `None` if there is none, or it is too large.
    fn least(&self, bounds: &[Bounds]) -> Option<i128> {
        self.terms.iter().try_fold(self.constant, |sum, &(column, factor)| {
            match bounds[column as usize][if factor > 0 { LOWER } else { UPPER }] {
                0 => Some(sum),
                bound if is_finite(bound) => sum.checked_add(factor.checked_mul(bound.into())?),
                _ => None,
            }
        })
    }

    /// No solution within the bounds costs less.
    pub fn bound(&self, bounds: &[Bounds]) -> Option<i128> {
        Some(-self.least(bounds)?.checked_neg()?.div_euclid(self.unit))
    }

    /// The better bounds that hold for solutions that cost at most `limit`.
    pub fn fixings(&self, bounds: &[Bounds], limit: i128) -> Vec<Change> {
        let slack = self.least(bounds).and_then(|least| self.unit.checked_mul(limit)?.checked_sub(least));
        let Some(slack) = slack.filter(|&slack| slack >= 0) else { return Vec::new() };
        let fixing = |&(column, factor): &(u32, i128)| {
            let [lower, upper] = bounds[column as usize];
            if lower == upper || (upper == lower + 1 && factor.abs() <= slack) {
                return None;
            }
            let steps = i64::try_from(slack / factor.abs()).ok().filter(|&steps| steps <= LARGEST)?;
            let change = match factor > 0 {
                true => Change { column, side: UPPER, value: lower + steps },
                false => Change { column, side: LOWER, value: upper - steps },
            };
            (change.value != [lower, upper][change.side]
                && (lower..=upper).contains(&change.value)
                && is_small(change.value))
            .then_some(change)
        };
        self.terms.iter().filter_map(fixing).collect()
    }
}

pub struct Relaxation {
    pub lp: Lp,
    /// The problem's rows, and then the cuts.
    pub rows: Vec<Row>,
    pub first_cut: usize,
    /// For each row, its largest coefficient; and for how many rounds it has been slack.
    largest: Vec<i64>,
    ages: Vec<u32>,
    costs: Vec<i64>,
    is_bounded: bool,
    pub operations: usize,
}

fn float_bounds(bounds: Bounds) -> (f64, f64) {
    let float = |bound: i64| if is_finite(bound) { bound as f64 } else { f64::INFINITY.copysign(bound as f64) };
    (float(bounds[LOWER]), float(bounds[UPPER]))
}

/// `multiple << shift`, if it is not too large.
pub fn shifted(multiple: i64, shift: u32) -> Option<i128> {
    i128::from(multiple).checked_mul(1i128.checked_shl(shift).filter(|&power| power > 0)?)
}

impl Relaxation {
    pub fn of(problem: &Problem) -> Relaxation {
        let costs: Vec<f64> = problem.costs.iter().map(|&cost| cost as f64).collect();
        let mut relaxation = Relaxation {
            lp: Lp::new(problem.bounds.iter().copied().map(float_bounds).collect(), &costs),
            rows: Vec::new(),
            first_cut: problem.rows.len(),
            largest: Vec::new(),
            ages: Vec::new(),
            costs: problem.costs.clone(),
            is_bounded: problem.bounds.iter().flatten().copied().all(is_finite),
            operations: 0,
        };
        problem.rows.iter().for_each(|row| relaxation.add_row(row.clone()));
        relaxation
    }

    pub fn add_row(&mut self, row: Row) {
        let sides = (
            row.sides[LOWER].map_or(f64::NEG_INFINITY, |side| side as f64),
            row.sides[UPPER].map_or(f64::INFINITY, |side| side as f64),
        );
        self.lp.add_row(row.terms.iter().map(|&(column, factor)| (column as usize, factor as f64)), sides);
        self.operations += 6 * row.terms.len();
        self.largest.push(row.terms.iter().map(|term| term.1.abs()).max().unwrap_or(1));
        self.ages.push(0);
        self.rows.push(row);
    }

    /// Counts a round, and drops the cuts that have been slack for more than `patience` of them.
    pub fn age_cuts(&mut self, patience: u32) {
        for row in self.first_cut..self.rows.len() {
            self.ages[row] = if self.lp.is_basic(self.costs.len() + row) { self.ages[row] + 1 } else { 0 };
        }
        let is_kept: Vec<bool> = self.ages.iter().map(|&age| age <= patience).collect();
        fn retain<T>(items: &mut Vec<T>, is_kept: &[bool]) {
            *items =
                std::mem::take(items).into_iter().zip(is_kept).filter(|entry| *entry.1).map(|entry| entry.0).collect();
        }
        if is_kept.contains(&false) {
            self.lp.retain_rows(&is_kept);
            retain(&mut self.rows, &is_kept);
            retain(&mut self.largest, &is_kept);
            retain(&mut self.ages, &is_kept);
        }
    }

    pub fn solve(
        &mut self,
        domain: &mut Domain,
        cutoff: f64,
        max_iterations: usize,
        budget: &Budget<'_>,
    ) -> Result<Ending, Stop> {
        self.operations += 4 * domain.touched.len();
        for column in domain.touched.drain(..) {
            self.lp.set_bounds(column as usize, float_bounds(domain.bounds[column as usize]));
        }
        budget.spend((std::mem::take(&mut self.operations) + std::mem::take(&mut domain.operations)) / 14)?;
        self.lp.solve(cutoff, max_iterations, budget)
    }

    /// `unit * cost` is the sum of the rows' multiples and of what is left of each column's cost.
    /// A row's multiple is at least that of one side; one without that side is left out.
    fn combine(&mut self, multipliers: &Multipliers) -> Option<Estimate> {
        let unit = shifted(multipliers.unit.0, multipliers.unit.1)?;
        let fits = |multiple: i128, largest: i64| {
            multiple
                .checked_mul(largest.into())
                .is_some_and(|product| product.unsigned_abs() < MAX_PRODUCT.unsigned_abs())
        };
        if !fits(unit, self.costs.iter().map(|cost| cost.abs()).max().unwrap_or(0)) {
            return None;
        }
        let mut left: Vec<i128> = self.costs.iter().map(|&cost| unit * i128::from(cost)).collect();
        let mut constant = 0i128;
        for &(index, multiple, shift) in &multipliers.rows {
            let (row, multiple) = (&self.rows[index], shifted(multiple, shift)?);
            let Some(side) = row.sides[if multiple > 0 { LOWER } else { UPPER }] else { continue };
            if !fits(multiple, self.largest[index]) {
                return None;
            }
            constant = constant.checked_add(multiple.checked_mul(side)?)?;
            row.terms.iter().for_each(|&(column, factor)| left[column as usize] -= multiple * i128::from(factor));
            self.operations += 10 + 2 * row.terms.len();
        }
        self.operations += 16 * left.len();
        Some(Estimate { terms: (0..).zip(left).filter(|term| term.1 != 0).collect(), constant, unit })
    }

    /// After `Ending::Infeasible`: whether that is so.
    pub fn is_refuted(&mut self, bounds: &[Bounds]) -> bool {
        [COARSE_BITS, 28].into_iter().any(|bits| {
            let ray = self.lp.ray(bits);
            self.combine(&ray).and_then(|estimate| estimate.least(bounds)).is_some_and(|least| least > 0)
        })
    }

    /// The best estimate that the basis gives, with its bound.
    pub fn estimate(&mut self, bounds: &[Bounds]) -> Option<(Estimate, i128)> {
        let first = if self.is_bounded { FINE_BITS } else { COARSE_BITS };
        [(first, 0.0), (FINE_BITS, 1e-9), (28, 0.0)].into_iter().find_map(|(bits, margin)| {
            let duals = self.lp.duals(bits, margin);
            let estimate = self.combine(&duals)?;
            estimate.bound(bounds).map(|bound| (estimate, bound))
        })
    }
}
