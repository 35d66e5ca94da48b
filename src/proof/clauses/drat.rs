//! DRAT, checked from the first step to the last by the crate `dratify`.

use rustc_hash::{FxHashMap, FxHashSet};

use super::words::Words;
use crate::base::resources::budget::Budget;
use crate::proof::Refusal;

/// Propagating one clause's negation, roughly.
const WORK_PER_STEP: usize = 1000;

/// Numbers the variables without gaps, so that a large number in a proof costs no memory.
#[derive(Default)]
struct Numbering(FxHashMap<u32, u32>);

impl Numbering {
    /// Drops repeated literals, which the checker's propagation would count twice.
    fn translate(&mut self, clause: &[i32]) -> Vec<dratify::Lit> {
        let (mut translated, mut seen) = (Vec::with_capacity(clause.len()), FxHashSet::default());
        for &literal in clause.iter().filter(|literal| seen.insert(**literal)) {
            let next = self.0.len() as u32;
            let variable = *self.0.entry(literal.unsigned_abs()).or_insert(next);
            translated.push(2 * variable + u32::from(literal < 0));
        }
        translated
    }
}

pub fn check(formula: &[&[i32]], words: &mut Words<'_>, budget: &Budget<'_>) -> Result<(), Refusal> {
    let mut numbering = Numbering::default();
    let clauses: Vec<_> = formula.iter().map(|clause| numbering.translate(clause)).collect();
    let (allows_rat, applies_deletions) = (true, true);
    let mut checker = dratify::Checker::new(numbering.0.len() as u32, &clauses, allows_rat, applies_deletions);
    loop {
        budget.spend(WORK_PER_STEP)?;
        let is_deletion = words.begin_step()?;
        let clause = numbering.translate(&words.list()?);
        if !checker.check_step(is_deletion, &clause) {
            return words.wrong("the clause does not follow");
        }
        if clause.is_empty() && !is_deletion {
            return Ok(());
        }
    }
}
