//! The style `varied`, which rewrites the plain program with idioms that are drawn from a seed.

use super::{Rendering, Writer, Writers, atomic_sections, plain};
use crate::compiler::emit::format::Format;
use crate::compiler::emit::idioms;
use crate::compiler::emit::lower::{Source, Structure};
use crate::compiler::emit::targets::{btor2, horn};
use crate::compiler::emit::tree::{self, Exclusion, Sink};

pub const WRITERS: Writers = &[
    (Format::C, Writer::Tree(lower)),
    (Format::Verilog, Writer::Tree(lower)),
    (Format::Java, Writer::Tree(lower)),
    (Format::Promela, Writer::Tree(lower)),
    (
        Format::Btor2,
        Writer::Direct(|program, rendering, out| {
            btor2::write(program, idioms::btor2::Varied::new(&rendering.variation), out)
        }),
    ),
    (
        Format::Chc,
        Writer::Direct(|program, rendering, out| {
            horn::write(program, &idioms::horn::Varied::new(&rendering.variation), out)
        }),
    ),
];

fn lower(source: &Source<'_>, rendering: &Rendering, sink: &mut dyn Sink) {
    let has_atomic_sections = source.format == Format::C && rendering.variation.exclusion == Exclusion::AtomicSection;
    let bare = if has_atomic_sections { atomic_sections::lower } else { plain::lower };
    let mut program = tree::collect(|whole| bare(source, rendering, whole));
    match &source.structure {
        Structure::Loop(looping) => idioms::place(&mut program, looping.spans(), source.format, &rendering.variation),
        Structure::Flat(_) => idioms::place(&mut program, std::iter::empty(), source.format, &rendering.variation),
    }
    sink.push_all(program);
}
