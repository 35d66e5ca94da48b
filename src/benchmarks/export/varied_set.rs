//! Draws a varied set of tasks whose solving times fall into a window. The tasks come from all families, encodings,
//! styles and properties, in pairs of an infeasible model and its feasible twin.

use std::collections::BTreeMap;

use clap::ValueEnum;

use super::Options;
use super::benchexec::MAX_STEPS;
use super::expected_verdicts::{self, Established, ModelWithAnswer, Origin};
use super::task::{Form, Task};
use super::trial_log::{Trial, TrialLog};
use super::window::{Timing, Window};
use super::window_search::MAX_FAILURES;
use crate::base::error::{Attempt, Error, Result};
use crate::base::random::Random;
use crate::base::text::sha256;
use crate::benchmarks::generate::{Family, Recipe};
use crate::compiler::emit::{Property, Style};
use crate::compiler::encode::Encoding;

/// The most attempts to find a pair in one family before the next family is tried.
const ATTEMPTS: usize = 10;
/// The most attempts in one family on which the tool may be too slow or fail before the next family is tried.
const MAX_OVERRUNS: usize = 2;
/// The fewest steps to the target with which a task's loop counts as non-trivial, here for the unary encoding.
const LEAST_UNARY_STEPS: usize = 8;
const LEAST_BINARY_STEPS: usize = 4;
const LEAST_CONCURRENT_STEPS: usize = 3;
const PROPERTIES_IN_HEADING: usize = 4;
const STYLES: [Style; 6] = [Style::Varied, Style::Varied, Style::Varied, Style::Plain, Style::Tables, Style::Wrapping];

enum Outcome {
    Kept([f64; 2]),
    /// The pair is not worth timing. The value is the level of difficulty to try next.
    Skipped(usize),
    /// The pair is outside the window. The values are the level of difficulty to try next, and what the tool did.
    Missed(usize, String),
}

struct VariedSet<'a> {
    options: &'a Options,
    window: &'a Window,
    trial_log: &'a TrialLog,
    /// The recorded timings, by the hash of the task's text. A resumed search makes the same draws, and finds their
    /// timings here.
    timings: BTreeMap<String, Timing>,
    /// The current level of difficulty for each family and encoding.
    levels: BTreeMap<(String, &'static str), usize>,
    kept: Vec<(Recipe, Form, [f64; 2])>,
    failures_in_a_row: usize,
    random: Random,
    tell: &'a dyn Fn(&str),
}

/// Draws up to `pairs` pairs of twins. No two pairs have the same family, size, bits and encoding.
pub fn draw(
    pairs: usize,
    options: &Options,
    window: &Window,
    trial_log: &TrialLog,
    tell: &dyn Fn(&str),
) -> Result<Vec<Origin>> {
    let Options { suite, encodings, style, properties, variation, .. } = options;
    let seed = variation.seed;
    // The heading leaves out the forms that earlier releases did not draw, so that their trial logs can be resumed.
    // That is safe because a log identifies a task by its text.
    let encodings = if encodings.len() > Encoding::ALL.len() { &Encoding::ALL[..] } else { encodings };
    let properties = if *properties == Property::ALL { &properties[..PROPERTIES_IN_HEADING] } else { properties };
    let heading = format!(
        "Twins {seed} {suite:?} {encodings:?} {style:?} {properties:?} {:?} {}",
        window.seconds, window.identity
    );
    let timed = |trial: Trial| Some((trial.fingerprint, trial.timing?));
    let timings = trial_log.resume(&heading)?.into_iter().filter_map(timed).collect();
    let levels = BTreeMap::new();
    let kept = Vec::new();
    let random = Random::new(seed);
    let mut varied_set =
        VariedSet { options, window, trial_log, timings, levels, kept, failures_in_a_row: 0, random, tell };
    for slot in 0..pairs {
        // If one encoding is too hard or too easy for the window, the next one is tried.
        for shift in 0..options.encodings.len() {
            if varied_set.fill(slot, shift, pairs)? {
                break;
            }
        }
    }
    Ok(varied_set.kept.into_iter().map(|(recipe, form, seconds)| Origin::Twins(recipe, form, seconds)).collect())
}

fn differ_in_one_number(first: &str, second: &str) -> bool {
    let words = |code| str::split_inclusive(code, |c: char| !c.is_ascii_alphanumeric()).collect::<Vec<_>>();
    let first = words(first);
    let second = words(second);
    let is_number = |word: &str| word.starts_with(|c: char| c.is_ascii_digit());
    let differences: Vec<_> = first.iter().zip(&second).filter(|(one, other)| one != other).collect();
    first.len() == second.len() && matches!(differences[..], [(one, other)] if is_number(one) && is_number(other))
}

/// Returns whether the known run of a feasible task takes enough steps. A flat program has no loop, and always passes.
fn has_nontrivial_loop(task: &Task, answered: &ModelWithAnswer) -> bool {
    let Attempt::Done(Established { solution: Some(solution), .. }) = &answered.answer else { return false };
    let least_steps = match task.form.encoding {
        Encoding::Unary => LEAST_UNARY_STEPS,
        Encoding::Concurrent => LEAST_CONCURRENT_STEPS,
        Encoding::Binary | Encoding::Flat => LEAST_BINARY_STEPS,
    };
    let encoded = &task.encoded;
    let point = task.encoded.system_point(solution);
    // A run may reach the target before its last step, so a short run is replayed to find its real length.
    encoded.run_length(&point) > MAX_STEPS.into()
        || task.form.encoding == Encoding::Flat
        || encoded.program.replay(&encoded.run_of(&point)).is_ok_and(|run| run.len() >= least_steps)
}

impl VariedSet<'_> {
    /// Draws the form for the pair at `slot`, rotating so that each property is combined with each encoding. Returns
    /// `None` if the suite has no task with that property and encoding.
    fn form_at(&mut self, slot: usize, shift: usize) -> Option<Form> {
        let Options { suite, encodings, style, properties, .. } = self.options;
        let round = slot / properties.len();
        let turn = slot % properties.len();
        let property = properties[turn];
        // Data races are about threads, so that property starts with the concurrent encoding.
        let concurrent =
            encodings.iter().position(|&own| own == Encoding::Concurrent && property == Property::NoDataRace);
        let encoding = encodings[(round + concurrent.unwrap_or(turn) + shift) % encodings.len()];
        let suits = |style: &Style| suite.languages().iter().any(|language| style.suits(language.protocol()));
        let styles = style.map_or(STYLES.to_vec(), |style| vec![style]).into_iter().filter(suits);
        let forms: Vec<Form> =
            styles.map(|style| Form { encoding, style, property }).filter(|form| form.check(*suite).is_ok()).collect();
        (!forms.is_empty()).then(|| self.random.pick(&forms))
    }

    /// Searches for the pair at `slot`, starting with the families that are rarest in the set. Returns `false` if no
    /// family gives a pair.
    fn fill(&mut self, slot: usize, shift: usize, pairs: usize) -> Result<bool> {
        let mut families = Family::value_variants().to_vec();
        families.sort_by_cached_key(|&family| {
            (self.kept.iter().filter(|(recipe, ..)| recipe.family == family).count(), self.random.word())
        });
        for family in families {
            let Some(form) = self.form_at(slot, shift) else { break };
            let mut overruns = 0;
            let level_key = (family.name(), form.encoding.name());
            let mut level = self.levels.get(&level_key).copied().unwrap_or(0);
            for _ in 0..ATTEMPTS {
                let (size, bits) = family.at_level(level);
                let recipe = Recipe { family, size, bits, feasible: false, seed: self.random.word() % 1_000_000 };
                match self.attempt(recipe, form, level)? {
                    Outcome::Kept(seconds) => {
                        self.kept.push((recipe, form, seconds));
                        self.levels.insert(level_key, level);
                        self.report(&recipe, form, pairs, "kept");
                        return Ok(true);
                    }
                    Outcome::Skipped(next) => level = next,
                    Outcome::Missed(next, why) => {
                        self.report(&recipe, form, pairs, &why);
                        self.levels.insert(level_key.clone(), next);
                        overruns += usize::from(next <= level);
                        level = next;
                    }
                }
                if overruns == MAX_OVERRUNS {
                    break;
                }
            }
        }
        Ok(false)
    }

    fn report(&self, Recipe { family, size, bits, .. }: &Recipe, form: Form, pairs: usize, outcome: &str) {
        let form = [form.encoding.name(), form.style.name(), form.property.row().name].join(", ");
        let count = self.kept.len();
        let family = family.name();
        (self.tell)(&format!("{count} of {pairs} pairs; {family} of size {size} and {bits} bits, {form}: {outcome}"));
    }

    fn is_near_copy(&self, recipe: &Recipe, form: Form) -> bool {
        let kind = |recipe: &Recipe, form: &Form| (recipe.family, recipe.size, recipe.bits, form.encoding);
        self.kept.iter().any(|(kept, own, _)| kind(kept, own) == kind(recipe, &form))
    }

    fn attempt(&mut self, recipe: Recipe, form: Form, level: usize) -> Result<Outcome> {
        let larger = Ok(Outcome::Skipped(level + 1));
        let smaller = Ok(Outcome::Skipped(level.saturating_sub(1)));
        if recipe.validate().is_err() {
            return smaller;
        }
        if self.is_near_copy(&recipe, form) || recipe.generate().is_err() {
            return larger;
        }
        let pair = expected_verdicts::establish(&Origin::Twins(recipe, form, [0.0; 2]), self.options)?;
        let mut tasks = Vec::new();
        for answered in &pair {
            match Task::of(answered, form, self.options)? {
                Attempt::Done(task) => tasks.push(task),
                Attempt::Missed(_) => return smaller,
            }
        }
        let [infeasible, feasible] = &tasks[..] else { return Ok(Outcome::Skipped(level)) };
        if !has_nontrivial_loop(feasible, &pair[1]) {
            return larger;
        }
        if self.options.suite.is_svcomp() && !differ_in_one_number(&infeasible.code(), &feasible.code()) {
            return Ok(Outcome::Skipped(level));
        }
        if self.window.is_for_bounded_tool() && infeasible.steps().is_none_or(|steps| steps > MAX_STEPS) {
            return smaller;
        }
        let mut seconds = [0.0; 2];
        for (task, seconds) in tasks.iter().zip(&mut seconds) {
            let timing = self.time(task, &recipe, level)?;
            match (self.window.judge(&timing), &timing) {
                (Ok(()), Timing::Decided(taken)) => *seconds = *taken,
                (judged, _) => {
                    let next = self.window.level_after(level, Some(&timing));
                    return Ok(Outcome::Missed(next, judged.err().unwrap_or_default()));
                }
            }
        }
        Ok(Outcome::Kept(seconds))
    }

    fn time(&mut self, task: &Task, recipe: &Recipe, level: usize) -> Result<Timing> {
        let fingerprint = sha256(&task.files[0].1.text);
        if let Some(known) = self.timings.get(&fingerprint) {
            return Ok(known.clone());
        }
        let timing = self.window.time(task)?;
        // A working tool may still lack support for threads or leaks, so failures on those tasks are not counted.
        let may_lack = task.form.has_threads() || task.form.property.is_about_leaks();
        self.failures_in_a_row = match timing {
            Timing::Failed(_) => self.failures_in_a_row + usize::from(!may_lack),
            _ => 0,
        };
        if let (Timing::Failed(reason), MAX_FAILURES) = (&timing, self.failures_in_a_row) {
            return Err(Error::new(reason));
        }
        let is_feasible = task.is_feasible;
        let seed = recipe.seed;
        self.trial_log.record(&Trial { is_feasible, level, seed, timing: Some(timing.clone()), fingerprint })?;
        Ok(timing)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn twins_differ_in_one_number_and_nothing_else() {
        assert!(differ_in_one_number("r1 -= 49; r2 = 3;", "r1 -= 100; r2 = 3;"));
        for other in ["r1 -= 49; r2 = 3;", "r1 -= 50; r2 = 4;", "r1 += 49; r2 = 3;", "r3 -= 49; r2 = 3;", "r1 -= 50;"] {
            assert!(!differ_in_one_number("r1 -= 49; r2 = 3;", other), "{other}");
        }
    }
}
