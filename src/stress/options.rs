//! The options of the `stress` command.

use std::time::Duration;

use super::findings::ignore::IgnoreList;
use super::judge::classify::Kind;
use crate::checkers::{OptionGroups, Tool};
use crate::compiler::emit::{DataModel, Property, Style, Variation};
use crate::compiler::encode::Encoding;

pub struct Options<'a> {
    pub tool: Tool<'a>,
    pub tool_version: Option<String>,
    /// The groups of tool options that each run draws from.
    pub tool_options: OptionGroups,
    /// The names of the kinds of fault to report. If this is empty, all kinds are reported.
    pub only: Vec<String>,
    /// The search ends after this time, or after `count` programs.
    pub duration: Option<Duration>,
    pub count: Option<u64>,
    /// The time limit for one run of the tool.
    pub timeout: Option<Duration>,
    pub ignored: IgnoreList,
    pub threads: usize,
    pub memory: Option<u64>,
    pub encoding: Option<Encoding>,
    pub style: Option<Style>,
    pub property: Property,
    /// The data model of C programs. If this is `None`, they are written for the tool's own.
    pub data_model: Option<DataModel>,
    /// The settings for drawing idioms. Their seed is the seed of the whole run.
    pub variation: Variation,
}

impl Options<'_> {
    pub(super) fn reports(&self, kind: &Kind) -> bool {
        *kind == Kind::Refusal || self.reports_kind(kind.name())
    }

    pub(super) fn reports_kind(&self, name: &str) -> bool {
        self.only.is_empty() || self.only.iter().any(|own| own == name)
    }
}
