//! One checker at work on one program.

use std::fs::{self, OpenOptions};
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};

use super::process::{self, Ending, MAX_OUTPUT_BYTES, OUTPUT_FILES};
use super::{Answer, Checker, Depth, Job};
use crate::base::error::{Error, Result};
use crate::base::output::{self, cannot_write};
use crate::base::resources::budget::{Budget, Stop};
use crate::base::resources::cleanup::{Guard, scratch_folder};
use crate::base::text::quoted;
use crate::compiler::program::Program;

#[derive(Clone, Copy, Default)]
pub struct Settings<'a> {
    /// A cap on the checker's address space, in bytes.
    pub memory: Option<u64>,
    /// Where to keep the program and the log: a path, to which their extensions are added.
    pub keep: Option<&'a Path>,
}

pub enum Reply {
    Answer(Answer),
    /// With what went wrong, and what to try.
    Useless(String),
    Stopped(Stop),
}

pub struct Session<'a> {
    checker: &'a Checker,
    executable: PathBuf,
    program: &'a Program,
    memory: Option<u64>,
    file: String,
    log: Option<PathBuf>,
    folder: PathBuf,
    _folder_guard: Guard,
}

/// Bytes of each output that a kept log takes.
const MAX_LOGGED_BYTES: u64 = 16 << 20;

impl<'a> Session<'a> {
    pub fn start(checker: &'a Checker, program: &'a Program, settings: Settings<'_>) -> Result<Session<'a>> {
        let executable = checker.locate().map_err(|cause| Error::about(checker.name, cause))?;
        let temporary = std::path::absolute(std::env::temp_dir())?;
        let (folder, guard) = scratch_folder(&temporary).map_err(|error| cannot_write(&temporary, &error))?;
        // A fixed name in a private folder: no name of the user's reaches a command line.
        let format = checker.format_for(program);
        let file = format!("program.{}", format.extension());
        let write = |out: &mut dyn Write| (checker.write)(program, format, out);
        output::create(&folder.join(&file), write).map_err(|error| cannot_write(&temporary, &error))?;
        let log = settings.keep.map(|stem| keep_program(stem, checker, format.extension(), write)).transpose()?;
        Ok(Session { checker, executable, program, memory: settings.memory, file, log, folder, _folder_guard: guard })
    }

    pub fn run(&self, depth: Depth, budget: &Budget<'_>) -> Result<Reply> {
        let name = self.checker.name;
        let job = Job { program: self.program, file: &self.file, depth };
        let arguments = (self.checker.arguments)(&job);
        let ending = process::run(&self.executable, &arguments, &self.folder, self.memory, budget)
            .map_err(|error| Error::about(self.executable.display(), format_args!("cannot run: {error}")))?;
        if let Some(log) = &self.log {
            self.append_to(log, &arguments).map_err(|error| cannot_write(log, &error))?;
        }
        let advice = if self.memory.is_some() {
            "; it may need more than --memory allows"
        } else {
            "; --keep DIR keeps its log"
        };
        Ok(match ending {
            Ending::Stopped(stop) => Reply::Stopped(stop),
            Ending::Flooded => {
                Reply::Useless(format!("{name} was stopped after {} MiB of output", MAX_OUTPUT_BYTES >> 20))
            }
            Ending::Crashed { signal } => Reply::Useless(format!("{name} crashed with signal {signal}{advice}")),
            Ending::Finished(run) => self.checker.answer(&run, &job).map(Reply::Answer).unwrap_or_else(|cause| {
                let last_line = run.lines().rfind(|line| !line.is_empty());
                let last_words = last_line.map(|line| format!(", last line {}", quoted(line))).unwrap_or_default();
                Reply::Useless(format!("{name} failed: {cause} (exit code {}{last_words}){advice}", run.code))
            }),
        })
    }

    fn append_to(&self, log: &Path, arguments: &[String]) -> io::Result<()> {
        let mut log = OpenOptions::new().append(true).open(log)?;
        writeln!(log, "$ {} {}", self.executable.display(), arguments.join(" "))?;
        for name in OUTPUT_FILES {
            if let Ok(file) = fs::File::open(self.folder.join(name)) {
                io::copy(&mut file.take(MAX_LOGGED_BYTES), &mut log)?;
            }
        }
        Ok(())
    }
}

/// Keeps the program and starts its log, under a name that overwrites nothing.
fn keep_program(
    stem: &Path,
    checker: &Checker,
    program_extension: &str,
    write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> Result<PathBuf> {
    stem.parent().map_or(Ok(()), fs::create_dir_all).map_err(|error| cannot_write(stem, &error))?;
    let mut attempt = 1;
    loop {
        let path = |extension: &str| {
            let (mut path, number) =
                (stem.as_os_str().to_owned(), if attempt == 1 { String::new() } else { format!("-{attempt}") });
            path.push(format!("{number}.{}.{extension}", checker.name));
            PathBuf::from(path)
        };
        let (program, log) = (path(program_extension), path("log"));
        match (!program.exists()).then(|| fs::File::create_new(&log)) {
            Some(Ok(_)) => return output::write_to(Some(&program), write).map(|()| log),
            Some(Err(error)) if error.kind() != io::ErrorKind::AlreadyExists => return Err(cannot_write(&log, &error)),
            _ => attempt += 1,
        }
    }
}
