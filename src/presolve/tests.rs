use super::*;
use crate::base::int::{Int, int};
use crate::base::random::Random;
use crate::base::range::Range;
use crate::instance::Finding;
use crate::model::Model;
use crate::numerics::lattice;
use crate::solver::engines::{Context, DEFAULT_MEMORY, Progress};
use crate::solver::prove::branch;
use crate::testing::{bounded_model, models_with_answers, parse, solutions};

fn left_by<T>(pass: Pass<T>) -> Option<T> {
    match pass {
        Ok(value) => Some(value),
        Err(Ended::Infeasible(_)) => None,
        Err(Ended::Stopped(stop)) => panic!("{stop:?}"),
    }
}

fn point_of(paths: Result<Paths, Stop>) -> Option<Vec<Int>> {
    match paths.unwrap() {
        Paths::Solved(point) => Some(point),
        Paths::Refuted { .. } => None,
        Paths::Undecided => panic!("the instance is a graph"),
    }
}

/// Solves what a pass leaves by branch and bound, which has its own test against brute force.
fn solve(instance: &Instance) -> Option<Vec<Int>> {
    let budget = Budget::unlimited();
    let closed = if instance.has_empty_range() { Ok(instance.clone()) } else { close_open_sides(instance, &budget) };
    let reduction = left_by(reformulate(&left_by(closed)?, &budget))?;
    let context = Context { budget: &budget, progress: &Progress::default(), memory: DEFAULT_MEMORY, unwind: None };
    match branch::search(&reduction.instance, context).unwrap().lifted(&reduction.lift) {
        Finding::Solution(point) => Some(point),
        Finding::Proof(_) | Finding::Certified(_) => None,
    }
}

fn keeps_feasibility_and_lifts(pass: impl Fn(Instance, &Budget<'_>) -> Pass) {
    let mut answers = [0, 0];
    for (model, is_feasible) in models_with_answers(600).filter(|entry| !Instance::of(&entry.0).has_empty_range()) {
        let lifted = left_by(pass(Instance::of(&model), &Budget::unlimited()))
            .and_then(|reduction| solve(&reduction.instance).map(|point| reduction.lift.apply(&point)));
        assert_eq!(lifted.map(|point| model.verify(&point)), is_feasible.then_some(Ok(())), "{model:?}");
        answers[usize::from(is_feasible)] += 1;
    }
    assert!(answers.iter().all(|&count| count > 150), "{answers:?}");
}

#[test]
fn tightening_is_sound() {
    keeps_feasibility_and_lifts(|instance, budget| tighten::tighten(instance, &[], budget));
}

#[test]
fn fixing_parities_is_sound() {
    keeps_feasibility_and_lifts(|instance, budget| {
        Ok(parity::fix_parities(&instance, budget)?.unwrap_or(Reduction::unchanged(instance)))
    });
}

/// The model is the Lights Out puzzle on a ring: each lamp is toggled by its own switch and by both neighbours'.
#[test]
fn parity_alone_solves_lights_out() {
    let solved = |lamps: usize| {
        let mut model =
            crate::model::Model::numbered([vec![Range::BINARY; lamps], vec![Range::NATURAL; lamps]].concat());
        for lamp in 0..lamps {
            let switches = (0..3).map(|step| ((lamp + step) % lamps, int(1)));
            model.push_row(
                None,
                switches.chain([(lamps + lamp, int(-2))]).collect(),
                Range::exactly(u8::from(lamp == 0)),
            );
        }
        let left = left_by(simplify(Instance::of(&model), &Budget::unlimited()))?;
        Some(left.instance.rows.is_empty() && model.verify(&left.lift.apply(&[])).is_ok())
    };
    // One lamp can be lit alone unless 3 divides their number.
    assert_eq!((solved(200), solved(201)), (Some(true), None));
}

#[test]
fn diving_is_sound_and_finds_solutions() {
    let found = std::cell::Cell::new(0);
    keeps_feasibility_and_lifts(|instance, budget| {
        let point = lp_bounds::dive(&instance, budget)?;
        found.set(found.get() + usize::from(point.is_some()));
        Ok(point.map_or(Reduction::unchanged(instance), Reduction::solved))
    });
    assert!(found.get() > 100, "{found:?}");
}

#[test]
fn settling_is_sound() {
    keeps_feasibility_and_lifts(settle);
}

#[test]
fn reformulation_is_sound() {
    keeps_feasibility_and_lifts(|instance, budget| reformulate(&instance, budget));
}

#[test]
fn closing_open_sides_is_sound() {
    keeps_feasibility_and_lifts(|instance, budget| close_open_sides(&instance, budget).map(Reduction::unchanged));
}

#[test]
fn splitting_into_blocks_and_moving_to_zero_are_sound() {
    keeps_feasibility_and_lifts(|instance, _| {
        let parts = blocks::split(instance).into_iter().map(|block| (block.columns, block.instance.non_negative()));
        Ok(blocks::join(parts.collect()))
    });
}

#[test]
fn all_passes_together_are_sound() {
    keeps_feasibility_and_lifts(for_program);
}

#[test]
fn lattice_form_with_bounds_keeps_every_single_solution() {
    for seed in 0..400 {
        let instance = Instance::of(&bounded_model(&mut Random::new(seed), seed % 4 == 0));
        let budget = Budget::unlimited();
        if instance.has_empty_range() {
            continue;
        }
        let bounded = left_by(reformulate(&instance, &budget)).and_then(|mut reduction| {
            left_by(lp_bounds::bound_columns(&mut reduction.instance, &budget))?;
            left_by(lp_bounds::shave_last_column(&mut reduction.instance, &budget)).map(|()| reduction)
        });
        let mut lifted: Vec<_> = bounded
            .iter()
            .flat_map(|left| solutions(&left.instance).into_iter().map(|point| left.lift.apply(&point)))
            .collect();
        lifted.sort();
        assert_eq!(lifted, solutions(&instance), "seed {seed}");
    }
}

#[test]
fn reasons_are_in_the_users_terms() {
    for (text, reason) in [
        (
            "c1: 7 a - 3 b + 5 c = 7427\nc2: 7 a + 10 b + 2 c = 7085",
            "c1 + c2 has every coefficient divisible by 7, but its right-hand side is not",
        ),
        ("half: 0.2 a + 0.4 b = 0.3", "10 half has every coefficient divisible by 2, but its right-hand side is not"),
        (
            "r: 1 <= 3 a - 3 b <= 2",
            "r has every coefficient divisible by 3, but no multiple of 3 lies between its bounds",
        ),
        ("p: a + b = 1\nq: a + b = 2", "in p - q every coefficient cancels, but the right-hand side does not"),
        (
            "p: a + b >= 5\nq: a + 2 b <= 3",
            "p - q must be at least 2, but within the variables' bounds it is at most 0",
        ),
    ] {
        assert_eq!(in_model_terms(&parse(text), &Budget::unlimited()).as_deref(), Some(reason));
    }
}

#[test]
fn no_reason_is_given_for_a_feasible_model() {
    for (model, _) in models_with_answers(300).filter(|entry| entry.1) {
        assert_eq!(in_model_terms(&model, &Budget::unlimited()), None, "{model:?}");
    }
}

#[test]
fn sparse_zero_one_models_stay_sparse() {
    let mut model = crate::model::Model::numbered(vec![Range::BINARY; 32]);
    for row in 0..32 {
        model.push_row(None, [0, 1, 6, 11].map(|step| ((row + step) % 32, int(1))).into(), Range::exactly(1));
    }
    let left = left_by(for_program(Instance::of(&model), &Budget::unlimited())).unwrap().instance;
    assert_eq!((left.columns.len(), left.nonzeros()), (32, 128));
}

#[test]
fn a_bounded_direction_is_isolated_among_huge_unbounded_ones() {
    let rows = "9007199254740979 a - 9007199254740969 b - 54 c + 9007199254741018 d = 45035996273704786
        9007199254741035 b + 9007199254741040 c + 9007199254740988 d = 18014398509482032";
    let model = parse(&format!("min\nst\n{rows}\nbounds\na free\nb free\nbin\nd\ngen\na b c\nend"));
    let lift = left_by(reformulate(&Instance::of(&model), &Budget::unlimited())).unwrap().lift;
    assert_eq!(
        lift.0[3].terms.iter().map(|term| term.0).collect::<Vec<_>>(),
        [1],
        "d depends on the last variable alone"
    );
}

#[test]
fn vectors_that_floats_take_for_parallel_are_still_reduced() {
    let rows = "9223372036854775812 a - 3 c - 6 d = -18446744073709551723
        9223372036854775812 a - 9223372036854775815 b + 9223372036854775807 c + 9223372036854775807 d = 55340232221128654728";
    let model = parse(&format!("min\nst\n{rows}\nbounds\n-2 <= a <= 1\ngen\na b c d\nend"));
    let lift = left_by(reformulate(&Instance::of(&model), &Budget::unlimited())).unwrap().lift;
    assert_eq!(lift.0[0].terms.len(), 1, "a depends on one variable alone");
}

#[test]
fn endless_propagation_ends() {
    let model = parse("x - y >= 1\n100000000000 y - 99999999999 x >= 0");
    let reduction = left_by(simplify(Instance::of(&model), &Budget::unlimited())).unwrap();
    assert_eq!(model.verify(&reduction.lift.apply(&solve(&reduction.instance).unwrap())), Ok(()));
}

/// Returns a chain in which each `x(i+1) - x(i)` lies in `step` and the last variable is at most `end`. The rows are in
/// a random order.
fn shuffled_chain(length: usize, step: &Range, end: usize) -> Instance {
    let mut model = crate::model::Model::numbered(vec![Range::NATURAL; length + 1]);
    model.variables[length] = Range::between(0, end);
    let random = &mut Random::new(1);
    let mut links: Vec<usize> = (0..length).collect();
    links.sort_by_cached_key(|_| random.word());
    for link in links {
        model.push_row(None, vec![(link, int(-1)), (link + 1, int(1))], step.clone());
    }
    Instance::of(&model)
}

#[test]
fn a_chain_in_any_order_takes_linear_work() {
    const LENGTH: usize = 5000;
    for step in [Range::at_least(1), Range::exactly(1)] {
        let tightened = |end| {
            let instance = shuffled_chain(LENGTH, &step, end);
            left_by(Budget::unlimited().limited(100 * LENGTH as u64, |budget| tighten::tighten(instance, &[], budget)))
        };
        assert!(tightened(LENGTH - 1).is_none());
        assert!(tightened(LENGTH).unwrap().instance.columns.is_empty());
    }
}

#[test]
fn a_cycle_that_pushes_for_ever_is_refuted_and_one_that_ends_is_not() {
    let tightened = |text: &str| tighten::tighten(Instance::of(&parse(text)), &[], &Budget::unlimited());
    for text in
        ["a: y - x >= 1\nb: z - y >= 1\nc: x - z >= -1", "a: y - 2 x >= 1\nb: z - y + w >= 0\nc: x - z >= 0\nw <= 0"]
    {
        assert!(matches!(tightened(text), Err(Ended::Infeasible(reason)) if reason.contains("form a cycle")), "{text}");
    }
    let left = tightened("x - y >= 1\n1000000 y - 999999 x >= 0").unwrap();
    assert_eq!(left.lift.apply(&left.instance.origin()), [int(1_000_000), int(999_999)]);
}

#[test]
fn implied_bounds_do_not_grow_without_limit() {
    let rows: String = (0..400).map(|link| format!("x{} - 1e999 x{link} >= 0\n", link + 1)).collect();
    let left = left_by(tighten::tighten(Instance::of(&parse(&format!("x0 >= 1\n{rows}"))), &[], &Budget::unlimited()))
        .unwrap();
    let bits: usize = left.lift.apply(&left.instance.origin()).iter().map(crate::base::int::IntExt::bits).sum();
    assert!((1 << 20..1 << 27).contains(&bits), "{bits}");
}

#[test]
fn differences_are_decided_as_brute_force_does() {
    let mut answers = [0, 0];
    for seed in 0..400 {
        let random = &mut Random::new(seed);
        let mut model = Model::numbered((0..4).map(|_| Range::between(random.between(-2, 0), random.between(0, 3))));
        for _ in 0..1 + random.below(6) {
            let first = random.below(4);
            let side = random.between(-2, 2);
            let terms = vec![(first, int(1)), ((first + 1 + random.below(3)) % 4, int(-1))];
            model.push_row(
                None,
                terms,
                if random.one_in(2) { Range::at_least(side) } else { Range::between(side, side + 2) },
            );
        }
        let instance = Instance::of(&model);
        let point = point_of(differences::solve_differences(&instance, &Budget::unlimited()));
        let is_feasible = !solutions(&instance).is_empty();
        assert_eq!(point.map(|point| model.verify(&point)), is_feasible.then_some(Ok(())), "{model:?}");
        answers[usize::from(is_feasible)] += 1;
    }
    assert!(answers.iter().all(|&count| count > 80), "{answers:?}");
}

#[test]
fn congruences_refute_what_dense_elimination_does_with_small_primes() {
    let budget = Budget::unlimited();
    let mut refuted = 0;
    for seed in 0..300 {
        let random = &mut Random::new(seed);
        let mut model = Model::numbered(vec![Range::ALL; 8]);
        for _ in 0..4 + random.below(5) {
            let terms = (0..3).map(|_| (random.below(8), int(random.between(-3, 3)))).collect();
            model.push_row(None, terms, Range::exactly(random.between(-5, 5)));
        }
        let instance = Instance::of(&model);
        let is_refuted = refute_equations(&instance, &budget).unwrap().is_some();
        match lattice::equations::solve(&instance, &budget).unwrap() {
            lattice::equations::Solutions::Lattice { .. } => assert!(!is_refuted, "{model:?}"),
            lattice::equations::Solutions::None(obstruction) => {
                assert!(is_refuted || ![0, 2, 3, 5, 7, 11, 13].map(int).contains(&obstruction.modulus), "{model:?}");
            }
        }
        refuted += usize::from(is_refuted);
    }
    assert!((100..290).contains(&refuted), "{refuted}");
}

#[test]
fn flows_are_decided_as_brute_force_does() {
    let mut answers = [0, 0];
    for seed in 0..400 {
        let random = &mut Random::new(seed);
        let mut model = Model::numbered((0..6).map(|_| Range::between(random.between(-1, 1), random.between(1, 2))));
        let mut nodes = vec![Vec::new(); 5];
        for column in 0..6 {
            let tail = random.below(5);
            nodes[tail].push((column, -1));
            nodes[(tail + 1 + random.below(4)) % 5].push((column, 1));
        }
        for terms in nodes.into_iter().skip(random.below(2)) {
            let sign = 2 * random.between(0, 1) - 1;
            let side = random.between(-2, 1);
            let range = [Range::at_least(side), Range::at_most(side + 1), Range::between(side, side + 2)]
                [random.below(3)]
            .clone();
            model.push_row(None, terms.into_iter().map(|(column, unit)| (column, int(unit * sign))).collect(), range);
        }
        let instance = Instance::of(&model);
        let point = point_of(flows::solve_flow(&instance, &Budget::unlimited()));
        let is_feasible = !solutions(&instance).is_empty();
        assert_eq!(point.map(|point| model.verify(&point)), is_feasible.then_some(Ok(())), "{model:?}");
        answers[usize::from(is_feasible)] += 1;
    }
    assert!(answers.iter().all(|&count| count > 60), "{answers:?}");
}
