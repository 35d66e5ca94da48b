//! Generates models with known answers (`gen`), and turns models into tasks for competitions (`export`).

pub mod export;
pub mod generate;
