//! Merges clique rows, which allow at most one of some 0/1 literals to be true, into fewer, longer and stronger rows.

use super::Reducer;
use crate::base::int::{Int, IntExt};
use crate::base::interval::Interval;
use crate::base::linear::{combine, rows_by_column};
use crate::base::range::Side;
use crate::base::rational::Rational;
use crate::base::resources::budget::{Budget, Stop};
use crate::instance::mixed::Constraint;

/// Merging may examine this many literals for each literal in a clique, plus `LEAST_EFFORT`.
const EFFORT_PER_LITERAL: usize = 400;
const LEAST_EFFORT: usize = 100_000;

/// Twice the index of a variable, plus 1 if the variable is negated.
type Literal = usize;

struct Clique {
    row: usize,
    literals: Vec<Literal>,
    /// Whether the clique's row says nothing but the clique, and has not been replaced yet.
    is_replaceable: bool,
}

struct Conflicts {
    cliques: Vec<Clique>,
    cliques_of: Vec<Vec<usize>>,
    /// For each literal, the number of the last search that found it.
    met: Vec<usize>,
    searches: usize,
    operations: usize,
}

impl Conflicts {
    /// Returns the literals that share a clique with this one, each once, and marks them in `met`.
    fn neighbours(&mut self, literal: Literal) -> Vec<Literal> {
        self.searches += 1;
        let mut found = Vec::new();
        for &other in self.cliques_of[literal].iter().flat_map(|&clique| &self.cliques[clique].literals) {
            self.operations += 1;
            if other / 2 != literal / 2 && std::mem::replace(&mut self.met[other], self.searches) != self.searches {
                found.push(other);
            }
        }
        found
    }

    /// Extends a clique greedily, for as long as some literal conflicts with all of its members.
    fn extended(&mut self, mut literals: Vec<Literal>) -> Vec<Literal> {
        literals.sort_by_key(|&literal| self.cliques_of[literal].len());
        let mut candidates = self.neighbours(literals[0]);
        let mut seen = 1;
        while let Some(&candidate) = candidates.first() {
            if seen == literals.len() {
                literals.push(candidate);
            }
            self.neighbours(literals[seen]);
            candidates.retain(|&other| self.met[other] == self.searches);
            seen += 1;
        }
        literals
    }

    /// Returns the replaceable cliques that are subsets of these literals.
    fn within(&mut self, literals: &[Literal]) -> Vec<usize> {
        let mut hits: Vec<usize> = literals.iter().flat_map(|&literal| self.cliques_of[literal].clone()).collect();
        self.operations += 4 * hits.len();
        hits.sort_unstable();
        let whole = hits.chunk_by(|a, b| a == b).filter(|same| same.len() == self.cliques[same[0]].literals.len());
        whole.map(|same| same[0]).filter(|&clique| self.cliques[clique].is_replaceable).collect()
    }
}

fn at_most_one(literals: &[Literal]) -> (Vec<(usize, Int)>, Interval) {
    let negated = literals.iter().filter(|&literal| literal % 2 == 1).count() as i64;
    let terms = literals.iter().map(|literal| (literal / 2, Int::from([1, -1][literal % 2])));
    (combine(terms.collect()), Interval::at_most((1 - negated).into()))
}

impl Reducer {
    /// Returns the row's literals, if this side of the row says exactly that at most one of them is true.
    pub(super) fn clique_in(&self, row: &Constraint, side: Side) -> Option<Vec<Literal>> {
        let literal = |(variable, factor): &(usize, Int)| {
            let own = &self.variables[*variable];
            let is_bit = own.is_integer
                && Side::BOTH.map(|side| own.bounds.end(side)) == [Some(&Rational::ZERO), Some(&Rational::ONE)];
            (is_bit && factor.bits() == 1).then(|| 2 * variable + usize::from(side.through(factor) == Side::Lower))
        };
        let literals: Vec<Literal> = row.terms.iter().map(literal).collect::<Option<_>>()?;
        let negated = literals.iter().filter(|&literal| literal % 2 == 1).count() as i64;
        (literals.len() > 1 && row.sides.end(side)? * side.sign() == Rational::from(1 - negated)).then_some(literals)
    }

    pub(super) fn merge_cliques(&mut self, budget: &Budget<'_>) -> Result<(), Stop> {
        let mut cliques = Vec::new();
        for (index, row) in self.rows.iter().enumerate() {
            for side in Side::BOTH {
                let is_replaceable = row.sides.end(side.opposite()).is_none();
                cliques.extend(self.clique_in(row, side).map(|literals| Clique {
                    row: index,
                    literals,
                    is_replaceable,
                }));
            }
        }
        cliques.sort_by_key(|clique| std::cmp::Reverse(clique.literals.len()));
        let cliques_of =
            rows_by_column(2 * self.variables.len(), cliques.iter().map(|clique| clique.literals.iter().copied()));
        let mut effort = LEAST_EFFORT + EFFORT_PER_LITERAL * cliques_of.iter().map(Vec::len).sum::<usize>();
        let mut conflicts =
            Conflicts { cliques, met: vec![0; cliques_of.len()], cliques_of, searches: 0, operations: 0 };
        for index in 0..conflicts.cliques.len() {
            if !conflicts.cliques[index].is_replaceable || effort == 0 {
                continue;
            }
            let literals = conflicts.extended(conflicts.cliques[index].literals.clone());
            let replaced = conflicts.within(&literals);
            if replaced.len() > 1 {
                let row = conflicts.cliques[index].row;
                let (name, (terms, sides)) = (self.rows[row].name.clone(), at_most_one(&literals));
                for clique in replaced {
                    conflicts.cliques[clique].is_replaceable = false;
                    self.rows[conflicts.cliques[clique].row] = Constraint::default();
                }
                for term in &terms {
                    self.rows_of[term.0].push(row);
                }
                (self.rows[row], self.is_pending[row]) = (Constraint { name, terms, sides }, true);
            }
            budget.spend(conflicts.operations / 12 + 1)?;
            effort = effort.saturating_sub(std::mem::take(&mut conflicts.operations));
        }
        Ok(())
    }
}
