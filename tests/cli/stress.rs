//! `stress`, on stand-ins with planted faults and on sound tools.

use crate::stand_ins::install;
use crate::support::{CHECKERS, Run, Sandbox};

fn stress(sandbox: &Sandbox, script: &str, options: &str) -> Run {
    install(sandbox, script);
    let with = "--with './stand-in {program} {certificate} {unwind}'";
    let run = sandbox.sh(&format!("rm -rf found; ilp2bp stress {with} --threads 1 -o found {options}"));
    assert_eq!(sandbox.list("tmp"), [""; 0]);
    run
}

/// Ends the search by Ctrl-C as soon as the first finding is shrunk, so that no test depends on the machine's speed.
fn first_finding(sandbox: &Sandbox, script: &str, options: &str) -> String {
    let found = sandbox.path("found").display().to_string();
    let script = format!(
        "! compgen -G '{found}/*.*' > /dev/null || [ -e $NOTES ] || {{ touch $NOTES; kill -INT $PPID; }}\n{script}"
    );
    sandbox.ok("rm -f notes");
    stress(sandbox, &script, &format!("--seconds 300 {options}")).exits(4);
    sandbox.list("found").into_iter().find(|name| name.contains('.')).unwrap()
}

/// A search in which the tool answered nothing shows nothing, so a busy machine gets longer.
fn finds_nothing(search: impl Fn(u32) -> Run) {
    let has_answers = |seconds| {
        let run = search(seconds);
        assert!(run.stdout.starts_with("0 findings"), "{run:?}");
        !run.stdout.contains(" 0 right") && run.code == Some(0)
    };
    assert!([5, 20, 80].into_iter().any(has_answers));
}

fn variables_of(sandbox: &Sandbox, folder: &str) -> u64 {
    sandbox.sh(&format!("ilp2bp info found/{folder}/model.lp --json")).json()["variables"].as_u64().unwrap()
}

#[test]
#[ignore = "needs cbmc and gcc"]
fn a_planted_fault_is_caught_and_shrunk_and_its_harness_reaches_the_target() {
    let sandbox = Sandbox::new();
    let narrows = "sed 's/^  short r/  signed char r/' $1 > narrowed.c; cbmc narrowed.c --unwind $3 --no-unwinding-assertions --no-standard-checks";
    let script = format!(
        "{narrows} | grep -q SUCCESSFUL && echo TRUE || cbmc $1 --unwind $3 --no-unwinding-assertions --no-standard-checks"
    );
    let folder = first_finding(&sandbox, &script, "--format c --encoding binary --style plain");
    assert!(folder.starts_with("missed-target.plain") && variables_of(&sandbox, &folder) <= 2, "{folder}");
    let files = sandbox.list(&format!("found/{folder}"));
    for file in ["REPORT.md", "command.txt", "harness.c", "log.txt", "model.lp", "program.c", "version.txt"] {
        assert!(files.iter().any(|own| own == file), "{files:?}");
    }
    sandbox.sh(&format!("cd found/{folder}; cc program.c harness.c && ./a.out; exit")).complains(134, "reach_error");
}

#[test]
#[ignore = "needs cbmc, gcc and clang"]
fn a_fault_is_traced_to_its_idiom_refereed_and_cut_to_a_few_lines() {
    let sandbox = Sandbox::new();
    let script =
        "grep -q _Generic $1 && echo TRUE || exec cbmc $1 --unwind $3 --no-unwinding-assertions --no-standard-checks";
    let folder = first_finding(&sandbox, script, "--format c --idioms generic,comma,negation,in-float,struct");
    assert_eq!(folder, "wrong-verdict.generic");
    assert!(sandbox.read("found/wrong-verdict.generic/program.c").lines().count() <= 25);
    let report = sandbox.read("found/wrong-verdict.generic/REPORT.md");
    assert!(report.contains("refereed by gcc with sanitizers and clang with sanitizers"), "{report}");
    sandbox.sh(&format!("cd found/{folder}; cc program.c harness.c && ./a.out; exit")).complains(134, "reach_error");
}

#[test]
#[ignore = "needs cbmc"]
fn a_function_without_a_model_is_no_finding_even_if_the_tool_is_silent() {
    let sandbox = Sandbox::new();
    install(&sandbox, "exec cbmc $1 --unwind $2 --no-unwinding-assertions --no-standard-checks");
    for tool in ["--engine cbmc", "--with './stand-in {program} {unwind}' --format c"] {
        let shown = sandbox.ok(&format!("ilp2bp stress {tool} --idioms memchr --encoding flat --count 12 -o found"));
        assert!(
            shown.starts_with("0 findings") && shown.contains("refused: memchr: `the tool has no model"),
            "{shown}"
        );
    }
}

#[test]
#[ignore = "needs cbmc"]
fn a_refused_construct_is_listed_and_is_no_finding() {
    let script = "grep -q _Generic $1 && { echo '_Generic is not supported'; exit 1; }
        exec cbmc $1 --unwind $3 --no-unwinding-assertions --no-standard-checks";
    let run = stress(&Sandbox::new(), script, "--format c --idioms generic,comma --seconds 15").exits(0);
    assert!(run.stdout.starts_with("0 findings") && run.stdout.contains("refused: generic: "), "{}", run.stdout);
}

#[test]
#[ignore = "needs cadical"]
fn each_kind_of_fault_is_told_from_the_others_and_has_its_evidence() {
    let sandbox = Sandbox::new();
    for (fault, kind) in [
        ("echo s UNSATISFIABLE; exit 20", "missed-target"),
        ("cadical -q $1 > log; [ $? = 10 ] && cat log || echo s SATISFIABLE; exit 10", "false-alarm"),
        ("cadical -q $1 | sed '/^v/s/ \\([1-9]\\)/ -\\1/g'; exit 0", "false-trace"),
        ("cadical -q $1; code=$?; echo 1 2 0 > $2; exit $code", "false-certificate"),
        ("kill -SEGV $$", "crash"),
    ] {
        let script = format!("if {IS_LARGE}; then {fault}; fi; exec cadical -q $1 $2");
        let folder = first_finding(&sandbox, &script, "--format dimacs --encoding flat");
        assert!(folder.starts_with(&format!("{kind}.")), "{folder}");
        let evidence = "if [ -e run.sol ]; then ilp2bp replay model.lp --witness run.sol; else ilp2bp verify model.lp model.vipr; fi";
        sandbox.ok(&format!("cd found/{folder}; {evidence} && grep -q 'in 10 of 10 runs' REPORT.md"));
    }
}

#[test]
#[ignore = "needs cadical and cbmc"]
fn what_is_no_fault_is_no_finding() {
    let sandbox = Sandbox::new();
    let once = "echo >> $NOTES; [ $(wc -l < $NOTES) = 5 ]";
    for (format, script) in [
        ("dimacs", format!("{once} && exit 20; exec cadical -q $1 $2")),
        ("dimacs", "[ $(wc -l < $1) -gt 20 ] && echo s UNKNOWN || exec cadical -q $1".to_owned()),
        (
            "dimacs",
            "[ $(wc -l < $1) -gt 20 ] && { echo std::bad_alloc >&2; kill -ABRT $$; }; exec cadical -q $1".to_owned(),
        ),
        ("c", "exec cbmc $1 --unwind $3 --unwinding-assertions --unsigned-overflow-check".to_owned()),
    ] {
        finds_nothing(|seconds| {
            stress(&sandbox, &script, &format!("--format {format} --style plain --seconds {seconds}"))
        });
    }
}

const SOUND: &str = "exec cadical -q $1 $2";
const IS_LARGE: &str = "[ $(grep -c -v '^c' $1) -gt 12 ]";

#[test]
#[ignore = "needs cadical"]
fn a_crash_in_any_language_is_reported_with_its_message_and_its_count() {
    let sandbox = Sandbox::new();
    let every_other = "echo >> $NOTES.runs; [ $(($(wc -l < $NOTES.runs) % 2)) = 0 ]";
    let script = format!(
        "{IS_LARGE} && {{ {every_other}; }} && exec python3 -c 'dict()[\"the key\"]'; grep $1 /dev/null; {SOUND}"
    );
    let folder = first_finding(&sandbox, &script, "--format dimacs --encoding flat");
    let report = sandbox.read(&format!("found/{folder}/REPORT.md"));
    assert!(report.starts_with("# stand-in: crash") && report.contains("KeyError: 'the key'"), "{report}");
    assert!(
        report.contains("in 5 of 10 runs") && !sandbox.read(&format!("found/{folder}/version.txt")).contains("grep")
    );
}

#[test]
#[ignore = "needs cadical"]
fn a_run_that_has_tested_too_little_does_not_pass() {
    let sandbox = Sandbox::new();
    let half = format!("[ $(($(cksum < $1 | cut -d' ' -f1) % 2)) = 0 ] && {{ echo parse error; exit 1; }}; {SOUND}");
    for (script, counted, cause) in [
        (&*half, " failed", "runs tested nothing"),
        ("sleep 600", "0 verdicts in 1 run, 1 timed out", "nothing was tested"),
        ("echo s UNKNOWN", " unknown", "nothing was tested"),
    ] {
        let run = stress(&sandbox, script, "--format dimacs --seconds 3").complains(1, cause);
        assert!(run.stdout.contains(counted) && !run.stdout.contains("--keep"), "{}", run.stdout);
    }
}

#[test]
#[ignore = "needs cadical"]
fn an_analyser_and_a_slow_starter_are_tested() {
    let sandbox = Sandbox::new();
    let analyser = format!("{IS_LARGE} && echo s UNSATISFIABLE || echo s UNKNOWN");
    assert!(first_finding(&sandbox, &analyser, "--format dimacs --encoding flat").starts_with("missed-target."));
    let slow = format!("if [ $1 = --version ]; then mkdir $NOTES.asked && kill -INT $PPID; else sleep 11; fi; {SOUND}");
    stress(&sandbox, &slow, "--format dimacs --seconds 100").exits(0);
}

#[test]
fn ctrl_c_ends_a_hung_run_at_once_and_blames_nobody() {
    let run = stress(&Sandbox::new(), "kill -INT $PPID; sleep 6000", "--format dimacs --seconds 6000");
    assert!(!run.complains(1, "nothing was tested").stdout.contains("timed out"));
}

#[test]
fn its_folder_is_tried_before_the_tool() {
    let sandbox = Sandbox::new();
    install(&sandbox, "touch $NOTES");
    sandbox.sh("ilp2bp stress --with ./stand-in --format c -o /proc/self/found").complains(1, "cannot write");
    sandbox
        .sh("mkdir found; flock found ilp2bp stress --with ./stand-in --format c -o found")
        .complains(1, "another run");
    assert!(!sandbox.path("notes").exists());
}

#[test]
fn a_command_that_cannot_work_is_a_usage_error() {
    let sandbox = Sandbox::new();
    for script in ["exit 1", "kill -SEGV $$", "echo chatter"] {
        stress(&sandbox, script, "--format btor2").complains(2, "gives no verdict");
        assert!(!sandbox.path("found").exists());
    }
    for (options, cause) in [
        ("--with 'true {program} --unwind 3' --format c", "{unwind}"),
        ("--with nobody --format c", "no executable"),
        ("--engine builtin", "needs a checker"),
    ] {
        sandbox.sh(&format!("ilp2bp stress {options} -o found")).complains(2, cause);
    }
}

#[test]
#[ignore = "needs all the checkers"]
fn no_checker_is_accused_for_a_plain_program() {
    for checker in CHECKERS {
        let command = format!("ilp2bp stress --engine {checker} --style plain --threads 1 -o found");
        finds_nothing(|seconds| Sandbox::new().sh(&format!("{command} --seconds {seconds}")));
    }
}
