//! SV-COMP's violation witnesses (format 2.0), and a C harness that takes the same path.

use askama::Template;

use super::folder::{Credit, Folder};
use crate::base::error::Result;
use crate::base::text::sha256;
use crate::compiler::emit::c::{CHOICE_VARIABLE, choice_function};
use crate::compiler::program::{Program, Step};

/// Line and column, from 1.
type Location = (usize, usize);

#[derive(Template)]
#[template(path = "export/witness.yml", escape = "none")]
struct Witness<'a> {
    credit: &'a Credit,
    file: String,
    hash: &'a str,
    uuid: String,
    /// The closing parenthesis of each call that makes a choice, and the value that it returns.
    calls: Vec<(Location, usize)>,
    target: Location,
}

#[derive(Template)]
#[template(path = "export/harness.c", escape = "none")]
struct Harness<'a> {
    credit: &'a Credit,
    name: &'a str,
    program: &'a Program,
    lines: Vec<String>,
}

/// Returns the witness's path in the set.
pub fn write(
    folder: &Folder<'_>,
    name: &str,
    program: &Program,
    source: &str,
    run: &[Step],
    credit: &Credit,
) -> Result<String> {
    let values: Vec<usize> = run.iter().flat_map(|step| program.inputs_of(step)).collect();
    let statements = |start: &str| -> Vec<Location> {
        let located = |(line, number): (&str, usize)| {
            line.trim_start().starts_with(start).then(|| (number, line.len() - line.trim_start().len() + 1))
        };
        // The header may hold any name, but each of its lines starts with `*`.
        source.lines().zip(1..).filter_map(located).collect()
    };
    let call = format!("{CHOICE_VARIABLE} = {}()", choice_function(program).0);
    let calls = statements(&call).into_iter().map(|(line, column)| (line, column + call.len() - 1));
    let hash = &sha256(source.as_bytes());
    // Made from the task's hash, so that every export is the same.
    let uuid = format!("{}-{}-4{}-8{}-{}", &hash[..8], &hash[8..12], &hash[12..15], &hash[15..18], &hash[18..30]);
    let calls = calls.cycle().zip(values.iter().copied()).collect();
    let witness =
        Witness { credit, file: format!("{name}.c"), hash, uuid, calls, target: statements("reach_error();")[0] };
    let path = format!("witnesses/{name}.witness.yml");
    folder.render(&path, &witness)?;
    let lines = values
        .chunks(30)
        .map(|values| values.iter().map(|value| format!("{value},")).collect::<Vec<_>>().join(" "))
        .collect();
    folder.render(&format!("witnesses/{name}.harness.c"), &Harness { credit, name, program, lines })?;
    Ok(path)
}
