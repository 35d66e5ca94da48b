//! The concurrent encoding, and the properties about races and the heap.

use crate::stand_ins::install;
use crate::support::Sandbox;

/// Its first row keeps both threads within two moves of each other, so most schedules stop short of the target.
const ALTERNATING: &str = "x - y = 0\nx = 3";
const INFEASIBLE: &str = "2 x = 3";

fn with_models() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("yes.txt", ALTERNATING);
    sandbox.write("no.txt", INFEASIBLE);
    sandbox
}

#[test]
fn what_has_no_threads_refuses_the_encoding() {
    let sandbox = with_models();
    for (command, cause) in [
        ("emit --format btor2", "only in the formats c and promela"),
        ("emit --format java", "only in the formats c and promela"),
        ("emit --format c --style tables", "only in the styles plain and varied"),
        ("emit --format c --property termination", "no program for the property termination"),
        ("check --engine builtin", "builtin: the encoding concurrent"),
        ("optimize --engine z3", "z3: the encoding concurrent"),
        ("export --suite hwmcc -o set", "only in the formats c and promela"),
        ("export --suite svcomp --property valid-memcleanup -o set", "no concurrent task"),
        ("replay --witness no.txt", "no concurrent encoding"),
    ] {
        sandbox.sh(&format!("ilp2bp {command} yes.txt --encoding concurrent")).complains(2, cause);
    }
    sandbox.sh("ilp2bp check yes.txt --engine cbmc --property no-data-race").complains(2, "cbmc has no check");
    sandbox.ok("ilp2bp export yes.txt --suite svcomp --encoding all -o set");
    assert_eq!(sandbox.manifest("set").len(), 3);
}

#[test]
fn the_program_is_linear_in_the_model() {
    let sandbox = Sandbox::new();
    let size_for = |rows: usize| {
        sandbox.write("chain.txt", (0..rows).map(|row| format!("x{row} + x{} = 2\n", row + 1)).collect::<String>());
        sandbox.ok("ilp2bp emit chain.txt --format c --encoding concurrent").len()
    };
    assert!(size_for(800) < 9 * size_for(100));
    size_for(300);
    sandbox.sh("ilp2bp emit chain.txt --format promela --encoding concurrent").complains(1, "302 threads");
}

#[test]
#[ignore = "needs cbmc, esbmc and spin"]
fn each_checker_of_threads_gives_a_solution_and_a_refutation() {
    let sandbox = with_models();
    sandbox.write("two.txt", "2 x + 3 y = 7\ny <= 1");
    for engine in ["cbmc", "esbmc", "spin"] {
        let check = format!("ilp2bp check two.txt no.txt --engine {engine} --encoding concurrent --no-presolve --json");
        let results = sandbox.sh(&check).exits(0).json_lines();
        assert_eq!(results[0]["solution"], serde_json::json!({"x": "2", "y": "1"}), "{engine}");
        assert_eq!(results[1]["verdict"], "infeasible", "{engine}");
    }
}

#[test]
#[ignore = "needs cbmc and esbmc"]
fn each_new_property_is_violated_exactly_when_the_model_is_feasible() {
    let sandbox = with_models();
    sandbox.write("one.txt", "x = 1");
    sandbox.ok("ilp2bp check one.txt --encoding concurrent --property valid-free --no-presolve");
    for (engine, property) in
        [("auto", "no-data-race"), ("cbmc", "valid-memcleanup"), ("cbmc", "valid-free"), ("esbmc", "valid-memtrack")]
    {
        let check = format!("ilp2bp check yes.txt no.txt --engine {engine} --property {property} --no-presolve --json");
        let results = sandbox.sh(&check).exits(0).json_lines();
        assert_eq!([&results[0]["verdict"], &results[1]["verdict"]], ["feasible", "infeasible"], "{property}");
    }
}

#[test]
#[ignore = "needs gcc"]
fn each_harness_forces_its_schedule_and_shows_its_violation() {
    let sandbox = with_models();
    let export = "ilp2bp export yes.txt --suite svcomp";
    sandbox.ok(&format!("{export} --encoding concurrent --property unreach-call,no-data-race,valid-free -o threads"));
    sandbox.ok(&format!("{export} --encoding unary --property no-data-race,valid-memtrack,valid-memcleanup -o heap"));
    for (set, name, sanitizer, report, category) in [
        ("threads", "concurrent", "thread", "reach_error: Assertion", "Concurrency"),
        ("threads", "concurrent-no-data-race", "thread", "ThreadSanitizer: data race", "Concurrency"),
        ("threads", "concurrent-valid-free", "address", "attempting free", "Concurrency"),
        ("heap", "unary-no-data-race", "thread", "ThreadSanitizer: data race", "Concurrency"),
        ("heap", "unary-valid-memtrack", "address", "detected memory leaks", "Heap"),
        ("heap", "unary-valid-memcleanup", "address", "detected memory leaks", "Heap"),
    ] {
        let task = format!("{set}/ilp2bp/yes-{name}.c");
        sandbox.ok(&format!("gcc -fsanitize={sanitizer} -pthread {task} {set}/witnesses/yes-{name}.harness.c"));
        let reports = sandbox.sh("for try in 1 2 3; do ./a.out; done").stderr;
        assert!(reports.contains(report) && reports.contains("data race") == name.ends_with("race"), "{reports}");
        assert!(!sandbox.read(&task).contains('#'));
        assert!(sandbox.read(&format!("{set}/{category}.set")).contains(&format!("yes-{name}.yml")));
        let witness = sandbox.read(&format!("{set}/witnesses/yes-{name}.witness.graphml"));
        let started = witness.matches("<data key=\"createThread\">").count();
        assert_eq!(started, 3 * usize::from(set == "threads") + usize::from(name.ends_with("race")));
    }
    assert!(sandbox.read("threads/ilp2bp/yes-concurrent.yml").contains("no-data-race.prp\n    expected_verdict: true"));
    assert!(
        sandbox
            .read("heap/ilp2bp/yes-unary-valid-memtrack.yml")
            .contains("memsafety.prp\n    expected_verdict: false\n    subproperty: valid-memtrack")
    );
}

#[test]
#[ignore = "needs gcc and clang"]
fn varied_tasks_with_threads_pass_the_referee() {
    let sandbox = with_models();
    let options = "--suite svcomp --encoding concurrent --style varied --property unreach-call,no-data-race";
    sandbox.ok(&format!("ilp2bp export yes.txt no.txt {options} -o set"));
    assert_eq!(sandbox.read("set/MANIFEST.tsv").matches("on the same schedules by the thread sanitizer").count(), 4);
}

#[test]
#[ignore = "needs gcc, clang and spin"]
fn a_lock_that_admits_two_threads_is_rejected() {
    let sandbox = Sandbox::new();
    let idiom = |name: &str, code: &str| format!("[[idiom]]\nname = '{name}'\nlanguage = 'c'\n{code}\n");
    let no_lock = "outside = 'static _Atomic int m${id};'\nlock.acquire = 'm${id} = 1;'\nlock.release = 'm${id} = 0;'";
    sandbox.write("mine.toml", idiom("no-lock", no_lock));
    let shown = sandbox.sh("ilp2bp idioms check mine.toml --idioms no-lock").exits(4).stdout;
    assert!(shown.contains("data race") || shown.contains("it gives"), "{shown}");
    sandbox.write(
        "open.toml",
        idiom("open", "lock.acquire = 'skip;'\nlock.release = 'skip;'").replace("'c'", "'promela'"),
    );
    sandbox.sh("ilp2bp idioms check open.toml --idioms open").exits(4);
    sandbox.write("unmarked.toml", idiom("spawns", "body = 'pthread_t t; pthread_create(&t, 0, 0, 0); return v;'"));
    sandbox.sh("ilp2bp idioms check unmarked.toml").complains(1, "must state uses = [\"threads\"]");
}

#[test]
#[ignore = "needs cbmc, gcc and clang"]
fn a_broken_lock_is_found_and_a_missing_model_is_no_fault() {
    let sandbox = Sandbox::new();
    let stress = "ILP2BP_CBMC=./stand-in ilp2bp stress --engine cbmc --count 6 --idioms";
    install(&sandbox, "sed 's/^ *__VERIFIER_atomic_.*//' $1 > lockless.c; exec cbmc lockless.c \"${@:2}\"");
    sandbox.sh(&format!("{stress} shared-volatile --only false-alarm --seed 1 -o found")).exits(4);
    let folder = format!("found/{}", sandbox.list("found")[0]);
    assert!(sandbox.read(&format!("{folder}/REPORT.md")).contains("by the thread sanitizer"));
    assert!(sandbox.ok(&format!("cd {folder}; cc program.c harness.c -pthread && ./a.out")).starts_with("0 of"));
    sandbox.sh(&format!("ILP2BP_CBMC=./stand-in ilp2bp stress --engine cbmc --replay {folder}")).exits(4);
    sandbox.sh(&format!("ilp2bp stress --engine cbmc --replay {folder}")).exits(0);
    let shown = sandbox.ok("ilp2bp stress --engine cbmc --idioms runs-once --count 4 -o none");
    assert!(shown.contains("refused: runs-once"), "{shown}");
}

#[test]
#[ignore = "needs esbmc"]
fn a_context_bound_leads_to_no_charge_and_no_verdict() {
    let sandbox = with_models();
    let tool = "--format c --with 'esbmc {program} --unwind {unwind} --no-unwinding-assertions --context-bound 1'";
    sandbox.sh(&format!("ilp2bp stress {tool} --encoding concurrent -o found")).complains(2, "context switches");
    let check =
        sandbox.sh(&format!("ilp2bp check yes.txt {tool} --trust --encoding concurrent --no-presolve")).exits(3);
    assert!(check.stdout.contains("context switches"), "{}", check.stdout);
}
