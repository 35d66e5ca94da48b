//! This module implements the command `relax`, which finds the least change of right-hand sides that makes a model
//! feasible.

use std::path::PathBuf;
use std::sync::{Arc, OnceLock};

use clap::Args;

use super::common::{self, Exit, InputOptions, SearchLimits, print, solution_json, with_warnings};
use super::model_result::value_lines;
use super::model_text::{row_line, write_model};
use super::number_format::Digits;
use super::supervisor::{self, Line};
use crate::base::error::{Error, Result};
use crate::base::output::refuse_to_overwrite_inputs;
use crate::base::rational::{Rational, show};
use crate::base::resources::budget::Budget;
use crate::base::resources::cleanup;
use crate::base::text::{Names, counted};
use crate::solver::optimize::{Optimization, Outcome};
use crate::solver::relax::{Relaxation, Repair, Search};

#[derive(Args)]
pub struct Relax {
    /// The model's file, or - for standard input
    file: PathBuf,
    /// Do not change the row of this name; may be repeated
    #[arg(long, value_name = "ROW")]
    keep: Vec<String>,
    /// Also write the changed model as an LP file, or as SMT-LIB if the name ends in .smt2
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

impl Relax {
    pub fn run(self) -> Result<Exit> {
        refuse_to_overwrite_inputs(self.output.as_deref(), &[&self.file])?;
        let relaxation = self.search()?;
        let text = if self.json { as_json(&relaxation) } else { described(&relaxation) };
        if let Some((path, repair)) = self.output.as_ref().zip(relaxation.repair.as_ref()) {
            write_model(&repair.model, path).inspect_err(|_| drop(print(&text)))?;
        }
        if self.output.is_none_or(|path| path.as_os_str() != "-") || relaxation.repair.is_none() {
            print(&text)?;
        }
        let is_proved = matches!(relaxation.result.outcome(), Outcome::Optimal | Outcome::Infeasible);
        Ok(if is_proved { Exit::Done } else { Exit::Unknown })
    }

    fn search(&self) -> Result<Relaxation> {
        let deadline = self.limits.deadline();
        let options = self.limits.options();
        let memory = options.memory;
        let shared = Arc::new(OnceLock::new());
        let work = {
            let file = self.file.clone();
            let reading = self.reading.clone();
            let keep = self.keep.clone();
            let shared = Arc::clone(&shared);
            move |line: Line<Result<Relaxation>>| {
                let searched = reading.load_as_written(&file).and_then(|model| {
                    common::tell_notes(&model);
                    let about = |cause| Error::about(file.display(), cause);
                    let search = Search::new(model, &keep, &options).map_err(about)?;
                    line.count_memory_from_here();
                    shared.get_or_init(|| search).run(&options, &Budget::until(deadline)).map_err(about)
                });
                line.finish(searched);
            }
        };
        cleanup::defer_first_interrupt();
        let (stopped, reason) = match supervisor::supervise(deadline, memory, work)?.result(memory) {
            Ok(relaxation) => return relaxation,
            Err(stop) => stop,
        };
        if let Some(search) = shared.get() {
            return search.so_far(stopped, reason);
        }
        let mut result = Optimization::unknown(reason);
        result.stop(Some(stopped));
        Ok(Relaxation { result, repair: None })
    }
}

fn as_json(Relaxation { result, repair }: &Relaxation) -> String {
    let changes = repair.as_ref().map(|repair| {
        let mut names = Names::taken([]);
        let named =
            |(row, change): &(usize, Rational)| (names.fresh(&repair.model.constraints[*row].name), show(change));
        solution_json(repair.changes.iter().map(named))
    });
    let line = serde_json::json!({
        "verdict": result.outcome().to_string(),
        "total": repair.as_ref().map(|repair| show(&repair.total)),
        "bound": result.bound(),
        "changes": changes,
        "solution": repair.as_ref().map(|repair| solution_json(repair.solution.solution())),
        "reason": result.reason(),
        "stopped": result.report.stopped,
        "warnings": result.warnings(),
    });
    format!("{line}\n")
}

fn described(Relaxation { result, repair }: &Relaxation) -> String {
    let digits = Digits::default();
    let mut text = format!("{}\n", result.outcome());
    if result.outcome() != Outcome::Optimal {
        text += &format!("{}\n", result.reason());
        text.extend(result.bound().map(|bound| format!("no total change is less than {}\n", digits.marked(bound))));
    }
    if let Some(repair) = repair {
        text += &change_lines(repair, digits);
        text += "a solution:\n";
        text.extend(value_lines(repair.solution.solution(), digits).map(|line| line + "\n"));
    }
    with_warnings(text, result.warnings(), "")
}

fn change_lines(Repair { changes, total, model, .. }: &Repair, digits: Digits) -> String {
    if changes.is_empty() {
        return "the model is feasible as it is\n".to_owned();
    }
    let indicators = model.indicators_by_row();
    let mut text = format!("total change: {}, in {}\n", digits.marked(&show(total)), counted(changes.len(), "row"));
    for (row, change) in changes {
        let line = row_line(model, &model.constraints[*row], indicators.get(row).copied());
        let sign = if *change > Rational::ZERO { "+" } else { "" };
        text += &format!("{} (changed by {sign}{})\n", line.trim_end(), digits.marked(&show(change)));
    }
    text
}
