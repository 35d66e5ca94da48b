//! Tracks the idioms and options to leave out of later programs, so that one fault or refusal does not hide the rest.

use std::collections::BTreeMap;

use crate::compiler::emit::Idiom;
use crate::compiler::emit::idioms::OPTION_PREFIX;

/// An idiom or option is too slow once this many of its programs have timed out, if those are more than half of them.
const MAX_TIMEOUTS: usize = 3;

#[derive(Clone, Copy, PartialEq)]
pub enum Reason {
    Fault,
    Refused,
    Slow,
    /// The referee has shown ilp2bp's own answer to be wrong.
    OwnFault,
}

pub struct Exclusion {
    /// The names of idioms and options that no later run may have all together.
    pub parts: Vec<&'static str>,
    pub why: Reason,
    pub detail: String,
}

#[derive(Clone, Copy, Default)]
struct Uses {
    programs: usize,
    timeouts: usize,
    verdicts: usize,
}

#[derive(Default)]
pub struct Exclusions {
    pub all: Vec<Exclusion>,
    uses: BTreeMap<&'static str, Uses>,
}

impl Exclusions {
    pub fn learn(&mut self, parts: Vec<&'static str>, why: Reason, detail: String) {
        if !parts.is_empty() || why != Reason::Fault {
            // What looked like the tool's fault may turn out to be none.
            self.all.retain(|exclusion| exclusion.parts != parts || exclusion.why == Reason::OwnFault);
            self.all.push(Exclusion { parts, why, detail });
        }
    }

    fn has_led_to_verdict(&self, part: &str) -> bool {
        self.uses.get(part).is_some_and(|uses| uses.verdicts > 0)
    }

    /// Returns whether `parts` is a single option under which the tool has given a verdict before.
    pub fn is_working_option(&self, parts: &[&str]) -> bool {
        matches!(parts, [only] if only.starts_with(OPTION_PREFIX) && self.has_led_to_verdict(only))
    }

    /// Excludes parts that the tool has refused. An option that has ever led to a verdict is kept, since a tool may
    /// reject it on some programs only.
    pub fn learn_refusal(&mut self, parts: Vec<&'static str>, detail: String) {
        if !self.is_working_option(&parts) {
            self.learn(parts, Reason::Refused, detail);
        }
    }

    /// Excludes all the idioms that use a keyword such as `_Complex`, if a refusal names that keyword and the tool has
    /// never answered a program that has it.
    pub fn learn_refused_keyword(&mut self, refused: &[&Idiom], detail: &str, allowed: &[&'static Idiom]) {
        let words = detail.split(|character: char| !character.is_ascii_alphanumeric() && character != '_');
        for keyword in words.filter(|word| word.starts_with('_') && refused.iter().any(|idiom| idiom.names(word))) {
            let names: Vec<&'static str> =
                allowed.iter().filter(|idiom| idiom.names(keyword)).map(|idiom| idiom.name).collect();
            if !names.iter().any(|name| self.has_led_to_verdict(name)) {
                for name in names {
                    self.learn(vec![name], Reason::Refused, detail.to_owned());
                }
            }
        }
    }

    pub fn was_tried(&self, part: &str) -> bool {
        self.uses.contains_key(part)
    }

    /// Returns how many runs have used each option or, if `are_options` is false, each idiom.
    pub fn programs_with(&self, are_options: bool) -> BTreeMap<&'static str, usize> {
        let uses = self.uses.iter().filter(|(name, _)| name.starts_with(OPTION_PREFIX) == are_options);
        uses.map(|(&name, uses)| (name, uses.programs)).collect()
    }

    pub fn with_reason(&self, why: Reason) -> impl Iterator<Item = &Exclusion> {
        self.all.iter().filter(move |exclusion| exclusion.why == why)
    }

    pub fn count(&mut self, parts: &[&'static str], has_timed_out: bool, has_verdict: bool) {
        for &part in parts {
            let uses = self.uses.entry(part).or_default();
            uses.programs += 1;
            uses.verdicts += usize::from(has_verdict);
            uses.timeouts += usize::from(has_timed_out);
            if uses.timeouts >= MAX_TIMEOUTS && 2 * uses.timeouts > uses.programs {
                self.learn(vec![part], Reason::Slow, "most of its programs time out".to_owned());
            }
        }
    }

    /// Returns the reason why this combination of parts is excluded, if it is.
    pub fn against(&self, parts: &[&'static str]) -> Option<Reason> {
        let is_meant = |exclusion: &&Exclusion| exclusion.parts.iter().all(|part| parts.contains(part));
        self.all.iter().filter(|exclusion| !exclusion.parts.is_empty()).find(is_meant).map(|exclusion| exclusion.why)
    }

    pub fn without_excluded(&self, mut drawn: Vec<&'static str>) -> Vec<&'static str> {
        for exclusion in &self.all {
            if exclusion.parts.iter().all(|part| drawn.contains(part)) {
                drawn.retain(|part| exclusion.parts.first() != Some(part));
            }
        }
        drawn
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::compiler::emit::idioms::built_in;

    #[test]
    fn a_refused_keyword_takes_its_other_idioms_along_unless_it_has_worked() {
        let with_keyword: Vec<&Idiom> = built_in().iter().copied().filter(|idiom| idiom.names("_Complex")).collect();
        let names: Vec<&str> = with_keyword.iter().map(|idiom| idiom.name).collect();
        for has_worked in [false, true] {
            let mut exclusions = Exclusions::default();
            exclusions.count(&names[1..2], false, has_worked);
            exclusions.learn_refused_keyword(&with_keyword[..1], "`_Complex` is unsupported.", built_in());
            assert_eq!(exclusions.all.len(), if has_worked { 0 } else { names.len() });
        }
    }

    #[test]
    fn a_pair_is_kept_apart_and_a_slow_idiom_is_left_out() {
        let parts = vec!["a", "b", "opt-c"];
        let mut exclusions = Exclusions::default();
        exclusions.learn(parts[..2].to_vec(), Reason::Fault, String::new());
        assert_eq!(exclusions.without_excluded(parts.clone()), parts[1..]);
        assert_eq!(exclusions.without_excluded(parts[..1].to_vec()), parts[..1]);
        for _ in 0..MAX_TIMEOUTS {
            exclusions.count(&parts[1..], true, false);
            exclusions.count(&parts[1..2], false, true);
            exclusions.count(&parts[1..2], false, true);
        }
        assert_eq!(exclusions.without_excluded(parts[1..].to_vec()), parts[1..2]);
    }
}
