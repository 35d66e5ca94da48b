//! Simulates modules with Icarus Verilog, as the referee for SystemVerilog.

use std::io;
use std::path::Path;

use askama::Template;

use super::Ruling;
use super::process::{Failure, executable, output_of};
use super::runs::Trial;
use crate::checkers::process::Finished;
use crate::compiler::emit::tree::run::{End, Run};
use crate::compiler::emit::{ProgramTree, render};

#[derive(Template)]
#[template(path = "referee.sv", escape = "none")]
struct TestBench {
    module: String,
    ports: Vec<String>,
    /// For each run, the values of the ports in each cycle.
    runs: Vec<Vec<Vec<u64>>>,
}

/// Returns the values of the ports in each cycle. A run that stops within a cycle has not read all ports, so the
/// missing values are 0.
fn cycles_of(run: &Run, ports: usize) -> Vec<Vec<u64>> {
    let value = |cycle: usize, port: usize| run.choices.get(cycle * ports + port).copied().unwrap_or(0);
    (0..=run.rounds).map(|cycle| (0..ports).map(|port| value(cycle, port)).collect()).collect()
}

pub fn compile_and_run(file: &str, folder: &Path) -> Result<Finished, Failure> {
    output_of(&executable("iverilog")?, &format!("-g2012 -o bench {file}"), folder)?;
    output_of(&executable("vvp")?, "-n bench", folder)
}

/// Returns a file that simulates the module on each run.
pub fn test_bench(tree: &ProgramTree, runs: &[(Run, End)]) -> io::Result<Vec<u8>> {
    let printed = tree.printed();
    // With a clock edge as its trigger, the block runs exactly once in each cycle, and so prints its values once.
    let module = String::from_utf8_lossy(&printed.text).replacen("always_comb", "always @(negedge clk)", 1);
    let module = module.replace("assume (", "`stop_unless(").replace("assert (", "`reach_unless(");
    let ports: Vec<String> = printed.map.choices.iter().map(|(name, _)| name.to_string()).collect();
    let runs = runs.iter().map(|(run, _)| cycles_of(run, ports.len())).collect();
    let mut text = Vec::new();
    render(&TestBench { module, ports, runs }, &mut text).map(|()| text)
}

fn run(trial: &Trial) -> Result<(), Failure> {
    std::fs::write(trial.folder.join("bench.sv"), test_bench(&trial.tree, &trial.runs)?)?;
    trial.compare(&compile_and_run("bench.sv", &trial.folder)?.stdout, "S")
}

pub fn rule(trial: &Trial) -> Ruling {
    run(trial).map_or_else(|failure| failure.ruling("iverilog"), |()| trial.confirmed_by("Icarus Verilog"))
}
