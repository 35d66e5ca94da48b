//! This module finds a grid denominator for each continuous variable.
//!
//! With the integer variables fixed, the remaining linear program has an optimal solution at which enough rows and
//! bounds are tight to determine it. Each rule bounds the denominators of such a point.

use std::collections::BTreeMap;

use super::network;
use crate::base::int::{Int, IntExt, gcd_of};
use crate::base::linear::Term;
use crate::base::rational::{Rational, common_denominator, common_step, denominator_of, fraction, lcm};
use crate::base::union_find::DisjointSets;
use crate::model::{Bounds, Constraint};

/// The denominators found so far. An integer variable has 1. A variable with `None` is called open.
struct Known(Vec<Option<Int>>);

impl Known {
    fn open_terms<'a>(&self, row: &'a Constraint) -> Vec<&'a Term> {
        row.terms.iter().filter(|term| self.0[term.0].is_none()).collect()
    }

    /// Returns a step such that, where the row is tight, its open terms add up to an integer multiple of that step.
    fn step(&self, row: &Constraint) -> Rational {
        let settled = row
            .terms
            .iter()
            .filter_map(|(variable, factor)| Some(fraction(factor.clone(), self.0[*variable].clone()?)));
        let sides = row.range.lower.iter().chain(&row.range.upper).cloned().map(Rational::from);
        settled.chain(sides).fold(Rational::ZERO, |step, value| common_step(&step, &value))
    }
}

/// A connected component of the open variables, where two variables are connected if they share a row.
#[derive(Default)]
struct Set {
    variables: Vec<usize>,
    /// The sums that rows constrain, each divided by the gcd of its coefficients and mapped to its step.
    sums: BTreeMap<Vec<Term>, Rational>,
}

/// Returns the denominator of each continuous variable, or fails with the variables that no rule covers.
pub fn denominators(
    variable_count: usize,
    bounds: &BTreeMap<usize, Bounds>,
    rows: &[&Constraint],
    max_work: usize,
) -> Result<BTreeMap<usize, Int>, Vec<usize>> {
    let mut known = Known(vec![Some(Int::ONE); variable_count]);
    for (&variable, [lower, upper]) in bounds {
        known.0[variable] = lower.as_ref().filter(|_| lower == upper).map(denominator_of);
    }
    settle_by_equations(&mut known, rows);

    // A strict row has no tight point, so the remaining rules do not apply to it.
    let strict = rows.iter().filter(|row| row.strict_side.is_some());
    let mut uncovered: Vec<usize> = strict.flat_map(|row| known.open_terms(row)).map(|term| term.0).collect();

    // Collect the denominator that each variable needs for its bounds and for rows with no other open variable.
    let mut own: BTreeMap<usize, Int> = BTreeMap::new();
    for (&variable, ends) in bounds.iter().filter(|entry| known.0[*entry.0].is_none()) {
        own.insert(variable, common_denominator(ends.iter().flatten()));
    }
    let mut connected = DisjointSets::new(variable_count);
    let mut sums = Vec::new();
    for row in rows {
        match known.open_terms(row)[..] {
            [] => {}
            [(variable, factor)] => {
                own.insert(*variable, lcm(&own[variable], &denominator_of(&(known.step(row) / factor))));
            }
            ref terms => {
                let divisor = gcd_of(terms.iter().map(|term| &term.1)) * terms[0].1.signum();
                for term in terms {
                    connected.join(terms[0].0, term.0);
                }
                let sum: Vec<Term> = terms.iter().map(|(variable, factor)| (*variable, factor / &divisor)).collect();
                sums.push((sum, known.step(row) / divisor.magnitude()));
            }
        }
    }
    let mut sets: BTreeMap<usize, Set> = BTreeMap::new();
    for &variable in own.keys() {
        sets.entry(connected.root(variable)).or_default().variables.push(variable);
    }
    for (sum, step) in sums {
        let shared = sets.entry(connected.root(sum[0].0)).or_default().sums.entry(sum).or_default();
        *shared = common_step(shared, &step);
    }
    for set in sets.values() {
        match set.denominators(&own, max_work) {
            Some(found) => {
                for (&variable, found) in set.variables.iter().zip(found) {
                    known.0[variable] = Some(found);
                }
            }
            None => uncovered.extend(&set.variables),
        }
    }
    uncovered.sort_unstable();
    uncovered.dedup();
    if !uncovered.is_empty() {
        return Err(uncovered);
    }
    Ok(bounds.keys().map(|&variable| (variable, known.0[variable].take().expect("every set was covered"))).collect())
}

/// Finds the denominator of each variable that is the only open one in an equation. Such a variable lies on a grid in
/// every solution.
fn settle_by_equations(known: &mut Known, rows: &[&Constraint]) {
    let equations: Vec<&Constraint> = rows.iter().copied().filter(|row| row.range.point().is_some()).collect();
    let mut equations_with: BTreeMap<usize, Vec<usize>> = BTreeMap::new();
    let mut open_counts = Vec::with_capacity(equations.len());
    for (index, row) in equations.iter().enumerate() {
        let open = known.open_terms(row);
        for term in &open {
            equations_with.entry(term.0).or_default().push(index);
        }
        open_counts.push(open.len());
    }
    let mut ready: Vec<usize> = (0..equations.len()).filter(|&index| open_counts[index] == 1).collect();
    while let Some(index) = ready.pop() {
        let [(variable, factor)] = known.open_terms(equations[index])[..] else { continue };
        known.0[*variable] = Some(denominator_of(&(known.step(equations[index]) / factor)));
        for &other in &equations_with[variable] {
            open_counts[other] -= 1;
            ready.extend((open_counts[other] == 1).then_some(other));
        }
    }
}

impl Set {
    /// Returns the denominators in the order of `variables`, or `None` if no rule applies.
    fn denominators(&self, own: &BTreeMap<usize, Int>, max_work: usize) -> Option<Vec<Int>> {
        match Vec::from_iter(&self.sums)[..] {
            [] => Some(self.variables.iter().map(|variable| own[variable].clone()).collect()),
            // All variables but one are at one of their own bounds, and the shared row determines the last.
            [(sum, step)] => {
                let parts = sum.iter().map(|(variable, factor)| fraction(factor.clone(), own[variable].clone()));
                let step = parts.fold(step.clone(), |step, part| common_step(&step, &part));
                Some(
                    sum.iter()
                        .map(|(variable, factor)| lcm(&own[variable], &denominator_of(&(&step / factor))))
                        .collect(),
                )
            }
            // Every subdeterminant is 0, 1 or -1, so a vertex needs only the denominators of the right-hand sides.
            _ if network::is_network_or_transpose(self.sums.keys(), max_work) => {
                let of_rows = common_denominator(self.sums.values());
                let common = self.variables.iter().fold(of_rows, |common, variable| lcm(&common, &own[variable]));
                Some(vec![common; self.variables.len()])
            }
            _ => None,
        }
    }
}
