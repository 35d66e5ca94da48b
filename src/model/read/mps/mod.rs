//! MPS files, free and fixed.

mod fields;
mod sections;

use super::draft::Draft;
use crate::base::error::Parsed;
use fields::Layout;

/// A file that reads as free is taken as free. Only names with spaces need the fixed columns,
/// and those leave a free reading with the wrong number of fields or an unknown name.
pub fn read(text: &str) -> Parsed<Draft> {
    sections::read(text, Layout::Free).or_else(|free| {
        let line = |fault: &crate::base::error::Fault| fault.line(text);
        sections::read(text, Layout::Fixed).map_err(|fixed| if line(&fixed) > line(&free) { fixed } else { free })
    })
}
