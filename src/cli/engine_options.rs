//! This module has the options that choose an embedded engine, a checker known by name, or a custom command.

use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};
use clap::{Arg, Args};

use crate::base::error::{Error, Result};
use crate::checkers::{ExternalTool, Tool};
use crate::compiler::emit::Format;
use crate::solver::check::{CheckOptions, Engine};

pub const NO_FORMAT: &str = "--with needs --format, which says what the tool reads";

#[derive(Args)]
pub struct EngineOptions {
    /// The embedded engine or checker to use. `builtin` uses the embedded engines, and `auto` adds the installed
    /// checkers [default: auto]
    #[arg(long, value_name = "NAME", ignore_case = true, value_parser = engine_parser(|_| true))]
    engine: Option<Engine>,
    /// Run any other checker with this command. In it, {program} is the program's file, {certificate} a file for the
    /// tool's witness or proof, {property} SV-COMP's property file, {steps} the number of steps that a bounded checker
    /// must search, and {unwind} that number plus one
    #[arg(long, value_name = "COMMAND", conflicts_with = "engine")]
    with: Option<String>,
    /// The format that the command of --with reads
    #[arg(long, requires = "with", conflicts_with = "engine")]
    pub format: Option<Format>,
    /// What the command of --with prints if the target is reachable [default: the usual verdicts of such tools]
    #[arg(long, value_name = "REGEX", requires = "with", conflicts_with = "engine", value_parser = pattern)]
    reachable: Option<String>,
    /// What the command of --with prints if the target is unreachable [default: the usual verdicts of such tools]
    #[arg(long, value_name = "REGEX", requires = "with", conflicts_with = "engine", value_parser = pattern)]
    unreachable: Option<String>,
    /// Accept the answer "unreachable" from the command of --with without a certificate
    #[arg(long, requires = "with", conflicts_with = "engine")]
    trust: bool,
}

/// Returns a parser that accepts every engine, while the help lists only those for which `is_listed` holds.
/// A name that is only an alias of another engine is never listed.
fn engine_parser(is_listed: impl Fn(Engine) -> bool) -> impl TypedValueParser<Value = Engine> {
    let values = Engine::names().map(|name| {
        let is_shown = name.parse().is_ok_and(|engine: Engine| engine.0 == name && is_listed(engine));
        PossibleValue::new(name).hide(!is_shown)
    });
    PossibleValuesParser::new(values).try_map(|name| name.parse::<Engine>())
}

/// Adapts the help of `--engine` to a command that needs a checker. It lists only those for which `is_listed` holds.
pub fn listing_checkers(engine: Arg, help: &'static str, is_listed: fn(Tool<'_>) -> bool) -> Arg {
    engine.help(help).value_parser(engine_parser(move |engine| engine.checker().is_some_and(is_listed)))
}

fn pattern(text: &str) -> Result<String, String> {
    regex_lite::Regex::new(text).map(|_| text.to_owned()).map_err(|error| error.to_string())
}

impl EngineOptions {
    pub fn is_chosen(&self) -> bool {
        self.engine.is_some() || self.with.is_some()
    }

    pub fn is_given(&self) -> bool {
        self.with.is_some()
    }

    pub fn lacks_format(&self) -> bool {
        self.with.is_some() && self.format.is_none()
    }

    /// Returns the chosen engine or tool as `CheckOptions`. The format `implied` is used if `--format` was not given.
    pub fn options(&self, implied: Option<Format>) -> Result<CheckOptions> {
        if self.lacks_format() && implied.is_none() {
            return Err(Error::new(NO_FORMAT));
        }
        let with = self.with.as_ref().zip(self.format.or(implied)).map(|(command, format)| {
            ExternalTool::new(command, format)?.answering(self.reachable.as_deref(), self.unreachable.as_deref())
        });
        Ok(CheckOptions {
            engine: self.engine.unwrap_or_default(),
            with: with.transpose()?,
            trust: self.trust,
            ..CheckOptions::default()
        })
    }
}
