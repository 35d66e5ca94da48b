//! This module has the options that choose an embedded engine, a checker known by name, or a custom command.

use clap::Args;
use clap::builder::{PossibleValuesParser, TypedValueParser};

use crate::base::error::{Error, Result};
use crate::checkers::ExternalTool;
use crate::compiler::emit::Format;
use crate::solver::check::{CheckOptions, Engine};

pub const NO_FORMAT: &str = "--with needs --format, which says what the tool reads";

#[derive(Args)]
pub struct EngineOptions {
    /// Who searches: builtin is embedded engines only, and auto adds any installed checker [default: auto]
    #[arg(long, value_name = "NAME", ignore_case = true,
        value_parser = PossibleValuesParser::new(Engine::names()).try_map(|name| name.parse::<Engine>()))]
    engine: Option<Engine>,
    /// Run any other checker. In the command, {program} is the file, {certificate} a file for its witness or
    /// proof, {property} SV-COMP's property file, {steps} the completeness depth, and {unwind} one more
    #[arg(long, value_name = "COMMAND", conflicts_with = "engine")]
    with: Option<String>,
    /// The format that the tool of --with reads
    #[arg(long, requires = "with", conflicts_with = "engine")]
    pub format: Option<Format>,
    /// What that tool prints if the target is reachable [default: the common forms]
    #[arg(long, value_name = "REGEX", requires = "with", conflicts_with = "engine", value_parser = pattern)]
    reachable: Option<String>,
    /// What it prints if the target is unreachable [default: the common forms]
    #[arg(long, value_name = "REGEX", requires = "with", conflicts_with = "engine", value_parser = pattern)]
    unreachable: Option<String>,
    /// Believe that tool's "unreachable" without a certificate
    #[arg(long, requires = "with", conflicts_with = "engine")]
    trust: bool,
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
