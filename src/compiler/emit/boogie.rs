//! Boogie, over its unbounded integers.

use std::fmt::Display;
use std::io::{self, Write};

use askama::Template;

use super::{commented, comparisons, conjunction, names_in, render, write_signed};
use crate::base::range::Range;
use crate::base::text::{Name, comment, display};
use crate::compiler::program::{Choice, Extent, Program, Register, Selection, Update};

#[derive(Template)]
#[template(path = "program.bpl", escape = "none")]
struct Source<'a> {
    program: &'a Program,
    extents: Vec<Extent>,
    names: Vec<Name>,
    inputs: Vec<String>,
}

pub fn write(program: &Program, out: &mut dyn Write) -> io::Result<()> {
    render(
        &Source { program, extents: program.extents(), names: program.register_names(), inputs: program.input_names() },
        out,
    )
}

fn conditions(register: &Register, range: &Range) -> Vec<String> {
    comparisons(range).into_iter().map(|(operator, value)| format!("{} {operator} {value}", register.name)).collect()
}

impl Source<'_> {
    fn target(&self) -> String {
        let all = self.program.registers.iter().flat_map(|register| conditions(register, &register.target_checks()));
        conjunction(all, "true", "           ")
    }

    fn guard(&self, choice: &Choice) -> String {
        choice.guard.map(|guard| format!(" && {} != 0", self.program.registers[guard].name)).unwrap_or_default()
    }

    fn effects(&self, choice: &Choice) -> impl Display {
        display(move |f| {
            for ((_, amount), name) in choice.effects.iter().zip(&names_in(choice, &self.names)) {
                let name = name.as_str();
                [name, " := ", name].into_iter().try_for_each(|part| f.write_str(part))?;
                write_signed(f, [" + ", " - "], amount)?;
                f.write_str("; ")?;
            }
            Ok(())
        })
    }
}
