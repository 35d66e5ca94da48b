//! Buffers a program's text and writes it in chunks, so that the whole text is never in memory.

use std::fmt;
use std::io::{self, Write};

const CHUNK_BYTES: usize = 1 << 16;

pub struct Output<'a> {
    /// The text that has not been written yet. A printer appends to it, and calls `end_line`.
    pub text: String,
    /// Escapes any text that the language would interpret even within a comment.
    pub escape: Option<fn(&str) -> String>,
    out: &'a mut dyn Write,
    /// The first error so far. It keeps the kind of an I/O error, so that a closed pipe can be recognised.
    result: io::Result<()>,
    /// The number of line breaks in all output before `text[counted..]`.
    breaks: usize,
    counted: usize,
}

impl<'a> Output<'a> {
    pub fn new(out: &'a mut dyn Write) -> Output<'a> {
        Output { text: String::new(), escape: None, out, result: Ok(()), breaks: 0, counted: 0 }
    }

    /// Returns the line and the column of the next character, both counted from 1.
    pub fn position(&mut self) -> (usize, usize) {
        self.count_breaks();
        let start = self.text.rfind('\n').map_or(0, |end| end + 1);
        (self.breaks + 1, self.text.len() - start + 1)
    }

    pub fn line(&mut self, indentation: usize, text: &str) {
        self.text.extend(std::iter::repeat_n(' ', indentation));
        self.text.push_str(text);
        self.end_line();
    }

    pub fn end_line(&mut self) {
        self.text.push('\n');
        self.flush_if_full();
    }

    pub fn render(&mut self, template: &impl askama::Template) {
        if let Err(error) = template.render_into(self) {
            self.result = std::mem::replace(&mut self.result, Ok(())).and(Err(io::Error::other(error)));
        }
        // Askama drops a template's last newline.
        self.end_line();
    }

    pub fn finish(mut self) -> io::Result<()> {
        self.flush();
        self.result
    }

    fn count_breaks(&mut self) {
        self.breaks += self.text[self.counted..].matches('\n').count();
        self.counted = self.text.len();
    }

    #[inline]
    fn flush_if_full(&mut self) {
        if self.text.len() >= CHUNK_BYTES {
            self.flush();
        }
    }

    fn flush(&mut self) {
        self.count_breaks();
        if let Some(escape) = self.escape {
            self.text = escape(&self.text);
        }
        if self.result.is_ok() {
            self.result = self.out.write_all(self.text.as_bytes());
        }
        self.text.clear();
        self.counted = 0;
    }
}

impl fmt::Write for Output<'_> {
    #[inline]
    fn write_str(&mut self, text: &str) -> fmt::Result {
        self.text.push_str(text);
        self.flush_if_full();
        if self.result.is_ok() { Ok(()) } else { Err(fmt::Error) }
    }
}

pub fn render(template: &impl askama::Template, out: &mut dyn Write) -> io::Result<()> {
    let mut output = Output::new(out);
    output.render(template);
    output.finish()
}
