use super::*;
use crate::base::linear::evaluate;
use crate::base::range::{Range, Side};
use crate::benchmarks::generate::{Family, Recipe};
use crate::instance::Row;
use crate::numerics::lattice::coordinates_of;
use crate::presolve::reformulate;
use crate::solver::engines::Progress;
use crate::testing::parse;

fn market_split(size: usize, bits: usize, seed: u64) -> Instance {
    let model = parse(&Recipe { family: Family::Split, size, bits, feasible: true, seed }.generate().unwrap());
    let lattice = reformulate(&Instance::of(&model), &Budget::unlimited()).unwrap();
    lattice.instance
}

#[test]
fn the_search_pruned_solves_a_market_split_that_is_too_large_to_exhaust() {
    let context = Context { budget: &Budget::unlimited(), progress: &Progress::default(), memory: 0, unwind: None };
    let instance = market_split(9, 5, 1);
    assert!(
        is_too_large_to_exhaust(&instance, &Budget::unlimited())
            && !is_too_large_to_exhaust(&market_split(6, 5, 1), &Budget::unlimited())
    );
    assert!(instance.is_solved_by(&search_pruned(&instance, 1, context).unwrap()));
}

#[test]
fn pinned_rows_keep_a_solution_on_their_edge_and_lose_it_one_step_further() {
    let context = Context { budget: &Budget::unlimited(), progress: &Progress::default(), memory: 0, unwind: None };
    let solution_of = |instance: &Instance| match search(instance, &SharedEnumeration::of(1), context).unwrap() {
        Finding::Solution(point) => Some(point),
        Finding::Proof(_) | Finding::Certified(_) => None,
    };
    for (seed, side) in [(1, Side::Lower), (2, Side::Upper)] {
        // With such large coefficients, the planted solution is the only one.
        let mut instance = market_split(7, 9, seed);
        let point = solution_of(&instance).unwrap();
        let rank = instance.columns.len();
        let basis = sample(&instance, 0, context.budget).unwrap().lift;
        for form in &coordinates_of(&basis, rank, context.budget).unwrap().0[rank - 3..] {
            let range = Range::ending(side, evaluate(&form.terms, &point));
            instance.rows.push(Row { name: "".into(), terms: form.terms.clone(), range });
        }
        assert_eq!(reduced_basis(&instance, context.budget).unwrap().unpinned(), rank - 3);
        assert_eq!(solution_of(&instance), Some(point));
        let last = instance.rows.last_mut().unwrap();
        last.range = last.range.minus(&side.sign());
        assert_eq!(solution_of(&instance), None);
    }
}
