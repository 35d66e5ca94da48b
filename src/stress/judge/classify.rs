//! Classifies one run of the tool as right, wrong or inconclusive. In case of doubt, the tool is not blamed.

use crate::checkers::{Cause, Claim, Crash, MATCHES_BOTH, NoVerdict, blames_a_true_assertion};

#[derive(Clone, Debug, PartialEq)]
pub enum Kind {
    MissedTarget,
    FalseAlarm,
    FalseTrace,
    FalseCertificate,
    /// A crash, with the signature by which crashes are told apart.
    Crash(String),
    /// The tool does not support a construct. That is not a fault, but it is shrunk like one to find the construct.
    Refusal,
}

/// The names of the kinds that are faults of the tool, which are all but `Refusal`.
pub const FAULT_KINDS: [&str; 5] = ["missed-target", "false-alarm", "false-trace", "false-certificate", "crash"];

impl Kind {
    pub fn is_crash(&self) -> bool {
        matches!(self, Kind::Crash(_))
    }

    pub fn is_wrong_verdict(&self) -> bool {
        matches!(self, Kind::MissedTarget | Kind::FalseAlarm)
    }

    pub fn is_about_evidence(&self) -> bool {
        matches!(self, Kind::FalseTrace | Kind::FalseCertificate)
    }

    pub fn name(&self) -> &'static str {
        match self {
            Kind::MissedTarget => "missed-target",
            Kind::FalseAlarm => "false-alarm",
            Kind::FalseTrace => "false-trace",
            Kind::FalseCertificate => "false-certificate",
            Kind::Crash(_) => "crash",
            Kind::Refusal => "refusal",
        }
    }
}

/// The kinds of misbehaviour that a refusal message can explain.
#[derive(Clone, Copy, PartialEq)]
enum RefusalScope {
    /// The tool continues without a part of the program, so its verdict is void. This does not explain a crash.
    Verdict,
    /// The tool stops at an unsupported construct. If it continues, the phrase was about something else.
    Abort,
    Both,
    /// The tool rejects an option, perhaps by an exception that it does not catch.
    Option,
}

/// The phrases, in lower case, with which a tool says that it lacks a construct or a function's body, or that it
/// rejects an option or a combination of options.
const REFUSALS: [(&str, RefusalScope); 20] = [
    ("no body for", RefusalScope::Verdict),
    ("neither code nor spec", RefusalScope::Verdict),
    ("warning: ignoring", RefusalScope::Verdict),
    ("unsupport", RefusalScope::Both),
    ("not supported", RefusalScope::Both),
    ("not implemented", RefusalScope::Both),
    ("notimplemented", RefusalScope::Both),
    ("not yet implemented", RefusalScope::Both),
    ("unimplemented", RefusalScope::Both),
    ("unrecognized", RefusalScope::Abort),
    ("unrecognised", RefusalScope::Abort),
    ("cannot enable both", RefusalScope::Abort),
    ("cannot be used with", RefusalScope::Abort),
    ("cannot be used together", RefusalScope::Abort),
    ("cannot be combined", RefusalScope::Abort),
    ("mutually exclusive", RefusalScope::Abort),
    ("unknown option", RefusalScope::Option),
    ("invalid option", RefusalScope::Option),
    ("unrecognized option", RefusalScope::Option),
    ("unrecognised option", RefusalScope::Option),
];
/// The signature of SIGABRT. A tool that gives up on purpose raises this signal or an exception.
const ABORT: &str = "signal 6";

/// All that is known about one run.
pub struct Observation<'a> {
    pub claim: Claim,
    pub is_reachable: bool,
    /// Whether the program runs as its model's program does, so that a trace or a certificate can be judged.
    pub is_of_model: bool,
    /// Whether the format's standard makes a trace wrong if it ends too early.
    pub owes_whole_trace: bool,
    /// Whether the run has a part, such as an idiom, that the tool may refuse and that can be left out.
    pub has_optional_part: bool,
    pub log: &'a str,
    /// The lines that `refusals_in` found in a run with a right answer. They say nothing about this program.
    pub usual_refusals: &'a [String],
}

#[derive(Debug, PartialEq)]
pub enum Class {
    Right,
    /// The tool is wrong or refuses the program. The lines give the details that the kind does not.
    Wrong(Kind, Vec<String>),
    Unknown,
    /// The output matches the user's regular expressions for both verdicts.
    Ambiguous,
    Stopped,
    OutOfMemory,
    Failed(String),
    /// Checked evidence contradicts the model's answer, which is a bug in ilp2bp.
    Contradiction,
}

fn has_phrase(line: &str, is_meant: impl Fn(RefusalScope) -> bool) -> bool {
    let lower = line.to_ascii_lowercase();
    REFUSALS.iter().any(|&(phrase, scope)| is_meant(scope) && lower.contains(phrase))
}

/// Removes the digits from a line, because counts and times differ from run to run.
fn without_numbers(line: &str) -> String {
    line.trim().replace(|c: char| c.is_ascii_digit(), "")
}

/// Returns the lines that look like a refusal, to be ignored in later runs. A line about a missing `abort` is never
/// ignored, because a tool can be right on small programs without that function.
pub fn refusals_in(log: &str) -> Vec<String> {
    log.lines().filter(|line| has_phrase(line, |_| true) && !line.contains("abort")).map(without_numbers).collect()
}

/// Returns a line in which the tool says that its verdict does not cover the whole program.
pub fn voiding_line<'a>(log: &'a str, usual_refusals: &[String]) -> Option<&'a str> {
    let voids = |line: &&str| has_phrase(line, |scope| matches!(scope, RefusalScope::Verdict | RefusalScope::Both));
    log.lines().filter(voids).find(|line| !usual_refusals.contains(&without_numbers(line))).map(str::trim)
}

/// Returns the first error in the log, which names the cause. The last line usually says only that there was an error.
fn first_error(log: &str) -> Option<String> {
    let lines: Vec<&str> = log.lines().map(str::trim).filter(|line| line.contains(char::is_alphabetic)).collect();
    let position = lines.iter().position(|line| line.to_ascii_lowercase().contains("error"))?;
    // A bare `CONVERSION ERROR`, or the type of a message in JSON, follows its cause.
    let is_bare = !lines[position].trim_start_matches("\"messageType\"").contains(char::is_lowercase);
    Some(lines[position.saturating_sub(usize::from(is_bare))..=position].join(" "))
}

impl Observation<'_> {
    fn is_unusual(&self, line: &str) -> bool {
        !self.usual_refusals.contains(&without_numbers(line))
    }

    /// Returns the line in which the tool gives up on a construct, either in its crash message or in an earlier error.
    fn refusal_behind<'a>(&'a self, crash: &'a Crash) -> Option<&'a str> {
        let is_signal = crash.sign.starts_with("signal");
        let own_words = crash
            .message
            .iter()
            .map(|line| &**line)
            .filter(|line| !is_signal && has_phrase(line, |own| own == RefusalScope::Both));
        let is_error = |line: &&str| {
            let says_error = line.to_ascii_lowercase().contains("error");
            has_phrase(line, |own| own == RefusalScope::Option || (says_error && own != RefusalScope::Verdict))
        };
        let errors = self.log.lines().filter(is_error).filter(|_| !is_signal || crash.sign == ABORT);
        own_words.chain(errors).find(|line| self.is_unusual(line))
    }

    fn refused(&self, cause: &str) -> Class {
        let cause = cause.trim().to_owned();
        if self.has_optional_part { Class::Wrong(Kind::Refusal, vec![cause]) } else { Class::Failed(cause) }
    }

    fn without_verdict(&self, NoVerdict { cause, reason }: &NoVerdict) -> Class {
        let refusal = self.log.lines().find(|line| has_phrase(line, |_| true) && self.is_unusual(line));
        match cause {
            Cause::Crashed(crash) => match self.refusal_behind(crash) {
                Some(line) => self.refused(line),
                None => {
                    let signal = crash.sign.starts_with("signal").then(|| crash.sign.clone());
                    Class::Wrong(Kind::Crash(crash.sign.clone()), crash.message.iter().cloned().chain(signal).collect())
                }
            },
            Cause::Undecided if reason.ends_with(MATCHES_BOTH) => Class::Ambiguous,
            Cause::Undecided => {
                refusal.filter(|_| self.has_optional_part).map_or(Class::Unknown, |line| self.refused(line))
            }
            Cause::OutOfMemory => Class::OutOfMemory,
            Cause::Failed if !self.has_optional_part => Class::Failed(reason.clone()),
            Cause::Failed => {
                self.refused(&refusal.map(str::to_owned).or_else(|| first_error(self.log)).unwrap_or(reason.clone()))
            }
        }
    }

    pub fn class(&self) -> Class {
        let (kind, detail) = match (&self.claim, self.is_reachable) {
            (Claim::Stopped(_), _) => return Class::Stopped,
            _ if blames_a_true_assertion(self.log) => {
                (Kind::FalseAlarm, vec!["It says that the assertion `holds on every run` can fail.".to_owned()])
            }
            (Claim::NoVerdict(no_verdict), _) => return self.without_verdict(no_verdict),
            (Claim::Run(_), false) | (Claim::Certified(_), true) if self.is_of_model => return Class::Contradiction,
            (Claim::FalseTrace(failure), true)
                if self.is_of_model && (self.owes_whole_trace || !failure.is_unfinished) =>
            {
                (Kind::FalseTrace, vec![format!("Its trace {failure}.")])
            }
            (Claim::FalseCertificate(cause), false) if self.is_of_model => {
                (Kind::FalseCertificate, vec![format!("The check says: {cause}.")])
            }
            (Claim::Run(_) | Claim::Untraced(_) | Claim::FalseTrace(_), true) => return Class::Right,
            (Claim::Certified(_) | Claim::Uncertified(_) | Claim::FalseCertificate(_), false) => return Class::Right,
            (Claim::Run(_) | Claim::Untraced(_) | Claim::FalseTrace(_), false) => (Kind::FalseAlarm, Vec::new()),
            (Claim::Certified(_) | Claim::Uncertified(_) | Claim::FalseCertificate(_), true) => {
                (Kind::MissedTarget, Vec::new())
            }
        };
        voiding_line(self.log, self.usual_refusals).map_or(Class::Wrong(kind, detail), |line| self.refused(line))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::compiler::program::Failure;

    fn claim(name: &str, log: &str) -> Claim {
        let crashed = |sign: &str| {
            let crash =
                Crash { sign: sign.to_owned(), message: log.lines().last().map(str::to_owned).into_iter().collect() };
            Claim::NoVerdict(NoVerdict { cause: Cause::Crashed(crash), reason: String::new() })
        };
        let trace = |is_unfinished| Claim::FalseTrace(Failure { step: 1, cause: String::new(), is_unfinished });
        match name {
            "run" => Claim::Run(Vec::new()),
            "unsafe" => Claim::Untraced(String::new()),
            "wrong trace" => trace(false),
            "short trace" => trace(true),
            "proof" => Claim::Certified("proof"),
            "safe" => Claim::Uncertified(String::new()),
            "wrong proof" => Claim::FalseCertificate(String::new()),
            "unknown" => Claim::NoVerdict(NoVerdict::undecided("")),
            "error" => Claim::NoVerdict(NoVerdict::failed("no verdict")),
            sign => crashed(sign),
        }
    }

    #[test]
    fn each_run_counts_as_the_table_says() {
        let usual_refusals = refusals_in("warning: unsupported option, 12 ms\nno body for abort");
        // Each row has the claim, the log, whether the target is reachable, and the class without and with idioms.
        let table = [
            ("run", "", true, ["right"; 2]),
            ("run", "", false, ["contradiction"; 2]),
            ("proof", "", true, ["contradiction"; 2]),
            ("unsafe", "no body for f", true, ["right"; 2]),
            ("unsafe", "", false, ["false-alarm"; 2]),
            ("wrong trace", "", true, ["false-trace"; 2]),
            ("wrong trace", "", false, ["false-alarm"; 2]),
            ("short trace", "", true, ["right"; 2]),
            ("safe", "", false, ["right"; 2]),
            ("wrong proof", "", false, ["false-certificate"; 2]),
            ("wrong proof", "", true, ["missed-target"; 2]),
            ("safe", "note: unrecognized pragma", true, ["missed-target"; 2]),
            ("safe", "warning: unsupported option, 7 ms", true, ["missed-target"; 2]),
            ("safe", "no body for strchr", true, ["failed", "refusal"]),
            ("unsafe", "no body for abort", false, ["failed", "refusal"]),
            ("unsafe", "[f.1] assertion holds on every run: FAILURE", true, ["false-alarm"; 2]),
            ("unsafe", "[f.1] assertion holds on every run: SUCCESS", true, ["right"; 2]),
            ("unknown", "", true, ["unknown"; 2]),
            ("unknown", "unions are not supported", true, ["unknown", "refusal"]),
            ("error", "parse error", true, ["failed", "refusal"]),
            ("signal 11", "ERROR: unrecognized type", true, ["crash"; 2]),
            ("signal 6", "note: unrecognized pragma", true, ["crash"; 2]),
            ("signal 6", "no body for f", true, ["crash"; 2]),
            ("signal 6", "ERROR: Unrecognized type\n(a dump)", true, ["failed", "refusal"]),
            ("a.rs:1", "unrecognized flag\npanicked at a.rs:1", true, ["crash"; 2]),
            ("a.rs:1", "[ERROR] cannot enable both a and b\npanicked at a.rs:1", true, ["failed", "refusal"]),
            ("signal 6", "what():  unrecognised option '--a'", true, ["failed", "refusal"]),
            ("A.java:1", "IllegalArgumentException: Unknown option: --a", true, ["failed", "refusal"]),
            ("safe", "warning: unknown option --a", true, ["missed-target"; 2]),
            ("a.rs:1", "panicked at a.rs:1\nnot yet implemented", true, ["failed", "refusal"]),
            ("A.java:1", "java.lang.UnsupportedOperationException: unions", true, ["failed", "refusal"]),
        ];
        for (name, log, is_reachable, expected) in table {
            let class = |has_optional_part| {
                let claim = claim(name, log);
                let usual_refusals = &usual_refusals;
                let observation = Observation {
                    claim,
                    is_reachable,
                    is_of_model: true,
                    owes_whole_trace: false,
                    has_optional_part,
                    log,
                    usual_refusals,
                };
                match observation.class() {
                    Class::Wrong(kind, _) => kind.name().to_owned(),
                    Class::Failed(_) => "failed".to_owned(),
                    other => format!("{other:?}").to_lowercase(),
                }
            };
            assert_eq!([false, true].map(class), expected, "{name}: {log}");
        }
    }
}
