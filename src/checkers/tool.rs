//! One face for a checker that has an adapter and for one that the user gives by its command.

use std::io::{self, Write};
use std::path::PathBuf;
use std::time::Duration;

use super::process::{self, Ending, Finished};
use super::{Answer, Checker, Depth, ExternalTool, Job, Methods, WITNESS_FILE, conventions};
use crate::base::resources::budget::Budget;
use crate::base::resources::cleanup::scratch_folder;
use crate::base::text::printable;
use crate::compiler::emit::{self, Format, Style};
use crate::compiler::program::Program;

const VERSION_TIMEOUT: Duration = Duration::from_secs(5);

#[derive(Clone, Copy, Debug)]
pub enum Tool<'a> {
    Adapted(&'static Checker),
    Given(&'a ExternalTool),
}

impl Tool<'_> {
    pub fn name(self) -> &'static str {
        match self {
            Tool::Adapted(checker) => checker.name,
            Tool::Given(given) => given.name,
        }
    }

    /// The executable, or why there is none.
    pub fn locate(self) -> Result<PathBuf, String> {
        match self {
            Tool::Adapted(checker) => checker.locate(),
            Tool::Given(given) => Ok(given.executable.clone()),
        }
    }

    /// What it prints when it is asked for its version.
    pub fn banner(self) -> Option<String> {
        let arguments = match self {
            Tool::Adapted(checker) => checker.version_arguments,
            Tool::Given(_) => &["--version"],
        };
        let arguments: Vec<String> = arguments.iter().map(|&argument| argument.to_owned()).collect();
        let (folder, _guard) = scratch_folder(&std::path::absolute(std::env::temp_dir()).ok()?).ok()?;
        let budget = Budget::lasting(Some(VERSION_TIMEOUT));
        match process::run(&self.locate().ok()?, &arguments, &folder, WITNESS_FILE, None, &budget) {
            Ok(Ending::Finished(run)) => Some(run.stdout),
            _ => None,
        }
    }

    pub fn version(self) -> Option<String> {
        let is_version = |word: &&str| word.starts_with(|c: char| c.is_ascii_digit()) && word.contains('.');
        self.banner()?.split([' ', ',', '\n']).find(is_version).map(|word| printable(word).to_string())
    }

    pub fn methods(self) -> Methods {
        match self {
            Tool::Adapted(checker) => checker.methods,
            Tool::Given(given) if given.takes_a_depth() => Methods::Bounded,
            Tool::Given(_) => Methods::Unbounded,
        }
    }

    pub fn reads(self, format: Format) -> bool {
        match self {
            Tool::Adapted(checker) => checker.flat_format == format,
            Tool::Given(given) => given.format == format,
        }
    }

    pub fn format_for(self, program: &Program, depth: Depth) -> Format {
        match self {
            Tool::Adapted(checker) if matches!(program, Program::Flat(_)) || depth == Depth::Any => checker.flat_format,
            Tool::Adapted(checker) => checker.format,
            Tool::Given(given) => given.format,
        }
    }

    pub fn write(self, program: &Program, format: Format, style: Style, out: &mut dyn Write) -> io::Result<()> {
        match self {
            Tool::Adapted(checker) => (checker.write)(program, format, style, out),
            Tool::Given(_) => emit::write(program, format, style, out),
        }
    }

    /// The file, beside the program, that it may write a witness or a certificate to.
    pub fn certificate_file(self) -> &'static str {
        match self {
            Tool::Adapted(_) => WITNESS_FILE,
            Tool::Given(given) => conventions::certificate_file(given.format),
        }
    }

    pub fn arguments(self, job: &Job<'_>) -> Vec<String> {
        match self {
            Tool::Adapted(checker) => (checker.arguments)(job),
            Tool::Given(given) => given.arguments(job),
        }
    }

    pub fn answer(self, run: &Finished, job: &Job<'_>) -> Result<Answer, String> {
        match self {
            Tool::Adapted(checker) => checker.answer(run, job),
            Tool::Given(given) => conventions::answer(given.format, run, job),
        }
    }
}
