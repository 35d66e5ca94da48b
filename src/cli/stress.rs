//! This module implements the command `stress`, which searches for bugs in a checker, and replays or merges findings.

use std::cell::{Cell, RefCell};
use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::time::Duration;

use clap::Args;

use super::common::{self, Exit, hidden, print, require_vacant, tell, usage_error};
use super::engine_options::{EngineOptions, listing_checkers};
use super::idiom_options::{IdiomOptions, check_user_idioms, read_files};
use super::idioms;
use super::status::StatusLine;
use crate::base::error::{Error, Result};
use crate::base::output::{cannot_write, claim, parent_of, refuse_to_overwrite_inputs, write_to};
use crate::base::resources::cleanup;
use crate::base::text::{counted, printable};
use crate::checkers::{ExternalTool, OptionGroups, Tool, read_options};
use crate::compiler::emit::idioms::built_in;
use crate::compiler::emit::{Idiom, Property, Style, check_encoding, render};
use crate::compiler::encode::Encoding;
use crate::model::read::Source;
use crate::solver::check::CheckOptions;
use crate::stress::junit::{Entry, Suite};
use crate::stress::replay::{self, Replayed, Status};
use crate::stress::{Conclusion, FAULT_KINDS, IgnoreList, Options, Stored, Summary, merge, replay_all, stress};

const USUAL_DURATION: Duration = Duration::from_secs(60);
/// The option group that is drawn from without `--draw-options`. It turns a C checker's default checks on for some
/// runs.
const DEFAULT_CHECKS: &str = "checks: !--no-standard-checks";

#[derive(Args)]
#[command(
    mut_arg("engine", |engine| listing_checkers(engine, "The checker to test; for any other, use --with", |_| true)),
    mut_arg("trust", hidden),
    mut_arg("seed", |seed| seed.help("The seed from which the models and the idioms are drawn")),
    mut_arg("data_model", |model| model.help("The data model of programs in C [default: the checker's]"))
)]
pub struct Stress {
    #[command(flatten, next_help_heading = "Checker")]
    engine_options: EngineOptions,
    /// Add a few random options from this file to each run of the checker; without FILE, use the built-in list for that
    /// checker. They replace {options} in the command of --with, or else come last
    #[arg(long, value_name = "FILE", conflicts_with_all = ["replay", "merge"])]
    #[arg(help_heading = "Checker")]
    draw_options: Option<Option<PathBuf>>,
    /// A C file that defines reach_error and the __VERIFIER_nondet functions for the command of --with, in place of
    /// ilp2bp's own lines for them
    #[arg(long, value_name = "FILE", requires = "with")]
    #[arg(help_heading = "Checker")]
    prelude: Option<PathBuf>,
    /// The checker's version or commit, for the bug reports [default: what it prints for --version]
    #[arg(long, value_name = "TEXT", help_heading = "Checker")]
    tool_version: Option<String>,
    /// Search for N seconds; Ctrl-C ends the search sooner [default: 60, or no limit with --count]
    #[arg(long, value_name = "N", value_parser = common::seconds)]
    #[arg(help_heading = "Limits")]
    seconds: Option<Duration>,
    /// Run N programs; the same --seed then gives the same programs on any machine
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u64).range(1..))]
    #[arg(help_heading = "Limits")]
    count: Option<u64>,
    /// The time limit for one run of the checker [default: depends on how long it takes to start]
    #[arg(long, value_name = "SECONDS", value_parser = common::seconds)]
    #[arg(help_heading = "Limits")]
    timeout: Option<Duration>,
    /// The number of runs of the checker in parallel [default: one for each core]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..))]
    #[arg(help_heading = "Limits")]
    threads: Option<u16>,
    /// Limit the address space of each run of the checker, such as 500 or 4G
    #[arg(long, value_name = "MB", value_parser = common::memory)]
    #[arg(help_heading = "Limits")]
    memory: Option<u64>,
    /// The folder to create. Each finding (a shrunk program with its bug report) gets a folder inside it
    #[arg(short, long, value_name = "DIR", required_unless_present_any = ["list_idioms", "replay"])]
    #[arg(help_heading = "Output")]
    output: Option<PathBuf>,
    /// Print the summary as one JSON object
    #[arg(long, help_heading = "Output")]
    json: bool,
    /// Also write the summary to this file as JUnit XML
    #[arg(long, value_name = "FILE", help_heading = "Output")]
    junit: Option<PathBuf>,
    /// Report only these kinds of finding. To test an analyser that over-approximates, leave out false-alarm: an alarm
    /// or a "maybe" then passes
    #[arg(long, value_name = "KINDS", value_delimiter = ',', value_parser = FAULT_KINDS)]
    #[arg(help_heading = "Findings")]
    only: Vec<String>,
    /// A file of known findings, which do not fail the run. Each line has an id, which is the name of a finding's
    /// folder, or a pattern such as wrong-verdict.*
    #[arg(long, value_name = "FILE", help_heading = "Findings")]
    ignore: Option<PathBuf>,
    /// Instead of searching, run the checker on these findings, or on all findings of these runs, and say which are
    /// fixed
    #[arg(long, value_name = "FOLDER", num_args = 1.., conflicts_with_all = ["seconds", "count", "merge"])]
    #[arg(help_heading = "Findings")]
    replay: Vec<PathBuf>,
    /// Instead of searching, copy the findings of these runs into the folder of -o, one for each id
    #[arg(long, value_name = "FOLDER", num_args = 1.., conflicts_with_all = ["seconds", "count", "junit", "ignore"])]
    #[arg(help_heading = "Findings")]
    merge: Vec<PathBuf>,
    /// Use only programs in this encoding [default: all but concurrent]
    #[arg(long, help_heading = "Programs")]
    encoding: Option<Encoding>,
    /// Use only programs in this style [default: all styles that the format has]
    #[arg(long, help_heading = "Programs")]
    style: Option<Style>,
    /// The property that the checker is asked to check; all but unreach-call need a checker of C
    #[arg(long, default_value = "unreach-call", conflicts_with = "replay")]
    #[arg(help_heading = "Programs")]
    property: Property,
    #[command(flatten, next_help_heading = "Programs")]
    idiom_options: IdiomOptions,
    /// Print the available idioms, as `ilp2bp idioms list` does, and exit
    #[arg(long, help_heading = "Programs")]
    list_idioms: bool,
    #[arg(skip)]
    has_written_junit: Cell<bool>,
    /// The error message for each finding that `--replay` cannot read.
    #[arg(skip)]
    damaged: RefCell<Vec<String>>,
}

impl Stress {
    fn tool_options(&self, tool: Tool<'_>, encoding: Option<Encoding>) -> Result<OptionGroups> {
        let built_in = |text| read_options(text).map_err(|fault| Error::internal(fault.message));
        match (&self.draw_options, tool) {
            // Under its default checks, CBMC refuses every program with threads.
            (None, _) if encoding == Some(Encoding::Concurrent) => Ok(OptionGroups::new()),
            (None, Tool::Adapted(checker)) if checker.checks.is_some() => built_in(DEFAULT_CHECKS),
            (None, _) => Ok(OptionGroups::new()),
            (Some(_), Tool::Custom(given)) if !given.takes_options() => {
                Err(Error::new("drawn options would not reach the tool; put {options} into its command"))
            }
            (Some(Some(path)), _) => Source::open(path).and_then(|source| source.locate(read_options(&source.text))),
            (Some(None), _) => built_in(tool.listed_options().ok_or_else(|| {
                Error::new(format!(
                    "there is no built-in list of options for {}; give --draw-options a file",
                    tool.name()
                ))
            })?),
        }
    }

    /// Returns the options of the run, or an error if they are incompatible.
    fn options<'a>(&self, chosen: &'a CheckOptions, own_idioms: &[&'static Idiom]) -> Result<Options<'a>> {
        let tool = chosen
            .tool()
            .ok_or_else(|| Error::new("stress needs a checker: --engine with its name, or --with and --format"))?;
        if let Some(option) = chosen.with.as_ref().and_then(ExternalTool::fixed_depth) {
            let advice = "bound it by {unwind} or {steps} alone";
            return Err(Error::new(format!("with this {option}, even a sound tool gives wrong answers; {advice}")));
        }
        let style = self.style.or(self.idiom_options.names_idioms().then_some(Style::Varied));
        style.map_or(Ok(()), |style| tool.require_style(style))?;
        tool.require_property(self.property)?;
        let variation = self.idiom_options.variation(own_idioms, style, &tool.formats())?.under(self.property);
        let are_for_threads = self.idiom_options.wants_only_threads(&variation);
        let encoding = self.encoding.or(are_for_threads.then_some(Encoding::Concurrent));
        check_encoding(encoding.unwrap_or_default(), &tool.formats(), style.unwrap_or_default(), self.property)?;
        Ok(Options {
            property: self.property,
            data_model: self.idiom_options.data_model,
            tool,
            only: self.only.clone(),
            tool_options: self.tool_options(tool, encoding)?,
            tool_version: self.tool_version.clone(),
            duration: self.seconds.or(self.count.is_none().then_some(USUAL_DURATION)),
            count: self.count,
            timeout: self.timeout,
            ignored: IgnoreList::default(),
            threads: chosen.cores(),
            memory: self.memory,
            encoding,
            style,
            variation: variation.in_encoding(encoding.unwrap_or_default()),
        })
    }

    pub fn run(self) -> Result<Exit> {
        let lists = self.ignore.iter().chain(&self.prelude).chain(self.draw_options.iter().flatten());
        let inputs: Vec<&PathBuf> = lists.chain(&self.idiom_options.idiom_file).collect();
        refuse_to_overwrite_inputs(self.junit.as_deref(), &inputs)?;
        let result = self.run_and_report().map(|exit| match exit {
            Exit::Done if !self.damaged.borrow().is_empty() => Exit::Untested,
            other => other,
        });
        // If the run could not start, the JUnit file must say so, or a CI system would show the previous run's results.
        if let Err(error) = &result
            && !self.has_written_junit.get()
        {
            self.write_junit("", vec![Entry::error(&error.to_string())]).ok();
        }
        result
    }

    fn usage_error(&self, message: &str) -> Result<Exit> {
        self.write_junit("", vec![Entry::error(message)]).ok();
        usage_error(message)
    }

    fn run_and_report(&self) -> Result<Exit> {
        let own_idioms = read_files(&self.idiom_options.idiom_file)?;
        let known_idioms = [built_in(), &own_idioms].concat();
        if self.list_idioms {
            return print(&idioms::table(&known_idioms));
        }
        if let (Some(folder), [_, ..]) = (&self.output, &self.merge[..]) {
            return self.merge_into(folder);
        }
        let is_replay = !self.replay.is_empty();
        let mut stored = Vec::new();
        for finding in Stored::each_in(&self.replay)? {
            match finding {
                Ok(finding) => stored.push(finding),
                Err(error) => {
                    tell(&format!("untested: {error}"));
                    self.damaged.borrow_mut().push(error.to_string());
                }
            }
        }
        if is_replay && stored.is_empty() {
            tell("there is no finding to replay, so nothing was tested");
            self.write_junit("", vec![Entry::error("there is no finding to replay")])?;
            return self.print_replayed(&[]).map(|()| Exit::Untested);
        }
        let implied_format = stored.first().map(|first| first.format);
        let ignored = match &self.ignore {
            Some(path) => IgnoreList::read(path, &known_idioms, &tell)?,
            None => IgnoreList::default(),
        };
        stored.retain(|stored| !ignored.names(&stored.label.id));
        let mut chosen = match self.engine_options.options(implied_format) {
            Ok(chosen) => CheckOptions { threads: self.threads.map(usize::from), ..chosen },
            // At some commit the tool may not build, and `git bisect run` must then skip that commit.
            Err(error) if is_replay && error.is_missing_executable() => return self.leave_untested(&stored, &error),
            Err(error) => return self.usage_error(&error.to_string()),
        };
        if let (Some(path), Some(tool)) = (&self.prelude, &mut chosen.with) {
            let prelude = Source::open(path)?;
            if let Err(error) = tool.set_prelude(&prelude.text) {
                return self.usage_error(&error.to_string());
            }
        }
        let mut options = match self.options(&chosen, &own_idioms) {
            Ok(options) => Options { ignored, ..options },
            Err(error) => return self.usage_error(&error.to_string()),
        };
        match (options.tool.locate().map_err(|cause| Error::about(options.tool.name(), cause)), &self.output) {
            (Err(error), _) if is_replay => self.leave_untested(&stored, &error),
            (Err(error), _) => Err(error),
            (Ok(_), Some(folder)) if !is_replay => {
                self.idiom_options.warn_of_unusable(&options.variation, &options.tool.formats());
                check_user_idioms(&mut options.variation, &options.tool.formats(), options.threads)?;
                self.search(&options, folder)
            }
            (Ok(_), _) => {
                let all = replay_all(&options, &stored, &|replayed| self.print_line(replayed))?;
                self.conclude_replay(options.tool.name(), &all)
            }
        }
    }

    fn write_junit(&self, tool: &str, mut entries: Vec<Entry>) -> Result<()> {
        entries.extend(self.damaged.borrow().iter().map(|cause| Entry::error(cause)));
        self.has_written_junit.set(true);
        let suite = Suite::new(tool, entries);
        self.junit.as_deref().map_or(Ok(()), |path| write_to(Some(path), |out| render(&suite, out)))
    }

    fn merge_into(&self, folder: &Path) -> Result<Exit> {
        let all = merge(&self.merge, folder)?;
        if self.json {
            let findings: Vec<_> = all.iter().map(|(stored, _)| stored.label.json(&stored.folder)).collect();
            return print(&format!("{}\n", serde_json::json!({"findings": findings})));
        }
        let new = all.iter().filter(|(_, is_new)| *is_new).count();
        print(&format!("{}: {}, {new} new\n", printable(&folder.to_string_lossy()), counted(all.len(), "finding")))
    }

    fn print_line(&self, replayed: &Replayed<'_>) -> Result<()> {
        if self.json { Ok(()) } else { print(&replayed.line()).map(drop) }
    }

    fn print_replayed(&self, all: &[Replayed<'_>]) -> Result<()> {
        print(&if self.json { format!("{}\n", replay::json(all)) } else { replay::headline(all) }).map(drop)
    }

    fn leave_untested(&self, stored: &[Stored], error: &Error) -> Result<Exit> {
        let all: Vec<Replayed<'_>> = stored.iter().map(|own| Replayed::untested(own, &error.to_string())).collect();
        all.iter().try_for_each(|replayed| self.print_line(replayed))?;
        self.conclude_replay("", &all)
    }

    fn conclude_replay(&self, tool: &str, all: &[Replayed<'_>]) -> Result<Exit> {
        self.print_replayed(all)?;
        self.write_junit(tool, all.iter().map(Replayed::entry).collect())?;
        let exit_for = |replayed: &Replayed<'_>| match replayed.status {
            Status::Fails => Exit::Unexpected,
            Status::Fixed => Exit::Done,
            Status::Untested => Exit::Untested,
        };
        Ok(all.iter().map(exit_for).max().unwrap_or(Exit::Done))
    }

    fn search(&self, options: &Options<'_>, folder: &Path) -> Result<Exit> {
        let name = options.tool.name();
        let is_new = !folder.exists();
        let _claim = claim_folder(folder)?;
        if let Some(path) = self.junit.as_deref().filter(|path| !path.exists()) {
            cleanup::scratch_folder(parent_of(path)).map_err(|error| cannot_write(path, &error))?;
        }
        cleanup::defer_first_interrupt();
        let status = StatusLine::start(false);
        let watch = status.watch(folder);
        let conclusion = stress(options, folder, &watch.progress, &|news| status.paused(|| tell(news)));
        drop(watch);
        status.paused(|| match conclusion? {
            Conclusion::Unusable(reason) => {
                if is_new {
                    fs::remove_dir(folder).map_err(|error| cannot_write(folder, &error))?;
                }
                self.usage_error(&format!("{name} {reason}"))
            }
            Conclusion::Done(summary) => {
                print(&if self.json { format!("{}\n", summary.json()) } else { summary.text() })?;
                self.write_junit(name, summary.entries())?;
                exit_for(&summary, name)
            }
        })
    }
}

fn exit_for(summary: &Summary, tool: &str) -> Result<Exit> {
    let own_faults: Vec<&str> = summary.own_faults().collect();
    if !own_faults.is_empty() {
        return Err(Error::internal(format!(
            "a generated program does not behave as ilp2bp expects: {}",
            own_faults.join("; ")
        )));
    }
    match summary.shortfall() {
        _ if summary.has_findings() => Ok(Exit::Unexpected),
        Some(reason) => Err(Error::about(tool, reason)),
        None => Ok(Exit::Done),
    }
}

/// Creates and locks the output folder and checks that it is writable, before any time is spent on the search.
fn claim_folder(folder: &Path) -> Result<File> {
    let failed = |error| cannot_write(folder, &error);
    require_vacant(folder, "choose another folder")?;
    fs::create_dir_all(folder).map_err(failed)?;
    let handle = File::open(folder).map_err(failed)?;
    if !claim(&handle) {
        return Err(Error::about(folder.display(), "another run is using it; choose another folder"));
    }
    cleanup::scratch_folder(folder).map_err(failed)?;
    Ok(handle)
}
