//! Witnesses from other checkers.

use serde_json::json;

use crate::support::Sandbox;

#[test]
fn a_witness_becomes_a_solution_or_fails_at_a_step() {
    let sandbox = Sandbox::new();
    let replay = |witness: &str, options: &str| {
        sandbox.write("w", witness);
        sandbox.sh(&format!("ilp2bp replay fixtures/examples/line.txt --witness w --json {options}"))
    };
    let btor2 = "sat\nb0\n#0\n0 0000\n@0\n0 00 pick@0\n@1\n0 01\n@2\n0 10\n@3\n0 01\n@4\n.\n";
    assert_eq!(replay(btor2, "").json()["solution"], json!({"x": "2", "y": "1"}));
    assert_eq!(
        replay("1\nb0\n0000\n01\n10\nxx\n.\n", "--encoding binary").json()["solution"],
        json!({"x": "2", "y": "1"})
    );
    replay(&btor2.replace("0 10", "0 01"), "").complains(1, "fails at step 3: r1 (`c1`) is 3, outside -4..2");
    replay(&btor2.replace(".\n", ""), "").complains(1, "truncated");
    replay(btor2, "--encoding binary").complains(1, "w:6:1: the program has no input 0 of 2 bits");
    replay("unsat\n", "").complains(1, "expected a witness");
}

#[test]
#[ignore = "needs rIC3"]
fn witnesses_of_a_real_checker_replay() {
    let sandbox = Sandbox::new();
    let cases = [
        ("examples/coins.txt", ""),
        ("examples/coins.txt", "--encoding binary"),
        ("suite/split-3-yes.lp", "--encoding binary --presolve"),
        ("formats/plan.lp", "--encoding flat"),
    ];
    for (model, options) in cases {
        for (format, file) in [("btor2", "p.btor2"), ("aiger", "p.aig"), ("aiger", "p.aag")] {
            sandbox.ok(&format!("ilp2bp emit fixtures/{model} --format {format} {options} -o {file}"));
            sandbox.sh(&format!("rIC3 -e bmc {file} --witness > log")).exits(10);
            assert!(
                sandbox
                    .ok(&format!("ilp2bp replay fixtures/{model} {options} --witness log"))
                    .starts_with("feasible\n")
            );
        }
    }
}

#[test]
fn a_sat_solvers_answer_replays() {
    let sandbox = Sandbox::new();
    sandbox.write("m.txt", "x + 2 y = 5\nx <= 3");
    let replay = |witness: &str| {
        sandbox.write("w", witness);
        sandbox.sh("ilp2bp replay m.txt --witness w --json")
    };
    for witness in ["c log\ns SATISFIABLE\nv 1 -2\nv -3 4 5 0\n", "SAT\n1 -2 -3 4 0\n"] {
        assert_eq!(replay(witness).json()["solution"], json!({"x": "1", "y": "2"}));
    }
    replay("s SATISFIABLE\nv 1 -2 -3 4").complains(1, "truncated");
    replay("v 1 two 0").complains(1, "w:1:5: expected a literal");
    replay("v 1 2 -3 4 0").complains(1, "`c1` is 7, and the target needs it = 5");
}

/// The first release wrote these. Their two-sided row then had a slack of several digits.
#[test]
fn witnesses_of_version_1_give_the_same_solutions() {
    let sandbox = Sandbox::new();
    for witness in ["unary.btor2", "unary.aig", "binary.btor2", "binary.aig"] {
        let encoding = witness.split('.').next().unwrap();
        let run = sandbox.sh(&format!(
            "cd fixtures/witnesses; ilp2bp replay range.lp --encoding {encoding} --witness range-{witness}.wit --json"
        ));
        assert_eq!(run.json()["solution"], json!({"a": "1", "b": "0", "c": "1"}), "{witness}");
    }
    let info = sandbox.sh("ilp2bp info fixtures/witnesses/range.lp --json").json();
    assert_eq!(info["binary"]["completeness_depth"], 1);
}
