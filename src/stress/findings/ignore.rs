//! The list that `--ignore` reads, which names the findings that the user already knows of.

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};
use std::path::Path;

use super::ids::{is_id, parts_of, without_options};
use crate::base::error::{Result, fault, offset_in};
use crate::base::text::quoted;
use crate::compiler::emit::idioms::OPTION_PREFIX;
use crate::compiler::emit::{Idiom, Style};
use crate::model::read::Source;

const WILDCARD: char = '*';
/// At most this many lines get a warning, since finding a line's number takes a pass over the file.
const MAX_WARNINGS: usize = 10;

#[derive(Clone, Default)]
pub struct IgnoreList {
    ids: HashSet<String>,
    /// The ids without idioms, which also cover larger programs.
    sized_ids: BTreeSet<String>,
    /// The patterns, keyed by the text before their first wildcard.
    patterns: HashMap<String, Vec<String>>,
    /// Each set of idioms and options that a line names, with the id of the first such line.
    pub parts: Vec<(Vec<&'static str>, String)>,
    /// The number of findings that each line has covered.
    pub counts: BTreeMap<String, usize>,
}

/// Returns whether the id matches the pattern, in which a wildcard stands for any text.
fn matches(pattern: &str, id: &str) -> bool {
    let parts: Vec<&str> = pattern.split(WILDCARD).collect();
    let [first, middle @ .., last] = &parts[..] else { return pattern == id };
    let between = id.strip_prefix(first).and_then(|rest| rest.strip_suffix(last));
    between.and_then(|rest| middle.iter().try_fold(rest, |rest, part| Some(rest.split_once(part)?.1))).is_some()
}

/// Returns whether `line`, an id without idioms, covers `id` because that finding could be shrunk to it.
fn covers_by_size(line: &str, id: &str) -> bool {
    parts_of(line).zip(parts_of(id)).is_some_and(|((kind, style, size), other)| {
        kind == other.0 && [other.1, Style::Plain.name()].contains(&style) && size <= other.2
    })
}

impl IgnoreList {
    /// Reads a list in which each line has an id, a pattern or the name of a finding's folder. Any other line is
    /// reported to `warn`.
    pub fn read(path: &Path, known: &[&'static Idiom], warn: &dyn Fn(&str)) -> Result<IgnoreList> {
        let source = Source::open(path)?;
        let known: HashSet<&'static str> = known.iter().map(|idiom| idiom.name).collect();
        let mut list = IgnoreList::default();
        let mut seen_parts = HashSet::new();
        let mut strays = Vec::new();
        for word in source.text.lines().filter_map(|line| line.split('#').next()?.split_whitespace().next()) {
            let name = word.trim_end_matches('/').rsplit('/').next().unwrap_or_default();
            if let Some((start, _)) = name.split_once(WILDCARD) {
                list.patterns.entry(start.to_owned()).or_default().push(name.to_owned());
                continue;
            }
            if !is_id(name) {
                strays.push(word);
                continue;
            }
            let id = name.split('.').take(2).collect::<Vec<_>>().join(".");
            let named: Vec<&str> = name.split(['.', '+']).skip(1).collect();
            let as_option = |own: &str| own.starts_with(OPTION_PREFIX).then(|| own.to_owned().leak() as &'static str);
            let parts: Vec<&'static str> =
                named.iter().filter_map(|own| known.get(*own).copied().or_else(|| as_option(own))).collect();
            // An id that also names something unknown covers fewer programs. The id of a crash has a hash too.
            let is_whole = named.len() - parts.len() <= usize::from(id.starts_with("crash."));
            if is_whole && !parts.is_empty() && seen_parts.insert(parts.clone()) {
                list.parts.push((parts, id.clone()));
            }
            list.sized_ids.extend(parts_of(&id).map(|_| id.clone()));
            list.ids.insert(id);
        }
        for word in strays.iter().take(MAX_WARNINGS) {
            let cause = format!("{} is not the id of a finding, so it ignores nothing", quoted(word));
            let located = source.locate(fault::<()>(offset_in(&source.text, word), cause));
            located.unwrap_or_else(|error| warn(&format!("warning: {error}")));
        }
        if strays.len() > MAX_WARNINGS {
            warn(&format!("warning: {} more lines ignore nothing", strays.len() - MAX_WARNINGS));
        }
        Ok(list)
    }

    /// Returns the line that is this id, with or without its options, or a pattern that matches it.
    fn line_naming(&self, id: &str) -> Option<&String> {
        let starts = (0..=id.len()).filter_map(|length| self.patterns.get(id.get(..length)?));
        self.ids
            .get(id)
            .or_else(|| self.ids.get(without_options(id)))
            .or_else(|| starts.flatten().find(|pattern| matches(pattern, id)))
    }

    pub fn names(&self, id: &str) -> bool {
        self.line_naming(id).is_some()
    }

    /// Counts one more finding with this id. Returns how many its line has covered, or `None` if no line covers it.
    pub fn count(&mut self, id: &str) -> Option<usize> {
        let line = self.line_naming(id).or_else(|| self.sized_ids.iter().find(|line| covers_by_size(line, id)))?;
        let count = self.counts.entry(line.clone()).or_default();
        *count += 1;
        Some(*count)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::compiler::emit::idioms::built_in;

    #[test]
    fn a_list_takes_ids_folders_and_patterns_as_people_save_them() {
        let file = tempfile::NamedTempFile::new().unwrap();
        let text = "\u{feff}# known\r\nfound/crash.0123abcd.comma/\r\n\r\nfalse-alarm.plain-16-bit # since May\r\nnonsense\r\nwrong-verdict.*\r\n*.sv-*-part\r\n";
        std::fs::write(&file, text).unwrap();
        let warnings = std::cell::RefCell::new(String::new());
        let mut list =
            IgnoreList::read(file.path(), built_in(), &|warning| warnings.borrow_mut().push_str(warning)).unwrap();
        assert!(warnings.borrow().contains(":5:1: `nonsense`"));
        assert_eq!((&*list.parts[0].1, list.parts[0].0[0]), ("crash.0123abcd", "comma"));
        for id in [
            "crash.0123abcd+opt-z3",
            "false-alarm.plain-16-bit",
            "false-alarm.tables-wide",
            "wrong-verdict.a+b",
            "false-trace.sv-chosen-part",
        ] {
            assert!(list.count(id).is_some(), "{id}");
        }
        for id in ["false-alarm.plain-8-bit", "crash.plain-wide", "false-trace.sv-part", "false-trace.sv-chosen-parts"]
        {
            assert!(list.count(id).is_none(), "{id}");
        }
    }
}
