//! What the user has asked of a search.

use std::time::Duration;

use super::findings::ignore::IgnoreList;
use super::judge::classify::Kind;
use crate::checkers::{OptionGroups, Tool};
use crate::compiler::emit::{DataModel, Property, Style, Variation};
use crate::compiler::encode::Encoding;

pub struct Options<'a> {
    pub tool: Tool<'a>,
    pub tool_version: Option<String>,
    /// What each run draws from.
    pub tool_options: OptionGroups,
    /// The names of the kinds to report. If there is none, all are.
    pub only: Vec<String>,
    /// It ends after this time, or after so many programs.
    pub duration: Option<Duration>,
    pub count: Option<u64>,
    /// For one run of the tool.
    pub timeout: Option<Duration>,
    pub ignored: IgnoreList,
    pub threads: usize,
    pub memory: Option<u64>,
    pub encoding: Option<Encoding>,
    pub style: Option<Style>,
    pub property: Property,
    /// Without it, programs in C are written for the tool's own data model.
    pub data_model: Option<DataModel>,
    /// Its seed is that of the whole run.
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
