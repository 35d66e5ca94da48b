use super::*;
use crate::base::random::Random;
use crate::benchmarks::generate::{Family, Recipe};
use crate::solver::check::{CheckOptions, Engine, Verdict, check};
use crate::testing::{bounded_model, gapped_model, parse, points, unbounded_model};

fn holders(parts: &[Part], point: &[Int]) -> usize {
    let holds =
        |part: &&Part| part.0.iter().all(|(form, range)| range.contains(&crate::base::linear::evaluate(form, point)));
    parts.iter().filter(holds).count()
}

#[test]
fn each_point_lies_in_exactly_one_part() {
    for seed in 0..150 {
        let random = &mut Random::new(seed);
        let model = match seed % 4 {
            0 => gapped_model(random),
            1 => unbounded_model(random, seed % 8 == 1).0,
            _ => bounded_model(random, seed % 8 == 2),
        };
        let count = 1 + random.below(12);
        let parts = split(&model, count);
        let is_tiny =
            || model.variables.values().all(Range::is_bounded) && points(model.variables.values()).len() < count;
        assert!(parts.len() == count || (parts.len() < count && is_tiny()), "{model:?}");
        for _ in 0..200 {
            let point: Vec<Int> =
                model.variables.values().map(|range| range.clamp(&random.between(-4, 4).into())).collect();
            assert_eq!(holders(&parts, &point), 1, "{model:?}");
        }
    }
}

#[test]
fn a_choice_is_cut_in_halves() {
    let sum: Vec<String> = (0..16).map(|index| format!("x{index}")).collect();
    let model = parse(&format!("min\nst\n{} = 1\nbin\n{}\nend", sum.join(" + "), sum.join(" ")));
    for part in split(&model, 4) {
        let unit = |one: usize| (0..16).map(|index| Int::from(u8::from(index == one))).collect::<Vec<Int>>();
        assert_eq!((0..16).filter(|&one| part.of(&model).verify(&unit(one)).is_ok()).count(), 4);
    }
}

/// The parts have one-sided rows, which the enumeration handles by `slices::pinned`.
#[test]
fn only_the_part_with_the_planted_solution_of_a_market_split_is_feasible() {
    let options = CheckOptions { engine: Engine::ENUMERATION, ..CheckOptions::repeatable(None) };
    for seed in 0..3 {
        let model =
            parse(&Recipe { family: Family::Split, size: 6, bits: 9, feasible: true, seed }.generate().unwrap());
        let parts = split(&model, 5);
        let solution = check(&model, &options).unwrap().whole_point();
        assert!(parts.iter().flat_map(|part| &part.0).all(|row| row.0.len() > 10), "the cuts are lattice directions");
        for part in parts.iter().map(|part| part.of(&model)) {
            let expected = if part.verify(&solution).is_ok() { Verdict::Feasible } else { Verdict::Infeasible };
            assert_eq!(check(&part, &options).unwrap().verdict, expected);
        }
    }
}
