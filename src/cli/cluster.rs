//! This module implements `split`, which cuts a model into parts for a cluster, and `gather`, which combines the
//! results of those parts.

use std::path::PathBuf;
use std::time::Instant;

use clap::Args;

use super::common::{Exit, InputOptions, require_vacant, tell, tell_all, tell_notes};
use super::model_result::{Reply, print_report};
use super::number_format::Digits;
use crate::base::error::{Error, Result};
use crate::base::text::counted;
use crate::cluster;
use crate::solver::check::Verdict;
use crate::solver::rounding_warnings;
use crate::solver::split::split;

#[derive(Args)]
pub struct Split {
    /// The model's file, or - for standard input
    file: PathBuf,
    /// The number of parts, up to SLURM's usual limit of 1000
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1000))]
    parts: u16,
    /// The folder to create
    #[arg(short, long, value_name = "DIR")]
    output: PathBuf,
    #[command(flatten)]
    reading: InputOptions,
}

impl Split {
    pub fn run(self) -> Result<Exit> {
        // Results in an old folder may have cost days, so there is no --force.
        require_vacant(&self.output, "choose another folder")?;
        let model = self.reading.load_either_way(&self.file).inspect(tell_notes)?;
        tell_all(&rounding_warnings::before_any_answer(&model));
        let parts = split(&model, self.parts.into());
        cluster::write(&model, &parts, &self.output)?;
        let why = if parts.len() < self.parts.into() { ", since the bounds allow no more" } else { "" };
        let advice =
            format!("{}{why}; there, run `sbatch job.sh` and then `ilp2bp gather .`", counted(parts.len(), "part"));
        tell(&Error::about(self.output.display(), advice).to_string());
        Ok(Exit::Done)
    }
}

#[derive(Args)]
pub struct Gather {
    /// The folder that `split` wrote
    #[arg(value_name = "DIR")]
    folder: PathBuf,
    /// Print the result as a line of JSON, like `check`
    #[arg(long)]
    json: bool,
    /// Write the solution to this file, in MIPLIB's .sol format
    #[arg(long, value_name = "FILE")]
    solution_out: Option<PathBuf>,
    /// Accept a part as infeasible only if it has a certificate, which `job.sh --proof` writes
    #[arg(long)]
    proof: bool,
}

impl Gather {
    pub fn run(self) -> Result<Exit> {
        let started = Instant::now();
        let report = cluster::gather(&self.folder, self.proof, &tell)?;
        let exit = if report.verdict == Verdict::Unknown { Exit::Unknown } else { Exit::Done };
        self.solution_out.iter().try_for_each(|path| report.write_solution(path, Digits::default()))?;
        print_report(&self.folder, None, report, self.json, started).map(|()| exit)
    }
}
