//! The questions that a program can ask. Each is violated exactly when the plain program reaches its target.

mod goal;
mod memory;
mod overflow;
mod race;
mod termination;

use super::format::Format;
use super::tree::Stmt;
use crate::base::error::Error;
use crate::compiler::program::Program;
use goal::Goal;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, clap::ValueEnum)]
pub enum Property {
    /// The function `reach_error` is never called
    #[default]
    UnreachCall,
    /// No signed operation overflows
    NoOverflow,
    /// No index leaves its array
    ValidMemsafety,
    /// Every run ends
    Termination,
    /// No two threads race for a variable
    NoDataRace,
    /// All memory is freed before the program ends
    ValidMemcleanup,
    /// As valid-memsafety, but the violation frees a pointer into a block
    ValidFree,
    /// As valid-memsafety, but the violation loses the last pointer to a block
    ValidMemtrack,
}

pub struct Row {
    /// As SV-COMP calls it.
    pub name: &'static str,
    /// The text of its property file.
    pub formula: &'static str,
    /// The formula that is violated, as a witness states it.
    pub specification: &'static str,
    /// The part of it that is violated, if it has several.
    pub subproperty: Option<&'static str>,
    /// How a verdict may name it, in capitals.
    pub aliases: &'static [&'static str],
    /// A part of how CBMC, JBMC and ESBMC describe a check that belongs to it.
    pub marks: &'static [&'static str],
    /// A part of the sanitizers' report, if its violation is undefined behaviour.
    pub report: Option<&'static str>,
    /// What the target is, for people.
    pub meaning: &'static str,
    /// The lines outside `main` that its statements need.
    globals: &'static [&'static str],
    /// The statements that violate it if the goal is reached.
    rewrite: Option<fn(Goal) -> Vec<Stmt>>,
}

const UNREACH_CALL: Row = Row {
    name: "unreach-call",
    formula: "CHECK( init(main()), LTL(G ! call(reach_error())) )\n",
    specification: "G ! call(reach_error())",
    subproperty: None,
    aliases: &["UNREACH-CALL", "REACH", "REACHSAFETY", "ASSERT"],
    marks: &["reach_error", ")V.assertion."],
    report: None,
    meaning: "a call of reach_error",
    globals: &[],
    rewrite: None,
};

/// Checks that sound like those of a property, and are none.
const STRANGERS: [&str; 3] = ["overflow on unsigned", "overflow on floating", "type conversion"];

impl Property {
    pub const ALL: [Property; 8] = [
        Property::UnreachCall,
        Property::NoOverflow,
        Property::ValidMemsafety,
        Property::Termination,
        Property::NoDataRace,
        Property::ValidMemcleanup,
        Property::ValidFree,
        Property::ValidMemtrack,
    ];

    /// Returns the property that a tool is asked for. The parts of memory safety are asked for together.
    pub fn asked(self) -> Property {
        if matches!(self, Property::ValidFree | Property::ValidMemtrack) { Property::ValidMemsafety } else { self }
    }

    pub fn is_about_leaks(self) -> bool {
        matches!(self, Property::ValidMemtrack | Property::ValidMemcleanup)
    }

    pub fn row(self) -> &'static Row {
        match self {
            Property::UnreachCall => &UNREACH_CALL,
            Property::NoOverflow => &overflow::ROW,
            Property::ValidMemsafety => &memory::ROW,
            Property::Termination => &termination::ROW,
            Property::NoDataRace => &race::ROW,
            Property::ValidMemcleanup => &memory::CLEANUP,
            Property::ValidFree => &memory::FREE,
            Property::ValidMemtrack => &memory::TRACK,
        }
    }

    /// The text of its property file. In Java, the target is a failed assertion.
    pub fn formula_in(self, format: Format) -> &'static str {
        if format == Format::Java { "CHECK( init(Main.main()), LTL(G assert) )\n" } else { self.row().formula }
    }

    /// Whether a check that a tool describes so belongs to it.
    pub fn has_check(self, description: &str) -> bool {
        let mentions = |parts: &[&str]| parts.iter().any(|part| description.contains(part));
        let mut parts = Property::ALL.into_iter().filter(|part| part.asked() == self.asked());
        parts.any(|part| mentions(part.row().marks)) && !mentions(&STRANGERS)
    }

    pub fn require_any_of(self, formats: &[Format]) -> Result<(), Error> {
        if self == Property::UnreachCall || formats.contains(&Format::C) {
            return Ok(());
        }
        Err(Error::new(format!("the property {} exists only in the format c", self.row().name)))
    }

    pub fn check(self, program: &Program) -> Result<(), Error> {
        if self == Property::Termination && program.complete_depth().is_none_or(|depth| depth > termination::MAX_RANK) {
            return Err(Error::new("the rank of this program's loop is past counting; try another --encoding"));
        }
        Ok(())
    }

    pub(super) fn globals(self) -> &'static [&'static str] {
        self.row().globals
    }

    /// `steps` is the completeness depth. `draw` chooses among the forms of a violation, and 0 takes the plainest.
    pub(super) fn applied_to(self, program: Vec<Stmt>, steps: u64, draw: u64) -> Vec<Stmt> {
        match self.row().rewrite {
            Some(rewrite) => goal::rewritten(program, &|goal| rewrite(Goal { steps, draw, ..goal })),
            None => program,
        }
    }
}
