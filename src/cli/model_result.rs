//! This module defines the result that `check` or `optimize` gives for one model, and prints it as text or JSON.

use std::io::{self, Write};
use std::path::Path;
use std::sync::Arc;
use std::time::Instant;

use serde::{Serialize, Serializer};

use super::common::{tell_all, with_warnings};
use super::number_format::Digits;
use super::status::FileProgress;
use crate::base::error::Result;
use crate::base::output::write_to;
use crate::base::resources::budget::Budget;
use crate::base::text::printable;
use crate::model::Model;
use crate::numerics::simplex::linear::Multiples;
use crate::solver::check::{CheckOptions, Evidence, Report, Stopped, Verdict};
use crate::solver::prove::Claim;
use crate::solver::rounding_warnings::RetryTime;

/// The result of `check` or `optimize` for one model, with the steps that compute and print it.
pub trait Reply: Sized + Send + 'static {
    /// Fails if the model does not suit the subcommand.
    fn prepare(model: &mut Model) -> Result<()>;
    fn find(model: &Arc<Model>, options: &CheckOptions, budget: &Budget<'_>, watch: &FileProgress) -> Result<Self>;
    /// Adds the warnings about rounded data and `--tolerance`.
    fn qualify(&mut self, model: &Model, options: &CheckOptions, retry_time: RetryTime);
    /// Returns the claim that a certificate would have to prove, if there is one.
    fn claim(&self) -> Option<Claim>;
    /// Returns the multiples of the rows that prove the optimum of a linear program, if the search has kept them.
    fn multiples(&self) -> Option<&Multiples> {
        None
    }
    /// Returns the weaker result that remains when a certificate was required but none was found.
    fn uncertified(self, reason: String) -> Self;
    fn unknown(reason: String) -> Self;
    /// Returns the best result so far of a search that did not stop by itself.
    fn so_far(watch: &FileProgress, reason: String) -> Result<Self>;
    /// Records which limit ended the search, unless the search already had its answer.
    fn stop(&mut self, stopped: Option<Stopped>);
    fn report(&self) -> &Report;
    fn report_mut(&mut self) -> &mut Report;
    fn verdict(&self) -> String;
    /// Returns the JSON entries that this subcommand adds to those of the report.
    fn json(&self) -> Vec<(&'static str, serde_json::Value)>;
    /// Returns the lines that follow the verdict. They come one by one, because a solution may be too large to hold in
    /// memory twice.
    fn lines(&self, digits: Digits) -> impl Iterator<Item = String>;
    /// Writes the file of `--solution-out`, or leaves it untouched if there is nothing to write.
    fn write_solution(&self, path: &Path, digits: Digits) -> Result<()>;
    /// Returns a JSON certificate for a verdict that the VIPR format cannot express.
    fn own_certificate(&self) -> Option<serde_json::Value> {
        None
    }
}

struct Values<'a>(&'a Report);

impl Serialize for Values<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(self.0.solution())
    }
}

#[derive(Serialize)]
struct JsonLine<'a> {
    file: &'a str,
    verdict: String,
    solution: Option<Values<'a>>,
    #[serde(flatten)]
    rest: serde_json::Value,
}

pub fn print_json<R: Reply>(file: &Path, fingerprint: Option<String>, reply: &Result<R>, seconds: f64) -> Result<()> {
    let failed;
    let shown = match reply {
        Ok(reply) => reply,
        Err(error) => {
            failed = R::unknown(error.to_string());
            &failed
        }
    };
    let report = shown.report();
    tell_all(&report.warnings);
    let mut rest = serde_json::json!({
        "decided_by": report.decided_by,
        "reason": report.reason,
        "stopped": report.stopped,
        "evidence": report.evidence,
        "warnings": report.warnings,
        "seconds": (seconds * 1e6).round() / 1e6,
        "fingerprint": fingerprint,
    });
    for (key, value) in shown.json() {
        rest[key] = value;
    }
    if reply.is_err() {
        rest["error"] = true.into();
    }
    let solution = (report.verdict == Verdict::Feasible).then_some(Values(report));
    let line = JsonLine { file: &file.to_string_lossy(), verdict: shown.verdict(), solution, rest };
    write_to(None, |out| {
        serde_json::to_writer(&mut *out, &line)?;
        writeln!(out)
    })
}

/// Prints a result as text. If `file` is given, its name precedes the verdict and the other lines are indented.
pub fn print_text(reply: &impl Reply, file: Option<&Path>, digits: Digits) -> Result<()> {
    let heading = file.map(|file| format!("{}: ", printable(&file.to_string_lossy()))).unwrap_or_default();
    let indent = if file.is_some() { "  " } else { "" };
    write_to(None, |out: &mut dyn Write| -> io::Result<()> {
        writeln!(out, "{heading}{}", reply.verdict())?;
        for line in reply.lines(digits) {
            writeln!(out, "{indent}{line}")?;
        }
        out.write_all(with_warnings(String::new(), &reply.report().warnings, indent).as_bytes())
    })
}

/// Prints a report in the same form as `check` does, for `replay` and `gather`.
pub fn print_report(file: &Path, model: Option<&Model>, report: Report, is_json: bool, started: Instant) -> Result<()> {
    match is_json {
        true => print_json(file, model.map(Model::fingerprint), &Ok(report), started.elapsed().as_secs_f64()),
        false => print_text(&report, None, Digits::default()),
    }
}

/// Returns the line that says which engine decided, and why. If `excludes` is set, the verdict rules out solutions, and
/// the line also names the evidence for that.
pub fn reason_line(report: &Report, excludes: bool) -> String {
    let evidence = match report.evidence.filter(|_| excludes) {
        Some(Evidence::Checked) => " (evidence: a checked certificate)",
        Some(Evidence::Trusted) => " (evidence: trusted, no certificate)",
        None => "",
    };
    report
        .decided_by()
        .map_or_else(|| report.reason.clone(), |who| format!("decided by {who}: {}{evidence}", report.reason))
}

pub fn value_lines<'a>(
    values: impl Iterator<Item = (&'a str, String)>,
    digits: Digits,
) -> impl Iterator<Item = String> {
    values.map(move |(name, value)| format!("{} = {}", printable(name), digits.marked(&value)))
}
