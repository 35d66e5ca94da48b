//! Combines the results of a split model's parts into one verdict.
//!
//! A solution of any part is verified against the whole model. The verdict `infeasible` needs a result for every part,
//! and each result must be for exactly that part.

use std::path::Path;

use serde::Deserialize;

use super::{File, MANIFEST, Manifest, VERSION};
use crate::base::error::{Error, Result, cannot_read};
use crate::base::int::{Int, IntExt};
use crate::base::rational::{Rational, show};
use crate::base::text::{counted, quoted, sha256};
use crate::model::Model;
use crate::model::read::{ReadOptions, Source, solution};
use crate::proof::Shown;
use crate::solver::check::{Evidence, Report, Verdict};
use crate::solver::prove::verify_file;

/// The fields that `gather` reads from the output of `check --json`.
#[derive(Deserialize)]
struct Outcome {
    file: String,
    verdict: String,
    fingerprint: Option<String>,
}

/// What a part's result shows.
enum PartStatus {
    Missing,
    Solved(Source),
    Infeasible { is_certified: bool },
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
    if manifest.version > VERSION {
        Err(Error::about(path.display(), format_args!("version {} needs a later ilp2bp", manifest.version)))
    } else if manifest.parts.is_empty() || !parts.all(|name| is_listed(&name)) {
        Err(Error::about(path.display(), "it does not list all parts"))
    } else {
        Ok(manifest)
    }
}

fn status_of(folder: &Path, part: &File, version: u32) -> Result<PartStatus> {
    let path = folder.join("results").join(&part.file).with_extension("json");
    let source = Source::open(&path).ok();
    let outcome = source.as_ref().and_then(|source| serde_json::from_str::<Outcome>(&source.text).ok());
    let Some((source, outcome)) = source.zip(outcome) else { return Ok(PartStatus::Missing) };
    let refuse =
        |cause: &str| Err(Error::about(path.display(), format_args!("{cause}; remove it, and run the part again")));
    if !Path::new(&outcome.file).ends_with(&part.file) {
        return refuse(&format!("it is the result for {}", quoted(&outcome.file)));
    }
    match outcome.verdict.as_str() {
        "feasible" | "optimal" => return Ok(PartStatus::Solved(source)),
        "infeasible" => require_unchanged(folder, part)?,
        _ => return Ok(PartStatus::Missing),
    }
    let model = Model::read(folder.join(&part.file), &ReadOptions::default())?;
    match outcome.fingerprint {
        Some(fingerprint) if fingerprint == model.fingerprint() => {}
        None if version == 1 => {}
        None => return refuse("an earlier ilp2bp wrote it, so it does not say which model was solved"),
        Some(_) => {
            return refuse(
                "it is the result for another model, or for this one with an option such as --objective-bound",
            );
        }
    }
    let certificate = path.with_extension("vipr.gz");
    let is_certified = certificate.exists();
    if is_certified && verify_file(&model, &certificate)? != Shown::Infeasible {
        return Err(Error::about(certificate.display(), "it does not show that the part is infeasible"));
    }
    Ok(PartStatus::Infeasible { is_certified })
}

/// Returns the verdict that the results in `folder` support. Warnings that do not affect the verdict are passed to
/// `tell` instead of being added to the report.
pub fn gather(folder: &Path, needs_certificates: bool, tell: &dyn Fn(&str)) -> Result<Report> {
    let manifest = read_manifest(folder)?;
    let warning = (manifest.version == 1).then(|| {
        let cause = "this folder is of version 1, whose results need not say what was solved; \
            `infeasible` holds only if they are its own, and no job had --objective-bound";
        format!("warning: {}", Error::about(folder.display(), cause))
    });
    let mut report = verdict(folder, &manifest, needs_certificates)?;
    match report.verdict {
        Verdict::Infeasible => report.warnings = manifest.warnings.into_iter().chain(warning).collect(),
        Verdict::Feasible | Verdict::Unknown => {
            if let Some(warning) = &warning {
                tell(warning);
            }
        }
    }
    Ok(report)
}

fn verdict(folder: &Path, manifest: &Manifest, needs_certificates: bool) -> Result<Report> {
    require_unchanged(folder, &manifest.model)?;
    let model = Model::read(folder.join(&manifest.model.file), &ReadOptions::default())?;
    let mut missing = Vec::new();
    let mut certified = 0;
    for (number, part) in (1..).zip(&manifest.parts) {
        match status_of(folder, part, manifest.version)? {
            PartStatus::Solved(result) => return solved(&model, manifest, &result, &part.file),
            PartStatus::Infeasible { is_certified: true } => certified += 1,
            PartStatus::Infeasible { .. } if !needs_certificates => {}
            PartStatus::Infeasible { .. } | PartStatus::Missing => missing.push(number.to_string()),
        }
    }
    let all = counted(manifest.parts.len(), "part");
    if !missing.is_empty() {
        let (what, option) = if needs_certificates { ("certificate", " --proof") } else { ("verdict", "") };
        let command = format!("sbatch --array={} job.sh{option}", missing.join(","));
        return Ok(Report::unknown(format!("no {what} yet for {} of {all}; `{command}` runs them", missing.len())));
    }
    let verified =
        if certified > 0 { format!("; {} verified", counted(certified, "certificate")) } else { String::new() };
    let evidence = if certified == manifest.parts.len() { Evidence::Checked } else { Evidence::Trusted };
    Ok(Report::infeasible(
        &model,
        format!("each of the {all} is infeasible{verified}"),
        "its parts".to_owned(),
        evidence,
    ))
}

fn solved(model: &Model, manifest: &Manifest, result: &Source, part: &str) -> Result<Report> {
    let values = result.locate(solution::read(&result.text, model))?;
    let mut report =
        Report::with_point(model, values, part.to_owned()).map_err(|cause| Error::about(&result.name, cause))?;
    let as_written = |(variable, steps): (&super::Variable, &Rational)| {
        let denominator: Int = variable.denominator.parse().ok().filter(Int::positive)?;
        Some((variable.name.as_str().into(), show(&(steps / denominator))))
    };
    let values: Option<Vec<_>> = manifest.variables.iter().zip(&report.point).map(as_written).collect();
    report.values = values
        .filter(|values| values.len() == report.point.len())
        .ok_or_else(|| Error::about(MANIFEST, "its variables do not match those of the model"))?;
    Ok(report)
}
