use super::*;
use crate::base::int::{IntExt, int};
use crate::base::linear::evaluate;
use crate::base::random::Random;
use crate::base::range::Range;
use crate::base::resources::budget::Budget;
use crate::compiler::program::Register;
use crate::compiler::program::invariant::{Invariant, SumTest};
use crate::testing::{bounded_model, parse, points, solutions};

#[test]
fn every_solution_has_a_run_within_the_completeness_depth() {
    let mut runs = 0;
    for seed in 0..500 {
        let model = bounded_model(&mut Random::new(seed), false);
        for encoding in [Encoding::Unary, Encoding::Binary] {
            let encoded = Encoded::of_model(&model, encoding);
            for solution in solutions(&Instance::of(&model)).into_iter().take(5) {
                let run = encoded.run_of(&encoded.system_point(&solution));
                let mut state = encoded.machine().initial_state();
                assert!(
                    run.iter().all(|step| encoded.machine().advance(&mut state, step).as_ref() == Ok(step)),
                    "seed {seed}"
                );
                assert!(encoded.machine().is_target(&state));
                assert_eq!(encoded.point_of(&run), solution);
                assert!(run.len() as u64 <= encoded.program.complete_depth().unwrap(), "seed {seed}");
                runs += 1;
            }
        }
    }
    assert!(runs > 500);
}

#[test]
fn every_run_to_the_target_is_a_solution() {
    let mut reached = 0;
    for seed in 0..300 {
        let random = &mut Random::new(seed);
        let model = bounded_model(random, false);
        let encoded = Encoded::of_model(&model, [Encoding::Binary, Encoding::Flat][seed as usize % 2]);
        let choices = encoded.program.input_widths().iter().sum();
        for _ in 0..200 {
            let trace: Vec<Step> = (0..4).map(|_| (0..choices).filter(|_| random.one_in(3)).collect()).collect();
            if let Ok(point) = encoded.solution_of(&trace) {
                assert_eq!(model.verify(&point), Ok(()), "seed {seed}");
                reached += 1;
            }
        }
    }
    assert!(reached > 500);
}

#[test]
fn the_binary_depth_covers_the_smallest_solution_of_an_unbounded_system() {
    let window = points([Range::between(0, 70), Range::between(0, 70)].iter());
    for (a, b, c) in [(61, -59, 1), (1, -64, 0), (35, -36, 1), (2, -1, -69)] {
        let model = parse(&format!("{a} x {b:+} y = {c}\nx + y >= 1"));
        let digits = window
            .iter()
            .filter(|point| model.verify(point).is_ok())
            .map(|point| binary::digits_of(point))
            .min()
            .unwrap();
        assert!(digits as u64 <= Encoded::of_model(&model, Encoding::Binary).program.complete_depth().unwrap());
    }
    // Each row multiplies the least solution by 1000, to 10^9, which has 30 digits.
    let chain = parse("a >= 1\nb - 1000 a >= 0\nc - 1000 b >= 0\nd - 1000 c >= 0");
    assert!(Encoded::of_model(&chain, Encoding::Binary).program.complete_depth().unwrap() >= 30);
}

#[test]
fn the_register_range_includes_the_right_side() {
    let encoded = Encoded::of_model(&parse("x = 100"), Encoding::Unary);
    let register = &encoded.machine().registers[0];
    assert_eq!((&register.min, &register.max), (&int(-100), &int(1)));
}

#[test]
fn a_failed_replay_names_its_step() {
    let encoded = Encoded::of_model(&parse("row: 2 x = 4"), Encoding::Unary);
    let failure = |trace: &[usize]| {
        encoded.solution_of(&trace.iter().map(|&choice| vec![choice]).collect::<Vec<_>>()).unwrap_err().to_string()
    };
    assert_eq!(failure(&[1, 1]), "fails at step 2: r1 (`row`) is 4, outside -4..2");
    assert_eq!(failure(&[0, 7]), "fails at step 2: there is no move 7");
    assert_eq!(failure(&[0, 1]), "fails at step 2: the trace ends with r1 = -2, and the target needs r1 = 0");
}

#[test]
fn the_flat_program_has_a_run_for_every_solution() {
    let mut runs = 0;
    for seed in 0..500 {
        let model = bounded_model(&mut Random::new(seed), seed % 3 == 0);
        let encoded = Encoded::of_model(&model, Encoding::Flat);
        for solution in solutions(&Instance::of(&model)).into_iter().take(5) {
            assert_eq!(encoded.solution_of(&encoded.run_of(&encoded.system_point(&solution))), Ok(solution));
            runs += 1;
        }
    }
    assert!(runs > 250);
}

#[test]
fn open_variables_get_digits_enough_for_what_the_bounded_ones_force() {
    let widths = |text: &str| Encoded::of_model(&parse(text), Encoding::Flat).program.input_widths();
    assert_eq!(widths("x - 100 y <= 0\ny <= 2\nz - x <= 56"), [8, 2, 9], "bounds pass along rows");
    // The least solution has x = 10^6, which has 20 digits.
    assert!(widths("x - 1000 y >= 0\ny = 1000")[0] >= 20);
}

#[test]
fn an_invariant_holds_at_the_start_is_kept_by_each_step_and_excludes_the_target() {
    let mut found = [0; 2];
    for (seed, encoding) in (0..400).flat_map(|seed| [(seed, Encoding::Unary), (seed, Encoding::Binary)]) {
        let random = &mut Random::new(seed);
        let model = bounded_model(random, false);
        let encoded = Encoded::of_model(&model, encoding);
        let Some(invariant) = encoded.invariant(&Budget::unlimited()) else { continue };
        assert!(solutions(&Instance::of(&model)).is_empty(), "seed {seed}");
        let machine = encoded.machine();
        let holds = |state: &[Int]| {
            let sum = evaluate(&invariant.sum, state);
            let passes = match &invariant.test {
                SumTest::Negative { holds } => sum.negative() == *holds,
                SumTest::Multiple { of, holds } => if of.is_zero() { sum } else { sum.modulo(of) }.is_zero() == *holds,
            };
            passes
                && invariant
                    .guards
                    .iter()
                    .all(|&guard| Invariant::values_of(machine, guard).any(|value| value == state[guard]))
        };
        assert!(holds(&machine.initial_state()), "seed {seed}");
        for _ in 0..300 {
            let near_zero = |register: &Register| {
                Range::between(register.min.clone(), register.max.clone()).clamp(&int(random.between(-9, 9)))
            };
            let mut state: Vec<Int> = machine.registers.iter().map(near_zero).collect();
            let step = match encoding {
                Encoding::Unary => vec![random.below(machine.choices.len())],
                _ => (0..machine.choices.len()).filter(|_| random.one_in(2)).collect(),
            };
            if holds(&state) {
                assert!(!machine.is_target(&state), "seed {seed}");
                assert!(machine.advance(&mut state, &step).is_err() || holds(&state), "seed {seed}");
            }
        }
        found[usize::from(matches!(invariant.test, SumTest::Negative { .. }))] += 1;
    }
    assert!(found.iter().all(|&count| count > 40), "{found:?}");
}
