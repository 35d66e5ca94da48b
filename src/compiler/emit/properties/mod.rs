//! The SV-COMP properties that a program can be checked for. Each is violated exactly when the plain program reaches
//! its target.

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
    /// The property's name in SV-COMP.
    pub name: &'static str,
    /// The text of SV-COMP's property file.
    pub formula: &'static str,
    /// The formula that is violated, as a witness states it.
    pub specification: &'static str,
    /// The subproperty that is violated, if the property has several.
    pub subproperty: Option<&'static str>,
    /// The names that a tool's verdict may use for the property, in capitals.
    pub aliases: &'static [&'static str],
    /// Substrings by which to recognise this property's checks in the output of CBMC, JBMC and ESBMC.
    pub marks: &'static [&'static str],
    /// A substring of the sanitizer's report, if a sanitizer detects the violation.
    pub report: Option<&'static str>,
    /// A description of the violation, for people to read.
    pub meaning: &'static str,
    /// The lines outside `main` that the rewritten program needs.
    globals: &'static [&'static str],
    /// Returns statements that violate the property if the goal is reached.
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

/// Substrings of checks whose descriptions resemble those of a property, but which belong to none.
const UNRELATED_CHECKS: [&str; 3] = ["overflow on unsigned", "overflow on floating", "type conversion"];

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

    /// Returns the text of the property file for this format. In Java, the target is a failed assertion.
    pub fn formula_in(self, format: Format) -> &'static str {
        if format == Format::Java { "CHECK( init(Main.main()), LTL(G assert) )\n" } else { self.row().formula }
    }

    /// Returns whether the check that a tool describes in these words belongs to this property.
    pub fn has_check(self, description: &str) -> bool {
        let mentions = |parts: &[&str]| parts.iter().any(|part| description.contains(part));
        let mut parts = Property::ALL.into_iter().filter(|part| part.asked() == self.asked());
        parts.any(|part| mentions(part.row().marks)) && !mentions(&UNRELATED_CHECKS)
    }

    pub fn require_any_of(self, formats: &[Format]) -> Result<(), Error> {
        if self == Property::UnreachCall || formats.contains(&Format::C) {
            return Ok(());
        }
        Err(Error::new(format!("the property {} exists only in the format c", self.row().name)))
    }

    pub fn check(self, program: &Program) -> Result<(), Error> {
        if self == Property::Termination && program.complete_depth().is_none_or(|depth| depth > termination::MAX_RANK) {
            return Err(Error::new(
                "the completeness depth is too large for the property termination; try another --encoding",
            ));
        }
        Ok(())
    }

    pub(super) fn globals(self) -> &'static [&'static str] {
        self.row().globals
    }

    /// Rewrites a program so that it violates this property at its target. `steps` is the completeness depth. `draw`
    /// chooses among the forms of a violation, and 0 gives the plainest.
    pub(super) fn applied_to(self, program: Vec<Stmt>, steps: u64, draw: u64) -> Vec<Stmt> {
        match self.row().rewrite {
            Some(rewrite) => goal::rewritten(program, &|goal| rewrite(Goal { steps, draw, ..goal })),
            None => program,
        }
    }
}
