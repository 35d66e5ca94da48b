//! Finds the witness or certificate that a tool writes where its competition prescribes, instead of to `{certificate}`.

use std::path::{Path, PathBuf};

use super::process::contents;
use crate::compiler::emit::{Format, Protocol};

/// The contents of a tool's witness and certificate. A field is empty if there is no such file.
#[derive(Default)]
pub struct EvidenceFiles {
    pub witness: Vec<u8>,
    pub certificate: Vec<u8>,
}

/// Returns the files in the folder and its direct subfolders, since tools write to a subfolder such as `output`.
fn files_in(folder: &Path) -> Vec<PathBuf> {
    let entries =
        |folder: &Path| folder.read_dir().into_iter().flatten().flatten().map(|entry| entry.path()).collect::<Vec<_>>();
    entries(folder).into_iter().flat_map(|path| if path.is_dir() { entries(&path) } else { vec![path] }).collect()
}

/// Reads the evidence that a tool has left in `folder`. `behind_program` holds the arguments that follow the program.
pub fn evidence(folder: &Path, format: Format, behind_program: &[String]) -> EvidenceFiles {
    let files = files_in(folder);
    let ending_in = |endings: &[&str]| {
        let is_meant = |path: &&PathBuf| endings.iter().any(|ending| path.to_string_lossy().ends_with(ending));
        files.iter().filter(is_meant).max().map(|path| contents(path)).unwrap_or_default()
    };
    let is_own_file = |word: &String| !word.starts_with(['-', '/']);
    match (format.record().protocol, behind_program) {
        (Protocol::SvComp, _) => {
            EvidenceFiles { witness: ending_in(&[".yml", ".yaml", ".graphml"]), ..EvidenceFiles::default() }
        }
        _ if format == Format::Dimacs => {
            EvidenceFiles { certificate: ending_in(&["/proof.out"]), ..EvidenceFiles::default() }
        }
        // HWMCC passes a tool one output path for each of the two answers.
        (Protocol::BitLevel, [witness, certificate]) if behind_program.iter().all(is_own_file) => {
            EvidenceFiles { witness: contents(&folder.join(witness)), certificate: contents(&folder.join(certificate)) }
        }
        (Protocol::BitLevel, _) => EvidenceFiles { witness: ending_in(&[".sat"]), certificate: ending_in(&[".unsat"]) },
        _ => EvidenceFiles::default(),
    }
}
