//! Holds a file's work to `--timeout` and `--memory` from outside, whatever that work is doing.
//!
//! The work runs on a thread of its own and normally stops by itself. If it does not, it is left
//! behind: the verdict is `unknown`, and the end of the process takes the thread with it.

use std::os::unix::process::CommandExt;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::mpsc::{RecvTimeoutError, Sender, channel};
use std::time::{Duration, Instant};

use crate::base::error::{Error, Result};
use crate::base::resources::cleanup;
use crate::base::resources::process_group::resident_bytes_of;
use crate::solver::check::Stopped;

/// How long the work has, after its deadline, to stop by itself and give its own reason.
const GRACE: Duration = Duration::from_millis(150);
/// Memory fills at some 2 MB a millisecond, so it is watched closely and stopped a little early.
const MEMORY_INTERVAL: Duration = Duration::from_millis(1);
const MAX_HEADROOM: u64 = 32 << 20;
const IDLE_INTERVAL: Duration = Duration::from_millis(20);
/// That of a main thread.
const STACK_BYTES: usize = 8 << 20;

pub enum Supervised<T> {
    Done(T),
    Timeout,
    OutOfMemory,
    Interrupted,
}

impl<T> Supervised<T> {
    /// Returns the work's result, or else what has stopped it and the reason for people.
    pub fn result(self, memory: Option<u64>) -> Result<T, (Stopped, String)> {
        match self {
            Supervised::Done(result) => Ok(result),
            Supervised::Timeout => Err((Stopped::Timeout, "timeout; try a longer --timeout".to_owned())),
            Supervised::OutOfMemory => Err((Stopped::Memory, memory_reason(memory))),
            Supervised::Interrupted => Err((Stopped::Interrupt, "interrupted".to_owned())),
        }
    }
}

/// The work's way to talk to its supervisor.
pub struct Line<T> {
    sender: Sender<T>,
    /// What the process held once the model was read.
    baseline: Arc<AtomicU64>,
    watches_memory: bool,
}

impl<T> Line<T> {
    /// What the process holds by now, such as the model, does not count against the limit.
    pub fn count_memory_from_here(&self) {
        if self.watches_memory {
            // SAFETY: it takes no pointer. It gives back what the reader and earlier files have freed.
            #[cfg(all(target_os = "linux", target_env = "gnu"))]
            unsafe {
                libc::malloc_trim(0)
            };
            self.baseline.store(resident_bytes_of("self").unwrap_or(u64::MAX), Ordering::Relaxed);
        }
    }

    /// Call this before freeing anything large.
    pub fn finish(&self, result: T) {
        // The supervisor may have given up on us.
        let _ = self.sender.send(result);
    }
}

pub fn memory_reason(limit: Option<u64>) -> String {
    format!("the memory limit of {} MB was reached; raise --memory", limit.unwrap_or(0) >> 20)
}

pub fn supervise<T: Send + 'static>(
    deadline: Option<Instant>,
    memory: Option<u64>,
    work: impl FnOnce(Line<T>) + Send + 'static,
) -> Result<Supervised<T>> {
    if cleanup::is_interrupted() {
        return Ok(Supervised::Interrupted);
    }
    let (sender, receiver) = channel();
    let baseline = Arc::new(AtomicU64::new(u64::MAX));
    let line = Line { sender, baseline: Arc::clone(&baseline), watches_memory: memory.is_some() };
    std::thread::Builder::new().stack_size(STACK_BYTES).spawn(move || work(line))?;
    loop {
        match receiver.recv_timeout(if memory.is_some() { MEMORY_INTERVAL } else { IDLE_INTERVAL }) {
            Ok(result) => return Ok(Supervised::Done(result)),
            Err(RecvTimeoutError::Disconnected) => return Err(Error::internal("the check has panicked")),
            Err(RecvTimeoutError::Timeout) => {}
        }
        if cleanup::is_interrupted() {
            return Ok(Supervised::Interrupted);
        }
        if deadline.is_some_and(|deadline| deadline.elapsed() > GRACE) {
            return Ok(Supervised::Timeout);
        }
        if let Some(memory) = memory {
            let used = resident_bytes_of("self").unwrap_or(0).saturating_sub(baseline.load(Ordering::Relaxed));
            if used > memory - (memory / 8).min(MAX_HEADROOM) {
                return Ok(Supervised::OutOfMemory);
            }
        }
    }
}

/// Starts this command anew with `option` in place of an earlier one, which frees all that work
/// left behind still holds. Returns only if that fails.
pub fn restart_with(option: &str, value: &str) -> Error {
    let mut arguments: Vec<_> = std::env::args_os().skip(1).collect();
    if arguments.get(1).is_some_and(|earlier| earlier.to_string_lossy().starts_with(option)) {
        arguments.remove(1);
    }
    arguments.insert(1, format!("{option}={value}").into());
    cleanup::before_the_end(|| match std::env::current_exe() {
        Ok(program) => std::process::Command::new(program).args(arguments).exec().into(),
        Err(error) => error.into(),
    })
}
