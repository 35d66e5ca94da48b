//! This module has the entry points for the fuzzer, one for each kind of parser. Any panic is a bug.

use std::path::Path;
use std::sync::LazyLock;

use crate::base::resources::budget::Budget;
use crate::benchmarks::generate::label::Label;
use crate::checkers::process::Finished;
use crate::checkers::{Answer, CHECKERS, Depth, ExternalTool, Job, Tool, horn_model};
use crate::compiler::emit::{self, Format, Printed, dimacs};
use crate::compiler::encode::{Encoded, Encoding};
use crate::compiler::program::witness;
use crate::model::Model;
use crate::model::read::{InputFormat, ReadOptions, Source, read_4ti2_with, read_source, solution};
use crate::model::write::{self, Target};
use crate::proof::Shown;
use crate::proof::circuit::{Circuit, obligations};
use crate::proof::clauses::check_refutation;

/// The model whose witnesses, traces and solutions `scripts/fuzz` starts from.
static MODEL: LazyLock<Model> = LazyLock::new(|| {
    Model::parse("6 x + 10 y + 15 z = 31", &ReadOptions::default()).expect("this model is well formed")
});
static PROGRAMS: LazyLock<[Encoded; 3]> =
    LazyLock::new(|| Encoding::ALL.map(|encoding| Encoded::of_model(&MODEL, encoding)));

/// Feeds `data` to the parsers that `target` names.
pub fn run(target: &str, data: &[u8]) {
    let text = &*String::from_utf8_lossy(data);
    match target {
        "bytes" => read_model(data, None),
        "lp" => {
            for format in [InputFormat::Lp, InputFormat::Plain].into_iter() {
                read_model(data, Some(format));
            }
        }
        "mps" => read_model(data, Some(InputFormat::Mps)),
        "opb" => read_model(data, Some(InputFormat::Opb)),
        "smt2" => read_model(data, Some(InputFormat::Smt2)),
        "tables" => {
            read_model(data, Some(InputFormat::MarketSplit));
            read_project(text);
        }
        "answers" => {
            let _ = solution::read(text, &MODEL)
                .map(|values| MODEL.verify_values(&values))
                .map_err(|fault| fault.locate("", text));
            let _ = Label::read(text, &MODEL);
        }
        "proof" => {
            let mut model = MODEL.clone();
            model.minimize(&[(1, "x")]).expect("it has this variable");
            // The model's only solution has x = 1.
            match crate::proof::verify(&model, data, "") {
                Ok(Shown::Infeasible) => panic!("a feasible model was refuted"),
                Ok(Shown::Range { bound, .. }) => assert!(bound.is_none_or(|bound| bound <= 1.into())),
                Err(_) => {}
            }
        }
        "witness" => {
            for encoded in &*PROGRAMS {
                let trace = witness::read(text, &encoded.program).map_err(|fault| fault.locate("", text));
                for trace in trace.iter() {
                    replay(encoded, trace);
                }
            }
            for checker in ["abc", "ric3"].into_iter() {
                read_output(adapted(checker), text);
            }
        }
        "conventions" => {
            for given in GIVEN.iter() {
                read_output(Tool::Custom(given), text);
            }
        }
        "yaml" | "graphml" => read_output(Tool::Custom(&GIVEN[0]), &format!("FALSE\n%{text}")),
        "clauses" => {
            let literals = dimacs::clauses_of(&PROGRAMS[2].program).literals;
            assert!(check_refutation(&literals, data, &Budget::unlimited()).is_err(), "a feasible model was refuted");
        }
        "circuit" => {
            let model = Circuit::parse(&written(&PROGRAMS[0], Format::Aiger).text).expect("we can read what we write");
            let readers = CHECKERS.iter().filter_map(|checker| checker.invariant);
            for witness in readers.filter_map(|read| read(&model, data).ok()) {
                let _ = obligations(&model, &witness);
            }
        }
        "horn" => {
            let clauses = String::from_utf8_lossy(&written(&PROGRAMS[1], Format::Chc).text).into_owned();
            let check = |budget: &Budget<'_>| horn_model::check(&clauses, text, &PROGRAMS[1].program, budget);
            assert!(Budget::unlimited().limited(1 << 20, check).is_err(), "a feasible model was refuted");
        }
        checker => read_output(adapted(checker), text),
    }
}

static GIVEN: LazyLock<[ExternalTool; 3]> = LazyLock::new(|| {
    [Format::C, Format::Aiger, Format::Chc].map(|format| ExternalTool::new("true", format).expect("it is installed"))
});

fn adapted(name: &str) -> Tool<'static> {
    Tool::Adapted(CHECKERS.iter().find(|checker| checker.name == name).expect("no such fuzz target"))
}

fn written(encoded: &Encoded, format: Format) -> Printed {
    emit::print(&encoded.program, format, &Default::default()).expect("writing to memory cannot fail")
}

/// Reads a model. Any small model that is read must also survive being written, read again and encoded.
fn read_model(data: &[u8], format: Option<InputFormat>) {
    let options = ReadOptions {
        format,
        all_integer: data.len().is_multiple_of(2),
        exact_decimals: false,
        tolerance: data.len().is_multiple_of(5).then_some(1e-9),
        fractions: data.len().is_multiple_of(3),
    };
    let read = Source::decode("", data.to_vec()).and_then(|source| read_source(&source, Path::new("-"), &options));
    let is_small = |model: &Model| {
        let mut ranges = model.variables.values().chain(model.constraints.iter().map(|row| &row.range));
        let short = |value: &crate::base::int::Int| crate::base::int::IntExt::bits(value) < 2000;
        model.variables.len() + model.constraints.len() < 100
            && ranges.all(|range| range.lower.iter().chain(&range.upper).all(short))
            && model.constraints.iter().flat_map(|row| &row.terms).all(|term| short(&term.1))
    };
    let Some(model) = read.ok().filter(is_small) else { return };
    for target in [Target::Lp, Target::Smt2] {
        let text = write::to_text(&model, target).expect("these formats hold every model");
        let again = Model::parse(&text, &ReadOptions::default()).expect("we can read what we write");
        assert_eq!(again.rewritten().variables.len(), model.rewritten().variables.len());
    }
    let _ = model.on_grid().map(|ilp| Encoding::ALL.map(|encoding| Encoded::of_model(&ilp, encoding)));
}

/// Reads a 4ti2 project whose files are concatenated in `text`, separated by `%`.
fn read_project(text: &str) {
    let member = |extension: &str| {
        let position = ["mat", "rhs", "rel", "sign", "lb", "ub"].iter().position(|known| *known == extension);
        position
            .and_then(|position| text.split('%').nth(position))
            .map(|part| Source::decode("", part.into()))
            .transpose()
    };
    if let Ok(Some(matrix)) = member("mat") {
        let _ = read_4ti2_with(&matrix, &member);
    }
}

/// Parses `text` as a checker's output. The part after a `%` serves as the checker's witness file.
fn read_output(tool: Tool<'_>, text: &str) {
    static SOURCES: LazyLock<[Printed; 3]> =
        LazyLock::new(|| PROGRAMS.each_ref().map(|encoded| written(encoded, Format::C)));
    for ((encoded, source), code) in PROGRAMS.iter().zip(&*SOURCES).flat_map(|both| [0, 1, 10].map(|code| (both, code)))
    {
        let certificate = text.split_once('%').map_or(text, |parts| parts.1).into();
        let run = Finished { code, stdout: text.to_owned(), stderr: String::new(), certificate };
        let job = Job {
            data_model: Default::default(),
            program: &encoded.program,
            file: "program",
            map: &source.map,
            property: Default::default(),
            depth: Depth::UpTo(5),
            options: &[],
        };
        if let Ok(Answer::Reached(trace)) = tool.answer(&run, &job) {
            replay(encoded, &trace);
        }
    }
}

fn replay(encoded: &Encoded, trace: &[crate::compiler::program::Step]) {
    if let Ok(point) = encoded.solution_of(trace) {
        MODEL.verify(&point).expect("a trace that replays is a solution");
    }
}
