//! Writes a program in binary or ASCII AIGER 1.9, with one bad-state property.

use std::io::{self, Write};

use crate::base::text::comment;
use crate::compiler::circuit::aig::{Aig, Lit};
use crate::compiler::circuit::flat::passes;
use crate::compiler::circuit::{Circuit, Logic, invariant, stored_width};
use crate::compiler::program::invariant::Invariant;
use crate::compiler::program::{Flat, Machine, Program, Selection};

/// Returns the number of latches: the registers' bits and the flag `stuck`. A flat program has only the flag `done`.
pub fn latch_count(program: &Program) -> usize {
    program.registers().iter().map(stored_width).sum::<usize>() + 1
}

struct Latch {
    name: String,
    /// The bit's current value. It is negated if the bit starts at 1, because every tool supports latches that start at
    /// 0.
    current: Lit,
    next: Lit,
}

/// Builds the circuit of a loop, and returns its latches and its bad-state literal.
fn build_looping(
    program: &Machine,
    invariant: Option<&Invariant>,
    aig: &mut Aig,
    inputs: &[Vec<Lit>],
) -> (Vec<Latch>, Lit) {
    let mut state = Vec::new();
    for register in &program.registers {
        let initial = Aig::constant(&register.initial, stored_width(register));
        let latches = aig.leaves(initial.len());
        state.push(
            latches.into_iter().zip(initial).map(|(latch, bit)| latch.negated_if(bit == Lit::TRUE)).collect::<Vec<_>>(),
        );
    }
    let stuck = aig.leaves(1)[0];
    let transition = Circuit::of(program).transition(aig, &state, stuck, inputs);
    let holds = invariant.map_or(Lit::TRUE, |invariant| invariant::holds(aig, invariant, program, &state));
    let is_broken = aig.gate(!stuck, !holds);
    let bad = aig.or(transition.bad, is_broken);
    let mut latches = Vec::new();
    for ((register, word), next) in program.registers.iter().zip(state).zip(transition.next) {
        for (position, (current, next)) in word.into_iter().zip(next).enumerate() {
            let name = format!("{}{}[{position}]", if current.is_negated() { "not_" } else { "" }, register.name);
            latches.push(Latch { name, current, next });
        }
    }
    latches.push(Latch { name: "stuck".to_owned(), current: stuck, next: transition.next_stuck });
    (latches, bad)
}

fn build_flat(flat: &Flat, aig: &mut Aig, inputs: &[Vec<Lit>]) -> (Vec<Latch>, Lit) {
    let done = aig.leaves(1)[0];
    let results: Vec<Lit> = flat.tests.iter().map(|test| passes(aig, flat, test, inputs)).collect();
    (
        vec![Latch { name: "done".to_owned(), current: done, next: Lit::TRUE }],
        aig.all(results.into_iter().chain([!done])),
    )
}

pub fn write(program: &Program, ascii: bool, out: &mut dyn Write) -> io::Result<()> {
    write_with(program, None, ascii, out)
}

/// Writes the circuit. With an invariant, it writes a witness circuit, which is the same but is also bad wherever the
/// invariant is violated.
pub fn write_with(
    program: &Program,
    invariant: Option<&Invariant>,
    ascii: bool,
    out: &mut dyn Write,
) -> io::Result<()> {
    let mut aig = Aig::new();
    let inputs: Vec<Vec<Lit>> = program.input_widths().into_iter().map(|width| aig.leaves(width)).collect();
    let input_count = aig.node_count() - 1;
    let (latches, bad) = match program {
        Program::Looping(machine) => build_looping(machine, invariant, &mut aig, &inputs),
        Program::Flat(flat) => build_flat(flat, &mut aig, &inputs),
    };
    let magic = if ascii { "aag" } else { "aig" };
    let nodes = aig.node_count();
    let first_gate = 1 + input_count + latches.len();
    writeln!(out, "{magic} {} {input_count} {} 0 {} 1", nodes - 1, latches.len(), nodes - first_gate)?;
    if ascii {
        inputs.iter().flatten().try_for_each(|input| writeln!(out, "{}", input.0))?;
    }
    for Latch { current, next, .. } in &latches {
        if ascii {
            write!(out, "{} ", 2 * current.node())?;
        }
        writeln!(out, "{}", next.negated_if(current.is_negated()).0)?;
    }
    writeln!(out, "{}", bad.0)?;
    for node in first_gate..nodes {
        let [larger, smaller] = aig.operands(node).expect("all leaves come before the gates");
        if ascii {
            writeln!(out, "{} {} {}", 2 * node, larger.0, smaller.0)?;
        } else {
            write_delta(2 * node as u32 - larger.0, out)?;
            write_delta(larger.0 - smaller.0, out)?;
        }
    }
    write_symbols(program, &latches, out)
}

fn write_delta(mut delta: u32, out: &mut dyn Write) -> io::Result<()> {
    while delta >= 0x80 {
        out.write_all(&[delta as u8 | 0x80])?;
        delta >>= 7;
    }
    out.write_all(&[delta as u8])
}

fn write_symbols(program: &Program, latches: &[Latch], out: &mut dyn Write) -> io::Result<()> {
    let names = program.input_names();
    let mut index = 0;
    for (name, width) in names.iter().zip(program.input_widths()) {
        for position in 0..width {
            match width {
                1 if name != "pick" => writeln!(out, "i{index} {name}")?,
                _ => writeln!(out, "i{index} {name}[{position}]")?,
            }
            index += 1;
        }
    }
    latches.iter().enumerate().try_for_each(|(index, latch)| writeln!(out, "l{index} {}", latch.name))?;
    writeln!(out, "c")?;
    program.header().iter().try_for_each(|line| writeln!(out, "{line}"))?;
    for register in program.registers() {
        writeln!(out, "{}: {}", register.name, comment(&register.label))?;
    }
    match program {
        Program::Flat(flat) => {
            for (name, variable) in names.iter().zip(&flat.variables) {
                writeln!(out, "{name}: {}", comment(&variable.label))?;
            }
        }
        Program::Looping(machine) => {
            for (index, choice) in machine.choices.iter().enumerate() {
                match machine.selection {
                    Selection::ExactlyOne => writeln!(out, "pick = {index}: {}", comment(&choice.label))?,
                    Selection::AnySubset => writeln!(out, "{}: {}", names[index], comment(&choice.label))?,
                }
            }
        }
    }
    Ok(())
}
