//! Establishes whether each model of a set is feasible. It uses the label that `gen` wrote into the file, or else
//! solves the model.

use std::path::{Path, PathBuf};
use std::sync::OnceLock;
use std::time::Duration;

use super::Options;
use super::folder::Credit;
use super::task::Form;
use crate::base::error::{Attempt, Error, Result};
use crate::base::int::Int;
use crate::base::rational::show;
use crate::base::resources::budget::Budget;
use crate::base::text::printable;
use crate::benchmarks::generate::Recipe;
use crate::benchmarks::generate::label::Label;
use crate::model::Model;
use crate::model::read::{ReadOptions, Source, read_file, read_source};
use crate::model::write::{self, Target};
use crate::presolve::conditions::linearized;
use crate::solver::check::{CheckOptions, Verdict, check_within};
use crate::solver::engines::Progress;
use crate::solver::optimize::{Outcome, optimize};
use crate::solver::prove::verified_refutation;
use crate::solver::rounding_warnings::{self, RetryTime};

/// The source of one or more models of a set.
pub enum Origin {
    File(PathBuf),
    /// A generated model, with the seconds that the window's tool took on it, if it has been timed.
    Recipe(Recipe, Option<f64>),
    /// A generated infeasible model and its feasible twin, with the form of both tasks and the seconds for each.
    Twins(Recipe, Form, [f64; 2]),
}

/// The other model of a pair in which one is feasible, one is infeasible, and only one right-hand side differs.
pub struct Twin {
    pub model: Model,
    pub form: Form,
    /// The seed from which both tasks of the pair draw their idioms.
    pub seed: u64,
}

/// A verified certificate, or why there is none.
type Certificate = Attempt<Vec<u8>>;

/// A model together with its answer and all else that its tasks need.
pub struct ModelWithAnswer {
    /// The name of the model's file. The folder is left out, because it would differ from machine to machine.
    pub source: String,
    pub model: Model,
    pub credit: Credit,
    pub warnings: Vec<String>,
    /// A suffix that tells the tasks' names apart if one file gives several models.
    pub suffix: &'static str,
    /// The model's answer, or the reason why the model is left out.
    pub answer: Attempt<Established>,
    pub seconds: Option<f64>,
    pub twin: Option<Twin>,
    certificate: OnceLock<Certificate>,
}

impl ModelWithAnswer {
    pub fn is_feasible(&self) -> bool {
        matches!(self.answer, Attempt::Done(Established { solution: Some(_), .. }))
    }

    pub fn lp_text(&self) -> Result<String> {
        write::to_text(&self.model, Target::Lp)
    }

    /// Returns the result of the search for a certificate, or `None` unless the model is infeasible. The certificate
    /// refers to `lp_text`, which is the text that the set contains. The search runs only once.
    pub fn certificate(&self, timeout: Duration) -> Result<Option<&Certificate>> {
        if self.certificate.get().is_none() && matches!(self.answer, Attempt::Done(Established { solution: None, .. }))
        {
            let found = verified_refutation(&Model::parse(&self.lp_text()?, &ReadOptions::default())?, timeout)?;
            self.certificate.get_or_init(|| found);
        }
        Ok(self.certificate.get())
    }
}

pub struct Established {
    /// A solution, or `None` if the model is infeasible.
    pub solution: Option<Vec<Int>>,
    pub established_by: String,
    pub reason: String,
}

pub fn establish(origin: &Origin, options: &Options) -> Result<Vec<ModelWithAnswer>> {
    let (file, (mut model, source), seconds) = match origin {
        Origin::Twins(recipe, form, seconds) => return twins(recipe, *form, *seconds, options),
        Origin::File(file) => (file.clone(), read_file(file, &options.read)?, None),
        Origin::Recipe(recipe @ Recipe { family, size, bits, seed, .. }, seconds) => {
            let name = format!("{}-{size}-{bits}-s{seed}.lp", family.name());
            let source = Source::decode(&name, recipe.generate()?.into())?;
            (name.clone().into(), (read_source(&source, Path::new(&name), &ReadOptions::default())?, source), *seconds)
        }
    };
    if let Some(bound) = &options.objective_bound {
        model.bound_objective(bound).map_err(|cause| Error::about(&source.name, cause))?;
    }
    if options.at_optimum {
        model.use_objective().map_err(|cause| Error::about(&source.name, cause))?;
    }
    let model = linearized(model).into_grid(&source.name)?;
    let credit = Credit::of(options, &source.text);
    let shown = printable(&source.name);
    let mut warnings: Vec<String> = model.notes().iter().filter(|note| note.starts_with("warning")).cloned().collect();
    warnings.extend(if options.at_optimum { &model.rounded.anywhere } else { &model.rounded.in_rows }.clone());
    // A label does not apply once the objective is bounded.
    let labelled = if options.objective_bound.is_some() || options.at_optimum { "" } else { &source.text };
    let label = Label::read(labelled, &model).unwrap_or_else(|cause| {
        warnings.push(format!("warning: {shown}: {cause}, so the label is ignored and the model is solved"));
        None
    });
    if label.is_none() && credit.is_default {
        warnings.push(format!(
            "warning: {shown}: its tasks are marked MIT; pass --license and --copyright if it is not yours to license"
        ));
    }
    let models = match label {
        Some(Label { solution, reason }) => {
            vec![(
                "",
                Attempt::Done(Established { solution, established_by: "construction".to_owned(), reason }),
                model,
            )]
        }
        None if options.at_optimum => around_optimum(model, options)?,
        None => vec![("", solve(&model, options)?, model)],
    };
    if models.iter().any(|(_, answer, _)| matches!(answer, Attempt::Done(Established { solution: None, .. }))) {
        let (_, _, model) = models.last().expect("there is an infeasible one");
        warnings.extend(rounding_warnings::about(
            model,
            None,
            &CheckOptions::repeatable(None),
            RetryTime::from_now(None),
        ));
    }
    let source = file.file_name().filter(|name| *name != "-").map_or("stdin".into(), |name| name.to_string_lossy());
    let answered = |(suffix, answer, model)| ModelWithAnswer {
        source: source.to_string(),
        model,
        credit: credit.clone(),
        warnings: std::mem::take(&mut warnings),
        suffix,
        answer,
        seconds,
        twin: None,
        certificate: OnceLock::new(),
    };
    Ok(models.into_iter().map(answered).collect())
}

/// The most by which a twin's right-hand side may be shifted, so that the infeasible model is nearly feasible.
const MAX_SHIFT: i64 = 4;

/// Returns a feasible twin of an infeasible model, if one is found. It is the same recipe's feasible model if that
/// differs in only one right-hand side. Otherwise it is the model with its last right-hand side slightly shifted.
fn feasible_twin(recipe: &Recipe, infeasible: &Model, options: &Options) -> Result<Option<ModelWithAnswer>> {
    let mut twin = establish(&Origin::Recipe(Recipe { feasible: true, ..*recipe }, None), options)?.remove(0);
    let rows = || twin.model.constraints.iter().zip(&infeasible.constraints);
    if rows().all(|(own, other)| own.terms == other.terms)
        && rows().filter(|(own, other)| own.range != other.range).count() == 1
    {
        return Ok(Some(twin));
    }
    for shift in (1..=MAX_SHIFT).flat_map(|size| [size, -size]) {
        twin.model = infeasible.clone();
        let row = twin.model.constraints.last_mut().expect("each family has rows");
        row.range = row.range.minus(&shift.into());
        twin.answer = solve(&twin.model, options)?;
        if twin.is_feasible() {
            return Ok(Some(twin));
        }
    }
    Ok(None)
}

/// Returns the recipe's infeasible model and its feasible twin, or nothing if it has no twin.
fn twins(recipe: &Recipe, form: Form, seconds: [f64; 2], options: &Options) -> Result<Vec<ModelWithAnswer>> {
    let mut infeasible = establish(&Origin::Recipe(*recipe, Some(seconds[0])), options)?.remove(0);
    let Some(mut feasible) = feasible_twin(recipe, &infeasible.model, options)? else { return Ok(Vec::new()) };
    let twin = |model: &Model| Some(Twin { model: model.clone(), form, seed: recipe.seed });
    (infeasible.twin, feasible.twin) = (twin(&feasible.model), twin(&infeasible.model));
    feasible.seconds = Some(seconds[1]);
    Ok(vec![infeasible, feasible])
}

const VERIFIED: &str = "verified solution";

fn solve(model: &Model, options: &Options) -> Result<Attempt<Established>> {
    let budget = Budget::lasting(Some(options.timeout));
    let report = check_within(model, &CheckOptions::repeatable(None), &budget, &Progress::default())?;
    let (solution, established_by) = match report.verdict {
        Verdict::Unknown => return Ok(Attempt::Missed("not decided within the time limit (--timeout)".to_owned())),
        Verdict::Feasible => (Some(report.whole_point()), VERIFIED.to_owned()),
        Verdict::Infeasible => (None, report.decided_by.unwrap_or_default()),
    };
    Ok(Attempt::Done(Established { solution, established_by, reason: report.reason }))
}

/// A model that is derived from a file, as the suffix of its name, its answer and the model itself.
type Variant = (&'static str, Attempt<Established>, Model);

/// Returns the two models of `--at-optimum`. In the first the objective must be as good as the optimum, and in the
/// second it must be one step better. Without a proved optimum, it returns the model with the reason to leave it out.
fn around_optimum(model: Model, options: &Options) -> Result<Vec<Variant>> {
    let result = optimize(&model, &CheckOptions::repeatable(Some(options.timeout)))?;
    match result.outcome() {
        Outcome::Optimal => {}
        Outcome::Feasible | Outcome::Unknown => {
            return Ok(vec![(
                "",
                Attempt::Missed("no optimum was proved within the time limit (--timeout)".to_owned()),
                model,
            )]);
        }
        outcome => return Ok(vec![("", Attempt::Missed(format!("it has no optimum, as it is {outcome}")), model)]),
    }
    let objective = model.objective()?;
    let report = result.report;
    let least = objective.cost_of(&report.point).floor();
    let solution = Some(report.whole_point());
    let optimum = objective.value_of_cost(&least);
    let mut at = model.clone();
    let mut past = model.clone();
    at.bound_objective(&optimum)?;
    past.bound_objective(&objective.value_of_cost(&(least - Int::ONE)))?;
    let reason = format!("the optimum is {}", show(&optimum));
    let unreachable = Established {
        solution: None,
        established_by: report.decided_by.unwrap_or_default(),
        reason: format!("{reason}; {}", report.reason),
    };
    let reachable = Established { solution, established_by: VERIFIED.to_owned(), reason };
    Ok(vec![("-at-optimum", Attempt::Done(reachable), at), ("-past-optimum", Attempt::Done(unreachable), past)])
}
