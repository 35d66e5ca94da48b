//! Writes tasks for SV-COMP's validation track. Each is a program with a witness that is known to be correct or known
//! to be wrong.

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

/// The number of steps at the end of a run that `dead_end` tries to change into a step that the program forbids.
const MAX_CHANGED_STEPS: usize = 20;

/// The category and the path of each task definition that was written.
pub type Listed = Vec<(&'static str, String)>;

/// Returns a run that starts as `run` does, but whose last step the program forbids.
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
    /// Writes a witness and its task definition, and returns the definition's category and path. The expected verdict
    /// is the program's own if the witness is correct, and the opposite if it is wrong.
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
        // SV-COMP runs its validation track only for `unreach-call`, and the witness format has no threads.
        if task.form.property != Property::UnreachCall || task.form.has_threads() {
            return Ok(Vec::new());
        }
        // Registers that wrap around allow steps that the other styles forbid, so the run might not be wrong there.
        let wrong = dead_end(&task.encoded.program, run).filter(|_| task.form.style != Style::Wrapping);
        let runs = [(run, true)].into_iter().chain(wrong.as_deref().map(|wrong| (wrong, false)));
        let witness = |run| Violation::of(name, task, run, &answered.credit);
        runs.map(|(run, is_correct)| self.write_for_validators(&witness(run), is_correct)).collect()
    }

    /// Writes one validation task with the invariant and one with its negation, which is wrong because it fails when
    /// the loop is first reached.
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
