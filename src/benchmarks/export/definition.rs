//! A task's definition: its files, each verdict that is certain, and its category in SV-COMP.

use askama::Template;

use super::folder::Credit;
use super::suite::Suite;
use super::task::Task;
use crate::compiler::emit::idioms::Feature;
use crate::compiler::emit::{DataModel, Property, Style};
use crate::compiler::encode::Encoding;

/// Test-Comp's property, and the text of its file.
pub const COVERAGE: (&str, &str) =
    ("properties/coverage-error-call.prp", "COVER( init(main()), FQL(COVER EDGES(@CALL(reach_error))) )\n");

pub struct Label {
    /// From the top of the set.
    pub file: String,
    pub formula: &'static str,
    /// Test-Comp's properties have no verdict.
    pub holds: Option<bool>,
    pub subproperty: Option<&'static str>,
}

#[derive(Template)]
#[template(path = "export/task.yml", escape = "none")]
pub struct Definition<'a> {
    pub credit: &'a Credit,
    pub inputs: Vec<String>,
    /// The way to the top of the set.
    pub up: &'a str,
    pub labels: &'a [Label],
    /// `None` for a model.
    pub suite: Option<Suite>,
    pub data_model: DataModel,
    /// In a task for validators, the witness among the inputs, and the verdict of the program.
    pub validated: Option<(&'a str, &'a Label)>,
}

impl Label {
    pub fn of(suite: Suite, property: Property, holds: bool) -> Label {
        let (file, formula) = suite.property_file(property);
        Label { file, formula, holds: Some(holds), subproperty: property.row().subproperty.filter(|_| !holds) }
    }
}

/// The task's own property comes first.
pub fn labels(task: &Task, suite: Suite) -> Vec<Label> {
    let own = task.form.property;
    let mut labels = vec![Label::of(suite, own, !task.is_feasible)];
    // After undefined behaviour, no other verdict is certain.
    if suite != Suite::Svcomp || (task.is_feasible && own.row().report.is_some()) {
        return labels;
    }
    let holds = |property: &Property| match property {
        Property::UnreachCall => false,
        Property::NoOverflow => true,
        Property::ValidMemsafety => {
            !task.uses(Feature::Heap) && task.idioms.iter().all(|idiom| !idiom.definition.leaks)
        }
        Property::Termination => task.form.encoding == Encoding::Flat && !task.form.has_threads(),
        Property::NoDataRace => task.form.has_threads(),
        Property::ValidMemcleanup | Property::ValidFree | Property::ValidMemtrack => false,
    };
    let others = Property::ALL.into_iter().filter(|&property| property != own.asked());
    labels.extend(others.filter(holds).map(|property| Label::of(suite, property, true)));
    if own == Property::UnreachCall && task.is_feasible && !task.form.has_threads() {
        labels.push(Label { file: COVERAGE.0.to_owned(), formula: COVERAGE.1, holds: None, subproperty: None });
    }
    labels
}

/// The name of the `.set` file of sv-benchmarks that the task's rarest feature calls for,
/// among those that SV-COMP runs for the task's property.
pub fn category(task: &Task, suite: Suite) -> &'static str {
    let code = task.code();
    let has = |parts: &[&str]| parts.iter().any(|part| code.contains(part));
    let has_bit_operations = task.form.style == Style::Wrapping || has(&[" << ", " >> ", " >>= ", " ^ ", " | "]);
    match task.form.property {
        _ if suite == Suite::SvcompJava => "ReachSafety-Java",
        _ if task.form.has_threads() => "Concurrency",
        Property::ValidMemcleanup | Property::ValidFree | Property::ValidMemtrack => "Heap",
        Property::Termination if task.uses(Feature::Heap) => "Heap-Termination",
        Property::Termination if has_bit_operations => "BitVectors-Termination",
        Property::Termination => "ControlFlow-Termination",
        _ if task.uses(Feature::Heap) => "Heap",
        _ if task.uses(Feature::Recursion) => "Recursive",
        // Its target is an index into an array, and neither `Floats` nor `BitVectors` is run for it.
        Property::ValidMemsafety => "Arrays",
        _ if task.uses(Feature::Floats) => "Floats",
        _ if has(&["["]) => "Arrays",
        _ if has_bit_operations => "BitVectors",
        _ if task.form.encoding != Encoding::Flat => "Loops",
        _ => "ControlFlow",
    }
}
