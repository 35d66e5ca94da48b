//! What every stage needs: numbers, errors, time budgets, text and temporary files.

pub mod budget;
pub mod cleanup;
pub mod error;
pub mod floats;
pub mod int;
pub mod linear;
pub mod output;
pub mod parallel;
pub mod random;
pub mod range;
pub mod sexpr;
pub mod text;
pub mod turns;
