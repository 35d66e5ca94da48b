//! Finds permutations of the columns that preserve the rows, the bounds and the cost. Colour refinement proposes them,
//! and each is checked exactly.

use std::hash::BuildHasher;
use std::rc::Rc;

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::domain::Change;
use super::problem::Problem;
use crate::base::linear::{Term, combine, factor_of, negated};
use crate::base::random::Random;
use crate::base::rational::Rational;
use crate::base::resources::budget::{Budget, Stop};
use crate::base::union_find::DisjointSets;

/// The columns that move, each with its image.
type Permutation = FxHashMap<usize, usize>;
/// For each column, a hash that its image under any symmetry shares.
type Colours = Vec<u64>;

/// Permutations that each map the solutions of interest in a node of the search onto themselves.
#[derive(Clone, Default)]
pub struct Symmetries(Rc<Vec<Rc<Permutation>>>);

impl Symmetries {
    /// Returns the symmetries that can be found within the budget.
    pub fn of(problem: &Problem, budget: &Budget<'_>) -> Result<Symmetries, Stop> {
        let mut found = Vec::new();
        match SymmetryFinder::of(problem, budget).search(&mut found) {
            Ok(()) | Err(Stop::WorkSpent) => Ok(Symmetries(Rc::new(found))),
            Err(stop) => Err(stop),
        }
    }

    /// Returns a copy of the bound change for each column in the orbit of its column.
    pub fn images(&self, change: Change) -> Vec<Change> {
        let mut orbit = IndexSet::from([change.column as usize]);
        let mut seen = 0;
        while let Some(&member) = orbit.get_index(seen) {
            orbit.extend(self.0.iter().filter_map(|permutation| permutation.get(&member)));
            seen += 1;
        }
        orbit.into_iter().map(|column| Change { column: column as u32, ..change }).collect()
    }

    /// Returns the symmetries that remain once this column alone gets a new bound.
    pub fn fixing(&self, column: usize) -> Symmetries {
        let fixes = |permutation: &&Rc<Permutation>| !permutation.contains_key(&column);
        match self.0.iter().all(|permutation| fixes(&permutation)) {
            true => self.clone(),
            false => Symmetries(Rc::new(self.0.iter().filter(fixes).cloned().collect())),
        }
    }
}

/// The inequality `terms <= side`. A row's sign is arbitrary, so each of its bounds is a separate inequality.
type Inequality = (Vec<Term>, Rational);

struct SymmetryFinder<'a> {
    problem: &'a Problem,
    inequalities: FxHashSet<Inequality>,
    /// The inequalities with a hash for each number.
    hashed: Vec<(Vec<(usize, u64)>, u64)>,
    budget: &'a Budget<'a>,
}

fn mix(value: u64) -> u64 {
    Random::new(value).word()
}

fn hash(value: impl std::hash::Hash) -> u64 {
    mix(FxBuildHasher.hash_one(value))
}

impl<'a> SymmetryFinder<'a> {
    fn of(problem: &'a Problem, budget: &'a Budget<'a>) -> SymmetryFinder<'a> {
        let mut inequalities = Vec::new();
        for row in problem.rows.iter().map(|row| &row.exact) {
            inequalities.extend(row.sides.upper.iter().map(|side| (row.terms.clone(), side.clone())));
            inequalities.extend(row.sides.lower.iter().map(|side| (negated(&row.terms), -side)));
        }
        let hashed =
            |(terms, side): &Inequality| (terms.iter().map(|term| (term.0, hash(&term.1))).collect(), hash(side));
        SymmetryFinder {
            problem,
            hashed: inequalities.iter().map(hashed).collect(),
            inequalities: inequalities.into_iter().collect(),
            budget,
        }
    }

    /// Returns the properties of a column other than its coefficients in the rows.
    fn traits(&self, column: usize) -> impl std::hash::Hash + PartialEq {
        let own = &self.problem.variables[column];
        (own.is_integer, &own.bounds.lower, &own.bounds.upper, factor_of(&self.problem.cost, column))
    }

    fn is_symmetry(&self, permutation: &Permutation) -> bool {
        let image = |column: &usize| *permutation.get(column).unwrap_or(column);
        let has_image = |(terms, side): &Inequality| {
            terms.iter().all(|term| !permutation.contains_key(&term.0)) || {
                let moved = terms.iter().map(|(column, factor)| (image(column), factor.clone()));
                self.inequalities.contains(&(combine(moved.collect()), side.clone()))
            }
        };
        permutation.values().collect::<FxHashSet<_>>() == permutation.keys().collect()
            && permutation.iter().all(|(&column, &image)| self.traits(column) == self.traits(image))
            && self.inequalities.iter().all(has_image)
    }

    /// Mixes each column's colour with those of its rows, until that tells no more columns apart.
    fn refined(&self, mut colours: Colours) -> Result<Colours, Stop> {
        let mut count = 0;
        loop {
            let mut next = colours.clone();
            for (terms, side) in &self.hashed {
                self.budget.spend(1 + terms.len() / 8)?;
                let parts = terms.iter().map(|&(column, factor)| mix(colours[column] ^ factor));
                let row = parts.fold(*side, u64::wrapping_add);
                for &(column, factor) in terms {
                    next[column] = next[column].wrapping_add(mix(row ^ factor));
                }
            }
            colours = next;
            self.budget.spend(colours.len() / 3)?;
            let distinct = colours.iter().collect::<FxHashSet<_>>().len();
            if std::mem::replace(&mut count, distinct) >= distinct {
                return Ok(colours);
            }
        }
    }

    fn singled_out(&self, colours: &Colours, column: usize) -> Result<Colours, Stop> {
        let mut colours = colours.clone();
        colours[column] = mix(colours[column]);
        self.refined(colours)
    }

    /// Searches for a symmetry that maps the first colouring to the second. It guesses, and never backtracks.
    fn between(&self, mut left: Colours, mut right: Colours) -> Result<Option<Permutation>, Stop> {
        loop {
            let moved = |colours: &Colours| {
                let mut columns: Vec<usize> = (0..left.len()).filter(|&column| left[column] != right[column]).collect();
                columns.sort_by_key(|&column| colours[column]);
                columns
            };
            let pairs: Vec<(usize, usize)> = moved(&left).into_iter().zip(moved(&right)).collect();
            if pairs.iter().any(|&(column, image)| left[column] != right[image]) {
                return Ok(None);
            }
            self.budget.spend(self.problem.nonzeros() / 2)?;
            let permutation = pairs.iter().copied().collect();
            if self.is_symmetry(&permutation) {
                return Ok(Some(permutation));
            }
            let Some(&[(column, image), _]) = pairs.windows(2).find(|two| left[two[0].0] == left[two[1].0]) else {
                return Ok(None);
            };
            (left, right) = (self.singled_out(&left, column)?, self.singled_out(&right, image)?);
        }
    }

    /// Looks for the images of one integer column, then fixes that column and continues with another.
    fn search(&self, found: &mut Vec<Rc<Permutation>>) -> Result<(), Stop> {
        let count = self.problem.variables.len();
        self.budget.spend(8 * self.problem.nonzeros())?;
        let mut colours = self.refined((0..count).map(|column| hash(self.traits(column))).collect())?;
        loop {
            let mut integers = self.problem.integers.clone();
            integers.sort_by_key(|&column| colours[column]);
            let classes = integers.chunk_by(|&a, &b| colours[a] == colours[b]).filter(|class| class.len() > 1);
            let Some(class) = classes.max_by_key(|class| class.len()) else { return Ok(()) };
            let fixed = self.singled_out(&colours, class[0])?;
            let mut orbits = DisjointSets::new(count);
            for &other in &class[1..] {
                if orbits.root(other) != orbits.root(class[0])
                    && let Some(permutation) = self.between(fixed.clone(), self.singled_out(&colours, other)?)?
                {
                    for (&column, &image) in &permutation {
                        orbits.join(column, image);
                    }
                    found.push(Rc::new(permutation));
                }
            }
            colours = fixed;
        }
    }
}
