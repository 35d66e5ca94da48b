//! AIGER 1.9, binary or ASCII, with one bad state.

use std::io::{self, Write};

use crate::base::text::comment;
use crate::compiler::circuit::aig::{Aig, Lit};
use crate::compiler::circuit::{Circuit, stored_width};
use crate::compiler::program::{Program, Selection};

/// The registers' bits and the `stuck` flag.
pub fn latch_count(program: &Program) -> usize {
    program.registers.iter().map(stored_width).sum::<usize>() + 1
}

pub fn write(program: &Program, ascii: bool, out: &mut dyn Write) -> io::Result<()> {
    let mut aig = Aig::new();
    let inputs: Vec<Vec<Lit>> = program.input_widths().into_iter().map(|width| aig.leaves(width)).collect();
    let input_count = aig.node_count() - 1;
    // A bit that starts at 1 is stored inverted: every tool supports latches that start at 0.
    let mut state = Vec::new();
    for register in &program.registers {
        let initial = Aig::constant(&register.initial, stored_width(register));
        let latches = aig.leaves(initial.len());
        state.push(
            latches.into_iter().zip(initial).map(|(latch, bit)| latch.negated_if(bit == Lit::TRUE)).collect::<Vec<_>>(),
        );
    }
    let stuck = aig.leaves(1)[0];
    let first_gate = aig.node_count();
    let machine = Circuit::of(program).machine(&mut aig, &state, stuck, &inputs);

    let (magic, nodes) = (if ascii { "aag" } else { "aig" }, aig.node_count());
    writeln!(out, "{magic} {} {input_count} {} 0 {} 1", nodes - 1, latch_count(program), nodes - first_gate)?;
    if ascii {
        inputs.iter().flatten().try_for_each(|input| writeln!(out, "{}", input.0))?;
    }
    for (bit, next) in state.iter().flatten().zip(machine.next.iter().flatten()).chain([(&stuck, &machine.next_stuck)])
    {
        if ascii {
            write!(out, "{} ", 2 * bit.node())?;
        }
        writeln!(out, "{}", next.negated_if(bit.is_negated()).0)?;
    }
    writeln!(out, "{}", machine.bad.0)?;
    for node in first_gate..nodes {
        let [larger, smaller] = aig.operands(node).expect("all leaves come before the gates");
        if ascii {
            writeln!(out, "{} {} {}", 2 * node, larger.0, smaller.0)?;
        } else {
            write_delta(2 * node as u32 - larger.0, out)?;
            write_delta(larger.0 - smaller.0, out)?;
        }
    }
    write_symbols(program, &state, out)
}

fn write_delta(mut delta: u32, out: &mut dyn Write) -> io::Result<()> {
    while delta >= 0x80 {
        out.write_all(&[delta as u8 | 0x80])?;
        delta >>= 7;
    }
    out.write_all(&[delta as u8])
}

fn write_symbols(program: &Program, state: &[Vec<Lit>], out: &mut dyn Write) -> io::Result<()> {
    let names = program.input_names();
    match program.selection {
        Selection::ExactlyOne => {
            (0..program.input_widths()[0]).try_for_each(|bit| writeln!(out, "i{bit} pick[{bit}]"))?
        }
        Selection::AnySubset => {
            names.iter().enumerate().try_for_each(|(index, name)| writeln!(out, "i{index} {name}"))?
        }
    }
    let bits = program
        .registers
        .iter()
        .zip(state)
        .flat_map(|(register, word)| word.iter().enumerate().map(move |bit| (&register.name, bit)));
    for (latch, (name, (position, bit))) in bits.enumerate() {
        writeln!(out, "l{latch} {}{name}[{position}]", if bit.is_negated() { "not_" } else { "" })?;
    }
    writeln!(out, "l{} stuck\nc", latch_count(program) - 1)?;
    program.header.iter().try_for_each(|line| writeln!(out, "{line}"))?;
    program
        .registers
        .iter()
        .try_for_each(|register| writeln!(out, "{}: {}", register.name, comment(&register.label)))?;
    for (index, choice) in program.choices.iter().enumerate() {
        match program.selection {
            Selection::ExactlyOne => writeln!(out, "pick = {index}: {}", comment(&choice.label))?,
            Selection::AnySubset => writeln!(out, "{}: {}", names[index], comment(&choice.label))?,
        }
    }
    Ok(())
}
