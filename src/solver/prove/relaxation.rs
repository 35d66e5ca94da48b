//! Branch and cut that writes a derivation for each cut and each leaf. The optimum is already known, so searching depth
//! first loses nothing.

use super::derivation_log::{DerivationLog, Line};
use super::system::System;
use super::tree::{self, Break, Guide, Node};
use crate::base::floats::sort_by_falling;
use crate::base::int::{Int, IntExt, from_float};
use crate::base::interval::{Interval, Limit};
use crate::base::linear::{Term, divided, divisor_of, scaled};
use crate::base::random::Random;
use crate::base::range::{Range, Side};
use crate::base::rational::{common_denominator, float_above};
use crate::base::resources::tuning::mip::CUTTING;
use crate::instance::mixed::{Constraint, Mixed};
use crate::numerics::simplex::linear::{Linear, Multiples};
use crate::numerics::simplex::rational::{self, Solved};
use crate::numerics::simplex::sparse::{Ending, Snapshot};
use crate::solver::engines::minimiser::objective_row;
use crate::solver::engines::mip::branching::{History, LOOKAHEAD, PROBE_ITERATIONS, Split};
use crate::solver::engines::mip::cuts;
use crate::solver::engines::mip::problem::{Bounds, LOWER, Problem, Row, UPPER};
use crate::solver::engines::mip::relaxation::Relaxation;
use crate::solver::engines::{Context, Halt};

const MAX_CUT_ROUNDS: usize = 40;
const INTEGRALITY: f64 = 1e-6;
/// Floating point cannot distinguish costs whose relative difference is less than this.
const TIE: f64 = 2e-9;
/// The limit on exact pivots at a node that floating point would prune. A node with nothing to branch on gets
/// `MANY_PIVOTS`.
const FEW_PIVOTS: usize = 4;
const MANY_PIVOTS: usize = 500;

/// The row that serves as the objective, which is `multiple` times the cost, and the limit that it puts on the cost.
struct Objective {
    row: usize,
    multiple: Int,
    limit: Limit,
}

struct Solver<'a> {
    problem: &'a Problem,
    relaxation: Relaxation,
    bounds: Vec<Bounds>,
    objective: Option<Objective>,
    /// A node whose relaxation costs more than this most likely contains no solution.
    cutoff: f64,
    history: History,
    snapshot: Snapshot,
    context: Context<'a>,
    visits: usize,
}

/// Refutes the system by branch and cut. `has_objective` says that the last row is a bound on the objective.
pub fn refute(
    system: &System,
    has_objective: bool,
    log: &mut DerivationLog,
    context: Context<'_>,
) -> Result<Line, Break> {
    let (mut system, mut mixed) = (system.clone(), Mixed::of_instance(&system.instance, &[]));
    for &column in &system.continuous {
        mixed.variables[column].is_integer = false;
    }
    let last = system
        .instance
        .rows
        .len()
        .checked_sub(1)
        .filter(|&row| has_objective && !system.instance.rows[row].range.is_bounded());
    let mut objective = None;
    let mut cutoff = f64::INFINITY;
    if let Some(row) = last.or_else(|| objective_row(&mixed)) {
        // The row is emptied in the relaxation, not removed, so that the other rows keep their indices.
        let Constraint { terms, sides, .. } = std::mem::take(&mut mixed.constraints[row]);
        let side = if sides.upper.is_some() { Side::Upper } else { Side::Lower };
        let multiple = divisor_of(&terms).magnitude() * side.sign();
        let limit = Limit {
            value: sides.end(side).expect("the row has one side") / &multiple,
            is_strict: system.goal.is_some(),
        };
        let most = float_above(&limit.value);
        cutoff = if limit.is_strict { most - TIE * (1.0 + most.abs()) } else { most + 0.01 + TIE * most.abs() };
        mixed.cost = divided(&terms, &multiple);
        objective = Some(Objective { row, multiple, limit });
    }
    if !mixed.has_integers() {
        let limit = objective.as_ref().map(|objective| &objective.limit);
        let linear = Linear::of(&mixed).ok_or(Halt::GaveUp(None))?;
        let Solved::Closed(multiples) = rational::solve_afresh(&linear, limit, context.budget)? else {
            return Err(Halt::GaveUp(None).into());
        };
        let line = refute_with(multiples, objective.as_ref(), &system, log, context)?;
        return Ok(line.ok_or(Halt::GaveUp(None))?);
    }
    let problem = &Problem::of(mixed).ok_or(Halt::GaveUp(None))?;
    let relaxation = Relaxation::of(problem);
    let bounds = problem.bounds.clone();
    let history = History::new(problem.bounds.len());
    let mut solver = Solver {
        problem,
        relaxation,
        bounds,
        objective,
        cutoff,
        history,
        snapshot: Snapshot::default(),
        context,
        visits: 0,
    };
    match solver.cut_rounds(&mut system, log)? {
        Some(line) => Ok(line),
        None => tree::refute(system, &mut solver, log, context),
    }
}

/// Refutes a node from dual multipliers, for which the columns' bounds limit `unit * cost` minus these multiples of the
/// rows.
fn refute_with(
    Multiples { mut rows, unit }: Multiples,
    objective: Option<&Objective>,
    system: &System,
    log: &mut DerivationLog,
    context: Context<'_>,
) -> Result<Option<Line>, Halt> {
    if let Some(Objective { row, multiple, .. }) = objective {
        rows = scaled(&rows, &multiple.magnitude());
        rows.push((*row, -unit * multiple.signum()));
    }
    let entries: usize = rows.iter().map(|row| system.instance.rows[row.0].terms.len()).sum();
    context.budget.spend(entries + 2 * system.instance.columns.len())?;
    system.refute(log, &rows)
}

impl Solver<'_> {
    fn cut_rounds(&mut self, system: &mut System, log: &mut DerivationLog) -> Result<Option<Line>, Halt> {
        let mut objectives = Vec::new();
        let mut deadline = None;
        let random = &mut Random::new(1);
        while objectives.len() < if self.objective.is_some() { MAX_CUT_ROUNDS } else { 3 } {
            if let Some(line) = self.solve(system, log)? {
                return Ok(Some(line));
            }
            let now = self.context.budget.spent();
            let objective = self.relaxation.lp.objective();
            let has_stalled = objectives
                .iter()
                .nth_back(2)
                .is_some_and(|earlier| objective - earlier < 0.02 * (self.cutoff - objective).min(1e12));
            system.retain_rows(&self.relaxation.age_cuts(0));
            if has_stalled || now > *deadline.get_or_insert(2 * now + CUTTING) {
                break;
            }
            objectives.push(objective);
            for cut in cuts::separate(self.problem, &mut self.relaxation, &self.bounds, Vec::new(), random) {
                // Scaling by `units` makes the cut's right-hand side an integer.
                let (cut, mut argument) = (&cut.row.exact, cut.argument.expect("only roundings were asked for"));
                let units = common_denominator(&cut.sides.upper);
                let form = &scaled(&cut.terms, &units);
                argument.scale /= units;
                self.relaxation.spend_work(self.context.budget)?;
                self.context.budget.spend(40 * argument.identity.len())?;
                if super::cuts::add(form, &argument, system, log)? {
                    let sides = (&system.instance.rows.last().expect("it was just added").range).into();
                    self.relaxation
                        .add_row(Row::new(Constraint::unnamed(form.clone(), sides), &self.problem.variables));
                }
            }
        }
        Ok(None)
    }

    /// Tries to refute the node from these multipliers, ignoring each row that is unbounded on the side that is needed.
    fn refute_with(
        &self,
        mut multiples: Multiples,
        system: &System,
        log: &mut DerivationLog,
    ) -> Result<Option<Line>, Halt> {
        multiples.rows.retain(|(row, multiple): &Term| {
            self.relaxation.rows[*row].sides[usize::from(multiple.negative())].is_finite()
        });
        refute_with(multiples, self.objective.as_ref(), system, log, self.context)
    }

    fn solve_exactly(&self, max_pivots: usize) -> Result<Solved, Halt> {
        let linear = self.relaxation.exactly(self.problem, &self.bounds);
        let limit = self.objective.as_ref().map(|objective| &objective.limit);
        Ok(rational::solve(&linear, self.relaxation.lp.places(), limit, max_pivots, self.context.budget)?)
    }

    /// Solves the node's relaxation, and returns a line that refutes the node if the relaxation gives one.
    fn solve(&mut self, system: &System, log: &mut DerivationLog) -> Result<Option<Line>, Halt> {
        let iterations = self.relaxation.full_iterations();
        let budget = self.context.budget;
        let ending = self.relaxation.lp.solve(self.cutoff, iterations, budget)?;
        if ending == Ending::Cutoff
            && let Some(line) = self.refute_by_basis(ending, system, log)?
        {
            return Ok(Some(line));
        }
        let ending = if ending == Ending::Cutoff {
            self.relaxation.lp.solve(f64::INFINITY, iterations, budget)?
        } else {
            ending
        };
        if ending != Ending::Infeasible && self.relaxation.lp.true_objective() <= self.cutoff {
            return Ok(None);
        }
        self.relaxation.lp.save(&mut self.snapshot);
        if ending == Ending::Optimal {
            self.relaxation.lp.polish(budget)?;
        }
        let mut line = self.refute_by_basis(ending, system, log)?;
        if line.is_none()
            && let Solved::Closed(multiples) = self.solve_exactly(FEW_PIVOTS)?
        {
            line = self.refute_with(multiples, system, log)?;
        }
        self.relaxation.lp.restore(&self.snapshot);
        Ok(line)
    }

    fn refute_by_basis(
        &mut self,
        ending: Ending,
        system: &System,
        log: &mut DerivationLog,
    ) -> Result<Option<Line>, Halt> {
        let (rows, unit) = if ending == Ending::Infeasible {
            (self.relaxation.lp.ray(), 0.0)
        } else {
            (self.relaxation.lp.duals(|_| 0.0), 1.0)
        };
        for multiples in [Multiples::coarse, Multiples::fine].into_iter().filter_map(|round| round(&rows, unit)) {
            if let Some(line) = self.refute_with(multiples, system, log)? {
                return Ok(Some(line));
            }
        }
        Ok(None)
    }

    /// Estimates how much the objective rises in one branch, by a few simplex iterations (strong branching).
    fn probe(&mut self, split: &Split, side: usize) -> Result<f64, Halt> {
        let lp = &mut self.relaxation.lp;
        let mut bounds = self.bounds[split.column];
        let before = lp.objective();
        bounds[side] = split.half(side).value;
        lp.set_bounds(split.column, bounds.into());
        let ending = lp.solve(self.cutoff, PROBE_ITERATIONS, self.context.budget)?;
        let gain = if ending == Ending::Infeasible { f64::INFINITY } else { lp.objective() - before };
        lp.restore(&self.snapshot);
        let gain =
            gain.min(if self.objective.is_some() { 2.0 * (self.cutoff - before).abs() } else { 1e3 + before.abs() });
        self.history.observe(split, side, gain);
        Ok(gain)
    }

    fn choose(&mut self, fractional: Vec<(usize, f64)>) -> Result<Split, Halt> {
        let expected = |split: &Split| {
            self.history.score(split, [LOWER, UPPER].map(|side| self.history.expected_gain(split, side)))
        };
        let mut scored: Vec<(f64, Split)> =
            fractional.into_iter().map(Split::at).map(|split| (expected(&split), split)).collect();
        sort_by_falling(&mut scored, |entry| entry.0);
        self.relaxation.lp.save(&mut self.snapshot);
        let mut best = (f64::NEG_INFINITY, scored[0].1);
        let mut fruitless = 0;
        for (mut score, split) in scored {
            if !self.history.is_reliable(split.column) || self.visits.is_multiple_of(8) {
                let gains = [self.probe(&split, LOWER)?, self.probe(&split, UPPER)?];
                score = self.history.score(&split, gains);
            }
            (best, fruitless) = if score > best.0 { ((score, split), 0) } else { (best, fruitless + 1) };
            if fruitless >= LOOKAHEAD {
                break;
            }
        }
        Ok(best.1)
    }

    /// Decides the node by the exact simplex method, for when floating point finds no fractional column.
    fn visit_exactly(&mut self, system: &System, log: &mut DerivationLog) -> Result<Node, Break> {
        match self.solve_exactly(MANY_PIVOTS)? {
            Solved::Closed(multiples) => {
                Ok(Node::Refuted(self.refute_with(multiples, system, log)?.ok_or(Halt::GaveUp(None))?))
            }
            Solved::Optimal(point, _) => {
                let column =
                    self.problem.integers.iter().find(|&&column| !point[column].is_int()).ok_or(Halt::GaveUp(None))?;
                Ok(tree::split_near(system, *column, &point[*column].floor(), Side::Lower))
            }
            Solved::Open => {
                let values = self.relaxation.lp.column_values().iter();
                let point: Vec<Int> = values.map(|value| from_float(*value).unwrap_or_default()).collect();
                tree::branch_without_relaxation(system, log, &point, self.visits)
            }
        }
    }
}

impl Guide for Solver<'_> {
    fn visit(&mut self, system: &System, log: &mut DerivationLog) -> Result<Node, Break> {
        self.visits += 1;
        if let Some(line) = self.solve(system, log)? {
            return Ok(Node::Refuted(line));
        }
        let fractional = self.relaxation.fractional(self.problem, &self.bounds, INTEGRALITY);
        if fractional.is_empty() {
            return self.visit_exactly(system, log);
        }
        let split = self.choose(fractional)?;
        Ok(tree::split_near(system, split.column, &(split.below as i64).into(), Side::Lower))
    }

    fn follow(&mut self, column: usize, range: &Range) {
        self.bounds[column] = Interval::from(range).floats();
        self.relaxation.lp.set_bounds(column, self.bounds[column].into());
    }
}
