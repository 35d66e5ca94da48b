//! Fixes dominated 0/1 variables (Gamrath, Koch, Martin, Miltenberger and Weninger, "Progress in presolving for mixed
//! integer programming", 2015).
//!
//! One variable dominates another if it costs no more and is at least as good for every row. If at most one of the two
//! can be 1, then a solution in which the dominated one is 1 stays a solution when they swap values.

use super::Reducer;
use crate::base::int::Int;
use crate::base::interval::Interval;
use crate::base::linear::{Term, factor_of};
use crate::base::range::Side;
use crate::base::rational::Rational;
use crate::base::resources::budget::Budget;
use crate::presolve::Pass;

/// The search may compare this many pairs for each nonzero.
const PAIRS_PER_NONZERO: usize = 60;
const PAIRS_PER_WORK: usize = 20;

struct Candidate {
    variable: usize,
    entries: Vec<Term>,
    /// Hashed sets of the rows that a rise of the variable can violate, and of those that a fall can violate.
    rise_locks: u64,
    fall_locks: u64,
}

impl Reducer {
    fn candidate(&mut self, variable: usize) -> Candidate {
        let entries = self.entries(variable);
        let [fall_locks, rise_locks] = Side::BOTH.map(|side| {
            let locks =
                entries.iter().filter(|(row, factor)| self.rows[*row].sides.end(side.through(factor)).is_some());
            locks.fold(0, |set, (row, _)| set | 1 << (row % u64::BITS as usize))
        });
        Candidate { variable, entries, rise_locks, fall_locks }
    }

    fn dominates(&self, better: &Candidate, worse: &Candidate) -> bool {
        let zero = Int::ZERO;
        let is_harmless = |(row, _): &Term| {
            let [own, other] = [better, worse].map(|it| factor_of(&it.entries, *row).unwrap_or(&zero));
            own == other || self.rows[*row].sides.end(if own > other { Side::Upper } else { Side::Lower }).is_none()
        };
        better.entries.iter().chain(&worse.entries).all(is_harmless)
            && self.costs[better.variable] <= self.costs[worse.variable]
    }

    /// Compares the variables of each clique row with each other, short rows first.
    pub(super) fn fix_dominated(&mut self, budget: &Budget<'_>) -> Pass<()> {
        let mut effort = PAIRS_PER_NONZERO * self.rows.iter().map(|row| row.terms.len()).sum::<usize>();
        let cliques = self.rows.iter().filter_map(|row| self.clique_in(row, Side::Upper));
        let mut cliques: Vec<Vec<usize>> = cliques.collect();
        cliques.sort_by_key(Vec::len);
        let mut candidates: Vec<Option<Candidate>> = self.variables.iter().map(|_| None).collect();
        let mut is_dominated = vec![false; self.variables.len()];
        for literals in cliques {
            let members: Vec<usize> =
                literals.iter().filter(|&literal| literal % 2 == 0).map(|literal| literal / 2).collect();
            for &variable in &members {
                candidates[variable].get_or_insert_with(|| self.candidate(variable));
            }
            let members: Vec<&Candidate> =
                members.iter().filter_map(|&variable| candidates[variable].as_ref()).collect();
            for worse in &members {
                let mut pairs = members.len();
                let mut is_better = |better: &&Candidate| {
                    let may_dominate = better.rise_locks & !worse.rise_locks == 0
                        && worse.fall_locks & !better.fall_locks == 0
                        && better.variable != worse.variable
                        && !is_dominated[better.variable];
                    pairs += if may_dominate { PAIRS_PER_WORK } else { 0 };
                    may_dominate && self.dominates(better, worse)
                };
                if !is_dominated[worse.variable] && members.iter().any(&mut is_better) {
                    is_dominated[worse.variable] = true;
                    self.set_bounds(worse.variable, Interval::exactly(Rational::ZERO))?;
                    continue;
                }
                budget.spend(1 + pairs / PAIRS_PER_WORK)?;
                let Some(left) = effort.checked_sub(pairs) else { return Ok(()) };
                effort = left;
            }
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::linear::sparse;
    use crate::base::random::Random;
    use crate::base::range::Range;
    use crate::instance::Instance;
    use crate::instance::mixed::Mixed;
    use crate::model::Model;

    const COUNT: usize = 7;

    /// Returns the least cost by brute force, over the points that are 0 outside the set `allowed`.
    fn least_cost(mixed: &Mixed, allowed: usize) -> Option<Rational> {
        let point =
            |set: usize| Vec::from_iter((0..COUNT).map(|variable| Rational::from((set & allowed) >> variable & 1)));
        (0..1 << COUNT).filter_map(|set| mixed.cost_of_solution(&point(set))).min()
    }

    #[test]
    fn fixing_dominated_variables_keeps_the_optimum() {
        let mut fixed = 0;
        for seed in 0..1500 {
            let random = &mut Random::new(seed);
            let mut model = Model::numbered(vec![Range::between(0, 1); COUNT]);
            for row in 0..2 + random.below(3) {
                let factors: &[i64] = if row == 0 { &[0, 1, 1, 1, 1, -1] } else { &[0, 0, 0, 1, 1, 2, -1] };
                let terms = sparse((0..COUNT).map(|_| Int::from(random.pick(factors))));
                let side = 1 - terms.iter().filter(|term| term.1 < Int::ZERO).count() as i64;
                let ranges = [Range::at_most(side), Range::exactly(side), Range::at_least(side)];
                model.push_row(None, terms, ranges[random.below(3)].clone());
            }
            let cost = sparse((0..COUNT).map(|_| Int::from(random.between(-2, 2))));
            let mixed = Mixed::of_instance(&Instance::of(&model), &cost);
            let mut reducer = Reducer::of(mixed.clone());
            assert!(reducer.fix_dominated(&Budget::unlimited()).is_ok());
            let open = (0..COUNT).filter(|&variable| reducer.variables[variable].bounds.point().is_none());
            let allowed: usize = open.map(|variable| 1 << variable).sum();
            assert_eq!(least_cost(&mixed, allowed), least_cost(&mixed, usize::MAX), "seed {seed}");
            fixed += COUNT - allowed.count_ones() as usize;
        }
        assert!(fixed > 1000, "{fixed}");
    }
}
