use super::*;
use crate::base::int::{Int, IntExt, int};
use crate::base::linear::{Term, sparse};
use crate::base::range::Range;
use crate::base::resources::budget::Budget;
use crate::instance::Instance;
use crate::model::Model;
use crate::numerics::simplex::rational::{self, Solved};
use crate::numerics::simplex::sparse::Ending;

fn mixed(model: &Model, cost: &[Term]) -> Mixed {
    Mixed::of_instance(&Instance::of(model), cost)
}

fn solved(problem: &Problem) -> Relaxation {
    let mut relaxation = Relaxation::of(problem);
    assert_eq!(relaxation.lp.solve(f64::INFINITY, 1000, &Budget::unlimited()), Ok(Ending::Optimal));
    relaxation
}

/// Rows of both signs that keep columns without an upper bound from gaining for ever.
fn open_problem(seed: u64) -> Problem {
    let (random, mut model) = (&mut Random::new(seed), Model::numbered(vec![Range::NATURAL; 12]));
    for least in [1, -900, -900, -900, -900, -900, -900] {
        let terms = sparse((0..12).map(|_| int(random.between(least, 1000))));
        model.push_row(None, terms, Range::at_most(random.between(1000, 9000)));
    }
    Problem::of(mixed(&model, &sparse((0..12).map(|_| int(random.between(-1000, 300)))))).unwrap()
}

fn least_cost(problem: &Problem, relaxation: &Relaxation) -> f64 {
    let linear = relaxation.exactly(problem, &problem.bounds);
    let Ok(Solved::Optimal(point, _)) =
        rational::solve(&linear, relaxation.lp.places(), None, 1000, &Budget::unlimited())
    else {
        panic!("the origin is a solution, and the first row bounds all columns")
    };
    problem.cost.iter().map(|(column, factor)| point[*column].to_f64().value() * factor.approx()).sum()
}

#[test]
fn a_cost_that_drives_a_column_toward_no_bound_is_kept() {
    for problem in (0..200).map(open_problem) {
        let relaxation = solved(&problem);
        let (found, least) = (relaxation.lp.true_objective(), least_cost(&problem, &relaxation));
        assert!((found - least).abs() < 1e-4 * least.abs() + 1e-3, "{found} for {least}");
    }
}

#[test]
fn columns_without_an_upper_bound_leave_a_bound_on_the_cost() {
    for problem in (0..200).map(open_problem) {
        let mut relaxation = solved(&problem);
        let bound = relaxation.estimate(&problem, &problem.bounds).unwrap().least(&problem.bounds);
        let least = least_cost(&problem, &relaxation);
        assert!(bound <= least && least - bound < 1e-4 * least.abs() + 1e-3, "{bound} for {least}");
    }
}

#[test]
fn rows_are_cut_however_many_digits_they_have() {
    let cut_count = |digits: usize| {
        let count_for = |seed: u64| {
            let (random, mut problem) = (&mut Random::new(seed), open_problem(seed));
            let mut mixed = problem.within(&problem.bounds, std::iter::empty());
            for row in &mut mixed.constraints {
                row.sides = row.sides.times(&int(10).pow(digits).into());
                for term in &mut row.terms {
                    term.1 = (0..digits).fold(term.1.clone(), |factor, _| factor * 10 + random.below(10));
                }
            }
            problem = Problem::of(mixed).unwrap();
            cuts::separate(&problem, &mut solved(&problem), &problem.bounds, Vec::new(), random).len()
        };
        (0..50).map(count_for).sum::<usize>()
    };
    let counts = [0, 7, 14].map(cut_count);
    assert!(counts.iter().all(|&count| count > 150), "{counts:?}");
}
