//! `stress` in a checker's CI.

use crate::stand_ins::install;
use crate::support::{Run, Sandbox};

const DOCS: &str = include_str!("../../docs/stress.md");
const CRASHES: &str =
    "grep -q '^c.*unary' $1 && [ $(grep -c . $1) -gt 150 ] && { echo 'panicked at src/parse.rs:7' >&2; exit 101; }";
const MISSES: &str = "grep -q '^c.*flat' $1 && [ $(grep -c -v '^c' $1) -gt 12 ] && { echo s UNSATISFIABLE; exit 20; }";
const SOUND: &str = "exec cadical -q $1 $2";

/// Runs one block of commands from the docs' section on CI.
fn documented(sandbox: &Sandbox, block: usize, night: u32) -> Run {
    let section = DOCS.split_once("## In CI").unwrap().1;
    let script = section.split("```sh\n").nth(block).unwrap().split("```").next().unwrap().replace("2000", "100");
    sandbox.sh(&format!("cp stand-in my-checker; PATH=$PWD:$PATH; BUILD_NUMBER={night}; set -e\n{script}"))
}

#[test]
#[ignore = "needs cadical"]
fn the_nightly_job_fails_passes_once_its_findings_are_known_and_notices_a_mend() {
    let sandbox = Sandbox::new();
    install(&sandbox, &format!("{CRASHES}\n{MISSES}\n{SOUND}"));
    documented(&sandbox, 1, 1).exits(4);
    let report = sandbox.read("stress.xml");
    let report = roxmltree::Document::parse(&report).unwrap();
    let tagged = |tag: &'static str| report.descendants().filter(move |node| node.has_tag_name(tag));
    assert_eq!(
        tagged("failure").filter(|node| node.text().unwrap().contains("\n## The right answer\n")).count(),
        sandbox.list("found-1").len()
    );
    let names: std::collections::HashSet<_> =
        tagged("testcase").filter(|node| node.has_attribute("time")).map(|node| node.attribute("name")).collect();
    assert_eq!(names.len(), tagged("testcase").count());
    sandbox.ok("mkdir regressions; touch regressions/.gitkeep; cp stress.xml found-1");
    documented(&sandbox, 2, 1).exits(0);
    let known = sandbox.read("known.txt");
    assert!(known.starts_with("crash.") && known.contains("\nmissed-target.plain-8-bit\n"), "{known}");
    for night in [2, 3] {
        assert!(documented(&sandbox, 1, night).exits(0).stdout.contains("ignored: crash."));
        documented(&sandbox, 2, night).exits(0);
    }
    assert!(!documented(&sandbox, 3, 3).exits(4).stdout.contains("mended"));
    install(&sandbox, &format!("{MISSES}\n{SOUND}"));
    let replayed = documented(&sandbox, 3, 3).exits(4).stdout;
    assert!(replayed.lines().next().unwrap().contains(": mended: ") && replayed.contains("1 mended"), "{replayed}");
    install(&sandbox, SOUND);
    documented(&sandbox, 3, 3).exits(0);
    install(&sandbox, "echo cannot start; exit 1");
    documented(&sandbox, 3, 3).exits(125);
    documented(&sandbox, 1, 4).exits(2);
    assert!(sandbox.read("stress.xml").contains("errors=\"1\""));
}

#[test]
#[ignore = "needs cbmc, gcc and clang"]
fn only_a_tool_that_works_can_mend_a_finding() {
    let sandbox = Sandbox::new();
    let cbmc = "cbmc {program} --unwind {unwind} --no-unwinding-assertions";
    install(
        &sandbox,
        "echo 'note: unrecognized flag'; grep -q _Generic $1 && echo FALSE || exec cbmc $1 --unwind $2 --no-unwinding-assertions",
    );
    sandbox
        .sh("ilp2bp stress --with './stand-in {program} {unwind}' --format c --idioms generic --count 3 -o found")
        .exits(4);
    let replay = |command: &str, folder: &str| {
        sandbox.sh(&format!("ilp2bp stress --with '{command}' --replay {folder} --junit out.xml"))
    };
    sandbox.ok("mkdir empty; cp -r found emptied; : > emptied/*/program.c; cp -r found windows; sed -i 's/$/\\r/' windows/*/program.c");
    replay(cbmc, "found").exits(0);
    replay("./stand-in {program} {unwind}", "windows").exits(4);
    let broken = [
        "false",
        "cbmc --no-such-option",
        "echo VERIFICATION SUCCESSFUL",
        "sh -c \"echo TRUE\"",
        "sh -c \"echo unknown\"",
        "./missing",
    ];
    for (command, folder) in
        broken.map(|command| (command, "found")).into_iter().chain([(cbmc, "empty"), (cbmc, "emptied")])
    {
        assert!(!replay(command, folder).exits(125).stdout.contains("mended"), "{command}");
        assert!(sandbox.read("out.xml").contains("errors=\"1\""));
    }
    sandbox.sh("ILP2BP_CBMC=./missing ilp2bp stress --engine cbmc --replay found").exits(125);
}

#[test]
#[ignore = "needs cbmc"]
fn findings_of_version_2_replay_unless_their_program_is_changed_or_was_unsound() {
    let sandbox = Sandbox::new();
    let status = |folder: &str| {
        sandbox.sh(&format!("ilp2bp stress --engine cbmc --replay {folder} --json")).json()["findings"][0]["status"]
            .clone()
    };
    let copy = "rm -rf own; cp -r fixtures/findings-2/wrong-verdict.size-of-conditional own";
    assert_eq!(status("fixtures/findings-2"), "fails");
    for change in
        ["sed -i 's/sizeof/ sizeof/' own/program.c", "sed -i 's/^    \"size-of-conditional/\"strcpy/' own/finding.json"]
    {
        sandbox.ok(&format!("{copy}; {change}"));
        assert_eq!(status("own"), "untested");
    }
}

#[test]
fn a_count_gives_the_same_programs_at_any_speed() {
    let sandbox = Sandbox::new();
    let programs = |threads: u32, pause: &str| {
        install(&sandbox, &format!("[ -e $1 ] && cksum < $1 >> $NOTES; {pause} echo unknown"));
        let options = format!("--format c --count 40 --seed 5 --threads {threads} --json -o found");
        let summary =
            sandbox.sh(&format!("rm -rf notes found; ilp2bp stress --with ./stand-in {options}")).exits(1).json();
        assert_eq!([&summary["programs"], &summary["outcomes"]["unknown"], &summary["verdicts"]], [40, 40, 0]);
        sandbox.ok("sort notes")
    };
    assert_eq!(programs(1, ""), programs(3, "sleep 0.$((RANDOM % 4));"));
}

#[test]
#[ignore = "needs cadical"]
fn a_run_has_a_timeout_and_a_finding_has_its_seed() {
    let sandbox = Sandbox::new();
    install(&sandbox, &format!("[ -e $1 ] || exit; {MISSES}\ngrep -q '^c.*binary enc' $1 && sleep 600\n{SOUND}"));
    let stress = "ilp2bp stress --with ./stand-in --format dimacs --count 20 --timeout 1 --seed 3 --json -o found";
    let summary = sandbox.sh(stress).exits(4).json();
    let finding = &summary["findings"][0];
    assert!(summary["outcomes"]["timed_out"].as_u64() > Some(0) && finding["seed"] == 3, "{summary}");
    assert_eq!(finding["folder"], format!("found/{}", finding["id"].as_str().unwrap()));
}

#[test]
#[ignore = "needs cadical and cbmc"]
fn findings_of_version_1_replay_and_merge() {
    let sandbox = Sandbox::new();
    let cbmc = "exec cbmc $1 --unwind $2 --no-unwinding-assertions --no-standard-checks";
    for (folder, faulty, sound) in
        [("1-missed-target", "exit 20", "exec cadical -q $1"), ("2-crash", "kill -SEGV $$", cbmc)]
    {
        let replay = format!(
            "ilp2bp stress --with './stand-in {{program}} {{unwind}}' --replay fixtures/findings-1/{folder} --json"
        );
        for (script, code, status) in [(faulty, 4, "fails"), (sound, 0, "mended")] {
            install(&sandbox, script);
            assert_eq!(sandbox.sh(&replay).exits(code).json()["findings"][0]["status"], status);
        }
    }
    let merge = "ilp2bp stress --merge fixtures/findings-1 fixtures/findings-1/2-crash -o all";
    assert_eq!([sandbox.ok(merge), sandbox.ok(merge)], ["all: 2 findings, 2 new\n", "all: 2 findings, 0 new\n"]);
    sandbox.sh("ilp2bp stress --merge fixtures/cases -o all").complains(1, "no finding");
    sandbox
        .sh("echo '{' > $(echo all/crash*)/finding.json; ilp2bp stress --engine cbmc --replay all")
        .complains(125, "line 2");
}

#[test]
#[ignore = "needs cadical"]
fn neither_a_list_nor_a_damaged_folder_lets_a_broken_run_pass() {
    let sandbox = Sandbox::new();
    install(&sandbox, "echo s UNSATISFIABLE");
    let stress = "ilp2bp stress --format dimacs --with ./stand-in --count 30";
    sandbox.sh(&format!("{stress} -o found")).exits(4);
    sandbox.write("known.txt", "missed-target.*\n");
    sandbox.sh(&format!("{stress} --ignore known.txt -o again")).complains(1, "wrong on every reachable program");
    let replay = "ilp2bp stress --with cadical --replay found";
    sandbox.ok(replay);
    for damage in ["echo { > finding.json", "rm finding.json REPORT.md", "rm model.lp"] {
        sandbox.ok(&format!(
            "rm -rf found/copy; cp -r found/missed-target.plain-8-bit found/copy; cd found/copy; {damage}"
        ));
        assert!(sandbox.sh(replay).complains(125, "untested: ").stdout.contains("mended"));
    }
}

#[test]
#[ignore = "needs cadical"]
fn wrong_regular_expressions_neither_accuse_nor_clear_a_tool() {
    let sandbox = Sandbox::new();
    let stress = "ilp2bp stress --format dimacs --with cadical --count 8 -o found";
    sandbox.sh(&format!("{stress} --reachable '^s UNSAT' --unreachable '^s SAT'")).complains(2, "swapped?");
    let run = sandbox.sh(&format!("{stress} --reachable SATISFIABLE")).exits(1);
    assert!(run.stdout.contains("matches both verdicts"), "{run:?}");
}
