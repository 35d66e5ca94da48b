//! CaDiCaL, fed from a `Cnf` and held to a budget.

use cadical_sys::{CaDiCal, Status, Terminator};

use super::NAME;
use crate::base::int::Int;
use crate::base::resources::budget::Budget;
use crate::compiler::circuit::aig::Lit;
use crate::compiler::circuit::cnf::Cnf;
use crate::solver::engines::{Context, Halt, out_of_memory};

/// What a gate costs in the graph and in the solver together, and a literal in the solver.
const BYTES_PER_GATE: u64 = 300;
const BYTES_PER_LITERAL: u64 = 30;
const WORK_PER_CALLBACK: usize = 1000;

/// CaDiCaL's binding wants a callback that borrows nothing. `Solver` outlives every call of it.
struct Poller(*const Budget<'static>);

impl Terminator for Poller {
    fn terminated(&mut self) -> bool {
        // SAFETY: only the solver calls this, on its own thread, and it borrows the budget.
        let budget = unsafe { &*self.0 };
        budget.spend(WORK_PER_CALLBACK).and_then(|()| budget.poll()).is_err()
    }
}

pub enum Answer {
    Satisfiable,
    AssumptionFails,
    /// Even without the assumption.
    Contradictory,
}

pub struct Solver<'a> {
    pub cnf: Cnf,
    context: Context<'a>,
    cadical: CaDiCal,
    literal_count: u64,
}

impl<'a> Solver<'a> {
    pub fn new(context: Context<'a>) -> Solver<'a> {
        let mut cadical = CaDiCal::new();
        cadical.connect_terminator(Poller(std::ptr::from_ref(context.budget).cast()));
        Solver { cnf: Cnf::new(), context, cadical, literal_count: 0 }
    }

    /// Hands the clauses so far to CaDiCaL. Call it before building about `gates` more gates.
    pub fn make_room(&mut self, gates: usize) -> Result<(), Halt> {
        for literals in self.cnf.literals.chunks(1 << 12) {
            self.context.budget.spend(2 * literals.len())?;
            literals.iter().for_each(|&literal| self.cadical.add(literal));
        }
        self.literal_count += self.cnf.literals.len() as u64;
        self.cnf.literals.clear();
        let nodes = (self.cnf.aig.node_count().max(self.cnf.variable_count as usize) + gates) as u64;
        if nodes > 1 << 29 || nodes * BYTES_PER_GATE + self.literal_count * BYTES_PER_LITERAL > self.context.memory {
            return out_of_memory(NAME, self.context);
        }
        Ok(self.context.budget.spend(gates / 4 + 1)?)
    }

    pub fn solve(&mut self, assumption: Lit) -> Result<Answer, Halt> {
        let assumption = (assumption != Lit::TRUE).then(|| self.cnf.literal(assumption));
        self.make_room(0)?;
        if self.cadical.vars() < self.cnf.variable_count {
            self.cadical.resize(self.cnf.variable_count);
        }
        assumption.into_iter().for_each(|literal| self.cadical.assume(literal));
        match self.cadical.solve() {
            Status::UNKNOWN => Err(Halt::Stopped),
            Status::SATISFIABLE => Ok(Answer::Satisfiable),
            Status::UNSATISFIABLE if assumption.is_some_and(|literal| self.cadical.failed(literal)) => {
                Ok(Answer::AssumptionFails)
            }
            Status::UNSATISFIABLE => Ok(Answer::Contradictory),
        }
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
