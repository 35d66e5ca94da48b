//! Solves instances with few equations and very many columns, by a lattice reformulation of just the columns that a few
//! vertices of the relaxation use. This can find solutions, but cannot prove infeasibility.

use super::{Context, Halt, centre};
use crate::base::int::{Int, IntExt, from_float};
use crate::base::random::Random;
use crate::base::range::Range;
use crate::base::resources::budget::Stop;
use crate::base::resources::tuning::race::CORE_WORK;
use crate::instance::Instance;
use crate::numerics::simplex::ends;
use crate::numerics::simplex::sparse::{Ending, Lp};
use crate::presolve;

const MAX_ROWS: usize = 100;
/// The numbers of vertices to combine, tried in turn. With more columns the lattice is finer, but each column has less
/// room.
const VERTICES: [usize; 3] = [3, 2, 4];

pub fn suits(instance: &Instance) -> bool {
    instance.rows.len() <= MAX_ROWS && instance.columns.len() > 8 * instance.rows.len().max(20)
}

/// Returns the optimum of the relaxation for random costs.
fn vertex(instance: &Instance, random: &mut Random, context: Context<'_>) -> Result<Vec<f64>, Halt> {
    let cost = |range: &Range| if range.lower.is_some() { 1.0 + random.fraction() } else { 0.0 };
    let ranges = instance.columns.iter().map(|column| &column.range);
    let mut lp = Lp::new(ranges.clone().map(ends).collect(), &ranges.map(cost).collect::<Vec<_>>());
    for row in &instance.rows {
        context.budget.spend(row.terms.len())?;
        lp.add_row(row.terms.iter().map(|(column, factor)| (*column, factor.approx())), ends(&row.range));
    }
    match lp.solve(f64::INFINITY, 100 * MAX_ROWS, context.budget)? {
        Ending::Optimal => Ok(lp.column_values().to_vec()),
        _ => Err(Halt::GaveUp(None)),
    }
}

fn solve_core(core: Instance, context: Context<'_>) -> Result<Vec<Int>, Halt> {
    let simplified = presolve::simplify(core, context.budget)?;
    let lattice = presolve::reformulate_evenly(&simplified.instance, context.budget)?;
    Ok(simplified.lift.apply(&lattice.lift.apply(&centre::round(&lattice.instance, context)?)))
}

pub fn search(instance: &Instance, context: Context<'_>) -> Result<Vec<Int>, Halt> {
    let mut random = Random::new(1);
    loop {
        for count in VERTICES {
            let vertices = (0..count).map(|_| vertex(instance, &mut random, context)).collect::<Result<Vec<_>, _>>()?;
            let mut core = instance.clone();
            for (index, column) in core.columns.iter_mut().enumerate() {
                let value = vertices[0][index];
                let is_common = value.fract() == 0.0 && vertices.iter().all(|vertex| vertex[index] == value);
                if let Some(value) = from_float(value).filter(|value| is_common && column.range.contains(value)) {
                    column.range = Range::exactly(value);
                }
            }
            match context.budget.limited(CORE_WORK, |budget| solve_core(core, Context { budget, ..context })) {
                Err(Halt::GaveUp(_) | Halt::OutOfMemory(_) | Halt::Stopped(Stop::WorkSpent)) => {
                    context.budget.poll()?
                }
                result => return result,
            }
        }
    }
}
