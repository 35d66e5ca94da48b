//! Reads a model from a file in any of the input formats. The file either becomes a `Model` without any rounding, or is
//! refused with the line and the cause.

mod builder;
mod decimal;
mod detect;
mod limits;
mod lp;
mod market_split;
mod mps;
mod opb;
mod operators;
mod rounding;
mod smtlib;
pub mod solution;
mod solver_solutions;
mod source;
mod table;
#[cfg(test)]
mod tests;
mod zsolve;

use std::path::Path;

use indexmap::IndexMap;

pub use decimal::parse_fraction;
pub use detect::{InputFormat, unpacked_path};
pub use lp::is_plain_lp_name;
pub use source::Source;
#[cfg(fuzzing)]
pub use zsolve::read_with as read_4ti2_with;

use crate::base::error::{Error, Fault, Result, fault};
use crate::base::text::{counted, printable};
use crate::model::objective::OBJECTIVE_IS_IGNORED;
use crate::model::tolerance::Computed;
use crate::model::{Model, Rounded};
use builder::ModelBuilder;

/// How to read a model.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct ReadOptions {
    /// The format of the file. If it is `None`, the format is detected from the extension and then from the content.
    pub format: Option<InputFormat>,
    /// Whether to read continuous variables as integers. This changes the model.
    pub all_integer: bool,
    /// Whether to take every digit as written. By default, `0.10000000000000001` is read as `0.1`.
    pub exact_decimals: bool,
    /// Whether to read a decimal that looks like a rounded fraction, such as `0.3333333333`, as that fraction.
    pub fractions: bool,
    /// A factor such as 1e-9. Each row is widened by this factor times its largest number, which changes the model.
    pub tolerance: Option<f64>,
}

impl Model {
    /// Reads a file, which may be gzipped. The path `-` is standard input.
    ///
    /// # Errors
    /// If the file cannot be read, is malformed, or is no integer linear program.
    pub fn read(path: impl AsRef<Path>, options: &ReadOptions) -> Result<Model> {
        Ok(read_file(path.as_ref(), options)?.0)
    }

    /// Reads a model from text.
    ///
    /// ```
    /// use ilp2bp::{Model, ReadOptions};
    ///
    /// let model = Model::parse("6 x + 10 y + 15 z = 31", &ReadOptions::default())?;
    /// assert_eq!(model.variable_names().count(), 3);
    ///
    /// let error = Model::parse("x = 1\nx y = 2", &ReadOptions::default()).unwrap_err();
    /// assert_eq!(error.line(), Some(2));
    /// # Ok::<(), ilp2bp::Error>(())
    /// ```
    ///
    /// # Errors
    /// If the text is malformed, or is no integer linear program.
    pub fn parse(text: &str, options: &ReadOptions) -> Result<Model> {
        read_source(&Source::decode("<text>", text.into())?, Path::new("-"), options)
    }
}

/// Reads a file, and returns the model and the text that it came from.
pub fn read_file(path: &Path, options: &ReadOptions) -> Result<(Model, Source)> {
    let path = zsolve::matrix_of_project(path).unwrap_or_else(|| path.to_owned());
    let source = Source::open(&path)?;
    Ok((read_source(&source, &path, options)?, source))
}

pub fn read_source(source: &Source, path: &Path, options: &ReadOptions) -> Result<Model> {
    let text = &source.text;
    if text.trim().is_empty() {
        return source.locate(fault(0, "the file is empty"));
    }
    let format = options.format.unwrap_or_else(|| detect::detect(path, text));
    // Some files in lp_solve's format are valid OPB, in which every variable is 0 or 1.
    let is_guessed_opb =
        options.format.is_none() && format == InputFormat::Opb && !detect::is_marked_as_opb(path, text);
    let builder = match format {
        InputFormat::Lp => source.locate(lp::read(text, options)),
        InputFormat::Plain => source.locate(lp::read_plain(text, options)),
        InputFormat::Mps => source.locate(mps::read(text, options)),
        InputFormat::Opb => source.locate(opb::read(text)),
        InputFormat::Smt2 => source.locate(smtlib::read(text, ModelBuilder::new(options))),
        InputFormat::MarketSplit => source.locate(market_split::read(text)),
        InputFormat::FourTiTwo => zsolve::read(source, path),
    };
    if let Some(advice) = builder.is_err().then(|| detect::foreign_format(path, text)).flatten() {
        return source.locate(fault(0, advice));
    }
    if (builder.is_err() || is_guessed_opb)
        && let Some(offset) = detect::lp_solve_mark(text)
    {
        let advice = "`lp_solve -parse -S3 MODEL -wfmps MODEL.mps` writes it as MPS";
        return source.locate(fault(offset, format!("this is lp_solve's own LP format, which is not read; {advice}")));
    }
    let mut model = finish(builder?, source)?;
    if is_guessed_opb && !model.variables.keys().all(|name| detect::is_standard_opb_name(name)) {
        let remark = "its rows end in `;`, so it is read as OPB, in which every variable is 0 or 1";
        model.notes.push(format!("warning: {}", Error::about(&source.name, remark)));
    }
    if let Some(tolerance) = options.tolerance {
        model.widen(model.constraints.len(), tolerance)?;
        // The user has chosen a tolerance, so the warnings about rounded numbers are dropped.
        model.computed = None;
        model.rounded = Rounded::default();
        let remark = format!(
            "each row is widened by {tolerance:e} times its largest number; all that follows is about that model"
        );
        model.notes.push(format!("note: {}", Error::about(&source.name, remark)));
    }
    Ok(model)
}

/// Returns the first warning of each kind, with the number of others that differ only in what they quote.
fn by_kind(warnings: &[Fault]) -> impl Iterator<Item = (&Fault, usize)> {
    let mut kinds: IndexMap<Vec<&str>, (&Fault, usize)> = IndexMap::new();
    for warning in warnings {
        let kind = warning.message.split('`').step_by(2).collect();
        kinds.entry(kind).and_modify(|entry| entry.1 += 1).or_insert((warning, 0));
    }
    kinds.into_values()
}

fn finish(mut builder: ModelBuilder, source: &Source) -> Result<Model, Error> {
    const SHOWN_KINDS: usize = 20;
    builder.settle_continuous();
    builder.model.rename_clashing_rows();
    let rows = builder.model.constraints.len();
    source.locate(builder.model.impose(std::mem::take(&mut builder.conditions)))?;
    let file = printable(&source.name);
    let placed =
        |label: &str, remark: &Fault| format!("{label}: {file}:{}: {}", remark.line(&source.text), remark.message);
    let warning = |remark: &Option<Fault>| remark.as_ref().map(|remark| placed("warning", remark));
    builder.model.rounded =
        Rounded { in_rows: warning(&builder.rounding.first_in_rows), anywhere: warning(&builder.rounding.first) };
    let computed = |(remark, tolerance)| Computed { remark: placed("warning", &remark), tolerance, rows };
    builder.model.computed = builder.rounding.computed.take().map(computed);
    let notes = &mut builder.model.notes;
    for (warning, others) in by_kind(&builder.warnings).take(SHOWN_KINDS) {
        notes.push(
            placed("warning", warning)
                + &if others > 0 { format!(" ({others} more like this)") } else { String::new() },
        );
    }
    notes.extend(builder.shortened.as_ref().map(|remark| placed("note", remark)));
    if builder.options.fractions {
        notes.push(format!("note: {file}: --fractions has changed {}", counted(builder.rounding.changed, "number")));
    }
    if source.guessed_code_page {
        notes.push(format!(
            "note: {file}: bytes that are not UTF-8 were read as Windows-1252; this affects only the spelling of names"
        ));
    }
    if builder.model.has_varying_objective() {
        builder.model.notes.push(format!("note: {file}: {OBJECTIVE_IS_IGNORED}"));
    }
    Ok(builder.model)
}
