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
