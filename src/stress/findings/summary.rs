//! Summarises what a run has covered and found, as text, JSON or JUnit entries.

use std::collections::BTreeMap;
use std::time::Duration;

use indexmap::IndexMap;

use super::groups::Group;
use super::junit::{Entry, Flaw};
use super::label::Label;
use crate::base::text::{counted, printable};
use crate::compiler::emit::idioms::OPTION_PREFIX;
use crate::stress::generate::exclusions::{Exclusion, Exclusions, Reason};
use crate::stress::judge::tally::Tally;

pub struct Summary {
    pub(in crate::stress) tally: Tally,
    pub(in crate::stress) seed: u64,
    pub(in crate::stress) groups: Vec<Group>,
    pub(in crate::stress) ignored: BTreeMap<String, usize>,
    pub(in crate::stress) exclusions: Exclusions,
    /// The names of the idioms and options that no run has used.
    pub(in crate::stress) untried: Vec<&'static str>,
}

impl Summary {
    pub(in crate::stress) fn of(tally: Tally, seed: u64) -> Summary {
        Summary {
            tally,
            seed,
            groups: Vec::new(),
            ignored: BTreeMap::new(),
            exclusions: Exclusions::default(),
            untried: Vec::new(),
        }
    }

    pub fn has_findings(&self) -> bool {
        !self.groups.is_empty()
    }

    /// Returns the reason, if any, why the run does not count as a successful test of the tool.
    pub fn shortfall(&self) -> Option<String> {
        self.tally.shortfall()
    }

    /// Returns a description of each case in which a referee has shown ilp2bp's own answer to be wrong.
    pub fn own_faults(&self) -> impl Iterator<Item = &str> {
        self.exclusions.with_reason(Reason::OwnFault).map(|exclusion| &*exclusion.detail)
    }

    /// Returns the forms, idioms and options that no run has used. Each list comes with the noun for its items.
    fn untried(&self) -> [(&'static str, Vec<String>); 3] {
        let names = self.untried.iter().map(|&name| name.to_owned());
        let (options, idioms) = names.partition(|name| name.starts_with(OPTION_PREFIX));
        [("form", self.tally.untried()), ("idiom", idioms), ("option", options)]
    }

    pub fn text(&self) -> String {
        let mut lines = vec![self.tally.headline(self.groups.len())];
        lines.extend(self.tally.lines());
        for (are_options, noun) in [(false, "idiom"), (true, "option")] {
            let count = self.exclusions.programs_with(are_options).len();
            lines.extend((count > 0).then(|| format!("  {} used", counted(count, noun))));
        }
        let untried = self.untried().into_iter().filter(|(_, names)| !names.is_empty());
        let untried: Vec<String> = untried.map(|(noun, names)| counted(names.len(), noun).to_string()).collect();
        lines.extend((!untried.is_empty()).then(|| format!("  not tried: {}", untried.join(", "))));
        for (why, heading) in [(Reason::Refused, "refused"), (Reason::Slow, "too slow")] {
            let mut by_message: IndexMap<&str, Vec<String>> = IndexMap::new();
            for Exclusion { parts, detail, .. } in self.exclusions.with_reason(why) {
                let subject = if parts.is_empty() { "long runs".to_owned() } else { parts.join(" with ") };
                by_message.entry(detail).or_default().push(subject);
            }
            for (message, subjects) in by_message {
                lines.push(format!("  {heading}: {}: `{}`", subjects.join(", "), printable(message)));
            }
        }
        lines.extend(
            self.ignored
                .iter()
                .map(|(line, &count)| format!("  ignored: {}; seen {}", printable(line), counted(count, "time"))),
        );
        lines.extend(
            self.groups.iter().map(|group| format!("{}; seen {}", group.description(), counted(group.count, "time"))),
        );
        lines.join("\n") + "\n"
    }

    pub fn json(&self) -> serde_json::Value {
        let finding = |group: &Group| {
            let mut finding = Label::of(&group.smallest, &group.id, self.seed).json(&group.folder);
            finding["count"] = group.count.into();
            finding["explanation"] = group.smallest.explanation.clone().into();
            finding["known"] = serde_json::json!(group.known);
            finding
        };
        let exclusion = |exclusion: &Exclusion| {
            let (options, idioms): (Vec<&str>, Vec<_>) =
                exclusion.parts.iter().partition(|part| part.starts_with(OPTION_PREFIX));
            serde_json::json!({"idioms": idioms, "options": options, "message": exclusion.detail})
        };
        let mut json = self.tally.json();
        json["findings"] = self.groups.iter().map(finding).collect();
        json["ignored"] = serde_json::json!(self.ignored);
        json["idioms"] = serde_json::json!(self.exclusions.programs_with(false));
        json["options"] = serde_json::json!(self.exclusions.programs_with(true));
        json["refused"] = self.exclusions.with_reason(Reason::Refused).map(exclusion).collect();
        json["untried"] = self.untried().into_iter().map(|(noun, names)| (format!("{noun}s"), names)).collect();
        json["shortfall"] = self.shortfall().into();
        json["seed"] = self.seed.into();
        json
    }

    pub fn entries(&self) -> Vec<Entry> {
        let forms = self
            .tally
            .accounts()
            .map(|(form, account)| Entry::new("forms", &form.to_string(), None, &account, self.tally.time_of(form)));
        let found = self.groups.iter().map(|group| {
            Entry::new("findings", &group.id, Some(Flaw::Failure), &group.description(), group.time)
                .with_report_in(&group.folder)
        });
        let ignored = self
            .ignored
            .keys()
            .map(|line| Entry::new("findings", line, Some(Flaw::Skipped), "ignored", Duration::ZERO));
        let errors = self.shortfall().into_iter().chain(self.own_faults().map(str::to_owned));
        forms.chain(found).chain(ignored).chain(errors.map(|reason| Entry::error(&reason))).collect()
    }
}
