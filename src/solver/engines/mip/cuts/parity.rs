//! Finds sums of rows that give zero-half cuts (Caprara and Fischetti, 1996) when halved and rounded.
//!
//! Such a sum says that some variables, all nearly at their bounds, have an odd total distance from them. These are
//! only proposals, so a mistake here cannot produce an invalid cut.

use super::point::Point;
use crate::base::floats::sort_by_falling;
use crate::base::linear::rows_by_column;
use crate::base::resources::tuning::mip::INSIDE;

/// The greatest total distance of a sum's odd variables from their bounds. At a distance of 1, the cut is not violated.
const MAX_DISTANCE: f64 = 0.95;
const MAX_SUMS: usize = 150;

/// A sum of rows, modulo 2.
#[derive(Clone, Default)]
struct Parity {
    rows: Vec<u32>,
    /// The variables with an odd coefficient that are not at a bound, sorted.
    odd: Vec<u32>,
    is_odd: bool,
}

fn either_but_not_both(first: &[u32], second: &[u32]) -> Vec<u32> {
    let mut both = [first, second].concat();
    both.sort();
    both.chunk_by(|a, b| a == b).filter(|same| same.len() == 1).map(|same| same[0]).collect()
}

fn parity_of(row: usize, point: &Point<'_>) -> Option<Parity> {
    let mut parity = Parity { rows: vec![row as u32], ..Parity::default() };
    let columns = point.rows[row].terms.iter().filter(|term| term.1 % 2.0 != 0.0).map(|term| term.0 as usize);
    for variable in columns.chain([point.columns() + row]) {
        let bound = Some(point.bounds[variable][point.nearer_side(variable)]).filter(|bound| bound.is_finite())?;
        parity.is_odd ^= bound % 2.0 != 0.0;
        parity.odd.extend((point.room(variable) > INSIDE).then_some(variable as u32));
    }
    Some(parity)
}

/// Returns sets of rows whose sum may give a violated cut. It uses Gaussian elimination modulo 2, and first eliminates
/// the variables that are furthest from their bounds.
pub fn odd_sums(point: &Point<'_>, deadline: usize, operations: &mut usize) -> Vec<Vec<u32>> {
    let is_useful = |&row: &usize| point.rows[row].is_whole && point.room(point.columns() + row) < MAX_DISTANCE;
    let mut sums: Vec<Parity> =
        (0..point.rows.len()).filter(is_useful).filter_map(|row| parity_of(row, point)).collect();
    let mut sums_with =
        rows_by_column(point.values.len(), sums.iter().map(|sum| sum.odd.iter().map(|&variable| variable as usize)));
    let rooms: Vec<f64> = (0..point.values.len()).map(|variable| point.room(variable)).collect();
    let mut order: Vec<usize> = (0..point.columns()).filter(|&column| !sums_with[column].is_empty()).collect();
    sort_by_falling(&mut order, |&column| rooms[column]);
    let distance = |sum: &Parity| sum.odd.iter().map(|&variable| rooms[variable as usize]).sum::<f64>();
    let slack = |sum: &Parity| sum.rows.iter().map(|&row| rooms[point.columns() + row as usize]).sum::<f64>();
    let mut found: Vec<(f64, Vec<u32>)> = Vec::new();
    for column in order {
        let mut others = std::mem::take(&mut sums_with[column]);
        others.sort_unstable();
        others.dedup();
        others.retain(|&index| sums[index].odd.binary_search(&(column as u32)).is_ok());
        let burden =
            |&&index: &&usize| ((100.0 * slack(&sums[index])) as u64, sums[index].odd.len() + sums[index].rows.len());
        let Some(&pivot) = others.iter().min_by_key(burden).filter(|_| *operations < deadline) else { continue };
        let added = std::mem::take(&mut sums[pivot]);
        for index in others.into_iter().filter(|&index| index != pivot) {
            let sum = &mut sums[index];
            *operations += 8 * (sum.odd.len() + sum.rows.len() + added.odd.len() + added.rows.len());
            sum.odd = either_but_not_both(&sum.odd, &added.odd);
            sum.rows = either_but_not_both(&sum.rows, &added.rows);
            sum.is_odd ^= added.is_odd;
            for &variable in &added.odd {
                sums_with[variable as usize].push(index);
            }
            if sum.is_odd && distance(sum) < MAX_DISTANCE {
                found.push(((distance(sum) - 1.0) / (sum.rows.len() as f64).sqrt(), std::mem::take(sum).rows));
            }
        }
    }
    sort_by_falling(&mut found, |entry| -entry.0);
    found.into_iter().take(MAX_SUMS).map(|entry| entry.1).collect()
}
