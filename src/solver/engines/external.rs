//! Drives an external checker; a bounded one is deepened up to the completeness depth.

use super::{Context, Halt, Search, bounded_verdict, give_up, replayed};
use crate::checkers::{Answer, Checker, Session, Settings};
use crate::compiler::encode::Encoded;
use crate::instance::Finding;

const FIRST_DEPTH: u64 = 4;
/// Checkers read the depth into 32 bits, and a wrapped one would look like a complete search.
const MAX_DEPTH: u64 = 1 << 30;

pub fn search(checker: &'static Checker, encoded: &Encoded, settings: Settings<'_>, context: Context<'_>) -> Search {
    let session = Session::start(checker, &encoded.program, settings)?;
    let complete = encoded.program.complete_depth;
    let last = complete.into_iter().chain(context.unwind).fold(MAX_DEPTH, u64::min);
    let mut depth = FIRST_DEPTH;
    loop {
        if 2 * depth > last {
            depth = last;
        }
        context
            .progress
            .report(checker.name, if checker.is_bounded { format!("at depth {depth}") } else { "running".to_owned() });
        match session.run(depth, context.budget)? {
            Ok(Answer::Reached(trace)) => return replayed(encoded, &trace, checker.name),
            Ok(Answer::NotReached) if !checker.is_bounded => {
                return Ok(Finding::Proof("the target is proved unreachable".to_owned()));
            }
            Ok(Answer::NotReached) => {}
            Err(None) => return Err(Halt::Stopped),
            Err(reason) => return Err(Halt::GaveUp(reason)),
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
