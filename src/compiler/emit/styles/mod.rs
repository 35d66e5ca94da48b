//! The styles and dialects in which a program can be written. Each has a file, and a row in the table at the end of
//! this one.

mod atomic_sections;
mod cbmc;
mod plain;
mod tables;
mod varied;
mod wrapping;

use std::io::{self, Write};

use super::format::Format;
use super::idioms::Variation;
use super::lower::Source;
use super::properties::Property;
use super::tree::Sink;
use crate::base::error::Error;
use crate::compiler::program::Program;

/// Everything that determines a program's text, apart from the format.
#[derive(Clone, Debug, Default)]
pub struct Rendering {
    pub style: Style,
    pub dialect: Option<Dialect>,
    pub property: Property,
    pub variation: Variation,
}

impl From<Style> for Rendering {
    fn from(style: Style) -> Rendering {
        Rendering { style, ..Rendering::default() }
    }
}

#[derive(Clone, Copy)]
pub enum Writer {
    /// Lowers the program to the syntax tree, which the format then prints.
    Tree(fn(&Source<'_>, &Rendering, &mut dyn Sink)),
    Direct(fn(&Program, &Rendering, &mut dyn Write) -> io::Result<()>),
}

/// The formats that a style or a dialect supports, each with its writer.
type Writers = &'static [(Format, Writer)];

fn writer_in(writers: Writers, format: Format) -> Option<Writer> {
    writers.iter().find(|entry| entry.0 == format).map(|entry| entry.1)
}

impl Style {
    pub(crate) fn suits(self, format: Format) -> bool {
        writer_in(self.writers(), format).is_some()
    }

    pub(crate) fn require_any_of(self, formats: &[Format]) -> Result<(), Error> {
        if formats.iter().any(|&format| self.suits(format)) {
            return Ok(());
        }
        let names: Vec<&str> = self.writers().iter().map(|entry| entry.0.name()).collect();
        let (last, others) = names.split_last().expect("a style has a format");
        Err(Error::new(format!(
            "the style {} exists only in the formats {} and {last}",
            self.name(),
            others.join(", ")
        )))
    }
}

impl Rendering {
    /// Returns the writer for a format. A dialect replaces the plain style in the formats that it supports.
    pub(super) fn writer(&self, format: Format) -> Result<Writer, Error> {
        self.style.require_any_of(&[format])?;
        let dialect = self.dialect.filter(|_| self.style == Style::Plain);
        let of_dialect = dialect.and_then(|dialect| writer_in(dialect.writers(), format));
        Ok(of_dialect.or(writer_in(self.style.writers(), format)).expect("the style suits the format"))
    }
}

macro_rules! table {
    (styles { $($(#[$about:meta])* $style:ident => $file:ident,)* } dialects { $($dialect:ident => $own_file:ident,)* }) => {
        /// A way to print a program. All styles have the same choices, and so the same witnesses.
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
        #[non_exhaustive]
        pub enum Style { $($(#[$about])* $style,)* }

        impl Style {
            pub(crate) const ALL: &[Style] = &[$(Style::$style),*];

            pub(crate) fn name(self) -> &'static str {
                match self { $(Style::$style => stringify!($file),)* }
            }

            fn writers(self) -> Writers {
                match self { $(Style::$style => $file::WRITERS,)* }
            }
        }

        /// A variant of the plain style that particular checkers process faster.
        #[derive(Clone, Copy, Debug, PartialEq)]
        pub enum Dialect { $($dialect,)* }

        impl Dialect {
            fn writers(self) -> Writers {
                match self { $(Dialect::$dialect => $own_file::WRITERS,)* }
            }
        }
    };
}

table! {
    styles {
        /// Signed numbers, and each move spelled out
        #[default]
        Plain => plain,
        /// The matrix as constant arrays; for C and BTOR2
        Tables => tables,
        /// Unsigned registers that wrap around, in C; bit-vectors, in Horn clauses
        Wrapping => wrapping,
        /// Randomly drawn idioms; for C, SystemVerilog, Java, Promela, BTOR2 and Horn clauses
        Varied => varied,
    }
    dialects {
        Cbmc => cbmc,
        AtomicSections => atomic_sections,
    }
}
