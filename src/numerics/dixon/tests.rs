use super::expansions::shortened;
use super::*;
use crate::base::linear::sparse;
use crate::base::random::Random;
use crate::base::rational::fraction;

fn solved(equations: &Equations, sides: &[Int]) -> Option<Fractions> {
    equations.solve(sides, &Budget::lasting(Some(std::time::Duration::from_secs(60)))).unwrap()
}

/// A dominant diagonal makes the matrix nonsingular, so the planted solution is the only one.
#[test]
fn a_planted_solution_comes_back_from_a_matrix_and_its_transpose() {
    let primes = [Prime::LARGEST, Prime::LARGEST.next_smaller()];
    for seed in 0..200 {
        let random = &mut Random::new(seed);
        let size = 1 + random.below(12);
        let bits = random.pick(&[2, 30, 58, 63, 64, 130]);
        let mut entry = |row: usize, column: usize| match row == column {
            true => Int::from(size + random.below(9)) << bits,
            false => random.with_bits(bits) * random.between(-1, 1),
        };
        let matrix = (0..size).map(|row| sparse((0..size).map(|column| entry(row, column)))).collect();
        let equations = Equations::of(matrix, size, random.pick(&primes), &Budget::unlimited()).unwrap();
        for equations in [&equations, &equations.transposed()] {
            let bits = random.pick(&[1, 60, 127, 400]);
            let planted: Vec<Int> = (0..size).map(|_| random.with_bits(bits) * random.between(-1, 1)).collect();
            let sides: Vec<Int> = equations.matrix.iter().map(|row| evaluate(row, &planted)).collect();
            assert_eq!(solved(equations, &sides), Some((planted.clone(), Int::ONE)), "seed {seed}");
            let (numerators, denominator) = solved(equations, &planted).unwrap();
            for (row, side) in equations.matrix.iter().zip(&planted) {
                assert_eq!(evaluate(row, &numerators), side * &denominator, "seed {seed}");
            }
        }
    }
}

/// Many of these denominators cancel in any one weighted sum of the solution's values.
#[test]
fn many_small_denominators_are_all_found() {
    let divisors: Vec<Int> = (2..300).map(Int::from).collect();
    let matrix = divisors.iter().cloned().enumerate().map(|term| vec![term]).collect();
    let equations = Equations::of(matrix, divisors.len(), Prime::LARGEST, &Budget::unlimited()).unwrap();
    let (numerators, denominator) = solved(&equations, &vec![Int::ONE; divisors.len()]).unwrap();
    for (numerator, divisor) in numerators.into_iter().zip(divisors) {
        assert_eq!(fraction(numerator, denominator.clone()), fraction(Int::ONE, divisor));
    }
}

#[test]
fn a_row_too_many_is_checked() {
    let matrix = [3, 6].map(|factor| vec![(0, Int::from(factor))]).to_vec();
    let equations = Equations::of(matrix, 1, Prime::LARGEST, &Budget::unlimited()).unwrap();
    assert_eq!(solved(&equations, &[1, 2].map(Int::from)), Some((vec![Int::ONE], 3.into())));
    assert_eq!(solved(&equations, &[1, 3].map(Int::from)), None);
}

#[test]
fn a_residue_is_shortened_by_a_short_factor() {
    let random = &mut Random::new(1);
    for places in 1..40 {
        let modulus = Int::from(Prime::LARGEST.0).pow(places);
        let residue: Int = random.with_bits(modulus.bits() - 1) * random.pick(&[-1, 1]);
        let most_bits = 1 + random.below(modulus.bits() - 1);
        let (multiple, factor) = shortened(residue.clone(), &modulus, most_bits);
        assert!(factor.positive() && (&multiple - residue * &factor).modulo(&modulus).is_zero());
        assert!(multiple.bits() <= most_bits && factor.bits() <= modulus.bits() - most_bits);
    }
}
