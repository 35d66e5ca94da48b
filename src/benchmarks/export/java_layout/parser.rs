//! Defines the Java parser's position among the tokens, and reads what statements and expressions share: comments,
//! names and types.

use super::document::{Break, Document, sequence, space, text, tight};
use super::tokens::{Lexeme, Token};

pub const BLOCK_INDENT: isize = 2;
/// The extra indentation of a line that continues a statement.
pub const CONTINUATION_INDENT: isize = 4;

/// A recursive-descent parser that turns Java into a `Document`. Each method that reads returns `None` if the tokens
/// are not what it expects.
pub struct Parser<'a> {
    tokens: &'a [Token<'a>],
    pub position: usize,
}

/// Returns whether a token is a name, a keyword or a number.
pub fn is_word(token: &str) -> bool {
    token.starts_with(|c: char| c.is_ascii_alphanumeric() || "_$".contains(c))
}

pub fn is_name(token: &str) -> bool {
    is_word(token) && !token.starts_with(|c: char| c.is_ascii_digit()) && !matches!(token, "new" | "instanceof")
}

fn line_break_before(lexeme: &Lexeme<'_>, needs_blank_line: bool) -> Document {
    tight(if needs_blank_line || lexeme.follows_blank_line { Break::BlankLine } else { Break::Line })
}

impl<'a> Parser<'a> {
    pub fn new(tokens: &'a [Token<'a>]) -> Parser<'a> {
        Parser { tokens, position: 0 }
    }

    /// Returns the token `distance` places after the next one, or an empty string past the end.
    pub fn ahead(&self, distance: usize) -> &'a str {
        self.tokens.get(self.position + distance).map_or("", |token| token.lexeme.text)
    }

    pub fn next(&self) -> &'a str {
        self.ahead(0)
    }

    pub fn previous(&self) -> &'a str {
        self.tokens[self.position - 1].lexeme.text
    }

    /// Returns whether `read` would succeed, without consuming any token.
    pub fn sees(&self, read: impl FnOnce(&mut Parser<'a>) -> Option<Document>) -> bool {
        read(&mut Parser { ..*self }).is_some()
    }

    /// Returns the length of the source from the token at `first` to the last token read, including comments.
    pub fn length_since(&self, first: usize) -> usize {
        let last = &self.tokens[self.position - 1];
        last.comments_after.last().unwrap_or(&last.lexeme).end() - self.tokens[first].lexeme.start
    }

    /// Consumes the next token, and returns it on one line with the comments that follow it.
    pub fn take(&mut self) -> Option<Document> {
        let token = self.tokens.get(self.position)?;
        self.position += 1;
        let lexemes = [&token.lexeme].into_iter().chain(&token.comments_after);
        let lines: Vec<&str> = lexemes.flat_map(|lexeme| lexeme.text.lines()).map(str::trim).collect();
        Some(text(&lines.join(" ")))
    }

    pub fn expect(&mut self, token: &str) -> Option<Document> {
        if self.next() == token { self.take() } else { None }
    }

    pub fn name(&mut self) -> Option<Document> {
        if is_name(self.next()) { self.take() } else { None }
    }

    /// Returns the comments that have lines of their own before the next token.
    pub fn comment_lines(&self, needs_blank_line: bool) -> Vec<Document> {
        let comments = self.tokens.get(self.position).map_or(&[][..], |token| &token.comments_before);
        let line = |(index, comment): (usize, &Lexeme<'_>)| {
            sequence([line_break_before(comment, needs_blank_line && index == 0), text(comment.text)])
        };
        comments.iter().enumerate().map(line).collect()
    }

    /// Starts a line for the next token, below its comments. A blank line of the source is kept.
    pub fn new_line(&self, needs_blank_line: bool) -> Option<Document> {
        let mut parts = self.comment_lines(needs_blank_line);
        let token = self.tokens.get(self.position)?;
        parts.push(line_break_before(&token.lexeme, needs_blank_line && parts.is_empty()));
        Some(sequence(parts))
    }

    /// Reads a comma-separated list, and keeps it on one line.
    pub fn comma_separated(&mut self, item: fn(&mut Self) -> Option<Document>) -> Option<Document> {
        let mut parts = vec![item(self)?];
        while self.next() == "," {
            parts.extend([self.take()?, space(), item(self)?]);
        }
        Some(sequence(parts))
    }

    /// Reads a type, but not the brackets that would make it an array type.
    pub fn element_type(&mut self) -> Option<Document> {
        let mut parts = vec![self.name()?];
        while self.next() == "." {
            parts.extend([self.take()?, self.name()?]);
        }
        if self.next() == "<" {
            parts.extend([self.take()?, self.comma_separated(Self::type_name)?, self.expect(">")?]);
        }
        Some(sequence(parts))
    }

    pub fn type_name(&mut self) -> Option<Document> {
        let mut parts = vec![self.element_type()?];
        while self.next() == "[" {
            parts.extend([self.take()?, self.expect("]")?]);
        }
        Some(sequence(parts))
    }
}
