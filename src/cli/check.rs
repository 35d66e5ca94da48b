//! This module implements `check`, which decides whether models are feasible, and `replay`, which turns a checker's
//! witness into a solution.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Instant;

use clap::Args;

use super::batch::Batch;
use super::common::{ABOUT_FIRST_RELEASE, Exit, Feasibility, InputOptions, hidden, listing_only, tell, usage_error};
use super::emit::ProgramSelection;
use super::model_result::{Reply, print_report, reason_line, value_lines};
use super::number_format::Digits;
use super::status::FileProgress;
use crate::base::error::{Error, Result};
use crate::base::output::write_to;
use crate::base::resources::budget::Budget;
use crate::compiler::compile::{Prepared, prepare};
use crate::compiler::encode::{Encoded, Encoding};
use crate::compiler::program::witness;
use crate::model::Model;
use crate::model::read::Source;
use crate::model::write::write_solution;
use crate::solver::check::{CheckOptions, Report, Stopped, Verdict, check_within};
use crate::solver::prove::Claim;
use crate::solver::rounding_warnings::RetryTime;

#[derive(Args)]
pub struct Check {
    /// Exit with code 4 if a model has the opposite verdict
    #[arg(long, value_name = "VERDICT")]
    expect: Option<Feasibility>,
    #[command(flatten)]
    batch: Batch,
}

impl Check {
    pub fn run(self) -> Result<Exit> {
        self.batch.run(
            |options| options,
            |file, report: &Report| match (report.verdict, self.expect) {
                (Verdict::Unknown, _) => Exit::Unknown,
                (verdict, Some(expected)) if (verdict == Verdict::Feasible) != (expected == Feasibility::Feasible) => {
                    let error =
                        Error::about(file.display(), format_args!("--expect is not met: the model is {verdict}"));
                    tell(&format!("error: {error}"));
                    Exit::Unexpected
                }
                _ => Exit::Done,
            },
        )
    }
}

impl Reply for Report {
    fn prepare(_: &mut Model) -> Result<()> {
        Ok(())
    }

    fn find(model: &Arc<Model>, options: &CheckOptions, budget: &Budget<'_>, watch: &FileProgress) -> Result<Report> {
        check_within(model, options, budget, &watch.progress)
    }

    fn qualify(&mut self, model: &Model, options: &CheckOptions, retry_time: RetryTime) {
        Report::qualify(self, model, options, retry_time);
    }

    fn stop(&mut self, stopped: Option<Stopped>) {
        self.stopped = stopped.filter(|_| self.verdict == Verdict::Unknown);
    }

    fn verdict(&self) -> String {
        self.verdict.to_string()
    }

    fn claim(&self) -> Option<Claim> {
        match self.verdict {
            Verdict::Feasible => Some(Claim::Feasible(self.point.clone())),
            Verdict::Infeasible => Some(Claim::Infeasible),
            Verdict::Unknown => None,
        }
    }

    fn uncertified(self, reason: String) -> Report {
        Report::unknown(reason)
    }

    fn unknown(reason: String) -> Report {
        Report::unknown(reason)
    }

    fn so_far(_: &FileProgress, reason: String) -> Result<Report> {
        Ok(Report::unknown(reason))
    }

    fn report(&self) -> &Report {
        self
    }

    fn report_mut(&mut self) -> &mut Report {
        self
    }

    fn json(&self) -> Vec<(&'static str, serde_json::Value)> {
        Vec::new()
    }

    fn lines(&self, digits: Digits) -> impl Iterator<Item = String> {
        std::iter::once(reason_line(self, self.verdict == Verdict::Infeasible))
            .chain(value_lines(self.own_values(), digits))
    }

    fn write_solution(&self, path: &Path, digits: Digits) -> Result<()> {
        if self.verdict == Verdict::Unknown {
            return Ok(());
        }
        let values = self.solution().map(|(name, value)| (name, digits.bare(value)));
        write_to(Some(path), |out| write_solution((self.verdict == Verdict::Feasible).then_some(values), out))
    }
}

// The hidden options do not affect a witness. They are accepted so that the options of `emit` can be repeated.
#[derive(Args)]
#[command(
    mut_arg("encoding", |option| option.value_parser(listing_only(|own: &Encoding| *own != Encoding::Concurrent))),
    mut_arg("style", hidden),
    mut_arg("seed", hidden),
    mut_arg("idioms", hidden),
    mut_arg("without_idioms", hidden),
    mut_arg("idiom_file", hidden),
    mut_arg("data_model", hidden)
)]
pub struct Replay {
    /// The model that the program was emitted from
    file: PathBuf,
    /// The checker's witness, in BTOR2 or AIGER format or as a SAT solver prints it; - is standard input
    #[arg(long, value_name = "FILE")]
    witness: PathBuf,
    #[command(flatten)]
    selection: ProgramSelection,
    /// Accepted so that the options of `emit` can be repeated; the witness shows its own format
    #[arg(long, hide = true)]
    format: Option<crate::compiler::emit::Format>,
    /// Print the result as a line of JSON, like `check`
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    reading: InputOptions,
}

impl Replay {
    pub fn run(self) -> Result<Exit> {
        let started = Instant::now();
        if self.selection.options(false).encoding == Encoding::Concurrent {
            return usage_error(
                "`replay` reads BTOR2, AIGER and SAT witnesses, and those formats have no concurrent encoding",
            );
        }
        let model = self.reading.read(&self.file)?;
        let source = Source::open(&self.witness)?;
        let (model, mut report) = match self.replayed(&model, &source) {
            Ok(report) => (model, report),
            Err(error) => self.as_first_released(&source).ok_or(error)?,
        };
        report.qualify(&model, &CheckOptions::default(), RetryTime::none());
        print_report(&self.file, Some(&model), report, self.json, started).map(|()| Exit::Done)
    }

    fn as_first_released(&self, source: &Source) -> Option<(Model, Report)> {
        let model = self.reading.load_as_first_released(&self.file)?.relaxed().into_grid(self.file.display()).ok()?;
        let mut report = self.replayed(&model, source).ok()?;
        report.warnings.push(ABOUT_FIRST_RELEASE.to_owned());
        Some((model, report))
    }

    fn replayed(&self, model: &Model, source: &Source) -> Result<Report> {
        let options = self.selection.options(witness::is_from_sat_solver(&source.text));
        let Prepared { reduction, .. } = prepare(model, options.presolve, &Budget::unlimited())?;
        let encoded = Encoded::new(reduction.instance.clone(), options.encoding);
        let trace = source.locate(witness::read(&source.text, &encoded.program))?;
        // A witness in version 1 of the format may continue after it has reached the current program's target, and must
        // still give the same solution as it did then.
        let as_first_released = (options.encoding == Encoding::Binary)
            .then(|| Encoded::binary_with_every_slack(reduction.instance).solution_of(&trace).ok());
        let point = match as_first_released.flatten() {
            Some(point) => point,
            None => encoded
                .solution_of(&trace)
                .map_err(|failure| Error::about(&source.name, format_args!("the witness {failure}")))?,
        };
        Report::verified(model, reduction.lift.apply(&point), "witness".to_owned())
    }
}
