//! MPS files, free and fixed.

mod conditions;
mod fields;
mod sections;

use super::ReadOptions;
use super::builder::ModelBuilder;
use crate::base::error::Parsed;
use fields::Layout;

/// A file that reads as free is taken as free. Only names with spaces need the fixed columns,
/// and those leave a free reading with the wrong number of fields or an unknown name.
pub fn read(text: &str, options: &ReadOptions) -> Parsed<ModelBuilder> {
    sections::read(text, Layout::Free, options).or_else(|free| {
        let line = |fault: &crate::base::error::Fault| fault.line(text);
        sections::read(text, Layout::Fixed, options)
            .map_err(|fixed| if line(&fixed) > line(&free) { fixed } else { free })
    })
}
