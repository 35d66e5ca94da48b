//! `graph`, `automaton` and `formula`.

use serde_json::{Value, json};

use crate::support::Sandbox;

const PAPER: &str = "fixtures/examples/paper.txt --solution fixtures/examples/paper.sol";

#[test]
fn a_graph_comes_in_every_format() {
    let sandbox = Sandbox::new();
    insta::assert_snapshot!(
        sandbox.ok(&format!("for format in json dot gr td; do ilp2bp graph {PAPER} --format $format; done"))
    );
    let picture = sandbox.ok(&format!("ilp2bp graph {PAPER}"));
    assert_eq!(
        roxmltree::Document::parse(&picture).unwrap().descendants().filter(|node| node.has_tag_name("title")).count(),
        10
    );
    sandbox
        .sh(&format!("ilp2bp graph {PAPER} --schedule paper"))
        .complains(0, "reduce 2: c = (5,7,4) -> (0,4,3), r = (3,-1)");
}

#[test]
fn a_graph_needs_a_true_solution() {
    let sandbox = Sandbox::new();
    let solved = sandbox.ok("ilp2bp graph fixtures/formats/plan.lp --format json");
    assert_eq!(sandbox.ok("ilp2bp check fixtures/formats/plan.lp --json | ilp2bp graph fixtures/formats/plan.lp --format json --solution -"), solved);
    sandbox
        .sh("echo 'x1 4' | ilp2bp graph fixtures/examples/paper.txt --solution -")
        .complains(1, "breaks the row `c1`");
    sandbox
        .sh("echo 'q 4' | ilp2bp graph fixtures/examples/paper.txt --solution -")
        .complains(1, "<stdin>:1:1: the model has no variable `q`");
    sandbox.sh("ilp2bp graph fixtures/cases/coins_29.lp").complains(1, "infeasible");
}

#[test]
fn what_is_too_large_is_refused_with_its_size_and_the_flag() {
    let sandbox = Sandbox::new();
    sandbox
        .sh("echo 'x = 300' | ilp2bp graph -")
        .complains(1, "301, and the limit is 200; raise it with --max-vertices");
    sandbox.ok("echo 'x = 300' | ilp2bp graph - --max-vertices 301");
    sandbox.sh("echo 'x = 1e30' | ilp2bp graph - --format json").complains(1, "--max-vertices");
    sandbox.sh("echo 'x = 1e30' | ilp2bp automaton -").complains(1, "--max-states");
    sandbox.sh("echo 'x = 300' | ilp2bp automaton - --format svg").complains(1, "--max-states");
    sandbox.sh("echo 'x = 1e30' | ilp2bp formula -").complains(1, "--max-size");
}

#[test]
fn the_automaton_lists_solutions_and_has_an_accepting_run() {
    let sandbox = Sandbox::new();
    assert_eq!(
        sandbox.ok("ilp2bp automaton fixtures/examples/line.txt --solutions 3"),
        "x = 2, y = 1\nx = 5, y = 3\nx = 8, y = 5\n"
    );
    let automaton = sandbox.sh("ilp2bp automaton fixtures/examples/line.txt --format json").json();
    let step = |state: &Value, column: &Value| {
        automaton["transitions"]
            .as_array()
            .unwrap()
            .iter()
            .find(|step| step["from"] == *state && step["column"] == *column)
            .unwrap()["to"]
            .clone()
    };
    let end = automaton["run"]
        .as_array()
        .unwrap()
        .iter()
        .fold(automaton["initial"].clone(), |state, column| step(&state, column));
    assert_eq!(automaton["states"][end.as_u64().unwrap() as usize], json!({"B": 1, "r": [0]}));
    assert_eq!(sandbox.sh("ilp2bp automaton fixtures/cases/coins_29.lp --format json").json()["states"], json!([]));
}

/// Assertions that fix the structure to be exactly this graph.
fn structure(graph: &Value) -> String {
    let mut labels: Vec<String> =
        graph["vertices"].as_array().unwrap().iter().map(|vertex| format!("V{}", vertex["column"])).collect();
    let mut facts = String::new();
    for edge in graph["edges"].as_array().unwrap() {
        for _ in 0..edge["count"].as_u64().unwrap() {
            facts += &format!(
                "(assert (and (= (end1 n{0}) n{1}) (= (end2 n{0}) n{2})))\n",
                labels.len(),
                edge["u"],
                edge["v"]
            );
            labels.push(format!("E{}", edge["row"]));
        }
    }
    let each = |part: &dyn Fn(usize) -> String| (0..labels.len()).map(part).collect::<String>();
    let declarations = each(&|n| format!("(declare-const n{n} Element)(assert ({} n{n}))\n", labels[n]));
    let (distinct, closed) = (each(&|n| format!(" n{n}")), each(&|n| format!(" (= x n{n})")));
    format!(
        "{declarations}{facts}(assert (distinct{distinct}))(assert (forall ((x Element)) (or{closed})))\n(check-sat)"
    )
}

#[test]
#[ignore = "needs cvc5"]
fn our_graphs_satisfy_the_formula_and_damaged_ones_do_not() {
    let sandbox = Sandbox::new();
    for (model, solution) in [("2 x - 3 y = 1", "x 2\ny 1"), ("x + y = 2\nx - 2 y + z = -1", "x 1\ny 1")] {
        sandbox.write("model", model);
        sandbox.write("solution", solution);
        let (formula, graph) = (
            sandbox.ok("ilp2bp formula model"),
            sandbox.sh("ilp2bp graph model --solution solution --format json").json(),
        );
        let verdict = |damage: fn(&mut Value)| {
            let mut graph = graph.clone();
            damage(&mut graph);
            sandbox.write("query.smt2", formula.replace("(check-sat)", &structure(&graph)));
            sandbox.ok("cvc5 --finite-model-find query.smt2")
        };
        assert_eq!(verdict(|_| {}), "sat\n");
        assert_eq!(verdict(|graph| drop(graph["edges"].as_array_mut().unwrap().pop())), "unsat\n");
        assert_eq!(verdict(|graph| graph["edges"][0]["count"] = json!(3)), "unsat\n");
        assert_eq!(verdict(|graph| graph["edges"][0]["u"] = graph["edges"][0]["v"].clone()), "unsat\n");
        assert_eq!(verdict(|graph| graph["vertices"].as_array_mut().unwrap().push(json!({"column": 1}))), "unsat\n");
        assert_eq!(verdict(|graph| graph["vertices"][1]["column"] = json!(0)), "unsat\n");
    }
}

#[test]
#[ignore = "needs cvc5"]
fn a_finite_model_finder_finds_a_graph() {
    let sandbox = Sandbox::new();
    // The one solution is x = 1, y = 1: three vertices and two edges.
    let found = sandbox.ok("{ echo '2 x - y = 1' | ilp2bp formula -; echo '(get-model)'; } | cvc5 --lang smt2 --finite-model-find --produce-models");
    assert!(found.starts_with("sat\n") && found.contains("cardinality of Element is 5"), "{found}");
    assert_eq!(sandbox.ok("echo '2 x = 1' | ilp2bp formula - | cvc5 --lang smt2 --finite-model-find"), "unsat\n");
}
