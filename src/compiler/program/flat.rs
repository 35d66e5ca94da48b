//! A flat program has no loop: it chooses every variable once, and then evaluates each test.

use super::{Failure, Step};
use crate::base::int::{Int, IntExt};
use crate::base::linear::{Term, evaluate};
use crate::base::range::Range;
use crate::base::text::{Name, quoted};

#[derive(Clone, Debug)]
pub struct Flat {
    /// The lines of the opening comment, already escaped for use in a comment.
    pub header: Vec<String>,
    /// The variables, of which there is at least one.
    pub variables: Vec<Variable>,
    /// The tests, which must all pass for the target to be reached.
    pub tests: Vec<Test>,
}

/// A variable that takes any value from 0 to `2^digits - 1`.
#[derive(Clone, Debug)]
pub struct Variable {
    pub label: Name,
    /// The number of binary digits, which is at least 1.
    pub digits: usize,
}

/// A test that passes if the sum of the terms lies in the range.
#[derive(Clone, Debug)]
pub struct Test {
    pub label: Name,
    pub terms: Vec<Term>,
    pub range: Range,
}

impl Variable {
    pub fn largest(&self) -> Int {
        (Int::ONE << self.digits) - Int::ONE
    }
}

impl Flat {
    pub fn is_bit(&self, variable: usize) -> bool {
        self.variables[variable].digits == 1
    }

    /// Returns the variable's name, which is a valid identifier in every output language.
    pub fn name_of(&self, variable: usize) -> String {
        format!("{}{}", if self.is_bit(variable) { 'b' } else { 'x' }, variable + 1)
    }

    pub fn names(&self) -> Vec<String> {
        (0..self.variables.len()).map(|variable| self.name_of(variable)).collect()
    }

    /// Returns the least and the greatest value that a sum can have.
    pub fn span(&self, terms: &[Term]) -> (Int, Int) {
        let mut least = Int::ZERO;
        let mut greatest = Int::ZERO;
        for (variable, factor) in terms {
            let extreme = factor * self.variables[*variable].largest();
            if extreme.negative() {
                least += extreme;
            } else {
                greatest += extreme;
            }
        }
        (least, greatest)
    }

    /// Returns the step that chooses these values. Binary digits are numbered consecutively through all variables,
    /// least significant first within each.
    pub fn step_of(&self, values: &[Int]) -> Step {
        let mut step = Vec::new();
        let mut first = 0;
        for (variable, value) in self.variables.iter().zip(values) {
            let ones = (0..variable.digits.min(value.bits())).filter(|&position| value.digit(position));
            step.extend(ones.map(|position| first + position));
            first += variable.digits;
        }
        step
    }

    /// Returns the values that a step chooses. The step must be sorted, as `step_of` returns it.
    pub fn values_of(&self, step: &Step) -> Vec<Int> {
        let mut ones = step.iter().peekable();
        let mut first = 0;
        let mut values = Vec::with_capacity(self.variables.len());
        for variable in &self.variables {
            let mut value = Int::ZERO;
            while let Some(digit) = ones.next_if(|&&digit| digit < first + variable.digits) {
                value += Int::ONE << (digit - first);
            }
            values.push(value);
            first += variable.digits;
        }
        values
    }

    /// Returns the step of the trace that passes every test. It evaluates the sums directly, so that a bug in their
    /// lowering cannot make it accept a wrong trace.
    pub fn replay(&self, trace: &[Step]) -> Result<Vec<Step>, Failure> {
        let first = self.replay_step(trace.first().cloned().unwrap_or_default());
        // A hardware module without registers tests its inputs in every cycle, so any step may be the counterexample.
        first
            .or_else(|failure| trace.iter().skip(1).find_map(|step| self.replay_step(step.clone()).ok()).ok_or(failure))
    }

    fn replay_step(&self, step: Step) -> Result<Vec<Step>, Failure> {
        let values = self.values_of(&step);
        for test in &self.tests {
            let sum = evaluate(&test.terms, &values);
            if !test.range.contains(&sum) {
                let cause =
                    format!("{} is {sum}, and the target needs {}", quoted(&test.label), test.range.around("it"));
                return Err(Failure { step: 1, cause, is_unfinished: false });
            }
        }
        Ok(vec![step])
    }
}
