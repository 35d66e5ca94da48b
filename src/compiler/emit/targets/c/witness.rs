//! Writes a test harness in C, which makes the choices that lead a program to its target.

use std::io::{self, Write};

use askama::Template;

use super::{chooser, type_name};
use crate::compiler::emit::format::Format;
use crate::compiler::emit::lower::{Source, choices};
use crate::compiler::emit::print::render;
use crate::compiler::emit::properties::Property;
use crate::compiler::emit::targets::witness::{Support, VALUES_PER_LINE, Witness};

pub const HARNESS: Witness = Witness {
    file: "harness.c",
    write: |program, run, out| {
        let choice_kinds = Source::of(program, Format::C).frame().choice_kinds;
        let threads = (0..program.move_limits().map_or(0, <[_]>::len)).collect();
        let has_threads = program.is_concurrent();
        let support = Support { choice_kinds, threads, has_threads, property: Property::UnreachCall };
        write_harness(&support, &choices::values_of(program, run), out)
    },
    write_choices: write_harness,
};

#[derive(Template)]
#[template(path = "harness.c", escape = "none")]
struct Harness<'a> {
    support: &'a Support,
    lines: Vec<String>,
}

/// Writes a harness in which the calls for choices of these types return these values.
fn write_harness(support: &Support, values: &[u64], out: &mut dyn Write) -> io::Result<()> {
    let line = |values: &[u64]| values.iter().map(|value| format!("{value}u,")).collect::<Vec<_>>().join(" ");
    render(&Harness { support, lines: values.chunks(VALUES_PER_LINE).map(line).collect() }, out)
}
