//! Indicator rows, special ordered sets and semi-continuous variables, through each command that takes them.

use serde_json::{Value, json};

use crate::support::{Run, Sandbox};

fn run(sandbox: &Sandbox, command: &str) -> Run {
    sandbox.sh(&format!("ilp2bp {command}"))
}

fn with_fixtures(folder: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.ok(&format!("cp -r fixtures/{folder}/* ."));
    sandbox
}

fn optimum(sandbox: &Sandbox, arguments: &str) -> Value {
    run(sandbox, &format!("optimize {arguments} --json")).exits(0).json()
}

/// The optima are those of CPLEX and SCIP.
#[test]
fn each_optimum_is_found_proved_and_kept_by_convert() {
    let sandbox = with_fixtures("conditions");
    for (file, objective) in [
        ("iff_optimum.lp", "5"),
        ("only_if.lp", "5"),
        ("fixed_charge.lp", "70"),
        ("minimum_order.lp", "17.5"),
        ("sc_no_value.mps", "-10"),
        ("sos_no_weights.mps", "-5"),
    ] {
        assert_eq!(optimum(&sandbox, &format!("{file} --proof p.vipr"))["objective"], objective, "{file}");
        let shown = run(&sandbox, &format!("verify {file} p.vipr")).exits(0).stdout;
        assert!(shown.contains(&format!("the optimum is {objective}\n")), "{file}: {shown}");
        for target in ["lp", "smt2"] {
            run(&sandbox, &format!("convert {file} --to {target} --keep-objective -o converted.{target}")).exits(0);
            assert_eq!(optimum(&sandbox, &format!("converted.{target}"))["objective"], objective, "{file}");
        }
    }
    run(&sandbox, "check iff_infeasible.lp --certified --expect infeasible").exits(0);
    run(&sandbox, "optimize up_then_sc.mps").complains(0, "`x` has both `UP` and `SC`");
}

#[test]
fn the_arrows_of_mps_are_those_of_lp() {
    let sandbox = Sandbox::new();
    for (kind, most_while_off, least_while_on) in [("IF", "10", "3"), ("OI", "2", "0"), ("FF", "2", "3")] {
        for (sense, value, expected) in [("MAX", 0, most_while_off), ("MIN", 1, least_while_on)] {
            let rest =
                format!("BOUNDS\n UI v x 10\n LI v b {value}\n UI v b {value}\nINDICATORS\n {kind} c b 1\nENDATA\n");
            let start = "ROWS\n N o\n G c\nCOLUMNS\n x o 1 c 1\n b o 0\nRHS\n v c 3";
            sandbox.write("m.mps", format!("NAME\nOBJSENSE\n {sense}\n{start}\n{rest}"));
            assert_eq!(optimum(&sandbox, "m.mps")["objective"], expected, "{kind} {sense}");
        }
    }
}

#[test]
fn duals_cores_and_breaches_have_the_users_names() {
    let sandbox = with_fixtures("conditions");
    assert_eq!(optimum(&sandbox, "dual_indicator.lp --duals")["duals"], json!({ "cap": "3", "rule": "0" }));
    assert_eq!(
        optimum(&sandbox, "dual_sign.lp --duals")["duals"],
        json!({ "a": "2.5", "b": "0.5", "c": "0", "d": "-5" })
    );
    let order = optimum(&sandbox, "minimum_order.lp --duals");
    assert_eq!(order["duals"], json!({ "need": "1.75" }));
    assert_eq!(order["reduced_costs"], json!({ "a": "0", "b": "-0.25" }));
    assert_eq!(order["solution"], json!({ "a": "2.5", "b": "0", "a.on": "1", "b.on": "0" }));
    assert!(run(&sandbox, "optimize minimum_order.lp").stdout.ends_with("a = 2.5\nb = 0\n"));

    assert!(run(&sandbox, "core core_indicator.lp").stdout.ends_with("feasible\ncap: x <= 10\nneed: x >= 12\n"));
    let rows = "a: 1 <= x\n r: b = 0 -> y >= 0.5\n off: b + z <= 0.5\n c: z >= 0.25";
    sandbox.write(
        "m.lp",
        format!("min\nst\n {rows}\nbounds\n z >= 0.3\nbin\n b\nsemi\n z\nsos\n pair: S1:: x:1 y:2\nend"),
    );
    let lines = "a: x >= 1\nr: b = 0 -> y >= 0.5\noff: b + z <= 0.5\n";
    for name in ["core.lp", "core.smt2"] {
        let text = run(&sandbox, &format!("core m.lp -o {name}")).exits(0).stdout;
        assert!(text.contains(lines) && text.ends_with("pair: SOS1 of x, y\n"), "{text}");
        run(&sandbox, &format!("check {name} --expect infeasible")).exits(0);
    }
    assert!(sandbox.read("core.lp").contains("pair: S1:: x:1 y:2"));
    run(&sandbox, "relax sos_noise.lp -o continuous.lp").exits(0);
    assert!(sandbox.read("continuous.lp").ends_with("Bounds\nSOS\n s: S1:: x:1 y:2\nEnd\n"));
    let core = run(&sandbox, "core minimum_order.lp --objective-bound 10 --json").json();
    assert_eq!(core["conditions"], json!([["a", "semi-continuous"]]));

    run(&sandbox, "verify sos_noise.lp sos_noise.sol").complains(1, "the set `s` is off by 0.000000000001\n");
    sandbox.write("small.sol", "a 1\nb 6\n");
    run(&sandbox, "verify minimum_order.lp small.sol").complains(1, "the semi-continuity of `a` is off by 1");
    run(&sandbox, "verify indicator.lp indicator.scip.sol").exits(0);
    run(&sandbox, "verify plain_lp.lp plain_lp.gurobi.json").exits(0);
}

#[test]
fn a_program_or_a_certificate_names_the_bound_that_it_needs() {
    let sandbox = with_fixtures("conditions");
    let need = "only if `make` has an upper bound";
    run(&sandbox, "emit fixed_charge.lp --format c").complains(1, need);
    run(&sandbox, "export fixed_charge.lp --suite hwmcc -o set").complains(1, need);
    run(&sandbox, "emit fixed_charge.lp --format c --all-integer --objective-bound 80").exits(0);
    // Neither row alone bounds x or y.
    sandbox.write("m.lp", "max\n x\nst\n 2 x - y <= 4\n 2 y - x <= 4\n b = 0 -> x <= 1\ngen\n x y\nbin\n b\nend");
    run(&sandbox, "emit m.lp --format c").exits(0);
    // No row and no cost bounds `make`.
    sandbox.write("free.lp", sandbox.read("fixed_charge.lp").replace("2 make", "0 make"));
    let unproved = run(&sandbox, "optimize free.lp --proof p.vipr").exits(3).stdout;
    assert!(unproved.contains(need) && unproved.contains("objective: 30"), "{unproved}");
}

#[test]
fn a_cutoff_counts_only_with_a_solution_within_it() {
    let sandbox = with_fixtures("conditions");
    optimum(&sandbox, "fixed_charge.lp --proof p.vipr");
    sandbox.write(
        "lower.vipr",
        "% The rows for the conditions keep each solution whose objective is as good as -1\n\
        VER 1.0\nVAR 0\nINT 0\nOBJ min\n0\nCON 0 0\nRTP range -inf inf\nSOL 0\nDER 0\n",
    );
    run(&sandbox, "verify fixed_charge.lp lower.vipr").complains(1, "none of its solutions attains");
    let without: String = sandbox.read("p.vipr").lines().skip(1).map(|line| format!("{line}\n")).collect();
    sandbox.write("without.vipr", without);
    run(&sandbox, "verify fixed_charge.lp without.vipr").complains(1, "`shut` is not a row or bound of this model");
}

#[test]
fn a_ray_must_keep_the_conditions() {
    let sandbox = Sandbox::new();
    sandbox.write("m.lp", "max\n x + y\nst\n c: x <= 5\nsos\n s: S1:: x:1 y:2\nend");
    assert_eq!(optimum(&sandbox, "m.lp --proof ray.json")["verdict"], "unbounded");
    assert!(run(&sandbox, "verify m.lp ray.json").exits(0).stdout.contains("unbounded"));
    sandbox.write("false.json", json!({ "solution": { "x": "5" }, "ray": { "y": "1" } }).to_string());
    run(&sandbox, "verify m.lp false.json").complains(1, "a step along it breaks a condition");
}

#[test]
fn a_strict_row_may_keep_each_case_from_its_bound() {
    let sandbox = Sandbox::new();
    for (upper, relation, verdict) in [("", ">", "feasible"), ("9", ">", "feasible"), ("", ">=", "optimal")] {
        let variables =
            format!("(declare-const x Real)(declare-const y Real)(assert (<= 0 x {upper}))(assert (<= 0 y {upper}))");
        let rows = format!("(assert ({relation} (+ x y) 1))(assert (> (+ x (* 3 y)) 0))(assert-sos1 x y)");
        sandbox.write("m.smt2", format!("{variables}{rows}(minimize (+ x (* 2 y)))(check-sat)"));
        let line = run(&sandbox, "optimize m.smt2 --json").json();
        assert_eq!((&line["verdict"], &line["bound"]), (&json!(verdict), &json!("1")), "{line}");
    }
}

/// Version 0.1 wrote these files, at a time when it rewrote conditions as it read them.
#[test]
fn what_was_stored_about_rewritten_models_still_opens() {
    let sandbox = with_fixtures("conditions/released");
    for (arguments, claim) in [
        ("verify plan.lp plan.sol", "objective 18\n"),
        ("verify plan.lp plan.json", "objective 18\n"),
        ("verify plan.lp plan.vipr", "the optimum is 18\n"),
        ("verify plan.lp plan-beyond-30.vipr --objective-bound 30", "infeasible"),
        ("verify plan.lp plan-widened.sol --tolerance 0.01", "objective 18.205\nwarning"),
        ("verify plan.lp plan-widened.vipr --tolerance 0.01", "the optimum is 18.205\nwarning"),
        ("verify whole.lp whole.vipr", "the optimum is 13\n"),
        ("verify open.lp open.json", "unbounded"),
        ("optimize plan.lp --start plan.sol", "objective: 18\n"),
        ("replay whole.lp --witness whole.witness", "x = 3\ny = 3\nz = 0\nb = 1\n"),
        ("replay whole.lp --witness whole-bounded.witness --objective-bound 11", "x = 3\ny = 0\nz = 3\nb = 1\n"),
        ("replay whole.lp --witness whole-widened.witness --tolerance 0.4", "x = 3\ny = 3\nz = 1\nb = 1\n"),
    ] {
        let text = run(&sandbox, arguments).exits(0).stdout;
        assert!(text.contains(claim), "{arguments}: {text}");
    }
    let stored: Value = serde_json::from_str(&sandbox.read("plan.json")).unwrap();
    assert_eq!(optimum(&sandbox, "plan.lp")["fingerprint"], stored["fingerprint"]);
}

#[test]
fn a_tolerance_neither_breaks_a_set_nor_tightens_a_premise() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "set.lp",
        "max\n x\nst\n x >= 500\n y >= 500\nbounds\n x <= 1e9\n y <= 1e9\nSOS\n s: S1:: x:1 y:2\nend\n",
    );
    sandbox.write("set.sol", "x 500\ny 500\n");
    sandbox.sh("ilp2bp verify set.lp set.sol --tolerance 1e-6").complains(1, "the set `s`");
    let from_pipe = "mkfifo pipe; cat set.sol > pipe & timeout 60 ilp2bp verify set.lp pipe --tolerance 1e-6";
    sandbox.sh(from_pipe).complains(1, "the set `s`");
    sandbox.write("premise.lp", "max\n x\nst\n b = 1 <- x <= 1000000\nbounds\n x <= 1000001\n b = 0\ngen\n x b\nend\n");
    assert!(sandbox.ok("ilp2bp optimize premise.lp --tolerance 1e-6").contains("objective: 1000001\n"));
}
