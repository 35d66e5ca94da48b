//! Generates market split problems (Cornuéjols and Dawande, "A Class of Hard Small 0-1 Programs") and subset sum
//! problems. Infeasibility is confirmed by a meet-in-the-middle search (Horowitz and Sahni, 1974), or by a certificate.

use super::{Known, PLANTED, Recipe, certified};
use crate::base::error::{Error, Result};
use crate::base::int::{Int, IntExt, int};
use crate::base::linear::{evaluate, sparse};
use crate::base::random::Random;
use crate::base::range::Range;
use crate::model::Model;

const ATTEMPTS: usize = 100;
/// The limits of the meet-in-the-middle search. Within them, all sums over half of the variables fit in memory, and
/// each sum fits in 128 bits.
const MAX_EXHAUSTIVE_COLUMNS: usize = 44;
const MAX_EXHAUSTIVE_BITS: usize = 120;

pub fn market_split(recipe: &Recipe, random: &mut Random) -> Result<Known> {
    let columns = 10 * (recipe.size - 1);
    generate(recipe, random, |random| {
        (0..recipe.size).map(|_| (0..columns).map(|_| int(random.below(1 << recipe.bits))).collect()).collect()
    })
}

pub fn subset_sum(recipe: &Recipe, random: &mut Random) -> Result<Known> {
    generate(recipe, random, |random| vec![(0..recipe.size).map(|_| random.with_bits(recipe.bits)).collect()])
}

fn generate(recipe: &Recipe, random: &mut Random, matrix: impl Fn(&mut Random) -> Vec<Vec<Int>>) -> Result<Known> {
    for _ in 0..ATTEMPTS {
        let rows = matrix(random);
        let planted: Vec<Int> = rows[0].iter().map(|_| int(random.below(2))).collect();
        let side = |row: &Vec<Int>| {
            if recipe.feasible { evaluate(&sparse(row.clone()), &planted) } else { row.iter().sum::<Int>() >> 1 }
        };
        let sides: Vec<Int> = rows.iter().map(side).collect();
        let mut model = Model::numbered(vec![Range::BINARY; planted.len()]);
        for (row, side) in rows.iter().zip(&sides) {
            model.push_row(None, sparse(row.clone()), Range::exactly(side.clone()));
        }
        let reason = if recipe.feasible {
            Some(PLANTED)
        } else if planted.len() <= MAX_EXHAUSTIVE_COLUMNS && recipe.bits <= MAX_EXHAUSTIVE_BITS {
            (!has_solution(&rows, &sides))
                .then_some("no sums over the two halves of the variables add up to the right side")
        } else {
            certified::is_infeasible(&model)?.then_some(certified::REASON)
        };
        if let Some(reason) = reason {
            return Ok(Known { model, solution: recipe.feasible.then_some(planted), reason: reason.to_owned() });
        }
    }
    Err(Error::new("with these parameters nearly every model is feasible; raise --bits"))
}

fn has_solution(rows: &[Vec<Int>], sides: &[Int]) -> bool {
    // All rows are packed into one number, in fields that are wide enough that none carries into the next.
    let width = rows.iter().map(|row| row.iter().sum::<Int>().bits()).max().unwrap_or(0);
    let packed = |entry: &dyn Fn(usize) -> Int| {
        u128::try_from((0..rows.len()).map(|row| entry(row) << (row * width)).sum::<Int>())
            .expect("the limits keep this within 128 bits")
    };
    let items: Vec<u128> = (0..rows[0].len()).map(|column| packed(&|row| rows[row][column].clone())).collect();
    let goal = packed(&|row| sides[row].clone());
    let sums = |items: &[u128]| {
        let mut sums = vec![0];
        for item in items {
            for index in 0..sums.len() {
                sums.push(sums[index] + item);
            }
        }
        sums.sort_unstable();
        sums
    };
    let left = sums(&items[..items.len() / 2]);
    let right = sums(&items[items.len() / 2..]);
    left.iter().any(|sum| goal.checked_sub(*sum).is_some_and(|rest| right.binary_search(&rest).is_ok()))
}
