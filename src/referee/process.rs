//! Runs the referees' compilers and simulators as child processes, and tells a faulty program from a problem of the
//! machine.

use std::io;
use std::path::{Path, PathBuf};
use std::time::Duration;

use super::Ruling;
use crate::base::output::cannot_write;
use crate::base::resources::budget::Budget;
use crate::base::text::printable;
use crate::checkers::process::{self, Call, Finished, Termination};

const TIMEOUT: Duration = Duration::from_secs(120);
/// The messages by which a compiler shows that the machine is at fault, and not the program.
const MACHINE_FAULTS: [&str; 4] =
    ["No space left on device", "Disk quota exceeded", "File size limit exceeded", "Cannot allocate memory"];

#[derive(Clone, Debug)]
pub enum Failure {
    /// The program does not compile or does not run as it should. The text says what went wrong.
    Rejected(String),
    Timeout,
    /// Nothing was learned about the program, for this reason.
    Unavailable(String),
}

impl From<io::Error> for Failure {
    fn from(error: io::Error) -> Failure {
        Failure::Unavailable(cannot_write(&std::env::temp_dir(), &error).to_string())
    }
}

impl Failure {
    pub fn ruling(self, referee: &str) -> Ruling {
        match self {
            Failure::Rejected(how) => Ruling::Contradicted(format!("with {referee}: {how}")),
            Failure::Timeout => Ruling::NotRefereed(format!("{referee} took over {} s", TIMEOUT.as_secs())),
            Failure::Unavailable(why) => Ruling::NotRefereed(why),
        }
    }
}

/// Returns the absolute path of a command, or fails if it is not installed.
pub fn executable(name: &str) -> Result<PathBuf, Failure> {
    let found = which::which(name).ok().and_then(|path| std::path::absolute(path).ok());
    found.ok_or_else(|| Failure::Unavailable(format!("{name} is not installed")))
}

/// Returns the line of a failed run that says most about the cause.
pub fn complaint_in(run: &Finished) -> String {
    let is_complaint = |line: &&str| {
        ["error", "sanitizer", "undefined reference"].iter().any(|word| line.to_lowercase().contains(word))
    };
    let line = run.lines().find(is_complaint).or(run.stderr.lines().next());
    printable(line.unwrap_or("it fails with no message")).to_string()
}

/// Runs a command whose arguments have no spaces, and returns its output if it succeeds.
pub fn output_of(executable: &Path, arguments: &str, folder: &Path) -> Result<Finished, Failure> {
    let call = Call::of(executable, arguments.split_whitespace().map(str::to_owned).collect());
    let name = executable.file_name().unwrap_or_default().display();
    match process::run(&call, folder, &Budget::lasting(Some(TIMEOUT))) {
        Ok(Termination::Finished(run)) if run.code == 0 => Ok(run),
        Ok(Termination::Finished(run) | Termination::Crashed { last_output: run, .. }) => {
            // On a full disk, the compiler's message may be lost too, so a test write checks for free space.
            std::fs::write(folder.join("room"), [0; 1 << 16])?;
            Err(match MACHINE_FAULTS.iter().find(|fault| run.stderr.contains(*fault)) {
                Some(fault) => Failure::Unavailable(format!("{name} could not work in the temporary folder: {fault}")),
                None => Failure::Rejected(complaint_in(&run)),
            })
        }
        Ok(Termination::Flooded { .. }) => Err(Failure::Rejected("it prints without end".to_owned())),
        Ok(Termination::Stopped(_)) => Err(Failure::Timeout),
        Err(error) => Err(Failure::Unavailable(format!("{name} could not be run: {error}"))),
    }
}
