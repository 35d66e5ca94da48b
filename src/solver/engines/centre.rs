//! Rounds a point deep inside the polyhedron of a lattice reformulation. This can find solutions, but cannot prove
//! infeasibility.
//!
//! Around the analytic centre, each row has room in proportion to its slack. Rounding with a basis that is reduced in
//! that norm gives a point that violates few rows, and those rows get more weight in the next round.

use super::{Context, Halt};
use crate::base::floats::{add_multiple, dot};
use crate::base::int::{Int, IntExt, from_float};
use crate::base::resources::budget::Budget;
use crate::instance::Instance;
use crate::numerics::lattice::{Basis, Vector, with_rows};

const MAX_NEWTON_STEPS: usize = 80;
const MAX_ROUNDS: usize = 300;
/// More slack than this is not rewarded. Without such a limit, an unbounded polyhedron would have no centre.
const AMPLE_SLACK: f64 = 1000.0;
/// Below this slack the barrier continues as a parabola, so that the search can start from any point.
const KNEE: f64 = -0.5;
const BROKEN_ROW_GAIN: f64 = 1.25;
const COLUMN_WEIGHT: f64 = 1e-9;

/// One bound of a row, whose slack is `normal * point + offset`.
struct Facet {
    row: usize,
    normal: Vec<f64>,
    offset: f64,
}

/// Returns the value of the barrier function and its first two derivatives.
fn barrier(slack: f64) -> [f64; 3] {
    let room = slack.max(KNEE) + 1.0;
    let below = (slack - KNEE).min(0.0);
    let slope = 1.0 / AMPLE_SLACK - 1.0 / room;
    let curvature = 1.0 / (room * room);
    [room / AMPLE_SLACK - room.ln() + below * (slope + below * curvature / 2.0), slope + below * curvature, curvature]
}

fn facets_of(lattice: &Instance) -> Vec<Facet> {
    let mut facets = Vec::new();
    for (index, row) in lattice.rows.iter().enumerate() {
        for (end, sign) in [(&row.range.lower, 1.0), (&row.range.upper, -1.0)] {
            let Some(end) = end else { continue };
            let mut normal = vec![0.0; lattice.columns.len()];
            for (column, factor) in &row.terms {
                normal[*column] = sign * factor.approx();
            }
            facets.push(Facet { row: index, normal, offset: -sign * end.approx() });
        }
    }
    facets
}

/// Solves a positive definite system, of which `lower` has the lower triangle, by Cholesky's method.
fn solved(mut lower: Vec<Vec<f64>>, mut sides: Vec<f64>) -> Vec<f64> {
    for row in 0..lower.len() {
        for column in 0..=row {
            let rest = lower[row][column] - dot(&lower[row][..column], &lower[column][..column]);
            lower[row][column] = if column == row { rest.max(1e-12).sqrt() } else { rest / lower[column][column] };
        }
        sides[row] = (sides[row] - dot(&lower[row][..row], &sides[..row])) / lower[row][row];
    }
    for row in (0..lower.len()).rev() {
        sides[row] /= lower[row][row];
        let factor = -sides[row];
        add_multiple(&mut sides[..row], factor, &lower[row][..row]);
    }
    sides
}

fn centre_of(facets: &[Facet], size: usize, budget: &Budget<'_>) -> Result<Vec<f64>, Halt> {
    let barrier_at = |facet: &Facet, point: &[f64]| barrier(dot(&facet.normal, point) + facet.offset);
    let total = |point: &[f64]| facets.iter().map(|facet| barrier_at(facet, point)[0]).sum::<f64>();
    let mut point = vec![0.0; size];
    for _ in 0..MAX_NEWTON_STEPS {
        let mut downhill = vec![0.0; size];
        let mut hessian = (1..=size).map(|length| vec![0.0; length]).collect::<Vec<_>>();
        for facet in facets {
            let [_, slope, curvature] = barrier_at(facet, &point);
            add_multiple(&mut downhill, -slope, &facet.normal);
            for (row, entries) in hessian.iter_mut().enumerate() {
                add_multiple(entries, curvature * facet.normal[row], &facet.normal[..=row]);
            }
            budget.spend(size * size / 100 + size)?;
        }
        let step = solved(hessian, downhill);
        let before = total(&point);
        let moved = |halvings: i32| {
            point.iter().zip(&step).map(|(value, change)| value + change * 0.5f64.powi(halvings)).collect::<Vec<_>>()
        };
        match (0..20).map(moved).find(|candidate| total(candidate) < before - 0.01) {
            Some(better) => point = better,
            None => break,
        }
    }
    Ok(point)
}

pub fn round(lattice: &Instance, context: Context<'_>) -> Result<Vec<Int>, Halt> {
    let size = lattice.columns.len();
    let facets = facets_of(lattice);
    let centre = centre_of(&facets, size, context.budget)?;
    let mut weights: Vec<f64> = vec![COLUMN_WEIGHT; size + lattice.rows.len()];
    for facet in &facets {
        let room = (dot(&facet.normal, &centre) + facet.offset).max(KNEE) + 1.0;
        weights[size + facet.row] = weights[size + facet.row].max(1.0 / room);
    }
    let sums = lattice
        .rows
        .iter()
        .map(|row| row.terms.iter().map(|(column, factor)| factor.approx() * centre[*column]).sum::<f64>());
    let doubled: Option<Vec<Int>> =
        centre.iter().copied().chain(sums).map(|value| from_float((2.0 * value).round())).collect();
    let target = Vector::new(doubled.ok_or(Halt::GaveUp(None))?);
    let extended = |column: usize| Vector::new(with_rows(lattice, Vector::unit(size, column).to_ints()));
    let mut vectors: Vec<Vector> = (0..size).map(extended).collect();
    let mut point = Vector::new(vec![Int::ZERO; weights.len()]);
    for _ in 0..MAX_ROUNDS {
        let mut basis = Basis::new(vectors, weights.clone());
        if !basis.reduce(context.budget)? {
            break;
        }
        basis.move_near(&mut point, &target);
        vectors = basis.vectors;
        let mut values = point.to_ints();
        let broken =
            lattice.ranges().zip(&values).zip(&mut weights).filter(|((range, value), _)| !range.contains(value));
        if broken.map(|(_, weight)| *weight *= BROKEN_ROW_GAIN).count() == 0 {
            values.truncate(size);
            return Some(values).filter(|values| lattice.is_solved_by(values)).ok_or(Halt::GaveUp(None));
        }
    }
    Err(Halt::GaveUp(None))
}
