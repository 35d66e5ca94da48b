//! Searches the sizes and seeds of one family for tasks whose solving times fall into a window (`export --family`).

use std::sync::{Mutex, MutexGuard, PoisonError};

use super::Options;
use super::expected_verdicts::{self, Origin};
use super::task::Task;
use super::trial_log::{Trial, TrialLog};
use super::window::{Timing, Window};
use crate::base::error::{Attempt, Error, Result};
use crate::base::resources::parallel::for_each_in_order;
use crate::benchmarks::generate::{Family, Recipe};
use crate::compiler::emit::Property;

/// The number of consecutive trials outside the window after which the search for one answer gives up.
const MAX_MISSES: usize = 60;
/// The number of consecutive trials on which the tool fails after which the search ends with an error.
pub(super) const MAX_FAILURES: usize = 5;

pub struct Search {
    pub family: Family,
    pub count: usize,
    pub seed: u64,
}

struct WindowSearch<'a> {
    search: &'a Search,
    options: &'a Options,
    window: &'a Window,
    trial_log: &'a TrialLog,
    trials: Mutex<Vec<Trial>>,
    tell: &'a (dyn Fn(&str) + Sync),
}

/// Returns the models that were found, up to half of the requested number with each answer. Each trial is recorded in
/// `trial_log`, so that a later call can resume the search.
pub fn search(
    search: &Search,
    options: &Options,
    window: &Window,
    trial_log: &TrialLog,
    tell: &(dyn Fn(&str) + Sync),
) -> Result<Vec<Origin>> {
    let Options { suite, encodings, .. } = options;
    let style = options.style.unwrap_or_default();
    let mut heading = format!(
        "{:?} {} {suite:?} {encodings:?} {style:?} {:?} {}",
        search.family, search.seed, window.seconds, window.identity
    );
    if options.properties != [Property::UnreachCall] {
        heading += &format!(" {:?}", options.properties);
    }
    let trials = Mutex::new(trial_log.resume(&heading)?);
    let window_search = WindowSearch { search, options, window, trial_log, trials, tell };
    let mut found = Vec::new();
    let quotas = [(true, search.count / 2), (false, search.count.div_ceil(2))];
    for_each_in_order(
        &quotas,
        options.threads,
        |&(is_feasible, quota)| window_search.fill(is_feasible, quota),
        |_, kept| kept.map(|kept| found.extend(kept)),
    )?;
    Ok(found)
}

impl WindowSearch<'_> {
    fn lock(&self) -> MutexGuard<'_, Vec<Trial>> {
        self.trials.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn recipe(&self, trial: &Trial) -> Recipe {
        let (size, bits) = self.search.family.at_level(trial.level);
        Recipe { family: self.search.family, size, bits, feasible: trial.is_feasible, seed: trial.seed }
    }

    fn is_hit(&self, trial: &Trial) -> bool {
        trial.timing.as_ref().is_some_and(|timing| self.window.judge(timing).is_ok())
    }

    fn fill(&self, is_feasible: bool, quota: usize) -> Result<Vec<Origin>> {
        loop {
            let own: Vec<Trial> =
                self.lock().iter().filter(|trial| trial.is_feasible == is_feasible).cloned().collect();
            let mut hits: Vec<&Trial> = Vec::new();
            for trial in own.iter().filter(|trial| self.is_hit(trial)) {
                if hits.len() < quota && hits.iter().all(|hit| hit.fingerprint != trial.fingerprint) {
                    hits.push(trial);
                }
            }
            let since_last_hit =
                own.iter().rev().take_while(|trial| hits.last().is_none_or(|hit| hit.seed != trial.seed));
            let level = self.next_level(own.last());
            let seed = self.search.seed.wrapping_add(own.len() as u64);
            let mut next = Trial { is_feasible, level, seed, timing: None, fingerprint: String::new() };
            if hits.len() == quota || since_last_hit.count() >= MAX_MISSES || self.recipe(&next).validate().is_err() {
                let origin = |trial: &&Trial| match trial.timing {
                    Some(Timing::Decided(seconds)) => Origin::Recipe(self.recipe(trial), Some(seconds)),
                    _ => unreachable!("a hit was decided"),
                };
                return Ok(hits.iter().map(origin).collect());
            }
            self.run(&mut next)?;
            let latest = std::iter::once(&next).chain(own.iter().rev()).take(MAX_FAILURES);
            let failures = latest.filter(|trial| matches!(trial.timing, Some(Timing::Failed(_)))).count();
            if let Some(Timing::Failed(reason)) =
                next.timing.as_ref().filter(|_| failures == MAX_FAILURES || own.is_empty())
            {
                return Err(Error::new(reason));
            }
            self.trial_log.record(&next)?;
            self.report(&next, hits.len() + usize::from(self.is_hit(&next)), quota);
            self.lock().push(next);
        }
    }

    fn next_level(&self, last: Option<&Trial>) -> usize {
        let Some(last) = last else { return 0 };
        self.window.level_after(last.level, last.timing.as_ref())
    }

    fn run(&self, trial: &mut Trial) -> Result<()> {
        // With few bits, a family may have no infeasible model.
        if self.recipe(trial).generate().is_err() {
            return Ok(());
        }
        let answered = expected_verdicts::establish(&Origin::Recipe(self.recipe(trial), None), self.options)?;
        trial.timing = Some(match Task::of(&answered[0], self.options.forms()[0], self.options)? {
            Attempt::Done(task) => {
                trial.fingerprint.clone_from(&task.fingerprint);
                self.window.time(&task)?
            }
            Attempt::Missed(_) => Timing::Beyond,
        });
        Ok(())
    }

    fn report(&self, trial: &Trial, hits: usize, quota: usize) {
        let outcome = match &trial.timing {
            None => "no model could be generated with these parameters".to_owned(),
            Some(Timing::Decided(seconds)) if self.is_hit(trial) => format!("kept, at {seconds:.2} s"),
            Some(timing) => self.window.judge(timing).err().unwrap_or_default(),
        };
        let recipe @ Recipe { size, bits, seed, .. } = self.recipe(trial);
        (self.tell)(&format!(
            "{hits} of {quota} {}; size {size}, bits {bits}, seed {seed}: {outcome}",
            recipe.answer()
        ));
    }
}
