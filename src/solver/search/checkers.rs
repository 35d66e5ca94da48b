//! Runs external checkers for the solver, either alone on a whole model or in a race with the embedded engines.

use std::time::{Duration, Instant};

use crate::base::error::Error;
use crate::base::resources::core_scheduler::Share;
use crate::checkers::{CHECKERS, Checker, Session, Settings, Tool};
use crate::compiler::compile::{Prepared, prepare};
use crate::compiler::encode::{Encoded, Encoding};
use crate::instance::{Finding, Instance, Reduction};
use crate::model::Model;
use crate::presolve;
use crate::solver::engines::{Context, Halt, Search, external};
use crate::solver::options::CheckOptions;
use crate::solver::portfolio::PRESOLVE;
use crate::solver::race::{Competitor, Limits};

/// How long a checker waits before it joins a race. An idle core would otherwise start it at once, only to kill it when
/// the block turns out to be easy.
const START_DELAY: Duration = Duration::from_millis(50);
const PAUSE: Duration = Duration::from_millis(1);

fn settings(options: &CheckOptions) -> Settings<'_> {
    Settings {
        data_model: Default::default(),
        watches_memory: false,
        memory: options.memory,
        keep: options.keep.as_deref(),
        trust: options.trust,
        certified: options.certified,
        style: options.style,
        property: options.property,
        options: &[],
        verbatim: None,
    }
}

/// Runs the checker on an instance. `describe` may add the opening comment to each program.
fn run(
    checker: Tool<'_>,
    instance: &Instance,
    options: &CheckOptions,
    context: Context<'_>,
    describe: &dyn Fn(&mut Encoded),
) -> Search {
    let encoding = options.program_encoding().unwrap_or_else(|| external::best_encoding(checker, instance));
    external::search(checker, instance, encoding, settings(options), context, describe)
}

/// Decides the model with one checker, and returns the name of whatever decided it, with the result. The model's
/// variables must be integers. A solution refers to the model, and not to its presolved form.
pub fn decide(
    model: &Model,
    checker: Tool<'_>,
    options: &CheckOptions,
    limits: Limits<'_>,
) -> Result<(&'static str, Finding), Halt> {
    checker.locate().map_err(|cause| Error::about(checker.name(), cause))?;
    let budget = limits.budget();
    let Prepared { reduction, settled, remark } = prepare(model, options.presolve, &budget)?;
    let describe = |encoded: &mut Encoded| encoded.document(model, &reduction.lift, remark.as_deref());
    if let Some(finding) = settled {
        if options.keep.is_some() {
            let mut encoded =
                Encoded::new(reduction.instance.clone(), options.program_encoding().unwrap_or(Encoding::Flat));
            describe(&mut encoded);
            let depth = checker.last_depth(&encoded.program, options.unwind);
            Session::start(checker, &encoded.program, depth, settings(options))?;
        }
        return Ok((PRESOLVE, finding));
    }
    budget.poll()?;
    Ok((checker.name(), run(checker, &reduction.instance, options, limits.context(&budget), &describe)?))
}

pub fn competitors<'a>(
    block: &'a Instance,
    options: &'a CheckOptions,
    share: Share,
) -> impl Iterator<Item = Competitor<'a, Finding>> {
    let planned = Instant::now();
    let has_style = |checker: &&'static Checker| Tool::Adapted(checker).require_style(options.style).is_ok();
    CHECKERS.iter().filter(|checker| checker.races).filter(has_style).map(move |checker| {
        let search = move |context: Context<'_>| {
            checker.locate().map_err(|_| Halt::GaveUp(None))?;
            while planned.elapsed() < START_DELAY {
                context.budget.poll()?;
                std::thread::sleep(PAUSE);
                context.budget.note_wait(PAUSE);
            }
            // If presolve settles the block, the checker must not get the credit. The embedded engines report that.
            let Reduction { instance, lift } = match options.presolve {
                true => presolve::for_program(block.clone(), context.budget)?,
                false => Reduction::unchanged(block.clone()),
            };
            if options.presolve && instance.rows.is_empty() {
                return Err(Halt::GaveUp(None));
            }
            Ok(run(Tool::Adapted(checker), &instance, options, context, &|_| {})?.lifted(&lift))
        };
        Competitor { name: checker.name, share, can_refute: true, search: Box::new(search) }
    })
}
