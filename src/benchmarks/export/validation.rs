//! Tasks for SV-COMP's validation track: a program with a witness that is correct, or certainly wrong.

use askama::Template;

use super::definition::{Definition, Label};
use super::evidence::Evidence;
use super::folder::Credit;
use super::suite::Suite;
use super::sv_witness::{InvariantSet, Violation};
use crate::base::error::Result;
use crate::base::int::Int;
use crate::compiler::emit::{Property, Style, invariant};
use crate::compiler::program::invariant::Invariant;
use crate::compiler::program::{Program, Step};

pub const FOLDER: &str = "ilp2bp-validation";

#[derive(Template)]
#[template(path = "export/validation.md", escape = "none")]
pub struct Readme<'a> {
    pub credit: &'a Credit,
}

/// So many of a run's last steps are changed in search of one that is not allowed.
const MAX_CHANGED_STEPS: usize = 20;

/// Each definition that was written, with its category.
pub type Listed = Vec<(&'static str, String)>;

/// A run that starts as `run` does, and that the program cuts off at its last step.
fn dead_end(program: &Program, run: &[Step]) -> Option<Vec<Step>> {
    for (index, step) in run.iter().enumerate().rev().take(MAX_CHANGED_STEPS) {
        let inputs = program.inputs_of(step);
        for position in 0..inputs.len() {
            let mut changed = inputs.clone();
            changed[position] = if changed[position] == Int::ZERO { Int::ONE } else { Int::ZERO };
            let mut wrong = run.to_vec();
            wrong[index] = program.step_of(&changed);
            if let Err(failure) = program.replay(&wrong)
                && !failure.is_unfinished
            {
                wrong.truncate(failure.step.max(1));
                return Some(wrong);
            }
        }
    }
    None
}

impl Evidence<'_> {
    /// A validator's verdict is the program's own if the witness is correct, and else the opposite.
    fn write_for_validators(&self, witness: &impl Template, is_correct: bool) -> Result<(&'static str, String)> {
        let Evidence { name, task, answered, .. } = self;
        let stem = format!("{name}_{}", if is_correct { "correct" } else { "wrong" });
        let file = format!("{stem}.witness.yml");
        self.folder.render(&format!("{FOLDER}/{file}"), witness)?;
        let label = |holds: bool| Label::of(Suite::Svcomp, task.form.property, holds);
        let definition = Definition {
            credit: &answered.credit,
            inputs: vec![format!("../ilp2bp/{name}.c"), file.clone()],
            up: "..",
            labels: &[label(task.is_feasible != is_correct)],
            suite: Some(Suite::Svcomp),
            data_model: task.data_model,
            validated: Some((&file, &label(!task.is_feasible))),
        };
        let path = format!("{FOLDER}/{stem}.yml");
        self.folder.render(&path, &definition)?;
        Ok((if task.is_feasible { "ViolationWitnesses" } else { "CorrectnessWitnesses" }, path))
    }

    pub fn write_runs_to_validate(&self, run: &[Step]) -> Result<Listed> {
        let Evidence { name, task, answered, .. } = self;
        // SV-COMP runs its validation tasks for no other property, and their format has no threads.
        if task.form.property != Property::UnreachCall || task.form.has_threads() {
            return Ok(Vec::new());
        }
        // Registers that wrap around allow steps that the others do not.
        let wrong = dead_end(&task.encoded.program, run).filter(|_| task.form.style != Style::Wrapping);
        let runs = [(run, true)].into_iter().chain(wrong.as_deref().map(|wrong| (wrong, false)));
        let witness = |run| Violation::of(name, task, run, &answered.credit);
        runs.map(|(run, is_correct)| self.write_for_validators(&witness(run), is_correct)).collect()
    }

    /// The wrong one is the invariant's negation, which fails when the loop is first reached.
    pub fn write_invariants_to_validate(&self, found: &Invariant) -> Result<Listed> {
        let Evidence { name, task, answered, .. } = self;
        let Some(right) = invariant::in_c(found, task.encoded.machine()) else { return Ok(Vec::new()) };
        let mut listed = Vec::new();
        for (text, is_correct) in [(right.clone(), true), (format!("!({right})"), false)] {
            if let Some(witness) = InvariantSet::of(name, task, text, &answered.credit) {
                listed.push(self.write_for_validators(&witness, is_correct)?);
            }
        }
        Ok(listed)
    }
}
