//! Refutes a system of equations by solving it modulo a few primes.
//!
//! Equations with an integer solution have a solution modulo every prime. A large prime also detects equations that
//! contradict each other over the rationals.

use super::explain;
use crate::base::int::Int;
use crate::base::resources::budget::{Budget, Stop};
use crate::instance::{Instance, Row};
use crate::numerics::lattice::equations::Obstruction;
use crate::numerics::modular::{Factors, Prime};

const PRIMES: [u64; 7] = [2_147_483_647, 2, 3, 5, 7, 11, 13];

/// Returns the reason why the equations have no integer solution, if one of the primes shows that.
pub fn refute_equations(instance: &Instance, budget: &Budget<'_>) -> Result<Option<String>, Stop> {
    Ok(modular_obstruction(instance, budget)?.map(|found| explain::simplified_obstruction(instance, &found)))
}

pub fn modular_obstruction(instance: &Instance, budget: &Budget<'_>) -> Result<Option<Obstruction>, Stop> {
    // An inequality counts as 0 = 0.
    let equation = |row: &Row| row.range.point().map(|side| (row.terms.clone(), side.clone())).unwrap_or_default();
    let (matrix, sides): (Vec<_>, Vec<_>) = instance.rows.iter().map(equation).unzip();
    for prime in PRIMES {
        budget.spend(6 * instance.nonzeros())?;
        let factors = Factors::of(&matrix, instance.columns.len(), Prime(prime), budget)?;
        let Some(multipliers) = factors.contradiction(&sides) else { continue };
        let claims = [Int::ZERO, prime.into()].map(|modulus| Obstruction { multipliers: multipliers.clone(), modulus });
        let checked = claims.into_iter().find(|claim| claim.refutes(instance));
        return checked.map(Some).ok_or(Stop::Internal("the equations' obstruction fails its own check"));
    }
    Ok(None)
}
