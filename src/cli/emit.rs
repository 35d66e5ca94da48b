//! This module implements `emit`, which writes a model's program, and `convert`, which writes the model itself in
//! another format.

use clap::Args;

use super::common::{Exit, Files, tell, tell_all, usage_error};
use super::idiom_options::{IdiomOptions, read_files, tabulate_user_idioms};
use crate::base::error::{Error, Result};
use crate::base::output::refuse_to_overwrite_inputs;
use crate::base::resources::budget::Budget;
use crate::compiler::compile::{EmitOptions, compile};
use crate::compiler::emit::{self, Format, Idiom, Property, Rendering, Style};
use crate::compiler::encode::Encoding;
use crate::model::write::{self, Target};
use crate::solver::rounding_warnings;

/// The options that select one of a model's programs. `replay` must select the same program as `emit` did.
#[derive(Args)]
pub struct ProgramSelection {
    /// How the program's runs represent solutions [default: unary, but flat for DIMACS]
    #[arg(long)]
    encoding: Option<Encoding>,
    /// Use the program of the presolved model, not that of the model as written
    #[arg(long)]
    presolve: bool,
    /// The style in which the program is written; a witness is the same in every style
    #[arg(long, default_value = "plain")]
    style: Style,
    #[command(flatten)]
    idiom_options: IdiomOptions,
}

impl ProgramSelection {
    /// Returns the compiler's options. DIMACS cannot express a loop, so its default encoding is the flat one.
    pub fn options(&self, is_dimacs: bool) -> EmitOptions {
        EmitOptions {
            encoding: self.encoding.unwrap_or(if is_dimacs { Encoding::Flat } else { Encoding::Unary }),
            presolve: self.presolve,
            style: self.style,
            seed: self.idiom_options.seed,
        }
    }
}

#[derive(Args)]
pub struct Emit {
    /// The language to write the program in
    #[arg(long)]
    format: Format,
    /// The property that the program violates if the model is feasible; all but unreach-call need --format c
    #[arg(long, default_value = "unreach-call")]
    property: Property,
    #[command(flatten)]
    files: Files,
    #[command(flatten, next_help_heading = "Program")]
    selection: ProgramSelection,
}

impl Emit {
    /// Returns how the program is to be printed, or an error if the options are incompatible.
    fn rendering(&self, own_idioms: &[&'static Idiom]) -> Result<Rendering> {
        let ProgramSelection { style, ref idiom_options, .. } = self.selection;
        style.require_any_of(&[self.format])?;
        self.property.require_any_of(&[self.format])?;
        emit::check_encoding(self.selection.options(false).encoding, &[self.format], style, self.property)?;
        let variation = idiom_options.variation(own_idioms, Some(style), &[self.format])?.under(self.property);
        let variation = variation.in_encoding(self.selection.options(false).encoding);
        Ok(Rendering { variation, property: self.property, ..style.into() })
    }

    pub fn run(self) -> Result<Exit> {
        let idiom_options = &self.selection.idiom_options;
        refuse_to_overwrite_inputs(self.files.output.as_deref(), &idiom_options.idiom_file)?;
        let mut rendering = match self.rendering(&read_files(&idiom_options.idiom_file)?) {
            Ok(rendering) => rendering,
            Err(error) => return usage_error(&error.to_string()),
        };
        let model = self.files.read()?;
        idiom_options.warn_of_unusable(&rendering.variation, &[self.format]);
        tabulate_user_idioms(&mut rendering.variation, &[self.format])?;
        tell_all(&rounding_warnings::before_any_answer(&model));
        let compiled = compile(&model, &self.selection.options(self.format == Format::Dimacs), &Budget::unlimited())?;
        if compiled.settled.is_some() {
            tell("note: presolve has settled this model, so the program is trivial");
        }
        let extension = self.files.output.as_ref().and_then(|path| path.extension());
        let wants_ascii =
            self.format == Format::Aiger && extension.is_some_and(|extension| extension.eq_ignore_ascii_case("aag"));
        let format = if wants_ascii { Format::AigerAscii } else { self.format };
        emit::check_size(&compiled.encoded.program, format)
            .and(self.property.check(&compiled.encoded.program))
            .map_err(|cause| Error::about(self.files.file.display(), cause))?;
        let exit = self.files.write(|out| emit::write(&compiled.encoded.program, format, &rendering, out).map(drop));
        // The process is about to end, and freeing millions of terms one by one takes a while.
        std::mem::forget((model, compiled));
        exit
    }
}

#[derive(Args)]
pub struct Convert {
    /// The format to write
    #[arg(long, value_name = "FORMAT")]
    to: Target,
    /// Write the objective too
    #[arg(long)]
    keep_objective: bool,
    #[command(flatten)]
    files: Files,
}

impl Convert {
    pub fn run(self) -> Result<Exit> {
        let model = self.files.read_either_way(self.keep_objective)?;
        let rounded = if self.keep_objective { &model.rounded.anywhere } else { &model.rounded.in_rows };
        if let Some(warning) = rounded {
            tell(warning);
        }
        let text = write::to_text_with(&model, model.objective().ok().filter(|_| self.keep_objective), self.to);
        self.files.write_text(&text.map_err(|cause| Error::about(self.files.file.display(), cause))?)
    }
}
