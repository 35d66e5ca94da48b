//! Derives missing bounds of columns from the rows, in floating point.
//!
//! The dual simplex method is much quicker with such bounds. They are loosened, so no solution touches one.

const MAX_ROUNDS: usize = 6;
/// How far a bound is loosened, relative to its magnitude plus one. Smaller improvements to a bound are ignored.
const LOOSENESS: f64 = 0.05;
/// A bound of greater magnitude is no more useful than a missing one.
const FURTHEST: f64 = 1e7;

type Bounds = (f64, f64);

/// The minimum of a linear form, stored as the sum of its finite terms and the number of infinite ones.
struct Least {
    finite: f64,
    endless: usize,
}

impl Least {
    fn of(parts: impl Iterator<Item = f64>) -> Least {
        let mut least = Least { finite: 0.0, endless: 0 };
        for part in parts {
            least.finite += if part.is_finite() { part } else { 0.0 };
            least.endless += usize::from(!part.is_finite());
        }
        least
    }

    fn without(&self, part: f64) -> f64 {
        match (self.endless, part.is_finite()) {
            (0, _) => self.finite - part,
            (1, false) => self.finite,
            _ => f64::NEG_INFINITY,
        }
    }
}

fn margin(bound: f64) -> f64 {
    LOOSENESS * (1.0 + bound.abs())
}

fn least_product(factor: f64, (lower, upper): Bounds) -> f64 {
    factor * if factor > 0.0 { lower } else { upper }
}

/// Tightens the bounds using the inequality `sign * terms <= most`. Returns whether any bound changed.
fn tighten(terms: &[(usize, f64)], sign: f64, most: f64, bounds: &mut [Bounds]) -> bool {
    let least = Least::of(terms.iter().map(|&(column, factor)| least_product(sign * factor, bounds[column])));
    if least.endless > 1 {
        return false;
    }
    let mut has_moved = false;
    for &(column, factor) in terms {
        let factor = sign * factor;
        let implied = (most - least.without(least_product(factor, bounds[column]))) / factor;
        let (lower, upper) = &mut bounds[column];
        let bound = if factor > 0.0 { upper } else { lower };
        if implied.abs() < FURTHEST && factor.signum() * (*bound - implied) > margin(implied) {
            *bound = implied;
            has_moved = true;
        }
    }
    has_moved
}

/// Returns `given` with implied bounds added. Both list the bounds of the columns and then those of the rows' sums.
pub fn boxed(rows: &[Vec<(usize, f64)>], given: &[Bounds]) -> Vec<Bounds> {
    let sides = &given[given.len() - rows.len()..];
    let mut bounds = given.to_vec();
    for _ in 0..MAX_ROUNDS {
        let mut has_moved = false;
        for (terms, &(lower, upper)) in rows.iter().zip(sides) {
            for (sign, most) in [(1.0, upper), (-1.0, -lower)] {
                has_moved |= most.is_finite() && tighten(terms, sign, most, &mut bounds);
            }
        }
        if !has_moved {
            break;
        }
    }
    let loosened = |(&(lower, upper), &(given_lower, given_upper)): (&Bounds, &Bounds)| {
        let lower = given_lower.max(lower - margin(lower));
        let upper = given_upper.min(upper + margin(upper));
        // Bounds that cross are left for the simplex method to refute.
        if lower < upper { (lower, upper) } else { (given_lower, given_upper) }
    };
    bounds.iter().zip(given).map(loosened).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_missing_bound_lies_just_outside_what_the_rows_imply() {
        let natural = (0.0, f64::INFINITY);
        let free = (f64::NEG_INFINITY, f64::INFINITY);
        let rows = [vec![(1, -1.0), (2, 1.0)], vec![(0, 1.0), (1, 2.0)], vec![(2, 1.0), (3, -1.0)]];
        let given =
            [(0.0, 3.0), natural, free, natural, (0.0, 0.0), (f64::NEG_INFINITY, 38.0), (f64::NEG_INFINITY, 0.0)];
        let mut expected = given;
        expected[1] = (0.0, 20.0);
        expected[2] = (-0.05, 20.0);
        assert_eq!(boxed(&rows, &given), expected);
    }
}
