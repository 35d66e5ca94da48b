//! This module kills child processes and removes temporary files before the process ends, even if a signal ends it.

use std::io;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, MutexGuard, PoisonError};

use signal_hook::consts::{SIGHUP, SIGINT, SIGQUIT, SIGTERM};

#[derive(Clone, PartialEq)]
pub enum Leftover {
    /// A child process and its descendants, identified by the process id of that child.
    ProcessGroup(i32),
    Path(PathBuf),
}

static LEFTOVERS: Mutex<Vec<Leftover>> = Mutex::new(Vec::new());
static DEFERS_INTERRUPT: AtomicBool = AtomicBool::new(false);
static IS_INTERRUPTED: AtomicBool = AtomicBool::new(false);

fn leftovers() -> MutexGuard<'static, Vec<Leftover>> {
    LEFTOVERS.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Leftover {
    fn remove(&self) {
        match self {
            Leftover::ProcessGroup(leader) => super::process_group::kill(*leader),
            Leftover::Path(path) => {
                // Another thread may still be adding files to the folder.
                for _ in 0..3 {
                    let _ = std::fs::remove_file(path).or_else(|_| std::fs::remove_dir_all(path));
                }
            }
        }
    }
}

/// A guard that kills its processes or removes its path when it is dropped.
pub struct Guard(Leftover);

impl Guard {
    /// Creates a resource and registers it for cleanup in one step, so that no signal is handled between the two.
    pub fn create<T>(create: impl FnOnce() -> io::Result<(T, Leftover)>) -> io::Result<(T, Guard)> {
        let mut registered = leftovers();
        let (value, leftover) = create()?;
        registered.push(leftover.clone());
        Ok((value, Guard(leftover)))
    }
}

impl Drop for Guard {
    fn drop(&mut self) {
        let mut registered = leftovers();
        self.0.remove();
        registered.retain(|leftover| *leftover != self.0);
    }
}

/// Runs `work` with signals held back until it is done.
pub fn uninterrupted<T>(work: impl FnOnce() -> T) -> T {
    let _held = leftovers();
    work()
}

/// Cleans up all registered resources, and keeps other threads from creating more while `end` ends the process.
pub fn clean_up_then<T>(end: impl FnOnce() -> T) -> T {
    let registered = leftovers();
    for leftover in registered.iter().rev() {
        leftover.remove();
    }
    end()
}

/// Creates a temporary folder inside `parent`.
pub fn scratch_folder(parent: &Path) -> io::Result<(PathBuf, Guard)> {
    Guard::create(|| {
        let path = tempfile::Builder::new().prefix(".ilp2bp-").tempdir_in(parent)?.keep();
        Ok((path.clone(), Leftover::Path(path)))
    })
}

/// Makes the first Ctrl-C ask for the results so far instead of ending the process.
pub fn defer_first_interrupt() {
    DEFERS_INTERRUPT.store(true, Ordering::SeqCst);
}

pub fn is_interrupted() -> bool {
    IS_INTERRUPTED.load(Ordering::SeqCst)
}

/// Installs signal handling that cleans up all registered resources before a signal ends the process.
pub fn on_signals() -> io::Result<()> {
    // SAFETY: ignoring a signal installs no handler. Under `nohup` it must stay ignored.
    let hangup = (unsafe { libc::signal(SIGHUP, libc::SIG_IGN) } != libc::SIG_IGN).then_some(SIGHUP);
    let mut signals = signal_hook::iterator::Signals::new([SIGINT, SIGTERM, SIGQUIT].into_iter().chain(hangup))?;
    // SAFETY: ignoring a signal installs no handler. Exceeding a file size limit then fails the write, as a full disk
    // does, instead of killing the process and leaving a temporary file behind.
    unsafe { libc::signal(libc::SIGXFSZ, libc::SIG_IGN) };
    std::thread::Builder::new().stack_size(1 << 18).spawn(move || {
        let is_deferred = |signal: i32| {
            signal == SIGINT && DEFERS_INTERRUPT.load(Ordering::SeqCst) && !IS_INTERRUPTED.swap(true, Ordering::SeqCst)
        };
        if let Some(signal) = signals.forever().find(|&signal| !is_deferred(signal)) {
            let _ = clean_up_then(|| signal_hook::low_level::emulate_default_handler(signal));
        }
    })?;
    Ok(())
}
