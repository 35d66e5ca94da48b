//! The compiler's programs on CaDiCaL: a flat one as it is, and a loop unrolled step by step.

mod solver;

use super::{Context, Halt, Search, bounded_verdict, replayed, with_growing_digits};
use crate::compiler::circuit::aig::Lit;
use crate::compiler::circuit::flat::gate_estimate;
use crate::compiler::circuit::unrolling::Unrolling;
use crate::compiler::encode::{Encoded, Encoding};
use crate::compiler::program::Program;
use crate::instance::{Finding, Instance};
use solver::{Satisfiability, Solver};

const NAME: &str = "the SAT engine";

pub fn search(instance: &Instance, encoding: Encoding, context: Context<'_>) -> Search {
    match encoding {
        Encoding::Flat => with_growing_digits(instance, "sat", context, |encoded| search_flat(&encoded, context)),
        _ => unroll(&Encoded::new(instance.clone(), encoding), context),
    }
}

fn search_flat(encoded: &Encoded, context: Context<'_>) -> Search {
    let Program::Flat(flat) = &encoded.program else { unreachable!("the flat encoding was asked for") };
    let (mut solver, widths) = (Solver::new(context), encoded.program.input_widths());
    solver.make_room(widths.iter().sum())?;
    let words = solver.cnf.inputs(&widths);
    for test in &flat.tests {
        solver.make_room(gate_estimate(flat, test))?;
        solver.cnf.require(flat, test, &words);
    }
    match solver.solve(Lit::TRUE)? {
        Satisfiability::Satisfiable => replayed(encoded, &[flat.step_of(&solver.values(&words))], NAME),
        _ => Ok(Finding::Proof("the flat program's clauses are unsatisfiable".to_owned())),
    }
}

fn unroll(encoded: &Encoded, context: Context<'_>) -> Search {
    let (machine, mut solver) = (encoded.machine(), Solver::new(context));
    let (mut unrolling, mut frames) = (Unrolling::new(machine), Vec::new());
    let mut depth = 1;
    loop {
        depth = machine.complete_depth.into_iter().chain(context.unwind).fold(depth, u64::min);
        context.progress.report("sat", format!("at depth {depth}"));
        while (frames.len() as u64) < depth {
            solver.make_room(unrolling.gates_per_step())?;
            let inputs = solver.cnf.inputs(&machine.input_widths());
            let required = unrolling
                .step(&mut solver.cnf, &inputs, |gates| context.budget.spend(gates / 4 + 1).map_err(Halt::from))?;
            required.into_iter().for_each(|condition| solver.cnf.clause(&[condition]));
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
