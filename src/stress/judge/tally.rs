//! Counts the outcomes of the runs for each form of program, and decides whether the tool was really tested.

use std::time::Duration;

use super::classify::Kind;
use super::runner::Outcome;
use crate::base::text::{counted, printable};
use crate::compiler::emit::Style;
use crate::stress::generate::case::Form;

/// A tool that fails on more than this fraction of the programs has not passed.
const MAX_FAILED_PART: f64 = 0.1;
/// A tool with this many wrong verdicts of one kind and no right one is broken, whatever `--ignore` lists.
const ALWAYS_WRONG: usize = 10;

#[derive(Clone, Default, serde::Serialize)]
struct Counts {
    right: usize,
    /// The number of right verdicts that were "reachable".
    reachable: usize,
    refused: usize,
    wrong: usize,
    crashed: usize,
    unknown: usize,
    timed_out: usize,
    out_of_memory: usize,
    failed: usize,
    /// The number of programs on which the tool was wrong once, but never again.
    unrepeated: usize,
    #[serde(skip)]
    time: Duration,
}

impl Counts {
    fn verdicts(&self) -> usize {
        self.right + self.wrong
    }

    fn no_verdicts(&self) -> [(usize, &'static str); 7] {
        [
            (self.refused, "refused"),
            (self.crashed, "crashed"),
            (self.unknown, "unknown"),
            (self.timed_out, "timed out"),
            (self.out_of_memory, "out of memory"),
            (self.failed, "failed"),
            (self.unrepeated, "not repeatable"),
        ]
    }

    fn runs(&self) -> usize {
        self.verdicts() + self.no_verdicts().iter().map(|no_verdict| no_verdict.0).sum::<usize>()
    }
}

pub struct Tally {
    by_form: Vec<(Form, Counts)>,
    first_failure: Option<String>,
    missed_targets: usize,
    false_alarms: usize,
}

impl Tally {
    pub fn new(forms: &[Form]) -> Tally {
        Tally {
            by_form: forms.iter().map(|&form| (form, Counts::default())).collect(),
            first_failure: None,
            missed_targets: 0,
            false_alarms: 0,
        }
    }

    pub fn count(&mut self, form: Form, outcome: &Outcome) {
        let (_, counts) = self.by_form.iter_mut().find(|entry| entry.0 == form).expect("each form is listed");
        match outcome {
            Outcome::Right(is_reachable) => {
                counts.right += 1;
                counts.reachable += usize::from(*is_reachable);
            }
            Outcome::Wrong(finding) if finding.kind == Kind::Refusal => counts.refused += 1,
            Outcome::Wrong(finding) if finding.kind.is_crash() => counts.crashed += 1,
            Outcome::Wrong(finding) => {
                counts.wrong += 1;
                self.missed_targets += usize::from(finding.kind == Kind::MissedTarget);
                self.false_alarms += usize::from(finding.kind == Kind::FalseAlarm);
            }
            Outcome::Unrepeated => counts.unrepeated += 1,
            Outcome::Unknown => counts.unknown += 1,
            Outcome::Timeout => counts.timed_out += 1,
            Outcome::OutOfMemory => counts.out_of_memory += 1,
            Outcome::Failed(reason) => {
                counts.failed += 1;
                self.first_failure.get_or_insert_with(|| printable(reason).to_string());
            }
            Outcome::NotRun => {}
        }
    }

    pub fn add_time(&mut self, form: Form, time: Duration) {
        for (_, counts) in self.by_form.iter_mut().filter(|entry| entry.0 == form) {
            counts.time += time;
        }
    }

    pub fn time_of(&self, form: Form) -> Duration {
        self.by_form.iter().filter(|entry| entry.0 == form).map(|entry| entry.1.time).sum()
    }

    fn total(&self, count: impl Fn(&Counts) -> usize) -> usize {
        self.by_form.iter().map(|entry| count(&entry.1)).sum()
    }

    pub fn headline(&self, findings: usize) -> String {
        let runs = self.total(Counts::runs);
        format!(
            "{} in {}: {} right, {} wrong, {} without a verdict",
            counted(findings, "finding"),
            counted(runs, "program"),
            self.total(|counts| counts.right),
            self.total(|counts| counts.wrong),
            runs - self.total(Counts::verdicts)
        )
    }

    /// Returns each form with a one-line summary of its runs.
    pub fn accounts(&self) -> impl Iterator<Item = (Form, String)> {
        self.by_form.iter().map(|(form, counts)| {
            let no_verdicts = counts.no_verdicts().into_iter().filter(|no_verdict| no_verdict.0 > 0);
            let no_verdicts: String = no_verdicts.map(|(count, why)| format!(", {count} {why}")).collect();
            (
                *form,
                format!("{} in {}{no_verdicts}", counted(counts.verdicts(), "verdict"), counted(counts.runs(), "run")),
            )
        })
    }

    /// Returns the forms for which no program was run.
    pub fn untried(&self) -> Vec<String> {
        self.by_form.iter().filter(|entry| entry.1.runs() == 0).map(|entry| entry.0.to_string()).collect()
    }

    pub fn json(&self) -> serde_json::Value {
        let of_form = |(form, counts): &(Form, Counts)| {
            serde_json::json!({
                "encoding": form.encoding.name(),
                "style": form.style.name(),
                "property": form.property.row().name,
                "programs": counts.runs(),
                "verdicts": counts.verdicts(),
                "outcomes": counts,
            })
        };
        let forms: Vec<serde_json::Value> = self.by_form.iter().map(of_form).collect();
        let mut outcomes = serde_json::json!(Counts::default());
        for (key, total) in outcomes.as_object_mut().into_iter().flatten() {
            *total = forms.iter().filter_map(|form| form["outcomes"][key].as_u64()).sum::<u64>().into();
        }
        let programs = self.total(Counts::runs);
        serde_json::json!({"programs": programs, "verdicts": self.total(Counts::verdicts), "outcomes": outcomes, "forms": forms})
    }

    pub fn lines(&self) -> Vec<String> {
        let reachable = self.total(|counts| counts.reachable);
        let unreachable = self.total(|counts| counts.right) - reachable;
        let kinds = format!("  the right verdicts: {reachable} reachable, {unreachable} unreachable");
        let failure = self.first_failure.iter().map(|reason| format!("  the first failure: {reason}"));
        let tried = self.accounts().zip(&self.by_form).filter(|(_, (_, counts))| counts.runs() > 0);
        tried.map(|((form, account), _)| format!("  {form}: {account}")).chain([kinds]).chain(failure).collect()
    }

    /// Returns the reason, if any, why the run does not count as a successful test of the tool.
    pub fn shortfall(&self) -> Option<String> {
        if self.total(Counts::verdicts) == 0 {
            return Some("no run gave a verdict, so nothing was tested".to_owned());
        }
        let reachable = self.total(|counts| counts.reachable);
        let unreachable = self.total(|counts| counts.right) - reachable;
        let sides = [(reachable, self.missed_targets, "reachable"), (unreachable, self.false_alarms, "unreachable")];
        if let Some((.., target)) = sides.iter().find(|(right, wrong, _)| *right == 0 && *wrong >= ALWAYS_WRONG) {
            return Some(format!("its verdict is wrong on every {target} program"));
        }
        // A tool may lack what a style needs, such as arrays.
        let is_refused =
            |(form, counts): &&(Form, Counts)| form.style != Style::Plain && counts.failed == counts.runs();
        let tried = self.by_form.iter().filter(|entry| entry.1.runs() > 0 && !is_refused(entry));
        // Each form has the same weight, since one on which the tool fails is drawn less often.
        let parts: Vec<f64> =
            tried.map(|(_, counts)| (counts.failed + counts.unrepeated) as f64 / counts.runs() as f64).collect();
        let part = parts.iter().sum::<f64>() / parts.len() as f64;
        let reason = format!("it failed on {:.0}% of the programs, so those runs tested nothing", 100.0 * part);
        (part > MAX_FAILED_PART).then_some(reason)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::compiler::emit::Property;
    use crate::compiler::encode::Encoding;

    const FORMS: [Form; 2] = [
        Form { encoding: Encoding::Flat, style: Style::Plain, property: Property::UnreachCall },
        Form { encoding: Encoding::Flat, style: Style::Tables, property: Property::UnreachCall },
    ];

    fn shortfall(runs: &[(usize, Outcome)]) -> Option<String> {
        let mut tally = Tally::new(&FORMS);
        for (form, outcome) in runs {
            tally.count(FORMS[*form], outcome);
        }
        tally.shortfall()
    }

    #[test]
    fn a_tool_passes_only_if_it_was_tested() {
        let failed = || Outcome::Failed("parse error".to_owned());
        assert!(shortfall(&[]).unwrap().contains("nothing was tested"));
        assert!(shortfall(&[(0, Outcome::Timeout), (1, Outcome::Unknown)]).is_some());
        assert!(shortfall(&[(0, Outcome::Right(true)), (0, failed())]).unwrap().contains("50%"));
        assert!(shortfall(&[(0, failed()), (1, Outcome::Right(true))]).is_some());
        assert_eq!(shortfall(&[(0, Outcome::Right(true)), (0, Outcome::Unknown), (1, failed())]), None);
    }
}
