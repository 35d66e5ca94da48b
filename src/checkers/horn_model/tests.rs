use std::process::Command;

use super::*;
use crate::base::random::Random;
use crate::compiler::emit::{self, Format};
use crate::compiler::encode::{Encoded, Encoding};
use crate::model::Model;

fn program_of(text: &str) -> Program {
    Encoded::of_model(&Model::parse(text, &Default::default()).unwrap(), Encoding::Unary).program
}

/// Checks `model` against the clauses for the ILP in `text`. The predicate's parameters are `r1`, `B` and `pick`.
fn checked(text: &str, model: &str) -> Checked<()> {
    let program = program_of(text);
    let clauses = emit::print(&program, Format::Chc, &Default::default()).unwrap().text;
    check(std::str::from_utf8(&clauses).unwrap(), model, &program, &Budget::unlimited())
}

#[test]
fn a_model_is_right_wrong_or_unsupported() {
    let defined = |body: &str| format!("sat\n((define-fun reach ((r Int) (b Int) (p Int)) Bool {body}))");
    let parity = "(= (mod (+ r b) 2) 0)";
    assert_eq!(checked("2 x = 3", &defined(parity)), Ok(()));
    let certificate =
        format!("sat\n(forall ((b Int) (p Int) (r Int)) (! (let ((a {parity})) (= (reach r b p) a)) :weight 0))");
    assert_eq!(checked("2 x = 3", &certificate), Ok(()));
    for (text, body, clause) in
        [("2 x = 3", "false", 1), ("2 x = 3", "(= r 0)", 2), ("2 x = 3", "true", 3), ("x = 3", parity, 2)]
    {
        assert_eq!(
            checked(text, &defined(body)),
            Err(Refusal::Wrong(format!("its model does not satisfy clause {clause}")))
        );
    }
    for body in
        ["(exists ((k Int)) (= r k))", "(= (* r b) 0)", "(= (div r 0) 1)", "(reach r b p)", "(+ r true)", "q", "()"]
    {
        assert!(matches!(checked("2 x = 3", &defined(body)), Err(Refusal::Unsupported(_))), "{body}");
    }
    let whole = defined(parity);
    assert!((0..whole.len()).all(|end| matches!(checked("2 x = 3", &whole[..end]), Err(Refusal::Unsupported(_)))));
}

fn random_term(random: &mut Random, sort: char, depth: usize) -> String {
    let patterns: &[&str] = match (sort, depth) {
        ('I', 0) => &["r1", "B", "K", "(- K)"],
        ('V', 0) => &["w", "#b101", "(_ bv2 3)"],
        (_, 0) => &["t", "true"],
        ('I', _) => &[
            "(+ I I I)",
            "(- I I)",
            "(* (- K) I)",
            "(div I K)",
            "(div I (- K))",
            "(mod I K)",
            "(abs I)",
            "(ite T I I)",
        ],
        ('V', _) => &[
            "(bvadd V V)",
            "(bvsub V V)",
            "(bvneg V)",
            "(bvmul #b011 V)",
            "(bvxor V (bvnot V))",
            "(bvor V V)",
            "(bvashr V #b001)",
            "(bvlshr V #b010)",
            "(bvshl V #b100)",
            "(bvurem V #b011)",
            "(ite T V V)",
            "((_ extract 4 2) (concat V V))",
            "((_ extract 3 1) ((_ sign_extend 1) V))",
        ],
        _ => &[
            "(< I I I)",
            "(<= I I)",
            "(> I I)",
            "(>= I I)",
            "(= I I)",
            "(distinct I I I)",
            "(=> T T T)",
            "(xor T T)",
            "(or T (not T))",
            "(bvslt V V)",
            "(bvuge V V)",
            "(bvsge V V)",
            "(= V V)",
            "(let ((r1 B) (B r1)) T)",
        ],
    };
    let pattern = random.pick(patterns);
    let fill = |c: char| match c {
        'K' => random.between(1, 7).to_string(),
        'I' | 'V' | 'T' => random_term(random, c, depth - 1),
        _ => c.to_string(),
    };
    pattern.chars().map(fill).collect()
}

#[test]
#[ignore = "needs z3"]
fn terms_have_the_values_that_z3_gives_them() {
    let random = &mut Random::new(1);
    let program = program_of("x = 3");
    let mut query = String::new();
    let mut answers = String::new();
    for _ in 0..1500 {
        let [r1, b] = [(); 2].map(|()| crate::base::text::smt_integer(&random.between(-2, 1).into()).to_string());
        let given = format!("(and (= r1 {r1}) (= B {b}) (= w (_ bv{} 3)) (not t))", random.below(8));
        let term = random_term(random, 'T', 3);
        let clause = format!("(assert (forall ((r1 Int) (B Int) (w (_ BitVec 3)) (t Bool)) (=> {given} {term})))");
        query += &format!("(push){clause}(check-sat)(pop)\n");
        answers += match check(&clause, "", &program, &Budget::unlimited()) {
            Ok(()) => "sat\n",
            Err(Refusal::Wrong(_)) => "unsat\n",
            Err(other) => panic!("{term}: {other:?}"),
        };
    }
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, query).unwrap();
    let output = Command::new("z3").arg("-smt2").arg(file.path()).output().unwrap().stdout;
    assert!(answers.contains("\nsat") && answers.contains("unsat") && String::from_utf8_lossy(&output) == answers);
}
