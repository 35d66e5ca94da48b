//! The files of a set, and the licence lines that open them.

use std::path::Path;

use super::Options;
use crate::base::error::Result;
use crate::base::output::cannot_write;
use crate::base::text::comment;

pub struct Folder<'a> {
    pub root: &'a Path,
    /// The name under which the user knows it; `root` is temporary.
    pub shown_as: &'a Path,
}

impl Folder<'_> {
    pub fn write(&self, file: &str, content: impl AsRef<[u8]>) -> Result<()> {
        let path = self.root.join(file);
        let written =
            path.parent().map_or(Ok(()), std::fs::create_dir_all).and_then(|()| std::fs::write(&path, content));
        written.map_err(|error| cannot_write(&self.shown_as.join(file), &error))
    }

    /// For a file that cannot open with a comment.
    pub fn write_credit_for(&self, file: &str, credit: &Credit) -> Result<()> {
        self.write(&format!("{file}.license"), credit.lines.join("\n") + "\n")
    }

    pub fn render(&self, file: &str, template: &impl askama::Template) -> Result<()> {
        let mut text = Vec::new();
        crate::compiler::emit::render(template, &mut text)?;
        self.write(file, text)
    }
}

/// SPDX lines, safe to stand in any comment.
#[derive(Clone, Default)]
pub struct Credit {
    pub lines: Vec<String>,
    /// The licence expressions in those lines.
    pub licenses: Vec<String>,
    pub holders: Vec<String>,
    /// Neither the source nor the user has named a licence.
    pub is_default: bool,
}

impl Credit {
    /// A derived task keeps what its `source` says; the options fill in the rest.
    pub fn of(options: &Options, source: &str) -> Credit {
        let stated = |key: &str| -> Vec<&str> {
            source.lines().filter_map(|line| Some(line.split_once(key)?.1.trim())).collect()
        };
        // Spelled in two parts, so that licence scanners do not take this file for theirs.
        let [copyright, license] = ["FileCopyrightText:", "License-Identifier:"].map(|tag| format!("SPDX-{tag}"));
        let (mut holders, mut licenses) = (stated(&copyright), stated(&license));
        let is_default = licenses.is_empty() && options.license.is_none();
        holders.extend(options.copyright.as_deref().or(holders.is_empty().then_some("The ilp2bp authors")));
        if licenses.is_empty() {
            licenses.push(options.license.as_deref().unwrap_or("MIT"));
        }
        let tagged =
            holders.iter().map(|holder| (&copyright, holder)).chain(licenses.iter().map(|name| (&license, name)));
        let lines = tagged.map(|(tag, value)| format!("{tag} {}", comment(value))).collect();
        let [licenses, holders] = [licenses, holders].map(|values| values.into_iter().map(str::to_owned).collect());
        Credit { lines, licenses, holders, is_default }
    }

    /// The lines as comments, each with its newline.
    pub fn behind(&self, mark: &str) -> String {
        self.lines.iter().map(|line| format!("{mark} {line}\n")).collect()
    }
}
