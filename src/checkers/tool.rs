//! A common interface to the checkers that have an adapter and those that the user specifies by a command.

use std::path::PathBuf;
use std::time::Duration;

use super::process::{self, Call, Finished, Termination};
use super::{
    Answer, CHECKERS, CertificatePolicy, Checker, Depth, ExternalTool, Job, Methods, NoVerdict, ToolOption,
    ToolOptions, WITNESS_FILE,
};
use crate::base::error::{Error, Result};
use crate::base::output::private_folder;
use crate::base::resources::budget::Budget;
use crate::base::text::printable;
use crate::compiler::emit::{DataModel, Format, Property, Rendering, Style};
use crate::compiler::program::Program;

/// Up to this completeness depth, unrolling is faster than looking for an invariant.
const SHORT_DEPTH: u64 = 64;
/// The greatest depth to pass. Checkers read it into 32 bits, and one that wrapped would look like a complete search.
const MAX_DEPTH: u64 = 1 << 30;
const VERSION_TIMEOUT: Duration = Duration::from_secs(5);

/// Programs that only start the real tool, so that their version is not the tool's.
const LAUNCHERS: [&str; 14] = [
    "sh", "bash", "dash", "zsh", "env", "timeout", "nice", "time", "setsid", "java", "python", "python3", "mono",
    "dotnet",
];

#[derive(Clone, Copy, Debug)]
pub enum Tool<'a> {
    Adapted(&'static Checker),
    Custom(&'a ExternalTool),
}

impl Tool<'_> {
    pub fn name(self) -> &'static str {
        match self {
            Tool::Adapted(checker) => checker.name,
            Tool::Custom(given) => given.name,
        }
    }

    /// Returns the path of the executable, or the reason why it was not found.
    pub fn locate(self) -> Result<PathBuf, String> {
        match self {
            Tool::Adapted(checker) => checker.locate(),
            Tool::Custom(given) => Ok(given.executable.clone()),
        }
    }

    /// Returns what the tool prints when asked for its version, if that describes the tool itself.
    pub fn banner(self) -> Option<String> {
        let banner = self.reply_to_version()?;
        let Tool::Custom(given) = self else { return Some(banner) };
        // A script may pass `--version` on to any program that it calls.
        let stem = given.name.split('.').next().unwrap_or_default().to_lowercase();
        let is_own = banner.starts_with(|c: char| c.is_ascii_digit()) || banner.to_lowercase().contains(&stem);
        (is_own && version_in(&banner).is_some() && !LAUNCHERS.contains(&given.name)).then_some(banner)
    }

    fn reply_to_version(self) -> Option<String> {
        let arguments = match self {
            Tool::Adapted(checker) => checker.version_arguments,
            Tool::Custom(_) => &["--version"],
        };
        let arguments: Vec<String> = arguments.iter().map(|&argument| argument.to_owned()).collect();
        let (folder, _guard) = private_folder().ok()?;
        let budget = Budget::lasting(Some(VERSION_TIMEOUT)).interruptible();
        let executable = self.locate().ok()?;
        let call = Call { variables: self.variables(None), ..Call::of(&executable, arguments) };
        match process::run(&call, &folder, &budget) {
            Ok(Termination::Finished(run)) => Some(run.stdout),
            _ => None,
        }
    }

    pub fn version(self) -> Option<String> {
        version_in(&self.banner()?)
    }

    /// Returns a text that changes when the tool or its command does. Search journals store it, so its format must
    /// never change.
    pub fn identity(self) -> String {
        let version = self.reply_to_version().and_then(|reply| version_in(&reply));
        let command = match self {
            Tool::Adapted(_) => "None".to_owned(),
            Tool::Custom(given) => format!("Some({})", given.identity()),
        };
        format!("{} {} {command}", self.name(), version.as_deref().unwrap_or("of unknown version"))
    }

    pub fn methods(self) -> Methods {
        match self {
            Tool::Adapted(checker) => checker.methods,
            Tool::Custom(given) if given.takes_a_depth() => Methods::Bounded,
            Tool::Custom(_) => Methods::Unbounded,
        }
    }

    /// Returns whether the tool should look for an invariant instead of unrolling this many steps.
    pub fn prefers_invariant_to(self, steps: u64) -> bool {
        self.methods() == Methods::Both && steps > SHORT_DEPTH
    }

    /// Returns the depth of the tool's last run. A bounded tool goes to the completeness depth, but not beyond `unwind`
    /// or `MAX_DEPTH`.
    pub fn last_depth(self, program: &Program, unwind: Option<u64>) -> Depth {
        let complete = program.complete_depth();
        match self.methods() {
            Methods::Bounded => Depth::UpTo(complete.into_iter().chain(unwind).fold(MAX_DEPTH, u64::min)),
            Methods::Both => complete.filter(|&depth| depth <= SHORT_DEPTH).map_or(Depth::Any, Depth::UpTo),
            Methods::Unbounded => Depth::Any,
        }
    }

    /// Returns how the tool's certificate is to be treated. A checker with an adapter is trusted where it cannot give
    /// one.
    pub fn demand(self, format: Format, depth: Depth) -> CertificatePolicy {
        match self {
            Tool::Custom(_) => CertificatePolicy::Required,
            // A model of Horn clauses may have quantifiers, and then cannot be checked.
            Tool::Adapted(_) if format == Format::Chc => CertificatePolicy::Optional,
            Tool::Adapted(checker) if self.has_invariants() && depth == Depth::Any && format == checker.flat_format => {
                CertificatePolicy::Required
            }
            Tool::Adapted(_) => CertificatePolicy::Ignored,
        }
    }

    /// Returns whether the tool's adapter gets an invariant from an unbounded run.
    pub fn has_invariants(self) -> bool {
        matches!(self, Tool::Adapted(checker) if checker.invariant.is_some())
    }

    /// Returns the format for a bounded run of a program with a loop, and the format for any other run.
    pub fn formats(self) -> [Format; 2] {
        match self {
            Tool::Adapted(checker) => [checker.format, checker.flat_format],
            Tool::Custom(given) => [given.format; 2],
        }
    }

    pub fn reads(self, format: Format) -> bool {
        self.formats().contains(&format)
    }

    pub fn require_style(self, style: Style) -> Result<()> {
        style
            .require_any_of(&self.formats())
            .map_err(|cause| Error::new(format!("{cause}, which {} does not read", self.name())))
    }

    /// Fails if the tool reads no format that can express the property, or is known to have no check for it.
    pub fn require_property(self, property: Property) -> Result<()> {
        let unread = |cause| Error::new(format!("{cause}, which {} does not read", self.name()));
        property.require_any_of(&self.formats()).map_err(unread)?;
        match self {
            Tool::Adapted(Checker { name, checks: Some(checks), .. }) if checks(property).is_none() => {
                Err(Error::new(format!("{name} has no check for the property {}", property.row().name)))
            }
            _ => Ok(()),
        }
    }

    /// Returns the format in which the tool gets this program. The tool must support `style`.
    pub fn format_for(self, program: &Program, depth: Depth, style: Style) -> Format {
        let [for_loops, other] = self.formats();
        let unrolls_a_loop = matches!(program, Program::Looping(_)) && depth != Depth::Any;
        if unrolls_a_loop || !style.suits(other) { for_loops } else { other }
    }

    /// Returns the tool without the options that only make its traces easy to read, such as those that switch slicing
    /// off. Returns `None` if its adapter has no such options.
    pub fn with_plain_options(self, property: Property, data_model: DataModel) -> Result<Option<ExternalTool>> {
        match self {
            Tool::Adapted(checker @ Checker { checks: Some(checks), .. }) => {
                let Some(checks) = checks(property) else { return self.require_property(property).map(|()| None) };
                let parts = ["{program} --unwind {unwind}", checks].into_iter().chain(data_model_option(data_model));
                let arguments = parts.collect::<Vec<_>>().join(" ");
                ExternalTool::of_checker(checker, &arguments, checker.format).map(Some)
            }
            _ => Ok(None),
        }
    }

    /// Returns `wanted` with the dialect that the tool reads best.
    pub fn rendering(self, wanted: Rendering) -> Rendering {
        match self {
            Tool::Adapted(checker) if wanted.property == Property::UnreachCall => {
                Rendering { dialect: checker.dialect, ..wanted }
            }
            _ => wanted,
        }
    }

    /// Returns the name of the file, beside the program, that the tool may write a witness or a certificate to.
    pub fn certificate_file(self) -> &'static str {
        match self {
            Tool::Adapted(_) => WITNESS_FILE,
            Tool::Custom(given) => given.format.record().certificate_file,
        }
    }

    pub fn arguments(self, job: &Job<'_>) -> Vec<String> {
        let mut arguments = match self {
            Tool::Adapted(checker) => {
                let mut arguments = (checker.arguments)(job);
                arguments.extend(data_model_option(job.data_model).map(str::to_owned));
                arguments
            }
            Tool::Custom(given) => given.arguments(job),
        };
        arguments.retain(|word| !job.options.iter().any(|option| option.removes(word)));
        arguments
    }

    pub fn prelude(&self) -> Option<&str> {
        match self {
            Tool::Adapted(_) => None,
            Tool::Custom(given) => given.prelude.as_deref(),
        }
    }

    /// Returns the built-in list of options for the tool. A custom command gets the list of the checker with its name.
    pub fn listed_options(self) -> Option<&'static str> {
        match self {
            Tool::Adapted(checker) => checker.options,
            Tool::Custom(given) => {
                // The lists of the other checkers contain parts of their adapters' scripts.
                let takes_plain_words = |checker: &&Checker| checker.checks.is_some();
                CHECKERS.iter().filter(takes_plain_words).find(|checker| checker.name == given.name)?.options
            }
        }
    }

    /// Returns the options that are not in the tool's built-in list, and so may change the question that it answers.
    pub fn unlisted(self, options: ToolOptions<'_>) -> Vec<&'static ToolOption> {
        let list = self.listed_options().unwrap_or_default();
        options.iter().copied().filter(|option| !option.is_in(list)).collect()
    }

    /// Returns the environment variables that the command sets. Without a job, their placeholders are left unfilled.
    pub fn variables(self, job: Option<&Job<'_>>) -> Vec<(String, String)> {
        match self {
            Tool::Adapted(_) => Vec::new(),
            Tool::Custom(given) => given.variables(job),
        }
    }

    pub fn answer(self, run: &Finished, job: &Job<'_>) -> Result<Answer, NoVerdict> {
        match self {
            Tool::Adapted(checker) => checker.answer(run, job),
            Tool::Custom(given) => given.patterns.answer(given.format, run, job),
        }
    }
}

/// Returns the option that selects the data model. CBMC and ESBMC share it, and no other adapter gets a data model.
fn data_model_option(data_model: DataModel) -> Option<&'static str> {
    (data_model == DataModel::Ilp32).then_some("--32")
}

fn version_in(banner: &str) -> Option<String> {
    let is_version = |word: &&str| word.starts_with(|c: char| c.is_ascii_digit()) && word.contains('.');
    banner.split([' ', ',', '\n']).find(is_version).map(|word| printable(word).to_string())
}
