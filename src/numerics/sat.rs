//! Runs the SAT solver CaDiCaL within a budget.

use cadical_sys::{CaDiCal, Status, Terminator};

use crate::base::error::Error;
use crate::base::resources::budget::{Budget, Stop};

/// Environment variables that name files which CaDiCaL opens as soon as it is created. The `ilp2bp` command unsets
/// them, but a library must not.
pub const TRACE_VARIABLES: [&str; 4] =
    ["CADICAL_API_TRACE", "CADICALAPITRACE", "CADICAL_LIDRUP_TRACE", "CADICALLIDRUPTRACE"];

/// CaDiCaL counts ticks, which are cache lines read while it propagates.
const TICKS_PER_WORK: i64 = 2;
/// The work counted per callback for what ticks leave out, such as inprocessing.
const WORK_PER_CALLBACK: usize = 100;
/// A checker's formula is large and often easy. This many conflicts of plain search cost less than simplifying it.
const PLAIN_CONFLICTS: i32 = 40_000;
const LITERALS_PER_LINE: usize = 20;

/// The callback that stops CaDiCaL when the budget runs out. It holds raw pointers because the binding needs a callback
/// that borrows nothing. `Sat` outlives every call of it.
struct Poller {
    budget: *const Budget<'static>,
    cadical: *const CaDiCal,
    ticks: i64,
}

impl Terminator for Poller {
    fn terminated(&mut self) -> bool {
        // SAFETY: only `Sat::solve` leads here, on its own thread. It borrows the budget and has
        // boxed the binding, whose handle nothing writes to while a counter is read through it.
        let (budget, ticks) = unsafe { (&*self.budget, (*self.cadical).get_statistic_value("ticks")) };
        let work = (ticks - std::mem::replace(&mut self.ticks, ticks)) / TICKS_PER_WORK;
        budget.spend(work as usize + WORK_PER_CALLBACK).and_then(|()| budget.poll()).is_err()
    }
}

pub struct Sat<'a> {
    pub cadical: Box<CaDiCal>,
    budget: &'a Budget<'a>,
}

impl<'a> Sat<'a> {
    /// Creates a solver. If one of `TRACE_VARIABLES` is set, fails with its name.
    pub fn new(budget: &'a Budget<'a>) -> Result<Sat<'a>, &'static str> {
        if let Some(variable) = TRACE_VARIABLES.into_iter().find(|variable| std::env::var_os(variable).is_some()) {
            return Err(variable);
        }
        let mut cadical = Box::new(CaDiCal::new());
        // This undoes the options that CaDiCaL has read from the environment.
        cadical.configure("default");
        // Trying lucky assignments before each of many short calls would take most of the time, and would not be
        // counted as work.
        cadical.set("luckyassumptions", 0);
        let poller = Poller { budget: std::ptr::from_ref(budget).cast(), cadical: &raw const *cadical, ticks: 0 };
        cadical.connect_terminator(poller);
        Ok(Sat { cadical, budget })
    }

    /// Adds clauses, each of which ends with 0.
    pub fn add(&mut self, literals: &[i32]) -> Result<(), Stop> {
        for literals in literals.chunks(1 << 12) {
            self.budget.spend(2 * literals.len())?;
            for &literal in literals {
                self.cadical.add(literal);
            }
        }
        Ok(())
    }

    /// Returns whether the clauses are satisfiable under the assumptions, or `None` if the limit on conflicts is
    /// reached first.
    pub fn solve(
        &mut self,
        variable_count: i32,
        assumptions: &[i32],
        conflicts: Option<i32>,
    ) -> Result<Option<bool>, Stop> {
        self.budget.spend(WORK_PER_CALLBACK + 2 * assumptions.len() + variable_count as usize / 4)?;
        if self.cadical.vars() < variable_count {
            self.cadical.resize(variable_count);
        }
        for &literal in assumptions {
            self.cadical.assume(literal);
        }
        if let Some(conflicts) = conflicts {
            self.cadical.limit("conflicts", conflicts);
        }
        match self.cadical.solve() {
            Status::SATISFIABLE => Ok(Some(true)),
            Status::UNSATISFIABLE => Ok(Some(false)),
            Status::UNKNOWN => {
                self.budget.poll()?;
                conflicts.map(|_| None).ok_or(Stop::Internal("CaDiCaL gave no answer"))
            }
        }
    }

    /// Turns off simplification and makes restarts rare. The solver tries 0 first, as most bits of a model's solution
    /// are 0.
    fn make_plain(&mut self) {
        self.cadical.configure("plain");
        for (option, value) in [("stabilizeonly", 1), ("phase", 0), ("rephase", 0), ("lucky", 0)] {
            self.cadical.set(option, value);
        }
    }
}

/// Returns the true literals of a solution to these clauses, or `None` if they are unsatisfiable.
pub fn satisfy(literals: &[i32], variable_count: i32, budget: &Budget<'_>) -> Result<Option<Vec<i32>>, Stop> {
    for conflicts in [Some(PLAIN_CONFLICTS), None] {
        let mut sat = Sat::new(budget).map_err(|_| Stop::TooLarge)?;
        if conflicts.is_some() {
            sat.make_plain();
        }
        sat.add(literals)?;
        if let Some(is_satisfiable) = sat.solve(variable_count, &[], conflicts)? {
            let literal = |variable: i32| variable * sat.cadical.val(variable).signum();
            return Ok(is_satisfiable.then(|| (1..=variable_count).map(literal).collect()));
        }
    }
    unreachable!("the last attempt has no limit")
}

/// Solves the clauses, and returns the answer in the output format of the SAT Competition.
pub fn printed_answer(literals: &[i32], variable_count: i32) -> Result<String, Error> {
    let solution = satisfy(literals, variable_count, &Budget::unlimited());
    let Some(literals) = solution.map_err(|_| Error::new("the SAT solver cannot run"))? else {
        return Ok("s UNSATISFIABLE\n".to_owned());
    };
    let line =
        |literals: &[i32]| format!("v{}\n", literals.iter().map(|literal| format!(" {literal}")).collect::<String>());
    Ok(format!("s SATISFIABLE\n{}v 0\n", literals.chunks(LITERALS_PER_LINE).map(line).collect::<String>()))
}
