//! Generates equality knapsacks whose right-hand side is at or just above the Frobenius number, which is the largest
//! amount that the coins cannot pay.

use super::{Family, Known, PLANTED, Recipe, certified};
use crate::base::error::Result;
use crate::base::int::{Int, IntExt, gcd_of, int};
use crate::base::linear::{evaluate, sparse};
use crate::base::random::Random;
use crate::base::range::Range;
use crate::model::Model;

pub fn generate(recipe: &Recipe, random: &mut Random) -> Result<Known> {
    let lowest = 1 << (recipe.bits - 1);
    let highest = (1 << recipe.bits) - 1;
    let coins = loop {
        let base = random.between(lowest, highest);
        let mut coin = || match recipe.family {
            Family::Knapsack => random.between(1, 9) * base + random.between(-10, 10),
            _ => random.between(lowest, highest),
        };
        let coins: Vec<Int> = (0..recipe.size).map(|_| int(coin())).collect();
        if gcd_of(&coins).is_one() {
            break coins;
        }
    };
    // With more bits than this, the table of residues would be too large.
    if recipe.bits > if recipe.family == Family::Knapsack { 20 } else { 24 } {
        return without_a_table(recipe, coins, random);
    }
    let table = Residues::of(coins.iter().filter_map(Int::small).map(|coin| coin as u64).collect());
    let frobenius = table.frobenius_number();
    let amount = frobenius + if recipe.feasible { random.between(1, 100) as u64 } else { 0 };
    let model = paying(&coins, amount.into());
    let relation = if recipe.feasible { "exceeds" } else { "is" };
    let reason = format!("the right side {relation} the Frobenius number, {frobenius}, from a table of residues");
    Ok(Known { model, solution: recipe.feasible.then(|| table.pay(amount)), reason })
}

fn paying(coins: &[Int], amount: Int) -> Model {
    let mut model = Model::numbered(vec![Range::NATURAL; coins.len()]);
    model.push_row(None, sparse(coins.to_vec()), Range::exactly(amount));
    model
}

/// Generates a model whose coins are too large for a table of residues. The amount is near the point at which about
/// half of all amounts can be paid, where the counts together have as many binary digits as one coin.
fn without_a_table(recipe: &Recipe, coins: Vec<Int>, random: &mut Random) -> Result<Known> {
    let planted: Vec<Int> = coins.iter().map(|_| random.with_bits(recipe.bits.div_ceil(recipe.size - 1))).collect();
    let mut amount = evaluate(&sparse(coins.clone()), &planted);
    if recipe.feasible {
        return Ok(Known { model: paying(&coins, amount), solution: Some(planted), reason: PLANTED.to_owned() });
    }
    loop {
        amount = &amount - (&amount >> 3) - Int::ONE;
        if certified::is_infeasible(&paying(&coins, amount.clone()))? {
            return Ok(Known { model: paying(&coins, amount), solution: None, reason: certified::REASON.to_owned() });
        }
    }
}

/// For each residue modulo the smallest coin, the least amount that can be paid. It is computed by the round-robin
/// algorithm of Böcker and Lipták, "A Fast and Simple Algorithm for the Money Changing Problem" (2007).
struct Residues {
    coins: Vec<u64>,
    least: Vec<u64>,
}

impl Residues {
    fn of(coins: Vec<u64>) -> Residues {
        let modulus = coins.iter().copied().min().expect("there are two coins or more") as usize;
        let mut least = vec![u64::MAX; modulus];
        least[0] = 0;
        for &coin in &coins {
            let cycles = int(coin).gcd_with(&int(modulus)).small().expect("it divides a word") as usize;
            for mut residue in 0..cycles {
                // Going round the cycle twice visits its minimum, and after that every other residue of the cycle.
                for _ in 0..2 * modulus / cycles {
                    let next = (residue + coin as usize) % modulus;
                    least[next] = least[next].min(least[residue].saturating_add(coin));
                    residue = next;
                }
            }
        }
        Residues { coins, least }
    }

    fn frobenius_number(&self) -> u64 {
        self.least.iter().max().expect("there is a residue") - self.least.len() as u64
    }

    fn can_pay(&self, amount: u64) -> bool {
        self.least[(amount % self.least.len() as u64) as usize] <= amount
    }

    /// Returns how many of each coin pay `amount`, which must be payable.
    fn pay(&self, mut amount: u64) -> Vec<Int> {
        let mut counts = Vec::new();
        for &coin in &self.coins {
            let mut count = 0u64;
            while amount >= coin && self.can_pay(amount - coin) {
                (amount, count) = (amount - coin, count + 1);
            }
            counts.push(count.into());
        }
        counts
    }
}
