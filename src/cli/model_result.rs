//! What `check` and `optimize` find out about one model, and how that is printed.

use std::io::{self, Write};
use std::path::Path;
use std::sync::Arc;
use std::time::Instant;

use serde::{Serialize, Serializer};

use super::common::{tell_all, with_warnings};
use super::number_format::Digits;
use super::status::Watch;
use crate::base::error::Result;
use crate::base::output::write_to;
use crate::base::resources::budget::Budget;
use crate::base::text::printable;
use crate::model::Model;
use crate::solver::check::{CheckOptions, Evidence, Report, Stopped, Verdict};
use crate::solver::prove::Claim;
use crate::solver::rounding_warnings::RetryTime;

pub trait Reply: Sized + Send + 'static {
    /// Fails if the model does not suit the subcommand.
    fn prepare(model: &mut Model) -> Result<()>;
    fn find(model: &Arc<Model>, options: &CheckOptions, budget: &Budget<'_>, watch: &Watch) -> Result<Self>;
    /// Adds what the user must know of rounding and tolerance.
    fn qualify(&mut self, model: &Model, options: &CheckOptions, retry_time: RetryTime);
    /// What a certificate could show.
    fn claim(&self) -> Option<Claim>;
    /// What is left of it if no certificate was found.
    fn uncertified(self, reason: String) -> Self;
    fn unknown(reason: String) -> Self;
    /// For work that has not stopped by itself.
    fn so_far(watch: &Watch, reason: String) -> Result<Self>;
    /// Says which limit has ended the search, unless it had its answer by then.
    fn stop(&mut self, stopped: Option<Stopped>);
    fn report(&self) -> &Report;
    fn report_mut(&mut self) -> &mut Report;
    fn verdict(&self) -> String;
    /// The keys that are added to those of `report`.
    fn json(&self) -> Vec<(&'static str, serde_json::Value)>;
    /// What follows the verdict. A solution may be too long to hold twice, so they come one by one.
    fn lines(&self, digits: Digits) -> impl Iterator<Item = String>;
    /// Leaves the file alone if there is nothing to write.
    fn write_solution(&self, path: &Path, digits: Digits) -> Result<()>;
    /// What shows a verdict for which VIPR has no claim.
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

/// With several files, each verdict stands behind its file's name and the rest is indented.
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

/// For the commands that answer as `check` does.
pub fn print_report(file: &Path, model: Option<&Model>, report: Report, is_json: bool, started: Instant) -> Result<()> {
    match is_json {
        true => print_json(file, model.map(Model::fingerprint), &Ok(report), started.elapsed().as_secs_f64()),
        false => print_text(&report, None, Digits::default()),
    }
}

/// Who decided, and why. For a verdict that `excludes` solutions, also what that rests on.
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
