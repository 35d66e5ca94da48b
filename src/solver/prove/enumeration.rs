//! Proves infeasibility by enumerating the points of a lattice reformulation.
//!
//! Where Hölder's inequality prunes a node, the projected vector itself gives multiples of the rows that add up to a
//! contradiction.

use super::derivation_log::{DerivationLog, Line};
use super::span::Span;
use super::system::System;
use super::tree::{self, Break, Guide, Node};
use crate::base::floats::{add_multiple, dot};
use crate::base::int::{Int, IntExt, from_float};
use crate::base::linear::Term;
use crate::base::range::{Range, Side};
use crate::numerics::lattice::doubled_middle;
use crate::solver::engines::{Context, Halt};

/// The multipliers are scaled so that the largest has this size, and then rounded. The bounds of the columns that are
/// not fixed absorb the rounding error.
const PRECISION: f64 = (1u64 << 32) as f64;

struct Enumerator<'a> {
    /// The two-sided rows, each with the factor that scales its range to a width of 2.
    rows: Vec<(usize, f64)>,
    /// How each column changes the rows. These vectors and `origin` are scaled so that in a solution every row lies
    /// between -1 and 1.
    steps: Vec<Vec<f64>>,
    origin: Vec<f64>,
    /// The Gram-Schmidt orthogonalisation of the steps, with the squared length of each vector.
    directions: Vec<(Vec<f64>, f64)>,
    context: Context<'a>,
}

pub fn refute(lattice: &System, log: &mut DerivationLog, context: Context<'_>) -> Result<Line, Break> {
    let mut system = lattice.clone();
    let count = system.instance.columns.len();
    // A column's own bounds count as a row.
    for column in (0..count).filter(|&column| lattice.range(column).is_bounded()) {
        system.push_row(vec![(column, Int::ONE)], lattice.range(column).clone(), lattice.lines[column]);
    }
    let scale =
        |(index, row): (usize, &crate::instance::Row)| Some((index, 2.0 / row.range.width()?.approx().max(0.5)));
    let rows: Vec<(usize, f64)> = system.instance.rows.iter().enumerate().filter_map(scale).collect();
    let span = Span::of(&system.instance, rows.iter().map(|row| row.0), context.budget)?;
    for column in (0..count).filter(|&column| !lattice.range(column).is_bounded()) {
        let form = vec![(column, Int::ONE)];
        let (multiples, divisor) = span.express(form.clone(), context.budget)?;
        (system.instance.columns[column].range, system.lines[column]) =
            system.derive(log, &multiples, &divisor, &form)?;
        if let Some(line) = super::system::refute_if_empty(log, system.range(column), system.lines[column])? {
            return Ok(line);
        }
    }
    let mut guide = Enumerator::of(&system, rows, context);
    tree::refute(system, &mut guide, log, context)
}

impl<'a> Enumerator<'a> {
    fn of(system: &System, rows: Vec<(usize, f64)>, context: Context<'a>) -> Enumerator<'a> {
        let mut steps = vec![vec![0.0; rows.len()]; system.instance.columns.len()];
        let mut origin = Vec::new();
        for (place, &(row, scale)) in rows.iter().enumerate() {
            let row = &system.instance.rows[row];
            for (column, factor) in &row.terms {
                steps[*column][place] = factor.approx() * scale;
            }
            origin.push(-doubled_middle(&row.range).approx() * scale / 2.0);
        }
        let mut enumerator = Enumerator { rows, steps, origin, directions: Vec::new(), context };
        for column in 0..enumerator.steps.len() {
            let direction = enumerator.projected(enumerator.steps[column].clone(), column);
            let length = dot(&direction, &direction);
            enumerator.directions.push((direction, length));
        }
        enumerator
    }

    /// Returns the vector without its components along the first `count` steps.
    fn projected(&self, mut vector: Vec<f64>, count: usize) -> Vec<f64> {
        for (direction, length) in self.directions[..count].iter().rev() {
            let part = dot(&vector, direction) / length;
            add_multiple(&mut vector, -part, direction);
        }
        vector
    }

    fn refute_with(&self, projection: &[f64], system: &System, log: &mut DerivationLog) -> Result<Option<Line>, Halt> {
        if dot(projection, projection) <= projection.iter().map(|entry| entry.abs()).sum::<f64>() + 1e-6 {
            return Ok(None);
        }
        let multiples: Vec<f64> = self.rows.iter().zip(projection).map(|(row, entry)| row.1 * entry).collect();
        let unit = multiples.iter().fold(0.0, |largest, multiple| multiple.abs().max(largest)) / PRECISION;
        let rows: Option<Vec<Term>> = self
            .rows
            .iter()
            .zip(multiples)
            .map(|(row, multiple)| Some((row.0, from_float((multiple / unit).round())?)))
            .collect();
        self.context.budget.spend(self.rows.len() * (self.steps.len() / 2 + 10))?;
        rows.map_or(Ok(None), |rows| system.refute(log, &rows))
    }
}

impl Guide for Enumerator<'_> {
    fn visit(&mut self, system: &System, log: &mut DerivationLog) -> Result<Node, Break> {
        self.context.budget.spend(self.rows.len() * self.steps.len() / 16)?;
        let open = (0..self.steps.len()).rfind(|&column| system.range(column).point().is_none());
        let mut position = self.origin.clone();
        for column in open.map_or(0, |open| open + 1)..self.steps.len() {
            add_multiple(&mut position, system.range(column).point().map_or(0.0, Int::approx), &self.steps[column]);
        }
        let Some(column) = open else {
            return tree::branch_without_relaxation(system, log, &system.instance.origin(), 0);
        };
        let (mut projection, (direction, length)) = (self.projected(position, column), &self.directions[column]);
        let centre = -dot(&projection, direction) / length;
        let (lower, upper) = system
            .range(column)
            .ends()
            .map(|(lower, upper)| (lower.approx(), upper.approx()))
            .ok_or(Halt::GaveUp(None))?;
        let nearest = centre.max(lower).min(upper);
        add_multiple(&mut projection, nearest, direction);
        if let Some(line) = self.refute_with(&projection, system, log)? {
            return Ok(Node::Refuted(line));
        }
        // If the centre is outside the range, this splits off the nearest value. Otherwise it splits at the centre.
        let below = from_float(nearest.floor()).ok_or(Halt::GaveUp(None))?;
        Ok(tree::split_near(system, column, &below, Side::Lower))
    }

    fn follow(&mut self, _: usize, _: &Range) {}
}
