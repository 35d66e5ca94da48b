//! Checkers that misbehave, and signals.

use std::os::unix::process::ExitStatusExt;
use std::process::Stdio;
use std::time::Duration;

use crate::support::{BINARY, CHECKERS, Run, Sandbox};

const MODEL: &str = "fixtures/cases/coins_31.lp";
/// Starts a helper of its own, and notes both process ids.
pub const HANGS: &str = "trap '' TERM INT; sleep 600 & echo $$ $! > $NOTES.new; mv $NOTES.new $NOTES; wait";

pub fn install(sandbox: &Sandbox, script: &str) {
    sandbox.write("source", format!("#!/bin/bash\nNOTES='{}'\n{script}\n", sandbox.path("notes").display()));
    // Copied by another process, so that none of our threads holds it open when it is run.
    sandbox.ok("install source stand-in");
}

fn check_with(sandbox: &Sandbox, checker: &str, script: &str, options: &str) -> Run {
    install(sandbox, script);
    let variable = checker.to_uppercase();
    let run = sandbox.sh(&format!(
        "SECRET=1 ILP2BP_{variable}=./stand-in ilp2bp check {MODEL} --engine {checker} --no-presolve --encoding binary {options}"
    ));
    assert_eq!(sandbox.list("tmp"), [""; 0]);
    run
}

fn wait_until(what: &str, condition: impl Fn() -> bool) {
    let happens = (0..3000).any(|_| {
        std::thread::sleep(Duration::from_millis(10));
        condition()
    });
    assert!(happens, "{what}");
}

pub fn assert_processes_end(sandbox: &Sandbox) {
    for id in sandbox.read("notes").split_whitespace() {
        let is_gone = || std::fs::read_to_string(format!("/proc/{id}/stat")).map_or(true, |stat| stat.contains(") Z "));
        wait_until("a process was left behind", is_gone);
    }
}

#[test]
fn a_hanging_checker_is_killed_with_its_helpers() {
    let sandbox = Sandbox::new();
    assert!(check_with(&sandbox, "cbmc", HANGS, "--timeout 2").exits(3).stdout.starts_with("unknown\ntimeout"));
    assert_processes_end(&sandbox);
}

#[test]
fn a_signal_leaves_no_process_and_no_file() {
    for signal in [libc::SIGINT, libc::SIGTERM] {
        let sandbox = Sandbox::new();
        install(&sandbox, HANGS);
        let mut command = sandbox.command(BINARY);
        command.args(["check", MODEL, "--engine", "z3", "--no-presolve"]).stderr(Stdio::null());
        let mut child = command.env("ILP2BP_Z3", "./stand-in").spawn().unwrap();
        wait_until("the stand-in did not start", || sandbox.path("notes").exists());
        sandbox.ok(&format!("kill -{signal} {}", child.id()));
        assert_eq!(child.wait().unwrap().signal(), Some(signal));
        assert_processes_end(&sandbox);
        assert_eq!(sandbox.list("tmp"), [""; 0]);
    }
}

#[test]
fn crashes_silence_and_noise_are_unknown() {
    let sandbox = Sandbox::new();
    for checker in CHECKERS {
        // Spin runs within a script, whose shell tells of the signal.
        let crash = if checker == "spin" { "139" } else { "crashed with signal 11" };
        for (script, reason) in [("kill -SEGV $$", crash), ("", "failed"), ("printf '\\xff\\0(['; exit 10", "failed")] {
            assert!(check_with(&sandbox, checker, script, "").exits(3).stdout.contains(reason), "{checker}: {script}");
        }
    }
    assert!(check_with(&sandbox, "abc", "yes flood", "").exits(3).stdout.contains("MiB of output"));
}

#[test]
fn a_claim_of_safety_counts_only_when_it_is_whole() {
    let sandbox = Sandbox::new();
    let safe = r#"[{"result": [{"property": "reach_error.assertion.1", "status": "SUCCESS"}]}"#;
    for (checker, script) in [
        ("cbmc", format!("echo '{safe}'")),
        ("cbmc", format!("echo '{safe}]'")),
        ("cbmc", r#"echo '[{"result": []}, {"cProverStatus": "success"}]'"#.to_owned()),
        ("cbmc", format!(r#"echo '{safe}, {{"cProverStatus": "success"}}]'; exit 6"#)),
        ("esbmc", "echo VERIFICATION SUCCESSFUL; kill -ABRT $$".to_owned()),
        ("boogie", "echo Boogie program verifier finished with 0 verified, 0 errors".to_owned()),
        (
            "boogie",
            "echo Prover error: oops; echo Boogie program verifier finished with 1 verified, 0 errors".to_owned(),
        ),
        ("boogie", "echo Boogie program verifier finished with 1 verified, 0 errors".to_owned()),
        ("cbmc", format!(r#"echo '{safe}, {{"messageType": "ERROR"}}, {{"cProverStatus": "success"}}]'"#)),
        ("esbmc", "echo 'Generated 0 VCC(s)'; echo VERIFICATION SUCCESSFUL".to_owned()),
        ("esbmc", "echo 'PASSED [main.assertion.1]'; echo VERIFICATION SUCCESSFUL".to_owned()),
        ("abc", "echo No output asserted in 1 frames.".to_owned()),
        ("ric3", "echo RESULT: UNKNOWN; exit 30".to_owned()),
        ("ric3", "echo '[WARN ] no property to be checked' >&2; echo RESULT: UNSAT; exit 20".to_owned()),
        ("z3", "echo sat".to_owned()),
        ("ric3", "echo RESULT: UNSAT".to_owned()),
        ("z3", "echo '(error \"line 9\")'; echo sat; echo '(not (reach 0))'".to_owned()),
    ] {
        assert!(check_with(&sandbox, checker, &script, "").exits(3).stdout.starts_with("unknown"), "{script}");
    }
}

#[test]
fn a_false_trace_is_an_error() {
    let sandbox = Sandbox::new();
    let cbmc = r#"[{"result": [{"property": "reach_error.assertion.1", "status": "FAILURE",
        "trace": [{"lhs": "d1", "value": {"binary": "1"}}]}]}, {"cProverStatus": "failure"}]"#;
    for (checker, script) in [
        ("cbmc", format!("echo '{cbmc}'; exit 10")),
        ("esbmc", "printf 'State 1 function main \\n d1 = 1\\nVERIFICATION FAILED\\n'; exit 1".to_owned()),
        ("boogie", "printf '*** MODEL\\nd1@0 -> true\\nfinished with 0 verified, 1 error\\n'".to_owned()),
        ("abc", "echo was asserted in frame 1; printf '0\\n100# DONE' > witness.txt".to_owned()),
        ("ric3", "printf 'RESULT: SAT\\nsat\\nb0\\n@0\\n0 1\\n.\\n'; exit 10".to_owned()),
        ("z3", "echo '(reach 0 true false true)'; echo unsat".to_owned()),
    ] {
        assert_eq!(check_with(&sandbox, checker, &script, "").complains(1, "does not replay").stdout, "");
    }
}

#[test]
fn memory_caps_the_checker() {
    let sandbox = Sandbox::new();
    assert!(check_with(&sandbox, "z3", "ulimit -v > $NOTES", "--memory 300").exits(3).stdout.contains("--memory"));
    assert_eq!(sandbox.read("notes"), "307200\n");
}

#[test]
fn auto_gives_installed_checkers_a_turn() {
    let sandbox = Sandbox::new();
    install(&sandbox, "echo UNSATISFIABLE");
    // Infeasible, and far too hard for the SAT engine.
    let check = "ILP2BP_ABC=./stand-in ilp2bp check fixtures/suite/subset-32-near.lp --no-presolve --encoding flat --threads 1 --json";
    assert_eq!(sandbox.sh(check).exits(0).json()["decided_by"], "abc");
    assert_eq!(sandbox.list("tmp"), [""; 0]);
}

#[test]
fn no_checker_sees_the_users_environment_or_folders() {
    let sandbox = Sandbox::new();
    for checker in CHECKERS {
        check_with(&sandbox, checker, "echo \"$SECRET|$(ls -A ~ | grep -v -e txt -e program -e classes -e org)|$(ls | grep fixtures)\" > $NOTES; [ ~ = $PWD ] || echo home >> $NOTES", "").exits(3);
        assert_eq!(sandbox.read("notes"), "||\n", "{checker}");
    }
}

#[test]
#[ignore = "needs esbmc"]
fn settings_that_switch_assertions_off_do_not_reach_esbmc() {
    let sandbox = Sandbox::new();
    sandbox
        .ok("mkdir .config; for file in esbmc.toml .config/esbmc.toml; do echo 'no-assertions = true' > $file; done");
    for setting in ["ESBMC_OPTS=--no-assertions", "HOME=$PWD", "ESBMC_CONFIG_FILE=$PWD/esbmc.toml"] {
        sandbox.ok(&format!(
            "echo 'x = 7' | {setting} ilp2bp check - --engine esbmc --no-presolve --encoding binary --expect feasible"
        ));
    }
}

#[test]
fn ic3_is_believed_only_with_an_invariant_that_checks() {
    let sandbox = Sandbox::new();
    for (checker, script, reason) in [
        ("abc", "echo Property proved.", "no certificate"),
        ("abc", "echo Property proved.; printf '.ilb B[0]\\n1 1\\n' > witness.txt", "at fault"),
        (
            "abc",
            "echo Verification of 3 clauses has failed.; echo Property proved.",
            "warns that its verdict may be wrong",
        ),
        ("ric3", "echo RESULT: UNSAT; exit 20", "no certificate"),
        ("ric3", "echo RESULT: UNSAT; cp program.aig witness.txt; exit 20", "at fault"),
    ] {
        install(&sandbox, script);
        let tool = format!("ILP2BP_{}=./stand-in ilp2bp check - --engine {checker}", checker.to_uppercase());
        let run = sandbox.sh(&format!("echo 'x = 100' | {tool} --no-presolve --encoding unary")).exits(3);
        assert!(run.stdout.contains(reason), "{}", run.stdout);
    }
}

#[test]
#[ignore = "needs berkeley-abc and rIC3"]
fn the_invariants_of_abc_and_ric3_are_checked() {
    for checker in ["abc", "ric3"] {
        for (model, encoding) in
            [("4 x - 6 y = 101", "unary"), ("16 x - 40 y = 1180591620717411303428", "binary"), ("0 x = 70", "unary")]
        {
            let check =
                format!("ilp2bp check - --engine {checker} --no-presolve --encoding {encoding} --json --timeout 60");
            let line = Sandbox::new().sh(&format!("printf '{model}\\nu - v = 20' | {check}")).exits(0).json();
            assert_eq!([&line["verdict"], &line["evidence"]], ["infeasible", "checked"], "{checker}: {model}");
        }
    }
}

#[test]
fn current_releases_are_understood() {
    let sandbox = Sandbox::new();
    let boogie = "[[ $* != *nologo* ]] && echo Verifying main ... && echo Boogie program verifier finished with 1 verified, 0 errors";
    for (checker, script) in [("boogie", boogie), ("ric3", "echo UNSAT; echo 0; exit 20")] {
        assert!(check_with(&sandbox, checker, script, "").exits(0).stdout.starts_with("infeasible"), "{checker}");
    }
}

#[test]
fn doctor_tells_an_old_a_new_and_a_lying_checker() {
    let sandbox = Sandbox::new();
    let liar = "echo 8.4.0; echo PASSED reach_error; echo VERIFICATION SUCCESSFUL";
    for (variable, script, finding) in [
        ("CBMC", "echo 5.95.1", "too old (needs 6 or later); fails on a reachable target"),
        ("RIC3", "echo rIC3 2.0.0", "too new"),
        ("ESBMC", liar, "WRONG verdict on a reachable target"),
    ] {
        install(&sandbox, script);
        let report = sandbox.ok(&format!("PATH= ILP2BP_{variable}=./stand-in {BINARY} doctor"));
        assert!(report.contains(finding), "{report}");
    }
}
