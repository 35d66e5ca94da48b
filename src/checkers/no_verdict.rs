//! The reasons why a run of a checker may end without a verdict.

use super::crash::Crash;
use super::process::Finished;
use super::verdict_phrases::{Word, word_in};

#[derive(Clone, Debug, PartialEq)]
pub enum Cause {
    /// The tool says that it does not know, or has answered another question.
    Undecided,
    OutOfMemory,
    /// The tool has printed an error, or nothing recognisable.
    Failed,
    Crashed(Crash),
}

#[derive(Clone, Debug, PartialEq)]
pub struct NoVerdict {
    pub cause: Cause,
    /// The explanation that the user sees.
    pub reason: String,
}

impl NoVerdict {
    pub fn failed(reason: impl Into<String>) -> NoVerdict {
        NoVerdict { cause: Cause::Failed, reason: reason.into() }
    }

    pub fn undecided(reason: impl Into<String>) -> NoVerdict {
        NoVerdict { cause: Cause::Undecided, reason: reason.into() }
    }
}

/// Returns whether the tool explicitly answers "unknown".
pub fn says_unknown(run: &Finished) -> bool {
    let is_unknown = |line: &str| word_in(line) == Some(Word::Unknown);
    let is_aiger_unknown =
        run.stdout.lines().map(str::trim).zip(run.stdout.lines().skip(1)).any(|two| two == ("2", "b0"));
    is_aiger_unknown || run.stdout.trim() == "2" || run.lines().any(is_unknown)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_unknown_is_told_from_an_error_that_has_the_word() {
        for output in
            ["unknown", "s UNKNOWN", "Verification result: UNKNOWN, incomplete.", "UNKNOWN (loop)", "2\nb0\n.", "2\n"]
        {
            assert!(says_unknown(&Finished::printing(output, 0)), "{output}");
        }
        for output in ["unknown option --x", "error: unknown", "2\nrounds", ""] {
            assert!(!says_unknown(&Finished::printing(output, 1)), "{output}");
        }
    }
}
