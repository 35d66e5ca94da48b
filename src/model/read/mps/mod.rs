//! This module reads MPS files, in both the free and the fixed layout.

mod conditions;
mod fields;
mod sections;

use super::ReadOptions;
use super::builder::ModelBuilder;
use crate::base::error::Parsed;
use fields::Layout;

/// Reads the file as free MPS, and as fixed MPS if that fails. Only names with spaces need the fixed columns, and such
/// names make the free reading fail with a wrong number of fields or an unknown name.
pub fn read(text: &str, options: &ReadOptions) -> Parsed<ModelBuilder> {
    sections::read(text, Layout::Free, options).or_else(|free| {
        let line = |fault: &crate::base::error::Fault| fault.line(text);
        sections::read(text, Layout::Fixed, options)
            .map_err(|fixed| if line(&fixed) > line(&free) { fixed } else { free })
    })
}
