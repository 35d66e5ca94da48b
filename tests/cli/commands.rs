//! These tests cover what users of the command line rely on: verdicts, output, help and exit codes.

use serde_json::json;

use crate::support::{BINARY, CHECKERS, Run, Sandbox};

#[test]
fn the_embedded_engines_decide_all_fixtures() {
    let sandbox = Sandbox::new();
    assert_eq!(sandbox.decide_folder("fixtures/suite", "--engine builtin"), (47, 47));
    for options in [
        "",
        "--no-presolve",
        "--no-presolve --encoding unary",
        "--no-presolve --encoding binary --threads 1",
        "--encoding flat",
    ] {
        assert_eq!(
            sandbox.decide_folder("fixtures/cases", &format!("--engine builtin {options}")),
            (18, 18),
            "{options}"
        );
    }
}

#[test]
fn auto_works_with_nothing_installed() {
    let run: Run = Sandbox::new()
        .command(BINARY)
        .env("PATH", "")
        .args(["check", "fixtures/suite/split-3-half.lp"])
        .output()
        .unwrap()
        .into();
    assert!(run.exits(0).stdout.starts_with("infeasible\ndecided by builtin-"));
}

#[test]
fn json_has_the_documented_shape() {
    let run = Sandbox::new().sh("ilp2bp check --json fixtures/cases/paper_nonzero.lp").exits(0);
    let mut line = run.json();
    assert!(
        line["fingerprint"].take().is_string() && line["seconds"].take().is_f64() && line["reason"].take().is_string()
    );
    let expected = json!({"file": "fixtures/cases/paper_nonzero.lp", "verdict": "feasible",
        "solution": {"x1": "5", "x2": "3", "x3": "1"}, "decided_by": "presolve", "reason": null, "stopped": null, "evidence": "checked", "warnings": [], "seconds": null, "fingerprint": null});
    assert_eq!(line, expected);
}

#[test]
fn each_verdict_says_what_it_rests_on() {
    let sandbox = Sandbox::new();
    for (command, evidence) in [
        ("check fixtures/cases/coins_29.lp", "trusted"),
        ("check fixtures/cases/coins_29.lp --proof p", "checked"),
        ("optimize fixtures/seams/gather.lp", "trusted"),
        ("optimize fixtures/seams/gather.lp --proof p", "checked"),
        ("gather fixtures/split-infeasible-2", "trusted"),
    ] {
        assert_eq!(sandbox.sh(&format!("ilp2bp {command} --json")).json()["evidence"], evidence);
        assert!(sandbox.ok(&format!("ilp2bp {command}")).lines().nth(1).unwrap().contains(evidence));
    }
    let unknown = "ilp2bp check fixtures/cases/coins_29.lp --engine builtin-local --no-presolve --timeout 0.1 --json";
    assert_eq!(sandbox.sh(unknown).exits(3).json().get("evidence"), Some(&json!(null)));
}

#[test]
fn exit_codes_tell_the_outcome() {
    let sandbox = Sandbox::new();
    sandbox.ok("ilp2bp check fixtures/cases/coins_29.lp --expect infeasible");
    sandbox.sh("ilp2bp check missing.lp").complains(1, "missing.lp: cannot read");
    sandbox.sh("ilp2bp check x.lp --engine nobody").complains(2, "cbmc");
    sandbox.sh("ilp2bp check x.lp --timeout 0").complains(2, "positive");
    sandbox
        .sh("ilp2bp check fixtures/cases/far_rhs.lp --no-presolve --encoding unary --unwind 5 --engine builtin")
        .exits(3);
    sandbox.sh("ilp2bp check fixtures/cases/coins_29.lp --expect feasible").complains(4, "--expect");
    sandbox.sh("ILP2BP_CBMC=nowhere ilp2bp check fixtures/cases/coins_29.lp --engine cbmc").complains(1, "ILP2BP_CBMC");
}

#[test]
fn a_timeout_is_unknown_and_shows_no_progress_in_a_pipe() {
    let run = Sandbox::new().sh("ilp2bp gen split --size 14 | ilp2bp check - --timeout 1.5 --json").exits(3);
    assert!(run.json()["reason"].as_str().unwrap().starts_with("timeout"));
    assert_eq!(run.stderr, "");
}

#[test]
fn one_bad_file_does_not_stop_the_rest() {
    let run = Sandbox::new().sh("cd fixtures/cases; ilp2bp check --json coins_29.lp dup_entry.mps coins_31.lp");
    let verdicts: Vec<_> =
        run.json_lines().iter().map(|line| (line["verdict"].clone(), line["error"].clone())).collect();
    assert_eq!(
        verdicts,
        [(json!("infeasible"), json!(null)), (json!("unknown"), json!(true)), (json!("feasible"), json!(null))]
    );
    run.complains(1, "dup_entry.mps:8:15: the column `x` has two entries");
}

#[test]
fn independent_blocks_are_solved_apart() {
    let sandbox = Sandbox::new();
    let block = |n: usize, amount| format!("1359 a{n} + 884 b{n} + 2498 c{n} + 616 d{n} = {amount}\n");
    sandbox.write("yes.txt", (0..40).map(|n| block(n, 32286 + n)).collect::<String>());
    sandbox.write("no.txt", sandbox.read("yes.txt") + &block(40, 32285));
    sandbox.ok("ilp2bp check yes.txt --expect feasible && ilp2bp check no.txt --expect infeasible");
}

#[test]
fn every_format_gives_its_solution_by_name_and_on_standard_input() {
    let sandbox = Sandbox::new();
    let (plan, pick) =
        (json!({"größe": "3", "café": "-2", "b": "1"}), json!({"x1": "1", "x2": "0", "x3": "1", "x4": "0"}));
    for (file, solution) in
        [("plan.lp", &plan), ("plan.mps", &plan), ("plan.smt2", &plan), ("pick.opb", &pick), ("pick.dat", &pick)]
    {
        let upper = file.to_uppercase();
        sandbox.ok(&format!("gzip -c fixtures/formats/{file} > {upper}.GZ"));
        for input in [format!("fixtures/formats/{file}"), format!("{upper}.GZ"), format!("- < {upper}.GZ")] {
            assert_eq!(sandbox.sh(&format!("ilp2bp check --json {input}")).json()["solution"], *solution, "{input}");
        }
    }
    assert_eq!(
        sandbox.sh("ilp2bp check --json fixtures/formats/pick").json()["solution"],
        json!({"x1": "1", "x2": "0", "x3": "1"})
    );
    sandbox.sh("ilp2bp check fixtures/formats/plan.lp --input-format mps").complains(1, "plan.lp:1:1");
}

#[test]
fn continuous_variables_come_back_in_the_users_units() {
    let sandbox = Sandbox::new();
    sandbox.write("half.lp", "Minimize\nSubject To\n 2 x = 1\n 3 y - x = 0\nEnd\n");
    sandbox.sh("ilp2bp emit half.lp --format btor2").complains(0, "2 continuous variables put on an exact grid");
    let run = sandbox.sh("ilp2bp check half.lp --json --solution-out s").exits(0);
    assert_eq!(run.json()["solution"], json!({"x": "0.5", "y": "1/6"}));
    sandbox.ok("ilp2bp check half.lp --all-integer --expect infeasible && ilp2bp graph half.lp --solution s");
    assert!(sandbox.ok("ilp2bp emit half.lp --format c").contains("6 y = y.times6"));
    assert!(sandbox.ok("ilp2bp convert half.lp --to lp").contains("y = y.times6 / 6"));
    assert_eq!(sandbox.ok("ilp2bp automaton half.lp --solutions 1"), "x = 0.5, y = 1/6\n");
}

#[test]
fn what_modelling_tools_write_is_read() {
    assert_eq!(Sandbox::new().decide_folder("fixtures/written", "--engine builtin"), (19, 19));
}

#[test]
fn warnings_name_their_line() {
    let sandbox = Sandbox::new();
    for place in ["neg_ub.lp:6", "neg_up.mps:12", "marker_lo_only.mps:12", "mi_only.mps:12"] {
        let file = place.split(':').next().unwrap();
        sandbox
            .sh(&format!("ilp2bp info fixtures/cases/{file}"))
            .complains(0, &format!("warning: fixtures/cases/{place}: "));
    }
}

#[test]
fn the_solution_file_is_in_miplibs_format() {
    let sandbox = Sandbox::new();
    sandbox.ok("ilp2bp check fixtures/cases/coins_31.lp --solution-out yes.sol; ilp2bp check fixtures/cases/coins_29.lp --solution-out no.sol");
    assert_eq!((sandbox.read("yes.sol"), sandbox.read("no.sol")), ("x 1\ny 1\nz 1\n".into(), "=infeas=\n".into()));
}

#[test]
fn info_shows_ranges_states_and_depths() {
    insta::assert_snapshot!(Sandbox::new().ok("ilp2bp info fixtures/cases/paper_nonzero.lp"));
}

#[test]
fn every_subcommand_has_an_example_and_is_in_the_manual_and_the_completions() {
    let sandbox = Sandbox::new();
    let (manual, completions) = (sandbox.ok("ilp2bp man"), sandbox.ok("ilp2bp completions bash"));
    let help = sandbox.ok("ilp2bp --help");
    let listed = help.lines().take_while(|line| *line != "Options:").filter_map(|line| line.strip_prefix("  "));
    let names: Vec<&str> = listed.filter_map(|line| line.split_whitespace().next()).collect();
    assert!(names.len() >= 19);
    for name in names {
        assert!(
            sandbox
                .ok(&format!("ilp2bp {name} --help"))
                .split_once("Example")
                .is_some_and(|parts| parts.1.contains(&format!("ilp2bp {name}")))
        );
        assert!(manual.contains(&format!("ILP2BP {}", name.to_uppercase())) && completions.contains(name));
    }
}

#[test]
fn the_help_of_stress_names_no_built_in_solver() {
    let help = Sandbox::new().ok("ilp2bp stress --help");
    assert!(CHECKERS.iter().all(|checker| help.contains(checker)), "{help}");
    assert!(!help.contains("builtin") && !help.contains("auto"), "{help}");
}

#[test]
fn doctor_says_how_to_get_what_is_missing() {
    let report = Sandbox::new().ok(&format!("PATH= {BINARY} doctor"));
    assert_eq!(report.matches(" missing ").count(), CHECKERS.len());
    assert!(report.contains("apt install boogie"));
}

#[test]
#[ignore = "needs all the checkers"]
fn doctor_finds_that_every_checker_works() {
    let report = Sandbox::new().ok("ilp2bp doctor");
    for checker in CHECKERS {
        let version = report.lines().find_map(|line| line.strip_prefix(checker)).unwrap().trim_start();
        assert!(version.starts_with(|c: char| c.is_ascii_digit()), "{report}");
        assert!(version.ends_with(": works"), "{report}");
    }
}

#[test]
#[ignore = "needs cbmc"]
fn a_checker_that_presolve_has_spared_is_said_not_to_have_run() {
    let output = Sandbox::new().ok("ilp2bp check fixtures/cases/coins_31.lp --engine cbmc");
    assert!(output.contains("cbmc did not run, but with --no-presolve it does"), "{output}");
}

#[test]
fn a_hard_block_hides_no_easy_one_and_many_blocks_are_no_harder() {
    let sandbox = Sandbox::new();
    let rows = |command: &str, prefix: &str| {
        sandbox.ok(&format!(
            "{command} | ilp2bp convert - --to smt2 | grep -v check-sat | sed 's/|\\([a-z]\\)/|{prefix}\\1/g'"
        ))
    };
    let (hard, easy) =
        (rows("ilp2bp gen split --size 12", "h"), rows("ilp2bp gen pigeonhole --size 3 --answer infeasible", "e"));
    let padding = rows("ilp2bp gen split --size 4 --answer infeasible", "p");
    for other in [easy, padding] {
        sandbox.write("two.smt2", format!("{hard}{other}(check-sat)"));
        sandbox.ok("ilp2bp check two.smt2 --engine builtin --threads 1 --timeout 60 --expect infeasible");
    }
    let block =
        |n: usize| format!("27611 x{n} + 84606 y{n} + 18271 z{n} = {}\n", 27611 * (n + 3) + 84606 * 77 + 18271 * 500);
    sandbox.write("many.txt", (0..1000).map(block).collect::<String>());
    sandbox.ok("ilp2bp check many.txt --engine builtin --timeout 100 --expect feasible");
}

#[test]
fn one_thread_gives_the_same_solutions_every_time() {
    let sandbox = Sandbox::new();
    let check =
        "ilp2bp check fixtures/suite/{split-[345],subset-*,petri-*,coins-*}-yes.lp --engine builtin --threads 1";
    assert_eq!(sandbox.ok(check), sandbox.ok(check));
}

#[test]
fn local_search_alone_ends_and_says_why() {
    let run =
        Sandbox::new().sh("ilp2bp check fixtures/cases/coins_29.lp --engine builtin-local --no-presolve").exits(3);
    assert!(run.stdout.contains("only builtin-local was left"), "{}", run.stdout);
}

#[test]
fn an_objective_bound_is_one_more_row_for_every_command() {
    let sandbox = Sandbox::new();
    sandbox.write("m.lp", "Maximize\n 0.5 x - y - 3\nst\n x - y <= 2\n x <= 5\ngen x y\nend");
    for (bound, verdict) in [("-2", "feasible"), ("-1.99", "infeasible"), ("-7/3", "feasible")] {
        let run = sandbox.sh(&format!("ilp2bp check m.lp --objective-bound {bound} --expect {verdict}")).exits(0);
        assert_eq!(run.stderr, "", "the objective is not ignored");
        sandbox.ok(&format!(
            "ilp2bp convert m.lp --objective-bound {bound} --to smt2 | ilp2bp check - --expect {verdict}"
        ));
        sandbox
            .ok(&format!("ilp2bp export m.lp --objective-bound {bound} --suite hwmcc --encoding flat -o set --force"));
        assert_eq!(sandbox.manifest("set")[0]["expected"], verdict);
    }
    assert!(
        sandbox
            .ok("ilp2bp emit m.lp --objective-bound -2 --format c --encoding flat")
            .contains("objective: 5 x - 10 y >= 10")
    );
    sandbox.ok("ilp2bp replay m.lp --objective-bound -7/3 --encoding flat --witness set/witnesses/m-flat.aig.wit");
    sandbox.sh("echo 'x = 1' | ilp2bp check - --objective-bound 1").complains(1, "no objective");
}

#[test]
fn opb_has_the_competitions_whole_header() {
    let text = Sandbox::new()
        .ok("printf 'min\\nst\\n 5 x - 2 y = 3\\n x + y >= 1\\nbin x y\\nend' | ilp2bp convert - --to opb");
    assert!(text.starts_with("* #variable= 2 #constraint= 2 #equal= 1 intsize= 4\n"), "{text}");
}
