use cadical_sys::{CaDiCal, Status};

use super::*;
use crate::base::random::Random;

const VARIABLES: i64 = 10;
const CLAUSES: usize = 70;

fn random_formula(random: &mut Random) -> Vec<i32> {
    let mut literal = || (random.between(1, VARIABLES) * [1, -1][random.below(2)]) as i32;
    (0..CLAUSES).flat_map(|_| [literal(), literal(), literal(), 0]).collect()
}

fn is_satisfiable(literals: &[i32]) -> bool {
    let holds = |point: u32, literal: &i32| (point >> (literal.abs() - 1) & 1 == 1) == (*literal > 0);
    (0..1 << VARIABLES).any(|point| literals.chunks(4).all(|clause| clause[..3].iter().any(|own| holds(point, own))))
}

fn proof_from_cadical(literals: &[i32], is_lrat: bool, is_binary: bool) -> Option<Vec<u8>> {
    let mut solver = CaDiCal::new();
    let file = tempfile::NamedTempFile::new().unwrap();
    solver.set("lrat", is_lrat.into());
    solver.set("binary", is_binary.into());
    solver.set("quiet", 1);
    solver.trace_proof2(file.path().to_str().unwrap());
    // CaDiCaL numbers the clauses as LRAT expects only if it reads them from a file.
    let words: Vec<String> = literals.iter().map(i32::to_string).collect();
    let formula = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&formula, format!("p cnf {VARIABLES} {}\n{}\n", literals.len() / 4, words.join(" "))).unwrap();
    solver.read_dimacs2(formula.path().to_str().unwrap(), &mut 0, 1).unwrap();
    let status = solver.solve();
    solver.close_proof_trace(false);
    (status == Status::UNSATISFIABLE).then(|| std::fs::read(file.path()).unwrap())
}

fn passes(literals: &[i32], proof: &[u8]) -> bool {
    check_refutation(literals, proof, &Budget::unlimited()).is_ok()
}

#[test]
fn a_solvers_proofs_pass_and_none_passes_for_a_satisfiable_neighbour() {
    let mut neighbours = 0;
    for seed in 0..120 {
        let random = &mut Random::new(seed);
        let mut formula = random_formula(random);
        let Some(proof) = proof_from_cadical(&formula, seed % 2 == 0, seed % 4 < 2) else { continue };
        check_refutation(&formula, &proof, &Budget::unlimited())
            .unwrap_or_else(|refusal| panic!("seed {seed}: {refusal:?}"));
        while !is_satisfiable(&formula) {
            formula[4 * random.below(CLAUSES)] *= -1;
        }
        for changes in (0..60).map(|attempt| attempt % 3) {
            let mut damaged = proof.clone();
            for _ in 0..changes {
                damaged[random.below(proof.len())] = proof[random.below(proof.len())];
            }
            assert!(!passes(&formula, &damaged), "seed {seed}");
        }
        neighbours += 1;
    }
    assert!(neighbours > 60);
}

#[test]
fn a_clause_on_a_new_variable_is_redundant_and_its_opposite_is_not() {
    let formula = [1, 2, 0, 1, -2, 0, -1, 2, 0, -1, -2, 0];
    assert!(passes(&formula, b"5 9 -1 0 0\n6 -9 1 0 -5 0\n7 1 0 1 2 0\n7 d 1 2 0\n8 0 7 3 4 0\n"));
    assert!(passes(&formula, b"c a comment\n2000000000 0\n1 0\nd 1 2 0\n0\n"));
    assert!(!passes(&formula, b"5 9 0 0\n6 -9 0 -5 0\n7 0 5 6 0\n"));
    assert!(!passes(&formula[3..], b"9 0\n-9 0\n0\n"));
}

const ALL_FOUR: [i32; 12] = [1, 2, 0, 1, -2, 0, -1, 2, 0, -1, -2, 0];

#[test]
fn what_drat_trim_accepts_passes() {
    // The cases lack the final empty clause (text and binary), have an unneeded false clause, or delete a reason.
    for proof in [&b"1 0\n"[..], b"a\x02\x00", b"3 0\n-3 0\n1 0\n0\n", b"d 1 2 0\n1 0\n0\n", b"1 0\nd 1"] {
        assert!(passes(&ALL_FOUR, proof), "{proof:?}");
    }
}

#[test]
fn a_proof_is_wrong_only_in_a_format_that_we_know() {
    let refusal = |proof: &[u8]| check_refutation(&ALL_FOUR[3..], proof, &Budget::unlimited()).unwrap_err();
    for proof in [
        &b"pseudo-Boolean proof version 2.0\nf 4\nrup 1 x1 >= 1 ;\n"[..],
        b"o 1 1 2 0\no 2 1 -2 0\na 5 1 0 l 1 2 0\nf 1 1 2 0\n",
        b"o\x01\x02\x04\x00a\x05\x02\x00l\x02\x04\x00",
        b"1 2 1 -2 0\n0\n",
        b"5 1 2 1 -2 0 1 0\n6 0 5 0\n",
        b"1 1 -2 0 0\n2 -1 2 0 0\n4 0 1 2 0\n",
        b"\x1f\x8b\x08\x00\x00\x00",
        b"0\n",
    ] {
        assert!(matches!(refusal(proof), Refusal::Unsupported(_)), "{}", String::from_utf8_lossy(proof));
    }
    for proof in [&b"1 0\n0\n"[..], b"-1 0\n", b"-1 0\n-2", b"a\x02\x00a\x00", b"4 1 0 1 0\n5 0 4 0\n"] {
        assert!(matches!(refusal(proof), Refusal::Wrong(_)), "{}", String::from_utf8_lossy(proof));
    }
}
