//! The typed expressions of the syntax tree. Their arithmetic is that of C, and each lowering ensures that it does not
//! overflow.

use super::IdiomStack;
use crate::base::int::{Int, IntExt};
use crate::base::text::Name;

/// The most operands in one pair of parentheses. A longer chain would be too deep for checkers that recurse.
pub const GROUP: usize = 8;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Type {
    Bool,
    /// A signed integer of this many bits. In C, that is 8, 16, 32 or 64.
    Signed(usize),
    Unsigned(usize),
    /// An integer of more than 64 bits, which is stored as limbs.
    Wide,
    /// A type that a dialect names itself, with an optional number at the end of the name.
    Own(&'static str, Option<u32>),
}

impl Type {
    pub const INT: Type = Type::Signed(32);
    pub const LONG: Type = Type::Signed(64);
    pub const UINT: Type = Type::Unsigned(32);
    pub const ULONG: Type = Type::Unsigned(64);

    /// Returns the width of the narrowest machine word that has `bits` bits. `bits` must be at most 64.
    pub fn width_for(bits: usize) -> usize {
        bits.next_power_of_two().max(8)
    }

    pub fn signed_for(bits: usize) -> Type {
        Type::Signed(Type::width_for(bits))
    }

    pub fn promoted(self) -> Type {
        match self {
            Type::Bool | Type::Signed(..32) | Type::Unsigned(..32) => Type::INT,
            other => other,
        }
    }

    /// Returns the common type of the two, by C's usual arithmetic conversions.
    pub fn shared_with(self, other: Type) -> Type {
        let ranks = [Type::INT, Type::UINT, Type::LONG, Type::ULONG];
        let rank = |kind: &Type| ranks.iter().position(|own| own == kind).unwrap_or(ranks.len());
        std::cmp::max_by_key(self.promoted(), other.promoted(), rank)
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Unary {
    Not,
    Complement,
    Negate,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Operator {
    Or,
    And,
    BitOr,
    BitXor,
    BitAnd,
    Equal,
    Unequal,
    Below,
    AtMost,
    Above,
    AtLeast,
    ShiftLeft,
    ShiftRight,
    Add,
    Subtract,
    Multiply,
}

impl Operator {
    /// Returns the operator's symbol, which is the same in C, Java, Promela and Verilog.
    pub fn symbol(self) -> &'static str {
        ["||", "&&", "|", "^", "&", "==", "!=", "<", "<=", ">", ">=", "<<", ">>", "+", "-", "*"][self as usize]
    }

    /// Returns the operator's precedence. A higher one binds more tightly.
    pub fn precedence(self) -> u8 {
        [1, 2, 3, 4, 5, 6, 6, 7, 7, 7, 7, 8, 8, 9, 9, 10][self as usize]
    }

    pub fn gives_truth(self) -> bool {
        matches!(self.precedence(), 1 | 2 | 6 | 7)
    }

    /// Returns the type in which the operator computes, given the types of its operands.
    pub fn operand_kind(self, left: Type, right: Type) -> Type {
        match self {
            Operator::Or | Operator::And => Type::Bool,
            Operator::ShiftLeft | Operator::ShiftRight => left.promoted(),
            _ => left.shared_with(right),
        }
    }

    pub fn is_bitwise(self) -> bool {
        matches!(self, Operator::BitOr | Operator::BitXor | Operator::BitAnd)
    }
}

#[derive(Clone, Debug, PartialEq)]
pub enum Expr {
    /// A constant. One of the type `int` that is too large for it gets a wider type, as in C.
    Number(Int, Type),
    Variable(Name, Type),
    /// An element of an array: the array's name, the type of its elements, and the index.
    Element(Name, Type, Box<Expr>),
    /// One limb of a wide variable.
    Limb(Name, usize),
    Unary(Unary, Box<Expr>),
    /// At least two operands, joined by a left-associative operator.
    Chain(Operator, Vec<Expr>),
    Conditional(Box<[Expr; 3]>),
    Cast(Type, Box<Expr>),
    Call(Name, Type, Vec<Expr>),
    /// A nondeterministic value of the type. It occurs only as the whole initialiser of a declaration.
    Choice(Type),
    /// The initialiser list of an array or a struct.
    List(Vec<Expr>),
    /// An operand on a line of its own, with a comment.
    Noted(Box<Expr>, String),
    /// A value that is passed through idioms, which keep it unchanged. They are expanded before the tree is printed.
    Idioms(Box<IdiomStack>, Box<Expr>),
    /// Source text that binds at least as tightly as a cast.
    Spelled(String, Type),
    /// Source text as in `Spelled`, with an expression of the same value for the interpreter. The value was found by
    /// running the text with a reference implementation.
    Known(String, Box<Expr>),
}

impl Expr {
    pub fn kind(&self) -> Type {
        match self {
            Expr::Number(value, Type::INT) if value.bits() >= 32 => Type::LONG,
            Expr::Number(value, Type::UINT) if value.bits() > 32 => Type::ULONG,
            Expr::Number(_, kind)
            | Expr::Variable(_, kind)
            | Expr::Element(_, kind, _)
            | Expr::Cast(kind, _)
            | Expr::Call(_, kind, _)
            | Expr::Choice(kind)
            | Expr::Spelled(_, kind) => *kind,
            Expr::Limb(..) => Type::ULONG,
            Expr::List(_) => Type::Wide,
            Expr::Unary(Unary::Not, _) => Type::Bool,
            Expr::Chain(operator, _) if operator.gives_truth() => Type::Bool,
            Expr::Chain(operator, operands) => {
                operands[1..].iter().fold(operands[0].kind(), |kind, next| operator.operand_kind(kind, next.kind()))
            }
            Expr::Unary(_, inner) => inner.kind().promoted(),
            Expr::Conditional(parts) => parts[1].kind().shared_with(parts[2].kind()),
            Expr::Noted(inner, _) | Expr::Known(_, inner) => inner.kind(),
            Expr::Idioms(stack, _) => stack.kind,
        }
    }

    pub fn int(value: impl Into<Int>) -> Expr {
        Expr::Number(value.into(), Type::INT)
    }

    pub fn truth(value: bool) -> Expr {
        Expr::Number(value.into(), Type::Bool)
    }

    pub fn variable(name: impl Into<Name>, kind: Type) -> Expr {
        Expr::Variable(name.into(), kind)
    }

    pub fn element(array: &str, kind: Type, index: Expr) -> Expr {
        Expr::Element(array.into(), kind, Box::new(index))
    }

    pub fn unary(self, operator: Unary) -> Expr {
        Expr::Unary(operator, Box::new(self))
    }

    pub fn with(self, operator: Operator, right: Expr) -> Expr {
        Expr::Chain(operator, vec![self, right])
    }

    /// Returns the new value of `place` when this is assigned to it with `operator`, for a language without compound
    /// assignments.
    pub fn assigned_to(&self, place: &Expr, operator: Option<Operator>) -> Expr {
        operator.map_or_else(|| self.clone(), |operator| place.clone().with(operator, self.clone()))
    }

    pub fn cast(self, kind: Type) -> Expr {
        Expr::Cast(kind, Box::new(self))
    }

    pub fn either(self, if_true: Expr, if_false: Expr) -> Expr {
        Expr::Conditional(Box::new([self, if_true, if_false]))
    }

    /// Joins the operands with `operator`. There must be at least one.
    pub fn chain(operator: Operator, mut operands: Vec<Expr>) -> Expr {
        if operands.len() == 1 { operands.remove(0) } else { Expr::Chain(operator, operands) }
    }

    /// Joins the operands with `operator`, in nested groups if there are many.
    pub fn grouped(operator: Operator, mut operands: Vec<Expr>) -> Expr {
        while operands.len() > GROUP {
            let groups = operands.len().div_ceil(GROUP);
            let mut rest = operands.into_iter();
            operands = (0..groups).map(|_| Expr::chain(operator, rest.by_ref().take(GROUP).collect())).collect();
        }
        Expr::chain(operator, operands)
    }

    /// Returns a weighted sum of non-negative operands, written as the positive terms minus the negative ones. A
    /// checker then sees that the upper bits of each partial sum are 0.
    pub fn sum<'a>(terms: impl Iterator<Item = (Expr, &'a Int)>, kind: Type) -> Expr {
        let mut added = Vec::new();
        let mut subtracted = Vec::new();
        for (operand, factor) in terms {
            let term = match factor.magnitude() {
                magnitude if magnitude.is_one() && kind == Type::INT => operand,
                magnitude => Expr::Number(magnitude, kind).with(Operator::Multiply, operand),
            };
            if factor.negative() { subtracted.push(term) } else { added.push(term) }
        }
        let added = if added.is_empty() { Expr::int(0) } else { Expr::grouped(Operator::Add, added) };
        if subtracted.is_empty() {
            return added;
        }
        added.with(Operator::Subtract, Expr::grouped(Operator::Add, subtracted))
    }
}
