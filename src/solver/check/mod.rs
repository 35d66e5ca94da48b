//! From a model to a verdict. This is the only place that makes one.

mod options;
mod portfolio;
mod race;
mod report;

pub use options::{CheckOptions, Engine};
pub use report::{Report, Verdict};

use crate::base::error::{Error, Result};
use crate::base::int::Int;
use crate::base::resources::budget::Budget;
use crate::checkers::{Checker, Session, Settings};
use crate::compiler::compile::{Prepared, prepare};
use crate::compiler::encode::{Encoded, Encoding};
use crate::instance::{Finding, Instance, Reduction, blocks};
use crate::model::Model;
use crate::presolve;
use crate::solver::engines::enumeration::Team;
use crate::solver::engines::{Context, DEFAULT_MEMORY, Halt, Progress, Search, external};
use portfolio::Portfolio;
use race::Limits;

const PRESOLVE: &str = "presolve";
/// Each block is a race of its own, so the smallest beyond this many are taken together.
const MAX_BLOCKS: usize = 256;

/// Who decided and what they found, or why each engine stopped.
type Outcome = Result<(Vec<&'static str>, Finding), Vec<Halt>>;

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
    check_within(model, options, &Budget::lasting(options.timeout), &Progress::default())
}

pub fn check_within(model: &Model, options: &CheckOptions, budget: &Budget<'_>, progress: &Progress) -> Result<Report> {
    let limits = Limits {
        deadline: budget.deadline(),
        progress,
        memory: options.memory.unwrap_or(DEFAULT_MEMORY),
        unwind: options.unwind,
    };
    let outcome = match options.engine.checker() {
        Some(checker) => with_checker(model, checker, options, limits),
        None => with_portfolio(model, options, limits),
    };
    let (deciders, finding) = match outcome {
        Ok(decided) => decided,
        Err(halts) => return undecided(halts, options, budget.is_out_of_time().then(|| progress.summary())),
    };
    let decided_by = deciders.join("+");
    let mut report = match finding {
        Finding::Solution(point) => Report::verified(model, point, decided_by)?,
        Finding::Proof(reason) => {
            Report { verdict: Verdict::Infeasible, decided_by: Some(decided_by), ..Report::unknown(reason) }
        }
    };
    if let Some(checker) = options.engine.checker().filter(|_| deciders == [PRESOLVE]) {
        report.reason += &format!("; {} did not run, but with --no-presolve it does", checker.name);
    }
    Ok(report)
}

/// `timed_out` holds how far the engines came, if time has run out.
fn undecided(halts: Vec<Halt>, options: &CheckOptions, timed_out: Option<String>) -> Result<Report> {
    let mut reasons = Vec::new();
    if let Some(progress) = timed_out {
        let state = if progress.is_empty() { progress } else { format!(" ({progress})") };
        let other = if options.engine == Engine::AUTO { "" } else { " or another --engine" };
        reasons.push(format!("timeout{state}; try a longer --timeout{other}"));
    }
    for halt in halts {
        match halt {
            Halt::Failed(error) => return Err(error),
            Halt::GaveUp(Some(reason)) if !reasons.contains(&reason) => reasons.push(reason),
            Halt::GaveUp(_) | Halt::Stopped => {}
        }
    }
    Ok(Report::unknown(if reasons.is_empty() {
        "this engine does not suit the model; try --engine auto".to_owned()
    } else {
        reasons.join("; ")
    }))
}

fn settings(options: &CheckOptions) -> Settings<'_> {
    Settings { memory: options.memory, keep: options.keep.as_deref() }
}

/// `describe` may give each program its opening comment.
fn run_checker(
    checker: &'static Checker,
    instance: &Instance,
    options: &CheckOptions,
    context: Context<'_>,
    describe: &dyn Fn(&mut Encoded),
) -> Search {
    let encoding = options.program_encoding().unwrap_or_else(|| external::best_encoding(checker, instance));
    external::search(checker, instance, encoding, settings(options), context, describe)
}

fn with_checker(model: &Model, checker: &'static Checker, options: &CheckOptions, limits: Limits<'_>) -> Outcome {
    let failed = |error: Error| vec![Halt::Failed(error)];
    checker.locate().map_err(|cause| failed(Error::about(checker.name, cause)))?;
    let budget = Budget::until(limits.deadline);
    let Prepared { reduction, settled, remark } = prepare(model, options.presolve, &budget);
    let describe = |encoded: &mut Encoded| encoded.document(model, &reduction.lift, remark.as_deref());
    if let Some(finding) = settled {
        if options.keep.is_some() {
            let mut encoded =
                Encoded::new(reduction.instance.clone(), options.program_encoding().unwrap_or(Encoding::Flat));
            describe(&mut encoded);
            Session::start(checker, &encoded.program, settings(options)).map_err(failed)?;
        }
        return Ok((vec![PRESOLVE], finding));
    }
    budget.poll().map_err(|_| Vec::new())?;
    let finding = run_checker(checker, &reduction.instance, options, limits.context(&budget), &describe)
        .map_err(|halt| vec![halt])?;
    Ok((vec![checker.name], finding))
}

fn with_portfolio(model: &Model, options: &CheckOptions, limits: Limits<'_>) -> Outcome {
    let budget = Budget::until(limits.deadline);
    let by_presolve = |halt| match halt {
        presolve::Halt::Infeasible(reason) => {
            Ok((vec![PRESOLVE], Finding::Proof(presolve::in_model_terms(model, &budget).unwrap_or(reason))))
        }
        presolve::Halt::Stopped => Err(Vec::new()),
    };
    if !options.presolve {
        return solve_block(&Instance::of(model), None, options, limits);
    }
    let Reduction { instance, lift } = match presolve::simplify(Instance::of(model), &budget) {
        Ok(reduction) => reduction,
        Err(halt) => return by_presolve(halt),
    };
    let mut point = vec![Int::ZERO; instance.columns.len()];
    let (mut deciders, mut halts, mut is_complete) = (Vec::new(), Vec::new(), true);
    let blocks = blocks::split(instance, MAX_BLOCKS);
    // All presolve comes before any search, so that a hard block cannot hide an impossible one.
    let lattices = match blocks
        .iter()
        .map(|block| presolve::lattice_form(&block.instance, &budget))
        .collect::<Result<Vec<_>, _>>()
    {
        Ok(lattices) => lattices,
        Err(halt) => return by_presolve(halt),
    };
    for (block, lattice) in blocks.iter().zip(&lattices) {
        let outcome = match lattice {
            Some(Reduction { instance, lift }) if instance.rows.is_empty() => {
                Ok((Vec::new(), Finding::Solution(lift.apply(&instance.origin()))))
            }
            None if block.instance.rows.is_empty() => Ok((Vec::new(), Finding::Solution(block.instance.origin()))),
            _ => solve_block(&block.instance, lattice.as_ref(), options, limits),
        };
        match outcome {
            Ok((names, Finding::Solution(values))) => {
                block.columns.iter().zip(values).for_each(|(&column, value)| point[column] = value);
                deciders.extend(names);
            }
            Ok(proof) => return Ok(proof),
            Err(mut more) => {
                halts.append(&mut more);
                is_complete = false;
            }
        }
    }
    deciders.sort_unstable();
    deciders.dedup();
    is_complete
        .then(|| (if deciders.is_empty() { vec![PRESOLVE] } else { deciders }, Finding::Solution(lift.apply(&point))))
        .ok_or(halts)
}

fn solve_block(block: &Instance, lattice: Option<&Reduction>, options: &CheckOptions, limits: Limits<'_>) -> Outcome {
    let team = Team::of(options.cores());
    let entrants = Portfolio::plan(block, lattice, &team, options).entrants;
    race::run(entrants, options.cores(), options.clock, limits).map(|(name, finding)| (vec![name], finding))
}
