//! This module implements the command `export`, which writes a benchmark set in the layout of a competition.

use std::path::PathBuf;
use std::time::Duration;

use clap::builder::Resettable;
use clap::{Arg, Args, ValueEnum};

use super::common::{self, Exit, InputOptions, hidden, listing_only, require_vacant, tell, usage_error};
use super::engine_options::{EngineOptions, listing_checkers};
use super::idiom_options::{IdiomOptions, check_user_idioms, read_files};
use crate::base::error::{Error, Result};
use crate::base::output::{ExistingFolder, refuse_to_overwrite_inputs};
use crate::base::text::counted;
use crate::benchmarks::export::{self, Form, Options, Origin, Search, Suite, TrialLog, Window};
use crate::benchmarks::generate::Family;
use crate::checkers::Tool;
use crate::compiler::emit::{Format, Idiom, Property, Style, Variation};
use crate::compiler::encode::Encoding;
use crate::solver::check::CheckOptions;

#[derive(Clone, Copy, ValueEnum)]
enum Encodings {
    /// Each step adds 1 to one variable, so counterexamples are long
    Unary,
    /// Each step chooses one binary digit of every variable, so counterexamples are short
    Binary,
    /// The program has no loop, which is the easiest for checkers
    Flat,
    /// Each variable has a thread; only for --suite svcomp in C
    Concurrent,
    /// A unary task and a binary one
    Both,
    /// A task in each of unary, binary and flat
    All,
}

/// Lets `--format` be given without `--with`, because in `export` it also chooses the language of SV-COMP's tasks.
fn format_option(format: Arg) -> Arg {
    let help =
        "The language of the tasks for --suite svcomp (c or java), and the format that the command of --with reads";
    let listed = listing_only(|format: &Format| exported_formats().any(|exported| exported == *format));
    format.requires(Resettable::Reset).conflicts_with(Resettable::Reset).help(help).value_parser(listed)
}

/// Lists only the checkers that read the tasks of some suite.
fn engine_option(engine: Arg) -> Arg {
    let reads_a_suite = |tool: Tool<'_>| exported_formats().any(|format| tool.reads(format));
    listing_checkers(engine, "The checker that --window times; for any other, use --with", reads_a_suite)
}

fn exported_formats() -> impl Iterator<Item = Format> {
    // The suite for Java is chosen by `--format`, so it is not a value of `--suite`.
    Suite::value_variants().iter().copied().chain([Suite::SvcompJava]).flat_map(formats_of)
}

#[derive(Args)]
#[command(
    mut_arg("engine", engine_option),
    mut_arg("format", format_option),
    mut_arg("trust", hidden),
    mut_arg("seed", |seed| seed.help("The seed from which the idioms, and any generated models, are drawn"))
)]
pub struct Export {
    /// The models' files. With neither files nor --family, --window draws a mixed set of generated models
    #[arg(required_unless_present = "window", value_name = "FILE")]
    files: Vec<PathBuf>,
    /// The competition whose format and layout to use
    #[arg(long)]
    suite: Suite,
    /// The folder to create
    #[arg(short, long, value_name = "DIR")]
    output: PathBuf,
    /// Replace the folder if it exists
    #[arg(long)]
    force: bool,
    /// The encodings to write for each model. The default is both, which means unary and binary. With --suite sat it
    /// is flat, and else with --family it is binary. With neither files nor --family, every encoding is drawn
    #[arg(long, help_heading = "Programs")]
    encoding: Option<Encodings>,
    /// The style in which the programs are written [default: plain; several in a mixed set]
    #[arg(long, help_heading = "Programs")]
    style: Option<Style>,
    /// The properties of tasks in C, with a task for each [default: unreach-call; all in a mixed set]
    #[arg(long, value_name = "LIST", value_delimiter = ',')]
    #[arg(help_heading = "Programs")]
    property: Vec<Property>,
    /// Solve each model, and write a reachable task at its optimum and an unreachable one just past it
    #[arg(long, conflicts_with = "objective_bound", help_heading = "Programs")]
    at_optimum: bool,
    #[command(flatten, next_help_heading = "Programs")]
    idiom_options: IdiomOptions,
    /// Put "ilp2bp" and a hash into each task's name, to make it unique in a competition's collection [default: on for
    /// the suites sat, smtlib and pb, and when no files are given]
    #[arg(long, help_heading = "Names and licence")]
    unique_names: bool,
    /// The SPDX identifier of the licence, for models that do not state their own [default: MIT]
    #[arg(long, value_name = "ID", help_heading = "Names and licence")]
    license: Option<String>,
    /// The copyright holder, as in "2026 Example University"
    #[arg(long, value_name = "TEXT", help_heading = "Names and licence")]
    copyright: Option<String>,
    /// The time limit for solving a model whose answer `gen` has not recorded, and again for finding a certificate
    #[arg(long, value_name = "SECONDS", default_value = "60", value_parser = common::seconds)]
    #[arg(help_heading = "Limits")]
    timeout: Duration,
    /// The number of cores to use [default: all]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..))]
    #[arg(help_heading = "Limits")]
    threads: Option<u16>,
    /// Keep only the tasks that the checker of --engine or --with takes LOW to HIGH seconds to decide
    #[arg(long, value_name = "LOW..HIGH", value_parser = window)]
    #[arg(help_heading = "Tasks of a given hardness")]
    window: Option<[Duration; 2]>,
    /// Instead of reading files, search this family of models (see `ilp2bp gen --help`) for tasks in the window.
    /// Running the same command again resumes the search
    #[arg(long, requires = "window", conflicts_with_all = ["files", "at_optimum", "objective_bound"])]
    #[arg(hide_possible_values = true, help_heading = "Tasks of a given hardness")]
    family: Option<Family>,
    /// The number of tasks to search for when no files are given; half of them are reachable
    #[arg(long, value_name = "N", default_value_t = 20, conflicts_with = "files")]
    #[arg(help_heading = "Tasks of a given hardness")]
    tasks: usize,
    #[command(flatten, next_help_heading = "Tasks of a given hardness")]
    engine_options: EngineOptions,
    #[command(flatten)]
    reading: InputOptions,
}

fn window(text: &str) -> Result<[Duration; 2], String> {
    let end = |text: &str| Duration::try_from_secs_f64(text.parse().ok()?).ok();
    let ends = text.split_once("..").and_then(|(low, high)| Some([end(low)?, end(high)?]));
    ends.filter(|[low, high]| low < high)
        .ok_or_else(|| "expected two numbers of seconds, the lower first, as in 5..30".to_owned())
}

fn formats_of(suite: Suite) -> Vec<Format> {
    suite.languages().iter().map(|language| language.protocol()).collect()
}

impl Export {
    fn is_drawn(&self) -> bool {
        self.files.is_empty() && self.family.is_none()
    }

    fn suite(&self) -> Result<Suite> {
        match (self.suite, self.engine_options.format) {
            (Suite::Svcomp, Some(Format::Java)) => Ok(Suite::SvcompJava),
            (Suite::Svcomp, Some(Format::C)) | (_, None) => Ok(self.suite),
            _ if self.engine_options.is_given() => Ok(self.suite),
            _ => Err(Error::new("without --with, --format is c or java, and only for --suite svcomp")),
        }
    }

    fn properties(&self, formats: &[Format]) -> Result<Vec<Property>> {
        let is_asked = |property: &Property| match self.property[..] {
            [] => *property == Property::UnreachCall || (self.is_drawn() && formats.contains(&Format::C)),
            _ => self.property.contains(property),
        };
        let properties: Vec<Property> = Property::ALL.into_iter().filter(is_asked).collect();
        properties.iter().try_for_each(|property| property.require_any_of(formats))?;
        if self.family.is_some() && properties.len() > 1 {
            return Err(Error::new("--family works with only one --property"));
        }
        Ok(properties)
    }

    fn encodings(&self, formats: &[Format]) -> Result<Vec<Encoding>> {
        let encodings = match self.encoding {
            Some(_) if self.suite.is_of_models() => {
                return Err(Error::new(
                    "--encoding does not apply to this suite, whose tasks are models and not programs",
                ));
            }
            None if !self.suite.is_for_checkers() => vec![Encoding::Flat],
            None if self.family.is_some() => vec![Encoding::Binary],
            None if self.is_drawn() && formats.contains(&Format::C) => {
                [&Encoding::ALL[..], &[Encoding::Concurrent]].concat()
            }
            None if self.is_drawn() => Encoding::ALL.into(),
            None | Some(Encodings::Both) => vec![Encoding::Unary, Encoding::Binary],
            Some(Encodings::Unary) => vec![Encoding::Unary],
            Some(Encodings::Binary) => vec![Encoding::Binary],
            Some(Encodings::Flat) => vec![Encoding::Flat],
            Some(Encodings::Concurrent) => vec![Encoding::Concurrent],
            Some(Encodings::All) => Encoding::ALL.into(),
        };
        if self.family.is_some() && encodings.len() > 1 {
            Err(Error::new("--family works with only one --encoding"))
        } else {
            Ok(encodings)
        }
    }

    /// Returns the options of the export, or an error if they are incompatible.
    fn options(&self, own_idioms: &[&'static Idiom]) -> Result<Options> {
        let suite = self.suite()?;
        let style = self.style.unwrap_or_default();
        let formats = formats_of(suite);
        style.require_any_of(&formats)?;
        if self.engine_options.is_chosen() && self.window.is_none() {
            return Err(Error::new("--engine and --with need --window, since they name the tool that it times"));
        }
        if self.files.is_empty() && (self.at_optimum || self.reading.objective_bound.is_some()) {
            return Err(Error::new("--at-optimum and --objective-bound need model files"));
        }
        let implied = formats.iter().copied().rfind(|&format| style.suits(format));
        let window =
            self.window.map(|seconds| Window::new(seconds, self.engine_options.options(implied)?, suite, style));
        let only_style = if self.is_drawn() { self.style } else { Some(style) };
        let encodings = self.encodings(&formats)?;
        let mut properties = self.properties(&formats)?;
        if let [encoding] = encodings[..] {
            let check = |&property: &Property| Form { encoding, style, property }.check(suite);
            // Unless properties were named, a mixed set keeps only those that its encoding supports.
            properties.retain(|property| {
                !self.property.is_empty() || check(property).is_ok() || *property == Property::UnreachCall
            });
            properties.iter().try_for_each(check)?;
        }
        Ok(Options {
            suite,
            encodings,
            style: self.style,
            properties,
            variation: Variation {
                is_for_competition: true,
                ..self.idiom_options.variation(own_idioms, only_style, &formats)?
            },
            license: self.license.clone(),
            copyright: self.copyright.clone(),
            read: self.reading.options(),
            objective_bound: self.reading.objective_bound.clone(),
            at_optimum: self.at_optimum,
            has_unique_names: self.unique_names || self.files.is_empty() || !self.suite.is_for_checkers(),
            window: window.transpose()?,
            timeout: self.timeout,
            threads: CheckOptions { threads: self.threads.map(usize::from), ..CheckOptions::default() }.cores(),
            date: export::today(),
            existing: if self.force { ExistingFolder::Replaced } else { ExistingFolder::Kept },
        })
    }

    fn guard_the_folder(&self) -> Result<()> {
        if !self.force {
            require_vacant(&self.output, "pass --force to replace it")?;
        }
        if self
            .output
            .canonicalize()
            .is_ok_and(|folder| std::env::current_dir().is_ok_and(|here| here.starts_with(folder)))
        {
            return Err(Error::about(
                self.output.display(),
                "the set would replace the current folder; name a folder inside it",
            ));
        }
        refuse_to_overwrite_inputs(Some(&self.output), &[&self.files[..], &self.idiom_options.idiom_file].concat())
    }

    pub fn run(self) -> Result<Exit> {
        let mut options = match self.options(&read_files(&self.idiom_options.idiom_file)?) {
            Ok(options) => options,
            Err(error) => return usage_error(&error.to_string()),
        };
        self.guard_the_folder()?;
        let formats = formats_of(options.suite);
        self.idiom_options.warn_of_unusable(&options.variation.clone().in_encoding(options.encodings[0]), &formats);
        check_user_idioms(&mut options.variation, &formats, options.threads)?;
        options.window.as_ref().map_or(Ok(()), |window| window.calibrate(&options))?;
        let say = |news: &str| tell(&Error::about(self.output.display(), news).to_string());
        let Some(window) = options.window.as_ref().filter(|_| self.files.is_empty()) else {
            let origins: Vec<Origin> = self.files.iter().cloned().map(Origin::File).collect();
            let count = export::export(&origins, &options, &self.output, &tell)?;
            say(&counted(count, "task"));
            return Ok(if count == 0 { Exit::Unknown } else { Exit::Done });
        };
        let trial_log = TrialLog::beside(&self.output)?;
        say(&format!("the trials are saved in {}, so the same command resumes the search", trial_log.path.display()));
        let origins = match self.family {
            Some(family) => {
                let search = Search { family, count: self.tasks, seed: self.idiom_options.seed };
                export::search(&search, &options, window, &trial_log, &tell)?
            }
            None => export::varied_set::draw(self.tasks.div_ceil(2), &options, window, &trial_log, &tell)?,
        };
        let count = export::export(&origins, &options, &self.output, &tell)?;
        if count < self.tasks {
            let advice =
                if self.is_drawn() { "further tasks would be near copies; try" } else { "try another --family, or" };
            say(&format!("only {count} of {}; {advice} a wider --window", counted(self.tasks, "task")));
            return Ok(Exit::Unknown);
        }
        say(&counted(count, "task"));
        trial_log.remove().map(|()| Exit::Done)
    }
}
