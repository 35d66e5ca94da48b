//! This module generates the grouped list of commands in `--help`, the shell completions and the manual page from the
//! definition of the command line.

use clap::CommandFactory;
use clap_mangen::Man;

use super::Arguments;
use super::common::{Exit, print};
use crate::base::error::Result;

const READERS: [(&str, &[&str]); 3] = [
    (
        "To test or benchmark a model checker",
        &["emit", "check", "replay", "stress", "idioms", "gen", "export", "info", "doctor"],
    ),
    (
        "To get an exact answer to a model",
        &["check", "optimize", "verify", "core", "relax", "split", "gather", "convert"],
    ),
    ("To see the constructions of arXiv 1408.5958", &["graph", "automaton", "formula"]),
];

/// Returns the list of commands for `--help`, grouped by purpose. Commands that are in no group come last.
pub fn commands_by_reader(command: &clap::Command) -> String {
    let is_listed = |name: &&str| READERS.iter().any(|reader| reader.1.contains(name));
    let others: Vec<&str> =
        command.get_subcommands().map(clap::Command::get_name).filter(|name| !is_listed(name)).collect();
    let line = |name: &&str| {
        let about =
            command.find_subcommand(name).and_then(clap::Command::get_about).expect("each command says what it does");
        format!("  {name:<12} {about}\n")
    };
    let groups = READERS.into_iter().chain([("Other commands", &others[..])]);
    groups.map(|(heading, names)| format!("\n{heading}:\n{}", names.iter().map(line).collect::<String>())).collect()
}

pub fn completions(shell: clap_complete::Shell) -> Result<Exit> {
    // The script is generated in memory first, because the generator panics on a closed pipe.
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Arguments::command(), "ilp2bp", &mut script);
    print(&String::from_utf8_lossy(&script))
}

/// Prints a single manual page that has a section for each subcommand.
pub fn man_page() -> Result<Exit> {
    let mut command = Arguments::command().disable_help_subcommand(true);
    command.build();
    let whole = Man::new(command.clone());
    let mut page = Vec::new();
    whole.render_title(&mut page)?;
    whole.render_name_section(&mut page)?;
    whole.render_synopsis_section(&mut page)?;
    whole.render_extra_section(&mut page)?;
    let mut text = String::from_utf8_lossy(&page).replace(".SH EXTRA", ".SH DESCRIPTION");
    for subcommand in command.get_subcommands() {
        let part = Man::new(subcommand.clone());
        let mut page = Vec::new();
        part.render_description_section(&mut page)?;
        part.render_synopsis_section(&mut page)?;
        part.render_options_section(&mut page)?;
        part.render_extra_section(&mut page)?;
        let body = String::from_utf8_lossy(&page)
            .replace(".SH DESCRIPTION\n", "")
            .replace(".SH EXTRA", ".PP")
            .replace(".SH ", ".SS ");
        text += &format!(".SH \"ILP2BP {}\"\n{body}", subcommand.get_name().to_ascii_uppercase());
    }
    print(&text)
}
