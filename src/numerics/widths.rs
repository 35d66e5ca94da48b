//! Finds the integer directions in which a polyhedron is thin.
//!
//! Some chords and rays span the polyhedron roughly. A direction is thin if they all change it little,
//! so a basis that is reduced in that norm has the thinnest first. Errors can only cost quality.

use super::lattice::{Basis, Vector};
use super::simplex::exact::{ExactSimplex, Reach};
use crate::base::int::{Int, IntExt, gcd_of};
use crate::base::linear::{Term, dot, evaluate, sum_of};
use crate::base::range::{Range, Side};
use crate::base::resources::budget::{Budget, Stop};

/// A direction in which a ray moves is treated as having a width of at least 2 to this power.
const RAY_BITS: usize = 30;
/// Keeps the squares of long entries within the floats' range.
const LEAST_WEIGHT: f64 = 1e-120;

pub struct Polyhedron<'a> {
    /// The simplex method, whose current point must be within the ranges.
    pub simplex: &'a mut ExactSimplex,
    pub ranges: &'a [Range],
    pub budget: &'a Budget<'a>,
}

fn combination(multiples: &[Int], directions: &[Vec<Term>]) -> Vec<Term> {
    sum_of(directions.iter().map(Vec::as_slice).zip(multiples))
}

impl Polyhedron<'_> {
    /// Returns the range of integers between the minimum and the maximum of a form on the polyhedron.
    pub fn range_of(&mut self, form: &[Term]) -> Result<Range, Stop> {
        let mut range = Range::ALL;
        for side in Side::BOTH {
            if let Reach::End { .. } = self.simplex.push(form, side, self.ranges, self.budget)? {
                let (point, denominator) = self.simplex.point();
                *range.end_mut(side) =
                    Range::exactly(evaluate(form, &point)).divided_by(&denominator).end(side).cloned();
            }
        }
        Ok(range)
    }

    /// Returns how each direction changes along a ray on which `form` is unbounded, or else along a chord from its
    /// minimum to its maximum. A chord has `precision` binary places. The second result is the weight for the
    /// reduction.
    fn span(&mut self, form: &[Term], directions: &[Vec<Term>], precision: usize) -> Result<(Vec<Int>, f64), Stop> {
        let mut chord = vec![Int::ZERO; directions.len()];
        for side in Side::BOTH {
            if let Reach::Ray(ray) = self.simplex.push(form, side, self.ranges, self.budget)? {
                let changes: Vec<Int> = directions.iter().map(|direction| evaluate(direction, &ray)).collect();
                let common = gcd_of(&changes);
                return Ok((
                    changes.into_iter().map(|change| change / &common).collect(),
                    ((precision + RAY_BITS) as f64).exp2(),
                ));
            }
            let (point, denominator) = self.simplex.point();
            for (change, direction) in chord.iter_mut().zip(directions) {
                *change += (evaluate(direction, &point) << precision).floor_div(&denominator) * side.sign();
            }
        }
        Ok((chord, 1.0))
    }

    /// Returns another basis of the forms that `directions` generate, with the thinnest first.
    pub fn thin_basis(&mut self, directions: &[Vec<Term>], precision: usize) -> Result<Vec<Vec<Term>>, Stop> {
        let count = directions.len();
        let mut vectors: Vec<Vec<Int>> = (0..count).map(|index| Vector::unit(count, index).to_ints()).collect();
        // `unseen` holds the combinations of directions that no chord or ray so far changes. Each division is exact, as
        // in Bareiss's method.
        let mut unseen = vectors.clone();
        let mut last_pivot = Int::ONE;
        let mut weights = vec![LEAST_WEIGHT; count];
        while let Some(normal) = unseen.pop() {
            let (span, weight) = self.span(&combination(&normal, directions), directions, precision)?;
            let pivot = dot(&normal, &span);
            if !pivot.is_zero() {
                for other in &mut unseen {
                    let part = dot(other, &span);
                    *other = other
                        .iter()
                        .zip(&normal)
                        .map(|(own, theirs)| (own * &pivot - theirs * &part) / &last_pivot)
                        .collect();
                }
                self.budget.spend(count * count * (4 + pivot.bits() / 64))?;
                last_pivot = pivot;
            }
            for (vector, change) in vectors.iter_mut().zip(span) {
                vector.push(change);
            }
            weights.push(LEAST_WEIGHT * weight);
        }
        let mut basis = Basis::new(vectors.into_iter().map(Vector::new).collect(), weights);
        basis.reduce(self.budget)?;
        Ok(basis.vectors.iter().map(|vector| combination(&vector.to_ints()[..count], directions)).collect())
    }
}
