//! External model checkers. An adapter builds the command and parses the output; nothing more.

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
    /// The name for `--engine`, and in capitals for `ILP2BP_<NAME>`.
    pub name: &'static str,
    /// What the executable may be called.
    pub commands: &'static [&'static str],
    pub how_to_get: &'static str,
    pub version_arguments: &'static [&'static str],
    /// From the oldest version that works to the first whose command line we do not know.
    pub versions: std::ops::Range<&'static str>,
    pub format: Format,
    /// What it gets in place of `format` for a flat program, and where it must give an invariant.
    pub flat_format: Format,
    /// For one that certifies its unbounded runs: the witness circuit, given the program and its file.
    pub invariant: Option<ReadInvariant>,
    pub dialect: Option<Dialect>,
    pub methods: Methods,
    /// It puts the job's options where they belong.
    pub arguments: fn(&Job<'_>) -> Vec<String>,
    /// The file of the options that `stress` may draw.
    pub options: Option<&'static str>,
    /// For a tool that takes several commands: a shell script, in which `"$@"` is the tool with its arguments.
    pub script: Option<fn(&Job<'_>) -> String>,
    /// The commands that the script needs besides.
    pub helpers: &'static [&'static str],
    /// The one that it decides fastest, if that is not the flat one.
    pub encoding: Option<Encoding>,
    /// Whether `auto` gives it a turn.
    pub races: bool,
    /// Parts of lines by which it says that it has not searched everything.
    pub limits: &'static [&'static str],
    /// For a bounded checker of C: the options by which it checks a property, and nothing else, if it can.
    pub checks: Option<fn(Property) -> Option<&'static str>>,
    /// Parts of lines by which it says that its own work is faulty or partial.
    pub complaints: &'static [&'static str],
    /// Output that is not plainly complete must be an `Err`, with what is wrong. `NotReached`
    /// needs output that names the target, wherever the checker can.
    parse: fn(&Finished, &Job<'_>) -> Result<Answer, String>,
}

/// What an adapter need not state.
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
    /// Returns the words of the command, and behind them those of the options.
    fn with_options(&self, command: &str) -> Vec<String> {
        [words(command), tool_options::added_by(self.options)].concat()
    }

    /// How often a bounded checker must unwind: N steps test the loop's condition N + 1 times.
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
    /// It says that the target is reachable, but gives no whole trace; with what is lacking.
    Untraced(String),
    /// For a bounded checker, only within the steps that it was given.
    NotReached,
}

impl Checker {
    /// A trace is replayed, so a complaint spoils only the claim that there is none.
    pub fn answer(&self, run: &Finished, job: &Job<'_>) -> Result<Answer, NoVerdict> {
        let line_with = |parts: &[&str]| run.lines().find(|line| parts.iter().any(|part| line.contains(part)));
        match ((self.parse)(run, job), line_with(self.limits), line_with(self.complaints)) {
            (Ok(Answer::NotReached) | Err(_), Some(line), _) => {
                Err(NoVerdict::undecided(format!("its search was cut short: {}", quoted(line))))
            }
            (Ok(Answer::NotReached), _, Some(line)) => {
                Err(NoVerdict::failed(format!("it doubts its own verdict: {}", quoted(line))))
            }
            (answer, ..) => answer.map_err(NoVerdict::failed),
        }
    }

    pub fn environment_variable(&self) -> String {
        format!("ILP2BP_{}", self.name.to_ascii_uppercase())
    }

    /// The executable, or why there is none.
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
        // The checker runs in another folder.
        std::path::absolute(found?).map_err(|error| error.to_string())
    }
}

fn words(command: &str) -> Vec<String> {
    command.split(' ').map(str::to_owned).collect()
}
