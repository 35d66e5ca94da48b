//! Adds the tasks of one model after another to a set. It names them, writes their files and collects their lines for
//! the manifest.

use std::collections::{BTreeMap, BTreeSet};
use std::io::Write;
use std::path::Path;

use flate2::Compression;
use flate2::write::GzEncoder;
use rustc_hash::{FxHashMap, FxHashSet};

use super::definition::{self, Definition, Label};
use super::evidence::Evidence;
use super::expected_verdicts::{Established, ModelWithAnswer};
use super::folder::Folder;
use super::manifest::{Entry, Expected};
use super::suite::{Language, Suite};
use super::task::{Form, Task};
use super::window::Timing;
use super::{Options, benchexec};
use crate::base::error::{Attempt, Error, Result};
use crate::base::resources::budget::Budget;
use crate::base::text::{printable, sha256};
use crate::compiler::circuit::stored_width;
use crate::compiler::emit::{Format, Property, Style};
use crate::compiler::program::Step;
use crate::model::read::unpacked_path;
use crate::referee::{Referee, Ruling};

pub struct Collection<'a> {
    folder: &'a Folder<'a>,
    options: &'a Options,
    tell: &'a dyn Fn(&str),
    referee: Referee,
    /// The reasons why a referee could not run a task. The user is warned of each reason only once.
    told_gaps: BTreeSet<String>,
    /// The file stems that are in use. They are kept in lower case, because some file systems ignore case.
    stems: FxHashSet<String>,
    /// The name of the first task with each program fingerprint and property, for detecting duplicates.
    programs: FxHashMap<(String, &'static str), String>,
    pub entries: Vec<Entry>,
    pub count: usize,
    /// The licence expressions of the tasks so far.
    pub licenses: BTreeSet<String>,
    /// For each task file, the number of steps that a bounded checker must unwind, or `None` if that is too large to
    /// count.
    pub steps: BTreeMap<String, Option<u64>>,
    /// The paths of the task definitions in each of SV-COMP's categories.
    pub categories: BTreeMap<&'static str, Vec<String>>,
}

impl<'a> Collection<'a> {
    pub fn new(folder: &'a Folder<'a>, options: &'a Options, tell: &'a dyn Fn(&str)) -> Collection<'a> {
        Collection {
            folder,
            options,
            tell,
            referee: Referee::default(),
            told_gaps: BTreeSet::new(),
            stems: FxHashSet::default(),
            programs: FxHashMap::default(),
            entries: Vec::new(),
            count: 0,
            licenses: BTreeSet::new(),
            steps: BTreeMap::new(),
            categories: BTreeMap::new(),
        }
    }

    fn fresh_stem(&mut self, ModelWithAnswer { source, suffix, model, .. }: &ModelWithAnswer) -> String {
        let path = unpacked_path(Path::new(source));
        let stem = path.file_stem().unwrap_or_default().to_string_lossy();
        let plain: String =
            stem.chars().take(100).map(|c| if c.is_ascii_alphanumeric() || c == '-' { c } else { '_' }).collect();
        let plain =
            if plain.starts_with(|c: char| c.is_ascii_alphanumeric()) { plain } else { format!("model{plain}") }
                + suffix;
        let plain =
            if self.options.has_unique_names { format!("ilp2bp-{plain}-{}", &model.fingerprint()[..8]) } else { plain };
        let mut candidates = std::iter::once(plain.clone()).chain((2u64..).map(|number| format!("{plain}-{number}")));
        candidates
            .find(|candidate| self.stems.insert(candidate.to_ascii_lowercase()))
            .expect("there are names without end")
    }

    fn leave_out(&mut self, mut entry: Entry, source: &str, why: &str) {
        (self.tell)(&format!("warning: {}: left out: {why}", printable(source)));
        entry.notes.push(format!("left out: {why}"));
        self.entries.push(entry);
    }

    pub fn add(&mut self, answered: &ModelWithAnswer) -> Result<()> {
        let ModelWithAnswer { source, model, .. } = answered;
        for warning in &answered.warnings {
            (self.tell)(warning);
        }
        let mut entry = Entry {
            source: source.clone(),
            variables: model.variables.len(),
            rows: model.constraints.len(),
            nonzeros: model.nonzeros(),
            ..Entry::default()
        };
        let answer = match &answered.answer {
            Attempt::Done(answer) => answer,
            Attempt::Missed(why) => {
                self.leave_out(entry, source, why);
                return Ok(());
            }
        };
        entry.expected = if answer.solution.is_some() { Expected::Feasible } else { Expected::Infeasible };
        entry.established_by.clone_from(&answer.established_by);
        entry.reason.clone_from(&answer.reason);
        if model.rounded.in_rows.is_some() {
            entry.notes.push("the label is for the digits as written, and some look like rounded fractions".to_owned());
        }
        entry.notes.extend(model.tolerance.map(|part| format!("the model's rows are widened by --tolerance {part:e}")));
        let stem = self.fresh_stem(answered);
        let mut shared = None;
        for form in answered.twin.as_ref().map_or_else(|| self.options.forms(), |twin| vec![twin.form]) {
            let name = self.name_for(&stem, form);
            let mut entry = entry.clone();
            entry.encoding = if self.options.suite.is_of_models() { "" } else { form.encoding.name() };
            entry.style = form.style.name();
            entry.property = if self.options.suite == Suite::Svcomp { form.property.row().name } else { "" };
            let task = match self.admitted(&name, answered, form, &mut entry)? {
                Attempt::Done(task) => task,
                Attempt::Missed(why) => {
                    self.leave_out(entry, source, &why);
                    continue;
                }
            };
            let written = match shared {
                Some(ref written) => written,
                None => shared.insert(self.write_model(&stem, answered, answer)?),
            };
            entry.model.clone_from(&written.model);
            entry.certificate.clone_from(&written.certificate);
            entry.notes.extend_from_slice(&written.notes);
            let evidence = Evidence { folder: self.folder, options: self.options, name: &name, answered, task: &task };
            self.write_task(&evidence, answer, entry)?;
        }
        Ok(())
    }

    fn name_for(&self, stem: &str, Form { encoding, style, property }: Form) -> String {
        let mut parts = vec![stem];
        parts.extend((!self.options.suite.is_of_models()).then(|| encoding.name()));
        parts.extend((style != Style::Plain).then(|| style.name()));
        parts.extend((property != Property::UnreachCall).then(|| property.row().name));
        parts.join("-")
    }

    /// Builds the task, or says why it is left out: it cannot be built, duplicates another, or is outside the window.
    fn admitted(
        &mut self,
        name: &str,
        answered: &ModelWithAnswer,
        form: Form,
        entry: &mut Entry,
    ) -> Result<Attempt<Task>> {
        let task = match Task::of(answered, form, self.options)? {
            Attempt::Done(task) => task,
            why => return Ok(why),
        };
        let first = self
            .programs
            .entry((task.fingerprint.clone(), form.property.row().name))
            .or_insert_with(|| name.to_owned());
        if first != name {
            return Ok(Attempt::Missed(format!("the same task as {first}")));
        }
        let Some(window) = &self.options.window else { return Ok(Attempt::Done(task)) };
        let timing = match answered.seconds {
            Some(seconds) => Timing::Decided(seconds),
            None => window.time(&task)?,
        };
        entry.tool.clone_from(&window.tool_and_version);
        if let Timing::Decided(seconds) = timing {
            entry.seconds = format!("{seconds:.2}");
        }
        Ok(window.judge(&timing).map_or_else(Attempt::Missed, |()| Attempt::Done(task)))
    }

    /// Writes the files that all tasks of one model share. Returns a manifest entry with only their paths and notes.
    fn write_model(&mut self, stem: &str, answered: &ModelWithAnswer, answer: &Established) -> Result<Entry> {
        let credit = &answered.credit;
        self.licenses.extend(credit.licenses.iter().cloned());
        let original = if self.options.suite.is_for_checkers() {
            format!("ilp2bp/original/{stem}.lp")
        } else {
            format!("original/{stem}.lp")
        };
        self.folder.write(&original, credit.behind("\\") + &answered.lp_text()?)?;
        let (file, formula) = benchexec::MODEL_PROPERTY;
        let labels =
            &[Label { file: file.to_owned(), formula, holds: Some(answer.solution.is_none()), subproperty: None }];
        let inputs = vec![format!("../../{original}")];
        let definition = Definition {
            credit,
            inputs,
            up: "../..",
            labels,
            suite: None,
            data_model: Default::default(),
            validated: None,
        };
        self.folder.render(&format!("benchexec/models/{stem}.yml"), &definition)?;
        let mut cells = Entry { model: original, ..Entry::default() };
        match answered.certificate(self.options.timeout)? {
            None => {}
            Some(Attempt::Done(certificate)) => {
                let path = format!("certificates/{stem}.vipr.gz");
                let mut packer = GzEncoder::new(Vec::new(), Compression::fast());
                packer.write_all(certificate)?;
                self.folder.write(&path, packer.finish()?)?;
                self.folder.write_credit_for(&path, credit)?;
                cells.certificate = path;
            }
            Some(Attempt::Missed(why)) => {
                let note = format!("no certificate was found: {why}");
                (self.tell)(&format!("warning: {}: {note}", printable(&answered.source)));
                cells.notes.push(note);
            }
        }
        Ok(cells)
    }

    /// Writes one file of a task and its definition, and returns the file's path in the set.
    fn write_file(&mut self, evidence: &Evidence<'_>, language: Language, text: &[u8]) -> Result<String> {
        let Evidence { name, task, answered: ModelWithAnswer { credit, .. }, .. } = evidence;
        let suite = self.options.suite;
        let place = suite.folder(&self.options.date);
        let file = match suite {
            Suite::SvcompJava => format!("{name}/Main.java"),
            _ => format!("{name}.{}", language.extension()),
        };
        self.steps.insert(file.clone(), task.steps());
        self.folder.write(&format!("{place}/{file}"), text)?;
        if language == Language::Program(Format::Aiger) {
            self.folder.write_credit_for(&format!("{place}/{file}"), credit)?;
        }
        // Only the competitions for model checkers want the definition beside its task.
        let (path, up, inputs) = match suite {
            Suite::Hwmcc => (format!("{place}/{file}.yml"), "..", vec![file.clone()]),
            Suite::Svcomp | Suite::Chc => (format!("{place}/{name}.yml"), "..", vec![file.clone()]),
            Suite::SvcompJava => (format!("{place}/{name}.yml"), "..", vec!["../common/".into(), format!("{name}/")]),
            _ => (format!("benchexec/tasks/{name}.yml"), "../..", vec![format!("../../{place}/{file}")]),
        };
        let labels = &definition::labels(task, suite);
        labels.iter().try_for_each(|label| self.folder.write(&label.file, label.formula))?;
        self.folder.render(
            &path,
            &Definition {
                credit,
                inputs,
                up,
                labels,
                suite: Some(suite),
                data_model: task.data_model,
                validated: None,
            },
        )?;
        Ok(format!("{place}/{file}"))
    }

    /// Has the referee run a task that has idioms, because its expected verdict depends on their being correct. Returns
    /// notes for the manifest.
    fn refereed(&mut self, name: &str, task: &Task, run: Option<&[Step]>) -> Result<Vec<String>> {
        let mut notes = Vec::new();
        for subject in task.subjects(run) {
            match self.referee.rule(&subject)? {
                Some(Ruling::Confirmed(by)) => notes.push(format!("refereed by {by}")),
                Some(Ruling::NotRefereed(why)) => {
                    if self.told_gaps.insert(why.clone()) {
                        (self.tell)(&format!("warning: {name}: not confirmed by running it, since {why}"));
                    }
                    notes.push(format!("not refereed, since {why}"));
                }
                Some(Ruling::Contradicted(how)) => {
                    let fault = format!("the task {name} does not behave as its expected verdict says: {how}");
                    let own: Vec<&str> =
                        task.idioms.iter().filter(|idiom| !idiom.is_built_in).map(|idiom| idiom.name).collect();
                    let blamed = || Error::new(format!("{fault}; it uses these idioms of yours: {}", own.join(", ")));
                    return Err(if own.is_empty() { Error::internal(&fault) } else { blamed() });
                }
                None => {}
            }
        }
        Ok(notes)
    }

    fn write_task(&mut self, evidence: &Evidence<'_>, answer: &Established, mut entry: Entry) -> Result<()> {
        let Evidence { name, task, .. } = evidence;
        let suite = self.options.suite;
        let program = &task.encoded.program;
        for note in &task.notes {
            (self.tell)(&format!("warning: {name}: {note}"));
            entry.notes.push(note.clone());
        }
        if !suite.is_of_models() {
            entry.state_bits = Some(program.registers().iter().map(stored_width).sum());
            entry.completeness_depth = program.complete_depth();
        }
        let run = match &answer.solution {
            Some(solution) if suite != Suite::Smtlib => Some(evidence.counterexample(solution, &mut entry)),
            _ => None,
        };
        if let Some(Err(why)) = run.as_ref().filter(|_| suite != Suite::Chc) {
            (self.tell)(&format!("note: {name}: the witness is skipped: {why}"));
            entry.notes.push(format!("the witness is skipped: {why}"));
        }
        entry.notes.extend(self.refereed(name, task, run.as_ref().and_then(|run| run.as_deref().ok()))?);
        let has_invariant = !task.is_feasible
            && suite.is_for_checkers()
            && task.form.property == Property::UnreachCall
            && !task.form.has_threads();
        let invariant =
            has_invariant.then(|| task.encoded.invariant(&Budget::lasting(Some(self.options.timeout)))).flatten();
        if suite.is_svcomp() {
            entry.category = definition::category(task, suite);
            self.categories.entry(entry.category).or_default().push(format!("ilp2bp/{name}.yml"));
        }
        let to_validate = match (&run, &invariant) {
            (Some(Ok(run)), _) if suite == Suite::Svcomp => evidence.write_runs_to_validate(run)?,
            (_, Some(found)) if suite == Suite::Svcomp && task.form.style == Style::Plain => {
                evidence.write_invariants_to_validate(found)?
            }
            _ => Vec::new(),
        };
        for (category, path) in to_validate {
            self.categories.entry(category).or_default().push(path);
        }
        for &(language, ref printed) in &task.files {
            let text = &printed.text;
            let file = self.write_file(evidence, language, text)?;
            let witness = match (&run, &answer.solution) {
                (Some(Ok(run)), _) => evidence.write_witness(language, run)?,
                (None, Some(solution)) => evidence.write_smt_model(text, solution)?,
                _ => String::new(),
            };
            let invariant = match &invariant {
                Some(found) => evidence.write_invariant(language, found)?,
                None => String::new(),
            };
            self.entries.push(Entry {
                file,
                bytes: Some(text.len()),
                sha256: sha256(text),
                witness,
                invariant,
                ..entry.clone()
            });
        }
        self.count += 1;
        Ok(())
    }
}
