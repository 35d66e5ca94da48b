//! This module implements the commands `idioms list` and `idioms check`.

use std::path::PathBuf;

use clap::{Args, Subcommand};

use super::common::{Exit, print, usage_error};
use super::idiom_options::{check_and_warn, flaws_in, read_files};
use crate::base::error::Result;
use crate::base::text::{counted, printable};
use crate::compiler::emit::Idiom;
use crate::compiler::emit::idioms::{built_in, select};
use crate::solver::check::CheckOptions;

#[derive(Subcommand)]
pub enum Idioms {
    /// Print each idiom's name, group, language, standing (standard, implementation-defined or gnu) and an example
    List(List),
    /// Check that idioms preserve every value and have no undefined behaviour
    #[command(after_help = "This compiles and runs the idioms' code.\n\n\
            Exit codes: 0 all idioms pass, 1 a file is malformed, 4 an idiom is rejected.")]
    Check(Check),
}

#[derive(Args)]
pub struct List {
    /// Print one JSON array, with the details of each idiom
    #[arg(long)]
    json: bool,
    /// List the idioms of this file too; may be repeated
    #[arg(long, value_name = "FILE")]
    idiom_file: Vec<PathBuf>,
}

#[derive(Args)]
pub struct Check {
    /// The TOML files of idioms to check [default: the built-in idioms]
    #[arg(value_name = "FILE")]
    files: Vec<PathBuf>,
    /// Check only these idioms or groups
    #[arg(long, value_name = "LIST", value_delimiter = ',')]
    idioms: Vec<String>,
    /// The number of compilations to run in parallel [default: one for each core]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..))]
    threads: Option<u16>,
}

/// Returns a line for each idiom, with tabs between the columns.
pub fn table(idioms: &[&'static Idiom]) -> String {
    let line = |idiom: &&'static Idiom| {
        let example = printable(&idiom.example()).to_string();
        [idiom.name, idiom.group, idiom.format.name(), idiom.standing.name(), &example].join("\t") + "\n"
    };
    idioms.iter().map(line).collect()
}

fn json(idiom: &'static Idiom) -> serde_json::Value {
    let definition = &idiom.definition;
    serde_json::json!({
        "name": idiom.name,
        "group": idiom.group,
        "language": idiom.format.name(),
        "standing": idiom.standing,
        "clause": definition.clause,
        "assumes": definition.assumes,
        "range": idiom.range.map(|end| end as i64),
        "calls": definition.calls,
        "leaks": definition.leaks,
        "loop_bound": definition.loop_bound,
        "example": idiom.example(),
    })
}

impl List {
    fn run(self) -> Result<Exit> {
        let idioms = [built_in(), &read_files(&self.idiom_file)?].concat();
        if self.json {
            return print(&format!("{}\n", idioms.into_iter().map(json).collect::<serde_json::Value>()));
        }
        print(&table(&idioms))
    }
}

impl Check {
    fn run(self) -> Result<Exit> {
        let own = read_files(&self.files)?;
        let idioms = match (&self.idioms[..], &own[..]) {
            ([], []) => built_in().to_vec(),
            ([], _) => own,
            (names, _) => match select(&[built_in(), &own].concat(), names) {
                Ok(selected) => selected,
                Err(error) => return usage_error(&error.to_string()),
            },
        };
        let threads = CheckOptions { threads: self.threads.map(usize::from), ..CheckOptions::default() }.cores();
        let flaws = flaws_in(&check_and_warn(&idioms, threads)?);
        let shown: String = flaws.iter().map(|flaw| format!("{flaw}\n\n")).collect();
        print(&format!("{shown}{} checked, {} rejected\n", counted(idioms.len(), "idiom"), flaws.len()))?;
        Ok(if flaws.is_empty() { Exit::Done } else { Exit::Unexpected })
    }
}

impl Idioms {
    pub fn run(self) -> Result<Exit> {
        match self {
            Idioms::List(command) => command.run(),
            Idioms::Check(command) => command.run(),
        }
    }
}
