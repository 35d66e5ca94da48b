//! Optimises by bisection on the cost, using a search that only decides feasibility.

use crate::base::error::Error;
use crate::base::int::Int;
use crate::instance::Finding;
use crate::solver::engines::incumbent::Incumbent;
use crate::solver::engines::shared_bounds::SETTLED;
use crate::solver::engines::{Halt, Search};

/// Narrows the gap between the incumbent and the bound, and returns the reason why no better solution exists.
///
/// `probe` looks for a solution that costs at most its argument. The cost must be bounded below, though no bound need
/// be known.
pub fn narrow(
    incumbent: &Incumbent<'_>,
    name: &'static str,
    mut probe: impl FnMut(Option<&Int>) -> Search,
) -> Result<String, Halt> {
    let mut stride = Int::ONE;
    let mut reason = SETTLED.to_owned();
    while !incumbent.is_settled() {
        let most = incumbent.best_cost().map(|best| match incumbent.bound() {
            Some(bound) => (best - Int::ONE + bound) >> 1,
            None => best - &stride,
        });
        stride <<= 1;
        match (probe(most.as_ref())?, most) {
            (Finding::Proof(reason) | Finding::Certified(reason), None) => return Ok(reason),
            (Finding::Proof(why) | Finding::Certified(why), Some(most)) => {
                incumbent.raise_bound(most + Int::ONE);
                reason = why;
            }
            (Finding::Solution(point), most) => {
                incumbent.offer(point, name);
                if incumbent.best_cost().is_none_or(|best| most.is_some_and(|most| best > most)) {
                    return Err(Error::internal(format_args!(
                        "the point from {name} is not a solution within the bound"
                    ))
                    .into());
                }
            }
        }
    }
    Ok(reason)
}
