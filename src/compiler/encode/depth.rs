//! Computes completeness depths: numbers of steps within which the target is reached if it is reachable at all.
//!
//! Too small a depth means a wrong verdict. `docs/theory.md` has the proofs, with the same notation.

use std::collections::VecDeque;

use crate::base::int::{Int, IntExt};
use crate::base::range::Side;
use crate::compiler::program::Register;
use crate::instance::{Instance, Row};

/// Returns each column's upper bound, tightened by the rows whose coefficients all have the same sign.
fn upper_bounds(non_negative: &Instance) -> Vec<Option<Int>> {
    let mut uppers: Vec<Option<Int>> = non_negative.columns.iter().map(|column| column.range.upper.clone()).collect();
    for row in &non_negative.rows {
        let is_positive = row.terms.first().is_some_and(|term| term.1.positive());
        let Some(side) = row.range.end(if is_positive { Side::Upper } else { Side::Lower }) else { continue };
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

/// Returns the number of states, if that number has at most `max_bits` binary digits.
pub fn state_count(registers: &[Register], max_bits: usize) -> Option<Int> {
    registers.iter().try_fold(Int::ONE, |count, register| {
        Some(count * (&register.max - &register.min + Int::ONE)).filter(|count| count.bits() <= max_bits)
    })
}

/// Returns the upper bound that each column of a system of equations has or that its rows imply.
pub fn move_bounds(standard: &Instance) -> Vec<Option<Int>> {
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
    uppers
}

/// Returns the completeness depth of the unary encoding, if it fits 64 bits. A shortest run repeats no state, and no
/// run has more moves than the upper bounds allow.
pub fn unary(standard: &Instance, registers: &[Register]) -> Option<u64> {
    let by_bounds = move_bounds(standard).into_iter().sum::<Option<Int>>().map(|moves| moves + Int::ONE);
    let by_states = state_count(registers, 64).map(|count| count - Int::ONE);
    u64::try_from(by_bounds.into_iter().chain(by_states).min()?).ok()
}

/// Bounds on the columns that some solution satisfies, if the system has any solution.
pub struct Bounds {
    /// Each column's upper bound, stated or implied by the rows.
    pub uppers: Vec<Option<Int>>,
    /// A number of binary digits that is enough for the columns without an upper bound, or `None` if all have one.
    pub open_digits: Option<usize>,
}

/// An implied bound with more bits is dropped. It is of little use, and chains of rows could make such bounds grow
/// without end.
const MAX_IMPLIED_BITS: usize = 256;

impl Bounds {
    pub fn of(non_negative: &Instance) -> Bounds {
        let mut uppers = upper_bounds(non_negative);
        if uppers.contains(&None) {
            bound_by_opposed_columns(non_negative, &mut uppers);
        }
        let open_digits = uppers.contains(&None).then(|| small_solution_digits(non_negative, &uppers));
        Bounds { uppers, open_digits }
    }

    /// Returns a number of binary digits that is enough for every column.
    pub fn digits(&self) -> u64 {
        self.uppers.iter().flatten().map(Int::bits).chain(self.open_digits).fold(1, usize::max) as u64
    }
}

/// Propagates upper bounds: in a row `a x <= b`, once all columns with a negative entry are bounded, so are the others.
fn bound_by_opposed_columns(non_negative: &Instance, uppers: &mut [Option<Int>]) {
    // Each bound of a row gives an inequality: the row, the sign that makes it `<=`, and the right-hand side with that
    // sign.
    let mut sides: Vec<(&Row, Int, Int)> = Vec::new();
    for row in &non_negative.rows {
        sides.extend(row.range.upper.as_ref().map(|upper| (row, Int::ONE, upper.clone())));
        sides.extend(row.range.lower.as_ref().map(|lower| (row, Int::NEG_ONE, -lower)));
    }
    let mut waiting_for = vec![0; sides.len()];
    let mut holds_up = vec![Vec::new(); uppers.len()];
    for (index, (row, sign, _)) in sides.iter().enumerate() {
        for (column, factor) in &row.terms {
            if (factor * sign).negative() && uppers[*column].is_none() {
                waiting_for[index] += 1;
                holds_up[*column].push(index);
            }
        }
    }
    let mut ready: VecDeque<usize> = (0..sides.len()).filter(|&index| waiting_for[index] == 0).collect();
    while let Some(index) = ready.pop_front() {
        let (row, sign, side) = &sides[index];
        let mut room = side.clone();
        for (column, factor) in row.terms.iter().filter(|term| (&term.1 * sign).negative()) {
            room += factor.magnitude() * uppers[*column].as_ref().expect("the side has waited for this bound");
        }
        for (column, factor) in &row.terms {
            if uppers[*column].is_none() && room.bits() <= MAX_IMPLIED_BITS {
                uppers[*column] = Some(room.floor_div(&factor.magnitude()).max(Int::ZERO));
                for &held in &holds_up[*column] {
                    waiting_for[held] -= 1;
                    ready.extend((waiting_for[held] == 0).then_some(held));
                }
            }
        }
    }
}

/// Returns a number of binary digits that is enough for the columns without an upper bound.
///
/// Fix the bounded columns at their values in some solution, and let `A` and `b` describe the system that is left,
/// which has `m` columns. By von zur Gathen and Sieveking (1978), it has a solution whose entries are at most
/// `(m + 1) * D`, where `D` bounds the absolute values of the subdeterminants of `[A b]`. The result is a bound on the
/// binary digits of that number.
///
/// Expanding a subdeterminant along `b` and applying Hadamard's inequality gives
/// `D <= max(1, sum |b_j|) * product of the m largest row norms of A`.
fn small_solution_digits(non_negative: &Instance, uppers: &[Option<Int>]) -> usize {
    let open_columns = uppers.iter().filter(|upper| upper.is_none()).count();
    let mut sum_of_sides = Int::ZERO;
    let mut logs_of_squared_norms = Vec::new();
    for row in &non_negative.rows {
        let mut squared_norm = Int::ZERO;
        let mut fixed_part = Int::ZERO;
        for (column, factor) in &row.terms {
            match &uppers[*column] {
                Some(upper) => fixed_part += factor.magnitude() * upper,
                None => squared_norm += factor * factor,
            }
        }
        if !squared_norm.is_zero() {
            for side in row.range.lower.iter().chain(&row.range.upper) {
                sum_of_sides += side.magnitude() + &fixed_part;
            }
            logs_of_squared_norms.push((squared_norm - Int::ONE).bits());
        }
    }
    logs_of_squared_norms.sort_unstable_by(|a, b| b.cmp(a));
    let leading = sum_of_sides.max(Int::ONE) * Int::from(open_columns + 1);
    leading.bits() + logs_of_squared_norms.iter().take(open_columns).sum::<usize>().div_ceil(2)
}
