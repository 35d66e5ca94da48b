//! The flat encoding, which has no loop: it chooses every variable once, and then tests every row.

use super::{binary, depth};
use crate::base::int::{Int, IntExt};
use crate::compiler::program::flat::{Flat, Test, Variable};
use crate::instance::Instance;

/// Returns the program and the system that it runs on. Variable `i` is column `i`. A column without an upper bound gets
/// at most `open_digits` binary digits.
pub fn encode(mut system: Instance, open_digits: usize) -> (Flat, Instance) {
    let bounds = depth::Bounds::of(&system);
    let open_digits = open_digits.min(bounds.open_digits.unwrap_or(0));
    let variable = |(column, upper): (&crate::instance::Column, &Option<Int>)| Variable {
        label: column.name.clone(),
        digits: upper.as_ref().map_or(open_digits, Int::bits).max(1),
    };
    let mut variables: Vec<Variable> = system.columns.iter().zip(&bounds.uppers).map(variable).collect();
    if variables.is_empty() {
        // Hardware checkers have trouble with a circuit that has no inputs.
        variables.push(Variable { label: "nothing".into(), digits: 1 });
    }
    system.add_bound_rows(|upper| upper.is_zero() || binary::needs_row(upper));
    let test = |row: &crate::instance::Row| Test {
        label: row.name.clone(),
        terms: row.terms.clone(),
        range: row.range.clone(),
    };
    (Flat { header: Vec::new(), variables, tests: system.rows.iter().map(test).collect() }, system)
}
