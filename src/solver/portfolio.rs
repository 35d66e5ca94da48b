//! The portfolio is the table that says which method runs on which kind of block, and with what share of the cores.

use super::engines::{enumeration, few_columns, learning, minimiser};
use super::options::{CheckOptions, Engine};
use crate::base::int::IntExt;
use crate::base::linear::Term;
use crate::base::resources::budget::Budget;
use crate::base::resources::core_scheduler::Share;
use crate::base::resources::tuning::is_left_out;
use crate::instance::Instance;
use crate::instance::mixed::Mixed;
use crate::presolve;

use Method::*;

pub const PRESOLVE: &str = "presolve";
const FEW_COLUMNS: usize = 10;
const SHORT_COST_BITS: usize = 3;
const MAX_CHECKER_NONZEROS: usize = 100_000;

#[derive(Clone, Copy, PartialEq)]
pub enum Task {
    Check,
    Optimum,
    Proof,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Method {
    Sat,
    Cores,
    BranchAndCut,
    Slicing,
    PlainBranching,
    LatticeBranching,
    Enumeration,
    PrunedEnumeration,
    Centre,
    FewColumns,
    Congruences,
    Learning,
    Local,
    Automaton,
    Checkers,
}

/// How well the lattice reformulation suits a block. For the last three variants it has already been computed.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Fit {
    Poor,
    Promising,
    /// The variables have wide ranges, so a ball approximates the polytope badly.
    Simplex,
    /// The variables have small ranges, so a ball approximates the polytope well.
    Box,
    /// The variables have small ranges, but there are too many lattice points to enumerate them all.
    LargeBox,
}

/// The kinds of variables that a block has.
#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    Integer,
    /// Some variables are continuous, and the instance has them scaled to integers.
    OnGrid,
    /// Some variables are continuous, so only the methods that support those may run.
    Continuous,
}

/// The properties of a block that the portfolio table tests.
pub struct BlockFeatures<'a> {
    instance: &'a Instance,
    cost: &'a [Term],
    kind: Kind,
    options: &'a CheckOptions,
    fit: Fit,
}

/// A line of the table: a method, the condition under which it runs, and its shares for a check, an optimum and a
/// proof.
struct Line(Method, fn(&BlockFeatures<'_>) -> bool, [Option<Share>; 3]);

const NO: Option<Share> = None;

const fn now(weight: f64) -> Option<Share> {
    Some(Share { weight, delay: 0.0 })
}

/// Returns a share that starts after the methods that usually win have had a first turn.
const fn soon(weight: f64) -> Option<Share> {
    Some(Share { weight, delay: 0.01 })
}

/// The portfolio. For each method, the first line whose condition holds for the block is used.
const TABLE: &[Line] = &[
    // If the lattice reformulation has already been computed, a method that uses it nearly always wins.
    Line(LatticeBranching, |block| block.fit >= Fit::Box, [now(2.0), NO, NO]),
    Line(LatticeBranching, |block| block.fit == Fit::Simplex, [now(8.0), NO, NO]),
    Line(LatticeBranching, |block| block.fit == Fit::Promising, [soon(8.0), soon(4.0), now(4.0)]),
    Line(LatticeBranching, |block| block.is_arithmetic(), [soon(0.5), NO, soon(0.5)]),
    Line(Enumeration, |block| block.is_open() && !block.asks_for(Enumeration), [NO; 3]),
    Line(Enumeration, |block| block.fit == Fit::LargeBox, [now(4.0), NO, NO]),
    Line(Enumeration, |block| block.fit == Fit::Box, [now(16.0), NO, NO]),
    Line(Enumeration, |block| block.fit == Fit::Simplex, [now(2.0), NO, NO]),
    Line(Enumeration, |block| block.fit == Fit::Promising, [soon(8.0), soon(4.0), now(4.0)]),
    Line(Enumeration, |block| block.is_arithmetic() || block.asks_for(Enumeration), [soon(0.5), NO, soon(0.5)]),
    Line(PrunedEnumeration, |block| block.is_open(), [NO; 3]),
    Line(PrunedEnumeration, |block| block.fit == Fit::LargeBox, [now(64.0), NO, NO]),
    Line(PrunedEnumeration, |block| block.fit == Fit::Simplex, [soon(2.0), NO, NO]),
    Line(PrunedEnumeration, |block| block.fit > Fit::Poor, [soon(12.0), NO, NO]),
    Line(FewColumns, |block| block.has_wide_equations() && few_columns::suits(block.instance), [soon(6.0), NO, NO]),
    Line(Centre, |block| block.has_wide_equations() && !few_columns::suits(block.instance), [soon(6.0), NO, NO]),
    // The search for congruences is short, or gives up at once.
    Line(Congruences, |block| block.has_equations(), [soon(1.0), NO, now(2.0)]),
    Line(Congruences, |_| true, [NO, NO, now(2.0)]),
    // Scaling turns continuous variables, which need no branching, into wide integers, so other methods rarely win.
    Line(BranchAndCut, |block| block.kind != Kind::Integer, [now(12.0), now(200.0), now(4.0)]),
    Line(BranchAndCut, |block| block.has_lattice(), [now(1.0), NO, NO]),
    Line(BranchAndCut, |block| block.fit == Fit::Promising, [now(4.0), now(8.0), soon(0.5)]),
    // Counting is what SAT does well. Sums of other costs take it long, and longer than its counted work says.
    Line(BranchAndCut, |block| block.has_long_costs(), [NO, now(120.0), NO]),
    // A bound on an objective makes a check much like an optimum.
    Line(BranchAndCut, |block| block.bounds_an_objective(), [now(20.0), now(24.0), now(4.0)]),
    Line(BranchAndCut, |_| true, [now(4.0), now(24.0), now(4.0)]),
    // Slicing takes a time that is bounded by the number of variables alone, but grows steeply with that number.
    Line(Slicing, |block| block.instance.columns.len() <= FEW_COLUMNS, [soon(24.0), soon(64.0), now(8.0)]),
    Line(Slicing, |block| block.is_open(), [soon(0.5), soon(0.5), soon(0.5)]),
    Line(PlainBranching, |_| true, [NO, NO, soon(0.5)]),
    // SAT wins where the relaxation is weak: by improving the incumbent if solutions are scarce, and by unsatisfiable
    // cores if costs are few.
    Line(Sat, |block| block.has_lattice(), [now(1.0), NO, NO]),
    Line(Sat, |block| block.fit == Fit::Promising, [now(4.0), soon(3.0), soon(0.5)]),
    Line(Sat, |_| true, [now(4.0), soon(3.0), now(4.0)]),
    Line(Cores, |block| !block.is_open(), [NO, soon(3.0), NO]),
    // Local search wins early or never, and an early solution lets the others prune.
    Line(Local, |block| block.has_lattice(), [now(0.5), NO, NO]),
    Line(Local, |_| true, [now(2.0), now(1.0), NO]),
    Line(Learning, |block| block.asks_for(Learning), [now(1.0), now(1.0), NO]),
    Line(Learning, |block| !block.has_lattice() && learning::suits(block.instance), [soon(3.0), soon(3.0), NO]),
    Line(Automaton, |block| block.options.encoding.is_some(), [now(8.0), NO, NO]),
    Line(Automaton, |_| true, [now(1.0), NO, NO]),
    // Installed checkers rarely beat the embedded engines.
    Line(Checkers, |block| block.suits_checkers(), [Some(Share { weight: 0.25, delay: 1.0 }), NO, NO]),
];

impl Method {
    /// Returns the value of `--engine` that selects this method.
    pub fn engine(self) -> Engine {
        match self {
            Sat | Cores => Engine::SAT,
            BranchAndCut | Slicing | PlainBranching | LatticeBranching => Engine::BRANCH,
            Enumeration | PrunedEnumeration | Centre | FewColumns => Engine::ENUMERATION,
            Learning => Engine::LEARNING,
            Local => Engine::LOCAL,
            Automaton => Engine::AUTOMATON,
            Congruences => Engine::BUILTIN,
            Checkers => Engine::AUTO,
        }
    }

    /// Returns the name that a report shows when this method has decided.
    pub fn name(self) -> &'static str {
        if self == Congruences { PRESOLVE } else { self.engine().0 }
    }

    pub fn only_finds_solutions(self) -> bool {
        matches!(self, PrunedEnumeration | Centre | FewColumns | Local)
    }
}

impl<'a> BlockFeatures<'a> {
    /// Computes a block's features. `lattice` is its lattice reformulation, if that has been computed.
    pub fn of(
        instance: &'a Instance,
        cost: &'a [Term],
        kind: Kind,
        lattice: Option<&Instance>,
        options: &'a CheckOptions,
        budget: &Budget<'_>,
    ) -> BlockFeatures<'a> {
        let is_narrow =
            || instance.columns.iter().all(|column| column.range.width().is_some_and(|width| width.bits() <= 2));
        let fit = match lattice {
            Some(_) if !is_narrow() => Fit::Simplex,
            Some(lattice) if enumeration::is_too_large_to_exhaust(lattice, budget) => Fit::LargeBox,
            Some(_) => Fit::Box,
            None if options.presolve && presolve::suits_lattice(instance) => Fit::Promising,
            None => Fit::Poor,
        };
        BlockFeatures { instance, cost, kind, options, fit }
    }

    pub fn methods(&self, task: Task) -> Vec<(Method, Share)> {
        let lines_by_method = TABLE.chunk_by(|first, second| first.0 == second.0);
        let fitting = lines_by_method.filter_map(|lines| lines.iter().find(|line| line.1(self)));
        let methods = fitting.filter_map(|line| Some((line.0, line.2[task as usize]?)));
        methods.filter(|(method, _)| self.admits(*method, task) && !is_left_out(&format!("{method:?}"))).collect()
    }

    fn admits(&self, method: Method, task: Task) -> bool {
        let names_a_prover = [Engine::SAT, Engine::BRANCH, Engine::ENUMERATION].contains(&self.options.engine);
        match task {
            // Presolve runs with any engine, and this method writes its arguments about a mixed block as a certificate.
            Task::Proof if self.kind == Kind::Continuous && method == Congruences => true,
            _ if self.kind == Kind::Continuous && ![BranchAndCut, Slicing].contains(&method) => false,
            Task::Proof => !names_a_prover || self.asks_for(method),
            Task::Check | Task::Optimum => self.options.admits(method.engine()),
        }
    }

    fn asks_for(&self, method: Method) -> bool {
        self.options.engine == method.engine()
    }

    fn has_long_costs(&self) -> bool {
        self.cost.iter().any(|term| term.1.bits() > SHORT_COST_BITS)
    }

    fn has_lattice(&self) -> bool {
        self.fit > Fit::Promising
    }

    fn is_open(&self) -> bool {
        !self.instance.is_bounded()
    }

    fn is_arithmetic(&self) -> bool {
        self.options.presolve && self.instance.rows.iter().any(|row| row.range.is_bounded())
    }

    fn has_equations(&self) -> bool {
        self.options.presolve
            && !self.has_lattice()
            && self.instance.rows.iter().filter(|row| row.is_equation()).count() > 1
    }

    fn has_wide_equations(&self) -> bool {
        self.has_equations() && presolve::is_mostly_general(self.instance)
    }

    fn bounds_an_objective(&self) -> bool {
        minimiser::objective_row(&Mixed::of_instance(self.instance, &[])).is_some()
    }

    fn suits_checkers(&self) -> bool {
        self.asks_for(Checkers) && self.instance.nonzeros() <= MAX_CHECKER_NONZEROS
    }
}
