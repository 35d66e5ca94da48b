//! The options that say who searches.

use clap::Args;
use clap::builder::{PossibleValuesParser, TypedValueParser};

use crate::base::error::Result;
use crate::checkers::ExternalTool;
use crate::compiler::emit::Format;
use crate::solver::check::{CheckOptions, Engine};

#[derive(Args)]
pub struct Searcher {
    /// Who searches: builtin is embedded engines only, and auto adds any installed checker [default: auto]
    #[arg(long, value_name = "NAME", ignore_case = true,
        value_parser = PossibleValuesParser::new(Engine::names()).try_map(|name| name.parse::<Engine>()))]
    engine: Option<Engine>,
    /// Run any other checker. In the command, {program} is the file, {certificate} a file for its witness or
    /// proof, {steps} the completeness depth, and {unwind} one more
    #[arg(long, value_name = "COMMAND", conflicts_with = "engine", requires = "format")]
    with: Option<String>,
    /// The format that the tool of --with reads
    #[arg(long, requires = "with", conflicts_with = "engine")]
    format: Option<Format>,
    /// Believe that tool's "unreachable" without a certificate
    #[arg(long, requires = "with", conflicts_with = "engine")]
    trust: bool,
}

impl Searcher {
    pub fn options(&self) -> Result<CheckOptions> {
        let with = self.with.as_ref().zip(self.format).map(|(command, format)| ExternalTool::new(command, format));
        Ok(CheckOptions {
            engine: self.engine.unwrap_or_default(),
            with: with.transpose()?,
            trust: self.trust,
            ..CheckOptions::default()
        })
    }
}
