//! rIC3 1.5.1; later versions have another command line.

use super::process::Finished;
use super::{Answer, Checker, words};
use crate::compiler::emit::Format;
use crate::compiler::program::{Program, witness};

pub const CHECKER: Checker = Checker {
    name: "ric3",
    commands: &["rIC3", "ric3"],
    how_to_get: "RUSTC_BOOTSTRAP=1 cargo install rIC3 --version 1.5.1 --locked (needs cmake)",
    version_arguments: &["--version"],
    format: Format::Btor2,
    is_bounded: false,
    arguments: |file, _steps| words(&format!("-e ic3 {file} --witness")),
    parse,
};

fn parse(run: &Finished, program: &Program) -> Result<Answer, String> {
    match (run.stdout.lines().find_map(|line| line.trim().strip_prefix("RESULT: ")), run.code) {
        (Some("UNSAT"), 20) => Ok(Answer::NotReached),
        (Some("SAT"), 10) => witness::read(&run.stdout, program).map(Answer::Reached).map_err(|fault| fault.message),
        _ => Err("it gave no verdict".to_owned()),
    }
}
