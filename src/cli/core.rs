//! This module implements the command `core`, which shows an irreducible infeasible subset of a model.

use std::path::PathBuf;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use clap::Args;

use super::common::{self, Exit, InputOptions, SearchLimits, print, with_warnings};
use super::model_text::{condition_line, row_line, write_model};
use super::supervisor::{self, Line, Supervised};
use crate::base::error::{Error, Result};
use crate::base::output::refuse_to_overwrite_inputs;
use crate::base::rational::show;
use crate::base::resources::budget::Budget;
use crate::base::resources::cleanup;
use crate::base::text::{counted, printable};
use crate::model::Model;
use crate::model::conditions::Condition;
use crate::solver::check::{CheckOptions, Verdict, check_within};
use crate::solver::engines::Progress;
use crate::solver::irreducible::{Core, Part, find_core, submodel};
use crate::solver::rounding_warnings::{self, RetryTime};

#[derive(Args)]
pub struct FindCore {
    /// The infeasible model's file, or - for standard input
    file: PathBuf,
    /// Also write the subset as an LP file, or as SMT-LIB if the name ends in .smt2
    #[arg(short, long, value_name = "OUT")]
    output: Option<PathBuf>,
    /// Print the result as a line of JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    limits: SearchLimits,
    #[command(flatten)]
    reading: InputOptions,
}

/// The smallest infeasible subset so far.
struct Found {
    model: Arc<Model>,
    core: Core,
    warnings: Vec<String>,
}

#[derive(Clone, Default)]
struct Shared(Arc<Mutex<Option<Found>>>);

impl Shared {
    fn lock(&self) -> MutexGuard<'_, Option<Found>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl FindCore {
    pub fn run(self) -> Result<Exit> {
        refuse_to_overwrite_inputs(self.output.as_deref(), &[&self.file])?;
        let deadline = self.limits.deadline();
        let options = self.limits.options();
        let memory = options.memory;
        let smallest = Shared::default();
        let work = {
            let file = self.file.clone();
            let reading = self.reading.clone();
            let smallest = smallest.clone();
            move |line: Line<Result<()>>| {
                let searched = reading.load_as_written(&file).and_then(|model| {
                    common::tell_notes(&model);
                    line.count_memory_from_here();
                    search(&Arc::new(model), &options, &Budget::until(deadline), &smallest)
                        .map_err(|cause| Error::about(file.display(), cause))
                });
                line.finish(searched);
            }
        };
        cleanup::defer_first_interrupt();
        let advice = match supervisor::supervise(deadline, memory, work)? {
            Supervised::Done(Err(error)) => return Err(error),
            Supervised::OutOfMemory => supervisor::memory_reason(memory),
            _ => "try a longer --timeout".to_owned(),
        };
        let found = smallest.lock().take();
        let Some(Found { model, core, warnings }) = found else {
            let text = format!("unknown\nthe model was not shown to be infeasible; {advice}\n");
            return print(&if self.json { as_json(&Model::new(), None, &[]) } else { text }).map(|_| Exit::Unknown);
        };
        let described = match self.json {
            true => as_json(&model, Some(&core), &warnings),
            false => with_warnings(described(&model, &core), &warnings, ""),
        };
        if let Some(path) = &self.output {
            write_model(&submodel(&model, &core.parts), path).inspect_err(|_| drop(print(&described)))?;
        }
        if self.output.is_none_or(|path| path.as_os_str() != "-") {
            print(&described)?;
        }
        Ok(if core.is_irreducible { Exit::Done } else { Exit::Unknown })
    }
}

fn search(model: &Arc<Model>, options: &CheckOptions, budget: &Budget<'_>, smallest: &Shared) -> Result<()> {
    let retry_time = RetryTime::from_now(budget.deadline());
    match check_within(model, options, budget, &Progress::default())?.verdict {
        Verdict::Feasible => return Err(Error::new("the model is feasible, so it has no infeasible subset")),
        Verdict::Unknown => return Ok(()),
        Verdict::Infeasible => {}
    }
    let time_of_check = retry_time.started.elapsed();
    let warnings = rounding_warnings::about_infeasibility(model, retry_time);
    let keep = |core: &Core| {
        *smallest.lock() = Some(Found { model: Arc::clone(model), core: core.clone(), warnings: warnings.clone() });
    };
    keep(&find_core(model, time_of_check, options, budget, &keep)?);
    Ok(())
}

fn as_json(model: &Model, core: Option<&Core>, warnings: &[String]) -> String {
    let mut rows = Vec::new();
    let mut bounds = Vec::new();
    let mut conditions = Vec::new();
    for part in core.iter().flat_map(|core| &core.parts) {
        match *part {
            Part::Row(row) => rows.push(&*model.constraints[row].name),
            Part::Bound(variable, side) => bounds.push([&**model.name_of(variable), ["lower", "upper"][side.index()]]),
            Part::Condition(condition) => conditions.push(match &model.conditions[condition] {
                Condition::Semi { variable, .. } => [&**model.name_of(*variable), "semi-continuous"],
                Condition::Ordered { name, width, .. } => [&**name, ["sos1", "sos2"][width - 1]],
                Condition::Indicator(_) => unreachable!("an indicator goes with its row"),
            }),
        }
    }
    let line = serde_json::json!({
        "verdict": if core.is_some() { "infeasible" } else { "unknown" },
        "irreducible": core.is_some_and(|core| core.is_irreducible),
        "rows": rows,
        "bounds": bounds,
        "conditions": conditions,
        "warnings": warnings,
    });
    format!("{line}\n")
}

fn described(model: &Model, core: &Core) -> String {
    let count = |is_of_kind: fn(&&Part) -> bool| core.parts.iter().filter(is_of_kind).count();
    let rows = counted(count(|part| matches!(part, Part::Row(_))), "row");
    let bounds = counted(count(|part| matches!(part, Part::Bound(..))), "bound");
    let size = match count(|part| matches!(part, Part::Condition(_))) {
        0 => format!("{rows} and {bounds}"),
        conditions => format!("{rows}, {bounds} and {}", counted(conditions, "condition")),
    };
    let indicators = model.indicators_by_row();
    let kind = if core.is_irreducible {
        "removing any one makes the rest feasible"
    } else {
        "the subset may not be irreducible"
    };
    let line = |part: &Part| match *part {
        Part::Row(row) => row_line(model, &model.constraints[row], indicators.get(&row).copied()),
        Part::Condition(condition) => condition_line(model, &model.conditions[condition]),
        Part::Bound(variable, side) => {
            let end = model.bounds(variable)[side.index()].take().expect("the bound exists");
            format!("{} {} {}\n", printable(model.name_of(variable)), [">=", "<="][side.index()], show(&end))
        }
    };
    let numbers = if model.continuous.is_empty() { " for integers" } else { "" };
    format!(
        "infeasible\n{size} cannot hold together{numbers}; {kind}\n{}",
        core.parts.iter().map(line).collect::<String>()
    )
}
