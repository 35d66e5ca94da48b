//! Distinguishes a tool that has crashed from one that has given up or run out of memory.

use super::process::Finished;

const FATAL_SIGNALS: [i32; 7] =
    [libc::SIGSEGV, libc::SIGABRT, libc::SIGBUS, libc::SIGFPE, libc::SIGILL, libc::SIGTRAP, libc::SIGSYS];
/// When a signal kills the tool, a shell that runs it exits with this number plus the signal's number.
const SHELL_SIGNAL_BASE: i32 = 128;
const MAX_MESSAGE_LINES: usize = 12;
const MAX_LINE_LENGTH: usize = 200;

/// The markers that start a crash report, each with the place of the text that identifies the crash.
const MARKS: [(&str, Place); 18] = [
    // These come from Z3, CBMC, Yosys, Rust, C, C++ and glibc.
    ("ASSERTION VIOLATION", Place::Below(&["File:", "Line:"])),
    ("UNEXPECTED CODE WAS REACHED", Place::Below(&["File:", "Line:"])),
    ("Invariant check failed", Place::Below(&["File:", "Line:"])),
    ("ERROR: Assert `", Place::Line),
    ("panicked at", Place::Behind),
    ("Assertion `", Place::Line),
    ("terminate called", Place::Line),
    // These come from the sanitizers.
    ("Sanitizer: ", Place::Summary),
    ("Sanitizer:DEADLYSIGNAL", Place::Summary),
    (": runtime error: ", Place::Before),
    // These come from Java, .NET, Python, OCaml, Go and Haskell.
    ("Exception in thread \"", Place::Frame),
    ("A fatal error has been detected by the Java", Place::Line),
    ("Unhandled Exception", Place::Frame),
    ("Unhandled exception", Place::Frame),
    ("Traceback (most recent call last)", Place::Traceback),
    ("Fatal error: exception ", Place::Name),
    ("panic: runtime error", Place::Name),
    ("CallStack (from HasCallStack)", Place::Below(&["error, called at"])),
];
const NO_MEMORY: [&str; 8] = [
    "bad_alloc",
    "out of memory",
    "out-of-memory",
    "out_of_memory",
    "outofmemory",
    "memoryerror",
    "memory allocation of",
    "cannot allocate",
];

#[derive(Clone, Copy)]
enum Place {
    /// The whole line that has the marker.
    Line,
    /// The part of the line after the marker.
    Behind,
    /// The part of the line before the marker. The rest has values that vary between runs.
    Before,
    /// The marker and the name that follows it.
    Name,
    /// The line that has the marker, and the following lines that start with one of these prefixes.
    Below(&'static [&'static str]),
    /// The line that starts with `SUMMARY:`.
    Summary,
    /// The exception's name and the innermost stack frame, which is printed first.
    Frame,
    /// The exception's name and the innermost stack frame, which is printed last.
    Traceback,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Crash {
    /// The crash's signature: a short text that is the same for crashes that look alike.
    pub sign: String,
    /// The lines in which the tool reports the crash.
    pub message: Vec<String>,
}

pub fn is_out_of_memory(run: &Finished) -> bool {
    run.lines().any(|line| mentions(line, &NO_MEMORY))
}

fn mentions(line: &str, phrases: &[&str]) -> bool {
    let lower = line.to_ascii_lowercase();
    phrases.iter().any(|phrase| lower.contains(phrase))
}

/// Returns the crash that ended the run, or `None` if the tool did not crash.
pub fn crash_of(run: &Finished, signal: Option<i32>) -> Option<Crash> {
    if is_out_of_memory(run) {
        return None;
    }
    let lines: Vec<&str> = run.lines().filter(|line| !line.is_empty()).collect();
    let marked = lines.iter().enumerate().find_map(|(index, line)| {
        let &(mark, place) = MARKS.iter().find(|(mark, _)| line.contains(mark))?;
        Some((&lines[index..], mark, place))
    });
    if let Some((report, mark, place)) = marked {
        let shown = if matches!(place, Place::Traceback) { last_of(report) } else { first_of(report) };
        return Some(Crash { sign: without_addresses(&sign_in(report, mark, place)), message: shortened(shown) });
    }
    let signal = signal.unwrap_or(run.code - SHELL_SIGNAL_BASE);
    let error_lines: Vec<&str> = run.stderr.lines().filter(|line| !line.trim().is_empty()).collect();
    let crash = Crash { sign: format!("signal {signal}"), message: shortened(last_of(&error_lines)) };
    FATAL_SIGNALS.contains(&signal).then_some(crash)
}

fn first_of<'a>(lines: &'a [&'a str]) -> &'a [&'a str] {
    &lines[..lines.len().min(MAX_MESSAGE_LINES)]
}

fn last_of<'a>(lines: &'a [&'a str]) -> &'a [&'a str] {
    &lines[lines.len().saturating_sub(MAX_MESSAGE_LINES)..]
}

fn shortened(lines: &[&str]) -> Vec<String> {
    lines.iter().map(|line| line.chars().take(MAX_LINE_LENGTH).collect()).collect()
}

/// Returns the signature of a crash. `report` starts with the line that has the marker.
fn sign_in(report: &[&str], mark: &str, place: Place) -> String {
    let (before, behind) = report[0].split_once(mark).expect("the mark was found there");
    let starting = |start: &'static str| report.iter().copied().filter(move |line| line.starts_with(start));
    let exception = |text: &str| {
        let is_exception = |word: &&str| word.ends_with("Error") || (word.ends_with("Exception") && word.contains('.'));
        text.split([' ', ':']).find(is_exception).unwrap_or("exception").to_owned()
    };
    match place {
        Place::Line => report[0].to_owned(),
        Place::Behind => behind.trim().to_owned(),
        Place::Before => format!("runtime error at {before}"),
        Place::Name => format!("{mark}{}", behind.split(['(', '[']).next().unwrap_or_default()),
        Place::Below(starts) => {
            let below = report[1..].iter().take_while(|line| starts.iter().any(|start| line.starts_with(start)));
            below.fold(report[0].to_owned(), |sign, line| sign + " " + line)
        }
        Place::Summary => match starting("SUMMARY:").next() {
            Some(summary) => without_digits_in_front(summary),
            None => format!("{mark}{}", behind.split(' ').next().unwrap_or_default()),
        },
        Place::Frame => {
            format!("{} {}", exception(&first_of(report).join(" ")), starting("at ").next().unwrap_or_default())
        }
        Place::Traceback => {
            let last = report.last().copied().unwrap_or_default();
            format!("{} {}", exception(last), starting("File ").next_back().unwrap_or_default())
        }
    }
}

/// Removes the numbers from a sanitizer's summary, because that of a leak has a count of bytes.
fn without_digits_in_front(summary: &str) -> String {
    let words = summary.split(' ').filter(|word| !word.bytes().all(|byte| byte.is_ascii_digit()));
    words.collect::<Vec<_>>().join(" ")
}

/// Removes memory addresses, which differ from run to run.
fn without_addresses(sign: &str) -> String {
    sign.split(' ').filter(|word| !word.is_empty() && !word.contains("0x")).collect::<Vec<_>>().join(" ")
}

#[cfg(test)]
mod tests {
    use super::*;

    fn sign(stderr: &str) -> Option<String> {
        let run = Finished { code: 1, stderr: stderr.to_owned(), ..Finished::default() };
        crash_of(&run, None).map(|crash| crash.sign)
    }

    #[test]
    fn each_language_has_a_sign_without_the_values_of_one_run() {
        for (output, expected) in [
            (
                "Exception in thread \"main\" java.lang.IllegalStateException: 17\n\tat a.B.c(B.java:3)\n\tat a.M.main",
                "java.lang.IllegalStateException at a.B.c(B.java:3)",
            ),
            (
                "Traceback (most recent call last):\n File \"m.py\", line 9\n File \"t.py\", line 2\n  f()\nKeyError: 17",
                "KeyError File \"t.py\", line 2",
            ),
            ("Fatal error: exception Failure(\"17\")", "Fatal error: exception Failure"),
            (
                "==17==ERROR: AddressSanitizer: SEGV on 0x17\nSUMMARY: AddressSanitizer: SEGV a.c:3 in f",
                "SUMMARY: AddressSanitizer: SEGV a.c:3 in f",
            ),
            ("==17==ERROR: AddressSanitizer: heap-use-after-free on address 0x17", "Sanitizer: heap-use-after-free"),
            ("a.c:3:5: runtime error: signed integer overflow: 17 + 1", "runtime error at a.c:3:5"),
            ("thread 'main' (17) panicked at src/a.rs:3:5:\nindex 17", "src/a.rs:3:5:"),
            (
                "Invariant check failed\nFile: a.cpp:3 function: f\nCondition: x",
                "Invariant check failed File: a.cpp:3 function: f",
            ),
        ] {
            assert_eq!(sign(output).as_deref(), Some(expected));
            // A report that is cut off anywhere must not make us panic.
            (0..output.len()).for_each(|end| drop(sign(&output[..end])));
        }
    }

    #[test]
    fn no_memory_and_an_error_are_no_crash() {
        for output in [
            "Exception in thread \"main\" java.lang.OutOfMemoryError: Java heap space",
            "Traceback (most recent call last):\nMemoryError",
            "Fatal error: exception Out_of_memory",
            "program.c:3: parse error",
        ] {
            assert_eq!(sign(output), None, "{output}");
        }
    }

    #[test]
    fn a_signal_keeps_the_last_words() {
        let run = Finished { stderr: "free(): invalid pointer\n".to_owned(), ..Finished::default() };
        let crash = crash_of(&run, Some(libc::SIGABRT)).unwrap();
        assert_eq!((&*crash.sign, &*crash.message[0]), ("signal 6", "free(): invalid pointer"));
        assert_eq!(crash_of(&run, Some(libc::SIGKILL)), None);
    }
}
