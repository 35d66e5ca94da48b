//! This module implements the command `export`, which writes a benchmark set in the layout of a competition.

use std::path::PathBuf;
use std::time::Duration;

use clap::builder::Resettable;
use clap::{Arg, Args, ValueEnum};

use super::common::{self, Exit, Reading, misuse, require_vacant, tell};
use super::engine_options::EngineOptions;
use super::idiom_options::{IdiomOptions, check_user_idioms, read_files};
use crate::base::error::{Error, Result};
use crate::base::output::{ExistingFolder, spare_inputs};
use crate::base::text::counted;
use crate::benchmarks::export::{self, Form, Options, Origin, Search, Suite, TrialLog, Window};
use crate::benchmarks::generate::Family;
use crate::compiler::emit::{Format, Idiom, Property, Style, Variation};
use crate::compiler::encode::Encoding;
use crate::solver::check::CheckOptions;

#[derive(Clone, Copy, ValueEnum)]
enum Encodings {
    /// The paper's program; deep counterexamples
    Unary,
    /// Digit by digit; shallow counterexamples
    Binary,
    /// No loop; the easiest for checkers
    Flat,
    /// A thread for each variable; for svcomp in C
    Concurrent,
    /// A unary task and a binary one
    Both,
    /// A task in each of unary, binary and flat
    All,
}

/// Here it also chooses the language of SV-COMP.
fn freed(format: Arg) -> Arg {
    let help = "For svcomp, c or java; else the format that the tool of --with reads";
    format.requires(Resettable::Reset).conflicts_with(Resettable::Reset).help(help)
}

#[derive(Args)]
#[command(mut_arg("format", freed))]
pub struct Export {
    /// The models; with none, and no --family, --window draws a varied set
    #[arg(required_unless_present = "window", value_name = "FILE")]
    files: Vec<PathBuf>,
    /// The competition
    #[arg(long)]
    suite: Suite,
    /// The folder to create
    #[arg(short, long, value_name = "DIR")]
    output: PathBuf,
    /// Which programs to write for each model [default: both; flat for sat; binary with --family; all and concurrent in a drawn set]
    #[arg(long)]
    encoding: Option<Encodings>,
    /// How the programs are printed [default: plain; several in a drawn set]
    #[arg(long)]
    style: Option<Style>,
    /// What the tasks in C ask [default: unreach-call; all in a drawn set]
    #[arg(long, value_name = "LIST", value_delimiter = ',')]
    property: Vec<Property>,
    /// Find each optimum, and write a reachable task at it and an unreachable one just past it
    #[arg(long, conflicts_with = "objective_bound")]
    at_optimum: bool,
    /// Put ilp2bp and a hash into each name, as a competition's collection needs [default for sat, smtlib, pb and without files]
    #[arg(long)]
    unique_names: bool,
    /// SPDX identifier, for models that do not state their own [default: MIT]
    #[arg(long, value_name = "ID")]
    license: Option<String>,
    /// The copyright holder, as in "2026 Example University"
    #[arg(long, value_name = "TEXT")]
    copyright: Option<String>,
    /// Time to decide a model that does not carry its answer, and again to find its certificate
    #[arg(long, value_name = "SECONDS", default_value = "60", value_parser = common::seconds)]
    timeout: Duration,
    /// Cores to use [default: all]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..))]
    threads: Option<u16>,
    /// Replace the folder if it exists
    #[arg(long)]
    force: bool,
    /// Keep only the tasks that the tool of --engine or --with decides in so many seconds
    #[arg(long, value_name = "LOW..HIGH", value_parser = window)]
    window: Option<[Duration; 2]>,
    /// In place of files, search this family of `gen` for tasks in the window; the same command resumes a search
    #[arg(long, requires = "window", conflicts_with_all = ["files", "at_optimum", "objective_bound"], hide_possible_values = true)]
    family: Option<Family>,
    /// How many tasks to search for, half with each answer
    #[arg(long, value_name = "N", default_value_t = 20, conflicts_with = "files")]
    tasks: usize,
    #[command(flatten)]
    idiom_options: IdiomOptions,
    #[command(flatten)]
    engine_options: EngineOptions,
    #[command(flatten)]
    reading: Reading,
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
        let (suite, style) = (self.suite()?, self.style.unwrap_or_default());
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
            existing: if self.force { ExistingFolder::Replaced } else { ExistingFolder::Spared },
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
        spare_inputs(Some(&self.output), &[&self.files[..], &self.idiom_options.idiom_file].concat())
    }

    pub fn run(self) -> Result<Exit> {
        let mut options = match self.options(&read_files(&self.idiom_options.idiom_file)?) {
            Ok(options) => options,
            Err(error) => return misuse(&error.to_string()),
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
