//! This module defines the crate's error type, and parse errors that carry a position in the input text.

use std::fmt;

use super::text::printable;

/// Why an operation failed. For bad input it shows the file, the line and the cause.
#[derive(Clone, Debug)]
pub struct Error {
    message: String,
    line: Option<usize>,
    closed_pipe: bool,
    missing_executable: bool,
}

pub type Result<T, E = Error> = std::result::Result<T, E>;

impl Error {
    pub(crate) fn new(message: impl Into<String>) -> Error {
        Error { message: message.into(), line: None, closed_pipe: false, missing_executable: false }
    }

    pub(crate) fn internal(fault: impl fmt::Display) -> Error {
        Error::new(format!("internal error: {fault}; please report it"))
    }

    /// Creates an error that concerns a whole file rather than one line.
    pub(crate) fn about(file: impl fmt::Display, cause: impl fmt::Display) -> Error {
        Error::new(format!("{}: {cause}", printable(&file.to_string())))
    }

    /// Returns the line of the input that caused the error, counted from 1.
    pub fn line(&self) -> Option<usize> {
        self.line
    }

    pub(crate) fn for_missing_executable(self) -> Error {
        Error { missing_executable: true, ..self }
    }

    pub(crate) fn is_missing_executable(&self) -> bool {
        self.missing_executable
    }

    pub(crate) fn is_closed_pipe(&self) -> bool {
        self.closed_pipe
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
    }
}

impl std::error::Error for Error {}

impl From<std::io::Error> for Error {
    fn from(error: std::io::Error) -> Error {
        let closed_pipe = error.kind() == std::io::ErrorKind::BrokenPipe;
        Error { closed_pipe, ..Error::new(error.to_string()) }
    }
}

/// An error or warning message about the input text at a byte offset.
#[derive(Clone, Debug)]
pub struct Fault {
    pub offset: usize,
    pub message: String,
}

pub type Parsed<T> = Result<T, Fault>;

pub fn fault<T>(offset: usize, message: impl Into<String>) -> Parsed<T> {
    Err(Fault { offset, message: message.into() })
}

/// Returns the byte offset at which `part`, a slice of `text`, starts.
pub fn offset_in(text: &str, part: &str) -> usize {
    part.as_ptr() as usize - text.as_ptr() as usize
}

impl Fault {
    /// Splits the text at the fault's offset. An offset past the end is moved to just after the last word.
    fn split<'a>(&self, text: &'a str) -> (&'a str, &'a str) {
        let offset = self.offset.min(text.trim_end().len());
        text.split_at_checked(offset).unwrap_or((text, ""))
    }

    pub fn line(&self, text: &str) -> usize {
        self.split(text).0.bytes().filter(|&byte| byte == b'\n').count() + 1
    }

    /// Returns an error that shows the offending line, with a caret under the position.
    pub fn locate(&self, file: &str, text: &str) -> Error {
        const CONTEXT: usize = 70;
        let (before, after) = self.split(text);
        let before = before.rsplit('\n').next().unwrap_or_default();
        let after = after.lines().next().unwrap_or_default();
        let line = self.line(text);
        let column = before.chars().count() + 1;
        let excerpt = |part: &str, skipped: usize| {
            let part: String = part.chars().skip(skipped).take(CONTEXT).collect();
            printable(&part.replace('\t', " ")).to_string()
        };
        let before = excerpt(before, column.saturating_sub(CONTEXT + 1));
        let after = excerpt(after, 0);
        let gutter = line.to_string().len();
        let indent = before.chars().count();
        let message = format!(
            "{}:{line}:{column}: {}\n {line} | {before}{after}\n {:gutter$} | {:indent$}^",
            printable(file),
            self.message,
            "",
            ""
        );
        Error { line: Some(line), ..Error::new(message) }
    }
}

pub fn cannot_read(name: impl std::fmt::Display, error: &std::io::Error) -> Error {
    Error::about(name, format_args!("cannot read: {error}"))
}

/// The result of work that may fail to reach its goal without that being an error.
pub enum Attempt<T> {
    Done(T),
    /// The goal was not reached, for the given reason.
    Missed(String),
}

impl<T> Attempt<T> {
    pub fn done(self) -> Option<T> {
        match self {
            Attempt::Done(value) => Some(value),
            Attempt::Missed(_) => None,
        }
    }
}
