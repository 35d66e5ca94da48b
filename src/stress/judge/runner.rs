//! Runs the tool on a test case, and repeats a run that shows a fault in order to confirm it.

use std::time::{Duration, Instant};

use super::classify::{Class, Kind, Observation, refusals_in};
use crate::base::error::{Error, Result};
use crate::base::resources::budget::Budget;
use crate::base::resources::cleanup;
use crate::checkers::{
    CertificatePolicy, Claim, ClaimValidator, Depth, MATCHES_BOTH, Session, Settings, Tool, Transcript,
};
use crate::compiler::emit::{Assumption, Format, Idiom, Protocol, Style};
use crate::referee::Ruling;
use crate::stress::generate::case::{Case, Form, Question};

/// The most runs that are made to reproduce an intermittent fault.
const MAX_RUNS: usize = 10;

#[derive(Clone)]
pub struct Finding {
    pub case: Case,
    pub kind: Kind,
    /// The details of the fault that its kind does not give.
    pub detail: Vec<String>,
    pub format: Format,
    pub transcript: Transcript,
    pub frequency: Frequency,
    /// The referee's ruling, or `None` if the format has no referee or the finding has not been refereed yet.
    pub ruling: Option<Ruling>,
    /// One sentence that says what the tool gets wrong, where that is known.
    pub explanation: Option<String>,
    /// The command without the options that the fault does not need, if it has any.
    pub shortest_command: Option<String>,
}

impl Finding {
    pub fn idioms(&self) -> Vec<&'static Idiom> {
        self.case.idioms(self.format)
    }

    pub fn parts(&self) -> Vec<&'static str> {
        self.case.parts(self.format)
    }

    pub fn assumptions(&self) -> Vec<Assumption> {
        self.case.program_tree(self.format).map(|tree| Vec::from_iter(tree.assumptions())).unwrap_or_default()
    }
}

/// How many of the runs on one program have shown the fault.
#[derive(Clone, Copy)]
pub struct Frequency {
    pub faults: usize,
    pub runs: usize,
}

pub enum Outcome {
    /// The tool is right. The value says whether the target is reachable.
    Right(bool),
    Wrong(Box<Finding>),
    /// The tool was wrong once, but that could not be reproduced.
    Unrepeated,
    Unknown,
    Timeout,
    OutOfMemory,
    /// The tool failed for the given reason.
    Failed(String),
    /// The program does not suit this tool, or the run was interrupted.
    NotRun,
}

/// What the tool has said in one run.
struct Examined {
    claim: Claim,
    format: Format,
    transcript: Transcript,
    /// Whether the tool's traces and certificates refer to the program as it was generated.
    keeps_program: bool,
}

#[derive(Clone, Copy)]
pub struct Runner<'a> {
    pub tool: Tool<'a>,
    /// The time limit for one run, including the check of its certificate.
    pub timeout: Duration,
    pub memory: Option<u64>,
    /// The time at which every run is stopped.
    pub deadline: Option<Instant>,
    /// Whether the tool is allowed false alarms, so that "unknown" is a right answer for a reachable target.
    pub over_approximates: bool,
    /// The lines that look like a refusal, but that the tool prints on every program.
    pub usual_refusals: &'a [String],
}

impl Runner<'_> {
    pub fn is_over(&self) -> bool {
        cleanup::is_interrupted() || self.deadline.is_some_and(|deadline| Instant::now() >= deadline)
    }

    pub fn format_for(&self, case: &Case) -> Format {
        let program = case.encoded().program;
        self.tool.format_for(&program, self.tool.last_depth(&program, None), case.form.style)
    }

    /// Returns the time budget for one run.
    pub fn budget(&self) -> Budget<'static> {
        Budget::at_most(self.timeout, self.deadline).interruptible()
    }

    pub fn run(&self, case: &Case) -> Result<Outcome> {
        self.run_with_log(case).map(|(outcome, _)| outcome)
    }

    pub fn run_with_log(&self, case: &Case) -> Result<(Outcome, String)> {
        let format = self.format_for(case);
        if !case.suits(format) {
            return Ok((Outcome::NotRun, String::new()));
        }
        self.run_on(case, &case.question(format))
    }

    /// Runs the tool on the question, with the bound and the options of the case. Returns the outcome and the log.
    pub fn run_on(&self, case: &Case, question: &Question) -> Result<(Outcome, String)> {
        let (outcome, log) = self.run_once(case, question, false)?;
        if self.memory.is_none() || !matches!(&outcome, Outcome::Wrong(finding) if finding.kind.is_crash()) {
            return Ok((outcome, log));
        }
        // The limit on the address space may make an allocation fail, and the tool may crash from that. So a crash
        // counts only if it also happens when the resident memory is limited instead.
        match self.run_once(case, question, true)? {
            (Outcome::Wrong(finding), log) => Ok((Outcome::Wrong(finding), log)),
            _ => Ok((Outcome::OutOfMemory, log)),
        }
    }

    /// Runs the tool and validates its answer. Returns `None` if the tool cannot search as deep as the program needs.
    fn examine(&self, case: &Case, question: &Question, watches_memory: bool) -> Result<Option<Examined>> {
        let program = case.encoded().program;
        let depth = self.tool.last_depth(&program, None);
        let format = self.tool.format_for(&program, depth, case.form.style);
        if depth != Depth::Any && Some(depth) != program.complete_depth().map(Depth::UpTo) {
            return Ok(None);
        }
        let Form { style, property, .. } = case.form;
        let verbatim = Some((format.extension(), &question.printed));
        let options = &case.options;
        let settings =
            Settings { memory: self.memory, watches_memory, style, property, options, verbatim, ..Settings::default() };
        let session = Session::start(self.tool, &program, depth, settings)?;
        let validator = ClaimValidator { session: &session, budget: &self.budget(), tell: &|_| {} };
        let demand = if session.keeps_program() { self.tool.demand(format, depth) } else { CertificatePolicy::Ignored };
        let claim = validator.examine(depth, demand)?;
        Ok(Some(Examined {
            claim,
            format,
            transcript: session.transcript(depth),
            keeps_program: session.keeps_program(),
        }))
    }

    /// Returns the lines that look like a refusal, but that the tool prints on every program under the case's options.
    fn usual_refusals_under(&self, case: &Case) -> Result<Vec<String>> {
        let mut lines = self.usual_refusals.to_vec();
        let Some(smallest) = Case::smallest_with_options(case.form, &case.options)? else { return Ok(lines) };
        let examined = self.examine(&smallest, &smallest.question(self.format_for(&smallest)), false)?;
        if let Some(Examined { claim: Claim::Run(_) | Claim::Untraced(_), transcript, .. }) = examined {
            lines.extend(refusals_in(&String::from_utf8_lossy(&transcript.log)));
        }
        Ok(lines)
    }

    fn run_once(&self, case: &Case, question: &Question, watches_memory: bool) -> Result<(Outcome, String)> {
        let Some(Examined { claim, format, transcript, keeps_program }) =
            self.examine(case, question, watches_memory)?
        else {
            return Ok((Outcome::NotRun, String::new()));
        };
        let log = String::from_utf8_lossy(&transcript.log).into_owned();
        let has_verdict = !matches!(claim, Claim::NoVerdict(_) | Claim::Stopped(_));
        let mut observation = Observation {
            claim,
            is_reachable: question.is_reachable,
            is_of_model: question.is_of_model && keeps_program,
            owes_whole_trace: format.record().protocol == Protocol::BitLevel,
            has_optional_part: case.form.style == Style::Varied || !case.options.is_empty(),
            log: &log,
            usual_refusals: self.usual_refusals,
        };
        // An option may add a warning to every run, and that must not turn a wrong verdict into a refusal.
        let under_options;
        if has_verdict && !case.options.is_empty() && matches!(observation.class(), Class::Wrong(Kind::Refusal, _)) {
            under_options = self.usual_refusals_under(case)?;
            observation.usual_refusals = &under_options;
        }
        let outcome = match observation.class() {
            Class::Right => Outcome::Right(question.is_reachable),
            Class::Wrong(kind, detail) => {
                let frequency = Frequency { faults: 1, runs: 1 };
                Outcome::Wrong(Box::new(Finding {
                    case: case.clone(),
                    kind,
                    detail,
                    format,
                    transcript,
                    frequency,
                    ruling: None,
                    explanation: None,
                    shortest_command: None,
                }))
            }
            Class::Unknown | Class::Ambiguous if self.over_approximates && question.is_reachable => {
                Outcome::Right(true)
            }
            Class::Unknown => Outcome::Unknown,
            Class::Ambiguous => Outcome::Failed(format!("{MATCHES_BOTH}; narrow --reachable or --unreachable")),
            Class::Stopped if cleanup::is_interrupted() => Outcome::NotRun,
            Class::Stopped => Outcome::Timeout,
            Class::OutOfMemory => Outcome::OutOfMemory,
            Class::Failed(reason) => Outcome::Failed(reason),
            Class::Contradiction => return Err(Error::internal("a program and its model have different answers")),
        };
        Ok((outcome, log))
    }

    /// Runs the tool on the case, and reports a fault only if it can be reproduced.
    pub fn run_confirmed(&self, case: &Case) -> Result<Outcome> {
        let first = match self.run(case)? {
            Outcome::Wrong(finding) => finding,
            outcome => return Ok(outcome),
        };
        Ok(match self.repeat(case, &first.kind, 1, MAX_RUNS - 1)? {
            Some(again) => {
                let frequency = Frequency { faults: 2, runs: again.frequency.runs + 1 };
                Outcome::Wrong(Box::new(Finding { frequency, ..again }))
            }
            None if self.is_over() => Outcome::NotRun,
            None => Outcome::Unrepeated,
        })
    }

    /// Returns the finding with its frequency measured in a new series of runs, as far as time allows.
    pub fn measured(&self, finding: Finding) -> Result<Finding> {
        let again = self.repeat(&finding.case, &finding.kind, MAX_RUNS, MAX_RUNS)?;
        Ok(again.filter(|again| again.frequency.runs > finding.frequency.runs).unwrap_or(finding))
    }

    /// Runs the tool until it has shown this kind of fault `enough` times, or `most` runs have been made. Returns
    /// `None` if the fault never occurred.
    pub fn repeat(&self, case: &Case, kind: &Kind, enough: usize, most: usize) -> Result<Option<Finding>> {
        let mut frequency = Frequency { faults: 0, runs: 0 };
        let mut last = None;
        while frequency.faults < enough && frequency.runs < most {
            match self.run(case)? {
                Outcome::Wrong(finding) if finding.kind == *kind => {
                    frequency.faults += 1;
                    last = Some(finding);
                }
                _ if self.is_over() => break,
                _ => {}
            }
            frequency.runs += 1;
        }
        Ok(last.map(|finding| Finding { frequency, ..*finding }))
    }
}
