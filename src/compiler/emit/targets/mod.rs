//! The printers of the output formats, and a table of each format's printer, file names and witnesses.

pub mod aiger;
pub mod boogie;
pub mod btor2;
pub mod c;
pub mod dimacs;
pub mod horn;
pub mod invariant;
mod java;
mod promela;
mod verilog;
pub mod witness;

use crate::compiler::emit::format::{Format, Protocol};
use crate::compiler::emit::print::Language;
use witness::Witness;

pub struct Record {
    pub extension: &'static str,
    pub protocol: Protocol,
    /// The file to which a tool may write its witness or certificate. Some tools choose what to write by its extension.
    pub certificate_file: &'static str,
    pub witness: Witness,
    pub language: Option<&'static Language>,
    /// The files that a program needs beside it, each with its text.
    pub companions: &'static [(&'static str, &'static str)],
}

static C: Record = Record {
    extension: "c",
    protocol: Protocol::SvComp,
    certificate_file: "certificate.yml",
    witness: c::witness::HARNESS,
    language: Some(&c::LANGUAGE),
    companions: &[],
};
const BOOGIE: Record = Record {
    extension: "bpl",
    protocol: Protocol::OfAdapter,
    certificate_file: "certificate.txt",
    witness: witness::STEPS,
    language: None,
    companions: &[],
};
const CHC: Record = Record { extension: "smt2", protocol: Protocol::Horn, ..BOOGIE };
const BTOR2: Record = Record { extension: "btor2", protocol: Protocol::BitLevel, witness: witness::BTOR2, ..BOOGIE };
const AIGER: Record =
    Record { extension: "aig", certificate_file: "certificate.aag", witness: witness::AIGER, ..BTOR2 };
const AIGER_ASCII: Record = Record { extension: "aag", ..AIGER };
const DIMACS: Record =
    Record { extension: "cnf", certificate_file: "certificate.proof", witness: witness::ASSIGNMENT, ..BTOR2 };

static VERILOG: Record = Record { extension: "sv", language: Some(&verilog::LANGUAGE), ..BOOGIE };
static PROMELA: Record = Record { extension: "pml", language: Some(&promela::LANGUAGE), ..BOOGIE };
static JAVA: Record = Record {
    extension: "java",
    protocol: Protocol::SvComp,
    certificate_file: "certificate.graphml",
    witness: java::witness::HARNESS,
    language: Some(&java::LANGUAGE),
    companions: &[java::VERIFIER],
};

impl Format {
    pub(crate) fn record(self) -> &'static Record {
        match self {
            Format::C => &C,
            Format::Boogie => &BOOGIE,
            Format::Btor2 => &BTOR2,
            Format::Aiger => &AIGER,
            Format::AigerAscii => &AIGER_ASCII,
            Format::Chc => &CHC,
            Format::Dimacs => &DIMACS,
            Format::Verilog => &VERILOG,
            Format::Java => &JAVA,
            Format::Promela => &PROMELA,
        }
    }

    /// Returns the format's language. Panics if the format is not printed from the syntax tree.
    pub(in crate::compiler::emit) fn language(self) -> &'static Language {
        self.record().language.expect("a format that is lowered to has a printer")
    }

    pub(crate) fn extension(self) -> &'static str {
        self.record().extension
    }
}
