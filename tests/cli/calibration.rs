//! A sound tool under a command that does not suit the programs is neither believed nor accused.

use crate::stand_ins::install;
use crate::support::Sandbox;

const CBMC: &str = "cbmc {program} --no-unwinding-assertions --no-standard-checks";
const YOSYS: &str = "yosys -Q -p \"read_verilog -formal -sv {program}; prep -top ilp; async2sync; memory_map; sat -seq BOUND -prove-asserts -set-assumes -show-inputs\"";

#[test]
#[ignore = "needs cbmc and yosys"]
fn a_command_that_is_one_step_short_is_told_so() {
    let sandbox = Sandbox::new();
    for (format, command) in [("c", format!("{CBMC} --unwind BOUND")), ("verilog", YOSYS.to_owned())] {
        let tool = |bound| format!("--format {format} --with '{}'", command.replace("BOUND", bound));
        let check = |model, bound| {
            sandbox
                .sh(&format!("echo '{model}' | ilp2bp check - --encoding binary --no-presolve --trust {}", tool(bound)))
        };
        assert!(check("x = 7", "{steps}").exits(3).stdout.contains("write {unwind} instead of {steps}"));
        assert!(check("2 x = 7", "{unwind}").exits(0).stdout.starts_with("infeasible"));
        sandbox.sh(&format!("ilp2bp stress {} --count 9 -o found", tool("{steps}"))).complains(2, "one step short");
        assert!(sandbox.sh(&format!("ilp2bp doctor {}", tool("{steps}"))).exits(4).stdout.contains("one step short"));
    }
    let short = format!("--with '{CBMC} --unwind {{steps}}'");
    sandbox.sh(&format!("ilp2bp export --suite svcomp --window 0..9 {short} -o set")).complains(1, "one step short");
    sandbox.write("short", "cbmc $1 --unwind $(($2 - 1)) --unwinding-assertions --no-standard-checks --no-assertions");
    let endless = "--with 'bash ./short {program} {steps}' --format c";
    sandbox
        .sh(&format!("ilp2bp stress {endless} --property termination --count 9 -o found"))
        .complains(2, "one step short");
}

#[test]
#[ignore = "needs yosys"]
fn a_flat_module_may_fail_in_any_cycle() {
    let tool = format!("--format verilog --with '{}'", YOSYS.replace("BOUND", "{unwind}"));
    let shown = Sandbox::new().ok(&format!("ilp2bp stress {tool} --encoding flat --style plain --count 30 -o found"));
    assert!(shown.starts_with("0 findings in 30 programs: 30 right"), "{shown}");
}

#[test]
#[ignore = "needs cbmc, gcc and clang"]
fn a_tool_gets_only_the_idioms_of_its_platform() {
    let sandbox = Sandbox::new();
    let stress = |option, more| {
        let idioms =
            "--idioms size-of-unary,memcpy-part,struct-layout,opaque-casts,literal-types,on-heap --encoding flat";
        sandbox.sh(&format!("ilp2bp stress --with '{CBMC} --unwind {{unwind}} {option}' --format c {idioms} --count 12 --json {more} -o found"))
    };
    for (option, note, left_out) in
        [("--32", "ILP32", "struct-layout"), ("--big-endian", "no little-endian", "memcpy-part")]
    {
        let summary = stress(option, "").complains(0, note).json();
        assert!(summary["idioms"][left_out].is_null() && summary["idioms"]["size-of-unary"].is_u64(), "{summary}");
    }
    stress("--16", "").complains(2, "neither LP64 nor ILP32");
    stress("", "--data-model ilp32").complains(2, "its data model is LP64");
    let own = "ilp2bp stress --engine cbmc --data-model ilp32 --idioms size-of-conditional --count 6 -o found; cat found/*/REPORT.md";
    let report = sandbox.ok(own);
    assert!(
        report.contains(" --32\n") && report.contains("assumes the data model ILP32") && report.contains("cc -m32"),
        "{report}"
    );
    sandbox.sh(&format!("ilp2bp stress --with '{CBMC} --unwind {{unwind}}' --replay found")).exits(125);
}

#[test]
#[ignore = "needs jbmc and a JDK"]
fn jbmc_gets_the_bytecode_that_it_supports() {
    let shown = Sandbox::new()
        .ok("ilp2bp stress --engine jbmc --idioms java-private-is-not-virtual --encoding flat --count 4 -o found");
    assert!(shown.starts_with("0 findings") && shown.contains("1 idiom used"), "{shown}");
}

#[test]
#[ignore = "needs cadical and gcc"]
fn a_death_under_our_memory_cap_is_no_crash() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "hungry.c",
        "#include <stdlib.h>\nint main(void) { volatile char *p = malloc(1 << 30); return *p = 0; }",
    );
    sandbox.ok("cc hungry.c -o hungry");
    for (fault, code, counted) in
        [(sandbox.path("hungry").display().to_string(), 0, "out of memory"), ("kill -SEGV $$".to_owned(), 4, "crashed")]
    {
        install(
            &sandbox,
            &format!("if [ $(grep -c -v '^c' $1) -gt 12 ]; then {fault} || exit; fi; exec cadical -q $1"),
        );
        let run = sandbox.sh("rm -rf found; ilp2bp stress --with ./stand-in --format dimacs --encoding flat --memory 300 --count 12 -o found");
        assert!(run.exits(code).stdout.contains(counted));
    }
}

#[test]
#[ignore = "needs cbmc and yosys"]
fn a_bound_of_the_commands_own_is_neither_believed_nor_accused() {
    let sandbox = Sandbox::new();
    for (format, command) in [("c", format!("{CBMC} --unwind 3")), ("verilog", YOSYS.replace("BOUND", "3"))] {
        let check = "echo 'x = 7' | ilp2bp check - --encoding binary --no-presolve --trust";
        let shown = sandbox.sh(&format!("{check} --format {format} --with '{command}'")).exits(3).stdout;
        assert!(shown.contains("a bound of its own"), "{shown}");
    }
    let stress = format!("ilp2bp stress --format verilog --with '{}' -o found", YOSYS.replace("BOUND", "3"));
    sandbox.sh(&stress).complains(2, "a bound of its own");
}
