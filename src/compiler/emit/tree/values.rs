//! Evaluates expressions by C's rules.

use super::{Declaration, Expr, Operator, Type, Unary};
use crate::base::int::{Int, IntExt};
use crate::base::text::Name;

/// The error for a tree that has undefined behaviour, uses an undeclared name, or leaves the range that an idiom needs.
#[derive(Debug)]
pub struct Invalid;

/// Converts a value to a type. A value that does not fit a signed type is an error, unless `may_wrap` is set.
pub fn converted(value: Int, kind: Type, may_wrap: bool) -> Result<Int, Invalid> {
    match kind {
        Type::Bool => Ok((!value.is_zero()).into()),
        Type::Unsigned(bits) => Ok(value.modulo(&(Int::ONE << bits))),
        Type::Signed(bits) if value.bits() < bits => Ok(value),
        Type::Signed(bits) if may_wrap => {
            let half = Int::ONE << (bits - 1);
            Ok((value + &half).modulo(&(Int::ONE << bits)) - half)
        }
        Type::Wide => Ok(value),
        Type::Signed(_) | Type::Own(..) => Err(Invalid),
    }
}

fn within(value: &Int, [least, greatest]: [i128; 2]) -> Result<(), Invalid> {
    if (Int::from(least)..=Int::from(greatest)).contains(value) { Ok(()) } else { Err(Invalid) }
}

fn applied(operator: Operator, left: Int, right: Int) -> Result<Int, Invalid> {
    let is_defined = |distance: &usize| *distance < 32 && (operator == Operator::ShiftRight || !left.negative());
    let distance = || usize::try_from(&right).ok().filter(is_defined).ok_or(Invalid);
    Ok(match operator {
        Operator::Or | Operator::And => (!right.is_zero()).into(),
        Operator::BitOr => left | right,
        Operator::BitXor => left ^ right,
        Operator::BitAnd => left & right,
        Operator::Equal => (left == right).into(),
        Operator::Unequal => (left != right).into(),
        Operator::Below => (left < right).into(),
        Operator::AtMost => (left <= right).into(),
        Operator::Above => (left > right).into(),
        Operator::AtLeast => (left >= right).into(),
        Operator::ShiftLeft => &left << distance()?,
        Operator::ShiftRight => &left >> distance()?,
        Operator::Add => left + right,
        Operator::Subtract => left - right,
        Operator::Multiply => left * right,
    })
}

/// Returns the value of an expression, or `None` if it has a variable or its value is undefined.
pub fn constant_value(expr: &Expr) -> Option<Int> {
    Variables::default().value_of(expr).ok()
}

#[derive(Clone)]
struct Variable {
    name: Name,
    kind: Type,
    /// The range of values that the idioms which store the variable can hold.
    range: Option<[i128; 2]>,
    values: Vec<Int>,
}

impl Variable {
    fn admitted(&self, value: Int) -> Result<Int, Invalid> {
        self.range.map_or(Ok(()), |range| within(&value, range))?;
        converted(value, self.kind, false)
    }
}

/// The variables in scope, the innermost last.
#[derive(Clone, Default)]
pub struct Variables(Vec<Variable>);

impl Variables {
    pub fn count(&self) -> usize {
        self.0.len()
    }

    pub fn keep_first(&mut self, count: usize) {
        self.0.truncate(count);
    }

    pub fn values(&self) -> Vec<Int> {
        self.0.iter().flat_map(|variable| variable.values.clone()).collect()
    }

    pub fn initial_values(&self, value: &Expr, length: Option<usize>) -> Result<Vec<Int>, Invalid> {
        let (Some(length), Expr::List(items)) = (length, value) else { return Ok(vec![self.value_of(value)?]) };
        (0..length).map(|index| items.get(index).map_or(Ok(Int::ZERO), |item| self.value_of(item))).collect()
    }

    pub fn declare(&mut self, declaration: &Declaration, values: Vec<Int>) -> Result<(), Invalid> {
        let range = declaration.home.as_ref().map(|home| home.range);
        let mut variable =
            Variable { name: declaration.name.clone(), kind: declaration.kind, range, values: Vec::new() };
        variable.values = values.into_iter().map(|value| variable.admitted(value)).collect::<Result<_, _>>()?;
        self.0.push(variable);
        Ok(())
    }

    fn find(&self, name: &Name) -> Result<usize, Invalid> {
        self.0.iter().rposition(|variable| variable.name == *name).ok_or(Invalid)
    }

    /// Returns the position of the variable that `place` refers to, and the index of the element within it.
    fn place(&self, place: &Expr) -> Result<(usize, usize), Invalid> {
        let (variable, index) = match place {
            Expr::Variable(name, _) => (self.find(name)?, 0),
            Expr::Element(name, _, index) => {
                (self.find(name)?, usize::try_from(&self.value_of(index)?).map_err(|_| Invalid)?)
            }
            _ => return Err(Invalid),
        };
        if index < self.0[variable].values.len() { Ok((variable, index)) } else { Err(Invalid) }
    }

    pub fn assign(&mut self, place: &Expr, value: Int) -> Result<(), Invalid> {
        let (variable, index) = self.place(place)?;
        self.0[variable].values[index] = self.0[variable].admitted(value)?;
        Ok(())
    }

    pub fn value_of(&self, expr: &Expr) -> Result<Int, Invalid> {
        match expr {
            Expr::Number(value, _) => Ok(value.clone()),
            Expr::Variable(..) | Expr::Element(..) => {
                let (variable, index) = self.place(expr)?;
                Ok(self.0[variable].values[index].clone())
            }
            Expr::Limb(name, index) => {
                converted(&self.0[self.find(name)?].values[0] >> (64 * index), Type::ULONG, true)
            }
            Expr::Unary(Unary::Not, inner) => Ok(self.value_of(inner)?.is_zero().into()),
            Expr::Unary(Unary::Complement, inner) => converted(!self.value_of(inner)?, expr.kind(), false),
            Expr::Unary(Unary::Negate, inner) => converted(-self.value_of(inner)?, expr.kind(), false),
            Expr::Chain(operator, operands) => self.chain(*operator, operands),
            Expr::Conditional(parts) => {
                let taken = if self.value_of(&parts[0])?.is_zero() { &parts[2] } else { &parts[1] };
                converted(self.value_of(taken)?, expr.kind(), false)
            }
            Expr::Cast(kind, inner) => converted(self.value_of(inner)?, *kind, true),
            Expr::Call(name, _, arguments) => self.call(name, arguments),
            // A list holds the limbs of a wide number, least significant first.
            Expr::List(items) => {
                items.iter().rev().try_fold(Int::ZERO, |high, item| Ok((high << 64) + self.value_of(item)?))
            }
            Expr::Noted(inner, _) | Expr::Known(_, inner) => self.value_of(inner),
            Expr::Idioms(stack, inner) => {
                let value = self.value_of(inner)?;
                within(&value, stack.range).map(|()| value)
            }
            Expr::Choice(_) | Expr::Spelled(..) => Err(Invalid),
        }
    }

    fn chain(&self, operator: Operator, operands: &[Expr]) -> Result<Int, Invalid> {
        let mut value = self.value_of(&operands[0])?;
        let mut kind = operands[0].kind();
        for operand in &operands[1..] {
            if (operator == Operator::And && value.is_zero()) || (operator == Operator::Or && !value.is_zero()) {
                return Ok((operator == Operator::Or).into());
            }
            let shared = operator.operand_kind(kind, operand.kind());
            let right = converted(self.value_of(operand)?, shared, false)?;
            value = converted(applied(operator, converted(value, shared, false)?, right)?, shared, false)?;
            kind = if operator.gives_truth() { Type::Bool } else { shared };
        }
        Ok(value)
    }

    /// Evaluates a call of one of the functions in `templates/wide.c`.
    fn call(&self, name: &str, arguments: &[Expr]) -> Result<Int, Invalid> {
        let values: Vec<Int> = arguments.iter().map(|argument| self.value_of(argument)).collect::<Result<_, _>>()?;
        match (name, &values[..]) {
            ("add", [left, right]) => Ok(left + right),
            ("times", [left, right]) => Ok(left * right),
            ("compare", [left, right]) => Ok((left - right).signum()),
            ("minus", [value]) => Ok(-value),
            ("wide_half", [value]) => Ok(value >> 1),
            ("widen", [value]) => Ok(value.clone()),
            _ => Err(Invalid),
        }
    }
}
