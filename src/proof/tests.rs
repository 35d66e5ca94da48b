use super::*;
use crate::testing::parse;

const MODEL: &str = "2 x - 2 y >= 1\n3 x - 3 y <= 2";
const HEAD: &str =
    "VER 1.0 VAR 2 x y INT 2 0 1 OBJ min 0\nCON 2 0\na G 1 2 0 2 1 -2\nb L 2 2 0 3 1 -3\nRTP infeas SOL 0\n";
const BY_CASES: &str = "DER 5
    low L 0 2 0 1 1 -1 { asm } -1
    high G 1 2 0 1 1 -1 { asm } -1
    one G 1 0 { lin 2 0 1 2 -2 } 6
    two G 1 0 { lin 2 1 -1 3 3 } 6
    end G 1 0 { uns 4 2 5 3 } -1";

fn judged(model: &Model, text: &str) -> Result<Shown, String> {
    verify(model, text.as_bytes(), "p").map_err(|error| error.to_string())
}

fn assert_refused(model: &Model, text: &str, cause: &str) {
    let result = judged(model, text);
    assert!(result.as_ref().is_err_and(|error| error.contains(cause)), "expected `{cause}`, got {result:?}");
}

#[test]
fn a_proof_by_cases_and_one_by_rounding_pass() {
    let rounding = "DER 2\nc G 1 2 0 1 1 -1 { rnd 1 0 1/2 } -1\nd G 1 0 { lin 2 2 3 1 -1 } -1";
    for steps in [BY_CASES, rounding] {
        assert_eq!(judged(&parse(MODEL), &format!("\u{feff}% comment\r\n{HEAD}{steps}")), Ok(Shown::Infeasible));
    }
}

#[test]
fn each_broken_rule_is_named_with_its_step() {
    let model = parse(MODEL);
    let text = format!("{HEAD}{BY_CASES}");
    for (old, new, cause) in [
        ("0 1 2 -2", "0 1 2 2", "p:9: step 4, `one`, is wrong: the multiple of line 2 has the wrong sign"),
        ("1 -1 3 3", "1 -1 3 4", "the sum does not imply it"),
        ("uns 4 2 5 3", "uns 4 3 5 2", "without an assumption"),
        ("uns 4 2 5 3", "uns 4 2 3 3", "line 3 does not imply it"),
        ("uns 4 2 5 3", "uns 4 2 6 3", "an index below 6"),
        ("uns 4 2 5 3", "sol", "no listed solution"),
        ("uns 4 2 5 3", "lin incomplete", "not complete"),
        ("INT 2 0 1", "INT 1 0", "do not cover all integers"),
        ("0 2 1 -2", "0 2 1 -3", "`a` is not a row or bound"),
        ("x y", "x z", "no variable `z`"),
        ("DER 5", "DER 99999999999", "ends too early"),
    ] {
        assert_refused(&model, &text.replace(old, new), cause);
    }
}

#[test]
fn a_split_at_a_fraction_and_rounding_a_fraction_are_refused() {
    let head = "VER 1.0 VAR 1 x INT 1 0 OBJ min 0 CON 1 0 a E 1 1 0 1 RTP infeas SOL 0\n";
    let split = "DER 5 l L 1/2 1 0 1 { asm } -1 h G 3/2 1 0 1 { asm } -1
        p G 1/2 0 { lin 2 0 1 1 -1 } -1 q G 1/2 0 { lin 2 0 -1 2 1 } -1 e G 1/2 0 { uns 3 1 4 2 } -1";
    assert_refused(&parse("x = 1"), &format!("{head}{split}"), "do not cover all integers");
    assert_refused(
        &parse("x = 1"),
        &format!("{head}DER 1 r G 1 1 0 1/2 {{ rnd 1 0 1/2 }} -1"),
        "need not be an integer",
    );
}

#[test]
fn a_solution_bounds_the_objective_only_as_far_as_it_goes() {
    let mut model = parse("2 x <= 7");
    model.maximize(&[(1, "x")]).unwrap();
    let text = "VER 1.1 VAR 1 t_x INT 1 0 OBJ max 1 0 1 CON 1 0 a L 7 1 0 2 RTP range 3 3 SOL 1 s 1 0 3
        DER 2 c G 4 OBJ { sol } -1 e G 1 0 { lin 2 1 2 0 -1 } -1";
    assert_eq!(judged(&model, text), Ok(Shown::Range { solution: Some(vec![3.into()]), bound: Some(3.into()) }));
    for (old, new, cause) in [
        ("range 3 3", "range 2 2", "better than the claim allows"),
        ("range 3 3 SOL 1 s 1 0 3", "range 2 2 SOL 1 s 1 0 2", "no listed solution gives this bound"),
        ("range 3 3", "range 4 4", "as good as the claim"),
        ("range 3 3", "infeas", "lists a solution"),
        ("s 1 0 3", "s 1 0 4", "is not a solution"),
        ("OBJ max", "OBJ min", "objective is not that of this model"),
    ] {
        assert_refused(&model, &text.replace(old, new), cause);
    }
}

#[test]
fn the_word_global_clears_no_assumption() {
    let model = parse(MODEL);
    let text = format!("{HEAD}{BY_CASES}");
    for marked in [text.replace("} 6", "} 6 global") + " global", text.replace("one G", "global G")] {
        assert_eq!(judged(&model, &marked), Ok(Shown::Infeasible));
    }
    let assumed = "DER 2\nfalse G 1 0 { asm } -1 global\nend G 1 0 { lin 1 2 1 } -1 global";
    assert_refused(&model, &format!("{HEAD}{assumed}"), "without an assumption");
}
