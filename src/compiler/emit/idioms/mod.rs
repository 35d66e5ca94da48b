//! Idioms are other ways to store a value, to compute it or to run a statement, which do not change what a program
//! does. They test how a checker handles a language's constructs. See `docs/idioms.md`.
//!
//! `catalogue` loads them from TOML, `placement` chooses their sites in a tree, and `expansion` fills in their
//! templates.

pub mod btor2;
mod catalogue;
mod constants;
mod declarations;
mod definition;
mod definition_rules;
mod expansion;
pub mod horn;
mod idiom;
mod languages;
mod placeholders;
mod placement;
mod samples;
mod scalars;
#[cfg(test)]
mod tests;
mod threads;
pub mod tokens;
mod variation;
mod verilog_constants;

pub use catalogue::{built_in, read_idioms, select, to_toml};
pub use declarations::opening_lines;
pub use definition::{Feature, Standing};
pub use definition_rules::OPTION_PREFIX;
pub use expansion::expand;
pub use idiom::Idiom;
pub use placement::place;
pub use samples::{Sample, Sampler};
pub use variation::Variation;
