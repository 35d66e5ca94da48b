//! Builds the files and the command with which the reader of a bug report can confirm a program's answer, using neither
//! ilp2bp nor the tool under test.

use askama::Template;

use super::compilers::{THREAD_SANITIZER, data_model_option};
use super::runs::{runs_file, runs_of};
use super::{Subject, icarus, java};
use crate::base::error::Result;
use crate::compiler::emit::tree::run::{End, Run};
use crate::compiler::emit::{Format, ProgramTree, Property, Support, render};

pub struct Confirmation {
    /// The name and the content of each file. For a reachable target, the format's own witness is stored beside them.
    pub files: Vec<(&'static str, Vec<u8>)>,
    /// A sentence that says what the command shows.
    pub meaning: String,
    pub command: String,
}

#[derive(Template)]
#[template(path = "every_run.c", escape = "none")]
struct EveryRun<'a> {
    runs: Vec<&'a [u64]>,
    are_all: bool,
    support: Support,
}

fn without_files(meaning: impl Into<String>, command: impl Into<String>) -> Confirmation {
    Confirmation { files: Vec::new(), meaning: meaning.into(), command: command.into() }
}

fn in_c(tree: &ProgramTree, is_reachable: bool, runs: &[(Run, End)], are_all: bool) -> Result<Confirmation> {
    let support = tree.support();
    let sanitizers = match tree.property {
        Property::NoDataRace => THREAD_SANITIZER,
        property => property.row().report.map_or("", |_| "-fsanitize=address,undefined -fno-sanitize-recover=all"),
    };
    // The thread sanitizer exists only for 64 bits, and a race does not depend on the data model.
    let data_model = if tree.property == Property::NoDataRace { "" } else { data_model_option(tree.data_model) };
    let has_choices = !tree.choice_kinds().is_empty() || support.is_needed();
    let harness = if has_choices { "harness.c" } else { "" };
    let words = ["cc", data_model, sanitizers, "program.c", harness, if support.has_threads { "-pthread" } else { "" }];
    let command = words.into_iter().filter(|word| !word.is_empty()).collect::<Vec<_>>().join(" ") + " -lm && ./a.out";
    let violation = match tree.property {
        Property::UnreachCall => "ends in `reach_error`",
        Property::Termination => "never ends",
        _ => "reports the violation",
    };
    Ok(match (is_reachable, has_choices) {
        (true, true) => {
            without_files(format!("`harness.c` makes the choices that lead there, so this {violation}"), command)
        }
        (true, false) => without_files(format!("The program makes no choice, and this {violation}"), command),
        (false, false) => without_files("The program makes no choice, and this ends normally", command),
        (false, true) => {
            let mut harness = Vec::new();
            render(
                &EveryRun { runs: runs.iter().map(|(run, _)| &run.choices[..]).collect(), are_all, support },
                &mut harness,
            )?;
            let meaning = format!("`harness.c` runs the program on {}, and finds no violation", coverage(are_all));
            Confirmation { files: vec![("harness.c", harness)], meaning, command }
        }
    })
}

fn coverage(are_all: bool) -> &'static str {
    if are_all { "choices that cover every reachable transition" } else { "a sample of its choices" }
}

/// Returns a confirmation by the first of `commands` that does not run the tool under test. Each command comes with
/// what it prints for an unreachable target and for a reachable one.
fn by_another_tool(accused: &str, is_reachable: bool, commands: &[(&str, [&str; 2])]) -> Confirmation {
    let is_other =
        |command: &str| !accused.to_lowercase().contains(&command.split(' ').next().unwrap_or_default().to_lowercase());
    let (command, verdicts) = commands.iter().find(|own| is_other(own.0)).unwrap_or(&commands[0]);
    without_files(format!("Another tool says `{}`", verdicts[usize::from(is_reachable)]), *command)
}

/// Returns a way to confirm the subject's answer. `accused` is the name of the tool under test, which is avoided.
pub fn confirmation(subject: &Subject<'_>, accused: &str) -> Result<Confirmation> {
    let is_reachable = subject.is_reachable;
    let (runs, are_all) = subject.tree.as_ref().and_then(|tree| runs_of(tree, subject)).unwrap_or_default();
    let tree = || subject.tree.as_ref().expect("the format has a tree");
    let letters = match is_reachable {
        true => "It prints a letter for each run, and the first is `T` for the target".to_owned(),
        false => format!(
            "This runs the program on {}. It prints a letter for each run, and none is `T` for the target",
            coverage(are_all)
        ),
    };
    let by = |commands: &[(&str, [&str; 2])]| by_another_tool(accused, is_reachable, commands);
    let sat = ["UNSATISFIABLE", "SATISFIABLE"];
    Ok(match subject.format {
        Format::C => in_c(tree(), is_reachable, &runs, are_all)?,
        Format::Java if is_reachable => without_files(
            "`harness/Verifier.java` makes the choices that lead there, so this ends in an `AssertionError`",
            "javac -d run program.java harness/Verifier.java && java -ea -cp run Main",
        ),
        Format::Java => Confirmation {
            files: vec![("harness/Verifier.java", java::DRIVER.into()), ("runs", runs_file(&runs).into())],
            meaning: letters,
            command: format!(
                "javac -d run program.java harness/Verifier.java && java -ea -cp run {}",
                java::DRIVER_CLASS
            ),
        },
        Format::Verilog => Confirmation {
            files: vec![("bench.sv", icarus::test_bench(tree(), &runs)?)],
            meaning: format!("`bench.sv` has the module with macros for `assume` and `assert`. {letters}"),
            command: "iverilog -g2012 -o bench bench.sv && vvp -n bench".to_owned(),
        },
        Format::Promela => without_files(
            format!(
                "Spin's simulator, which shares little with its verifier, counts {} in 1,000 random runs",
                if is_reachable { "violations" } else { "no violation" }
            ),
            "for seed in $(seq 1000); do spin -n$seed -u10000 program.pml; done | awk '/assertion violated/ { n++ } END { print n + 0 }'",
        ),
        Format::Dimacs => by(&[("cadical program.cnf", sat), ("kissat program.cnf", sat)]),
        Format::Aiger => by(&[
            ("rIC3 -e ic3 program.aig", ["UNSAT", "SAT"]),
            ("berkeley-abc -c 'read program.aig; pdr'", ["Property proved", "was asserted"]),
        ]),
        Format::AigerAscii => {
            by(&[("rIC3 -e ic3 program.aag", ["UNSAT", "SAT"]), ("aigbmc program.aag 100", ["2", "1"])])
        }
        Format::Btor2 if is_reachable => {
            without_files("`run.wit` is a witness, which this checks", "btorsim -c program.btor2 run.wit")
        }
        Format::Btor2 => by(&[
            ("rIC3 -e ic3 program.btor2", ["UNSAT", "SAT"]),
            ("btormc --kind -kmax 1000 program.btor2", ["unsat", "sat"]),
        ]),
        Format::Chc => by(&[("z3 program.smt2", ["sat", "unsat"]), ("eld program.smt2", ["sat", "unsat"])]),
        Format::Boogie => without_files(
            format!(
                "Nothing else runs Boogie, but an ILP solver finds {} for the system in the program's header",
                if is_reachable { "a solution" } else { "no solution" }
            ),
            "glpsol --lp model.lp",
        ),
    })
}
