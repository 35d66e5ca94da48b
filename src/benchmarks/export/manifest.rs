//! `MANIFEST.tsv`: a line for each task file, and one for each thing that was left out.

use crate::base::text::printable;

/// Columns by name. Those that an entry lacks stay empty, and those that it repeats are joined.
pub type Entry = Vec<(&'static str, String)>;

const COLUMNS: [&str; 22] = [
    "file",
    "expected",
    "source",
    "encoding",
    "established_by",
    "reason",
    "variables",
    "rows",
    "nonzeros",
    "state_bits",
    "bytes",
    "sha256",
    "completeness_depth",
    "counterexample_depth",
    "witness",
    "note",
    "style",
    "model",
    "certificate",
    "invariant",
    "tool",
    "seconds",
];

/// The text of a column; empty if the entry lacks it.
pub fn cell(entry: &Entry, column: &str) -> String {
    let parts = entry.iter().filter(|cell| cell.0 == column).map(|cell| printable(&cell.1).to_string());
    parts.collect::<Vec<_>>().join("; ")
}

pub fn table(entries: &[Entry]) -> String {
    let line = |entry: &Entry| {
        let cell = |column| {
            let text = cell(entry, column);
            // Spreadsheets would run such a cell as a formula, or read on to the next quote.
            if text.starts_with(['=', '+', '-', '@', '"']) { format!("'{text}") } else { text }
        };
        COLUMNS.map(cell).join("\t") + "\n"
    };
    COLUMNS.join("\t") + "\n" + &entries.iter().map(line).collect::<String>()
}
