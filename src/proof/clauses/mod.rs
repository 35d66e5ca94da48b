//! Proofs that clauses are unsatisfiable: DRAT and LRAT, as text or binary.

mod drat;
mod lrat;
#[cfg(test)]
mod tests;
mod words;

use super::Refusal;
use crate::base::resources::budget::Budget;
use words::Words;

/// `literals` are the formula's, in DIMACS's numbers, each clause ended by 0.
pub fn check_refutation(literals: &[i32], proof: &[u8], budget: &Budget<'_>) -> Result<(), Refusal> {
    let clauses = literals.split_inclusive(|&literal| literal == 0);
    let clauses: Vec<&[i32]> = clauses.map(|clause| &clause[..clause.len() - 1]).collect();
    // Nothing at the start tells the two formats apart, but the wrong reading fails at once.
    let (mut as_lrat, mut as_drat) = (Words::of(proof), Words::of(proof));
    let lrat_refusal = match lrat::check(&clauses, &mut as_lrat, budget) {
        Err(refusal @ Refusal::Wrong(_)) => refusal,
        result => return result,
    };
    match drat::check(&clauses, &mut as_drat, budget) {
        Err(Refusal::Wrong(_)) if as_lrat.steps > as_drat.steps => Err(lrat_refusal),
        result => result,
    }
}
