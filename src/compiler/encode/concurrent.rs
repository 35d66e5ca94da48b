//! The paper's program with a thread for each column and one for `-b`, so that an order of moves is a schedule.

use super::{depth, unary};
use crate::base::int::Int;
use crate::compiler::program::Machine;
use crate::instance::Instance;

/// A thread counts its moves in an `int`.
fn as_limit(upper: &Int) -> Option<u32> {
    i32::try_from(upper).ok().map(|limit| limit.max(0).unsigned_abs())
}

/// An upper bound limits its thread's moves, which spares it the row, the slack and the slack's thread.
pub fn encode(mut system: Instance) -> (Machine, Instance) {
    system.add_slacks(|_| true);
    // A negative bound leaves no solution, and a limit of 0 would not say that.
    system.add_bound_rows(|upper| *upper < Int::ZERO || as_limit(upper).is_none());
    system.add_slacks(|_| true);
    let of_columns = depth::move_bounds(&system).into_iter().map(|upper| as_limit(&upper?));
    let move_limits = Some([Some(1)].into_iter().chain(of_columns).collect());
    (Machine { move_limits, ..unary::machine_of(&system) }, system)
}
