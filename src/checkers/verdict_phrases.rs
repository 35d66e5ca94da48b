//! Recognises the phrases in which tools commonly state a verdict when they follow no competition's conventions.

use crate::compiler::emit::Property;

/// The labels, in capitals, that may precede a verdict anywhere in a line. A bare `RESULT:` is not among them, because
/// in the middle of a line it may be about anything.
const LABELS: [&str; 8] = [
    "VERIFICATION RESULT:",
    "SV-COMP RESULT:",
    "OVERALL RESULT:",
    "FINAL RESULT:",
    "FINAL ANALYSIS RESULT:",
    "MODEL-CHECKING RESULT:",
    "VERDICT:",
    "(SAFETYRESULT ",
];
const OPENING_LABELS: [&str; 5] = ["RESULT:", "RESULT OF GAZER-THETA RUN:", "BRUNCH_STAT RESULT ", "CHECK:", "==>"];
const REACHABLE: [&str; 6] = ["FALSE", "UNSAFE", "INCORRECT", "FALSIFIED", "REACHABLE", "AVR-V"];
const UNREACHABLE: [&str; 6] = ["TRUE", "SAFE", "CORRECT", "VERIFIED", "UNREACHABLE", "AVR-H"];
const UNKNOWN: [&str; 6] = ["UNKNOWN", "INCONCLUSIVE", "INDETERMINATE", "UNDECIDED", "UNDETERMINED", "TIMEOUT"];
/// These verdicts count only as whole lines in capitals, optionally after a tool's name and `_`.
const SENTENCES: [(&str, Word); 4] = [
    ("VERIFICATION SUCCESSFUL", Word::Unreachable),
    ("VERIFICATION TRUE", Word::Unreachable),
    ("VERIFICATION FAILED", Word::Reachable),
    ("VERIFICATION FALSE", Word::Reachable),
];
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Word {
    Reachable,
    Unreachable,
    /// The tool does not know, or its verdict is about another property.
    Unknown,
}

/// Returns the verdict on reachability that a line states, or `None` if it states none.
pub fn word_in(line: &str) -> Option<Word> {
    word_about(Property::UnreachCall, line)
}

fn word_about(asked: Property, line: &str) -> Option<Word> {
    let asked = asked.asked();
    let line = line.trim();
    let spaced = line.replace('_', " ");
    let behind_name = line.split_once('_').filter(|parts| !parts.0.contains(' ')).map(|parts| parts.0.len() + 1);
    for start in [0].into_iter().chain(behind_name) {
        if let Some(&(_, word)) = SENTENCES.iter().find(|(sentence, _)| spaced[start..] == **sentence) {
            return Some(word);
        }
    }
    let upper = line.to_ascii_uppercase();
    let within = LABELS.iter().find_map(|label| Some(upper.split_once(label)?.1));
    let labelled = within.or_else(|| OPENING_LABELS.iter().find_map(|label| upper.strip_prefix(label)));
    let unlabelled = || upper.strip_prefix("VERIFICATION ").or(upper.strip_prefix("S "));
    match labelled {
        Some(verdict) => word_at(verdict.trim_start(), true, asked),
        None => word_at(&upper, false, asked)
            .or_else(|| word_at(unlabelled()?, false, asked).filter(|word| *word == Word::Unknown)),
    }
}

/// Reads the verdict at the start of a text. Only a verdict that followed a label may continue with a sentence.
fn word_at(verdict: &str, is_labelled: bool, asked: Property) -> Option<Word> {
    let (first, rest) = verdict.split_at(verdict.find([' ', '.', ',', '(', ')', '_']).unwrap_or(verdict.len()));
    let lists = [(REACHABLE, Word::Reachable), (UNREACHABLE, Word::Unreachable), (UNKNOWN, Word::Unknown)];
    let (_, word) = lists.into_iter().find(|(list, _)| list.contains(&first))?;
    let property = rest.trim_start().strip_prefix(['(', '_']).and_then(|named| named.split([')', ' ']).next());
    let named = Property::ALL.into_iter().find(|own| property.is_some_and(|name| own.row().aliases.contains(&name)));
    let is_bare_verdict = named.is_some() && property.is_some_and(|name| rest == format!("({name})"));
    match (word, property) {
        (Word::Reachable, Some(_)) if named != Some(asked) => Some(Word::Unknown),
        (Word::Unreachable, Some(_)) if !is_labelled && !is_bare_verdict => None,
        (Word::Unreachable, Some(_)) if named.is_some_and(|named| named != asked) => Some(Word::Unknown),
        (_, Some(_)) => Some(word),
        (Word::Unknown, None) if rest.starts_with(['.', ',']) => Some(word),
        (_, None) => (is_labelled || matches!(rest, "" | ".")).then_some(word),
    }
}

/// The verdicts that occur anywhere in a tool's output.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct StatedVerdicts {
    pub reachable: bool,
    pub unreachable: bool,
    pub unknown: bool,
}

impl StatedVerdicts {
    pub fn by(words: impl Iterator<Item = Word>) -> StatedVerdicts {
        let mut said = StatedVerdicts::default();
        for word in words {
            match word {
                Word::Reachable => said.reachable = true,
                Word::Unreachable => said.unreachable = true,
                Word::Unknown => said.unknown = true,
            }
        }
        said
    }

    pub fn in_lines<'a>(lines: impl Iterator<Item = &'a str>) -> StatedVerdicts {
        StatedVerdicts::about(Property::UnreachCall, lines)
    }

    /// Collects the verdicts on the property `asked`. If the last one is `unknown`, the earlier ones are dropped, since
    /// they came from a component of the tool.
    pub fn about<'a>(asked: Property, lines: impl Iterator<Item = &'a str>) -> StatedVerdicts {
        let words: Vec<Word> = lines.filter_map(|line| word_about(asked, line)).collect();
        let is_final = |word: &Word| words.last() != Some(&Word::Unknown) || *word == Word::Unknown;
        StatedVerdicts::by(words.iter().copied().filter(is_final))
    }

    pub fn is_verdict(self) -> bool {
        self.reachable || self.unreachable
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[track_caller]
    fn assert_all(lines: &[&str], expected: Option<Word>) {
        for line in lines {
            assert_eq!(word_in(line), expected, "{line}");
        }
    }

    #[test]
    fn the_common_forms_are_read_and_a_log_is_not() {
        let safe = ["true", "Safe.", "(SafetyResult Safe)", "SV-COMP result: true", "TOOL_VERIFICATION_SUCCESSFUL"];
        assert_all(&safe, Some(Word::Unreachable));
        assert_all(&["12:00 INFO: Verification result: TRUE. No violation", "==> TRUE"], Some(Word::Unreachable));
        let reached = ["false", "FALSE_REACH", "(SafetyResult Unsafe Trace length: 3)", "RESULT: false(unreach-call)"];
        assert_all(&reached, Some(Word::Reachable));
        let others = ["FALSE(valid-deref)", "Result: FALSE_OVERFLOW", "Verification result: FALSIFIED (termination)"];
        assert_all(&others, Some(Word::Unknown));
        assert_all(&["s UNKNOWN", "SV-COMP result: unknown", "VERIFICATION UNKNOWN"], Some(Word::Unknown));
        let logs =
            ["solver result: false", "true or false", "Invariant verification failed", "safe mode", "true_branch"];
        assert_all(&logs, None);
        assert_all(&["unknown option --x", "é_", "_", ""], None);
    }

    #[test]
    fn a_verdict_that_names_its_property_counts_only_for_that_one() {
        for (line, word) in [
            ("FALSE(TERM)", Word::Reachable),
            ("TRUE(TERM)", Word::Unreachable),
            ("Result: true(termination)", Word::Unreachable),
        ] {
            assert_eq!(word_about(Property::Termination, line), Some(word), "{line}");
            assert_eq!(word_about(Property::UnreachCall, line), Some(Word::Unknown), "{line}");
        }
        for line in ["true(term) is simplified", "true_term", "true(x)"] {
            assert_eq!(word_about(Property::Termination, line), None, "{line}");
        }
    }

    #[test]
    fn a_closing_unknown_takes_a_verdict_back() {
        assert!(!StatedVerdicts::in_lines(["Result: true", "Verdict: unknown"].into_iter()).is_verdict());
        assert!(StatedVerdicts::in_lines(["Result: unknown", "Verdict: true"].into_iter()).unreachable);
    }
}
