//! `check` and `replay`.

use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};
use std::time::{Duration, Instant};

use clap::Args;
use clap::builder::{PossibleValuesParser, TypedValueParser};

use super::common::{self, Answer, Exit, Reading, misuse, print, solution_json, tell};
use super::status::StatusLine;
use super::supervisor::{self, Ending, Line};
use super::translate::Which;
use crate::base::error::{Error, Result};
use crate::base::output::{spare_inputs, write_to};
use crate::base::resources::budget::Budget;
use crate::base::resources::parallel::for_each_in_order;
use crate::base::text::printable;
use crate::compiler::compile::{Prepared, prepare};
use crate::compiler::encode::{Encoded, Encoding};
use crate::compiler::program::witness;
use crate::model::read::Source;
use crate::model::write::write_solution;
use crate::solver::check::{CheckOptions, Engine, Report, Verdict, check_within, timeout_reason};

#[derive(Args)]
pub struct Check {
    /// The models; - is standard input
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    /// Who searches: builtin is embedded engines only, and auto adds any installed checker
    #[arg(long, value_name = "NAME", default_value = "auto", ignore_case = true,
          value_parser = PossibleValuesParser::new(Engine::names()).try_map(|name| name.parse::<Engine>()))]
    engine: Engine,
    /// Search only the program in this encoding [default: whatever decides fastest]
    #[arg(long)]
    encoding: Option<Encoding>,
    /// Search the model as it is written
    #[arg(long)]
    no_presolve: bool,
    /// Let bounded searches of the program take at most N steps
    #[arg(long, value_name = "N")]
    unwind: Option<u64>,
    /// Give up on a file after this time
    #[arg(long, value_name = "SECONDS", value_parser = common::seconds)]
    timeout: Option<Duration>,
    /// Cores to use [default: all]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..))]
    threads: Option<u16>,
    /// The memory beyond the model's own size; each checker gets as much again [default: about 6G]
    #[arg(long, value_name = "MB", value_parser = common::memory)]
    memory: Option<u64>,
    /// Print one line of JSON for each file
    #[arg(long)]
    json: bool,
    /// Exit with 4 if a model has the other verdict
    #[arg(long, value_name = "VERDICT")]
    expect: Option<Answer>,
    /// Keep each external checker's program and log in this folder
    #[arg(long, value_name = "DIR")]
    keep: Option<PathBuf>,
    /// Write the solution in MIPLIB's .sol format
    #[arg(long, value_name = "FILE")]
    solution_out: Option<PathBuf>,
    /// After a restart: the number of files that are done, and their exit code
    #[arg(long, hide = true, value_delimiter = ',')]
    resume: Vec<usize>,
    #[command(flatten)]
    reading: Reading,
}

struct Checked {
    notes: Vec<String>,
    report: Result<Report>,
    seconds: f64,
    /// Its thread has not stopped in time, and may hold on to memory.
    is_left_behind: bool,
}

impl Check {
    pub fn run(self) -> Result<Exit> {
        if self.solution_out.is_some() && self.files.len() > 1 {
            return misuse("--solution-out takes the solution of one model, but there are several");
        }
        spare_inputs(self.solution_out.as_deref(), &self.files)?;
        let options = CheckOptions {
            engine: self.engine,
            encoding: self.encoding,
            presolve: !self.no_presolve,
            unwind: self.unwind,
            threads: self.threads.map(usize::from),
            memory: self.memory,
            ..CheckOptions::default()
        };
        // The memory is that of the whole process, so under a limit the files take turns.
        let workers = if self.memory.is_some() { 1 } else { options.cores().min(self.files.len()) };
        let options = CheckOptions { threads: Some(options.cores() / workers), ..options };
        let status = StatusLine::start();
        let (mut done, mut worst) = match self.resume[..] {
            [done, code] => (done.min(self.files.len()), Exit::with_code(code)),
            _ => (0, Exit::Done),
        };
        let finished = for_each_in_order(
            &self.files[done..],
            workers,
            |file| self.check(file, &options, &status),
            |file, checked| {
                let needs_restart = checked.is_left_behind && self.memory.is_some();
                status.paused(|| {
                    worst = worst.max(self.exit_for(file, &checked));
                    self.show(file, checked)?;
                    done += 1;
                    match needs_restart && done < self.files.len() {
                        true => Err(supervisor::restart_with("--resume", &format!("{done},{}", worst.code()))),
                        false => Ok(()),
                    }
                })
            },
        );
        match finished {
            // The exit code still tells the verdicts so far.
            Err(error) if error.is_closed_pipe() => Ok(worst),
            finished => finished.map(|()| worst),
        }
    }

    fn check(&self, file: &Path, options: &CheckOptions, status: &StatusLine) -> Checked {
        let started = Instant::now();
        let deadline = self.timeout.and_then(|timeout| started.checked_add(timeout));
        let watch = status.watch(file);
        let name = file.file_name().filter(|name| *name != "-").unwrap_or("stdin".as_ref());
        let options = CheckOptions { keep: self.keep.as_ref().map(|folder| folder.join(name)), ..options.clone() };
        let notes = Arc::new(OnceLock::new());
        let work = {
            let (file, reading, options) = (file.to_owned(), self.reading.clone(), options.clone());
            let (watch, notes) = (Arc::clone(&watch), Arc::clone(&notes));
            move |line: Line<Result<Report>>| match reading.load(&file) {
                Err(error) => line.finish(Err(error)),
                Ok(mut model) => {
                    notes.get_or_init(|| std::mem::take(&mut model.notes));
                    line.model_is_read();
                    let report = check_within(&model, &options, &Budget::until(deadline), &watch.progress);
                    line.finish(report.map_err(|cause| Error::about(file.display(), cause)));
                }
            }
        };
        let ending = supervisor::supervise(deadline, self.memory, work);
        let is_left_behind = matches!(ending, Ok(Ending::Timeout | Ending::OutOfMemory));
        let report = ending.and_then(|ending| match ending {
            Ending::Done(report) => report,
            Ending::Timeout if notes.get().is_none() => {
                Ok(Report::unknown("timeout while the file was read; try a longer --timeout".to_owned()))
            }
            Ending::Timeout => Ok(Report::unknown(timeout_reason(&options, &watch.progress))),
            Ending::OutOfMemory => {
                let megabytes = self.memory.unwrap_or(0) >> 20;
                Ok(Report::unknown(format!("the memory limit of {megabytes} MB was reached; raise --memory")))
            }
        });
        let notes = notes.get().cloned().unwrap_or_default();
        Checked { notes, report, seconds: started.elapsed().as_secs_f64(), is_left_behind }
    }

    /// Also says on standard error what is amiss.
    fn exit_for(&self, file: &Path, checked: &Checked) -> Exit {
        checked
            .notes
            .iter()
            .chain(checked.report.iter().flat_map(|report| &report.warning))
            .for_each(|note| tell(note));
        match (checked.report.as_ref().map(Report::verdict), self.expect) {
            (Err(error), _) => {
                tell(&format!("error: {error}"));
                Exit::Error
            }
            (Ok(Verdict::Unknown), _) => Exit::Unknown,
            (Ok(verdict), Some(expected)) if (verdict == Verdict::Feasible) != (expected == Answer::Feasible) => {
                tell(&format!(
                    "error: {}",
                    Error::about(file.display(), format_args!("--expect is not met: the model is {verdict}"))
                ));
                Exit::Unexpected
            }
            (Ok(_), _) => Exit::Done,
        }
    }

    fn show(&self, file: &Path, checked: Checked) -> Result<()> {
        let printed = match &checked.report {
            report if self.json => print(&json_line(file, report, checked.seconds)),
            Ok(report) => print(&text(report, (self.files.len() > 1).then_some(file))),
            Err(_) => Ok(Exit::Done),
        };
        if let (Some(path), Ok(report)) = (&self.solution_out, &checked.report)
            && report.verdict != Verdict::Unknown
        {
            write_to(Some(path), |out| {
                write_solution((report.verdict == Verdict::Feasible).then(|| report.solution()), out)
            })?;
        }
        printed.map(drop)
    }
}

fn json_line(file: &Path, report: &Result<Report>, seconds: f64) -> String {
    let failed = report.as_ref().err().map(|error| Report::unknown(error.to_string()));
    let shown = failed.as_ref().or(report.as_ref().ok()).expect("one of the two is there");
    let solution = (shown.verdict == Verdict::Feasible).then(|| solution_json(shown.solution()));
    let mut line = serde_json::json!({
        "file": file.to_string_lossy(),
        "verdict": shown.verdict.to_string(),
        "solution": solution,
        "decided_by": shown.decided_by,
        "reason": shown.reason,
        "seconds": (seconds * 1e6).round() / 1e6,
    });
    if failed.is_some() {
        line["error"] = true.into();
    }
    format!("{line}\n")
}

/// With several files, each verdict stands behind its file's name and the rest is indented.
fn text(report: &Report, file: Option<&Path>) -> String {
    let heading = file.map(|file| format!("{}: ", printable(&file.to_string_lossy()))).unwrap_or_default();
    let why =
        report.decided_by().map_or_else(|| report.reason.clone(), |who| format!("decided by {who}: {}", report.reason));
    let values = report.solution().map(|(name, value)| format!("{} = {value}", printable(name)));
    let lines: Vec<String> = [format!("{heading}{}", report.verdict), why].into_iter().chain(values).collect();
    lines.join(if file.is_some() { "\n  " } else { "\n" }) + "\n"
}

#[derive(Args)]
pub struct Replay {
    /// The model that the program was emitted from
    file: PathBuf,
    /// The checker's witness, in BTOR2 or AIGER format or as a SAT solver prints it; - is standard input
    #[arg(long, value_name = "FILE")]
    witness: PathBuf,
    #[command(flatten)]
    which: Which,
    /// Accepted so that the options of `emit` can be repeated; the witness shows its own format
    #[arg(long, hide = true)]
    format: Option<crate::compiler::emit::Format>,
    /// Print the result as a line of JSON, like `check`
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    reading: Reading,
}

impl Replay {
    pub fn run(self) -> Result<Exit> {
        let started = Instant::now();
        let model = self.reading.read(&self.file)?;
        let source = Source::open(&self.witness)?;
        let options = self.which.options(witness::is_from_sat_solver(&source.text));
        let Prepared { reduction, .. } = prepare(&model, options.presolve, &Budget::unlimited())?;
        let encoded = Encoded::new(reduction.instance.clone(), options.encoding);
        let trace = source.locate(witness::read(&source.text, &encoded.program))?;
        // A witness of version 1 may go on past today's target, and must still give the same solution.
        let as_first_released = (options.encoding == Encoding::Binary)
            .then(|| Encoded::binary_with_every_slack(reduction.instance).solution_of(&trace).ok());
        let point = match as_first_released.flatten() {
            Some(point) => point,
            None => encoded
                .solution_of(&trace)
                .map_err(|failure| Error::about(&source.name, format_args!("the witness {failure}")))?,
        };
        let point = reduction.lift.apply(&point);
        let report = Report::verified(&model, point, "witness".to_owned())?;
        print(&if self.json {
            json_line(&self.file, &Ok(report), started.elapsed().as_secs_f64())
        } else {
            text(&report, None)
        })
    }
}
