//! Solves independent blocks in rounds of growing work, so that a hard block cannot keep an easy one from being
//! decided.

use std::ops::ControlFlow;

use super::engines::Halt;
use super::race::{HaltReasons, Limits};
use crate::base::resources::budget::Stop;
use crate::base::resources::tuning::blocks::{FIRST_ROUND, GROWTH};

/// Calls `attempt` on each unfinished block, with more work in each round. It returns `Continue` when the block is
/// finished, or `Break` with a result for the whole model. The result is `None` if every block was finished.
pub fn in_rounds<B, T>(
    mut open: Vec<B>,
    limits: Limits<'_>,
    mut attempt: impl FnMut(&B, u64) -> Result<ControlFlow<T>, HaltReasons>,
) -> Result<Option<T>, HaltReasons> {
    let mut work = FIRST_ROUND;
    let mut given_up = None::<HaltReasons>;
    while !open.is_empty() {
        let round_work = if open.len() == 1 { u64::MAX } else { work };
        for block in std::mem::take(&mut open) {
            match attempt(&block, round_work) {
                Ok(ControlFlow::Break(result)) => return Ok(Some(result)),
                Ok(ControlFlow::Continue(())) => {}
                Err(halts) if limits.are_reached() => return Err(halts),
                Err(halts) if halts.0.iter().any(|halt| matches!(halt, Halt::Stopped(Stop::RaceOver))) => {
                    open.push(block)
                }
                Err(halts) => given_up.get_or_insert_default().0.extend(halts.0),
            }
        }
        work = work.saturating_mul(GROWTH);
    }
    given_up.map_or(Ok(None), Err)
}
