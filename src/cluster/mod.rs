//! Writes the folder in which `split` hands a model's parts to a cluster, and gathers the results from it.

mod gather;

use std::path::Path;

use askama::Template;
use serde::{Deserialize, Serialize};

pub use gather::gather;

use crate::base::error::Result;
use crate::base::output::{ExistingFolder, cannot_write, write_folder};
use crate::base::text::sha256;
use crate::model::Model;
use crate::model::write::{Target, to_text_with};
use crate::solver::split::Part;

const MANIFEST: &str = "split.json";
const MODEL: &str = "model.lp";
/// From version 2 on, each result must have the fingerprint of its part.
const VERSION: u32 = 2;

/// The contents of `split.json`. This is a stored format, so later releases must keep reading each version.
#[derive(Serialize, Deserialize)]
struct Manifest {
    version: u32,
    model: File,
    parts: Vec<File>,
    /// The user's variables, in the order of `model.lp`, whose names and units may differ from the user's.
    variables: Vec<Variable>,
    /// The warnings to print if the verdict is `infeasible`.
    #[serde(default)]
    warnings: Vec<String>,
}

#[derive(Serialize, Deserialize)]
struct File {
    file: String,
    sha256: String,
}

#[derive(Serialize, Deserialize)]
struct Variable {
    name: String,
    denominator: String,
}

#[derive(Template)]
#[template(path = "split/job.sh", escape = "none")]
struct Job {
    count: usize,
    digits: usize,
}

/// Writes the whole model, its parts, the manifest and a SLURM job script to the folder `destination`.
pub fn write(model: &Model, parts: &[Part], destination: &Path) -> Result<()> {
    write_folder(destination, ExistingFolder::Kept, |root| {
        let write = |file: &str, text: &[u8]| {
            std::fs::write(root.join(file), text).map_err(|error| cannot_write(&destination.join(file), &error))?;
            Result::Ok(File { file: file.to_owned(), sha256: sha256(text) })
        };
        let write_model = |file: &str, heading: &str, model: &Model| {
            let text = to_text_with(model, model.objective().ok(), Target::Lp)?;
            write(file, format!("\\ {heading}\n{text}").as_bytes())
        };
        let count = parts.len();
        let digits = parts.len().to_string().len();
        let write_part = |(number, part): (usize, &Part)| {
            let heading = format!("Part {number} of {count}. Each solution of {MODEL} is in exactly one part.");
            write_model(&format!("part-{number:0digits$}.lp"), &heading, &part.of(model))
        };
        let variable = |(index, name): (usize, &str)| Variable {
            name: name.to_owned(),
            denominator: model.denominator(index).to_string(),
        };
        let manifest = Manifest {
            version: VERSION,
            model: write_model(MODEL, "The whole model.", model)?,
            parts: (1..).zip(parts).map(write_part).collect::<Result<_>>()?,
            variables: model.written().variable_names().enumerate().map(variable).collect(),
            warnings: crate::solver::rounding_warnings::before_any_answer(model),
        };
        write(MANIFEST, (serde_json::to_string_pretty(&manifest).expect("it is plain data") + "\n").as_bytes())?;
        let mut job = Vec::new();
        crate::compiler::emit::render(&Job { count, digits }, &mut job)?;
        write("job.sh", &job).map(drop)
    })
}
