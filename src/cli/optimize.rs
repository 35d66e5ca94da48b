//! `optimize`.

use std::path::Path;
use std::sync::Arc;

use clap::Args;

use super::batch::{Batch, Reply, reason_line, value_line};
use super::common::{Exit, solution_json};
use super::status::Watch;
use crate::base::error::Result;
use crate::base::output::write_to;
use crate::base::resources::budget::Budget;
use crate::base::resources::cleanup;
use crate::model::Model;
use crate::model::write::write_solution;
use crate::solver::check::{CheckOptions, Report};
use crate::solver::optimize::{Optimization, Outcome, optimize_within};
use crate::solver::prove::Claim;

#[derive(Args)]
pub struct Optimize {
    #[command(flatten)]
    batch: Batch,
}

impl Optimize {
    pub fn run(self) -> Result<Exit> {
        cleanup::defer_first_interrupt();
        self.batch.run(|_, result: &Optimization| match result.outcome() {
            Outcome::Optimal | Outcome::Infeasible | Outcome::Unbounded => Exit::Done,
            Outcome::Feasible | Outcome::Unknown => Exit::Unknown,
        })
    }
}

impl Reply for Optimization {
    fn prepare(model: &mut Model) -> Result<()> {
        model.use_objective().map(drop)
    }

    fn find(model: &Arc<Model>, options: &CheckOptions, budget: &Budget<'_>, watch: &Watch) -> Result<Optimization> {
        watch.optimized.get_or_init(|| Arc::clone(model));
        optimize_within(model, options, budget, &watch.progress, &watch.record)
    }

    fn claim(&self) -> Option<Claim> {
        match self.outcome() {
            Outcome::Optimal => Some(Claim::Optimal(self.report.point.clone())),
            Outcome::Infeasible => Some(Claim::Infeasible),
            Outcome::Feasible | Outcome::Unbounded | Outcome::Unknown => None,
        }
    }

    fn uncertified(self, reason: String) -> Optimization {
        self.without_proof(reason)
    }

    fn unknown(reason: String) -> Optimization {
        Optimization::unknown(reason)
    }

    fn so_far(watch: &Watch, reason: String) -> Result<Optimization> {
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
        vec![
            ("verdict", self.outcome().to_string().into()),
            ("objective", self.objective().into()),
            ("bound", self.bound().into()),
            ("ray", ray.into()),
        ]
    }

    fn lines(&self) -> Vec<String> {
        let excludes = matches!(self.outcome(), Outcome::Optimal | Outcome::Infeasible);
        let mut lines = vec![self.outcome().to_string(), reason_line(&self.report, excludes)];
        lines.extend(self.objective().map(|value| format!("objective: {value}")));
        lines
            .extend(self.bound().filter(|_| self.outcome() != Outcome::Optimal).map(|value| format!("bound: {value}")));
        lines.extend(self.solution().map(value_line));
        if self.outcome() == Outcome::Unbounded {
            lines.push("ray:".to_owned());
            lines.extend(self.ray().map(value_line));
        }
        lines
    }

    fn write_solution(&self, path: &Path) -> Result<()> {
        let Some(objective) = self.objective() else { return self.report.write_solution(path) };
        write_to(Some(path), |out| {
            writeln!(out, "=obj= {objective}")?;
            write_solution(Some(self.solution()), out)
        })
    }
}
