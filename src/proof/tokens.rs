//! This module reads a VIPR certificate as a stream of words and numbers. A count in the file never determines the size
//! of an allocation.

use std::io::BufRead;

use super::constraint::{Constraint, Form, Sense, collected};
use crate::base::error::{Error, Result};
use crate::base::rational::Rational;
use crate::base::text::quoted;
use crate::model::read::parse_fraction;

const MAX_WORD_BYTES: usize = 1 << 22;
const BYTE_ORDER_MARK: &[u8] = b"\xef\xbb\xbf";

pub struct Tokens<R> {
    reader: R,
    file: String,
    line: usize,
    word: Vec<u8>,
    /// Whether the current word was put back, so that it is also the next word.
    is_unread: bool,
}

impl<R: BufRead> Tokens<R> {
    pub fn new(mut reader: R, file: &str) -> Tokens<R> {
        if reader.fill_buf().is_ok_and(|start| start.starts_with(BYTE_ORDER_MARK)) {
            reader.consume(BYTE_ORDER_MARK.len());
        }
        Tokens { reader, file: file.to_owned(), line: 1, word: Vec::new(), is_unread: false }
    }

    pub fn fail<T>(&self, cause: impl std::fmt::Display) -> Result<T> {
        Err(Error::about(format_args!("{}:{}", self.file, self.line), cause))
    }

    /// Reads the next word. A `%` at the start of one begins a comment.
    fn advance(&mut self) -> Result<()> {
        if std::mem::take(&mut self.is_unread) {
            return Ok(());
        }
        self.word.clear();
        let mut is_in_comment = false;
        loop {
            let chunk = match self.reader.fill_buf() {
                Ok([]) if self.word.is_empty() => return self.fail("the file ends too early"),
                Ok([]) => return Ok(()),
                Ok(chunk) => chunk,
                Err(error) => return self.fail(format_args!("cannot read: {error}")),
            };
            let mut used = 0;
            while let Some(&byte) = chunk.get(used).filter(|_| self.word.is_empty()) {
                if byte == b'\n' || byte == b'\r' {
                    self.line += usize::from(byte == b'\n');
                    is_in_comment = false;
                } else if byte == b'%' {
                    is_in_comment = true;
                } else if !byte.is_ascii_whitespace() && !is_in_comment {
                    break;
                }
                used += 1;
            }
            let length = chunk[used..].iter().take_while(|byte| !byte.is_ascii_whitespace()).count();
            self.word.extend_from_slice(&chunk[used..used + length]);
            used += length;
            let is_complete = used < chunk.len();
            self.reader.consume(used);
            if self.word.len() > MAX_WORD_BYTES {
                return self.fail("a word is too long");
            } else if is_complete {
                return Ok(());
            }
        }
    }

    fn current(&self) -> &str {
        std::str::from_utf8(&self.word).unwrap_or("\u{fffd}")
    }

    fn expected<T>(&self, what: &str) -> Result<T> {
        self.fail(format_args!("expected {what}, found {}", quoted(self.current())))
    }

    pub fn word(&mut self) -> Result<&str> {
        self.advance()?;
        Ok(self.current())
    }

    /// Reads the name of a step. SCIP may end the previous step with the word `global`, which is skipped: it is only a
    /// hint, and discharges no assumption.
    pub fn step_name(&mut self) -> Result<String> {
        let first = self.word()?.to_owned();
        if first != "global" {
            return Ok(first);
        }
        self.is_unread = matches!(self.word()?, "G" | "L" | "E");
        Ok(if self.is_unread { first } else { self.current().to_owned() })
    }

    pub fn one_of(&mut self, options: &[&'static str]) -> Result<&'static str> {
        self.advance()?;
        match options.iter().find(|option| option.as_bytes() == self.word) {
            Some(option) => Ok(option),
            None => self.expected(&options.join(" or ")),
        }
    }

    pub fn keyword(&mut self, keyword: &'static str) -> Result<()> {
        self.one_of(&[keyword]).map(drop)
    }

    fn current_count(&self) -> Result<usize> {
        match self.current() {
            "weak" | "incomplete" => self.fail("this step is not complete; viprcomp completes such files"),
            word => word.parse().or_else(|_| self.expected("a count or an index")),
        }
    }

    pub fn count(&mut self) -> Result<usize> {
        self.advance()?;
        self.current_count()
    }

    /// Reads an index, or returns `None` for -1.
    pub fn optional_index(&mut self) -> Result<Option<usize>> {
        if self.word()? == "-1" { Ok(None) } else { self.current_count().map(Some) }
    }

    pub fn index_below(&mut self, end: usize) -> Result<usize> {
        let index = self.count()?;
        if index < end { Ok(index) } else { self.expected(&format!("an index below {end}")) }
    }

    fn current_number(&self) -> Result<Rational> {
        let word = self.current();
        match word.parse::<i128>() {
            Ok(small) => Ok(small.into()),
            Err(_) => parse_fraction(word, 0).or_else(|_| self.expected("a number")),
        }
    }

    pub fn number(&mut self) -> Result<Rational> {
        self.advance()?;
        self.current_number()
    }

    pub fn number_or(&mut self, infinity: &str) -> Result<Option<Rational>> {
        if self.word()? == infinity { Ok(None) } else { self.current_number().map(Some) }
    }

    pub fn form(&mut self, variables: usize, objective: &[(usize, Rational)]) -> Result<Form> {
        if self.word()? == "OBJ" {
            return Ok(objective.to_vec());
        }
        let mut terms = Vec::new();
        for _ in 0..self.current_count()? {
            terms.push((self.index_below(variables)?, self.number()?));
        }
        Ok(collected(terms))
    }

    pub fn constraint(&mut self, variables: usize, objective: &Form) -> Result<Constraint> {
        let sense = match self.one_of(&["G", "L", "E"])? {
            "G" => Sense::AtLeast,
            "L" => Sense::AtMost,
            _ => Sense::Equal,
        };
        let side = self.number()?;
        Ok(Constraint { form: self.form(variables, objective)?, sense, side })
    }
}
