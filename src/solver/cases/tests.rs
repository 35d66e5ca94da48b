//! Tests random models with conditions against a brute-force evaluation of what their text says.

use crate::base::random::Random;
use crate::solver::check::{CheckOptions, Verdict, check};
use crate::solver::optimize::{Outcome, optimize};
use crate::testing::parse;

/// The integers x0, x1 and x2, and then the binaries x3 and x4.
type Point = [i64; 5];
type Test = Box<dyn Fn(&Point) -> bool>;

/// No integer variable has a greater absolute value than this.
const REACH: i64 = 3;

fn sum_text(factors: &[i64]) -> String {
    factors.iter().enumerate().map(|(index, factor)| format!("{factor:+} x{index} ")).collect()
}

fn sum_at(factors: &[i64], point: &Point) -> i64 {
    factors.iter().zip(point).map(|(factor, value)| factor * value).sum()
}

fn random_row(random: &mut Random) -> (String, Test) {
    let factors: Vec<i64> = (0..3).map(|_| random.between(-3, 3)).collect();
    let side = random.between(-4, 4);
    let relation = random.pick(&["<=", ">=", "="]);
    let text = format!("{}{relation} {side}", sum_text(&factors));
    let holds = move |point: &Point| {
        relation.contains(["<", "=", ">"][(sum_at(&factors, point).cmp(&side) as i8 + 1) as usize])
    };
    if random.one_in(4) {
        return (text, Box::new(holds));
    }
    let variable = 3 + random.below(2);
    let value = random.between(0, 1);
    let arrow = random.pick(&["->", "<-", "<->"]);
    let test = move |point: &Point| match (point[variable] == value, holds(point)) {
        (true, false) => arrow == "<-",
        (false, true) => arrow == "->",
        _ => true,
    };
    (format!("x{variable} = {value} {arrow} {text}"), Box::new(test))
}

/// Returns a random model's text, and predicates that its solutions satisfy. Unless `has_bounds`, only indicators limit
/// the integers, so the relaxation is unbounded.
fn random_model(random: &mut Random, costs: &[i64], has_bounds: bool) -> (String, Vec<Test>) {
    let (mut rows, mut tests): (Vec<String>, Vec<Test>) = (0..3).map(|_| random_row(random)).unzip();
    let (lower, upper) =
        if has_bounds { (format!("-{REACH}"), REACH.to_string()) } else { ("-inf".into(), "inf".into()) };
    for (variable, value) in (0..3).flat_map(|variable| [(variable, 0), (variable, 1)]).filter(|_| !has_bounds) {
        rows.push(format!("x4 = {value} -> -{REACH} <= x{variable} <= {REACH}"));
    }
    let least = random.between(1, 3);
    tests.push(Box::new(move |point| point[0] == 0 || point[0] >= least));
    let width = 1 + random.below(2);
    tests.push(Box::new(move |point| {
        let used: Vec<usize> = (0..3).filter(|&place| point[[1, 0, 2][place]] != 0).collect();
        used.last().is_none_or(|last| last - used[0] < width)
    }));
    let rows: String = rows.iter().enumerate().map(|(number, row)| format!(" r{number}: {row}\n")).collect();
    let bounds = format!(" {least} <= x0 <= {upper}\n {lower} <= x1 <= {upper}\n {lower} <= x2 <= {upper}");
    let kinds = format!("gen\n x0 x1 x2\nbin\n x3 x4\nsemi\n x0\nsos\n S{width}:: x1:1 x0:2 x2:3");
    (format!("min\n {}\nst\n{rows}bounds\n{bounds}\n{kinds}\nend", sum_text(costs)), tests)
}

fn all_points() -> impl Iterator<Item = Point> {
    let width = 2 * REACH + 1;
    let integer = move |code: i64, place: u32| code / 4 / width.pow(place) % width - REACH;
    (0..4 * width.pow(3))
        .map(move |code| [integer(code, 0), integer(code, 1), integer(code, 2), code % 2, code / 2 % 2])
}

#[test]
fn verdicts_and_optima_are_those_of_brute_force() {
    let mut infeasible = 0;
    let mut split = 0;
    for seed in 0..100 {
        let random = &mut Random::new(seed);
        let costs: Vec<i64> = (0..5).map(|_| random.between(-3, 3)).collect();
        let (text, tests) = random_model(random, &costs, seed % 4 == 0);
        let model = parse(&text);
        let mut best = None;
        for point in all_points() {
            let is_solution = tests.iter().all(|test| test(&point));
            assert_eq!(model.verify(&point.map(Into::into)).is_ok(), is_solution, "{point:?} in {text}");
            best = best.into_iter().chain(is_solution.then(|| sum_at(&costs, &point))).min();
        }
        let options = CheckOptions { presolve: seed % 3 > 0, ..CheckOptions::repeatable(None) };
        let verdict = if best.is_some() { Verdict::Feasible } else { Verdict::Infeasible };
        assert_eq!(check(&model, &options).unwrap().verdict, verdict, "{text}");
        let result = optimize(&model, &options).unwrap();
        assert_eq!(result.outcome(), if best.is_some() { Outcome::Optimal } else { Outcome::Infeasible }, "{text}");
        assert_eq!(result.objective(), best.map(|best| best.to_string()).as_deref(), "{text}");
        infeasible += usize::from(best.is_none());
        split += usize::from(result.reason().contains(" cases"));
    }
    assert!(infeasible > 5 && split > 40, "{infeasible} {split}");
}
