//! The compiler from integer linear programs to Boolean programs.
//!
//! `encode` turns an instance into a `program`, and `emit` prints that in an output format. The hardware formats and
//! the SAT solver get it by way of `circuit`. `compile` runs these stages on a model.

pub mod circuit;
pub mod compile;
pub mod emit;
pub mod encode;
pub mod program;
