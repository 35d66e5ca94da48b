//! An irreducible infeasible subset of a model's rows and bounds, by deleting ever smaller groups.

use std::collections::BTreeMap;
use std::time::{Duration, Instant};

use super::check::{CheckOptions, Verdict, check_within};
use super::engines::Progress;
use crate::base::error::Result;
use crate::base::range::{Range, Side};
use crate::base::resources::budget::Budget;
use crate::model::Model;

/// A first try gets this long, and some times what the whole model took. Undecided ones get more later.
const FIRST_SLICE: Duration = Duration::from_millis(200);
const SLICE_GROWTH: u32 = 4;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Part {
    Row(usize),
    Bound(usize, Side),
}

/// Parts that stay or go together.
type Item = Vec<Part>;

#[derive(Clone, Debug)]
pub struct Core {
    /// Sorted. They have no solution together.
    pub parts: Vec<Part>,
    /// Without any one of them the rest has a solution.
    pub is_irreducible: bool,
}

/// The model with only these parts and their variables.
pub fn submodel(model: &Model, parts: &[Part]) -> Model {
    let (mut smaller, mut numbers) = (Model::new(), BTreeMap::new());
    for part in parts {
        match *part {
            Part::Row(row) => numbers.extend(model.constraints[row].terms.iter().map(|term| (term.0, 0))),
            Part::Bound(variable, _) => numbers.extend([(variable, 0)]),
        }
    }
    numbers.iter_mut().for_each(|(&variable, number)| *number = smaller.intern(model.name_of(variable), Range::ALL));
    for part in parts {
        match *part {
            Part::Row(row) => {
                let mut row = model.constraints[row].clone();
                row.terms.iter_mut().for_each(|term| term.0 = numbers[&term.0]);
                smaller.constraints.push(row);
            }
            Part::Bound(variable, side) => {
                *smaller.variables[numbers[&variable]].end_mut(side) = model.variables[variable].end(side).cloned();
            }
        }
    }
    smaller
}

/// Rows come first. All that speaks of continuous variables is one item, since their grid rests on all of it.
fn items_of(model: &Model) -> Vec<Item> {
    let bounds = (0..model.variables.len()).flat_map(|variable| Side::BOTH.map(|side| Part::Bound(variable, side)));
    let exists =
        |part: &Part| !matches!(*part, Part::Bound(variable, side) if model.variables[variable].end(side).is_none());
    let is_continuous = |part: &Part| match *part {
        Part::Row(row) => model.constraints[row].terms.iter().any(|term| model.written().is_continuous(term.0)),
        Part::Bound(variable, _) => model.written().is_continuous(variable),
    };
    let (together, alone): (Item, Item) =
        (0..model.constraints.len()).map(Part::Row).chain(bounds).filter(exists).partition(is_continuous);
    std::iter::once(together).filter(|item| !item.is_empty()).chain(alone.into_iter().map(|part| vec![part])).collect()
}

/// `model` must be infeasible, which took `first_check` to show. `on_change` sees each smaller core.
pub fn find_core(
    model: &Model,
    first_check: Duration,
    options: &CheckOptions,
    budget: &Budget<'_>,
    on_change: &dyn Fn(&Core),
) -> Result<Core> {
    let items = items_of(model);
    let core_of = |is_kept: &[bool]| {
        let mut parts: Vec<Part> =
            items.iter().zip(is_kept).filter(|entry| *entry.1).flat_map(|entry| entry.0.iter().copied()).collect();
        parts.sort_unstable();
        Core { parts, is_irreducible: false }
    };
    let (mut is_kept, mut slice) = (vec![true; items.len()], FIRST_SLICE + SLICE_GROWTH * first_check);
    on_change(&core_of(&is_kept));
    let (rows, bounds) = (0..items.len()).partition(|&item| matches!(items[item][0], Part::Row(_)));
    let (mut groups, mut undecided): (Vec<Vec<usize>>, _) = (vec![bounds, rows], Vec::new());
    while !budget.is_out_of_time() {
        let Some(mut group) = groups.pop() else {
            if undecided.is_empty() {
                let is_irreducible = items.iter().zip(&is_kept).all(|(item, &is_kept)| item.len() == 1 || !is_kept);
                return Ok(Core { is_irreducible, ..core_of(&is_kept) });
            }
            (groups, slice) = (std::mem::take(&mut undecided), slice.saturating_mul(SLICE_GROWTH));
            continue;
        };
        group.iter().for_each(|&item| is_kept[item] = false);
        let (candidate, deadline) =
            (core_of(&is_kept), Instant::now().checked_add(slice).into_iter().chain(budget.deadline()).min());
        let verdict =
            check_within(&submodel(model, &candidate.parts), options, &Budget::until(deadline), &Progress::default())?
                .verdict;
        if verdict == Verdict::Infeasible {
            on_change(&candidate);
            continue;
        }
        group.iter().for_each(|&item| is_kept[item] = true);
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
        let (options, mut dropped) = (CheckOptions::repeatable(None), 0);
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
            dropped += items_of(&model).len() - core.parts.len();
        }
        assert!(dropped > 100, "{dropped}");
    }
}
