//! Generates the families whose answer follows from their construction: `dense`, `petri`, `thin` and `pigeonhole`.

use super::{Known, PLANTED, Recipe};
use crate::base::int::{Int, int};
use crate::base::linear::{Term, evaluate, sparse};
use crate::base::random::Random;
use crate::base::range::Range;
use crate::model::Model;

fn known(recipe: &Recipe, model: Model, planted: Vec<Int>, why_infeasible: &str) -> Known {
    Known {
        model,
        solution: recipe.feasible.then_some(planted),
        reason: if recipe.feasible { PLANTED } else { why_infeasible }.to_owned(),
    }
}

/// Builds equations that the planted point satisfies. For an infeasible model, `miss` is added to the last right-hand
/// side.
fn equations(recipe: &Recipe, rows: Vec<Vec<Term>>, planted: &[Int], miss: i64) -> Model {
    let mut model = Model::numbered(vec![Range::NATURAL; planted.len()]);
    let count = rows.len();
    for (number, terms) in (1..).zip(rows) {
        let side = evaluate(&terms, planted) + int(if number == count && !recipe.feasible { miss } else { 0 });
        model.push_row(None, terms, Range::exactly(side));
    }
    model
}

pub fn dense(recipe: &Recipe, random: &mut Random) -> Known {
    const MODULUS: i64 = 7;
    let columns = 2 * recipe.size + 1;
    let mut rows: Vec<Vec<i64>> =
        (0..recipe.size).map(|_| (0..columns).map(|_| random.between(-9, 9)).collect()).collect();
    for column in 0..columns {
        let excess = (rows.iter().map(|row| row[column]).sum::<i64>() + MODULUS / 2).rem_euclid(MODULUS) - MODULUS / 2;
        rows[recipe.size - 1][column] -= excess;
    }
    let planted: Vec<Int> = (0..columns).map(|_| random.with_bits(recipe.bits)).collect();
    let rows = rows.into_iter().map(|row| sparse(row.into_iter().map(int))).collect();
    let model = equations(recipe, rows, &planted, random.between(1, MODULUS - 1));
    known(recipe, model, planted, "the sum of the rows has every coefficient divisible by 7, but its right side is not")
}

pub fn petri(recipe: &Recipe, random: &mut Random) -> Known {
    let places = recipe.size;
    let transitions = recipe.size * 8 / 5;
    let mut rows = vec![Vec::new(); places];
    for transition in 0..transitions {
        let source = random.below(places);
        for _ in 0..2 {
            let target = (source + 1 + random.below(places - 1)) % places;
            let tokens = random.between(1, 3);
            rows[source].push((transition, int(-tokens)));
            rows[target].push((transition, int(tokens)));
        }
    }
    let planted: Vec<Int> = (0..transitions).map(|_| random.with_bits(recipe.bits)).collect();
    let model = equations(recipe, rows, &planted, 1);
    known(recipe, model, planted, "every transition keeps the number of tokens, but the two markings differ by one")
}

pub fn thin(recipe: &Recipe, random: &mut Random) -> Known {
    let largest = (1 << recipe.bits) / 6;
    let pairs: Vec<(i64, i64)> =
        (0..recipe.size).map(|_| (random.between(-largest, largest), random.between(-largest, largest))).collect();
    let planted: Vec<Int> = (0..recipe.size).map(|_| random.with_bits(recipe.bits)).collect();
    let mut model = Model::numbered(vec![Range::NATURAL; recipe.size]);
    let lowest = if recipe.feasible { [-1, -2] } else { [2, 0] };
    for (sign, lowest) in [1, -1].into_iter().zip(lowest) {
        let terms = sparse(pairs.iter().map(|(u, v)| int(5 * u + sign * v)));
        let lower = evaluate(&terms, &planted) + int(lowest);
        model.push_row(None, terms, Range::between(lower.clone(), lower + 3));
    }
    known(
        recipe,
        model,
        planted,
        "the two forms add up to a multiple of 10, but their sides leave it only 2 to 8 modulo 10",
    )
}

pub fn pigeonhole(recipe: &Recipe, random: &mut Random) -> Known {
    let holes = recipe.size;
    let pigeons = recipe.size + usize::from(!recipe.feasible);
    // The seed only renames the variables.
    let mut variables: Vec<usize> = (0..holes * pigeons).collect();
    for index in 1..variables.len() {
        variables.swap(index, random.below(index + 1));
    }
    let sits = |pigeon: usize, hole: usize| (variables[pigeon * holes + hole], Int::ONE);
    let mut model = Model::numbered(vec![Range::BINARY; variables.len()]);
    for pigeon in 0..pigeons {
        model.push_row(None, (0..holes).map(|hole| sits(pigeon, hole)).collect(), Range::at_least(1));
    }
    for hole in 0..holes {
        model.push_row(None, (0..pigeons).map(|pigeon| sits(pigeon, hole)).collect(), Range::at_most(1));
    }
    let mut planted = vec![Int::ZERO; variables.len()];
    for hole in 0..holes {
        planted[sits(hole, hole).0] = Int::ONE;
    }
    known(recipe, model, planted, "there is one pigeon more than there are holes")
}
