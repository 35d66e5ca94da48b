//! The dialect in which ilp2bp gives concurrent programs to CBMC and ESBMC. It has atomic sections in place of a mutex.
//!
//! Both checkers take several times as long with their model of a mutex as with an atomic section.

use super::{Rendering, Writer, Writers, plain};
use crate::compiler::emit::format::Format;
use crate::compiler::emit::lower::looping::Registers;
use crate::compiler::emit::lower::{Source, Structure};
use crate::compiler::emit::tree::{Exclusion, Sink};

pub const WRITERS: Writers = &[(Format::C, Writer::Tree(lower))];

struct AtomicSections;

impl Registers for AtomicSections {
    fn exclusion(&self) -> Exclusion {
        Exclusion::AtomicSection
    }
}

pub fn lower(source: &Source<'_>, rendering: &Rendering, sink: &mut dyn Sink) {
    match &source.structure {
        Structure::Loop(program) => program.lower(&AtomicSections, sink),
        Structure::Flat(_) => plain::lower(source, rendering, sink),
    }
}
