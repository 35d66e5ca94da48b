//! Files of idioms, and their check.

use crate::stand_ins::install;
use crate::support::Sandbox;

const DOCS: &str = include_str!("../../docs/idioms.md");

fn idiom(name: &str, language: &str, fields: &str) -> String {
    format!("[[idiom]]\nname = \"{name}\"\nlanguage = \"{language}\"\n{fields}\n\n")
}

fn in_c(name: &str, fields: &str, body: &str) -> String {
    idiom(name, "c", &format!("range = [0, 255]\n{fields}\nbody = '''{body}'''"))
}

fn documented_idioms() -> String {
    DOCS.split("```toml\n").skip(1).map(|block| block.split("```").next().unwrap()).collect()
}

#[test]
#[ignore = "needs gcc and clang, also for 32 bits"]
fn each_kind_of_unsound_idiom_in_c_is_rejected_with_its_cause() {
    let bump = "outside = 'static int bump(int *p) { return ++*p; }'";
    let table = [
        ("one-value", "", "return v == 201 ? 0 : v;", "for v = 201"),
        ("overflow", "", "int n = v << 8 * ${index}; return n ? v : v + n;", "left shift"),
        ("uninitialised", "", "int a[2], *p = a; p[v & 1] = 0; return p[0] ? v : v + 0 * p[1];", "uninitialized"),
        ("aliasing", "", "int n = v; void *p = &n; short *q = p; return *q;", "aliasing"),
        ("aliasing-later", "", "int n = v; short s; void *p = &s; p = &n; return *(short *)p;", "aliasing"),
        ("aliasing-void", "", "int n = v, *p = &n; return *(int *)*(void **)&p;", "aliasing"),
        ("two-objects", "", "int a, b; return v + ((&a < &b) == (&a > &b));", "pointer-pair"),
        ("untested-malloc", "", "int *p = malloc(sizeof *p); *p = v; v = *p; free(p); return v;", "may fail"),
        ("order", "", "int n = v; return n++ + (n & 0);", "order of evaluation"),
        ("order-in-call", bump, "int n = v - 1; return bump(&n) + 0 * n;", "order of evaluation"),
        (
            "order-in-library",
            "",
            "char a[2] = { 0 }, b[2] = { 0 }; return v + *strcpy(a, b) + a[0];",
            "order of evaluation",
        ),
        ("leak", "", "int *p = malloc(sizeof *p); if (!p) abort(); *p = v; return *p;", "leaks = true"),
        ("wide-long", "", "return v + (sizeof(long) != 8);", "ILP32"),
        ("sign-of-char", "", "return v + ((char)-1 > 0);", "unsigned char"),
        ("called-standard", "standing = 'standard'\nassumes = ['lp64']", "return v;", "not standard"),
        ("extension", "", "return ({ v; });", "extension"),
        ("has-state", "tabulated = true", "static int n; return (n++ < 256) + (sizeof(long) & 4);", "table"),
    ];
    let sandbox = Sandbox::new();
    let file: String = table.iter().map(|(name, fields, body, _)| in_c(name, fields, body)).collect();
    sandbox.write("bad.toml", file + &documented_idioms());
    let shown = sandbox.sh("ilp2bp idioms check bad.toml").exits(4).stdout;
    for (name, _, _, cause) in table {
        assert!(
            shown.lines().any(|line| line.starts_with(&format!("{name}: ")) && line.contains(cause)),
            "{name}: {shown}"
        );
    }
    assert!(
        shown.contains("return v == 201 ? 0 : v;") && shown.ends_with("19 idioms checked, 17 rejected\n"),
        "{shown}"
    );
    let stress = "ilp2bp stress --with true --format c --idiom-file bad.toml --idioms one-value -o found";
    sandbox.sh(stress).complains(1, "for v = 201");
}

#[test]
#[ignore = "needs a JDK, iverilog, spin and z3"]
fn the_other_languages_are_swept_and_tabulated() {
    let table = [
        (
            "java",
            "body = 'return (byte)v;'\nrange = [0, 128]",
            "body = 'return v * v % 7;'\nrange = [-3, 9]\ntabulated = true",
        ),
        (
            "verilog",
            "body = '${function} = v[6:0];'\nrange = [0, 128]",
            "body = '${function} = v * v;'\nrange = [-3, 9]\ntabulated = true",
        ),
        ("promela", "expression = '${v} % 128'\nrange = [0, 128]", "expression = '${v} % 129'\nrange = [0, 128]"),
        ("btor2", "term = '(udiv (mul v u) u)'", "term = '(sub (add v u) u)'"),
        ("chc", "term = '(* ${factor} (div v ${factor}))'", "formula = '(and v v)'"),
    ];
    let sandbox = Sandbox::new();
    for (language, wrong, right) in table {
        sandbox.write("own.toml", idiom("wrong", language, wrong) + &idiom("right", language, right));
        let shown = sandbox.sh("ilp2bp idioms check own.toml").exits(4).stdout;
        assert!(shown.starts_with("wrong: ") && shown.ends_with("2 idioms checked, 1 rejected\n"), "{shown}");
        let emit = format!(
            "ilp2bp emit fixtures/examples/line.txt --format {language} --style varied --idiom-file own.toml --idioms right"
        );
        assert_ne!(sandbox.ok(&emit), sandbox.ok(&format!("{emit} --without-idioms right")));
    }
}

#[test]
fn a_malformed_file_is_refused_with_its_line_and_cause() {
    let sandbox = Sandbox::new();
    for (text, line, cause) in [
        ("[[idiom]\n".to_owned(), 1, "expected"),
        (String::new(), 1, "no idiom"),
        (idiom("a", "c", "body = 'return v;'\nrnage = [0, 1]"), 5, "rnage"),
        (idiom("a", "c", "body = 'return v;'\nrange = [1, 0]"), 5, "least value"),
        (idiom("a", "c", "body = 'return v;'\nrange = [0, 1, 2]"), 5, "least value"),
        (idiom("a", "cobol", "body = 'return v;'"), 3, "language"),
        (idiom("a b", "c", "body = 'return v;'"), 2, "letters"),
        (idiom("comma", "c", "body = 'return v;'"), 2, "built-in"),
        (idiom("a", "c", ""), 2, "exactly one"),
        (idiom("a", "c", "body = '''\nint n = v;\nreturn ${typo};'''"), 6, "not a placeholder"),
        (idiom("a", "c", "body = 'return ${read}(v;'"), 4, "parentheses"),
        (idiom("a", "c", "body = 'return (${unsigned})v;'"), 4, "unsigned type"),
        (idiom("a", "c", "body = 'return v + ${constant};'"), 4, "generator"),
        (idiom("a", "c", "expression = '1'"), 4, "exactly once"),
        (idiom("a", "c", "body = 'return 1;'\ntabulated = true"), 5, "range"),
        (idiom("a", "c", "expression = '${v} // same'"), 4, "comment"),
        (idiom("a", "c", "body = 'return v;'\noutside = 'static int g1(void);'"), 5, "may clash"),
        (idiom("a", "promela", "body = 'v'"), 4, "exactly one"),
        (idiom("a", "btor2", "term = '(add v)'"), 4, "operands"),
        (idiom("a", "chc", "term = '(+ v'"), 4, "never closed"),
    ] {
        sandbox.write("own.toml", format!("\u{feff}{}", text.replace('\n', "\r\n")));
        sandbox.sh("ilp2bp idioms check own.toml").complains(1, &format!("own.toml:{line}:")).complains(1, cause);
    }
}

#[test]
#[ignore = "needs cbmc, gcc and clang"]
fn a_tabulated_idiom_finds_a_fault_of_cbmc_whose_folder_replays_alone() {
    let sandbox = Sandbox::new();
    sandbox.write("own.toml", in_c("sizes", "tabulated = true", "return sizeof(v ? (short)1 : (short)2) + v;"));
    sandbox
        .sh("ilp2bp stress --engine cbmc --idiom-file own.toml --idioms sizes --count 4 -o found; echo > own.toml")
        .exits(0);
    assert!(sandbox.read("found/wrong-verdict.sizes/idioms.toml").contains("table = [4, 5, 6"));
    sandbox.sh("ilp2bp stress --engine cbmc --replay found").exits(4);
}

#[test]
#[ignore = "needs cbmc, gcc and clang"]
fn a_loop_or_a_call_that_an_idiom_does_not_state_leads_to_no_charge() {
    let sandbox = Sandbox::new();
    let counts = in_c("counts", "", "int n = 0; for (int i = 0; i < 70; i++) n++; return v + n - 70;");
    let unknown = in_c("unknown", "", "char a[] = { 1, 2 }; return v + (memchr(a, 2, 2) != a + 1);");
    let hidden = in_c("hidden", "headers = ['math.h']", "double a = 1; return v + !isfinite(a);");
    sandbox.write("own.toml", counts + &unknown + &hidden);
    install(&sandbox, "exec cbmc $1 --unwind $2 --no-unwinding-assertions --no-standard-checks");
    let tool = "--with './stand-in {program} {unwind}' --format c --encoding flat";
    let shown = sandbox.ok(&format!("ilp2bp stress {tool} --idiom-file own.toml --idioms user --count 12 -o found"));
    assert!(
        shown.starts_with("0 findings")
            && shown.contains("unknown: `the tool has no model")
            && !shown.contains("counts"),
        "{shown}"
    );
}

#[test]
#[ignore = "needs gcc and clang, also for 32 bits"]
fn exported_tasks_have_their_data_model_and_are_refereed() {
    let sandbox = Sandbox::new();
    sandbox.write("own.toml", documented_idioms());
    let models = "fixtures/cases/coins_29.lp fixtures/cases/coins_31.lp";
    sandbox.ok(&format!("ilp2bp export {models} --suite svcomp --style varied --encoding flat --data-model ilp32 --idiom-file own.toml -o set"));
    assert!(
        sandbox
            .manifest("set")
            .iter()
            .all(|task| task["note"].contains("refereed by gcc with sanitizers and clang with"))
    );
    assert_eq!(
        sandbox.ok("grep -rlE 'data_model: LP64|64bit|Arch := 64' set; grep -c ILP32 set/ilp2bp/coins_29*.yml"),
        "1\n"
    );
    let emit = "ilp2bp emit fixtures/examples/line.txt --format c --style varied --idioms struct-layout,on-heap --data-model ilp32";
    let run = sandbox.sh(emit).complains(0, "struct-layout is left out");
    assert!(run.stdout.contains("malloc(unsigned int)") && !run.stdout.contains("struct-layout"), "{}", run.stdout);
}
