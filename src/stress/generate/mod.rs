//! Draws programs whose answer is certain.

pub mod case;
pub mod exclusions;
#[cfg(test)]
mod lost_update;
pub mod models;
#[cfg(test)]
mod tests;
pub mod tool_options;
