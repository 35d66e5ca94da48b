//! Writes a program as a formula in DIMACS CNF that is satisfiable exactly when the target is reachable. The first
//! variables are the bits of the inputs.

use std::convert::Infallible;
use std::io::{self, Write};

use rustc_hash::FxHashSet;

use crate::base::text::comment;
use crate::compiler::circuit::Logic;
use crate::compiler::circuit::aig::Lit;
use crate::compiler::circuit::cnf::Cnf;
use crate::compiler::circuit::unrolling::Unrolling;
use crate::compiler::emit::print::commented;
use crate::compiler::program::{Flat, Machine, Program};

pub fn clauses_of(program: &Program) -> Cnf {
    let mut cnf = Cnf::new();
    let widths = program.input_widths();
    match program {
        Program::Flat(flat) => {
            let words = cnf.inputs(&widths);
            for test in &flat.tests {
                cnf.require(flat, test, &words);
            }
        }
        Program::Looping(machine) => unroll(machine, &widths, &mut cnf),
    }
    // The SAT Competition allows no clause with a variable twice, and wants the header's counts exact.
    let mut literals = Vec::with_capacity(cnf.literals.len());
    let mut seen = FxHashSet::default();
    for clause in cnf.literals.split_inclusive(|&literal| literal == 0) {
        seen.clear();
        let start = literals.len();
        literals.extend(clause.iter().filter(|&&literal| seen.insert(literal)));
        if clause.iter().any(|&literal| literal != 0 && seen.contains(&-literal)) {
            literals.truncate(start);
        }
        // Without shrinking, each `clear` would take time in proportion to the longest clause so far.
        seen.shrink_to(64);
    }
    cnf.variable_count = mention_every_variable(&mut literals);
    cnf.literals = literals;
    cnf
}

/// Makes every variable occur in a clause, and returns the number of variables. An input keeps its number even if
/// nothing depends on it, so it gets a clause that one new, last variable satisfies.
fn mention_every_variable(literals: &mut Vec<i32>) -> i32 {
    let highest = literals.iter().map(|literal| literal.abs()).max().unwrap_or(0);
    let mut occurs = vec![false; highest as usize + 1];
    for literal in literals.iter() {
        occurs[literal.unsigned_abs() as usize] = true;
    }
    let unused: Vec<i32> = (1..=highest).filter(|&variable| !occurs[variable as usize]).collect();
    literals.extend(unused.iter().flat_map(|&variable| [variable, highest + 1, 0]));
    highest + i32::from(!unused.is_empty())
}

pub fn write(program: &Program, out: &mut dyn Write) -> io::Result<()> {
    match program {
        Program::Flat(flat) => describe_variables(flat, out)?,
        Program::Looping(machine) => {
            writeln!(out, "{}\nc", commented(&machine.header, "c"))?;
            let bits: usize = program.input_widths().iter().sum();
            writeln!(out, "c The loop is unrolled to that depth. The first variables are the choices, {bits} a step.")?;
        }
    }
    let cnf = clauses_of(program);
    let clauses = cnf.literals.iter().filter(|&&literal| literal == 0).count();
    writeln!(out, "p cnf {} {clauses}", cnf.variable_count)?;
    let mut digits = itoa::Buffer::new();
    for &literal in &cnf.literals {
        out.write_all(digits.format(literal).as_bytes())?;
        out.write_all(if literal == 0 { b"\n" } else { b" " })?;
    }
    Ok(())
}

fn describe_variables(flat: &Flat, out: &mut dyn Write) -> io::Result<()> {
    writeln!(out, "{}\nc\nc The variables' binary digits, lowest first:", commented(&flat.header, "c"))?;
    let mut first = 1;
    for variable in &flat.variables {
        match variable.digits {
            1 => writeln!(out, "c   {first}: {}", comment(&variable.label))?,
            digits => writeln!(out, "c   {first} to {}: {}", first + digits - 1, comment(&variable.label))?,
        }
        first += variable.digits;
    }
    Ok(())
}

/// Adds clauses that require the target to be reached by allowed steps, within the completeness depth.
fn unroll(machine: &Machine, widths: &[usize], cnf: &mut Cnf) {
    let depth = machine.complete_depth.expect("the size of the formula was checked");
    let frames: Vec<Vec<Vec<Lit>>> = (0..depth).map(|_| cnf.inputs(widths)).collect();
    let mut unrolling = Unrolling::new(machine);
    let mut is_running = Lit::TRUE;
    let mut arrivals = vec![unrolling.is_at_target(cnf)];
    for inputs in frames {
        let Ok(required) = unrolling.step(cnf, &inputs, |_| Ok::<(), Infallible>(()));
        is_running = cnf.aig.all(required.into_iter().chain([is_running]));
        let is_at_target = unrolling.is_at_target(cnf);
        arrivals.push(cnf.aig.gate(is_running, is_at_target));
    }
    cnf.clause(&arrivals);
}
