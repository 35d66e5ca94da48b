//! This module implements the command `doctor`, which finds the installed checkers and tests each of them.

use std::time::Duration;

use clap::Args;

use super::common::{Exit, hidden, print, usage_error};
use super::doctor_tool;
use super::engine_options::{EngineOptions, listing_checkers};
use crate::base::error::Result;
use crate::base::resources::parallel::for_each_in_order;
use crate::base::text::printable;
use crate::checkers::{CHECKERS, Checker, Tool};
use crate::compiler::encode::Encoding;
use crate::model::Model;
use crate::model::read::ReadOptions;
use crate::solver::check::{CheckOptions, Engine, Verdict, check};

const TRIAL_TIMEOUT: Duration = Duration::from_secs(30);
const TRIALS: [(&str, Encoding, Verdict); 2] =
    [("3 x + 5 y = 11", Encoding::Binary, Verdict::Feasible), ("3 x + 5 y = 7", Encoding::Flat, Verdict::Infeasible)];

fn numbers(version: &str) -> Vec<u64> {
    let mut numbers: Vec<u64> = version.split(['.', '-']).map_while(|part| part.parse().ok()).collect();
    numbers.resize(4, 0);
    numbers
}

/// Returns a complaint if the version is too old or too new for the checker's adapter.
fn age(checker: &Checker, version: &str) -> Option<String> {
    let oldest = checker.versions.start;
    let first_unknown = checker.versions.end;
    if numbers(version) < numbers(oldest) {
        Some(format!("too old (needs {oldest} or later)"))
    } else if numbers(version) >= numbers(first_unknown) {
        Some(format!("too new (known from {oldest} to before {first_unknown})"))
    } else {
        None
    }
}

/// Runs one program whose target is reachable and one whose target is not.
fn trial(checker: &'static Checker) -> Result<(), String> {
    for (text, encoding, expected) in TRIALS {
        let model = Model::parse(text, &ReadOptions::default()).expect("the trial's models are well formed");
        let options = CheckOptions {
            engine: Engine(checker.name),
            encoding: Some(encoding),
            presolve: false,
            timeout: Some(TRIAL_TIMEOUT),
            ..CheckOptions::default()
        };
        let program = if expected == Verdict::Feasible { "a reachable" } else { "an unreachable" };
        match check(&model, &options) {
            Ok(report) if report.verdict() == expected => {}
            Ok(report) if report.verdict() == Verdict::Unknown => {
                return Err(format!("fails on {program} target: {}", report.reason()));
            }
            Ok(_) => return Err(format!("gives a WRONG verdict on {program} target; do not use it")),
            Err(error) => return Err(format!("fails on {program} target: {error}")),
        }
    }
    Ok(())
}

/// Returns the checker's version, and a line that says where it is and whether it works.
fn examine(checker: &'static Checker) -> (String, String) {
    let executable = match checker.locate() {
        Ok(executable) => executable,
        Err(cause) => return ("missing".to_owned(), cause),
    };
    let path = printable(&executable.to_string_lossy()).to_string();
    let Some(version) = Tool::Adapted(checker).version() else {
        return ("broken".to_owned(), format!("{path} does not print its version; {}", checker.how_to_get));
    };
    let age = age(checker, &version).map(|age| format!("{age}; ")).unwrap_or_default();
    let health = trial(checker).err().unwrap_or_else(|| "works".to_owned());
    (version, format!("{path}: {age}{health}"))
}

const ENGINE_HELP: &str = "Test only this checker, and show its output [default: test all installed checkers]";

#[derive(Args)]
#[command(mut_arg("engine", |engine| listing_checkers(engine, ENGINE_HELP, |_| true)), mut_arg("trust", hidden))]
pub struct Doctor {
    #[command(flatten)]
    engine_options: EngineOptions,
}

impl Doctor {
    pub fn run(self) -> Result<Exit> {
        let options = match self.engine_options.options(None) {
            Ok(options) => options,
            Err(error) => return usage_error(&error.to_string()),
        };
        options.tool().map_or_else(examine_all, doctor_tool::examine)
    }
}

fn examine_all() -> Result<Exit> {
    let line = |name: &str, version: &str, detail: &str| print(&format!("{name:8} {version:12} {detail}\n"));
    line("builtin", env!("CARGO_PKG_VERSION"), &format!("embedded, with {}", cadical_sys::CaDiCal::signature()))?;
    let checkers: Vec<&'static Checker> = CHECKERS.iter().collect();
    for_each_in_order(
        &checkers,
        CheckOptions::default().cores(),
        |checker| examine(checker),
        |checker, (version, detail)| line(checker.name, &version, &detail).map(drop),
    )?;
    Ok(Exit::Done)
}
