//! Writes a test harness in Java, which makes the choices that lead a program to its target.

use std::io::{self, Write};

use askama::Template;

use crate::compiler::emit::lower::choices;
use crate::compiler::emit::print::render;
use crate::compiler::emit::targets::witness::{VALUES_PER_LINE, Witness};

pub const HARNESS: Witness = Witness {
    file: "harness/Verifier.java",
    write: |program, run, out| write_harness(&choices::values_of(program, run), out),
    write_choices: |_, values, out| write_harness(values, out),
};

#[derive(Template)]
#[template(path = "harness.java", escape = "none")]
struct Harness {
    lines: Vec<String>,
}

fn write_harness(values: &[u64], out: &mut dyn Write) -> io::Result<()> {
    let line = |values: &[u64]| values.iter().map(u64::to_string).collect::<Vec<_>>().join(" ");
    render(&Harness { lines: values.chunks(VALUES_PER_LINE).map(line).collect() }, out)
}
