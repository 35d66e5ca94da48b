//! Runs one checker on one program: writes the program to a temporary folder, starts the checker and reads its reply.

use std::fs::{self, OpenOptions};
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};

use super::custom_command::PROPERTY_FILE;
use super::evidence_files::{self, EvidenceFiles};
use super::process::{self, Call, Finished, OUTPUT_FILES, Termination};
use super::{
    Answer, Cause, Depth, Job, NoVerdict, Tool, ToolOption, ToolOptions, competition_output, crash, no_verdict,
};
use crate::base::error::{Error, Result};
use crate::base::output::{self, cannot_write, private_folder};
use crate::base::resources::budget::{Budget, Stop};
use crate::base::resources::cleanup::Guard;
use crate::base::text::quoted_up_to;
use crate::compiler::emit::{self, DataModel, Format, Printed, Property, Rendering, SourceMap, Style};
use crate::compiler::program::Program;

#[derive(Clone, Copy, Default)]
pub struct Settings<'a> {
    /// A cap on the checker's address space, in bytes.
    pub memory: Option<u64>,
    /// Whether `memory` limits the resident memory instead. The checker is killed when it exceeds the limit.
    pub watches_memory: bool,
    /// The path at which to keep the program and the log. The tool's name and an extension are appended.
    pub keep: Option<&'a Path>,
    /// Whether to believe a custom tool that calls the target unreachable without a certificate.
    pub trust: bool,
    /// Whether every tool must give a certificate for "unreachable".
    pub certified: bool,
    pub style: Style,
    pub property: Property,
    pub data_model: DataModel,
    pub options: ToolOptions<'a>,
    /// The extension and contents of a file that the tool gets in place of the generated program.
    pub verbatim: Option<(&'a str, &'a Printed)>,
}

pub enum Reply {
    /// The tool's answer and its certificate, which is empty if there is none.
    Answer(Answer, Vec<u8>),
    NoVerdict(NoVerdict),
    Stopped(Stop),
}

#[derive(Clone)]
pub struct Transcript {
    pub command: String,
    /// The name and contents of the program's file.
    pub program: (String, Vec<u8>),
    /// The name and contents of the file that the tool got instead, if there is a prelude.
    pub with_prelude: Option<(&'static str, Vec<u8>)>,
    /// The name and contents of the property file, if the command uses one.
    pub property: Option<(&'static str, &'static str)>,
    pub log: Vec<u8>,
    pub certificate: Vec<u8>,
}

pub struct Session<'a> {
    pub tool: Tool<'a>,
    pub format: Format,
    executable: PathBuf,
    pub program: &'a Program,
    /// The text of the program as the tool got it, if the format is Horn clauses. Otherwise it is empty.
    pub clauses: String,
    memory: Option<u64>,
    watches_memory: bool,
    file: String,
    map: SourceMap,
    property: Property,
    data_model: DataModel,
    options: Vec<&'static ToolOption>,
    property_file: Option<(&'static str, &'static str)>,
    log: Option<PathBuf>,
    folder: PathBuf,
    _folder_guard: Guard,
}

pub const FILE_WITH_PRELUDE: &str = "with-prelude.c";
/// The limit on a quoted line. It is high because an error names its cause after the file, line and function.
const MAX_QUOTED_CHARACTERS: usize = 300;
/// The most bytes of each output that are kept in a log.
const MAX_LOGGED_BYTES: u64 = 16 << 20;

impl<'a> Session<'a> {
    /// Writes the program for the tool. Later runs must all be bounded if `depth` is, and otherwise all unbounded.
    pub fn start(tool: Tool<'a>, program: &'a Program, depth: Depth, settings: Settings<'_>) -> Result<Session<'a>> {
        let executable = tool.locate().map_err(|cause| Error::about(tool.name(), cause))?;
        let (folder, guard) = private_folder()?;
        let unwritable = |error| cannot_write(&std::env::temp_dir(), &error);
        // The file has a fixed name in a private folder, so that no name chosen by the user reaches a command line.
        let format = tool.format_for(program, depth, settings.style);
        let file = format!("program.{}", settings.verbatim.map_or(format.extension(), |file| file.0));
        let path = folder.join(&file);
        let written = output::create(&path, |out| match settings.verbatim {
            Some((_, printed)) => out.write_all(&printed.text).map(|()| printed.map.clone()),
            None => emit::write(
                program,
                format,
                &tool.rendering(Rendering { property: settings.property, ..settings.style.into() }),
                out,
            ),
        });
        let map = written.map_err(unwritable)?;
        if let Some(prelude) = tool.prelude() {
            let written = fs::write(folder.join(FILE_WITH_PRELUDE), with_prelude(prelude, &fs::read_to_string(&path)?));
            written.map_err(unwritable)?;
        }
        let needs_property = matches!(tool, Tool::Custom(given) if given.mentions("{property}"));
        let property = needs_property.then_some((PROPERTY_FILE, settings.property.formula_in(format)));
        for (name, text) in property.iter().chain(format.record().companions) {
            let path = folder.join(name);
            let written = fs::create_dir_all(output::parent_of(&path)).and_then(|()| fs::write(&path, text));
            written.map_err(unwritable)?;
        }
        let copy = |out: &mut dyn Write| io::copy(&mut fs::File::open(&path)?, out).map(drop);
        let log = settings.keep.map(|stem| keep_program(stem, tool.name(), format.extension(), copy)).transpose()?;
        Ok(Session {
            tool,
            format,
            executable,
            program,
            clauses: if format == Format::Chc { fs::read_to_string(&path)? } else { String::new() },
            memory: settings.memory,
            watches_memory: settings.watches_memory,
            file,
            map,
            property: settings.property,
            data_model: settings.data_model,
            options: settings.options.to_vec(),
            property_file: property,
            log,
            folder,
            _folder_guard: guard,
        })
    }

    /// Returns whether the tool's traces and certificates refer to the program as it was generated. An option may slice
    /// the program, and a prelude changes it.
    pub fn keeps_program(&self) -> bool {
        self.options.is_empty() && self.tool.prelude().is_none()
    }

    /// Returns whether the program has a loop for a bounded checker to unwind.
    pub fn has_loop(&self) -> bool {
        matches!(self.program, Program::Looping(_)) || self.map.loop_bound > 0
    }

    fn job(&self, depth: Depth) -> Job<'_> {
        Job {
            program: self.program,
            file: if self.tool.prelude().is_some() { FILE_WITH_PRELUDE } else { &self.file },
            map: &self.map,
            property: self.property,
            data_model: self.data_model,
            depth,
            options: &self.options,
        }
    }

    fn call(&self, job: &Job<'_>) -> Call<'_> {
        Call {
            executable: &self.executable,
            arguments: self.tool.arguments(job),
            script: if let Tool::Adapted(checker) = self.tool {
                checker.script.map(|script| script(job))
            } else {
                None
            },
            variables: self.tool.variables(Some(job)),
            certificate: self.tool.certificate_file(),
            memory: self.memory,
            watches_memory: self.watches_memory,
        }
    }

    /// Returns the command, the files and the output of the last run, which must have had this depth.
    pub fn transcript(&self, depth: Depth) -> Transcript {
        let contents = |name: &str| process::contents(&self.folder.join(name));
        let mut log = OUTPUT_FILES.map(contents).concat();
        log.truncate(MAX_LOGGED_BYTES as usize);
        Transcript {
            command: self.call(&self.job(depth)).line(),
            property: self.property_file,
            program: (self.file.clone(), contents(&self.file)),
            with_prelude: self.tool.prelude().map(|_| (FILE_WITH_PRELUDE, contents(FILE_WITH_PRELUDE))),
            log,
            certificate: contents(self.tool.certificate_file()),
        }
    }

    pub fn run(&self, depth: Depth, budget: &Budget<'_>) -> Result<Reply> {
        let name = self.tool.name();
        let job = self.job(depth);
        let call = self.call(&job);
        let ending = process::run(&call, &self.folder, budget)
            .map_err(|error| Error::about(self.executable.display(), format_args!("cannot run: {error}")))?;
        if let Some(log) = &self.log {
            self.append_to(log, &call.arguments).map_err(|error| cannot_write(log, &error))?;
        }
        Ok(match ending {
            Termination::Stopped(stop) => Reply::Stopped(stop),
            Termination::Flooded { bytes } => {
                Reply::NoVerdict(NoVerdict::failed(format!("{name} was stopped after {} MiB of output", bytes >> 20)))
            }
            Termination::Crashed { signal, last_output } => {
                let cause = cause_of_failure(&last_output, Some(signal));
                Reply::NoVerdict(NoVerdict { cause, reason: format!("{name} crashed with signal {signal}") })
            }
            Termination::Finished(run) => self.reply_to(run, &job),
        })
    }

    fn evidence_files(&self, job: &Job<'_>) -> EvidenceFiles {
        let arguments = self.tool.arguments(job);
        let behind_program = arguments.rsplit(|word| word == job.file).next().unwrap_or_default();
        evidence_files::evidence(&self.folder, self.format, behind_program)
    }

    fn reply_to(&self, mut run: Finished, job: &Job<'_>) -> Reply {
        let mut proof = Vec::new();
        if run.certificate.is_empty() && matches!(self.tool, Tool::Custom(_)) {
            EvidenceFiles { witness: run.certificate, certificate: proof } = self.evidence_files(job);
        }
        let has_usual_code = competition_output::USUAL_CODES.contains(&run.code);
        let is_circuit = |file: &[u8]| file.starts_with(b"aig ") || file.starts_with(b"aag ");
        if is_circuit(&run.certificate) {
            proof = std::mem::take(&mut run.certificate);
        }
        let no_verdict = match self.tool.answer(&run, job) {
            Ok(Answer::NotReached) if !has_usual_code && crash::crash_of(&run, None).is_some() => {
                NoVerdict::failed("it has crashed after its verdict")
            }
            Ok(Answer::NotReached) if !proof.is_empty() => return self.with_evidence(Answer::NotReached, proof),
            Ok(Answer::NotReached) if self.format == Format::Chc && run.certificate.is_empty() => {
                return Reply::Answer(Answer::NotReached, run.stdout.into_bytes());
            }
            Ok(answer) => return self.with_evidence(answer, run.certificate),
            // At HWMCC, a certificate file is an answer in itself.
            Err(_) if is_circuit(&proof) && run.code == 0 && run.lines().all(str::is_empty) => {
                return Reply::Answer(Answer::NotReached, proof);
            }
            Err(no_verdict) => no_verdict,
        };
        let name = self.tool.name();
        if no_verdict.cause == Cause::Undecided {
            return Reply::NoVerdict(NoVerdict::undecided(format!("{name} does not decide it: {}", no_verdict.reason)));
        }
        let cause = cause_of_failure(&run, None);
        if cause == Cause::Undecided {
            return Reply::NoVerdict(NoVerdict::undecided(format!("{name} answers unknown")));
        }
        let last_line = run.lines().rfind(|line| !line.is_empty());
        let last_output = last_line
            .map_or("no output".to_owned(), |line| format!("last line {}", quoted_up_to(MAX_QUOTED_CHARACTERS, line)));
        let reason = format!("{name} failed: {} (exit code {}, {last_output})", no_verdict.reason, run.code);
        Reply::NoVerdict(NoVerdict { cause, reason })
    }

    fn with_evidence(&self, answer: Answer, file: Vec<u8>) -> Reply {
        Reply::Answer(answer, if competition_output::is_bare_verdict(self.format, &file) { Vec::new() } else { file })
    }

    fn append_to(&self, log: &Path, arguments: &[String]) -> io::Result<()> {
        let mut log = OpenOptions::new().append(true).open(log)?;
        writeln!(log, "$ {} {}", self.executable.display(), shell_words::join(arguments))?;
        for name in OUTPUT_FILES.into_iter().chain([self.tool.certificate_file()]) {
            let path = self.folder.join(name);
            if path.is_file() {
                io::copy(&mut fs::File::open(path)?.take(MAX_LOGGED_BYTES), &mut log)?;
            }
        }
        Ok(())
    }
}

/// Returns a C program with the prelude in front, and without the generated declarations of the target and the choices.
fn with_prelude(prelude: &str, program: &str) -> String {
    let is_ours = |line: &str| {
        line.starts_with("void reach_error(void)")
            || (line.starts_with("extern ") && line.contains("__VERIFIER_nondet_"))
    };
    let kept: String = program.split_inclusive('\n').filter(|line| !is_ours(line)).collect();
    format!("{}\n{kept}", prelude.trim_end())
}

fn cause_of_failure(run: &Finished, signal: Option<i32>) -> Cause {
    // SIGKILL is taken to mean that the process was killed for using too much memory.
    if crash::is_out_of_memory(run) || signal == Some(libc::SIGKILL) {
        return Cause::OutOfMemory;
    }
    match crash::crash_of(run, signal) {
        Some(crash) => Cause::Crashed(crash),
        None if signal.is_none() && no_verdict::says_unknown(run) => Cause::Undecided,
        None => Cause::Failed,
    }
}

/// Saves the program under a name that overwrites nothing, creates an empty log beside it, and returns the log's path.
fn keep_program(
    stem: &Path,
    tool: &str,
    program_extension: &str,
    write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> Result<PathBuf> {
    stem.parent().map_or(Ok(()), fs::create_dir_all).map_err(|error| cannot_write(stem, &error))?;
    let mut attempt = 1;
    loop {
        let path = |extension: &str| {
            let mut path = stem.as_os_str().to_owned();
            let number = if attempt == 1 { String::new() } else { format!("-{attempt}") };
            path.push(format!("{number}.{tool}.{extension}"));
            PathBuf::from(path)
        };
        let program = path(program_extension);
        let log = path("log");
        match (!program.exists()).then(|| fs::File::create_new(&log)) {
            Some(Ok(_)) => return output::write_to(Some(&program), write).map(|()| log),
            Some(Err(error)) if error.kind() != io::ErrorKind::AlreadyExists => return Err(cannot_write(&log, &error)),
            _ => attempt += 1,
        }
    }
}
