//! Tests that no idiom changes what a program does.

use std::process::Command;

use super::case::{Case, Form, Reduced};
use crate::base::random::Random;
use crate::base::resources::parallel::for_each_in_order;
use crate::compiler::emit::idioms::{built_in, select};
use crate::compiler::emit::tree::{Expr, Stmt, visit};
use crate::compiler::emit::{DataModel, Format, Idiom, Platform, Property, Style, Variation};
use crate::compiler::encode::Encoding;
use crate::referee::{Referee, Ruling};
use crate::stress::generate::models::draw;
use crate::stress::judge::runner::{Outcome, Runner};

fn case(seed: u64, style: Style, allowed: Option<Vec<&'static Idiom>>) -> Case {
    let random = &mut Random::new(seed);
    let form = Form { encoding: Encoding::ALL[seed as usize % 3], style, property: Property::UnreachCall };
    let drawn =
        std::iter::repeat_with(|| draw(random, 1, form, seed.is_multiple_of(2)).unwrap()).flatten().next().unwrap();
    Case { variation: Variation { seed, allowed, ..Variation::default() }, ..drawn }
}

/// Returns cases whose programs have this idiom and no other.
fn alone(idiom: &'static Idiom) -> impl Iterator<Item = Case> {
    let first = idiom.name.bytes().map(u64::from).sum::<u64>();
    let is_drawn = move |case: &Case| {
        let bare =
            Case { variation: Variation { allowed: Some(Vec::new()), ..case.variation.clone() }, ..case.clone() };
        case.suits(idiom.format) && case.printed(idiom.format).text != bare.printed(idiom.format).text
    };
    (first..first + 200).map(move |seed| case(seed, Style::Varied, Some(vec![idiom]))).filter(is_drawn)
}

fn of_format(format: Format) -> impl Iterator<Item = &'static Idiom> {
    built_in().iter().copied().filter(move |idiom| idiom.format == format && !idiom.is_for_threads())
}

fn assert_upheld(cases: &[Case], format: Format, referees: &str) {
    let referee = Referee::default();
    let mut failures = Vec::new();
    let threads = std::thread::available_parallelism().unwrap().get();
    let note = |case: &Case, ruling: Option<Ruling>| {
        if !matches!(&ruling, Some(Ruling::Confirmed(by)) if by.starts_with(referees)) {
            let idioms: Vec<_> = case.idioms(format).iter().map(|idiom| idiom.name).collect();
            failures.push(format!("seed {}, {}, {idioms:?}: {ruling:?}", case.variation.seed, case.form));
        }
        Ok(())
    };
    for_each_in_order(cases, threads, |case| case.refereed(&referee, format).unwrap(), note).unwrap();
    assert!(failures.is_empty(), "{}", failures.join("\n"));
}

const BOTH_COMPILERS: &str = "gcc with sanitizers and clang with sanitizers";

#[test]
#[ignore = "needs gcc and clang"]
fn each_idiom_of_c_runs_as_the_interpreter_says() {
    let idioms: Vec<_> = of_format(Format::C).collect();
    for idiom in &idioms {
        alone(idiom).next().expect(idiom.name);
    }
    // `idioms check` tries each alone, so here several share a program, under each data model in turn.
    let together = |(seed, idioms): (u64, &[&'static Idiom])| {
        let mut case = case(seed, Style::Varied, Some(idioms.to_vec()));
        case.variation.platform = Platform::x86(DataModel::ALL[seed as usize / 2 % 2]);
        case
    };
    let cases: Vec<Case> = (0..).zip(idioms.chunks(6)).map(together).collect();
    assert_upheld(&cases, Format::C, BOTH_COMPILERS);
}

#[test]
#[ignore = "needs gcc and clang"]
fn combinations_and_the_other_styles_run_as_the_interpreter_says() {
    let homes = select(built_in(), &["homes".to_owned(), "copies".to_owned()]).unwrap();
    let varied = (0..40).map(|seed| case(seed, Style::Varied, (seed % 4 == 1).then(|| homes.clone())));
    let others = (0..18).map(|seed| case(seed, Style::ALL[seed as usize / 6], None));
    assert_upheld(&varied.chain(others).collect::<Vec<_>>(), Format::C, BOTH_COMPILERS);
}

#[test]
fn no_volatile_object_is_copied_by_bytes_and_no_endless_loop_has_a_flag() {
    let text_of = |seed, names: [&str; 2], property| {
        let mut case = case(seed, Style::Varied, Some(select(built_in(), &names.map(str::to_owned)).unwrap()));
        case.form.property = property;
        case.variation.property = property;
        String::from_utf8(case.printed(Format::C).text).unwrap()
    };
    let copies: Vec<String> =
        (0..30).map(|seed| text_of(seed, ["in-volatile", "copied-by-bytes"], Property::UnreachCall)).collect();
    assert!(copies.iter().any(|text| text.contains("volatile") && text.contains("(char *)&b")));
    assert!(!copies.iter().any(|text| text.lines().any(|line| line.starts_with("  t") && line.ends_with(", b;"))));
    assert!((0..30).all(|seed| !text_of(seed, ["loop-flag", "comma"], Property::Termination).contains("int go")));
}

#[test]
#[ignore = "needs gcc and clang"]
fn each_property_is_violated_at_the_target_and_nowhere_else() {
    let mut cases = Vec::new();
    for (&property, seed) in Property::ALL[1..].iter().flat_map(|property| (0..8).map(move |seed| (property, seed))) {
        let mut case = case(seed, Style::ALL[seed as usize / 2], None);
        case.form.property = property;
        case.variation = case.variation.under(property);
        cases.push(case);
    }
    assert_upheld(&cases, Format::C, BOTH_COMPILERS);
}

fn concurrent_case(seed: u64, idioms: &[&'static Idiom], property: Property) -> Case {
    let random = &mut Random::new(seed);
    let form = Form { encoding: Encoding::Concurrent, style: Style::Varied, property };
    let mut draws = std::iter::repeat_with(|| draw(random, 1, form, seed.is_multiple_of(2)).unwrap()).flatten();
    let variation = Variation { seed, ..Variation::default() }.in_encoding(form.encoding).under(property);
    Case { variation, ..draws.next().unwrap() }.allowing(idioms.to_vec())
}

#[test]
#[ignore = "needs gcc and clang"]
fn concurrent_programs_follow_their_schedules_without_a_race() {
    let groups =
        ["locks", "lifetimes", "thread-data", "signals"].map(|name| select(built_in(), &[name.to_owned()]).unwrap());
    assert!(groups.concat().len() >= 40);
    let properties: Vec<Property> = Property::ALL.into_iter().filter(|&own| own != Property::Termination).collect();
    // `idioms check` tries each alone, so here one of each group shares a program with a property.
    let together = |seed: usize| {
        let idioms = groups.each_ref().map(|group| group[5 * seed % group.len()]);
        concurrent_case(seed as u64, &idioms, properties[seed % properties.len()])
    };
    assert_upheld(&(0..groups[1].len()).map(together).collect::<Vec<_>>(), Format::C, BOTH_COMPILERS);
}

#[test]
fn each_overflow_comes_in_the_varied_style() {
    let text_of = |seed| {
        let mut case = case(seed % 2, Style::Varied, Some(Vec::new()));
        case.form.property = Property::NoOverflow;
        case.variation.seed = seed;
        String::from_utf8(case.printed(Format::C).text).unwrap()
    };
    let texts: String = (0..60).map(text_of).collect();
    for operation in
        ["level +=", "level -=", "level *=", "= -level", "level /=", "--level", "level++", "long long level"]
    {
        assert!(texts.contains(operation), "{operation}");
    }
}

fn alone_and_together(format: Format, combinations: u64) -> Vec<Case> {
    let mut cases: Vec<Case> = of_format(format).map(|idiom| alone(idiom).next().expect(idiom.name)).collect();
    let together = (0..combinations).map(|seed| case(seed, if seed < 6 { Style::Plain } else { Style::Varied }, None));
    cases.extend(together.filter(|case| case.suits(format)));
    cases
}

#[test]
#[ignore = "needs a JDK"]
fn each_idiom_of_java_runs_as_the_interpreter_says() {
    assert_upheld(&alone_and_together(Format::Java, 14), Format::Java, "java");
}

#[test]
#[ignore = "needs iverilog"]
fn each_idiom_of_verilog_runs_as_the_interpreter_says() {
    assert_upheld(&alone_and_together(Format::Verilog, 80), Format::Verilog, "Icarus");
}

#[test]
#[ignore = "needs spin and gcc"]
fn each_idiom_of_promela_keeps_the_answer() {
    let spin = crate::checkers::CHECKERS.iter().find(|checker| checker.name == "spin").unwrap();
    let timeout = std::time::Duration::from_secs(100);
    let runner = Runner {
        over_approximates: false,
        tool: crate::checkers::Tool::Adapted(spin),
        timeout,
        memory: None,
        deadline: None,
        usual_refusals: &[],
    };
    let for_threads = (0..).zip(select(built_in(), &["pml-threads".to_owned()]).unwrap());
    let concurrent = for_threads.map(|(seed, idiom)| concurrent_case(seed, &[idiom], Property::UnreachCall));
    for case in alone_and_together(Format::Promela, 6).into_iter().chain(concurrent) {
        let text = String::from_utf8(case.printed(Format::Promela).text).unwrap();
        assert!(matches!(runner.run(&case).unwrap(), Outcome::Right(_)), "{text}");
    }
}

#[test]
#[ignore = "needs gcc and clang"]
fn a_program_that_runs_otherwise_is_our_own_fault() {
    let mut case = case(0, Style::Plain, None);
    let mut program_tree = case.program_tree(Format::C).unwrap();
    let choices = case.choices_to_target();
    // The interpreter does not see a line that is only text.
    program_tree.statements = visit::replace(program_tree.statements, &mut |statement| match statement {
        Stmt::Declare(own) if own.name == "B" => vec![Stmt::Declare(own), Stmt::Verbatim("B++;".to_owned())],
        other => vec![other],
    });
    visit::expressions(&program_tree.statements, &mut |expr| assert!(!matches!(expr, Expr::Idioms(..))));
    case.reduced = Some(Reduced { program_tree, choices, is_of_model: false });
    assert!(matches!(case.refereed(&Referee::default(), Format::C).unwrap(), Some(Ruling::Contradicted(_))));
}

#[test]
fn each_idiom_of_btor2_runs_as_the_interpreter_says() {
    let mut cases: Vec<Case> = of_format(Format::Btor2).flat_map(|idiom| alone(idiom).take(3)).collect();
    assert_eq!(cases.len(), 3 * of_format(Format::Btor2).count());
    cases.extend((0..60).map(|seed| case(seed, if seed < 50 { Style::Varied } else { Style::Tables }, None)));
    assert_upheld(&cases, Format::Btor2, "ilp2bp's");
}

#[test]
#[ignore = "needs z3"]
fn each_idiom_of_horn_clauses_keeps_the_answer() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("query.smt2");
    let decided = of_format(Format::Chc).flat_map(|idiom| alone(idiom).take(4)).filter(|case| {
        std::fs::write(&file, case.printed(Format::Chc).text).unwrap();
        let output = Command::new("z3").arg("-T:1").arg(&file).output().unwrap().stdout;
        let verdict = String::from_utf8_lossy(&output).trim().to_owned();
        assert!(
            [if case.solution().is_some() { "unsat" } else { "sat" }, "unknown", "timeout"].contains(&&*verdict),
            "{verdict}"
        );
        verdict.ends_with("sat")
    });
    assert!(decided.count() > 2 * of_format(Format::Chc).count());
}

#[test]
fn a_lost_update_solves_the_models_that_are_made_for_it() {
    let random = &mut Random::new(1);
    for _ in 0..50 {
        let model = super::models::lost_update_model(random);
        let form = Form { encoding: Encoding::Concurrent, style: Style::Varied, property: Property::UnreachCall };
        let case = Case::of(model, form, false).unwrap().expect("it is infeasible");
        assert!(super::lost_update::is_solved_by_lost_update(case.encoded().machine()));
    }
}
