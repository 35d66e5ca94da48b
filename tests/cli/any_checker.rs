//! `--with`: tools that have no adapter, honest and lying.

use serde_json::Value;

use crate::stand_ins::{HANGS, assert_processes_end, install};
use crate::support::{ENCODINGS, Run, Sandbox};

const FEASIBLE: &str = "fixtures/cases/coins_31.lp";
const INFEASIBLE: &str = "fixtures/cases/coins_29.lp";
/// A stand-in that gives one answer to everything would be caught on the program that tries its bound.
const ONLY_ON_COINS: &str = "grep -q '15 z' $1 || exit";
const DOCS: &str = include_str!("../../docs/any-checker.md");

fn check_with(sandbox: &Sandbox, model: &str, command: &str, options: &str) -> Run {
    sandbox.write("command", command);
    let run =
        sandbox.sh(&format!("SECRET=1 ilp2bp check {model} --no-presolve --json --with \"$(cat command)\" {options}"));
    assert_eq!(sandbox.list("tmp"), [""; 0]);
    run
}

fn stand_in(sandbox: &Sandbox, model: &str, script: &str, options: &str) -> Value {
    install(sandbox, script);
    check_with(sandbox, model, "./stand-in {program} {certificate} {steps} {unwind}", options).json()
}

#[track_caller]
fn assert_unknown(line: &Value, reason: &str) {
    assert!(line["verdict"] == "unknown" && line["evidence"].is_null() && line["error"].is_null(), "{line}");
    assert!(line["reason"].as_str().unwrap().contains(reason), "{line}");
}

/// Each line of the table in the docs whose tool the test script installs.
#[test]
#[ignore = "needs cadical, kissat and all the checkers"]
fn each_documented_command_decides_both_ways() {
    let sandbox = Sandbox::new();
    let rows = DOCS
        .lines()
        .filter(|line| line.starts_with('|'))
        .map(|line| line.split('`').collect::<Vec<_>>())
        .filter(|cells| cells.len() > 4 && cells[3].contains("{program}"));
    let rows: Vec<_> = rows.filter(|cells| !cells[3].starts_with("btormc") && !cells[3].contains("--lrat")).collect();
    assert!(rows.len() >= 7);
    for (cells, encoding) in rows.iter().flat_map(|cells| ENCODINGS.map(|encoding| (cells, encoding))) {
        let (format, command, is_certified) = (cells[1], cells[3], cells[4].contains("hecked"));
        let options = format!("--format {format} --encoding {encoding} --timeout 100");
        sandbox.write("yes.txt", "2 x + 3 y = 7");
        sandbox.write("no.txt", "3 x + 5 y = 7");
        let line = check_with(&sandbox, "yes.txt", command, &options).exits(0).json();
        assert_eq!([&line["solution"]["x"], &line["evidence"]], ["2", "checked"], "{command} {encoding}");
        let line = check_with(&sandbox, "no.txt", command, &options).json();
        if is_certified {
            assert_eq!([&line["verdict"], &line["evidence"]], ["infeasible", "checked"], "{command} {line}");
        } else {
            assert_unknown(&line, "claims that the target is unreachable");
            let line = check_with(&sandbox, "no.txt", command, &format!("{options} --trust")).json();
            assert_eq!([&line["verdict"], &line["evidence"]], ["infeasible", "trusted"], "{command} {line}");
        }
    }
}

#[test]
#[ignore = "needs cadical"]
fn an_optimum_rests_on_the_proof_of_the_last_bound() {
    let sandbox = Sandbox::new();
    let optimize = "ilp2bp optimize fixtures/seams/gather.lp --no-presolve --json --format dimacs";
    let line = sandbox.sh(&format!("{optimize} --with 'cadical {{program}} {{certificate}}'")).exits(0).json();
    assert_eq!(
        [&line["verdict"], &line["objective"], &line["evidence"], &line["decided_by"]],
        ["optimal", "6", "checked", "cadical"]
    );
    assert_eq!(sandbox.sh(&format!("{optimize} --with cadical")).exits(3).json()["verdict"], "feasible");
}

#[test]
#[ignore = "needs z3"]
fn a_model_of_horn_clauses_is_checked_and_a_borrowed_one_fails() {
    let sandbox = Sandbox::new();
    sandbox.write("no.txt", "3 x + 5 y = 7");
    sandbox.write("yes.txt", "3 x + 5 y = 8");
    let forms = ["plain", "wrapping"].into_iter().flat_map(|style| ENCODINGS.map(|own| (style, own)));
    for (style, encoding) in forms.chain([("varied", "flat")]) {
        let options = format!("--encoding {encoding} --style {style} --timeout 60");
        let line = sandbox.sh(&format!("ilp2bp check no.txt --no-presolve --json --engine z3 {options}")).json();
        assert_eq!([&line["verdict"], &line["evidence"]], ["infeasible", "checked"], "{options} {line}");
    }
    let options = "--format chc --encoding unary";
    assert_eq!(stand_in(&sandbox, "no.txt", "z3 -model $1 | tee $NOTES", options)["evidence"], "checked");
    assert_unknown(&stand_in(&sandbox, "yes.txt", "cat $NOTES", &format!("{options} --trust")), "at fault");
}

#[test]
fn no_lie_gives_a_verdict() {
    let sandbox = Sandbox::new();
    for (format, script) in [
        ("dimacs", "echo s UNSATISFIABLE; exit 20"),
        ("aiger", "echo 0"),
        ("aiger", "exit 20"),
        ("btor2", "echo unsat"),
        ("chc", "echo sat; echo '(define-fun reach () Bool false)' > $2"),
        ("c", "echo TRUE"),
        ("c", "echo VERIFICATION SUCCESSFUL"),
    ] {
        assert_unknown(
            &stand_in(&sandbox, FEASIBLE, script, &format!("--format {format}")),
            "claims that the target is unreachable",
        );
    }
    let waypoint = r"- waypoint: {type: function_return, constraint: {value: '\result == 1'}, location: {line: &}}";
    let yaml = format!(
        "echo FALSE; grep -n '= __VERIFIER_nondet' $1 | cut -d: -f1 | sed \"s/.*/{}/\" > $2",
        waypoint.replace('\\', r"\\\\")
    );
    for (format, script, reason) in [
        ("dimacs", "echo s SATISFIABLE; echo v 1 2 0; exit 10", "at fault"),
        ("dimacs", "echo s SATISFIABLE", "no trace"),
        ("aiger", "printf '1\\nb0\\n0\\n111111\\n.\\n'", "at fault"),
        ("btor2", "printf 'sat\\nb0\\n@0\\n0 001\\n.\\n' > $2", "at fault"),
        ("chc", "echo unsat; echo '(reach 1 1 1)'", "no trace"),
        ("c", "echo 'Verification result: FALSE. Property violation'", "no trace"),
        ("c", &yaml, "at fault"),
    ] {
        assert_unknown(&stand_in(&sandbox, INFEASIBLE, script, &format!("--format {format} --trust")), reason);
    }
}

#[test]
#[ignore = "needs cadical and rIC3"]
fn a_damaged_or_borrowed_certificate_gives_no_verdict_even_with_trust() {
    let sandbox = Sandbox::new();
    let solve = [("dimacs", "cadical --no-binary $1 $2", "flat"), ("aiger", "rIC3 -e ic3 $1 $2", "unary")];
    for (format, solve, encoding) in solve {
        let options = format!("--format {format} --encoding {encoding} --trust");
        let line = stand_in(&sandbox, INFEASIBLE, &format!("{solve}; cp $2 $NOTES; exit 20"), &options);
        assert_eq!(line["evidence"], "checked");
        // The start of a clausal proof may be a whole one.
        if format == "aiger" {
            assert_unknown(&stand_in(&sandbox, INFEASIBLE, "head -c 40 $NOTES > $2; exit 20", &options), "at fault");
        }
        let untrusted = format!("--format {format} --encoding {encoding}");
        for unread in ["echo garbage > $2", "echo 0 > $2", "echo pseudo-Boolean proof version 2.0 > $2"] {
            assert_unknown(&stand_in(&sandbox, FEASIBLE, &format!("{unread}; exit 20"), &untrusted), "no certificate");
        }
        for borrowed in ["cp $NOTES $2", "cp $NOTES $2; printf 'p cnf 0 1\\n0\\n' > $1"] {
            assert_unknown(&stand_in(&sandbox, FEASIBLE, &format!("{borrowed}; exit 20"), &options), "at fault");
        }
    }
}

#[test]
fn a_crash_a_flood_silence_and_a_bad_command_each_have_their_reason() {
    let sandbox = Sandbox::new();
    for (script, reason) in [
        ("kill -SEGV $$", "signal 11"),
        ("yes", "MiB of output"),
        ("", "no output"),
        ("echo s UNKNOWN", "stand-in answers unknown"),
        ("mkfifo $2; exit 20", "wrote no certificate"),
    ] {
        assert_unknown(&stand_in(&sandbox, FEASIBLE, script, "--format dimacs"), reason);
    }
    for (command, cause) in [
        ("", "is empty"),
        ("nobody {program}", "no executable"),
        ("sh 'x", "quote"),
        ("A=1", "is empty"),
        ("cat | sh", "without a shell"),
    ] {
        check_with(&sandbox, FEASIBLE, command, "--format c").complains(1, cause);
    }
    for options in ["--with sh", "--format c", "--trust", "--with sh --format c --engine cbmc"] {
        sandbox.sh(&format!("ilp2bp check {FEASIBLE} {options}")).exits(2);
    }
}

#[test]
fn a_given_tool_is_fenced_in_like_the_others() {
    let sandbox = Sandbox::new();
    assert_unknown(&stand_in(&sandbox, FEASIBLE, HANGS, "--format btor2 --timeout 2"), "timeout");
    assert_processes_end(&sandbox);
    for wrapper in ["timeout 600", "setsid -w"] {
        let script = format!("{wrapper} bash -c 'echo $$ > '$NOTES'; exec sleep 600'; echo done");
        assert_unknown(&stand_in(&sandbox, FEASIBLE, &script, "--format btor2 --timeout 2"), "timeout");
        assert_processes_end(&sandbox);
    }
    let script = "echo \"$SECRET|$(ulimit -v)|$*\" > $NOTES; echo chatter";
    stand_in(&sandbox, FEASIBLE, script, "--format c --encoding binary --memory 300 --keep kept");
    assert_eq!(sandbox.read("notes"), "|307200|program.c certificate.yml 3 4\n");
    assert!(sandbox.read("kept/coins_31.lp.stand-in.log").ends_with("chatter\n"));
    let short = stand_in(&sandbox, FEASIBLE, &format!("{ONLY_ON_COINS}; echo TRUE"), "--format c --trust --unwind 2");
    assert_unknown(&short, "the completeness depth is 3");
    let by_script = check_with(&sandbox, FEASIBLE, "bash ./stand-in", "--format c --trust").json();
    assert_eq!(by_script["evidence"], "trusted");
}

#[test]
fn patterns_give_the_verdict_unless_both_match() {
    let sandbox = Sandbox::new();
    let options = "--format c --trust --unreachable '^all (is )?well$' --reachable 'ouch'";
    let script = format!("{ONLY_ON_COINS}; echo FALSE; echo all is well >&2; exit 7");
    assert_eq!(stand_in(&sandbox, INFEASIBLE, &script, options)["verdict"], "infeasible");
    for (script, reason) in
        [("echo all well; echo ouch", "matches both"), ("echo TRUE", "matches neither"), ("echo ouch", "no trace")]
    {
        assert_unknown(&stand_in(&sandbox, INFEASIBLE, script, options), reason);
    }
    assert_unknown(
        &stand_in(&sandbox, FEASIBLE, "echo UNSAFE", "--format c --trust --unreachable SAFE"),
        "matches both",
    );
    check_with(&sandbox, FEASIBLE, "sh", "--format c --reachable '('").exits(2);
}

#[test]
fn a_command_may_set_variables_name_files_within_words_and_have_other_braces() {
    let sandbox = Sandbox::new();
    sandbox.write("own.prp", "mine\n");
    install(&sandbox, "{ echo $MODE $2; cat $1 ${3#--spec=} $FILE; } > $NOTES");
    check_with(&sandbox, FEASIBLE, "MODE=fast FILE=own.prp ./stand-in {property} {print} --spec=own.prp", "--format c");
    assert_eq!(
        sandbox.read("notes"),
        "fast {print}\nCHECK( init(main()), LTL(G ! call(reach_error())) )\nmine\nmine\n"
    );
    check_with(&sandbox, FEASIBLE, "./stand-in {property}", "--format dimacs").complains(1, "no property file");
}

#[test]
#[ignore = "needs cadical and rIC3"]
fn the_competitions_own_files_are_found() {
    let sandbox = Sandbox::new();
    install(&sandbox, "exec cadical -q $1 $2/proof.out");
    assert_eq!(
        check_with(&sandbox, INFEASIBLE, "./stand-in {program} .", "--format dimacs").json()["evidence"],
        "checked"
    );
    install(&sandbox, "rIC3 -e ic3 $1 own.aag >& log; [ $? = 10 ] && mv own.aag $2 || mv own.aag $3");
    for paths in ["certificate.sat certificate.unsat", "cex {certificate}", "{certificate} proof"] {
        for (model, verdict) in [(FEASIBLE, "feasible"), (INFEASIBLE, "infeasible")] {
            let line = check_with(&sandbox, model, &format!("./stand-in {{program}} {paths}"), "--format aiger").json();
            assert_eq!([&line["verdict"], &line["evidence"]], [verdict, "checked"], "{paths} {line}");
        }
    }
}

#[test]
#[ignore = "needs all the checkers"]
fn under_certified_only_a_checked_answer_counts() {
    let sandbox = Sandbox::new();
    for engine in ["abc", "ric3", "z3", "builtin", "auto", "cbmc"] {
        let check = |model| sandbox.sh(&format!("ilp2bp check {model} --certified --engine {engine} --json")).json();
        assert_eq!(check(FEASIBLE)["verdict"], "feasible");
        let line = check(INFEASIBLE);
        match engine {
            "cbmc" => assert_unknown(&line, "with no certificate"),
            _ => assert_eq!([&line["verdict"], &line["evidence"]], ["infeasible", "checked"], "{line}"),
        }
        assert!(engine != "abc" || line["reason"].as_str().unwrap().contains("invariant"), "{line}");
    }
    for engine in ["abc", "builtin"] {
        let line = sandbox
            .sh(&format!("ilp2bp optimize fixtures/seams/gather.lp --certified --engine {engine} --json"))
            .json();
        assert_eq!([&line["verdict"], &line["evidence"]], ["optimal", "checked"], "{line}");
    }
    check_with(&sandbox, FEASIBLE, "sh", "--format c --trust --certified").exits(2);
}

#[test]
fn doctor_shows_what_a_tool_prints_and_how_that_is_read() {
    let sandbox = Sandbox::new();
    install(&sandbox, "echo some chatter; echo fine");
    let doctor = "ilp2bp doctor --with './stand-in {unwind}' --format c";
    let shown = sandbox.sh(doctor).exits(3).stdout;
    assert!(shown.contains("$ stand-in 3 program.c\n  | some chatter\n  | fine\n  read as: no verdict"), "{shown}");
    let shown = sandbox.sh(&format!("{doctor} --unreachable fine")).exits(4).stdout;
    assert!(shown.contains("that is WRONG") && shown.ends_with("that is right\n"), "{shown}");
}
