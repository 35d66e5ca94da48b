//! Completeness depths. `docs/theory.md` has the proofs; too small a depth means a wrong verdict.

use crate::base::int::{Int, IntExt};
use crate::compiler::program::Register;
use crate::instance::Instance;

/// Each column's upper bound, or a lower one that a row of one sign implies.
fn upper_bounds(non_negative: &Instance) -> Vec<Option<Int>> {
    let mut uppers: Vec<Option<Int>> = non_negative.columns.iter().map(|column| column.range.upper.clone()).collect();
    for row in &non_negative.rows {
        let is_positive = row.terms.first().is_some_and(|term| term.1.positive());
        let Some(side) = row.range.end(is_positive) else { continue };
        if row.terms.iter().all(|term| term.1.positive() == is_positive) {
            for (column, coefficient) in &row.terms {
                let implied = side.floor_div(coefficient).max(Int::ZERO);
                if uppers[*column].as_ref().is_none_or(|upper| implied < *upper) {
                    uppers[*column] = Some(implied);
                }
            }
        }
    }
    uppers
}

/// The number of states, if it has at most `max_bits` binary digits.
pub fn state_count(registers: &[Register], max_bits: usize) -> Option<Int> {
    registers.iter().try_fold(Int::ONE, |count, register| {
        Some(count * (&register.max - &register.min + Int::ONE)).filter(|count| count.bits() <= max_bits)
    })
}

/// A shortest run repeats no state, and no run has more moves than the bounds allow.
pub fn unary(standard: &Instance, registers: &[Register]) -> Option<u64> {
    let mut uppers = upper_bounds(standard);
    for row in &standard.rows {
        // A slack, the last column of its row, is bounded once the others are.
        let Some((((last, factor), others), side)) = row.terms.split_last().zip(row.range.point()) else { continue };
        if uppers[*last].is_none() {
            let mut opposed = others.iter().filter(|term| term.1.positive() != factor.positive());
            let room =
                opposed.try_fold(side.clone(), |room, (column, other)| Some(room - other * uppers[*column].as_ref()?));
            uppers[*last] = room.map(|room| room.floor_div(factor).max(Int::ZERO));
        }
    }
    let by_bounds = uppers.into_iter().sum::<Option<Int>>().map(|moves| moves + Int::ONE);
    let by_states = state_count(registers, 64).map(|count| count - Int::ONE);
    u64::try_from(by_bounds.into_iter().chain(by_states).min()?).ok()
}

/// Binary digits that are enough for each column of some solution, if there is one.
pub fn binary(non_negative: &Instance) -> u64 {
    let uppers = upper_bounds(non_negative);
    let digits = match uppers.iter().all(Option::is_some) {
        true => uppers.iter().flatten().map(Int::bits).max().unwrap_or(0),
        false => small_solution_digits(non_negative),
    };
    digits.max(1) as u64
}

/// The digits of `(n + 1) * D`, for a bound `D` on the subdeterminants of `[A b]`.
///
/// Expanding along `b` and applying Hadamard's inequality to the minors of `A` gives
/// `D <= max(1, sum |b|) * product of the n largest row norms`. Bounds are rows of norm 1.
fn small_solution_digits(non_negative: &Instance) -> usize {
    let columns = non_negative.columns.len();
    let sides = non_negative.ranges().flat_map(|range| range.lower.iter().chain(&range.upper));
    let leading = sides.map(Int::magnitude).sum::<Int>().max(Int::ONE) * Int::from(columns + 1);
    let log_of_squared_norm = |row: &crate::instance::Row| {
        let squared: Int = row.terms.iter().map(|term| &term.1 * &term.1).sum();
        (squared.max(Int::ONE) - Int::ONE).bits()
    };
    let mut logs: Vec<usize> = non_negative.rows.iter().map(log_of_squared_norm).collect();
    logs.sort_unstable_by(|a, b| b.cmp(a));
    leading.bits() + logs.iter().take(columns).sum::<usize>().div_ceil(2)
}
