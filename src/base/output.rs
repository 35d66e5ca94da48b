//! Writes results so that a failure leaves what was there before.

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::Path;

use super::error::{Error, Result};
use super::resources::cleanup::{scratch_folder, uninterrupted};

fn buffered(sink: impl Write, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> io::Result<()> {
    let mut sink = BufWriter::with_capacity(1 << 16, sink);
    write(&mut sink)?;
    sink.flush()
}

/// Writes straight to `path`; for files inside a temporary folder.
pub fn create(path: &Path, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> io::Result<()> {
    buffered(File::create(path)?, write)
}

/// Writes to standard output if `path` is absent or `-`, else replaces the file in one step.
pub fn write_to(path: Option<&Path>, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<()> {
    match path.filter(|path| path.as_os_str() != "-") {
        None => Ok(buffered(io::stdout().lock(), write)?),
        Some(path) => replace_file(path, write).map_err(|error| cannot_write(path, &error)),
    }
}

pub fn cannot_write(path: &Path, error: &io::Error) -> Error {
    Error::about(path.display(), format_args!("cannot write: {error}"))
}

/// The folder that holds `path`; `.` for a bare name.
pub fn parent_of(path: &Path) -> &Path {
    path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

fn replace_file(path: &Path, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> io::Result<()> {
    let existing = fs::metadata(path).ok();
    if existing.as_ref().is_some_and(|metadata| !metadata.is_file()) {
        // Devices and pipes must be written to, not replaced.
        return create(path, write);
    }
    let target = fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
    let (scratch, _guard) = scratch_folder(parent_of(&target))?;
    let draft = scratch.join("draft");
    create(&draft, write)?;
    if let Some(metadata) = existing {
        fs::set_permissions(&draft, metadata.permissions())?;
    }
    fs::rename(draft, target)
}

/// Fills a fresh folder and only then moves it to `path`, in place of any folder there.
pub fn replace_folder<T>(path: &Path, fill: impl FnOnce(&Path) -> Result<T>) -> Result<T> {
    let failed = |error: io::Error| cannot_write(path, &error);
    let target = fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
    fs::create_dir_all(parent_of(&target)).map_err(failed)?;
    let (scratch, _guard) = scratch_folder(parent_of(&target)).map_err(failed)?;
    let (draft, old) = (scratch.join("draft"), scratch.join("old"));
    fs::create_dir(&draft).map_err(failed)?;
    let result = fill(&draft)?;
    uninterrupted(|| {
        if target.is_dir() {
            fs::rename(&target, &old)?;
        }
        fs::rename(&draft, &target).inspect_err(|_| drop(fs::rename(&old, &target)))
    })
    .map_err(failed)?;
    Ok(result)
}

/// Refuses an `output` that is one of the `inputs` or a folder that holds one.
pub fn spare_inputs<P: AsRef<Path>>(output: Option<&Path>, inputs: &[P]) -> Result<()> {
    let Some(output) = output.and_then(|path| fs::canonicalize(path).ok()) else { return Ok(()) };
    let is_hit = |input: &&P| fs::canonicalize(input).is_ok_and(|path| path.is_file() && path.starts_with(&output));
    match inputs.iter().find(is_hit) {
        Some(input) => Err(Error::about(input.as_ref().display(), "the output would overwrite this input")),
        None => Ok(()),
    }
}
