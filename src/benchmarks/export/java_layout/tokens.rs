//! Splits Java source into tokens, and attaches each comment to a neighbouring token.

use std::sync::LazyLock;

use regex_lite::Regex;

static LEXEME: LazyLock<Regex> = LazyLock::new(|| {
    let kinds = [
        r"/\*(?s:.*?)\*/",
        r#""(?:[^"\\\n]|\\.)*""#,
        r"'(?:[^'\\\n]|\\.)*'",
        r"\d(?:[eE][-+]|[\w.])*",
        r"[\w$]+",
        r"\.\.\.|->|::|\+\+|--|&&|\|\|",
        r"(?:<<|>>>?|[-+*/%&|^!=<>])=?",
        r"\S",
    ];
    Regex::new(&kinds.join("|")).expect("the pattern is valid")
});

/// A comment can stay on a line of its own only after one of these tokens.
const STATEMENT_ENDS: [&str; 4] = [";", "{", "}", ":"];

/// A token or a comment.
#[derive(Clone, Copy)]
pub struct Lexeme<'a> {
    pub text: &'a str,
    /// The byte offset of the lexeme in the source.
    pub start: usize,
    pub starts_line: bool,
    pub follows_blank_line: bool,
}

impl Lexeme<'_> {
    pub fn end(&self) -> usize {
        self.start + self.text.len()
    }
}

pub struct Token<'a> {
    /// The comments before the token that have lines of their own.
    pub comments_before: Vec<Lexeme<'a>>,
    pub lexeme: Lexeme<'a>,
    /// The comments that are printed after the token on the same line.
    pub comments_after: Vec<Lexeme<'a>>,
}

pub fn lexemes(source: &str) -> Vec<Lexeme<'_>> {
    let mut lexemes: Vec<Lexeme<'_>> = Vec::new();
    for found in LEXEME.find_iter(source) {
        let gap = &source[lexemes.last().map_or(0, Lexeme::end)..found.start()];
        let newlines = gap.matches('\n').count();
        lexemes.push(Lexeme {
            text: found.as_str(),
            start: found.start(),
            starts_line: newlines > 0,
            follows_blank_line: newlines > 1,
        });
    }
    lexemes
}

pub fn tokens(source: &str) -> Vec<Token<'_>> {
    let mut tokens: Vec<Token<'_>> = Vec::new();
    let mut comments_before = Vec::new();
    for lexeme in lexemes(source) {
        if !lexeme.text.starts_with("/*") {
            tokens.push(Token {
                comments_before: std::mem::take(&mut comments_before),
                lexeme,
                comments_after: Vec::new(),
            });
            continue;
        }
        let has_own_line = lexeme.starts_line || !comments_before.is_empty();
        match tokens.last_mut() {
            Some(last) if !has_own_line || !STATEMENT_ENDS.contains(&last.lexeme.text) => {
                last.comments_after.push(lexeme)
            }
            _ => comments_before.push(lexeme),
        }
    }
    tokens
}
