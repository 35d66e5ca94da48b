//! Generates the smaller models that are tried in place of a finding's model.

use crate::base::int::{Int, IntExt, int};
use crate::base::linear::evaluate;
use crate::base::range::{Range, Side};
use crate::instance::Instance;

/// A pass returns the smaller instances that one kind of change produces. It is given the solution, if there is one.
pub type Pass = fn(&Instance, Option<&[Int]>) -> Vec<Instance>;

pub const PASSES: [Pass; 5] =
    [without_a_row, without_a_variable, with_smaller_bounds, with_smaller_factors, with_smaller_sides];
/// Only this many of the first passes are used if idioms cause the fault, since the numbers then matter little.
pub const PASSES_WITH_IDIOMS: usize = 2;

fn changed(instance: &Instance, change: impl FnOnce(&mut Instance)) -> Instance {
    let mut copy = instance.clone();
    change(&mut copy);
    copy
}

/// Returns numbers nearer to 0 to try in place of `number`, roughly with the greatest reductions first.
fn smaller_numbers(number: &Int) -> Vec<Int> {
    let size = number.magnitude();
    let sign = number.signum();
    let edges = [7, 8, 15, 16, 31, 32, 63].into_iter().map(|bits| Int::ONE << bits).filter(|edge| *edge < size);
    let power = Int::ONE << size.bits().saturating_sub(1);
    let sizes = [int(0), int(1), int(2)].into_iter().chain(edges).chain([&size >> 1, power, &size - Int::ONE]);
    let mut numbers = Vec::from_iter(number.negative().then(|| size.clone()));
    for smaller in sizes.filter(|smaller| *smaller < size && !smaller.negative()).map(|smaller| smaller * &sign) {
        // Reducing a large number by 1 at a time would take too long.
        if !numbers.contains(&smaller) && (size.bits() < 6 || smaller.magnitude() + Int::ONE != size) {
            numbers.push(smaller);
        }
    }
    numbers
}

/// Shifts the right-hand sides so that `point` has the same slack in each row of `new` as `solution` had in `old`.
fn replanted(old: &Instance, solution: &[Int], mut new: Instance, point: &[Int]) -> Instance {
    for (row, before) in new.rows.iter_mut().zip(&old.rows) {
        row.range = row.range.minus(&(evaluate(&before.terms, solution) - evaluate(&row.terms, point)));
    }
    new
}

fn without_a_row(instance: &Instance, _: Option<&[Int]>) -> Vec<Instance> {
    (0..instance.rows.len()).map(|row| changed(instance, |copy| drop(copy.rows.remove(row)))).collect()
}

fn without_a_variable(instance: &Instance, solution: Option<&[Int]>) -> Vec<Instance> {
    let fixed = |column: usize, value: &Int| {
        changed(instance, |copy| {
            copy.columns.remove(column);
            for row in &mut copy.rows {
                let factor = row.terms.iter().position(|term| term.0 == column).map(|place| row.terms.remove(place).1);
                row.range = row.range.minus(&(factor.unwrap_or_default() * value));
                for term in &mut row.terms {
                    term.0 -= usize::from(term.0 > column);
                }
            }
        })
    };
    let values = |column: usize| match solution {
        Some(solution) => vec![solution[column].clone()],
        None => Side::BOTH.map(|side| instance.columns[column].range.end(side).cloned().unwrap_or_default()).into(),
    };
    (0..instance.columns.len())
        .flat_map(|column| values(column).into_iter().map(move |value| fixed(column, &value)))
        .collect()
}

fn with_smaller_bounds(instance: &Instance, solution: Option<&[Int]>) -> Vec<Instance> {
    let mut candidates = Vec::new();
    for (column, range) in instance.columns.iter().map(|column| &column.range).enumerate() {
        let widths = range.width().map_or_else(|| vec![int(1), int(3), int(15)], |width| smaller_numbers(&width));
        for width in widths.into_iter().chain(range.width()) {
            let range = Range::between(0, width);
            let narrower = changed(instance, |copy| copy.columns[column].range = range.clone());
            if let Some(solution) = solution {
                let mut point = solution.to_vec();
                point[column] = range.clamp(&solution[column]);
                candidates.push(replanted(instance, solution, narrower, &point));
            } else {
                candidates.push(narrower);
            }
        }
    }
    candidates
}

fn with_smaller_factors(instance: &Instance, solution: Option<&[Int]>) -> Vec<Instance> {
    let mut candidates = Vec::new();
    for (index, row) in instance.rows.iter().enumerate() {
        for (place, (_, factor)) in row.terms.iter().enumerate() {
            for smaller in smaller_numbers(factor) {
                let new = changed(instance, |copy| copy.rows[index].terms[place].1 = smaller);
                candidates.push(match solution {
                    Some(solution) => replanted(instance, solution, new, solution),
                    None => new,
                });
            }
        }
    }
    candidates
}

fn with_smaller_sides(instance: &Instance, _: Option<&[Int]>) -> Vec<Instance> {
    let mut candidates = Vec::new();
    for (index, row) in instance.rows.iter().enumerate() {
        let Some(end) = row.range.lower.as_ref().or(row.range.upper.as_ref()) else { continue };
        let moved = smaller_numbers(end).into_iter().map(|smaller| row.range.minus(&(end - smaller)));
        let ranges = moved.chain(row.range.is_bounded().then(|| Range::exactly(end.clone())));
        candidates.extend(ranges.map(|range| changed(instance, |copy| copy.rows[index].range = range)));
    }
    candidates
}
