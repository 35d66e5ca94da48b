//! The `stress` command, which looks for faults in a model checker with programs whose answer is certain.
//!
//! `generate` draws the programs, `judge` runs the tool and classifies its answers, `reduce` shrinks each fault, and
//! `findings` stores and replays the results. `campaign` is the loop that connects them.

mod campaign;
mod findings;
mod generate;
mod judge;
mod options;
mod reduce;

use std::path::Path;
use std::time::{Duration, Instant};

pub use findings::ignore::IgnoreList;
pub use findings::stored::{Stored, merge};
pub use findings::summary::Summary;
pub use findings::{junit, replay};
pub use judge::classify::FAULT_KINDS;
pub use options::Options;

use crate::base::error::Result;
use crate::base::resources::parallel::for_each_in_order;
use crate::base::text::quoted;
use crate::checkers::Tool;
use crate::compiler::emit::tree::Exclusion;
use crate::compiler::emit::{Platform, Property, Style, Variation, check_encoding};
use crate::compiler::encode::Encoding;
use crate::solver::engines::Progress;
use campaign::Campaign;
use findings::report::ToolInfo;
use generate::case::Form;
use judge::classify::Kind;
use judge::probe::{Probe, probe};
use judge::runner::Runner;
use judge::tally::Tally;
use replay::{Replayed, Replayer};

/// The least timeout for the tool's first run, which otherwise gets a quarter of the total time.
const FIRST_TIMEOUT: Duration = Duration::from_secs(30);
/// Models grow while a run takes less than this time plus twice the tool's time on the smallest program.
const QUICK: Duration = Duration::from_millis(100);
/// The timeout of a run is this multiple of the time of a quick run, and at least `LEAST_TIMEOUT`.
const TIMEOUT_FACTOR: u32 = 8;
const LEAST_TIMEOUT: Duration = Duration::from_secs(2);
/// The least timeout with a fixed number of programs, where the result should not depend on the machine's speed.
const LEAST_COUNTED_TIMEOUT: Duration = Duration::from_secs(10);
/// A tool that takes longer than this on the smallest program gets through few programs, so each of them gets
/// proportionally more idioms.
const USUAL_START: Duration = Duration::from_millis(500);
const MOST_IDIOMS_IF_SLOW: usize = 40;
/// After the time is up, findings are still shrunk for a tenth of the total time, within these limits.
const OVERTIME: [Duration; 2] = [Duration::from_secs(5), Duration::from_secs(60)];

pub enum Conclusion {
    /// The tool's command cannot be tested. The text is a sentence that lacks only its subject, the tool's name.
    Unusable(String),
    Done(Box<Summary>),
}

fn forms_for(options: &Options<'_>) -> Vec<Form> {
    let encodings = options.encoding.map_or(Encoding::ALL.to_vec(), |encoding| vec![encoding]);
    let styles = options.style.map_or(Style::ALL.to_vec(), |style| vec![style]);
    let is_meant = |property: &Property| [*property, property.asked()].contains(&options.property);
    let mut forms = Vec::new();
    for property in Property::ALL.into_iter().filter(is_meant) {
        for &encoding in &encodings {
            forms.extend(styles.iter().map(|&style| Form { encoding, style, property }));
        }
    }
    forms.retain(|form| {
        let has_encoding = check_encoding(form.encoding, &options.tool.formats(), form.style, form.property).is_ok();
        has_encoding && options.tool.require_style(form.style).is_ok()
    });
    forms
}

/// Returns how many idioms a program may have, for a tool that takes `startup` on the smallest program.
fn most_idioms_for(startup: Duration, usual: usize) -> usize {
    let in_proportion = usual as f64 * startup.div_duration_f64(USUAL_START);
    (in_proportion as usize).min(MOST_IDIOMS_IF_SLOW).max(usual)
}

/// Warns where the drawn options make the run test less than the user may think.
fn warn_about_options(options: &Options<'_>, tool: Tool<'_>, tell: &dyn Fn(&str)) {
    let drawn = options.tool_options.concat();
    let is_about_evidence = [Kind::FalseTrace, Kind::FalseCertificate].iter().any(|kind| options.reports(kind));
    if !drawn.is_empty() && !options.only.is_empty() && is_about_evidence {
        tell("warning: traces and certificates are not checked in the runs that have drawn options");
    }
    let Tool::Custom(given) = tool else { return };
    for option in tool.unlisted(&drawn) {
        for word in option.removed().filter(|word| !given.mentions(word)) {
            tell(&format!("warning: an option removes {}, which the command does not have", quoted(word)));
        }
    }
}

/// Searches for faults, and writes a folder into `root` for each cause that it finds. `tell` receives warnings and a
/// message for each new cause.
pub fn stress(
    options: &Options<'_>,
    root: &Path,
    progress: &Progress,
    tell: &(dyn Fn(&str) + Sync),
) -> Result<Conclusion> {
    let usual = options.tool.with_plain_options(options.property, options.data_model.unwrap_or_default())?;
    let tool = usual.as_ref().map_or(options.tool, Tool::Custom);
    warn_about_options(options, tool, tell);
    let forms = forms_for(options);
    let duration = options.duration.unwrap_or_default();
    let end = options.duration.and_then(|duration| Instant::now().checked_add(duration));
    let deadline = end.and_then(|end| end.checked_add((duration / 10).clamp(OVERTIME[0], OVERTIME[1])));
    let timeout = options.timeout.unwrap_or(FIRST_TIMEOUT.max(duration / 4));
    let over_approximates = !options.reports(&Kind::FalseAlarm);
    let runner = Runner { tool, timeout, memory: options.memory, deadline, over_approximates, usual_refusals: &[] };
    let mut tally = Tally::new(&forms);
    let seed = options.variation.seed;
    let profile = match probe(&runner, &forms, options.data_model, &mut tally)? {
        Probe::Answers(profile) => profile,
        Probe::Silent => return Ok(Conclusion::Done(Box::new(Summary::of(tally, seed)))),
        Probe::Unusable(reason) => return Ok(Conclusion::Unusable(reason)),
    };
    let platform = profile.platform;
    if platform != Platform::x86(options.data_model.unwrap_or_default()) {
        tell(&format!(
            "note: {} has {}; the idioms that need another platform are left out",
            tool.name(),
            platform.description()
        ));
    }
    let quick = QUICK + 2 * profile.startup;
    let tool_info = ToolInfo::of(tool, options.tool_version.as_deref(), seed);
    let mut least_timeout = LEAST_TIMEOUT;
    if options.count.is_some() {
        tally = Tally::new(&forms);
        least_timeout = LEAST_COUNTED_TIMEOUT;
    }
    let runner = Runner {
        timeout: options.timeout.unwrap_or(least_timeout.max(TIMEOUT_FACTOR * quick)),
        usual_refusals: &profile.usual_refusals,
        ..runner
    };
    // A fixed number of programs must not depend on the machine's speed, and more idioms for threads would only make a
    // tool slower.
    let startup =
        if options.count.is_some() || options.variation.has_threads { Duration::ZERO } else { profile.startup };
    let most_idioms = most_idioms_for(startup, options.variation.most_idioms);
    // CBMC and ESBMC are far quicker with atomic sections, and other idioms still test their locks.
    let exclusion = if usual.is_some() { Exclusion::AtomicSection } else { Exclusion::Lock };
    let variation = Variation { platform, most_idioms, exclusion, ..options.variation.clone() };
    let setting =
        campaign::Setting { options, runner, quick, variation, end, root, tool_info: &tool_info, progress, tell };
    Ok(Conclusion::Done(Box::new(Campaign::run(setting, forms, tally)?)))
}

/// Replays the stored findings, and passes each result to `tell` in order.
pub fn replay_all<'a>(
    options: &Options<'_>,
    findings: &'a [Stored],
    tell: &dyn Fn(&Replayed<'_>) -> Result<()>,
) -> Result<Vec<Replayed<'a>>> {
    let timeout = options.timeout.unwrap_or(FIRST_TIMEOUT);
    let replayer = Replayer::new(Runner {
        tool: options.tool,
        timeout,
        memory: options.memory,
        deadline: None,
        over_approximates: !options.reports(&Kind::FalseAlarm),
        usual_refusals: &[],
    });
    let mut all = Vec::new();
    let findings: Vec<&Stored> = findings.iter().filter(|stored| options.reports_kind(&stored.label.kind)).collect();
    let take = |_: &&Stored, replayed: Result<Replayed<'a>>| {
        all.push(replayed?);
        all.last().map_or(Ok(()), tell)
    };
    for_each_in_order(&findings, options.threads, |stored| replayer.replay(stored), take)?;
    Ok(all)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_slower_tool_gets_more_idioms() {
        let most = [0, 500, 1000, 12_000].map(|milliseconds| most_idioms_for(Duration::from_millis(milliseconds), 8));
        assert_eq!(most, [8, 8, 16, 40]);
    }
}
