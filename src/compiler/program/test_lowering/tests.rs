use super::*;
use crate::base::int::int;
use crate::base::linear::{evaluate, sparse};
use crate::base::random::Random;
use crate::compiler::program::flat::Variable;

fn flat_with(digits: impl IntoIterator<Item = usize>) -> Flat {
    let variables = digits.into_iter().map(|digits| Variable { label: "x".into(), digits }).collect();
    Flat { header: Vec::new(), variables, tests: Vec::new() }
}

fn test_of(factors: impl IntoIterator<Item = i64>, range: Range) -> Test {
    Test { label: "row".into(), terms: sparse(factors.into_iter().map(int)), range }
}

fn passes(lowered: &Lowered, test: &Test, values: &[Int]) -> bool {
    let holds = |bit: &Bit, gates: &[bool]| match *bit {
        Bit::Constant(value) => value,
        Bit::Digit(digit) => values[digit.variable].digit(digit.position) == digit.value,
        Bit::Gate(gate) => gates[gate],
    };
    let mut gates = Vec::new();
    for gate in &lowered.gates {
        let count = gate.operands.iter().filter(|operand| holds(operand, &gates)).count();
        gates.push(if gate.kind == Kind::All { count == gate.operands.len() } else { count > 0 });
    }
    holds(&lowered.root, &gates) && lowered.sum.contains(&evaluate(&test.terms, values))
}

#[test]
fn a_lowered_test_passes_at_exactly_the_same_points() {
    let mut by_gates = 0;
    let mut by_adder = 0;
    for seed in 0..1500 {
        let random = &mut Random::new(seed);
        let (count, widest) = [(random.below(11), 1), (random.below(4), 3)][usize::from(seed % 3 == 0)];
        let flat = flat_with((0..count).map(|_| 1 + random.below(widest)).collect::<Vec<_>>());
        let largest = [1, 1, 3, 100, 1 << 45][random.below(5)];
        let factors: Vec<i64> =
            (0..count).map(|_| random.between(-largest, largest) * [1, 1, 1, 9][random.below(4)]).collect();
        let (least, greatest) = flat.span(&test_of(factors.clone(), Range::ALL).terms);
        let least = least.small().unwrap();
        let greatest = greatest.small().unwrap();
        let side = [least + 1, greatest - 1, random.between(least - 1, greatest + 1)][random.below(3)];
        let ranges =
            [Range::at_least(side), Range::at_most(side), Range::exactly(side), Range::between(side, side + 2)];
        let test = test_of(factors, ranges[random.below(4)].clone());
        let lowered = lower(&flat, &test);
        let total: usize = flat.variables.iter().map(|variable| variable.digits).sum();
        for code in 0..1usize << total {
            let values = flat.values_of(&(0..total).filter(|digit| code >> digit & 1 == 1).collect());
            let expected = test.range.contains(&evaluate(&test.terms, &values));
            assert_eq!(passes(&lowered, &test, &values), expected, "seed {seed}");
        }
        by_gates += usize::from(!lowered.gates.is_empty());
        by_adder += usize::from(lowered.sum != Range::ALL);
    }
    assert!(by_gates > 500 && by_adder > 50, "{by_gates} and {by_adder}");
}

#[test]
fn a_grid_of_grids_admits_one_digit_and_no_two() {
    let flat = flat_with([1; 70]);
    let test = test_of([1; 70], Range::at_most(1));
    let lowered = lower(&flat, &test);
    for first in 0..70 {
        assert!(passes(&lowered, &test, &flat.values_of(&vec![first])));
        assert!((first + 1..70).all(|second| !passes(&lowered, &test, &flat.values_of(&vec![first, second]))));
    }
}

#[test]
fn each_shape_gets_its_form_and_stays_linear() {
    let flat = flat_with([1; 1000]);
    let form = |factors: Vec<i64>, range: Range| {
        let lowered = lower(&flat, &test_of(factors, range));
        (lowered.gates.iter().map(|gate| gate.operands.len()).sum::<usize>(), lowered.sum != Range::ALL)
    };
    assert_eq!(form(vec![1; 1000], Range::at_least(1)), (1000, false), "a clause");
    assert_eq!(form([vec![-999], vec![1; 999]].concat(), Range::at_most(0)), (1001, false), "an implication");
    assert!(matches!(form(vec![1; 1000], Range::exactly(1)), (3000..3500, false)), "exactly one");
    assert!(matches!(form(vec![1; 1000], Range::at_most(3)), (10_000..17_000, false)), "a counter");
    assert_eq!(form(vec![1; 1000], Range::at_most(500)), (0, true), "too large a counter");
}
