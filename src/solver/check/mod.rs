//! From a model to a verdict on its feasibility. This is the only place that makes one.

mod blocks;
mod options;
mod portfolio;
mod report;

pub use blocks::decide;
pub use options::{CheckOptions, Engine};
pub use report::{Evidence, Report, Verdict};

use crate::base::error::{Error, Result};
use crate::base::resources::budget::Budget;
use crate::checkers::{Session, Settings, Tool};
use crate::compiler::compile::{Prepared, prepare};
use crate::compiler::encode::{Encoded, Encoding};
use crate::instance::{Finding, Instance, Reduction};
use crate::model::Model;
use crate::presolve::{self, Presolved};
use crate::solver::engines::{Context, DEFAULT_MEMORY, Halt, Progress, Search, external};
use crate::solver::race::Limits;

pub const PRESOLVE: &str = "presolve";

/// What was found, and by whom: several if they solved independent blocks.
pub struct Decision {
    pub deciders: Vec<&'static str>,
    pub finding: Finding,
}

impl Decision {
    fn by(decider: &'static str, finding: Finding) -> Decision {
        Decision { deciders: vec![decider], finding }
    }
}

/// A decision, or why each engine stopped.
type Outcome = Result<Decision, Vec<Halt>>;

/// Decides whether `model` has an integer solution.
///
/// ```
/// use ilp2bp::{CheckOptions, Engine, Model, ReadOptions, Verdict};
///
/// let model = Model::parse("6 x + 10 y + 15 z = 31", &ReadOptions::default())?;
/// let mut options = CheckOptions::default();
/// options.engine = Engine::BUILTIN;
/// let report = ilp2bp::check(&model, &options)?;
/// assert_eq!(report.verdict(), Verdict::Feasible);
/// assert!(report.solution().all(|(_, value)| value == "1"));
/// # Ok::<(), ilp2bp::Error>(())
/// ```
///
/// # Errors
/// If the chosen checker is missing, or gives a trace that does not replay. A timeout or a
/// checker's crash is no error, but [`Verdict::Unknown`].
pub fn check(model: &Model, options: &CheckOptions) -> Result<Report> {
    check_within(&*model.on_grid()?, options, &Budget::lasting(options.timeout), &Progress::default())
}

pub fn limits_of<'a>(options: &CheckOptions, budget: &Budget<'_>, progress: &'a Progress) -> Limits<'a> {
    Limits {
        deadline: budget.deadline(),
        progress,
        memory: options.memory.unwrap_or(DEFAULT_MEMORY),
        unwind: options.unwind,
    }
}

pub fn check_within(model: &Model, options: &CheckOptions, budget: &Budget<'_>, progress: &Progress) -> Result<Report> {
    let limits = limits_of(options, budget, progress);
    let outcome = match options.tool() {
        Some(checker) => with_checker(model, checker, options, limits),
        None => with_portfolio(model, options, limits),
    };
    let Decision { deciders, finding } = match outcome {
        Ok(decided) => decided,
        Err(halts) => {
            return why_undecided(halts, budget.is_out_of_time().then(|| timeout_reason(options, progress)))
                .map(Report::unknown);
        }
    };
    let decided_by = deciders.join("+");
    let mut report = match finding {
        Finding::Solution(point) => Report::verified(model, point, decided_by)?,
        Finding::Proof(reason) => Report::infeasible(model, reason, decided_by, Evidence::Trusted),
        Finding::Certified(reason) => Report::infeasible(model, reason, decided_by, Evidence::Checked),
    };
    if let Some(checker) = options.tool().filter(|_| deciders == [PRESOLVE]) {
        report.reason += &format!("; {} did not run, but with --no-presolve it does", checker.name());
    }
    Ok(report)
}

pub fn timeout_reason(options: &CheckOptions, progress: &Progress) -> String {
    let state = Some(progress.summary()).filter(|state| !state.is_empty()).map(|state| format!(" ({state})"));
    let other = if options.engine == Engine::AUTO { "" } else { " or another --engine" };
    format!("timeout{}; try a longer --timeout{other}", state.unwrap_or_default())
}

pub fn why_undecided(halts: Vec<Halt>, timeout: Option<String>) -> Result<String> {
    let mut reasons = Vec::from_iter(timeout);
    for halt in halts {
        match halt {
            Halt::Failed(error) => return Err(error),
            Halt::GaveUp(Some(reason)) if !reasons.contains(&reason) => reasons.push(reason),
            Halt::GaveUp(_) | Halt::Stopped(_) => {}
        }
    }
    Ok(if reasons.is_empty() {
        "this engine does not suit the model; try --engine auto".to_owned()
    } else {
        reasons.join("; ")
    })
}

fn settings(options: &CheckOptions) -> Settings<'_> {
    Settings {
        memory: options.memory,
        keep: options.keep.as_deref(),
        trust: options.trust,
        style: options.style,
        verbatim: None,
    }
}

/// `describe` may give each program its opening comment.
fn run_checker(
    checker: Tool<'_>,
    instance: &Instance,
    options: &CheckOptions,
    context: Context<'_>,
    describe: &dyn Fn(&mut Encoded),
) -> Search {
    let encoding = options.program_encoding().unwrap_or_else(|| external::best_encoding(checker, instance));
    external::search(checker, instance, encoding, settings(options), context, describe)
}

fn with_checker(model: &Model, checker: Tool<'_>, options: &CheckOptions, limits: Limits<'_>) -> Outcome {
    let failed = |error: Error| vec![Halt::Failed(error)];
    checker.locate().map_err(|cause| failed(Error::about(checker.name(), cause)))?;
    let budget = Budget::until(limits.deadline);
    let Prepared { reduction, settled, remark } = prepare(model, options.presolve, &budget).map_err(failed)?;
    let describe = |encoded: &mut Encoded| encoded.document(model, &reduction.lift, remark.as_deref());
    if let Some(finding) = settled {
        if options.keep.is_some() {
            let mut encoded =
                Encoded::new(reduction.instance.clone(), options.program_encoding().unwrap_or(Encoding::Flat));
            describe(&mut encoded);
            let depth = external::last_depth(checker, &encoded.program, options.unwind);
            Session::start(checker, &encoded.program, depth, settings(options)).map_err(failed)?;
        }
        return Ok(Decision::by(PRESOLVE, finding));
    }
    budget.poll().map_err(|_| Vec::new())?;
    let finding = run_checker(checker, &reduction.instance, options, limits.context(&budget), &describe)
        .map_err(|halt| vec![halt])?;
    Ok(Decision::by(checker.name(), finding))
}

fn with_portfolio(model: &Model, options: &CheckOptions, limits: Limits<'_>) -> Outcome {
    let budget = Budget::until(limits.deadline);
    if !options.presolve {
        let (decider, finding) = blocks::race_on(&Instance::of(model), None, options, u64::MAX, limits)?;
        return Ok(Decision::by(decider, finding));
    }
    let mut decision = match presolve::simplify(Instance::of(model), &budget).map_err(|stop| vec![stop.into()])? {
        Presolved::Infeasible(reason) => Decision::by(PRESOLVE, Finding::Proof(reason)),
        Presolved::Open(Reduction { instance, lift }) => {
            let decision = blocks::decide(instance, options, limits)?;
            Decision { finding: decision.finding.lifted(&lift), ..decision }
        }
    };
    if let (Finding::Proof(reason), [PRESOLVE]) = (&mut decision.finding, &decision.deciders[..])
        && let Some(plainer) = presolve::in_model_terms(model, &budget)
    {
        *reason = plainer;
    }
    Ok(decision)
}
