//! From a model with an objective to its optimum.

mod bisection;
mod blocks;
mod portfolio;
mod record;
mod report;
#[cfg(test)]
mod tests;

pub use record::Record;
pub use report::{Optimization, Outcome};

use super::check::{
    CheckOptions, Engine, Evidence, PRESOLVE, Verdict, check_within, limits_of, timeout_reason, why_undecided,
};
use super::engines::incumbent::{Incumbent, Standing};
use super::engines::{Halt, Progress};
use crate::base::error::{Error, Result};
use crate::base::int::Int;
use crate::base::linear::Term;
use crate::base::resources::budget::Budget;
use crate::instance::{Finding, Instance, Reduction};
use crate::model::Model;
use crate::presolve::{self, Presolved};

/// Who has shown that nothing beats the record's best solution, or that there is none, and how.
struct Proof {
    deciders: Vec<&'static str>,
    reason: String,
    evidence: Evidence,
}

impl Proof {
    fn trusted(deciders: Vec<&'static str>, reason: String) -> Proof {
        Proof { deciders, reason, evidence: Evidence::Trusted }
    }
}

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
/// If the model has no objective or several, and as for `check`. A timeout is no
/// error: the result then holds the best solution and the best bound so far.
pub fn optimize(model: &Model, options: &CheckOptions) -> Result<Optimization> {
    optimize_within(
        &*model.on_grid()?,
        options,
        &Budget::lasting(options.timeout),
        &Progress::default(),
        &Record::default(),
    )
}

/// Another thread may read `record` at any time.
pub fn optimize_within(
    model: &Model,
    options: &CheckOptions,
    budget: &Budget<'_>,
    progress: &Progress,
    record: &Record,
) -> Result<Optimization> {
    let objective = model.objective()?;
    let job = Job { model, cost: objective.cost(), options, budget, progress, record };
    match job.run() {
        Ok(result) => Ok(result),
        Err(halts) => {
            let reason = why_undecided(halts, budget.is_out_of_time().then(|| timeout_reason(options, progress)))?;
            Optimization::so_far(model, record.standing(), reason)
        }
    }
}

struct Job<'a> {
    model: &'a Model,
    cost: Vec<Term>,
    options: &'a CheckOptions,
    budget: &'a Budget<'a>,
    progress: &'a Progress,
    record: &'a Record,
}

fn halts(halt: impl Into<Halt>) -> Vec<Halt> {
    vec![halt.into()]
}

impl Job<'_> {
    fn run(&self) -> Result<Optimization, Vec<Halt>> {
        if let Some(checker) = self.options.tool() {
            checker.locate().map_err(|cause| halts(Error::about(checker.name(), cause)))?;
        }
        let presolved = match self.options.presolve {
            true => presolve::simplify_for(&self.cost, Instance::of(self.model), self.budget).map_err(halts)?,
            false => Presolved::Open(Reduction::unchanged(Instance::of(self.model))),
        };
        let Reduction { instance, lift } = match presolved {
            Presolved::Open(reduction) => reduction,
            Presolved::Infeasible(reason) => {
                let reason = presolve::in_model_terms(self.model, self.budget).unwrap_or(reason);
                return self.conclude(Proof::trusted(vec![PRESOLVE], reason));
            }
        };
        let cost = lift.substitute(&self.cost);
        let floor = instance.activity(&cost.terms).lower.map(|least| least + &cost.constant);
        if floor.is_none()
            && let Some(result) = self.by_ray()?
        {
            return Ok(result);
        }
        self.conclude(match portfolio::suits(&instance, self.options) {
            true => {
                let limits = limits_of(self.options, self.budget, self.progress);
                blocks::minimise(Reduction { instance, lift }, cost, self.options, limits, self.record)?
            }
            false => self.search_over_bound(floor)?,
        })
    }

    fn conclude(&self, proof: Proof) -> Result<Optimization, Vec<Halt>> {
        Optimization::proved(self.model, self.record.standing(), proof.deciders.join("+"), proof.reason, proof.evidence)
            .map_err(halts)
    }

    /// `None` if no ray improves the objective for ever. Else one solution is all that is left to find.
    fn by_ray(&self) -> Result<Option<Optimization>, Vec<Halt>> {
        let rays = self.model.improving_rays().map_err(halts)?;
        let embedded = CheckOptions {
            engine: Engine::BUILTIN,
            threads: self.options.threads,
            memory: self.options.memory,
            ..CheckOptions::default()
        };
        let ray = check_within(&rays, &embedded, self.budget, self.progress).map_err(halts)?;
        match ray.verdict {
            Verdict::Infeasible => Ok(None),
            Verdict::Unknown => Err(self.undecided(ray.reason)),
            Verdict::Feasible => {
                let start = check_within(self.model, self.options, self.budget, self.progress).map_err(halts)?;
                Optimization::with_ray(self.model, start, &ray).map(Some).map_err(halts)
            }
        }
    }

    /// A timeout's reason is given once, at the end.
    fn undecided(&self, reason: String) -> Vec<Halt> {
        halts(Halt::GaveUp(Some(reason).filter(|_| !self.budget.is_out_of_time())))
    }

    /// For an engine that only decides feasibility: one check for each bound that is tried.
    fn search_over_bound(&self, floor: Option<Int>) -> Result<Proof, Vec<Halt>> {
        let (instance, earlier) = (Instance::of(self.model), Standing { best: None, bound: floor });
        self.record.begin(
            Reduction::unchanged(instance.clone()).lift,
            Int::ZERO,
            vec![((0..instance.columns.len()).collect(), earlier.clone())],
        );
        let on_change = |standing: &Standing| self.record.update(0, standing);
        let incumbent = Incumbent::new(&instance, &self.cost, earlier, &on_change);
        // The last refutation is of the bound just past the optimum, so it alone is the proof.
        let (mut decider, mut evidence) = (PRESOLVE, None);
        let reason = bisection::narrow(&incumbent, self.options.searcher(), |most| {
            let mut bounded = self.model.clone();
            if let Some(most) = most {
                bounded.bound_objective(&self.model.objective()?.value_of_cost(most))?;
            }
            let report = check_within(&bounded, self.options, self.budget, self.progress)?;
            if report.decided_by() != Some(PRESOLVE) {
                decider = self.options.searcher();
            }
            match report.verdict {
                Verdict::Feasible => Ok(Finding::Solution(report.point)),
                Verdict::Infeasible => {
                    evidence = report.evidence;
                    Ok(Finding::Proof(report.reason))
                }
                Verdict::Unknown => Err(self.undecided(report.reason).remove(0)),
            }
        });
        Ok(Proof {
            reason: reason.map_err(halts)?,
            deciders: vec![decider],
            evidence: evidence.unwrap_or(Evidence::Trusted),
        })
    }
}
