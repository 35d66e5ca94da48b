//! Chooses the combinations of rows that are worth rounding, and the cuts that are worth keeping.

mod rounding;

use super::relaxation::{Relaxation, shifted};
use crate::solver::engines::words::{Bounds, LOWER, Row, UPPER, gcd};
pub use rounding::Recipe;
use rounding::{Inequality, Point, summed};

const MIN_EFFICACY: f64 = 1e-4;
const MAX_PARALLELISM: f64 = 0.9;
const MAX_TABLEAU_ROWS: usize = 200;
const TABLEAU_BITS: u32 = 44;
/// Rows that are added to a first one, each to cancel a general integer.
const MAX_AGGREGATED: usize = 5;
const MAX_DIVISORS: usize = 8;
const MAX_MULTIPLIER: i128 = 1 << 30;

struct Cut {
    row: Row,
    efficacy: f64,
    norm: f64,
    recipe: Option<Recipe>,
}

struct Separator<'a> {
    point: Point<'a>,
    cuts: Vec<Cut>,
    max_length: usize,
    operations: usize,
    /// Where recipes are wanted, the combination that is being rounded.
    identity: Option<Vec<(usize, i128)>>,
}

/// Rows that hold for all integer points within `bounds`, and that the relaxation's point breaks.
pub fn separate(relaxation: &mut Relaxation, bounds: &[Bounds], most: usize) -> Vec<Row> {
    find(relaxation, bounds, most, false).into_iter().map(|cut| cut.row).collect()
}

/// The same cuts, as a certificate needs them.
pub fn recipes(relaxation: &mut Relaxation, bounds: &[Bounds], most: usize) -> Vec<Recipe> {
    find(relaxation, bounds, most, true).into_iter().filter_map(|cut| cut.recipe).collect()
}

fn find(relaxation: &mut Relaxation, bounds: &[Bounds], most: usize, with_recipes: bool) -> Vec<Cut> {
    let (lp, rows) = (&mut relaxation.lp, &relaxation.rows);
    let values: Vec<f64> = (0..bounds.len() + rows.len()).map(|variable| lp.value(variable)).collect();
    let distance = |column: usize| (values[column] - values[column].round()).abs();
    let mut fractional: Vec<usize> =
        (0..bounds.len()).filter(|&column| lp.is_basic(column) && distance(column) > 0.01).collect();
    fractional.sort_by(|&a, &b| distance(b).total_cmp(&distance(a)));
    let nonzeros: usize = rows.iter().map(|row| row.terms.len()).sum();
    let effort = 200 * nonzeros + 1_000_000;
    let mut separator = Separator {
        point: Point { rows, bounds, values },
        cuts: Vec::new(),
        max_length: 200 + bounds.len() / 5,
        operations: 0,
        identity: with_recipes.then(Vec::new),
    };
    separator.round_rows(relaxation.first_cut, effort);
    let effort = separator.operations + effort;
    for column in fractional.into_iter().take(MAX_TABLEAU_ROWS) {
        let multipliers = lp.tableau_row(column, TABLEAU_BITS);
        let multiples: Option<Vec<_>> =
            multipliers.rows.iter().map(|&(row, multiple, shift)| Some((row, shifted(multiple, shift)?))).collect();
        if let Some((multiples, unit)) = multiples.zip(shifted(multipliers.unit.0, multipliers.unit.1)) {
            separator.round_tableau_row(&multiples, unit);
        }
        if separator.operations > effort {
            break;
        }
    }
    let chosen = separator.choose(most);
    relaxation.operations += separator.operations;
    chosen
}

impl Separator<'_> {
    /// The multiples of the rows less those of their sums, which is 0.
    fn combination(&mut self, multiples: &[(usize, i128)]) -> Option<Vec<(usize, i128)>> {
        let columns = self.point.bounds.len();
        let length: usize = multiples.iter().map(|entry| self.point.rows[entry.0].terms.len()).sum();
        let is_dense = 4 * length > columns;
        let mut terms: Vec<(usize, i128)> =
            if is_dense { (0..columns).map(|column| (column, 0)).collect() } else { Vec::new() };
        for &(row, multiple) in multiples {
            // With 50 bits for a coefficient and 24 for their number, the sums below fit.
            let largest = self.point.rows[row].terms.iter().map(|term| term.1.abs()).max()?;
            multiple.checked_mul(largest.into()).filter(|product| product.abs() < 1 << 100)?;
            for &(column, factor) in &self.point.rows[row].terms {
                match is_dense {
                    true => terms[column as usize].1 += multiple * i128::from(factor),
                    false => terms.push((column as usize, multiple * i128::from(factor))),
                }
            }
            terms.push((columns + row, -multiple));
        }
        self.operations += 4 * length + 20 * terms.len();
        Some(summed(terms))
    }

    fn measured(&mut self, combination: &[(usize, i128)], sign: i128) -> Option<Inequality> {
        let terms = combination.iter().map(|&(variable, factor)| (variable, sign * factor));
        self.identity.iter_mut().for_each(|identity| *identity = terms.clone().collect());
        self.point.measured(terms, 0)
    }

    /// Gomory's mixed-integer cut.
    fn round_tableau_row(&mut self, multiples: &[(usize, i128)], unit: i128) -> Option<()> {
        let terms = self.combination(multiples)?;
        let mut inequality = self.measured(&terms, 1)?;
        inequality.absorb_noise(unit);
        self.keep(inequality, unit)
    }

    fn keep(&mut self, inequality: Inequality, divisor: i128) -> Option<()> {
        self.operations += 60 * inequality.terms.len();
        let recipe = self.identity.as_ref().and_then(|identity| inequality.recipe(divisor, identity));
        let rounded = inequality.rounded(divisor)?;
        let in_use = || rounded.terms.iter().filter(|term| term.factor != 0);
        if in_use().count() > 2 * self.max_length
            || in_use().map(|term| term.factor as f64 * term.value).sum::<f64>() <= rounded.side as f64
        {
            return None;
        }
        let rows = in_use().filter_map(|term| term.variable.checked_sub(self.point.bounds.len()));
        self.operations += 40 * rows.map(|row| self.point.rows[row].terms.len()).sum::<usize>();
        let row = self.point.row_of(&rounded).filter(|row| row.terms.len() <= self.max_length)?;
        let norm = row.terms.iter().map(|term| (term.1 as f64).powi(2)).sum::<f64>().sqrt();
        let sum: f64 =
            row.terms.iter().map(|&(column, factor)| factor as f64 * self.point.values[column as usize]).sum();
        let efficacy = (sum - row.sides[UPPER]? as f64) / norm;
        (efficacy > MIN_EFFICACY && norm > 0.0).then(|| self.cuts.push(Cut { row, efficacy, norm, recipe }))
    }

    /// How far a row's sum is from its nearer side, in steps of its largest coefficient.
    fn slack(&self, row: usize) -> f64 {
        let (row, value) = (&self.point.rows[row], self.point.values[self.point.bounds.len() + row]);
        let distance =
            row.sides.iter().flatten().map(|&side| (side as f64 - value).abs()).fold(f64::INFINITY, f64::min);
        distance / row.terms.iter().map(|term| term.1.abs()).max().unwrap_or(1) as f64
    }

    /// Rounds each nearly tight row, alone and with others that cancel its general integers.
    fn round_rows(&mut self, count: usize, effort: usize) {
        let (rows, bounds) = (self.point.rows, self.point.bounds);
        let slacks: Vec<f64> = (0..count).map(|row| self.slack(row)).collect();
        let room: Vec<f64> = bounds
            .iter()
            .zip(&self.point.values)
            .map(|(ends, &value)| (value - ends[LOWER] as f64).min(ends[UPPER] as f64 - value))
            .collect();
        let is_general = |column: usize| {
            column < bounds.len() && bounds[column][UPPER] > bounds[column][LOWER] + 1 && room[column] > 1e-4
        };
        let mut rows_with: Vec<Vec<(usize, i64)>> = vec![Vec::new(); bounds.len()];
        for row in (0..count).filter(|&row| slacks[row] < 0.1) {
            rows[row]
                .terms
                .iter()
                .filter(|term| is_general(term.0 as usize))
                .for_each(|&(column, factor)| rows_with[column as usize].push((row, factor)));
        }
        for first in (0..count).filter(|&row| slacks[row] < 0.5) {
            let mut multiples = vec![(first, 1i128)];
            let is_plain = rows[first].terms.iter().all(|term| term.1.abs() == 1 && !is_general(term.0 as usize));
            while !is_plain && self.operations < effort {
                let Some(terms) = self.combination(&multiples) else { break };
                let before = self.cuts.len();
                for sign in [1, -1] {
                    let inequality = self.measured(&terms, sign);
                    inequality.and_then(|inequality| self.round_with_best_divisor(inequality));
                }
                let unused = |&(row, _): &(usize, i64)| multiples.iter().all(|used| used.0 != row);
                let partner = |&(column, own): &(usize, i128)| {
                    let size = |row: usize| (slacks[row] > 1e-6, rows[row].terms.len());
                    let (row, factor) =
                        rows_with[column].iter().copied().filter(unused).min_by_key(|entry| size(entry.0))?;
                    Some((room[column], own, row, i128::from(factor)))
                };
                let next = terms
                    .iter()
                    .filter(|term| is_general(term.0))
                    .filter_map(partner)
                    .max_by(|a, b| a.0.total_cmp(&b.0));
                let Some((_, own, row, factor)) =
                    next.filter(|_| self.cuts.len() == before && multiples.len() <= MAX_AGGREGATED)
                else {
                    break;
                };
                let common = gcd(own, factor) * factor.signum();
                if multiples.iter().any(|entry| entry.1.abs() > MAX_MULTIPLIER) {
                    break;
                }
                multiples.iter_mut().for_each(|entry| entry.1 *= factor / common);
                multiples.push((row, -own / common));
            }
        }
    }

    fn round_with_best_divisor(&mut self, inequality: Inequality) -> Option<()> {
        let is_inside = |value: f64| value > 1e-4;
        if !inequality.terms.iter().any(|term| is_inside((term.value - term.value.round()).abs())) {
            return None;
        }
        let mut best: Option<(f64, Inequality, i128)> = None;
        for mut form in [cover_form(inequality.clone()), Some(inequality)].into_iter().flatten() {
            let mut inside: Vec<usize> =
                (0..form.terms.len()).filter(|&index| is_inside(form.terms[index].value)).collect();
            inside.sort_by(|&a, &b| form.terms[b].value.min(1.0).total_cmp(&form.terms[a].value.min(1.0)));
            inside.truncate(MAX_DIVISORS);
            let heaviest = form.terms.iter().map(|term| -term.factor).max().unwrap_or(0);
            let mut divisors: Vec<i128> = inside
                .iter()
                .map(|&index| form.terms[index].factor.abs())
                .chain([heaviest])
                .filter(|&divisor| divisor > 1)
                .collect();
            divisors.sort_unstable();
            divisors.dedup();
            let best_of = |divisors: &[i128]| {
                divisors.iter().map(|&divisor| (form.promise(divisor), divisor)).max_by(|a, b| a.0.total_cmp(&b.0))
            };
            self.operations += 12 * form.terms.len() * (divisors.len() + 4);
            let Some((_, whole)) = best_of(&divisors).filter(|found| found.0 > -0.05) else { continue };
            let (mut promise, divisor) = best_of(&[8, 4, 2, 1].map(|part| (whole / part).max(2)))?;
            for &index in &inside {
                form.complement(index);
                match form.promise(divisor) {
                    better if better > promise => promise = better,
                    _ => form.complement(index),
                }
                self.operations += 12 * form.terms.len();
            }
            if promise > best.as_ref().map_or(MIN_EFFICACY, |best| best.0) {
                best = Some((promise, form, divisor));
            }
        }
        best.and_then(|(_, form, divisor)| self.keep(form, divisor))
    }

    /// The most effective cuts that are not nearly parallel to a better one.
    fn choose(&mut self, most: usize) -> Vec<Cut> {
        let merit = |cut: &Cut| cut.efficacy / (1.0 + cut.row.terms.len() as f64 / 100.0).sqrt();
        self.cuts.sort_by(|a, b| merit(b).total_cmp(&merit(a)));
        let mut chosen: Vec<Cut> = Vec::new();
        // For each column, the chosen cuts that have it, with its part of their unit vectors.
        let mut chosen_with: Vec<Vec<(usize, f64)>> = vec![Vec::new(); self.point.bounds.len()];
        for cut in self.cuts.drain(..).take(4 * most) {
            let Cut { row, norm, .. } = &cut;
            let mut cosines = vec![0.0; chosen.len()];
            for &(column, factor) in &row.terms {
                chosen_with[column as usize]
                    .iter()
                    .for_each(|&(other, part)| cosines[other] += part * factor as f64 / norm);
                self.operations += 2 * chosen_with[column as usize].len();
            }
            if chosen.len() < most && cosines.iter().all(|&cosine| cosine < MAX_PARALLELISM) {
                row.terms.iter().for_each(|&(column, factor)| {
                    chosen_with[column as usize].push((chosen.len(), factor as f64 / norm))
                });
                chosen.push(cut);
            }
        }
        chosen
    }
}

/// A knapsack with the items of a cover measured from "taken". Rounding by the heaviest of them
/// then gives the lifted cover inequality.
fn cover_form(mut inequality: Inequality) -> Option<Inequality> {
    for index in 0..inequality.terms.len() {
        if inequality.terms[index].factor < 0 {
            inequality.complement(index);
        }
    }
    let items = (0..inequality.terms.len())
        .filter(|&index| inequality.terms[index].width.is_some() && inequality.terms[index].value > 1e-6);
    let mut items: Vec<usize> = items.collect();
    let regret = |index: usize| {
        let term = &inequality.terms[index];
        (1.0 - term.value / term.width.unwrap_or(1) as f64) / term.factor as f64
    };
    items.sort_by(|&a, &b| regret(a).total_cmp(&regret(b)));
    for index in items {
        inequality.complement(index);
        if inequality.side < 0 {
            return Some(inequality);
        }
    }
    None
}
