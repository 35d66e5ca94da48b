//! Writes SMT-LIB terms over integers or over bit-vectors.

use crate::base::int::{Int, IntExt};
use crate::base::range::Range;
use crate::base::text::smt_integer;
use crate::compiler::emit::lower::comparisons;
use crate::compiler::emit::tree::Operator;

#[derive(Clone, Copy, PartialEq)]
pub enum Sort {
    Bool,
    Int,
    /// Bit-vectors of this width, which are compared as signed numbers.
    Bits(usize),
}

impl std::fmt::Display for Sort {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Sort::Bool => f.write_str("Bool"),
            Sort::Int => f.write_str("Int"),
            Sort::Bits(width) => write!(f, "(_ BitVec {width})"),
        }
    }
}

/// Applies the operator to the operands. A single operand is returned as it is.
pub fn applied(operator: &str, operands: &[String]) -> String {
    if let [only] = operands { only.clone() } else { format!("({operator} {})", operands.join(" ")) }
}

impl Sort {
    pub fn constant(self, value: &Int) -> String {
        match self {
            Sort::Bits(width) => format!("(_ bv{} {width})", value.modulo(&(Int::ONE << width))),
            Sort::Bool | Sort::Int => smt_integer(value).to_string(),
        }
    }

    pub fn sum(self, terms: &[String]) -> String {
        match self {
            _ if terms.is_empty() => self.constant(&Int::ZERO),
            Sort::Bits(_) => applied("bvadd", terms),
            Sort::Bool | Sort::Int => applied("+", terms),
        }
    }

    pub fn product(self, factor: &Int, term: &str) -> String {
        match self {
            _ if factor.is_one() => term.to_owned(),
            Sort::Bits(_) => format!("(bvmul {} {term})", self.constant(factor)),
            Sort::Bool | Sort::Int => format!("(* {} {term})", self.constant(factor)),
        }
    }

    /// Returns a term that is `amount` if the condition holds, and 0 otherwise.
    pub fn amount_if(self, condition: &str, amount: &Int) -> String {
        match self {
            Sort::Bits(_) => format!("(ite {condition} {} {})", self.constant(amount), self.constant(&Int::ZERO)),
            // Writing it as a product lets solvers see that it is linear.
            Sort::Bool | Sort::Int => self.product(amount, &format!("(ite {condition} 1 0)")),
        }
    }

    /// Returns conditions that together say that a term lies in the range.
    pub fn within(self, term: &str, range: &Range) -> Vec<String> {
        let condition = |(operator, value): (Operator, Int)| {
            let operator = match (operator, self) {
                (Operator::Equal, _) => "=",
                (Operator::AtLeast, Sort::Bits(_)) => "bvsge",
                (Operator::AtMost, Sort::Bits(_)) => "bvsle",
                _ => operator.symbol(),
            };
            format!("({operator} {term} {})", self.constant(&value))
        };
        comparisons(range).into_iter().map(condition).collect()
    }
}
