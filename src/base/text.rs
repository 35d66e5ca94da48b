//! This module formats text for messages, and escapes users' names so that no output format interprets them as syntax.

use std::fmt::{self, Write};

use super::int::{Digits, Int, IntExt};

/// The name of a variable or a row; cheap to clone, and a short one needs no allocation.
pub type Name = smol_str::SmolStr;

/// A generator of names that differ from the user's names and from each other.
pub struct Names {
    taken: rustc_hash::FxHashSet<Name>,
    clashes: usize,
}

impl Names {
    pub fn taken<'a>(names: impl IntoIterator<Item = &'a Name>) -> Names {
        Names { taken: names.into_iter().cloned().collect(), clashes: 0 }
    }

    /// Returns `wanted`, with a number appended if that name is taken.
    pub fn fresh(&mut self, wanted: &str) -> Name {
        let mut name = Name::from(wanted);
        while !self.taken.insert(name.clone()) {
            self.clashes += 1;
            name = format!("{wanted}_{}", self.clashes).into();
        }
        name
    }
}

/// Turns a closure into something that prints, so that large outputs need no buffer.
pub fn display(print: impl Fn(&mut fmt::Formatter<'_>) -> fmt::Result) -> impl fmt::Display {
    struct Printer<F>(F);
    impl<F: Fn(&mut fmt::Formatter<'_>) -> fmt::Result> fmt::Display for Printer<F> {
        fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
            self.0(f)
        }
    }
    Printer(print)
}

/// Returns whether the character ends a line, controls a terminal, reorders text or is illegal in XML.
fn is_invisible(c: char) -> bool {
    c.is_control() || matches!(c, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}' | '\u{fffe}' | '\u{ffff}')
}

fn escaped(text: &str, is_special: impl Fn(char, char) -> bool) -> impl fmt::Display {
    display(move |f| {
        if text.bytes().all(|byte| byte.is_ascii_alphanumeric()) {
            return f.write_str(text);
        }
        let mut previous = ' ';
        for c in text.chars() {
            if is_invisible(c) || is_special(previous, c) {
                write!(f, "\\u{{{:x}}}", u32::from(c))?;
            } else {
                f.write_char(c)?;
            }
            previous = c;
        }
        Ok(())
    })
}

/// Escapes the text so that it stays on one line and is safe for a terminal.
pub fn printable(text: &str) -> impl fmt::Display {
    escaped(text, |_, _| false)
}

/// Escapes the text for a line comment or block comment in any of the output languages.
///
/// This escapes comment delimiters, line splices, trigraphs, and the starts of words that SV-COMP forbids.
pub fn comment(text: &str) -> impl fmt::Display {
    escaped(text, |previous, c| {
        c == '\\' || matches!((previous, c), ('*', '/') | ('/', '*') | ('?', '?') | ('_', '_') | ('#', 'i' | 'd' | 'l'))
    })
}

/// Escapes all characters outside ASCII, for formats that do not allow them.
pub fn ascii(text: String) -> String {
    let spelled = |c: char| if c.is_ascii() { c.to_string() } else { c.escape_unicode().to_string() };
    if text.is_ascii() { text } else { text.chars().map(spelled).collect() }
}

/// Quotes at most the first 60 characters of some input, for use in a message.
pub fn quoted(text: &str) -> String {
    quoted_up_to(60, text)
}

pub fn quoted_up_to(characters: usize, text: &str) -> String {
    match text.char_indices().nth(characters) {
        Some((end, _)) => format!("`{}...`", printable(&text[..end])),
        None => format!("`{}`", printable(text)),
    }
}

/// Formats an integer for SMT-LIB, which has no negative numerals.
pub fn smt_integer(value: &Int) -> impl fmt::Display {
    display(
        move |f| if value.negative() { write!(f, "(- {})", Digits(&-value)) } else { write!(f, "{}", Digits(value)) },
    )
}

/// Escapes the text for XML content or an XML attribute.
pub fn xml(text: &str) -> String {
    printable(text).to_string().replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}

/// Escapes the text for a quoted Graphviz label, in which HTML entities are interpreted.
pub fn dot(text: &str) -> String {
    printable(text).to_string().replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;")
}

pub fn sha256(bytes: &[u8]) -> String {
    <sha2::Sha256 as sha2::Digest>::digest(bytes).iter().map(|byte| format!("{byte:02x}")).collect()
}

/// Formats a count with its noun, as in "1 row" and "2 rows".
pub fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// Lists the first few names, and says how many more there are.
pub fn some_of<'a>(names: impl ExactSizeIterator<Item = &'a str>) -> String {
    const SHOWN: usize = 6;
    let hidden = names.len().saturating_sub(SHOWN);
    let shown = names.take(SHOWN).map(quoted).collect::<Vec<_>>().join(", ");
    if hidden == 0 { shown } else { format!("{shown} and {hidden} more") }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn comments_cannot_be_closed_or_continued() {
        assert_eq!(comment("a*/b\n\\").to_string(), r"a*\u{2f}b\u{a}\u{5c}");
        assert_eq!(comment("größe_1").to_string(), "größe_1");
    }
}
