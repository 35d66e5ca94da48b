//! Detects the format of an input file, from its extension or else from its content.

use std::path::Path;

/// The formats that a model can be read from.
#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
#[non_exhaustive]
pub enum InputFormat {
    /// CPLEX LP
    Lp,
    /// MPS, fixed or free
    Mps,
    /// Linear pseudo-Boolean constraints
    Opb,
    /// SMT-LIB 2, conjunctions in QF_LIA
    Smt2,
    /// A 4ti2 project: a .mat file and those beside it
    #[value(name = "4ti2", alias = "mat")]
    FourTiTwo,
    /// A QOBLIB market split instance
    #[value(name = "dat", alias = "qoblib")]
    MarketSplit,
    /// One row a line and no sections, over non-negative integers
    Plain,
}

/// Returns the path without a final `.gz`.
pub fn unpacked_path(path: &Path) -> std::path::PathBuf {
    let is_packed = path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("gz"));
    if is_packed { path.with_extension("") } else { path.to_owned() }
}

pub fn detect(path: &Path, text: &str) -> InputFormat {
    let extension = unpacked_path(path).extension().map(|name| name.to_string_lossy().to_ascii_lowercase());
    match extension.as_deref() {
        Some("lp") => InputFormat::Lp,
        Some("mps" | "fmps") => InputFormat::Mps,
        Some("opb" | "wbo") => InputFormat::Opb,
        Some("smt2" | "smt") => InputFormat::Smt2,
        Some("mat") => InputFormat::FourTiTwo,
        _ => by_content(text, extension.as_deref() == Some("dat")),
    }
}

fn by_content(text: &str, named_dat: bool) -> InputFormat {
    let mut lines =
        text.lines().map(str::trim).filter(|line| !line.is_empty() && !line.starts_with(['*', '\\', '#', ';']));
    let first = lines.next().unwrap_or_default();
    let words: Vec<&str> = first.split_whitespace().take(3).collect();
    let is_row = first.contains(['=', '<', '>']);
    let starts_mps =
        |word: &&str| ["NAME", "ROWS", "OBJSENSE", "OBJNAME"].iter().any(|key| word.eq_ignore_ascii_case(key));
    let dimensions = words.iter().map(|word| word.parse::<usize>().ok()).collect::<Option<Vec<_>>>();
    if first.starts_with('(') {
        InputFormat::Smt2
    } else if words.first().is_some_and(starts_mps) && !is_row {
        InputFormat::Mps
    } else if let Some(&[_, columns]) = dimensions.as_deref() {
        let has_right_side = lines.next().is_some_and(|row| row.split_whitespace().count() - 1 == columns);
        if named_dat || has_right_side { InputFormat::MarketSplit } else { InputFormat::FourTiTwo }
    } else if text.trim_start().starts_with('*') || first.ends_with(';') {
        InputFormat::Opb
    } else {
        // The LP reader hands a text without sections to the plain one.
        InputFormat::Lp
    }
}

/// Whether the file's extension or its opening comment is that of OPB.
pub fn is_marked_as_opb(path: &Path, text: &str) -> bool {
    detect(path, "") == InputFormat::Opb || text.trim_start().starts_with('*')
}

/// Whether the name is of the form `x1`, `x2`, ..., which the pseudo-Boolean competitions prescribe.
pub fn is_standard_opb_name(name: &str) -> bool {
    name.strip_prefix('x').is_some_and(|number| number.parse::<u64>().is_ok())
}

/// Returns the offset of a line that shows the text to be in lp_solve's own format.
pub fn lp_solve_mark(text: &str) -> Option<usize> {
    let statements = || text.lines().map(str::trim).filter(|line| !line.is_empty());
    let opens_with = |line: &str, words: &[&str]| {
        words.iter().any(|word| line.get(..word.len()).is_some_and(|start| start.eq_ignore_ascii_case(word)))
    };
    let first = statements().next()?;
    let is_declaration =
        |line: &&str| opens_with(line, &["int ", "bin ", "sec ", "sin ", "free "]) && line.ends_with(';');
    let is_objective = opens_with(first, &["max:", "min:", "maximise:", "maximize:", "minimise:", "minimize:"]);
    // OPB also has `min:` and `;`, but no labels, and its variables are `x1`, `x2`, ...
    let has_labels = statements().skip(1).any(|line| line.contains(':') && line.ends_with(';'));
    let mark = if opens_with(first, &["/*", "//"]) || (is_objective && has_labels) {
        Some(first)
    } else {
        statements().find(is_declaration)
    };
    mark.map(|line| crate::base::error::offset_in(text, line))
}

/// Returns the advice for a text that no reader accepts, if it is in a format that other tools can convert.
pub fn foreign_format(path: &Path, text: &str) -> Option<&'static str> {
    let extension = unpacked_path(path).extension().map(|name| name.to_string_lossy().to_ascii_lowercase());
    let is_nl = text.split_once('\n').is_some_and(|(first, rest)| {
        first.starts_with(['g', 'b'])
            && first[1..].starts_with(|c: char| c.is_ascii_digit())
            && rest.trim_start().starts_with(|c: char| c.is_ascii_digit())
    });
    let has_line = |start: &str| text.lines().any(|line| line.trim_start().starts_with(start));
    match extension.as_deref() {
        _ if is_nl || extension.as_deref() == Some("nl") => Some(
            "this is AMPL's .nl format, which is not read; in AMPL `write mMODEL;` gives MODEL.mps, and in Pyomo `model.write(\"MODEL.lp\")` an LP file",
        ),
        Some("fzn" | "mzn") => Some(FLATZINC),
        _ => (has_line("solve ") && (has_line("constraint ") || has_line("var "))).then_some(FLATZINC),
    }
}

const FLATZINC: &str = "this is FlatZinc or MiniZinc, which is not read; `minizinc --solver highs --writeModel MODEL.lp MODEL.mzn` writes the model as an LP file";
