//! Compiles and runs programs with `javac` and `java`, as the referee for Java.

use std::path::Path;

use super::Ruling;
use super::process::{Failure, executable, output_of};
use super::runs::Trial;
use crate::checkers::process::Finished;

pub const DRIVER: &str = include_str!("../../templates/referee.java");
pub const DRIVER_CLASS: &str = "org.sosy_lab.sv_benchmarks.Verifier";
const QUICK_START: &str = "-XX:TieredStopAtLevel=1";
/// The options that produce Java 8 bytecode. Verifiers get that version, so the referee runs it too.
const JAVA_8: &str = "-source 8 -target 8 -Xlint:-options";

/// Compiles the files in the folder, and runs the class.
pub fn compile_and_run(files: &str, class: &str, folder: &Path) -> Result<Finished, Failure> {
    output_of(&executable("javac")?, &format!("-J{QUICK_START} {JAVA_8} -encoding UTF-8 -d . {files}"), folder)?;
    output_of(&executable("java")?, &format!("{QUICK_START} -ea {class}"), folder)
}

fn run(trial: &Trial) -> Result<(), Failure> {
    std::fs::write(trial.folder.join("Verifier.java"), DRIVER)?;
    let run = compile_and_run("Verifier.java program.java", DRIVER_CLASS, &trial.folder)?;
    trial.compare(&run.stdout, "R")
}

pub fn rule(trial: &Trial) -> Ruling {
    run(trial).map_or_else(|failure| failure.ruling("java"), |()| trial.confirmed_by("java"))
}
