//! Compiles and runs programs in C with gcc and clang under their sanitizers, as the referee for C.

use std::fs;
use std::path::{Path, PathBuf};

use super::Ruling;
use super::process::{Failure, executable, output_of};
use super::runs::{SUPPORT_FILE, Trial};
use crate::checkers::process::Finished;
use crate::compiler::emit::{DataModel, Idiom, Property, Standing};

const DRIVER: &str = include_str!("../../templates/referee.c");
pub const SANITIZERS: &str = "-fsanitize=address,undefined,float-cast-overflow -fno-sanitize-recover=all";
pub const THREAD_SANITIZER: &str = "-fsanitize=thread";
pub const LIBRARIES: &str = "-lm -latomic -pthread";
/// The message that the leak sanitizer prints if it is not allowed to trace the process.
const LEAK_CHECK_FAILS: &str = "LeakSanitizer has encountered a fatal error";
/// The number of attempts to show a data race. The thread sanitizer misses a race whose two accesses happen at the very
/// same moment.
const TRIES_FOR_RACE: usize = 3;
const RENAMED: &str = "-Dmain=program_main -Dabort=program_stops -D__assert_fail=program_reaches";

struct Compiler {
    name: &'static str,
    executable: PathBuf,
    data_model: DataModel,
    /// The options that enable the sanitizers. They are empty if the sanitizers' libraries are not installed.
    sanitizers: &'static str,
    /// The object file of the compiled driver.
    object: Vec<u8>,
}

/// The compilers that work for one data model. There is at least one.
pub struct Compilers(Vec<Compiler>);

pub fn data_model_option(data_model: DataModel) -> &'static str {
    match data_model {
        DataModel::Lp64 => "",
        DataModel::Ilp32 => "-m32",
    }
}

/// Returns the options for the strictest C that these idioms are written in.
pub fn language_options(idioms: &[&Idiom]) -> &'static str {
    if idioms.iter().any(|idiom| idiom.standing == Standing::Gnu) {
        "-std=gnu11 -Werror=implicit-function-declaration"
    } else {
        "-std=c11 -pedantic-errors"
    }
}

impl Compiler {
    /// Returns the compiler with the first of the `wanted` sanitizer options that works on an empty program. The test
    /// runs in a new folder within `parent`.
    fn find(
        name: &'static str,
        data_model: DataModel,
        wanted: &[&'static str],
        parent: &Path,
    ) -> Result<Option<Compiler>, Failure> {
        let Ok(executable) = executable(name) else { return Ok(None) };
        let folder = parent.join(name);
        fs::create_dir(&folder)?;
        fs::write(folder.join("driver.c"), DRIVER)?;
        fs::write(folder.join("program.c"), "int main(void) { return 0; }\n")?;
        fs::write(folder.join("runs"), "0\n")?;
        let working = |sanitizers| -> Result<Compiler, Failure> {
            output_of(&executable, &format!("-c {sanitizers} {} driver.c", data_model_option(data_model)), &folder)?;
            let object = fs::read(folder.join("driver.o"))?;
            let compiler = Compiler { name, executable: executable.clone(), data_model, sanitizers, object };
            compiler.run("", "", &folder).map(|_| compiler)
        };
        for &sanitizers in wanted {
            match working(sanitizers) {
                Err(Failure::Rejected(_)) => {}
                found => return found.map(Some),
            }
        }
        Ok(None)
    }

    /// Compiles `program.c` in the folder, and runs it on the choices in the file `runs`. `target` is the letter that
    /// tells the driver, `templates/referee.c`, what counts as reaching the target.
    fn run(&self, language: &str, target: &str, folder: &Path) -> Result<Finished, Failure> {
        fs::write(folder.join("driver.o"), &self.object)?;
        let options = [language, self.sanitizers, data_model_option(self.data_model), RENAMED].join(" ");
        let support = if folder.join(SUPPORT_FILE).exists() { SUPPORT_FILE } else { "" };
        output_of(&self.executable, &format!("{options} program.c {support} driver.o {LIBRARIES} -o program"), folder)?;
        output_of(&folder.join("program"), &format!("runs {target}"), folder)
    }
}

impl Compilers {
    fn with(wanted: &[&'static str], data_model: DataModel, folder: &Path) -> Result<Vec<Compiler>, Failure> {
        let mut found = Vec::new();
        for name in ["gcc", "clang"] {
            found.extend(Compiler::find(name, data_model, wanted, folder)?);
        }
        Ok(found)
    }

    /// Finds the compilers whose thread sanitizer works. That sanitizer exists only for 64-bit programs.
    pub fn with_thread_sanitizer(folder: &Path) -> Result<Compilers, Failure> {
        let found = Compilers::with(&[THREAD_SANITIZER], DataModel::Lp64, folder)?;
        let lack = || Failure::Unavailable("neither gcc nor clang has a thread sanitizer that works here".to_owned());
        if found.is_empty() { Err(lack()) } else { Ok(Compilers(found)) }
    }

    pub fn find(data_model: DataModel, folder: &Path) -> Result<Compilers, Failure> {
        let found = Compilers::with(&[SANITIZERS, ""], data_model, folder)?;
        let lack = match data_model {
            DataModel::Lp64 => "neither gcc nor clang is installed",
            DataModel::Ilp32 => {
                "neither gcc nor clang can build a 32-bit program here; Debian has gcc-multilib for that"
            }
        };
        if found.is_empty() { Err(Failure::Unavailable(lack.to_owned())) } else { Ok(Compilers(found)) }
    }

    /// Returns the one value that each run prints, or `None` if the program does not compile or does not run cleanly.
    pub fn first_values(&self, trial: &Trial) -> Option<Vec<i128>> {
        let run = self.0[0].run(language_options(&trial.tree.idioms()), "", &trial.folder).ok()?;
        run.stdout.lines().map(|line| line.strip_suffix(" R")?.parse().ok()).collect()
    }

    pub fn rule(&self, trial: &Trial) -> Ruling {
        let language = language_options(&trial.tree.idioms());
        let report = trial.tree.property.row().report;
        if report.is_some() && self.0.iter().any(|compiler| compiler.sanitizers.is_empty()) {
            return Ruling::NotRefereed("a compiler lacks its sanitizers".to_owned());
        }
        let target = match trial.tree.property {
            Property::UnreachCall => "",
            Property::Termination => "l",
            property if property.is_about_leaks() => "k",
            _ => "r",
        };
        let judge = |run: Finished| match report {
            _ if run.stderr.contains(LEAK_CHECK_FAILS) => {
                Err(Failure::Unavailable("the leak sanitizer does not work here".to_owned()))
            }
            Some(report) if run.stderr.matches(report).count() != run.stdout.matches('T').count() => {
                Err(Failure::Rejected("the sanitizers report another violation".to_owned()))
            }
            _ => trial.compare(&run.stdout, "S"),
        };
        for compiler in &self.0 {
            let tries = if trial.tree.property == Property::NoDataRace { TRIES_FOR_RACE } else { 1 };
            let attempt = || compiler.run(language, target, &trial.folder).and_then(judge);
            if let Err(failure) = (1..tries).fold(attempt(), |result, _| result.or_else(|_| attempt())) {
                return failure.ruling(compiler.name);
            }
        }
        let name = |own: &Compiler| match own.sanitizers {
            "" => format!("{} without sanitizers", own.name),
            THREAD_SANITIZER => format!("{} with its thread sanitizer", own.name),
            _ => format!("{} with sanitizers", own.name),
        };
        trial.confirmed_by(&self.0.iter().map(name).collect::<Vec<_>>().join(" and "))
    }
}
