//! This module implements `graph`, `automaton` and `formula`, which show the constructions of Enea, Habermehl, Inverso
//! and Parlato, "On the Path-Width of Integer Linear Programming".

use std::path::PathBuf;
use std::time::Duration;

use clap::Args;

use super::common::{self, Exit, Files, solution_json, tell};
use crate::base::error::{Error, Result};
use crate::base::int::Int;
use crate::base::output::refuse_to_overwrite_inputs;
use crate::base::rational::from_integers;
use crate::base::text::printable;
use crate::compiler::encode::{Encoded, Encoding};
use crate::model::Model;
use crate::model::read::{Source, solution};
use crate::paper::automaton::{self, Automaton, AutomatonFormat};
use crate::paper::formula::Formula;
use crate::paper::graph::{self, Graph, GraphFormat, Schedule};
use crate::solver::check::{CheckOptions, Verdict, check};

const MAX_BUILT: usize = 100_000;
const MAX_DRAWN: usize = 200;

#[derive(Args)]
pub struct ShowGraph {
    /// The output format
    #[arg(long, default_value = "svg")]
    format: GraphFormat,
    /// Show this solution (a .sol file, or the JSON of `check`) instead of solving the model
    #[arg(long, value_name = "FILE")]
    solution: Option<PathBuf>,
    /// How the vertices are ordered in the path decomposition
    #[arg(long, default_value = "uniform")]
    schedule: Schedule,
    /// Fail if the graph has more than N vertices [default: 200 for svg, otherwise 100000]
    #[arg(long, value_name = "N")]
    max_vertices: Option<usize>,
    /// The time limit for solving the model
    #[arg(long, value_name = "SECONDS", value_parser = common::seconds)]
    timeout: Option<Duration>,
    #[command(flatten)]
    files: Files,
}

impl ShowGraph {
    pub fn run(self) -> Result<Exit> {
        refuse_to_overwrite_inputs(self.files.output.as_deref(), self.solution.as_slice())?;
        let model = self.files.read()?;
        let Some(solution) = self.solution_of(&model)? else { return Ok(Exit::Unknown) };
        let unary = Encoded::of_model(&model, Encoding::Unary);
        let limit = self.max_vertices.unwrap_or(if self.format == GraphFormat::Svg { MAX_DRAWN } else { MAX_BUILT });
        let graph = Graph::of(&unary, &unary.system_point(&solution), self.schedule, limit)?;
        for line in &graph::counters_table(&graph) {
            tell(line);
        }
        self.files.write_text(&graph::render(&graph, &unary, self.format))
    }

    /// Returns the solution from `--solution`, or else solves the model. Returns `None` if the model stays undecided.
    fn solution_of(&self, model: &Model) -> Result<Option<Vec<Int>>> {
        if let Some(path) = &self.solution {
            let source = Source::open(path)?;
            let values = source.locate(solution::read(&source.text, model.written()))?;
            model
                .written()
                .verify_values(&values)
                .map_err(|cause| Error::about(&source.name, format_args!("this is not a solution: {cause}")))?;
            let off_grid = || Error::about(&source.name, "the solution lies off the grid of the continuous variables");
            return model.steps_of(&values).map(Some).ok_or_else(off_grid);
        }
        let report = check(model, &CheckOptions::repeatable(self.timeout))?;
        let about_file =
            |what: &str| Error::about(self.files.file.display(), format_args!("{what}: {}", report.reason));
        match report.verdict {
            Verdict::Feasible => Ok(Some(report.whole_point())),
            Verdict::Infeasible => Err(about_file("the model is infeasible, so it has no solution graph")),
            Verdict::Unknown => {
                tell(&about_file("unknown").to_string());
                Ok(None)
            }
        }
    }
}

#[derive(Args)]
pub struct ShowAutomaton {
    /// The output format [default: dot; with --solutions, only the solutions are written]
    #[arg(long)]
    format: Option<AutomatonFormat>,
    /// List up to N distinct solutions, smallest first
    #[arg(long, value_name = "N")]
    solutions: Option<usize>,
    /// Fail if the automaton has more than N states [default: 100000 reachable states; for svg, also 200 states on
    /// accepting runs]
    #[arg(long, value_name = "N")]
    max_states: Option<usize>,
    #[command(flatten)]
    files: Files,
}

impl ShowAutomaton {
    pub fn run(self) -> Result<Exit> {
        let model = self.files.read()?;
        let unary = Encoded::of_model(&model, Encoding::Unary);
        // A limit that is meant for the picture must not lower the limit on building the automaton.
        let is_drawn = self.format == Some(AutomatonFormat::Svg);
        let automaton = Automaton::of(
            &unary,
            self.max_states.map_or(MAX_BUILT, |limit| if is_drawn { limit.max(MAX_BUILT) } else { limit }),
        )?;
        if automaton.state_count() == 0 {
            tell("note: the automaton has no accepting run, so the model is infeasible");
        }
        let solutions = self.solutions.map(|wanted| automaton.solutions(wanted)).transpose()?;
        let line = |point: &Vec<Int>| {
            model
                .values_at(&from_integers(point))
                .iter()
                .map(|(name, value)| format!("{} = {value}", printable(name)))
                .collect::<Vec<_>>()
                .join(", ")
        };
        let format = match (self.format, &solutions) {
            (None, Some(solutions)) => {
                return self.files.write_text(&solutions.iter().map(|point| line(point) + "\n").collect::<String>());
            }
            (format, _) => format.unwrap_or(AutomatonFormat::Dot),
        };
        if format != AutomatonFormat::Json {
            for point in solutions.iter().flatten() {
                tell(&line(point));
            }
        }
        let solutions: Option<Vec<_>> = solutions
            .map(|points| points.iter().map(|point| solution_json(model.values_at(&from_integers(point)))).collect());
        self.files.write_text(&automaton::render(
            &automaton,
            format,
            solutions.as_deref(),
            self.max_states.unwrap_or(MAX_DRAWN),
        )?)
    }
}

#[derive(Args)]
pub struct ShowFormula {
    /// Fail if the formula's size exceeds N; the size is about the sum of the absolute values of the model's numbers
    #[arg(long, value_name = "N", default_value_t = MAX_BUILT)]
    max_size: usize,
    #[command(flatten)]
    files: Files,
}

impl ShowFormula {
    pub fn run(self) -> Result<Exit> {
        let formula = Formula::of(&Encoded::of_model(&self.files.read()?, Encoding::Unary), self.max_size)?;
        self.files.write(|out| crate::compiler::emit::render(&formula, out))
    }
}
