//! Finds a core, which is an irreducible infeasible subset (IIS) of a model's rows, bounds and conditions.
//!
//! It is a deletion filter: it tries to delete groups of them, and halves each group that cannot be deleted.

use std::collections::{BTreeMap, BTreeSet};
use std::time::Duration;

use rustc_hash::FxHashMap;

use super::check::{CheckOptions, Verdict, check_within};
use super::engines::Progress;
use crate::base::error::Result;
use crate::base::linear::{Term, sparse};
use crate::base::range::{Range, Side};
use crate::base::resources::budget::Budget;
use crate::instance::mixed::Mixed;
use crate::model::Model;
use crate::model::conditions::{Condition, Indicator};
use crate::numerics::simplex::linear::Linear;
use crate::numerics::simplex::rational::{self, Solved};

/// The first attempt at a deletion gets this much time, plus `SLICE_GROWTH` times what the whole model took. Undecided
/// deletions are tried again later with more time.
const FIRST_SLICE: Duration = Duration::from_millis(200);
const SLICE_GROWTH: u32 = 4;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Part {
    /// A row, together with its indicator if it has one.
    Row(usize),
    Bound(usize, Side),
    /// A special ordered set, or a semi-continuous variable with its bounds.
    Condition(usize),
}

#[derive(Clone, Debug)]
pub struct Core {
    /// The parts, in sorted order. Together they have no solution.
    pub parts: Vec<Part>,
    /// Whether removing any one part is known to leave a feasible model.
    pub is_irreducible: bool,
}

fn variables_of(model: &Model, part: Part, indicators: &FxHashMap<usize, &Indicator>) -> Vec<usize> {
    match part {
        Part::Row(row) => {
            let terms = model.constraints[row].terms.iter().map(|term| term.0);
            terms.chain(indicators.get(&row).map(|indicator| indicator.variable)).collect()
        }
        Part::Bound(variable, _) => vec![variable],
        Part::Condition(condition) => match &model.conditions[condition] {
            Condition::Semi { variable, .. } => vec![*variable],
            Condition::Ordered { members, .. } => members.clone(),
            Condition::Indicator(_) => unreachable!("an indicator goes with its row"),
        },
    }
}

/// Returns the model with only these parts and their variables. The variable of an indicator stays binary.
pub fn submodel(model: &Model, parts: &[Part]) -> Model {
    let indicators = model.indicators_by_row();
    let variables: BTreeSet<usize> = parts.iter().flat_map(|&part| variables_of(model, part, &indicators)).collect();
    let mut smaller = Model::new();
    let mut numbers = BTreeMap::new();
    for variable in variables {
        let number = smaller.intern(model.name_of(variable), Range::ALL);
        if model.is_continuous(variable) {
            smaller.make_continuous(number, [None, None]);
        }
        numbers.insert(variable, number);
    }
    for part in parts {
        match *part {
            Part::Row(index) => {
                if let Some(&indicator) = indicators.get(&index) {
                    let variable = numbers[&indicator.variable];
                    smaller.narrow(variable, &(&Range::BINARY).into());
                    let row = smaller.constraints.len();
                    smaller.conditions.push(Condition::Indicator(Indicator { row, variable, ..indicator.clone() }));
                }
                let mut row = model.constraints[index].clone();
                for term in &mut row.terms {
                    term.0 = numbers[&term.0];
                }
                smaller.constraints.push(row);
            }
            Part::Bound(variable, side) => {
                let mut bound = model.interval_of(variable);
                *bound.end_mut(side.opposite()) = None;
                smaller.narrow(numbers[&variable], &bound);
            }
            Part::Condition(index) => {
                let mut condition = model.conditions[index].clone();
                match &mut condition {
                    Condition::Semi { variable, .. } => {
                        smaller.narrow(numbers[variable], &model.interval_of(*variable));
                        *variable = numbers[variable];
                    }
                    Condition::Ordered { members, .. } => *members = members.iter().map(|own| numbers[own]).collect(),
                    Condition::Indicator(_) => unreachable!("an indicator goes with its row"),
                }
                smaller.conditions.push(condition);
            }
        }
    }
    smaller
}

/// Returns all parts of a model, in sorted order.
fn parts_of(model: &Model) -> Vec<Part> {
    let semi_continuous = model.semi_continuous();
    let variables = (0..model.variables.len()).filter(|variable| !semi_continuous.contains(variable));
    let bounds = variables.flat_map(|variable| Side::BOTH.map(|side| (variable, side)));
    let bounds = bounds.filter(|&(variable, side)| model.bounds(variable)[side.index()].is_some());
    let conditions =
        (0..model.conditions.len()).filter(|&own| !matches!(model.conditions[own], Condition::Indicator(_)));
    (0..model.constraints.len())
        .map(Part::Row)
        .chain(bounds.map(|(variable, side)| Part::Bound(variable, side)))
        .chain(conditions.map(Part::Condition))
        .collect()
}

/// Returns the rows and bounds in a Farkas certificate for the LP relaxation, if that is infeasible.
fn linear_conflict(model: &Model, budget: &Budget<'_>) -> Option<BTreeSet<Part>> {
    let mixed = Mixed::of_model(model, &[]);
    let linear = Linear::of(&mixed)?;
    let Ok(Solved::Closed(multiples)) = rational::solve_afresh(&linear, None, budget) else { return None };
    let part = |(variable, factor): Term| match variable.checked_sub(linear.column_count()) {
        Some(row) => Part::Row(row),
        None => Part::Bound(variable, Side::Lower.through(&factor)),
    };
    Some(sparse(linear.rewritten(&[], &multiples)).into_iter().map(part).collect())
}

/// Shrinks an infeasible model to a core. `first_check` is the time that it took to show infeasibility, and `on_change`
/// is called with each smaller core.
pub fn find_core(
    model: &Model,
    first_check: Duration,
    options: &CheckOptions,
    budget: &Budget<'_>,
    on_change: &dyn Fn(&Core),
) -> Result<Core> {
    let items = parts_of(model);
    let core_of = |is_kept: &[bool]| Core {
        parts: items.iter().zip(is_kept).filter(|entry| *entry.1).map(|entry| *entry.0).collect(),
        is_irreducible: false,
    };
    let mut is_kept = vec![true; items.len()];
    let mut slice = FIRST_SLICE + SLICE_GROWTH * first_check;
    on_change(&core_of(&is_kept));
    let conflict = linear_conflict(model, &Budget::at_most(slice, budget.deadline()));
    let (suspects, others): (Vec<usize>, _) =
        (0..items.len()).partition(|&item| conflict.as_ref().is_none_or(|parts| parts.contains(&items[item])));
    let (rows, bounds) = suspects.iter().partition(|&&item| matches!(items[item], Part::Row(_)));
    // Nearly every part of a Farkas certificate is needed, so those parts are tried one at a time.
    let mut groups: Vec<Vec<usize>> = match conflict {
        Some(_) => suspects.into_iter().map(|item| vec![item]).chain([others]).collect(),
        None => vec![bounds, rows],
    };
    let mut undecided = Vec::new();
    while !budget.is_out_of_time() {
        let Some(mut group) = groups.pop() else {
            if undecided.is_empty() {
                return Ok(Core { is_irreducible: true, ..core_of(&is_kept) });
            }
            (groups, slice) = (std::mem::take(&mut undecided), slice.saturating_mul(SLICE_GROWTH));
            continue;
        };
        for &item in &group {
            is_kept[item] = false;
        }
        let candidate = core_of(&is_kept);
        let own_budget = Budget::at_most(slice, budget.deadline());
        let verdict =
            check_within(&submodel(model, &candidate.parts), options, &own_budget, &Progress::default())?.verdict;
        if verdict == Verdict::Infeasible {
            on_change(&candidate);
            continue;
        }
        for &item in &group {
            is_kept[item] = true;
        }
        if group.len() > 1 {
            groups.push(group.split_off(group.len() / 2));
            groups.push(group);
        } else if verdict == Verdict::Unknown && !group.is_empty() {
            undecided.push(group);
        }
    }
    Ok(core_of(&is_kept))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::solver::check::check;
    use crate::testing::models_with_answers;

    #[test]
    fn a_core_is_infeasible_and_needs_each_of_its_parts() {
        let options = CheckOptions::repeatable(None);
        let mut dropped = 0;
        for (model, _) in models_with_answers(200).filter(|entry| !entry.1) {
            let core = find_core(&model, Duration::ZERO, &options, &Budget::unlimited(), &|_| {}).unwrap();
            let verdict_on = |parts: &[Part]| check(&submodel(&model, parts), &options).unwrap().verdict;
            assert!(core.is_irreducible && verdict_on(&core.parts) == Verdict::Infeasible, "{model:?}");
            for left_out in 0..core.parts.len() {
                assert_eq!(
                    verdict_on(&[&core.parts[..left_out], &core.parts[left_out + 1..]].concat()),
                    Verdict::Feasible,
                    "{model:?}"
                );
            }
            dropped += parts_of(&model).len() - core.parts.len();
        }
        assert!(dropped > 100, "{dropped}");
    }
}
