//! This module checks LRAT proofs, in which each new clause lists the clauses by which unit propagation refutes its
//! negation. See Cruz-Filipe, Heule, Hunt, Kaufmann and Schneider-Kamp, *Efficient Certified RAT Verification* (2017).

use rustc_hash::{FxHashMap, FxHashSet};

use super::has_witness;
use super::words::Words;
use crate::base::resources::budget::Budget;
use crate::proof::Refusal;

type Clauses = FxHashMap<i32, Vec<i32>>;
/// The literals that are true.
type Assignment = FxHashSet<i32>;

enum Step {
    Delete(Vec<i32>),
    Add { number: i32, clause: Vec<i32>, hints: Vec<i32> },
}

fn read_step(words: &mut Words<'_>) -> Result<Step, Refusal> {
    if words.begin_step()? {
        return Ok(Step::Delete(words.list()?));
    }
    let number = words.number()?;
    if !words.is_binary && words.skip(b'd') {
        return Ok(Step::Delete(words.list()?));
    }
    Ok(Step::Add { number, clause: words.list()?, hints: words.list()? })
}

/// Returns whether the proof has the syntax of LRAT: each step deletes clauses, or adds one with a new number and
/// hints. The proof may be truncated.
pub fn has_its_form(proof: &[u8], formula_size: usize) -> bool {
    let mut last = i32::try_from(formula_size).unwrap_or(i32::MAX);
    Words::of(proof).are_all(|words| match read_step(words)? {
        Step::Delete(_) => Ok(true),
        Step::Add { number, clause, .. } => Ok(std::mem::replace(&mut last, number) < number && !has_witness(&clause)),
    })
}

pub fn check(formula: &[&[i32]], words: &mut Words<'_>, budget: &Budget<'_>) -> Result<(), Refusal> {
    let mut clauses: Clauses = (1..).zip(formula.iter().map(|clause| clause.to_vec())).collect();
    while !words.is_at_end() {
        match read_step(words)? {
            Step::Delete(numbers) => {
                for number in numbers {
                    clauses.remove(&number);
                }
            }
            Step::Add { number, clause, hints } => {
                budget.spend(1 + 4 * hints.len())?;
                if !is_redundant(&clause, &hints, &clauses, budget)? {
                    return Err(words.wrong("the clause does not follow from its hints"));
                }
                if clause.is_empty() {
                    return Ok(());
                }
                clauses.insert(number, clause);
            }
        }
    }
    if clauses.values().any(Vec::is_empty) { Ok(()) } else { Err(words.wrong("it ends without the empty clause")) }
}

/// Returns whether the hinted clauses become unit one after another until one of them is false.
fn leads_to_conflict(hints: &[i32], assignment: &mut Assignment, clauses: &Clauses) -> bool {
    for hint in hints {
        let Some(clause) = clauses.get(hint) else { return false };
        let mut open = clause.iter().copied().filter(|literal| !assignment.contains(&-literal));
        let Some(unit) = open.next() else { return true };
        if open.any(|other| other != unit) {
            return false;
        }
        assignment.insert(unit);
    }
    false
}

/// Returns whether the hints show that adding the clause keeps a satisfiable formula satisfiable.
fn is_redundant(clause: &[i32], hints: &[i32], clauses: &Clauses, budget: &Budget<'_>) -> Result<bool, Refusal> {
    let mut assignment: Assignment = clause.iter().map(|literal| -literal).collect();
    let is_tautology = clause.iter().any(|literal| assignment.contains(literal));
    let (common, cases) = hints.split_at(hints.iter().position(|&hint| hint < 0).unwrap_or(hints.len()));
    if is_tautology || leads_to_conflict(common, &mut assignment, clauses) {
        return Ok(true);
    }
    // Otherwise each resolvent on the first literal must follow (the RAT rule). A negative hint starts the hints for
    // the resolvent with that clause.
    let Some(&pivot) = clause.first() else { return Ok(false) };
    let cases: FxHashMap<i32, &[i32]> =
        cases.chunk_by(|_, &next| next > 0).map(|case| (-case[0], &case[1..])).collect();
    budget.spend(clauses.len())?;
    for (number, other) in clauses.iter().filter(|(_, other)| other.contains(&-pivot)) {
        let rest: Vec<i32> = other.iter().copied().filter(|&literal| literal != -pivot).collect();
        if rest.iter().any(|literal| assignment.contains(literal) || rest.contains(&-literal)) {
            continue;
        }
        let mut assignment = assignment.clone();
        assignment.extend(rest.iter().map(|literal| -literal));
        if !cases.get(number).is_some_and(|hints| leads_to_conflict(hints, &mut assignment, clauses)) {
            return Ok(false);
        }
    }
    Ok(true)
}
