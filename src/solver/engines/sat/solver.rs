//! Feeds the clauses of a `Cnf` to CaDiCaL, within limits on work and memory.

use cadical_sys::ProofTracer;

use super::NAME;
use crate::base::int::Int;
use crate::compiler::circuit::aig::Lit;
use crate::compiler::circuit::cnf::Cnf;
use crate::numerics::sat::Sat;
use crate::solver::engines::{Context, Halt, give_up, out_of_memory};

/// The memory that a gate takes in the and-inverter graph and the SAT solver together.
const BYTES_PER_GATE: u64 = 300;
const BYTES_PER_LITERAL: u64 = 30;

pub enum Satisfiability {
    Satisfiable,
    AssumptionFails,
    /// The clauses are unsatisfiable even without the assumptions.
    Contradictory,
}

pub struct Solver<'a> {
    pub cnf: Cnf,
    context: Context<'a>,
    sat: Sat<'a>,
    literal_count: u64,
}

impl<'a> Solver<'a> {
    pub fn new(context: Context<'a>) -> Result<Solver<'a>, Halt> {
        match Sat::new(context.budget) {
            Ok(sat) => Ok(Solver { cnf: Cnf::new(), context, sat, literal_count: 0 }),
            Err(variable) => give_up(format!(
                "{NAME} does not run while {variable} is set, since it would write to the file named there"
            )),
        }
    }

    /// Creates a solver that reports each clause to `tracer`, with the clauses from which it follows by unit
    /// propagation.
    pub fn traced(tracer: impl ProofTracer + 'static, context: Context<'a>) -> Result<Solver<'a>, Halt> {
        let mut solver = Solver::new(context)?;
        // Factoring would add variables that have no meaning.
        solver.sat.cadical.set("factor", 0);
        solver.sat.cadical.connect_proof_tracer1(tracer, true, false);
        Ok(solver)
    }

    /// Hands the clauses so far to CaDiCaL. Call it before building about `gates` more gates.
    pub fn make_room(&mut self, gates: usize) -> Result<(), Halt> {
        self.sat.add(&self.cnf.literals)?;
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

    /// Solves under the assumptions. Returns `None` if the limit on conflicts is reached first.
    pub fn solve_within(
        &mut self,
        assumptions: &[Lit],
        conflicts: Option<i32>,
    ) -> Result<Option<Satisfiability>, Halt> {
        let assumptions: Vec<i32> = assumptions.iter().map(|&lit| self.cnf.literal(lit)).collect();
        self.make_room(0)?;
        let Some(is_satisfiable) = self.sat.solve(self.cnf.variable_count, &assumptions, conflicts)? else {
            return Ok(None);
        };
        Ok(Some(match is_satisfiable {
            true => Satisfiability::Satisfiable,
            false if assumptions.iter().any(|&literal| self.sat.cadical.failed(literal)) => {
                Satisfiability::AssumptionFails
            }
            false => Satisfiability::Contradictory,
        }))
    }

    /// After `AssumptionFails`, returns whether the refutation used this assumption.
    pub fn has_failed(&mut self, assumption: Lit) -> bool {
        self.sat.cadical.failed(self.cnf.literal(assumption))
    }

    /// After `Satisfiable`, returns the values of words from `Cnf::inputs`.
    pub fn values(&mut self, words: &[Vec<Lit>]) -> Vec<Int> {
        let mut value = |word: &Vec<Lit>| {
            let ones = word.iter().enumerate().filter(|(_, bit)| self.sat.cadical.val(self.cnf.literal(**bit)) > 0);
            ones.map(|(position, _)| Int::ONE << position).sum()
        };
        words.iter().map(&mut value).collect()
    }
}
