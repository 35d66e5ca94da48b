//! A harness in C, which makes the choices that lead a program to its target.

use std::collections::BTreeSet;
use std::io::{self, Write};

use askama::Template;

use super::{chooser, type_name};
use crate::compiler::emit::format::Format;
use crate::compiler::emit::lower::{Source, choices};
use crate::compiler::emit::print::render;
use crate::compiler::emit::targets::witness::{VALUES_PER_LINE, Witness};
use crate::compiler::emit::tree::Type;
use crate::compiler::emit::tree::threads::threads_in;
use crate::compiler::emit::{ProgramTree, Property};

pub const HARNESS: Witness = Witness {
    file: "harness.c",
    write: |program, run, out| {
        let kinds = Source::of(program, Format::C).frame().choice_kinds;
        let threads = (0..program.move_limits().map_or(0, <[_]>::len)).collect();
        let support = Support { has_threads: program.is_concurrent(), threads, property: Property::UnreachCall };
        write_harness(kinds, support, &choices::values_of(program, run), out)
    },
    write_choices: |tree, values, out| write_harness(tree.choice_kinds(), Support::of(tree), values, out),
};

/// What a program needs beside its choices in order to run, as `templates/support.c` provides it.
pub struct Support {
    /// The numbers of the threads that make moves.
    pub threads: Vec<usize>,
    /// It has those, or an idiom or its property starts others.
    pub has_threads: bool,
    pub property: Property,
}

impl Support {
    pub fn of(tree: &ProgramTree) -> Support {
        let threads: Vec<usize> = threads_in(&tree.statements).iter().map(|thread| thread.number).collect();
        let has_other_threads =
            tree.idioms().iter().any(|idiom| idiom.is_for_threads()) || tree.property == Property::NoDataRace;
        Support { has_threads: !threads.is_empty() || has_other_threads, threads, property: tree.property }
    }

    pub fn is_needed(&self) -> bool {
        self.has_threads || self.property.is_about_leaks()
    }
}

#[derive(Template)]
#[template(path = "harness.c", escape = "none")]
struct Harness {
    kinds: BTreeSet<Type>,
    support: Support,
    lines: Vec<String>,
}

/// Writes the C whose calls for choices of these types return these values.
fn write_harness(kinds: BTreeSet<Type>, support: Support, values: &[u64], out: &mut dyn Write) -> io::Result<()> {
    let line = |values: &[u64]| values.iter().map(|value| format!("{value}u,")).collect::<Vec<_>>().join(" ");
    render(&Harness { kinds, support, lines: values.chunks(VALUES_PER_LINE).map(line).collect() }, out)
}
