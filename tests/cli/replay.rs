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
