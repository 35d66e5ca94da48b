//! Lowers each test of a flat program to gates or to an adder, according to its shape. Every back end and the SAT
//! engine use this.
//!
//! Gates never negate each other, so a solver needs only one direction of their definitions.

mod diagram;
#[cfg(test)]
mod tests;

use super::flat::{Flat, Test};
use crate::base::int::{Int, IntExt};
use crate::base::range::Range;

/// An at-most-one constraint of up to this length gets a clause for each pair. A longer one gets a grid.
const MAX_PAIRWISE: usize = 6;
/// A test over a variable with more binary digits is left to an adder, whatever its coefficients.
const MAX_DIGITS: usize = 32;
/// This limit and `MAX_TERMS` keep the sum of a test's weights within a machine word.
const MAX_GOAL_BITS: usize = 36;
const MAX_TERMS: usize = 1 << 24;

/// The condition that one binary digit of a variable equals `value`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Digit {
    pub variable: usize,
    pub position: usize,
    pub value: bool,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Bit {
    Constant(bool),
    Digit(Digit),
    Gate(usize),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Kind {
    All,
    Any,
}

/// A gate with two or more operands. No operand is a constant, and those that are gates come before it.
#[derive(Clone, Debug)]
pub struct Gate {
    pub kind: Kind,
    pub operands: Vec<Bit>,
}

/// A lowered test, which passes exactly if `root` holds and the test's sum lies in `sum`.
pub struct Lowered {
    pub gates: Vec<Gate>,
    pub root: Bit,
    /// The bounds that are left to an adder. Each lies between the sum's least and greatest value.
    pub sum: Range,
}

/// A binary digit with a positive weight.
type Weighted = (Bit, i64);

impl Lowered {
    /// Returns how often each gate is used, counting only what the root depends on. An unneeded gate has 0 uses.
    pub fn uses(&self) -> Vec<usize> {
        let mut uses = vec![0; self.gates.len()];
        if let Bit::Gate(root) = self.root {
            uses[root] = 1;
        }
        for (index, gate) in self.gates.iter().enumerate().rev() {
            for operand in &gate.operands {
                if let (Bit::Gate(operand), true) = (operand, uses[index] > 0) {
                    uses[*operand] += 1;
                }
            }
        }
        uses
    }
}

/// The most nodes of a decision diagram for each term of its test. A larger diagram is replaced by an adder, which
/// keeps the program linear in the instance. The limit counts terms and not binary digits, because adders suit general
/// integers better.
pub const NODES_PER_TERM: usize = 32;

pub fn lower(flat: &Flat, test: &Test) -> Lowered {
    lower_within(flat, test, Some(NODES_PER_TERM))
}

/// Lowers a test with this limit on its decision diagrams. With `None`, a test that can both pass and fail is left to
/// an adder, whatever its shape.
pub fn lower_within(flat: &Flat, test: &Test, nodes_per_term: Option<usize>) -> Lowered {
    let (least, greatest) = flat.span(&test.terms);
    if test.range.intersect(&Range::between(least.clone(), greatest.clone())).is_empty() {
        return Lowered { gates: Vec::new(), root: Bit::Constant(false), sum: Range::ALL };
    }
    let mut builder = Builder { gates: Vec::new(), max_nodes: nodes_per_term.map(|nodes| nodes * test.terms.len()) };
    let mut sides = Vec::new();
    let mut sum = Range::ALL;
    if let Some(lower) = test.range.lower.as_ref().filter(|lower| **lower > least) {
        match builder.side(flat, test, &Int::ONE, lower - &least) {
            Some(bit) => sides.push(bit),
            None => sum.lower = Some(lower.clone()),
        }
    }
    if let Some(upper) = test.range.upper.as_ref().filter(|upper| **upper < greatest) {
        match builder.side(flat, test, &Int::NEG_ONE, &greatest - upper) {
            Some(bit) => sides.push(bit),
            None => sum.upper = Some(upper.clone()),
        }
    }
    if sum != Range::ALL && test.range.point().is_some() {
        // Once the adder is there, an equation only has to fix its output bits, which costs nothing more.
        return Lowered { gates: Vec::new(), root: Bit::Constant(true), sum: test.range.clone() };
    }
    let root = builder.gate(Kind::All, sides);
    Lowered { gates: builder.gates, root, sum }
}

struct Builder {
    gates: Vec<Gate>,
    max_nodes: Option<usize>,
}

impl Builder {
    fn gate(&mut self, kind: Kind, operands: impl IntoIterator<Item = Bit>) -> Bit {
        let neutral = Bit::Constant(kind == Kind::All);
        let decisive = Bit::Constant(kind == Kind::Any);
        let operands: Vec<Bit> = operands.into_iter().filter(|operand| *operand != neutral).collect();
        match operands[..] {
            _ if operands.contains(&decisive) => decisive,
            [] => neutral,
            [only] => only,
            _ => {
                self.gates.push(Gate { kind, operands });
                Bit::Gate(self.gates.len() - 1)
            }
        }
    }

    /// Returns a bit that says whether `sign` times the sum is at least `goal` above its least value, or `None` if that
    /// needs an adder.
    fn side(&mut self, flat: &Flat, test: &Test, sign: &Int, goal: Int) -> Option<Bit> {
        self.max_nodes?;
        let goal =
            goal.small().filter(|_| goal.bits() <= MAX_GOAL_BITS && test.terms.len() <= MAX_TERMS / MAX_DIGITS)?;
        let mut digits = Vec::with_capacity(test.terms.len());
        for (variable, factor) in &test.terms {
            let count = Some(flat.variables[*variable].digits).filter(|&count| count <= MAX_DIGITS)?;
            let value = (factor * sign).positive();
            for position in 0..count {
                // A digit that reaches the goal alone need not weigh more than that.
                let weight = (factor.magnitude() << position).small().map_or(goal, |weight| weight.min(goal));
                digits.push((Bit::Digit(Digit { variable: *variable, position, value }), weight));
            }
        }
        digits.sort_by_key(|digit| -digit.1);
        let before = self.gates.len();
        let side = self.at_least(&digits, goal);
        if side.is_none() {
            self.gates.truncate(before);
        }
        side
    }

    /// Returns a bit that says whether the weights of the digits that hold reach a positive `goal`. The digits must be
    /// sorted by decreasing weight.
    fn at_least(&mut self, digits: &[Weighted], goal: i64) -> Option<Bit> {
        let bits = |digits: &[Weighted]| digits.iter().map(|digit| digit.0).collect::<Vec<_>>();
        let (sufficient, rest) = digits.split_at(digits.partition_point(|digit| digit.1 >= goal));
        let spare = rest.iter().map(|digit| digit.1).sum::<i64>() - goal;
        let (necessary, rest) = rest.split_at(rest.partition_point(|digit| digit.1 > spare));
        let goal = goal - necessary.iter().map(|digit| digit.1).sum::<i64>();
        let others = match rest {
            _ if spare < 0 => Bit::Constant(false),
            _ if goal <= 0 => Bit::Constant(true),
            [.., second, last] if second.1 + last.1 > spare => self.all_but_one(&bits(rest)),
            _ => diagram::at_least(self, rest, goal)?,
        };
        let together = self.gate(Kind::All, bits(necessary).into_iter().chain([others]));
        Some(self.gate(Kind::Any, bits(sufficient).into_iter().chain([together])))
    }

    /// Returns a bit that says whether at most one of `bits` is false. Many bits are arranged in a grid, where two
    /// false ones lie in two rows or in two columns. This is Chen's product encoding (2010).
    fn all_but_one(&mut self, bits: &[Bit]) -> Bit {
        let mut conditions = Vec::new();
        if bits.len() <= MAX_PAIRWISE {
            for (index, &second) in bits.iter().enumerate() {
                for &first in &bits[..index] {
                    conditions.push(self.gate(Kind::Any, [first, second]));
                }
            }
        } else {
            let width = (bits.len() - 1).isqrt() + 1;
            let lines: Vec<Bit> = bits.chunks(width).map(|line| self.gate(Kind::All, line.iter().copied())).collect();
            let columns: Vec<Bit> =
                (0..width).map(|column| self.gate(Kind::All, bits[column..].iter().step_by(width).copied())).collect();
            conditions = vec![self.all_but_one(&lines), self.all_but_one(&columns)];
        }
        self.gate(Kind::All, conditions)
    }
}
