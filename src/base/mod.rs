//! This module holds the utilities that every stage needs: numbers, errors, time budgets, text and temporary files.

pub mod activities;
pub mod error;
pub mod floats;
pub mod int;
pub mod interval;
pub mod linear;
pub mod output;
pub mod random;
pub mod range;
pub mod rational;
pub mod resources;
pub mod scale;
pub mod sexpr;
pub mod sum;
pub mod text;
pub mod union_find;
