//! Runs a weighted local search in the manner of Feasibility Jump (Luteberget and Sartor, 2023). It checks its
//! solutions exactly, and cannot prove infeasibility. It scales to sparse models that are too large for the other
//! engines.

mod choices;
pub mod walker;

use super::incumbent::Incumbent;
use super::shared_bounds::SETTLED;
use super::{Context, Halt, Search};
use crate::base::int::{Int, IntExt, from_float};
use crate::base::linear::{Term, in_floats};
use crate::base::range::Range;
use crate::instance::{Finding, Instance};
use walker::{Column, Walker};

/// Sums of numbers with at most this many bits are usually still exact in floating point.
const MAX_BITS: usize = 44;
const FAR: f64 = (1u64 << MAX_BITS) as f64;

fn ends(range: &Range, infinite: f64) -> (f64, f64) {
    (range.lower.as_ref().map_or(-infinite, Int::approx), range.upper.as_ref().map_or(infinite, Int::approx))
}

/// Starts at the instance's origin. The walker's last row is the cost, and has no bound yet.
fn start(instance: &Instance, cost: &[Term]) -> Result<Walker, Halt> {
    let origin = instance.origin();
    let terms = instance.rows.iter().flat_map(|row| &row.terms).chain(cost);
    if instance.has_empty_range() || terms.map(|term| &term.1).chain(&origin).any(|number| number.bits() > MAX_BITS) {
        return Err(Halt::GaveUp(None));
    }
    let starts = instance.columns.iter().zip(&origin);
    let columns =
        starts.map(|(own, start)| Column { bounds: ends(&own.range, FAR), is_integer: true, start: start.approx() });
    let rows = instance.rows.iter().map(|row| (&row.terms[..], &row.range)).chain([(cost, &Range::ALL)]);
    Ok(Walker::new(columns.collect(), rows.map(|(terms, range)| (in_floats(terms), ends(range, f64::INFINITY))), 1))
}

fn point_of(walker: &Walker) -> Option<Vec<Int>> {
    walker.values.iter().copied().map(from_float).collect()
}

pub fn search(instance: &Instance, context: Context<'_>) -> Search {
    let mut walker = start(instance, &[])?;
    walker.repair(context.budget)?;
    point_of(&walker).filter(|point| instance.is_solved_by(point)).map(Finding::Solution).ok_or(Halt::GaveUp(None))
}

/// Minimises by searching with an extra row that requires a lower cost than the incumbent's.
pub fn minimise(instance: &Instance, incumbent: &Incumbent<'_>, context: Context<'_>) -> Result<String, Halt> {
    let last = instance.rows.len();
    let mut walker = start(instance, incumbent.cost)?;
    while !incumbent.is_settled() {
        walker.rows[last].upper = incumbent.limit().map_or(f64::INFINITY, |limit| limit.approx());
        walker.note(last);
        let seen = incumbent.solution_count();
        while !walker.is_feasible() && incumbent.solution_count() == seen {
            walker.step(context.budget)?;
        }
        if walker.is_feasible() {
            walker.descend(in_floats(incumbent.cost), context.budget)?;
            context.budget.spend(instance.nonzeros() + 2 * instance.columns.len())?;
            incumbent.offer(point_of(&walker).ok_or(Halt::GaveUp(None))?, "builtin-local");
            if incumbent.solution_count() == seen {
                return Err(Halt::GaveUp(None));
            }
        }
    }
    Ok(SETTLED.to_owned())
}
