//! Generates random constant expressions (C11 6.4.4 and 6.6), as trees in which each node knows its type and its value.

use super::scalars::{INT, LONG, Scalar, UINT, ULONG};
use crate::base::random::Random;

pub struct Request<'a> {
    pub generator: &'a str,
    /// The greatest value of `v`. If it is given, the expression compares `v` with it, so that no simplifier can fold
    /// the expression.
    pub greatest_value: Option<i128>,
    pub scalars: &'static [Scalar],
}

/// A constant expression with its type and value. Its text is safe as an operand of any operator.
pub struct Constant {
    pub text: String,
    pub kind: Scalar,
    pub value: i128,
}

/// The operators of each generator. The generator `any` draws one of these.
const FAMILIES: [(&str, &[&str]); 7] = [
    ("casts", &["cast"]),
    ("arithmetic", &["+", "-", "*", "negate"]),
    ("division", &["/", "%"]),
    ("shifts", &["<<", ">>"]),
    ("bits", &["&", "|", "^", "~"]),
    ("comparisons", &["<", "<=", "==", "&&", "||", "!"]),
    ("conditionals", &["?"]),
];

struct Generator<'a> {
    scalars: &'static [Scalar],
    random: &'a mut Random,
    operators: Vec<&'static str>,
    /// A term that is 0, though no simplifier can see that.
    opaque_zero: Option<String>,
}

pub fn draw(request: &Request<'_>, random: &mut Random) -> Constant {
    let own = FAMILIES.iter().find(|(family, _)| *family == request.generator);
    let operators = own.unwrap_or_else(|| &FAMILIES[random.below(FAMILIES.len())]).1.to_vec();
    let opaque_zero = request.greatest_value.map(|greatest| format!("(v > {greatest} ? 1 : 0)"));
    let depth = 1 + random.below(2);
    let mut generator = Generator { scalars: request.scalars, random, operators, opaque_zero };
    if request.generator == "literals" { generator.literal() } else { generator.tree(depth) }
}

impl Generator<'_> {
    fn value_in(&mut self, kind: Scalar) -> i128 {
        let near = self.random.pick(&[0, 0, kind.least(), kind.greatest(), kind.greatest() / 2]);
        kind.wrapped(near + i128::from(self.random.between(-9, 9)))
    }

    /// Draws an integer literal. Its type is the first that holds its value, among those that C lists for its base and
    /// suffix.
    fn literal(&mut self) -> Constant {
        let near = self.random.pick(&[INT, UINT, LONG, ULONG]);
        let value = (near.greatest() + i128::from(self.random.between(-1, 1))).min(ULONG.greatest());
        let suffix = self.random.pick(&["", "", "u", "L", "ll", "Ul", "LLU"]);
        let is_unsigned = suffix.contains(['u', 'U']);
        let is_decimal = self.random.one_in(3) && (is_unsigned || value <= LONG.greatest());
        let least_longs = suffix.matches(['l', 'L']).count();
        let is_listed = |kind: &Scalar| {
            let has_sign = if is_unsigned { !kind.is_signed } else { kind.is_signed || !is_decimal };
            let has_rank = kind.bits >= INT.bits && kind.name.matches("long").count() >= least_longs;
            has_sign && has_rank && kind.holds([value; 2])
        };
        let kind = self.scalars.iter().copied().find(is_listed).expect("the widest type holds it");
        let digits = match is_decimal {
            true => value.to_string(),
            false if self.random.one_in(2) => format!("0{value:o}"),
            false => format!("{value:#x}"),
        };
        Constant { text: digits + suffix, kind, value }
    }

    fn leaf(&mut self) -> Constant {
        let kind = self.random.pick(self.scalars);
        let value = self.value_in(kind);
        let text = match &self.opaque_zero {
            Some(zero) if self.random.one_in(2) => format!("(({})({} + {zero}))", kind.name, kind.literal(value)),
            _ => format!("(({}){})", kind.name, kind.literal(value)),
        };
        Constant { text, kind, value }
    }

    fn tree(&mut self, depth: usize) -> Constant {
        if depth == 0 {
            return self.leaf();
        }
        // An expression with undefined behaviour is drawn again.
        loop {
            let operator = self.random.pick(&self.operators);
            let left = self.tree(depth - 1);
            if let Some(constant) = self.node(operator, left) {
                return constant;
            }
        }
    }

    fn node(&mut self, operator: &str, left: Constant) -> Option<Constant> {
        let mut right = self.leaf();
        let own = left.kind.promoted();
        if matches!(operator, "<<" | ">>") {
            right.value = self.random.below(own.bits as usize) as i128;
            right.text = format!("(({}){})", right.kind.name, right.value);
        }
        let shared = left.kind.shared_with(right.kind);
        let [a, b] = [left.value, right.value].map(|value| shared.wrapped(value));
        let mut text = format!("({} {operator} {})", left.text, right.text);
        let mut prefixed = |prefix: &str| text = format!("({prefix}{})", left.text);
        let (kind, value) = match operator {
            "cast" => {
                prefixed(&format!("({})", right.kind.name));
                (right.kind, right.kind.wrapped(left.value))
            }
            "negate" | "~" | "!" => {
                prefixed(if operator == "negate" { "-" } else { operator });
                match operator {
                    "negate" => (own, -left.value),
                    "~" => (own, !left.value),
                    _ => (INT, (left.value == 0).into()),
                }
            }
            "?" => {
                let condition = self.leaf();
                text = format!("({} ? {} : {})", condition.text, left.text, right.text);
                (shared, if condition.value == 0 { b } else { a })
            }
            "<<" if left.value < 0 => return None,
            "<<" => (own, left.value << right.value),
            ">>" => (own, left.value >> right.value),
            "/" | "%" if b == 0 || !shared.holds([a / b; 2]) => return None,
            "/" => (shared, a / b),
            "%" => (shared, a % b),
            "+" => (shared, a + b),
            "-" => (shared, a - b),
            "*" => (shared, a.wrapping_mul(b)),
            "&" => (shared, a & b),
            "|" => (shared, a | b),
            "^" => (shared, a ^ b),
            "<" => (INT, (a < b).into()),
            "<=" => (INT, (a <= b).into()),
            "==" => (INT, (a == b).into()),
            "&&" => (INT, (a != 0 && b != 0).into()),
            _ => (INT, (a != 0 || b != 0).into()),
        };
        (!kind.is_signed || kind.holds([value; 2])).then(|| Constant { text, kind, value: kind.wrapped(value) })
    }
}
