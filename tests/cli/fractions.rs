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

/// The roots of 2, 3 and 5, and their sum, as doubles.
const ROOTS: &str = "1.4142135623730951 x + 1.7320508075688772 y + 2.23606797749979 z";
const THEIR_SUM: &str = "5.382332347441762";

#[test]
fn an_answer_that_rests_on_computed_digits_names_the_tolerance() {
    let sandbox = Sandbox::new();
    for kind in ["bin x y z", "bounds\n x = 1\n y = 1\n z = 1"] {
        sandbox.write("m.lp", format!("min\n x\nst\n {ROOTS} = {THEIR_SUM}\n{kind}\nend"));
        for command in ["check", "optimize", "core", "check --engine builtin-sat", "check --proof p"] {
            let run = sandbox.sh(&format!("ilp2bp {command} m.lp"));
            assert!(run.stdout.starts_with("infeasible"), "{run:?}");
            run.complains(0, "m.lp:4: `1.4142135623730951` looks like a rounded")
                .complains(0, "1e-9 there is a solution");
        }
        sandbox.sh("ilp2bp verify m.lp p").complains(0, "--tolerance");
        let line = sandbox.sh("ilp2bp optimize m.lp --tolerance 1e-9 --proof p --json").exits(0).json();
        assert!(line["objective"] == "1" && line["warnings"][0].is_null(), "{line}");
        assert!(line["reason"].as_str().unwrap().contains("--tolerance 1e-9"), "{line}");
        sandbox.ok("ilp2bp verify m.lp p --tolerance 1e-9");
        sandbox.sh("ilp2bp verify m.lp p").exits(1);
    }
    sandbox.write("m.lp", format!("max\n x + y + z\nst\n {ROOTS} <= {THEIR_SUM}\nbin x y z\nend"));
    sandbox.sh("ilp2bp optimize m.lp").complains(0, "there is a better solution");
    sandbox.sh("ilp2bp emit m.lp --format c").complains(0, "--tolerance");
    sandbox.sh("ilp2bp check m.lp --tolerance=-1").complains(2, "at least 0");
}

#[test]
fn an_answer_with_a_wide_margin_has_no_warning() {
    let sandbox = Sandbox::new();
    for (row, kind) in [("= 6", "bin x y z"), ("<= 4", "bin x y z"), ("<= 4", ""), ("<= -1", "")] {
        sandbox.write("m.lp", format!("max\n x + y + z\nst\n {ROOTS} {row}\n{kind}\nend"));
        assert_eq!(sandbox.sh("ilp2bp optimize m.lp").exits(0).stderr, "");
    }
}
