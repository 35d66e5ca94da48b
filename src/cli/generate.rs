//! This module implements the command `gen`, which generates models whose answer is known.

use std::path::PathBuf;

use clap::builder::{PossibleValue, PossibleValuesParser};
use clap::{Args, ValueEnum};

use super::common::{Exit, Feasibility, require_vacant, usage_error};
use crate::base::error::Result;
use crate::base::output::{ExistingFolder, cannot_write, write_folder, write_to};
use crate::benchmarks::generate::{Family, Recipe, graded_set};

const GRADED: &str = "graded";

fn families() -> PossibleValuesParser {
    let graded = PossibleValue::new(GRADED)
        .help("A folder of 80 models: each family at five levels of difficulty, with both answers");
    PossibleValuesParser::new(Family::value_variants().iter().filter_map(Family::to_possible_value).chain([graded]))
}

#[derive(Args)]
pub struct Generate {
    /// The family of models
    #[arg(value_parser = families())]
    family: String,
    /// The number of variables or rows, called SIZE in the list of families [default: depends on the family]
    #[arg(long)]
    size: Option<usize>,
    /// The size of the numbers in bits, called BITS in the list of families [default: depends on the family]
    #[arg(long)]
    bits: Option<usize>,
    /// Whether the model is to be feasible or infeasible [default: feasible]
    #[arg(long)]
    answer: Option<Feasibility>,
    /// The random seed; the same seed gives the same model
    #[arg(long, value_name = "N", default_value_t = 1)]
    seed: u64,
    /// The LP file to write instead of standard output, or for `graded` the folder to create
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
            feasible: self.answer != Some(Feasibility::Infeasible),
            seed: self.seed,
        };
        if let Err(error) = recipe.validate() {
            return usage_error(&error.to_string());
        }
        let text = recipe.generate()?;
        write_to(self.output.as_deref(), |out| out.write_all(text.as_bytes())).map(|()| Exit::Done)
    }

    fn graded(self) -> Result<Exit> {
        let (Some(folder), None, None, None) = (&self.output, self.size, self.bits, self.answer) else {
            return usage_error("`gen graded` needs -o FOLDER, and takes no --size, --bits or --answer");
        };
        require_vacant(folder, "choose another folder")?;
        write_folder(folder, ExistingFolder::Kept, |draft| {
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
