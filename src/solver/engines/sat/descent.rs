//! Minimises by finding ever better solutions. Each adds a tighter bound on the cost, and the SAT solver keeps what it
//! has learnt.

use super::solver::Satisfiability;
use super::{ENGINE, Loaded};
use crate::base::range::Range;
use crate::compiler::encode::Encoded;
use crate::compiler::program::flat::Test;
use crate::instance::Instance;
use crate::solver::engines::incumbent::Incumbent;
use crate::solver::engines::shared_bounds::SETTLED;
use crate::solver::engines::{Context, Halt};

/// After this many conflicts, the search checks whether another engine has found a better solution.
const CONFLICTS_PER_LOOK: i32 = 10_000;
/// The numbers of binary digits to try for unbounded variables. No such program contains every solution, so none proves
/// optimality.
const OPEN_DIGITS: [usize; 4] = [4, 8, 16, 32];

pub fn descend(instance: &Instance, incumbent: &Incumbent<'_>, context: Context<'_>) -> Result<String, Halt> {
    for digits in OPEN_DIGITS {
        exhaust(&Encoded::flat(instance.clone(), digits), incumbent, context)?;
        if incumbent.is_settled() {
            return Ok(SETTLED.to_owned());
        } else if instance.is_bounded() {
            return Ok("the flat program's clauses are unsatisfiable".to_owned());
        }
    }
    Err(Halt::GaveUp(None))
}

/// Improves the incumbent until the program has no better solution.
fn exhaust(encoded: &Encoded, incumbent: &Incumbent<'_>, context: Context<'_>) -> Result<(), Halt> {
    let mut loaded = Loaded::new(encoded, context)?;
    let cost = encoded.lift.substitute(incumbent.cost);
    let mut required = None;
    while !incumbent.is_settled() {
        if let Some(limit) = incumbent.limit().filter(|limit| required.as_ref() != Some(limit)) {
            loaded.require(&Test {
                label: "objective".into(),
                terms: cost.terms.clone(),
                range: Range::at_most(&limit - &cost.constant),
            })?;
            required = Some(limit);
        }
        match loaded.solver.solve_within(&[], Some(CONFLICTS_PER_LOOK))? {
            Some(Satisfiability::Satisfiable) => drop(incumbent.offer(loaded.solution()?, ENGINE)),
            Some(_) => break,
            None => {}
        }
    }
    Ok(())
}
