//! Tries the tool on the smallest programs, to see whether its command works and what it assumes.

use std::time::{Duration, Instant};

use super::classify::{Kind, refusals_in};
use super::runner::{Finding, Outcome, Runner};
use super::tally::Tally;
use crate::base::error::Result;
use crate::base::text::printable;
use crate::checkers::{Bound, Calibration, Settings, Tool, ToolOptions};
use crate::compiler::emit::{DataModel, Format, Platform, Property, Style};
use crate::compiler::encode::Encoding;
use crate::stress::generate::case::{Case, Form, Truth};

/// The calibration takes at most this many runs.
const CALIBRATION_RUNS: u32 = 18;

/// A tool for concurrent programs must find a target that needs this many context switches.
const LEAST_SWITCHES: u64 = 2;
/// An idiom for threads adds at most this many context switches.
const SWITCHES_PER_IDIOM: u64 = 4;

/// What is known about a tool before it is judged.
#[derive(Clone, Default)]
pub struct Profile {
    /// The time that the tool takes on the smallest program.
    pub startup: Duration,
    /// The lines that look like a refusal, but that the tool prints even on the smallest program.
    pub usual_refusals: Vec<String>,
    pub platform: Platform,
}

pub enum Probe {
    /// The tool has given a verdict, or said that it does not know.
    Answers(Profile),
    /// The tool has not finished in time.
    Silent,
    /// The tool's answers would be meaningless, for the given reason.
    Unusable(String),
}

/// Returns what went wrong if the tool crashed, refused the program, failed or ran out of memory.
fn failure_in(outcome: &Outcome) -> Option<String> {
    match outcome {
        Outcome::Wrong(finding) if finding.kind.is_crash() => Some(format!("it crashes: {}", finding.detail.join(" "))),
        Outcome::Wrong(finding) if finding.kind == Kind::Refusal => Some(finding.detail.join(" ")),
        Outcome::Failed(reason) => Some(reason.clone()),
        Outcome::OutOfMemory => Some("it runs out of memory".to_owned()),
        _ => None,
    }
}

/// Returns the tool's platform, or why its command would make a sound tool look wrong on programs of these forms.
fn calibrate(
    runner: &Runner<'_>,
    forms: &[Form],
    stated: Option<DataModel>,
    options: ToolOptions<'_>,
) -> Result<Result<Platform, String>> {
    let budget = Runner { timeout: CALIBRATION_RUNS * runner.timeout, ..*runner }.budget();
    let data_model = stated.unwrap_or_default();
    let settings =
        Settings { memory: runner.memory, property: forms[0].property, data_model, options, ..Settings::default() };
    let calibration = Calibration { tool: runner.tool, settings, budget: &budget };
    let has_inner_loops = |form: &Form| {
        matches!(form.style, Style::Tables | Style::Varied)
            && (runner.tool.reads(Format::C) || runner.tool.reads(Format::Java))
    };
    let has_loop = forms.iter().any(|form| form.encoding != Encoding::Flat || has_inner_loops(form));
    if let Bound::TooLow(advice) = calibration.bound(has_loop)? {
        return Ok(Err(advice));
    }
    if calibration.prelude_hides_targets()? {
        let advice = "the prelude must make the tool report a call of reach_error, and let each choice take any value";
        return Ok(Err(format!("with the prelude, it misses the target of a small program; {advice}")));
    }
    if forms[0].encoding == Encoding::Concurrent {
        let brief = Calibration { budget: &runner.budget(), ..calibration };
        if brief.switches_as_often_as(LEAST_SWITCHES)? == Some(false) {
            let cause = "its command bounds the context switches, or it has no model of threads";
            return Ok(Err(format!("it misses a target that takes {LEAST_SWITCHES} context switches; {cause}")));
        }
    }
    if runner.tool.reads(Format::C) { calibration.platform(stated) } else { Ok(Ok(Platform::default())) }
}

/// Returns whether a tool that has missed the smallest target by the user's regular expressions also raises a false
/// alarm on the smallest unreachable program.
fn has_swapped_patterns(runner: &Runner<'_>, form: Form) -> Result<bool> {
    let has_patterns = matches!(runner.tool, Tool::Custom(tool) if tool.has_patterns());
    let Some(unreachable) = Case::smallest(form, false)?.filter(|_| has_patterns) else { return Ok(false) };
    Ok(matches!(runner.run(&unreachable)?, Outcome::Wrong(finding) if finding.kind == Kind::FalseAlarm))
}

/// Looks for one program on which the tool works. Any wrong answer is left for the search to find and confirm.
pub fn probe(runner: &Runner<'_>, forms: &[Form], stated: Option<DataModel>, tally: &mut Tally) -> Result<Probe> {
    let mut probe = Probe::Unusable("has no program in this style".to_owned());
    for (&form, is_feasible) in forms.iter().flat_map(|form| [(form, true), (form, false)]) {
        let Some(case) = Case::smallest(form, is_feasible)? else { continue };
        let started = Instant::now();
        let (outcome, log) = runner.run_with_log(&case)?;
        let startup = started.elapsed();
        if !matches!(outcome, Outcome::Wrong(_)) {
            tally.count(form, &outcome);
        }
        match (failure_in(&outcome), outcome) {
            (Some(failure), _) => {
                if let Probe::Unusable(reason) = &mut probe {
                    *reason = format!("gives no verdict on the smallest programs: {}", printable(&failure));
                }
            }
            (_, Outcome::Timeout | Outcome::NotRun) if runner.is_over() => return Ok(Probe::Silent),
            (_, Outcome::Timeout | Outcome::NotRun) => probe = Probe::Silent,
            (_, outcome) => {
                let platform = match calibrate(runner, forms, stated, &[])? {
                    Ok(platform) => platform,
                    Err(cause) => return Ok(Probe::Unusable(format!("cannot be tested: {cause}"))),
                };
                let is_missed = matches!(outcome, Outcome::Wrong(finding) if finding.kind == Kind::MissedTarget);
                if is_missed && has_swapped_patterns(runner, form)? {
                    let question = "are --reachable and --unreachable swapped?";
                    return Ok(Probe::Unusable(format!(
                        "gives the opposite verdict on both control programs; {question}"
                    )));
                }
                if is_missed && form.property != Property::UnreachCall {
                    let name = form.property.row().name;
                    return Ok(Probe::Unusable(format!(
                        "misses the smallest violation, so its command does not check {name}"
                    )));
                }
                return Ok(Probe::Answers(Profile { startup, usual_refusals: refusals_in(&log), platform }));
            }
        }
    }
    Ok(probe)
}

/// Returns whether the tool misses the target even in a plain counter that needs as many steps, or as many context
/// switches, as the finding's run.
pub fn has_own_bound(finding: &Finding, runner: &Runner<'_>) -> Result<bool> {
    let Case { truth: Truth::Feasible { run, .. }, form, options, .. } = &finding.case else { return Ok(false) };
    let steps = run.len() as u64;
    let options = &runner.tool.unlisted(options);
    let settings = Settings { memory: runner.memory, property: form.property, options, ..Settings::default() };
    let calibration = Calibration { tool: runner.tool, settings, budget: &runner.budget() };
    if finding.kind != Kind::MissedTarget || form.encoding == Encoding::Flat {
        return Ok(false);
    }
    let threads = finding.case.encoded().program.move_limits().map(|limits| limits.len() as u64);
    if let Some(threads) = threads {
        let switches = steps + threads + SWITCHES_PER_IDIOM * finding.idioms().len() as u64;
        if calibration.switches_as_often_as(switches)? != Some(true) {
            return Ok(true);
        }
    }
    calibration.stops_before(steps)
}

/// Returns whether the finding's options make the tool answer a different question: on another platform, within a lower
/// bound, or without the target. Options from the built-in list are not tested, since they make no such change and a
/// fault that they cause must not be mistaken for one.
pub fn options_change_the_question(finding: &Finding, runner: &Runner<'_>) -> Result<bool> {
    let Case { form, options, variation, .. } = &finding.case;
    let options = &runner.tool.unlisted(options);
    if options.is_empty() {
        return Ok(false);
    }
    let stated = variation.platform.has_known_sizes.then_some(variation.platform.data_model);
    let Ok(platform) = calibrate(runner, &[*form], stated, options)? else { return Ok(true) };
    if finding.assumptions().into_iter().any(|assumption| !platform.satisfies(assumption)) {
        return Ok(true);
    }
    let Some(smallest) = Case::smallest_with_options(*form, options)? else { return Ok(false) };
    let outcome = runner.run(&smallest)?;
    Ok(matches!(outcome, Outcome::Wrong(missed) if missed.kind == Kind::MissedTarget))
}

/// The probe's results, which say whether a tool works well enough to show that a fault is fixed.
#[derive(Clone)]
pub struct ProbeResults {
    /// The tool's profile, or `Err` if even a sound tool would look wrong under this command.
    pub profile: Result<Profile, String>,
    /// What the tool gets wrong on the smallest programs, if anything.
    pub defect: Option<String>,
}

/// Tries the tool on a reachable and an unreachable program of the form. An analyser may leave one of them undecided.
pub fn fitness(runner: &Runner<'_>, form: Form, stated: Option<DataModel>) -> Result<ProbeResults> {
    let mut profile = Profile::default();
    let mut defect = None;
    let mut is_ever_right = false;
    for is_feasible in [true, false].into_iter().filter(|&is_feasible| is_feasible || !runner.over_approximates) {
        let Some(case) = Case::smallest(form, is_feasible)? else { continue };
        let (outcome, log) = runner.run_with_log(&case)?;
        let own_defect = failure_in(&outcome).or(match &outcome {
            Outcome::Wrong(finding) if finding.kind.is_wrong_verdict() => Some("its verdict is wrong".to_owned()),
            Outcome::Timeout | Outcome::NotRun => Some("it does not end in time".to_owned()),
            _ => None,
        });
        if own_defect.is_none() && !matches!(outcome, Outcome::Unknown) {
            is_ever_right = true;
            profile.usual_refusals.extend(refusals_in(&log));
        }
        let target = if is_feasible { "reachable" } else { "unreachable" };
        defect = defect.or(own_defect.map(|what| format!("on the smallest {target} program, {what}")));
    }
    let defect = defect.or((!is_ever_right).then(|| "it gives no verdict on the two control programs".to_owned()));
    let profile = calibrate(runner, &[form], stated, &[])?.map(|platform| Profile { platform, ..profile });
    Ok(ProbeResults { profile, defect })
}
