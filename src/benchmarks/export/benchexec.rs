//! Writes the folder `benchexec/` of a set: BenchExec's benchmark definitions, their tool modules and a SLURM job.

use std::collections::BTreeMap;

use askama::Template;

use super::Options;
use super::folder::Folder;
use super::suite::Suite;
use crate::base::error::Result;
use crate::checkers::{CHECKERS, Checker, Tool};
use crate::compiler::emit::Property;

/// The path and the text of the property file for tasks that are the models themselves.
pub const MODEL_PROPERTY: (&str, &str) = ("properties/infeasible.prp", "The model has no integer solution.\n");

/// The most steps that the tool module of a bounded checker unwinds.
pub const MAX_STEPS: u64 = 200;

#[derive(Template)]
#[template(path = "export/benchmark.xml", escape = "none")]
struct Benchmark<'a> {
    tool: &'a str,
    tasks: &'a str,
    /// The name and the property file of each run definition.
    runs: &'a [(&'a str, String)],
}

#[derive(Template)]
#[template(path = "export/job.sh", escape = "none")]
struct Job;

macro_rules! module {
    ($name:literal) => {
        ($name, include_str!(concat!("../../../templates/export/tools/", $name, ".py")))
    };
}

/// Returns the table `checks.json`. For each bounded checker of C and each property, it has the checker's options, the
/// words that identify the property's checks in its output, and the verdict to report for a violation.
fn checks() -> serde_json::Value {
    let of_checker = |checker: &Checker| {
        let options = checker.checks?;
        let of_property = |property: Property| {
            let row = property.row();
            let violated = row.subproperty.unwrap_or(row.name);
            Some((
                row.name,
                serde_json::json!({ "options": options(property)?, "marks": row.marks, "violated": violated }),
            ))
        };
        Some((checker.name, Property::ALL.into_iter().filter_map(of_property).collect::<serde_json::Value>()))
    };
    CHECKERS.iter().filter_map(of_checker).collect()
}

/// Writes the BenchExec files and the property files of a set. `steps` says how far to unwind each task.
pub fn write(folder: &Folder<'_>, options: &Options, steps: &BTreeMap<String, Option<u64>>) -> Result<()> {
    let suite = options.suite;
    let write_table = |name: &str, table: serde_json::Value| {
        folder.write(&format!("benchexec/ilp2bp_tools/{name}.json"), format!("{table:#}\n"))
    };
    if suite.is_svcomp() {
        write_table("steps", serde_json::json!(steps))?;
        write_table("checks", checks())?;
    }
    let mut runs = Vec::new();
    for &property in &options.properties {
        let (file, formula) = suite.property_file(property);
        folder.write(&file, formula)?;
        let run = (if options.properties.len() == 1 { "default" } else { property.asked().row().name }, file);
        if !runs.contains(&run) {
            runs.push(run);
        }
    }
    let write_module = |(name, text): (&str, &str)| folder.write(&format!("benchexec/ilp2bp_tools/{name}.py"), text);
    let write_tool = |module: (&str, &str), tasks: &str, runs: &[(&str, String)]| {
        write_module(module)?;
        folder.render(&format!("benchexec/{}.xml", module.0), &Benchmark { tool: module.0, tasks, runs })
    };
    let tools: &[_] = match suite {
        Suite::Svcomp => &[(module!("cbmc"), "../ilp2bp/*.yml"), (module!("esbmc"), "../ilp2bp/*.yml")],
        Suite::SvcompJava => &[(module!("jbmc"), "../ilp2bp/*.yml")],
        Suite::Hwmcc => &[(module!("ric3"), "../ilp2bp/*.btor2.yml"), (module!("abc"), "../ilp2bp/*.aig.yml")],
        Suite::Chc => &[(module!("z3"), "../ilp2bp/*.yml")],
        Suite::Sat => &[(module!("kissat"), "tasks/*.yml")],
        Suite::Smtlib => &[(module!("cvc5"), "tasks/*.yml")],
        Suite::Pb => &[(module!("minisatplus"), "tasks/*.yml")],
    };
    for &(module, tasks) in tools {
        let checker = CHECKERS.iter().find(|checker| checker.name == module.0);
        let lacks = |property: &Property| {
            checker.is_some_and(|checker| Tool::Adapted(checker).require_property(*property).is_err())
        };
        let lacking: Vec<String> =
            options.properties.iter().copied().filter(lacks).map(|own| suite.property_file(own).0).collect();
        let own_runs: Vec<_> = runs.iter().filter(|run| !lacking.contains(&run.1)).cloned().collect();
        if !own_runs.is_empty() {
            write_tool(module, tasks, &own_runs)?;
        }
    }
    write_tool(module!("ilp2bp"), "models/*.yml", &[("default", MODEL_PROPERTY.0.to_owned())])?;
    [module!("__init__"), module!("common")].into_iter().try_for_each(write_module)?;
    write_table("complaints", CHECKERS.iter().map(|checker| (checker.name, checker.complaints)).collect())?;
    folder.render("benchexec/job.sh", &Job)?;
    folder.write(MODEL_PROPERTY.0, MODEL_PROPERTY.1)
}
