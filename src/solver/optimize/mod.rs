//! Finds the optimum of a model that has an objective.

mod cases;
mod duals;
pub mod linear;
mod report;
pub mod start;
#[cfg(test)]
mod tests;

use std::sync::Arc;

use dashu_base::Abs;

pub use report::{Optimization, Outcome};

use super::check::{CheckOptions, Engine, Evidence, Report, Stopped, Verdict, check_within, timeout_reason};
use super::engines::{Halt, Progress, bisection};
use super::portfolio::PRESOLVE;
use super::race::{HaltReasons, Limits};
use super::rounding_warnings::RetryTime;
use super::search::{Assembly, Block, Conclusion, Plan, Record, search};
use crate::base::error::{Attempt, Error, Result};
use crate::base::linear::Term;
use crate::base::rational::{Rational, in_largest_unit};
use crate::base::resources::budget::Budget;
use crate::instance::{Finding, Instance};
use crate::model::Model;

const WITHIN_GAP: &str = "the gap is as small as was asked for";

/// Finds a best solution of `model` and proves that none is better.
///
/// ```
/// use ilp2bp::{CheckOptions, Model, Outcome};
///
/// let mut model = Model::new();
/// for coin in ["six", "ten", "fifteen"] {
///     model.add_variable(coin, 0..)?;
/// }
/// model.add_constraint("pay", &[(6, "six"), (10, "ten"), (15, "fifteen")], 92..=92)?;
/// model.minimize(&[(1, "six"), (1, "ten"), (1, "fifteen")])?;
///
/// let result = ilp2bp::optimize(&model, &CheckOptions::default())?;
/// assert_eq!((result.outcome(), result.objective()), (Outcome::Optimal, Some("8")));
/// # Ok::<(), ilp2bp::Error>(())
/// ```
///
/// # Errors
/// Fails if the model has no objective or several, and wherever `check` fails. A timeout is not an error: the result
/// then holds the best solution and the best bound so far.
pub fn optimize(model: &Model, options: &CheckOptions) -> Result<Optimization> {
    let budget = Budget::lasting(options.timeout);
    let retry_time = RetryTime::from_now(budget.deadline());
    let model = options.fitted(model)?;
    let mut result = optimize_within(&model, options, &budget, &Progress::default(), &Record::default())?;
    result.qualify(&model, options, retry_time);
    Ok(result)
}

/// Optimises within a budget. The model must come from `CheckOptions::fitted`. Another thread may read `record` at any
/// time.
pub fn optimize_within(
    model: &Model,
    options: &CheckOptions,
    budget: &Budget<'_>,
    progress: &Progress,
    record: &Record,
) -> Result<Optimization> {
    options.check_encoding()?;
    let objective = model.objective()?;
    if model.has_strict_rows() && !model.has_conditions() {
        return with_strict_rows(model, options, budget, progress);
    }
    let mut warning = None;
    if let Some(path) = &options.start {
        match start::read(path, model, budget)? {
            Attempt::Done(start) => record.start_with(start),
            Attempt::Missed(cause) => {
                warning = Some(format!(
                    "warning: {}",
                    Error::about(path.display(), format_args!("the start is not a solution: {cause}"))
                ))
            }
        }
    }
    let job = Job { model, cost: objective.cost(), options, budget, progress, record };
    let mut result =
        if model.has_conditions() { job.by_cases() } else { job.run().or_else(|halts| job.halted(halts)) }?;
    result.report.warnings.extend(warning);
    Ok(result)
}

/// Optimises a model with strict inequalities. Treating them as non-strict gives a bound, and a further check decides
/// whether a solution attains it.
fn with_strict_rows(
    model: &Model,
    options: &CheckOptions,
    budget: &Budget<'_>,
    progress: &Progress,
) -> Result<Optimization> {
    let start = check_within(model, options, budget, progress)?;
    if start.verdict != Verdict::Feasible {
        return Optimization::of(model, start);
    }
    let closed = optimize_within(&model.clone().closed(), options, budget, progress, &Record::default())?;
    let mut reached = Report { stopped: closed.report.stopped, ..Report::unknown(closed.reason().to_owned()) };
    if closed.outcome() == Outcome::Optimal {
        let mut bounded = model.clone();
        bounded.bound_objective(&model.objective()?.value_of(&closed.report.point))?;
        reached = check_within(&bounded, options, budget, progress)?;
    }
    closed.for_strict_rows(model, start, reached)
}

/// Returns whether the gap is as small as the user asked for. A gap of zero does not count, so that the search ends as
/// a proof of optimality.
fn is_within_gap(model: &Model, options: &CheckOptions, record: &Record) -> bool {
    let relative = options.relative_gap.as_ref();
    let absolute = options.absolute_gap.as_ref();
    if relative.is_none() && absolute.is_none() {
        return false;
    }
    let ([Some(best), Some(bound)], Ok(objective)) = (record.costs(), model.objective()) else { return false };
    let [best, bound] = [best, bound].map(|cost| objective.value_of_exact_cost(cost));
    let gap = (&best - bound).abs();
    !gap.is_zero()
        && (relative.is_some_and(|part| gap <= part * best.abs()) || absolute.is_some_and(|most| gap <= *most))
}

struct Job<'a> {
    model: &'a Model,
    cost: Vec<Term>,
    options: &'a CheckOptions,
    budget: &'a Budget<'a>,
    progress: &'a Progress,
    record: &'a Record,
}

impl Job<'_> {
    fn run(&self) -> Result<Optimization, HaltReasons> {
        if let Some(checker) = self.options.tool() {
            checker.locate().map_err(|cause| Error::about(checker.name(), cause))?;
        }
        let plan = match Plan::of(self.model, &self.cost, self.options, self.budget) {
            Ok(plan) => plan,
            Err(ended) => return self.conclude(Conclusion::by(PRESOLVE, ended.refutation()?)),
        };
        let may_be_endless = plan.floor().is_none();
        let seeks_ray_last = plan.is_linear() && self.engine_takes_costs(&plan);
        if may_be_endless
            && !seeks_ray_last
            && let Some(result) = self.by_ray()?
        {
            return Ok(result);
        }
        if let Some(start) = self.record.start() {
            plan.suggest(|name| self.model.variables.get_index_of(name).map(|variable| &start.point[variable]));
        }
        let Self { model, options, record, .. } = *self;
        let limits = Limits {
            is_enough: &|| is_within_gap(model, options, record),
            ..Limits::of(options, self.budget, self.progress)
        };
        if !self.engine_takes_costs(&plan) {
            return self.conclude(self.search_over_bound(plan.floor())?);
        }
        match search(plan, self.options, limits, self.record) {
            Ok(conclusion) => self.conclude(conclusion),
            Err(halts)
                if may_be_endless && seeks_ray_last && halts.0.iter().all(|halt| matches!(halt, Halt::GaveUp(_))) =>
            {
                self.by_ray()?.ok_or(halts)
            }
            Err(halts) => Err(halts),
        }
    }

    /// Returns the best result so far, with the reason why the search ended without a proof.
    fn halted(&self, halts: HaltReasons) -> Result<Optimization> {
        let is_near = is_within_gap(self.model, self.options, self.record);
        let stopped = if is_near { Some(Stopped::Gap) } else { Stopped::by(&halts, self.budget) };
        let limit = match stopped {
            Some(Stopped::Gap) => Some(WITHIN_GAP.to_owned()),
            Some(Stopped::Timeout) => Some(timeout_reason(self.options, self.progress)),
            _ => None,
        };
        self.stopped(stopped, halts.explained(limit)?)
    }

    fn stopped(&self, stopped: Option<Stopped>, reason: String) -> Result<Optimization> {
        let mut result = Optimization::so_far(self.model, self.record.standing(), reason)?;
        result.stop(stopped);
        Ok(result)
    }

    fn engine_takes_costs(&self, plan: &Plan) -> bool {
        let takes_costs = match self.options.engine {
            Engine::AUTO | Engine::BUILTIN | Engine::BRANCH | Engine::LOCAL => true,
            Engine::SAT | Engine::LEARNING => plan.is_bounded(),
            _ => false,
        };
        takes_costs && self.options.with.is_none() && self.options.program_encoding().is_none()
    }

    fn conclude(&self, conclusion: Conclusion) -> Result<Optimization, HaltReasons> {
        Ok(Optimization::proved(self.model, self.record.standing(), conclusion, self.budget)?)
    }

    /// Looks for a ray along which the objective improves for ever, and returns `None` if there is none. If there is
    /// one, any solution shows that the model is unbounded.
    fn by_ray(&self) -> Result<Option<Optimization>, HaltReasons> {
        let rays = self.model.improving_rays()?;
        let embedded = CheckOptions {
            engine: Engine::BUILTIN,
            threads: self.options.threads,
            memory: self.options.memory,
            ..CheckOptions::default()
        };
        let ray = check_within(&rays, &embedded, self.budget, self.progress)?;
        match ray.verdict {
            Verdict::Infeasible => Ok(None),
            Verdict::Unknown => Err(self.undecided(ray).into()),
            Verdict::Feasible => {
                let start = check_within(self.model, self.options, self.budget, self.progress)?;
                let (steps, _) = in_largest_unit(&ray.point);
                let ray = Report::verified(&rays, steps, String::new())?;
                Ok(Some(Optimization::with_ray(self.model, start, ray)?))
            }
        }
    }

    /// Converts an unknown verdict to a halt. A timeout's reason is dropped here, because it is given once at the end.
    fn undecided(&self, report: Report) -> Halt {
        match report.stopped {
            Some(Stopped::Timeout) => Halt::GaveUp(None),
            Some(Stopped::Memory) => Halt::OutOfMemory(report.reason),
            _ => Halt::GaveUp(Some(report.reason)),
        }
    }

    /// Optimises with an engine that only decides feasibility, by running one check for each bound on the objective.
    fn search_over_bound(&self, floor: Option<Rational>) -> Result<Conclusion, Halt> {
        // The engine must find each solution itself, so the block is not offered the origin as an incumbent.
        let block = Block::blank(Instance::of(self.model), self.cost.clone());
        if let Some(floor) = floor {
            block.shared_bounds.raise_bound(floor);
        }
        if let Some(start) = self.record.start() {
            block.shared_bounds.offer(start.clone());
        }
        let parts = vec![((0..block.instance.columns.len()).collect(), Arc::clone(&block.shared_bounds))];
        self.record.begin(Assembly { parts, ..Assembly::plain() });
        // The last refutation is of the bound just past the optimum, so it alone is the proof.
        let mut decider = PRESOLVE;
        let mut evidence = None;
        let reason = bisection::narrow(&block.incumbent(), self.options.searcher(), |most| {
            if is_within_gap(self.model, self.options, self.record) {
                return Err(Halt::GaveUp(None));
            }
            let mut bounded = self.model.clone();
            if let Some(most) = most {
                bounded.bound_objective(&self.model.objective()?.value_of_cost(most))?;
            }
            let report = check_within(&bounded, self.options, self.budget, self.progress)?;
            if report.decided_by() != Some(PRESOLVE) {
                decider = self.options.searcher();
            }
            match report.verdict {
                Verdict::Feasible => Ok(Finding::Solution(report.whole_point())),
                Verdict::Infeasible => {
                    evidence = report.evidence;
                    Ok(Finding::Proof(report.reason))
                }
                Verdict::Unknown => Err(self.undecided(report)),
            }
        })?;
        Ok(Conclusion { deciders: vec![decider], reason, evidence: evidence.unwrap_or(Evidence::Trusted) })
    }
}
