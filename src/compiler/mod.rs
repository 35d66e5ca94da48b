//! The compiler: an instance becomes a Boolean program, and that becomes text or a circuit.

pub mod circuit;
pub mod compile;
pub mod emit;
pub mod encode;
pub mod program;
