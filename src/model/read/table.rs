//! This module reads a table that follows a header with its dimensions, as in 4ti2 and QOBLIB files.

use super::decimal::Decimal;
use super::limits::{MAX_ADDED_DIGITS, MAX_DIMENSION, MAX_EMPTY_DIMENSION};
use crate::base::error::{Parsed, fault, offset_in};
use crate::base::int::{Int, IntExt};
use crate::base::text::quoted;

pub struct Table<'a> {
    text: &'a str,
    pub rows: usize,
    pub columns: usize,
    extra_columns: usize,
}

fn words(text: &str) -> impl Iterator<Item = &str> {
    text.lines().flat_map(|line| line.split('#').next().unwrap_or_default().split_whitespace())
}

impl<'a> Table<'a> {
    /// Reads the header and checks the number of entries. Each row has `extra_columns` more entries than the header
    /// says.
    pub fn read(text: &'a str, extra_columns: usize) -> Parsed<Table<'a>> {
        let mut words = words(text);
        let mut dimension = |what: &str| match words.next() {
            None => fault(text.len(), format!("expected the number of {what}, but the file ends; is it truncated?")),
            Some(word) => match word.parse::<usize>() {
                Ok(count) if count <= MAX_DIMENSION => Ok(count),
                _ => fault(
                    offset_in(text, word),
                    format!("expected the number of {what} (the limit is {MAX_DIMENSION}), found {}", quoted(word)),
                ),
            },
        };
        let rows = dimension("rows")?;
        let columns = dimension("columns")?;
        let expected = rows * (columns + extra_columns);
        if expected == 0 && rows.max(columns) > MAX_EMPTY_DIMENSION {
            return fault(0, format!("a table without entries is limited to {MAX_EMPTY_DIMENSION} rows or columns"));
        }
        let found = words.by_ref().take(expected).count();
        if found < expected {
            return fault(
                text.len(),
                format!("the header declares {expected} entries, but the file has {found}; is it truncated?"),
            );
        }
        match words.next() {
            Some(extra) => fault(offset_in(text, extra), format!("the header declares only {expected} entries")),
            None => Ok(Table { text, rows, columns, extra_columns }),
        }
    }

    /// Returns the entries with their byte offsets, row by row.
    pub fn entries(&self) -> impl Iterator<Item = (&'a str, usize)> + use<'a> {
        let text = self.text;
        words(text).skip(2).map(move |word| (word, offset_in(text, word)))
    }

    pub fn integer_rows(&self) -> Parsed<Vec<Vec<Int>>> {
        let mut entries = self.entries();
        let mut digits = 0;
        let mut integer = |(word, offset): (&str, usize)| {
            let value = Decimal::parse_integer(word, offset)?;
            digits += (value.bits() / 4).saturating_sub(word.len());
            if digits > MAX_ADDED_DIGITS {
                fault(offset, "written out, the numbers would exceed the limit on digits")
            } else {
                Ok(value)
            }
        };
        (0..self.rows)
            .map(|_| entries.by_ref().take(self.columns + self.extra_columns).map(&mut integer).collect())
            .collect()
    }
}
