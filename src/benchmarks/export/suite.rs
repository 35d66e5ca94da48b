//! Lists the competitions that `export` knows, with the languages, folders and property files that each requires.

use crate::checkers::Tool;
use crate::compiler::emit::{Format, Property};

#[derive(Clone, Copy, Debug, PartialEq, clap::ValueEnum)]
pub enum Suite {
    /// C or, with --format java, Java, for the Competition on Software Verification
    Svcomp,
    #[value(skip)]
    SvcompJava,
    /// BTOR2 and AIGER, for the Hardware Model Checking Competition
    Hwmcc,
    /// Horn clauses, for CHC-COMP
    Chc,
    /// DIMACS, for the SAT Competition
    Sat,
    /// The models in QF_LIA, for SMT-LIB
    Smtlib,
    /// The models in OPB, for the Pseudo-Boolean Competition
    Pb,
}

/// The language of a task's file.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Language {
    Program(Format),
    Smt,
    Opb,
}

impl Language {
    pub fn extension(self) -> &'static str {
        match self {
            Language::Program(format) => format.extension(),
            Language::Smt => "smt2",
            Language::Opb => "opb",
        }
    }

    pub fn is_read_by(self, tool: Tool<'_>) -> bool {
        match (self, tool) {
            // A solver of Horn clauses takes any script in SMT-LIB.
            (Language::Smt, Tool::Adapted(_)) => tool.reads(Format::Chc),
            _ => tool.reads(self.protocol()),
        }
    }

    /// Returns the format whose conventions the tools for this language answer by. Solvers of SMT-LIB and OPB print
    /// `sat` or `s SATISFIABLE`, as SAT solvers do.
    pub fn protocol(self) -> Format {
        match self {
            Language::Program(format) => format,
            Language::Smt | Language::Opb => Format::Dimacs,
        }
    }
}

impl Suite {
    pub fn languages(self) -> &'static [Language] {
        match self {
            Suite::Svcomp => &[Language::Program(Format::C)],
            Suite::SvcompJava => &[Language::Program(Format::Java)],
            Suite::Hwmcc => &[Language::Program(Format::Btor2), Language::Program(Format::Aiger)],
            Suite::Chc => &[Language::Program(Format::Chc)],
            Suite::Sat => &[Language::Program(Format::Dimacs)],
            Suite::Smtlib => &[Language::Smt],
            Suite::Pb => &[Language::Opb],
        }
    }

    /// Returns whether the suite's tasks are the models themselves rather than programs.
    pub fn is_of_models(self) -> bool {
        matches!(self, Suite::Smtlib | Suite::Pb)
    }

    /// Returns whether the suite's tasks ask about reachability rather than satisfiability.
    pub fn is_for_checkers(self) -> bool {
        matches!(self, Suite::Svcomp | Suite::SvcompJava | Suite::Hwmcc | Suite::Chc)
    }

    pub fn is_svcomp(self) -> bool {
        matches!(self, Suite::Svcomp | Suite::SvcompJava)
    }

    /// Returns the folder, inside the set, that holds the tasks.
    pub fn folder(self, date: &str) -> String {
        match self {
            Suite::Smtlib => format!("non-incremental/QF_LIA/{}-ilp2bp", date.replace('-', "")),
            Suite::Pb => "DEC-LIN/ilp2bp".to_owned(),
            _ => "ilp2bp".to_owned(),
        }
    }

    /// Returns the path and the text of a property's file. Only C has properties other than `unreach-call`.
    pub fn property_file(self, property: Property) -> (String, &'static str) {
        let (name, text) = match self {
            Suite::Svcomp => (property.asked().row().name, property.row().formula),
            Suite::SvcompJava => ("valid-assert", property.formula_in(Format::Java)),
            Suite::Hwmcc => ("unreach-bad", "The bad state is unreachable.\n"),
            Suite::Chc => ("check-sat", "The clauses are satisfiable.\n"),
            Suite::Sat | Suite::Smtlib | Suite::Pb => ("unsat", "The formula is unsatisfiable.\n"),
        };
        (format!("properties/{name}.prp"), text)
    }
}

/// Returns today's date as `YYYY-MM-DD`. `SOURCE_DATE_EPOCH` overrides it, for reproducible builds.
pub fn today() -> String {
    let seconds = std::env::var("SOURCE_DATE_EPOCH").ok().and_then(|text| text.parse().ok());
    let stated = seconds.and_then(|seconds| jiff::Timestamp::from_second(seconds).ok());
    stated.unwrap_or_else(jiff::Timestamp::now).strftime("%Y-%m-%d").to_string()
}
