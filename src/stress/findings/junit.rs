//! Writes the results of a run as JUnit XML, which CI systems display.

use std::collections::HashMap;
use std::path::Path;
use std::time::Duration;

use askama::Template;

use super::label::REPORT_FILE;
use crate::base::text::xml;

#[derive(Clone, Copy, PartialEq)]
pub enum Flaw {
    Failure,
    Error,
    Skipped,
}

impl Flaw {
    fn tag(self) -> &'static str {
        match self {
            Flaw::Failure => "failure",
            Flaw::Error => "error",
            Flaw::Skipped => "skipped",
        }
    }
}

pub struct Entry {
    class: &'static str,
    name: String,
    flaw: Option<Flaw>,
    message: String,
    /// The text of the entry. It repeats the message, because GitLab shows only the body.
    body: String,
    time: Duration,
}

impl Entry {
    pub fn new(class: &'static str, name: &str, flaw: Option<Flaw>, message: &str, time: Duration) -> Entry {
        Entry { class, name: name.to_owned(), flaw, message: message.to_owned(), body: message.to_owned(), time }
    }

    /// Returns the entry for a run that has not tested the tool.
    pub fn error(reason: &str) -> Entry {
        Entry::new("run", "tested", Some(Flaw::Error), reason, Duration::ZERO)
    }

    /// Adds the report of the finding in this folder to the body.
    pub fn with_report_in(self, folder: &Path) -> Entry {
        let report = std::fs::read(folder.join(REPORT_FILE)).unwrap_or_default();
        Entry { body: format!("{}\n\n{}", self.body, String::from_utf8_lossy(&report)), ..self }
    }

    fn escaped_body(&self) -> String {
        self.body.lines().map(xml).collect::<Vec<_>>().join("\n")
    }
}

#[derive(Template)]
#[template(path = "junit.xml", escape = "none")]
pub struct Suite<'a> {
    tool: &'a str,
    entries: Vec<Entry>,
}

impl<'a> Suite<'a> {
    /// Creates a suite. A repeated name gets a number, because GitLab drops a test whose name it has already seen.
    pub fn new(tool: &'a str, mut entries: Vec<Entry>) -> Suite<'a> {
        let mut counts: HashMap<String, usize> = HashMap::new();
        for entry in &mut entries {
            let count = counts.entry(entry.name.clone()).or_default();
            *count += 1;
            if *count > 1 {
                entry.name += &format!(" ({count})");
            }
        }
        Suite { tool, entries }
    }

    fn count(&self, flaw: Flaw) -> usize {
        self.entries.iter().filter(|entry| entry.flaw == Some(flaw)).count()
    }

    fn seconds(&self) -> f64 {
        self.entries.iter().map(|entry| entry.time.as_secs_f64()).sum()
    }
}
