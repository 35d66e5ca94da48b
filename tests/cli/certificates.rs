//! `--proof`, `verify` and `core`.

use crate::support::Sandbox;

const BEST: &str = "Maximize\n 2.5 x + 6 y - 3\nst\n 3 x + 5 y <= 19\n y <= 3\ngen x y\nend";

#[test]
fn every_infeasible_model_of_the_suite_has_a_certificate() {
    let sandbox = Sandbox::new();
    let files: Vec<_> =
        sandbox.manifest("fixtures/suite").into_iter().filter(|row| row["expected"] == "infeasible").collect();
    assert!(files.len() > 20);
    for file in files.iter().map(|row| format!("fixtures/suite/{}", row["file"])) {
        sandbox.ok(&format!("ilp2bp check {file} --engine builtin --proof p.vipr.gz --expect infeasible"));
        assert_eq!(sandbox.ok(&format!("ilp2bp verify {file} p.vipr.gz")), "verified\nthe model is infeasible\n");
    }
    sandbox.ok("gzip -t p.vipr.gz");
}

#[test]
fn certificates_of_version_1_still_verify() {
    let sandbox = Sandbox::new();
    for (name, claim) in [("coins", "the model is infeasible"), ("best", "the optimum is 17.5")] {
        assert!(
            sandbox
                .ok(&format!("ilp2bp verify fixtures/certificates/{name}.lp fixtures/certificates/{name}.vipr"))
                .contains(claim)
        );
    }
}

#[test]
fn a_certificate_is_about_one_model() {
    let sandbox = Sandbox::new();
    sandbox.write("m.lp", BEST);
    sandbox.ok("ilp2bp optimize m.lp --proof p --solution-out m.sol");
    assert_eq!(sandbox.ok("ilp2bp verify m.lp - < p"), "verified\nthe model is feasible\nthe optimum is 17.5\n");
    sandbox.sh("sed 's/19/20/' m.lp | ilp2bp verify - p").complains(1, "`c1` is not a row or bound of this model");
    sandbox.sh("sed 's/2.5/2.4/' m.lp | ilp2bp verify - p").complains(1, "the objective is not that of this model");
    sandbox.sh("head -n -1 p | ilp2bp verify m.lp -").complains(1, "ends too early");
    assert!(sandbox.ok("ilp2bp verify m.lp m.sol").ends_with("a solution has the objective 17.5\n"));
    sandbox.sh("sed 's/x 1/x 2/' m.sol | ilp2bp verify m.lp -").complains(1, "it breaks the row `c1`");
    sandbox.sh("sed 's/17.5/18/' m.sol | ilp2bp verify m.lp -").complains(1, "is not the solution's objective");
    sandbox.sh("ilp2bp verify m.lp /dev/null").complains(1, "it is empty");
    sandbox.ok("tr '\\n' '\\r' < p | iconv -t UTF-16 | ilp2bp verify m.lp -");
    sandbox.sh("echo =infeas= | ilp2bp verify m.lp -").complains(1, "no solution");
    sandbox.ok("ilp2bp check m.lp --objective-bound 18 --proof q && ilp2bp verify m.lp q --objective-bound 18");
    sandbox.sh("ilp2bp verify m.lp q").complains(1, "`objective` is not a row");
}

#[test]
fn odd_names_and_grids_survive() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "m.smt2",
        "(declare-const |% a\nb| Int)(declare-const || Int)(assert (= (* 2 |% a\nb|) (+ 1 (* 4 ||))))",
    );
    sandbox.write("g.lp", "Minimize\n y\nst\n 4 y - x >= 0.5\n x >= 1\ngen x\nend");
    sandbox.ok("ilp2bp check m.smt2 --proof p --expect infeasible && ilp2bp verify m.smt2 p");
    assert!(sandbox.ok("ilp2bp optimize g.lp --proof p && ilp2bp verify g.lp p").ends_with("the optimum is 0.375\n"));
}

#[test]
fn without_a_certificate_there_is_no_verdict_and_no_file() {
    let sandbox = Sandbox::new();
    sandbox.write("p", "old");
    // The SAT engine's clauses cannot hold variables without bounds.
    let script =
        "printf '2 x - 3 y >= 1\n3 y - 4 z >= 1\n4 z - 2 x >= -1' | ilp2bp check - --engine builtin-sat --proof p";
    assert!(sandbox.sh(script).exits(3).stdout.starts_with("unknown\nthe verdict without --proof is infeasible"));
    sandbox.sh("ilp2bp check fixtures/cases/coins_29.lp --proof no/such/p").complains(1, "cannot write");
    sandbox.sh("ilp2bp check p p --proof q").complains(2, "one model");
    sandbox.sh("ilp2bp check p --proof p").complains(1, "overwrite");
    assert_eq!(sandbox.read("p"), "old");
}

#[test]
fn a_core_is_shown_in_the_users_names_and_numbers() {
    let sandbox = Sandbox::new();
    sandbox.write("m.lp", "min\nst\n spare: a + c <= 9\n need: 0.5 a + 0.25 b >= 2.1\n room: b - c <= 0\nbounds\n a <= 3\n c <= 2\ngen a b c\nend");
    let text = sandbox.ok("ilp2bp core m.lp -o core.lp");
    assert!(text.ends_with("feasible\nneed: 0.5 a + 0.25 b >= 2.1\nroom: -c + b <= 0\na <= 3\nc <= 2\n"), "{text}");
    sandbox.ok("ilp2bp check core.lp --expect infeasible && ! grep spare core.lp");
    sandbox.sh("echo 'x = 1' | ilp2bp core -").complains(1, "feasible");
}

#[test]
fn a_core_that_runs_out_of_time_says_so() {
    let sandbox = Sandbox::new();
    // Every row is needed, and each takes a check of its own.
    sandbox.write(
        "m.txt",
        (0..20_000).map(|index| format!("x{index} - x{} >= 1\n", (index + 1) % 20_000)).collect::<String>(),
    );
    let run = sandbox.sh("ilp2bp core m.txt --timeout 5").exits(3);
    assert!(run.stdout.contains("may not be irreducible\nc1: x0 - x1 >= 1\n"), "{}", &run.stdout[..60]);
}
