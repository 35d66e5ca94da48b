//! CaDiCaL, fed from a `Cnf` and held to a budget.

use cadical_sys::{CaDiCal, ProofTracer, Status, Terminator};

use super::NAME;
use crate::base::int::Int;
use crate::base::resources::budget::{Budget, Stop};
use crate::compiler::circuit::aig::Lit;
use crate::compiler::circuit::cnf::Cnf;
use crate::solver::engines::{Context, Halt, give_up, out_of_memory};

/// CaDiCaL opens the files that these name as soon as it is made. The command unsets them; a library may not.
pub const TRACE_VARIABLES: [&str; 4] =
    ["CADICAL_API_TRACE", "CADICALAPITRACE", "CADICAL_LIDRUP_TRACE", "CADICALLIDRUPTRACE"];

/// What a gate costs in the graph and in the solver together, and a literal in the solver.
const BYTES_PER_GATE: u64 = 300;
const BYTES_PER_LITERAL: u64 = 30;
/// CaDiCaL counts ticks, which are cache lines read while it propagates.
const TICKS_PER_WORK: i64 = 2;
/// For what ticks leave out, such as inprocessing.
const WORK_PER_CALLBACK: usize = 100;
/// A checker's formula is large and often easy. So many conflicts of plain search cost less than simplifying it.
const PLAIN_CONFLICTS: i32 = 40_000;

/// CaDiCaL's binding wants a callback that borrows nothing. `Solver` outlives every call of it.
struct Poller {
    budget: *const Budget<'static>,
    cadical: *const CaDiCal,
    ticks: i64,
}

impl Terminator for Poller {
    fn terminated(&mut self) -> bool {
        // SAFETY: only `Solver::solve_within` leads here, on its own thread. It borrows the budget and has
        // boxed the binding, whose handle nothing writes to while a counter is read through it.
        let (budget, ticks) = unsafe { (&*self.budget, (*self.cadical).get_statistic_value("ticks")) };
        let work = (ticks - std::mem::replace(&mut self.ticks, ticks)) / TICKS_PER_WORK;
        budget.spend(work as usize + WORK_PER_CALLBACK).and_then(|()| budget.poll()).is_err()
    }
}

pub enum Satisfiability {
    Satisfiable,
    AssumptionFails,
    /// Even without the assumption.
    Contradictory,
}

pub struct Solver<'a> {
    pub cnf: Cnf,
    context: Context<'a>,
    cadical: Box<CaDiCal>,
    literal_count: u64,
}

impl<'a> Solver<'a> {
    pub fn new(context: Context<'a>) -> Result<Solver<'a>, Halt> {
        if let Some(variable) = TRACE_VARIABLES.iter().find(|variable| std::env::var_os(variable).is_some()) {
            return give_up(format!("{NAME} does not run while {variable} is set, since it would write to that file"));
        }
        let mut cadical = Box::new(CaDiCal::new());
        // This undoes the options that it has read from the environment.
        cadical.configure("default");
        // Its guesses before each of many short calls would take most of the time, and count as no work.
        cadical.set("luckyassumptions", 0);
        let poller =
            Poller { budget: std::ptr::from_ref(context.budget).cast(), cadical: &raw const *cadical, ticks: 0 };
        cadical.connect_terminator(poller);
        Ok(Solver { cnf: Cnf::new(), context, cadical, literal_count: 0 })
    }

    /// Tells `tracer` of each clause, and of those that it follows from by unit propagation.
    pub fn traced(tracer: impl ProofTracer + 'static, context: Context<'a>) -> Result<Solver<'a>, Halt> {
        let mut solver = Solver::new(context)?;
        // Factoring would add variables that have no meaning.
        solver.cadical.set("factor", 0);
        solver.cadical.connect_proof_tracer1(tracer, true, false);
        Ok(solver)
    }

    /// The true literals of a solution to these clauses, each ended by 0; `None` if they are unsatisfiable.
    pub fn satisfy(literals: Vec<i32>, variable_count: i32, context: Context<'a>) -> Result<Option<Vec<i32>>, Halt> {
        let mut solver = Solver::plain(context)?;
        (solver.cnf.literals, solver.cnf.variable_count) = (literals.clone(), variable_count);
        let outcome = match solver.solve_within(&[], Some(PLAIN_CONFLICTS))? {
            Some(outcome) => outcome,
            None => {
                solver = Solver::new(context)?;
                (solver.cnf.literals, solver.cnf.variable_count) = (literals, variable_count);
                solver.solve(Lit::TRUE)?
            }
        };
        if matches!(outcome, Satisfiability::Contradictory) {
            return Ok(None);
        }
        Ok(Some((1..=variable_count).map(|variable| variable * solver.cadical.val(variable).signum()).collect()))
    }

    /// It simplifies nothing and seldom restarts. It tries 0 first, as most bits of a model's solution are 0.
    fn plain(context: Context<'a>) -> Result<Solver<'a>, Halt> {
        let mut solver = Solver::new(context)?;
        solver.cadical.configure("plain");
        for (option, value) in [("stabilizeonly", 1), ("phase", 0), ("rephase", 0), ("lucky", 0)] {
            solver.cadical.set(option, value);
        }
        Ok(solver)
    }

    /// Hands the clauses so far to CaDiCaL. Call it before building about `gates` more gates.
    pub fn make_room(&mut self, gates: usize) -> Result<(), Halt> {
        for literals in self.cnf.literals.chunks(1 << 12) {
            self.context.budget.spend(2 * literals.len())?;
            for &literal in literals {
                self.cadical.add(literal);
            }
        }
        self.literal_count += self.cnf.literals.len() as u64;
        self.cnf.literals.clear();
        let nodes = (self.cnf.aig.node_count().max(self.cnf.variable_count as usize) + gates) as u64;
        if nodes > 1 << 29 || nodes * BYTES_PER_GATE + self.literal_count * BYTES_PER_LITERAL > self.context.memory {
            return out_of_memory(NAME, self.context);
        }
        Ok(self.context.budget.spend(gates / 4 + 1)?)
    }

    pub fn solve(&mut self, assumption: Lit) -> Result<Satisfiability, Halt> {
        let assumptions = Vec::from_iter((assumption != Lit::TRUE).then_some(assumption));
        Ok(self.solve_within(&assumptions, None)?.expect("there is no limit"))
    }

    /// `None` if it takes more conflicts.
    pub fn solve_within(
        &mut self,
        assumptions: &[Lit],
        conflicts: Option<i32>,
    ) -> Result<Option<Satisfiability>, Halt> {
        let assumptions: Vec<i32> = assumptions.iter().map(|&lit| self.cnf.literal(lit)).collect();
        self.make_room(0)?;
        self.context.budget.spend(WORK_PER_CALLBACK + 2 * assumptions.len() + self.cnf.variable_count as usize / 4)?;
        if self.cadical.vars() < self.cnf.variable_count {
            self.cadical.resize(self.cnf.variable_count);
        }
        for &literal in &assumptions {
            self.cadical.assume(literal);
        }
        if let Some(conflicts) = conflicts {
            self.cadical.limit("conflicts", conflicts);
        }
        Ok(Some(match self.cadical.solve() {
            Status::UNKNOWN => {
                self.context.budget.poll()?;
                return conflicts.map(|_| None).ok_or(Stop::Internal("CaDiCaL gave no answer").into());
            }
            Status::SATISFIABLE => Satisfiability::Satisfiable,
            Status::UNSATISFIABLE if assumptions.iter().any(|&literal| self.cadical.failed(literal)) => {
                Satisfiability::AssumptionFails
            }
            Status::UNSATISFIABLE => Satisfiability::Contradictory,
        }))
    }

    /// After `AssumptionFails`, whether the refutation has used this assumption.
    pub fn has_failed(&mut self, assumption: Lit) -> bool {
        self.cadical.failed(self.cnf.literal(assumption))
    }

    /// After `Satisfiable`, the values of words from `Cnf::inputs`.
    pub fn values(&mut self, words: &[Vec<Lit>]) -> Vec<Int> {
        let mut value = |word: &Vec<Lit>| {
            let ones = word.iter().enumerate().filter(|(_, bit)| self.cadical.val(self.cnf.literal(**bit)) > 0);
            ones.map(|(position, _)| Int::ONE << position).sum()
        };
        words.iter().map(&mut value).collect()
    }
}
