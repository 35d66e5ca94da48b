//! This module writes output files and folders atomically, so that a failure leaves the previous contents intact.

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::os::fd::AsRawFd;
use std::path::{Path, PathBuf};

use super::error::{Error, Result};
use super::resources::cleanup::{Guard, scratch_folder, uninterrupted};

fn buffered<T>(sink: impl Write, write: impl FnOnce(&mut dyn Write) -> io::Result<T>) -> io::Result<T> {
    let mut sink = BufWriter::with_capacity(1 << 16, sink);
    let result = write(&mut sink)?;
    sink.flush().map(|()| result)
}

/// Writes directly to `path`, which is not atomic. Use it for files inside a temporary folder.
pub fn create<T>(path: &Path, write: impl FnOnce(&mut dyn Write) -> io::Result<T>) -> io::Result<T> {
    buffered(File::create(path)?, write)
}

/// Writes to standard output if `path` is absent or `-`, else replaces the file in one step.
pub fn write_to(path: Option<&Path>, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<()> {
    match path.filter(|path| path.as_os_str() != "-") {
        None => Ok(buffered(io::stdout().lock(), write)?),
        Some(path) => replace_file(path, write).map_err(|error| cannot_write(path, &error)),
    }
}

/// Works like `write_to` with the content of the file `draft`, which it renames if nothing is at `path` yet.
pub fn move_to(path: &Path, draft: &Path) -> Result<()> {
    let is_new = path.as_os_str() != "-" && path.symlink_metadata().is_err();
    if is_new && fs::rename(draft, path).is_ok() {
        return Ok(());
    }
    write_to(Some(path), |out| io::copy(&mut File::open(draft)?, out).map(drop))
}

pub fn cannot_write(path: &Path, error: &io::Error) -> Error {
    Error::about(path.display(), format_args!("cannot write: {error}"))
}

/// Creates a folder in the system's temporary directory. Dropping the guard removes it.
pub fn private_folder() -> Result<(PathBuf, Guard)> {
    let temporary = std::path::absolute(std::env::temp_dir())?;
    scratch_folder(&temporary).map_err(|error| cannot_write(&temporary, &error))
}

/// Returns the folder that holds `path`, which is `.` for a bare file name.
pub fn parent_of(path: &Path) -> &Path {
    path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// Returns the absolute path of the file that writing to `path` would write. The file need not exist, but its folder
/// must.
fn resolved(path: &Path) -> io::Result<PathBuf> {
    match fs::canonicalize(path) {
        Err(error) if error.kind() == io::ErrorKind::NotFound => match (fs::read_link(path), path.file_name()) {
            (Ok(target), _) => resolved(&parent_of(path).join(target)),
            (Err(_), Some(name)) if !path.as_os_str().as_encoded_bytes().ends_with(b"/") => {
                Ok(fs::canonicalize(parent_of(path))?.join(name))
            }
            (Err(_), _) => Err(error),
        },
        result => result,
    }
}

/// Returns the file that `write_to` would write, so that a command can refuse a path before it does any work.
pub fn destination(path: &Path) -> Result<PathBuf> {
    match fs::metadata(path) {
        Ok(metadata) if metadata.is_dir() => Err(Error::about(path.display(), "cannot write: it is a folder")),
        Ok(metadata) if !metadata.is_file() => Ok(path.to_owned()),
        _ => resolved(path).map_err(|error| cannot_write(path, &error)),
    }
}

fn replace_file(path: &Path, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> io::Result<()> {
    let existing = fs::metadata(path).ok();
    if existing.as_ref().is_some_and(|metadata| !metadata.is_file()) {
        // Devices and pipes must be written to, not replaced.
        return create(path, write);
    }
    let target = resolved(path)?;
    let (scratch, _guard) = scratch_folder(parent_of(&target))?;
    let draft = scratch.join("draft");
    create(&draft, write)?;
    if let Some(metadata) = existing {
        fs::set_permissions(&draft, metadata.permissions())?;
    }
    fs::rename(draft, target)
}

/// What to do when the path of a new folder is already taken by a folder that is not empty.
#[derive(Clone, Copy, PartialEq)]
pub enum ExistingFolder {
    Replaced,
    /// The existing folder is kept. The new folder gets another name, which the error reports.
    Kept,
}

/// Fills a fresh folder and only then moves it to `path`.
pub fn write_folder<T>(path: &Path, existing: ExistingFolder, fill: impl FnOnce(&Path) -> Result<T>) -> Result<T> {
    let failed = |error: io::Error| cannot_write(path, &error);
    let target = fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
    fs::create_dir_all(parent_of(&target)).map_err(failed)?;
    let (scratch, _guard) = scratch_folder(parent_of(&target)).map_err(failed)?;
    let draft = scratch.join("draft");
    let old = scratch.join("old");
    fs::create_dir(&draft).map_err(failed)?;
    let result = fill(&draft)?;
    let moved = uninterrupted(|| {
        if existing == ExistingFolder::Replaced && target.is_dir() {
            fs::rename(&target, &old)?;
        }
        // A rename can replace an empty folder, but nothing else.
        fs::rename(&draft, &target).inspect_err(|_| drop(fs::rename(&old, &target)))
    });
    match moved {
        Ok(()) => Ok(result),
        Err(_) if existing == ExistingFolder::Kept && target.exists() => Err(set_aside(&draft, path)),
        Err(error) => Err(failed(error)),
    }
}

fn set_aside(draft: &Path, wanted: &Path) -> Error {
    let name = wanted.file_name().unwrap_or_default().to_string_lossy();
    let mut others = (2..).map(|number| wanted.with_file_name(format!("{name}-{number}")));
    let other = others.find(|other| other.symlink_metadata().is_err()).expect("there are names without end");
    match fs::rename(draft, &other) {
        Ok(()) => Error::about(
            wanted.display(),
            format_args!("it was created during this run and is left as it is; the result is in {}", other.display()),
        ),
        Err(error) => cannot_write(&other, &error),
    }
}

/// Tries to lock the file or folder until `file` is closed. Returns false if another process holds the lock.
pub fn claim(file: &File) -> bool {
    // SAFETY: the descriptor is open for as long as `file` lives.
    let is_locked = unsafe { libc::flock(file.as_raw_fd(), libc::LOCK_EX | libc::LOCK_NB) } == 0;
    // Some file systems have no locks, so any other failure counts as success.
    is_locked || io::Error::last_os_error().kind() != io::ErrorKind::WouldBlock
}

/// Refuses an `output` that is one of the `inputs` or a folder that holds one.
pub fn refuse_to_overwrite_inputs<P: AsRef<Path>>(output: Option<&Path>, inputs: &[P]) -> Result<()> {
    let Some(output) = output.and_then(|path| fs::canonicalize(path).ok()) else { return Ok(()) };
    let is_hit = |input: &&P| fs::canonicalize(input).is_ok_and(|path| path.is_file() && path.starts_with(&output));
    match inputs.iter().find(is_hit) {
        Some(input) => Err(Error::about(input.as_ref().display(), "the output would overwrite this input")),
        None => Ok(()),
    }
}
