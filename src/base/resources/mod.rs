//! Time, cores, child processes and temporary files: how they are limited, shared and given back.

pub mod budget;
pub mod cleanup;
pub mod core_scheduler;
pub mod parallel;
pub mod process_group;
pub mod tuning;
