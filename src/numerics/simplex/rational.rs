//! Runs the simplex method in exact arithmetic, starting from a basis that floating point has found.
//!
//! Each exact pivot solves its linear systems from scratch, so floating point first gets several tries at improving the
//! basis. Bland's rule ensures termination.

use super::float_basis::{self, Proposal};
use super::linear::{Linear, Multiples};
use crate::base::int::{Int, IntExt};
use crate::base::interval::{Limit, is_positive, past};
use crate::base::linear::{Term, evaluate, factor_of, scaled};
use crate::base::range::Side;
use crate::base::rational::{Rational, fraction, over_common_denominator};
use crate::base::resources::budget::{Budget, Stop};
use crate::numerics::dixon::{Equations, Fractions};
use crate::numerics::modular::Prime;

/// For this many pivots, dual steps use the costs even if the basis is not dual feasible. Doing so for ever could
/// cycle.
const PIVOTS_USING_COSTS: usize = 100;
/// The number of tries that floating point gets at a better basis. It gets none unless more pivots than this are
/// allowed.
const MAX_REFINEMENTS: usize = 20;
const SINGULAR: Stop = Stop::Internal("a regular basis has no solution");

/// The bound at which a non-basic variable sits, or `None` for a basic variable.
pub type Place = Option<Side>;

pub enum Solved {
    /// No point has a cost within the limit. These multiples prove it, and have been checked.
    Closed(Multiples),
    /// An optimal point, and the multiples that prove its optimality.
    Optimal(Vec<Rational>, Multiples),
    /// The pivot limit was reached, or the cost is unbounded.
    Open,
}

/// The values of all variables, over one denominator.
pub(super) struct Values(Fractions);

impl Values {
    pub(super) fn of(&self, variable: usize) -> Rational {
        let (numerators, denominator) = &self.0;
        fraction(numerators[variable].clone(), denominator.clone())
    }

    fn is_past(&self, variable: usize, end: &Rational, side: Side) -> bool {
        let (numerators, denominator) = &self.0;
        let order = match end.is_zero() {
            true => numerators[variable].cmp(&Int::ZERO),
            false => (&numerators[variable] * end.denominator()).cmp(&(end.numerator() * denominator)),
        };
        if side == Side::Upper { order.is_gt() } else { order.is_lt() }
    }
}

/// A basis, given by the basic columns and the non-basic rows, which form a square system.
pub(super) struct Basis<'a> {
    linear: &'a Linear<'a>,
    places: Vec<Place>,
    columns: Vec<usize>,
    rows: Vec<usize>,
    equations: Equations,
    transposed: Equations,
    budget: &'a Budget<'a>,
}

/// Solves the program without a starting basis and without a limit on the pivots.
pub fn solve_afresh(linear: &Linear<'_>, limit: Option<&Limit>, budget: &Budget<'_>) -> Result<Solved, Stop> {
    solve_from(linear, &mut float_basis::first(linear, budget)?, limit, usize::MAX, budget)
}

/// Solves the program like `solve_afresh`, without a limit on the cost. For `Solved::Optimal`, the returned places
/// describe the optimal basis.
pub fn solve_to_basis(linear: &Linear<'_>, budget: &Budget<'_>) -> Result<(Solved, Vec<Place>), Stop> {
    let mut proposal = float_basis::first(linear, budget)?;
    let solved = solve_from(linear, &mut proposal, None, usize::MAX, budget)?;
    Ok((solved, proposal.places))
}

pub fn solve(
    linear: &Linear<'_>,
    places: Vec<Place>,
    limit: Option<&Limit>,
    max_pivots: usize,
    budget: &Budget<'_>,
) -> Result<Solved, Stop> {
    solve_from(linear, &mut Proposal { places, culprit: None }, limit, max_pivots, budget)
}

/// Solves the program from the basis in `start`. If it finds an optimal basis, it stores that in `start`.
fn solve_from(
    linear: &Linear<'_>,
    start: &mut Proposal,
    limit: Option<&Limit>,
    max_pivots: usize,
    budget: &Budget<'_>,
) -> Result<Solved, Stop> {
    let mut places = std::mem::take(&mut start.places);
    let mut culprit = start.culprit;
    let mut refinements = if max_pivots > MAX_REFINEMENTS { MAX_REFINEMENTS } else { 0 };
    let mut prime = Prime::LARGEST;
    for pivots in 0..=max_pivots {
        budget.spend(6 * linear.ranges.len() + linear.rows.iter().map(|row| row.len()).sum::<usize>())?;
        let mut basis = Basis::of(linear, places, prime, budget)?;
        if basis.repair_if_singular() {
            // The basis may be nonsingular, with a determinant that this prime divides. The search would then come back
            // to it, so the prime has to change.
            prime = prime.next_smaller();
            places = basis.places;
            continue;
        }
        let duals = basis.cancel(linear.cost)?;
        if linear.is_closed_by(&duals, limit) {
            return Ok(Solved::Closed(duals));
        }
        let mut reduced = linear.rewritten(linear.cost, &duals);
        if pivots == 0 && refinements == 0 {
            basis.flip_to_suit(&reduced);
        }
        let values = basis.complete((0..reduced.len()).map(|variable| basis.resting_value(variable)).collect())?;
        let suspect = culprit.take();
        let candidates = || suspect.into_iter().chain(0..linear.ranges.len());
        let improving =
            candidates().find_map(|variable| Some((variable, basis.way_down(variable, &reduced[variable])?)));
        let broken = candidates().find_map(|variable| Some((variable, basis.broken_side(variable, &values)?)));
        let chosen = broken.or(improving).map(|(variable, _)| variable);
        if chosen.is_some() && chosen != suspect && refinements > 0 {
            refinements -= 1;
            let proposal = float_basis::better(linear, &basis.places, &values.0, &reduced, budget)?;
            if proposal.places != basis.places || proposal.culprit.is_some() {
                Proposal { places, culprit } = proposal;
                continue;
            }
        }
        let pivot = match (broken, improving) {
            (None, None) => {
                start.places = basis.places;
                return Ok(Solved::Optimal(
                    (0..linear.column_count()).map(|column| values.of(column)).collect(),
                    duals,
                ));
            }
            (None, Some((entering, side))) => {
                basis.blocker(entering, side, &values)?.map(|(leaving, side)| (entering, leaving, side))
            }
            (Some((leaving, side)), _) => {
                if improving.is_some() && pivots >= PIVOTS_USING_COSTS {
                    reduced.fill(Int::ZERO);
                }
                let relation = basis.relation(leaving, side)?;
                match basis.dual_ratio_test(&relation, &reduced) {
                    Some(entering) => Some((entering, leaving, side)),
                    None if linear.is_closed_by(&relation, None) => return Ok(Solved::Closed(relation)),
                    None => return Err(Stop::Internal("an exact Farkas certificate fails its own check")),
                }
            }
        };
        let Some((entering, leaving, side)) = pivot else { break };
        places = basis.places;
        places[entering] = None;
        places[leaving] = Some(side);
    }
    Ok(Solved::Open)
}

impl<'a> Basis<'a> {
    fn of(linear: &'a Linear<'a>, places: Vec<Place>, prime: Prime, budget: &'a Budget<'a>) -> Result<Basis<'a>, Stop> {
        let count = linear.column_count();
        let columns: Vec<usize> = (0..count).filter(|&column| places[column].is_none()).collect();
        let rows: Vec<usize> = (0..linear.rows.len()).filter(|&row| places[count + row].is_some()).collect();
        let in_basis = |(column, factor): &Term| Some((columns.binary_search(column).ok()?, factor.clone()));
        let matrix = rows.iter().map(|&row| linear.rows[row].iter().filter_map(in_basis).collect()).collect();
        let equations = Equations::of(matrix, columns.len(), prime, budget)?;
        let transposed = equations.transposed();
        Ok(Basis { linear, places, columns, rows, equations, transposed, budget })
    }

    /// Factors a basis that is known to be nonsingular. It may still be singular modulo some primes, which are skipped.
    pub(super) fn regular(linear: &'a Linear<'a>, places: &[Place], budget: &'a Budget<'a>) -> Result<Basis<'a>, Stop> {
        let mut prime = Prime::LARGEST;
        loop {
            let mut basis = Basis::of(linear, places.to_vec(), prime, budget)?;
            if !basis.repair_if_singular() {
                return Ok(basis);
            }
            prime = prime.next_smaller();
        }
    }

    pub(super) fn is_basic(&self, variable: usize) -> bool {
        self.places[variable].is_none()
    }

    /// If the basis is singular, repairs its places and returns true. A new `Basis` must then be built from them.
    fn repair_if_singular(&mut self) -> bool {
        let factors = &self.transposed.factors;
        for (&column, _) in self.columns.iter().zip(&factors.row_has_pivot).filter(|entry| !entry.1) {
            self.places[column] = Some(Side::Lower);
        }
        for (&row, _) in self.rows.iter().zip(&factors.column_has_pivot).filter(|entry| !entry.1) {
            self.places[self.linear.column_count() + row] = None;
        }
        factors.row_has_pivot.contains(&false) || factors.column_has_pivot.contains(&false)
    }

    /// Returns the multiples of rows that cancel the form's coefficients on the basic columns.
    pub(super) fn cancel(&self, form: &[Term]) -> Result<Multiples, Stop> {
        let sides: Vec<Int> =
            self.columns.iter().map(|&column| factor_of(form, column).cloned().unwrap_or_default()).collect();
        let (multiples, unit) = self.transposed.solve(&sides, self.budget)?.ok_or(SINGULAR)?;
        Ok(Multiples { rows: self.rows.iter().copied().zip(multiples).filter(|row| !row.1.is_zero()).collect(), unit })
    }

    /// Returns the value of a non-basic variable, or 0 for a basic one.
    pub(super) fn resting_value(&self, variable: usize) -> Rational {
        let range = &self.linear.ranges[variable];
        self.places[variable]
            .and_then(|side| range.end(side).or(range.end(side.opposite())))
            .cloned()
            .unwrap_or_default()
    }

    /// Returns the direction in which a non-basic variable decreases `factor * variable`, if it can move that way.
    fn way_down(&self, variable: usize, factor: &Int) -> Option<Side> {
        let side = (self.places[variable].is_some() && !factor.is_zero()).then(|| Side::Lower.through(factor))?;
        self.linear.ranges[variable].end(side).is_none_or(|end| *end != self.resting_value(variable)).then_some(side)
    }

    fn flip_to_suit(&mut self, reduced: &[Int]) {
        for (variable, factor) in reduced.iter().enumerate() {
            if let Some(side) = self.way_down(variable, factor) {
                self.places[variable] = Some(side);
            }
        }
    }

    /// Computes the values of all variables from those of the non-basic ones.
    pub(super) fn complete(&self, outside: Vec<Rational>) -> Result<Values, Stop> {
        let ((mut values, scale), count) = (over_common_denominator(&outside), self.linear.column_count());
        let sides: Vec<Int> =
            self.rows.iter().map(|&row| &values[count + row] - evaluate(self.linear.rows[row], &values)).collect();
        let (basic, denominator) = self.equations.solve(&sides, self.budget)?.ok_or(SINGULAR)?;
        values.truncate(count);
        for value in &mut values {
            *value *= &denominator;
        }
        for (&column, value) in self.columns.iter().zip(basic) {
            values[column] = value;
        }
        let sums: Vec<Int> = self.linear.rows.iter().map(|row| evaluate(row, &values)).collect();
        values.extend(sums);
        Ok(Values((values, denominator * scale)))
    }

    pub(super) fn basic(&self) -> impl Iterator<Item = usize> {
        (0..self.places.len()).filter(|&variable| self.places[variable].is_none())
    }

    /// Returns the bound that a variable violates, if any. Only a basic variable can violate one.
    fn broken_side(&self, variable: usize, values: &Values) -> Option<Side> {
        let is_past = |&side: &Side| {
            self.linear.ranges[variable].end(side).is_some_and(|end| values.is_past(variable, end, side))
        };
        Side::BOTH.into_iter().filter(|_| self.places[variable].is_none()).find(is_past)
    }

    /// Returns the tableau row of a basic variable, as a sum that is 0 at every point. The sum becomes positive if that
    /// variable is moved back to its bound on `side` while the non-basic ones stay.
    fn relation(&self, variable: usize, side: Side) -> Result<Multiples, Stop> {
        let unit = [(variable, Int::ONE)];
        let row = variable.checked_sub(self.linear.column_count());
        let Multiples { mut rows, unit } = self.cancel(row.map_or(&unit[..], |row| self.linear.rows[row]))?;
        rows.extend(row.map(|row| (row, -unit)));
        Ok(Multiples { rows: scaled(&rows, &side.sign()), unit: Int::ZERO })
    }

    /// Runs the dual ratio test, which returns the variable that can decrease `relation` at the least cost.
    fn dual_ratio_test(&self, relation: &Multiples, reduced: &[Int]) -> Option<usize> {
        let factors = self.linear.rewritten(&[], relation);
        let priced = factors.iter().enumerate().filter_map(|(variable, factor)| {
            let price = (&reduced[variable] * self.way_down(variable, factor)?.sign()).max(Int::ZERO);
            Some((variable, price, factor.magnitude()))
        });
        priced.min_by(|first, second| (&first.1 * &second.2).cmp(&(&second.1 * &first.2))).map(|least| least.0)
    }

    /// Returns the variable that first reaches a bound as `entering` moves toward `side`, and which bound that is.
    fn blocker(&self, entering: usize, side: Side, values: &Values) -> Result<Option<(usize, Side)>, Stop> {
        let mut step = vec![Rational::ZERO; self.places.len()];
        step[entering] = side.sign().into();
        let Values((rates, _)) = self.complete(step)?;
        let moving = self.basic().chain([entering]).filter(|&variable| !rates[variable].is_zero());
        let stops = moving.filter_map(|variable| {
            let side = Side::Upper.through(&rates[variable]);
            let room = past(self.linear.ranges[variable].end(side)?, &values.of(variable), side);
            Some((if is_positive(&room) { room / rates[variable].magnitude() } else { room }, variable, side))
        });
        Ok(stops.min().map(|(_, variable, side)| (variable, side)))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::interval::Interval;
    use crate::base::linear::{combine, sparse, sum_of};
    use crate::base::random::Random;
    use crate::base::sum::Sum;

    /// The method starts from a random basis, which may be singular. The point and the multiples prove each other
    /// optimal.
    #[test]
    fn each_bounded_program_is_solved_with_a_proof() {
        let mut counts = [0, 0];
        for seed in 0..600 {
            let random = &mut Random::new(seed);
            let count = 1 + random.below(6);
            let scale = Int::ONE << random.pick(&[0, 0, 62, 130]);
            let mut form = || {
                sparse((0..count).map(|_| &scale * random.between(-1, 1) + random.between(-2, 2)).collect::<Vec<_>>())
            };
            let (cost, rows): (_, Vec<Vec<Term>>) = (form(), (0..seed % 6).map(|_| form()).collect());
            let mut range = |variable: usize| {
                let lower = fraction(random.between(-6, 1).into(), random.between(1, 3).into());
                let upper =
                    Some(&lower + Int::from(random.between(0, 6))).filter(|_| variable < count || random.one_in(2));
                Interval { lower: Some(lower), upper }
            };
            let ranges: Vec<Interval> = (0..count + rows.len()).map(&mut range).collect();
            let places = ranges.iter().map(|_| random.pick(&[None, Some(Side::Lower), Some(Side::Upper)])).collect();
            let linear = Linear { rows: rows.iter().map(Vec::as_slice).collect(), ranges, cost: &cost };
            match solve(&linear, places, None, 1000, &Budget::unlimited()).unwrap() {
                Solved::Closed(_) => counts[0] += 1,
                Solved::Optimal(point, duals) => {
                    let value_of =
                        |form: &Vec<Term>| form.iter().fold(Rational::ZERO, |sum, term| sum + &point[term.0] * &term.1);
                    let values = point.iter().cloned().chain(rows.iter().map(value_of));
                    assert!(values.zip(&linear.ranges).all(|(value, range)| range.contains(&value)), "seed {seed}");
                    assert!(
                        linear.is_closed_by(&duals, Some(&Limit { value: value_of(&cost), is_strict: true })),
                        "seed {seed}"
                    );
                    assert!(!linear.is_closed_by(&duals, Some(&Limit::at_most(value_of(&cost)))), "seed {seed}");
                    counts[1] += 1;
                }
                Solved::Open => panic!("seed {seed} stays open"),
            }
        }
        assert!(counts[0] > 100 && counts[1] > 100, "{counts:?}");
    }

    #[test]
    fn a_determinant_may_be_a_product_of_the_primes() {
        let mut prime = Prime::LARGEST;
        let mut determinant = Int::ONE;
        for _ in 0..4 {
            determinant *= prime.0;
            prime = prime.next_smaller();
            let rows = [vec![(0, &determinant + Int::ONE), (1, Int::ONE)], vec![(0, Int::ONE), (1, Int::ONE)]];
            let sides = [3, 2].map(|side| Interval::exactly(Rational::from(side)));
            let ranges = [Interval::ALL, Interval::ALL].into_iter().chain(sides).collect();
            let linear = Linear { rows: rows.iter().map(Vec::as_slice).collect(), ranges, cost: &[] };
            let budget = Budget::lasting(Some(std::time::Duration::from_secs(60)));
            let Ok(Solved::Optimal(point, _)) = solve_afresh(&linear, None, &budget) else {
                panic!("it is not solved")
            };
            assert_eq!(point[0], fraction(Int::ONE, determinant.clone()));
        }
    }

    /// Returns a range that contains `value`, and has it as the bound that the sign of `price` requires. Most of these
    /// ranges lack one bound or both.
    fn planted_range(value: &Rational, price: &Int, random: &mut Random) -> Interval {
        let mut end = |side: Side| match !price.is_zero() && Side::Lower.through(price) == side {
            true => Some(value.clone()),
            false => random.one_in(3).then(|| value + side.sign() * random.between(0, 9)),
        };
        Interval { lower: end(Side::Lower), upper: end(Side::Upper) }
    }

    /// The point and the prices are complementary, so the optimum is known.
    #[test]
    fn a_planted_optimum_is_found_and_a_row_past_it_is_refuted() {
        for seed in 0..150 {
            let random = &mut Random::new(seed);
            let count = 2 + random.below(40);
            let largest = random.pick(&[1, 9, 99_999]);
            let form =
                |_| combine((0..4).map(|_| (random.below(count), random.between(-largest, largest).into())).collect());
            let rows: Vec<Vec<Term>> = (0..1 + seed % 50).map(form).collect();
            let point: Vec<Rational> = (0..count).map(|_| fraction(random.between(-50, 50).into(), 7.into())).collect();
            let values = point.iter().cloned().chain(rows.iter().map(|row| Sum::of(row, &point).total()));
            let prices: Vec<Int> = (0..count + rows.len()).map(|_| random.between(-1, 1).into()).collect();
            let own_prices = sparse(prices[..count].to_vec());
            let cost =
                sum_of(rows.iter().map(Vec::as_slice).zip(&prices[count..]).chain([(&own_prices[..], &Int::ONE)]));
            let ranges = values.zip(&prices).map(|(value, price)| planted_range(&value, price, random)).collect();
            let mut linear = Linear { rows: rows.iter().map(Vec::as_slice).collect(), ranges, cost: &cost };
            let optimum = Sum::of(&cost, &point).total();
            let Ok(Solved::Optimal(found, _)) = solve_afresh(&linear, None, &Budget::unlimited()) else {
                panic!("seed {seed} has no optimum")
            };
            assert_eq!(Sum::of(&cost, &found).total(), optimum, "seed {seed}");
            let step = fraction(Int::ONE, Int::ONE << random.pick(&[0, 20, 80]));
            linear.rows.push(&cost);
            linear.ranges.push(Interval::at_most(optimum - step));
            assert!(matches!(solve_afresh(&linear, None, &Budget::unlimited()), Ok(Solved::Closed(_))), "seed {seed}");
        }
    }
}
