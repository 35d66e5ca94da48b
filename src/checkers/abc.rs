//! ABC's IC3, `pdr`.

use super::process::Finished;
use super::{Answer, Checker, WITNESS_FILE};
use crate::compiler::emit::Format;
use crate::compiler::program::{Program, witness};

pub const CHECKER: Checker = Checker {
    name: "abc",
    commands: &["berkeley-abc", "abc", "yosys-abc"],
    how_to_get: "apt install berkeley-abc",
    version_arguments: &["-s", "-q", "version"],
    format: Format::Aiger,
    is_bounded: false,
    arguments,
    parse,
};

/// `-s` skips the user's start-up file, which could redefine these commands.
fn arguments(file: &str, _steps: u64) -> Vec<String> {
    vec!["-s".to_owned(), "-c".to_owned(), format!("read_aiger {file}; pdr; write_cex -a {WITNESS_FILE}")]
}

fn parse(run: &Finished, program: &Program) -> Result<Answer, String> {
    if run.stdout.contains("was asserted in frame") {
        witness::read_abc(&run.witness, program).map(Answer::Reached).map_err(|fault| fault.message)
    } else if run.code == 0 && run.stdout.lines().any(|line| line.starts_with("Property proved.")) {
        Ok(Answer::NotReached)
    } else {
        Err("it gave no verdict".to_owned())
    }
}
