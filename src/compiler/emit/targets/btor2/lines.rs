//! Writes the numbered lines of BTOR2, and shares their sorts and constants.

use rustc_hash::FxHashMap;

use crate::base::int::{Int, IntExt};
use crate::base::text::comment;
use crate::compiler::emit::print::output::Output;

/// At most this many constants are remembered for sharing, which keeps their table in the processor's cache.
const SHARED_CONSTANTS: usize = 1 << 15;

#[derive(Clone, Copy)]
pub struct Node {
    pub id: usize,
    pub width: usize,
}

pub struct Lines<'a> {
    pub output: Output<'a>,
    last_id: usize,
    sorts: FxHashMap<usize, usize>,
    constants: FxHashMap<(usize, Int), Node>,
}

impl<'a> Lines<'a> {
    pub fn new(output: Output<'a>) -> Lines<'a> {
        Lines { output, last_id: 0, sorts: FxHashMap::default(), constants: FxHashMap::default() }
    }

    pub fn line(&mut self, keyword: &str, numbers: impl IntoIterator<Item = usize>, tail: &str) -> usize {
        let mut digits = itoa::Buffer::new();
        let text = &mut self.output.text;
        self.last_id += 1;
        text.extend([digits.format(self.last_id), " ", keyword]);
        for number in numbers {
            text.push(' ');
            text.push_str(digits.format(number));
        }
        text.push_str(tail);
        self.output.end_line();
        self.last_id
    }

    pub fn sort(&mut self, width: usize) -> usize {
        if let Some(&known) = self.sorts.get(&width) {
            return known;
        }
        let sort = self.line("sort bitvec", [width], "");
        self.sorts.insert(width, sort);
        sort
    }

    pub fn node(&mut self, operator: &str, width: usize, operands: &[usize], tail: &str) -> Node {
        let sort = self.sort(width);
        Node { id: self.line(operator, [sort].into_iter().chain(operands.iter().copied()), tail), width }
    }

    /// Applies an operator whose result is as wide as its operands.
    pub fn apply<const N: usize>(&mut self, operator: &str, operands: &[Node; N]) -> Node {
        self.node(operator, operands[0].width, &operands.map(|operand| operand.id), "")
    }

    pub fn either(&mut self, condition: Node, if_true: Node, if_false: Node) -> Node {
        self.node("ite", if_true.width, &[condition.id, if_true.id, if_false.id], "")
    }

    pub fn extend(&mut self, word: Node, width: usize, signed: bool) -> Node {
        let operator = if signed { "sext" } else { "uext" };
        if width == word.width { word } else { self.node(operator, width, &[word.id, width - word.width], "") }
    }

    pub fn slice(&mut self, word: Node, lowest: usize, width: usize) -> Node {
        if width == word.width { word } else { self.node("slice", width, &[word.id, lowest + width - 1, lowest], "") }
    }

    pub fn constant(&mut self, value: &Int, width: usize) -> Node {
        let key = (width, value.clone());
        if let Some(&known) = self.constants.get(&key) {
            return known;
        }
        // Parsers differ on negative and on long decimals, so those are written in binary.
        let node = match value.small().and_then(|value| usize::try_from(value).ok()) {
            Some(value) if width <= 64 => self.node("constd", width, &[value], ""),
            _ if width > value.bits() + 64 => {
                let narrow = self.constant(value, value.bits() + 1);
                self.extend(narrow, width, true)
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

    pub fn state(&mut self, name: &str, label: &str, width: usize, initial: &Int) -> Node {
        let initial = self.constant(initial, width);
        let state = self.node("state", width, &[], &format!(" {name} ; {}", comment(label)));
        self.apply("init", &[state, initial]);
        state
    }

    /// Declares an array that is always all zeros, and returns the ids of its sort and its state.
    pub fn zeros(&mut self, index_width: usize, width: usize) -> [usize; 2] {
        let sorts = [self.sort(index_width), self.sort(width)];
        let zero = self.constant(&Int::ZERO, width);
        let sort = self.line("sort array", sorts, "");
        let array = self.line("state", [sort], &format!(" zeros_{index_width}_{width}"));
        self.line("init", [sort, array, zero.id], "");
        self.line("next", [sort, array, array], "");
        [sort, array]
    }
}
