//! This module defines the `ilp2bp` command. Each subcommand, or group of related ones, has a file of its own.

mod batch;
mod certificates;
mod check;
mod cluster;
mod common;
mod core;
mod doctor;
mod doctor_tool;
mod emit;
mod engine_options;
mod export;
mod generate;
mod idiom_options;
mod idioms;
mod info;
mod manual;
mod model_result;
mod model_text;
mod number_format;
mod optimize;
mod relax;
mod sat_solver;
mod status;
mod stress;
mod supervisor;
mod theory;

use std::process::ExitCode;

use clap::{CommandFactory, FromArgMatches, Parser, Subcommand};

use crate::base::error::Result;
use crate::base::resources::cleanup;
use crate::checkers;
use crate::numerics::sat::TRACE_VARIABLES;
use common::{Exit, tell};

const EXIT_CODES: &str = "Exit codes: 0 decided or done, 1 error, 2 usage, 3 verdict unknown, 4 --expect not met.";
const OPTIMIZE_EXIT_CODES: &str =
    "Exit codes: 0 optimal, infeasible or unbounded, 1 error, 2 usage, 3 stopped before a proof.";
const GATHER_EXIT_CODES: &str = "Exit codes: 0 decided, 1 error, 2 usage, 3 verdict unknown.";
const RELAX_EXIT_CODES: &str = "Exit codes: 0 optimal or infeasible, 1 error, 2 usage, 3 stopped before a proof.";

/// Compile integer linear programs for model checkers, or solve them exactly
#[derive(Parser)]
#[command(name = "ilp2bp", version, after_help = format!(
    "Example:\n  echo '6 x + 10 y + 15 z = 31' | ilp2bp check -\n\n{EXIT_CODES}"
))]
struct Arguments {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Decide whether models are feasible, with the embedded engines or with a model checker
    #[command(after_help = format!("Example:\n  ilp2bp check model.lp --timeout 60 --json\n\n{EXIT_CODES}"))]
    Check(check::Check),
    /// Find the optimum of each model, and prove it
    #[command(after_help = format!(
        "Example:\n  ilp2bp optimize model.lp --timeout 60 --solution-out model.sol\n\n{OPTIMIZE_EXIT_CODES}"
    ))]
    Optimize(optimize::Optimize),
    /// Check a certificate or a solution against its model, in exact arithmetic
    #[command(
        after_help = "Example:\n  ilp2bp check model.lp --proof model.vipr.gz && ilp2bp verify model.lp model.vipr.gz"
    )]
    Verify(certificates::Verify),
    /// Show which rows, bounds and conditions make a model infeasible (an irreducible subset)
    #[command(after_help = "Example:\n  ilp2bp core model.lp --timeout 60 -o core.lp")]
    Core(core::FindCore),
    /// Find the least total change of right-hand sides that makes a model feasible
    #[command(after_help = format!(
        "Example:\n  ilp2bp relax model.lp --keep budget -o relaxed.lp\n\n{RELAX_EXIT_CODES}"
    ))]
    Relax(relax::Relax),
    /// Cut a hard model into parts for a cluster, and write a SLURM job array for them
    #[command(after_help = "Example:\n  ilp2bp split model.lp --parts 64 -o parts && cd parts && sbatch job.sh")]
    Split(cluster::Split),
    /// Combine the results of the parts that `split` wrote into one verdict
    #[command(after_help = format!("Example:\n  ilp2bp gather parts --json\n\n{GATHER_EXIT_CODES}"))]
    Gather(cluster::Gather),
    /// Compile a model into a program whose target is reachable exactly when the model is feasible
    #[command(after_help = "Example:\n  ilp2bp emit model.lp --format btor2 --encoding binary -o model.btor2")]
    Emit(emit::Emit),
    /// Turn the witness of any hardware checker or SAT solver into a verified solution
    #[command(after_help = "Give the same --encoding, --presolve and input options as you gave to `emit`.\n\
            Its --format, --style and idiom options are accepted too, and have no effect.\n\n\
            Example:\n  \
            ilp2bp replay model.lp --encoding binary --witness model.wit")]
    Replay(check::Replay),
    /// Write a model in another format, with no number rounded
    #[command(after_help = "Example:\n  ilp2bp convert model.mps.gz --to smt2 -o model.smt2")]
    Convert(emit::Convert),
    /// Generate a model that is known to be feasible or infeasible
    #[command(after_help = "Examples:\n  \
            ilp2bp gen coins --size 5 --bits 12 --answer infeasible --seed 7 -o coins.lp\n  \
            ilp2bp gen graded --seed 1 -o models")]
    Gen(generate::Generate),
    /// Write a benchmark set in the layout of a competition, such as SV-COMP
    #[command(after_help = "Examples:\n  \
            ilp2bp export models/*.lp --suite svcomp -o set\n  \
            ilp2bp export --family subset --tasks 20 --suite sat --window 60..3600 --with minisat -o set")]
    Export(export::Export),
    /// Test a model checker on random programs, and shrink each wrong answer or crash
    #[command(after_help = "Examples:\n  \
            ilp2bp stress --engine cbmc -o found\n  \
            ilp2bp stress --with 'kissat {program} {certificate}' --format dimacs --seconds 600 -o found\n\n\
            Exit codes: 0 nothing found, 1 error, 2 usage, 4 a fault was found, \
            125 --replay could not test a finding.")]
    Stress(stress::Stress),
    /// List or check idioms, the code templates with which --style varied varies a program
    #[command(subcommand, after_help = "Examples:\n  ilp2bp idioms list\n  ilp2bp idioms check my-idioms.toml")]
    Idioms(idioms::Idioms),
    /// Show a solution as a graph of small path-width
    #[command(after_help = "Example:\n  ilp2bp graph model.lp --format svg -o graph.svg")]
    Graph(theory::ShowGraph),
    /// Show the finite automaton whose accepted words are a model's solutions
    #[command(
        after_help = "Examples:\n  ilp2bp automaton model.lp --format dot\n  ilp2bp automaton model.lp --solutions 5"
    )]
    Automaton(theory::ShowAutomaton),
    /// Write the first-order formula whose finite models are the solution graphs
    #[command(after_help = "Example:\n  ilp2bp formula model.lp | cvc5 --finite-model-find")]
    Formula(theory::ShowFormula),
    /// Show a model's size, and its programs' register ranges, state counts and completeness depths
    #[command(after_help = "Example:\n  ilp2bp info model.lp")]
    Info(info::Info),
    /// Test the installed checkers, or show how the output of one tool is interpreted
    #[command(after_help = "Examples:\n  \
            ILP2BP_CBMC=/opt/cbmc/bin/cbmc ilp2bp doctor\n  \
            ilp2bp doctor --with 'my-checker {property} {program}' --format c")]
    Doctor(doctor::Doctor),
    /// Write a completion script for a shell
    #[command(after_help = "Example:\n  ilp2bp completions bash > ~/.local/share/bash-completion/completions/ilp2bp")]
    Completions {
        /// The shell to write the script for
        shell: clap_complete::Shell,
    },
    /// Write the manual page
    #[command(after_help = "Example:\n  ilp2bp man > ilp2bp.1 && man ./ilp2bp.1")]
    Man,
}

/// Runs the `ilp2bp` command on the process's arguments.
pub fn main() -> ExitCode {
    for variable in TRACE_VARIABLES {
        // SAFETY: no other thread has been started yet.
        unsafe { std::env::remove_var(variable) };
    }
    checkers::offer_own_sat_solver();
    let result =
        sat_solver::requested_file().map_or_else(|| run(parse_arguments().command), |file| sat_solver::run(&file));
    let exit = result.unwrap_or_else(|error| {
        // A closed pipe is not an error, because the reader has all the output that it wants.
        if error.is_closed_pipe() {
            return Exit::Done;
        }
        tell(&format!("error: {error}"));
        Exit::Error
    });
    // An abandoned worker thread may still have a checker running.
    cleanup::clean_up_then(|| std::process::exit(exit.code().into()))
}

fn parse_arguments() -> Arguments {
    let command = Arguments::command();
    let template = format!(
        "{{about}}\n\n{{usage-heading}} {{usage}}\n{}\nOptions:\n{{options}}{{after-help}}",
        manual::commands_by_reader(&command)
    );
    Arguments::from_arg_matches(&command.help_template(template).get_matches()).unwrap_or_else(|error| error.exit())
}

fn run(command: Command) -> Result<Exit> {
    cleanup::on_signals()?;
    match command {
        Command::Check(command) => command.run(),
        Command::Optimize(command) => command.run(),
        Command::Verify(command) => command.run(),
        Command::Core(command) => command.run(),
        Command::Relax(command) => command.run(),
        Command::Split(command) => command.run(),
        Command::Gather(command) => command.run(),
        Command::Emit(command) => command.run(),
        Command::Replay(command) => command.run(),
        Command::Convert(command) => command.run(),
        Command::Gen(command) => command.run(),
        Command::Export(command) => command.run(),
        Command::Stress(command) => command.run(),
        Command::Idioms(command) => command.run(),
        Command::Graph(command) => command.run(),
        Command::Automaton(command) => command.run(),
        Command::Formula(command) => command.run(),
        Command::Info(command) => command.run(),
        Command::Doctor(command) => command.run(),
        Command::Completions { shell } => manual::completions(shell),
        Command::Man => manual::man_page(),
    }
}
