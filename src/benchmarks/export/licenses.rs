//! Writes the licence texts and the file `REUSE.toml`, which make a set comply with the REUSE specification.

use std::collections::BTreeSet;

use super::folder::{Folder, OWN_HOLDER, OWN_LICENSE};
use crate::base::error::Result;
use crate::base::text::quoted;

/// Writes the text of each licence and exception that the SPDX `expressions` name.
pub fn write(folder: &Folder<'_>, expressions: &BTreeSet<String>, tell: &dyn Fn(&str)) -> Result<()> {
    // The tags are spelled in two parts, so that licence scanners do not apply them to this source file.
    let tag = "SPDX-";
    folder.write(
        "REUSE.toml",
        format!(
            "version = 1\n\n[[annotations]]\npath = \"**\"\nprecedence = \"closest\"\n\
             {tag}FileCopyrightText = \"{OWN_HOLDER}\"\n{tag}License-Identifier = \"{OWN_LICENSE}\"\n"
        ),
    )?;
    let words = expressions.iter().flat_map(|expression| expression.split([' ', '(', ')']));
    let names =
        words.filter(|word| !matches!(*word, "" | "AND" | "OR" | "WITH")).map(|word| word.trim_end_matches('+'));
    for name in names.chain([OWN_LICENSE]).collect::<BTreeSet<_>>() {
        match spdx::license_id(name).map(|id| id.text()).or_else(|| spdx::exception_id(name).map(|id| id.text())) {
            Some(text) => folder.write(&format!("LICENSES/{name}.txt"), text)?,
            None => {
                tell(&format!("warning: {} is not on SPDX's list; add its text to the set's LICENSES", quoted(name)))
            }
        }
    }
    Ok(())
}
