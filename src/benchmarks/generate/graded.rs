//! Defines the set of `gen graded`, which has every family at five levels of difficulty, with both answers.

use super::{Family, Recipe};

/// The size and the bits of each family at each level of difficulty.
const GRADES: [(Family, [(usize, usize); 5]); 8] = [
    (Family::Coins, [(2, 3), (3, 6), (4, 10), (6, 14), (10, 18)]),
    (Family::Knapsack, [(2, 5), (3, 7), (4, 10), (6, 13), (8, 17)]),
    (Family::Split, [(2, 3), (2, 7), (3, 7), (4, 7), (5, 7)]),
    (Family::Subset, [(4, 5), (10, 14), (16, 24), (24, 36), (40, 60)]),
    (Family::Dense, [(1, 2), (2, 3), (3, 5), (5, 7), (10, 10)]),
    (Family::Thin, [(2, 3), (3, 4), (4, 6), (6, 8), (12, 12)]),
    (Family::Pigeonhole, [(2, 1), (4, 1), (7, 1), (10, 1), (16, 1)]),
    (Family::Petri, [(2, 2), (4, 3), (8, 4), (16, 6), (40, 8)]),
];

/// Returns the file name and the recipe of each model in the set.
pub fn graded_set(seed: u64) -> Vec<(String, Recipe)> {
    let mut set = Vec::new();
    for (family, grades) in GRADES {
        for (grade, (size, bits)) in (1..).zip(grades) {
            for feasible in [true, false] {
                let recipe = Recipe { family, size, bits, feasible, seed };
                set.push((format!("{}-{grade}-{}.lp", family.name(), recipe.answer()), recipe));
            }
        }
    }
    set
}
