//! `stress` with drawn options, with further assertions, and on analysers.

use crate::stand_ins::install;
use crate::support::Sandbox;

const DOCS: &str = include_str!("../../docs/stress-options.md");
const SOLVER: &str = "--format dimacs --with './stand-in {program} {options}' --threads 1";

#[test]
#[ignore = "needs cadical"]
fn options_are_shrunk_named_ignored_and_replayed() {
    let sandbox = Sandbox::new();
    let faults = r#"case "${*:2}" in *-a*-c*) kill -SEGV $$;; *-b*-d*) echo "error: -b excludes -d"; exit 1;; esac"#;
    install(&sandbox, &format!("{faults}; exec cadical $1"));
    sandbox.write("options.txt", "\u{feff}-a | -b # the first\r\n-c | -d\r\n-e\r\n");
    let stress = format!("ilp2bp stress {SOLVER} --draw-options options.txt --count 60 --json");
    let summary = sandbox.sh(&format!("{stress} -o found")).exits(4).json();
    assert_eq!(sandbox.list("found"), ["crash.opt-a+opt-c"]);
    assert_eq!(summary["findings"][0]["options"], serde_json::json!(["-a", "-c"]));
    assert_eq!(summary["refused"][0]["options"], serde_json::json!(["opt-b", "opt-d"]));
    assert_eq!(sandbox.read("found/crash.opt-a+opt-c/command.txt"), "stand-in program.cnf -a -c\n");
    let again = sandbox.sh(&format!("ls found > known.txt; {stress} --ignore known.txt -o again")).exits(0).json();
    assert_eq!(again["options"], summary["options"]);
    sandbox.sh(&format!("ilp2bp stress {SOLVER} --replay found")).exits(4);
    sandbox.sh(&format!("ilp2bp stress {SOLVER} --replay found --only missed-target")).exits(0);
    install(&sandbox, "[ $2 ] && echo 'error: no such flag' && exit 1; exec cadical $1");
    assert!(sandbox.sh(&format!("ilp2bp stress {SOLVER} --replay found")).exits(125).stdout.contains("rejects"));
    install(&sandbox, "exec cadical $1");
    sandbox.sh(&format!("ilp2bp stress {SOLVER} --replay found")).exits(0);
    let script = "ilp2bp stress --format dimacs --with 'sh -c \"cadical {program}\"'";
    sandbox.sh(&format!("{script} --draw-options options.txt -o other")).complains(2, "put {options}");
    sandbox.sh(&format!("{script} --replay found")).exits(125);
}

#[test]
#[ignore = "needs cbmc, gcc and clang"]
fn an_option_that_changes_the_question_leads_to_no_charge() {
    let sandbox = Sandbox::new();
    sandbox.write("options.txt", "--no-assertions | --depth 45 | --32\n");
    let stress = "ilp2bp stress --engine cbmc --draw-options options.txt --encoding unary --idioms struct-layout";
    let shown = sandbox.ok(&format!("{stress} --count 16 -o found"));
    assert!(shown.contains("it changes the bound, platform or property"), "{shown}");
}

#[test]
#[ignore = "needs cbmc, gcc and clang"]
fn default_checks_and_further_assertions_are_judged() {
    let sandbox = Sandbox::new();
    let stress = "ilp2bp stress --engine cbmc --encoding flat --idioms asserted-range --count 4 --json";
    assert!(
        sandbox.sh(&format!("{stress} -o sound")).exits(0).json()["options"]["opt-without-no-standard-checks"].as_u64()
            > Some(0)
    );
    let blames_range = "s/\\(holds on every run: \\)SUCCESS/\\1FAILURE/";
    install(&sandbox, &format!("cbmc \"$@\" | sed '{blames_range}'"));
    sandbox.sh(&format!("ILP2BP_CBMC=./stand-in {stress} -o found")).exits(4);
    assert!(sandbox.read("found/wrong-verdict.asserted-range/REPORT.md").contains("an assertion that always holds"));
}

#[test]
#[ignore = "needs cadical"]
fn a_warning_that_an_option_always_brings_excuses_no_wrong_verdict() {
    let sandbox = Sandbox::new();
    let lies_on_large_programs = "[ $(wc -l < $1) -gt 60 ] && echo s UNSATISFIABLE && exit 20";
    install(&sandbox, &format!("[ $2 ] && echo 'c no body for yield' && {lies_on_large_programs}; exec cadical $1"));
    sandbox.write("options.txt", "-a\n");
    sandbox
        .sh(&format!("ilp2bp stress {SOLVER} --draw-options options.txt --encoding flat --count 60 -o found"))
        .exits(4);
    assert_eq!(sandbox.list("found"), ["wrong-verdict.opt-a"]);
}

#[test]
#[ignore = "needs cbmc, gcc and clang"]
fn a_listed_option_that_loses_every_target_is_a_fault() {
    let sandbox = Sandbox::new();
    install(&sandbox, r#"case "$*" in *--slice-formula*) echo VERIFICATION SUCCESSFUL;; *) exec cbmc "$@";; esac"#);
    sandbox.write("options.txt", "--slice-formula\n");
    let stress = "ilp2bp stress --engine cbmc --draw-options options.txt --style plain --encoding flat --count 12";
    sandbox.sh(&format!("ILP2BP_CBMC=./stand-in {stress} -o found")).exits(4);
    assert_eq!(sandbox.list("found"), ["wrong-verdict.opt-slice-formula"]);
}

#[test]
#[ignore = "needs cbmc"]
fn the_json_of_cbmc_is_a_verdict() {
    let sandbox = Sandbox::new();
    sandbox.write("options.txt", "--json-ui --trace\n");
    let stress = "ilp2bp stress --engine cbmc --draw-options options.txt --style plain --count 12 --json -o found";
    let summary = sandbox.sh(stress).exits(0).json();
    assert!(summary["options"]["opt-json-ui-trace"].as_u64() > Some(1));
    assert_eq!(summary["outcomes"]["right"], 12);
}

#[test]
#[ignore = "needs every checker"]
fn each_checker_answers_under_its_listed_options() {
    let sandbox = Sandbox::new();
    for engine in ["cbmc", "esbmc", "jbmc", "yosys", "abc", "ric3", "z3", "spin"] {
        let stress = format!(
            "ilp2bp stress --engine {engine} --draw-options --style plain --encoding binary --count 4 --json -o {engine}"
        );
        let summary = sandbox.sh(&stress).json();
        assert!(summary["outcomes"]["right"].as_u64() >= Some(2), "{summary}");
        assert!(!summary["options"].as_object().unwrap().is_empty(), "{summary}");
    }
}

#[test]
#[ignore = "needs goto-analyzer, frama-c, yosys-smtbmc and z3"]
fn the_documented_commands_get_verdicts() {
    let sandbox = Sandbox::new();
    let blocks = |language| DOCS.split(language).skip(1).map(|block: &str| block.split("```").next().unwrap());
    sandbox.write("eva.h", blocks("```c\n").next().unwrap());
    let commands: Vec<&str> = blocks("```sh\n").filter(|block| block.contains("--with")).collect();
    assert_eq!(commands.len(), 3);
    for command in commands {
        let style = if command.contains("--without-idioms") { "--idioms narrow-increment" } else { "--style plain" };
        let options = format!("{style} --encoding binary --count 4 --json");
        let summary = sandbox.sh(&format!("rm -rf found; {} {options}", command.trim_end())).exits(0).json();
        assert_eq!(summary["outcomes"]["right"], 4, "{summary}");
    }
}

#[test]
fn an_analyser_passes_with_alarms_and_fails_with_silence() {
    let sandbox = Sandbox::new();
    sandbox.write("prelude.h", "#define reach_error() ALARM\n");
    let stress =
        "ilp2bp stress --format c --with ./stand-in --only missed-target,crash --prelude prelude.h --style tables";
    install(&sandbox, "grep -q 'void reach_error\\|extern.*nondet' $1 && exit 1; grep -q ALARM $1 && echo UNKNOWN");
    assert!(sandbox.ok(&format!("{stress} --count 6 -o none")).contains("6 reachable, 0 unreachable"));
    install(&sandbox, "echo TRUE");
    sandbox.sh(&format!("{stress} --count 1 -o found")).complains(2, "with the prelude, it misses the target");
    install(&sandbox, "grep -q 'const.*\\[' $1 && echo TRUE || echo UNKNOWN");
    sandbox.sh(&format!("{stress} --count 1 -o found")).exits(4);
    let folder = format!("found/{}", sandbox.list("found")[0]);
    assert!(sandbox.read(&format!("{folder}/with-prelude.c")).starts_with("#define reach_error"));
    assert!(sandbox.read(&format!("{folder}/REPORT.md")).contains("check that the prelude keeps it"));
}

#[test]
#[ignore = "needs cadical"]
fn errors_and_crashes_that_are_no_findings_are_still_counted() {
    let sandbox = Sandbox::new();
    let stress = format!("ilp2bp stress {SOLVER} --encoding flat --count 40 --json");
    install(&sandbox, "[ $2 ] && [ $(wc -l < $1) -gt 60 ] && echo 'internal error: lost' && exit 1; exec cadical $1");
    sandbox.write(
        "options.txt",
        "-a !-b
",
    );
    let run = sandbox.sh(&format!("{stress} --draw-options options.txt -o failing"));
    assert!(run.stderr.contains("removes `-b`, which the command does not have"), "{run:?}");
    assert!(run.json()["outcomes"]["failed"].as_u64() > Some(0), "{run:?}");
    install(&sandbox, "[ $(wc -l < $1) -gt 60 ] && kill -SEGV $$; exec cadical $1");
    let summary = sandbox.sh(&format!("{stress} --only missed-target -o crashing")).exits(0).json();
    assert!(summary["outcomes"]["crashed"].as_u64() > Some(0), "{summary}");
}
