//! Recognises the faults that `docs/faults.md` lists, so that a new one stands out.

use super::ids::without_options;
use crate::compiler::emit::Idiom;

/// The table that `scripts/faults write` generates from `fixtures/faults/`. Its columns are the tool, an id, the
/// fixture and a link.
const TABLE: &str = include_str!("../../../templates/known-faults.tsv");

#[derive(Clone, Copy, serde::Serialize)]
pub struct KnownFault {
    fixture: &'static str,
    tracker: Option<&'static str>,
}

fn faults_of(tool: &str) -> impl Iterator<Item = (&'static str, KnownFault)> {
    TABLE.lines().filter_map(move |line| {
        let mut columns = line.split('\t');
        columns.next().filter(|own| own.eq_ignore_ascii_case(tool))?;
        let id = columns.next()?;
        Some((id, KnownFault { fixture: columns.next()?, tracker: columns.next().filter(|link| !link.is_empty()) }))
    })
}

pub fn has_known_faults(tool: &str) -> bool {
    faults_of(tool).next().is_some()
}

impl KnownFault {
    /// Looks up a finding among the known faults. The location of a crash moves between versions of a tool, so a crash
    /// with a single idiom is also matched by that idiom.
    pub fn matching(tool: &str, id: &str, idioms: &[&Idiom]) -> Option<KnownFault> {
        let by_idiom = match idioms {
            [only] if id.starts_with("crash.") && only.is_built_in => Some(format!("crash.{}", only.name)),
            _ => None,
        };
        [id, without_options(id)]
            .into_iter()
            .chain(by_idiom.as_deref())
            .find_map(|id| faults_of(tool).find(|fault| fault.0 == id))
            .map(|fault| fault.1)
    }

    pub fn description(&self) -> String {
        self.tracker.map_or(self.fixture.to_owned(), |link| format!("{}, reported at {link}", self.fixture))
    }
}
