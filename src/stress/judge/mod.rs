//! Runs the tool on a program, and decides whether it has done wrong.

pub mod benign_causes;
pub mod classify;
pub mod probe;
pub mod runner;
pub mod tally;
