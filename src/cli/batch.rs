//! This module has what `check` and `optimize` share. It solves many files, each under its own limits, and reports the
//! results in the order of the files.

use std::io::IsTerminal;
use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};
use std::time::{Duration, Instant};

use clap::Args;

use super::certificates;
use super::common::{self, Exit, InputOptions, tell, usage_error};
use super::engine_options::{EngineOptions, NO_FORMAT};
use super::model_result::{Reply, print_json, print_text};
use super::number_format::Digits;
use super::status::{FileProgress, StatusLine};
use super::supervisor::{self, Line, Supervised};
use crate::base::error::{Attempt, Error, Result};
use crate::base::output::{destination, refuse_to_overwrite_inputs};
use crate::base::resources::budget::Budget;
use crate::base::resources::parallel::for_each_in_order;
use crate::base::text::printable;
use crate::compiler::emit::{Property, Style};
use crate::compiler::encode::Encoding;
use crate::model::Model;
use crate::solver::check::{CheckOptions, Evidence, Stopped, Verdict, timeout_reason};
use crate::solver::prove::Claim;
use crate::solver::rounding_warnings::RetryTime;

/// After a limit is reached, the best solution so far still has to be verified. That gets at least this much time.
const TIME_TO_CONCLUDE: Duration = Duration::from_millis(500);
/// Verifying the best solution after a limit is reached may use the memory limit divided by this number.
const MEMORY_PARTS_TO_CONCLUDE: u64 = 4;

#[derive(Args)]
pub struct Batch {
    /// The models' files; - is standard input
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    #[command(flatten, next_help_heading = "Engine")]
    engine_options: EngineOptions,
    /// Skip presolve, which may otherwise decide a model before any engine or checker runs
    #[arg(long, help_heading = "Search")]
    no_presolve: bool,
    /// Give a verdict only if ilp2bp has checked a solution or a certificate for it
    #[arg(long, conflicts_with = "trust", help_heading = "Search")]
    certified: bool,
    /// Use only engines that work on the program in this encoding [default: each engine's fastest]
    #[arg(long, help_heading = "Search")]
    encoding: Option<Encoding>,
    /// The style of the program that a checker gets; --engine auto then uses only the checkers that read it
    #[arg(long, default_value = "plain", help_heading = "Search")]
    style: Style,
    /// The property that a C checker is asked to check. For any but unreach-call, --engine auto means CBMC if it
    /// supports the property, or else ESBMC
    #[arg(long, default_value = "unreach-call", help_heading = "Search")]
    property: Property,
    /// Limit bounded searches to N steps of the program
    #[arg(long, value_name = "N", help_heading = "Search")]
    unwind: Option<u64>,
    /// The time limit for each file [default: none]
    #[arg(long, value_name = "SECONDS", value_parser = common::seconds)]
    #[arg(help_heading = "Limits")]
    timeout: Option<Duration>,
    /// The number of cores to use [default: all]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..))]
    #[arg(help_heading = "Limits")]
    threads: Option<u16>,
    /// The memory limit beyond the model's own size, such as 500 or 4G. Each checker is capped separately at the same
    /// amount [default: about 6G, and no cap on checkers]
    #[arg(long, value_name = "MB", value_parser = common::memory)]
    #[arg(help_heading = "Limits")]
    memory: Option<u64>,
    /// Print one line of JSON for each file
    #[arg(long, help_heading = "Output")]
    json: bool,
    /// Round each value to N decimal places, in the text and in --solution-out; the JSON stays exact
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(..=10_000))]
    #[arg(help_heading = "Output")]
    decimals: Option<u16>,
    /// Write the solution to this file, in MIPLIB's .sol format
    #[arg(long, value_name = "FILE", help_heading = "Output")]
    solution_out: Option<PathBuf>,
    /// Write a VIPR certificate that `ilp2bp verify` can check; it is compressed if the name ends in .gz
    #[arg(long, value_name = "OUT", help_heading = "Output")]
    proof: Option<PathBuf>,
    /// Save the program and the log of each checker in this folder
    #[arg(long, value_name = "DIR", help_heading = "Output")]
    keep: Option<PathBuf>,
    /// Log the best solution as it improves, and the progress every five seconds, if standard error is not a terminal
    #[arg(long, help_heading = "Output")]
    verbose: bool,
    /// Set by a restart, to the number of files that are done and their exit code
    #[arg(long, hide = true, value_delimiter = ',')]
    resume: Vec<usize>,
    #[command(flatten)]
    reading: InputOptions,
}

/// What is known of a file once it has been read.
#[derive(Clone)]
struct Read {
    notes: Vec<String>,
    /// The model's hash, which is computed only for `--json`.
    fingerprint: Option<String>,
}

struct Checked<R> {
    read: Option<Read>,
    reply: Result<R>,
    seconds: f64,
    /// Whether the worker thread was abandoned because it did not stop in time. It may still hold memory.
    is_left_behind: bool,
}

impl Batch {
    /// Solves and reports each file, and returns the worst exit code. `own` adds the subcommand's own options, and
    /// `judge` gives the exit code for one result.
    pub fn run<R: Reply>(
        self,
        own: impl FnOnce(CheckOptions) -> CheckOptions,
        judge: impl Fn(&Path, &R) -> Exit,
    ) -> Result<Exit> {
        if self.solution_out.is_some() && self.files.len() > 1 {
            return usage_error("--solution-out works with only one model, but several were given");
        }
        if !self.has_file_for_proof()? {
            return usage_error(
                "--proof works with only one model, and needs a file name that is neither - nor that of --solution-out",
            );
        }
        if self.engine_options.lacks_format() {
            return usage_error(NO_FORMAT);
        }
        refuse_to_overwrite_inputs(self.solution_out.as_deref(), &self.files)?;
        let chosen =
            CheckOptions { encoding: self.encoding, property: self.property, ..self.engine_options.options(None)? };
        let unread = |error| Error::new(format!("{error}, which {} does not read", chosen.searcher()));
        let of_engine = || self.property.require_any_of(&[]).map_err(unread);
        if let Err(error) = chosen.tool().map_or_else(of_engine, |tool| tool.require_property(self.property)) {
            return usage_error(&error.to_string());
        }
        // A checker's certificate would not cover presolve, so presolve is turned off. The certificate of `--proof` is
        // about the original model, and needs no such care.
        let is_up_to_checker = self.certified && self.proof.is_none() && chosen.tool().is_some();
        let options = CheckOptions {
            style: self.style,
            presolve: !self.no_presolve && !is_up_to_checker,
            certified: is_up_to_checker,
            proves: self.proof.is_some() || self.certified,
            unwind: self.unwind,
            threads: self.threads.map(usize::from),
            memory: self.memory,
            ..own(chosen)
        };
        if let Err(error) =
            options.check_encoding().and(options.tool().map_or(Ok(()), |tool| tool.require_style(self.style)))
        {
            return usage_error(&error.to_string());
        }
        let inputs = self
            .files
            .iter()
            .chain(&options.start)
            .map(|file| if file.as_os_str() == "-" { "/dev/stdin".as_ref() } else { &**file });
        refuse_to_overwrite_inputs(self.proof.as_deref(), &inputs.collect::<Vec<&Path>>())?;
        // Memory is measured for the whole process, so under a limit the files are solved one at a time.
        let workers = if self.memory.is_some() { 1 } else { options.cores().min(self.files.len()) };
        let options = CheckOptions { threads: Some(options.cores() / workers), ..options };
        let status = StatusLine::start(self.verbose);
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
                    worst = worst.max(exit_for(file, &checked, &judge));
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
            // The exit code still reflects the verdicts so far.
            Err(error) if error.is_closed_pipe() => Ok(worst),
            finished => finished.map(|()| worst),
        }
    }

    /// Returns whether `--proof`, if it is given, has one model and a file of its own.
    fn has_file_for_proof(&self) -> Result<bool> {
        let Some(proof) = &self.proof else { return Ok(true) };
        if self.files.len() > 1 || proof.as_os_str() == "-" {
            return Ok(false);
        }
        Ok(Some(destination(proof)?) != self.solution_out.as_deref().map(destination).transpose()?)
    }

    fn check<R: Reply>(&self, file: &Path, options: &CheckOptions, status: &StatusLine) -> Checked<R> {
        let started = Instant::now();
        let deadline = self.timeout.and_then(|timeout| started.checked_add(timeout));
        let watch = status.watch(file);
        let name = file.file_name().filter(|name| *name != "-").unwrap_or("stdin".as_ref());
        let options = CheckOptions { keep: self.keep.as_ref().map(|folder| folder.join(name)), ..options.clone() };
        let read = Arc::new(OnceLock::new());
        let is_json = self.json;
        let work = {
            let file = file.to_owned();
            let reading = self.reading.clone();
            let options = options.clone();
            let watch = Arc::clone(&watch);
            let read = Arc::clone(&read);
            let proof = self.proof.clone();
            let is_certified = self.certified;
            move |line: Line<Result<R>>| {
                let about = |cause| Error::about(file.display(), cause);
                let fitted = |model: Model| {
                    let model = if model.has_conditions() { model.rewritten().into_owned() } else { model };
                    if options.wants_grid_of(&model) { model.into_grid(file.display()) } else { Ok(model) }
                };
                match reading
                    .load_as_written(&file)
                    .and_then(fitted)
                    .and_then(|mut model| R::prepare(&mut model).map_err(about).map(|()| model))
                {
                    Err(error) => line.finish(Err(error)),
                    Ok(mut model) => {
                        let notes = std::mem::take(&mut model.notes);
                        read.get_or_init(|| Read { notes, fingerprint: is_json.then(|| model.fingerprint()) });
                        line.count_memory_from_here();
                        let model = Arc::new(model);
                        let budget = Budget::until(deadline);
                        let mut reply = R::find(&model, &options, &budget, &watch).map_err(about);
                        let lacks_proof = |reply: &R| match reply.claim() {
                            None | Some(Claim::Feasible(_)) => false,
                            Some(_) => !options.certified || reply.report().evidence != Some(Evidence::Checked),
                        };
                        if proof.is_some() || (is_certified && reply.as_ref().is_ok_and(lacks_proof)) {
                            let path = proof.as_deref();
                            reply = reply.and_then(|reply| certified(reply, &model, path, &options, &budget, &watch));
                        }
                        if let Ok(reply) = &mut reply {
                            reply.qualify(&model, &options, RetryTime { started, deadline });
                        }
                        line.finish(reply);
                    }
                }
            }
        };
        let ending = supervisor::supervise(deadline, self.memory, work);
        let is_left_behind = matches!(ending, Ok(Supervised::Timeout | Supervised::OutOfMemory));
        let reply = ending.and_then(|ending| {
            let (stopped, reason) = match ending {
                Supervised::Done(reply) => return reply,
                Supervised::Timeout if read.get().is_none() => {
                    (Stopped::Timeout, "timeout while the file was read; try a longer --timeout".to_owned())
                }
                Supervised::Timeout => (Stopped::Timeout, timeout_reason(&options, &watch.progress)),
                Supervised::OutOfMemory => (Stopped::Memory, supervisor::memory_reason(self.memory)),
                Supervised::Interrupted => (Stopped::Interrupt, "interrupted".to_owned()),
            };
            let mut reply: R = self.concluded(&watch, stopped, reason.clone())?;
            if self.proof.is_some() || self.certified {
                reply = reply.uncertified(reason);
            }
            if let Some(model) = watch.optimized.get() {
                reply.qualify(model, &options, RetryTime::none());
            }
            reply.stop(Some(stopped));
            Ok(reply)
        });
        status.log_final_solution();
        Checked { read: read.get().cloned(), reply, seconds: started.elapsed().as_secs_f64(), is_left_behind }
    }

    /// Returns what an abandoned worker had found. Verifying a large solution can take more time and memory than
    /// finding it, so the verification has limits of its own.
    fn concluded<R: Reply>(&self, watch: &Arc<FileProgress>, stopped: Stopped, reason: String) -> Result<R> {
        if stopped == Stopped::Interrupt {
            return R::so_far(watch, reason);
        }
        let deadline = self.timeout.map(|timeout| Instant::now() + TIME_TO_CONCLUDE.max(timeout / 10));
        let memory = self.memory.map(|memory| memory / MEMORY_PARTS_TO_CONCLUDE);
        let lost = format!("{reason}; the best result so far is too large to verify within that limit");
        let watch = Arc::clone(watch);
        let work = move |line: Line<Result<R>>| {
            line.count_memory_from_here();
            line.finish(R::so_far(&watch, reason));
        };
        match supervisor::supervise(deadline, memory, work)? {
            Supervised::Done(reply) => reply,
            _ => Ok(R::unknown(lost)),
        }
    }

    fn show<R: Reply>(&self, file: &Path, checked: Checked<R>) -> Result<()> {
        let fingerprint = checked.read.and_then(|read| read.fingerprint);
        let printed = match &checked.reply {
            reply if self.json => print_json(file, fingerprint, reply, checked.seconds),
            Ok(reply) => print_text(reply, (self.files.len() > 1).then_some(file), Digits(self.decimals)),
            Err(_) => Ok(()),
        };
        if let (Some(path), Ok(reply)) = (&self.solution_out, &checked.reply) {
            reply.write_solution(path, Digits(self.decimals))?;
        }
        let is_infeasible = checked.reply.is_ok_and(|reply| reply.report().verdict == Verdict::Infeasible);
        if is_infeasible && !self.json && self.files.len() == 1 && std::io::stdout().is_terminal() {
            tell(&format!("`ilp2bp core {}` shows which rows and bounds conflict", printable(&file.to_string_lossy())));
        }
        printed
    }
}

fn certified<R: Reply>(
    mut reply: R,
    model: &Model,
    path: Option<&Path>,
    options: &CheckOptions,
    budget: &Budget<'_>,
    watch: &FileProgress,
) -> Result<R> {
    let Some(claim) = reply.claim() else {
        let path = path.expect("only --proof asks without a claim");
        if let Some(certificate) = reply.own_certificate() {
            return certificates::write_own(&certificate, path).map(|()| reply);
        }
        tell(&format!(
            "note: {}: not written, since there is no verdict to certify",
            printable(&path.to_string_lossy())
        ));
        return Ok(reply);
    };
    Ok(match certificates::write(model, claim, reply.multiples(), path, options, budget, &watch.progress)? {
        Attempt::Done(()) => {
            reply.report_mut().evidence = Some(Evidence::Checked);
            reply
        }
        Attempt::Missed(why) => {
            let option = if path.is_some() { "--proof" } else { "--certified" };
            let reason =
                format!("the verdict without {option} is {}, but no certificate was found: {why}", reply.verdict());
            let mut reply = reply.uncertified(reason);
            reply.stop(budget.is_out_of_time().then_some(Stopped::Timeout));
            reply
        }
    })
}

/// Returns the exit code for one file, and prints its notes and any error to standard error.
fn exit_for<R: Reply>(file: &Path, checked: &Checked<R>, judge: impl Fn(&Path, &R) -> Exit) -> Exit {
    for note in checked.read.iter().flat_map(|read| &read.notes) {
        tell(note);
    }
    match &checked.reply {
        Ok(reply) => judge(file, reply),
        Err(error) => {
            tell(&format!("error: {error}"));
            Exit::Error
        }
    }
}
