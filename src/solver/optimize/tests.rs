use super::*;
use crate::base::int::{Int, int};
use crate::base::linear::evaluate;
use crate::base::random::Random;
use crate::base::range::Range;
use crate::base::rational::show;
use crate::solver::engines::minimiser::Minimiser;
use crate::solver::engines::{Context, mip, sat};
use crate::testing::{bounded_model, gapped_model, parse, solutions, with_objective};

fn agrees_with_brute_force(model: &Model, engines: &[Engine]) {
    let objective = model.objective().unwrap();
    let cost = objective.cost();
    let least = solutions(&Instance::of(model)).iter().map(|point| evaluate(&cost, point)).min();
    let optimum = least.map(|cost| show(&objective.value_of_cost(&cost)));
    let outcome = if optimum.is_some() { Outcome::Optimal } else { Outcome::Infeasible };
    for (&engine, presolve) in engines.iter().flat_map(|engine| [(engine, true), (engine, false)]) {
        let result = optimize(model, &CheckOptions { engine, presolve, ..CheckOptions::repeatable(None) }).unwrap();
        assert_eq!(
            (result.outcome(), result.objective(), result.bound()),
            (outcome, optimum.as_deref(), optimum.as_deref()),
            "{engine:?} {presolve} {model:?}"
        );
    }
}

#[test]
fn every_engine_finds_the_optimum_of_small_models() {
    for seed in 0..250 {
        let mut random = Random::new(seed);
        let scale = if seed % 5 == 0 { Int::ONE << [30, 49, 70][random.below(3)] } else { Int::ZERO };
        let model = with_objective(bounded_model(&mut random, seed % 4 == 0), &mut random, &scale);
        agrees_with_brute_force(&model, &[Engine::BUILTIN, Engine::BRANCH, Engine::SAT]);
        if seed % 5 != 0 && seed % 4 != 0 {
            agrees_with_brute_force(&model, &[Engine::LEARNING, "builtin-sweep".parse().unwrap()]);
        }
    }
}

#[test]
fn cuts_cores_and_clauses_keep_the_optimum() {
    for seed in 0..300 {
        let mut random = Random::new(seed);
        let model = with_objective(gapped_model(&mut random), &mut random, &int([0, 1000][seed as usize % 2]));
        agrees_with_brute_force(&model, &[Engine::BRANCH, Engine::SAT, Engine::LEARNING]);
    }
}

#[test]
fn an_engine_without_an_objective_searches_over_the_bound() {
    let mut model = parse("3 x + 5 y >= 17\nx <= 4\ny <= 4");
    model.minimize(&[(4, "x"), (7, "y")]).unwrap();
    let result =
        optimize(&model, &CheckOptions { engine: Engine::AUTOMATON, presolve: false, ..CheckOptions::default() })
            .unwrap();
    assert_eq!(
        (result.outcome(), result.objective(), result.decided_by()),
        (Outcome::Optimal, Some("23"), Some("builtin-automaton"))
    );
}

/// The bounds become rows, so that only the rows keep the objective finite.
#[test]
fn free_variables_have_the_same_optimum() {
    for seed in 0..150 {
        let mut random = Random::new(seed);
        let bounded = with_objective(bounded_model(&mut random, false), &mut random, &Int::ZERO);
        let mut free = bounded.clone();
        for index in 0..free.variables.len() {
            let range = std::mem::replace(&mut free.variables[index], Range::ALL);
            free.push_row(None, vec![(index, Int::ONE)], range);
        }
        let options = CheckOptions { presolve: seed % 2 == 0, ..CheckOptions::repeatable(None) };
        let [first, second] = [&bounded, &free].map(|model| optimize(model, &options).unwrap());
        assert_eq!((first.outcome(), first.objective()), (second.outcome(), second.objective()), "{free:?}");
    }
}

#[test]
fn a_ray_is_whole_and_needs_a_solution_to_start_from() {
    let outcome_of = |text: &str| {
        let mut model = parse(text);
        model.maximize(&[(1, "x")]).unwrap();
        optimize(&model, &CheckOptions::repeatable(None)).unwrap()
    };
    let result = outcome_of("3 x - 7 y = 1");
    let ray: Vec<i64> = result.ray().map(|(_, step)| step.parse().unwrap()).collect();
    assert_eq!((result.outcome(), result.bound()), (Outcome::Unbounded, None));
    assert!(ray[0] > 0 && 3 * ray[0] == 7 * ray[1], "{ray:?}");
    assert_eq!(outcome_of("x - y = 0\n6 u + 10 v + 15 w = 29").outcome(), Outcome::Infeasible);
}

/// Each engine is stopped after ever more work. Its bounds must be true, and must get past what the ranges give.
#[test]
fn a_search_that_is_stopped_gives_a_true_bound() {
    let by_branch_and_cut: Minimiser = |instance, incumbent, context| {
        mip::minimise(
            &crate::instance::mixed::Mixed::of_instance(instance, incumbent.cost),
            incumbent.shared_bounds,
            context,
        )
    };
    let minimisers = [by_branch_and_cut, sat::relax_cores];
    for minimise in minimisers {
        let mut telling_bounds = 0;
        for seed in 0..120 {
            let random = &mut Random::new(seed);
            let model = with_objective(gapped_model(random), random, &int(10));
            let instance = Instance::of(&model);
            let cost = model.objective().unwrap().cost();
            let least = solutions(&instance).iter().map(|point| evaluate(&cost, point)).min().unwrap();
            for work in (6..20).map(|bits| 1 << bits) {
                let block = Block::blank(instance.clone(), cost.clone());
                let progress = Progress::default();
                let incumbent = block.incumbent();
                incumbent.raise_bound(instance.activity(&cost).lower.unwrap());
                let search = |budget: &Budget<'_>| {
                    minimise(
                        &instance,
                        &incumbent,
                        Context { budget, progress: &progress, memory: 1 << 30, unwind: None },
                    )
                };
                if Budget::unlimited().limited(work, search).is_ok() {
                    break;
                }
                let bound = incumbent.bound().unwrap();
                assert!(bound <= least, "seed {seed}: {bound} after {work}, but the optimum is {least}");
                telling_bounds += usize::from(Some(&bound) > instance.activity(&cost).lower.as_ref());
                let result = Optimization::so_far(&model, block.shared_bounds.standing(), String::new()).unwrap();
                assert_eq!(result.bound(), Some(&*show(&model.objective().unwrap().value_of_cost(&bound))));
            }
        }
        assert!(telling_bounds > 10, "{telling_bounds}");
    }
}

/// Only the rows bound the cost, so the ranges give the search no bound to bisect from.
#[test]
fn slicing_takes_its_first_bound_from_the_relaxation() {
    let mut model = parse("7 x - 9 y >= 1\n3 y - 2 x >= 5\nx + y <= 1000000000000");
    for range in model.variables.values_mut() {
        *range = Range::ALL;
    }
    let block = Block::blank(Instance::of(&model), vec![(0, Int::ONE)]);
    let first_bound = (1..200).find_map(|steps| {
        let _ = Budget::unlimited().limited(100 * steps, |budget| {
            let context = Context { budget, progress: &Progress::default(), memory: 1 << 30, unwind: None };
            crate::solver::prove::slices::minimise(&block.as_mixed(), &block.shared_bounds, context)
        });
        block.shared_bounds.standing().bound
    });
    assert_eq!(first_bound, Some(16.into()));
}
