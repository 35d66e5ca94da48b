//! Runs the current version of a tool on stored findings, to see which faults are fixed.

use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

use super::junit::{Entry, Flaw};
use super::stored::Stored;
use crate::base::error::Result;
use crate::base::text::{counted, printable};
use crate::checkers::{FILE_WITH_PRELUDE, Tool};
use crate::compiler::emit::{DataModel, Printed};
use crate::stress::generate::case::{Case, Form, Question};
use crate::stress::judge::classify::Kind;
use crate::stress::judge::probe::{ProbeResults, fitness};
use crate::stress::judge::runner::{Outcome, Runner};

/// The number of runs for a fault that did not occur every time.
const RUNS_IF_UNSTEADY: usize = 20;

#[derive(Clone, Copy, PartialEq)]
pub enum Status {
    Fails,
    Fixed,
    Untested,
}

impl Status {
    fn name(self) -> &'static str {
        match self {
            Status::Fails => "fails",
            Status::Fixed => "mended",
            Status::Untested => "untested",
        }
    }
}

pub struct Replayed<'a> {
    stored: &'a Stored,
    pub status: Status,
    /// A description of what the tool does now.
    detail: String,
    time: Duration,
}

pub struct Replayer<'a> {
    runner: Runner<'a>,
    /// The cached results of probing the tool, which is done once for each form and data model.
    known: Mutex<Vec<((Form, DataModel), ProbeResults)>>,
}

fn untested(why: impl Into<String>) -> Result<(Status, String)> {
    Ok((Status::Untested, why.into()))
}

/// Returns the stored program. Checking a trace or a certificate needs a source map, so a finding about one that has
/// no stored map gets the program that its model compiles to today.
fn question_for(stored: &Stored, case: &Case) -> Question {
    let mut own = case.question(stored.format);
    own.is_reachable = stored.label.reachable;
    let map = stored.label.source_map();
    let is_same = own.printed.text == stored.text;
    if is_same || (stored.label.is_about_evidence() && map.choices.is_empty()) {
        return own;
    }
    let loop_bound = map.loop_bound.max(own.printed.map.loop_bound);
    let printed = Printed { text: stored.text.clone(), map: crate::compiler::emit::SourceMap { loop_bound, ..map } };
    Question { printed, is_of_model: stored.label.is_about_evidence(), ..own }
}

/// Returns whether the tool refuses even the smallest program under the case's options.
fn rejects_options(runner: &Runner<'_>, case: &Case) -> Result<bool> {
    if case.options.is_empty() {
        return Ok(false);
    }
    let Some(smallest) = Case::smallest_with_options(case.form, &case.options)? else { return Ok(false) };
    let outcome = runner.run(&smallest)?;
    Ok(matches!(outcome, Outcome::Wrong(finding) if finding.kind == Kind::Refusal))
}

impl<'a> Replayer<'a> {
    pub fn new(runner: Runner<'a>) -> Replayer<'a> {
        Replayer { runner, known: Mutex::default() }
    }

    fn fitness_for(&self, stored: &Stored, runner: &Runner<'_>) -> Result<ProbeResults> {
        let key = (stored.form, stored.label.data_model);
        let mut known = self.known.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some((_, fitness)) = known.iter().find(|entry| entry.0 == key) {
            return Ok(fitness.clone());
        }
        let is_assumed = stored.assumptions().contains(&key.1.assumption());
        let found = fitness(runner, stored.form, is_assumed.then_some(key.1))?;
        known.push((key, found.clone()));
        Ok(found)
    }

    fn status_of(&self, stored: &Stored) -> Result<(Status, String)> {
        let Stored { label, format, form, .. } = stored;
        if let Some(flaw) = stored.flaw() {
            return untested(flaw);
        }
        let Some(case) = Case::of(stored.model.clone(), *form, label.is_model_feasible())? else {
            return untested("its model does not have the answer that it states");
        };
        let options = match label.tool_options() {
            Ok(options) => options,
            Err(cause) => return untested(format!("one of its options {cause}")),
        };
        if !options.is_empty() && matches!(self.runner.tool, Tool::Custom(given) if !given.takes_options()) {
            return untested("it needs options, and the command has no {options}");
        }
        let case = Case { variation: stored.variation(), options, ..case };
        let usual = self.runner.tool.with_plain_options(form.property, label.data_model)?;
        let runner = Runner { tool: usual.as_ref().map_or(self.runner.tool, Tool::Custom), ..self.runner };
        if !form.style.suits(*format) || runner.format_for(&case) != *format {
            return untested(format!("it is in the format {}, which this tool is not given", format.name()));
        }
        let ProbeResults { profile, defect } = self.fitness_for(stored, &runner)?;
        let profile = match profile {
            Ok(profile) => profile,
            Err(cause) => return untested(cause),
        };
        let unmet = stored.assumptions().into_iter().find(|&assumption| !profile.platform.satisfies(assumption));
        let runner = Runner { usual_refusals: &profile.usual_refusals, ..runner };
        let question = question_for(stored, &case);
        let mut now = "";
        for _ in 0..if label.steady { 1 } else { RUNS_IF_UNSTEADY } {
            now = match runner.run_on(&case, &question)?.0 {
                Outcome::Wrong(finding) if finding.kind == Kind::Refusal => {
                    if rejects_options(&runner, &case)? {
                        return untested("the tool rejects the options that it needs");
                    }
                    "it refuses the program"
                }
                Outcome::Wrong(finding) => {
                    let is_same_fault = finding.kind.name() == label.kind;
                    return match (unmet.filter(|_| !finding.kind.is_crash() && defect.is_none()), defect) {
                        (Some(assumption), _) => {
                            untested(format!("it assumes {}, and the tool does not", assumption.description()))
                        }
                        (_, Some(defect)) if !is_same_fault => untested(defect),
                        _ => Ok((Status::Fails, finding.kind.name().replace('-', " "))),
                    };
                }
                Outcome::Right(_) => "its verdict is right",
                Outcome::Unknown => "it answers unknown",
                Outcome::Failed(reason) => return untested(reason),
                Outcome::Timeout => return untested("timeout; try a longer --timeout"),
                Outcome::OutOfMemory => return untested("it runs out of memory"),
                Outcome::NotRun | Outcome::Unrepeated => return untested("it was not run"),
            };
        }
        if stored.folder.join(FILE_WITH_PRELUDE).exists() && runner.tool.prelude().is_none() {
            return untested("it was found with a prelude; give --prelude");
        }
        // A fault may show on only one platform, even in a program that is valid on all.
        let platform = profile.platform;
        let has_other_sizes = platform.has_known_sizes && platform.data_model != label.data_model;
        let has_moved = has_other_sizes || (label.version >= 3 && platform.unusual_description() != label.platform);
        let defect = defect.or(has_moved.then(|| "the tool had another platform when this was found".to_owned()));
        defect.map_or(Ok((Status::Fixed, now.to_owned())), untested)
    }

    pub fn replay<'b>(&self, stored: &'b Stored) -> Result<Replayed<'b>> {
        let started = Instant::now();
        let (status, detail) = self.status_of(stored)?;
        Ok(Replayed { stored, status, detail, time: started.elapsed() })
    }
}

impl<'a> Replayed<'a> {
    /// Returns the result for a finding on which the tool could not even be started.
    pub fn untested(stored: &'a Stored, why: &str) -> Replayed<'a> {
        Replayed { stored, status: Status::Untested, detail: why.to_owned(), time: Duration::ZERO }
    }

    pub fn line(&self) -> String {
        let folder = self.stored.folder.to_string_lossy();
        format!("{}: {}: {}\n", printable(&folder), self.status.name(), printable(&self.detail))
    }

    pub fn entry(&self) -> Entry {
        let flaw = match self.status {
            Status::Fails => Some(Flaw::Failure),
            Status::Fixed => None,
            Status::Untested => Some(Flaw::Error),
        };
        let entry = Entry::new("replay", &self.stored.label.id, flaw, self.line().trim_end(), self.time);
        if self.status == Status::Fails { entry.with_report_in(&self.stored.folder) } else { entry }
    }
}

fn count(all: &[Replayed<'_>], status: Status) -> usize {
    all.iter().filter(|replayed| replayed.status == status).count()
}

pub fn headline(all: &[Replayed<'_>]) -> String {
    let parts = [(Status::Fails, "still there"), (Status::Fixed, "mended"), (Status::Untested, "untested")];
    let counts = parts.into_iter().map(|(status, words)| (count(all, status), words)).filter(|part| part.0 > 0);
    counts.fold(counted(all.len(), "finding"), |line, (count, words)| format!("{line}, {count} {words}")) + "\n"
}

pub fn json(all: &[Replayed<'_>]) -> serde_json::Value {
    let finding = |replayed: &Replayed<'_>| {
        let mut finding = replayed.stored.label.json(&replayed.stored.folder);
        finding["status"] = replayed.status.name().into();
        finding["detail"] = replayed.detail.clone().into();
        finding
    };
    let findings: Vec<_> = all.iter().map(finding).collect();
    serde_json::json!({"programs": all.len(), "verdicts": all.len() - count(all, Status::Untested), "findings": findings})
}
