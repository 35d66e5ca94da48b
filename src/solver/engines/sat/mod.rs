//! Solves the compiler's programs with CaDiCaL. A flat program is encoded directly, and a loop is unrolled step by
//! step.

mod cores;
mod descent;
pub mod solver;
mod totalizer;

pub use cores::relax_cores;
pub use descent::descend;

use super::{Context, Halt, Search, bounded_verdict, replayed, solution_from, with_growing_digits};
use crate::base::int::Int;
use crate::compiler::circuit::aig::Lit;
use crate::compiler::circuit::flat::gate_estimate;
use crate::compiler::circuit::unrolling::Unrolling;
use crate::compiler::encode::{Encoded, Encoding};
use crate::compiler::program::Program;
use crate::compiler::program::flat::{Flat, Test};
use crate::instance::{Finding, Instance};
use solver::{Satisfiability, Solver};

const NAME: &str = "the SAT engine";
const ENGINE: &str = "builtin-sat";

pub fn search(instance: &Instance, encoding: Encoding, context: Context<'_>) -> Search {
    match encoding {
        Encoding::Flat => with_growing_digits(instance, "sat", context, |encoded, _| search_flat(&encoded, context)),
        _ => unroll(&Encoded::new(instance.clone(), encoding), context),
    }
}

/// A flat program that has been loaded into the SAT solver.
struct Loaded<'a> {
    encoded: &'a Encoded,
    flat: &'a Flat,
    solver: Solver<'a>,
    /// The binary digits of each variable.
    words: Vec<Vec<Lit>>,
}

impl<'a> Loaded<'a> {
    fn new(encoded: &'a Encoded, context: Context<'a>) -> Result<Loaded<'a>, Halt> {
        let Program::Flat(flat) = &encoded.program else { unreachable!("the flat encoding was asked for") };
        let mut solver = Solver::new(context)?;
        let widths = encoded.program.input_widths();
        solver.make_room(widths.iter().sum())?;
        let mut loaded = Loaded { encoded, flat, words: solver.cnf.inputs(&widths), solver };
        flat.tests.iter().try_for_each(|test| loaded.require(test))?;
        Ok(loaded)
    }

    fn require(&mut self, test: &Test) -> Result<(), Halt> {
        self.solver.make_room(gate_estimate(self.flat, test))?;
        self.solver.cnf.require(self.flat, test, &self.words);
        Ok(())
    }

    /// Returns the solution that the SAT solver has found. Call it after `Satisfiable`.
    fn solution(&mut self) -> Result<Vec<Int>, Halt> {
        solution_from(self.encoded, &[self.flat.step_of(&self.solver.values(&self.words))], NAME)
    }
}

fn search_flat(encoded: &Encoded, context: Context<'_>) -> Search {
    let mut loaded = Loaded::new(encoded, context)?;
    match loaded.solver.solve(Lit::TRUE)? {
        Satisfiability::Satisfiable => loaded.solution().map(Finding::Solution),
        _ => Ok(Finding::Proof("the flat program's clauses are unsatisfiable".to_owned())),
    }
}

fn unroll(encoded: &Encoded, context: Context<'_>) -> Search {
    let machine = encoded.machine();
    let mut solver = Solver::new(context)?;
    let mut unrolling = Unrolling::new(machine);
    let mut frames = Vec::new();
    let mut depth = 1;
    loop {
        depth = machine.complete_depth.into_iter().chain(context.unwind).fold(depth, u64::min);
        context.progress.report("sat", format!("at depth {depth}"));
        while (frames.len() as u64) < depth {
            solver.make_room(unrolling.gates_per_step())?;
            let inputs = solver.cnf.inputs(&machine.input_widths());
            let required = unrolling
                .step(&mut solver.cnf, &inputs, |gates| context.budget.spend(gates / 4 + 1).map_err(Halt::from))?;
            for condition in required {
                solver.cnf.clause(&[condition]);
            }
            frames.push(inputs);
        }
        let target = unrolling.is_at_target(&mut solver.cnf);
        match solver.solve(target)? {
            Satisfiability::Satisfiable => {
                let trace: Vec<_> = frames.iter().map(|inputs| machine.step_of(&solver.values(inputs))).collect();
                return replayed(encoded, &trace, NAME);
            }
            Satisfiability::Contradictory => {
                return Ok(Finding::Proof(format!(
                    "the circuit unrolled to depth {depth} is unsatisfiable, and so is every deeper one"
                )));
            }
            Satisfiability::AssumptionFails => {}
        }
        if let Some(verdict) = bounded_verdict(depth, machine.complete_depth, context) {
            return verdict;
        }
        // A binary run can be padded with zero digits, so depths may be skipped.
        depth += if encoded.encoding == Encoding::Binary { depth / 2 + 1 } else { 1 };
    }
}
