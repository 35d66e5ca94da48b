//! BTOR2, with only the operators that every parser knows.

use std::io::{self, Write};

use rustc_hash::FxHashMap;

use super::{Style, commented};
use crate::base::int::{Int, IntExt};
use crate::base::range::Range;
use crate::base::text::comment;
use crate::compiler::circuit::flat::{balanced, passes};
use crate::compiler::circuit::{Circuit, Logic, stored_width, within};
use crate::compiler::program::flat::{Flat, Variable};
use crate::compiler::program::{Machine, Program, Selection};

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
    has_tables: bool,
    /// By the widths of index and entry: the sort, and a state that is 0 everywhere for ever.
    empty_tables: FxHashMap<[usize; 2], [usize; 2]>,
}

/// A constant array. Its entry 0 is 0.
struct Table {
    id: usize,
    index_width: usize,
    width: usize,
}

/// Constants are shared up to this many, which keeps the table in the processor's cache.
const SHARED_CONSTANTS: usize = 1 << 15;

pub fn write(program: &Program, style: Style, out: &mut dyn Write) -> io::Result<()> {
    writeln!(out, "{}", commented(program.header(), ";"))?;
    let mut printer = Printer {
        out,
        result: Ok(()),
        text: String::new(),
        last_id: 0,
        sorts: FxHashMap::default(),
        constants: FxHashMap::default(),
        has_tables: style == Style::Tables,
        empty_tables: FxHashMap::default(),
    };
    let target = match program {
        Program::Looping(machine) => print_looping(machine, &mut printer),
        Program::Flat(flat) => print_flat(flat, &mut printer),
    };
    printer.line("bad", [target.id], " target");
    printer.flush();
    printer.result
}

fn print_flat(flat: &Flat, printer: &mut Printer<'_>) -> Node {
    let input = |(index, variable): (usize, &Variable)| {
        printer.node("input", variable.digits, &[], &format!(" {} ; {}", flat.name_of(index), comment(&variable.label)))
    };
    let words: Vec<Node> = flat.variables.iter().enumerate().map(input).collect();
    let done = printer.state("done", "the first step is over", 1, &Int::ZERO);
    let mut results = Vec::with_capacity(flat.tests.len());
    for test in &flat.tests {
        printer.text += &format!("; {}\n", comment(&test.label));
        results.push(passes(printer, flat, test, &words));
    }
    printer.text += "; All tests together.\n";
    let truth = printer.truth();
    printer.node("next", 1, &[done.id, truth.id], "");
    results.push(printer.not(done));
    printer.all(results)
}

fn print_looping(program: &Machine, printer: &mut Printer<'_>) -> Node {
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
    let transition = Circuit::of(program).transition(printer, &state, stuck, &inputs);
    for (word, next) in state.iter().zip(&transition.next).chain([(&stuck, &transition.next_stuck)]) {
        printer.node("next", word.width, &[word.id, next.id], "");
    }
    transition.bad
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

    fn sort(&mut self, width: usize) -> usize {
        self.sorts.get(&width).copied().unwrap_or_else(|| {
            let sort = self.line("sort bitvec", [width], "");
            self.sorts.insert(width, sort);
            sort
        })
    }

    /// The values are its entries from 1 on.
    fn table(&mut self, values: &[Int], width: usize) -> Table {
        let index_width = Int::from(values.len()).bits().max(1);
        let [sort, mut id] = self.empty_tables.get(&[index_width, width]).copied().unwrap_or_else(|| {
            let (sorts, zero) = ([self.sort(index_width), self.sort(width)], self.constant(&Int::ZERO, width));
            let sort = self.line("sort array", sorts, "");
            let empty = self.line("state", [sort], &format!(" zeros_{index_width}_{width}"));
            self.line("init", [sort, empty, zero.id], "");
            self.line("next", [sort, empty, empty], "");
            self.empty_tables.insert([index_width, width], [sort, empty]);
            [sort, empty]
        });
        for (index, value) in (1usize..).zip(values) {
            let (index, value) = (self.constant(&index.into(), index_width), self.constant(value, width));
            id = self.line("write", [sort, id, index.id, value.id], "");
        }
        Table { id, index_width, width }
    }

    /// The table's value at this place of its list if the bit is set, and else 0.
    fn entry_if(&mut self, table: &Table, place: usize, bit: Node) -> Node {
        let [own, none] = [place + 1, 0].map(|index| self.constant(&index.into(), table.index_width));
        let index = self.node("ite", table.index_width, &[bit.id, own.id, none.id], "");
        self.node("read", table.width, &[table.id, index.id], "")
    }

    /// The sum at this width, with its factors read from a table.
    fn sum_by_table(&mut self, terms: &[(&Node, &Int)], width: usize) -> Node {
        let table = self.table(&terms.iter().map(|term| term.1.clone()).collect::<Vec<_>>(), width);
        let mut parts = Vec::new();
        for (place, &(word, _)) in terms.iter().enumerate() {
            parts.push(if word.width == 1 {
                self.entry_if(&table, place, *word)
            } else {
                let truth = self.truth();
                let (factor, word) = (self.entry_if(&table, place, truth), self.extend(word, width, false));
                self.node("mul", width, &[word.id, factor.id], "")
            });
        }
        let sum = balanced(parts, |left, right| self.node("add", width, &[left.id, right.id], ""));
        sum.unwrap_or_else(|| self.constant(&Int::ZERO, width))
    }

    fn node(&mut self, operator: &str, width: usize, operands: &[usize], tail: &str) -> Node {
        let sort = self.sort(width);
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
            _ if width > value.bits() + 64 => {
                let narrow = self.constant(value, value.bits() + 1);
                self.extend(&narrow, width, true)
            }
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

    /// A balanced tree in which each adder is just wide enough; `None` for no terms.
    fn sum_of_magnitudes<'a>(&mut self, terms: impl Iterator<Item = &'a (&'a Node, &'a Int)>) -> Option<Node> {
        // Each part with its greatest value.
        let mut parts: Vec<(Node, Int)> = Vec::new();
        for (word, factor) in terms {
            let greatest = factor.magnitude() * ((Int::ONE << word.width) - Int::ONE);
            let (width, factor) = (greatest.bits(), factor.magnitude());
            let part = if factor.is_one() {
                **word
            } else if word.width == 1 {
                let (factor, zero) = (self.constant(&factor, width), self.constant(&Int::ZERO, width));
                self.node("ite", width, &[word.id, factor.id, zero.id], "")
            } else {
                let (factor, word) = (self.constant(&factor, width), self.extend(word, width, false));
                self.node("mul", width, &[word.id, factor.id], "")
            };
            parts.push((part, greatest));
        }
        parts.sort_by_key(|part| part.0.width);
        let sum = balanced(parts, |left, right| {
            let greatest = left.1 + right.1;
            let [left, right] = [left.0, right.0].map(|part| self.extend(&part, greatest.bits(), false));
            (self.node("add", greatest.bits(), &[left.id, right.id], ""), greatest)
        });
        sum.map(|sum| sum.0)
    }

    fn signed_sum(&mut self, terms: &[(&Node, &Int)], width: usize) -> Node {
        let [added, subtracted] = [false, true].map(|is_negative| {
            let part = self.sum_of_magnitudes(terms.iter().filter(|term| term.1.negative() == is_negative));
            part.map(|part| self.extend(&part, width, false))
        });
        let added = added.unwrap_or_else(|| self.constant(&Int::ZERO, width));
        subtracted.map_or(added, |subtracted| self.node("sub", width, &[added.id, subtracted.id], ""))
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

    fn or(&mut self, left: Node, right: Node) -> Node {
        self.node("or", 1, &[left.id, right.id], "")
    }

    fn bit(&mut self, word: &Node, position: usize) -> Node {
        self.slice(word, position, 1)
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
        if self.has_tables && !amounts.is_empty() {
            let chosen =
                self.sum_by_table(&amounts.iter().map(|(bit, amount)| (bit, *amount)).collect::<Vec<_>>(), width);
            return self.node("add", width, &[base.id, chosen.id], "");
        }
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

    fn sum_within(&mut self, terms: &[(&Node, &Int)], (least, greatest): (Int, Int), range: &Range) -> Vec<Node> {
        // Room for a side plus 1, and a sign.
        let width = least.bits().max(greatest.bits()) + 2;
        let sum = if self.has_tables { self.sum_by_table(terms, width) } else { self.signed_sum(terms, width) };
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
