//! The proof of a mixed-integer rounding: it holds on both sides of one split.

use super::ledger::Ledger;
use super::system::System;
use crate::base::int::{Int, IntExt, gcd_of};
use crate::base::linear::{Term, combine};
use crate::base::range::Side;
use crate::solver::engines::Halt;
use crate::solver::engines::mip::cuts::Recipe;

/// Multiples of the system's rows, for terms over the relaxation's columns and rows.
fn row_part(terms: &[(usize, i128)], factor: &Int, system: &System) -> Vec<Term> {
    terms
        .iter()
        .filter_map(|&(variable, own)| Some((variable.checked_sub(system.instance.columns.len())?, factor * own)))
        .collect()
}

/// The same form over the columns alone.
fn expanded(terms: &[(usize, i128)], system: &System) -> Vec<Term> {
    let mut sum: Vec<Term> = terms
        .iter()
        .filter(|term| term.0 < system.instance.columns.len())
        .map(|&(column, factor)| (column, factor.into()))
        .collect();
    sum.extend(system.instance.sum_of_rows(&row_part(terms, &Int::ONE, system)));
    combine(sum)
}

/// Adds the cut as the last row, if it can be proved. The relaxation's rows must be the system's.
pub fn add(recipe: &Recipe, max_bits: usize, system: &mut System, ledger: &mut Ledger) -> Result<bool, Halt> {
    let (split, mut form, count) =
        (expanded(&recipe.split, system), expanded(&recipe.cut, system), system.instance.rows.len());
    let common = gcd_of(form.iter().map(|term| &term.1));
    if form.is_empty() || form.iter().any(|term| (&term.1 / &common).bits() > max_bits) {
        return Ok(false);
    }
    form.iter_mut().for_each(|term| term.1 /= &common);
    let [below, steps, gap, remainder] = [recipe.below, recipe.steps, recipe.gap, recipe.remainder].map(Int::from);
    let assumptions = system.split(ledger, &split, &below)?;
    // In each case, `gap * cut` is a multiple of the split and of the identity, and bounds make up the rest.
    let cases = [
        (Side::Lower, &below + Int::ONE, -remainder * &steps, steps.clone()),
        (Side::Upper, below, &steps * &gap, Int::ZERO),
    ];
    let mut proved = Vec::new();
    for (side, end, of_split, of_identity) in cases {
        let mut rows = [
            row_part(&recipe.cut, &gap, system),
            row_part(&recipe.split, &-&of_split, system),
            row_part(&recipe.identity, &-of_identity, system),
        ]
        .concat();
        rows.push((system.push_inequality(split.clone(), side, end, assumptions[side.index()]), of_split));
        let plan = system.plan(&combine(rows), &(&gap * &common), &form, Side::Upper);
        proved.extend(plan.map(|plan| system.write(ledger, plan, &form)).transpose()?);
        system.truncate_rows(count);
    }
    let [(first_end, first), (second_end, second)] = &proved[..] else { return Ok(false) };
    let end = first_end.max(second_end);
    let line = ledger.join(
        &system.statement(&form, Side::Upper, end),
        [(*first, assumptions[0]), (*second, assumptions[1])],
        false,
    )?;
    system.push_inequality(form, Side::Upper, end.clone(), line);
    Ok(true)
}
