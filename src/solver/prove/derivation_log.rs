//! Writes the derivations of a VIPR certificate as they are made.

use std::io::{self, BufWriter, Seek, Write};
use std::path::{Path, PathBuf};

use tempfile::SpooledTempFile;

use crate::base::error::Error;
use crate::base::int::{Int, IntExt};
use crate::base::linear::Term;
use crate::base::range::Side;
use crate::solver::engines::Halt;

/// The greatest size in bytes that the derivations of one certificate may have.
pub const MAX_BYTES: usize = 2 << 30;
/// Derivations beyond this size move from memory to an unnamed temporary file.
const BYTES_IN_MEMORY: usize = 1 << 20;

/// The number of a constraint in the certificate.
pub type Line = usize;

/// An inequality over the model's variables: `end` is a lower or an upper bound on `terms`, as `side` says.
pub struct Statement {
    pub terms: Vec<Term>,
    pub side: Side,
    pub end: Int,
}

impl Statement {
    pub fn absurd() -> Statement {
        Statement { terms: Vec::new(), side: Side::Lower, end: Int::ONE }
    }
}

pub struct DerivationLog {
    folder: PathBuf,
    /// The text of the lines so far, or `None` if they are only counted.
    store: Option<BufWriter<SpooledTempFile>>,
    /// The line that is being put together.
    text: Vec<u8>,
    pub next: Line,
    bytes: usize,
}

impl DerivationLog {
    pub fn new(folder: &Path, next: Line) -> DerivationLog {
        let store = Some(BufWriter::new(tempfile::spooled_tempfile_in(BYTES_IN_MEMORY, folder)));
        DerivationLog { folder: folder.to_owned(), store, text: Vec::new(), next, bytes: 0 }
    }

    /// Returns a log that stores nothing, for a search that needs no certificate.
    pub fn silent() -> DerivationLog {
        DerivationLog { folder: PathBuf::new(), store: None, text: Vec::new(), next: 0, bytes: 0 }
    }

    /// Returns an empty log whose line numbers continue from this one, for one attempt at a proof.
    pub fn continuation(&self) -> DerivationLog {
        DerivationLog { bytes: self.bytes, ..DerivationLog::new(&self.folder, self.next) }
    }

    pub fn copy_to(self, out: &mut dyn Write) -> io::Result<()> {
        let Some(store) = self.store else { return Ok(()) };
        let mut store = store.into_inner().map_err(io::IntoInnerError::into_error)?;
        store.rewind()?;
        io::copy(&mut store, out).map(drop)
    }

    fn word(&mut self, word: &str) {
        self.text.push(b' ');
        self.text.extend(word.as_bytes());
    }

    fn index(&mut self, index: usize) {
        self.word(itoa::Buffer::new().format(index));
    }

    fn number(&mut self, number: &Int) {
        match number.small() {
            _ if self.store.is_none() => {}
            Some(small) => self.word(itoa::Buffer::new().format(small)),
            None => self.word(&number.to_string()),
        }
    }

    fn begin(&mut self, statement: &Statement, rule: &str) {
        self.text.push(b'_');
        self.word(["G", "L"][statement.side.index()]);
        self.number(&statement.end);
        self.index(statement.terms.len());
        for (variable, factor) in &statement.terms {
            self.index(*variable);
            self.number(factor);
        }
        self.word("{");
        self.word(rule);
    }

    fn end(&mut self, last_use: Option<Line>) -> Result<Line, Halt> {
        self.word("}");
        match last_use {
            Some(line) => self.index(line),
            None => self.word("-1"),
        }
        self.text.push(b'\n');
        self.bytes += if self.store.is_some() { self.text.len() } else { 0 };
        if self.bytes > MAX_BYTES {
            return Err(Halt::GaveUp(Some(format!("a certificate would pass the limit of {} GiB", MAX_BYTES >> 30))));
        }
        self.store.iter_mut().try_for_each(|store| store.write_all(&self.text)).map_err(|error| {
            Error::about(self.folder.display(), format_args!("cannot write the certificate: {error}"))
        })?;
        self.text.clear();
        self.next += 1;
        Ok(self.next - 1)
    }

    pub fn assume(&mut self, statement: &Statement) -> Result<Line, Halt> {
        self.begin(statement, "asm");
        self.end(None)
    }

    /// Derives the statement as the sum of these multiples of lines, divided by `divisor` and, if `rounds`, rounded.
    pub fn add_up(
        &mut self,
        statement: &Statement,
        multiples: &[(Line, Int)],
        divisor: &Int,
        rounds: bool,
    ) -> Result<Line, Halt> {
        self.begin(statement, if rounds && !statement.terms.is_empty() { "rnd" } else { "lin" });
        self.index(multiples.len());
        for (line, multiple) in if self.store.is_some() { multiples } else { &[] } {
            // The reference checker takes only fractions in lowest terms.
            let common = if divisor.is_one() { Int::ONE } else { multiple.gcd_with(divisor) * divisor.signum() };
            self.index(*line);
            self.number(&(multiple / &common));
            if common != *divisor {
                self.text.extend(format!("/{}", divisor / common).bytes());
            }
        }
        self.end(None)
    }

    /// Derives a statement that holds in both cases of a split, by VIPR's rule `uns`. Each case is a line and the
    /// assumption that it depends on.
    pub fn join(
        &mut self,
        statement: &Statement,
        cases: [(Line, Line); 2],
        is_for_next_line: bool,
    ) -> Result<Line, Halt> {
        self.begin(statement, "uns");
        for line in cases.into_iter().flat_map(<[Line; 2]>::from) {
            self.index(line);
        }
        self.end(is_for_next_line.then_some(self.next + 1))
    }
}
