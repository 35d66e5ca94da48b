//! Runs external model checkers and validates their answers.
//!
//! Each known checker has an adapter, a `Checker`, which only builds the command and parses the output. Any other tool
//! is an `ExternalTool`. A `Session` runs either kind on a program, and a `ClaimValidator` checks the evidence.

mod abc;
mod boogie;
mod calibration;
mod cbmc;
mod competition_output;
mod crash;
mod custom_command;
mod esbmc;
mod evidence_files;
pub mod horn_model;
mod jbmc;
mod no_verdict;
pub mod process;
mod ric3;
mod session;
mod spin;
mod sv_comp;
#[cfg(test)]
mod tests;
mod tool;
mod tool_options;
mod validation;
mod verdict_phrases;
mod yosys;
mod z3;

use std::path::PathBuf;

pub use calibration::{Bound, Calibration};
pub use cbmc::offer_own_sat_solver;
pub use competition_output::MATCHES_BOTH;
pub use crash::Crash;
pub use custom_command::ExternalTool;
pub use no_verdict::{Cause, NoVerdict};
pub use session::{FILE_WITH_PRELUDE, Reply, Session, Settings, Transcript};
pub use sv_comp::blames_a_true_assertion;
pub use tool::Tool;
pub use tool_options::{OptionGroups, ToolOption, ToolOptions, read_options};
pub use validation::{CertificatePolicy, Claim, ClaimValidator};

use crate::base::text::quoted;
use crate::compiler::emit::{DataModel, Dialect, Format, Property, SourceMap};
use crate::compiler::encode::Encoding;
use crate::compiler::program::{Program, Step};
use crate::proof::Refusal;
use crate::proof::circuit::Circuit;
use process::Finished;

pub static CHECKERS: &[Checker] = &[
    cbmc::CHECKER,
    esbmc::CHECKER,
    boogie::CHECKER,
    abc::CHECKER,
    ric3::CHECKER,
    z3::CHECKER,
    yosys::CHECKER,
    jbmc::CHECKER,
    spin::CHECKER,
];

/// The file, beside the program, that a checker may write its counterexample or its invariant to.
const WITNESS_FILE: &str = "witness.txt";

#[derive(Debug)]
pub struct Checker {
    /// The name that `--engine` takes. In capitals, it is also part of the variable `ILP2BP_<NAME>`.
    pub name: &'static str,
    /// The names that the executable may have.
    pub commands: &'static [&'static str],
    pub how_to_get: &'static str,
    pub version_arguments: &'static [&'static str],
    /// The supported versions, from the oldest that works up to the first whose command line is not known.
    pub versions: std::ops::Range<&'static str>,
    pub format: Format,
    /// The format that replaces `format` for a flat program, and for a run that must give an invariant.
    pub flat_format: Format,
    /// For a checker that certifies unbounded runs, this builds a witness circuit from the program's circuit and the
    /// checker's certificate file.
    pub invariant: Option<ReadInvariant>,
    pub dialect: Option<Dialect>,
    pub methods: Methods,
    /// Builds the command's arguments, including the job's options.
    pub arguments: fn(&Job<'_>) -> Vec<String>,
    /// The text of the file that lists the options that `stress` may draw.
    pub options: Option<&'static str>,
    /// For a checker that needs several commands, this builds a shell script in which `"$@"` is the checker with its
    /// arguments.
    pub script: Option<fn(&Job<'_>) -> String>,
    /// The other executables that the script needs.
    pub helpers: &'static [&'static str],
    /// The encoding that the checker decides fastest, if that is not the flat one.
    pub encoding: Option<Encoding>,
    /// Whether the `auto` engine runs this checker.
    pub races: bool,
    /// Phrases with which the checker reports that its search was incomplete.
    pub limits: &'static [&'static str],
    /// For a bounded C checker, this returns the options that check only the given property, or `None` if the checker
    /// cannot check it.
    pub checks: Option<fn(Property) -> Option<&'static str>>,
    /// Phrases with which the checker reports that its own work is faulty or partial.
    pub complaints: &'static [&'static str],
    /// Parses the output. Output that is not clearly complete must give an `Err` that says what is wrong. `NotReached`
    /// requires output that names the target, if the checker can print that.
    parse: fn(&Finished, &Job<'_>) -> Result<Answer, String>,
}

/// The default values for the fields of an adapter.
const USUAL: Checker = Checker {
    name: "",
    commands: &[],
    how_to_get: "",
    version_arguments: &["--version"],
    versions: "".."",
    format: Format::C,
    flat_format: Format::C,
    invariant: None,
    dialect: None,
    methods: Methods::Bounded,
    arguments: |job| vec![job.file.to_owned()],
    options: None,
    script: None,
    helpers: &[],
    encoding: None,
    races: true,
    limits: &[],
    checks: None,
    complaints: &[],
    parse: |_, _| Err("it gave no verdict".to_owned()),
};

pub type ReadInvariant = fn(&Circuit, &[u8]) -> Result<Circuit, Refusal>;

/// Whether a checker looks at runs up to a number of steps, at all runs, or at either.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Methods {
    Bounded,
    Unbounded,
    Both,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Depth {
    UpTo(u64),
    Any,
}

/// One run of a checker.
pub struct Job<'a> {
    pub program: &'a Program,
    pub file: &'a str,
    pub map: &'a SourceMap,
    pub property: Property,
    pub data_model: DataModel,
    pub depth: Depth,
    pub options: ToolOptions<'a>,
}

impl Job<'_> {
    /// Splits the command into words, and appends the words of the job's options.
    fn with_options(&self, command: &str) -> Vec<String> {
        [words(command), tool_options::added_by(self.options)].concat()
    }

    /// Returns how often a bounded checker must unwind. N steps test the loop condition N + 1 times.
    fn unwindings(&self) -> u64 {
        match self.depth {
            Depth::UpTo(steps) => steps.max(self.map.loop_bound) + 1,
            Depth::Any => unreachable!("a bounded checker gets a depth"),
        }
    }
}

#[derive(Debug, PartialEq)]
pub enum Answer {
    Reached(Vec<Step>),
    /// The tool calls the target reachable, but gives no complete trace. The text says what is missing.
    Untraced(String),
    /// The target is unreachable. For a bounded checker, that holds only within the steps that it was given.
    NotReached,
}

impl Checker {
    /// Reads the checker's answer. A warning in the output invalidates only "unreachable", because a trace is replayed
    /// anyway.
    pub fn answer(&self, run: &Finished, job: &Job<'_>) -> Result<Answer, NoVerdict> {
        let line_with = |parts: &[&str]| run.lines().find(|line| parts.iter().any(|part| line.contains(part)));
        match ((self.parse)(run, job), line_with(self.limits), line_with(self.complaints)) {
            (Ok(Answer::NotReached) | Err(_), Some(line), _) => {
                Err(NoVerdict::undecided(format!("its search was cut short: {}", quoted(line))))
            }
            (Ok(Answer::NotReached), _, Some(line)) => {
                Err(NoVerdict::failed(format!("it warns that its verdict may be wrong: {}", quoted(line))))
            }
            (answer, ..) => answer.map_err(NoVerdict::failed),
        }
    }

    pub fn environment_variable(&self) -> String {
        format!("ILP2BP_{}", self.name.to_ascii_uppercase())
    }

    /// Returns the path of the executable, or the reason why it was not found.
    pub fn locate(&self) -> Result<PathBuf, String> {
        let variable = self.environment_variable();
        let found = match std::env::var_os(&variable).filter(|value| !value.is_empty()) {
            Some(value) => {
                which::which(&value).map_err(|_| format!("{variable} names no executable: {}", value.display()))
            }
            None => {
                let found = self.commands.iter().find_map(|command| which::which(command).ok());
                found.ok_or_else(|| format!("not found on PATH or through {variable}; {}", self.how_to_get))
            }
        };
        if let Some(helper) = self.helpers.iter().find(|helper| found.is_ok() && which::which(helper).is_err()) {
            return Err(format!("it needs {helper}, which is not on PATH; {}", self.how_to_get));
        }
        // The path must be absolute, because the checker runs in another folder.
        std::path::absolute(found?).map_err(|error| error.to_string())
    }
}

fn words(command: &str) -> Vec<String> {
    command.split(' ').map(str::to_owned).collect()
}
