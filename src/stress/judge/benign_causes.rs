//! Looks for explanations of a wrong verdict other than a fault of the tool, such as a low bound or a library function
//! that the tool does not model.

use std::collections::BTreeSet;

use super::classify::{Kind, voiding_line};
use super::probe::{has_own_bound, options_change_the_question};
use super::runner::{Finding, Outcome, Runner};
use crate::base::error::Result;
use crate::base::resources::budget::Budget;
use crate::checkers::{Methods, Reply, Session, Settings, Tool};
use crate::compiler::emit::idioms::tokens::with_token_replaced;
use crate::compiler::emit::{Format, Idiom, Printed, Property};
use crate::compiler::encode::Encoding;
use crate::stress::generate::case::Question;

const SPARE_ROUNDS: u64 = 40;
/// The extra unwinding for threads. It is small because each further iteration multiplies the schedules, and the
/// built-in idioms for threads call nothing with a long loop.
const SPARE_ROUNDS_WITH_THREADS: u64 = 4;
/// The extra unwinding for a user's idiom, which may understate its loop bound. A reduced program has few other loops,
/// so it can be unwound this far.
const SPARE_USER_ROUNDS: u64 = 1100;
/// SV-COMP requires a verifier to model these functions. Every concurrent program calls those for threads.
const MODELLED_EVERYWHERE: [&str; 13] = [
    "__assert_fail",
    "abort",
    "malloc",
    "calloc",
    "realloc",
    "free",
    "memcpy",
    "memset",
    "pthread_create",
    "pthread_join",
    "pthread_mutex_init",
    "pthread_mutex_lock",
    "pthread_mutex_unlock",
];
const TIMEOUT_FACTOR: u32 = 4;

/// Returns a benign explanation of the finding, or `None` if it stands as a fault of the tool.
pub fn benign_cause_of(finding: &Finding, runner: &Runner<'_>) -> Result<Option<&'static str>> {
    let patient = Runner { timeout: TIMEOUT_FACTOR * runner.timeout, deadline: None, ..*runner };
    Ok(if !finding.kind.is_wrong_verdict() {
        None
    } else if options_change_the_question(finding, &patient)? {
        Some("even small programs go wrong with this option: it changes the bound, platform or property, or is unsound")
    } else if has_own_bound(finding, &patient)? {
        Some("the tool has not shown that it searches this many steps or context switches deep")
    } else if finding.idioms().is_empty() {
        None
    } else if lacks_a_model(finding, &patient)? {
        Some("the tool has no model of a library function")
    } else if needs_more_unwinding(finding, &patient)? {
        Some("the tool may need more unwinding for this idiom than {unwind} gives")
    } else {
        None
    })
}

fn comes_again(finding: &Finding, printed: &Printed, runner: &Runner<'_>) -> Result<bool> {
    let question = Question { printed: printed.clone(), ..finding.case.question(finding.format) };
    Ok(matches!(runner.run_on(&finding.case, &question)?.0, Outcome::Wrong(again) if again.kind == finding.kind))
}

/// Returns whether the wrong verdict goes away with more unwinding. The tool's library models may have their own loops.
fn needs_more_unwinding(finding: &Finding, runner: &Runner<'_>) -> Result<bool> {
    let is_about_termination = finding.case.form.property == Property::Termination;
    if (finding.kind == Kind::MissedTarget) == is_about_termination || runner.tool.methods() != Methods::Bounded {
        return Ok(false);
    }
    // A tool that computes a wrong value may also reach the target later than it should. So a right verdict under a
    // higher bound points to unwinding only if one of the idioms can have a loop.
    let may_loop = |idiom: &&Idiom| match idiom.format {
        Format::C => !idiom.is_built_in || idiom.definition.loop_bound > 0 || !idiom.definition.calls.is_empty(),
        format => format == Format::Java,
    };
    if !finding.idioms().iter().any(may_loop) {
        return Ok(false);
    }
    let has_user_idiom = finding.idioms().iter().any(|idiom| !idiom.is_built_in);
    let spare_rounds = match (has_user_idiom, finding.case.form.encoding) {
        (false, Encoding::Concurrent) => SPARE_ROUNDS_WITH_THREADS,
        (true, _) if finding.case.reduced.is_some() => SPARE_USER_ROUNDS,
        _ => SPARE_ROUNDS,
    };
    let mut printed = finding.case.printed(finding.format);
    let steps = finding.case.encoded().program.complete_depth().unwrap_or(0);
    printed.map.loop_bound = (2 * printed.map.loop_bound).max(steps) + spare_rounds;
    Ok(!comes_again(finding, &printed, runner)?)
}

/// Returns whether the tool has no model of a library function that the program calls. Some tools treat such a function
/// as unknown and print no warning. To detect that, the function is renamed, and the answer then stays the same.
fn lacks_a_model(finding: &Finding, runner: &Runner<'_>) -> Result<bool> {
    let called = finding.idioms().into_iter().flat_map(|idiom| &idiom.definition.calls);
    let functions: BTreeSet<&str> =
        called.map(|name| &**name).filter(|name| !MODELLED_EVERYWHERE.contains(name)).collect();
    let printed = finding.case.printed(finding.format);
    let text = String::from_utf8_lossy(&printed.text);
    let renamed =
        functions.iter().fold(text.to_string(), |code, name| with_token_replaced(&code, name, &format!("{name}_")));
    let is_like_unknown =
        renamed != text && comes_again(finding, &Printed { text: renamed.into(), ..printed.clone() }, runner)?;
    // A macro such as `NAN` may hide a call, and cannot be renamed.
    let may_have_macros = finding.idioms().iter().any(|idiom| !idiom.definition.headers.is_empty());
    let verbose = if let Tool::Custom(given) = runner.tool { given.with_unwinding_assertions() } else { None };
    let Some(verbose) = verbose.filter(|_| is_like_unknown || may_have_macros) else { return Ok(is_like_unknown) };
    let tool = Tool::Custom(&verbose);
    let program = finding.case.encoded().program;
    let depth = tool.last_depth(&program, None);
    let verbatim = Some((finding.format.extension(), &printed));
    let settings = Settings { memory: runner.memory, options: &finding.case.options, verbatim, ..Settings::default() };
    let session = Session::start(tool, &program, depth, settings)?;
    let has_ended =
        !matches!(session.run(depth, &Budget::lasting(Some(runner.timeout)).interruptible())?, Reply::Stopped(_));
    Ok((is_like_unknown && !has_ended)
        || voiding_line(&String::from_utf8_lossy(&session.transcript(depth).log), runner.usual_refusals).is_some())
}
