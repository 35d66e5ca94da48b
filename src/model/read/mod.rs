//! Readers: a file becomes a `Model`, exactly, or is refused with its line and the cause.

mod decimal;
mod detect;
mod draft;
mod limits;
mod lp;
mod market_split;
mod mps;
mod opb;
mod smtlib;
pub mod solution;
mod source;
mod table;
#[cfg(test)]
mod tests;
mod zsolve;

use std::path::Path;

pub use detect::{InputFormat, unpacked_path};
pub use lp::is_plain_lp_name;
pub use source::Source;
#[cfg(fuzzing)]
pub use zsolve::read_with as read_4ti2_with;

use crate::base::error::{Error, Result, fault};
use crate::base::text::printable;
use crate::model::Model;
use draft::Draft;

/// How to read a model.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct ReadOptions {
    /// The format; if `None`, it is told by the extension and then by the content.
    pub format: Option<InputFormat>,
    /// Read continuous variables as integers, where they would be refused.
    pub all_integer: bool,
}

impl Model {
    /// Reads a file, which may be gzipped. The path `-` is standard input.
    ///
    /// # Errors
    /// If the file cannot be read, is malformed, or is no pure integer linear program.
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
    /// If the text is malformed, or is no pure integer linear program.
    pub fn parse(text: &str, options: &ReadOptions) -> Result<Model> {
        read_source(&Source::decode("<text>", text.into())?, Path::new("-"), options)
    }
}

/// The model and the text that it came from.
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
    let draft = match options.format.unwrap_or_else(|| detect::detect(path, text)) {
        InputFormat::Lp => source.locate(lp::read(text)),
        InputFormat::Plain => source.locate(lp::read_plain(text)),
        InputFormat::Mps => source.locate(mps::read(text)),
        InputFormat::Opb => source.locate(opb::read(text)),
        InputFormat::Smt2 => source.locate(smtlib::read(text)),
        InputFormat::MarketSplit => source.locate(market_split::read(text)),
        InputFormat::FourTiTwo => zsolve::read(source, path),
    }?;
    finish(draft, source, options)
}

fn finish(mut draft: Draft, source: &Source, options: &ReadOptions) -> Result<Model, Error> {
    const SHOWN_WARNINGS: usize = 10;
    if !options.all_integer {
        source.locate(draft.refuse_continuous())?;
    }
    let file = printable(&source.name);
    let notes = &mut draft.model.notes;
    for warning in draft.warnings.iter().take(SHOWN_WARNINGS) {
        notes.push(format!("warning: {file}:{}: {}", warning.line(&source.text), warning.message));
    }
    if draft.warnings.len() > SHOWN_WARNINGS {
        notes.push(format!("warning: {file}: {} more warnings", draft.warnings.len() - SHOWN_WARNINGS));
    }
    if source.guessed_code_page {
        notes.push(format!(
            "note: {file}: bytes that are no UTF-8 were read as Windows-1252; only the spelling of names depends on that"
        ));
    }
    if draft.has_objective {
        notes.push(format!("note: {file}: the objective is ignored; ilp2bp decides feasibility"));
    }
    Ok(draft.model)
}
