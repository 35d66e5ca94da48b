//! The back ends, which print a `Program` in each output format.
//!
//! For C, Java, SystemVerilog and Promela, `lower` turns the program into the syntax tree of `tree`, which `idioms` and
//! `properties` may rewrite. The other formats are written directly. `targets` has the printers, and `styles` chooses
//! among the ways to write a program.

mod format;
mod formula;
pub mod idioms;
mod lower;
mod platform;
mod print;
mod program_tree;
mod properties;
mod styles;
mod targets;
pub mod tree;

use std::io::{self, Write};

pub use format::{Format, Protocol};
pub use idioms::{Idiom, Standing, Variation};
pub use lower::choices;
pub use platform::{Assumption, DataModel, Platform};
pub use print::source_map::{Place, SourceMap};
pub use print::{Printed, render};
pub use program_tree::ProgramTree;
pub use properties::Property;
pub use styles::{Dialect, Rendering, Style};
pub use targets::c::chooser;
pub use targets::witness::Support;
pub use targets::{aiger, dimacs, invariant};

use crate::base::error::Error;
use crate::compiler::circuit::flat::gate_estimate;
use crate::compiler::circuit::unrolling::Unrolling;
use crate::compiler::encode::Encoding;
use crate::compiler::program::Program;
use lower::Source;
use styles::Writer;

/// The limit on a circuit's gates, each of which takes about 30 bytes while the circuit is built.
const MAX_GATES: usize = 1 << 28;

/// Spin has room for 255 processes, and `main` and an idiom's helper take two.
const MAX_PROMELA_THREADS: usize = 253;

/// Refuses the concurrent encoding unless one of the formats, the style and the property all support it.
pub fn check_encoding(encoding: Encoding, formats: &[Format], style: Style, property: Property) -> Result<(), Error> {
    let lack = if encoding != Encoding::Concurrent {
        return Ok(());
    } else if !formats.iter().any(|format| matches!(format, Format::C | Format::Promela)) {
        "exists only in the formats c and promela"
    } else if !matches!(style, Style::Plain | Style::Varied) {
        "exists only in the styles plain and varied"
    } else if property == Property::Termination {
        "has no program for the property termination"
    } else {
        return Ok(());
    };
    Err(Error::new(format!("the encoding concurrent {lack}")))
}

/// Refuses a program that exceeds the limits of its language, or that has too many gates to bit-blast.
pub fn check_size(program: &Program, format: Format) -> Result<(), Error> {
    let threads = program.move_limits().map_or(0, <[_]>::len);
    if format == Format::Promela && threads > MAX_PROMELA_THREADS {
        return Err(Error::new(format!(
            "this program has {threads} threads, and Promela has room for {MAX_PROMELA_THREADS}; try another --encoding"
        )));
    }
    if let Some(native) = format.record().language.and_then(|language| language.native) {
        let refuse = |cause| Error::new(format!("{cause}; try --presolve, another --encoding, or another format"));
        return native.check(&Source::of(program, format)).map_err(refuse);
    }
    let gates = match (program, format) {
        (Program::Flat(flat), Format::Aiger | Format::AigerAscii | Format::Dimacs) => {
            let digits = flat.variables.iter().map(|variable| variable.digits);
            flat.tests.iter().map(|test| gate_estimate(flat, test)).chain(digits).sum()
        }
        (Program::Looping(machine), Format::Dimacs) => {
            let per_step = Unrolling::new(machine).gates_per_step() + machine.choices.len();
            per_step.saturating_mul(machine.complete_depth.map_or(usize::MAX, |depth| depth as usize))
        }
        _ => 0,
    };
    if gates > MAX_GATES {
        let advice = "try --presolve, another --encoding, or a word-level format, such as btor2";
        return Err(Error::new(format!("this program would take over {MAX_GATES} gates, the limit; {advice}")));
    }
    Ok(())
}

/// Writes a program, and returns its source map. The program must pass `check_size` and `Property::check`.
pub fn write(program: &Program, format: Format, rendering: &Rendering, out: &mut dyn Write) -> io::Result<SourceMap> {
    let lower = match rendering.writer(format).map_err(io::Error::other)? {
        Writer::Direct(write) => return write(program, rendering, out).map(|()| SourceMap::default()),
        Writer::Tree(lower) => lower,
    };
    // A program that is rewritten needs its whole tree. Any other is printed while it is lowered.
    if rendering.style == Style::Varied || rendering.property != Property::UnreachCall || program.is_concurrent() {
        return ProgramTree::of(program, format, rendering).expect("it is lowered to a tree").write(out);
    }
    let source = Source::of(program, format);
    (format.language().print)(&source.frame(), &|sink| lower(&source, rendering, sink), out)
}

pub fn print(program: &Program, format: Format, rendering: &Rendering) -> io::Result<Printed> {
    let mut text = Vec::new();
    let map = write(program, format, rendering, &mut text)?;
    Ok(Printed { text, map })
}
