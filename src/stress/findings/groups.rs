//! Groups findings by their cause. Each group has one folder, which holds its smallest finding.

use std::path::{Path, PathBuf};
use std::time::Duration;

use super::ids::{folder_name, id_of};
use super::ignore::IgnoreList;
use super::published_faults::{KnownFault, has_known_faults};
use super::report::{self, ToolInfo};
use crate::base::error::Result;
use crate::base::text::{counted, printable};
use crate::stress::judge::runner::Finding;

pub struct Group {
    pub id: String,
    pub folder: PathBuf,
    pub count: usize,
    pub smallest: Finding,
    /// The time spent on shrinking the group's findings.
    pub time: Duration,
    pub known: Option<KnownFault>,
    /// Whether the tool has known faults and this is not one of them.
    is_new: bool,
}

impl Group {
    pub fn description(&self) -> String {
        let Finding { transcript, kind, explanation, .. } = &self.smallest;
        let lines = counted(transcript.program.1.iter().filter(|&&byte| byte == b'\n').count(), "line");
        let mut text = format!("{}: {}, {lines}", self.folder.to_string_lossy(), kind.name().replace('-', " "));
        text.extend(self.known.map(|known| format!(", known as {}", known.description())));
        text.extend(self.is_new.then_some(", NEW"));
        text.extend(explanation.iter().map(|sentence| format!(": {}", sentence.trim_end_matches('.'))));
        printable(&text).to_string()
    }
}

/// The record of the findings that had the same id before they were shrunk.
struct History {
    id: String,
    count: usize,
    /// The id that the last of these findings had after shrinking.
    became: Option<String>,
}

pub struct Groups<'a> {
    root: &'a Path,
    tool_info: &'a ToolInfo,
    pub all: Vec<Group>,
    pub ignored: IgnoreList,
    histories: Vec<History>,
}

impl<'a> Groups<'a> {
    pub fn new(root: &'a Path, tool_info: &'a ToolInfo, ignored: IgnoreList) -> Groups<'a> {
        Groups { root, tool_info, all: Vec::new(), ignored, histories: Vec::new() }
    }

    /// Counts one more finding for the group with this id. Returns false if there is no such group.
    pub fn count(&mut self, id: &str) -> bool {
        let Some(group) = self.all.iter_mut().find(|group| group.id == id) else { return false };
        group.count += 1;
        true
    }

    /// Counts one more finding for a known cause that has idioms or options, all of which are among `parts`.
    pub fn count_suspect(&mut self, parts: &[&'static str]) {
        let is_suspect = |own: &[&str]| !own.is_empty() && own.iter().all(|part| parts.contains(part));
        if let Some(group) = self.all.iter_mut().find(|group| is_suspect(&group.smallest.parts())) {
            group.count += 1;
        } else if let Some((_, id)) = self.ignored.parts.iter().find(|(own, _)| is_suspect(own)).cloned() {
            self.ignored.count(&id);
        }
    }

    /// Returns the id that a finding without idioms will most likely have after shrinking, or `None` if it is worth
    /// shrinking. Findings with the same id are shrunk ever more rarely, so that one fault cannot take all the time.
    pub fn likely_cause(&mut self, id: &str) -> Option<String> {
        let Some(history) = self.histories.iter_mut().find(|history| history.id == id) else {
            self.histories.push(History { id: id.to_owned(), count: 1, became: None });
            return None;
        };
        history.count += 1;
        history.became.clone().filter(|_| !history.count.is_power_of_two())
    }

    /// Returns the final id of a finding that had the id `before`. If time ran out while it was shrunk, it joins the
    /// cause of the previous such finding instead of starting a new one.
    pub fn cause_of(&mut self, before: &str, finding: &Finding, is_shrunk: bool) -> String {
        let Some(history) = self.histories.iter_mut().find(|history| history.id == before) else {
            return id_of(finding);
        };
        let id = history.became.take().filter(|_| !is_shrunk).unwrap_or_else(|| id_of(finding));
        history.became.insert(id).clone()
    }

    /// Adds a finding to the group for `id`, and returns the group if it is new.
    pub fn add(&mut self, id: String, finding: Finding, time: Duration) -> Result<Option<&Group>> {
        let length = |finding: &Finding| finding.transcript.program.1.len();
        if let Some(group) = self.all.iter_mut().find(|group| group.id == id) {
            group.count += 1;
            group.time += time;
            if length(&finding) < length(&group.smallest) {
                report::write(&finding, &id, self.tool_info, &group.folder)?;
                group.smallest = finding;
            }
            return Ok(None);
        }
        let idioms: Vec<&str> = finding.idioms().iter().map(|idiom| idiom.name).collect();
        let folder = self.root.join(folder_name(&id, &idioms));
        report::write(&finding, &id, self.tool_info, &folder)?;
        let known = KnownFault::matching(self.tool_info.name, &id, &finding.idioms());
        let is_new = known.is_none() && has_known_faults(self.tool_info.name);
        self.all.push(Group { id, folder, count: 1, smallest: finding, time, known, is_new });
        Ok(self.all.last())
    }
}
