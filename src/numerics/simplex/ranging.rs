//! Sensitivity analysis finds how far a right-hand side or a cost can move while an optimal basis stays optimal, and
//! whether the dual solution is unique.

use super::linear::Linear;
use super::rational::{self, Basis, Place, Solved};
use crate::base::int::Int;
use crate::base::interval::Interval;
use crate::base::linear::{Term, factor_of, negated, sum_of, transposed};
use crate::base::range::Side;
use crate::base::rational::{Rational, fraction};
use crate::base::resources::budget::{Budget, Stop};

pub struct Ranging<'a> {
    linear: &'a Linear<'a>,
    basis: Basis<'a>,
    budget: &'a Budget<'a>,
    /// The values of the columns and then of the rows' sums. `reduced_costs` has the same order.
    values: Vec<Rational>,
    reduced_costs: Vec<Rational>,
}

/// Returns the steps `t` for which `value + t * rate` is in the range. The rate must not be zero.
fn steps_within(range: &Interval, value: &Rational, rate: &Rational) -> Interval {
    range.minus(value).times(&(Rational::ONE / rate))
}

impl<'a> Ranging<'a> {
    /// Prepares the analysis. `places` must describe an optimal basis.
    pub fn of(linear: &'a Linear<'a>, places: &[Place], budget: &'a Budget<'a>) -> Result<Ranging<'a>, Stop> {
        let basis = Basis::regular(linear, places, budget)?;
        let values = basis.complete((0..places.len()).map(|variable| basis.resting_value(variable)).collect())?;
        let values = (0..places.len()).map(|variable| values.of(variable)).collect();
        let mut ranging = Ranging { linear, basis, budget, values, reduced_costs: Vec::new() };
        ranging.reduced_costs = ranging.reduced(linear.cost)?;
        Ok(ranging)
    }

    /// Rewrites a linear form in terms of the non-basic variables.
    fn reduced(&self, form: &[Term]) -> Result<Vec<Rational>, Stop> {
        self.budget.spend(4 * self.values.len())?;
        let multiples = self.basis.cancel(form)?;
        let factors = self.linear.rewritten(form, &multiples);
        Ok(factors.into_iter().map(|factor| fraction(factor, multiples.unit.clone())).collect())
    }

    fn is_at(&self, variable: usize, side: Side) -> bool {
        self.linear.ranges[variable].end(side) == Some(&self.values[variable])
    }

    /// Returns the reduced costs for which the variable's current value is optimal.
    fn optimal_reduced_costs(&self, variable: usize) -> Interval {
        let [lower, upper] = Side::BOTH.map(|side| (!self.is_at(variable, side.opposite())).then_some(Rational::ZERO));
        Interval { lower, upper }
    }

    /// Returns the values of a row's right-hand side for which the basis stays optimal. If the row has two bounds, this
    /// varies the tight one, or `preferred` if neither is tight.
    pub fn side_range(&self, row: usize, preferred: Side) -> Result<Interval, Stop> {
        let variable = self.linear.column_count() + row;
        let range = &self.linear.ranges[variable];
        let value = &self.values[variable];
        let sides = [preferred, preferred.opposite()];
        let reached = sides.into_iter().find(|&side| self.is_at(variable, side));
        let Some(side) = reached.or(sides.into_iter().find(|&side| range.end(side).is_some())) else {
            return Ok(Interval::ALL);
        };
        let is_equation = range.point().is_some();
        if self.basis.is_basic(variable) {
            // The row's sum does not change, so the right-hand side can move only until it meets the sum.
            let mut allowed = Interval::exactly(value.clone());
            if !is_equation {
                *allowed.end_mut(side) = None;
            }
            return Ok(allowed);
        }
        self.budget.spend(4 * self.values.len())?;
        let mut step = vec![Rational::ZERO; self.values.len()];
        step[variable] = Rational::ONE;
        let rates = self.basis.complete(step)?;
        let mut allowed = Interval::ALL;
        if !is_equation {
            *allowed.end_mut(side.opposite()) = range.end(side.opposite()).cloned();
        }
        for basic in self.basis.basic() {
            let rate = rates.of(basic);
            if !rate.is_zero() {
                let steps = steps_within(&self.linear.ranges[basic], &self.values[basic], &rate);
                allowed = allowed.intersect(&steps.minus(&-value));
            }
        }
        Ok(allowed)
    }

    /// Returns the values of a column's cost for which the basis stays optimal.
    pub fn cost_range(&self, column: usize) -> Result<Interval, Stop> {
        let steps_for = |variable: usize, rate: &Rational| {
            steps_within(&self.optimal_reduced_costs(variable), &self.reduced_costs[variable], rate)
        };
        let steps = if self.basis.is_basic(column) {
            let rates = self.reduced(&[(column, Int::ONE)])?;
            let moving = rates.iter().enumerate().filter(|(_, rate)| !rate.is_zero());
            moving.fold(Interval::ALL, |steps, (variable, rate)| steps.intersect(&steps_for(variable, rate)))
        } else {
            steps_for(column, &Rational::ONE)
        };
        let cost = factor_of(self.linear.cost, column).cloned().unwrap_or_default();
        Ok(steps.minus(&Rational::from(-cost)))
    }

    /// Returns whether the optimal dual solution is unique.
    ///
    /// Any other dual solution gives some basic variable a nonzero reduced cost, which is possible only at a bound. A
    /// linear program over the changes of the rows' duals decides whether they can move that way.
    pub fn has_unique_duals(&self) -> Result<bool, Stop> {
        let count = self.linear.column_count();
        // Each form gives the change of a variable's reduced cost.
        let of_columns = transposed(count, self.linear.rows.iter().copied().enumerate());
        let of_rows = (0..self.linear.rows.len()).map(|row| vec![(row, Int::ONE)]);
        let changes: Vec<Vec<Term>> = of_columns.iter().map(|terms| negated(terms)).chain(of_rows).collect();
        // Each probe asks for a change of at least 1. The changes whose sign is known share one probe.
        let mut probes = Vec::new();
        let mut signed = Vec::new();
        for basic in self.basis.basic() {
            match Side::BOTH.map(|side| self.is_at(basic, side)) {
                [true, true] => probes.extend([changes[basic].clone(), negated(&changes[basic])]),
                [true, false] => signed.push((basic, Int::ONE)),
                [false, true] => signed.push((basic, Int::NEG_ONE)),
                [false, false] => {}
            }
        }
        probes.push(sum_of(signed.iter().map(|(basic, sign)| (&changes[*basic][..], sign))));
        let allowed_change = |variable: usize| match self.reduced_costs[variable].is_zero() {
            true => self.optimal_reduced_costs(variable),
            false => Interval::ALL,
        };
        for probe in probes.iter().filter(|probe| !probe.is_empty()) {
            let rows = changes[..count].iter().chain([probe]).map(Vec::as_slice).collect();
            let at_least_one = Interval { lower: Some(Rational::ONE), upper: None };
            let ranges = (count..changes.len()).chain(0..count).map(allowed_change).chain([at_least_one]).collect();
            match rational::solve_afresh(&Linear { rows, ranges, cost: &[] }, None, self.budget)? {
                Solved::Optimal(..) => return Ok(false),
                Solved::Closed(_) => {}
                Solved::Open => return Err(Stop::Internal("a program without costs is undecided")),
            }
        }
        Ok(true)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::linear::{dense, sparse};
    use crate::base::random::Random;
    use crate::base::rational::{from_integers, over_common_denominator};
    use crate::base::sum::Sum;

    fn optimum(linear: &Linear<'_>) -> Option<Rational> {
        match rational::solve_afresh(linear, None, &Budget::unlimited()).unwrap() {
            Solved::Optimal(point, _) => Some(Sum::of(linear.cost, &point).total()),
            _ => None,
        }
    }

    fn with_row_moved(linear: &Linear<'_>, row: usize, step: &Rational) -> Option<Rational> {
        let mut ranges = linear.ranges.clone();
        let moved = &mut ranges[linear.column_count() + row];
        *moved = moved.minus(&-step);
        optimum(&Linear { rows: linear.rows.clone(), ranges, cost: linear.cost })
    }

    /// The oracle solves the changed programs from scratch. The duals are unique exactly if the optimum is
    /// differentiable in the right-hand sides.
    #[test]
    fn ranges_and_uniqueness_agree_with_solving_again() {
        let tiny = fraction(Int::ONE, Int::ONE << 30);
        let mut counts = [0, 0];
        for seed in 0..400 {
            let random = &mut Random::new(seed);
            let count = 1 + random.below(3);
            let mut form = || sparse((0..count).map(|_| Int::from(random.between(-2, 2))).collect::<Vec<_>>());
            let cost = form();
            let rows: Vec<Vec<Term>> = (0..1 + seed % 3).map(|_| form()).collect();
            let mut ranges = vec![Interval { lower: Some(Rational::ZERO), upper: Some(3.into()) }; count];
            let sides: Vec<Rational> = rows.iter().map(|_| random.between(-1, 4).into()).collect();
            let range_of =
                |side: &Rational| random.pick(&[Interval::at_most, Interval::at_most, Interval::exactly])(side.clone());
            ranges.extend(sides.iter().map(range_of));
            let linear = Linear { rows: rows.iter().map(Vec::as_slice).collect(), ranges, cost: &cost };
            let budget = Budget::unlimited();
            let (Solved::Optimal(point, _), places) = rational::solve_to_basis(&linear, &budget).unwrap() else {
                continue;
            };
            let ranging = Ranging::of(&linear, &places, &budget).unwrap();
            let least = Sum::of(&cost, &point).total();
            let is_linear_up_to = |row: usize, step: &Rational| {
                with_row_moved(&linear, row, step) == Some(&least + step * &ranging.reduced_costs[count + row])
            };
            let is_smooth = (0..rows.len()).all(|row| is_linear_up_to(row, &tiny) && is_linear_up_to(row, &-&tiny));
            assert_eq!(ranging.has_unique_duals(), Ok(is_smooth), "seed {seed}");
            counts[usize::from(is_smooth)] += 1;
            for (row, side) in (0..rows.len()).flat_map(|row| Side::BOTH.map(|side| (row, side))) {
                let range = ranging.side_range(row, Side::Upper).unwrap();
                let step =
                    range.end(side).map_or_else(|| (side.sign() * Int::from(100)).into(), |end| end - &sides[row]);
                assert!(range.contains(&sides[row]) && is_linear_up_to(row, &step), "seed {seed}");
            }
            // A vertex with one basis is optimal exactly as long as that basis is.
            let has_one_basis =
                ranging.basis.basic().all(|own| !Side::BOTH.iter().any(|&side| ranging.is_at(own, side)));
            for (column, side) in (0..count).flat_map(|column| Side::BOTH.map(|side| (column, side))) {
                let stays_optimal = |value: &Rational| {
                    let mut costs = from_integers(&dense(cost.clone(), count));
                    costs[column] = value.clone();
                    let cost = sparse(over_common_denominator(&costs).0);
                    let changed = Linear { rows: linear.rows.clone(), ranges: linear.ranges.clone(), cost: &cost };
                    optimum(&changed) == Some(Sum::of(&cost, &point).total())
                };
                match ranging.cost_range(column).unwrap().end(side) {
                    None => assert!(stays_optimal(&(side.sign() * Int::from(100)).into()), "seed {seed}"),
                    Some(end) => {
                        assert!(stays_optimal(end), "seed {seed}");
                        assert!(!has_one_basis || !stays_optimal(&(end + &tiny * side.sign())), "seed {seed}");
                    }
                }
            }
        }
        assert!(counts[0] > 50 && counts[1] > 50, "{counts:?}");
    }
}
