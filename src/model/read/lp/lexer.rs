//! This module splits LP files and plain systems into tokens.

use crate::base::error::{Parsed, fault, offset_in};
use crate::base::text::quoted;
use crate::model::read::builder::not_an_ilp;
use crate::model::read::decimal::number_length;
use crate::model::read::operators::{DISEQUALITY, before_disequality, starts_with_disequality};

#[derive(Clone, Copy, PartialEq)]
pub enum Dialect {
    Lp,
    /// A plain list of rows. Names consist of letters, digits and `_`, `#` starts a comment, and `<` and `>` are
    /// strict.
    Plain,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Relation {
    AtMost,
    AtLeast,
    Equal,
}

impl Relation {
    pub fn mirrored(self) -> Relation {
        match self {
            Relation::AtMost => Relation::AtLeast,
            Relation::AtLeast => Relation::AtMost,
            Relation::Equal => Relation::Equal,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Kind {
    Name,
    Number,
    Plus,
    Minus,
    Colon,
    Times,
    Relation(Relation),
    /// The start of a quadratic term, such as `[` or `^`.
    Quadratic,
    Implies,
    /// An operator from other languages, with its description for the error message. No grammar rule accepts it.
    Unsupported(&'static str),
    End,
}

#[derive(Clone, Copy)]
pub struct Token<'a> {
    pub kind: Kind,
    pub text: &'a str,
    pub offset: usize,
    pub starts_line: bool,
}

impl Token<'_> {
    pub fn is_sign(&self) -> bool {
        matches!(self.kind, Kind::Plus | Kind::Minus)
    }

    pub fn is_word(&self, word: &str) -> bool {
        self.kind == Kind::Name && self.text.eq_ignore_ascii_case(word)
    }

    pub fn unexpected<T>(&self, expected: &str) -> Parsed<T> {
        match self.kind {
            Kind::End => fault(self.offset, format!("expected {expected}, but the file ends; is it truncated?")),
            Kind::Unsupported(construct) => not_an_ilp(self.offset, construct),
            _ => fault(self.offset, format!("expected {expected}, found {}", quoted(self.text))),
        }
    }
}

/// A token stream with one token of lookahead.
#[derive(Clone)]
pub struct Tokens<'a> {
    pub text: &'a str,
    pub dialect: Dialect,
    pub current: Token<'a>,
    pub next: Token<'a>,
}

impl<'a> Tokens<'a> {
    pub fn new(text: &'a str, dialect: Dialect) -> Parsed<Tokens<'a>> {
        let current = scan(text, 0, dialect)?;
        let next = scan(text, current.offset + current.text.len(), dialect)?;
        Ok(Tokens { text, dialect, current, next })
    }

    /// Returns the offsets of comments that may hide part of the model: a comment that starts within a name, as in
    /// `a\b`, or a `\* ... *\` that is followed by more text on its line.
    pub fn doubtful_comments(&self) -> Vec<usize> {
        let marks: &[char] = if self.dialect == Dialect::Plain { &['\\', '#'] } else { &['\\'] };
        let is_in_name = |c: char| c.is_alphanumeric() || c == '_';
        let doubt = |line: &str| {
            let (code, comment) = line.split_at(line.find(marks)?);
            let after_block =
                comment.strip_prefix("\\*").and_then(|block| block.split_once("*\\")).map_or("", |parts| parts.1);
            let cuts_name = code.ends_with(is_in_name) && comment[1..].starts_with(is_in_name);
            (cuts_name || after_block.trim_start().starts_with(|c| !marks.contains(&c)))
                .then(|| offset_in(self.text, comment))
        };
        if self.text.contains(marks) { self.text.lines().filter_map(doubt).collect() } else { Vec::new() }
    }

    /// Returns the current token and moves on.
    pub fn advance(&mut self) -> Parsed<Token<'a>> {
        let after = scan(self.text, self.next.offset + self.next.text.len(), self.dialect)?;
        Ok(std::mem::replace(&mut self.current, std::mem::replace(&mut self.next, after)))
    }
}

fn scan(text: &str, mut offset: usize, dialect: Dialect) -> Parsed<Token<'_>> {
    use Relation::{AtLeast, AtMost, Equal};
    let mut starts_line = offset == 0;
    loop {
        let rest = &text[offset..];
        let Some(first) = rest.chars().next() else {
            return Ok(Token { kind: Kind::End, text: "", offset, starts_line: true });
        };
        if first.is_whitespace() {
            starts_line |= first == '\n';
            offset += first.len_utf8();
            continue;
        }
        if first == '\\' || (first == '#' && dialect == Dialect::Plain) {
            offset += rest.find('\n').unwrap_or(rest.len());
            continue;
        }
        let single = |kind| (kind, first.len_utf8());
        let (kind, length) = match (first, rest.as_bytes().get(1)) {
            ('0'..='9', _) | ('.', Some(b'0'..=b'9')) => (Kind::Number, number_length(rest)),
            ('-', Some(b'>')) => (Kind::Implies, 2),
            ('<', Some(b'-')) if rest.starts_with("<->") => (Kind::Implies, 3),
            ('<', Some(b'=')) | ('=', Some(b'<')) => (Kind::Relation(AtMost), 2),
            ('>', Some(b'=')) | ('=', Some(b'>')) => (Kind::Relation(AtLeast), 2),
            ('=', Some(b'=')) => (Kind::Relation(Equal), 2),
            ('<', Some(b'>')) => (Kind::Unsupported(DISEQUALITY), 2),
            _ if starts_with_disequality(rest) => single(Kind::Unsupported(DISEQUALITY)),
            (':', Some(b'=')) => (Kind::Unsupported("an assignment (`:=`)"), 2),
            ('/', _) if text[..offset].ends_with(|c: char| c.is_ascii_digit()) => {
                single(Kind::Unsupported("a division (`/`)"))
            }
            ('<' | '≤', _) => single(Kind::Relation(AtMost)),
            ('>' | '≥', _) => single(Kind::Relation(AtLeast)),
            ('=', _) => single(Kind::Relation(Equal)),
            ('+', _) => single(Kind::Plus),
            ('-' | '–', _) => single(Kind::Minus),
            (':', _) => single(Kind::Colon),
            ('*' | '·' | '×', _) => single(Kind::Times),
            ('[' | '^' | '²' | '³' | '⁴'..='⁹', _) => single(Kind::Quadratic),
            _ => (Kind::Name, name_length(rest, dialect)),
        };
        if length == 0 {
            return fault(offset, format!("unexpected character {}", quoted(&first.to_string())));
        }
        return Ok(Token { kind, text: &rest[..length], offset, starts_line });
    }
}

fn name_length(text: &str, dialect: Dialect) -> usize {
    let mut open_brackets = 0;
    let ends_name = |c: char| match c {
        'a'..='z' | 'A'..='Z' | '0'..='9' | '_' => false,
        '²' | '³' | '⁴'..='⁹' | '¼'..='¾' | '⅐'..='⅞' => dialect == Dialect::Plain,
        _ if dialect == Dialect::Plain => !c.is_alphanumeric() && !matches!(c, '\u{300}'..='\u{36f}' | '\''),
        '[' => {
            open_brackets += 1;
            false
        }
        ']' => {
            open_brackets -= 1;
            open_brackets < 0
        }
        '-' | ':' => open_brackets == 0,
        _ => c.is_whitespace() || c.is_control() || "+*^<>=\\≤≥≠–·×".contains(c),
    };
    before_disequality(text, text.find(ends_name).unwrap_or(text.len()))
}
