//! The style `plain`, which uses signed integers and writes out each move.

use super::{Rendering, Writer, Writers};
use crate::compiler::emit::format::Format;
use crate::compiler::emit::lower::flat::{self, SHORT_ROW, Tests};
use crate::compiler::emit::lower::looping::Registers;
use crate::compiler::emit::lower::{Source, Structure};
use crate::compiler::emit::targets::{aiger, boogie, btor2, dimacs, horn};
use crate::compiler::emit::tree::Sink;
use crate::compiler::program::flat::{Flat, Test};

pub const WRITERS: Writers = &[
    (Format::C, Writer::Tree(lower)),
    (Format::Verilog, Writer::Tree(lower)),
    (Format::Java, Writer::Tree(lower)),
    (Format::Promela, Writer::Tree(lower)),
    (Format::Boogie, Writer::Direct(|program, _, out| boogie::write(program, out))),
    (Format::Btor2, Writer::Direct(|program, _, out| btor2::write(program, Plain, out))),
    (Format::Aiger, Writer::Direct(|program, _, out| aiger::write(program, false, out))),
    (Format::AigerAscii, Writer::Direct(|program, _, out| aiger::write(program, true, out))),
    (Format::Chc, Writer::Direct(|program, _, out| horn::write(program, &Plain, out))),
    (Format::Dimacs, Writer::Direct(|program, _, out| dimacs::write(program, out))),
];

pub fn lower(source: &Source<'_>, _: &Rendering, sink: &mut dyn Sink) {
    if let Some(native) = source.format.language().native {
        return native.lower(source, sink);
    }
    match &source.structure {
        Structure::Loop(program) => program.lower(&Plain, sink),
        Structure::Flat(program) => flat::lower(program, &mut Plain, sink),
    }
}

struct Plain;

impl btor2::Arithmetic for Plain {}

impl horn::ClauseStyle for Plain {}

impl Registers for Plain {}

impl Tests for Plain {
    /// A short row with a general integer variable is most readable as a sum, so it gets no gates.
    fn has_gates(&self, flat: &Flat, test: &Test) -> bool {
        test.terms.len() > SHORT_ROW || test.terms.iter().all(|term| flat.is_bit(term.0))
    }
}
