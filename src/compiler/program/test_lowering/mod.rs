//! Lowers each test of a flat program by its shape, for every back end and for the SAT engine.
//!
//! Gates never negate each other, so a solver needs only one direction of their definitions.

mod diagram;
#[cfg(test)]
mod tests;

use super::flat::{Flat, Test};
use crate::base::int::{Int, IntExt};
use crate::base::range::Range;

/// "At most one" takes a clause for each pair up to this length, and a grid beyond it.
const MAX_PAIRWISE: usize = 6;
/// A test over a wider variable is arithmetic, whatever its coefficients.
const MAX_DIGITS: usize = 32;
/// Keeps the sum of a test's weights within a machine word.
const MAX_GOAL_BITS: usize = 36;
const MAX_TERMS: usize = 1 << 24;

/// Holds if that binary digit of the variable is `value`.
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

/// It has two operands or more. None is a constant, and those that are gates come before it.
#[derive(Clone, Debug)]
pub struct Gate {
    pub kind: Kind,
    pub operands: Vec<Bit>,
}

/// A test passes exactly if `root` holds and its sum lies in `sum`.
pub struct Lowered {
    pub gates: Vec<Gate>,
    pub root: Bit,
    /// The sides that are left to an adder. Each lies within the sum's span.
    pub sum: Range,
}

/// A digit with a positive weight.
type Weighted = (Bit, i64);

impl Lowered {
    /// How often each gate is an operand on the way from the root; 0 if the root does not need it.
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

/// A larger decision diagram gives way to an adder, which keeps the program linear in the instance.
/// This counts terms and not digits, because adders suit general integers better.
pub const NODES_PER_TERM: usize = 32;

pub fn lower(flat: &Flat, test: &Test) -> Lowered {
    lower_within(flat, test, Some(NODES_PER_TERM))
}

/// With `None`, a test that can pass and can fail is left to its sum, whatever its shape.
pub fn lower_within(flat: &Flat, test: &Test, nodes_per_term: Option<usize>) -> Lowered {
    let (least, greatest) = flat.span(&test.terms);
    if test.range.intersect(&Range::between(least.clone(), greatest.clone())).is_empty() {
        return Lowered { gates: Vec::new(), root: Bit::Constant(false), sum: Range::ALL };
    }
    let mut builder = Builder { gates: Vec::new(), max_nodes: nodes_per_term.map(|nodes| nodes * test.terms.len()) };
    let (mut sides, mut sum) = (Vec::new(), Range::ALL);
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
        // Once the adder is there, an equation fixes its output bits for nothing.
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
        let (neutral, decisive) = (Bit::Constant(kind == Kind::All), Bit::Constant(kind == Kind::Any));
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

    /// Whether `sign` times the sum is at least `goal` above its least value; `None` for an adder.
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

    /// Whether the weights of the digits that hold reach a positive goal. The heaviest comes first.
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

    /// Whether at most one bit fails. In a grid, two that fail lie in two lines or in two columns.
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
