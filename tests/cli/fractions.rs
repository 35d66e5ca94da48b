//! Decimals that look like rounded fractions.

use crate::support::Sandbox;

const THIRD: &str = "fixtures/seams/third.mps";

#[test]
fn every_answer_that_rests_on_the_digits_says_so() {
    let sandbox = Sandbox::new();
    for command in ["check", "optimize", "core"] {
        let text = sandbox.ok(&format!("ilp2bp {command} {THIRD}"));
        let last = text.lines().last().unwrap();
        assert!(text.starts_with("infeasible") && last.starts_with(&format!("warning: {THIRD}:")), "{text}");
        assert!(last.contains("`0.3333333333` looks like 1/3") && last.contains("--fractions"), "{text}");
    }
    assert!(sandbox.ok(&format!("ilp2bp check {THIRD} --proof p > log; ilp2bp verify {THIRD} p")).contains("1/3"));
    for command in ["emit --format c", "convert --to lp", "split --parts 2 -o d", "export --suite chc -o set"] {
        sandbox.sh(&format!("ilp2bp {command} {THIRD}")).complains(0, "looks like 1/3");
    }
    assert!(sandbox.manifest("set")[0]["note"].contains("digits as written"));
}

#[test]
fn the_option_reads_the_fractions_in_every_format() {
    let sandbox = Sandbox::new();
    for (file, as_written, as_meant) in [("third_optimum", "7", "6"), ("thirds_rounded_up", "2", "3")] {
        let optimize = format!("ilp2bp optimize fixtures/seams/{file}.lp --json");
        let line = sandbox.sh(&optimize).json();
        assert!(line["objective"] == as_written && line["warnings"][0].as_str().unwrap().contains(".lp:4:"), "{line}");
        let line = sandbox.sh(&format!("{optimize} --fractions")).complains(0, "has changed 1 number").json();
        assert!(line["objective"] == as_meant && line["warnings"][0].is_null(), "{line}");
    }
    sandbox.write("m.txt", "0.142857143 x + 0.3333333 = 1.6666667 - 0.3333333");
    sandbox.write("m.smt2", "(declare-const x Int)(assert (= (* 0.142857143 x) 1))(check-sat)");
    sandbox.write("m.lp", "min\nst\n x - 21 y = 0\nbounds\n y = 0.333333\ngen x\nend");
    for file in [THIRD, "m.txt", "m.smt2", "m.lp"] {
        sandbox.ok(&format!("ilp2bp check {file} --expect infeasible"));
        sandbox.ok(&format!("ilp2bp check {file} --fractions --expect feasible --proof p"));
        sandbox.ok(&format!("ilp2bp verify {file} p --fractions"));
    }
}

#[test]
fn an_answer_that_the_digits_cannot_spoil_has_no_warning() {
    let sandbox = Sandbox::new();
    assert_eq!(sandbox.sh("echo '0.333333333333 x <= 1' | ilp2bp check -").exits(0).stderr, "");
    assert_eq!(sandbox.sh("echo '0.33 x = 9.98' | ilp2bp check -").exits(0).stderr, "");
    sandbox.write("m.lp", "min\n 0.3333333 x\nst\n 2 x >= 3\ngen x\nend");
    let warnings =
        |command: &str| sandbox.sh(&format!("ilp2bp {command} m.lp --json")).json()["warnings"][0].is_string();
    assert!(warnings("optimize") && warnings("check --objective-bound 0.5"));
    sandbox.ok("sed -i 's/>=/=/' m.lp");
    assert!(!warnings("optimize") && !warnings("check"));
}
