//! Writes the evidence for a task's expected verdict: a witness if its model is feasible, and otherwise an invariant if
//! one is known.

use super::Options;
use super::expected_verdicts::ModelWithAnswer;
use super::folder::Folder;
use super::manifest::Entry;
use super::suite::{Language, Suite};
use super::sv_witness::{Graph, InvariantSet, TestCase, TestMetadata, Violation};
use super::task::Task;
use crate::base::error::Result;
use crate::base::int::{Int, IntExt};
use crate::base::text::smt_integer;
use crate::compiler::emit::{Format, Property, Style, aiger, choices, invariant};
use crate::compiler::encode::Encoding;
use crate::compiler::program::Step;
use crate::compiler::program::invariant::Invariant;
use crate::model::Model;
use crate::model::read::ReadOptions;

/// The most input values in a stored witness for SV-COMP, whose format takes about 300 bytes for each.
const MAX_C_WITNESS_VALUES: usize = 20_000;
const MAX_CIRCUIT_WITNESS_VALUES: usize = 500_000;

pub struct Evidence<'a> {
    pub folder: &'a Folder<'a>,
    pub options: &'a Options,
    pub name: &'a str,
    pub answered: &'a ModelWithAnswer,
    pub task: &'a Task,
}

impl Evidence<'_> {
    /// Returns the run that reaches the target for a solution, or the reason why no witness is stored. It also records
    /// the run's length in `entry`.
    pub fn counterexample(&self, solution: &[Int], entry: &mut Entry) -> Result<Vec<Step>, String> {
        let encoded = &self.task.encoded;
        let point = encoded.system_point(solution);
        let length = encoded.run_length(&point);
        let widths = encoded.program.input_widths();
        let limit = if self.options.suite.is_svcomp() { MAX_C_WITNESS_VALUES } else { MAX_CIRCUIT_WITNESS_VALUES };
        let has_too_many_digits = || point.iter().zip(&widths).any(|(value, &width)| value.bits() > width);
        let is_past_the_unrolling = || encoded.program.complete_depth().is_some_and(|depth| length > depth.into());
        let run = if &length * widths.len() > limit.into() {
            Err(format!("its {length} steps are too many to store"))
        } else if encoded.encoding == Encoding::Flat && has_too_many_digits() {
            Err("the known solution has more digits than the program needs".to_owned())
        } else if self.options.suite == Suite::Sat && is_past_the_unrolling() {
            Err("the known solution takes more steps than the program needs".to_owned())
        } else {
            // The replay also cuts the run at its first visit to the target, where a C task ends.
            Ok(encoded.program.replay(&encoded.run_of(&point)).expect("the encodings keep a run for every solution"))
        };
        entry.counterexample_depth = Some(run.as_ref().map_or(length, |run| run.len().into()).to_string());
        let run = run?;
        let outlasts_the_rank = encoded.program.complete_depth().is_some_and(|rank| run.len() as u64 > rank);
        if self.task.form.property == Property::Termination && outlasts_the_rank {
            return Err("the known solution takes more steps than the rank allows".to_owned());
        }
        Ok(run)
    }

    fn stored(&self, path: String, content: impl AsRef<[u8]>) -> Result<String> {
        self.folder.write_credit_for(&path, &self.answered.credit)?;
        self.folder.write(&path, content).map(|()| path)
    }

    /// Writes the witness for a run, and returns its path in the set. The path is empty if the language has no witness
    /// format.
    pub fn write_witness(&self, language: Language, run: &[Step]) -> Result<String> {
        let Evidence { name, answered: ModelWithAnswer { credit, .. }, .. } = self;
        let program = &self.task.encoded.program;
        let mut content = Vec::new();
        match language {
            Language::Smt | Language::Program(Format::Chc) => return Ok(String::new()),
            Language::Program(Format::C) => {
                content = credit.behind("//").into();
                let harness = &Format::C.record().witness;
                match &self.task.tree {
                    Some(tree) => {
                        (harness.write_choices)(&tree.support(), &choices::values_of(program, run), &mut content)?
                    }
                    None => (harness.write)(program, run, &mut content)?,
                }
                self.folder.write(&format!("witnesses/{name}.harness.c"), content)?;
                return self.write_violation(&Violation::of(name, self.task, run, credit));
            }
            Language::Program(Format::Java) => {
                content = credit.behind("//").into();
                (Format::Java.record().witness.write)(program, run, &mut content)?;
                let path = format!("witnesses/{name}/Verifier.java");
                return self.folder.write(&path, content).map(|()| path);
            }
            Language::Program(format) => (format.record().witness.write)(program, run, &mut content)?,
            Language::Opb => {
                let literal = |digit: usize| {
                    format!(" {}x{}", if run[0].binary_search(&digit).is_ok() { "" } else { "-" }, digit + 1)
                };
                let literals: String = (0..program.input_widths().iter().sum()).map(literal).collect();
                content = format!("s SATISFIABLE\nv{literals}\n").into();
            }
        }
        self.stored(format!("witnesses/{name}.{}.wit", language.extension()), content)
    }

    fn write_violation(&self, run: &Violation<'_>) -> Result<String> {
        let name = self.name;
        let property = self.task.form.property;
        // Version 2.0 of the YAML format cannot express cycles, threads or leaks.
        if property == Property::Termination || self.task.form.has_threads() || property.is_about_leaks() {
            let path = format!("witnesses/{name}.witness.graphml");
            self.folder.write_credit_for(&path, &self.answered.credit)?;
            return self.folder.render(&path, &Graph::of(run, self.task)).map(|()| path);
        }
        if property == Property::UnreachCall {
            self.folder.render(&format!("test-suites/{name}/metadata.xml"), &TestMetadata { run })?;
            self.folder.render(&format!("test-suites/{name}/testcase-1.xml"), &TestCase { run })?;
        }
        let path = format!("witnesses/{name}.witness.yml");
        self.folder.render(&path, run).map(|()| path)
    }

    /// Writes a solution as `(get-model)` could print it for the script, and returns the file's path in the set.
    pub fn write_smt_model(&self, script: &[u8], solution: &[Int]) -> Result<String> {
        let script = Model::parse(&String::from_utf8_lossy(script), &ReadOptions::default())?;
        let definition = |(name, value)| format!("  (define-fun |{name}| () Int {})\n", smt_integer(value));
        let definitions: String = script.variable_names().zip(solution).map(definition).collect();
        self.stored(format!("witnesses/{}.smt2.wit", self.name), format!("sat\n(\n{definitions})\n"))
    }

    /// Writes an invariant, and returns its path in the set. The path is empty if the invariant cannot be expressed for
    /// this language and style.
    pub fn write_invariant(&self, language: Language, found: &Invariant) -> Result<String> {
        let Evidence { name, answered: ModelWithAnswer { credit, .. }, task: Task { encoded, .. }, .. } = self;
        match (language, self.task.form.style) {
            (Language::Program(Format::C), Style::Plain) => {
                let expression = invariant::in_c(found, encoded.machine());
                let Some(witness) = expression.and_then(|text| InvariantSet::of(name, self.task, text, credit)) else {
                    return Ok(String::new());
                };
                let path = format!("invariants/{name}.witness.yml");
                self.folder.render(&path, &witness).map(|()| path)
            }
            (Language::Program(Format::Chc), Style::Plain) => {
                self.stored(format!("invariants/{name}.model.smt2"), invariant::as_horn_model(found, encoded.machine()))
            }
            (Language::Program(Format::Aiger), _) => {
                let mut circuit = Vec::new();
                aiger::write_with(&encoded.program, Some(found), false, &mut circuit)?;
                self.stored(format!("invariants/{name}.witness.aig"), circuit)
            }
            _ => Ok(String::new()),
        }
    }
}
