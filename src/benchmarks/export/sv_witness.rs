//! SV-COMP's witnesses (format 2.0) of violations and of invariants, and a C harness that takes a violation's path.

use std::collections::{BTreeMap, BTreeSet};

use askama::Template;

use super::folder::{Credit, Folder};
use crate::base::error::Result;
use crate::base::text::sha256;
use crate::compiler::emit::c::{self, Nondet};
use crate::compiler::program::{Program, Step};

#[derive(Clone, Copy)]
struct Location<'a> {
    /// Counted from 1, as the column is.
    line: usize,
    column: usize,
    function: &'a str,
}

#[derive(Template)]
#[template(path = "export/metadata.yml", escape = "none")]
struct Metadata {
    file: String,
    hash: String,
}

impl Metadata {
    fn of(name: &str, source: &str) -> Metadata {
        Metadata { file: format!("{name}.c"), hash: sha256(source.as_bytes()) }
    }

    /// Made from the task's hash, so that every export is the same.
    fn uuid(&self) -> String {
        let hash = &self.hash;
        format!("{}-{}-4{}-8{}-{}", &hash[..8], &hash[8..12], &hash[12..15], &hash[15..18], &hash[18..30])
    }
}

#[derive(Template)]
#[template(path = "export/invariant.yml", escape = "none")]
struct InvariantSet<'a> {
    credit: &'a Credit,
    metadata: Metadata,
    /// That of the loop's keyword.
    line: usize,
    expression: &'a str,
}

/// Returns the witness's path in the set.
pub fn write_invariant(
    folder: &Folder<'_>,
    name: &str,
    source: &str,
    expression: &str,
    credit: &Credit,
) -> Result<String> {
    let line = 1 + source.lines().position(|line| line.starts_with("  while (")).expect("the program has a loop");
    let path = format!("invariants/{name}.witness.yml");
    folder
        .render(&path, &InvariantSet { credit, metadata: Metadata::of(name, source), line, expression })
        .map(|()| path)
}

#[derive(Template)]
#[template(path = "export/witness.yml", escape = "none")]
struct Witness<'a> {
    credit: &'a Credit,
    metadata: Metadata,
    /// The closing parenthesis of each call that makes a choice, and the value that it returns.
    calls: Vec<(Location<'a>, u64)>,
    target: Location<'a>,
}

#[derive(Template)]
#[template(path = "export/harness.c", escape = "none")]
struct Harness<'a> {
    credit: &'a Credit,
    name: &'a str,
    nondets: BTreeSet<Nondet>,
    lines: Vec<String>,
}

/// The calls that make the choices of one step, in their order, and the call of `reach_error`.
fn locations(source: &str) -> (Vec<Location<'_>>, Location<'_>) {
    let (mut calls, mut function, mut target) = (BTreeMap::<&str, Vec<Location<'_>>>::new(), "", None);
    // The header may hold any name, but each of its lines starts with `*`.
    for (text, line) in source.lines().zip(1..).filter(|(text, _)| !text.starts_with(" *")) {
        let code = text.split("/*").next().unwrap_or_default();
        if let Some(head) = code.strip_suffix("(void) {") {
            function = head.rsplit(' ').next().unwrap_or_default();
        } else if code.trim() == "reach_error();" {
            target = Some(Location { line, column: code.len() - code.trim_start().len() + 1, function });
        } else if let Some((before, _)) = code.split_once("();").filter(|(before, _)| before.contains(" = ")) {
            let callee = before.rsplit(' ').next().unwrap_or_default();
            let own = vec![Location { line, column: before.len() + 2, function }];
            let made = if callee.starts_with("__VERIFIER_nondet_") {
                own
            } else {
                calls.get(callee).cloned().unwrap_or_default()
            };
            calls.entry(function).or_default().extend(made);
        }
    }
    (calls.remove("main").unwrap_or_default(), target.expect("every C program has a target"))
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
    let (values, (calls, target)) = (c::values_of(program, run), locations(source));
    let calls = calls.into_iter().cycle().zip(values.iter().copied()).collect();
    let witness = Witness { credit, metadata: Metadata::of(name, source), calls, target };
    let path = format!("witnesses/{name}.witness.yml");
    folder.render(&path, &witness)?;
    write_harness(folder, &format!("witnesses/{name}.harness.c"), name, program, run, credit).map(|()| path)
}

/// The C that makes the choices of a run, for the program in `name`.c.
pub fn write_harness(
    folder: &Folder<'_>,
    file: &str,
    name: &str,
    program: &Program,
    run: &[Step],
    credit: &Credit,
) -> Result<()> {
    let line = |values: &[u64]| values.iter().map(|value| format!("{value}u,")).collect::<Vec<_>>().join(" ");
    let lines = c::values_of(program, run).chunks(30).map(line).collect();
    let nondets = c::picks(program).iter().map(|pick| pick.nondet).collect();
    folder.render(file, &Harness { credit, name, nondets, lines })
}
