//! What a modeller asks of a linear program: duals, readable numbers, other solvers' solutions, and rows with conditions.

use serde_json::json;

use crate::support::Sandbox;

const PLAN: &str = "Maximize\n x + y - z\nst\n a: 0.3 x + 0.7 y <= 0.1\n b: -5 x - 2 y >= -1\n c: x + z <= 9\nend";
const MIXED: &str = "Minimize\n x + 2 n\nst\n a: 3 x + n = 2\n b: 10 x + n >= 1\nbounds\n n <= 1\ngen\n n\nend";

fn with(name: &str, model: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write(name, model);
    sandbox
}

#[test]
fn duals_are_the_rates_of_the_objective_in_the_rows_own_units() {
    let sandbox = with("plan.lp", PLAN);
    let line = sandbox.sh("ilp2bp optimize plan.lp --duals --json").json();
    assert_eq!(line["duals"], json!({ "a": "30/29", "b": "-4/29", "c": "0" }));
    assert_eq!(line["reduced_costs"], json!({ "x": "0", "y": "0", "z": "-1" }));
    sandbox.write("mixed.lp", MIXED);
    let text = sandbox.ok("ilp2bp optimize mixed.lp --duals");
    assert!(
        text.contains("dual values, with the integers fixed:\na = 1/3\nb = 0\n") && text.ends_with("n = 5/3\n"),
        "{text}"
    );
}

#[test]
fn numbers_are_rounded_for_people_and_tools_but_not_in_json() {
    let sandbox = with("plan.lp", PLAN);
    let text = sandbox.ok("ilp2bp optimize plan.lp --decimals 3 --solution-out plan.sol");
    assert!(text.ends_with("objective: 0.241 (rounded)\nx = 0.172 (rounded)\ny = 0.069 (rounded)\nz = 0\n"), "{text}");
    assert_eq!(sandbox.read("plan.sol"), "=obj= 0.241\nx 0.172\ny 0.069\nz 0\n");
    assert_eq!(sandbox.sh("ilp2bp optimize plan.lp --decimals 3 --json").json()["objective"], "7/29");
    sandbox.write("long.lp", "min\nst\n 3000000000001 x = 1000000000000\nend");
    assert!(
        sandbox
            .ok("ilp2bp check long.lp")
            .ends_with("x = 0.3333333333 (rounded), exactly 1000000000000/3000000000001\n")
    );
}

#[test]
fn the_solutions_of_other_solvers_are_read_and_their_errors_ranked() {
    let sandbox = with("mixed.lp", MIXED);
    let highs = "Model status\nOptimal\n\n# Primal solution values\nFeasible\nObjective 2.3\n# Columns 2\nx 0.333\nn 0.99999999\n# Rows 2\na 2\nb 4\n";
    for text in [
        highs,
        "solution status: optimal solution found\nobjective value:     2.3\nx     0.333 \t(obj:1)\nn  0.99999999 \t(obj:2)\n",
        "Optimal - objective value 2.3\n      0 a  2  0\n      1 b  4  0\n      0 x  0.333  1\n**    1 n  0.99999999  2\n",
        r#"{ "SolutionInfo": { "Status": 2, "SolCount": 1}, "Vars": [ { "VarName": "x", "X": 3.33e-01}, { "VarName": "n", "X": 0.99999999}]}"#,
        "# Solution for model obj\n# Objective value = 2.3\nx 3.33e-01\nn 0.99999999\n",
    ] {
        sandbox.write("other.sol", text);
        let ranked =
            "is 0.99999999\n  the row `a` is off by 0.00100001\n  the integrality of `n` is off by 0.00000001\n";
        let outlook = "its integers extend to an exact solution, with the objective 7/3";
        sandbox.sh("ilp2bp verify mixed.lp other.sol").complains(1, &format!("{ranked}{outlook}"));
        assert!(!sandbox.sh("ilp2bp optimize mixed.lp --start other.sol").exits(0).stderr.contains("not a solution"));
    }
    sandbox.write("other.sol", "n 2\n");
    sandbox.sh("ilp2bp verify mixed.lp other.sol").complains(1, "its integers do not extend");
    sandbox.write("other.sol", r#"{ "SolutionInfo": { "Status": 3, "SolCount": 0}}"#);
    sandbox.sh("ilp2bp verify mixed.lp other.sol").complains(1, "of Gurobi has no complete solution");
    sandbox.write("other.sol", &highs[..highs.find("n 0.9").unwrap()]);
    sandbox.sh("ilp2bp verify mixed.lp other.sol").complains(1, "of HiGHS has no complete solution");
}

#[test]
fn an_unbounded_model_has_a_certificate_and_a_false_ray_fails() {
    let sandbox = with("open.lp", "Maximize\n x + y\nst\n 2 x - 3 y = 1\n x + 5 y >= 3\nend");
    assert!(sandbox.ok("ilp2bp optimize open.lp --proof ray.json.gz").starts_with("unbounded"));
    assert!(sandbox.ok("ilp2bp verify open.lp ray.json.gz").contains("the objective is unbounded"));
    for ray in [json!({ "x": "1", "y": "1" }), json!({}), json!({ "x": "-3", "y": "-2" })] {
        sandbox.write("false.json", json!({ "solution": { "x": "2", "y": "1" }, "ray": ray }).to_string());
        sandbox.sh("ilp2bp verify open.lp false.json").complains(1, "its ray is invalid");
    }
}

#[test]
fn a_long_run_logs_its_progress_only_if_asked() {
    let sandbox = Sandbox::new();
    sandbox.ok("ilp2bp gen split --size 12 -o hard.lp");
    let run = |flag: &str| sandbox.sh(&format!("ilp2bp optimize hard.lp --timeout 1.6 --threads 1 {flag}")).stderr;
    assert!(run("--verbose").contains("s, hard.lp: best none, bound") && !run("").contains("nodes"));
}

#[test]
fn the_log_shows_a_solution_as_soon_as_it_is_found() {
    let sandbox = Sandbox::new();
    let sum = |row: u64| {
        (1..=60).map(|column| format!(" + {} x{column}", (column * 7 + row).pow(5) % 97 + 1)).collect::<String>()
    };
    let rows: String = (1..=7).map(|row| format!("{} + s{row} = 1400\n", sum(row))).collect();
    let names: String = (1..=60).map(|column| format!(" x{column}")).collect();
    sandbox.write("split.lp", format!("min\n s1 + s2 + s3 + s4 + s5 + s6 + s7\nst\n{rows}bin\n{names}\nend"));
    let run = sandbox.sh("ilp2bp optimize split.lp --timeout 3 --threads 1 --verbose --json");
    let logged = run.stderr.lines().filter_map(|line| line.split_once("best ")?.1.split_once(',')?.0.parse().ok());
    let mut objectives: Vec<u32> = logged.collect();
    objectives.dedup();
    assert!(objectives.len() > 1 && objectives.is_sorted_by(|earlier, later| earlier > later), "{}", run.stderr);
    sandbox.write("mixed.lp", MIXED);
    assert!(sandbox.sh("ilp2bp optimize mixed.lp --verbose").stderr.contains("best 0.66666666"));
}

#[test]
fn a_certificate_replaces_no_input_and_no_other_output() {
    let sandbox = with("plan.lp", PLAN);
    sandbox.ok("ilp2bp optimize plan.lp --solution-out plan.sol");
    sandbox.ok("ln -s new.vipr link.vipr");
    sandbox.write("old.vipr", "old");
    let solution = sandbox.read("plan.sol");
    for (rest, code, cause) in [
        ("plan.lp --proof new.vipr --solution-out ./new.vipr", 2, "nor that of --solution-out"),
        ("plan.lp --proof new.vipr --solution-out link.vipr", 2, "nor that of --solution-out"),
        ("plan.lp --proof plan.sol --start plan.sol", 1, "would overwrite this input"),
        ("- --proof plan.lp < plan.lp", 1, "would overwrite this input"),
        ("plan.lp --proof .", 1, "it is a folder"),
        ("plan.lp --proof old.vipr --solution-out missing/plan.sol", 1, "missing/plan.sol: cannot write"),
    ] {
        sandbox.sh(&format!("ilp2bp optimize {rest}")).complains(code, cause);
    }
    assert_eq!(["plan.lp", "plan.sol", "old.vipr"].map(|file| sandbox.read(file)), [PLAN, &solution, "old"]);
    sandbox.ok("ilp2bp optimize plan.lp --proof link.vipr");
    assert!(sandbox.ok("ilp2bp verify plan.lp new.vipr").contains("the optimum is 7/29"));
}

#[test]
fn conditions_mean_the_same_in_lp_and_mps() {
    let sandbox = with(
        "m.lp",
        "Maximize\n 3 a + b + 2 c - s + t\nst\n sum: a + b + c <= 5\n need: s >= 1\n r: on = 1 -> t <= 1\n pick: on >= 1\n\
         bounds\n a <= 2\n 2.5 <= s <= 4\n t <= 7\nbinary\n on\nsemi\n s\nsos\n set: S2:: c:3 a:1 b:2\nend",
    );
    let columns = " a o 3 sum 1\n b o 1 sum 1\n c o 2 sum 1\n s o -1 need 1\n t o 1 r 1\n on pick 1";
    sandbox.write(
        "m.mps",
        format!(
            "NAME\nOBJSENSE\n MAX\nROWS\n N o\n L sum\n G need\n L r\n G pick\nCOLUMNS\n{columns}\nRHS\n v sum 5 need 1\n v r 1 pick 1\n\
             BOUNDS\n UP v a 2\n LO v s 2.5\n SC v s 4\n UP v t 7\n BV v on\nSOS\n S2 SOS set 1\n    c 3\n    set a 1\n    b:2\n\
             INDICATORS\n IF r on 1\nENDATA\n"
        ),
    );
    sandbox.write("theirs.sol", "c 5\ns 2.5\nt 1\non 1\n");
    sandbox.write("apart.sol", "a 2\nc 3\ns 2.5\non 1\n");
    for file in ["m.lp", "m.mps"] {
        assert_eq!(sandbox.sh(&format!("ilp2bp optimize {file} --json")).json()["objective"], "8.5", "{file}");
        assert!(sandbox.ok(&format!("ilp2bp verify {file} theirs.sol")).contains("objective 8.5"));
        sandbox.sh(&format!("ilp2bp verify {file} apart.sol")).complains(1, "it breaks the set `set`");
    }
}
