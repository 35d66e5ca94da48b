//! Finds the sums of rows that are worth rounding: short paths through the matrix, zero-half sums, and rows of the
//! tableau.

use super::parity::odd_sums;
use super::point::Point;
use super::proposal::{CutProposal, Inequality, Step};
use crate::base::floats::sort_by_falling;
use crate::base::random::Random;
use crate::base::resources::tuning::is_left_out;
use crate::base::resources::tuning::mip::{FIRST_ROW_SLACK, INSIDE, LATER_ROW_SLACK};
use crate::numerics::simplex::sparse::Lp;
use crate::solver::engines::mip::problem::{LOWER, UPPER};

/// The greatest number of rows that are added to a first one, each to cancel a wide column (see `Point::is_wide`).
const MAX_PATH: usize = 6;
/// A column in very many rows is cancelled only by the tightest and shortest of them.
const MAX_PARTNERS: usize = 12;
const MAX_TABLEAU_ROWS: usize = 200;
const LEAST_TABLEAU_FRACTION: f64 = 0.01;
/// After cancellation, a coefficient counts as 0 if it is below this fraction of the magnitudes that were added.
const NOISE: f64 = 1e-9;

/// A linear form that is 0 at every point, sorted by variable.
type Sum = Vec<(usize, f64)>;

/// A row, and the coefficient that a wide column has in it.
#[derive(Clone, Copy)]
struct Entry {
    row: usize,
    factor: f64,
    is_slack: bool,
}

pub struct RowAggregator<'a> {
    point: &'a Point<'a>,
    model_rows: usize,
    /// For a wide column, a row that bounds it by a 0/1 column at least as tightly as its own bounds do.
    variable_bounds: Vec<Option<Entry>>,
    /// How far each wide column is from the nearest of all those bounds; 0 for the others.
    rooms: Vec<f64>,
    /// For each wide column with room, the nearly tight rows that can cancel it.
    partners: Vec<Vec<Entry>>,
    /// Scratch space that holds, for each variable, its coefficient in a sum and the magnitudes that went into it.
    totals: Vec<[f64; 2]>,
    pub recipes: Vec<CutProposal>,
    pub operations: usize,
}

/// If a row has just one wide column and one 0/1 column, returns the wide column and its coefficient.
fn bounded_by(row: usize, point: &Point<'_>) -> Option<(usize, f64)> {
    let [first, second] =
        <[(u32, f64); 2]>::try_from(&point.rows[row].terms[..]).ok()?.map(|(column, factor)| (column as usize, factor));
    match [first, second].map(|term| point.is_wide(term.0)) {
        [true, false] => Some(first),
        [false, true] => Some(second),
        _ => None,
    }
}

impl<'a> RowAggregator<'a> {
    pub fn new(point: &'a Point<'a>, model_rows: usize) -> RowAggregator<'a> {
        let count = point.columns();
        let mut rooms: Vec<f64> =
            (0..count).map(|column| if point.is_wide(column) { point.room(column) } else { 0.0 }).collect();
        let mut variable_bounds = vec![None; count];
        let mut partners = vec![Vec::new(); count];
        for row in 0..point.rows.len() {
            let Some((column, factor)) = bounded_by(row, point) else { continue };
            let room = point.room(count + row) / factor.abs();
            if room <= rooms[column] + 1e-7 {
                (rooms[column], variable_bounds[column]) = (room, Some(Entry { row, factor, is_slack: false }));
            }
        }
        for row in (0..model_rows).filter(|&row| point.slack(row) < LATER_ROW_SLACK && bounded_by(row, point).is_none())
        {
            let is_slack = point.slack(row) > 1e-6;
            for &(column, factor) in point.rows[row].terms.iter().filter(|term| rooms[term.0 as usize] > INSIDE) {
                partners[column as usize].push(Entry { row, factor, is_slack });
            }
        }
        for rows in partners.iter_mut().filter(|rows| rows.len() > MAX_PARTNERS) {
            rows.sort_by_key(|entry| (entry.is_slack, point.rows[entry.row].terms.len()));
            rows.truncate(MAX_PARTNERS);
        }
        let operations = 4 * point.problem.nonzeros() + 10 * point.values.len();
        let totals = vec![[0.0; 2]; point.values.len()];
        RowAggregator { point, model_rows, variable_bounds, rooms, partners, totals, recipes: Vec::new(), operations }
    }

    /// Adds multiples of rows to `sum`. Each row is added as its terms minus the variable for its sum.
    fn plus(&mut self, sum: &[(usize, f64)], multiples: &[(usize, f64)]) -> Sum {
        let point = self.point;
        let mut variables = Vec::new();
        let mut add = |variable: usize, part: f64| {
            let [total, size] = &mut self.totals[variable];
            variables.extend((*size == 0.0).then_some(variable));
            *total += part;
            *size += part.abs() + f64::MIN_POSITIVE;
        };
        for &(variable, part) in sum {
            add(variable, part);
        }
        for &(row, multiple) in multiples {
            for &(column, factor) in &point.rows[row].terms {
                add(column as usize, multiple * factor);
            }
            add(point.columns() + row, -multiple);
            self.operations += 2 * point.rows[row].terms.len();
        }
        self.operations += 12 * variables.len();
        variables.sort_unstable();
        let notable = |variable: usize| {
            let [total, size] = std::mem::take(&mut self.totals[variable]);
            (total.abs() > NOISE * size).then_some((variable, total))
        };
        variables.into_iter().filter_map(notable).collect()
    }

    /// Looks for a rounding of the sum that `start` and `path` make, and returns whether it found one. `divisor` is the
    /// column whose coefficient to divide by, if that is known.
    fn try_rounding(&mut self, sum: &Sum, start: &[(usize, f64)], path: &[Step], divisor: Option<usize>) -> bool {
        let best = [1.0, -1.0].into_iter().filter_map(|sign| {
            // A column at its own bound is better dropped, if its sign allows that.
            let drops = |column: usize, own: f64| {
                self.point.distance(column, if sign * own > 0.0 { LOWER } else { UPPER }) < 1e-7
            };
            let bounded =
                sum.iter().filter_map(|&(column, own)| Some((column, own, (*self.variable_bounds.get(column)?)?)));
            let (substitutions, multiples): (Vec<Step>, Vec<_>) = bounded
                .filter(|entry| Some(entry.0) != divisor && !drops(entry.0, entry.1))
                .map(|(column, own, entry)| (Step { column, row: entry.row }, (entry.row, -own / entry.factor)))
                .unzip();
            let substituted = if multiples.is_empty() { None } else { Some(self.plus(sum, &multiples)) };
            let inequality = Inequality::measured(substituted.as_ref().unwrap_or(sum), sign, self.point)?;
            Some((inequality.best_rounding(divisor, &mut self.operations)?, sign, substitutions))
        });
        let Some((rounding, sign, substitutions)) = best.max_by(|a, b| a.0.promise.total_cmp(&b.0.promise)) else {
            return false;
        };
        let start = start.iter().map(|&(row, multiple)| (row, sign * multiple)).collect();
        let stages = path.iter().map(|&step| vec![step]).chain([substitutions]).collect();
        self.recipes.push(CutProposal { promise: rounding.promise, start, stages, rounding });
        true
    }

    /// Rounds each nearly tight row, alone and with others that cancel its wide columns.
    pub fn along_paths(&mut self, effort: usize, random: &mut Random) {
        let point = self.point;
        let deadline = self.operations + effort;
        let first_row = random.below(self.model_rows.max(1));
        for first in (first_row..self.model_rows).chain(0..first_row).filter(|&row| point.slack(row) < FIRST_ROW_SLACK)
        {
            let is_plain =
                point.rows[first].terms.iter().all(|term| term.1.abs() == 1.0 && !point.is_wide(term.0 as usize));
            if is_plain || self.operations > deadline {
                continue;
            }
            let start = [(first, 1.0)];
            let sum = self.plus(&[], &start);
            if !self.try_rounding(&sum, &start, &[], None) && bounded_by(first, point).is_none() {
                for sign in [1.0, -1.0] {
                    self.follow(sum.clone(), first, sign, random);
                }
            }
        }
    }

    /// Adds rows that cancel one column after another. It prefers columns whose coefficient has this sign.
    fn follow(&mut self, mut sum: Sum, first: usize, sign: f64, random: &mut Random) {
        let mut path: Vec<Step> = Vec::new();
        while path.len() < MAX_PATH {
            let is_unused = |entry: &&Entry| entry.row != first && path.iter().all(|step| step.row != entry.row);
            let has_partner = |term: &&(usize, f64)| {
                self.partners.get(term.0).is_some_and(|rows| rows.iter().any(|entry| is_unused(&entry)))
            };
            let urgency =
                |&(column, own): &(usize, f64)| (own * sign > 0.0, (self.rooms[column] * own.abs()).to_bits());
            let Some(&(column, own)) = sum.iter().filter(has_partner).max_by_key(|term| urgency(term)) else { return };
            if path.is_empty() && own * sign < 0.0 {
                return;
            }
            let burden =
                |entry: &&Entry| (entry.is_slack, self.point.rows[entry.row].terms.len() * (4 + random.below(4)));
            let Some(&Entry { row, factor, .. }) = self.partners[column].iter().filter(is_unused).min_by_key(burden)
            else {
                return;
            };
            sum = self.plus(&sum, &[(row, -own / factor)]);
            path.push(Step { column, row });
            if self.try_rounding(&sum, &[(first, 1.0)], &path, None) {
                return;
            }
        }
    }

    /// Proposes zero-half cuts.
    pub fn by_parity(&mut self, effort: usize) {
        if is_left_out("zero-half") {
            return;
        }
        let point = self.point;
        let deadline = self.operations + effort;
        for rows in odd_sums(point, deadline, &mut self.operations) {
            // Each row is oriented toward its nearer bound, so that its slack drops out of the cut.
            let facing = |row: usize| if point.nearer_side(point.columns() + row) == UPPER { 1.0 } else { -1.0 };
            let start: Vec<(usize, f64)> = rows.iter().map(|&row| (row as usize, facing(row as usize))).collect();
            let inequality = Inequality::measured(&self.plus(&[], &start), 1.0, point);
            if let Some(rounding) = inequality.and_then(|inequality| inequality.halved(point.columns() + start[0].0)) {
                self.recipes.push(CutProposal { promise: rounding.promise, start, stages: Vec::new(), rounding });
            }
            if self.operations > deadline + effort {
                break;
            }
        }
    }

    /// Proposes Gomory mixed-integer cuts.
    pub fn along_tableau(&mut self, lp: &mut Lp, effort: usize) {
        let point = self.point;
        let deadline = self.operations + effort;
        let distance = |column: usize| (point.values[column] - point.values[column].round()).abs();
        let is_candidate = |&column: &usize| lp.is_basic(column) && distance(column) > LEAST_TABLEAU_FRACTION;
        let mut fractional: Vec<usize> = point.problem.integers.iter().copied().filter(is_candidate).collect();
        sort_by_falling(&mut fractional, |&column| distance(column));
        for column in fractional.into_iter().take(MAX_TABLEAU_ROWS) {
            let multiples = lp.tableau_row(column);
            let sum = self.plus(&[], &multiples);
            if sum.len() <= 3 * point.max_cut_length() {
                self.try_rounding(&sum, &multiples, &[], Some(column));
            }
            if self.operations > deadline {
                break;
            }
        }
    }
}
