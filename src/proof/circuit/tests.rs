use cadical_sys::{CaDiCal, Status};

use super::*;
use crate::base::random::Random;

/// A circuit in which two latches both copy the input, and the third becomes 1 if they differ.
const MODEL: &str = "aag 7 1 3 0 3 1\n2\n4 2\n6 2\n8 15\n8\n10 4 7\n12 5 6\n14 11 13\n";
/// A witness for `MODEL`. It has its inputs and latches in another order, and is bad as soon as the two copies differ.
const WITNESS: &str =
    "aag 8 1 3 0 4 1\n8\n2 8\n4 8\n6 15\n17\n16 14 7\n10 2 5\n12 3 4\n14 11 13\ni0 = 2\nl0 = 4\nl1 = 6\nl2 = 8\n";

fn is_satisfiable(formula: &Formula) -> bool {
    let mut solver = CaDiCal::new();
    solver.set("quiet", 1);
    for &literal in &formula.literals {
        solver.add(literal);
    }
    solver.solve() != Status::UNSATISFIABLE
}

fn fault_of(model: &str, witness: &str) -> Option<String> {
    let model = Circuit::parse(model.as_bytes()).unwrap();
    match Circuit::parse_witness(witness.as_bytes(), &model).and_then(|witness| obligations(&model, &witness)) {
        Ok(all) => all.iter().find(|(_, formula)| is_satisfiable(formula)).map(|failed| format!("{:?}", failed.0)),
        Err(refusal) => Some(format!("{refusal:?}")),
    }
}

#[test]
fn each_obligation_catches_its_own_fault() {
    assert_eq!(fault_of(MODEL, WITNESS), None);
    assert!(fault_of(MODEL, MODEL).unwrap().contains("does not keep"));
    for (old, new, fault) in [
        ("\n2 8\n", "\n2 8 1\n", "does not start"),
        ("\n4 8\n", "\n4 9\n", "does not step"),
        ("\n17\n", "\n0\n", "does not exclude"),
        ("\n17\n", "\n1\n", "at the start"),
        ("4 1\n8\n2 8\n4 8\n6 15\n17\n", "4 1 1\n8\n2 8\n4 8\n6 15\n17\n0\n", "does not start"),
        ("\n2 8\n", "\n2 8 3\n", "depends on itself"),
        ("16 14 7", "16 17 7", "depends on itself"),
        ("l2 = 8", "l2 = 80", "no literal of the model"),
        ("aag 8", "aag 99999999999", "too large"),
    ] {
        let found = fault_of(MODEL, &WITNESS.replace(old, new));
        assert!(found.as_ref().is_some_and(|found| found.contains(fault)), "{new:?}: {found:?}");
    }
}

#[test]
fn a_comment_may_map_leaves_and_gates() {
    let bare = WITNESS.split("i0").next().unwrap();
    let mapped = |pairs: &str| format!("{bare}c\nMAPPING {}\n{pairs}\n", pairs.lines().count());
    assert_eq!(fault_of(MODEL, &mapped("8 2\n2 4\n5 7\n6 8")), None);
    assert!(fault_of(MODEL, &mapped("8 2\n2 4\n4 7\n6 8")).unwrap().starts_with("Wrong"));
    assert!(fault_of(MODEL, &format!("{bare}c\nMAPPING 2\n8 2\n")).unwrap().starts_with("Unsupported"));
    // One latch stands for both that copy the input, and a constant for the third.
    let merged = "aag 3 1 1 0 1 1\n2\n4 2\n0\n6 4 4\nc\nMAPPING 4\n2 2\n4 4\n6 6\n0 8\n";
    assert_eq!(fault_of(MODEL, merged), None);
    assert!(fault_of(&MODEL.replace("6 2\n", "6 3\n"), merged).unwrap().starts_with("Unsupported"));
}

#[test]
fn no_witness_passes_for_a_model_that_is_not_safe() {
    let unsafe_model = MODEL.replace("6 2\n", "6 3\n");
    let random = &mut Random::new(1);
    let words: Vec<&str> = WITNESS.split_inclusive([' ', '\n']).collect();
    for _ in 0..3000 {
        let mut damaged: Vec<String> = words.iter().map(|&word| word.to_owned()).collect();
        for _ in 0..random.below(4) {
            let word = &mut damaged[7 + random.below(words.len() - 7)];
            *word = format!("{}{}", random.below(18), &word[word.len() - 1..]);
        }
        assert!(fault_of(&unsafe_model, &damaged.concat()).is_some(), "{}", damaged.concat());
    }
}

#[test]
fn no_header_decides_what_is_allocated() {
    let model = Circuit::parse(MODEL.as_bytes()).unwrap();
    let witness = Circuit::parse_witness(b"aig 2000000000 2000000000 0 0 0 1\n3999999999\n", &model).unwrap();
    assert_eq!(witness.inputs, [2, 3_999_999_998]);
    assert!(obligations(&model, &witness).unwrap().iter().all(|(_, formula)| formula.variable_count < 100));
    assert_eq!(fault_of(MODEL, &WITNESS.replace("aag 8", "aag 2000000000")), None);
    assert!(fault_of(MODEL, "aig 2000000000 0 0 0 2000000000\n").unwrap().contains("cut off"));
    assert!(fault_of(MODEL, "(invariant)").unwrap().starts_with("Unsupported"));
}
