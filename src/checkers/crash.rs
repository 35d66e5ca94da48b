//! Tells a tool that has crashed from one that has given up, or run out of memory.

use super::process::Finished;

const FATAL_SIGNALS: [i32; 5] = [libc::SIGSEGV, libc::SIGABRT, libc::SIGBUS, libc::SIGFPE, libc::SIGILL];
/// What Z3, CBMC, Rust, C and C++ print when a check of their own fails.
const FAILED_CHECKS: [&str; 6] = [
    "ASSERTION VIOLATION",
    "UNEXPECTED CODE WAS REACHED",
    "Invariant check failed",
    "panicked at",
    "Assertion `",
    "terminate called",
];
const NO_MEMORY: [&str; 4] = ["bad_alloc", "out of memory", "memory allocation of", "cannot allocate"];

/// A short text that is the same for crashes that look alike; `None` if this is no crash.
pub fn sign_of(run: &Finished, signal: Option<i32>) -> Option<String> {
    let lines: Vec<&str> = run.lines().collect();
    if lines.iter().any(|line| NO_MEMORY.iter().any(|words| line.to_ascii_lowercase().contains(words))) {
        return None;
    }
    if let Some(first) = lines.iter().position(|line| FAILED_CHECKS.iter().any(|words| line.contains(words))) {
        // Z3 and CBMC name the place on the lines that follow.
        let place = lines[first + 1..].iter().take_while(|line| line.starts_with("File:") || line.starts_with("Line:"));
        let message = lines[first].split_once("panicked at").map_or(lines[first], |parts| parts.1.trim());
        return Some(place.fold(message.to_owned(), |sign, line| sign + " " + line));
    }
    // A shell between us and the tool reports a signal in its exit code.
    let signal = signal.unwrap_or(run.code - 128);
    FATAL_SIGNALS.contains(&signal).then(|| format!("signal {signal}"))
}
