//! Names, stores, reports and replays what the search has found.

pub mod groups;
pub mod ids;
pub mod ignore;
pub mod junit;
pub mod label;
pub mod published_faults;
pub mod replay;
pub mod report;
pub mod stored;
pub mod summary;
