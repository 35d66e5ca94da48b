//! Branch and cut with a line for each cut and leaf. The best cost is known, so depth first loses nothing.

use super::ledger::{Ledger, Line};
use super::system::System;
use super::tree::{self, Guide, Node};
use crate::base::int::{Int, IntExt, from_float};
use crate::base::linear::{Term, negated};
use crate::base::range::{Range, Side};
use crate::base::resources::tuning::mip::CUTTING;
use crate::numerics::simplex::ends;
use crate::numerics::simplex::sparse::{Ending, Multipliers, Snapshot};
use crate::solver::engines::minimiser::objective_row;
use crate::solver::engines::mip::branching::{History, Split};
use crate::solver::engines::mip::cuts;
use crate::solver::engines::mip::relaxation::Relaxation;
use crate::solver::engines::words::{self, LOWER, Problem, UPPER};
use crate::solver::engines::{Context, Halt};

const MAX_CUT_ROUNDS: usize = 40;
const MAX_CUT_BITS: usize = 30;
const PROBE_ITERATIONS: usize = 50;
/// Probes in a row that find no better column.
const LOOKAHEAD: usize = 6;

struct Solver<'a> {
    relaxation: Relaxation,
    /// The row that serves as the objective: its number, and the multiple of it that is to be least.
    goal: Option<(usize, Int)>,
    cutoff: f64,
    history: History,
    snapshot: Snapshot,
    context: Context<'a>,
    visits: usize,
}

/// `has_objective` says that the last row bounds one.
pub fn refute(system: &System, has_objective: bool, ledger: &mut Ledger, context: Context<'_>) -> Result<Line, Halt> {
    let mut system = system.clone();
    let last = system.instance.rows.len().checked_sub(1).filter(|&row| !system.instance.rows[row].range.is_bounded());
    let (mut cost, mut goal, mut cutoff, mut rest) = (Vec::new(), None, f64::INFINITY, system.instance.clone());
    if let Some(index) = last.filter(|_| has_objective).or_else(|| objective_row(&system.instance)) {
        // The row keeps its place, and says nothing in the relaxation.
        let row = &mut rest.rows[index];
        let (terms, range) = (std::mem::take(&mut row.terms), std::mem::replace(&mut row.range, Range::ALL));
        let side = if range.upper.is_some() { Side::Upper } else { Side::Lower };
        let limit = (range.end(side).expect("the row has one side") * side.sign()).approx();
        (cost, goal, cutoff) = (
            if side == Side::Upper { terms } else { negated(&terms) },
            Some((index, side.sign())),
            limit + 0.01 + 1e-9 * limit.abs(),
        );
    }
    let problem = Problem::of(&rest, &cost).ok_or(Halt::GaveUp(None))?;
    let history = History::new(problem.bounds.len());
    let mut solver = Solver {
        relaxation: Relaxation::of(&problem),
        goal,
        cutoff,
        history,
        snapshot: Snapshot::default(),
        context,
        visits: 0,
    };
    match solver.cut_rounds(&problem, &mut system, ledger)? {
        Some(line) => Ok(line),
        None => tree::refute(system, &mut solver, ledger, context),
    }
}

impl Solver<'_> {
    fn cut_rounds(
        &mut self,
        problem: &Problem,
        system: &mut System,
        ledger: &mut Ledger,
    ) -> Result<Option<Line>, Halt> {
        let (mut objectives, mut deadline) = (Vec::new(), None);
        while objectives.len() < if self.goal.is_some() { MAX_CUT_ROUNDS } else { 3 } {
            if let Some(line) = self.solve(system, ledger)? {
                return Ok(Some(line));
            }
            let (now, objective) = (self.context.budget.spent(), self.relaxation.lp.objective());
            let has_stalled = objectives
                .iter()
                .nth_back(2)
                .is_some_and(|earlier| objective - earlier < 0.02 * (self.cutoff - objective).min(1e12));
            self.drop_slack_cuts(system);
            if has_stalled || now > *deadline.get_or_insert(2 * now + CUTTING) {
                break;
            }
            objectives.push(objective);
            for recipe in cuts::recipes(&mut self.relaxation, &problem.bounds, 50 + problem.rows.len().min(4000) / 4) {
                self.context
                    .budget
                    .spend(std::mem::take(&mut self.relaxation.operations) / 14 + 40 * recipe.identity.len())?;
                if super::cuts::add(&recipe, MAX_CUT_BITS, system, ledger)? {
                    let cut = system.instance.rows.last().expect("it was just added");
                    let terms = cut
                        .terms
                        .iter()
                        .map(|(column, factor)| (*column as u32, factor.small().expect("it has few bits")))
                        .collect();
                    let upper = cut.range.upper.as_ref().and_then(|upper| i128::try_from(upper).ok());
                    self.relaxation.add_row(words::Row { terms, sides: [None, upper] });
                }
            }
        }
        Ok(None)
    }

    fn drop_slack_cuts(&mut self, system: &mut System) {
        let (first, relaxation) = (self.relaxation.first_cut, &mut self.relaxation);
        let cuts: Vec<_> = (first..relaxation.rows.len())
            .map(|row| system.row_variable(row))
            .filter(|&variable| !relaxation.lp.is_basic(variable))
            .collect();
        let kept: Vec<_> = cuts
            .into_iter()
            .map(|variable| (system.instance.rows[variable - system.row_variable(0)].clone(), system.lines[variable]))
            .collect();
        relaxation.age_cuts(0);
        system.truncate_rows(first);
        for (row, lines) in kept {
            system.push_row(row.terms, row.range, lines);
        }
    }

    /// `unit * cost` less these multiples is bounded by the columns. A row that lacks its side is left out.
    fn refute_with(
        &self,
        multipliers: Multipliers,
        system: &System,
        ledger: &mut Ledger,
    ) -> Result<Option<Line>, Halt> {
        let whole =
            multipliers.rows.into_iter().map(|(row, multiple, shift)| (row, Int::from(multiple) << shift as usize));
        let has_side =
            |(row, multiple): &Term| self.relaxation.rows[*row].sides[usize::from(multiple.negative())].is_some();
        let mut rows: Vec<Term> = whole.filter(has_side).collect();
        let unit = Int::from(multipliers.unit.0) << multipliers.unit.1 as usize;
        rows.extend(self.goal.iter().map(|(row, sign)| (*row, -(sign * &unit))));
        let entries: usize = rows.iter().map(|row| system.instance.rows[row.0].terms.len()).sum();
        self.context.budget.spend(entries + 2 * system.instance.columns.len())?;
        system.refute(ledger, &rows)
    }

    /// An absurd line, if the relaxation gives one.
    fn solve(&mut self, system: &System, ledger: &mut Ledger) -> Result<Option<Line>, Halt> {
        let iterations = 10_000 + 20 * system.lines.len();
        for attempt in 0..3 {
            if attempt == 2 {
                self.relaxation.lp.drop_perturbation();
            }
            let lp = &mut self.relaxation.lp;
            let ending =
                lp.solve(if attempt == 0 { self.cutoff } else { f64::INFINITY }, iterations, self.context.budget)?;
            if ending != Ending::Infeasible && lp.objective() <= self.cutoff && lp.true_objective() <= self.cutoff {
                break;
            }
            for (bits, margin) in [(30, 0.0), (52, 0.0), (52, 1e-9)] {
                let multipliers = if ending == Ending::Infeasible {
                    self.relaxation.lp.ray(bits)
                } else {
                    self.relaxation.lp.duals(bits, margin)
                };
                if let Some(line) = self.refute_with(multipliers, system, ledger)? {
                    return Ok(Some(line));
                }
            }
        }
        Ok(None)
    }

    /// What the objective gains in one half, as far as a few iterations show.
    fn probe(&mut self, split: &Split, side: usize, range: &Range) -> Result<f64, Halt> {
        let (lp, (lower, upper), end) = (&mut self.relaxation.lp, ends(range), split.half(side).value as f64);
        let before = lp.objective();
        lp.set_bounds(split.column, if side == LOWER { (end, upper) } else { (lower, end) });
        let ending = lp.solve(self.cutoff, PROBE_ITERATIONS, self.context.budget)?;
        let gain = if ending == Ending::Infeasible { f64::INFINITY } else { lp.objective() - before };
        lp.restore(&self.snapshot);
        let gain = gain.min(if self.goal.is_some() { 2.0 * (self.cutoff - before).abs() } else { 1e3 + before.abs() });
        self.history.observe(split, side, gain);
        Ok(gain)
    }

    fn choose(&mut self, fractional: Vec<Split>, system: &System) -> Result<Split, Halt> {
        let expected = |split: &Split| {
            self.history.score(split, [LOWER, UPPER].map(|side| self.history.expected_gain(split, side)))
        };
        let mut scored: Vec<(f64, Split)> = fractional.into_iter().map(|split| (expected(&split), split)).collect();
        scored.sort_by(|a, b| b.0.total_cmp(&a.0));
        self.relaxation.lp.save(&mut self.snapshot);
        let (mut best, mut fruitless) = ((f64::NEG_INFINITY, scored[0].1), 0);
        for (mut score, split) in scored {
            if !self.history.is_reliable(split.column) || self.visits.is_multiple_of(8) {
                let range = system.range(split.column);
                let gains = [self.probe(&split, LOWER, range)?, self.probe(&split, UPPER, range)?];
                score = self.history.score(&split, gains);
            }
            (best, fruitless) = if score > best.0 { ((score, split), 0) } else { (best, fruitless + 1) };
            if fruitless >= LOOKAHEAD {
                break;
            }
        }
        Ok(best.1)
    }
}

impl Guide for Solver<'_> {
    fn visit(&mut self, system: &System, ledger: &mut Ledger) -> Result<Node, Halt> {
        self.visits += 1;
        if let Some(line) = self.solve(system, ledger)? {
            return Ok(Node::Refuted(line));
        }
        let values = self.relaxation.lp.column_values();
        let is_inside = |&(column, value): &(usize, f64)| {
            let (lower, upper) = ends(system.range(column));
            lower < value && value < upper && value.abs() < 1e15
        };
        let fractional = values
            .iter()
            .copied()
            .enumerate()
            .filter(|(_, value)| (value - value.round()).abs() > 1e-6)
            .filter(is_inside);
        let fractional: Vec<Split> = fractional.map(|(column, value)| Split::at(column, value)).collect();
        if fractional.is_empty() {
            self.context.budget.spend(2 * system.instance.nonzeros())?;
            let point: Vec<Int> = values.iter().map(|value| from_float(value.round()).unwrap_or_default()).collect();
            return tree::without_lead(system, ledger, &point, self.visits);
        }
        let split = self.choose(fractional, system)?;
        Ok(tree::split_near(system, split.column, &split.below.into()))
    }

    fn follow(&mut self, column: usize, range: &Range) {
        self.relaxation.lp.set_bounds(column, ends(range));
    }
}
