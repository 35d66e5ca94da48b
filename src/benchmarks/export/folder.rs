//! Writes files into the folder of a set, and builds the SPDX copyright and licence lines at their top.

use std::path::Path;

use super::Options;
use crate::base::error::Result;
use crate::base::output::cannot_write;
use crate::base::text::comment;

pub struct Folder<'a> {
    pub root: &'a Path,
    /// The folder's final path, which messages show because `root` is temporary.
    pub shown_as: &'a Path,
}

impl Folder<'_> {
    pub fn write(&self, file: &str, content: impl AsRef<[u8]>) -> Result<()> {
        let path = self.root.join(file);
        let written =
            path.parent().map_or(Ok(()), std::fs::create_dir_all).and_then(|()| std::fs::write(&path, content));
        written.map_err(|error| cannot_write(&self.shown_as.join(file), &error))
    }

    /// Writes the SPDX lines to `FILE.license`, for a file that cannot start with a comment.
    pub fn write_credit_for(&self, file: &str, credit: &Credit) -> Result<()> {
        self.write(&format!("{file}.license"), credit.lines.join("\n") + "\n")
    }

    pub fn render(&self, file: &str, template: &impl askama::Template) -> Result<()> {
        let mut text = Vec::new();
        crate::compiler::emit::render(template, &mut text)?;
        self.write(file, text)
    }
}

/// The copyright holder of ilp2bp's own files in a set. They are under `OWN_LICENSE`, whatever the models' licences
/// are.
pub const OWN_HOLDER: &str = "The ilp2bp authors";
pub const OWN_LICENSE: &str = "MIT";

/// The SPDX copyright and licence lines of a file, escaped so that they are safe in any comment.
#[derive(Clone, Default)]
pub struct Credit {
    pub lines: Vec<String>,
    /// The licence expressions that `lines` contains.
    pub licenses: Vec<String>,
    pub holders: Vec<String>,
    /// Whether the default licence is used, because neither the source file nor the user has named one.
    pub is_default: bool,
}

/// The SPDX tags are spelled in two parts, so that licence scanners do not apply them to this source file.
const COPYRIGHT_TAG: &str = concat!("SPDX-", "FileCopyrightText:");
const LICENSE_TAG: &str = concat!("SPDX-", "License-Identifier:");

impl Credit {
    /// Keeps the SPDX lines in the text `source`, and fills in the missing ones from the options.
    pub fn of(options: &Options, source: &str) -> Credit {
        let stated = |key: &str| -> Vec<&str> {
            source.lines().filter_map(|line| Some(line.split_once(key)?.1.trim())).collect()
        };
        let mut holders = stated(COPYRIGHT_TAG);
        let mut licenses = stated(LICENSE_TAG);
        let is_default = licenses.is_empty() && options.license.is_none();
        holders.extend(options.copyright.as_deref().or(holders.is_empty().then_some(OWN_HOLDER)));
        if licenses.is_empty() {
            licenses.push(options.license.as_deref().unwrap_or(OWN_LICENSE));
        }
        let tagged =
            holders.iter().map(|holder| (COPYRIGHT_TAG, holder)).chain(licenses.iter().map(|name| (LICENSE_TAG, name)));
        let lines = tagged.map(|(tag, value)| format!("{tag} {}", comment(value))).collect();
        let [licenses, holders] = [licenses, holders].map(|values| values.into_iter().map(str::to_owned).collect());
        Credit { lines, licenses, holders, is_default }
    }

    /// Returns the comment that opens a README. ilp2bp wrote that text, so its own lines follow those of the set.
    pub fn readme_comment(&self) -> String {
        let own = [format!("{COPYRIGHT_TAG} {OWN_HOLDER}"), format!("{LICENSE_TAG} {OWN_LICENSE}")];
        let missing = own.iter().filter(|line| !self.lines.contains(line));
        let lines: String = self.lines.iter().chain(missing).map(|line| line.replace('>', "&gt;") + "\n").collect();
        format!("<!--\n{lines}-->")
    }

    /// Returns the lines as comments that start with `mark`, each with its newline.
    pub fn behind(&self, mark: &str) -> String {
        self.lines.iter().map(|line| format!("{mark} {line}\n")).collect()
    }
}
