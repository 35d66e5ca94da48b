//! Small inputs on which two features meet.

use crate::support::Sandbox;

fn at_the_seams(sandbox: &Sandbox, command: &str) -> String {
    sandbox.ok(&format!("out=$PWD; cd fixtures/seams; {command}"))
}

#[test]
fn a_ray_may_move_continuous_variables() {
    for file in ["ray_continuous.lp", "ray_continuous2.lp"] {
        assert!(at_the_seams(&Sandbox::new(), &format!("ilp2bp optimize {file}")).starts_with("unbounded\n"));
    }
}

#[test]
fn a_solution_need_not_lie_on_the_grid() {
    for file in ["offgrid.sol", "offgrid.vipr"] {
        let text = at_the_seams(&Sandbox::new(), &format!("ilp2bp verify offgrid.lp {file}"));
        assert!(text.ends_with("a solution has the objective 1.5\n"), "{text}");
    }
}

#[test]
fn a_grid_variable_does_not_take_the_name_of_an_integer() {
    let sandbox = Sandbox::new();
    at_the_seams(&sandbox, "ilp2bp core name_clash.lp -o $out/core.lp; ilp2bp check $out/core.lp --expect infeasible");
    at_the_seams(&sandbox, "ilp2bp check name_clash.lp --proof $out/p && ilp2bp verify name_clash.lp $out/p");
}

#[test]
fn no_name_that_we_make_up_is_one_of_the_users() {
    let sandbox = Sandbox::new();
    sandbox.write("rows.txt", "x >= 2\nc1: x <= 1");
    assert!(sandbox.ok("ilp2bp core rows.txt").ends_with("c1_1: x >= 2\nc1: x <= 1\n"));
    sandbox.write(
        "m.smt2",
        "(declare-const x Int)(declare-const x.plus Int)(declare-const |slack(c1)| Int)(declare-const b Int)
        (assert (<= (+ x x.plus |slack(c1)| b) 1))(assert (>= x.plus 0))(assert (>= |slack(c1)| 0))(assert (>= b 0))",
    );
    let columns = sandbox.sh("ilp2bp graph m.smt2 --format json").json()["columns"].as_array().unwrap().clone();
    let distinct: std::collections::BTreeSet<&str> = columns.iter().map(|name| name.as_str().unwrap()).collect();
    assert_eq!(distinct.len(), columns.len(), "{columns:?}");
    sandbox.write("split.txt", "split1: x + y <= 9");
    assert!(sandbox.ok("ilp2bp split split.txt --parts 2 -o d; cat d/part-1.lp").contains("\n split1_1:"));
}

#[test]
fn a_stated_objective_is_compared_exactly_at_any_size() {
    let sandbox = Sandbox::new();
    sandbox.write("m.lp", "min\n 1e400 x + 1e-400 y\nst\n x + y >= 1\ngen x y\nend");
    for (variable, stated, code) in [("x", "1.0000000001e400", 0), ("x", "7", 1), ("y", "1e-400", 0), ("y", "0", 1)] {
        sandbox.sh(&format!("printf '=obj= {stated}\\n{variable} 1' | ilp2bp verify m.lp -")).exits(code);
    }
}

#[test]
fn cadicals_variables_do_not_reach_the_embedded_solver() {
    let sandbox = Sandbox::new();
    let command = "ilp2bp optimize fixtures/seams/cover.lp --engine builtin-sat --threads 1";
    let expected = sandbox.ok(command);
    for setting in ["FACTOR=1", "VERBOSE=3", "CHECK=1", "SEED=9", "API_TRACE=trace", "LIDRUP_TRACE=trace"] {
        assert_eq!(sandbox.ok(&format!("CADICAL_{setting} {command}")), expected, "{setting}");
    }
    assert_eq!(sandbox.list("."), ["fixtures", "tmp"]);
}

#[test]
fn a_side_may_be_at_the_very_end_of_a_machine_word() {
    let sandbox = Sandbox::new();
    let text = sandbox.read("fixtures/seams/least_word.lp");
    for side in [31, 50, 62, 63, 127]
        .into_iter()
        .flat_map(|bits| [-1, 0, 1].map(|step| (1u128 << bits).wrapping_add_signed(step)))
    {
        for row in [format!("<= -{side}"), format!(">= {side}")] {
            sandbox.write("m.lp", text.replace("<= -9223372036854775808", &row));
            sandbox.ok("ilp2bp check m.lp --no-presolve --engine builtin-branch --expect feasible");
        }
    }
}

#[test]
fn a_model_for_lp_solve_is_not_silently_read_as_opb() {
    let sandbox = Sandbox::new();
    sandbox.sh("printf 'max: 2x;\\nc1: x >= 3;\\n' | ilp2bp check -").complains(1, "lp_solve's own LP format");
    sandbox.sh("printf 'min: 2 y;\\n2 y >= 3;\\n' | ilp2bp check -").complains(0, "it is read as OPB");
}
