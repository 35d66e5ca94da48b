//! A solution of any part is verified against the whole model. `infeasible` needs every part's word.

use std::path::Path;

use serde::Deserialize;

use super::{File, MANIFEST, Manifest, VERSION};
use crate::base::error::{Error, Result, cannot_read};
use crate::base::int::{Int, IntExt};
use crate::base::rational::{fraction, show};
use crate::base::text::{counted, quoted, sha256};
use crate::model::Model;
use crate::model::read::{ReadOptions, Source, solution};
use crate::solver::check::Report;

/// What matters of the line that `check --json` prints.
#[derive(Deserialize)]
struct Outcome {
    file: String,
    verdict: String,
}

fn read(path: &Path) -> Result<Vec<u8>> {
    std::fs::read(path).map_err(|error| cannot_read(path.display(), &error))
}

fn require_unchanged(folder: &Path, file: &File) -> Result<()> {
    let path = folder.join(&file.file);
    match sha256(&read(&path)?) == file.sha256 {
        true => Ok(()),
        false => Err(Error::about(path.display(), "it has changed since `split` wrote it")),
    }
}

fn read_manifest(folder: &Path) -> Result<Manifest> {
    let path = folder.join(MANIFEST);
    let manifest: Manifest =
        serde_json::from_slice(&read(&path)?).map_err(|error| Error::about(path.display(), error))?;
    let is_listed = |file: &String| manifest.parts.iter().any(|part| part.file == *file);
    let names =
        folder.read_dir().into_iter().flatten().flatten().map(|entry| entry.file_name().to_string_lossy().into_owned());
    let mut parts = names.filter(|name| name.starts_with("part-") && name.ends_with(".lp"));
    if manifest.version != VERSION {
        Err(Error::about(path.display(), format_args!("version {} needs a later ilp2bp", manifest.version)))
    } else if manifest.parts.is_empty() || !parts.all(|name| is_listed(&name)) {
        Err(Error::about(path.display(), "it does not list all parts"))
    } else {
        Ok(manifest)
    }
}

pub fn gather(folder: &Path) -> Result<Report> {
    let manifest = read_manifest(folder)?;
    require_unchanged(folder, &manifest.model)?;
    let (model, mut missing) = (Model::read(folder.join(&manifest.model.file), &ReadOptions::default())?, Vec::new());
    for (number, part) in (1..).zip(&manifest.parts) {
        let path = folder.join("results").join(&part.file).with_extension("json");
        let source = Source::open(&path).ok();
        let outcome = source.as_ref().and_then(|source| serde_json::from_str::<Outcome>(&source.text).ok());
        let Some((source, outcome)) = source.zip(outcome) else {
            missing.push(number.to_string());
            continue;
        };
        if !Path::new(&outcome.file).ends_with(&part.file) {
            return Err(Error::about(path.display(), format_args!("it is the result for {}", quoted(&outcome.file))));
        }
        match outcome.verdict.as_str() {
            "feasible" | "optimal" => return solved(&model, &manifest, &source, &part.file),
            "infeasible" => require_unchanged(folder, part)?,
            _ => missing.push(number.to_string()),
        }
    }
    let all = counted(manifest.parts.len(), "part");
    Ok(match missing.len() {
        0 => Report::infeasible(&model, format!("each of the {all} is infeasible"), "its parts".to_owned()),
        count => Report::unknown(format!(
            "no verdict yet for {count} of {all}; `sbatch --array={} job.sh` runs them",
            missing.join(",")
        )),
    })
}

fn solved(model: &Model, manifest: &Manifest, result: &Source, part: &str) -> Result<Report> {
    let values = result.locate(solution::read(&result.text, model))?;
    let point = model.steps_of(&values).expect("the variables are integers");
    let mut report =
        Report::verified(model, point, part.to_owned()).map_err(|cause| Error::about(&result.name, cause))?;
    let as_written = |(variable, steps): (&super::Variable, &Int)| {
        let denominator = variable.denominator.parse().ok().filter(Int::positive)?;
        Some((variable.name.as_str().into(), show(&fraction(steps.clone(), denominator))))
    };
    let values: Option<Vec<_>> = manifest.variables.iter().zip(&report.point).map(as_written).collect();
    report.values = values
        .filter(|values| values.len() == report.point.len())
        .ok_or_else(|| Error::about(MANIFEST, "its variables are not the model's"))?;
    Ok(report)
}
