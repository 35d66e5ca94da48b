//! This module implements the command `optimize`, and formats its optimum, dual values and ranges.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::Ordering;

use clap::Args;

use super::batch::Batch;
use super::common::{Exit, solution_json};
use super::model_result::{Reply, reason_line, value_lines};
use super::number_format::Digits;
use super::status::FileProgress;
use crate::base::error::Result;
use crate::base::interval::Interval;
use crate::base::output::write_to;
use crate::base::range::Side;
use crate::base::rational::{Rational, show};
use crate::base::resources::budget::Budget;
use crate::base::resources::cleanup;
use crate::base::text::{Name, printable};
use crate::model::Model;
use crate::model::read::parse_fraction;
use crate::model::write::write_solution;
use crate::numerics::simplex::linear::Multiples;
use crate::solver::check::{CheckOptions, Report, Stopped};
use crate::solver::optimize::{Optimization, Outcome, linear, optimize_within};
use crate::solver::prove::Claim;
use crate::solver::rounding_warnings::RetryTime;

const NOT_UNIQUE: &str =
    "the dual values are not unique: the optimum is degenerate, so a rate may hold in only one direction";

#[derive(Args)]
pub struct Optimize {
    /// Stop once the relative gap between objective and bound is at most G, such as 0.01; the verdict is then
    /// `feasible`
    #[arg(long, value_name = "G", value_parser = gap)]
    gap: Option<Rational>,
    /// Stop once the absolute gap between objective and bound is at most G
    #[arg(long, value_name = "G", value_parser = gap)]
    absolute_gap: Option<Rational>,
    /// Give the dual values and reduced costs at the optimum, with any integer variables fixed
    #[arg(long)]
    duals: bool,
    /// Like --duals, and also give the ranges of right-hand sides and costs in which the basis stays optimal
    #[arg(long)]
    ranges: bool,
    /// Start from this solution, written by --solution-out, --json, HiGHS, SCIP, CBC or Gurobi
    #[arg(long, value_name = "FILE")]
    start: Option<PathBuf>,
    #[command(flatten)]
    batch: Batch,
}

fn gap(text: &str) -> Result<Rational, String> {
    parse_fraction(text, 0)
        .ok()
        .filter(|gap| *gap >= Rational::ZERO)
        .ok_or_else(|| "expected a number that is not negative, as in 0.01".to_owned())
}

fn pairs(values: &[(Name, String)]) -> impl Iterator<Item = (&str, String)> {
    values.iter().map(|(name, value)| (&**name, value.clone()))
}

fn ranges_json(ranges: &[(Name, Interval)]) -> serde_json::Value {
    let ends = |range: &Interval| serde_json::json!(Side::BOTH.map(|side| range.end(side).map(show)));
    ranges.iter().map(|(name, range)| (name.to_string(), ends(range))).collect()
}

fn range_line(name: &str, range: &Interval, digits: Digits) -> String {
    let [lower, upper] = Side::BOTH.map(|side| range.end(side).map(|end| digits.marked(&show(end))));
    format!("{}: from {} to {}", printable(name), lower.as_deref().unwrap_or("-inf"), upper.as_deref().unwrap_or("inf"))
}

impl Optimize {
    pub fn run(self) -> Result<Exit> {
        cleanup::defer_first_interrupt();
        let own = |options| CheckOptions {
            start: self.start,
            duals: self.duals || self.ranges,
            ranges: self.ranges,
            relative_gap: self.gap,
            absolute_gap: self.absolute_gap,
            ..options
        };
        self.batch.run(own, |_, result: &Optimization| match result.outcome() {
            Outcome::Optimal | Outcome::Infeasible | Outcome::Unbounded => Exit::Done,
            Outcome::Feasible | Outcome::Unknown => Exit::Unknown,
        })
    }
}

impl Reply for Optimization {
    fn prepare(model: &mut Model) -> Result<()> {
        model.use_objective().map(drop)
    }

    fn find(
        model: &Arc<Model>,
        options: &CheckOptions,
        budget: &Budget<'_>,
        watch: &FileProgress,
    ) -> Result<Optimization> {
        watch.optimized.get_or_init(|| Arc::clone(model));
        let solved = if options.duals || options.proves { linear::with_basis(model, options, budget)? } else { None };
        let mut result = match solved {
            Some(result) => result,
            None => optimize_within(model, options, budget, &watch.progress, &watch.record)?,
        };
        result.nodes = watch.progress.nodes.load(Ordering::Relaxed);
        if options.duals {
            result.add_duals(model, options.ranges, budget)?;
        }
        Ok(result)
    }

    fn qualify(&mut self, model: &Model, options: &CheckOptions, retry_time: RetryTime) {
        Optimization::qualify(self, model, options, retry_time);
    }

    fn stop(&mut self, stopped: Option<Stopped>) {
        Optimization::stop(self, stopped);
    }

    fn verdict(&self) -> String {
        self.outcome().to_string()
    }

    fn claim(&self) -> Option<Claim> {
        match self.outcome() {
            Outcome::Optimal => Some(Claim::Optimal(self.report.point.clone())),
            Outcome::Infeasible => Some(Claim::Infeasible),
            Outcome::Feasible | Outcome::Unbounded | Outcome::Unknown => None,
        }
    }

    fn multiples(&self) -> Option<&Multiples> {
        self.basis.as_ref().map(|basis| &basis.multiples)
    }

    fn uncertified(self, reason: String) -> Optimization {
        self.without_proof(reason)
    }

    fn unknown(reason: String) -> Optimization {
        Optimization::unknown(reason)
    }

    fn so_far(watch: &FileProgress, reason: String) -> Result<Optimization> {
        match watch.optimized.get() {
            Some(model) => Optimization::so_far(model, watch.record.standing(), reason),
            None => Ok(Optimization::unknown(reason)),
        }
    }

    fn report(&self) -> &Report {
        &self.report
    }

    fn report_mut(&mut self) -> &mut Report {
        &mut self.report
    }

    fn json(&self) -> Vec<(&'static str, serde_json::Value)> {
        let ray = (self.outcome() == Outcome::Unbounded).then(|| solution_json(self.ray()));
        let mut keys = vec![
            ("objective", self.objective().into()),
            ("bound", self.bound().into()),
            ("ray", ray.into()),
            ("nodes", self.nodes.into()),
        ];
        if let Some(duals) = &self.duals {
            keys.push(("duals", solution_json(pairs(&duals.of_rows))));
            keys.push(("reduced_costs", solution_json(pairs(&duals.reduced_costs))));
            keys.push(("integers_fixed", duals.fixed.is_some().into()));
            if let Some(ranges) = &duals.ranges {
                keys.push(("side_ranges", ranges_json(&ranges.of_sides)));
                keys.push(("cost_ranges", ranges_json(&ranges.of_costs)));
                keys.push(("duals_unique", ranges.are_duals_unique.into()));
            }
        }
        keys
    }

    fn own_certificate(&self) -> Option<serde_json::Value> {
        (self.outcome() == Outcome::Unbounded).then(|| {
            let solution = solution_json(self.solution());
            let ray = solution_json(self.ray());
            serde_json::json!({ "verdict": self.verdict(), "solution": solution, "ray": ray })
        })
    }

    fn lines(&self, digits: Digits) -> impl Iterator<Item = String> {
        let excludes = matches!(self.outcome(), Outcome::Optimal | Outcome::Infeasible);
        let mut lines = vec![reason_line(&self.report, excludes)];
        lines.extend(self.objective().map(|value| format!("objective: {}", digits.marked(value))));
        let bound = self.bound().filter(|_| self.outcome() != Outcome::Optimal);
        lines.extend(bound.map(|value| format!("bound: {}", digits.marked(value))));
        let mut last = Vec::from_iter((self.outcome() == Outcome::Unbounded).then(|| "ray:".to_owned()));
        last.extend(value_lines(self.ray().take(self.report.values.len() - self.report.switches), digits));
        if let Some(duals) = &self.duals {
            let label = duals.fixed.map(|fixed| format!(", with the {fixed} fixed")).unwrap_or_default();
            for (heading, values) in [("dual values", &duals.of_rows), ("reduced costs", &duals.reduced_costs)] {
                last.push(format!("{heading}{label}:"));
                last.extend(value_lines(pairs(values), digits));
            }
            if let Some(ranges) = &duals.ranges {
                for (heading, ranges) in [("right-hand sides", &ranges.of_sides), ("costs", &ranges.of_costs)] {
                    last.push(format!("ranges of the {heading}{label}:"));
                    last.extend(ranges.iter().map(|(name, range)| range_line(name, range, digits)));
                }
                last.extend((!ranges.are_duals_unique).then(|| NOT_UNIQUE.to_owned()));
            }
        }
        lines.into_iter().chain(value_lines(self.report.own_values(), digits)).chain(last)
    }

    fn write_solution(&self, path: &Path, digits: Digits) -> Result<()> {
        let Some(objective) = self.objective() else { return self.report.write_solution(path, digits) };
        write_to(Some(path), |out| {
            writeln!(out, "=obj= {}", digits.bare(objective.to_owned()))?;
            write_solution(Some(self.solution().map(|(name, value)| (name, digits.bare(value)))), out)
        })
    }
}
