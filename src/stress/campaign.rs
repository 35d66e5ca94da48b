//! The main loop of `stress`. It draws programs on every core, runs the tool on them, and reduces each wrong answer to
//! its cause.

use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use super::findings::groups::Groups;
use super::findings::ids::id_of;
use super::findings::report::{self, ToolInfo};
use super::findings::stored::{OWN_FAULT, UNSHRUNK};
use super::findings::summary::Summary;
use super::generate::case::{Case, Form};
use super::generate::exclusions::{Exclusion, Exclusions, Reason};
use super::generate::{models, tool_options};
use super::judge::benign_causes::benign_cause_of;
use super::judge::classify::{Kind, refusals_in};
use super::judge::runner::{Finding, Outcome, Runner};
use super::judge::tally::Tally;
use super::options::Options;
use super::reduce::{Reducer, explanation, shortest_command};
use crate::base::error::Result;
use crate::base::output::cannot_write;
use crate::base::random::Random;
use crate::base::resources::cleanup;
use crate::compiler::emit::idioms::Feature;
use crate::compiler::emit::{Idiom, Style, Variation};
use crate::referee::{Referee, Ruling};
use crate::solver::engines::Progress;

const HIGHEST_LEVEL: f64 = 12.0;
/// The highest size level for programs with idioms, which expose their faults in small programs.
const HIGHEST_VARIED_LEVEL: f64 = 2.0;
/// A form with idioms is drawn this many times as often as any other form.
const VARIED_WEIGHT: usize = 12;
/// After this many consecutive runs without an answer, a form is tried only occasionally.
const MAX_MISSES: usize = 4;
/// With a fixed number of programs, the size level depends on a program's number instead of on running times. It rises
/// by 1 over this many programs.
const PROGRAMS_PER_LEVEL: f64 = 25.0;
const HIGHEST_COUNTED_LEVEL: f64 = 5.0;
/// One in this many varied programs has extra assertions, to test the modes that check several properties.
const ASSERTION_ODDS: usize = 4;
const MAX_DRAWS: usize = 20;
/// The upper limit on a program's seed, which keeps it short enough to type.
const SEEDS: u64 = 1_000_000_000;

pub struct Setting<'a> {
    pub options: &'a Options<'a>,
    pub runner: Runner<'a>,
    pub quick: Duration,
    /// The variation from the options, adjusted to the tool's platform and speed.
    pub variation: Variation,
    pub end: Option<Instant>,
    pub root: &'a Path,
    pub tool_info: &'a ToolInfo,
    pub progress: &'a Progress,
    pub tell: &'a (dyn Fn(&str) + Sync),
}

/// One form of program, with the size level up to which its models are drawn.
#[derive(Clone, Copy)]
struct FormState {
    form: Form,
    level: f64,
    misses: usize,
}

impl FormState {
    fn highest_level(&self) -> f64 {
        if self.form.style == Style::Varied { HIGHEST_VARIED_LEVEL } else { HIGHEST_LEVEL }
    }
}

struct State<'a> {
    form_states: Vec<FormState>,
    drawn: u64,
    tally: Tally,
    groups: Groups<'a>,
    exclusions: Exclusions,
}

pub struct Campaign<'a> {
    setting: Setting<'a>,
    /// The indices of the forms, each repeated according to its weight in the draw.
    weighted_indices: Vec<usize>,
    referee: Referee,
    state: Mutex<State<'a>>,
    has_failed: AtomicBool,
}

impl<'a> Campaign<'a> {
    pub fn run(setting: Setting<'a>, forms: Vec<Form>, tally: Tally) -> Result<Summary> {
        let weight = |form: &Form| if form.style == Style::Varied { VARIED_WEIGHT } else { 1 };
        let weighted_indices = forms.iter().enumerate().flat_map(|(index, form)| vec![index; weight(form)]).collect();
        let form_states = forms.into_iter().map(|form| FormState { form, level: 0.0, misses: 0 }).collect();
        let seed = setting.tool_info.seed;
        let mut exclusions = Exclusions::default();
        exclusions.all.extend(setting.options.ignored.parts.iter().map(|(parts, _)| Exclusion {
            parts: parts.clone(),
            why: Reason::Fault,
            detail: String::new(),
        }));
        let groups = Groups::new(setting.root, setting.tool_info, setting.options.ignored.clone());
        let state = Mutex::new(State { form_states, drawn: 0, tally, groups, exclusions });
        let campaign = Campaign {
            setting,
            weighted_indices,
            referee: Referee::default(),
            state,
            has_failed: AtomicBool::new(false),
        };
        std::thread::scope(|scope| {
            let workers: Vec<_> =
                (0..campaign.setting.options.threads).map(|_| scope.spawn(|| campaign.work())).collect();
            workers
                .into_iter()
                .try_for_each(|worker| worker.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
        })?;
        let State { tally, groups, exclusions, .. } =
            campaign.state.into_inner().unwrap_or_else(PoisonError::into_inner);
        let untried = Campaign::untried(&campaign.setting, &exclusions);
        Ok(Summary { tally, seed, groups: groups.all, ignored: groups.ignored.counts, exclusions, untried })
    }

    /// Returns the names of the idioms and options that could have been drawn, but were not.
    fn untried(Setting { options, variation, .. }: &Setting<'_>, exclusions: &Exclusions) -> Vec<&'static str> {
        let mut formats = options.tool.formats().to_vec();
        formats.dedup();
        formats.retain(|_| options.style.is_none_or(|style| style == Style::Varied));
        let idioms: Vec<&Idiom> = formats.into_iter().flat_map(|format| variation.allowed_in(format)).collect();
        let tool_options = options.tool_options.iter().flatten().map(|option| option.name);
        idioms.iter().map(|idiom| idiom.name).chain(tool_options).filter(|part| !exclusions.was_tried(part)).collect()
    }

    fn lock(&self) -> MutexGuard<'_, State<'a>> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Returns the number of the next program, or `None` when the search is over.
    fn next_number(&self) -> Option<u64> {
        let is_late = self.setting.end.is_some_and(|end| Instant::now() >= end);
        let mut state = self.lock();
        state.drawn += 1;
        let is_done = is_late || self.setting.options.count.is_some_and(|count| state.drawn > count);
        Some(state.drawn).filter(|_| !is_done && !cleanup::is_interrupted() && !self.has_failed.load(Ordering::Relaxed))
    }

    fn work(&self) -> Result<()> {
        while let Some(number) = self.next_number() {
            if let Err(error) = self.try_one(number) {
                self.has_failed.store(true, Ordering::Relaxed);
                return Err(error);
            }
            let state = self.lock();
            self.setting.progress.report(self.setting.tool_info.name, state.tally.headline(state.groups.all.len()));
        }
        Ok(())
    }

    /// Draws a test case, and returns it with the index of its form. With a fixed number of programs, each case depends
    /// only on the seed and `number`.
    fn draw(&self, number: u64) -> Result<Option<(usize, Case)>> {
        let Setting { variation: wanted, options, .. } = &self.setting;
        let count = options.count;
        let needs_unreachable = [Kind::FalseAlarm, Kind::FalseCertificate].iter().any(|kind| options.reports(kind));
        let is_feasible = number.is_multiple_of(2) || !needs_unreachable;
        let random = &mut Random::new(Random::new(wanted.seed).word().wrapping_add(number));
        let form_index = random.pick(&self.weighted_indices);
        let mut form_state = self.lock().form_states[form_index];
        if count.is_some() {
            form_state.level =
                (number as f64 / PROGRAMS_PER_LEVEL).min(HIGHEST_COUNTED_LEVEL).min(form_state.highest_level());
        } else if form_state.misses > MAX_MISSES && !random.one_in(form_state.misses) {
            return Ok(None);
        }
        for _ in 0..MAX_DRAWS {
            // Small models find most faults, so they are still drawn at high levels.
            let level = random.below(form_state.level as usize + 1);
            let Some(mut case) = models::draw(random, level, form_state.form, is_feasible)? else { continue };
            case.variation = Variation { seed: random.word() % SEEDS, ..wanted.clone() };
            let format = self.setting.runner.format_for(&case);
            if !case.suits(format) {
                continue;
            }
            let swarm = case.variation.swarm(format);
            let has_assertions = random.one_in(ASSERTION_ODDS);
            let mut idioms = case.variation.allowed_in(format);
            idioms.retain(|idiom| swarm.contains(idiom) || (has_assertions && idiom.uses(Feature::Assertion)));
            let mut case = case.allowing(idioms);
            let groups = &options.tool_options;
            case.options = tool_options::draw(groups, &case.idioms(format), case.form.property, case.variation.seed);
            if count.is_none() {
                let parts = case.parts(format);
                let remaining = self.lock().exclusions.without_excluded(parts);
                case = case.keeping(&remaining, format);
            }
            return Ok(Some((form_index, case)));
        }
        Ok(None)
    }

    fn try_one(&self, number: u64) -> Result<()> {
        let Some((form_index, case)) = self.draw(number)? else { return Ok(()) };
        let runner = &self.setting.runner;
        let started = Instant::now();
        let mut outcome = runner.run_confirmed(&case)?;
        let time = started.elapsed();
        self.adapt(form_index, time, &outcome);
        if let Outcome::Wrong(finding) = outcome {
            outcome = match finding.kind {
                _ if self.setting.options.reports(&finding.kind) => self.follow_each(*finding, number)?,
                Kind::FalseTrace | Kind::FalseCertificate => Outcome::Right(case.is_reachable()),
                Kind::Crash(_) => Outcome::Wrong(finding),
                _ => Outcome::Unknown,
            };
        }
        let parts = case.parts(runner.format_for(&case));
        let mut state = self.lock();
        state.exclusions.count(&parts, matches!(outcome, Outcome::Timeout), matches!(outcome, Outcome::Right(_)));
        state.tally.count(case.form, &outcome);
        state.tally.add_time(case.form, time);
        Ok(())
    }

    /// Adjusts a form's size level after a run, so that about one run in five takes longer than `quick`.
    fn adapt(&self, form_index: usize, time: Duration, outcome: &Outcome) {
        let form_state = &mut self.lock().form_states[form_index];
        let change = match outcome {
            Outcome::Timeout => -1.5,
            _ if time > self.setting.quick => -0.4,
            _ => 0.1,
        };
        form_state.level = (form_state.level + change).clamp(0.0, form_state.highest_level());
        form_state.misses =
            if matches!(outcome, Outcome::Failed(_) | Outcome::Timeout) { form_state.misses + 1 } else { 0 };
    }

    /// Investigates a finding, and returns the outcome that the run counts as. One cause may hide another, so the
    /// idioms and options of each known cause are removed in turn.
    fn follow_each(&self, mut finding: Finding, number: u64) -> Result<Outcome> {
        let mut first = None;
        loop {
            let parts = finding.parts();
            let known = self.lock().exclusions.against(&parts);
            let Some(why) = known else {
                first = first.or(Some(self.follow(finding.clone(), number)?));
                if self.lock().exclusions.against(&parts).is_none() || self.setting.options.count.is_none() {
                    return Ok(first.unwrap_or(Outcome::NotRun));
                }
                continue;
            };
            let remaining = self.lock().exclusions.without_excluded(parts.clone());
            let remaining = finding.case.keeping(&remaining, finding.format);
            match self.setting.runner.run_confirmed(&remaining)? {
                Outcome::Wrong(other) if self.setting.options.reports(&other.kind) => finding = *other,
                _ if first.is_some() => return Ok(first.unwrap_or(Outcome::NotRun)),
                _ if why != Reason::Fault && finding.kind != Kind::Refusal => return Ok(Outcome::Unknown),
                _ => {
                    self.lock().groups.count_suspect(&parts);
                    return Ok(Outcome::Wrong(Box::new(finding)));
                }
            }
        }
    }

    /// Reduces a finding to its cause, and records it.
    fn follow(&self, finding: Finding, number: u64) -> Result<Outcome> {
        let Setting { runner, root, tool_info, .. } = &self.setting;
        let started = Instant::now();
        let mut reducer = Reducer { finding, runner, referee: &self.referee };
        // The id of any other finding is known only once its idioms and options have been minimised.
        let has_final_id = reducer.finding.kind.is_crash() || reducer.finding.parts().is_empty();
        let times_ignored = has_final_id.then(|| self.lock().groups.ignored.count(&id_of(&reducer.finding))).flatten();
        // An ignored crash is still reduced occasionally, to learn which idiom leads to it.
        if times_ignored.is_some_and(|times| !times.is_power_of_two()) {
            return Ok(Outcome::Wrong(Box::new(reducer.finding)));
        }
        reducer.minimise_parts()?;
        let parts = reducer.finding.parts();
        let before = id_of(&reducer.finding);
        if reducer.finding.kind == Kind::Refusal {
            let detail = reducer.finding.detail.join(" ");
            let is_error_under_option =
                self.lock().exclusions.is_working_option(&parts) && refusals_in(&detail).is_empty();
            if parts.is_empty() || is_error_under_option {
                return Ok(Outcome::Failed(detail));
            }
            if !runner.is_over() {
                let allowed = self.setting.variation.allowed_in(reducer.finding.format);
                let exclusions = &mut self.lock().exclusions;
                exclusions.learn_refused_keyword(&reducer.finding.idioms(), &detail, &allowed);
                exclusions.learn_refusal(parts, detail);
            }
            return Ok(Outcome::Wrong(Box::new(reducer.finding)));
        }
        let is_known = {
            let mut state = self.lock();
            let likely = if parts.is_empty() { state.groups.likely_cause(&before) } else { Some(before.clone()) };
            state.exclusions.learn(parts, Reason::Fault, String::new());
            let is_ignored = times_ignored.or_else(|| state.groups.ignored.count(&before)).is_some();
            is_ignored || likely.is_some_and(|id| state.groups.count(&id))
        };
        if is_known {
            return Ok(Outcome::Wrong(Box::new(reducer.finding)));
        }
        if self.has_benign_cause(&reducer.finding)? {
            return Ok(Outcome::Unknown);
        }
        // The unreduced finding is saved while it is reduced, in case this process is killed.
        let draft = root.join(format!("{UNSHRUNK}{number}"));
        let ruling = Some(Ruling::NotRefereed("the run has ended before that".to_owned()));
        report::write(&Finding { ruling, ..reducer.finding.clone() }, &before, tool_info, &draft)?;
        reducer.shrink_model()?;
        reducer.shrink_program()?;
        let outcome = self.file(reducer.finding, &before, number, started)?;
        std::fs::remove_dir_all(&draft).map_err(|error| cannot_write(&draft, &error))?;
        Ok(outcome)
    }

    fn has_benign_cause(&self, finding: &Finding) -> Result<bool> {
        let Some(cause) = benign_cause_of(finding, &self.setting.runner)? else { return Ok(false) };
        self.lock().exclusions.learn(finding.parts(), Reason::Refused, cause.to_owned());
        Ok(true)
    }

    fn file(&self, finding: Finding, before: &str, number: u64, started: Instant) -> Result<Outcome> {
        let Setting { runner, root, tool_info, tell, .. } = &self.setting;
        let is_shrunk = !runner.is_over();
        let parts = finding.parts();
        if self.has_benign_cause(&finding)? {
            return Ok(Outcome::Unknown);
        }
        let mut finding = runner.measured(finding)?;
        finding.ruling = finding.case.refereed(&self.referee, finding.format)?;
        if let Some(Ruling::Contradicted(how)) = &finding.ruling {
            let folder = root.join(format!("{OWN_FAULT}{number}"));
            report::write(&finding, before, tool_info, &folder)?;
            self.lock().exclusions.learn(parts, Reason::OwnFault, format!("{}: {how}", folder.display()));
            return Ok(Outcome::NotRun);
        }
        finding.explanation = explanation(&finding, runner)?;
        finding.shortest_command = shortest_command(&finding, runner)?;
        let outcome = Outcome::Wrong(Box::new(finding.clone()));
        let mut state = self.lock();
        state.exclusions.learn(parts, Reason::Fault, String::new());
        let id = state.groups.cause_of(before, &finding, is_shrunk);
        if state.groups.ignored.count(&id).is_none()
            && let Some(group) = state.groups.add(id, finding, started.elapsed())?
        {
            tell(&format!("found {}", group.description()));
        }
        Ok(outcome)
    }
}
