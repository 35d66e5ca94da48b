//! Derives clique cuts and implied bound cuts from what propagation finds when a 0/1 column is fixed.

use rustc_hash::FxHashMap;

use crate::base::floats::sort_by_falling;
use crate::base::int::Int;
use crate::base::interval::Interval;
use crate::base::linear::combine;
use crate::base::resources::tuning::is_left_out;
use crate::base::resources::tuning::mip::INSIDE;
use crate::instance::mixed::Constraint;
use crate::solver::engines::mip::domain::{Change, Domain};
use crate::solver::engines::mip::problem::{LOWER, Problem, UPPER};

/// The operations of propagation allowed in one round, per nonzero.
const EFFORT_PER_NONZERO: usize = 100;
const LEAST_VIOLATION: f64 = 0.02;
/// The greatest number of literals that are added to extend a violated clique.
const MAX_EXTENSION: usize = 60;
/// Bounds below this convert to integers exactly, and so do their products.
const SMALL: f64 = 1e9;

/// An assignment to a 0/1 column, encoded as twice the column plus the side of its new bound. An even literal sets the
/// column to 1.
type Literal = u32;

#[derive(Default)]
struct Consequences {
    /// The literals that conflict with this literal, sorted. A literal that cannot hold at all conflicts with itself.
    conflicts: Vec<Literal>,
    /// The implied integer bounds on columns that are not 0/1.
    bounds: Vec<Change>,
}

/// A cache of the consequences of literals. It must be used only at the root, where bounds never widen.
#[derive(Default)]
pub struct Implications(FxHashMap<Literal, Consequences>);

fn value_of(literal: Literal, values: &[f64]) -> f64 {
    let value = values[literal as usize / 2];
    if literal as usize % 2 == LOWER { value } else { 1.0 - value }
}

/// Builds the constraint `multiples of literals + terms <= side`.
fn constraint(
    literals: impl Iterator<Item = (Literal, i64)>,
    mut terms: Vec<(usize, Int)>,
    mut side: i64,
) -> Constraint {
    for (literal, multiple) in literals {
        let is_negated = literal as usize % 2 == UPPER;
        terms.push((literal as usize / 2, if is_negated { -multiple } else { multiple }.into()));
        side -= if is_negated { multiple } else { 0 };
    }
    Constraint::unnamed(combine(terms), Interval::at_most(side.into()))
}

impl Implications {
    fn of(&mut self, literal: Literal, problem: &Problem, domain: &mut Domain) -> &Consequences {
        self.0.entry(literal).or_insert_with(|| {
            let side = literal as usize % 2;
            let Some(changes) =
                domain.consequences(Change { column: literal / 2, side, value: f64::from(side == LOWER) })
            else {
                return Consequences { conflicts: vec![literal], bounds: Vec::new() };
            };
            let is_bit = |change: &Change| {
                problem.is_integer(change.column as usize) && domain.bounds[change.column as usize] == [0.0, 1.0]
            };
            let (bits, mut bounds): (Vec<Change>, Vec<Change>) =
                changes.into_iter().filter(|change| change.column != literal / 2).partition(is_bit);
            let mut conflicts: Vec<Literal> =
                bits.iter().map(|change| 2 * change.column + 1 - change.side as u32).collect();
            conflicts.sort_unstable();
            bounds.retain(|change| change.value.fract() == 0.0 && change.value.abs() < SMALL);
            Consequences { conflicts, bounds }
        })
    }

    fn are_known_to_conflict(&self, first: Literal, second: Literal) -> bool {
        let lists = |own: Literal, other: Literal| {
            self.0.get(&own).is_some_and(|found| found.conflicts.binary_search(&other).is_ok())
        };
        lists(first, second) || lists(second, first)
    }

    /// Returns cuts that `values`, the relaxation's point, violates. Each cut has only an upper bound.
    pub fn cuts(&mut self, problem: &Problem, domain: &mut Domain, values: &[f64]) -> Vec<Constraint> {
        if is_left_out("implications") {
            return Vec::new();
        }
        let is_fractional =
            |&&column: &&usize| domain.bounds[column] == [0.0, 1.0] && (INSIDE..1.0 - INSIDE).contains(&values[column]);
        let mut literals: Vec<Literal> = problem
            .integers
            .iter()
            .filter(is_fractional)
            .flat_map(|&column| [0, 1].map(|side| 2 * column as u32 + side))
            .collect();
        sort_by_falling(&mut literals, |&literal| value_of(literal, values));
        let deadline = domain.operations + EFFORT_PER_NONZERO * problem.nonzeros() + 500_000;
        let mut cuts = Vec::new();
        for &literal in &literals {
            if domain.operations < deadline {
                let bounds = &self.of(literal, problem, domain).bounds;
                cuts.extend(bounds.iter().filter_map(|change| implied_bound(literal, change, &domain.bounds, values)));
            }
        }
        let (deadline, mut uses) = (2 * deadline, FxHashMap::<Literal, u32>::default());
        for &first in &literals {
            if domain.operations > deadline || uses.get(&first).is_some_and(|&uses| uses > 1) {
                continue;
            }
            if self.are_known_to_conflict(first, first) {
                cuts.push(constraint([(first, 1)].into_iter(), Vec::new(), 0));
                continue;
            }
            let mut clique = vec![first];
            for &other in &literals {
                if other / 2 != first / 2
                    && clique.iter().all(|&member| member != other && self.are_known_to_conflict(member, other))
                {
                    clique.push(other);
                }
            }
            domain.operations += 20 * literals.len();
            if clique.iter().map(|&member| value_of(member, values)).sum::<f64>() > 1.0 + LEAST_VIOLATION {
                for &member in &clique {
                    *uses.entry(member).or_default() += 1;
                }
                self.extend(&mut clique, problem, domain);
                cuts.push(constraint(clique.into_iter().map(|member| (member, 1)), Vec::new(), 1));
            }
        }
        cuts
    }

    /// Adds literals that conflict with all members of the clique, which strengthens the cut at no cost.
    fn extend(&mut self, clique: &mut Vec<Literal>, problem: &Problem, domain: &mut Domain) {
        let mut candidates = self.of(clique[0], problem, domain).conflicts.clone();
        candidates.retain(|&other| domain.bounds[other as usize / 2] == [0.0, 1.0] && !clique.contains(&other));
        let mut seen = 1;
        let most = clique.len() + MAX_EXTENSION;
        while !candidates.is_empty() && clique.len() < most {
            if seen == clique.len() {
                clique.extend(candidates.pop());
            }
            let conflicts = &self.of(clique[seen], problem, domain).conflicts;
            domain.operations += 10 * candidates.len();
            candidates.retain(|other| conflicts.binary_search(other).is_ok());
            seen += 1;
        }
    }
}

/// Returns the cut that bounds a column by `change` if the literal holds, and by its own bound otherwise. Returns
/// `None` unless the point violates it.
fn implied_bound(literal: Literal, change: &Change, bounds: &[[f64; 2]], values: &[f64]) -> Option<Constraint> {
    let column = change.column as usize;
    let sign = if change.side == UPPER { 1.0 } else { -1.0 };
    let own = (sign * bounds[column][change.side]).ceil();
    let gain = own - sign * change.value;
    let is_broken = sign * values[column] + gain * value_of(literal, values) > own + LEAST_VIOLATION;
    (own.abs() < SMALL && gain > 0.0 && is_broken)
        .then(|| constraint([(literal, gain as i64)].into_iter(), vec![(column, (sign as i64).into())], own as i64))
}
