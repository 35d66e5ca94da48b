//! Proves a mixed-integer rounding cut by showing that it holds on both sides of one split.

use super::derivation_log::DerivationLog;
use super::system::System;
use crate::base::int::Int;
use crate::base::linear::{Term, combine, scaled, tail_from};
use crate::base::range::Side;
use crate::solver::engines::Halt;
use crate::solver::engines::mip::cuts::Argument;

/// Takes terms over the relaxation's columns and rows, and returns those on rows as multiples of the system's rows.
fn row_part(terms: &[Term], factor: &Int, system: &System) -> Vec<Term> {
    scaled(&tail_from(terms, system.instance.columns.len()), factor)
}

/// Rewrites a form over columns and rows as a form over the columns alone.
fn expanded(terms: &[Term], system: &System) -> Vec<Term> {
    let columns = terms.iter().filter(|term| term.0 < system.instance.columns.len()).cloned();
    combine(columns.chain(system.instance.sum_of_rows(&row_part(terms, &Int::ONE, system))).collect())
}

/// Tries to prove an upper bound on the cut's form and to append it as a row, and returns whether it did. The
/// relaxation must have the same rows as the system.
pub fn add(form: &[Term], argument: &Argument, system: &mut System, log: &mut DerivationLog) -> Result<bool, Halt> {
    let Argument { identity, below, rounded, scale, remainder, gap, steps, .. } = argument;
    let split = expanded(&argument.split, system);
    let count = system.instance.rows.len();
    let assumptions = system.split(log, &split, below)?;
    // In each case, `gap * rounded` is a multiple of the split and of the identity, and bounds make up the rest.
    let cases = [
        (Side::Lower, below + Int::ONE, -remainder * steps, steps.clone()),
        (Side::Upper, below.clone(), steps * gap, Int::ZERO),
    ];
    let mut proved = Vec::new();
    for (side, end, of_split, of_identity) in cases {
        let mut rows = [
            row_part(rounded, gap, system),
            row_part(&argument.split, &-&of_split, system),
            row_part(identity, &-of_identity, system),
        ]
        .concat();
        rows.push((system.push_inequality(split.clone(), side, end, assumptions[side.index()]), of_split));
        let plan = system.plan(&combine(rows), &(gap * scale), form, Side::Upper);
        proved.extend(plan.map(|plan| system.write(log, plan, form)).transpose()?);
        system.truncate_rows(count);
    }
    let [(first_end, first), (second_end, second)] = &proved[..] else { return Ok(false) };
    let end = first_end.max(second_end);
    let line = log.join(
        &system.statement(form, Side::Upper, end),
        [(*first, assumptions[0]), (*second, assumptions[1])],
        false,
    )?;
    system.push_inequality(form.to_vec(), Side::Upper, end.clone(), line);
    Ok(true)
}
