//! This module reads QOBLIB's market split files. They hold equations over 0/1 variables, and each row ends with its
//! right-hand side.

use super::builder::ModelBuilder;
use super::table::Table;
use crate::base::error::Parsed;
use crate::base::linear::sparse;
use crate::base::range::Range;
use crate::model::Model;

pub fn read(text: &str) -> Parsed<ModelBuilder> {
    let table = Table::read(text, 1)?;
    let mut model = Model::numbered(vec![Range::BINARY; table.columns]);
    for mut row in table.integer_rows()? {
        let rhs = row.pop().expect("the table has one extra column");
        model.push_row(None, sparse(row), Range::exactly(rhs));
    }
    Ok(ModelBuilder::of(model))
}
