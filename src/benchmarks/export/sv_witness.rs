//! Builds SV-COMP's violation witnesses and invariant witnesses, and Test-Comp's test suites.

use askama::Template;

use super::folder::Credit;
use super::task::Task;
use crate::base::text::sha256;
use crate::compiler::emit::idioms::Feature;
use crate::compiler::emit::tree::Type;
use crate::compiler::emit::{DataModel, Place, Property, choices, chooser};
use crate::compiler::program::Step;

#[derive(Template)]
#[template(path = "export/metadata.yml", escape = "none")]
struct Metadata {
    file: String,
    hash: String,
    specification: &'static str,
    uuid: String,
    data_model: DataModel,
}

impl Metadata {
    /// Builds the metadata of a witness. `claim` goes into its UUID, to tell it from the task's other witnesses.
    fn of(name: &str, task: &Task, claim: &str) -> Metadata {
        let hash = sha256(&task.files[0].1.text);
        let uuid = uuid_of(&format!("{name}\n{hash}\n{claim}"));
        Metadata {
            file: format!("{name}.c"),
            hash,
            specification: task.form.property.row().specification,
            uuid,
            data_model: task.data_model,
        }
    }
}

/// Derives a UUID from a hash of `content`, so that repeated exports are identical.
fn uuid_of(content: &str) -> String {
    let hash = sha256(content.as_bytes());
    format!("{}-{}-4{}-8{}-{}", &hash[..8], &hash[8..12], &hash[12..15], &hash[15..18], &hash[18..30])
}

#[derive(Template)]
#[template(path = "export/invariant.yml", escape = "none")]
pub struct InvariantSet<'a> {
    credit: &'a Credit,
    metadata: Metadata,
    place: &'a Place,
    expression: String,
}

impl<'a> InvariantSet<'a> {
    /// Builds a witness that states `expression` at the loop head. Returns `None` if the task has no loop.
    pub fn of(name: &str, task: &'a Task, expression: String, credit: &'a Credit) -> Option<InvariantSet<'a>> {
        Some(InvariantSet {
            credit,
            metadata: Metadata::of(name, task, &expression),
            place: task.files[0].1.map.loop_head.as_ref()?,
            expression,
        })
    }
}

#[derive(Template)]
#[template(path = "export/witness.yml", escape = "none")]
pub struct Violation<'a> {
    credit: &'a Credit,
    metadata: Metadata,
    calls: Vec<Call<'a>>,
    target: &'a Place,
}

/// A call of a `__VERIFIER_nondet_*` function, with the value that it returns in the witness.
struct Call<'a> {
    place: &'a Place,
    function: &'static str,
    value: u64,
    /// The number of the calling thread, in a concurrent program.
    thread: Option<usize>,
}

/// Returns the calls that a run of a concurrent program makes. Each move is a call that returns 1, and each thread ends
/// with a call that returns 0.
fn calls_of_threads<'a>(places: &[&'a Place], run: &[Step]) -> Vec<Call<'a>> {
    let moves = run.iter().map(|step| (step[0], 1));
    let ends = (0..places.len()).map(|thread| (thread, 0));
    let call = |(thread, value): (usize, u64)| Call {
        place: places[thread],
        function: chooser(Type::Bool),
        value,
        thread: Some(thread),
    };
    moves.chain(ends).map(call).collect()
}

impl<'a> Violation<'a> {
    pub fn of(name: &str, task: &'a Task, run: &[Step], credit: &'a Credit) -> Violation<'a> {
        let program = &task.encoded.program;
        let printed = &task.files[0].1;
        let picks = choices::picks(program);
        let places = printed.map.places_of(&picks);
        let sites = places.iter().copied().zip(picks.iter().map(|pick| chooser(pick.kind)));
        let call = |((place, function), value)| Call { place, function, value, thread: None };
        let calls: Vec<Call<'_>> = if program.is_concurrent() {
            calls_of_threads(&places, run)
        } else {
            sites.cycle().zip(choices::values_of(program, run)).map(call).collect()
        };
        let values: String = calls.iter().map(|call| format!("{} ", call.value)).collect();
        let metadata = Metadata::of(name, task, &values);
        Violation { credit, metadata, calls, target: &printed.map.target }
    }
}

/// A violation witness in GraphML. For termination it is a lasso, whose cycle starts right after the statement that
/// lowers the rank.
#[derive(Template)]
#[template(path = "export/witness.graphml", escape = "none")]
pub struct Graph<'a> {
    run: &'a Violation<'a>,
    edges: Vec<Edge<'a>>,
    is_lasso: bool,
    /// Whether the edges name their threads, which requires knowing where each thread is started.
    names_threads: bool,
}

struct Edge<'a> {
    line: usize,
    /// The thread that takes the edge. `main` is thread 0, and the others are numbered in the order of their starts.
    thread: usize,
    started_thread: Option<usize>,
    call: Option<&'a Call<'a>>,
}

impl<'a> Graph<'a> {
    pub fn of(run: &'a Violation<'a>, task: &Task) -> Graph<'a> {
        let starts = &task.files[0].1.map.thread_starts;
        let moving = task.encoded.program.move_limits().map_or(0, <[_]>::len);
        let all = moving + usize::from(task.form.property == Property::NoDataRace);
        let has_idioms_with_threads = task.uses(Feature::Threads);
        let names_threads = all > 0 && starts.len() == all && !has_idioms_with_threads;
        let start =
            |index: usize| Edge { line: starts[index].line, thread: 0, started_thread: Some(index + 1), call: None };
        let choice = |call: &'a Call<'a>| Edge {
            line: call.place.line,
            thread: call.thread.map_or(0, |number| number + 1),
            started_thread: None,
            call: Some(call),
        };
        let mut edges: Vec<Edge<'a>> = (0..moving).filter(|_| names_threads).map(start).collect();
        edges.extend(run.calls.iter().map(choice));
        edges.extend((moving..all).filter(|_| names_threads).map(start));
        Graph { run, edges, is_lasso: task.form.property == Property::Termination, names_threads }
    }
}

#[derive(Template)]
#[template(path = "export/test_metadata.xml", escape = "none")]
pub struct TestMetadata<'a> {
    pub run: &'a Violation<'a>,
}

#[derive(Template)]
#[template(path = "export/testcase.xml", escape = "none")]
pub struct TestCase<'a> {
    pub run: &'a Violation<'a>,
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::compiler::emit::{self, Format, Style};
    use crate::compiler::encode::{Encoded, Encoding};
    use crate::model::Model;

    #[test]
    fn each_place_of_a_witness_is_where_the_task_has_it() {
        let wide = "36893488147419103232 x - y = 3\nx + z <= 1";
        for (text, encoding) in
            ["2 x - 3 y = 1", wide].into_iter().flat_map(|text| Encoding::ALL.map(|own| (text, own)))
        {
            let program = Encoded::of_model(&Model::parse(text, &Default::default()).unwrap(), encoding).program;
            for &style in Style::ALL {
                let task = emit::print(&program, Format::C, &style.into()).unwrap();
                let source = String::from_utf8_lossy(&task.text);
                let around = |place: &Place| source.lines().nth(place.line - 1).unwrap().split_at(place.column - 1);
                let picks = choices::picks(&program);
                for (pick, place) in picks.iter().zip(task.map.places_of(&picks)) {
                    let (before, after) = around(place);
                    assert!(
                        before.contains(&format!(" {} = __VERIFIER_nondet_", pick.name)) && after.starts_with(");")
                    );
                }
                assert_eq!(around(&task.map.target).1, "reach_error();");
                assert!(task.map.loop_head.iter().all(|place| around(place).1.starts_with("while (")));
            }
        }
    }
}
