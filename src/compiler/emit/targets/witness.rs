//! Writes a run to the target in the witness format that the tools for each output format check.

use std::collections::BTreeSet;
use std::io::{self, Write};

use super::{aiger, dimacs};
use crate::base::int::IntExt;
use crate::compiler::emit::properties::Property;
use crate::compiler::emit::tree::Type;
use crate::compiler::program::{Program, Step, witness};
use crate::numerics::sat;

pub const VALUES_PER_LINE: usize = 30;

/// What a harness must provide for a program to run. `templates/support.c` has the parts for threads and leaks.
pub struct Support {
    /// The types of the program's choices.
    pub choice_kinds: BTreeSet<Type>,
    /// The numbers of the threads that make moves.
    pub threads: Vec<usize>,
    /// Whether the program has any threads, including those that an idiom or its property starts.
    pub has_threads: bool,
    pub property: Property,
}

impl Support {
    /// Whether the program needs more than its choices.
    pub fn is_needed(&self) -> bool {
        self.has_threads || self.property.is_about_leaks()
    }
}

/// A format for a run to the target, which can be checked without ilp2bp.
pub struct Witness {
    pub file: &'static str,
    pub write: fn(&Program, &[Step], &mut dyn Write) -> io::Result<()>,
    /// Writes the witness of a reduced tree, given the values of its choices.
    pub write_choices: fn(&Support, &[u64], &mut dyn Write) -> io::Result<()>,
}

pub const BTOR2: Witness = Witness { file: "run.wit", write: witness::write_btor2, ..STEPS };
pub const AIGER: Witness = Witness {
    file: "run.wit",
    write: |program, run, out| witness::write_aiger(program, aiger::latch_count(program), run, out),
    ..STEPS
};
pub const ASSIGNMENT: Witness = Witness { file: "run.sol", write: write_assignment, ..STEPS };
pub const STEPS: Witness = Witness {
    file: "run.txt",
    write: write_steps,
    write_choices: |_, values, out| values.iter().try_for_each(|value| writeln!(out, "{value}")),
};

/// Writes a satisfying assignment for the run, as a SAT solver would print it.
fn write_assignment(program: &Program, run: &[Step], out: &mut dyn Write) -> io::Result<()> {
    let mut cnf = dimacs::clauses_of(program);
    let widths = program.input_widths();
    let inputs = run.iter().flat_map(|step| program.inputs_of(step).into_iter().zip(&widths));
    let bits = inputs.flat_map(|(value, &width)| (0..width).map(move |position| value.digit(position)));
    for (variable, is_set) in (1..=cnf.variable_count).zip(bits) {
        cnf.literals.extend([if is_set { variable } else { -variable }, 0]);
    }
    let answer = sat::printed_answer(&cnf.literals, cnf.variable_count).map_err(io::Error::other)?;
    out.write_all(answer.as_bytes())
}

fn write_steps(program: &Program, run: &[Step], out: &mut dyn Write) -> io::Result<()> {
    let mut state: Vec<_> = program.registers().iter().map(|register| register.initial.clone()).collect();
    for step in run {
        if let Program::Looping(machine) = program {
            machine.advance(&mut state, step).expect("the run has been replayed");
        }
        let inputs = program.input_names().into_iter().zip(program.inputs_of(step));
        let registers = program.registers().iter().map(|register| register.name.to_string()).zip(state.clone());
        let values: Vec<String> = inputs.chain(registers).map(|(name, value)| format!("{name} = {value}")).collect();
        writeln!(out, "{}", values.join(", "))?;
    }
    Ok(())
}
