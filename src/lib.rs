//! Decides integer linear programs exactly, and compiles them into Boolean programs.
//!
//! Get a [`Model`] by building it or reading it. Then [`check`] decides it, and [`emit()`] writes a
//! program whose target is reachable exactly when the model is feasible.
//!
//! ```
//! use ilp2bp::{CheckOptions, Model, Verdict};
//!
//! let mut model = Model::new();
//! for coin in ["six", "ten", "fifteen"] {
//!     model.add_variable(coin, 0..)?;
//! }
//! model.add_constraint("pay", &[(6, "six"), (10, "ten"), (15, "fifteen")], 29..=29)?;
//!
//! let report = ilp2bp::check(&model, &CheckOptions::default())?;
//! assert_eq!(report.verdict(), Verdict::Infeasible);
//! # Ok::<(), ilp2bp::Error>(())
//! ```

mod base;
mod check;
mod checkers;
mod circuit;
mod cli;
mod compile;
mod convert;
mod emit;
mod encode;
mod engines;
mod export;
#[cfg(fuzzing)]
#[doc(hidden)]
pub mod fuzzing;
mod generate;
mod instance;
mod lattice;
mod model;
mod presolve;
mod program;
mod read;
mod simplex;
#[cfg(test)]
mod testing;
mod theory;

pub use base::error::Error;
pub use check::{CheckOptions, Engine, Report, Verdict, check};
#[doc(hidden)]
pub use cli::main as run_command_line;
pub use compile::{EmitOptions, emit};
pub use emit::Format;
pub use encode::Encoding;
pub use model::Model;
pub use read::{InputFormat, ReadOptions};
