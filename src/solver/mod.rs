//! Solves models: decides feasibility, finds optima, writes certificates, finds infeasible cores, and splits a model
//! into parts for a cluster.

mod cases;
pub mod check;
pub mod engines;
pub mod irreducible;
pub mod optimize;
mod options;
mod portfolio;
pub mod prove;
mod race;
pub mod relax;
pub mod rounding_warnings;
mod rounds;
pub mod search;
pub mod split;
