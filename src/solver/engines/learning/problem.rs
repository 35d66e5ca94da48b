//! Converts an instance to machine words, if its numbers are so small that no sum overflows.

use crate::base::int::{Int, IntExt};
use crate::base::linear::Term;
use crate::base::range::Side;
use crate::instance::Instance;

/// A number so large that neither a row's sum nor the cost can reach half of it.
pub const BEYOND_SUMS: i64 = 1 << 60;
const MAX_BITS: usize = 50;

pub type Sum = Vec<(usize, i64)>;

pub struct Problem {
    /// The lower and the upper bound of each column.
    pub bounds: Vec<[i64; 2]>,
    /// The rows, each as a sum and the right-hand side that it must not exceed.
    pub rows: Vec<(Sum, i64)>,
    pub cost: Sum,
}

/// Clamps a right-hand side to a machine word. A value that no sum can reach stays unreachable.
pub fn clamped(side: Int) -> i64 {
    side.clamp((-BEYOND_SUMS).into(), BEYOND_SUMS.into()).small().expect("it was clamped")
}

impl Problem {
    /// Converts the instance, or returns `None` if a bound is missing or a number is too large.
    pub fn of(instance: &Instance, cost: &[Term]) -> Option<Problem> {
        let word = |value: &Int| value.small().filter(|_| value.bits() <= MAX_BITS);
        let ranges = instance.columns.iter().map(|column| &column.range);
        let bounds: Vec<[i64; 2]> = ranges
            .map(|range| Some([word(range.lower.as_ref()?)?, word(range.upper.as_ref()?)?]))
            .collect::<Option<_>>()?;
        let sum = |terms: &[Term], sign: i64| {
            let sum: Sum =
                terms.iter().map(|(column, factor)| Some((*column, sign * word(factor)?))).collect::<Option<_>>()?;
            let size = |&(column, factor): &(usize, i64)| {
                i128::from(factor.abs()) * i128::from(bounds[column][0].abs().max(bounds[column][1].abs()))
            };
            (sum.iter().map(size).fold(0, i128::saturating_add) < (BEYOND_SUMS / 2).into()).then_some(sum)
        };
        let mut rows = Vec::new();
        for row in &instance.rows {
            for (side, sign) in [(Side::Lower, -1), (Side::Upper, 1)] {
                if let Some(end) = row.range.end(side) {
                    rows.push((sum(&row.terms, sign)?, clamped(end * sign)));
                }
            }
        }
        Some(Problem { rows, cost: sum(cost, 1)?, bounds })
    }
}
