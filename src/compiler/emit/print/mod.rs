//! Code that the printers of several formats share.

pub mod braces;
pub mod expressions;
pub mod integers;
pub mod output;
pub mod source_map;

use std::fmt::Display;
use std::io::{self, Write};

pub use output::render;

use crate::base::text::display;
use crate::compiler::emit::lower::Frame;
use crate::compiler::emit::lower::native::Native;
use crate::compiler::emit::tree::Sink;
use expressions::ExpressionSyntax;
use source_map::SourceMap;

/// A function that prints a file, given its `Frame` and a lowering that produces the statements.
pub type TreePrinter = fn(&Frame<'_>, &dyn Fn(&mut dyn Sink), &mut dyn Write) -> io::Result<SourceMap>;

/// A language that is printed from the syntax tree.
pub struct Language {
    pub print: TreePrinter,
    pub syntax: &'static ExpressionSyntax,
    /// The language's integer types and limits, or `None` for C, which the tree is modelled on.
    pub native: Option<Native>,
}

/// A program's text, with its source map.
#[derive(Clone, Default)]
pub struct Printed {
    pub text: Vec<u8>,
    pub map: SourceMap,
}

/// Returns the header's lines, each after the comment marker `mark`.
pub fn commented<'a>(header: &'a [String], mark: &'a str) -> impl Display {
    display(move |f| {
        for (position, line) in header.iter().enumerate() {
            let newline = if position == 0 { "" } else { "\n" };
            let gap = if line.is_empty() { "" } else { " " };
            [newline, mark, gap, line].into_iter().try_for_each(|part| f.write_str(part))?;
        }
        if header.is_empty() { f.write_str(mark) } else { Ok(()) }
    })
}

/// Returns the header's lines as SMT-LIB comments. An empty line gets no marker, because CHC-COMP's validator takes the
/// line after a bare `;` to be part of the comment.
pub fn smt_commented(header: &[String]) -> String {
    header.iter().map(|line| if line.is_empty() { "\n".to_owned() } else { format!("; {line}\n") }).collect()
}
