//! Builds a task's `.yml` definition, which lists its files and every verdict that is certain, and chooses the task's
//! category in SV-COMP.

use askama::Template;

use super::folder::Credit;
use super::suite::Suite;
use super::task::Task;
use crate::compiler::emit::idioms::Feature;
use crate::compiler::emit::{DataModel, Property, Style};
use crate::compiler::encode::Encoding;

/// The path and the text of Test-Comp's property file.
pub const COVERAGE: (&str, &str) =
    ("properties/coverage-error-call.prp", "COVER( init(main()), FQL(COVER EDGES(@CALL(reach_error))) )\n");

/// One property in a task definition, with its expected verdict.
pub struct Label {
    /// The path of the property file, relative to the top folder of the set.
    pub file: String,
    pub formula: &'static str,
    /// The expected verdict. It is `None` for Test-Comp's property, which has no verdict.
    pub holds: Option<bool>,
    pub subproperty: Option<&'static str>,
}

#[derive(Template)]
#[template(path = "export/task.yml", escape = "none")]
pub struct Definition<'a> {
    pub credit: &'a Credit,
    pub inputs: Vec<String>,
    /// The relative path from the definition's folder to the top folder of the set.
    pub up: &'a str,
    pub labels: &'a [Label],
    /// The task's suite, or `None` if this defines a model as a task for ilp2bp itself.
    pub suite: Option<Suite>,
    pub data_model: DataModel,
    /// In a task for witness validators, the name of the witness file and the verdict of the program itself.
    pub validated: Option<(&'a str, &'a Label)>,
}

impl Label {
    pub fn of(suite: Suite, property: Property, holds: bool) -> Label {
        let (file, formula) = suite.property_file(property);
        Label { file, formula, holds: Some(holds), subproperty: property.row().subproperty.filter(|_| !holds) }
    }
}

/// Returns each property whose verdict is certain for the task, with the task's own property first.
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

/// Returns the task's category, which is the name of a `.set` file of sv-benchmarks. The task's rarest feature chooses
/// among the categories that SV-COMP runs for its property.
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
        // The violation is an array index out of bounds, and SV-COMP runs neither `Floats` nor `BitVectors` for this
        // property.
        Property::ValidMemsafety => "Arrays",
        _ if task.uses(Feature::Floats) => "Floats",
        _ if has(&["["]) => "Arrays",
        _ if has_bit_operations => "BitVectors",
        _ if task.form.encoding != Encoding::Flat => "Loops",
        _ => "ControlFlow",
    }
}
