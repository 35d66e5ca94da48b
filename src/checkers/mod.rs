//! External model checkers. An adapter builds the command and parses the output; nothing more.

pub mod process;
mod session;

use std::path::PathBuf;

pub use session::{Session, Settings};

use crate::compiler::emit::Format;
use crate::compiler::program::{Program, Step};
use process::Finished;

macro_rules! register {
    ($($adapter:ident,)*) => {
        $(mod $adapter;)*
        pub static CHECKERS: &[Checker] = &[$($adapter::CHECKER),*];
    };
}

register! {
    cbmc,
    esbmc,
    boogie,
    abc,
    ric3,
    z3,
}

/// The file, beside the program, that a checker may write its counterexample to.
const WITNESS_FILE: &str = "witness.txt";

#[derive(Debug)]
pub struct Checker {
    /// The name for `--engine`, and in capitals for `ILP2BP_<NAME>`.
    pub name: &'static str,
    /// What the executable may be called.
    pub commands: &'static [&'static str],
    pub how_to_get: &'static str,
    pub version_arguments: &'static [&'static str],
    pub format: Format,
    /// It looks only at runs up to a given number of steps.
    pub is_bounded: bool,
    /// The arguments for a program file and, for a bounded checker, a number of steps.
    pub arguments: fn(&str, u64) -> Vec<String>,
    /// Output that is not plainly complete must be an `Err`, with what is wrong.
    pub parse: fn(&Finished, &Program) -> Result<Answer, String>,
}

#[derive(Debug, PartialEq)]
pub enum Answer {
    Reached(Vec<Step>),
    /// For a bounded checker, only within the steps that it was given.
    NotReached,
}

impl Checker {
    pub fn environment_variable(&self) -> String {
        format!("ILP2BP_{}", self.name.to_ascii_uppercase())
    }

    /// The executable, or why there is none.
    pub fn locate(&self) -> Result<PathBuf, String> {
        let variable = self.environment_variable();
        let found = match std::env::var_os(&variable).filter(|value| !value.is_empty()) {
            Some(value) => {
                which::which(&value).map_err(|_| format!("{variable} names no executable: {}", value.display()))
            }
            None => {
                let found = self.commands.iter().find_map(|command| which::which(command).ok());
                found.ok_or_else(|| format!("not found on PATH or through {variable}; {}", self.how_to_get))
            }
        };
        // The checker runs in another folder.
        std::path::absolute(found?).map_err(|error| error.to_string())
    }
}

fn words(command: &str) -> Vec<String> {
    command.split(' ').map(str::to_owned).collect()
}
