//! This module has the options, exit codes and messages that several subcommands share.

use std::io::{IsTerminal, Write};
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{Arg, Args, ValueEnum};

use crate::base::error::{Error, Result};
use crate::base::output::{refuse_to_overwrite_inputs, write_to};
use crate::base::rational::Rational;
use crate::model::Model;
use crate::model::read::{InputFormat, ReadOptions, parse_fraction};
use crate::model::tolerance::exact_tolerance;
use crate::presolve::conditions::linearized;
use crate::solver::check::{CheckOptions, Engine};

/// The outcome of a command. The variants are ordered from best to worst, so `max` combines those of several files.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Exit {
    Done,
    Unknown,
    /// A finding could not be tested. This exit code makes `git bisect run` skip the commit.
    Untested,
    Unexpected,
    Error,
    Usage,
}

impl Exit {
    pub fn with_code(code: usize) -> Exit {
        let known =
            [Exit::Done, Exit::Unknown, Exit::Unexpected].into_iter().find(|exit| usize::from(exit.code()) == code);
        known.unwrap_or(Exit::Error)
    }

    pub fn code(self) -> u8 {
        match self {
            Exit::Done => 0,
            Exit::Error => 1,
            Exit::Usage => 2,
            Exit::Unknown => 3,
            Exit::Unexpected => 4,
            Exit::Untested => 125,
        }
    }
}

/// Writes a line to standard error. Unlike `eprintln`, this does not panic on a closed pipe.
pub fn tell(message: &str) {
    let _ = writeln!(std::io::stderr(), "{message}");
}

/// Appends the warnings to the text of an answer. If standard output is a file or a pipe, they are also written to
/// standard error, so that the user sees them.
pub fn with_warnings(mut text: String, warnings: &[String], indent: &str) -> String {
    for warning in warnings {
        text += &format!("{indent}{warning}\n");
        if !std::io::stdout().is_terminal() {
            tell(warning);
        }
    }
    text
}

/// The warning for an answer that holds only for the model that `InputOptions::load_as_first_released` returns.
pub const ABOUT_FIRST_RELEASE: &str =
    "warning: this holds only if --tolerance also widens the rows that encode the conditions, as in version 0.1";

pub fn tell_all(messages: &[String]) {
    for message in messages {
        tell(message);
    }
}

pub fn tell_notes(model: &Model) {
    tell_all(model.notes());
}

pub fn usage_error(message: &str) -> Result<Exit> {
    tell(&format!("error: {message}"));
    Ok(Exit::Usage)
}

pub fn print(text: &str) -> Result<Exit> {
    write_to(None, |out| out.write_all(text.as_bytes())).map(|()| Exit::Done)
}

pub fn require_vacant(folder: &Path, advice: &str) -> Result<()> {
    let is_vacant = !folder.exists() || folder.read_dir().is_ok_and(|mut entries| entries.next().is_none());
    if is_vacant { Ok(()) } else { Err(Error::about(folder.display(), format_args!("it already exists; {advice}"))) }
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum Feasibility {
    /// The model has a solution
    Feasible,
    /// The model has no solution
    Infeasible,
}

#[derive(Args, Clone)]
#[command(next_help_heading = "Input")]
pub struct InputOptions {
    /// The format of the model's file [default: detected from its extension, or else its content]
    #[arg(long, value_name = "FORMAT", ignore_case = true)]
    input_format: Option<InputFormat>,
    /// Treat continuous variables as integers, which changes the model
    #[arg(long)]
    all_integer: bool,
    /// Read every decimal exactly as written; by default, 0.10000000000000001 is read as 0.1
    #[arg(long)]
    exact_decimals: bool,
    /// Read a decimal that looks like a rounded fraction, such as 0.3333333333, as that fraction
    #[arg(long)]
    fractions: bool,
    /// Widen each row by T (such as 1e-9) times its largest number, for data computed in floating point
    #[arg(long, value_name = "T", value_parser = tolerance)]
    tolerance: Option<f64>,
    /// Add a row that requires the objective to be at least as good as K
    #[arg(long, value_name = "K", allow_hyphen_values = true, value_parser = number)]
    pub objective_bound: Option<Rational>,
}

impl InputOptions {
    pub fn options(&self) -> ReadOptions {
        ReadOptions {
            format: self.input_format,
            all_integer: self.all_integer,
            exact_decimals: self.exact_decimals,
            fractions: self.fractions,
            tolerance: self.tolerance,
        }
    }

    pub fn load(&self, file: &Path) -> Result<Model> {
        linearized(self.load_as_written(file)?).into_grid(file.display())
    }

    pub fn load_as_written(&self, file: &Path) -> Result<Model> {
        self.with_objective_bound(Model::read(file, &self.options())?, file)
    }

    /// Loads the model as version 0.1 read it, if that differs from how it is read now. Version 0.1 applied
    /// `--tolerance` after it had rewritten the conditions as rows, and its certificates and witnesses refer to that
    /// model.
    pub fn load_as_first_released(&self, file: &Path) -> Option<Model> {
        let tolerance = self.tolerance.filter(|_| file.is_file())?;
        let exact = Model::read(file, &ReadOptions { tolerance: None, ..self.options() }).ok()?;
        self.with_objective_bound(exact.widened_after_rewriting(tolerance)?, file).ok()
    }

    fn with_objective_bound(&self, mut model: Model, file: &Path) -> Result<Model> {
        if let Some(bound) = &self.objective_bound {
            model.bound_objective(bound).map_err(|cause| Error::about(file.display(), cause))?;
        }
        Ok(model)
    }

    /// Loads a model and rewrites its conditions as rows, as far as the bounds allow. If its continuous variables have
    /// an exact grid, they are scaled to integers; otherwise they stay continuous.
    pub fn load_either_way(&self, file: &Path) -> Result<Model> {
        let model = linearized(self.load_as_written(file)?);
        if model.has_grid() { model.into_grid(file.display()) } else { Ok(model) }
    }

    /// Loads a model with its continuous variables scaled to integers, and prints the reader's notes.
    pub fn read(&self, file: &Path) -> Result<Model> {
        self.load(file).inspect(tell_notes)
    }
}

/// The resource limits of a command that solves one model with the embedded engines.
#[derive(Args)]
pub struct SearchLimits {
    /// Stop after this time, and give the best answer so far
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    timeout: Option<Duration>,
    /// Stop at this much memory beyond the model's own size, such as 500 or 4G [default: about 6G]
    #[arg(long, value_name = "MB", value_parser = memory)]
    memory: Option<u64>,
    /// The number of cores to use [default: all]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..))]
    threads: Option<u16>,
}

impl SearchLimits {
    /// Returns the time at which `--timeout` expires if it starts now.
    pub fn deadline(&self) -> Option<Instant> {
        self.timeout.and_then(|timeout| Instant::now().checked_add(timeout))
    }

    pub fn options(&self) -> CheckOptions {
        let threads = self.threads.map(usize::from);
        CheckOptions { engine: Engine::BUILTIN, threads, memory: self.memory, ..CheckOptions::default() }
    }
}

/// The options of a command that reads one model and writes one result.
#[derive(Args)]
pub struct Files {
    /// The model's file, or - for standard input
    pub file: PathBuf,
    /// Write to this file instead of standard output
    #[arg(short, long, value_name = "OUT")]
    pub output: Option<PathBuf>,
    #[command(flatten)]
    reading: InputOptions,
}

impl Files {
    pub fn read(&self) -> Result<Model> {
        refuse_to_overwrite_inputs(self.output.as_deref(), &[&self.file])?;
        self.reading.read(&self.file)
    }

    /// Reads the model for `convert`, which also accepts continuous variables that cannot be scaled to integers.
    pub fn read_either_way(&self, keeps_objective: bool) -> Result<Model> {
        refuse_to_overwrite_inputs(self.output.as_deref(), &[&self.file])?;
        let mut model = self.reading.load_either_way(&self.file)?;
        if keeps_objective {
            model.use_objective().map_err(|cause| Error::about(self.file.display(), cause))?;
        }
        tell_notes(&model);
        Ok(model)
    }

    pub fn write(&self, write: impl FnOnce(&mut dyn Write) -> std::io::Result<()>) -> Result<Exit> {
        write_to(self.output.as_deref(), write).map(|()| Exit::Done)
    }

    pub fn write_text(&self, text: &str) -> Result<Exit> {
        self.write(|out| out.write_all(text.as_bytes()))
    }
}

/// Returns a solution as a JSON object whose values are strings.
pub fn solution_json(values: impl IntoIterator<Item = (impl AsRef<str>, String)>) -> serde_json::Value {
    values.into_iter().map(|(name, value)| (name.as_ref().to_owned(), value)).collect()
}

/// Leaves an option out of the help. It is still accepted.
pub fn hidden(option: Arg) -> Arg {
    option.hide(true)
}

/// Returns a parser that accepts every value of `T`, while the help lists only those for which `is_listed` holds.
pub fn listing_only<T>(is_listed: impl Fn(&T) -> bool) -> impl TypedValueParser<Value = T>
where
    T: ValueEnum + Send + Sync + 'static,
{
    let values =
        T::value_variants().iter().filter_map(|value| Some(value.to_possible_value()?.hide(!is_listed(value))));
    PossibleValuesParser::new(values).try_map(|name| T::from_str(&name, false))
}

fn number(text: &str) -> Result<Rational, String> {
    parse_fraction(text, 0).map_err(|fault| fault.message)
}

fn tolerance(text: &str) -> Result<f64, String> {
    let tolerance = text.parse().unwrap_or(f64::NAN);
    exact_tolerance(tolerance).map(|_| tolerance).map_err(|error| error.to_string())
}

pub fn seconds(text: &str) -> Result<Duration, String> {
    let duration = text.parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    duration.filter(|duration| !duration.is_zero()).ok_or_else(|| "expected a positive number of seconds".to_owned())
}

/// Parses a number of megabytes, or a number with the unit M or G, and returns it in bytes.
pub fn memory(text: &str) -> Result<u64, String> {
    let upper = text.to_ascii_uppercase();
    let text = upper.trim_end_matches('B').trim_end_matches('I');
    let (number, unit) =
        text.strip_suffix('G').map_or((text.trim_end_matches('M'), 1 << 20), |number| (number, 1 << 30));
    let bytes = number.parse::<u64>().ok().and_then(|number| number.checked_mul(unit));
    bytes.filter(|&bytes| bytes > 0).ok_or_else(|| "expected megabytes, as in 500, or gigabytes, as in 4G".to_owned())
}
