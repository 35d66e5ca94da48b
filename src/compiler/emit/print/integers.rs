//! Prepares a flat program for the languages with unbounded integers, which are Boogie and Horn clauses.
//!
//! Their solvers reason about sums directly, so only tests over single bits keep their gates.

use std::collections::BTreeMap;

use crate::base::int::Int;
use crate::base::range::Range;
use crate::compiler::emit::formula::{Formula, Syntax, formula};
use crate::compiler::program::flat::{Flat, Test};
use crate::compiler::program::test_lowering;

/// An upper bound with more binary digits is written once, as a named constant.
const MAX_SPELLED_DIGITS: usize = 64;

pub struct Body {
    /// The upper bounds that are named constants.
    pub limits: Vec<(String, Int)>,
    /// Each variable's largest value or the name of that value, or `None` for a single bit.
    pub limit_of: Vec<Option<String>>,
    /// A formula for each test.
    pub formulas: Vec<Formula<String>>,
    pub gate_count: usize,
}

impl Body {
    /// Lowers the tests of a flat program. `sum_within` returns the conditions that say that a test's sum lies in a
    /// range.
    pub fn of(flat: &Flat, syntax: &Syntax<'_, String>, sum_within: impl Fn(&Test, &Range) -> Vec<String>) -> Body {
        let mut limits = BTreeMap::new();
        let mut limit_of = Vec::new();
        for variable in &flat.variables {
            limit_of.push(match variable.digits {
                1 => None,
                2..=MAX_SPELLED_DIGITS => Some(variable.largest().to_string()),
                digits => {
                    limits.entry(format!("largest{digits}")).or_insert_with(|| variable.largest());
                    Some(format!("largest{digits}"))
                }
            });
        }
        let mut formulas = Vec::new();
        let mut gate_count = 0;
        for test in &flat.tests {
            if test.terms.iter().all(|term| flat.is_bit(term.0)) {
                let lowered = test_lowering::lower(flat, test);
                let mut gates = formula(&lowered, syntax, &mut gate_count);
                gates.conditions.extend(sum_within(test, &lowered.sum));
                formulas.push(gates);
            } else {
                formulas.push(Formula { definitions: Vec::new(), conditions: sum_within(test, &test.range) });
            }
        }
        Body { limits: limits.into_iter().collect(), limit_of, formulas, gate_count }
    }
}
