//! This module enforces `--timeout` and `--memory` on a piece of work from outside, whatever that work is doing.
//!
//! The work runs on a thread of its own and normally stops by itself. If it does not, it is abandoned: the verdict is
//! `unknown`, and the thread ends when the process does.

use std::os::unix::process::CommandExt;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::mpsc::{RecvTimeoutError, Sender, channel};
use std::time::{Duration, Instant};

use crate::base::error::{Error, Result};
use crate::base::resources::cleanup;
use crate::base::resources::process_group::resident_bytes_of;
use crate::solver::check::Stopped;

/// The time that the work has, after its deadline, to stop by itself and give its own reason.
const GRACE: Duration = Duration::from_millis(150);
/// Memory use can grow by about 2 MB a millisecond, so it is polled this often, and the work is stopped a little below
/// the limit.
const MEMORY_INTERVAL: Duration = Duration::from_millis(1);
const MAX_HEADROOM: u64 = 32 << 20;
const IDLE_INTERVAL: Duration = Duration::from_millis(20);
/// The worker's stack has the usual size of a main thread's stack.
const STACK_BYTES: usize = 8 << 20;

pub enum Supervised<T> {
    Done(T),
    Timeout,
    OutOfMemory,
    Interrupted,
}

impl<T> Supervised<T> {
    /// Returns the work's result, or else the limit that stopped it and a message for the user.
    pub fn result(self, memory: Option<u64>) -> Result<T, (Stopped, String)> {
        match self {
            Supervised::Done(result) => Ok(result),
            Supervised::Timeout => Err((Stopped::Timeout, "timeout; try a longer --timeout".to_owned())),
            Supervised::OutOfMemory => Err((Stopped::Memory, memory_reason(memory))),
            Supervised::Interrupted => Err((Stopped::Interrupt, "interrupted".to_owned())),
        }
    }
}

/// The channel through which a worker reports to its supervisor.
pub struct Line<T> {
    sender: Sender<T>,
    /// The resident memory of the process, in bytes, just after the model was read.
    baseline: Arc<AtomicU64>,
    watches_memory: bool,
}

impl<T> Line<T> {
    /// Starts to count memory. What the process holds by now, such as the model, does not count against the limit.
    pub fn count_memory_from_here(&self) {
        if self.watches_memory {
            // SAFETY: `malloc_trim` takes no pointer. It only releases what the reader and earlier files have freed.
            #[cfg(all(target_os = "linux", target_env = "gnu"))]
            unsafe {
                libc::malloc_trim(0)
            };
            self.baseline.store(resident_bytes_of("self").unwrap_or(u64::MAX), Ordering::Relaxed);
        }
    }

    /// Sends the result. Call this before freeing anything large, so that the result does not wait for that.
    pub fn finish(&self, result: T) {
        // Sending fails if the supervisor has already abandoned this worker.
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

/// Restarts this process with `option` set to `value`, in place of any earlier value. That frees the memory that
/// abandoned workers still hold. Returns only if the restart fails.
pub fn restart_with(option: &str, value: &str) -> Error {
    let mut arguments: Vec<_> = std::env::args_os().skip(1).collect();
    if arguments.get(1).is_some_and(|earlier| earlier.to_string_lossy().starts_with(option)) {
        arguments.remove(1);
    }
    arguments.insert(1, format!("{option}={value}").into());
    cleanup::clean_up_then(|| match std::env::current_exe() {
        Ok(program) => std::process::Command::new(program).args(arguments).exec().into(),
        Err(error) => error.into(),
    })
}
