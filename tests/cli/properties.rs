//! Exported tasks under each property of SV-COMP: their labels, witnesses, tests and twins.

use std::collections::{BTreeMap, BTreeSet};

use crate::stand_ins::install;
use crate::support::Sandbox;

const ALL: &str = "--property unreach-call,no-overflow,valid-memsafety,termination";

fn exported(options: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("yes.txt", "3 x + 5 y = 13");
    sandbox.write("no.txt", "6 x + 15 y = 31");
    sandbox.ok(&format!("ilp2bp export yes.txt no.txt --suite svcomp {options} -o set"));
    sandbox
}

/// As `name=verdict`.
fn labels(sandbox: &Sandbox, task: &str) -> String {
    let keys = "s|.*properties/(.*)[.]prp| \\1|p; s/.*(verdict|subproperty): /=/p";
    sandbox.ok(&format!("sed -nE '/additional/q; {keys}' set/{task}.yml | tr -d '\\n'")).trim().to_owned()
}

#[test]
fn a_task_lists_each_verdict_that_is_certain() {
    let sandbox = exported(&format!("{ALL} --encoding all"));
    for (task, expected) in [
        ("yes-unary", "unreach-call=false no-overflow=true valid-memsafety=true coverage-error-call"),
        ("no-flat", "unreach-call=true no-overflow=true valid-memsafety=true termination=true"),
        ("yes-flat-no-overflow", "no-overflow=false"),
        ("no-binary-no-overflow", "no-overflow=true valid-memsafety=true"),
        ("yes-binary-valid-memsafety", "valid-memsafety=false=valid-deref"),
        ("yes-flat-termination", "termination=false no-overflow=true valid-memsafety=true"),
    ] {
        assert_eq!(labels(&sandbox, &format!("ilp2bp/{task}")), expected);
    }
    sandbox.ok("cd set/ilp2bp; sed -n 's/.*property_file: //p' *.yml | xargs ls");
    for task in sandbox.manifest("set") {
        let listed = sandbox.read(&format!("set/{}.set", task["category"]));
        assert!(listed.lines().any(|line| line == task["file"].replace(".c", ".yml")), "{task:?}");
        assert_eq!(task["category"].ends_with("Termination"), task["property"] == "termination");
    }
    for options in ["--suite chc --property termination", "--suite chc --format java", "--suite svcomp --format chc"] {
        sandbox.sh(&format!("ilp2bp export yes.txt {options} -o other")).exits(2);
    }
}

#[test]
#[ignore = "needs gcc"]
fn each_witness_shows_its_violation_and_no_other() {
    for style in ["plain", "tables", "wrapping", "varied"] {
        let sandbox = exported(&format!("{ALL} --encoding all --style {style}"));
        for task in sandbox.manifest("set").iter().filter(|task| task["expected"] == "feasible") {
            let harness = task["file"].replace("ilp2bp/", "witnesses/").replace(".c", ".harness.c");
            let flags = "-w -fsanitize=undefined -fno-sanitize-recover=all";
            sandbox.ok(&format!("cd set; gcc {flags} {} {harness} -lm -o ../task", task["file"]));
            let run = sandbox.sh("timeout 0.5 ./task; exit");
            match task["property"].as_str() {
                "unreach-call" => run.complains(134, "reach_error: Assertion"),
                "no-overflow" => run.complains(1, "cannot be represented in type"),
                "valid-memsafety" => run.complains(1, "out of bounds for type"),
                _ => run.exits(124),
            };
            assert!(!sandbox.read(&format!("set/{}", task["witness"])).is_empty());
        }
    }
}

#[test]
#[ignore = "needs gcc"]
fn a_test_suite_covers_the_error_and_a_wrong_witness_ends_without_it() {
    for style in ["plain", "tables", "varied"] {
        let sandbox = exported(&format!("--encoding all --style {style}"));
        let reader = |kind: &str, name: &str| {
            format!(
                "{kind} __VERIFIER_nondet_{name}(void) {{ unsigned long long v; if (scanf(\"%llu\", &v) < 1) exit(9); return v; }}\n"
            )
        };
        let readers = [("_Bool", "bool"), ("unsigned", "uint"), ("unsigned long long", "ulonglong")];
        let readers: String = readers.map(|(kind, name)| reader(kind, name)).concat();
        sandbox.write("inputs.c", format!("#include <stdio.h>\n#include <stdlib.h>\n{readers}"));
        for task in sandbox.manifest("set").iter().filter(|task| task["expected"] == "feasible") {
            let name = &task["file"]["ilp2bp/".len()..task["file"].len() - 2];
            sandbox.ok(&format!("gcc -w set/{} inputs.c -lm -o task", task["file"]));
            let run =
                |file: String| sandbox.sh(&format!("grep -oP '(<input>|result == )\\K[0-9]+' set/{file} | ./task"));
            run(format!("test-suites/{name}/testcase-1.xml")).complains(134, "reach_error");
            run(format!("ilp2bp-validation/{name}_correct.witness.yml")).complains(134, "reach_error");
            let wrong = run(format!("ilp2bp-validation/{name}_wrong.witness.yml"));
            assert!(!wrong.stderr.contains("reach_error") && wrong.code != Some(9), "{name}");
            assert_eq!(labels(&sandbox, &format!("ilp2bp-validation/{name}_wrong")), "unreach-call=true");
        }
    }
    let sandbox = exported("");
    assert_eq!(labels(&sandbox, "ilp2bp-validation/no-unary_correct"), "unreach-call=true");
    assert_eq!(labels(&sandbox, "ilp2bp-validation/no-unary_wrong"), "unreach-call=false");
}

#[test]
#[ignore = "needs a JDK"]
fn a_task_in_java_has_a_harness_that_fails_its_assertion() {
    let sandbox = exported("--format java --encoding binary");
    assert_eq!(labels(&sandbox, "ilp2bp/yes-binary"), "valid-assert=false");
    sandbox.ok("cd set; javac -d ../common -sourcepath common ilp2bp/no-binary/Main.java");
    sandbox.ok("cd set; javac -d ../classes ilp2bp/yes-binary/Main.java witnesses/yes-binary/Verifier.java");
    sandbox.sh("java -ea -cp classes Main").complains(1, "AssertionError");
}

#[test]
#[ignore = "needs google-java-format"]
fn google_java_format_changes_no_task() {
    let sandbox = Sandbox::new();
    sandbox.write("empty.smt2", "(check-sat)");
    let models = "empty.smt2 fixtures/formats/plan.mps fixtures/suite/{dense-4,split-3}-yes.lp";
    let export = format!("ilp2bp export {models} --suite svcomp --format java --encoding all");
    sandbox.ok(&format!("{export} -o plain"));
    sandbox.ok(&format!("for seed in 1 2; do {export} --style varied --seed $seed -o set$seed || exit; done"));
    let tasks = sandbox.ok("ls */ilp2bp/*/Main.java");
    assert_eq!(tasks.lines().count(), 3 * 12);
    assert_eq!(sandbox.ok("google-java-format --dry-run */ilp2bp/*/Main.java"), "");
}

#[test]
#[ignore = "needs cbmc"]
fn a_drawn_set_has_twins_under_each_property_and_no_near_copies() {
    let sandbox = Sandbox::new();
    sandbox.ok("ilp2bp export --suite svcomp --window 0..3 --engine cbmc --tasks 12 --style tables -o set");
    let tasks = sandbox.manifest("set");
    let kinds = |column: &str| tasks.iter().map(|task| &task[column]).collect::<BTreeSet<_>>().len();
    assert_eq!((tasks.len(), kinds("property"), kinds("source")), (12, 6, 6));
    assert!(kinds("encoding") > 1 && kinds("category") > 1 && !sandbox.list("set").contains(&"ILP.set".to_owned()));
    let mut twins: BTreeMap<&str, Vec<_>> = BTreeMap::new();
    tasks.iter().for_each(|task| twins.entry(&task["source"]).or_default().push(task));
    for pair in twins.values() {
        assert_eq!([&pair[0]["expected"], &pair[1]["expected"]], ["infeasible", "feasible"]);
        let words = |file: &str| format!("<(gcc -fpreprocessed -E -P set/{file} | tr -c '[:alnum:]' '\\n')");
        let changed =
            sandbox.ok(&format!("diff {} {} | grep '^[<>]'; true", words(&pair[0]["file"]), words(&pair[1]["file"])));
        assert_eq!(changed.lines().count(), 2, "{changed}");
        sandbox.ok(&format!("cd set; ilp2bp verify {} {}", pair[0]["model"], pair[0]["certificate"]));
    }
}

#[test]
fn a_drawn_set_is_given_up_if_the_tool_keeps_failing() {
    let sandbox = Sandbox::new();
    install(&sandbox, "echo no idea");
    let export = "ilp2bp export --suite svcomp --window 0..5 --with ./stand-in --tasks 2 -o set";
    sandbox.sh(export).complains(1, "stand-in");
    assert!(!sandbox.list(".").contains(&"set".to_owned()));
}

/// The task's `main` starts in any state of the recurrent set, and must come back into the set.
fn one_round_from_any_state(source: &str, head_line: usize, recurrent_set: &str) -> String {
    let mut lines: Vec<String> = source.lines().map(str::to_owned).collect();
    lines[head_line - 1] += &format!(
        "__CPROVER_assert({recurrent_set}, \"closed\"); __CPROVER_assume(0); HEAD: __CPROVER_assume({recurrent_set});"
    );
    let task = lines.join("\n").replace("int main(void) {", "int task(void) { goto HEAD;");
    format!("{task}\nvoid abort(void) {{ __CPROVER_assert(0, \"ends\"); }}\nint main(void) {{ task(); abort(); }}\n")
}

#[test]
#[ignore = "needs cbmc and gcc"]
fn the_recurrent_set_of_a_termination_witness_is_reached_and_closed() {
    // These idioms keep registers in other objects and change the loop. CBMC 6.6 crashes on some others.
    let varied = "varied --idioms behind-pointer,on-heap,in-float,struct,loop-by-goto,loop-do-while";
    for style in ["plain", "tables", "wrapping", varied] {
        let sandbox = Sandbox::new();
        sandbox.write("small.txt", "3 x + 5 y = 13");
        sandbox.write("wide.txt", "18446744073709551617 x + y = 18446744073709551618\ny <= 1");
        let options = format!("--suite svcomp --property termination --encoding all --style {style}");
        sandbox.ok(&format!("ilp2bp export small.txt wide.txt {options} -o set"));
        let tasks: Vec<_> = sandbox.manifest("set").into_iter().filter(|task| !task["file"].is_empty()).collect();
        assert!(tasks.len() >= 5, "{tasks:?}");
        for task in tasks {
            let source = sandbox.read(&format!("set/{}", task["file"]));
            let witness = sandbox.read(&format!("set/{}", task["witness"]));
            let text_after = |start: &str| witness.split_once(start).unwrap().1.split('<').next().unwrap();
            let recurrent_set = text_after(r#"<data key="invariant">"#).replace("&amp;", "&").replace("&gt;", ">");
            let head_line: usize = text_after(r#"target="head"><data key="startline">"#).parse().unwrap();

            // Without its last condition, the set has a state in which the program ends.
            let too_large = recurrent_set.rsplit_once("&&").unwrap().0;
            for (set, code) in [(&*recurrent_set, 0), (too_large, 10)] {
                sandbox.write("round.c", one_round_from_any_state(&source, head_line, set));
                sandbox
                    .sh("cbmc round.c --nondet-static --no-standard-checks --unwind 4 --unwinding-assertions")
                    .exits(code);
            }

            let head = source.lines().nth(head_line - 1).unwrap();
            sandbox.write("stem.c", source.replace(head, &format!("{head} if ({recurrent_set}) return 7;")));
            let harness = task["witness"].replace(".witness.graphml", ".harness.c");
            sandbox.sh(&format!("gcc -w stem.c set/{harness} -lm -o stem && ./stem")).exits(7);
        }
    }
}

#[test]
fn no_termination_witness_is_written_for_a_run_that_outlasts_the_rank() {
    let sandbox = Sandbox::new();
    // This also solves the model's row 2 x1 - 3 x2 + 5 x3 = 56, but it has 42 binary digits.
    let long_solution = "s/solution: .*/solution: 3298534883353 2199023255550 0/";
    sandbox.ok(&format!("ilp2bp gen petri --size 2 --bits 4 | sed '{long_solution}' > long.lp"));
    sandbox.ok("ilp2bp export long.lp --suite svcomp --encoding binary --property unreach-call,termination -o set");
    let [reach, termination] = &sandbox.manifest("set")[..] else { panic!("there are two tasks") };
    assert!(reach["counterexample_depth"] == "42" && !reach["witness"].is_empty());
    assert!(termination["witness"].is_empty() && termination["note"].contains("than the rank allows"));
}

#[test]
fn a_termination_witness_of_ours_is_read_back() {
    let sandbox = exported("--property termination --encoding all");
    for task in sandbox.manifest("set").iter().filter(|task| task["expected"] == "feasible") {
        // The task opens with its licence, so its choices are on other lines than those of `check`.
        let exported = sandbox.path("set").join(&task["file"]);
        let witness = sandbox.path("set").join(&task["witness"]);
        let calls = "grep -n '= __VERIFIER_nondet' | head -1 | cut -d: -f1";
        let renumber = r#"perl -pe 's/(startline">)(\d+)/$1 . ($2 + $ENV{SHIFT})/e'"#;
        let shift = format!("SHIFT=$(($(<$1 {calls}) - $(<{} {calls})))", exported.display());
        install(&sandbox, &format!("{shift} {renumber} {} > $2; echo 'FALSE(TERM)'", witness.display()));
        let options = format!("--property termination --no-presolve --encoding {}", task["encoding"]);
        let check = format!("ilp2bp check yes.txt {options} --with './stand-in {{program}} {{certificate}}'");
        assert_eq!(sandbox.sh(&format!("{check} --format c --json")).json()["verdict"], "feasible", "{task:?}");
    }
    install(&sandbox, "echo 'TRUE(TERM)'");
    let check = "ilp2bp check no.txt --property termination --no-presolve --with ./stand-in --format c --trust --json";
    assert_eq!(sandbox.sh(check).json()["verdict"], "infeasible");
}

#[test]
fn each_task_is_in_a_set_that_is_run_for_its_property() {
    // These follow the reference definitions of SV-COMP 2025, in its repository bench-defs.
    let sets_run_for = |property: &str| match property {
        "unreach-call" | "no-overflow" => "Arrays BitVectors ControlFlow Floats Heap Loops Recursive",
        "valid-memsafety" => "Arrays ControlFlow Heap Loops Recursive",
        "termination" => "BitVectors-Termination ControlFlow-Termination Heap-Termination",
        other => panic!("no sets are known for {other}"),
    };
    for options in ["--style wrapping", "--style varied", "--style varied --idioms in-float"] {
        let sandbox = exported(&format!("{ALL} --encoding all {options}"));
        let tasks = sandbox.manifest("set");
        for task in &tasks {
            assert!(sets_run_for(&task["property"]).split(' ').any(|set| set == task["category"]), "{task:?}");
        }
        assert!(!options.ends_with("in-float") || tasks.iter().any(|task| task["category"] == "Floats"));
    }
    assert_eq!(exported("--format java").ok("cd set; ls *.set"), "ReachSafety-Java.set\n");
}

#[test]
fn validation_tasks_ask_only_for_unreach_call() {
    let sandbox = exported(ALL);
    let asked = sandbox.ok("grep -rhoE '[a-z-]+[.]prp' set/ilp2bp-validation | sort -u");
    assert_eq!(asked, "unreach-call.prp\n");
    let others = exported("--property no-overflow,valid-memsafety,termination");
    assert!(others.list("set").iter().all(|name| !name.contains("validation") && !name.contains("Witnesses")));
}

#[test]
fn two_witnesses_have_one_uuid_only_if_they_are_the_same() {
    let sandbox = exported(&format!("{ALL} --encoding all"));
    let files = sandbox.ok("find set -name '*.witness.yml'");
    assert!(files.contains("yes-unary_wrong") && files.contains("no-unary_wrong"), "{files}");
    let witnesses: BTreeSet<String> = files.lines().map(|file| sandbox.read(file)).collect();
    let uuids: BTreeSet<&str> =
        witnesses.iter().map(|text| text.lines().find(|line| line.contains("uuid:")).unwrap()).collect();
    assert_eq!(uuids.len(), witnesses.len());
}
