//! BTOR2, with only the operators that every parser knows.

use std::io::{self, Write};

use rustc_hash::FxHashMap;

use super::commented;
use crate::base::int::{Int, IntExt};
use crate::base::text::comment;
use crate::compiler::circuit::{Circuit, Logic, stored_width};
use crate::compiler::program::{Program, Selection};

#[derive(Clone, Copy)]
struct Node {
    id: usize,
    width: usize,
}

struct Printer<'a> {
    out: &'a mut dyn Write,
    result: io::Result<()>,
    text: String,
    last_id: usize,
    sorts: FxHashMap<usize, usize>,
    constants: FxHashMap<(usize, Int), Node>,
}

/// Constants are shared up to this many, which keeps the table in the processor's cache.
const SHARED_CONSTANTS: usize = 1 << 15;

pub fn write(program: &Program, out: &mut dyn Write) -> io::Result<()> {
    writeln!(out, "{}", commented(program, ";"))?;
    let mut printer = Printer {
        out,
        result: Ok(()),
        text: String::new(),
        last_id: 0,
        sorts: FxHashMap::default(),
        constants: FxHashMap::default(),
    };
    let mut inputs = Vec::new();
    for (index, (name, width)) in program.input_names().into_iter().zip(program.input_widths()).enumerate() {
        let label = match program.selection {
            Selection::ExactlyOne => {
                let moves = program.choices.iter().enumerate();
                moves.map(|(number, choice)| format!("\n; pick = {number}: {}", comment(&choice.label))).collect()
            }
            Selection::AnySubset => format!(" ; {}", comment(&program.choices[index].label)),
        };
        inputs.push(printer.node("input", width, &[], &format!(" {name}{label}")));
    }
    let registers = program.registers.iter();
    let state: Vec<Node> = registers
        .map(|register| printer.state(&register.name, &register.label, stored_width(register), &register.initial))
        .collect();
    let stuck = printer.state("stuck", "a step was not allowed", 1, &Int::ZERO);
    let machine = Circuit::of(program).machine(&mut printer, &state, stuck, &inputs);
    for (word, next) in state.iter().zip(&machine.next).chain([(&stuck, &machine.next_stuck)]) {
        printer.node("next", word.width, &[word.id, next.id], "");
    }
    printer.line("bad", [machine.bad.id], " target");
    printer.flush();
    printer.result
}

impl Printer<'_> {
    fn flush(&mut self) {
        if self.result.is_ok() {
            self.result = self.out.write_all(self.text.as_bytes());
        }
        self.text.clear();
    }

    fn line(&mut self, keyword: &str, numbers: impl IntoIterator<Item = usize>, tail: &str) -> usize {
        let mut digits = itoa::Buffer::new();
        self.last_id += 1;
        self.text.extend([digits.format(self.last_id), " ", keyword]);
        for number in numbers {
            self.text.push(' ');
            self.text.push_str(digits.format(number));
        }
        self.text.push_str(tail);
        self.text.push('\n');
        if self.text.len() >= 1 << 16 {
            self.flush();
        }
        self.last_id
    }

    fn node(&mut self, operator: &str, width: usize, operands: &[usize], tail: &str) -> Node {
        let sort = self.sorts.get(&width).copied().unwrap_or_else(|| {
            let sort = self.line("sort bitvec", [width], "");
            self.sorts.insert(width, sort);
            sort
        });
        Node { id: self.line(operator, [sort].into_iter().chain(operands.iter().copied()), tail), width }
    }

    fn constant(&mut self, value: &Int, width: usize) -> Node {
        let key = (width, value.clone());
        if let Some(&known) = self.constants.get(&key) {
            return known;
        }
        // Parsers differ on negative and on long decimals, so those are written in binary.
        let node = match value.small().and_then(|value| usize::try_from(value).ok()) {
            Some(value) if width <= 64 => self.node("constd", width, &[value], ""),
            _ => {
                let unsigned = value.modulo(&(Int::ONE << width));
                let bits = (0..width).rev().map(|position| if unsigned.digit(position) { '1' } else { '0' });
                self.node("const", width, &[], &[' '].into_iter().chain(bits).collect::<String>())
            }
        };
        if self.constants.len() == SHARED_CONSTANTS {
            self.constants.clear();
        }
        self.constants.insert(key, node);
        node
    }

    fn state(&mut self, name: &str, label: &str, width: usize, initial: &Int) -> Node {
        let initial = self.constant(initial, width);
        let state = self.node("state", width, &[], &format!(" {name} ; {}", comment(label)));
        self.node("init", width, &[state.id, initial.id], "");
        state
    }

    fn compare(&mut self, operator: &str, word: &Node, value: &Int) -> Node {
        let value = self.constant(value, word.width);
        self.node(operator, 1, &[word.id, value.id], "")
    }
}

impl Logic for Printer<'_> {
    type Bit = Node;
    type Word = Node;

    fn truth(&mut self) -> Node {
        self.constant(&Int::ONE, 1)
    }

    fn not(&mut self, bit: Node) -> Node {
        self.node("not", 1, &[bit.id], "")
    }

    fn and(&mut self, left: Node, right: Node) -> Node {
        self.node("and", 1, &[left.id, right.id], "")
    }

    fn lowest_bit(&mut self, word: &Node) -> Node {
        self.slice(word, 0, 1)
    }

    fn extend(&mut self, word: &Node, width: usize, signed: bool) -> Node {
        let operator = if signed { "sext" } else { "uext" };
        if width == word.width { *word } else { self.node(operator, width, &[word.id, width - word.width], "") }
    }

    fn slice(&mut self, word: &Node, lowest: usize, width: usize) -> Node {
        if width == word.width { *word } else { self.node("slice", width, &[word.id, lowest + width - 1, lowest], "") }
    }

    fn add_chosen(&mut self, base: &Node, amounts: &[(Node, &Int)], exclusive: bool) -> Node {
        let width = base.width;
        let zero = self.constant(&Int::ZERO, width);
        let (mut sum, mut picked) = (*base, zero);
        for (bit, amount) in amounts {
            let amount = self.constant(amount, width);
            picked = self.node("ite", width, &[bit.id, amount.id, if exclusive { picked.id } else { zero.id }], "");
            if !exclusive {
                sum = self.node("add", width, &[sum.id, picked.id], "");
            }
        }
        if exclusive { self.node("add", width, &[sum.id, picked.id], "") } else { sum }
    }

    fn equals(&mut self, word: &Node, value: &Int) -> Node {
        self.compare("eq", word, value)
    }

    fn at_least(&mut self, word: &Node, value: &Int) -> Node {
        self.compare("sgte", word, value)
    }
}
