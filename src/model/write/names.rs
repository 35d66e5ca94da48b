//! This module replaces the names that an output format does not allow.

use std::fmt;

use rustc_hash::FxHashSet;

use crate::base::text::comment;

pub struct Names<'a> {
    original: Vec<&'a str>,
    pub written: Vec<String>,
}

impl<'a> Names<'a> {
    /// Keeps the first occurrence of each legal name, and replaces the others by fresh names that start with `prefix`.
    pub fn new(names: impl Iterator<Item = &'a str>, prefix: &str, is_legal: impl Fn(&str) -> bool) -> Names<'a> {
        let original: Vec<&str> = names.collect();
        let taken: FxHashSet<&str> = original.iter().copied().collect();
        let mut kept = FxHashSet::default();
        let mut fresh =
            (1u64..).map(|number| format!("{prefix}{number}")).filter(|name| !taken.contains(name.as_str()));
        let mut choose =
            |name: &'a str| if is_legal(name) && kept.insert(name) { Some(name.to_owned()) } else { fresh.next() };
        Names { written: original.iter().filter_map(|name| choose(name)).collect(), original }
    }

    /// Writes a comment line for each name that was replaced.
    pub fn explain(&self, mark: &str, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut replaced = self.written.iter().zip(&self.original).filter(|(written, original)| written != *original);
        replaced.try_for_each(|(written, original)| writeln!(f, "{mark} {written} stands for {}", comment(original)))
    }
}
