//! Linear programming and lattices, for presolve, the engines and the provers alike.

pub mod lattice;
mod modular;
pub mod simplex;
pub mod widths;
