use super::*;
use crate::base::int::int;
use crate::base::random::Random;
use crate::base::range::Range;
use crate::compiler::encode::Encoding;
use crate::instance::Instance;
use crate::testing::{bounded_model, parse, points, solutions};

#[test]
fn no_solution_of_a_bounded_model_is_lost_or_invented() {
    let mut listed = 0;
    for seed in 0..300 {
        let model = bounded_model(&mut Random::new(seed), false);
        let unary = Encoded::of_model(&model, Encoding::Unary);
        let Ok(mut found) = Automaton::of(&unary, 20_000).and_then(|automaton| automaton.solutions(usize::MAX)) else {
            continue;
        };
        found.sort();
        assert_eq!(found, solutions(&Instance::of(&model)), "seed {seed}");
        listed += found.len();
    }
    assert!(listed > 300);
}

#[test]
fn endless_solutions_come_smallest_first() {
    let window = points(vec![Range::between(0, 14); 3].iter());
    for seed in 0..200 {
        let random = &mut Random::new(seed);
        let [a, b, c, side] = [(); 4].map(|()| random.between(-5, 5));
        let model = parse(&format!("{a} x {b:+} y {c:+} z {} {side}", if seed % 3 == 0 { "<=" } else { "=" }));
        let size = |point: &Vec<Int>| point.iter().sum::<Int>();
        let found = Automaton::of(&Encoded::of_model(&model, Encoding::Unary), 100_000).unwrap().solutions(6).unwrap();
        assert!(
            found.iter().all(|point| model.verify(point).is_ok()) && found.windows(2).all(|pair| pair[0] != pair[1])
        );
        let mut sizes: Vec<Int> = window
            .iter()
            .filter(|point| model.verify(point).is_ok())
            .map(size)
            .filter(|size| *size <= int(14))
            .collect();
        sizes.sort();
        sizes.truncate(6);
        assert_eq!(found.iter().map(size).filter(|size| *size <= int(14)).collect::<Vec<_>>(), sizes, "seed {seed}");
    }
}

#[test]
fn a_free_variable_repeats_no_solution() {
    let model = parse("min\nst\n x + y = 1\n x - y = -3\nbounds\n x free\ngeneral\n x y\nend");
    let found = Automaton::of(&Encoded::of_model(&model, Encoding::Unary), 1000).unwrap().solutions(5).unwrap();
    assert_eq!(found, [[int(-1), int(2)]]);
}

#[test]
fn the_highlighted_run_accepts() {
    let unary = Encoded::of_model(&parse("2 x - 3 y = 1"), Encoding::Unary);
    let run: Vec<_> = Automaton::of(&unary, 100).unwrap().run.iter().map(|step| vec![step.1]).collect();
    assert_eq!(unary.solution_of(&run), Ok(vec![int(2), int(1)]));
}
