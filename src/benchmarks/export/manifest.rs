//! Formats `MANIFEST.tsv`, which has a line for each task file and for each model or task that was left out.

use serde_json::Value;

use crate::base::text::printable;

/// One line of the manifest. The fields are its columns, in order, and an unknown value is left empty.
#[derive(Clone, Default, serde::Serialize)]
pub struct Entry {
    pub file: String,
    pub expected: Expected,
    pub source: String,
    pub encoding: &'static str,
    pub established_by: String,
    pub reason: String,
    pub variables: usize,
    pub rows: usize,
    pub nonzeros: usize,
    pub state_bits: Option<usize>,
    pub bytes: Option<usize>,
    pub sha256: String,
    pub completeness_depth: Option<u64>,
    /// The number of steps of the known run to the target. It is text because it may not fit 64 bits.
    pub counterexample_depth: Option<String>,
    pub witness: String,
    #[serde(rename = "note")]
    pub notes: Vec<String>,
    pub style: &'static str,
    pub model: String,
    pub certificate: String,
    pub invariant: String,
    pub tool: String,
    pub seconds: String,
    pub property: &'static str,
    pub category: &'static str,
}

#[derive(Clone, Copy, Default, PartialEq, serde::Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Expected {
    Feasible,
    Infeasible,
    #[default]
    Unknown,
}

fn columns(entry: &Entry) -> serde_json::Map<String, Value> {
    let Ok(Value::Object(columns)) = serde_json::to_value(entry) else { unreachable!("an entry is plain data") };
    columns
}

fn text_of(value: &Value) -> String {
    match value {
        Value::Null => String::new(),
        Value::String(text) => printable(text).to_string(),
        Value::Array(parts) => parts.iter().map(text_of).collect::<Vec<_>>().join("; "),
        number => number.to_string(),
    }
}

fn cell(value: &Value) -> String {
    let text = text_of(value);
    // Spreadsheets would run such a cell as a formula, or read on to the next quote.
    if text.starts_with(['=', '+', '-', '@', '"']) { format!("'{text}") } else { text }
}

pub fn table(entries: &[Entry]) -> String {
    let heading: Vec<String> = columns(&Entry::default()).keys().cloned().collect();
    let lines = entries.iter().map(|entry| columns(entry).values().map(cell).collect());
    [heading].into_iter().chain(lines).map(|cells| cells.join("\t") + "\n").collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_text_leaves_its_cell() {
        let notes = vec!["a\tb".to_owned(), "c\nd".to_owned()];
        let text = table(&[Entry { source: "=1+1".to_owned(), notes, ..Entry::default() }]);
        let lines: Vec<Vec<&str>> = text.lines().map(|line| line.split('\t').collect()).collect();
        assert_eq!((lines.len(), lines[0].len()), (2, lines[1].len()));
        assert_eq!(lines[0][..3], ["file", "expected", "source"]);
        assert_eq!(lines[1][..3], ["", "unknown", "'=1+1"]);
    }
}
