//! This module checks proofs that a CNF formula is unsatisfiable. It accepts DRAT and LRAT, as text or binary.

mod drat;
mod lrat;
#[cfg(test)]
mod tests;
mod words;

use super::Refusal;
use crate::base::resources::budget::Budget;
use words::Words;

/// Checks that `proof` refutes the formula. `literals` holds its clauses as DIMACS literals, each clause ended by 0.
///
/// A proof is reported as wrong only if it is clearly DRAT or LRAT. A proof in another format may be correct by that
/// format's rules.
pub fn check_refutation(literals: &[i32], proof: &[u8], budget: &Budget<'_>) -> Result<(), Refusal> {
    let clauses = literals.split_inclusive(|&literal| literal == 0);
    let clauses: Vec<&[i32]> = clauses.map(|clause| &clause[..clause.len() - 1]).collect();
    // The two formats cannot be told apart by their start, but reading DRAT as LRAT fails at once.
    let as_lrat = lrat::check(&clauses, &mut Words::of(proof), budget);
    if matches!(as_lrat, Ok(()) | Err(Refusal::Stopped(_))) {
        return as_lrat;
    }
    let is_lrat = lrat::has_its_form(proof, clauses.len());
    let is_drat = drat::has_its_form(proof);
    if is_lrat && !is_drat {
        return as_lrat;
    }
    match drat::check(&clauses, proof, budget) {
        Err(Refusal::Wrong(_) | Refusal::Unsupported(_)) if !is_drat => {
            Err(Refusal::Unsupported("it is neither DRAT nor LRAT".to_owned()))
        }
        // Some solvers write their verdict into this file instead, and AIGER's tools write that as `0`.
        Err(Refusal::Wrong(_)) if proof.trim_ascii() == b"0" => {
            Err(Refusal::Unsupported("it wrote no certificate".to_owned()))
        }
        result => result,
    }
}

/// Returns whether the first literal is repeated, which starts a witness in richer formats such as DPR and LPR.
fn has_witness(clause: &[i32]) -> bool {
    clause.split_first().is_some_and(|(first, rest)| rest.contains(first))
}
