//! Runs the tool on a program, and decides whether the result is a fault of the tool.

pub mod benign_causes;
pub mod classify;
pub mod probe;
pub mod runner;
pub mod tally;
