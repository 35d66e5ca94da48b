//! These modules limit, share and release time, cores, child processes and temporary files.

pub mod budget;
pub mod cleanup;
pub mod core_scheduler;
pub mod parallel;
pub mod process_group;
pub mod tuning;
