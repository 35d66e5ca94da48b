//! Solves an instance's equations over the integers, or proves that there is no solution.

use super::lll::MAX_DEEP_RANK;
use super::vector::subtract_within;
use super::{Basis, Vector};
use crate::base::int::{Int, IntExt, int};
use crate::base::linear::{Term, combine, divided, divisor_of, scaled, sparse};
use crate::base::resources::budget::{Budget, Stop};
use crate::instance::{Instance, Row};

pub enum Solutions {
    /// The solutions are exactly the points `origin + kernel * k`, for integer vectors `k`.
    Lattice {
        origin: Vector,
        kernel: Vec<Vector>,
    },
    None(Obstruction),
}

/// A combination of equations in which `modulus` divides every coefficient but not the right-hand side. If the modulus
/// is 0, all coefficients cancel.
pub struct Obstruction {
    pub multipliers: Vec<Term>,
    pub modulus: Int,
}

impl Obstruction {
    /// Checks, against the instance alone, that the combination proves infeasibility.
    pub fn refutes(&self, instance: &Instance) -> bool {
        let divides =
            |value: &Int| if self.modulus.is_zero() { value.is_zero() } else { value.modulo(&self.modulus).is_zero() };
        let mut side = Int::ZERO;
        for (row, multiplier) in &self.multipliers {
            let Some(value) = instance.rows[*row].range.point() else { return false };
            side += multiplier * value;
        }
        instance.sum_of_rows(&self.multipliers).iter().all(|term| divides(&term.1)) && !divides(&side)
    }

    /// Returns an equivalent obstruction with the smallest numbers that we can find.
    fn simplified(self, instance: &Instance) -> Obstruction {
        let reduced = |modulus: &Int, factor: &Int| {
            let balanced = |value: Int| &value + modulus * (-&value).round_div(modulus);
            let multipliers = self.multipliers.iter().map(|(row, multiplier)| (*row, balanced(multiplier * factor)));
            Obstruction { multipliers: combine(multipliers.collect()), modulus: modulus.clone() }
        };
        if self.modulus.is_zero() {
            return Obstruction { multipliers: divided(&self.multipliers, &divisor_of(&self.multipliers)), ..self };
        }
        let divisors = (2..1000).map(int).filter(|divisor| self.modulus.modulo(divisor).is_zero());
        let Some(small) =
            divisors.map(|divisor| reduced(&divisor, &Int::ONE)).find(|candidate| candidate.refutes(instance))
        else {
            return reduced(&self.modulus, &Int::ONE);
        };
        let makes_one = |factor: &Int| (&small.multipliers[0].1 * factor).modulo(&small.modulus).is_one();
        (1..1000).map(int).find(makes_one).map(|factor| reduced(&small.modulus, &factor)).unwrap_or(small)
    }
}

/// Once its entries have grown by this many bits, the kernel basis is reduced before the next equation, so that they
/// cannot explode.
const UNREDUCED_BITS: usize = 12;

pub fn solve(instance: &Instance, budget: &Budget<'_>) -> Result<Solutions, Stop> {
    let columns = instance.columns.len();
    let mut origin = Vector::new(vec![Int::ZERO; columns]);
    let mut kernel: Vec<Vector> = (0..columns).map(|position| Vector::unit(columns, position)).collect();
    // For each independent equation, this holds a vector in the kernel of all earlier equations but not of this one.
    let mut pivots: Vec<(usize, Vector)> = Vec::new();
    let mut reduced_bits = 0;
    for (index, row) in instance.rows.iter().enumerate() {
        let Some(side) = row.range.point() else { continue };
        let largest = |kernel: &[Vector]| kernel.iter().map(Vector::bits).max().unwrap_or(0);
        if largest(&kernel)
            > reduced_bits + if kernel.len() > MAX_DEEP_RANK { UNREDUCED_BITS / 2 } else { UNREDUCED_BITS }
        {
            let mut basis = Basis::rough(kernel, vec![1.0; columns]);
            if basis.reduce(budget)? {
                basis.move_near(&mut origin, &Vector::new(vec![Int::ZERO; columns]));
            }
            kernel = basis.vectors;
            reduced_bits = largest(&kernel);
        }
        let missing = side - origin.dot(&row.terms);
        let pivot = eliminate(&mut kernel, row, budget)?;
        let divisor = pivot.as_ref().map_or(Int::ZERO, |pivot| pivot.dot(&row.terms));
        match pivot {
            None if missing.is_zero() => {}
            Some(pivot) if missing.modulo(&divisor).is_zero() => {
                origin.subtract(&(-missing / divisor), &pivot);
                pivots.push((index, pivot));
            }
            _ => {
                return Ok(Solutions::None(
                    obstruction(instance, &pivots, index, divisor, budget)?.simplified(instance),
                ));
            }
        }
    }
    Ok(Solutions::Lattice { origin, kernel })
}

/// Changes the basis until the row is 0 on all its vectors but one, and removes and returns that vector.
fn eliminate(kernel: &mut Vec<Vector>, row: &Row, budget: &Budget<'_>) -> Result<Option<Vector>, Stop> {
    budget.spend(kernel.len() * row.terms.len() / 4 + 1)?;
    let mut values: Vec<Term> = sparse(kernel.iter().map(|vector| vector.dot(&row.terms)));
    values.sort_by_key(|term| term.1.magnitude());
    let smallest_divides =
        values.first().is_some_and(|first| values.iter().all(|term| term.1.modulo(&first.1).is_zero()));
    while values.len() > 1 {
        // Brun's rule, which reduces the largest value by the second largest, keeps the entries small. Reducing by a
        // value that divides all others keeps the vectors sparse.
        let (target, value) = values.pop().expect("there are two");
        let (source, divisor) = &values[if smallest_divides { 0 } else { values.len() - 1 }];
        let quotient = &value / divisor;
        budget.spend(subtract_within(kernel, target, &quotient, *source) + 8)?;
        let rest = value - quotient * divisor;
        if !rest.is_zero() {
            let place = values.partition_point(|term| term.1.magnitude() <= rest.magnitude());
            values.insert(place, (target, rest));
        }
    }
    Ok(values.pop().map(|(index, _)| kernel.remove(index)))
}

/// Adds earlier equations to the one that failed until the sum is 0 on their pivots. The sum is then a multiple of
/// `divisor` on the last pivot, and 0 on the kernel.
fn obstruction(
    instance: &Instance,
    pivots: &[(usize, Vector)],
    failed: usize,
    divisor: Int,
    budget: &Budget<'_>,
) -> Result<Obstruction, Stop> {
    let mut multipliers = vec![(failed, Int::ONE)];
    for (row, pivot) in pivots.iter().rev() {
        budget.spend(multipliers.iter().map(|term| instance.rows[term.0].terms.len()).sum())?;
        let left: Int =
            multipliers.iter().map(|(row, multiplier)| multiplier * pivot.dot(&instance.rows[*row].terms)).sum();
        let own = pivot.dot(&instance.rows[*row].terms);
        let common = own.gcd_with(&left);
        multipliers = scaled(&multipliers, &(own / &common));
        multipliers.push((*row, -left / common));
    }
    let modulus = (&multipliers[0].1 * divisor).magnitude();
    Ok(Obstruction { multipliers: combine(multipliers), modulus })
}
