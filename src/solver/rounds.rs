//! Lets independent blocks take turns, so that no hard one can hide an easy one.

use std::ops::ControlFlow;

use super::engines::Halt;
use super::race::{HaltReasons, Limits};
use crate::base::resources::budget::Stop;
use crate::base::resources::tuning::blocks::{FIRST_ROUND, GROWTH};

/// `attempt` gets ever more work for each block, until it is done with it or breaks with a result for all.
/// `None` if it is done with every block.
pub fn in_rounds<B, T>(
    mut open: Vec<B>,
    limits: Limits<'_>,
    mut attempt: impl FnMut(&B, u64) -> Result<ControlFlow<T>, HaltReasons>,
) -> Result<Option<T>, HaltReasons> {
    let (mut work, mut given_up) = (FIRST_ROUND, None::<HaltReasons>);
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
