//! `gen` and `export`.

use std::path::PathBuf;
use std::time::Duration;

use clap::builder::{PossibleValue, PossibleValuesParser};
use clap::{Args, ValueEnum};

use super::common::{self, Answer, Exit, Reading, misuse, require_vacant, tell};
use crate::base::error::{Error, Result};
use crate::base::output::{cannot_write, replace_folder, spare_inputs, write_to};
use crate::base::text::counted;
use crate::benchmarks::export::{self, Suite};
use crate::benchmarks::generate::{Family, Recipe, graded_set};
use crate::compiler::emit::Style;
use crate::compiler::encode::Encoding;
use crate::solver::check::CheckOptions;

const GRADED: &str = "graded";

fn families() -> PossibleValuesParser {
    let graded =
        PossibleValue::new(GRADED).help("A folder of 80 models: each family at five grades, with both answers");
    PossibleValuesParser::new(Family::value_variants().iter().filter_map(Family::to_possible_value).chain([graded]))
}

#[derive(Args)]
pub struct Generate {
    /// The kind of model
    #[arg(value_parser = families())]
    family: String,
    /// How many variables or rows; see the families
    #[arg(long)]
    size: Option<usize>,
    /// How large the numbers are; see the families
    #[arg(long)]
    bits: Option<usize>,
    /// The answer that the model shall have [default: feasible]
    #[arg(long)]
    answer: Option<Answer>,
    /// The same seed gives the same model
    #[arg(long, value_name = "N", default_value_t = 1)]
    seed: u64,
    /// The LP file to write, or for `graded` a new folder
    #[arg(short, long, value_name = "OUT")]
    output: Option<PathBuf>,
}

impl Generate {
    pub fn run(self) -> Result<Exit> {
        let Ok(family) = Family::from_str(&self.family, false) else { return self.graded() };
        let (size, bits) = family.defaults(self.size);
        let recipe = Recipe {
            family,
            size,
            bits: self.bits.unwrap_or(bits),
            feasible: self.answer != Some(Answer::Infeasible),
            seed: self.seed,
        };
        if let Err(error) = recipe.validate() {
            return misuse(&error.to_string());
        }
        let text = recipe.generate()?;
        write_to(self.output.as_deref(), |out| out.write_all(text.as_bytes())).map(|()| Exit::Done)
    }

    fn graded(self) -> Result<Exit> {
        let (Some(folder), None, None, None) = (&self.output, self.size, self.bits, self.answer) else {
            return misuse("`gen graded` needs -o FOLDER, and takes no --size, --bits or --answer");
        };
        require_vacant(folder, "choose another folder")?;
        replace_folder(folder, |draft| {
            let mut manifest = "file\texpected\n".to_owned();
            let write = |name: &str, text: &str| {
                std::fs::write(draft.join(name), text).map_err(|error| cannot_write(folder, &error))
            };
            for (name, recipe) in graded_set(self.seed) {
                write(&name, &recipe.generate()?)?;
                manifest += &format!("{name}\t{}\n", recipe.answer());
            }
            write("MANIFEST.tsv", &manifest).map(|()| Exit::Done)
        })
    }
}

#[derive(Clone, Copy, ValueEnum)]
enum Encodings {
    /// The paper's program; deep counterexamples
    Unary,
    /// Digit by digit; shallow counterexamples
    Binary,
    /// No loop; the easiest for checkers
    Flat,
    /// A unary task and a binary one
    Both,
    /// A task in each of the three encodings
    All,
}

#[derive(Args)]
pub struct Export {
    /// The models
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    /// The competition
    #[arg(long)]
    suite: Suite,
    /// The folder to create
    #[arg(short, long, value_name = "DIR")]
    output: PathBuf,
    /// Which programs to write for each model
    #[arg(long, default_value = "both")]
    encoding: Encodings,
    /// How the programs are printed
    #[arg(long, default_value = "plain")]
    style: Style,
    /// Find each optimum, and write a reachable task at it and an unreachable one just past it
    #[arg(long, conflicts_with = "objective_bound")]
    at_optimum: bool,
    /// SPDX identifier, for models that do not state their own [default: MIT]
    #[arg(long, value_name = "ID")]
    license: Option<String>,
    /// The copyright holder, as in "2026 Example University"
    #[arg(long, value_name = "TEXT")]
    copyright: Option<String>,
    /// Time to decide a model that does not carry its answer
    #[arg(long, value_name = "SECONDS", default_value = "60", value_parser = common::seconds)]
    timeout: Duration,
    /// Replace the folder if it exists
    #[arg(long)]
    force: bool,
    #[command(flatten)]
    reading: Reading,
}

impl Export {
    pub fn run(self) -> Result<Exit> {
        if let Err(error) = self.style.require_any_of(self.suite.formats()) {
            return misuse(&error.to_string());
        }
        if !self.force {
            require_vacant(&self.output, "pass --force to replace it")?;
        }
        spare_inputs(Some(&self.output), &self.files)?;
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
        let encodings = match self.encoding {
            Encodings::Unary => vec![Encoding::Unary],
            Encodings::Binary => vec![Encoding::Binary],
            Encodings::Flat => vec![Encoding::Flat],
            Encodings::All => Encoding::ALL.into(),
            Encodings::Both => vec![Encoding::Unary, Encoding::Binary],
        };
        let (read, threads) = (self.reading.options(), CheckOptions::default().cores());
        let options = export::Options {
            suite: self.suite,
            encodings,
            style: self.style,
            license: self.license,
            copyright: self.copyright,
            read,
            objective_bound: self.reading.objective_bound,
            at_optimum: self.at_optimum,
            timeout: self.timeout,
            threads,
        };
        let count = export::export(&self.files, &options, &self.output, &tell)?;
        tell(&Error::about(self.output.display(), counted(count, "task")).to_string());
        Ok(if count == 0 { Exit::Unknown } else { Exit::Done })
    }
}
