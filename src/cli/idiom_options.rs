//! This module has the options that select idioms, and it loads and checks the user's own idiom files.

use std::path::PathBuf;

use clap::Args;

use super::common::tell;
use crate::base::error::{Error, Result};
use crate::compiler::emit::idioms::{built_in, read_idioms, select};
use crate::compiler::emit::{DataModel, Format, Idiom, Platform, Style, Variation};
use crate::model::read::Source;
use crate::referee::idioms::{Checked, check, tabulated};

#[derive(Args, Clone)]
pub struct IdiomOptions {
    /// The seed from which --style varied draws its idioms
    #[arg(long, value_name = "S", default_value_t = 1)]
    pub seed: u64,
    /// With --style varied, use only these idioms (code templates) or groups; `ilp2bp idioms list` shows them
    #[arg(long, value_name = "LIST", value_delimiter = ',')]
    idioms: Vec<String>,
    /// With --style varied, leave out these idioms or groups
    #[arg(long, value_name = "LIST", value_delimiter = ',')]
    without_idioms: Vec<String>,
    /// With --style varied, add the idioms of this TOML file, whose code may be compiled and run; may be repeated
    #[arg(long, value_name = "FILE")]
    pub idiom_file: Vec<PathBuf>,
    /// The data model that programs in C are written for [default: lp64]
    #[arg(long, value_name = "MODEL", ignore_case = true)]
    pub data_model: Option<DataModel>,
}

/// Reads the idioms of these files. A file with the same text as an earlier one is skipped.
pub fn read_files(paths: &[PathBuf]) -> Result<Vec<&'static Idiom>> {
    let mut idioms = Vec::new();
    let mut texts = Vec::new();
    for path in paths {
        let source = Source::open(path)?;
        if !texts.contains(&source.text) {
            idioms.extend(source.locate(read_idioms(&source.text, &[built_in(), &idioms].concat()))?);
            texts.push(source.text);
        }
    }
    Ok(idioms)
}

pub fn flaws_in(all: &[Checked]) -> Vec<String> {
    all.iter().filter_map(|own| Some(own.flaw.as_ref()?.text(own.idiom))).collect()
}

/// Checks the idioms, and warns of each checking method that is not available on this machine.
pub fn check_and_warn(idioms: &[&'static Idiom], threads: usize) -> Result<Vec<Checked>> {
    let outcome = check(idioms, threads)?;
    for gap in &outcome.gaps {
        tell(&format!("warning: {gap}"));
    }
    Ok(outcome.checked)
}

/// Replaces the variation's idioms with their checked versions, which the check may have completed. Fails if one of
/// them has a flaw.
fn adopt(variation: &mut Variation, all: Vec<Checked>) -> Result<()> {
    let flaws = flaws_in(&all);
    if !flaws.is_empty() {
        return Err(Error::new(format!("an idiom of --idiom-file does not hold\n{}", flaws.join("\n"))));
    }
    for idiom in variation.allowed.iter_mut().flatten() {
        *idiom = all.iter().map(|own| own.idiom).find(|own| own == idiom).unwrap_or(idiom);
    }
    Ok(())
}

fn user_idioms(variation: &Variation, formats: &[Format]) -> Vec<&'static Idiom> {
    let allowed = variation.allowed.iter().flatten().copied();
    allowed.filter(|idiom| !idiom.is_built_in && formats.contains(&idiom.format)).collect()
}

/// Computes the lookup tables of the user's tabulated idioms, which cannot be printed without them.
pub fn tabulate_user_idioms(variation: &mut Variation, formats: &[Format]) -> Result<()> {
    let all = user_idioms(variation, formats).into_iter().map(tabulated).collect::<Result<_>>()?;
    adopt(variation, all)
}

/// Checks the user's idioms, before a task's expected verdict or a bug report comes to depend on them.
pub fn check_user_idioms(variation: &mut Variation, formats: &[Format], threads: usize) -> Result<()> {
    let all = check_and_warn(&user_idioms(variation, formats), threads)?;
    adopt(variation, all)
}

impl IdiomOptions {
    pub fn names_idioms(&self) -> bool {
        !self.idioms.is_empty()
    }

    /// Returns the seed, platform and allowed idioms that the options select. `own` holds the idioms from the user's
    /// files, and `style` is `None` if the style is drawn at random.
    pub fn variation(&self, own: &[&'static Idiom], style: Option<Style>, formats: &[Format]) -> Result<Variation> {
        if self.data_model.is_some() && !formats.contains(&Format::C) {
            return Err(Error::new("--data-model applies only to the format c"));
        }
        let platform = Platform::x86(self.data_model.unwrap_or_default());
        let mut variation = Variation { seed: self.seed, platform, ..Variation::default() };
        if self.idioms.is_empty() && self.without_idioms.is_empty() && own.is_empty() {
            return Ok(variation);
        }
        if style.is_some_and(|style| style != Style::Varied) {
            return Err(Error::new("--idioms, --without-idioms and --idiom-file need --style varied"));
        }
        let all = [built_in(), own].concat();
        let unwanted = select(&all, &self.without_idioms)?;
        let mut allowed = if self.names_idioms() { select(&all, &self.idioms)? } else { all };
        let wanted = if self.names_idioms() { &allowed[..] } else { own };
        if let [first, ..] = wanted
            && !wanted.iter().any(|idiom| formats.contains(&idiom.format))
        {
            return Err(Error::new(format!("these idioms are for the format {}", first.format.name())));
        }
        allowed.retain(|idiom| !unwanted.contains(idiom));
        variation.allowed = Some(allowed);
        Ok(variation)
    }

    /// Returns whether the user has asked for idioms by name or by file, and all of those are for threads.
    pub fn wants_only_threads(&self, variation: &Variation) -> bool {
        let mut wanted =
            variation.allowed.iter().flatten().filter(|idiom| self.names_idioms() || !idiom.is_built_in).peekable();
        wanted.peek().is_some() && wanted.all(|idiom| idiom.is_for_threads())
    }

    /// Warns of each idiom that the user has asked for by name or by file but that cannot be used.
    pub fn warn_of_unusable(&self, variation: &Variation, formats: &[Format]) {
        let is_asked_for = |idiom: &&&Idiom| !idiom.is_built_in || self.idioms.iter().any(|name| name == idiom.name);
        for idiom in variation.allowed.iter().flatten().filter(is_asked_for) {
            if let Some(reason) = variation.objection_to(idiom).filter(|_| formats.contains(&idiom.format)) {
                tell(&format!("warning: the idiom {} is left out, since {reason}", idiom.name));
            }
        }
    }
}
