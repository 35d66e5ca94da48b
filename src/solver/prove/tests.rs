use super::*;
use crate::base::int::int;
use crate::base::linear::evaluate;
use crate::base::random::Random;
use crate::base::rational::from_integers;
use crate::benchmarks::generate::{Family, Recipe};
use crate::proof::{Shown, verify};
use crate::solver::check::Engine;
use crate::testing::{bounded_model, gapped_model, models_with_answers, parse, solutions, with_objective};

fn certificate(model: &Model, claim: Claim, engine: Engine) -> Option<String> {
    let options = CheckOptions { engine, ..CheckOptions::repeatable(None) };
    let mut text = Vec::new();
    let found = prove(model, claim, &std::env::temp_dir(), &options, &Budget::unlimited(), &Progress::default());
    found.unwrap().done()?.write(&mut text).unwrap();
    Some(String::from_utf8(text).unwrap())
}

fn assert_refutes(model: &Model, engine: Engine) {
    let text =
        certificate(model, Claim::Infeasible, engine).unwrap_or_else(|| panic!("{engine:?} gives up on {model:?}"));
    assert_eq!(
        verify(model, text.as_bytes(), "").map_err(|error| error.to_string()),
        Ok(Shown::Infeasible),
        "{engine:?} {model:?}\n{text}"
    );
}

fn best_solution(model: &Model) -> Option<Vec<Int>> {
    let cost = model.objective().unwrap().cost();
    solutions(&Instance::of(model)).into_iter().min_by_key(|point| evaluate(&cost, point))
}

#[test]
fn every_infeasible_model_gets_a_certificate() {
    let infeasible: Vec<Model> = models_with_answers(900).filter(|entry| !entry.1).map(|entry| entry.0).collect();
    assert!(infeasible.len() > 200);
    for model in &infeasible {
        assert_refutes(model, Engine::BUILTIN);
    }
}

#[test]
fn each_engine_certifies_optima() {
    let mut rules = String::new();
    for seed in 0..120 {
        let random = &mut Random::new(seed);
        let model = with_objective(gapped_model(random), random, &int([0, 100][seed as usize % 2]));
        let objective = model.objective().unwrap();
        let point = from_integers(&best_solution(&model).unwrap());
        for engine in [Engine::BRANCH, Engine::SAT, Engine::ENUMERATION] {
            let text = certificate(&model, Claim::Optimal(point.clone()), engine)
                .unwrap_or_else(|| panic!("{engine:?} {seed}"));
            let shown =
                Shown::Range { bound: Some(objective.value_of(&point)), solution: Some(model.as_written(&point)) };
            assert_eq!(
                verify(&model, text.as_bytes(), "").map_err(|error| error.to_string()),
                Ok(shown),
                "{engine:?} {seed}"
            );
            rules += &text;
        }
    }
    assert!(rules.matches("uns").count() > 2000, "tightening alone must not do it all");
}

#[test]
fn lattices_and_graphs_are_certified() {
    for (family, size, bits, engine) in
        [(Family::Subset, 18, 30, Engine::ENUMERATION), (Family::Coins, 5, 16, Engine::BRANCH)]
    {
        assert_refutes(&parse(&Recipe { family, size, bits, feasible: false, seed: 1 }.generate().unwrap()), engine);
    }
    let cycle: String =
        (0..40).map(|index| format!("x{index} - x{} >= {}\n", (index + 1) % 40, u8::from(index == 0))).collect();
    assert_refutes(&parse(&cycle), Engine::BUILTIN);
    assert_refutes(&parse("a + b = 5\nc + d = 5\na + c = 4\nb + d = 5"), Engine::BUILTIN);
}

/// The rows over `u` and `v` keep the model from being scaled to integers, and no integer variable has a bound.
#[test]
fn divisibility_is_certified_in_a_mixed_model() {
    for rows in [
        "5000000000000000 x - 4000000000000000 y = 17000000000000001",
        "1 <= 5000000000000000 x - 4000000000000000 y <= 999999999999999",
        "5000000000000000 x - 4000000000000000 y + s = 1\n s + 3000000000000000 z = 17",
        "5000000000000000 x - 4000000000000000 y + s = 1\n 3 s = 1",
        "x - 2000000000000000 y = 0\n x - 3000000000000000 z = 1",
    ] {
        let others = "2 u + 3 v + x <= 7\n 5 u - 7 v - y >= 1\n 3 u + v + z >= 0";
        let model = parse(&format!("min\nst\n {rows}\n {others}\nbounds\n s free\n v free\ngen x y z\nend"));
        assert!(!model.has_grid());
        assert_refutes(&model, Engine::BUILTIN);
        assert_refutes(&model, Engine::BRANCH);
    }
}

#[test]
fn no_equation_is_rounded() {
    let text = certificate(&parse("3 x - 3 y = 1"), Claim::Infeasible, Engine::BUILTIN).unwrap();
    assert!(text.contains("c1 E 1") && text.contains("{ rnd 1 3 1/3 }") && !text.contains("{ rnd 1 2 1/3 }"), "{text}");
}

/// The certificate is that of a neighbouring model, and one or two of its words are changed too.
#[test]
fn no_damaged_or_borrowed_certificate_shows_what_is_false() {
    let mut false_claims = 0;
    for seed in 0..400 {
        let random = &mut Random::new(seed);
        let model = with_objective(bounded_model(random, false), random, &Int::ZERO);
        let point = best_solution(&model);
        let claim = point.as_ref().map_or(Claim::Infeasible, |point| Claim::Optimal(from_integers(point)));
        let text = certificate(&model, claim, Engine::BUILTIN).unwrap();
        let mut looser = model.clone();
        let row = random.below(looser.constraints.len());
        looser.constraints[row].range =
            looser.constraints[row].range.plus_multiple(&Int::ONE, &crate::base::range::Range::between(-9, 9));
        let truth = best_solution(&looser).map(|point| evaluate(&looser.objective().unwrap().cost(), &point));
        false_claims += usize::from(truth != point.map(|point| evaluate(&model.objective().unwrap().cost(), &point)));
        // With the looser model's own header, only the derivations can show that the claim is false.
        let mut head = Vec::new();
        header::write(&looser, &Claim::Infeasible, &mut head).unwrap();
        let head = String::from_utf8(head).unwrap();
        let claim_at = text.find("RTP").unwrap();
        let grafted = [
            &text[..text.find("CON").unwrap()],
            &head[head.find("CON").unwrap()..head.find("RTP").unwrap()],
            &text[claim_at..],
        ]
        .concat();
        for attempt in 0..200 {
            let source = [&text, &grafted][attempt % 2];
            let mut words: Vec<&str> = source[source.find("VER").unwrap()..].split_whitespace().collect();
            for _ in 0..attempt.min(2 * random.below(3)) / 2 {
                let place = random.below(words.len());
                let other = words[random.below(words.len())];
                words[place] =
                    [other, "0", "-1", "1/2", "G", "L", "E", "rnd", "asm", "sol"][random.below(16).saturating_sub(6)];
            }
            match verify(&looser, words.join(" ").as_bytes(), "") {
                Ok(Shown::Infeasible) => assert_eq!(truth, None, "{words:?}"),
                Ok(Shown::Range { bound: Some(bound), .. }) => {
                    let objective = looser.objective().unwrap();
                    let beats = |cost: &Int| match objective.sense {
                        Sense::Minimize => objective.value_of_cost(cost) < bound,
                        Sense::Maximize => objective.value_of_cost(cost) > bound,
                    };
                    assert!(!truth.as_ref().is_some_and(beats), "{words:?}");
                }
                _ => {}
            }
        }
    }
    assert!(false_claims > 100, "{false_claims}");
}
