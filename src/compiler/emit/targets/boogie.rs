//! Writes a program in Boogie, using its unbounded integers.

use std::fmt::Display;
use std::io::{self, Write};

use askama::Template;

use crate::base::int::{Digits, IntExt};
use crate::base::linear::Term;
use crate::base::range::Range;
use crate::base::text::{Name, comment, display};
use crate::compiler::emit::formula::{Syntax, grouped, infix, wrapped};
use crate::compiler::emit::lower::comparisons;
use crate::compiler::emit::print::integers::Body;
use crate::compiler::emit::print::{commented, render};
use crate::compiler::program::flat::{Flat, Test};
use crate::compiler::program::test_lowering::Digit;
use crate::compiler::program::{Choice, Extent, Machine, Program, Register, Selection, Update};

const CONDITIONS_PER_LINE: usize = 6;

#[derive(Template)]
#[template(path = "looping.bpl", escape = "none")]
struct Source<'a> {
    program: &'a Machine,
    extents: Vec<Extent>,
    names: Vec<Name>,
    inputs: Vec<String>,
}

#[derive(Template)]
#[template(path = "flat.bpl", escape = "none")]
struct FlatSource<'a> {
    flat: &'a Flat,
    names: Vec<String>,
    body: Body,
}

pub fn write(program: &Program, out: &mut dyn Write) -> io::Result<()> {
    match program {
        Program::Looping(machine) => write_looping(machine, out),
        Program::Flat(flat) => write_flat(flat, out),
    }
}

fn write_flat(flat: &Flat, out: &mut dyn Write) -> io::Result<()> {
    let digit = |digit: Digit| format!("{}{}", if digit.value { "" } else { "!" }, flat.name_of(digit.variable));
    let term = |(variable, factor): &Term| match flat.name_of(*variable) {
        name if flat.is_bit(*variable) => format!("(if {name} then {factor} else 0)"),
        name => format!("{factor}*{name}"),
    };
    let sum_within = |test: &Test, range: &Range| {
        let sum = || grouped(test.terms.iter().map(term).collect(), " + ");
        comparisons(range)
            .into_iter()
            .map(|(operator, side)| format!("{} {} {side}", sum(), operator.symbol()))
            .collect()
    };
    let body = Body::of(flat, &Syntax::of_text(&digit, infix), sum_within);
    render(&FlatSource { flat, names: flat.names(), body }, out)
}

fn conjoined(conditions: &[String]) -> String {
    if conditions.is_empty() { "true".to_owned() } else { wrapped(&grouped(conditions.to_vec(), " && "), "    ") }
}

fn write_looping(program: &Machine, out: &mut dyn Write) -> io::Result<()> {
    render(
        &Source { program, extents: program.extents(), names: program.register_names(), inputs: program.input_names() },
        out,
    )
}

fn conditions(register: &Register, range: &Range) -> Vec<String> {
    comparisons(range)
        .into_iter()
        .map(|(operator, value)| format!("{} {} {value}", register.name, operator.symbol()))
        .collect()
}

impl Source<'_> {
    fn target(&self) -> String {
        let all = self.program.registers.iter().flat_map(|register| conditions(register, &register.target_checks()));
        let lines: Vec<String> =
            all.collect::<Vec<_>>().chunks(CONDITIONS_PER_LINE).map(|line| line.join(" && ")).collect();
        if lines.is_empty() { "true".to_owned() } else { lines.join("\n           && ") }
    }

    fn guard(&self, choice: &Choice) -> String {
        choice.guard.map(|guard| format!(" && {} != 0", self.program.registers[guard].name)).unwrap_or_default()
    }

    fn effects(&self, choice: &Choice) -> impl Display {
        display(move |f| {
            // Fetching all names first lets their cache misses overlap.
            let names: Vec<Name> = choice.effects.iter().map(|effect| self.names[effect.0].clone()).collect();
            for ((_, amount), name) in choice.effects.iter().zip(&names) {
                for part in [name.as_str(), " := ", name, if amount.negative() { " - " } else { " + " }] {
                    f.write_str(part)?;
                }
                Digits(&amount.magnitude()).fmt(f)?;
                f.write_str("; ")?;
            }
            Ok(())
        })
    }
}
