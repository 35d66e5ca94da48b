//! This module shows the progress of long runs in a status line on the terminal. If standard error is not a terminal,
//! it shows nothing, or with `--verbose` writes a log.

use std::io::{IsTerminal, Write};
use std::path::Path;
use std::sync::atomic::Ordering;
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError, Weak};
use std::time::{Duration, Instant};

use crate::base::rational::{Rational, show};
use crate::base::text::printable;
use crate::model::Model;
use crate::solver::engines::Progress;
use crate::solver::search::Record;

const QUIET_START: Duration = Duration::from_secs(1);
const REFRESH: Duration = Duration::from_millis(250);
/// The log looks for a new incumbent this often, which is the accuracy of the times at which it reports one.
const LOG_REFRESH: Duration = Duration::from_millis(10);
const LOG_PERIOD: Duration = Duration::from_secs(5);
const ERASE_LINE: &str = "\r\x1b[K";
const MAX_LENGTH: usize = 78;

/// The progress of the work on one file. Dropping it removes the file from the status line.
pub struct FileProgress {
    name: String,
    started: Instant,
    pub progress: Progress,
    /// The model, which is set only if it is being optimised.
    pub optimized: OnceLock<Arc<Model>>,
    /// The incumbent and the bound of an optimisation.
    pub record: Record,
    /// The cost of the last incumbent that the log has shown.
    logged_cost: Mutex<Option<Rational>>,
}

impl FileProgress {
    fn state(&self) -> String {
        let Some(objective) = self.optimized.get().and_then(|model| model.objective().ok()) else {
            return self.progress.summary();
        };
        let [best, bound] = self
            .record
            .costs()
            .map(|cost| cost.map_or("none".to_owned(), |cost| show(&objective.readable_bound(&cost))));
        format!("best {best}, bound {bound}, {} nodes", self.progress.nodes.load(Ordering::Relaxed))
    }

    /// Returns whether the incumbent has changed since the last call.
    fn has_new_incumbent(&self) -> bool {
        let [cost, _] = self.record.costs();
        let mut logged = self.logged_cost.lock().unwrap_or_else(PoisonError::into_inner);
        std::mem::replace(&mut *logged, cost) != *logged
    }

    fn is_long(&self) -> bool {
        self.started.elapsed() > QUIET_START
    }

    fn line(&self) -> String {
        format!("{} s, {}: {}", self.started.elapsed().as_secs(), self.name, self.state())
    }
}

#[derive(Default)]
struct State {
    watches: Vec<Weak<FileProgress>>,
    is_drawn: bool,
    is_log: bool,
    last_logged: Option<Instant>,
}

pub struct StatusLine(Arc<Mutex<State>>);

impl StatusLine {
    pub fn start(is_verbose: bool) -> StatusLine {
        let can_draw = std::io::stderr().is_terminal() && std::env::var_os("TERM").is_none_or(|name| name != "dumb");
        let state = Arc::new(Mutex::new(State { is_log: is_verbose && !can_draw, ..State::default() }));
        if can_draw || is_verbose {
            let show = if can_draw { State::draw } else { State::log };
            let pause = if can_draw { REFRESH } else { LOG_REFRESH };
            let shared = Arc::downgrade(&state);
            // If the thread cannot start, the only loss is that no progress is shown.
            let _ = std::thread::Builder::new().spawn(move || {
                while let Some(state) = shared.upgrade() {
                    show(&mut StatusLine(state).lock());
                    std::thread::sleep(pause);
                }
            });
        }
        StatusLine(state)
    }

    fn lock(&self) -> MutexGuard<'_, State> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn watch(&self, file: &Path) -> Arc<FileProgress> {
        let name = printable(&file.file_name().unwrap_or_default().to_string_lossy()).to_string();
        let watch = Arc::new(FileProgress {
            name,
            started: Instant::now(),
            progress: Progress::default(),
            optimized: OnceLock::new(),
            record: Record::default(),
            logged_cost: Mutex::new(None),
        });
        let mut state = self.lock();
        state.watches.retain(|watch| watch.strong_count() > 0);
        state.watches.push(Arc::downgrade(&watch));
        watch
    }

    /// Logs a solution that was found too shortly before the end of its search for the log to have seen it.
    pub fn log_final_solution(&self) {
        let mut state = self.lock();
        if state.is_log {
            state.log();
        }
    }

    /// Erases the status line and keeps it hidden while `print` runs.
    pub fn paused<T>(&self, print: impl FnOnce() -> T) -> T {
        let mut state = self.lock();
        if std::mem::take(&mut state.is_drawn) {
            let _ = write!(std::io::stderr(), "{ERASE_LINE}");
        }
        print()
    }
}

impl State {
    fn log(&mut self) {
        let is_due = self.last_logged.is_none_or(|last| last.elapsed() >= LOG_PERIOD);
        for watch in self.watches.iter().filter_map(Weak::upgrade) {
            if watch.has_new_incumbent() || (is_due && watch.is_long()) {
                let _ = writeln!(std::io::stderr(), "{}", watch.line());
                self.last_logged = Some(Instant::now());
            }
        }
    }

    fn draw(&mut self) {
        let Some(watch) = self.watches.iter().filter_map(Weak::upgrade).find(|watch| watch.is_long()) else { return };
        let line = watch.line();
        let _ = write!(std::io::stderr(), "{ERASE_LINE}{}", line.chars().take(MAX_LENGTH).collect::<String>());
        self.is_drawn = true;
    }
}
