use super::enumeration::SharedEnumeration;
use super::*;
use crate::base::int::{Int, int};
use crate::base::linear::{evaluate, sparse};
use crate::base::random::Random;
use crate::base::range::Range;
use crate::compiler::encode::Encoding;
use crate::instance::Instance;
use crate::model::Model;
use crate::presolve::reformulate;
use crate::solver::prove::branch;
use crate::testing::{models_with_answers, parse, solutions};

/// Runs a search with a limit on work rather than time, so that the tests behave the same on every machine.
fn run(model: &Model, work: u64, search: impl Fn(&Instance, Context<'_>) -> Search) -> Search {
    Budget::unlimited().limited(work, |budget| {
        search(
            &Instance::of(model),
            Context { budget, progress: &Progress::default(), memory: DEFAULT_MEMORY, unwind: None },
        )
    })
}

fn agrees(
    models: impl Iterator<Item = (Model, bool)>,
    percent_decided: usize,
    search: impl Fn(&Instance, Context<'_>) -> Search,
) {
    let mut total = 0;
    let mut decided = [0, 0];
    for (model, is_feasible) in models {
        total += 1;
        match run(&model, 500_000, &search) {
            Ok(Finding::Solution(point)) => assert_eq!(model.verify(&point), Ok(()), "{model:?}"),
            Ok(Finding::Proof(_) | Finding::Certified(_)) => assert!(!is_feasible, "{model:?}"),
            Err(Halt::Failed(error)) => panic!("{error} on {model:?}"),
            Err(_) => continue,
        }
        decided[usize::from(is_feasible)] += 1;
    }
    assert!(
        decided[0] > 0 && decided[1] > 0 && (decided[0] + decided[1]) * 100 >= total * percent_decided,
        "{decided:?} of {total}"
    );
}

fn enumerate(instance: &Instance, context: Context<'_>) -> Search {
    match reformulate(instance, context.budget) {
        Ok(lattice) => {
            Ok(enumeration::search(&lattice.instance, &SharedEnumeration::of(1), context)?.lifted(&lattice.lift))
        }
        Err(ended) => Ok(Finding::Proof(ended.refutation()?)),
    }
}

fn bounded(count: u64) -> impl Iterator<Item = (Model, bool)> {
    models_with_answers(count).filter(|entry| Instance::of(&entry.0).is_bounded())
}

/// Generates dense rows over 11 variables of two or three values, so every solution is at or near a corner of the box.
fn knapsacks(count: u64) -> impl Iterator<Item = (Model, bool)> {
    (0..count).map(|seed| {
        let random = &mut Random::new(seed);
        let mut model =
            Model::numbered((0..11).map(|column| Range::between(0, 1 + u8::from(column == 0 && seed % 2 == 0))));
        let (planted, largest): (Vec<Int>, _) =
            ((0..11).map(|_| int(random.below(2))).collect(), [3, 40, 5000, 1 << 40][random.below(4)]);
        for _ in 0..1 + random.below(2) {
            let terms = sparse((0..11).map(|_| int(random.between(-largest / 2, largest))));
            let side = evaluate(&terms, &planted) + random.between(0, 1);
            model.push_row(None, terms, Range::between(side.clone(), side + random.below(5) / 4));
        }
        let is_feasible = !solutions(&Instance::of(&model)).is_empty();
        (model, is_feasible)
    })
}

#[test]
fn sat_agrees_with_brute_force() {
    for encoding in [Encoding::Flat, Encoding::Binary] {
        let search = |instance: &Instance, context: Context<'_>| sat::search(instance, encoding, context);
        agrees(models_with_answers(400), 75, search);
        agrees(knapsacks(100), 90, search);
    }
}

#[test]
fn sat_on_the_unary_program_agrees_with_brute_force() {
    agrees(bounded(100), 30, |instance, context| sat::search(instance, Encoding::Unary, context));
}

#[test]
fn branching_agrees_with_brute_force() {
    agrees(bounded(1000), 100, branch::search);
    agrees(models_with_answers(200).chain(knapsacks(60)), 75, branch::search);
}

#[test]
fn local_search_finds_most_solutions_and_invents_none() {
    let found = |(model, is_feasible): &(Model, bool)| match run(model, 20_000, local::search) {
        Ok(finding) => {
            assert!(*is_feasible && matches!(finding, Finding::Solution(point) if model.verify(&point).is_ok()));
            true
        }
        Err(_) => false,
    };
    assert!(bounded(400).filter(found).count() > 100);
}

#[test]
fn the_automaton_agrees_with_brute_force() {
    agrees(bounded(200), 50, automaton::search);
}

#[test]
fn enumeration_agrees_with_brute_force() {
    agrees(bounded(1000), 75, enumerate);
    agrees(knapsacks(400), 95, enumerate);
}

/// Returns what each of three threads finds on a market split model that is large enough for subtrees to be shared.
fn team_findings(feasible: bool, seed: u64) -> (Model, Vec<Finding>) {
    use crate::benchmarks::generate::{Family, Recipe};
    let model = parse(&Recipe { family: Family::Split, size: 5, bits: 8, feasible, seed }.generate().unwrap());
    let lattice = reformulate(&Instance::of(&model), &Budget::unlimited()).unwrap();
    let team = SharedEnumeration::of(3);
    let member = || run(&model, u64::MAX, |_, context| enumeration::search(&lattice.instance, &team, context));
    let findings = std::thread::scope(|scope| {
        let threads = [(); 3].map(|()| scope.spawn(member));
        threads.into_iter().flat_map(|thread| thread.join().unwrap()).map(|found| found.lifted(&lattice.lift)).collect()
    });
    (model, findings)
}

#[test]
fn a_team_loses_no_subtree() {
    for seed in 0..6 {
        let (model, findings) = team_findings(true, seed);
        assert!(!findings.is_empty());
        for finding in findings {
            assert!(matches!(finding, Finding::Solution(point) if model.verify(&point).is_ok()), "seed {seed}");
        }
    }
}

#[test]
fn the_last_of_a_team_proves_an_infeasible_model() {
    for seed in 0..3 {
        assert!(matches!(team_findings(false, seed).1[..], [Finding::Proof(_)]), "seed {seed}");
    }
}

#[test]
fn the_automaton_stops_at_its_memory_limit() {
    let model = parse("1000003 x + 2000003 y - 3000017 z = 1");
    let outcome =
        run(&model, u64::MAX, |instance, context| automaton::search(instance, Context { memory: 1 << 20, ..context }));
    assert!(matches!(outcome, Err(Halt::OutOfMemory(reason)) if reason.contains("--memory")));
}

#[test]
fn the_automaton_does_not_blame_memory_for_its_own_limit() {
    let model = parse(&(0..9000).map(|row| format!("1000 x{row} - 999 x{} = 1\n", row + 1)).collect::<String>());
    assert!(
        matches!(run(&model, u64::MAX, automaton::search), Err(Halt::GaveUp(Some(reason))) if reason.contains("fixed limit"))
    );
}

#[test]
fn clause_learning_agrees_with_brute_force() {
    agrees(bounded(400).chain(knapsacks(60)), 60, |instance, context| {
        minimiser::decide_with(learning::minimise, instance, context)
    });
}

/// No single row or bound shows the infeasibility, so only the simplex method's ray can.
#[test]
fn an_infeasible_relaxation_closes_the_root() {
    let rows: String = (0..7).map(|index| format!("x{index} + x{} >= 101\n", (index + 1) % 7)).collect();
    let model = parse(&format!("{rows}x0 + x1 + x2 + x3 <= 202\nx4 + x5 + x6 <= 151"));
    let result = run(&model, 500_000, |instance, context| {
        let mixed = crate::instance::mixed::Mixed::of_instance(instance, &[]);
        Ok(Finding::Proof(mip::minimise(&mixed, &shared_bounds::SharedBounds::wanting(0.into()), context)?))
    });
    assert!(matches!(&result, Ok(Finding::Proof(reason)) if reason.ends_with("in 1 node")), "{result:?}");
}

/// Four jobs on four machines, in random orders, that must end by `horizon`.
fn job_shop(seed: u64, horizon: i64) -> Model {
    let random = &mut Random::new(seed);
    let mut text = String::new();
    let mut on_machine = vec![Vec::new(); 4];
    for job in 0..4 {
        let first = random.below(4);
        for step in 0..4 {
            let start = format!("t{job}{step}");
            let length = random.between(1, 9);
            text += &format!("{start} <= {}\n", horizon - length);
            text += &if step < 3 { format!("t{job}{} - {start} >= {length}\n", step + 1) } else { String::new() };
            for (other, other_length) in &on_machine[(first + step) % 4] {
                let order = format!("o{other}{start}");
                text += &format!(
                    "{order} <= 1\n{start} - {other} + 99 {order} >= {other_length}\n{other} - {start} - 99 {order} >= {}\n",
                    length - 99
                );
            }
            on_machine[(first + step) % 4].push((start, length));
        }
    }
    parse(&text)
}

#[test]
fn clause_learning_agrees_with_sat_on_schedules() {
    let answered = (0..60).map(|seed| {
        let mut model = job_shop(seed, 27 + seed as i64 % 8);
        for range in model.variables.values_mut() {
            *range = Range::between(0, 40);
        }
        let finding =
            run(&model, u64::MAX, |instance, context| sat::search(instance, Encoding::Flat, context)).unwrap();
        (model, matches!(finding, Finding::Solution(_)))
    });
    agrees(answered, 100, |instance, context| minimiser::decide_with(learning::minimise, instance, context));
}

/// The kernel's rank is above the limit for deep insertions.
#[test]
fn many_sparse_equations_are_solved_from_the_centre() {
    let random = &mut Random::new(1);
    let planted: Vec<Int> = (0..190).map(|_| int(random.between(0, 30))).collect();
    let mut model = Model::numbered(vec![Range::NATURAL; planted.len()]);
    for _ in 0..60 {
        let terms: Vec<_> = (0..7).map(|_| (random.below(planted.len()), int(random.between(-4, 4)))).collect();
        let side = evaluate(&terms, &planted);
        model.push_row(None, terms, Range::exactly(side));
    }
    let result = run(&model, 200_000_000, |instance, context| {
        let lattice = crate::presolve::reformulate_evenly(instance, context.budget)?;
        Ok(Finding::Solution(centre::round(&lattice.instance, context)?).lifted(&lattice.lift))
    });
    assert!(matches!(&result, Ok(Finding::Solution(point)) if model.verify(point).is_ok()), "{result:?}");
}

#[test]
fn local_search_moves_a_choice_as_a_whole() {
    let mut text = String::new();
    for node in 0..30 {
        text += &format!("a{node} + b{node} + c{node} = 1\n");
        text.extend(["a", "b", "c"].map(|colour| format!("{colour}{node} + {colour}{} <= 1\n", (node + 1) % 30)));
    }
    let mut model = parse(&text);
    for range in model.variables.values_mut() {
        *range = Range::between(0, 1);
    }
    let result = run(&model, 20_000, local::search);
    assert!(matches!(&result, Ok(Finding::Solution(point)) if model.verify(point).is_ok()), "{result:?}");
}

#[test]
fn few_of_very_many_columns_are_enough() {
    let random = &mut Random::new(1);
    let planted: Vec<Int> = (0..400).map(|_| int(random.between(0, 1))).collect();
    let mut model = Model::numbered(vec![Range::NATURAL; planted.len()]);
    for _ in 0..10 {
        let terms = sparse(planted.iter().map(|_| int(random.between(0, 5))).collect::<Vec<_>>());
        let side = evaluate(&terms, &planted);
        model.push_row(None, terms, Range::exactly(side));
    }
    let result =
        run(&model, 100_000_000, |instance, context| few_columns::search(instance, context).map(Finding::Solution));
    assert!(matches!(&result, Ok(Finding::Solution(point)) if model.verify(point).is_ok()), "{result:?}");
}
