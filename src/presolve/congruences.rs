//! Sparse elimination of the equations modulo primes. No number grows, and pivots are chosen to keep rows short.
//!
//! Equations with an integer solution have one modulo every prime. A large prime also finds those
//! that contradict each other over the rationals.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rustc_hash::FxHashMap;

use super::explain;
use crate::base::int::{Int, IntExt, int};
use crate::base::linear::sparse;
use crate::base::resources::budget::{Budget, Stop};
use crate::instance::Instance;
use crate::numerics::lattice::equations::Obstruction;

/// Each is below 2^31, so products fit a word.
const PRIMES: [i64; 7] = [2_147_483_647, 2, 3, 5, 7, 11, 13];
/// Entries that elimination may add.
const MAX_FILL: usize = 4_000_000;

#[derive(Default)]
struct Equation {
    terms: FxHashMap<u32, i64>,
    side: i64,
}

struct System {
    prime: i64,
    /// By row; a row that is no equation, or was a pivot, is empty.
    equations: Vec<Equation>,
    rows_of: Vec<Vec<u32>>,
    /// Columns by their number of rows; an entry may be stale.
    queue: BinaryHeap<Reverse<(usize, u32)>>,
    /// Each row that got a multiple of another, in order.
    additions: Vec<(u32, i64, u32)>,
}

/// With the reason.
pub fn refute_equations(instance: &Instance, budget: &Budget<'_>) -> Result<Option<String>, Stop> {
    Ok(modular_obstruction(instance, budget)?.map(|found| explain::simplified_obstruction(instance, &found)))
}

pub fn modular_obstruction(instance: &Instance, budget: &Budget<'_>) -> Result<Option<Obstruction>, Stop> {
    for prime in PRIMES {
        budget.spend(6 * instance.nonzeros())?;
        let mut system = System::of(instance, prime);
        if let Some(row) = system.absurd_row(budget)? {
            let obstruction = system.obstruction(row, instance);
            if !obstruction.refutes(instance) {
                return Err(Stop::Internal("the equations' obstruction fails its own check"));
            }
            return Ok(Some(obstruction));
        }
    }
    Ok(None)
}

/// By Fermat's little theorem.
fn inverse(value: i64, prime: i64) -> i64 {
    (0..31)
        .rev()
        .fold(1, |power, bit| power * power % prime * if (prime - 2) >> bit & 1 == 1 { value } else { 1 } % prime)
}

impl System {
    fn of(instance: &Instance, prime: i64) -> System {
        let residue = |value: &Int| value.modulo(&int(prime)).small().expect("a residue is small");
        let (mut equations, mut rows_of) = (Vec::new(), vec![Vec::new(); instance.columns.len()]);
        for (index, row) in instance.rows.iter().enumerate() {
            let terms =
                row.terms.iter().map(|(column, factor)| (*column as u32, residue(factor))).filter(|term| term.1 != 0);
            let equation = row
                .range
                .point()
                .map(|side| Equation { terms: terms.collect(), side: residue(side) })
                .unwrap_or_default();
            for &column in equation.terms.keys() {
                rows_of[column as usize].push(index as u32);
            }
            equations.push(equation);
        }
        let queue = rows_of.iter().zip(0..).map(|(rows, column)| Reverse((rows.len(), column))).collect();
        System { prime, equations, rows_of, queue, additions: Vec::new() }
    }

    /// Eliminates every column, and gives a row that then says that 0 is not 0.
    fn absurd_row(&mut self, budget: &Budget<'_>) -> Result<Option<usize>, Stop> {
        let mut fill = 0;
        while let Some(Reverse((count, column))) = self.queue.pop() {
            if count == 0 || count != self.rows_of[column as usize].len() {
                continue;
            }
            let rows = self.rows_of[column as usize].clone();
            let source =
                *rows.iter().min_by_key(|&&row| self.equations[row as usize].terms.len()).expect("there is a row");
            let pivot = std::mem::take(&mut self.equations[source as usize]);
            let scale = self.prime - inverse(pivot.terms[&column], self.prime);
            for target in rows.into_iter().filter(|&row| row != source) {
                let multiple = self.equations[target as usize].terms[&column] * scale % self.prime;
                budget.spend(4 + pivot.terms.len())?;
                fill += self.add(target, multiple, &pivot);
                self.additions.push((target, multiple, source));
            }
            for &other in pivot.terms.keys() {
                let rows = &mut self.rows_of[other as usize];
                rows.retain(|&row| row != source);
                self.queue.push(Reverse((rows.len(), other)));
                budget.spend(4 + rows.len() / 16)?;
            }
            if fill > MAX_FILL {
                return Err(Stop::TooLarge);
            }
        }
        Ok(self.equations.iter().position(|equation| equation.terms.is_empty() && equation.side != 0))
    }

    /// Returns the number of new entries.
    fn add(&mut self, target: u32, multiple: i64, pivot: &Equation) -> usize {
        let (equation, mut fill) = (&mut self.equations[target as usize], 0);
        equation.side = (equation.side + multiple * pivot.side) % self.prime;
        for (&column, factor) in &pivot.terms {
            let entry = equation.terms.entry(column).or_insert_with(|| {
                self.rows_of[column as usize].push(target);
                fill += 1;
                0
            });
            *entry = (*entry + multiple * factor) % self.prime;
            if *entry == 0 {
                equation.terms.remove(&column);
                self.rows_of[column as usize].retain(|&row| row != target);
            }
        }
        fill
    }

    /// The multiples of the first equations that add up to this row.
    fn obstruction(&self, row: usize, instance: &Instance) -> Obstruction {
        let mut multiples = vec![0; self.equations.len()];
        multiples[row] = 1;
        for &(target, multiple, source) in self.additions.iter().rev() {
            multiples[source as usize] =
                (multiples[source as usize] + multiple * multiples[target as usize]) % self.prime;
        }
        let balanced =
            multiples.into_iter().map(|value| int(if 2 * value > self.prime { value - self.prime } else { value }));
        let exact = Obstruction { multipliers: sparse(balanced.collect::<Vec<_>>()), modulus: Int::ZERO };
        if exact.refutes(instance) { exact } else { Obstruction { modulus: int(self.prime), ..exact } }
    }
}
