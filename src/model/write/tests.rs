use super::*;
use crate::base::int::{Int, int};
use crate::base::random::Random;
use crate::base::range::Range;
use crate::instance::Instance;
use crate::testing::{bounded_model, parse, points, solutions};

const ODD_NAMES: [&str; 12] = ["*/", "main", "end", "a b", "$(x)", "<svg>", "and", "|", "1x", "é", "v1", "inf"];

fn with_odd_names(model: Model, random: &mut Random) -> Model {
    let first = random.below(ODD_NAMES.len());
    let renamed = model
        .variables
        .into_values()
        .enumerate()
        .map(|(index, range)| (ODD_NAMES[(first + index) % ODD_NAMES.len()].into(), range));
    let mut model = Model { variables: renamed.collect(), ..model };
    for row in &mut model.constraints {
        row.name = ODD_NAMES[random.below(3)].into();
    }
    model
}

#[test]
fn lp_and_smtlib_keep_exactly_the_solutions() {
    for seed in 0..300 {
        let random = &mut Random::new(seed);
        let mut model = with_odd_names(bounded_model(random, seed % 2 == 0), random);
        let window: Vec<Range> =
            model.variables.values().map(|range| range.plus_multiple(&Int::ONE, &Range::between(-1, 1))).collect();
        if seed % 3 == 0 {
            model.variables[0] = [Range::ALL, Range::at_most(1), Range::at_least(-1)][random.below(3)].clone();
        }
        for target in [Target::Lp, Target::Smt2] {
            let again = parse(&to_text(&model, target).unwrap());
            assert!(
                points(window.iter()).iter().all(|point| again.verify(point).is_ok() == model.verify(point).is_ok()),
                "seed {seed}"
            );
        }
    }
}

#[test]
fn opb_has_one_solution_for_each_of_the_model() {
    for seed in 0..150 {
        let random = &mut Random::new(seed);
        let model = with_odd_names(bounded_model(random, seed % 2 == 0), random);
        let again = parse(&to_text(&model, Target::Opb).unwrap());
        assert_eq!(solutions(&Instance::of(&again)).len(), solutions(&Instance::of(&model)).len(), "seed {seed}");
    }
}

#[test]
fn a_bound_past_1e20_stays_exact_in_lp() {
    let huge = int(10).pow(25);
    let again = parse(&to_text(&Model::numbered([Range::between(-&huge, huge.clone())]), Target::Lp).unwrap());
    assert_eq!(
        [-&huge - 1, -&huge, huge.clone(), huge + 1].map(|value| again.verify(&[value]).is_ok()),
        [false, true, true, false]
    );
}

#[test]
fn opb_refuses_an_unbounded_variable_by_name() {
    assert!(to_text(&parse("wide = 1"), Target::Opb).unwrap_err().to_string().contains("`wide`"));
}

#[test]
fn an_objective_is_kept_on_request_or_its_units_are_told() {
    let model = parse("Maximize\n 0.5 x - 2 y - 1.25\nst\nx + y <= 3\nbounds\n1 <= x <= 2\ny <= 1\ngen x y\nend");
    let written = |target| to_text_with(&model, model.objective().ok(), target).unwrap();
    assert_eq!(
        parse(&written(Target::Lp)).objective().unwrap().value_of(&[2.into(), 1.into()]),
        model.objective().unwrap().value_of(&[2.into(), 1.into()])
    );
    assert!(written(Target::Lp).starts_with("Maximize\n obj: + 0.5 x - 2 y - 1.25\n"));
    assert!(
        written(Target::Smt2)
            .contains("0.1 times the one below, plus -1.25.\n(maximize (+ (+ (* 5 |x|) (* (- 20) |y|)) 0))")
    );
    assert!(written(Target::Opb).contains("-0.1 times the one below, plus -0.75.\nmin: -5 x1 +20 x2 ;"));
    assert!(to_text(&model, Target::Lp).unwrap().starts_with("Minimize\n obj: + 0 x + 0 y\n"));
}
