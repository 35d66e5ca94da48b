use super::*;
use crate::base::int::{Int, IntExt, int};
use crate::base::linear::{Term, sparse};
use crate::base::range::Range;
use crate::base::resources::budget::Budget;
use crate::instance::Instance;
use crate::model::Model;
use crate::numerics::simplex::rational::{self, Solved};
use crate::numerics::simplex::sparse::Ending;
use crate::solver::engines::{DEFAULT_MEMORY, Progress};

fn mixed(model: &Model, cost: &[Term]) -> Mixed {
    Mixed::of_instance(&Instance::of(model), cost)
}

fn solved(problem: &Problem) -> Relaxation {
    let mut relaxation = Relaxation::of(problem);
    assert_eq!(relaxation.lp.solve(f64::INFINITY, 1000, &Budget::unlimited()), Ok(Ending::Optimal));
    relaxation
}

/// Returns a problem whose columns have no upper bounds, and whose rows have both signs and keep the cost bounded.
fn open_problem(seed: u64) -> Problem {
    let random = &mut Random::new(seed);
    let mut model = Model::numbered(vec![Range::NATURAL; 12]);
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
        let found = relaxation.lp.true_objective();
        let least = least_cost(&problem, &relaxation);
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
            let random = &mut Random::new(seed);
            let mut problem = open_problem(seed);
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

/// Returns a model with columns on a ring and every rotation of some covering rows. A nonzero `flaw` changes one cost,
/// which breaks that symmetry.
fn ring(seed: u64, flaw: i64) -> (Model, Vec<Term>) {
    let random = &mut Random::new(seed);
    let count = 2 * random.between(9, 13) as usize;
    let period = 1 + random.below(2);
    let mut model = Model::numbered(vec![Range::between(0, random.pick(&[1, 1, 2])); count]);
    for _ in 0..1 + random.below(2) {
        let terms: Vec<(usize, i64)> = (0..5).map(|_| (random.below(count), random.between(1, 4))).collect();
        let side = random.between(2, 5);
        for turn in 0..count {
            let turned = terms.iter().map(|&(column, factor)| ((column + turn) % count, int(factor)));
            model.push_row(None, turned.collect(), Range::at_least(side));
        }
    }
    (model, sparse((0..count).map(|column| int(10 + (column % period) as i64 - flaw * i64::from(column == 7)))))
}

fn orbit_of_first(problem: Mixed) -> usize {
    let symmetries = symmetry::Symmetries::of(&Problem::of(problem).unwrap(), &Budget::unlimited()).unwrap();
    symmetries.images(domain::Change { column: 0, side: problem::UPPER, value: 0.0 }).len()
}

#[test]
fn a_symmetry_is_found_and_must_hold_to_the_last_digit() {
    let large = Int::ONE << 80;
    let mut model = Model::numbered(vec![Range::between(0, 1); 7]);
    for turn in 0..7 {
        let terms = [(0, 1), (1, 2), (3, 4)].map(|(column, factor)| ((column + turn) % 7, &large * factor));
        model.push_row(None, terms.to_vec(), Range::at_least(large.clone()));
    }
    let whole = mixed(&model, &sparse(vec![large; 7]));
    assert_eq!(orbit_of_first(whole.clone()), 7);
    let flaws: [fn(&mut Mixed); 5] = [
        |mixed| mixed.cost[2].1 += 1,
        |mixed| mixed.constraints[2].terms[0].1 += 1,
        |mixed| mixed.constraints[2].sides = mixed.constraints[2].sides.minus(&1.into()),
        |mixed| mixed.variables[2].bounds.upper = None,
        |mixed| mixed.variables[2].is_integer = false,
    ];
    for flaw in flaws {
        let mut flawed = whole.clone();
        flaw(&mut flawed);
        assert_eq!(orbit_of_first(flawed), 1);
    }
}

/// The root's heuristics would find these optima, so the test runs only the tree search.
#[test]
fn branching_on_orbits_keeps_the_optimum() {
    use crate::solver::search::Block;

    let budget = &Budget::unlimited();
    let progress = &Progress::default();
    let context = Context { budget, progress, memory: DEFAULT_MEMORY, unwind: None };
    let mut symmetric = 0;
    for seed in 0..36 {
        let (model, cost) = ring(seed, [0, 0, 1][seed as usize % 3]);
        let oracle = Block::blank(Instance::of(&model), cost.clone());
        crate::solver::engines::sat::relax_cores(&oracle.instance, &oracle.incumbent(), context).unwrap();
        let mixed = mixed(&model, &cost);
        let shared_bounds = SharedBounds::new(None);
        let tally = Tally::default();
        let Ok(reduced) = presolve::mixed::reduce(mixed.clone(), budget) else { continue };
        let problem = Problem::of(reduced.mixed).unwrap();
        let goal = Goal::new(&mixed, &shared_bounds).within(
            reduced.postsolve,
            &reduced.scale,
            &problem.within(&problem.bounds, std::iter::empty()),
        );
        let mut solver = Solver::new(&problem, goal, Schedule::new(0, false, Experience::NONE), &tally, context);
        solver.schedule.note_heuristic(u64::MAX / 2, false);
        assert!(matches!(solver.search_tree(), Ok(End::Exhausted)));
        let least = |shared_bounds: &SharedBounds| shared_bounds.standing().best.map(|best| best.cost);
        assert_eq!(least(&shared_bounds), least(&oracle.shared_bounds), "seed {seed}");
        symmetric += usize::from(tally.nodes.get() > 10 && orbit_of_first(mixed.clone()) > 1);
    }
    assert!(symmetric > 10, "{symmetric}");
}

/// Returns a model in which each customer's continuous demand is met by open sites. Each site that is open costs 1.
fn sites(seed: u64) -> Mixed {
    const SITES: usize = 6;
    let random = &mut Random::new(seed);
    let customers = 2 + random.below(8);
    let mut model = Model::numbered(vec![Range::between(0, 1); SITES * (1 + customers)]);
    let share = |customer: usize, site: usize| SITES * (1 + customer) + site;
    for customer in 0..customers {
        model.push_row(None, (0..SITES).map(|site| (share(customer, site), int(3))).collect(), Range::exactly(2));
    }
    for site in 0..SITES {
        let loads = (0..customers).map(|customer| (share(customer, site), int(random.between(3, 7))));
        model.push_row(None, [(site, int(-9))].into_iter().chain(loads).collect(), Range::at_most(0));
    }
    let mut mixed = mixed(&model, &sparse(vec![Int::ONE; SITES]));
    for variable in &mut mixed.variables[SITES..] {
        variable.is_integer = false;
    }
    mixed
}

#[test]
fn any_point_is_repaired_to_an_exact_solution_without_a_relaxation() {
    let budget = &Budget::unlimited();
    let context = Context { budget, progress: &Progress::default(), memory: DEFAULT_MEMORY, unwind: None };
    for seed in 0..40 {
        let mixed = sites(seed);
        let problem = Problem::of(mixed.clone()).unwrap();
        let shared_bounds = SharedBounds::new(None);
        let tally = Tally::default();
        let schedule = Schedule::new(0, false, Experience::NONE);
        let mut solver = Solver::new(&problem, Goal::new(&mixed, &shared_bounds), schedule, &tally, context);
        let value = [0.0, 0.4, 7.0, f64::NAN, f64::NEG_INFINITY][seed as usize % 5];
        solver.round_and_repair(&vec![value; mixed.variables.len()], 1_000_000).unwrap();
        let best = shared_bounds.standing().best.unwrap_or_else(|| panic!("seed {seed} has no solution"));
        assert_eq!(mixed.cost_of_solution(&best.point), Some(best.cost), "seed {seed}");
        assert_eq!(solver.relaxation.lp.iterations, 0);
    }
}
