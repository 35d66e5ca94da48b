//! This module prints the automaton as JSON or DOT, or has Graphviz draw it.

use rustc_hash::FxHashSet;

use super::Automaton;
use crate::base::error::{Error, Result};
use crate::base::int::Int;
use crate::base::resources::budget::Budget;
use crate::base::resources::cleanup::scratch_folder;
use crate::base::text::dot;
use crate::checkers::process::{self, Termination};
use crate::paper::{column_name, json_list, json_names, too_large};

#[derive(Clone, Copy, Debug, PartialEq, clap::ValueEnum)]
pub enum AutomatonFormat {
    /// A picture; needs Graphviz
    Svg,
    /// Graphviz
    Dot,
    /// States, transitions and an accepting run
    Json,
}

/// Prints the automaton. `solutions` are included in the JSON, and `max_drawn` limits the states of a picture.
pub fn render(
    automaton: &Automaton<'_>,
    format: AutomatonFormat,
    solutions: Option<&[serde_json::Value]>,
    max_drawn: usize,
) -> Result<String> {
    match format {
        AutomatonFormat::Json => Ok(json(automaton, solutions)),
        AutomatonFormat::Dot => Ok(graphviz(automaton)),
        AutomatonFormat::Svg if automaton.state_count() > max_drawn => {
            Err(too_large("the number of states to draw is", automaton.state_count(), max_drawn, "--max-states"))
        }
        AutomatonFormat::Svg => draw(&graphviz(automaton)),
    }
}

/// Returns each transition as its source state, its symbol and its target state.
fn all_transitions<'a>(automaton: &'a Automaton<'_>) -> impl Iterator<Item = (usize, usize, usize)> + 'a {
    automaton
        .transitions
        .iter()
        .enumerate()
        .flat_map(|(from, steps)| steps.iter().map(move |&(symbol, to)| (from, symbol, to)))
}

fn split(state: &[Int]) -> (&Int, &[Int]) {
    state.split_last().expect("B is always there")
}

fn json(automaton: &Automaton<'_>, solutions: Option<&[serde_json::Value]>) -> String {
    let states = automaton
        .states
        .iter()
        .map(|state| format!(r#"{{"B": {}, "r": {}}}"#, split(state).0, json_list(split(state).1)));
    let transitions = all_transitions(automaton)
        .map(|(from, column, to)| format!(r#"{{"from": {from}, "column": {column}, "to": {to}}}"#));
    let or_null = |state: Option<usize>| serde_json::Value::from(state);
    format!(
        "{{{},\n \"states\": {},\n \"transitions\": {},\n \"initial\": {},\n \"accepting\": {},\n \"run\": {}{}}}\n",
        json_names(automaton.unary),
        json_list(states),
        json_list(transitions),
        or_null(automaton.accepting.map(|_| 0)),
        or_null(automaton.accepting),
        json_list(automaton.run.iter().map(|step| step.1)),
        solutions.map(|solutions| format!(",\n \"solutions\": {}", json_list(solutions))).unwrap_or_default()
    )
}

fn graphviz(automaton: &Automaton<'_>) -> String {
    const ON_RUN: &str = ", color=\"#d55e00\", penwidth=2.2";
    let caption = match automaton.accepting {
        Some(_) => {
            "A state shows the rows' registers; it is shaded once b has been read. Orange: a shortest accepting run."
        }
        None => "No run accepts: the model is infeasible.",
    };
    let mut lines = vec![
        "digraph automaton {".to_owned(),
        format!("  graph [rankdir=LR, fontname=Helvetica, fontsize=12, nodesep=0.25, ranksep=0.3, pad=0.2, label=\"\\n{caption}\"];"),
        "  node [shape=box, style=\"rounded,filled\", fontname=Helvetica, fontsize=12, width=0.45, height=0.32, color=\"#3b4656\"];".to_owned(),
        "  edge [fontname=Helvetica, fontsize=11, color=\"#9aa3af\", arrowsize=0.7];".to_owned(),
        "  start [shape=point, width=0.08];".to_owned(),
    ];
    lines.extend(automaton.accepting.map(|_| "  start -> s0;".to_owned()));
    let steps: FxHashSet<(usize, usize)> = automaton.run.iter().copied().collect();
    let visited: FxHashSet<usize> = steps.iter().map(|step| step.0).chain(automaton.accepting).collect();
    for (index, state) in automaton.states.iter().enumerate() {
        let (bit, registers) = split(state);
        let label = registers.iter().map(Int::to_string).collect::<Vec<_>>().join(", ").replace('-', "−");
        let fill = if bit.is_zero() { "white" } else { "#dbe4ee" };
        let accepts = if Some(index) == automaton.accepting { ", peripheries=2" } else { "" };
        lines.push(format!(
            "  s{index} [label=\"{label}\", fillcolor=\"{fill}\"{accepts}{}];",
            if visited.contains(&index) { ON_RUN } else { "" }
        ));
    }
    for (from, symbol, to) in all_transitions(automaton) {
        let highlight = if steps.contains(&(from, symbol)) {
            format!("{ON_RUN}, fontcolor=\"#d55e00\", weight=8")
        } else {
            String::new()
        };
        lines
            .push(format!("  s{from} -> s{to} [label=\"{}\"{highlight}];", dot(&column_name(automaton.unary, symbol))));
    }
    lines.join("\n") + "\n}\n"
}

fn draw(source: &str) -> Result<String> {
    let missing =
        |_| Error::new("drawing the automaton needs Graphviz (`apt install graphviz`); --format dot works without it");
    let executable = std::path::absolute(which::which("dot").map_err(missing)?)?;
    let (folder, _guard) = scratch_folder(&std::path::absolute(std::env::temp_dir())?)?;
    std::fs::write(folder.join("automaton.dot"), source)?;
    let call = process::Call::of(&executable, vec!["-Tsvg".to_owned(), "automaton.dot".to_owned()]);
    match process::run(&call, &folder, &Budget::unlimited())? {
        Termination::Finished(run) if run.code == 0 => Ok(run.stdout),
        _ => Err(Error::new("Graphviz failed to draw the automaton; try --format dot")),
    }
}
