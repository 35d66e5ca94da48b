//! Lists the output formats, with their names and conventions. Their printers are in `targets/`.

/// The languages that a program can be written in.
#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
#[non_exhaustive]
pub enum Format {
    /// C99, in the conventions of SV-COMP
    C,
    /// Boogie
    Boogie,
    /// BTOR2
    Btor2,
    /// Binary AIGER 1.9 (ASCII if the output's name ends in .aag)
    Aiger,
    /// ASCII AIGER 1.9
    #[value(name = "aag")]
    AigerAscii,
    /// Constrained Horn clauses in SMT-LIB
    Chc,
    /// DIMACS CNF, satisfiable exactly when the target is reachable
    Dimacs,
    /// SystemVerilog, with assume and assert
    Verilog,
    /// Java, in the conventions of SV-COMP
    Java,
    /// Promela
    Promela,
}

/// The convention by which the tools for a format give their answers.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Protocol {
    SvComp,
    /// Tools answer in the same way as the checker that has an adapter for this format.
    OfAdapter,
    /// Tools answer as hardware checkers and SAT solvers do. Their witnesses are standardised, so one that is too short
    /// is wrong.
    BitLevel,
    Horn,
}

impl Format {
    pub(crate) fn name(self) -> &'static str {
        match self {
            Format::C => "c",
            Format::Boogie => "boogie",
            Format::Btor2 => "btor2",
            Format::Aiger => "aiger",
            Format::AigerAscii => "aag",
            Format::Chc => "chc",
            Format::Dimacs => "dimacs",
            Format::Verilog => "verilog",
            Format::Java => "java",
            Format::Promela => "promela",
        }
    }
}
