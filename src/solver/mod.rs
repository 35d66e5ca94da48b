//! The solver beside the compiler: embedded engines, and the race that makes a verdict of them.

pub mod check;
pub mod engines;
pub mod irreducible;
pub mod optimize;
pub mod prove;
mod race;
pub mod split;
