//! Projects a mixed system onto its integer columns. The resulting rows can be rounded, unlike rows with a continuous
//! column.

use super::derivation_log::DerivationLog;
use super::system::System;
use crate::base::int::{Int, gcd_of};
use crate::base::linear::{Term, activity, divided, factor_of};
use crate::base::resources::budget::Budget;
use crate::solver::engines::Halt;

/// Elimination can cause fill-in, so it stops once it has written this many entries.
const MAX_ENTRIES: usize = 200_000;

/// Returns a system over the integer columns that every solution satisfies.
pub fn onto_integers(system: &System, log: &mut DerivationLog, budget: &Budget<'_>) -> Result<System, Halt> {
    let mut system = system.clone();
    eliminate_continuous(&mut system, log, budget)?;
    let mut projection = System { continuous: Vec::new(), ..system.clone() };
    projection.truncate_rows(0);
    for (index, row) in system.instance.rows.iter().enumerate() {
        budget.spend(6 * row.terms.len() + 1)?;
        let integers: Vec<Term> = row.terms.iter().filter(|term| system.is_integer(term.0)).cloned().collect();
        if !integers.is_empty() {
            let (range, lines) = system.derive(log, &[(index, Int::ONE)], &Int::ONE, &integers)?;
            projection.push_row(integers, range, lines);
        }
    }
    Ok(projection)
}

/// Uses each equation to eliminate one of its continuous columns from all other rows.
fn eliminate_continuous(system: &mut System, log: &mut DerivationLog, budget: &Budget<'_>) -> Result<(), Halt> {
    let count = system.instance.rows.len();
    let mut entries = 0;
    for equation in 0..count {
        let row = &system.instance.rows[equation];
        let is_open = |term: &&Term| !system.is_integer(term.0) && system.range(term.0).point().is_none();
        let Some((column, pivot)) = row.terms.iter().find(is_open).filter(|_| row.is_equation()).cloned() else {
            continue;
        };
        budget.spend(count)?;
        for other in (0..count).filter(|&other| other != equation) {
            let Some(factor) = factor_of(&system.instance.rows[other].terms, column) else { continue };
            let multiples = [(other, pivot.clone()), (equation, -factor)];
            let length = replace_by_sum(system, other, &multiples, log)?;
            budget.spend(8 * length + 1)?;
            entries += length;
            if entries > MAX_ENTRIES {
                return Ok(());
            }
        }
    }
    Ok(())
}

/// Replaces `row` with this sum of rows, and returns the number of its terms.
fn replace_by_sum(system: &mut System, row: usize, multiples: &[Term], log: &mut DerivationLog) -> Result<usize, Halt> {
    let sum = system.instance.sum_of_rows(multiples);
    let sides = activity(multiples, |row| &system.instance.rows[row].range);
    // The divisor keeps the right-hand sides integral, so that nothing is lost by rounding them outward.
    let divisor = gcd_of(sum.iter().map(|term| &term.1).chain(&sides.lower).chain(&sides.upper)).max(Int::ONE);
    let terms = divided(&sum, &divisor);
    let (range, lines) = system.derive(log, multiples, &divisor, &terms)?;
    let variable = system.row_variable(row);
    system.lines[variable] = lines;
    let replaced = &mut system.instance.rows[row];
    replaced.terms = terms;
    replaced.range = range;
    Ok(sum.len())
}
