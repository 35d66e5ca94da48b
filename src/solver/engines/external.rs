//! Drives an external checker in the way that suits it and the program.

use super::{Context, Halt, Search, bounded_verdict, give_up, replayed, with_growing_digits};
use crate::checkers::{Answer, Checker, Depth, Methods, Reply, Session, Settings};
use crate::compiler::emit;
use crate::compiler::encode::{Encoded, Encoding};
use crate::instance::{Finding, Instance};

const FIRST_DEPTH: u64 = 4;
/// Up to this completeness depth, unrolling beats looking for an invariant.
const SHORT_DEPTH: u64 = 64;
/// Checkers read the depth into 32 bits, and a wrapped one would look like a complete search.
const MAX_DEPTH: u64 = 1 << 30;

/// The encoding that the checker decides fastest.
pub fn best_encoding(checker: &Checker, instance: &Instance) -> Encoding {
    let is_deep = Encoded::open_digits(instance).is_some_and(|digits| digits as u64 > SHORT_DEPTH);
    // An invariant of the loop can spare the many digits that a flat program needs to be complete.
    if is_deep && checker.methods == Methods::Both { Encoding::Binary } else { Encoding::Flat }
}

/// `describe` may give each program its opening comment.
pub fn search(
    checker: &'static Checker,
    instance: &Instance,
    encoding: Encoding,
    settings: Settings<'_>,
    context: Context<'_>,
    describe: &dyn Fn(&mut Encoded),
) -> Search {
    let run = |mut encoded: Encoded| {
        describe(&mut encoded);
        search_program(checker, &encoded, settings, context)
    };
    match encoding {
        Encoding::Flat if checker.methods != Methods::Unbounded => {
            with_growing_digits(instance, checker.name, context, run)
        }
        _ => run(Encoded::new(instance.clone(), encoding)),
    }
}

fn search_program(
    checker: &'static Checker,
    encoded: &Encoded,
    settings: Settings<'_>,
    context: Context<'_>,
) -> Search {
    emit::check_size(&encoded.program, checker.format_for(&encoded.program))
        .or_else(|error| give_up(error.to_string()))?;
    let session = Session::start(checker, &encoded.program, settings)?;
    let run = |depth: Depth| match session.run(depth, context.budget)? {
        Reply::Answer(Answer::Reached(trace)) => replayed(encoded, &trace, checker.name).map(Some),
        Reply::Answer(Answer::NotReached) => Ok(None),
        Reply::Stopped(stop) => Err(Halt::from(stop)),
        Reply::Useless(reason) => give_up(reason),
    };
    let complete = encoded.program.complete_depth();
    if checker.methods != Methods::Bounded {
        let short = complete.filter(|&depth| depth <= SHORT_DEPTH && checker.methods == Methods::Both);
        let reason = match short {
            Some(depth) => format!("no run reaches the target within the completeness depth, {depth}"),
            None => "the target is proved unreachable".to_owned(),
        };
        return Ok(run(short.map_or(Depth::Any, Depth::UpTo))?.unwrap_or(Finding::Proof(reason)));
    }
    let last = complete.into_iter().chain(context.unwind).fold(MAX_DEPTH, u64::min);
    let mut depth = FIRST_DEPTH;
    loop {
        if 2 * depth > last {
            depth = last;
        }
        if encoded.encoding != Encoding::Flat {
            context.progress.report(checker.name, format!("at depth {depth}"));
        }
        if let Some(solution) = run(Depth::UpTo(depth))? {
            return Ok(solution);
        }
        match bounded_verdict(depth, complete, context) {
            Some(verdict) => return verdict,
            None if depth == last => {
                return give_up(format!("no run reaches the target within {depth} steps; try --encoding binary"));
            }
            None => depth *= 2,
        }
    }
}
