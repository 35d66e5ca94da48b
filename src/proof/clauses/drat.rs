//! This module checks DRAT proofs forwards, from the first step to the last, with the crate `dratify`.

use rustc_hash::{FxHashMap, FxHashSet};

use super::has_witness;
use super::words::Words;
use crate::base::resources::budget::Budget;
use crate::proof::Refusal;

/// The approximate work of propagating the negation of one clause.
const WORK_PER_STEP: usize = 1000;

/// A renumbering of the variables without gaps, so that a large variable number in a proof costs no memory.
#[derive(Default)]
struct Numbering(FxHashMap<u32, u32>);

impl Numbering {
    /// Renumbers a clause. Repeated literals are dropped, because the checker's propagation would count them twice.
    fn translate(&mut self, clause: &[i32]) -> Vec<dratify::Lit> {
        let mut translated = Vec::with_capacity(clause.len());
        let mut seen = FxHashSet::default();
        for &literal in clause.iter().filter(|literal| seen.insert(**literal)) {
            let next = self.0.len() as u32;
            let variable = *self.0.entry(literal.unsigned_abs()).or_insert(next);
            translated.push(2 * variable + u32::from(literal < 0));
        }
        translated
    }
}

/// Returns whether the proof has the syntax of DRAT, with one clause in each step. The proof may be truncated.
pub fn has_its_form(proof: &[u8]) -> bool {
    let mut words = Words::of(proof);
    let mut lines = proof.split(|&byte| byte == b'\n').filter(|line| !line.starts_with(b"c"));
    let has_two_lists = |line: &[u8]| line.split(u8::is_ascii_whitespace).filter(|word| *word == b"0").count() > 1;
    if !words.is_binary && lines.any(has_two_lists) {
        return false;
    }
    words.are_all(|words| {
        words.begin_step()?;
        Ok(!has_witness(&words.list()?))
    })
}

pub fn check(formula: &[&[i32]], proof: &[u8], budget: &Budget<'_>) -> Result<(), Refusal> {
    let first_try = check_steps(formula, proof, Deletions::Applied, budget);
    let Err(Refusal::Wrong(_)) = first_try else { return first_try };
    // Checkers differ in which deletions they ignore, and solvers rely on that.
    match check_steps(formula, proof, Deletions::Ignored, budget) {
        Err(Refusal::Wrong(_)) => first_try,
        result => result,
    }
}

#[derive(PartialEq)]
enum Deletions {
    Applied,
    Ignored,
}

/// Checks the steps in order. As in drat-trim, a clause that does not follow is an error only if the refutation needs
/// it.
fn check_steps(formula: &[&[i32]], proof: &[u8], deletions: Deletions, budget: &Budget<'_>) -> Result<(), Refusal> {
    const ALLOWS_RAT: bool = true;
    let mut numbering = Numbering::default();
    let clauses: Vec<_> = formula.iter().map(|clause| numbering.translate(clause)).collect();
    let variable_count = numbering.0.len() as u32;
    let mut checker = dratify::Checker::new(variable_count, &clauses, ALLOWS_RAT, deletions == Deletions::Applied);
    let mut words = Words::of(proof);
    let mut first_fault = None;
    while !words.is_at_end() {
        budget.spend(WORK_PER_STEP)?;
        let is_deletion = words.begin_step()?;
        let clause = match words.list() {
            Ok(clause) => numbering.translate(&clause),
            Err(refusal) => {
                first_fault.get_or_insert(refusal);
                break;
            }
        };
        // The checker does not keep a clause that fails.
        if !checker.check_step(is_deletion, &clause) {
            first_fault.get_or_insert_with(|| words.wrong("the clause does not follow"));
        } else if clause.is_empty() && !is_deletion {
            return Ok(());
        }
    }
    // The closing empty clause may be left out.
    if checker.check_step(false, &[]) {
        return Ok(());
    }
    Err(first_fault.unwrap_or_else(|| words.wrong("it ends without a conflict")))
}
