//! The options that `stress` adds to a tool's command, and the reader for the files that list them.

use crate::base::error::{Parsed, fault, offset_in};
use crate::base::text::{quoted, sha256};
use crate::compiler::emit::idioms::OPTION_PREFIX;

/// A word with this prefix is removed from the command instead of being added.
const REMOVAL: char = '!';
/// A line that starts with this label lists options that check for undefined behaviour.
const CHECKS_LABEL: &str = "checks:";
const MAX_NAME_LENGTH: usize = 48;
const HASH_LENGTH: usize = 6;

/// One or more arguments that are drawn together. Like idioms, options live as long as the process.
#[derive(Debug, PartialEq)]
pub struct ToolOption {
    pub name: &'static str,
    /// The option as it is written in its file, without the label.
    pub text: String,
    /// Whether the option switches on checks. An alarm from one of them counts as "reachable".
    pub is_check: bool,
    words: Vec<String>,
}

pub type ToolOptions<'a> = &'a [&'static ToolOption];
/// Groups of mutually exclusive options. A run has at most one option from each group.
pub type OptionGroups = Vec<Vec<&'static ToolOption>>;

fn name_for(text: &str) -> String {
    let spelled = text.replace(REMOVAL, " without ");
    let parts = spelled.split(|character: char| !character.is_ascii_alphanumeric()).filter(|part| !part.is_empty());
    let name = parts.collect::<Vec<_>>().join("-");
    if (1..=MAX_NAME_LENGTH).contains(&name.len()) {
        return format!("{OPTION_PREFIX}{name}");
    }
    let start: String = name.chars().take(MAX_NAME_LENGTH - HASH_LENGTH).collect();
    format!("{OPTION_PREFIX}{start}{}", &sha256(text.as_bytes())[..HASH_LENGTH])
}

impl ToolOption {
    /// Parses an option. The error continues a sentence that starts with the option.
    pub fn of(text: &str, is_check: bool) -> Result<&'static ToolOption, &'static str> {
        let words = shell_words::split(text).map_err(|_| "has a quote that is not closed")?;
        if words.is_empty() {
            return Err("is empty; an option must stand on each side of `|`");
        }
        Ok(Box::leak(Box::new(ToolOption { name: name_for(text).leak(), text: text.to_owned(), is_check, words })))
    }

    /// Returns whether the text of an options file lists this option.
    pub(super) fn is_in(&self, file: &str) -> bool {
        groups_in(file)
            .flat_map(|line| line.trim_start_matches(CHECKS_LABEL).split('|'))
            .any(|own| own.trim() == self.text)
    }

    /// Returns the words that the option adds to the command.
    pub(super) fn added(&self) -> impl Iterator<Item = &str> {
        self.words.iter().map(|word| &**word).filter(|word| !word.starts_with(REMOVAL))
    }

    /// Returns the words that the option removes from the command.
    pub fn removed(&self) -> impl Iterator<Item = &str> {
        self.words.iter().filter_map(|word| word.strip_prefix(REMOVAL))
    }

    pub(super) fn removes(&self, word: &str) -> bool {
        self.removed().any(|own| own == word)
    }
}

/// Returns the words that these options add.
pub(super) fn added_by<'a>(options: impl IntoIterator<Item = &'a &'static ToolOption>) -> Vec<String> {
    options.into_iter().flat_map(|option| option.added()).map(str::to_owned).collect()
}

/// Splits the options of a script-driven tool into the passes that run before its search, and the flags of that search.
pub(super) fn passes_and_flags(options: ToolOptions<'_>) -> (String, String) {
    let (flags, passes): (Vec<&ToolOption>, Vec<_>) = options.iter().partition(|option| option.text.starts_with('-'));
    let passes = passes.iter().map(|pass| format!("{}; ", pass.text)).collect();
    (passes, flags.iter().map(|flag| format!(" {}", flag.text)).collect())
}

/// Returns the lines of a file of options, without their comments.
fn groups_in(text: &str) -> impl Iterator<Item = &str> {
    let without_comments = text.lines().map(|line| line.split(" #").next().unwrap_or_default().trim());
    without_comments.filter(|line| !line.is_empty() && !line.starts_with('#'))
}

/// Reads a file with one group on each line, and `|` between its options.
pub fn read_options(text: &str) -> Parsed<OptionGroups> {
    let mut groups = OptionGroups::new();
    let mut names = Vec::new();
    for line in groups_in(text) {
        let labelled = line.split_at_checked(CHECKS_LABEL.len());
        let checks = labelled.filter(|(label, _)| label.eq_ignore_ascii_case(CHECKS_LABEL)).map(|(_, rest)| rest);
        let mut group = Vec::new();
        for written in checks.unwrap_or(line).split('|').map(str::trim) {
            let refusal = |cause| fault(offset_in(text, written), format!("the option {} {cause}", quoted(written)));
            let option = ToolOption::of(written, checks.is_some()).or_else(refusal)?;
            if names.contains(&option.name) {
                refusal("is listed twice, or differs from another only in its punctuation")?;
            }
            names.push(option.name);
            group.push(option);
        }
        groups.push(group);
    }
    if groups.is_empty() { fault(0, "the file lists no options") } else { Ok(groups) }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::checkers::CHECKERS;

    #[test]
    fn a_file_has_groups_comments_checks_and_removals() {
        let groups = read_options("# solvers\r\n--z3 | --paths 'a b' # slow\r\n\r\nChecks: !--off --on\r\n").unwrap();
        let names: Vec<Vec<&str>> = groups.iter().map(|group| group.iter().map(|own| own.name).collect()).collect();
        assert_eq!(names, [vec!["opt-z3", "opt-paths-a-b"], vec!["opt-without-off-on"]]);
        assert_eq!(added_by(&groups.concat()), ["--z3", "--paths", "a b", "--on"]);
        assert!(groups[1][0].is_check && groups[1][0].removes("--off") && !groups[0][0].is_check);
        for (text, offset) in [("# none", 0), ("-a |", 4), ("-a\n--a", 3), ("-a 'b", 0)] {
            assert_eq!(read_options(text).unwrap_err().offset, offset, "{text}");
        }
    }

    #[test]
    fn each_list_that_we_ship_is_read() {
        let lists = CHECKERS.iter().filter_map(|checker| checker.options);
        assert_eq!(lists.filter(|list| read_options(list).unwrap().len() >= 5).count(), 8);
    }
}
