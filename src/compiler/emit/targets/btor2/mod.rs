//! Writes a program in BTOR2. The plain style uses only the operators that every parser knows.

mod lines;

use std::io::{self, Write};

pub use lines::{Lines, Node};

use crate::base::int::{Int, IntExt};
use crate::base::range::Range;
use crate::base::text::comment;
use crate::compiler::circuit::flat::{balanced, passes};
use crate::compiler::circuit::{Circuit, Logic, stored_width, within};
use crate::compiler::emit::print::commented;
use crate::compiler::emit::print::output::Output;
use crate::compiler::program::{Flat, Machine, Program, Selection};

/// How a style writes arithmetic in BTOR2. The default methods give the plain style.
pub trait Arithmetic {
    /// Returns a node with the same value as `word`. It is called on each result of a gate or a sum, and on each word
    /// that is compared, so that a style can insert idioms.
    fn wrap_result(&mut self, _lines: &mut Lines<'_>, word: Node) -> Node {
        word
    }

    /// Returns `base` plus each amount whose bit is set. `exclusive` promises that at most one bit is set.
    fn add_chosen(&mut self, lines: &mut Lines<'_>, base: Node, amounts: &[(Node, &Int)], exclusive: bool) -> Node {
        let zero = lines.constant(&Int::ZERO, base.width);
        let mut sum = base;
        let mut picked = zero;
        for &(bit, amount) in amounts {
            let amount = lines.constant(amount, base.width);
            picked = lines.either(bit, amount, if exclusive { picked } else { zero });
            if !exclusive {
                sum = lines.apply("add", &[sum, picked]);
            }
        }
        if exclusive { lines.apply("add", &[sum, picked]) } else { sum }
    }

    /// Returns the sum of unsigned words times their coefficients.
    fn sum(&mut self, lines: &mut Lines<'_>, terms: &[(&Node, &Int)], width: usize) -> Node {
        let [added, subtracted] = [false, true].map(|is_negative| {
            let part = sum_of_magnitudes(lines, terms.iter().filter(|term| term.1.negative() == is_negative))?;
            Some(lines.extend(part, width, false))
        });
        let added = added.unwrap_or_else(|| lines.constant(&Int::ZERO, width));
        subtracted.map_or(added, |subtracted| lines.apply("sub", &[added, subtracted]))
    }
}

/// Adds the terms, without their signs, in a balanced tree whose adders are just wide enough. Returns `None` if there
/// are no terms.
fn sum_of_magnitudes<'a>(lines: &mut Lines<'_>, terms: impl Iterator<Item = &'a (&'a Node, &'a Int)>) -> Option<Node> {
    // Each part is paired with its greatest value.
    let mut parts: Vec<(Node, Int)> = Vec::new();
    for &(&word, factor) in terms {
        let factor = factor.magnitude();
        let greatest = &factor * ((Int::ONE << word.width) - Int::ONE);
        let width = greatest.bits();
        let part = if factor.is_one() {
            word
        } else if word.width == 1 {
            let [factor, zero] = [&factor, &Int::ZERO].map(|value| lines.constant(value, width));
            lines.either(word, factor, zero)
        } else {
            let factor = lines.constant(&factor, width);
            let word = lines.extend(word, width, false);
            lines.apply("mul", &[word, factor])
        };
        parts.push((part, greatest));
    }
    parts.sort_by_key(|part| part.0.width);
    let sum = balanced(parts, |left, right| {
        let greatest = left.1 + right.1;
        let operands = [left.0, right.0].map(|part| lines.extend(part, greatest.bits(), false));
        (lines.apply("add", &operands), greatest)
    });
    sum.map(|sum| sum.0)
}

struct Printer<'a, A> {
    lines: Lines<'a>,
    style: A,
}

pub fn write(program: &Program, style: impl Arithmetic, out: &mut dyn Write) -> io::Result<()> {
    writeln!(out, "{}", commented(program.header(), ";"))?;
    let mut printer = Printer { lines: Lines::new(Output::new(out)), style };
    let target = match program {
        Program::Looping(machine) => printer.looping(machine),
        Program::Flat(flat) => printer.flat(flat),
    };
    printer.lines.line("bad", [target.id], " target");
    printer.lines.output.finish()
}

impl<A: Arithmetic> Printer<'_, A> {
    fn flat(&mut self, flat: &Flat) -> Node {
        let mut words = Vec::new();
        for (index, variable) in flat.variables.iter().enumerate() {
            let tail = format!(" {} ; {}", flat.name_of(index), comment(&variable.label));
            words.push(self.lines.node("input", variable.digits, &[], &tail));
        }
        let done = self.lines.state("done", "the first step is over", 1, &Int::ZERO);
        let mut results = Vec::with_capacity(flat.tests.len());
        for test in &flat.tests {
            self.lines.output.text += &format!("; {}\n", comment(&test.label));
            results.push(passes(self, flat, test, &words));
        }
        self.lines.output.text += "; All tests together.\n";
        let truth = self.truth();
        self.lines.apply("next", &[done, truth]);
        results.push(self.not(done));
        self.all(results)
    }

    fn looping(&mut self, program: &Machine) -> Node {
        let mut inputs = Vec::new();
        for (index, (name, width)) in program.input_names().into_iter().zip(program.input_widths()).enumerate() {
            let label = match program.selection {
                Selection::ExactlyOne => {
                    let moves = program.choices.iter().enumerate();
                    moves.map(|(number, choice)| format!("\n; pick = {number}: {}", comment(&choice.label))).collect()
                }
                Selection::AnySubset => format!(" ; {}", comment(&program.choices[index].label)),
            };
            inputs.push(self.lines.node("input", width, &[], &format!(" {name}{label}")));
        }
        let mut state = Vec::new();
        for register in &program.registers {
            state.push(self.lines.state(&register.name, &register.label, stored_width(register), &register.initial));
        }
        let stuck = self.lines.state("stuck", "a step was not allowed", 1, &Int::ZERO);
        let transition = Circuit::of(program).transition(self, &state, stuck, &inputs);
        for (&word, &next) in state.iter().zip(&transition.next).chain([(&stuck, &transition.next_stuck)]) {
            self.lines.apply("next", &[word, next]);
        }
        transition.bad
    }

    fn compare(&mut self, operator: &str, word: &Node, value: &Int) -> Node {
        let word = self.style.wrap_result(&mut self.lines, *word);
        let value = self.lines.constant(value, word.width);
        self.lines.node(operator, 1, &[word.id, value.id], "")
    }

    fn gate(&mut self, operator: &str, operands: [Node; 2]) -> Node {
        let result = self.lines.apply(operator, &operands);
        self.style.wrap_result(&mut self.lines, result)
    }
}

impl<A: Arithmetic> Logic for Printer<'_, A> {
    type Bit = Node;
    type Word = Node;

    fn truth(&mut self) -> Node {
        self.lines.constant(&Int::ONE, 1)
    }

    fn not(&mut self, bit: Node) -> Node {
        self.lines.apply("not", &[bit])
    }

    fn and(&mut self, left: Node, right: Node) -> Node {
        self.gate("and", [left, right])
    }

    fn or(&mut self, left: Node, right: Node) -> Node {
        self.gate("or", [left, right])
    }

    fn bit(&mut self, word: &Node, position: usize) -> Node {
        self.slice(word, position, 1)
    }

    fn extend(&mut self, word: &Node, width: usize, signed: bool) -> Node {
        self.lines.extend(*word, width, signed)
    }

    fn slice(&mut self, word: &Node, lowest: usize, width: usize) -> Node {
        self.lines.slice(*word, lowest, width)
    }

    fn add_chosen(&mut self, base: &Node, amounts: &[(Node, &Int)], exclusive: bool) -> Node {
        let sum = self.style.add_chosen(&mut self.lines, *base, amounts, exclusive);
        self.style.wrap_result(&mut self.lines, sum)
    }

    fn sum_within(&mut self, terms: &[(&Node, &Int)], (least, greatest): (Int, Int), range: &Range) -> Vec<Node> {
        // The two extra bits make room for a bound plus 1, and for a sign.
        let width = least.bits().max(greatest.bits()) + 2;
        let sum = self.style.sum(&mut self.lines, terms, width);
        let mut conditions = Vec::new();
        within(self, &sum, range, &mut conditions);
        conditions
    }

    fn equals(&mut self, word: &Node, value: &Int) -> Node {
        self.compare("eq", word, value)
    }

    fn at_least(&mut self, word: &Node, value: &Int) -> Node {
        self.compare("sgte", word, value)
    }
}
