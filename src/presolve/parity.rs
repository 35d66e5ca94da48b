//! Applies Gaussian elimination to the equations modulo 2, which neither LP nor SAT solvers can do.

use super::{Pass, infeasible};
use crate::base::int::{Int, IntExt, int};
use crate::base::resources::budget::{Budget, Stop};
use crate::instance::{Affine, Instance, Lift, Reduction, Row};

/// A sum of equations modulo 2, with one bit for each column's coefficient and a last bit for the right-hand side.
struct Residue(Vec<u64>);

impl Residue {
    fn of(row: &Row, columns: usize) -> Residue {
        let mut words = vec![0; columns / 64 + 1];
        let entries =
            row.terms.iter().map(|term| (term.0, &term.1)).chain(row.range.point().map(|side| (columns, side)));
        for (bit, _) in entries.filter(|entry| entry.1.digit(0)) {
            words[bit / 64] |= 1 << (bit % 64);
        }
        Residue(words)
    }

    fn has(&self, bit: usize) -> bool {
        self.0[bit / 64] >> (bit % 64) & 1 == 1
    }

    fn first(&self) -> Option<usize> {
        self.0.iter().position(|&word| word != 0).map(|index| 64 * index + self.0[index].trailing_zeros() as usize)
    }

    fn add(&mut self, other: &Residue, budget: &Budget<'_>) -> Result<(), Stop> {
        for (word, addend) in self.0.iter_mut().zip(&other.0) {
            *word ^= addend;
        }
        budget.spend(self.0.len() / 32 + 1)
    }
}

/// Replaces each column whose parity `p` is fixed by the equations with `p + 2 x`. Returns `None` if there is no such
/// column.
pub fn fix_parities(instance: &Instance, budget: &Budget<'_>) -> Pass<Option<Reduction>> {
    let count = instance.columns.len();
    // The residues are kept in reduced echelon form: none of them contains the pivot of another.
    let mut pivots: Vec<(usize, Residue)> = Vec::new();
    for row in instance.rows.iter().filter(|row| row.is_equation()) {
        budget.spend(count / 64 + pivots.len() / 8 + row.terms.len())?;
        let mut residue = Residue::of(row, count);
        for (pivot, other) in &pivots {
            if residue.has(*pivot) {
                residue.add(other, budget)?;
            }
        }
        let Some(pivot) = residue.first() else { continue };
        if pivot == count {
            return infeasible(
                "once simplified, some equations add up to even coefficients and an odd right-hand side",
            );
        }
        pivots.iter_mut().filter(|entry| entry.1.has(pivot)).try_for_each(|entry| entry.1.add(&residue, budget))?;
        pivots.push((pivot, residue));
    }
    pivots.retain(|(_, residue)| {
        residue.0.iter().map(|word| word.count_ones()).sum::<u32>() == 1 + u32::from(residue.has(count))
    });
    if pivots.is_empty() {
        return Ok(None);
    }
    let mut lift = Lift::identity(count);
    let mut columns = instance.columns.clone();
    for (index, residue) in pivots {
        let column = &mut columns[index];
        let parity = Int::from(residue.has(count));
        column.range = column.range.minus(&parity).divided_by(&int(2));
        column.name = format!("{}.half", column.name).into();
        lift.0[index] = Affine { terms: vec![(index, int(2))], constant: parity };
    }
    let rows = instance.rows.iter().map(|row| row.substituted(&lift)).collect();
    Ok(Some(Reduction { instance: Instance { columns, rows }, lift }))
}
