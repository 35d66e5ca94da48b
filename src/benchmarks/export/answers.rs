//! Establishes a model's answer, from its label or by solving it.

use std::path::Path;

use super::Options;
use super::folder::Credit;
use crate::base::error::{Error, Result};
use crate::base::int::Int;
use crate::base::text::printable;
use crate::benchmarks::generate::label::Label;
use crate::model::Model;
use crate::model::read::read_file;
use crate::solver::check::{CheckOptions, Verdict, check};

pub struct Answered {
    /// The file's name without its folder, which would differ from machine to machine.
    pub source: String,
    pub model: Model,
    pub credit: Credit,
    pub warnings: Vec<String>,
    pub answer: Option<Answer>,
}

pub struct Answer {
    /// `None` for an infeasible model.
    pub solution: Option<Vec<Int>>,
    pub established_by: String,
    pub reason: String,
}

pub fn establish(file: &Path, options: &Options) -> Result<Answered> {
    let (mut model, source) = read_file(file, &options.read)?;
    if let Some(bound) = &options.objective_bound {
        model.bound_objective(bound).map_err(|cause| Error::about(&source.name, cause))?;
    }
    let (credit, shown) = (Credit::of(options, &source.text), printable(&source.name));
    let mut warnings: Vec<String> = model.notes().iter().filter(|note| note.starts_with("warning")).cloned().collect();
    // A label speaks of the model without the bound.
    let labelled = if options.objective_bound.is_some() { "" } else { &source.text };
    let label = Label::read(labelled, &model).unwrap_or_else(|cause| {
        warnings.push(format!("warning: {shown}: {cause}, so the model is solved afresh"));
        None
    });
    if label.is_none() && credit.is_default {
        warnings.push(format!(
            "warning: {shown}: its tasks are marked MIT; pass --license and --copyright if it is not yours to license"
        ));
    }
    let answer = match label {
        Some(Label { solution, reason }) => {
            Some(Answer { solution, established_by: "construction".to_owned(), reason })
        }
        None => solve(&model, options)?,
    };
    let source = file.file_name().filter(|name| *name != "-").map_or("stdin".into(), |name| name.to_string_lossy());
    Ok(Answered { source: source.into_owned(), model, credit, warnings, answer })
}

fn solve(model: &Model, options: &Options) -> Result<Option<Answer>> {
    let report = check(model, &CheckOptions::repeatable(Some(options.timeout)))?;
    let (solution, established_by) = match report.verdict {
        Verdict::Unknown => return Ok(None),
        Verdict::Feasible => (Some(report.point), "verified solution".to_owned()),
        Verdict::Infeasible => (None, report.decided_by.unwrap_or_default()),
    };
    Ok(Some(Answer { solution, established_by, reason: report.reason }))
}
