//! Lenstra's method, for models with few variables: it slices the polyhedron across its thinnest direction, and does
//! the same to each slice. A polyhedron without an integer point is thin in some direction, even if it is unbounded.
//! See H. W. Lenstra, "Integer programming with a fixed number of variables" (1983).
//!
//! The search serves both as a prover and as an engine. As an engine, it uses a derivation log that stores nothing.

use std::sync::Arc;

use super::derivation_log::{DerivationLog, Line};
use super::system::{Lines, System};
use super::tree::Break;
use crate::base::int::{Int, IntExt};
use crate::base::interval::Limit;
use crate::base::linear::{Term, combine, evaluate};
use crate::base::range::{Range, Side};
use crate::base::rational::{Rational, fraction};
use crate::base::resources::budget::{Budget, Stop};
use crate::instance::mixed::Mixed;
use crate::numerics::simplex::exact::{ExactSimplex, Reach};
use crate::numerics::widths::Polyhedron;
use crate::solver::engines::shared_bounds::{Best, SETTLED, SharedBounds};
use crate::solver::engines::{Context, Halt, mip};

/// The limit on the size of the simplex tableau, which is dense.
const MAX_CELLS: usize = 4000;
const MAX_DEPTH: usize = 300;
/// A direction with at most this many values is thin enough.
const FEW_VALUES: i32 = 2;
const MAX_PRECISION: usize = 160;

type Directions = Vec<Vec<Term>>;

struct Slicer<'a> {
    system: System,
    log: &'a mut DerivationLog,
    /// The cost to minimise over the continuous columns once the integers are fixed.
    cost: &'a [Term],
    precision: usize,
    depth: usize,
    /// The first reduced basis, from which a search with another limit can start.
    first_basis: Option<Directions>,
    context: Context<'a>,
}

fn unit_directions(system: &System) -> Directions {
    (0..system.instance.columns.len())
        .filter(|&column| system.is_integer(column))
        .map(|column| vec![(column, Int::ONE)])
        .collect()
}

/// Refutes the system or finds a solution, and replaces `directions` with a basis that is reduced for this system.
fn search(
    system: System,
    cost: &[Term],
    directions: &mut Directions,
    log: &mut DerivationLog,
    context: Context<'_>,
) -> Result<Line, Break> {
    let instance = &system.instance;
    if instance.has_empty_range() || instance.columns.len() * (instance.rows.len() + instance.columns.len()) > MAX_CELLS
    {
        return Err(Halt::GaveUp(None).into());
    }
    let simplex = ExactSimplex::new(instance);
    let precision = (30 + 2 * instance.largest_bits()).min(MAX_PRECISION);
    let mut slicer = Slicer { system, log, cost, precision, depth: 0, first_basis: None, context };
    let result = slicer.refute(simplex, directions.clone(), &Int::ONE);
    if let Some(basis) = slicer.first_basis {
        *directions = basis;
    }
    result
}

pub fn refute(system: &System, log: &mut DerivationLog, context: Context<'_>) -> Result<Line, Break> {
    search(system.clone(), &[], &mut unit_directions(system), log, context)
}

/// Searches until no solution within the limit of `shared_bounds` is left, and returns the reason. The cost must be
/// bounded below.
pub fn minimise(mixed: &Mixed, shared_bounds: &SharedBounds, context: Context<'_>) -> Result<String, Halt> {
    let (whole, _) = System::of(mixed.clone());
    let mut directions = unit_directions(&whole);
    let mut bisects = false;
    while !shared_bounds.is_settled() {
        // A solution from the middle of the polyhedron may improve little, so every other search halves the gap.
        let standing = shared_bounds.standing();
        let limit = shared_bounds.limit();
        let halfway = standing.best.zip(standing.bound).map(|(best, bound)| (best.cost + bound) / Int::from(2));
        let halfway = halfway.filter(|halfway| bisects && limit.as_ref().is_some_and(|limit| limit.admits(halfway)));
        let system = within(&whole, &mixed.cost, halfway.clone().map(Limit::at_most).or(limit));
        match (search(system, &mixed.cost, &mut directions, &mut DerivationLog::silent(), context), halfway) {
            (Err(Break::Halt(halt)), _) => return Err(halt),
            (Err(Break::Solution(point)), _) => {
                let cost = mixed
                    .cost_of_solution(&point)
                    .ok_or(Stop::Internal("the point of the last slice is not a solution"))?;
                shared_bounds.offer(Best { point: Arc::new(point), cost, found_by: mip::NAME });
                if shared_bounds.standing().bound.is_none()
                    && let Some(least) = least_in_relaxation(&whole, &mixed.cost, context.budget)?
                {
                    shared_bounds.raise_bound(least);
                }
            }
            (Ok(_), Some(halfway)) => shared_bounds.raise_bound(halfway),
            (Ok(_), None) => return Ok("each slice across the thinnest directions was refuted exactly".to_owned()),
        }
        bisects = !bisects;
    }
    Ok(SETTLED.to_owned())
}

/// Returns the optimum of the LP relaxation. Without such a bound the search cannot bisect, and each solution improves
/// only a little.
fn least_in_relaxation(system: &System, cost: &[Term], budget: &Budget<'_>) -> Result<Option<Rational>, Stop> {
    let (mut simplex, ranges): (_, Vec<Range>) =
        (ExactSimplex::new(&system.instance), system.instance.ranges().cloned().collect());
    if simplex.solve(&ranges, budget)?.is_some() {
        return Ok(None);
    }
    let Reach::End { .. } = simplex.push(cost, Side::Lower, &ranges, budget)? else { return Ok(None) };
    let (point, denominator) = simplex.point();
    Ok(Some(fraction(evaluate(cost, &point), denominator)))
}

/// Returns the system with its cost restricted to `limit`. The new row has no derivation, so this is only for a search
/// that writes no certificate.
fn within(system: &System, cost: &[Term], limit: Option<Limit>) -> System {
    let mut system = system.clone();
    match limit {
        None => {}
        Some(limit) if system.is_whole(cost) => {
            system.push_inequality(cost.to_vec(), Side::Upper, limit.greatest_integer(), 0);
        }
        Some(Limit { value, is_strict }) => {
            system.set_goal(cost, &value);
            if let Some(row) = system.goal.take_if(|_| !is_strict) {
                system.replace_end(system.row_variable(row), Side::Upper, Some((value.numerator().clone(), 0)));
            }
        }
    }
    system
}

impl Slicer<'_> {
    /// Returns a line that refutes the case if its LP relaxation does. Otherwise `simplex` is left at a feasible point
    /// of the relaxation.
    fn close(&mut self, simplex: &mut ExactSimplex, ranges: &[Range]) -> Result<Option<Line>, Halt> {
        let budget = self.context.budget;
        if let Some(rows) = simplex.solve(ranges, budget)? {
            budget.spend(8 * self.system.instance.nonzeros())?;
            let line = self.system.refute(self.log, &rows)?;
            return line.map(Some).ok_or(Stop::Internal("an exact Farkas certificate fails its own check").into());
        }
        let Some(goal) = self.system.goal else { return Ok(None) };
        let Reach::End { rows, unit } =
            simplex.push(&self.system.instance.rows[goal].terms, Side::Lower, ranges, budget)?
        else {
            return Ok(None);
        };
        let rows = combine([rows, vec![(goal, -unit)]].concat());
        if rows.iter().any(|row| row.0 == goal) { self.system.refute(self.log, &rows) } else { Ok(None) }
    }

    /// Refutes the current case. `directions` generate the integer forms that are not fixed yet. A direction with only
    /// one bound is sliced at the distance `stride` from it.
    fn refute(&mut self, mut simplex: ExactSimplex, mut directions: Directions, stride: &Int) -> Result<Line, Break> {
        let (ranges, budget): (Vec<Range>, _) = (self.system.instance.ranges().cloned().collect(), self.context.budget);
        budget.spend(4 * ranges.len() * self.system.instance.columns.len())?;
        if let Some(line) = self.close(&mut simplex, &ranges)? {
            return Ok(line);
        }
        if directions.is_empty() {
            simplex.push(self.cost, Side::Lower, &ranges, budget)?;
            let (point, denominator) = simplex.point();
            return Err(Break::Solution(point.into_iter().map(|value| fraction(value, denominator.clone())).collect()));
        }
        let mut polyhedron = Polyhedron { simplex: &mut simplex, ranges: &ranges, budget };
        let mut values = polyhedron.range_of(&directions[0])?;
        if directions.len() > 1 && values.width().is_none_or(|width| width >= FEW_VALUES.into()) {
            directions = polyhedron.thin_basis(&directions, self.precision)?;
            values = polyhedron.range_of(&directions[0])?;
        }
        if self.depth == 0 {
            self.first_basis = Some(directions.clone());
        }
        let value = match (&values.lower, &values.upper) {
            (Some(lower), Some(upper)) => (lower + upper) >> 1,
            (Some(lower), None) => lower + stride - Int::ONE,
            (None, Some(upper)) => upper - stride + Int::ONE,
            (None, None) => {
                let (point, denominator) = simplex.point();
                evaluate(&directions[0], &point).round_div(&denominator)
            }
        };
        let stride = if values.is_bounded() { stride.clone() } else { stride << 1 };
        simplex.add_row(&directions[0]);
        self.slice(&simplex, directions, value, &stride)
    }

    /// Refutes the three cases in which the first direction equals `value`, is greater, and is less.
    fn slice(
        &mut self,
        simplex: &ExactSimplex,
        directions: Directions,
        value: Int,
        stride: &Int,
    ) -> Result<Line, Break> {
        if self.depth == MAX_DEPTH {
            return Err(Halt::GaveUp(None).into());
        }
        let form = &directions[0];
        let [not_less, less] = self.system.split(self.log, form, &(&value - Int::ONE))?;
        let [more, not_more] = self.system.split(self.log, form, &value)?;
        let mut case = |range: Range, lines: Lines, directions: &[Vec<Term>]| {
            let count = self.system.push_row(form.clone(), range, lines);
            self.depth += 1;
            let line = self.refute(simplex.clone(), directions.to_vec(), stride);
            self.depth -= 1;
            self.system.truncate_rows(count);
            line
        };
        let if_equal = case(Range::exactly(value.clone()), [Some(not_less), Some(not_more)], &directions[1..])?;
        let if_more = case(Range::at_least(&value + Int::ONE), [Some(more), None], &directions)?;
        let if_less = case(Range::at_most(value - Int::ONE), [None, Some(less)], &directions)?;
        let conclusion = self.system.conclusion();
        let if_not_less = self.log.join(&conclusion, [(if_more, more), (if_equal, not_more)], false)?;
        Ok(self.log.join(&conclusion, [(if_not_less, not_less), (if_less, less)], false)?)
    }
}
