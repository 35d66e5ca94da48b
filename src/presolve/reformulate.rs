//! Replaces the equations by their integer solutions `x = x0 + K k`, where `K` is a reduced lattice basis.
//!
//! This is the reformulation of Aardal, Hurkens and Lenstra, "Solving a system of linear Diophantine equations with
//! lower and upper bounds on the variables" (2000).

use super::{Pass, explain, infeasible};
use crate::base::int::IntExt;
use crate::base::range::Range;
use crate::base::resources::budget::{Budget, Stop};
use crate::instance::{Column, Instance, Lift, Reduction, Row};
use crate::numerics::lattice::equations::{self, Obstruction, Solutions};
use crate::numerics::lattice::{Basis, Vector, doubled_middle, lift_of, weight_of, with_rows};

const MAX_PAYING_COLUMNS: usize = 160;
/// The reformulation is not attempted if the dense basis would have more entries than this.
const MAX_BASIS_CELLS: usize = 1_000_000;

/// Unbounded ranges weigh less than bounded ones by at most this many bits, so that the squared weights fit a float.
const MAX_WEIGHT_GAP: usize = 400;

/// Returns whether at least two thirds of the columns have more than two values.
pub fn is_mostly_general(block: &Instance) -> bool {
    let is_general = |column: &&Column| column.range.width().is_none_or(|width| width.bits() > 1);
    3 * block.columns.iter().filter(is_general).count() >= 2 * block.columns.len()
}

/// Returns whether the reformulation is likely to help: the block is small, and consists mostly of general integers or
/// of knapsack rows. Sparse 0/1 blocks would only become dense and harder.
pub fn suits_lattice(block: &Instance) -> bool {
    let is_knapsack = |row: &&Row| {
        let largest = row.terms.iter().map(|term| term.1.magnitude()).max().unwrap_or_default();
        2 * row.terms.len() >= block.columns.len()
            && largest.bits() > 2
            && row.range.width().is_some_and(|width| width < largest)
    };
    let in_knapsacks: usize = block.rows.iter().filter(is_knapsack).map(|row| row.terms.len()).sum();
    (1..=MAX_PAYING_COLUMNS).contains(&block.columns.len())
        && (is_mostly_general(block) || 2 * in_knapsacks > block.nonzeros())
}

/// Returns the lattice reformulation, which has free columns and no equations. Its rows are the old bounds and
/// inequalities, and its last columns are the directions in which the polyhedron is thinnest.
pub fn reformulate(instance: &Instance, budget: &Budget<'_>) -> Pass {
    reformulate_with(weights, instance, budget)
}

/// Returns the lattice reformulation for the unweighted norm, which is quick but does not find the thin directions.
pub fn reformulate_evenly(instance: &Instance, budget: &Budget<'_>) -> Pass {
    reformulate_with(|rest, _| vec![1.0; rest.columns.len() + rest.rows.len()], instance, budget)
}

/// The integer solutions of an instance's equations.
pub enum Lattice {
    Empty(Obstruction),
    /// The solutions are the images under `lift` of all integer vectors with `rank` entries.
    Points {
        lift: Lift,
        rank: usize,
    },
}

type Weights = fn(&Instance, &[Vector]) -> Vec<f64>;

/// Returns the integer solutions of the equations, in the same basis that `reformulate` uses.
pub fn lattice_of(instance: &Instance, budget: &Budget<'_>) -> Result<Lattice, Stop> {
    let mut lattice = reduced_lattice(weights, instance, budget)?;
    if let Lattice::Points { lift, .. } = &mut lattice {
        lift.0.truncate(instance.columns.len());
    }
    Ok(lattice)
}

/// Solves the equations and reduces the basis. The lift gives the values of the columns, and then those of the rows
/// that are not equations.
fn reduced_lattice(weights: Weights, instance: &Instance, budget: &Budget<'_>) -> Result<Lattice, Stop> {
    let count = instance.columns.len();
    if count.saturating_mul(count + instance.rows.len()) > MAX_BASIS_CELLS {
        return Err(Stop::TooLarge);
    }
    let (origin, kernel) = match equations::solve(instance, budget)? {
        Solutions::Lattice { origin, kernel } => (origin, kernel),
        Solutions::None(obstruction) if obstruction.refutes(instance) => return Ok(Lattice::Empty(obstruction)),
        Solutions::None(_) => return Err(Stop::Internal("the equations' obstruction fails its own check")),
    };
    let rest = Instance {
        columns: instance.columns.clone(),
        rows: instance.rows.iter().filter(|row| !row.is_equation()).cloned().collect(),
    };
    budget.spend(kernel.len() * (count + rest.nonzeros()))?;
    let extended = |vector: &Vector| Vector::new(with_rows(&rest, vector.to_ints()));
    let mut basis = Basis::new(kernel.iter().map(extended).collect(), weights(&rest, &kernel));
    let mut origin = extended(&origin);
    if basis.reduce(budget)? {
        basis.move_near(&mut origin, &Vector::new(rest.ranges().map(doubled_middle).collect()));
    }
    Ok(Lattice::Points { lift: lift_of(&basis, &origin, count + rest.rows.len()), rank: basis.vectors.len() })
}

fn reformulate_with(weights: Weights, instance: &Instance, budget: &Budget<'_>) -> Pass {
    let (mut lift, rank) = match reduced_lattice(weights, instance, budget)? {
        Lattice::Points { lift, rank } => (lift, rank),
        Lattice::Empty(obstruction) => return infeasible(explain::simplified_obstruction(instance, &obstruction)),
    };
    let bounds = instance.columns.iter().map(|column| (&column.name, &column.range));
    let inequalities = instance.rows.iter().filter(|row| !row.is_equation()).map(|row| (&row.name, &row.range));
    let mut rows = Vec::new();
    for ((name, range), form) in bounds.chain(inequalities).zip(&lift.0) {
        if !form.terms.is_empty() && *range != Range::ALL {
            rows.push(Row { name: name.clone(), range: range.minus(&form.constant), terms: form.terms.clone() });
        } else if !range.contains(&form.constant) {
            let name = crate::base::text::quoted(name);
            return infeasible(format!("the equations fix {name} at a value outside its bounds"));
        }
    }
    lift.0.truncate(instance.columns.len());
    let columns =
        (1..=rank).map(|number| Column { name: fresh_name(instance, number).into(), range: Range::ALL }).collect();
    Ok(Reduction { instance: Instance { columns, rows }, lift })
}

/// Names a new column after the block's first column, so that different blocks of one program get different names.
fn fresh_name(instance: &Instance, number: usize) -> String {
    let first = &instance.columns[0].name;
    format!("{}.k{number}", first.rsplit_once(".k").map_or(&**first, |split| split.0))
}

/// Returns a weight for each column and row, which is the inverse of the width of its range. Unbounded ones weigh so
/// little that the directions in which nothing bounded changes come first, even though their entries may be as large as
/// a determinant.
fn weights(instance: &Instance, kernel: &[Vector]) -> Vec<f64> {
    let bounded_rows = instance.rows.iter().filter(|row| row.range.is_bounded());
    let row_bits = bounded_rows.map(|row| row.terms.iter().map(|term| term.1.bits()).max().unwrap_or(0));
    let determinant_bits: usize = kernel.iter().map(|vector| vector.bits() - 1).chain(row_bits).sum();
    let lightest = instance.ranges().filter_map(weight_of).fold(1.0, f64::min);
    let faint = lightest * 0.5f64.powi((10 + determinant_bits).min(MAX_WEIGHT_GAP) as i32);
    let columns = instance.columns.iter().map(|column| weight_of(&column.range).unwrap_or(faint));
    let rows = instance
        .rows
        .iter()
        .map(|row| weight_of(&row.range).or_else(|| weight_of(&row.range.intersect(&instance.activity(&row.terms)))));
    columns.chain(rows.map(|weight| weight.unwrap_or(faint))).collect()
}
