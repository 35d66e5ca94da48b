//! Generates random SystemVerilog expressions of mixed widths and signs, and evaluates them by the standard's rules
//! (IEEE 1800, 11.6 and 11.8).

use super::constants::{Constant, Request};
use super::scalars::INT;
use crate::base::random::Random;

/// The width of the variable that the expression is assigned to.
const RESULT_WIDTH: u32 = 16;
const MAX_LEAF_WIDTH: i64 = 9;

const ARITHMETIC: &[&str] = &["+", "-", "*", "/", "%", "&", "|", "^", "~^", "negate", "~"];
const SHIFTS: &[&str] = &["<<", ">>", ">>>", ">>>", "+"];
const COMPARISONS: &[&str] = &["<", ">=", "==", "!=", "&&", "!", "reduce", "-"];
const MIXTURES: &[&str] = &["?", "concatenate", "$signed", "$unsigned", "+", "negate", ">>>", "<"];

struct Node {
    text: String,
    /// The self-determined width, which applies where no context decides it. The same holds for `is_signed`.
    width: u32,
    is_signed: bool,
    operator: &'static str,
    operands: Vec<Node>,
    /// The bit pattern, if the node is a leaf.
    bits: i128,
}

/// Returns the number that the lowest `width` bits stand for.
fn read(bits: i128, width: u32, is_signed: bool) -> i128 {
    let unsigned = bits.rem_euclid(1 << width);
    if is_signed && unsigned >> (width - 1) == 1 { unsigned - (1 << width) } else { unsigned }
}

impl Node {
    fn own_value(&self) -> Option<i128> {
        self.value(self.width, self.is_signed)
    }

    fn own_bits(&self) -> Option<i128> {
        Some(read(self.own_value()?, self.width, false))
    }

    /// Returns the value in a context of this width and sign, or `None` if the expression divides by zero.
    fn value(&self, width: u32, is_signed: bool) -> Option<i128> {
        let within = |index: usize| self.operands[index].value(width, is_signed);
        let is_true = |index: usize| Some(self.operands[index].own_value()? != 0);
        let distance = || Some(self.operands[1].own_bits()?.min(width.into()));
        let compared = || {
            let [left, right] = &self.operands[..] else { unreachable!("a comparison has two sides") };
            let side = |own: &Node| own.value(left.width.max(right.width), left.is_signed && right.is_signed);
            Some(side(left)?.cmp(&side(right)?))
        };
        let value = match self.operator {
            "+" => within(0)? + within(1)?,
            "-" => within(0)? - within(1)?,
            "*" => within(0)? * within(1)?,
            "/" => within(0)?.checked_div(within(1)?)?,
            "%" => within(0)?.checked_rem(within(1)?)?,
            "&" => within(0)? & within(1)?,
            "|" => within(0)? | within(1)?,
            "^" => within(0)? ^ within(1)?,
            "~^" => !(within(0)? ^ within(1)?),
            "negate" => -within(0)?,
            "~" => !within(0)?,
            "<<" => within(0)? << distance()?,
            ">>" => read(within(0)?, width, false) >> distance()?,
            ">>>" => within(0)? >> distance()?,
            "<" => compared()?.is_lt().into(),
            ">=" => compared()?.is_ge().into(),
            "==" => compared()?.is_eq().into(),
            "!=" => compared()?.is_ne().into(),
            "&&" => (is_true(0)? & is_true(1)?).into(),
            "!" => (!is_true(0)?).into(),
            "reduce" => (self.operands[0].own_bits()?.count_ones() % 2).into(),
            "?" => [within(2)?, within(1)?][usize::from(is_true(0)?)],
            "concatenate" => self.operands[0].own_bits()? << self.operands[1].width | self.operands[1].own_bits()?,
            "$signed" | "$unsigned" => read(self.operands[0].own_bits()?, self.width, is_signed),
            _ => read(self.bits, self.width, is_signed),
        };
        Some(read(value, width, is_signed))
    }
}

struct Generator<'a> {
    random: &'a mut Random,
    operators: &'static [&'static str],
    /// A condition that is false, though no simplifier can see that.
    opaque: Option<String>,
}

impl Generator<'_> {
    fn leaf(&mut self) -> Node {
        let width = self.random.between(1, MAX_LEAF_WIDTH) as u32;
        let is_signed = !self.random.one_in(3);
        let bits = read(self.random.between(-4, 4).into(), width, false);
        let literal = |bits: i128| format!("{width}'{}d{bits}", if is_signed { "s" } else { "" });
        let text = match &self.opaque {
            Some(never) if !self.random.one_in(3) => format!("({never} ? {} : {})", literal(bits ^ 1), literal(bits)),
            _ => literal(bits),
        };
        Node { text, width, is_signed, operator: "", operands: Vec::new(), bits }
    }

    fn tree(&mut self, depth: usize) -> Node {
        if depth == 0 {
            return self.leaf();
        }
        let operator = self.random.pick(self.operators);
        let count = match operator {
            "negate" | "~" | "!" | "reduce" | "$signed" | "$unsigned" => 1,
            "?" => 3,
            _ => 2,
        };
        let operands: Vec<Node> = (0..count).map(|_| self.tree(depth - 1)).collect();
        let shared = |nodes: &[Node]| {
            (nodes.iter().map(|node| node.width).max().unwrap_or(1), nodes.iter().all(|node| node.is_signed))
        };
        let (width, is_signed) = match operator {
            "<" | ">=" | "==" | "!=" | "&&" | "!" | "reduce" => (1, false),
            "<<" | ">>" | ">>>" => shared(&operands[..1]),
            "?" => shared(&operands[1..]),
            "concatenate" => (operands[0].width + operands[1].width, false),
            "$signed" | "$unsigned" => (operands[0].width, operator == "$signed"),
            _ => shared(&operands),
        };
        let texts: Vec<&str> = operands.iter().map(|operand| &*operand.text).collect();
        let text = match (operator, &texts[..]) {
            ("concatenate", _) => format!("{{{}}}", texts.join(", ")),
            ("?", [condition, if_true, if_false]) => format!("({condition} ? {if_true} : {if_false})"),
            ("negate", [only]) => format!("(-{only})"),
            ("reduce", [only]) => format!("(^{only})"),
            (_, [only]) => format!("({operator}({only}))"),
            _ => format!("({})", texts.join(&format!(" {operator} "))),
        };
        Node { text, width, is_signed, operator, operands, bits: 0 }
    }
}

pub fn draw(request: &Request<'_>, random: &mut Random) -> Constant {
    let operators = match request.generator {
        "arithmetic" => ARITHMETIC,
        "shifts" => SHIFTS,
        "comparisons" => COMPARISONS,
        _ => MIXTURES,
    };
    let opaque = request.greatest_value.map(|greatest| format!("v > {greatest}"));
    let depth = 1 + random.below(2);
    let mut generator = Generator { random, operators, opaque };
    loop {
        let node = generator.tree(depth);
        if let Some(value) = node.value(node.width.max(RESULT_WIDTH), node.is_signed) {
            return Constant { text: node.text, kind: INT, value: read(value, RESULT_WIDTH, false) };
        }
    }
}
