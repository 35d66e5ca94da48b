//! Reads the folders of findings that earlier runs have written, and merges collections of them.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};

use clap::ValueEnum;

use super::ids;
use super::label::{IDIOMS_FILE, LABEL_FILE, Label, REPORT_FILE, hash_of};
use crate::base::error::{Error, Result, cannot_read};
use crate::base::output::{ExistingFolder, cannot_write, write_folder};
use crate::base::text::quoted;
use crate::compiler::emit::idioms::{built_in, read_idioms};
use crate::compiler::emit::{Assumption, Format, Idiom, Platform, Property, Variation};
use crate::model::Model;
use crate::model::read::Source;
use crate::stress::generate::case::Form;

/// In folders up to version 2, a program that has all the idioms of one of these lists has no certain answer.
const ONCE_UNSOUND: [&[&str]; 10] = [
    &["strcpy"],
    &["strcat"],
    &["sync-builtins"],
    &["container-of"],
    &["static-union-is-zero"],
    &["in-volatile", "copied-by-bytes"],
    &["in-volatile", "copied-by-memcpy"],
    &["in-volatile", "through-buffer"],
    &["in-volatile", "moved-in-array"],
    &["in-volatile", "cleared-first"],
];
const ONCE_UNSOUND_UNDER_TERMINATION: &str = "loop-flag";
/// A folder whose name starts with this prefix or with `OWN_FAULT` holds no confirmed fault of the tool.
pub const UNSHRUNK: &str = "unshrunk-";
pub const OWN_FAULT: &str = "our-own-fault-";

pub struct Stored {
    pub folder: PathBuf,
    pub label: Label,
    pub format: Format,
    pub form: Form,
    pub model: Model,
    /// The text of the program, which is empty if its file is missing.
    pub text: Vec<u8>,
    idioms: Vec<&'static Idiom>,
}

fn is_finding(folder: &Path) -> bool {
    let has = |name: &str| folder.join(name).is_file();
    has(LABEL_FILE) || (has("model.lp") && (has(REPORT_FILE) || has("command.txt")))
}

/// Returns whether a file is expected in a folder of findings. Repositories keep an empty folder with a hidden file,
/// and a CI job may write its JUnit file or its list of ids there.
fn may_stand_beside_findings(path: &Path) -> bool {
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    name.starts_with('.') || [".xml", ".json", ".txt", ".md", ".log"].iter().any(|ending| name.ends_with(ending))
}

fn named<T: ValueEnum>(name: &str, folder: &Path) -> Result<T> {
    T::from_str(name, false).map_err(|_| Error::about(folder.display(), format_args!("{} is unknown", quoted(name))))
}

impl Stored {
    fn read(folder: &Path) -> Result<Stored> {
        let mut label = Label::read(folder)?;
        let format: Format = named(&label.format, folder)?;
        let form = Form {
            encoding: named(&label.encoding, folder)?,
            style: named(&label.style, folder)?,
            property: named(&label.property, folder)?,
        };
        let model = Model::read(folder.join("model.lp"), &Default::default())?;
        let program = folder.join(format!("program.{}", format.extension()));
        let text = match fs::read(&program) {
            Err(error) if error.kind() == std::io::ErrorKind::NotFound => Vec::new(),
            read => read.map_err(|error| cannot_read(program.display(), &error))?,
        };
        let mut idioms = built_in().to_vec();
        if folder.join(IDIOMS_FILE).exists() {
            // A later release may have a built-in idiom of the same name. The folder's own takes precedence.
            let source = Source::open(&folder.join(IDIOMS_FILE))?;
            let own = source.locate(read_idioms(&source.text, &[]))?;
            idioms.retain(|idiom| !own.contains(idiom));
            idioms.extend(own.into_iter().filter(|idiom| !idiom.lacks_table()));
        }
        idioms.retain(|idiom| label.idioms.iter().any(|name| name == idiom.name));
        if label.version == 1 {
            let is_crash = label.kind == "crash";
            label.id =
                if is_crash { ids::of_crash(&text) } else { ids::without_idioms(&label.kind, form.style, &model) };
        }
        if !ids::is_id(&ids::folder_name(&label.id, &label.idioms)) {
            return Err(Error::about(
                folder.display(),
                format_args!("{} is not the id of a finding", quoted(&label.id)),
            ));
        }
        Ok(Stored { folder: folder.to_owned(), label, format, form, model, text, idioms })
    }

    pub fn variation(&self) -> Variation {
        let Label { idiom_seed, idiom_sites: [first, end], data_model, .. } = self.label;
        let allowed = Some(self.idioms.clone());
        Variation {
            seed: idiom_seed,
            allowed,
            most_idioms: usize::MAX,
            sites: first..end,
            platform: Platform::x86(data_model),
            ..Variation::default().in_encoding(self.form.encoding)
        }
    }

    /// Returns what the program assumes about the platform. Before version 3, every C program with idioms assumed LP64.
    pub fn assumptions(&self) -> Vec<Assumption> {
        if self.label.version >= 3 || self.format != Format::C || self.label.idioms.is_empty() {
            return self.label.assumes.clone();
        }
        self.idioms.iter().flat_map(|idiom| idiom.definition.assumes.clone()).chain([Assumption::Lp64]).collect()
    }

    /// Returns whether the stored program is unchanged. Before version 3 there is no hash, so a reduced program is
    /// compared with the listing in its report, and any other must still have its header.
    fn has_its_program(&self) -> bool {
        if let Some(hash) = &self.label.program_sha256 {
            return *hash == hash_of(&self.text);
        }
        let text = String::from_utf8_lossy(&self.text).replace('\r', "");
        if !self.folder.join(format!("original.{}", self.format.extension())).exists() {
            return text.contains("ilp2bp");
        }
        let report = fs::read_to_string(self.folder.join(REPORT_FILE)).ok();
        !text.trim().is_empty()
            && report.is_none_or(|report| report.replace('\r', "").contains(&format!("\n{text}```")))
    }

    /// Returns the reason, if any, why running the stored program cannot tell whether the fault is still there.
    pub fn flaw(&self) -> Option<&'static str> {
        let has = |name: &&str| self.label.idioms.iter().any(|own| own == name);
        let was_unsound = ONCE_UNSOUND.iter().any(|names| names.iter().all(has))
            || (self.form.property == Property::Termination && has(&ONCE_UNSOUND_UNDER_TERMINATION));
        if !self.has_its_program() {
            Some("its program has been changed or removed")
        } else if self.label.version < 3 && was_unsound && self.label.kind != "crash" {
            Some("its program has an idiom that was unsound when it was written; search again with that idiom")
        } else {
            None
        }
    }

    fn all_in(folders: &[PathBuf]) -> Result<Vec<Stored>> {
        Stored::each_in(folders)?.into_iter().collect()
    }

    /// Reads the findings in these folders, each of which is one finding or the output of a run. A damaged finding
    /// yields an error of its own.
    pub fn each_in(folders: &[PathBuf]) -> Result<Vec<Result<Stored>>> {
        let mut all = Vec::new();
        for folder in folders {
            if is_finding(folder) {
                all.push(Stored::read(folder));
                continue;
            }
            let entries = folder.read_dir().map_err(|error| cannot_read(folder.display(), &error))?;
            let mut inner: Vec<PathBuf> = entries.flatten().map(|entry| entry.path()).collect();
            let has_other_files = !inner.iter().all(|path| may_stand_beside_findings(path));
            inner.retain(|path| is_finding(path));
            if inner.is_empty() && has_other_files {
                return Err(Error::about(folder.display(), "it contains no findings from `stress`"));
            }
            inner.sort();
            for path in inner {
                let name = path.file_name().unwrap_or_default().to_string_lossy();
                if !name.starts_with(UNSHRUNK) && !name.starts_with(OWN_FAULT) {
                    all.push(Stored::read(&path));
                }
            }
        }
        Ok(all)
    }

    fn copy_to(&self, destination: &Path) -> Result<()> {
        write_folder(destination, ExistingFolder::Kept, |root| {
            copy_all(&self.folder, root).map_err(|error| cannot_write(destination, &error))
        })
    }
}

fn copy_all(from: &Path, to: &Path) -> std::io::Result<()> {
    for entry in from.read_dir()? {
        let entry = entry?;
        let target = to.join(entry.file_name());
        if entry.file_type()?.is_dir() {
            fs::create_dir(&target)?;
            copy_all(&entry.path(), &target)?;
        } else if entry.file_type()?.is_file() {
            fs::copy(entry.path(), target)?;
        }
    }
    Ok(())
}

/// Copies the smallest finding of each id that `destination` lacks. Returns all the findings that are then there, each
/// with whether it is new.
pub fn merge(sources: &[PathBuf], destination: &Path) -> Result<Vec<(Stored, bool)>> {
    let mut found = Stored::all_in(sources)?;
    found.sort_by_key(|stored| stored.text.len());
    fs::create_dir_all(destination).map_err(|error| cannot_write(destination, &error))?;
    let present = Stored::all_in(&[destination.to_owned()])?;
    let mut by_id: BTreeMap<String, (Stored, bool)> =
        present.into_iter().map(|stored| (stored.label.id.clone(), (stored, false))).collect();
    for stored in found {
        if !by_id.contains_key(&stored.label.id) {
            let folder = destination.join(ids::folder_name(&stored.label.id, &stored.label.idioms));
            stored.copy_to(&folder)?;
            by_id.insert(stored.label.id.clone(), (Stored { folder, ..stored }, true));
        }
    }
    Ok(by_id.into_values().collect())
}
