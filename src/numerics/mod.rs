//! This module holds the linear programming, lattice and SAT routines that presolve, the engines and the provers share.

pub mod dixon;
pub mod lattice;
pub mod modular;
pub mod sat;
pub mod simplex;
pub mod widths;
