//! The concurrent encoding: the unary program with a thread for each column and one for `-b`, so that the order of the
//! moves is a thread schedule.

use super::{depth, unary};
use crate::base::int::Int;
use crate::compiler::program::Machine;
use crate::instance::Instance;

/// Returns an upper bound as a limit on a thread's moves, if it fits the `int` in which the thread counts them.
fn as_limit(upper: &Int) -> Option<u32> {
    i32::try_from(upper).ok().map(|limit| limit.max(0).unsigned_abs())
}

/// Returns the program and the system that it runs on. An upper bound becomes a limit on its thread's moves, so it
/// needs no row, no slack variable and no thread for that slack.
pub fn encode(mut system: Instance) -> (Machine, Instance) {
    system.add_slacks(|_| true);
    // A negative bound leaves no solution, and a limit of 0 would not say that.
    system.add_bound_rows(|upper| *upper < Int::ZERO || as_limit(upper).is_none());
    system.add_slacks(|_| true);
    let of_columns = depth::move_bounds(&system).into_iter().map(|upper| as_limit(&upper?));
    let move_limits = Some([Some(1)].into_iter().chain(of_columns).collect());
    (Machine { move_limits, ..unary::machine_of(&system) }, system)
}
